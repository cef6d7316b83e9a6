import importlib.util
import re

import lmfit
import numpy as np
import opm_flow
import pytest
from CoolProp.CoolProp import PropsSI
from numpy.testing import assert_allclose

import workbench
from workbench import InputError, prediction

in_flow = pytest.mark.skipif(not importlib.util.find_spec("opm"), reason="needs the package opm-simulators")


def keyword(path, name):
    """Its records, each as a flat array."""
    body = re.search(rf"(?ms)^{name}\n(.*?)(?=^[A-Z]|\Z)", path.read_text("utf-8"))[1]
    return [np.array(record.split(), dtype=float) for record in re.sub("--.*", "", body).split("/") if record.strip()]


@in_flow
@pytest.mark.parametrize(
    ("model", "celsius", "m_NaCl", "field"),
    [
        ("consensus", 20, 0, False),
        ("consensus", 31.1, 1, True),
        ("spycher-pruess-2005", 50, 4, False),
        ("duan-sun", 150, 2, False),
        ("spycher-pruess-2010", 250, 1, True),
    ],
)
def test_opm_flow_gives_the_model_back_between_the_rows(model, celsius, m_NaCl, field, folder):
    T, salts = celsius + 273.15, {"NaCl": m_NaCl}
    paths = workbench.export(model, format="opm", T_K=T, salts=salts, field=field)
    P = np.geomspace(*opm_flow.pressure_range(paths[0]), 62)[1:-1]
    brine, _, co2 = keyword(paths[0], "DENSITY")[0] * (16.018463 if field else 1)
    water = brine / (1 + 0.0584428 * m_NaCl)  # kg in a surface m3
    wanted = workbench.predict(model, T, P, salts=salts)
    dry, *wet = (opm_flow.with_tables(path, P) for path in paths)
    assert_allclose(dry["rho_g"], PropsSI("D", "T", T, "P", P * 1e6, "CO2"), rtol=0.005)
    for found in (dry, *wet):
        assert_allclose(found["Rs"] * co2 / 0.04401 / water, wanted["m_CO2"], rtol=0.005)
    for found in wet:
        ratio = found["Rv"] * water / 0.018015 / (co2 / 0.04401)
        assert_allclose(ratio / (1 + ratio), wanted["y_H2O"], rtol=0.01)
    assert len(wet) == ("y_H2O" in prediction.find(model).quantities)


@in_flow
def test_the_tables_agree_with_opm_flows_own_model(folder):
    path, _ = workbench.export("spycher-pruess-2005", format="opm", T_K=323.15, salts={"NaCl": 1})
    P = [2, 5, 10, 20, 40]
    ours, theirs = opm_flow.with_tables(path, P), opm_flow.with_co2store(50, 1, 3, P)
    assert_allclose(ours["Rs"], theirs["Rs"], rtol=0.04)  # OPM has another volume of CO2 in the fugacity
    assert_allclose(ours["rho_o"], theirs["rho_o"], rtol=0.002)


def test_field_units_are_the_metric_ones_times_the_usual_factors(folder):
    options = {"format": "opm", "T_K": 323.15, "P_MPa": [20, 10]}
    (_, metric), (_, field) = workbench.export(out="m", **options), workbench.export(out="f", field=True, **options)
    psi, mscf = 14.503774, 178.1076
    factors = {"DENSITY": [0.06242796] * 3, "PVTO": [1 / mscf, psi, 1, 1], "PVTG": [psi, mscf, mscf, 1]}
    for name, wanted in factors.items():
        assert_allclose(keyword(field, name)[0][:4] / keyword(metric, name)[0][:4], wanted, rtol=1e-6)
    assert [record[1] for record in keyword(metric, "PVTO")] == [100, 200]


def test_viscosities_are_those_of_the_brine_and_the_gas(folder):
    (path,) = workbench.export("duan-sun", format="opm", T_K=323.15, P_MPa=[10, 20], salts={"NaCl": 1})
    assert keyword(path, "PVTO")[0][3] == pytest.approx(0.60957, rel=0.003)  # pyResToolbox's, without CO2
    assert keyword(path, "PVDG")[0][2] == pytest.approx(0.028383, rel=0.03)  # OPM's, from an older correlation


def peaked(T_K, P_MPa, A, top):
    return A * P_MPa * np.exp(-P_MPa / top)


def test_a_solubility_that_falls_ends_the_table_or_is_refused(folder, capsys):
    model = lmfit.Model(peaked, independent_vars=["T_K", "P_MPa"])
    start = model.make_params(A=3e-3, top={"value": 20, "vary": False})
    options = {"parameters": workbench.refit(model, parameters=start, T_K=(320, 326)), "format": "opm", "T_K": 323.15}
    (path,) = workbench.export(model, **options)
    assert keyword(path, "PVTO")[-1][1] == pytest.approx(200, rel=0.02)
    assert "Rs rises no further" in path.read_text("utf-8")
    assert "Rs rises no further" in capsys.readouterr().err
    with pytest.raises(InputError, match="Rs to rise with pressure, and from 20 to 30 MPa"):
        workbench.export(model, P_MPa=[10, 20, 30], **options)


def test_coarse_pressures_are_kept_with_a_warning(command, folder):
    _, _, said = command("export", "duan-sun", "--format=opm", "-T", "50C", "-P", "1,30", "--salt", "NaCl=5wt%")
    assert "Leave -P out" in said
    assert "Na 0.9005" in (folder / "export" / "pvt.inc").read_text("utf-8")
    assert len(keyword(folder / "export" / "pvt.inc", "PVTO")) == 2


def test_two_close_rows_hold_the_jump_of_rv(folder):
    workbench.export(format="opm", T_K=293.15, out=folder)
    rows = (folder / "pvt_vapoil.inc").read_text().partition("\nPVTG\n")[2].splitlines()
    P, Rv = np.array([row.split()[:2] for row in rows if len(row.split()) == 4 and not row.endswith("/")], float).T
    jump = np.argmax(Rv[1:] / Rv[:-1])
    assert Rv[jump + 1] > 2 * Rv[jump]
    assert P[jump + 1] - P[jump] < 0.002
