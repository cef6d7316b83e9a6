import tomllib

import numpy as np
import pandas as pd
import pytest
from simulated import laboratory

import workbench
from workbench.physics.saturation import water_vapour_pressure


@pytest.fixture(scope="module")
def diamond():
    return workbench.audit("diamond2003", against="current")


def row(audit, study, quantity="x_CO2"):
    return audit.studies.set_index(["study", "quantity"]).loc[study, quantity]


def evidence(found, flag):
    return next(item for item in found["evidence"] if item["flag"] == flag)


def test_sanders_rejection_is_supported(diamond):
    sander = row(diamond, "sander1912")
    assert (sander["weight"], sander["verdict"]) == (0, "supported")
    assert {"biased", "scattered", "henry-limit"} <= set(sander["flags"])
    assert sander["dilute_gamma"] > 1.3
    assert sander["roughness_percent"] > 5 * row(diamond, "wiebe1939")["roughness_percent"]


def test_the_only_duplicates_are_the_two_known_pairs(diamond):
    flagged = diamond.studies[["duplicate" in flags for flags in diamond.studies["flags"]]]
    assert set(flagged["study"]) == {"sabirzyanov2003", "shagiakhmetov1981", "takenouchi1964", "takenouchi1965"}
    assert "shagiakhmetov1981" in evidence(row(diamond, "sabirzyanov2003"), "duplicate")["text"]


def test_wiebes_water_content_at_75_celsius_and_25_bar_is_an_outlier(diamond):
    points = workbench.show_study("wiebe1941").points.loc[
        evidence(row(diamond, "wiebe1941", "y_H2O"), "outlier")["points"]
    ]
    assert [348.15, 2.53] in points[["T_K", "P_MPa"]].to_numpy().tolist()


def test_songs_liquid_phase_values_are_off(diamond):
    liquid = workbench.show_study("song1987").points.query("co2_phase == 'liquid'").index
    assert (diamond.points.query("study == 'song1987'").set_index("point").loc[liquid, "deviation_percent"] < -25).all()
    assert {"phase-boundary", "scattered"} <= set(row(diamond, "song1987", "y_H2O")["flags"])


def test_later_cold_data_lie_on_the_other_side_of_the_model(diamond):
    found = diamond.cold_region.set_index("study")["deviation_percent"]
    assert (found[["valtz2004", "guo2014"]] > 0).all()
    assert (found[["stewart1970", "servio2001"]] < -5).all()


def test_what_cannot_be_tested_says_so(diamond):
    assert row(diamond, "anderson2002")[["n", "verdict"]].tolist() == [0, "untestable"]
    assert row(diamond, "valtz2004")["verdict"] == "untestable"  # this evaluation gives it no weight
    assert diamond.exceptions.query("study == 'zelvinskii1937'")["verdict"].tolist() == [
        "untestable",
        "supported",
        "supported",
    ]


def test_influence_is_what_a_refit_without_the_study_gives(diamond):
    influence = diamond.influence.set_index("study")
    for study, weight in (("bamberger2000", 0), ("sander1912", 1)):
        fit = workbench.refit("diamond-akinfiev", weights={study: weight})
        assert influence.loc[study, "parameters"] == pytest.approx(fit.parameters["value"].to_dict(), rel=1e-4)
        assert influence.loc[study, "after"] == pytest.approx(fit.statistics.loc["sigma_corrected_percent", "fitted"])


def test_two_evaluations_side_by_side(diamond):
    teng = diamond.differences.query("study == 'teng1997'")
    assert teng[["weight", "other_weight", "points"]].to_numpy().tolist() == [[0, 0.5, 24]]
    other = workbench.refit("diamond-akinfiev", evaluation="current").parameters.loc["a", "value"]
    assert diamond.effect.set_index("name").loc["a", "other_value"] == pytest.approx(other)


def test_the_suggestion_is_an_evaluation_that_can_be_refitted(diamond, write):
    text = diamond.suggestion()
    weights = {
        rule["study"]: rule["weight"] for rule in tomllib.loads(text)["rule"] if not {"point", "T_K"} & set(rule)
    }
    assert (weights["sander1912"], weights["kiepe2002"], weights["anderson2002"]) == (0, 0.5, 1)
    assert workbench.refit("diamond-akinfiev", evaluation=write(text, "suggested.toml")).counts["used"] > 800


@pytest.fixture(scope="module")
def planted():
    def lab(name, **options):
        seed = sum(name.encode())
        grid = {
            "T": np.array([298.15, 313.15, 333.15]) + seed % 11,
            "P": np.array([1.1, 2.3, 4.2, 9.1, 17]) * (1 + seed % 13 / 40),
        }
        return laboratory(name, seed=seed, **grid | options)

    slipped, gauge = lab("slipped"), lab("gauge", P=(0.2, 0.35, 0.5, 0.8))
    slipped.loc[4, "x_CO2"] /= 10
    partial = lab("partial", T=(353.15, 368.15), P=(0.15, 0.25, 0.4, 0.7))
    solution, king = lab("solution", P=(14, 21, 27, 38, 44)), workbench.show_study("bamberger2000").points
    molality = 55.508 * solution["x_CO2"] / (1 - solution["x_CO2"])
    molality /= 1 + 0.04401 * molality
    tables = [
        lab("sound $a_b$ <b>"),
        lab("biased", factor=1.1),
        lab("scattered", noise=0.08),
        lab("percent", factor=0.01),
        lab("bar").eval("P_MPa = 10 * P_MPa"),
        slipped,
        gauge.eval("P_MPa = P_MPa - 0.101325"),
        partial.assign(P_MPa=partial["P_MPa"] - water_vapour_pressure(partial["T_K"].to_numpy())),
        solution.assign(x_CO2=molality / (molality + 55.508)),
        king.query("quantity == 'x_CO2'")
        .assign(study="copied")
        .eval("x_CO2 = 1.02 * value")[["study", "T_K", "P_MPa", "x_CO2"]],
        lab("single", T=(303,), P=(3,)),
        pd.DataFrame({"study": ["alone", "boiling"], "T_K": [600, 368.15], "P_MPa": [140, 0.05], "x_CO2": [0.2, 1e-4]}),
    ]
    return workbench.audit(add=pd.concat(tables))


