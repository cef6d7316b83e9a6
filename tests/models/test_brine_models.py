"""The published models for brines, at the level of their equations."""

from pathlib import Path

import half_steps
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from workbench.data import parameters
from workbench.models import duan_sun, salting, spycher_pruess, spycher_pruess_2005, spycher_pruess_2010
from workbench.physics.ions import NO_IONS, Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State

W = 55.508
SETS = {
    "duan-sun": (duan_sun, parameters.load("duan-sun", "published").values),
    "2005": (spycher_pruess_2005, parameters.load("spycher-pruess-2005", "duan-sun").values),
    "rumpf": (spycher_pruess_2005, parameters.load("spycher-pruess-2005", "rumpf").values),
    "2010": (spycher_pruess_2010, parameters.load("spycher-pruess-2010", "published").values),
}
JOURNAL = parameters.load("spycher-pruess", "journal").values
MIX = Ions(Na=1, K=0.1, Ca=0.2, Mg=0.1, Cl=1.5, SO4=0.1)


def nacl(molality):
    return Ions(Na=molality, Cl=molality)


def solved(name, t_C, P_MPa, ions=NO_IONS, **changes):
    """The molality of CO2, and y."""
    model, values = SETS[name]
    T, P = np.broadcast_arrays(np.atleast_1d(t_C) + 273.15, np.asarray(P_MPa, dtype=float))
    with np.errstate(all="ignore"):
        x, y, _ = model.equilibrium(model.prepare(State(T, P, ions=ions)), values | changes)
    return np.array([W * x / (1 - x), y])


def wet_states(coldest_C, hottest_C, size=500):
    random = np.random.default_rng(0)
    t = random.uniform(coldest_C, hottest_C, size)
    return t, np.exp(random.uniform(np.log(1.2 * water_vapour_pressure(t + 273.15) + 0.1), np.log(60)))


@pytest.mark.parametrize(
    ("name", "t_C", "P_MPa", "ions", "m", "y"),
    [
        ("duan-sun", 60, 10, nacl(2), 0.69780, None),
        ("duan-sun", 60, 10, MIX, 0.73756, None),
        ("duan-sun", 104, 20, NO_IONS, 1.11206, None),
        ("duan-sun", 200, 20, nacl(4), 0.61364, None),
        ("2005", 60, 10, nacl(2), 0.69858, 0.004817),
        ("2005", 60, 10, MIX, 0.73839, 0.004895),
        ("rumpf", 60, 10, nacl(2), 0.71470, None),
        ("rumpf", 60, 10, MIX, 0.74640, None),
        ("2010", 60, 10, nacl(2), 0.70674, 0.004817),
        ("2010", 60, 10, MIX, 0.74434, 0.004895),
        ("2010", 104, 20, NO_IONS, 1.13372, 0.020826),
        ("2010", 200, 20, nacl(4), 0.60685, 0.127001),
        ("2010", 300, 50, NO_IONS, 8.85191, 0.510464),
    ],
)
def test_check_values_of_a_separate_implementation(name, t_C, P_MPa, ions, m, y):
    found_m, found_y = solved(name, t_C, P_MPa, ions)
    assert_allclose(found_m, m, rtol=0, atol=5.1e-6)
    if y is not None:
        assert_allclose(found_y, y, rtol=0, atol=5.1e-7)


def test_duan_and_suns_printed_table_for_nacl():
    table = pd.read_csv(Path(__file__).with_name("duan_sun_nacl_table.csv"))
    m, _ = solved("duan-sun", table["T_K"] - 273.15, table["P_MPa"], nacl(table["m_NaCl"].to_numpy(float)))
    assert len(table) == 116
    assert_allclose(m, table["molality"], rtol=0, atol=3e-4)


def test_values_in_mooses_tests():
    T, brine = np.array([350.0]), nacl(1.90119)
    G = salting.factor(duan_sun.salt_terms(T, np.array([100.0]), brine), SETS["2005"][1])
    assert_allclose(G, 1.432766, rtol=1e-6)
    co2_kg = 0.0440098 * solved("2005", T - 273.15, 1, brine)[0]
    assert_allclose(co2_kg / (1 + 0.0584428 * 1.90119 + co2_kg), 0.0035573, rtol=2e-4)


