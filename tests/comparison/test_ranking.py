import numpy as np
import pytest

import workbench


@pytest.fixture(scope="module")
def comparison():
    return workbench.compare()


def test_consensus_leads_on_studies_that_it_has_not_seen(comparison):
    assert comparison.ranking.groupby("quantity")["model"].first().str.startswith("consensus").all()
    assert {"pyResToolbox", "PHREEQC", "duan-sun"} <= set(comparison.ranking["model"])
    assert comparison.ranking.query("quantity == 'x_CO2'")["mae_percent"].max() < 6


def test_a_left_out_score_is_that_of_a_refit_without_the_study(comparison):
    points = workbench.show_study("meyer2015").points
    fit = workbench.refit("consensus", weights={"meyer2015": 0})
    y = workbench.predict("consensus", points["T_K"], points["P_MPa"], parameters=fit)["y_H2O"]
    scores = comparison.by_study.query("study == 'meyer2015'").set_index("model")["mae_percent"]
    expected = 100 * np.abs(y.to_numpy() / points["value"] - 1).mean()
    assert scores["consensus (refitted, study left out)"] == pytest.approx(expected, rel=1e-4)
