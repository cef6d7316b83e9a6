"""Each finding's words follow its table. The tables here are made up."""

import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from workbench.comparison.ranking import BASELINE
from workbench.plotting.chart import GREY, Chart
from workbench.report import findings, gallery, naming


def audit(rows, added=(), model="consensus"):
    studies = pd.DataFrame(rows).assign(quantity="x_CO2", flags=lambda table: [["biased"]] * len(table))
    return SimpleNamespace(studies=studies, selection=SimpleNamespace(added=added), model=model, judgements=[])


def test_models_are_named_by_their_authors():
    names = map(naming.model, ["duan-sun", "crovetto", "spycher-pruess", "pyResToolbox"])
    assert list(names) == ["Duan & Sun", "Crovetto", "Spycher et al.", "pyResToolbox"]


def test_the_best_model_says_who_beats_it_and_scores_nobody_on_what_they_did_not_attempt():
    rows = [
        ("x_CO2", BASELINE, 2.04, 0, np.nan, np.nan, ""),
        ("x_CO2", "duan-sun", 1, -1, -1.5, -0.5, "ahead"),
        ("x_CO2", "PHREEQC", 2, 0.1, -0.1, 0.3, "ties"),
        ("x_CO2", "spycher-pruess", 3, 1, 0.5, 1.5, "behind"),
        ("x_CO2", "crovetto (refitted, study left out)", 3, 1, 0.5, 1.5, "behind"),
        ("y_H2O", BASELINE, 6.5, 0, np.nan, np.nan, ""),
        ("y_H2O", "duan-sun", 50, 44, 40, 48, "behind"),
    ]
    columns = ["quantity", "model", "mae_percent", "difference_percent", "low_percent", "high_percent", "standing"]
    errors = pd.DataFrame({"T_K": [283.15, 473.15], "P_MPa": [1, 60]})
    found = findings.best_model(pd.DataFrame(rows, columns=columns), errors)
    assert found.headline.endswith("predicts dissolved CO₂ to 2.0 % and water in CO₂ to 6.5 %.")
    assert found.sentences[0].endswith("from 10 to 200 °C and up to 60 MPa.")
    assert found.sentences[1:-1] == [
        "For dissolved CO₂ it is beaten by Duan & Sun; it cannot be told from PHREEQC; it beats Spycher et al."
    ]
    assert found.chart.table().set_index("x")["series"].to_dict() == {
        -1: "differs from 0",
        1: "differs from 0",
        0.1: "may be 0",
    }


def test_the_typical_study_is_the_median_of_those_judged():
    studies = {"study": ["a", "b", "wiebe1939", "d"], "bias_percent": [1, -2, -30, np.nan], "weight": [1, 1, 0, 1]}
    found = findings.laboratories(audit(studies))
    assert found.headline == "A typical study of pure water differs from the others by 2.0 % for dissolved CO₂."
    assert found.sentences[0].startswith("Of 3 studies")
    assert found.sentences[0].endswith("the furthest, Wiebe & Gaddy 1939, is 30 % off.")
    assert found.chart.table().set_index("x")["kind"].to_dict() == {-30: "rejected", -2: "study", 1: "study"}


def test_only_decisions_that_can_be_tested_are_counted_as_tested():
    verdicts = ["supported", "supported", "contested", "set-aside", "untestable", "untestable"]
    studies = {"study": [*"abcdef"], "verdict": verdicts, "weight": [1, 0, 1, 0, 1, np.nan], "n": 7, "reason": "Why."}
    found = findings.decisions([audit(studies, model="crovetto")])
    assert found.headline.startswith("The data uphold 2 of the 3 testable")
    assert found.sentences[0].startswith("Of 5 decisions")
    assert found.sentences[-1].endswith("Crovetto gave to c for dissolved CO₂ (7 points): why.")
    with_c_added = findings.decisions([audit(studies, added=["c"], model="crovetto")])
    assert with_c_added.headline.startswith("The data uphold 2 of the 2 testable")
    assert "gave to" not in " ".join(with_c_added.sentences)


@pytest.mark.parametrize(
    ("low", "high", "headline", "last"),
    [
        (0.1, 0.5, "Refitting improves 1 of 1", "does better for Duan & Sun"),
        (-0.1, 0.5, "No model of pure water", "none of the 1"),
        (-0.5, -0.1, "No model of pure water", "does worse for Duan & Sun"),
    ],
)
def test_a_refit_gains_only_if_its_interval_says_so(low, high, headline, last):
    row = {"published_percent": 3, "refitted_percent": 2, "left_out_gain_percent": (low + high) / 2}
    gain = pd.DataFrame(row | {"low_percent": low, "high_percent": high}, pd.Index(["x_CO2"], name="quantity"))
    request = SimpleNamespace(model=SimpleNamespace(name="duan-sun"), reference=SimpleNamespace(form=None))
    found = findings.refits([SimpleNamespace(gain=gain, fit=SimpleNamespace(request=request))])
    assert found.headline.startswith(headline)
    assert last in found.sentences[-1]


def test_the_next_study_is_in_celsius_with_its_interval_before_and_after():
    best = {"quantity": ["y_H2O"], "T_K": 323.15, "P_MPa": 80.0, "interval_percent": 10.0, "reduction_percent": 40.0}
    assert findings.next_study(pd.DataFrame(best)).sentences[0] == (
        "Water in CO₂ at 50 °C and 80 MPa is known to ±10.0 %, and one study there would bring that to ±6.0 %."
    )


def test_new_data_that_cannot_be_judged_are_said_to_be_so():
    studies = {"study": ["near", "far"], "bias_percent": [-4.0, np.nan], "weight": 1}
    studies |= {"bias_low_percent": -5, "bias_high_percent": -3}
    assert findings.new_data(audit(studies)) is None
    assert findings.new_data(audit(studies, ["far"])).headline == "The literature cannot judge your data."
    found = findings.new_data(audit(studies, ["near", "far"]))
    assert found.headline == "Those of your data that can be judged lie 4.0 % from the literature."
    assert found.sentences == [
        "For dissolved CO₂, near lies 4.0 % below the other studies.",
        "For dissolved CO₂, far has too few other studies near it to be judged.",
    ]


def test_a_picture_in_the_page_keeps_its_flat_colours_in_under_half_the_bytes():
    chart = Chart("Three shades")
    panel = chart.panel("", "across", "up", xlim=(0, 3), ylim=(0, 1))
    for left, colour in enumerate(("#F0F4F8", "#D3E3F3", GREY)):
        panel.add("cells", colour, left, 0, 0, 1, color=colour, width=1)
    drawn = gallery.draw("shades", chart)
    image = Image.open(io.BytesIO(drawn.picture.webp))
    commonest = {colour for _, colour in sorted(image.getcolors(10_000))[-4:]}
    assert commonest == {(240, 244, 248), (211, 227, 243), (153, 153, 153), (255, 255, 255)}
    assert len(drawn.picture.webp) < len(drawn.files["shades.png"]) / 2
