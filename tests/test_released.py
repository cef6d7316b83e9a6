"""What users stored with a release still opens, and what they called is still there."""

import inspect
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import typer
from numpy.testing import assert_allclose

import workbench
from workbench.cli.main import app
from workbench.data.selection import select

RELEASED = Path(__file__).parent / "released"
FORMAT_1 = RELEASED / "format1"


@pytest.mark.parametrize("path", sorted((FORMAT_1 / "parameters").glob("*.toml")), ids=lambda path: path.stem)
def test_fitted_parameters_open_with_their_intervals(path):
    model = tomllib.loads(path.read_text("utf-8"))["model"]
    row = workbench.predict(model, 298.15, 0.1045, parameters=path, interval=True).iloc[0]
    # The solubility under 1 atm of CO2, which every source puts near 6.1e-4.
    assert row["x_CO2"] == pytest.approx(6.1e-4, rel=0.03)
    assert row["x_CO2_low"] < row["x_CO2"] < row["x_CO2_high"]


def test_a_stored_study_and_evaluation_open_whole(monkeypatch):
    monkeypatch.setenv("CO2_WORKBENCH_HOME", str(FORMAT_1))
    study = workbench.show_study("my-lab")
    assert study.about["citation"] == "Rumpf et al. 1994, four rows"
    assert study.points["note"].tolist() == ["first row", "", "", ""]
    assert_allclose(55.508 / (1 / study.points["value"] - 1), [0.196, 0.299, 0.581, 0.871], rtol=1e-4)
    fit = workbench.refit("diamond-akinfiev", evaluation=FORMAT_1 / "evaluation.toml")
    assert fit.points.query("study == 'my-lab'")["weight"].tolist() == [0.25, 2, 0.5, 0]
    assert fit.counts["anchors"] == 3


def test_a_study_opens_with_the_options_that_read_it(monkeypatch):
    monkeypatch.setenv("CO2_WORKBENCH_HOME", str(RELEASED / "format1-reading"))
    study = workbench.show_study("my-table")
    assert_allclose(study.points[["T_K", "P_MPa"]], [[323.15, 2.533125], [323.15, 5.06625]])
    options = {key: value for key, value in study.about["reading"].items() if key != "file"}
    again = workbench.read_table(RELEASED / "format1-reading/studies/originals/my-table.txt", **options)
    assert_allclose(again["value"], study.points["value"])


def test_a_fit_with_its_request_predicts_what_it_did_and_brings_its_data():
    saved, model = RELEASED / "format1-fitting" / "diamond-akinfiev.toml", "diamond-akinfiev"
    then = pd.read_csv(saved.with_name("predicted.csv"))
    now = workbench.predict(
        model, then["T_K"], then["P_MPa"], parameters=saved, interval=True, prediction_interval=True
    )
    assert_allclose(now[then.filter(like="x_CO2").columns], then.filter(like="x_CO2"), rtol=1e-6)
    assert now["status"].tolist() == then["status"].tolist()
    again = workbench.refit(model, repeat=saved)
    assert (again.points["study"] == "my-lab").sum() == 4
    assert again.parameters.loc["b", "value"] == 11.5
    assert again.to_dict()["repeat"] == {"reproduced": True, "amended": False, "changed_data": [], "moved": []}


def flags(command, name):
    yield [name, *(flag for option in command.params for flag in option.opts if flag.startswith("-"))]
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{name}/{word}")


def interface():
    """Each function with its arguments, and each command with its flags."""
    for name in workbench.__all__:
        if inspect.isfunction(function := getattr(workbench, name)):
            yield [f"workbench.{name}", *inspect.signature(function).parameters]
    yield from flags(typer.main.get_command(app), "co2-workbench")


def test_no_released_argument_or_flag_is_gone():
    now = {name: set(options) for name, *options in interface()}
    lines = (line for path in RELEASED.glob("interface*.txt") for line in path.read_text("utf-8").splitlines())
    for name, *options in map(str.split, lines):
        assert set(options) <= now[name], name


def test_the_earlier_default_of_consensus_predicts_what_it_did():
    then = pd.read_csv(RELEASED / "format1-brines" / "water-100c-predicted.csv")
    now = workbench.predict(
        "consensus", then["T_K"], then["P_MPa"], parameters="water-100c", interval=True, prediction_interval=True
    )
    assert_allclose(now.select_dtypes(float), then.select_dtypes(float), rtol=1e-6)
    assert now["status"].tolist() == then["status"].tolist()


def test_a_fit_to_stored_brines_predicts_what_it_did_and_its_files_open(monkeypatch):
    folder = RELEASED / "format1-brines"
    then = pd.read_csv(folder / "predicted.csv")
    options = {"salts": then.filter(regex="^m_(?!CO2)"), "interval": True, "prediction_interval": True}
    now = workbench.predict("consensus", then["T_K"], then["P_MPa"], parameters=folder / "consensus.toml", **options)
    assert_allclose(now.select_dtypes(float), then.select_dtypes(float), rtol=1e-6)
    assert now["status"].tolist() == then["status"].tolist()
    monkeypatch.setenv("CO2_WORKBENCH_HOME", str(folder))
    points = select(folder / "evaluation.toml", brines=True).points.query("study == 'my-brines'")
    assert points.groupby("salt")["weight"].agg(list).to_dict() == {"NaCl": [0.5] * 3, "none": [1, 1]}


def test_studies_and_a_fit_open_with_the_layout_that_read_them(monkeypatch, write):
    folder = RELEASED / "format1-layouts"
    saved, then = folder / "diamond-akinfiev.toml", pd.read_csv(folder / "predicted.csv")
    now = workbench.predict("diamond-akinfiev", then["T_K"], then["P_MPa"], parameters=saved, interval=True)
    assert_allclose(now.filter(like="x_CO2"), then.filter(like="x_CO2"), rtol=1e-6)
    monkeypatch.setenv("CO2_WORKBENCH_HOME", str(folder))
    studies = [workbench.show_study(name) for name in ("rig-a", "rig-b")]
    original, layout = (
        folder / "studies/originals" / studies[1].about["reading"][key] for key in ("original", "layout")
    )
    embedded = write(tomllib.loads(saved.read_text("utf-8"))["request"]["carried"][0]["layout"], "embedded.toml")
    for one in (layout, embedded):
        again = workbench.read_table(original, layout=one)
        assert_allclose(
            again[["T_K", "value"]], pd.concat(study.points for study in studies)[["T_K", "value"]], rtol=1e-5
        )


def test_earlier_output_is_still_known_by_its_record(folder):
    shutil.copytree(RELEASED / "format1-layouts" / "export", folder / "out")
    workbench.export("duan-sun", format="phreeqc", out="out")
    assert [path.name for path in (folder / "out").glob("co2*")] == ["co2.phreeqc"]
    assert "duan-sun" in (folder / "out" / "co2.phreeqc").read_text("utf-8")
