"""A page of a few studies and a simulated one with a hostile name, driven in Chromium."""

import json
from dataclasses import replace

import browser
import numpy as np
import pandas as pd
import pytest
from browser import HOSTILE
from playwright.sync_api import expect
from simulated import laboratory

import workbench
from workbench.data.selection import select
from workbench.plotting.chart import Chart
from workbench.report import explorer, gallery, pages
from workbench.report.findings import Finding
from workbench.report.sections import Section

NOTE, REASON = f"note {HOSTILE} <!--<script>", f"reason {HOSTILE} <a href='#x'>%{{x}}</a>"
# It lies 12 % above consensus, clear of the real studies. Its last point is rejected, and is too hot for some models.
T_K, P_MPA, FACTOR = (308.15, 333.15, 358.15, 393.15), 17.0, 1.12
NUMBERS = pd.DataFrame({"name": [*"abcdefgh", HOSTILE, "Müller"], "n": [9, 10, -2, np.nan, 100, 3, 4, 5, 6, 7]})
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def selection():
    found = select("current", laboratory(HOSTILE, FACTOR, 0, T_K, (P_MPA,)).assign(note=NOTE))
    points = found.points[found.points["study"].isin(["wiebe1939", "king1992", HOSTILE])].copy()
    points.loc[points["study"] == HOSTILE, "reason"] = REASON
    points.loc[points.index[-1], "weight"] = 0
    return replace(found, points=points)


def written(selection):
    chart = Chart(HOSTILE)
    chart.panel("", "", "").add("markers", HOSTILE, [1, 2], [3, 4])
    studies = selection.points.groupby(["study", "quantity"], as_index=False).agg(n=("value", "size"))
    studies = studies.assign(weight=1.0, verdict="untestable", flags="", bias_percent=0.0, scatter_percent=0.0)
    audit = pages.AuditPage(studies, selection.points.assign(judged=False), {HOSTILE: [Section(HOSTILE, REASON)]})
    return pages.index(
        findings={"finding": Finding(HOSTILE, [REASON], chart, "numbers")},
        explorer=explorer.data(selection, explorer.parameter_sets()),
        audits={"current": audit},
        citations=explorer.citations(selection),
        chapters=[pages.Chapter("numbers", "Numbers", [Section("", table=NUMBERS)])],
        pictures={"finding": gallery.draw("finding", chart).picture},
    )


