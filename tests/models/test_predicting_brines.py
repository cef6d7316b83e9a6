"""Predictions in brines."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench import InputError
from workbench.physics.ions import SALTS, Ions
from workbench.reading.units import COMPOSITION

FOR_BRINES = ["consensus", "duan-sun", "spycher-pruess-2005", "spycher-pruess-2010"]
MIX = {"Na": 1, "K": 0.1, "Ca": 0.2, "Mg": 0.1, "Cl": 1.5, "SO4": 0.1}


def status(T, P, salts, model="consensus"):
    return workbench.predict(model, T, P, salts=salts)["status"].tolist()


def test_duan_and_suns_table_comes_out_of_the_command(command, write):
    printed = pd.read_csv(Path(__file__).with_name("duan_sun_nacl_table.csv"))
    states = printed[["T_K", "P_MPa"]].assign(m_Na=printed["m_NaCl"], m_Cl=printed["m_NaCl"])
    _, out, _ = command("predict", "duan-sun", write(states.to_csv(index=False)))
    assert_allclose(pd.read_csv(io.StringIO(out))["m_CO2"], printed["molality"], atol=3e-4)


@pytest.mark.parametrize(
    ("model", "parameters", "molality"),
    [
        ("duan-sun", None, 0.73756),
        ("spycher-pruess-2005", None, 0.73839),
        ("spycher-pruess-2005", "rumpf", 0.74640),
        ("spycher-pruess-2010", None, 0.74434),
    ],
)
def test_a_mixture_meets_a_separate_implementation(model, parameters, molality):
    row = workbench.predict(model, 333.15, 10, parameters=parameters, salts=MIX).iloc[0]
    assert row["m_CO2"] == pytest.approx(molality, abs=2e-5)


@pytest.mark.parametrize("model", FOR_BRINES)
def test_pure_water_is_the_brine_with_no_ions(model):
    T, P = np.array([[300], [350], [372]]), [1, 10, 50]
    pure, beside_a_brine = (
        workbench.predict(model, T, P),
        workbench.predict(model, T, P, salts={"NaCl": [[[0]], [[1]]]}),
    )
    assert_allclose(beside_a_brine[:9][["x_CO2", "y_H2O"]], pure[["x_CO2", "y_H2O"]], rtol=1e-9)
    assert list(pure) == ["T_K", "P_MPa", "x_CO2", "y_H2O", "co2_phase", "status"]


@pytest.mark.parametrize("salt", SALTS)
def test_every_salt_lowers_x_and_y(salt):
    random = np.random.default_rng(0)
    T, P = random.uniform(273.15, 523.15, (40, 1)), random.uniform(8, 100, (40, 1))
    table = workbench.predict("consensus", T, P, salts={salt: np.linspace(0, 6, 13)})
    x, y = (table[name].to_numpy().reshape(40, 13) for name in ("x_CO2", "y_H2O"))
    assert (np.diff(x) < 0).all()
    if "Cl" in salt:  # of strong sulfates the activity of water is not known well enough
        assert (np.diff(y / (1 - x)) < 0).all()


def test_more_salt_lowers_x_in_every_mixture_that_is_ok():
    random = np.random.default_rng(1)
    T, P = random.uniform(285, 470, 600), random.uniform(8, 60, 600)
    amounts = random.dirichlet(np.full(5, 0.3), 600) * random.uniform(0, 6, (600, 1))
    salts = dict(zip(["NaCl", "KCl", "CaCl2", "MgCl2", "Na2SO4"], amounts.T, strict=True))
    before = workbench.predict("consensus", T, P, salts=salts).query("status == 'ok'")
    assert len(before) > 50
    for salt in salts:
        after = workbench.predict("consensus", T, P, salts=salts | {salt: salts[salt] + 0.02})
        assert (after["x_CO2"][before.index] < before["x_CO2"]).all()


@pytest.mark.parametrize("salts", [None, {"NaCl": 3}])
def test_consensus_has_no_kink_in_temperature(salts):
    table = workbench.predict("consensus", np.arange(320, 523.0), 30, salts=salts)
    assert np.abs(np.diff(np.log(table[["x_CO2", "y_H2O"]]), 3, axis=0)).max() < 2e-5


@pytest.mark.parametrize("T", [293.15, 303.15, 304.0, 304.4])
def test_y_only_rises_through_condensation(T):
    P = np.arange(5.6 if T < 300 else 6.8, 8, 0.002)
    assert np.diff(np.log(workbench.predict("consensus", T, P)["y_H2O"])).min() > -1e-4


def test_y_reaches_one_where_water_boils():
    from CoolProp.CoolProp import PropsSI

    T = np.array([320.0, 400, 520])
    table = workbench.predict("consensus", T, 1.0005e-6 * PropsSI("P", "T", T, "Q", 0, "Water"))
    assert_allclose(table["y_H2O"], 1, atol=1e-3)


def test_y_over_a_brine_meets_the_isotherm_that_no_term_was_fitted_to():
    points = workbench.show_study("hou2013b").points.query("quantity == 'y_H2O' and T_K > 420")
    table = workbench.predict("consensus", points["T_K"], points["P_MPa"], salts=points.filter(regex="^m_"))
    dry = workbench.predict("consensus", points["T_K"], points["P_MPa"])
    ours, without_salt = (np.log(own["y_H2O"].to_numpy() / points["value"]).mean() for own in (table, dry))
    assert abs(ours) < 0.04 < 0.08 < without_salt


def test_salt_moves_the_boiling_ice_and_hydrate_lines():
    T, P = [376, 270, 280], [0.105, 0.1, 10]
    assert status(T, P, {"NaCl": 0}) == ["no-liquid", "metastable", "metastable"]
    assert set(status(T, P, {"NaCl": 4})) <= {"ok", "extrapolated"}


def test_the_status_names_what_is_wrong_with_a_brine(capsys):
    assert status(323.15, 10, {"NaCl": [1, 8]}) == ["ok", "supersaturated"]
    assert status(323.15, 10, {"Na": [1, 2], "Cl": 1}) == ["ok", "unbalanced"]
    assert status([323.15, 513.15], 10, {"CaCl2": 1}) == ["ok", "extrapolated"]
    assert status(323.15, 10, {"MgSO4": 1}) == ["extrapolated"]
    assert status(323.15, 10, {"KCl": 1}, "duan-sun") == ["extrapolated"]
    said = capsys.readouterr().err
    assert all(words in said for words in ("halite", "do not balance", "CaCl2 is extrapolated", "pair of ions"))


def test_an_unknown_ion_is_refused_unless_it_is_a_trace(capsys):
    with pytest.raises(InputError, match="trace of Li"):
        workbench.predict("consensus", 323.15, 10, salts={"LiCl": 1})
    with_trace, like = (
        workbench.predict("consensus", 323.15, 10, salts={"NaCl": 1, salt: 0.02}) for salt in ("SrCl2", "CaCl2")
    )
    assert with_trace.equals(like)
    assert "Sr: an unknown ion" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("model", "parameters"), [("spycher-pruess", None), ("crovetto", None), ("consensus", "first")]
)
def test_a_model_of_pure_water_refuses_salt_and_names_those_that_take_it(model, parameters):
    with pytest.raises(InputError) as error:
        workbench.predict(model, 323.15, 10, parameters=parameters, salts={"NaCl": 1})
    assert all(name in str(error.value) for name in FOR_BRINES)


@pytest.mark.parametrize(
    "salts", [{"NaCl": -1}, {"NaCl": np.nan}, {"NaCl": "5%"}, {"NaCl": [1, 2, 3]}, {"salt": 1}, "NaCl", {"NaCl": 35000}]
)
def test_a_salt_that_cannot_be_meant_is_refused(salts):
    with pytest.raises(InputError):
        workbench.predict("consensus", [320, 330], 10, salts=salts)


def test_salts_by_mass_share_one_solution():
    row = workbench.predict("consensus", 323.15, 10, salts={"NaCl": "10wt%", "CaCl2": "50000ppm"}).iloc[0]
    assert_allclose(row[["m_Na", "m_Ca"]].astype(float), [100 / 58.443 / 0.85, 50 / 110.98 / 0.85], rtol=1e-4)


def test_ions_pair_back_into_the_salts_that_hold_them():
    amounts = np.random.default_rng(2).uniform(0, 2, (len(SALTS), 20))
    ions = Ions(
        *sum(np.array(np.broadcast_arrays(*Ions.of_salt(salt, m))) for salt, m in zip(SALTS, amounts, strict=True))
    )
    again = sum(np.array(np.broadcast_arrays(*Ions.of_salt(salt, m))) for salt, m in ions.as_salts().items())
    assert_allclose(again, ions)


def test_a_partial_pressure_gains_the_steam_of_the_brine():
    table = pd.DataFrame({"T_K": [373.15], "P_CO2 [MPa]": 0.1, "NaCl [mol/kg]": 6, "CO2 [mol/kg]": 0.004})
    read = workbench.read_table(table, brines=True)["P_MPa"].item()
    assert read == workbench.predict("consensus", 373.15, P_CO2_MPa=0.1, salts={"NaCl": 6})["P_MPa"].item()
    assert 0.75 < (read - 0.1) / 0.10142 < 0.78


@pytest.mark.parametrize("salts", [None, {"NaCl": 2}])
def test_every_unit_survives_the_round_trip(salts):
    of_x = [unit.name for unit in COMPOSITION if unit.basis != "wet gas"] + ["MPa", "mol/(kg bar)", "mol/L/atm"]
    of_y = [f"y:{unit.name}" for unit in COMPOSITION if unit.suits_water]
    for unit in (*of_x, *of_y):
        table = workbench.predict("consensus", [300, 340], [2, 12], salts=salts, units=unit)
        written = table[["T_K", "P_MPa", *(["m_Na", "m_Cl"] if salts else []), table.columns[-1]]]
        read, quantity = workbench.read_table(written, brines=True), "y_H2O" if unit in of_y else "x_CO2"
        assert set(read["quantity"]) == {quantity}, unit
        assert_allclose(read["value"], table[quantity], rtol=1e-9, err_msg=unit)


def test_a_whole_prediction_reads_back(command, write):
    _, out, _ = command(
        "predict", "consensus", "-T", "50C", "-P", "5,10", "--salt", "NaCl=1", "--as", "g/L", "--as", "lb/MMscf"
    )
    table, read = pd.read_csv(io.StringIO(out)), workbench.read_table(write(out), brines=True)
    assert_allclose(read["value"], table[["x_CO2", "y_H2O"]].to_numpy().ravel(), rtol=1e-6)
    assert read["m_Na"].tolist() == [1] * 4


def test_hot_strong_brine_is_near_the_one_isotherm_that_was_measured():
    points = workbench.show_study("takenouchi1965", brines=True).points.query("T_K > 520 and m_Na > 4")
    table = workbench.predict("consensus", points["T_K"], points["P_MPa"], salts=points.filter(regex="^m_"))
    assert_allclose(table["x_CO2"], points["value"], rtol=0.15)


def test_carbonate_is_refused_and_the_runaway_corner_of_2010_is_not_ok():
    with pytest.raises(InputError, match="bicarbonate"):
        workbench.predict("consensus", 298.15, 0.1, salts={"Na2CO3": 0.05})
    assert status(573.15, [30, 60], {"NaCl": 0.1}, "spycher-pruess-2010") == ["ok", "extrapolated"]