@pytest.mark.parametrize(
    ("t_C", "P_MPa", "salt", "true_x", "y"),
    [(104, 20, 0, 0.020015, 0.020826), (200, 20, 4, 0.010140, 0.126912), (300, 50, 0, 0.137536, 0.510458)],
)
def test_2010_meets_pyrestoolbox_given_its_change_of_basis(t_C, P_MPa, salt, true_x, y):
    # It has 1 + m/W for our 1 + 2m/W. At one state, a shift of lambda makes up for that.
    shift = np.log((W + salt) / (W + 2 * salt)) / (2 * salt * (t_C + 273.15)) if salt else 0
    m, found_y = solved("2010", t_C, P_MPa, nacl(salt), lambda_1=SETS["2010"][1]["lambda_1"] + shift)
    assert_allclose([m / (m + W + 2 * salt), found_y], [[true_x], [y]], rtol=1e-4)


@pytest.mark.parametrize(
    ("sign", "expected"),
    [
        (1, [[1.3780, 2.3370], [0.1450, 0.1401]]),
        (0, [[1.3775, 2.3329], [0.1502, 0.1515]]),
        (-1, [[1.3773, 2.3311], [0.1559, 0.1662]]),
    ],
)
def test_the_three_readings_of_the_term_d(sign, expected):
    found = half_steps.solve(np.full(2, 473.15), np.array([20.0, 40]), np.zeros(2), SETS["2010"][1], sign)
    assert_allclose(found, expected, rtol=0, atol=1e-4)


def test_2010_finds_the_root_of_the_half_step_iteration_and_no_other():
    random = np.random.default_rng(1)
    anywhere, near_critical = wet_states(109, 300), random.uniform([280, 40], [300, 60], (300, 2)).T
    near_boiling = anywhere[0], water_vapour_pressure(anywhere[0] + 273.15) * random.uniform(0.7, 1.2, 500)
    t, P = np.hstack([anywhere, near_critical, near_boiling])
    salt = random.choice([0, 0, 0.5, 2, 6], t.size)
    expected = half_steps.solve(t + 273.15, P, salt, SETS["2010"][1], most_steps=1000)
    assert 100 < np.isnan(expected[0]).sum() < 400
    assert_allclose(solved("2010", t, P, nacl(salt)), expected, rtol=1e-8)


@pytest.mark.parametrize(("t_C", "P_MPa", "salt"), [(300, 60, 0.5), (364, 104, 0)])
def test_2010_refuses_where_only_a_false_root_is_left(t_C, P_MPa, salt):
    assert np.isnan(solved("2010", t_C, P_MPa, nacl(salt))).all()


@pytest.mark.parametrize("name", SETS)
def test_no_solubility_where_the_brine_boils(name):
    assert np.isnan(solved(name, [90, 95], 0.05, nacl(1))[0]).all()


@pytest.mark.parametrize("name", ["2005", "rumpf", "2010"])
@pytest.mark.parametrize("phase", [None, "gas", "liquid"])
def test_without_salt_to_99_celsius_it_is_the_model_of_2003(name, phase):
    (model, values), (t, P) = SETS[name], wet_states(12, 99, 2000)
    T = t + 273.15
    expected = spycher_pruess.equilibrium(spycher_pruess.prepare(State(T, P, co2_phase=phase)), JOURNAL)
    assert_allclose(model.equilibrium(model.prepare(State(T, P, co2_phase=phase)), values), expected, rtol=1e-13)
    assert_allclose(model.henry_constant(T, P, values), spycher_pruess.henry_constant(T, P, JOURNAL), rtol=1e-13)


def test_a_duan_sun_set_without_salt_terms_still_serves_for_pure_water():
    values, (t, P) = SETS["duan-sun"][1], wet_states(0, 260)
    stored = {name: value for name, value in values.items() if name not in duan_sun.OPTIONAL}
    old, new = (duan_sun.equilibrium(duan_sun.prepare(State(t + 273.15, P)), each).x_CO2 for each in (stored, values))
    assert len(stored) == len(values) - 11
    assert_array_equal(old, new)


