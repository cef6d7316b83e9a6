"""The error model, and what follows from it. Laboratories that are not named after a paper are simulated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from simulated import laboratory
from statsmodels.regression.mixed_linear_model import MixedLM

import workbench
from workbench.fitting import gaps, laboratories, refitting
from workbench.fitting.recipes import usual_request
from workbench.prediction import regions

DENSE = regions.NAMES.index("dense")


def simulated_isotherms(count, offset=0.03, tilt=0.02, noise=0.01, seed=0):
    """Residuals about their mean, of laboratories that each measure the same eight states."""
    random, study = np.random.default_rng(seed), np.repeat(np.arange(count), 8)
    points = pd.DataFrame({"study": study, "T_K": 323.15, "P_MPa": np.tile(np.geomspace(10, 60, 8), count)})
    points = points.assign(quantity="x_CO2", co2_phase="", value=0.02, rounding=0.0)
    along = laboratories.shapes(points["T_K"].to_numpy(), points["P_MPa"].to_numpy(), study)[:, 1]
    z = random.normal(size=(2, count))[:, study]
    residual = offset * z[0] + tilt * z[1] * along + noise * random.normal(size=study.size)
    return points.assign(along=along, residual=residual - residual.mean())


def sizes(points, settings=laboratories.ROBUST):
    ones = np.ones(len(points))
    return laboratories.estimate(points, points["residual"].to_numpy(), ones[:, None], ones, settings).sizes[DENSE]


def test_the_plain_estimator_is_statsmodels_mixed_model():
    points = simulated_isotherms(25)
    table = points.assign(percent=100 * points["residual"])
    effects = {"offset": "1", "tilt": "0 + along"}
    theirs = MixedLM.from_formula("percent ~ 1", table, groups="study", re_formula="0", vc_formula=effects).fit()
    assert_allclose(100 * sizes(points, laboratories.PLAIN), np.sqrt([*theirs.vcomp, theirs.scale]), rtol=0.01)


def test_the_sizes_come_back_and_a_wild_laboratory_barely_moves_them():
    points = simulated_isotherms(200)
    found = sizes(points)
    assert_allclose(found, [0.03, 0.02, 0.01], rtol=0.15)
    wild = points.assign(residual=points["residual"] + np.where(points["study"] == 0, 1, 0) - 1 / 200)
    assert_allclose(sizes(wild), found, rtol=0.06)
    assert sizes(wild, laboratories.PLAIN)[0] > 2 * found[0]


def half_width(fit, T, P):
    row = workbench.predict("consensus", T, P, parameters=fit, interval=True).iloc[0]
    return np.log(row["x_CO2_high"] / row["x_CO2"])


def test_the_starting_sizes_matter_little(monkeypatch):
    usual, table = half_width(workbench.refit("consensus"), 288.15, 3), laboratories.usual_sizes
    for factor in (0.5, 2):
        with monkeypatch.context() as patch:
            patch.setattr(laboratories, "usual_sizes", lambda quantity, factor=factor: factor * table(quantity))
            assert half_width(workbench.refit("consensus"), 288.15, 3) == pytest.approx(usual, rel=0.15)


def test_resampling_confirms_the_covariance_with_any_number_of_workers():
    def deviations(**options):
        table = workbench.refit("diamond-akinfiev", **options).parameters.dropna(subset="low")
        return (table["high"] - table["low"]).to_numpy()

    assert_allclose(deviations(resamples=200), deviations(), rtol=0.2)
    one, two, other = (deviations(resamples=20, seed=s, workers=w) for s, w in ((1, 1), (1, 2), (2, 1)))
    assert_allclose(one, two, rtol=1e-9)
    assert not np.allclose(one, other, rtol=1e-3)


def test_curve_intervals_cover_the_truth_where_naive_ones_do_not():
    import interval_coverage

    rows = pd.DataFrame(interval_coverage.simulate("diamond-akinfiev", np.arange(60)))
    covered = rows[rows[1] == "x_CO2"].groupby(2)[3].mean()
    assert 0.89 < covered["error model"] < 0.99
    assert covered["naive"] < 0.6


def test_prediction_intervals_hold_the_points_of_real_studies_left_out():
    import prediction_coverage

    table = prediction_coverage.left_out(prediction_coverage.whole_fit())
    found = prediction_coverage.summary(table[table["weight"] > 0])
    assert found["inside"].between(92, 98).all()
    assert (found["median_half_width"] < [20, 16, 16, 25, 9, 18]).all()


@pytest.mark.parametrize("model", ["consensus", "spycher-pruess"])
def test_a_prediction_interval_is_offered_for_published_sets_too(model):
    row = workbench.predict(model, 323.15, 10, prediction_interval=True).iloc[0]
    low, high = row.filter(like="x_CO2_") / row["x_CO2"]
    assert 0.9 < low < 0.98
    assert low * high == pytest.approx(1)


def test_new_data_get_two_answers():
    cold = {"T": (288.15,), "P": (2.6, 2.8, 3, 3.2, 3.4)}
    sound, high = (workbench.refit("spycher-pruess", add=laboratory(factor=f, **cold)) for f in (1, 1.15))
    assert (sound.agreement["agrees"].item(), high.agreement["agrees"].item()) == (True, False)
    moved = [abs(fit.change.loc["x_CO2", "largest_percent"]) for fit in (sound, high)]
    assert moved[0] < 5 < moved[1]
    assert_allclose(sound.parameters["before"], workbench.refit("spycher-pruess").parameters["value"])


def test_a_gain_that_is_an_offset_is_called_one():
    found = workbench.refit("diamond-akinfiev").gain.loc["x_CO2"]
    whole = found["published_percent"] - found["refitted_percent"]
    assert found["published_percent"] - found["without_offset_percent"] > 0.7 * whole > 0
    assert found["low_percent"] < 0 < found["high_percent"]


def test_the_study_that_gaps_asks_for_narrows_the_interval_as_promised():
    before = workbench.refit("consensus")
    best = gaps.best(gaps.survey(refitting.fit(usual_request("consensus")))).query("quantity == 'x_CO2'").iloc[0]
    T, P = best["T_K"], best["P_MPa"]
    pressures = gaps.imagined_studies(best.to_frame().T.astype({"P_MPa": float}))["P_MPa"].to_numpy()
    narrowed = []
    for seed in range(4):
        new = laboratory(T=(T,), P=pressures, noise=0.01, seed=seed)
        narrowed.append(1 - half_width(workbench.refit("consensus", add=new), T, P) / half_width(before, T, P))
    assert 100 * np.mean(narrowed) == pytest.approx(best["reduction_percent"], rel=0.25)


def test_a_tilted_study_does_not_agree_for_having_the_right_mean():
    table = laboratory(T=(288.15, 313.15, 333.15))
    tilted = table.assign(x_CO2=table["x_CO2"] * np.interp(table["T_K"], [288.15, 313.15, 333.15], [1.09, 1, 0.92]))
    level, found = (workbench.refit("consensus", add=new).agreement.iloc[0] for new in (table, tilted))
    assert abs(found["offset_percent"]) < 1
    assert (level["agrees"], found["agrees"]) == (True, False)


def test_there_is_no_prediction_interval_beyond_the_range():
    table = workbench.predict("consensus", [323.15, 573.15], 50, prediction_interval=True)
    assert table["x_CO2_prediction_high"].isna().tolist() == [False, True]
