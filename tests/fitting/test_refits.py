from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from simulated import laboratory

import workbench
from workbench import InputError, prediction
from workbench.data.selection import select
from workbench.fitting import recipes, refitting
from workbench.fitting.curves import shift
from workbench.fitting.recipes import usual_request
from workbench.models import diamond_akinfiev
from workbench.report.refits import gain

FORMS = [
    *(("diamond-akinfiev", form) for form in ("published", "order2", "order3")),
    *(("crovetto", form) for form in ("P3", "P3+b", "KD", "DEN*2", "T*(1/3)")),
    ("spycher-pruess", None),
    ("consensus", None),
]


def own_fit(model, form=None, rounds=None):
    return refitting.fit(replace(usual_request(model, form=form), reject_rounds=rounds))


def test_diamond_akinfiev_matches_the_checked_refit():
    counts = workbench.refit("diamond-akinfiev").counts
    # Of their 362, we hold and leave out three more of Zel'vinskii's.
    assert [counts[name] for name in ("used", "anchors", "missing_accepted")] == [225, 21, 362 - 225 - 3]
    fit = workbench.refit("diamond-akinfiev", weights={"malinin1975": 0})  # the check was made without that study
    assert_allclose(fit.parameters.loc[["a", "b"], "value"], [-9.357, 11.566], atol=5e-4)
    assert fit.correlations.loc["a", "b"] == pytest.approx(-0.999, abs=5e-4)
    assert abs(fit.shift.loc["k_H", "largest_percent"]) < 1.5
    assert_allclose(
        fit.statistics.loc[["sigma_basic_percent", "sigma_corrected_percent"]], [[2.5, 2.7], [1.8, 2.1]], atol=0.05
    )


@pytest.mark.parametrize("form", ["published", "order2", "order3"])
def test_the_correction_vanishes_with_x(form):
    values = own_fit("diamond-akinfiev", form).solution.values
    assert not diamond_akinfiev.correction(np.linspace(273, 373, 5), np.zeros(5), values).any()


def test_spycher_pruess_matches_the_checked_refit():
    fit = workbench.refit("spycher-pruess")
    checked = {"a_CO2_0": 7.53e7, "a_CO2_1": -4.07e4, "b_CO2": 27.8, "a_H2O_CO2": 7.97e7, "b_H2O": 19.1, "V_CO2": 31.9}
    assert_allclose(fit.parameters.loc[list(checked), "value"], list(checked.values()), rtol=5e-3)
    fitted, published = fit.statistics["fitted"], fit.statistics["published"]
    assert fitted["n"] == 217
    assert (fitted[["mae_x_percent", "mae_y_percent", "mae_phi_percent"]] < [1, 4.3, 0.3]).all()
    assert (round(published["mae_x_percent"], 2), round(published["mae_y_percent"], 1)) == (0.82, 4.1)


def test_crovetto_group_a_comes_close_to_her_own_fit():
    fit = workbench.refit("crovetto")
    assert (fit.counts["used"], len(fit.rejections)) == (109, 142 - 109)
    assert set(fit.rejections["round"]) == {1, 2, 3, 4}
    assert (fit.rejections["sigmas"].abs() > 2).all()
    assert (fit.points.query("study == 'khanikof1867'")["weight"] > 0).sum() == 1  # as in her Table 1
    assert fit.statistics.loc["sigma_percent", "fitted"] == pytest.approx(1.05, abs=0.05)
    assert abs(fit.shift.loc["k_H", "mean_percent"]) < 0.15


@pytest.mark.parametrize(("form", "sigma"), [("P3+b", 3.9), ("KD", 8.6), ("DEN2", 6.4), ("t13", 6.8)])
def test_crovetto_group_c_lies_within_her_uncertainty(form, sigma):
    fit = workbench.refit("crovetto", form=form)
    assert abs(fit.shift.loc["k_H", "largest_percent"]) < 10
    assert fit.statistics.loc["sigma_percent", "fitted"] == pytest.approx(sigma, abs=0.4)


