import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.physics import brine, brine_properties, fluids


def test_brine_at_50_C_and_100_bar_is_as_pyrestoolbox_has_it():
    T, P = np.array([323.15]), np.array([10.0])
    assert brine_properties.density(T, P, 1).item() == pytest.approx(1.02999, rel=6e-4)
    assert brine_properties.relative_viscosity(T, 1).item() == pytest.approx(0.60957 / 0.54854, rel=3e-3)
    saturated = np.array([0.934])  # mol/kg, by Spycher-Pruess 2010
    rise = brine_properties.density_with_co2(T, P, 1, saturated) - brine_properties.density(T, P, 1)
    assert rise.item() == pytest.approx(1.03726 - 1.02999, rel=0.03)


@given(st.floats(288, 400), st.floats(0.01, 6))
def test_the_salt_term_agrees_with_lalibertes_model(kelvin, m_NaCl):
    T, P = np.array([kelvin]), np.array([0.5])
    ratio = brine_properties.density(T, P, m_NaCl) / fluids.liquid_water(T, P).density
    assert ratio.item() == pytest.approx(brine.relative_density({"Na": m_NaCl, "Cl": m_NaCl}, kelvin), rel=0.006)
