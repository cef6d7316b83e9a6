"""The figures of docs/simulators.md: python benchmarks/simulators.py [tables] [co2store] [phreeqc]"""

import itertools
import logging
import sys
import tempfile

import numpy as np
import opm_flow
import pandas as pd

import workbench
from workbench import prediction
from workbench.comparison.programs import run_phreeqc, under_gas
from workbench.exporting.black_oil import BlackOil
from workbench.physics.ions import Ions

ZERO_C = 273.15


def m_CO2(model, parameters, T, P, m_NaCl=0):
    return workbench.predict(model, T, P, parameters=parameters, salts={"NaCl": m_NaCl})["m_CO2"].to_numpy()


def tables(folder):
    """Each model's files in OPM Flow, at pressures between their rows."""
    random, rows = np.random.default_rng(0), []
    cases = itertools.product(prediction.MODELS.items(), (5, 20, 30.9, 31.1, 35, 60, 104, 150, 250), (0, 1, 5.5))
    for number, ((model, record), t, m_NaCl) in enumerate(cases):
        options = {"parameters": record.wide_set, "salts": {"NaCl": m_NaCl}}
        try:
            paths = workbench.export(model, format="opm", T_K=t + ZERO_C, field=number % 2, out=folder, **options)
        except workbench.InputError as error:
            rows.append({"model": model, "refused": str(error)[:60]})
            continue
        lowest, highest = opm_flow.pressure_range(paths[0])
        P = np.exp(random.uniform(np.log(lowest), np.log(highest), 40))
        wanted = BlackOil(t + ZERO_C, m_NaCl).Rs(m_CO2(model, record.wide_set, t + ZERO_C, P, m_NaCl))
        for path in paths:
            error = 100 * np.abs(opm_flow.with_tables(path, P)["Rs"] / wanted - 1).max()
            rows.append({"model": model, "t": t, "NaCl": m_NaCl, "file": path.name, "to": highest, "percent": error})
    found = pd.DataFrame(rows)
    print(found.sort_values("percent", ascending=False).head(12).to_string())
    print(found.groupby("model")["percent"].agg(["count", "max"]))
    if "refused" in found:
        print(found.groupby(["model", "refused"]).size().to_string())


def co2store(folder):
    """Rs of OPM's own model against ours, in percent, from 2 to 60 MPa."""
    P = np.array([2, 5, 8, 10, 15, 20, 30, 40, 60])
    pairs = (
        (3, "spycher-pruess-2005", "duan-sun"),
        (1, "spycher-pruess-2005", "rumpf"),
        (2, "spycher-pruess-2010", None),
    )
    for (activity, model, parameters), temperatures, m_NaCl in itertools.product(
        pairs, ((15, 20, 30), (35, 50, 75, 99), (120, 150)), (0, 1, 4)
    ):
        ratios = [
            opm_flow.with_co2store(t, m_NaCl, activity, P)["Rs"]
            / BlackOil(t + ZERO_C, m_NaCl).Rs(m_CO2(model, parameters, t + ZERO_C, P, m_NaCl))
            for t in temperatures
        ]
        percent = 100 * (np.array(ratios) - 1)
        parts = {top: percent[:, top >= P] for top in (30, 60)}
        spans = (f"to {top} MPa {part.min():+.1f} to {part.max():+.1f}" for top, part in parts.items())
        print(f"ACTCO2S {activity}, {model}, {temperatures} C, {m_NaCl} mol/kg:", ", ".join(spans))


def phreeqc(folder):
    """PHREEQC against each model at 500 random states, with its block and without; then in brine."""
    random = np.random.default_rng(0)
    for model, record in prediction.MODELS.items():
        block = workbench.export(model, parameters=record.wide_set, format="phreeqc", out=folder)[0].read_text("utf-8")
        highest = min(60, prediction.load_parameters(model, record.wide_set).range.P_MPa[1])
        T, P = random.uniform(25, 99, 500) + ZERO_C, 0.15 + (highest - 0.15) * random.uniform(size=500) ** 2
        wanted = m_CO2(model, record.wide_set, T, P)
        carbon = (under_gas(run_phreeqc, T, P, block=text).reported for text in (block, ""))
        ours, stock = (100 * np.abs(one / wanted - 1).max() for one in carbon)
        print(f"{model}: at worst {ours:.1f} %, and without the block {stock:.1f} %")
    block = workbench.export(format="phreeqc", out=folder)[0].read_text("utf-8")
    points = workbench.measurements(brines=True).query(
        "quantity == 'x_CO2' and m_Na > 0 and m_K + m_Ca + m_Mg + m_SO4 == 0 and 298 <= T_K <= 372.2 and P_MPa <= 60"
    )
    for name, text in (("with", block), ("without", "")):
        errors = []
        for m_NaCl, rows in points.groupby("m_Na"):
            T, P, x = rows[["T_K", "P_MPa", "value"]].to_numpy().T
            carbon = under_gas(run_phreeqc, T, P, Ions.of_salt("NaCl", m_NaCl), block=text).reported
            errors.append(pd.DataFrame({"above 2": m_NaCl > 2, "percent": 100 * (carbon * (1 - x) / (55.508 * x) - 1)}))
        print(f"Against measurements in NaCl, {name} the block:")
        print(pd.concat(errors).groupby("above 2")["percent"].agg(["count", "mean", lambda e: e.abs().mean()]))


if __name__ == "__main__":
    logging.getLogger("workbench").setLevel(logging.ERROR)
    for part in (tables, co2store, phreeqc):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                part(folder)
