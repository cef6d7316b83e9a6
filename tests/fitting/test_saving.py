"""A saved fit holds its whole request."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from simulated import laboratory

import workbench
from workbench import InputError
from workbench.data import studies

EARLY = Path(__file__).parents[1] / "released" / "format1"
MODEL = "diamond-akinfiev"
SWAPPED = {"teng1997": 1, "wiebe1939": 0}


def kinds(figure):
    """For each study, whether it is drawn as accepted, rejected or both."""
    return figure.table.groupby("series")["kind"].agg(set).to_dict()


def test_a_fit_is_repeated_from_its_file_alone(folder, write, monkeypatch):
    workbench.add_study(laboratory("kept", seed=1), citation="Simulated & stored")
    rule = '[[rule]]\nstudy = "kept"\nweight = 2\n'
    table = laboratory('a "new", lab', factor=1.03).assign(note='=1+1 """ \\')
    fit = workbench.refit(
        MODEL,
        evaluation=write(f'format = 1\nextends = "diamond2003"\n{rule}', "mine.toml"),
        add=write(table.assign(u=0.01 * table["x_CO2"]).to_csv(index=False)),
        weights={**SWAPPED, "anchors": 3},
        T_K=(280, 370),
        form="order2",
        parameters="wide-range",
        fix={"r_22": 0},
        free="xi",
        reject_rounds=1,
        use_uncertainties=True,
        resamples=20,
        seed=7,
    )
    saved = fit.save("out").rename("alone.toml")
    for name in ("mine.toml", "lab.csv"):
        Path(name).unlink()
    monkeypatch.setenv("CO2_WORKBENCH_HOME", str(folder / "another machine"))
    again = workbench.refit(MODEL, repeat=saved)
    assert again.to_dict()["repeat"] == {"reproduced": True, "amended": False, "changed_data": [], "moved": []}
    assert again.save("again").read_text("utf-8") == saved.read_text("utf-8")
    workbench.export(MODEL, parameters=saved, out="export", T_K=300, P_MPa=5)
    assert "Simulated \\& stored" in Path("export/references.bib").read_text("utf-8")


def test_other_options_amend_the_request(folder):
    saved = workbench.refit(MODEL, only=["wiebe1939", "wiebe1940"], fix={"b": 11.5}, weights={"wiebe1940": 2}).save("a")
    new = laboratory()
    amended = workbench.refit(MODEL, repeat=saved, free="b", add=new, P_MPa=(0, 40), resamples=0)
    chosen = ["wiebe1939", "wiebe1940", "simulated"]
    direct = workbench.refit(MODEL, only=chosen, weights={"wiebe1940": 2}, add=new, P_MPa=(0, 40), resamples=0)
    pd.testing.assert_frame_equal(amended.parameters, direct.parameters)
    assert "Your options or parameters amended" in " ".join(repr(amended).split())
    other_form = workbench.refit("crovetto", repeat=workbench.refit("crovetto"), form="KD")
    pd.testing.assert_frame_equal(other_form.parameters, workbench.refit("crovetto", form="KD").parameters)


def test_changed_data_are_named_to_the_point(folder, monkeypatch, capsys):
    saved = workbench.refit(MODEL).save("fit")
    monkeypatch.setattr(studies, "BUNDLED", shutil.copytree(studies.BUNDLED, folder / "later release"))
    path = studies.BUNDLED / "king1992.csv"
    lines = path.read_text("utf-8").splitlines(keepends=True)
    path.write_text("".join([*lines[:3], lines[4], *lines[4:]]), "utf-8")
    (studies.BUNDLED / "muller1988.csv").unlink()
    found = workbench.refit(MODEL, repeat=saved).to_dict()["repeat"]
    assert not found["reproduced"]
    king, muller = found["changed_data"]
    assert king.startswith("king1992 has changed")
    assert "former point 3 is gone" in king
    assert muller.startswith("muller1988 has changed since the fit: it had 98 points and has 0")
    capsys.readouterr()
    workbench.figure("diamond2003", 3, parameters=saved)
    assert "king1992 has changed" in capsys.readouterr().err


@pytest.fixture(scope="module")
def swapped(tmp_path_factory):
    fit = workbench.refit(MODEL, weights=SWAPPED, add=laboratory(), resamples=0)
    return fit, fit.save(tmp_path_factory.mktemp("swapped"))


def test_figures_take_the_weights_and_data_of_the_fit(swapped):
    for parameters in swapped:
        drawn = kinds(workbench.figure("diamond2003", 2, parameters=parameters))
        assert [drawn[name] for name in ("teng1997", "wiebe1939", "simulated")] == [{"study"}, {"rejected"}, {"study"}]
    told = kinds(workbench.figure("diamond2003", 2, parameters=swapped[1], evaluation="diamond2003", add=laboratory()))
    assert [told[name] for name in ("teng1997", "wiebe1939", "simulated")] == [{"rejected"}, {"study"}, {"study"}]


