"""The plotted numbers, against the models and the printed values."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench.data import studies
from workbench.plotting import drawing, markers
from workbench.plotting.chart import Chart


def series(paper, number, name, panel="", **options):
    table = workbench.figure(paper, number, **options).table
    found = table[(table["series"] == name) & table["panel"].str.startswith(panel)]
    assert len(found)
    return found


def solubility(t, P, model="diamond-akinfiev", **options):
    return 100 * workbench.predict(model, np.asarray(t) + 273.15, P, **options)["x_CO2"].to_numpy()


def test_diamond_1_and_3_show_the_invariant_points_and_the_counts():
    assert_allclose(series("diamond2003", 1, "Q₂")[["x", "y"]], [[9.93, 4.49]])
    assert len(series("diamond2003", 3, "accepted (225)", "(a)")) == 225


def test_diamond_2_shows_each_point_once_with_its_deviation():
    table = workbench.figure("diamond2003", 2).table
    assert table["kind"].value_counts()[["study", "rejected"]].tolist() == [225, 121]
    points = workbench.show_study("muller1988").points.query("quantity == 'x_CO2' and T_K < 374")
    expected = 100 * (solubility(100, points["P_MPa"]) / (100 * points["value"]) - 1)
    assert_allclose(table.query("series == 'muller1988'")["y"], expected)


def test_diamond_4_starts_at_the_sigma_of_the_given_parameters():
    fit = workbench.refit("diamond-akinfiev")
    for parameters, column in ((None, "published"), (fit, "fitted")):
        sigma = series("diamond2003", 4, "corrected model", parameters=parameters)["y"].iloc[0]
        assert sigma == pytest.approx(fit.statistics.loc["sigma_corrected_percent", column])


def test_diamond_5_to_7_lie_on_the_model():
    isopleth = series("diamond2003", 5, "2.5")
    assert_allclose(solubility(isopleth["x"], isopleth["y"]), 2.5, rtol=1e-3)
    isobar = series("diamond2003", 6, "10", parameters="basic")
    assert_allclose(isobar["y"], solubility(isobar["x"], 10, parameters="basic"))
    assert isobar.query("kind == 'metastable'")["x"].max() == pytest.approx(10.5, abs=0.3)
    isotherm = series("diamond2003", 7, "50")
    assert_allclose(isotherm["y"], solubility(50, isotherm["x"]))


def test_spycher_1_to_3():
    assert_allclose(series("spycher2002", 1, "injection: 25 °C/km, 160 bar/km").iloc[0][["x", "y"]].tolist(), [35, 128])
    assert_allclose(series("spycher2002", 2, "UCEP")[["x", "y"]], [[31.48, 74.11]])
    assert_allclose(series("spycher2002", 3, "three phases")["y"], 64.03, atol=0.03)


@pytest.mark.parametrize(
    ("number", "panel", "study", "bar", "printed"),
    [
        (4, "15 °C, y", "king1992", 76, 2.35),
        (5, "25 °C, x", "wiebe1940", 76, 2.444),
        (6, "50 °C, y", "wiebe1941", 101.3, 4.49),
        (10, "110 °C, y", "takenouchi1964", 100, 44),
    ],
)
def test_spycher_isotherms_show_appendix_a_and_the_model(number, panel, study, bar, printed):
    table = workbench.figure("spycher2002", number).table.query("panel == @panel")
    points, line = table.query("series == @study"), table.query("series == 'model'")
    assert points.loc[(points["x"] - bar).abs().idxmin(), "y"] == pytest.approx(printed, rel=1e-3)
    model = workbench.predict("spycher-pruess", float(panel.split()[0]) + 273.15, line["x"] / 10, parameters="preprint")
    assert_allclose(line["y"], 100 * model["x_CO2"] if panel.endswith("x") else 1000 * model["y_H2O"])


def test_spycher_7_cuts_equal_areas():
    ends, loop = series("spycher2002", 7, "equal areas: liquid and gas coexist"), series("spycher2002", 7, "15 °C")
    volume = np.linspace(*ends["x"], 4000)
    assert np.interp(volume, loop["x"], loop["y"]).mean() == pytest.approx(ends["y"].iloc[0], abs=0.03)


@pytest.mark.parametrize(("number", "tolerance"), [(8, 0.01), (9, 0.05)])  # as the paper states
def test_spycher_8_and_9_follow_the_reference(number, tolerance):
    both = series("spycher2002", number, "340 K").round({"x": 6}).pivot(index="x", columns="kind", values="y").dropna()
    assert len(both) > 50
    assert_allclose(both["line"], both["markers"], rtol=tolerance)


def test_crovetto_figures():
    table = workbench.figure("crovetto1991", 1).table
    assert table["panel"].str[:3].value_counts().sort_index().tolist() == [147, 109, 27]
    assert not {"kritschewsky1935", "zawisza1981"} & set(table["series"])  # her group B
    two = table[table["panel"].str.startswith("(c)")]["y"]
    assert np.sqrt((two**2).sum() / 24) == pytest.approx(0.0057, abs=5e-5)  # her standard deviation
    assert series("crovetto1991", 2, "anchors from P3")["y"].iloc[-1] == pytest.approx(8.393 - 8.415, abs=1.5e-3)


def test_devisscher_figures():
    assert series("devisscher2013", 1, "carroll1991")["y"].item() == pytest.approx(-19.43, abs=0.005)
    fit = workbench.refit("crovetto")
    ours = series("devisscher2013", 1, "crovetto (refitted)", parameters=fit)["y"].item()
    assert ours == pytest.approx(fit.statistics.loc["enthalpy_kJ_mol", "fitted"])
    water, rock = (series("devisscher2013", 2, name)["y"].iloc[-1] for name in ("pure water", "limestone suspension"))
    assert rock / water == pytest.approx(1.03, abs=0.005)


def test_every_figure_draws_under_another_evaluation(write):
    path = write('format = 1\n[[rule]]\nstudy = "king1992"\nweight = 1\n', "one.toml")
    assert len(workbench.figures(evaluation=path, out="out")) == 63


def test_points_off_the_scale_are_counted_and_the_bytes_are_stable():
    chart = Chart("A test")
    chart.panel("", "x", "y", ylim=(0, 1)).add("study", "_$a", [1, 2, 3], [0.5, 2, 3])
    figure = drawing.draw(chart)
    assert figure.axes[0].get_title("right") == "2 off the scale"
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_$a"]
    assert drawing.render_all({"a": chart}, ["a"]) == drawing.render_all({"a": chart}, ["a"])


def test_no_two_bundled_studies_share_a_marker():
    held = [path.stem for path in studies.BUNDLED.glob("*.csv")]
    assert len({tuple(markers.marker(study).values()) for study in held}) == len(held) > 90


@pytest.mark.parametrize(("paper", "number"), [("diamond2003", 2), ("spycher2002", 6), ("crovetto1991", 1)])
def test_the_studies_of_a_figure_differ_even_in_grey(paper, number):
    drawn = workbench.figure(paper, number).table.query("kind in ('study', 'rejected')")["series"].unique()
    assert len({tuple(markers.marker(study, rejected=True).values()) for study in drawn}) == len(drawn) > 10


def test_the_counts_under_diamond_2_add_up_to_the_papers_520():
    figure = workbench.figure("diamond2003", 2)
    note = " ".join(figure.plot().texts[1].get_text().split())
    counted, held, missing, others, drawn = map(int, re.findall(r"\d+", note)[:5])
    assert held + missing == counted == 520
    assert held + others == drawn == figure.table["kind"].isin(["study", "rejected"]).sum()


@pytest.mark.parametrize(("paper", "number", "count"), [("diamond2003", 6, 4), ("spycher2002", 1, 3)])
def test_each_phase_boundary_in_view_is_named(paper, number, count):
    legend = workbench.figure(paper, number).plot().legends[0]
    assert sum("–water–" in text.get_text() or "CO₂–vapour" in text.get_text() for text in legend.get_texts()) == count