def test_the_shipped_consensus_is_what_the_refit_gives():
    shipped, fitted = prediction.load_parameters("consensus"), workbench.refit("consensus", brines=True)._parameter_set
    assert fitted.salts == shipped.salts
    assert own_fit("consensus").solution.values == pytest.approx(shipped.values, rel=1e-4)
    assert fitted.values == pytest.approx(shipped.values, rel=1e-4)
    assert fitted.fit.points == shipped.fit.points
    assert_allclose([fitted.range.T_K, fitted.range.P_MPa], [shipped.range.T_K, shipped.range.P_MPa])
    for quantity, reach in fitted.reach.items():
        assert_allclose(*(list(dict(side).values()) for side in (reach, shipped.reach[quantity])), rtol=1e-3)
    assert_allclose(np.diag(fitted.uncertainty.covariance), np.diag(shipped.uncertainty.covariance), rtol=1e-3)
    assert prediction.enthalpy(shipped) == pytest.approx(-19.748, abs=0.167)


def test_a_dense_study_cannot_dominate_the_consensus():
    def pull(pressures):
        dense = laboratory(factor=1.04, P=np.linspace(2, 20, pressures))
        fit = refitting.fit(usual_request("consensus", select("current", dense, quiet=True)))
        return shift(fit.recipe.curves, fit.values, own_fit("consensus").values).loc["x_CO2", "mean_percent"]

    assert pull(500) < min(1.5 * pull(20), 0.2)


@pytest.mark.parametrize(("model", "form"), FORMS)
def test_a_start_20_percent_away_reaches_the_same_optimum(model, form):
    fit, random = own_fit(model, form, rounds=0), np.random.default_rng(0)
    best = fit.solution
    for _ in range(3):
        start = best.values | {name: best.values[name] * random.choice([0.8, 1.2]) for name in best.stderr}
        moved = recipes.bind(replace(fit.request, reference=fit.request.reference.with_values(start)))
        found = moved.solve(fit.weights, start).values
        assert all(abs(found[name] - best.values[name]) < 0.01 * error for name, error in best.stderr.items())


@pytest.mark.parametrize(
    ("model", "form"), [case for case in FORMS if case[1] not in ("DEN*2", "T*(1/3)", "order2", "order3")]
)
def test_simulated_data_give_back_their_parameters(model, form):
    real = own_fit(model, form, rounds=0)
    recipe, truth = real.recipe, dict(real.solution.values)
    free = list(real.solution.stages[{"diamond-akinfiev": 0, "consensus": 1}.get(model, -1)].values)
    truth |= {name: 1.002 * truth[name] for name in free}
    if model == "diamond-akinfiev":  # a and b are fitted as if r* were 0
        truth |= dict.fromkeys(real.solution.stages[1].values, 0.0)
    table, weights = recipe.observations.table, real.weights
    simulated = prediction.at_points(real.request.reference.with_values(truth), table)
    if model == "crovetto":  # whose anchors are k0, and whose straight lines along wide isotherms are not exact
        is_exact = table["study"].isin(["zawisza1981", "ellis1963", "cramer1982"]) | (table["T_K"] < 360)
        weights = weights * (is_exact & (table["study"] != "anchors")).to_numpy()
    else:
        simulated = np.where(recipe.observations.is_anchor, recipe.predict(truth), simulated)
    simulated = np.where(weights > 0, simulated, table["value"])
    found = recipe.remeasured(simulated).solve(weights, real.request.reference.values).values
    assert found == pytest.approx(truth, rel=1e-5, abs=1e-8)


def test_a_simulated_correction_comes_back():
    fit = own_fit("diamond-akinfiev")
    truth = fit.values | {"r_01": 0.01, "r_02": -0.008, "r_11": 1e-4, "r_12": 5e-5}
    recipe = recipes.bind(fit.request.amended({name: truth[name] for name in ("a", "b")}, ()))
    found = recipe.remeasured(recipe.predict(truth)).solve(fit.weights, recipe.start).values
    assert found == pytest.approx(truth, rel=1e-6)