def test_figures_grey_what_the_fit_rejected_at_two_sigma():
    fit = workbench.refit("spycher-pruess", reject_rounds=1)
    at_75 = fit.rejections.query("abs(T_K - 348.15) < 1")
    usual, ours = (workbench.figure("spycher2002", 6, parameters=p).table for p in (None, fit))
    grey = [((t["kind"] == "rejected") & t["panel"].str.startswith("75")).sum() for t in (usual, ours)]
    assert grey[1] - grey[0] == len(at_75) > 0


def test_each_form_of_crovetto_brings_its_own_weights():
    fits = [
        workbench.refit("crovetto", weights={"bohr1899": 0}),
        workbench.refit("crovetto", form="T13", only=["ellis1963"]),
    ]
    assert kinds(workbench.figure("crovetto1991", 1, parameters=fits))["bohr1899"] == {"rejected"}
    hot = workbench.figure("crovetto1991", 2, parameters=fits).table
    assert set(hot.loc[hot["panel"] == "(a) T*(1/3), Peng-Robinson", "series"]) == {"ellis1963"}


def test_an_audit_takes_the_weights_and_data_of_the_fit(swapped):
    audit = workbench.audit(parameters=swapped[1].parent)
    weights = audit.studies.query("quantity == 'x_CO2'").set_index("study")["weight"]
    assert weights[["teng1997", "wiebe1939", "simulated"]].tolist() == [1, 0, 1]
    dropped = audit.influence.set_index("study").loc["simulated", "parameters"]
    assert dropped == pytest.approx(swapped[0].parameters["before"].to_dict(), rel=1e-5)


def test_an_export_has_the_weights_and_data_of_the_fit(swapped, folder):
    workbench.export(MODEL, parameters=swapped[1], out="out", T_K=300, P_MPa=5)
    table = pd.read_csv("out/measurements.csv")
    assert_allclose(table["fit_weight"].dropna(), swapped[0].points["weight"])
    assert_allclose(workbench.read_table("out/measurements.csv")["value"], table["value"])
    assert len(table) == len(workbench.measurements()) + 15


@pytest.mark.parametrize(("model", "later"), [(MODEL, {"malinin1975": 0}), ("spycher-pruess", None)])
def test_a_file_of_the_first_release_is_repeated_from_what_it_recorded(model, later):
    found = workbench.refit(model, repeat=EARLY / "parameters" / f"{model}.toml", weights=later).to_dict()["repeat"]
    assert (found["moved"], found["changed_data"]) == ([], [])


@pytest.mark.parametrize(("model", "then", "now"), [(MODEL, 218, 225), ("crovetto", 79, 109)])
def test_an_early_file_is_told_that_the_literature_has_grown(model, then, now):
    found = workbench.refit(model, repeat=EARLY / "parameters" / f"{model}.toml").to_dict()["repeat"]
    assert not found["reproduced"]
    assert f"it used {then} points, and this one {now}" in found["changed_data"][0]


def test_an_early_file_asks_for_the_data_that_it_only_names(folder, capsys):
    saved = EARLY / "parameters" / "diamond-akinfiev-with-added.toml"
    with pytest.raises(InputError, match=r"added data my-lab.*Give --add"):
        workbench.refit(MODEL, repeat=saved)
    again = workbench.refit(MODEL, repeat=saved, add=EARLY / "studies" / "my-lab.csv", weights={"malinin1975": 0})
    assert again.to_dict()["repeat"]["moved"] == []
    workbench.export(MODEL, parameters=saved, out="out", T_K=300, P_MPa=5)
    said = capsys.readouterr().err
    assert "they are left out" in said
    assert "counts the anchors in its range" in said
    assert pd.read_csv("out/measurements.csv").query("study == 'bamberger2000'")["fit_weight"].max() == 0.5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x_CO2,298.15,", "x_CO2,hot,", "carried 1 points"),
        ("quantity,T_K,", "what,T_K,", "columns must be"),
        ("seed = 0", "seed = -1", "from 0 up"),
        ("[request.fix]", "[request.fix]\nnone = 1", "no parameter 'none'"),
    ],
)
def test_a_damaged_request_is_refused(swapped, write, old, new, message):
    text = swapped[1].read_text("utf-8")
    assert old in text
    with pytest.raises(InputError, match=message):
        workbench.refit(MODEL, repeat=write(text.replace(old, new), "damaged.toml"))