@pytest.mark.parametrize(
    ("study", "flag", "words"),
    [
        ("biased", "biased", "from the other studies"),
        ("scattered", "scattered", "beyond its rounding"),
        ("percent", "unit-slip", "values 100 times too small"),
        ("bar", "unit-slip", "pressures in bar read as MPa (10 times too large)"),
        ("slipped", "unit-slip", "slipped decimal"),
        ("gauge", "unit-slip", "gauge"),
        ("partial", "unit-slip", "partial"),
        ("solution", "unit-slip", "per kg of solution"),
        ("copied", "duplicate", "bamberger2000"),
    ],
)
def test_planted_faults_are_named(planted, study, flag, words):
    assert row(planted, study)["verdict"] == "contested"
    assert words in evidence(row(planted, study), flag)["text"]


def test_sound_and_lonely_studies(planted):
    biased = row(planted, "biased")
    assert biased["bias_low_percent"] < 10 < biased["bias_high_percent"]
    assert row(planted, "sound $a_b$ <b>")["verdict"] == "supported"
    assert {row(planted, name)["verdict"] for name in ("single", "alone")} == {"untestable"}
    assert row(planted, "boiling")["flags"] == ["no-liquid"]


def test_a_users_text_stays_text(planted):
    assert "&lt;b&gt;" in planted._repr_html_()
    names = [label for axes in planted.plot().axes for label in axes.get_yticklabels() if "$" in label.get_text()]
    assert [label.get_parse_math() for label in names] == [False]


def test_an_evaluation_that_rejects_everything(write):
    audit = workbench.audit(
        write('format = 1\n[[rule]]\nstudy = "king1992"\nweight = 0\nreason = "A test."\n', "none.toml")
    )
    assert row(audit, "king1992")["verdict"] == "contested"
    assert "too few points" in " ".join(repr(audit).split())
    assert audit.to_dict()["influence"] == []


def test_a_refit_that_does_not_converge_leaves_the_verdicts(monkeypatch):
    monkeypatch.setattr("workbench.fitting.least_squares._MOST_EVALUATIONS", 2)
    audit = workbench.audit("diamond2003", study="sander1912")
    assert audit.studies["verdict"].tolist() == ["supported"]
    assert "did not converge" in audit.to_dict()["problems"][0]


def test_calibration_on_simulated_laboratories():
    import audit_calibration

    table = pd.DataFrame(audit_calibration.simulate(range(5)), columns=["quantity", "case", "found"])
    sound = table["case"].str.startswith("sound")
    assert table.loc[sound, "found"].mean() < 0.1
    assert table.loc[~sound & (table["quantity"] == "x_CO2"), "found"].mean() >= 0.85


def test_a_rejection_is_tested_on_its_own_ground(diamond):
    teng = row(diamond, "teng1997")  # rejected for a trend, and not for a bias
    assert (teng["verdict"], "biased" in teng["flags"]) == ("supported", False)
    assert "trend" in teng["reason"]


def test_one_point_cannot_contest_a_rejection(diamond):
    assert row(diamond, "cramer1982")["verdict"] == "untestable"


def test_data_that_a_paper_kept_as_a_test_are_set_aside():
    found = workbench.audit("spycher2002").studies
    late = found[found["study"].isin(["briones1987", "dsouza1988", "dohrn1993", "gillespie1982"])]
    assert (late["study"].nunique(), set(late["verdict"])) == (4, {"set-aside"})


def test_a_weight_far_too_low_is_contested():
    found = workbench.audit("diamond2003", study="wiebe1939", weights={"wiebe1939": 0.01})
    assert row(found, "wiebe1939")["verdict"] == "contested"


def test_weights_that_came_from_the_audit_get_no_verdict():
    found = row(workbench.audit("current", study="king1992"), "king1992")
    assert found["verdict"] == "untestable"
    assert found["reason"].startswith("Its weight was drawn from this audit")


def test_our_own_rules_are_not_laid_at_a_papers_door(diamond):
    assert row(diamond, "gillespie1982")["reason"].startswith("This weight is our choice")
    assert set(diamond.exceptions.query("study == 'zelvinskii1937'")["source"]) == {"paper", "ours"}


def test_a_mark_down_that_the_data_cannot_tell_from_a_full_weight_is_untestable(diamond):
    assert row(diamond, "malinin1975")["verdict"] == "untestable"


def test_two_points_do_not_settle_the_cold_question(diamond):
    assert "too few to settle" in " ".join(repr(diamond).split())


def test_a_study_that_crovetto_thinned_is_not_called_accepted():
    found = row(workbench.audit("crovetto1991", study="khanikof1867"), "khanikof1867")
    assert found["paper_kept"] == "1 of 10"
    assert found["reason"].startswith("The paper kept 1 of 10")
