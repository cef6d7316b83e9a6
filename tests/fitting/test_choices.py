"""Holding and freeing parameters, and choosing studies or a range."""

import re

import lmfit
import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench import InputError, prediction
from workbench.fitting.recipes import usual_request
from workbench.models import diamond_akinfiev
from workbench.physics import fluids
from workbench.physics.state import State

CASES = [("diamond-akinfiev", None), ("spycher-pruess", None), ("consensus", None), ("crovetto", "DEN2")]


def simulated(truth, like):
    """Noiseless values at the states of the points in `like`, as one study."""
    values = prediction.at_points(truth, like)
    return like[["quantity", "T_K", "P_MPa", "co2_phase"]].assign(study="simulated", value=values).dropna()


@pytest.mark.parametrize(("model", "form"), CASES)
def test_a_parameter_fixed_at_its_fitted_value_leaves_the_others(model, form):
    best = workbench.refit(model, form=form, reject_rounds=0).parameters
    for name in best.index:
        found = workbench.refit(model, form=form, reject_rounds=0, fix={name: best.loc[name, "value"]}).parameters
        assert ((found["value"] - best["value"]).abs() / best["stderr"]).max() < 1e-3
        assert found.index[found["fixed"]].tolist() == [name]
        assert np.isnan(found.loc[name, "stderr"])


@pytest.mark.parametrize(("model", "form"), CASES)
def test_every_parameter_that_is_usually_held_can_be_freed(model, form):
    usual = workbench.refit(model, form=form, reject_rounds=0).parameters
    reference = usual_request(model, form=form).reference.values
    for name in set(reference) - set(usual.index) - set(prediction.find(model).salt_terms):
        row = workbench.refit(model, form=form, reject_rounds=0, free=name).parameters.loc[name]
        assert row["stderr"] > 0
        assert row["value"] != reference[name]


@pytest.mark.parametrize(
    ("model", "form", "freed", "fix"),
    [
        ("diamond-akinfiev", None, {"xi": -0.1}, ()),
        ("spycher-pruess", None, {"a_CO2_0": 7.5e7, "a_CO2_1": -4e4, "b_CO2": 27.6, "V_H2O": 19.0}, ()),
        ("consensus", None, {"xi": -0.1}, ()),
        ("crovetto", "T13", {"delta_12": 0.2, "B_T": 1800.0}, ()),
        ("crovetto", "P3", {"A0": 4.85}, ("A1",)),
    ],
)
def test_freed_parameters_come_back_from_simulated_data(model, form, freed, fix):
    reference = usual_request(model, form=form).reference
    truth = reference.with_values({k: v for k, v in reference.values.items() if not k.startswith("r_")} | freed)
    like = workbench.refit(model, form=form).points.query("weight > 0")
    if form == "T13":  # whose straight lines along wide isotherms are not exact
        like = like[like["study"].isin(["zawisza1981", "ellis1963", "cramer1982"])]
    data = simulated(truth, like)
    fit = workbench.refit(model, form=form, add=data, only="simulated", free=freed, fix=fix, reject_rounds=0)
    found = fit.parameters["value"]
    assert found.to_dict() == pytest.approx(
        {name: truth.values.get(name, 0) for name in found.index}, rel=2e-4, abs=1e-6
    )


def test_a_freed_xi_is_what_plain_lmfit_finds():
    fit = workbench.refit("diamond-akinfiev", free="xi", weights={"anchors": 0})
    points = fit.points.query("weight > 0 and value < 0.02")
    T, P = points["T_K"].to_numpy(), points["P_MPa"].to_numpy()
    water, state = fluids.liquid_water(T, P), diamond_akinfiev.prepare(State(T, P))
    plain = lmfit.Model(lambda T, xi, a, b: diamond_akinfiev.ln_henry(T, water, {"xi": xi, "a": a, "b": b})).fit(
        np.log(state.co2_fugacity / points["value"]), T=T, xi=-0.1, a=-9, b=11, weights=np.sqrt(points["weight"])
    )
    for name, found in plain.params.items():
        assert_allclose(fit.parameters.loc[name, ["value", "stderr"]], [found.value, found.stderr], rtol=1e-3)


