import numpy as np
import pytest
from scipy import stats

import workbench
from workbench.comparison.ranking import BASELINE, groups


@pytest.fixture(scope="module")
def comparison():
    return workbench.compare()


def test_models_and_programs_are_ranked_and_none_is_far_off(comparison):
    assert {"pyResToolbox", "PHREEQC", "duan-sun"} <= set(comparison.ranking["model"])
    assert comparison.ranking.query("quantity == 'x_CO2'")["mae_percent"].max() < 6


def test_a_left_out_score_is_that_of_a_refit_without_the_study(comparison):
    points = workbench.show_study("meyer2015").points
    fit = workbench.refit("consensus", weights={"meyer2015": 0})
    y = workbench.predict("consensus", points["T_K"], points["P_MPa"], parameters=fit)["y_H2O"]
    scores = comparison.by_study.query("study == 'meyer2015'").set_index("model")["mae_percent"]
    expected = 100 * np.abs(y.to_numpy() / points["value"] - 1).mean()
    assert scores["consensus (refitted, study left out)"] == pytest.approx(expected, rel=1e-4)


def test_a_lead_within_its_paired_interval_is_a_tie(comparison):
    rival = "duan-sun"  # whose range holds every point, so that its scores by study are of like points
    scores = comparison.by_study.query("quantity == 'x_CO2'").pivot_table("mae_percent", "study", "model")
    found = comparison.ranking.query("quantity == 'x_CO2'").set_index("model")
    paired = stats.ttest_rel(*scores[[rival, BASELINE]].dropna().to_numpy().T).confidence_interval()
    assert found.loc[rival, ["low_percent", "high_percent"]].tolist() == pytest.approx(list(paired), abs=0.006)
    others = found.drop(BASELINE)
    assert ((others["standing"] == "ties") == (others["low_percent"] * others["high_percent"] <= 0)).all()


def test_a_program_is_ranked_only_inside_its_range(comparison):
    found = comparison.ranking.set_index(["quantity", "model"]).loc["x_CO2", "pyResToolbox"]
    assert found["out_of_range"] > 0
    assert found["mae_percent"] < 4


def test_no_author_is_beaten_at_what_they_did_not_attempt(comparison):
    assert "crovetto" not in next(s.text for s in comparison._sections() if s.heading == "y_H2O")
    found = comparison.ranking.set_index(["quantity", "model"]).loc["x_CO2", "crovetto"]
    assert found["out_of_range"] > found["points"] > 0


def test_every_solubility_in_water_is_in_one_group():
    points = workbench.measurements().query("T_K <= 473.15").assign(salt="none")
    assert (sum(groups(points).values()) == 1).all()
