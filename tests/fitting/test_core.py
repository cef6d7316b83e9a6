import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from workbench.fitting.least_squares import FitError, least_squares, weighted_sigma


def line(t, observed, weights):
    return least_squares(lambda v: v["level"] + v["slope"] * t - observed, {"level": 0, "slope": 1}, weights, "points")


def simulated(seed):
    random = np.random.default_rng(seed)
    t = np.arange(12.0)
    return t, 3 + 0.5 * t + random.normal(0, 0.3, 12), random.uniform(0.2, 3, 12)


@given(st.integers(0, 10**6))
def test_estimates_and_errors_are_those_of_weighted_regression(seed):
    t, observed, weights = simulated(seed)
    expected, covariance = np.polyfit(t, observed, 1, w=np.sqrt(weights), cov=True)
    fit = line(t, observed, weights)
    assert_allclose(list(fit.values.values()), expected[::-1], rtol=1e-6)
    assert_allclose(fit.covariance, covariance[::-1, ::-1], rtol=1e-4)


@given(st.integers(0, 10**6))
def test_weights_scale_freely_and_two_is_a_row_twice(seed):
    t, observed, weights = simulated(seed)
    assert line(t, observed, 100 * weights).values == pytest.approx(line(t, observed, weights).values)
    twice = line(np.r_[t, t[0]], np.r_[observed, observed[0]], np.ones(13))
    assert line(t, observed, np.r_[2, np.ones(11)]).values == pytest.approx(twice.values)


def test_failures_name_their_cause(monkeypatch):
    t, observed, weights = simulated(0)
    with pytest.raises(FitError, match="too few points to fit level, slope: 2 points"):
        line(t, observed, weights * (t < 2))
    with pytest.raises(FitError, match="cannot fix level, slope"):
        line(np.full(12, 5.0), observed, weights)
    monkeypatch.setattr("workbench.fitting.least_squares._MOST_EVALUATIONS", 2)
    with pytest.raises(FitError, match="did not converge"):
        line(t, observed, weights)


def test_sigma_is_equation_7():
    assert weighted_sigma(np.array([0.02, -0.04, np.nan]), np.array([2, 1, 0])) == pytest.approx(np.sqrt(0.0024 / 2))
