"""The figures of docs/simulators.md.

python benchmarks/simulators.py [tables] [co2store] [phreeqc] [brines] [side_effects] [geos]
"""

import itertools
import logging
import sys
import tempfile
from functools import partial

import numpy as np
import opm_flow
import pandas as pd
from scipy import stats
from scipy.interpolate import RegularGridInterpolator

import workbench
from workbench import prediction
from workbench.comparison.programs import PHREEQC_PACKAGES, run_phreeqc, under_gas
from workbench.exporting.black_oil import BlackOil
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure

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


def block_of(model, folder):
    (path,) = workbench.export(model, parameters=prediction.find(model).wide_set, format="phreeqc", out=folder)
    return path.read_text("utf-8")


def phreeqc(folder):
    """PHREEQC against each model at 500 random states of pure water, with its block and without."""
    random = np.random.default_rng(0)
    for model, record in prediction.MODELS.items():
        block = block_of(model, folder)
        highest = min(60, prediction.load_parameters(model, record.wide_set).range.P_MPa[1])
        T, P = random.uniform(25, 99, 500) + ZERO_C, 0.15 + (highest - 0.15) * random.uniform(size=500) ** 2
        wanted = m_CO2(model, record.wide_set, T, P)
        for package in PHREEQC_PACKAGES:
            run = partial(run_phreeqc, package=package)
            carbon = (under_gas(run, T, P, block=text).reported for text in (block, ""))
            ours, stock = (100 * np.nanmax(np.abs(one / wanted - 1)) for one in carbon)
            print(f"{model} in {package}: at worst {ours:.1f} %, and without the block {stock:.1f} %")


def against_measurements(points, block, package, groups):
    """Mean absolute errors in percent, each study counting once, and the 95 % interval of the paired difference."""
    T, P, x = points[["T_K", "P_MPa", "value"]].to_numpy().T
    errors = points[["study"]].copy()
    for name, text in (("alone", ""), ("block", block)):
        carbon = under_gas(partial(run_phreeqc, package=package), T, P, Ions.of(points), block=text).reported
        percent = 100 * (carbon * (1 - x) / (55.508 * x) - 1)
        errors[name], errors[f"bias {name}"] = np.abs(percent), percent
    rows = {}
    for group, part in errors.dropna().groupby([points[name] for name in groups]):
        studies = part.groupby("study").mean()
        change = studies["block"] - studies["alone"]
        half = stats.t.ppf(0.975, len(change) - 1) * change.sem()
        counts = {"values": len(part), "studies": len(studies), "better in": (change < 0).sum()}
        rows[group] = {**counts, **studies.mean(), "change": change.mean(), "+-": half}
    return pd.DataFrame(rows).T.round(1).to_string()


def brines(folder):
    """PHREEQC against the measurements in single salts: with the block of consensus, then each model's in NaCl."""
    points = workbench.measurements(brines=True).query("quantity == 'x_CO2' and T_K <= 473.2 and P_MPa <= 100")
    points["salt"] = Ions.of(points).labels(len(points))
    points = points.query("salt in ('NaCl', 'KCl', 'CaCl2', 'MgCl2', 'Na2SO4')").copy()
    points["above 2"] = (points["salt"] == "NaCl") & (points["m_Na"] > 2)
    beyond = (points["T_K"] > 372.2) | (points["P_MPa"] > 60)
    points["range"] = np.select([points["T_K"] < 298, beyond], ["colder", "hotter or deeper"], "fitted")
    block, nacl = block_of("consensus", folder), points.query("salt == 'NaCl'")
    for package in PHREEQC_PACKAGES:
        print(package, against_measurements(points, block, package, ["range", "salt", "above 2"]), sep="\n")
        strong = nacl.query("range == 'fitted' and m_Na > 4.4")
        print("NaCl from 4.5 mol/kg", against_measurements(strong, block, package, ["salt"]), sep="\n")
        print("NaCl in all three ranges", against_measurements(nacl, block, package, ["above 2"]), sep="\n")
    for model in prediction.MODELS:
        fitted = nacl.query("range == 'fitted'")
        print(model, against_measurements(fitted, block_of(model, folder), "phreeqc", ["above 2"]), sep="\n")


def side_effects(folder):
    """What else the block of consensus changes, in percent, from 25 to 99 C and 1 to 30 MPa."""
    block = block_of("consensus", folder)
    T, P = prediction.as_states(np.linspace(25, 99, 5)[:, None] + ZERO_C, [1, 3, 10, 30])
    cases = {
        "calcium from calcite": ("phreeqc.dat", {"report": 'TOT("Ca")', "solid": "Calcite"}),
        "viscosity": ("phreeqc.dat", {"report": "VISCOS"}),
        "density": ("phreeqc.dat", {"report": "RHO"}),
        "carbon with pitzer.dat": ("pitzer.dat", {}),
    }
    for (name, (database, options)), package, m_NaCl in itertools.product(cases.items(), PHREEQC_PACKAGES, (0, 1, 4)):
        run, ions = partial(run_phreeqc, database=database, package=package), Ions.of_salt("NaCl", m_NaCl)
        ours, stock = (under_gas(run, T, P, ions, block=text, **options).reported for text in (block, ""))
        percent = 100 * (ours / stock - 1)
        print(f"{name}, {package}, {m_NaCl} mol/kg NaCl: {percent.min():+.2f} to {percent.max():+.2f}")


def geos(folder):
    """Linear interpolation in the tables of consensus, from 15 to 200 C and below 4 MPa, against the model."""
    random = np.random.default_rng(0)
    t, P = random.uniform(15, 200, 20000), np.exp(random.uniform(np.log(0.1), np.log(4), 20000))
    times_boiling = pd.cut(P / water_vapour_pressure(t + ZERO_C), [1, 2, 5, np.inf])
    for m_NaCl in (0, 1, 6):
        salts = {"NaCl": m_NaCl}
        _, *paths = workbench.export(format="geos", T_K=np.arange(15, 201, 5) + ZERO_C, salts=salts, out=folder)
        pressures, temperatures, *tables = map(np.loadtxt, paths)
        co2, water = (
            RegularGridInterpolator((temperatures, pressures), table.reshape(temperatures.size, -1))((t, 1e6 * P))
            for table in tables
        )
        model = workbench.predict("consensus", t + ZERO_C, P, salts=salts)
        errors = {
            "CO2, mol/kg": co2 - model["m_CO2"],
            "CO2, %": 100 * (co2 / model["m_CO2"] - 1),
            "water, %": 100 * (water * 0.04401 * (1 / model["y_H2O"] - 1) - 1),
        }
        print(f"{m_NaCl} mol/kg NaCl: the worst errors, by pressure over that at which pure water boils")
        print(pd.DataFrame(errors).abs().groupby(times_boiling, observed=True).max().round(3))


if __name__ == "__main__":
    logging.getLogger("workbench").setLevel(logging.ERROR)
    for part in (tables, co2store, phreeqc, brines, side_effects, geos):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as folder:
                part(folder)
