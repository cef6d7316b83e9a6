import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from workbench.data.files import DATASETS
from workbench.physics import phases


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
