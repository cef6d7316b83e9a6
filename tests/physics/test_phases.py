import numpy as np
import pandas as pd
import pytest
from chemicals import Hfus
from CoolProp import CoolProp
from numpy.testing import assert_allclose

import workbench
from workbench.data.files import DATASETS
from workbench.physics import phases
from workbench.physics.brine import molar_mass
from workbench.physics.electrolyte import water_activity
from workbench.physics.ions import Ions
from workbench.physics.saturation import co2_vapour_pressure
from workbench.physics.state import State


def test_hydrate_curve_follows_the_measured_equilibria():
    points = pd.read_csv(DATASETS / "reference" / "hydrate_points.csv")
    assert_allclose(phases.freezing_temperature(points["P_MPa"].to_numpy()), points["T_K"], atol=0.1)


def test_three_phase_pressure_meets_the_measured_points():
    T, P = np.array([(298.16, 6.403), phases.Q2, phases.CRITICAL_END_POINT]).T
    assert_allclose(phases.liquid_liquid_vapour_pressure(T), P, rtol=5e-3)


@pytest.mark.parametrize(
    ("T", "P", "metastable"),
    [
        (273.15, 0.101325, False),
        (272.5, 0.1, True),
        (271.7, 1.0, False),
        (278.15, 2, False),
        (278.15, 3, True),
        (285.15, 20.3, False),
        (285.15, 30.4, True),  # the one accepted point that Diamond & Akinfiev place in the hydrate field
        (295, 400, True),
    ],
)
def test_ice_and_hydrate_fields(T, P, metastable):
    assert phases.is_metastable(np.array([T, 350]), np.array([P, 1])).tolist() == [metastable, False]


def test_a_reported_phase_overrides_the_curve():
    liquid = phases.co2_is_liquid(np.array([288.71] * 3 + [320]), np.full(4, 5.24), np.array(["", "gas", "liquid", ""]))
    assert_allclose(liquid, [1, 0, 1, np.nan])


def test_the_enthalpy_of_fusion_is_the_handbooks():
    assert Hfus("7732-18-5") == phases.ICE_FUSION_J_MOL


def test_the_hydrates_enthalpy_is_clapeyrons_along_our_line():
    T, line = np.linspace(phases.Q1[0], phases.Q2[0], 12), phases.hydrate_liquid_vapour_pressure
    slope = 1e6 * (line(T + 0.001) - line(T - 0.001)) / 0.002
    volume = 1 / CoolProp.PropsSI("Dmolar", "T", T, "P|gas", 1e6 * line(T), "CO2")
    assert_allclose(T * volume * slope, phases.HYDRATE_DISSOCIATION_J_MOL, rtol=0.055)


@pytest.mark.parametrize(("coolant", "cation", "chlorides"), [("MNA", "Na", 1), ("MCA", "Ca", 2), ("MMG", "Mg", 2)])
@pytest.mark.parametrize(("mass_fraction", "tolerance_K"), [(0.05, 0.1), (0.1, 0.6), (0.2, 1.7)])
def test_brines_freeze_as_in_melinders_tables(coolant, cation, chlorides, mass_fraction, tolerance_K):
    T = CoolProp.PropsSI("T_freeze", "T", 300, "P", 1e5, f"INCOMP::{coolant}[{mass_fraction}]")
    m = 1000 * mass_fraction / (1 - mass_fraction) / molar_mass(f"{cation}Cl{chlorides}")
    activity = water_activity(np.array(T), Ions(**{cation: m}, Cl=chlorides * m))
    without_co2 = np.array(phases.WATER_TRIPLE_POINT[1])
    assert phases.freezing_temperature(without_co2, activity) == pytest.approx(T, abs=tolerance_K)


@pytest.mark.parametrize("T", [300.0, 400.0, 523.15])
@pytest.mark.parametrize(("activity", "tolerance"), [(0.8, 0.002), (0.5, 0.01)])
def test_a_brine_boils_where_steam_has_the_fugacity_of_its_water(T, activity, tolerance):
    P, state = float(phases.boiling_pressure(np.array(T), activity)), CoolProp.AbstractState("HEOS", "Water")
    fugacities = []
    for phase in (CoolProp.iphase_gas, CoolProp.iphase_liquid):
        state.specify_phase(phase)
        state.update(CoolProp.PT_INPUTS, 1e6 * P, T)
        fugacities.append(state.fugacity(0))
    assert fugacities[0] / fugacities[1] == pytest.approx(activity, rel=tolerance)
    wet = phases.has_liquid_water(np.full(3, T), P * np.array([0.99, 1.01, 1.01]), np.array([activity, activity, 1]))
    assert wet.tolist() == [False, True, False]


def test_the_lines_leave_pure_waters_without_a_jump_and_fall_with_salt():
    P = np.geomspace(1e-4, 400, 500)
    pure = phases.freezing_temperature(P)
    assert_allclose(phases.freezing_temperature(P, 1 - 1e-9), pure, atol=1e-6, rtol=0)
    salty = phases.freezing_temperature(P, np.linspace(1, 0.3, 71)[:, None])
    assert np.array_equal(salty[0], pure)
    assert (np.diff(salty, axis=0) < 0).all()
    assert np.abs(np.diff(salty, axis=1)).max() < 0.5


@pytest.mark.parametrize("activity", [0.97, 0.9, 0.76])
def test_the_hydrate_line_turns_steep_where_co2_condenses(activity):
    P = np.arange(1.5, 6, 0.005)
    T = phases.freezing_temperature(P, activity)
    corner = np.argmax(np.diff(T) / np.diff(P) < 0.2)
    assert P[corner] < phases.Q2[1] - 0.1
    assert P[corner] == pytest.approx(co2_vapour_pressure(T[corner]), rel=0.005)


def test_salt_melts_ice_and_hydrate_state_by_state():
    T, P = np.array([350, 270, 270, 281, 281, 275.0]), np.array([1, 0.1, 0.1, 10, 10, 10])
    activity = np.array([0.9, 1, 0.93, 1, 0.93, 0.93])
    assert phases.is_metastable(T, P, activity).tolist() == [False, True, False, True, False, True]
    assert phases.is_metastable(T, P, 0.93).tolist() == [False] * 5 + [True]


def test_the_state_of_a_row_has_its_solid_as_a_phase_of_water():
    points = workbench.measurements(brines=True)
    state = State.of(points)
    assert (state.has_solid == (points["co2_phase"] == "none")).all()
    assert set(state.co2_phase[state.has_solid]) == {""}
    assert state.has_solid.sum() == 124
    # Under Q1's pressure, ice gives way to hydrate only well below Q1's temperature.
    made_up = pd.DataFrame({"T_K": [270, 245, 270, 270, 270], "P_MPa": [0.7, 0.7, 0.7, 2, 2], "co2_phase": "none"})
    notes = ["", "", "marked a; over hydrate", "", "over ice"]
    assert State.of(made_up.assign(note=notes)).water_phase.tolist() == ["ice", "hydrate", "hydrate", "hydrate", "ice"]
