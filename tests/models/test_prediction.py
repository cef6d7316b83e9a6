import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import workbench
from workbench import InputError, prediction
from workbench.physics import phases
from workbench.physics.saturation import co2_vapour_pressure, water_vapour_pressure

every_model = pytest.mark.parametrize("model", prediction.MODELS)


@every_model
def test_statuses(model):
    table = workbench.predict(model, [368.15, 298.15, 263.15, 423.15, 298.15, 700], [0.05, 0, 10, 20, 0.15, 50])
    hot = "ok" if model in ("duan-sun", "consensus", "spycher-pruess-2010") else "extrapolated"
    assert table["status"].tolist() == ["no-liquid", "no-liquid", "metastable", hot, "ok", "no-liquid"]
    assert table.loc[table["status"] == "no-liquid", ["x_CO2", "y_H2O"]].isna().all(axis=None)
    assert table.loc[3:4, ["x_CO2", "y_H2O"]].notna().all(axis=None)


@every_model
@given(T=st.floats(1, 1200), P=st.floats(0, 3000))
def test_any_state_has_mole_fractions_or_a_status_that_says_why_not(model, T, P):
    row = workbench.predict(model, T, P).iloc[0]
    assert (0 < row["x_CO2"] < 0.5 and 0 < row["y_H2O"] < 1) or (np.isnan(row["x_CO2"]) and row["status"] != "ok")


@pytest.mark.parametrize("model", ["diamond-akinfiev", "consensus", "duan-sun"])
@given(T=st.floats(274, 373))
def test_solubility_rises_with_pressure(model, T):
    assert (np.diff(workbench.predict(model, T, np.geomspace(0.11, 100, 60))["x_CO2"]) > 0).all()


@pytest.mark.parametrize("model", ["diamond-akinfiev", "consensus"])
@given(T=st.floats(274, 304.1))
def test_solubility_is_continuous_where_co2_condenses(model, T):
    for P in (co2_vapour_pressure(np.array(T)), phases.liquid_liquid_vapour_pressure(np.array(T))):
        below, above = workbench.predict(model, T, P + np.array([-1e-6, 1e-6]))["x_CO2"]
        assert above == pytest.approx(below, rel=1e-5)


@given(T=st.floats(280, 303))
def test_consensus_water_content_jumps_once_at_the_three_phase_pressure(T):
    three = phases.liquid_liquid_vapour_pressure(np.array(T))
    y = workbench.predict("consensus", T, three * np.linspace(0.9801, 1.0201, 81))["y_H2O"].to_numpy()
    assert np.flatnonzero(np.abs(np.diff(np.log(y))) > 0.1).tolist() == [39]


@given(T=st.floats(274, 373))
def test_consensus_gas_is_steam_at_the_boiling_line(T):
    row = workbench.predict("consensus", T, 1.001 * water_vapour_pressure(np.array(T))).iloc[0]
    assert row["y_H2O"] == pytest.approx(1 / 1.001, abs=2e-4)


def test_spycher_pruess_rises_all_the_way_at_50_celsius():
    x = workbench.predict("spycher-pruess", 323.15, np.linspace(10, 60, 51))["x_CO2"].to_numpy()
    assert (np.diff(x) > 0).all()
    assert x[-1] == pytest.approx(0.0289, abs=2e-4)


def test_spycher_pruess_has_one_small_step_where_co2_condenses(capsys):
    table = workbench.predict("spycher-pruess", 285.15, np.arange(400, 801) / 100)
    (step,) = np.flatnonzero(table["co2_phase"][1:].to_numpy() != table["co2_phase"][:-1].to_numpy())
    change = np.diff(np.log(table["x_CO2"]))
    assert np.flatnonzero(np.abs(change) > 0.005).tolist() == [step]
    assert change[step] == pytest.approx(0.028, abs=0.002)
    assert "real phase is gas" in capsys.readouterr().err


def test_a_comparison_takes_the_true_root_where_redlich_kwong_condenses_early():
    point = workbench.measurements().query(
        "study == 'gillespie1982' and quantity == 'y_H2O' and T_K < 289 and P_MPa < 6"
    )
    measured = point["value"].item()
    assert prediction.at_points(prediction.load_parameters("spycher-pruess"), point) / measured == pytest.approx(
        1, abs=0.3
    )
    assert workbench.predict("spycher-pruess", 288.75, 5.07)["y_H2O"][0] / measured > 2.5
    assert workbench.predict("spycher-pruess", 288.75, 5.07, co2_phase="gas")["y_H2O"][0] / measured < 1


@pytest.mark.parametrize("model", ["spycher-pruess", "consensus"])
def test_a_point_does_not_depend_on_the_size_of_the_array(model):
    random = np.random.default_rng(0)
    T, P = random.uniform(260, 400, 40000), random.uniform(0, 70, 40000)
    pd.testing.assert_frame_equal(
        workbench.predict(model, T, P)[::97].reset_index(drop=True),
        workbench.predict(model, T[::97], P[::97]),
        rtol=1e-6,
    )


@every_model
def test_no_points_and_no_liquid_give_a_table(model):
    assert workbench.predict(model, [], []).empty
    assert workbench.predict(model, 300, 0)["status"].tolist() == ["no-liquid"]


def test_intervals_widen_where_data_are_thin():
    table = workbench.predict("consensus", 323.15, [0, 10, 100], interval=True)
    width = table["y_H2O_high"] / table["y_H2O_low"]
    assert np.isnan(width[0])
    assert 1 < width[1] < 1.15 < width[2]
    assert_allclose(table["x_CO2_low"] * table["x_CO2_high"], table["x_CO2"] ** 2)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("duan", 300, 1), {}, "unknown model 'duan'"),
        (("consensus", [300, np.nan], 1), {}, "point 2: nan"),
        (("consensus", 300, -1), {}, "-1 is not a possible pressure"),
        (("consensus", [300, 310], [1, 2, 3]), {}, "matching shape"),
        (("duan-sun", 300, 1), {"properties": True}, "diamond-akinfiev and consensus only"),
        (("spycher-pruess", 300, 1), {"interval": True}, "no uncertainty"),
        (("spycher-pruess", 300, 1), {"parameters": "paper"}, "journal, preprint"),
        (("spycher-pruess", 300, 1), {"co2_phase": "solid"}, "co2_phase must be"),
    ],
)
def test_bad_input_names_its_cause(arguments, options, message):
    with pytest.raises(InputError, match=message):
        workbench.predict(*arguments, **options)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("b_CO2 = 27.8", "", "lacks parameters b_CO2"),
        ("V_CO2", "W = 1\nV_CO2", "unknown parameters W"),
        ("27.8", "nan", "finite"),
    ],
)
def test_a_bad_parameter_file_names_its_cause(write, old, new, message):
    text = prediction.load_parameters("spycher-pruess").to_toml()
    with pytest.raises(InputError, match=message):
        workbench.predict("spycher-pruess", 300, 1, parameters=write(text.replace(old, new), "own.toml"))
    with pytest.raises(InputError, match="not of consensus"):
        workbench.predict("consensus", 300, 1, parameters=write(text, "own.toml"))
