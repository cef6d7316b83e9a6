"""What a saved figure is like, in either style."""

import os
import re
import subprocess
import sys
import xml.etree.ElementTree as ET

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import workbench
from workbench.plotting import drawing
from workbench.plotting.chart import Chart

SETTINGS = {
    "font.family": "serif",
    "font.size": 20,
    "axes.grid": True,
    "axes.facecolor": "yellow",
    "lines.markersize": 12,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "figure.dpi": 50,
    "pdf.compression": 0,
    "svg.fonttype": "path",
    "text.usetex": True,
}
DRAW = """
from workbench.plotting import drawing, styles
from workbench.plotting.chart import Chart
chart = Chart("A title", "A note", panel_inches=(3, 1.5))
chart.panel("", "across", "up").add("line", "a curve", [1, 2, 3], [1, 4, 9], marker="o")
saved = {
    f"{style}-{name}": content
    for style in styles.STYLES
    for name, content in drawing.render_all({"a": chart}, style=style, kinds=styles.FORMATS).items()
}
"""


def drawn():
    exec(DRAW, scope := {})
    return scope["saved"]


def texts(svg):
    return [element.text for element in ET.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_a_users_settings_change_no_byte_and_are_left_as_they_were():
    usual = drawn()
    with mpl.style.context(["ggplot", SETTINGS]):
        assert drawn() == usual
        assert mpl.rcParams["font.size"] == 20


def test_nor_does_a_matplotlibrc_in_another_process(write, folder):
    write("".join(f"{key}: {value}\n" for key, value in SETTINGS.items()), "matplotlibrc")
    save = "import matplotlib\nassert matplotlib.rcParams['axes.grid']\nfor n in saved: open(n, 'wb').write(saved[n])"
    subprocess.run([sys.executable, "-c", DRAW + save], check=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    for name, content in drawn().items():
        assert (folder / name).read_bytes() == content, name


def test_the_paper_style_moves_the_title_and_note_to_a_caption(command, folder):
    options = ("--style", "paper", "--format", "svg", "--format", "pdf", "--out", "out")
    assert command("figures", "devisscher2013", *options)[0] == 0
    written = {path.suffix: path.read_bytes() for path in (folder / "out").glob("*fig2.*")}
    assert set(written) == {".svg", ".pdf", ".csv", ".txt"}
    assert re.match(r"De Visscher & Conejo, Fig\. 2: .* Debye-Hückel's", written[".txt"].decode())
    words = " ".join(texts(written[".svg"]))
    assert "Partial pressure of CO₂ (bar)" in words
    assert not re.search("Fig|Debye", words)
    assert b"/FontFile2" in written[".pdf"]  # TrueType, and not Type 3's drawings of letters
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", written[".pdf"])[1]) * 25.4 / 72 == pytest.approx(90)


@pytest.mark.parametrize(("option", "known"), [("--style", "paper"), ("--format", "svg")])
def test_an_unknown_choice_is_refused_with_the_known_ones(command, folder, option, known):
    status, _, said = command("figures", option, "eps")
    assert (status, known in said, list(folder.iterdir())) == (2, True, [])


@pytest.mark.parametrize(
    ("paper", "number", "mm"), [("diamond2003", 1, 90), ("spycher2002", 4, 190), ("crovetto1991", 1, 190)]
)
def test_a_printed_figure_is_legible_and_nothing_runs_into_anything(paper, number, mm):
    figure = workbench.figure(paper, number).plot("paper")
    with figure.style.applied():
        FigureCanvasAgg(figure).draw()
    width, height = 25.4 * figure.get_size_inches()
    assert width == pytest.approx(mm)
    assert height <= 220.001
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7
    labels = [label for axes in figure.axes for label in (axes.xaxis.label, axes.yaxis.label) if label.get_text()]
    assert len(labels) == len({label.get_text() for label in labels})
    boxes = [item.get_window_extent() for item in (*labels, *figure.axes, *figure.legends)]
    for place, box in enumerate(boxes):
        assert box.count_overlaps(boxes[:place]) == 0
        assert np.all(box.min >= 0)
        assert np.all(box.max <= figure.bbox.max)


def test_legends_cite_and_tables_keep_the_ids_and_a_users_name_is_text():
    chart, own = Chart("A test"), "<b>$a_1$ & co"
    panel = chart.panel("", "x", "y")
    for study in ("wiebe1939", own):
        panel.add("study", study, 1, 1)
    shown = texts(drawing.render_all({"a": chart}, kinds=("svg",))["a.svg"])
    assert {"Wiebe & Gaddy 1939", own} <= set(shown)
    assert chart.table()["series"].tolist() == ["wiebe1939", own]


def test_tick_labels_go_only_where_the_neighbour_has_the_same_range():
    chart = Chart("A test", columns=3)
    for top in (1, 1, 2):
        chart.panel("", "x", "y", ylim=(0, top))
    assert [bool(axes.get_yticklabels()) for axes in drawing.draw(chart).axes] == [True, False, True]
