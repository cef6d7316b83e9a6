"""Follows docs/architecture.md in a copy of the package: a record and a curve make a quantity. Data are simulated."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import workbench
from workbench import prediction
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.prediction.records import Model
from workbench.quantities import QUANTITIES

ROOT = Path(__file__).parents[1]
HEAT, TRUE_KJ_MOL = "heat_kJ_mol", -18.0
EVALUATION = f'format = 1\nextends = "current"\nquantities = ["x_CO2", "{HEAT}"]\n'


def test_a_negative_quantity_with_an_absolute_error_needs_no_shared_code(folder):
    for name in ("workbench", "datasets"):
        shutil.copytree(ROOT / name, folder / name)
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    blocks = dict(re.findall(r"^```\w+ (?:file=)?(\S+)\n(.*?)^```", manual, re.MULTILINE | re.DOTALL))
    records = folder / "workbench" / "quantities.py"
    text = records.read_text("utf-8").replace("_RECORDS = (", f"_RECORDS = ({blocks.pop('quantity')},")
    records.write_text(text, "utf-8")
    blocks["workbench/models/simple.py"] += blocks.pop("curve")
    for name, content in blocks.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content, "utf-8")
    environment = os.environ | {"PYTHONPATH": str(folder)}
    run = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", __file__],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout == f"{folder / 'workbench'}\n"


def simulated_heats():
    """Six laboratories, each with an offset and noise of 0.2 kJ/mol."""
    random, study = np.random.default_rng(0), np.repeat(np.arange(6), 8)
    heat = TRUE_KJ_MOL + random.normal(0, 0.2, 6)[study] + random.normal(0, 0.2, study.size)
    states = {"T/K": np.tile(np.linspace(280, 340, 8), 6), "P/MPa": 0.1 + 0.1 * study}
    return pd.DataFrame({"study": [f"lab-{n}" for n in study], **states, "Made-up heat (J/mol)": (1000 * heat).round()})


def it_is_read_with_its_sign_and_its_zero():
    Path("few.csv").write_text(
        "T/K,P/MPa,made-up heat [J/mol]\n300,0.1,-18200 ± 300\n310,0.1,0\n320,0.1,150\n", "utf-8"
    )
    table = workbench.read_table("few.csv", draft="few.toml")
    assert_allclose(
        table[["value", "uncertainty", "rounding"]], [[-18.2, 0.3, 5e-4], [0, np.nan, 5e-4], [0.15, np.nan, 5e-4]]
    )
    pd.testing.assert_frame_equal(workbench.read_table("few.csv", layout="few.toml"), table)
    workbench.add_study("few.csv")
    assert workbench.show_study("few").points["value"].tolist() == [-18.2, 0, 0.15]
    with pytest.raises(workbench.InputError, match="kJ/mol, J/mol"):
        workbench.read_table(pd.DataFrame({"T/K": [300], "P/MPa": 0.1, "made-up heat [cal]": -4000}))


def it_is_fitted_together_with_x():
    Path("both.toml").write_text(EVALUATION)
    simulated_heats().to_csv("heats.csv", index=False)
    fit = workbench.refit("simple", evaluation="both.toml", add="heats.csv")
    assert set(fit.points["quantity"]) == {"x_CO2", HEAT}
    # Its weight is that of its usual error against x's, whatever the size of its values.
    points = fit.points.query("weight > 0")
    is_heat = (points["quantity"] == HEAT).to_numpy()

    def loss(A, B):
        steam = water_vapour_pressure(points["T_K"].to_numpy())
        x = (points["P_MPa"] - steam) / np.exp(A + B * (298.15 / points["T_K"] - 1))
        heat = (B * 8.314e-3 * 298.15 - points["value"]) / 0.2
        return points["weight"] @ np.where(is_heat, heat, (x / points["value"] - 1) / 0.015) ** 2

    best = optimize.minimize(lambda trial: loss(*trial), [5, -7], method="Nelder-Mead", options={"xatol": 1e-8}).x
    assert_allclose(fit.parameters["value"], best, rtol=1e-6)
    assert abs(fit.parameters.loc["B", "value"] - fit.parameters.loc["B", "before"]) > 0.01
    assert 0.1 < fit.statistics.loc["mae_q_kJ_mol", "fitted"] < 0.4
    assert fit.errors.query("quantity == @HEAT")["noise_kJ_mol"].between(0.15, 0.25).all()
    assert set(fit.audit["verdict"]) == {"untestable"}
    assert f"{HEAT} moves by" in repr(fit)
    return fit


def its_interval_is_absolute(fit):
    row = workbench.predict("simple", 300, 0.3, parameters=fit, interval=True, prediction_interval=True).iloc[0]
    assert row["status"] == "ok"
    below, above = row[HEAT] - row[f"{HEAT}_low"], row[f"{HEAT}_high"] - row[HEAT]
    half_of_B = fit.parameters.loc["B", "high"] - fit.parameters.loc["B", "value"]
    assert_allclose([below, above], half_of_B * 8.314e-3 * 298.15, rtol=1e-6)
    assert row[f"{HEAT}_low"] < TRUE_KJ_MOL < row[f"{HEAT}_high"] < row[f"{HEAT}_prediction_high"] < TRUE_KJ_MOL + 1.5
    resampled = workbench.refit("simple", repeat=fit, resamples=100).parameters
    assert resampled.loc["B", "high"] - resampled.loc["B", "value"] == pytest.approx(half_of_B, rel=0.25)


def it_is_saved_and_repeated(fit):
    saved = fit.save("fit")
    Path("heats.csv").unlink()
    again = workbench.refit("simple", repeat=saved)
    assert again.to_dict()["repeat"] == {"reproduced": True, "amended": False, "changed_data": [], "moved": []}
    direct, loaded = (workbench.predict("simple", 300, 0.3, parameters=one, interval=True) for one in (fit, saved))
    pd.testing.assert_frame_equal(direct, loaded)


def its_unit_changes_no_fit(fit):
    """A diffusivity in m2/s is as small as this."""
    usual, module = QUANTITIES[HEAT], prediction.find("simple").equations
    heats = workbench.read_table(simulated_heats())
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(QUANTITIES, HEAT, replace(usual, scatter=1e-10 * usual.scatter))
        patch.setitem(module.CURVES, HEAT, lambda state: lambda values: 1e-10 * module.heat_curve(state)(values))
        small = heats.assign(value=1e-10 * heats["value"], rounding=1e-10 * heats["rounding"])
        tiny = workbench.refit("simple", evaluation="both.toml", add=small)
    assert_allclose(tiny.parameters[["value", "low", "high"]], fit.parameters[["value", "low", "high"]], rtol=1e-5)


def nothing_calls_its_errors_percentages(fit):
    audit = repr(workbench.audit(parameters=fit, study="lab-0"))
    assert re.search(r"moves by at most [-+]0\.\d\d kJ/mol", " ".join(audit.split()))
    assert "Mean absolute error in q (kJ/mol)" in Path("fit/simple-statistics.md").read_text("utf-8")
    assert f"{HEAT} is fitted to absolute errors" in " ".join(repr(fit).split())
    with pytest.raises(workbench.InputError, match=f"plot cannot draw {HEAT}"):
        workbench.plot("few")


def a_model_without_it_refuses():
    with pytest.raises(workbench.InputError, match=f"consensus does not predict {HEAT}"):
        prediction.find("consensus").curve(HEAT, State(np.array([300.0]), np.array([0.1])))


if __name__ == "__main__":
    prediction.MODELS["simple"] = Model("simple", quantities=("x_CO2", HEAT))
    it_is_read_with_its_sign_and_its_zero()
    result = it_is_fitted_together_with_x()
    its_interval_is_absolute(result)
    it_is_saved_and_repeated(result)
    its_unit_changes_no_fit(result)
    nothing_calls_its_errors_percentages(result)
    a_model_without_it_refuses()
    print(Path(workbench.__file__).parent)