@pytest.mark.parametrize("form", ["DEN*2", "T*(1/3)"])
def test_simulated_henry_constants_come_back(form):
    fit = own_fit("crovetto", form, rounds=0)
    recipe = fit.recipe
    for _ in range(8):  # x has a slight say in its own reduction
        recipe = recipe.remeasured(np.where(fit.weights > 0, recipe.predict(recipe.start), recipe.observations.values))
    residuals = recipe.residuals(recipe.solve(fit.weights, fit.values).values)
    assert_allclose(residuals[fit.weights > 0], 0, atol=2e-3)


@pytest.mark.parametrize(("model", "form"), FORMS)
def test_all_weights_times_100_change_nothing(model, form):
    request = own_fit(model, form, rounds=0).request
    no_anchors = request.selection.evaluation.model_copy(update={"anchors": None})
    fit = refitting.fit(replace(request, selection=replace(request.selection, evaluation=no_anchors)))
    scaled = fit.recipe.solve(100 * fit.weights, fit.solution.values).values
    assert all(
        abs(scaled[name] - fit.solution.values[name]) < 1e-3 * error for name, error in fit.solution.stderr.items()
    )


def test_weight_two_is_a_study_twice():
    copy = workbench.show_study("king1992").points.assign(study="copy")
    twice = workbench.refit("spycher-pruess", add=copy, resamples=0).parameters["value"]
    assert_allclose(workbench.refit("spycher-pruess", weights={"king1992": 2}).parameters["value"], twice, rtol=1e-4)


@pytest.mark.parametrize(
    ("model", "named"), [("diamond-akinfiev", "a, b"), ("spycher-pruess", "lgK_gas_1"), ("consensus", "k_20")]
)
def test_one_isotherm_names_the_parameters_that_it_cannot_fix(write, model, named):
    text = 'format = 1\n[[rule]]\nstudy = "rumpf1994"\nweight = 1\n[[rule]]\nstudy = "briones1987"\nweight = 1\n'
    with pytest.raises(InputError, match=f"cannot fix .*{named}"):
        workbench.refit(model, evaluation=write(text, "isotherm.toml"))


def test_rejection_is_an_option_of_any_fit():
    fit = workbench.refit("spycher-pruess", weights={"song1987": 1}, reject_rounds=2)
    assert fit.rejections.query("round == 1 and quantity == 'y_H2O'")["study"].mode()[0] == "song1987"
    assert fit.counts["used"] == 217 + 19 - len(fit.rejections)


def test_stated_uncertainties_can_be_weights():
    table = laboratory()
    fit = workbench.refit(
        "diamond-akinfiev", add=table.assign(u=0.01 * table["x_CO2"]), use_uncertainties=True, resamples=0
    )
    assert_allclose(fit.points.query("study == 'simulated'")["weight"], 4)


def test_a_saved_fit_predicts_the_same_and_knows_its_range(folder):
    fit = workbench.refit("diamond-akinfiev", resamples=30)
    direct, saved = (
        workbench.predict("diamond-akinfiev", 323.15, [10, 95], parameters=source, interval=True)
        for source in (fit, fit.save("out"))
    )
    pd.testing.assert_frame_equal(direct, saved)
    assert saved["status"].tolist() == ["ok", "extrapolated"]  # the accepted data end at 80 MPa


def test_new_data_that_cannot_be_fitted_say_why():
    wild = pd.DataFrame({"T_K": [290.0], "P_MPa": 90, "x_CO2": 1e-6})
    with pytest.raises(InputError, match="swamp the rest"):
        workbench.refit("diamond-akinfiev", add=wild)
    assert "None of the new points" in repr(workbench.refit("crovetto", add=laboratory(), resamples=0))


def test_a_gain_after_rejection_is_not_called_real():
    row = workbench.refit("diamond-akinfiev").gain.loc["x_CO2"].copy()
    row[["left_out_gain_percent", "low_percent", "high_percent"]] = 0.9, 0.3, 1.5
    assert gain("x_CO2", row).endswith("a real gain.")
    assert gain("x_CO2", row, is_fair=False).endswith("which the rejection may explain.")
    assert "which favours it" in " ".join(repr(workbench.refit("crovetto")).split())