def test_rumpf_in_closed_form_satisfies_the_equations_that_others_iterate():
    (t, P), salt = wet_states(12, 100), 5.0
    T, (m, y) = t + 273.15, solved("rumpf", t, P, nacl(salt))
    state = spycher_pruess.prepare(State(T, P))
    A, B = spycher_pruess.ratios(state, spycher_pruess.co2_phase(state, JOURNAL), JOURNAL)
    G = np.exp(2 * salt * (0.254 - 76.82 / T - 10656 / T**2 + 6312e3 / T**3) - 0.0084 * salt**2)
    S = 2 * salt
    B = B * (W + m) / (G * (W + S + m))
    assert_allclose(y, (1 - B) * W / ((1 / A - B) * (W + S) + S * B), rtol=1e-12)
    assert_allclose(m / (m + W + S), B * (1 - y), rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "coldest_C", "hottest_C", "most_salt"),
    [("duan-sun", 0, 260, 4.3), ("2005", 12, 100, 6), ("rumpf", 12, 100, 6), ("2010", 12, 200, 6)],
)
def test_solubility_falls_with_nacl(name, coldest_C, hottest_C, most_salt):
    t, P = wet_states(coldest_C, hottest_C)
    P += water_vapour_pressure(t + 273.15)  # nearer to boiling, the salt leaves more of the pressure to CO2
    m, y = np.stack([solved(name, t, P, nacl(salt)) for salt in np.linspace(0, most_salt, 13)], axis=1)
    assert (np.diff(m, axis=0) < 0).all()
    assert (np.diff(y, axis=0) == 0).all() if name == "duan-sun" else (np.diff(y, axis=0) < 0).all()


@pytest.mark.parametrize(("t_C", "step"), [(99, 1e-7), (100, 3e-5), (109, 1e-7)])  # P0 steps from 1 to 1.014 bar
@pytest.mark.parametrize("ions", [NO_IONS, nacl(4), MIX])
def test_2010_is_continuous_where_its_parts_meet(t_C, step, ions):
    P = np.geomspace(0.3, 60, 50)
    assert_allclose(
        solved("2010", t_C - 1e-7, P, ions), solved("2010", t_C + 1e-7, P, ions), rtol=step, equal_nan=False
    )


def test_the_hot_henry_constant_is_the_dilute_limit():
    t = np.array([104.0, 130])
    P = 1.05 * water_vapour_pressure(t + 273.15)
    m, y = solved("2010", t, P)
    henry = spycher_pruess_2010.henry_constant(t + 273.15, P, SETS["2010"][1])
    assert_allclose(P * (1 - y) * (m + W) / m, henry, rtol=0.02)  # the gas is nearly ideal


@pytest.mark.parametrize("name", SETS)
def test_a_state_gives_the_same_alone_as_among_others(name):
    t, P = wet_states(12, 100 if name in ("2005", "rumpf") else 250, 8)
    ions = Ions(*np.random.default_rng(2).uniform(0, 1, (6, 8)))
    alone = [solved(name, t[n], P[n], ions.take(n))[:, 0] for n in range(8)]
    assert_allclose(solved(name, t, P, ions).T, alone, rtol=1e-12, equal_nan=False)
    assert solved(name, t[:0], P[:0]).shape == (2, 0)


@pytest.mark.parametrize("name", SETS)
def test_a_prepared_state_follows_each_coefficient_as_a_fresh_one_does(name):
    (model, values), (t, P) = SETS[name], wet_states(12, 100 if name in ("2005", "rumpf") else 250, 40)
    state = model.prepare(State(t + 273.15, P, ions=MIX))
    before, changing = model.equilibrium(state, values), dict(values)
    for term, value in values.items():
        changing[term] = value * 1.001
        after = model.equilibrium(state, changing)
        assert_array_equal(
            after.x_CO2, model.equilibrium(model.prepare(State(t + 273.15, P, ions=MIX)), changing).x_CO2
        )
        if term in model.SALT_TERMS:
            assert (after.x_CO2 != before.x_CO2).all()
        changing[term] = value