def test_a_stage_with_nothing_free_is_skipped():
    fit = workbench.refit("diamond-akinfiev", fix=["a", "b"], only="king1992")  # which has nothing below 2 mol %
    assert list(fit.correlations) == ["r_01", "r_02", "r_11", "r_12"]
    published = prediction.load_parameters("diamond-akinfiev").values
    idle = workbench.refit("diamond-akinfiev", fix=published)
    assert_allclose(idle.statistics["fitted"], idle.statistics["published"])
    assert "nothing was fitted" in repr(idle)
    assert "low" not in workbench.refit("diamond-akinfiev", fix=published, resamples=20).parameters.dropna(axis=1)


@pytest.mark.parametrize(
    ("model", "choices", "expected"),
    [
        # Its thermometer wanders by 0.04 K, which is no range of temperature.
        ("diamond-akinfiev", {"only": "rumpf1994"}, {"b", "r_11", "r_12"}),
        ("spycher-pruess", {"T_K": (323, 374)}, {"lgK_liquid_0", "lgK_liquid_1", "lgK_liquid_2"}),
        ("consensus", {"only": "wiebe1939"}, {"mu_01", "mu_11", "mu_02", "mu_0z", "mu_0m"}),
        ("crovetto", {"T_K": (298, 298.3)}, {"A1", "A2"}),
    ],
)
def test_the_advice_of_a_refusal_works(model, choices, expected):
    with pytest.raises(InputError, match="cannot fix") as refusal:
        workbench.refit(model, **choices)
    advised = re.findall(r"--fix (\w+)", str(refusal.value))
    assert set(advised) == expected
    fit = workbench.refit(model, **choices, fix=advised)
    assert fit.plot().axes
    assert fit.shift["largest_percent"].abs().max() < 10


def test_parameters_that_are_barely_fixed_are_named():
    assert re.search(r"barely fix k_00", repr(workbench.refit("consensus", only="king1992")))


def test_only_is_the_same_as_weight_zero_for_the_rest():
    chosen = ["wiebe1939", "wiebe1940"]
    others = set(workbench.refit("diamond-akinfiev").points["study"]) - set(chosen)
    by_weight = workbench.refit("diamond-akinfiev", weights=dict.fromkeys([*others, "anchors"], 0))
    fit = workbench.refit("diamond-akinfiev", only=chosen)
    assert_allclose(fit.parameters["value"], by_weight.parameters["value"], rtol=1e-8)
    assert set(fit.points["study"]) == set(chosen)
    assert fit.counts["rejected"] == fit.counts["not_in_evaluation"] == fit.counts["missing"] == 0


def test_only_takes_an_unlisted_study_and_warns_of_a_rejected_one(capsys):
    fit = workbench.refit("diamond-akinfiev", only=["wang2019", "teng1997"])
    assert fit.points.groupby("study")["weight"].max().to_dict() == {"teng1997": 0, "wang2019": 1}
    assert "--weight teng1997=1 puts it in" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("choices", "anchors", "said"),
    [
        ({"only": "wiebe1939"}, 0, "--only anchors keeps them"),
        ({"only": ["wiebe1939", "anchors"]}, 21, "kept"),
        ({"only": "wiebe1939", "weights": {"anchors": 1}}, 21, "kept"),
        ({"T_K": (323, 374)}, 11, "11 of 21 are kept"),
        ({"P_MPa": (1, 30)}, 0, "below your range"),
        ({"P_MPa": (0.1, 30)}, 21, "kept"),
    ],
)
def test_a_choice_says_what_became_of_the_anchors(choices, anchors, said):
    fit = workbench.refit("diamond-akinfiev", **choices)
    assert fit.counts["anchors"] == anchors
    assert said in fit.to_dict()["anchors"]
    assert said in " ".join(repr(fit).split())
    assert fit.points["T_K"].between(*choices.get("T_K", (0, 400))).all()
    assert fit.points["P_MPa"].between(*choices.get("P_MPa", (0, 100))).all()


@pytest.mark.parametrize(
    "choices",
    [{"T_K": 300}, {"T_K": (0, 100)}, {"P_MPa": (0, np.inf)}, {"only": 3}, {"fix": {"a": "x"}}, {"resamples": 25.5}],
)
def test_malformed_choices_are_refused(choices):
    with pytest.raises(InputError):
        workbench.refit("diamond-akinfiev", **choices)


def test_a_fit_that_misses_grossly_says_so():
    held = dict.fromkeys(["r_01", "r_02", "r_11", "r_12"], 0)
    assert "Warning" in repr(workbench.refit("diamond-akinfiev", fix={"a": -7, "b": 11.5} | held))
    assert "Warning" not in repr(workbench.refit("diamond-akinfiev"))
