"""Values that are printed, or that come from another implementation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

import workbench
from workbench import prediction
from workbench.comparison import programs
from workbench.data.files import DATASETS
from workbench.models import crovetto, diamond_akinfiev, solution, spycher_pruess
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.prediction import limestone


def values(model, name=None):
    return prediction.load_parameters(model, name).values


@pytest.mark.parametrize(
    ("name", "expected"), [("basic", [0.021447, 0.019853, 0.029636]), ("published", [0.021313, 0.019997, 0.030769])]
)
def test_diamond_akinfiev_check_values(name, expected):
    table = workbench.predict("diamond-akinfiev", [298.15, 323.15, 373.15], [5, 10, 70], parameters=name)
    assert_allclose(table["x_CO2"], expected, rtol=5e-4)


def test_henry_constant_is_on_the_liquid_branch():
    found = diamond_akinfiev.henry_constant(np.array([298.15, 373.15]), np.array(0.1), values("diamond-akinfiev"))
    assert found[0] == pytest.approx(164.95, rel=5e-4)
    assert found[1] == pytest.approx(510, rel=0.02)


def test_wide_range_volumes_match_their_authors_program():
    T = np.array([323.15, 423.15, 523.15, 573.15])
    P = np.r_[water_vapour_pressure(T[:3]), 100]
    found = solution.partial_molar_volume(T, P, values("diamond-akinfiev", "wide-range"))
    assert_allclose(found, [32.57, 38.125, 58.269, 45.831], rtol=5e-4)


def test_the_volume_in_crovettos_reduction_follows_hnedkovsky():
    measured = pd.read_csv(DATASETS / "reference" / "hnedkovsky1996_volumes.csv").query("T_K < 600")
    own = {name.removeprefix("V2_"): value for name, value in values("crovetto", "t13").items() if "V2_" in name}
    assert own == values("diamond-akinfiev", "wide-range")
    ratio = (
        solution.partial_molar_volume(measured["T_K"].to_numpy(), measured["P_MPa"].to_numpy(), own)
        / measured["V_cm3_mol"]
    )
    assert ratio.between(0.83, 0.97).all()


def test_solution_properties_are_consistent():
    T, P = np.array([298.15, 298.15, 298.65, 297.65]), np.array([0.1, 5, 0.1, 0.1])
    found = workbench.predict("diamond-akinfiev", T, P, properties=True)
    ambient, enthalpy = found.iloc[0], found["enthalpy_solution_kJ_mol"]
    assert ambient["volume_CO2_cm3_mol"] == pytest.approx(32.80, rel=5e-4)
    assert enthalpy[0] == pytest.approx(prediction.enthalpy(prediction.load_parameters("diamond-akinfiev")), rel=1e-4)
    assert ambient["heat_capacity_solution_J_mol_K"] == pytest.approx(1000 * (enthalpy[2] - enthalpy[3]), rel=2e-3)
    # Dissolved CO2 has the chemical potential of the gas (Eq. A.1).
    activity = found["molality_mol_kg"] * found["gamma_molal"]
    assert_allclose(
        found["gibbs_solution_kJ_mol"] + 8.314462e-3 * T * np.log(activity),
        found["chemical_potential_kJ_mol"],
        atol=1e-5,
    )
    assert 1.010 < found["density_g_cm3"][1] < 1.015  # water alone has 0.9993


def test_spycher_pruess_check_values():
    table = workbench.predict("spycher-pruess", [298.15, 323.15], [5, 10], parameters="preprint")
    assert_allclose(table[["x_CO2", "y_H2O"]], [[0.021305, 0.0010728], [0.019969, 0.0043419]], rtol=5e-4)
    table = workbench.predict("spycher-pruess", [323.15, 353.15], [10, 20])
    assert_allclose([*table["x_CO2"], table["y_H2O"][0]], [0.020063, 0.0203671, 0.0042433], rtol=5e-4)


@pytest.mark.parametrize(
    ("species", "printed"),
    [
        ("H2O", [-1.768, -1.499, -1.347, -1.132, -0.910, -0.418, -0.002]),
        ("gas", [1.372, 1.481, 1.541, 1.624, 1.705, 1.862, 1.951]),
        ("liquid", [1.361, 1.476, 1.541]),
    ],
)
def test_spycher_table_2(species, printed):
    T = np.array([15, 25, 31, 40, 50, 75, 100])[: len(printed)] + 273.15
    assert_allclose(spycher_pruess.lg_constant(species, T, values("spycher-pruess", "preprint")), printed, atol=5.01e-4)


def test_spycher_pruess_agrees_with_pyrestoolbox_above_the_critical_region():
    T, P = (a.ravel() for a in np.meshgrid([320.0, 340, 360], [1.0, 5, 12, 30, 55]))
    assert_allclose(
        workbench.predict("spycher-pruess", T, P)[["x_CO2", "y_H2O"]], programs.pyrestoolbox(T, P), rtol=2e-3
    )


def test_duan_sun_table():
    table = pd.read_csv(Path(__file__).with_name("duan_sun_table.csv"))  # the model's output, as its authors print it
    x = workbench.predict("duan-sun", table["T_K"], table["P_MPa"])["x_CO2"]
    assert_allclose(55.508 * x / (1 - x), table["molality"], atol=2e-4)


def test_henry_correlations():
    expected = {
        "carroll1991": (161.97, -19.43),
        "harned1943": (164.31, -19.70),
        "wilhelm1977": (165.79, -19.78),
        "plummer1982": (165.20, -19.98),
        "rumpf1993": (165.38, -19.41),
        "fernandezprini2003": (165.64, -19.06),
        "weiss1974": (165.13, -19.80),
        "devisscher2012": (164.22, -19.98),
    }
    table = workbench.henry_correlations().set_index("correlation").loc[list(expected)]
    assert_allclose(table[["henry_MPa", "enthalpy_kJ_mol"]], list(expected.values()), atol=0.006)
    assert table.index[table["within_codata"]].tolist() == ["harned1943", "wilhelm1977", "weiss1974"]
    assert workbench.henry_correlations(400).set_index("correlation").loc["weiss1974", "status"] == "extrapolated"


def test_iapws_guideline_values():
    constant = prediction.henry_correlation("fernandezprini2003")(np.array([300.0, 400, 500, 600]))
    assert_allclose(np.log(constant / 1000), [-1.7508, -0.5450, -0.6524, -1.3489], atol=6e-5)


def test_the_two_copies_of_p3_are_one_curve():
    T = np.linspace(273.15, 353.15, 5)
    own = np.exp(crovetto.ln_constant_in_temperature(T, values("crovetto"))) / 10
    assert_allclose(prediction.henry_correlation("crovetto1991")(T), own, rtol=1e-12)


def test_the_cross_virial_coefficient_is_meyers_and_predicts_other_points():
    points = workbench.measurements().query("quantity == 'y_H2O' and P_MPa < 3.1")

    def errors(own, coefficients):
        T, P = own["T_K"].to_numpy(), own["P_MPa"].to_numpy()
        x = workbench.predict("diamond-akinfiev", T, P)["x_CO2"].to_numpy()
        virial = dict(zip(("B12_300", "B12_power"), coefficients, strict=True))
        return crovetto.water_in_vapour(crovetto.prepare(State(T, P)), x, virial) / own["value"].to_numpy() - 1

    fitted = points.query("study == 'meyer2015' and P_MPa < 1.05")
    shipped = [values("crovetto")[name] for name in ("B12_300", "B12_power")]
    assert_allclose(least_squares(lambda c: errors(fitted, c), [-150, 2]).x, shipped, rtol=1e-3)
    assert np.abs(errors(points.query("study == 'meyer2015' and 1.05 < P_MPa < 2.1"), shipped)).max() < 0.025
    assert np.abs(errors(points.query("study == 'coan1971' and T_K > 320"), shipped)).max() < 0.05


@pytest.mark.parametrize("name", ["p3", "p3b", "kd", "den2", "t13"])
def test_crovettos_reduction_undoes_her_prediction(name):
    T, P = ([280.0, 340], [0.1, 0.2]) if name == "p3" else ([400.0, 600], [5, 25])
    x, own = workbench.predict("crovetto", T, P, parameters=name)["x_CO2"].to_numpy(), values("crovetto", name)
    state = crovetto.prepare(State(np.array(T), np.array(P)))
    reduced = crovetto.ln_apparent_constant(state, x, own) - crovetto.ln_pressure_factor(state, own)
    assert_allclose(reduced, crovetto.ln_constant(state, own), atol=1e-8)


def test_carbonate_constants():
    expected = {"K1_devisscher": -6.347, "calcite_devisscher": -8.438}
    expected |= {"K1_plummer": -6.3519, "K2_plummer": -10.3289, "calcite_plummer": -8.4798}
    found = [limestone.lg_constant(name, np.array([298.15]))[0] for name in expected]
    assert_allclose(found, list(expected.values()), atol=5e-4)


@pytest.mark.parametrize("T", [283.15, 298.15, 333.15])
@pytest.mark.parametrize("bar", [380e-6, 0.01, 1])
def test_limestone_speciation_agrees_with_phreeqc(T, bar):
    script = (
        f"SOLUTION 1\n-temp {T - 273.15}\npH 7 charge\n"
        f"EQUILIBRIUM_PHASES 1\nCO2(g) {np.log10(bar / 1.01325)} 10\n{{}}\n"
        'SELECTED_OUTPUT\n-reset false\nUSER_PUNCH\n-headings C Ca pH\n10 PUNCH TOT("C"), TOT("Ca"), -LA("H+")\nEND'
    )
    (water, _, _), (carbon, calcium, pH) = programs.run_phreeqc([script.format(""), script.format("Calcite 0 10")])
    ours = workbench.carbonate(T, bar / 10).iloc[0]
    assert ours["carbon_water_mol_kg"] == pytest.approx(water, rel=0.02)
    # PHREEQC has another calcite constant and a Ca-HCO3 pair.
    assert ours["factor"] == pytest.approx((carbon - calcium) / water, rel=0.07)
    assert ours["pH_limestone"] == pytest.approx(pH, abs=0.04)


def test_the_properties_of_consensus_follow_from_its_own_henry_constant():
    T, P = np.array([298.15, 298.15, 353.15]), np.array([0.101325, 10, 30])
    ours, theirs = (workbench.predict(model, T, P, properties=True) for model in ("consensus", "diamond-akinfiev"))
    assert list(ours) == list(theirs)
    assert ours["enthalpy_solution_kJ_mol"][0] == pytest.approx(-19.748, abs=0.167)  # CODATA
    assert ours["gamma_mole_fraction"][0] == pytest.approx(1, abs=1e-3)
    # Henry's law gives back the same fugacity of CO2 in both.
    assert_allclose(*(t["x_CO2"] * t["gamma_mole_fraction"] * t["henry_MPa"] for t in (ours, theirs)))
    assert_allclose(ours["density_g_cm3"], theirs["density_g_cm3"], rtol=5e-4)


@pytest.mark.parametrize("T", [283.15, 298.15, 348.15])
def test_a_correlations_enthalpy_is_that_at_the_temperature_asked_for(T):
    table = workbench.henry_correlations(T).set_index("correlation")
    # van 't Hoff on Crovetto's ln k = A0 + A1/T + A2/T^2.
    expected = 8.314462618e-3 * (3934.40 - 2 * 941290.2 / T)
    assert table.loc["crovetto1991", "enthalpy_kJ_mol"] == pytest.approx(expected, rel=1e-5)
    assert table["within_codata"].tolist() == workbench.henry_correlations()["within_codata"].tolist()
