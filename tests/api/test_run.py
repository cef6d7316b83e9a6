"""The whole run, from a built wheel, outside the checkout and with no network."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from hatchling.builders.wheel import WheelBuilder

import workbench
from workbench import InputError
from workbench.report import pages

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
    arguments = [sys.executable, "-c", OFFLINE, str(place / "site"), "run"]
    subprocess.run(arguments, cwd=place, env=os.environ | {"PYTHONPATH": str(place / "site")}, check=True)
    return place / "reports"


def test_the_committed_page_is_what_a_run_writes(report):
    text = (report / "README.md").read_text("utf-8")
    number = r"-?\d+\.?\d*(?:e[-+]\d+)?"
    committed = (ROOT / "reports" / "README.md").read_text("utf-8")
    assert re.sub(number, "", text) == re.sub(number, "", committed), "run `make` and commit reports/"
    ours, theirs = (list(map(float, re.findall(number, page))) for page in (text, committed))
    assert ours == pytest.approx(theirs, rel=2e-3, abs=0.011)
    pictures = re.findall(r"\]\((.+?\.png)\)", text)
    assert len(pictures) == 10
    assert all((folder / name).stat().st_size > 10_000 for name in pictures for folder in (report, ROOT / "reports"))


def test_all_21_figures_are_written_three_ways(report):
    for paper, count in (("diamond2003", 7), ("spycher2002", 10), ("crovetto1991", 2), ("devisscher2013", 2)):
        for stem in (report / "figures" / f"{paper}-fig{number}" for number in range(1, count + 1)):
            assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
            assert stem.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
            assert len(pd.read_csv(stem.with_suffix(".csv"))) > 5


def test_the_page_is_self_contained_and_its_links_lead_somewhere(report):
    page = (report / "index.html").read_text("utf-8")
    targets = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert all(target.startswith(("#", "data:")) for target in targets)
    assert {target[1:] for target in targets if target.startswith("#")} <= set(re.findall(r'id="([^"]+)"', page))
    sigma = workbench.refit("diamond-akinfiev").statistics.loc["sigma_corrected_percent", "fitted"]
    assert f"to {sigma:.2f}\N{NO-BREAK SPACE}%" in page.partition('id="parameters"')[0]


def test_the_saved_parameters_can_be_used(report):
    table = workbench.predict(
        "spycher-pruess", 323.15, 10, parameters=report / "parameters/spycher-pruess.toml", interval=True
    )
    assert table["x_CO2_low"][0] < 0.019969 < table["x_CO2_high"][0]


def test_an_interrupted_run_leaves_the_previous_report_whole(report, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    before = {path: path.read_bytes() for path in report.rglob("*") if path.is_file()}
    monkeypatch.setattr(pages, "index", interrupt)  # the last step before writing
    with pytest.raises(KeyboardInterrupt):
        workbench.run(out=report, seed=1)
    assert {path: path.read_bytes() for path in report.rglob("*") if path.is_file()} == before


def test_someone_elses_readme_is_not_overwritten(write, folder):
    write("My notes", "README.md")
    with pytest.raises(InputError, match="not written by the workbench"):
        workbench.run(out=folder)
