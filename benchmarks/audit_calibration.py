"""How often the audit catches planted faults, and how often it contests a sound study.

Simulated laboratories measure where the real ones did from 0 to 100 C, each with an offset and a scatter of its
own. The truth is Duan-Sun for x and Spycher-Pruess for y, so that it is not of the form of the audit's reference.
Run: python benchmarks/audit_calibration.py [SIMULATIONS]
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from simulation import OFFSET, over_seeds

from workbench import prediction
from workbench.auditing import verdicts
from workbench.data.selection import select
from workbench.physics.constants import ATMOSPHERE_MPA

NOISE = {"x_CO2": (0.005, 0.025), "y_H2O": (0.01, 0.05)}
TRUTH = {"x_CO2": "duan-sun", "y_H2O": "spycher-pruess"}
# A fault is caught if the study is contested with one of these flags.
EXPECTED = {
    "10 % bias": {"biased", "henry-limit"},
    "slipped decimal": {"unit-slip"},
    "gauge pressure": {"unit-slip", "biased", "henry-limit", "scattered", "trend"},
    "copied study": {"duplicate"},
}


def sound_literature(real, random):
    tables = []
    for (_, quantity), own in real.groupby(["study", "quantity"]):
        error = random.normal(0, OFFSET[quantity]) + random.normal(0, random.uniform(*NOISE[quantity]), len(own))
        value = own["truth"] * np.exp(error)
        tables.append(
            own.assign(value=value + random.uniform(-1, 1, len(own)) * np.minimum(own["rounding"], value / 5))
        )
    return pd.concat(tables, ignore_index=True)


def plant(points, quantity, random):
    """Four studies of this quantity get a fault each. Returns the points and {study: fault}."""
    own = points[points["quantity"] == quantity].groupby("study")
    low = own["P_MPa"].agg(lambda P: P.between(1.05 * ATMOSPHERE_MPA, 1).sum())
    gauge = random.choice(low.index[low >= 3])
    biased, slipped, copied = random.choice(own.size().index[own.size() >= 5].drop(gauge, errors="ignore"), 3, False)
    points = points.copy()
    points.loc[own.groups[biased], "value"] *= random.choice([0.9, 1.1])
    row = random.choice(own.groups[slipped])
    points.loc[row, "value"] *= 0.1 if points.loc[row, "value"] > 0.04 else random.choice([0.1, 10])
    rows = own.groups[gauge]
    kept = rows[points.loc[rows, "P_MPa"].between(1.05 * ATMOSPHERE_MPA, 1)]
    points.loc[kept, "P_MPa"] -= ATMOSPHERE_MPA
    copy = points.loc[own.groups[copied]].assign(study=f"copy of {copied}")
    copy["value"] = [float(f"{value:.3g}") for value in copy["value"] * random.uniform(0.97, 1.03)]
    faults = dict(zip((biased, slipped, gauge, f"copy of {copied}"), EXPECTED, strict=True))
    return pd.concat([points.drop(rows.difference(kept)), copy], ignore_index=True), faults


def simulate(seeds):
    selection = select("current")
    real = selection.points.query("T_K <= 373.15 and P_MPa <= 100 and co2_phase != 'none'")
    real = real[(real["quantity"] == "x_CO2") | (real["P_MPa"] <= 61)].assign(weight=1.0, listed=True, rule=-1)
    x, y = (prediction.at_points(prediction.load_parameters(model), real) for model in TRUTH.values())
    real = real.assign(truth=np.where(real["quantity"] == "x_CO2", x, y)).dropna(subset="truth")
    rows = []
    for random in map(np.random.default_rng, seeds):
        points, faults = sound_literature(real, random), {}
        for quantity in TRUTH:
            points, planted = plant(points, quantity, random)
            faults |= {(study, quantity): fault for study, fault in planted.items()}
        added = tuple(study for study, _ in faults if study.startswith("copy"))
        for found in verdicts.judge(replace(selection, points=points, added=added))[0]:
            if found.points.empty:
                continue
            fault, contested = faults.get((found.study, found.quantity)), found.verdict()[0] == "contested"
            named = fault is None or bool(EXPECTED[fault] & {flag.name for flag in found.flags})
            rows.append((found.quantity, f"caught: {fault}" if fault else "sound, but contested", contested and named))
    return rows


if __name__ == "__main__":
    rows = over_seeds(simulate)
    table = pd.DataFrame(rows, columns=["quantity", "case", "percent"])
    print((100 * table.groupby(["case", "quantity"])["percent"].mean()).unstack().round(1).to_string())
