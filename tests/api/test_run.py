"""The whole run, once: from a built wheel, outside the checkout, with no network, and with a simulated study added."""

import multiprocessing
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import browser
import pandas as pd
import pytest
from browser import HOSTILE
from hatchling.builders.wheel import WheelBuilder
from playwright.sync_api import expect
from simulated import laboratory

import workbench
from workbench import InputError
from workbench.api import running

ROOT = Path(__file__).parents[2]
OFFLINE = """
import socket, sys, workbench
def refuse(*arguments): raise OSError("the run must work offline")
socket.socket.connect = refuse
assert workbench.__file__.startswith(sys.argv.pop(1))
from workbench.cli.main import main
main()
"""


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    place = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(place), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(place / "site")
    laboratory(HOSTILE, factor=1.08, T=(313.15,)).to_csv(place / "simulated.csv", index=False)
    arguments = [sys.executable, "-c", OFFLINE, str(place / "site"), "run", "--add", "simulated.csv"]
    with (place / "printed.txt").open("wb") as printed:
        environment = os.environ | {"PYTHONPATH": str(place / "site")}
        subprocess.run(arguments, cwd=place, env=environment, stdout=printed, check=True)
    return place / "reports"


def test_the_committed_page_is_what_a_run_writes(report):
    text = running._readme({name: workbench.refit(name) for name in running._IN_README})
    number = r"-?\d+\.?\d*(?:e[-+]\d+)?"
    committed = (ROOT / "reports" / "README.md").read_text("utf-8")
    assert re.sub(number, "", text) == re.sub(number, "", committed), "run `make` and commit reports/"
    ours, theirs = (list(map(float, re.findall(number, page))) for page in (text, committed))
    assert ours == pytest.approx(theirs, rel=2e-3, abs=0.011)
    pictures = re.findall(r"\]\((.+?\.png)\)", (report / "README.md").read_text("utf-8"))
    assert len(pictures) == 10
    assert all((folder / name).stat().st_size > 10_000 for name in pictures for folder in (report, ROOT / "reports"))


def test_all_21_figures_are_written_three_ways(report):
    for paper, count in (("diamond2003", 7), ("spycher2002", 10), ("crovetto1991", 2), ("devisscher2013", 2)):
        for stem in (report / "figures" / f"{paper}-fig{number}" for number in range(1, count + 1)):
            assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
            assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
            assert len(pd.read_csv(stem.with_suffix(".csv"))) > 5


def test_the_page_is_small_holds_each_figure_once_and_its_links_lead_somewhere(report):
    assert (report / "index.html").stat().st_size < 10e6
    page = re.sub(r"(?s)<script.*?</script>", "", (report / "index.html").read_text("utf-8"))
    targets = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert all(target.startswith(("#", "data:")) for target in targets)
    assert {target[1:] for target in targets if target.startswith("#")} <= set(re.findall(r'id="([^"]+)"', page))
    pictures = [target for target in targets if target.startswith("data:image")]
    assert len(set(pictures)) == len(pictures) == len(list((report / "figures").glob("*.png")))


def test_the_findings_are_in_plain_words_and_follow_the_results(report):
    printed = " ".join((report.parent / "printed.txt").read_text("utf-8").split())
    assert float(re.match(r"Your data lie (\S+) % from the literature", printed)[1]) == pytest.approx(8, abs=1)
    assert f"{HOSTILE} lies" in printed
    assert "by Diamond & Akinfiev, Spycher et al. and Crovetto" in printed
    assert not re.search(r"x_CO2|y_H2O|\bmae\b|[a-z]\d{4}|diamond-akinfiev|\bnan\b", printed)


@pytest.mark.parametrize("screen", [browser.DESKTOP, browser.PHONE], ids=["desktop", "phone"])
def test_the_whole_page_works_in_a_browser(report, screen):
    with browser.chromium() as chromium, browser.visit(chromium, report / "index.html", screen) as page:
        assert page.locator(".finding").count() == page.locator(".finding > img").count() == 8
        assert page.locator(".finding img").first.bounding_box()["y"] < screen["viewport"]["height"]
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 500)")
        assert page.locator("#plot .point").count() > 1500
        assert "KCl" in page.locator("[name=salt] option").all_text_contents()

        page.get_by_label("Study").select_option(label=HOSTILE)
        page.mouse.move(*browser.place(page, "accepted", 0))
        expect(page.locator("#card")).to_contain_text("added by the user")
        page.get_by_role("link", name="Its audit").click()
        expect(page.locator("details details[open] summary")).to_contain_text(HOSTILE)

        page.locator("#studies ~ .filter input").first.fill("wiebe 1939")
        expect(page.locator("#study-table a:visible")).to_have_text(["Wiebe & Gaddy 1939"])
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == screen["viewport"]["width"]


def test_the_saved_parameters_can_be_used(report):
    table = workbench.predict(
        "spycher-pruess", 323.15, 10, parameters=report / "parameters/spycher-pruess.toml", interval=True
    )
    assert table["x_CO2_low"][0] < 0.019969 < table["x_CO2_high"][0]


def test_an_interrupted_run_leaves_the_previous_report_whole_and_stops_drawing(report, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    before = {path: path.read_bytes() for path in report.rglob("*") if path.is_file()}
    children = set(multiprocessing.active_children())
    monkeypatch.setattr(running.catalogue, "PAPERS", {"crovetto1991": running.catalogue.PAPERS["crovetto1991"]})
    monkeypatch.setattr(running, "Examination", interrupt)  # while the first figures are being drawn
    with pytest.raises(KeyboardInterrupt):
        workbench.run(out=report)
    assert {path: path.read_bytes() for path in report.rglob("*") if path.is_file()} == before
    assert set(multiprocessing.active_children()) <= children


def test_someone_elses_readme_is_not_overwritten(write, folder):
    write("My notes", "README.md")
    with pytest.raises(InputError, match="not written by the workbench"):
        workbench.run(out=folder)
