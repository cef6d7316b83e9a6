"""The tables here are made up."""

import shlex

import pytest

import workbench

TABLE = "lab,Temp,x\nA,40,0.0108\nB,60,0.0078\n"


def test_the_options_are_recorded_and_read_the_original_again(write, command, folder):
    options = ["--column", "Temp=t [C]", "--where", "lab=A", "--given", "P=3 MPa"]
    assert command("data", "add", write(TABLE), *options)[0] == 0
    study = workbench.show_study("lab")
    assert study.about["reading"] == {
        "file": "lab.csv",
        "columns": {"Temp": "t [C]"},
        "where": {"lab": ("A",)},
        "given": {"P": "3 MPa"},
    }
    recorded = shlex.split(repr(study).partition("reading: ")[2].partition("\n")[0])
    printed = command("data", "read", folder / "home/studies/originals" / recorded[0], *recorded[1:])[1]
    assert printed.splitlines()[1:] == ["lab,x_CO2,313.15,3,0.0108,,,,5e-05"]

    workbench.add_study(write("T/K,P/MPa,x\n313.15,3,0.0108\n"), replace=True)
    assert workbench.show_study("lab").about["reading"] == {"file": "lab.csv"}


@pytest.mark.parametrize("name", ["CON", "aux", "Nul", "com1", "LPT9", "prn."])
def test_a_name_that_windows_cannot_store_is_refused(write, folder, name):
    with pytest.raises(workbench.InputError, match="Windows"):
        workbench.add_study(write("T/K,P/MPa,x\n313.15,3,0.0108\n"), study=name)
    assert not (folder / "home").exists()


def test_a_stored_study_opens_whatever_its_name_and_notes(write):
    workbench.add_study(write("T/K,P/MPa,x,note\n313.15,3,0.0108,see the run in NaCl\n"), study="3m-NaCl-blank")
    assert len(workbench.show_study("3m-NaCl-blank").points) == 1


def test_a_study_put_in_the_folder_by_hand_is_asked_no_questions(write, folder):
    (folder / "home/studies").mkdir(parents=True)
    write('format = 1\ncitation = "Made up"\n', "home/studies/methane-lab.toml")
    write("T/K,P/MPa,x,Gas,c\n313.15,3,0.0108,bottle 7,5\n", "home/studies/methane-lab.csv")
    assert len(workbench.show_study("methane-lab").points) == 1


def test_a_tilde_is_the_home_folder(write, folder, monkeypatch, command):
    home = folder / "me"
    home.mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("CO2_WORKBENCH_HOME", "~/store")
    write("T/K,P/MPa,x\n313.15,3,0.0108\n", "me/lab.csv")
    write('format = 1\nextends = "crovetto1991"\n', "me/mine.toml")
    assert workbench.add_study("~/lab.csv") == [home / "store/studies/lab.toml"]
    assert command("refit", "crovetto", "--evaluation=~/mine.toml", "--out=~/fit")[0] == 0
    assert len(workbench.predict("crovetto", 298.15, 0.1, parameters="~/fit")) == 1
    assert not (folder / "~").exists()