@pytest.fixture(scope="module")
def path(selection, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "index.html"
    path.write_bytes(written(selection).encode())
    return path


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as launched:
        yield launched


@pytest.fixture
def page(chromium, path):
    with browser.visit(chromium, path) as opened:
        yield opened


def hostile_marker(page):
    return browser.place(page, "accepted", int(np.argmax(browser.traces(page)["accepted"]["y"])))


def test_hovering_shows_a_points_citation_weight_and_reason_as_text(page, selection):
    page.mouse.move(*hostile_marker(page))
    expect(page.locator("#card h3")).to_have_text(HOSTILE)
    facts = dict(zip(*(page.locator(f"#card {tag}").all_text_contents() for tag in ("dt", "dd")), strict=True))
    assert (facts["Weight"], facts["Reason"], facts["Note"], facts["Deviation"]) == ("1", REASON, NOTE, "+12.00 %")
    expect(page.locator(".finding h2")).to_have_text(HOSTILE)
    assert page.locator("img").count() == 1

    page.get_by_label("Study").select_option(label="Wiebe & Gaddy 1939")
    page.mouse.move(*browser.place(page, "accepted", 0))
    expect(page.locator("#card")).to_contain_text(selection.points.query("study == 'wiebe1939'")["reason"].iloc[0])
    expect(page.locator("#card")).to_contain_text("J. Am. Chem. Soc. 61")


def test_a_click_isolates_a_study_and_there_are_two_ways_back(page, selection):
    everything = len(selection.points.query("quantity == 'x_CO2'"))
    for go_back in (page.get_by_role("button", name="Show all studies").click, lambda: page.keyboard.press("Escape")):
        expect(page.locator("#plot .point")).to_have_count(everything)
        expect(page.locator("#back")).to_be_hidden()
        page.mouse.click(*hostile_marker(page))
        expect(page.locator("#plot .point")).to_have_count(len(T_K))
        expect(page.locator("#tally")).to_contain_text("4 points of 1 study")
        go_back()
        page.wait_for_timeout(400)  # or plotly takes the next click for the second of a double one
    expect(page.locator("#plot .point")).to_have_count(everything)


def test_the_markers_are_the_deviations_that_predict_gives(page):
    page.get_by_label("Study").select_option(label=HOSTILE)
    page.get_by_label("Model").select_option(label="Diamond & Akinfiev")
    ours, theirs = (workbench.predict(model, T_K, P_MPA) for model in ("consensus", "diamond-akinfiev"))
    accepted, rejected = (browser.traces(page)[name] for name in ("accepted", "rejected"))
    assert accepted["x"] + rejected["x"] == [35, 60, 85, 120]
    expected = 100 * (FACTOR * ours["x_CO2"] / theirs["x_CO2"] - 1)
    assert accepted["y"] + rejected["y"] == pytest.approx(expected.tolist(), abs=0.006)
    assert theirs["status"].tolist() == ["ok", "ok", "ok", "extrapolated"]
    styles = page.locator("#plot .point").evaluate_all("all => all.map(one => [one.style.fill, one.style.stroke])")
    assert styles[0] == ["none", "rgb(153, 153, 153)"]
    assert all(fill not in ("none", "rgb(153, 153, 153)") for fill, _ in styles[1:])

    page.get_by_label("Against").select_option(label="Pressure")
    page.get_by_label("Rejected points").uncheck()
    assert {name: trace["x"] for name, trace in browser.traces(page).items()} == {"rejected": [], "accepted": [17] * 3}
    page.get_by_label("Quantity").select_option("y_H2O")
    assert "Diamond & Akinfiev" not in page.get_by_label("Model").locator("option").all_text_contents()
    expect(page.locator("#back")).to_be_hidden()


def test_points_off_the_scale_are_counted(page):
    page.evaluate("Plotly.relayout('plot', {'yaxis.range': [-11, 11]}).then(() => null)")
    expect(page.locator("#tally")).to_contain_text("4 off the scale")
    page.get_by_label("Whole scale").check()
    expect(page.locator("#tally")).not_to_contain_text("off the scale")


def test_tables_sort_and_filter_and_a_link_opens_its_audit(page):
    table = page.locator("#numbers ~ div")
    numbers = table.locator("td.number:visible")
    table.get_by_role("button", name="n ↕", exact=True).click()
    expect(numbers).to_have_text(["-2", "3", "4", "5", "6", "7", "9", "10", "100", ""])
    table.locator("th.number button").click()
    expect(numbers).to_have_text(["100", "10", "9", "7", "6", "5", "4", "3", "-2", ""])
    for typed, left in (("muller", ["7"]), ("</script> %{y}", ["6"]), ("nothing", [])):
        table.get_by_role("searchbox").fill(typed)
        expect(numbers).to_have_text(left)
        expect(table.locator("output")).to_have_text(f"{len(left)} of 10 rows")
    page.locator("#study-table").get_by_role("link", name=HOSTILE).click()
    expect(page.locator("details details[open] h4")).to_be_visible()
    expect(page.locator("details details[open] h4")).to_have_text(HOSTILE)


def test_on_a_phone_a_tap_shows_the_point_and_isolates_its_study(chromium, path):
    with browser.visit(chromium, path, browser.PHONE) as page:
        page.touchscreen.tap(*hostile_marker(page))
        expect(page.locator("#card")).to_contain_text(REASON)
        expect(page.locator("#plot .point")).to_have_count(len(T_K))
        assert page.evaluate("document.documentElement.scrollWidth") == browser.PHONE["viewport"]["width"]
        page.locator("#back").tap()
        expect(page.locator("#tally")).to_contain_text("of 3 studies")


def test_brines_can_be_chosen_by_salt_and_set_against_ionic_strength(chromium, selection, tmp_path):
    points = selection.points.copy()
    first, second, *_ = points.index[points["study"] == HOSTILE]
    points.loc[first, ["m_Na", "m_Cl", "salt"]] = 2, 2, "NaCl"
    points.loc[second, ["m_Ca", "m_Cl", "salt"]] = 1, 2, "CaCl2"
    salty = workbench.predict("consensus", T_K[1], P_MPA, salts={"CaCl2": 1})["x_CO2"].item()
    (tmp_path / "index.html").write_bytes(written(replace(selection, points=points)).encode())
    with browser.visit(chromium, tmp_path / "index.html") as page:
        page.get_by_label("Against").select_option(label="Salinity")
        for water, strengths in (("Pure water", {0}), ("All brines", {2, 3}), ("CaCl₂", {3})):
            page.locator("[name=salt]").select_option(label=water)
            assert set(browser.traces(page)["accepted"]["x"]) == strengths
        deviation = 100 * (points.loc[second, "value"] / salty - 1)
        assert browser.traces(page)["accepted"]["y"] == pytest.approx([deviation], abs=0.006)
        page.mouse.move(*browser.place(page, "accepted", 0))
        expect(page.locator("#card")).to_contain_text("CaCl₂, ionic strength 3 mol/kg")
        page.get_by_label("Model").select_option(label="Diamond & Akinfiev")
        expect(page.locator("#tally")).to_contain_text("0 points of 0 studies. This model has no answer for 1 other")


def test_the_same_data_give_the_same_page(selection, path):
    assert written(selection).encode() == path.read_bytes()


def test_control_characters_and_missing_numbers_survive_as_json(selection):
    frozen = selection.points.assign(T_K=150.0, note="a\u202eb")
    data = explorer.data(replace(selection, points=frozen), explorer.parameter_sets())
    assert data["points"]["note"]["texts"] == ["a\\u202eb"]
    assert set(json.loads(json.dumps(data, allow_nan=False))["models"][0]["deviation"]) == {None}


def test_without_chromium_ci_fails_and_others_skip(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CI", raising=False)
    with pytest.raises(pytest.skip.Exception), browser.chromium():
        pass
    monkeypatch.setenv("CI", "true")
    with pytest.raises(AssertionError, match="CI must have Chromium"), browser.chromium():
        pass
