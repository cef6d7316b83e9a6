import io
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from CoolProp import CoolProp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import workbench
from workbench.physics import constants, fluids, saturation, vapour
from workbench.physics.cubic import outer_roots


@pytest.mark.parametrize(("T", "P"), [(273.15, 0.101325), (271.7, 1.1)])
def test_water_below_the_melting_line_is_liquid(T, P):
    water = fluids.liquid_water(np.array([T]), np.array([P]))
    assert water.density == pytest.approx(1.0, abs=1e-3)
    assert water.fugacity[0] == pytest.approx(saturation.water_vapour_pressure(np.array(T)), rel=0.02)


@pytest.mark.parametrize(("T", "P"), [(301, 6.86825), (constants.CO2_CRITICAL_K, constants.CO2_CRITICAL_MPA)])
def test_co2_is_finite_and_continuous_at_saturation_and_its_critical_point(T, P):
    co2 = fluids.co2(np.full(3, T), P + np.array([-1e-4, 0, 1e-4]))
    assert np.isfinite(co2).all()
    assert_allclose(co2.fugacity, co2.fugacity[1], rtol=2e-5)


def test_large_arrays_agree_with_coolprop_state_by_state():
    random = np.random.default_rng(0)
    T = np.r_[random.uniform(265, 385, 4000), random.uniform(271, 312, 4000)]
    P = np.r_[
        np.exp(random.uniform(-4, 4.8, 4000)), saturation.co2_vapour_pressure(T[4000:]) * random.uniform(0.9, 1.1, 4000)
    ]
    for fluid in (fluids.co2, fluids.liquid_water):
        in_parts = np.hstack(
            [fluid(T[start : start + 1000], P[start : start + 1000]) for start in range(0, 8000, 1000)]
        )
        assert_allclose(fluid(T, P), in_parts, rtol=2e-7)  # CoolProp 7 lags its own density by 1e-7
        assert not np.array_equal(fluid(T, P), in_parts), "the bulk solver was not used"


@pytest.mark.parametrize("fluid", [fluids.co2, fluids.liquid_water])
def test_large_hot_arrays_agree_with_coolprop_state_by_state(fluid):
    random = np.random.default_rng(0)
    T = np.r_[random.uniform(375, 580, 2400), np.repeat([380, 410, 574.99], 200)]
    P = random.permutation(np.r_[random.uniform(0.01, 112, 2000), np.geomspace(0.01, 30, 1000)])
    in_parts = np.hstack([fluid(T[half], P[half]) for half in (slice(1500), slice(1500, None))])
    whole = np.array(fluid(T, P))
    assert_allclose(whole, in_parts, rtol=1e-7)
    assert (whole != in_parts).any(axis=0).mean() > 0.9, "the bulk solver was not used"


def test_closed_forms_follow_the_reference_equations():
    def saturated(output, T, name):
        return CoolProp.PropsSI(output, "T", T, "Q", 0, name)

    T = np.linspace(217, 304.1, 90)
    assert_allclose(saturation.co2_vapour_pressure(T), saturated("P", T, "CO2") / 1e6, rtol=4e-5)
    T = np.linspace(273.16, 646, 90)
    assert_allclose(saturation.water_vapour_pressure(T), saturated("P", T, "Water") / 1e6, rtol=1e-4)
    T = np.linspace(273.16, 423.15, 90)
    assert_allclose(saturation.saturated_water_density(T), saturated("D", T, "Water") / 1e3, rtol=6e-5)


@given(st.lists(st.floats(-50, 50), min_size=3, max_size=3).filter(lambda roots: np.diff(sorted(roots)).min() > 0.1))
def test_cubic_gives_back_three_roots(roots):
    found = outer_roots(*np.poly(roots)[1:, None])
    assert_allclose(np.ravel(found), [min(roots), max(roots)], atol=1e-7)


@given(st.floats(-50, 50), st.floats(-50, 50), st.floats(0.5, 50))
def test_cubic_gives_back_a_single_root(root, real, imaginary):
    found = outer_roots(*np.poly([root, real + 1j * imaginary, real - 1j * imaginary]).real[1:, None])
    assert_allclose(np.ravel(found), root, atol=1e-7)


def test_peng_robinson_mixture_agrees_with_coolprop():
    state = CoolProp.AbstractState("PR", "Water&CO2")
    state.set_binary_interaction_double(0, 1, "kij", 0.285)
    state.set_mole_fractions([0.3, 0.7])
    state.specify_phase(CoolProp.iphase_gas)
    state.update(CoolProp.PT_INPUTS, 10e6, 500)
    ours = np.exp(vapour.peng_robinson(np.array([500.0]), np.array([10.0]), np.array([0.3]), 0.285)).ravel()
    assert_allclose(ours, [state.fugacity_coefficient(0), state.fugacity_coefficient(1)], rtol=2e-4)


def test_viscosities_meet_a_separate_implementation():
    T, P = np.array([323.15]), np.array([10.0])
    assert fluids.viscosity("Water", T, P) == pytest.approx(0.54854, rel=2e-5)
    assert fluids.viscosity("CO2", T, P) == pytest.approx(0.027791, rel=2e-5)


def test_viscosity_is_of_liquid_water_and_of_the_stable_co2():
    superheated, compressed = fluids.viscosity("Water", np.array(400.0), np.array([0.1, 0.3]))
    assert superheated == pytest.approx(compressed, rel=1e-3)
    P = saturation.co2_vapour_pressure(np.array(285.0)) * np.array([0.9999, 1.0001])
    saturated = [1000 * CoolProp.PropsSI("V", "T", 285, "Q", quality, "CO2") for quality in (1, 0)]
    assert_allclose(fluids.viscosity("CO2", np.array(285.0), P), saturated, rtol=1e-3)


@pytest.mark.slow
def test_the_command_starts_coolprop_quickly_and_gives_the_librarys_numbers():
    T, P = [275, 298.15, 304.1282, 304.2, 450], [0.1, 4.5, 6.434, 7.3773, 60]  # with CO2's critical point
    states = ["-T", ",".join(map(str, T)), "-P", ",".join(map(str, P))]
    run = subprocess.run(
        [sys.executable, "-m", "workbench", "predict", "consensus", *states], capture_output=True, text=True, check=True
    )
    expected = workbench.predict("consensus", np.array(T)[:, None], P).select_dtypes(float)
    assert_allclose(pd.read_csv(io.StringIO(run.stdout))[list(expected)], expected, rtol=1e-9)
    assert "Loading" not in run.stderr
    assert not [name for name in os.environ if name.startswith("COOLPROP")]
