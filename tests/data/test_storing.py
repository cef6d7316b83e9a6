"""The tables here are made up."""

import shlex
import subprocess
import sys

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


def test_a_table_that_was_put_in_the_folder_and_is_no_study_is_kept(write, folder):
    write("my notes", "home/studies/lab.csv")
    write("my brines", "home/studies/lab.brines.csv")
    workbench.add_study(write("T/K,P/MPa,x\n313.15,3,0.0108\n"), replace=True)
    assert len(workbench.show_study("lab", brines=True).points) == 1
    workbench.add_study(write("T/K,P/MPa,x\n313.15,3,0.0109\n"), replace=True)
    backups = {path.name: path.read_text() for path in (folder / "home").rglob("*.bak")}
    assert backups == {"lab.csv.bak": "my notes", "lab.brines.csv.bak": "my brines"}


# For each id on stdin, it stores its one table and says whether it could.
ADDER = """
import sys, workbench
from workbench.data import storing
from workbench.reading.hints import NO_HINTS
table = workbench.read_table(sys.argv[1])
print(flush=True)
for line in sys.stdin:
    try:
        storing.store(table, sys.argv[1], NO_HINTS, line.strip(), sys.argv[1], replace=sys.argv[2] == "True")
        print("stored", flush=True)
    except workbench.InputError as error:
        print(error, flush=True)
"""


@pytest.mark.parametrize("replace", [False, True])
def test_two_processes_that_add_under_one_id_leave_one_whole_study(write, folder, replace):
    values = {"one.csv": 0.0108, "two.csv": 0.0109}
    for name, value in values.items():
        write(f"T/K,P/MPa,x\n313.15,3,{value}\n", name)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-c", ADDER, "one.csv", str(replace)], **pipes) as one,
        subprocess.Popen([sys.executable, "-c", ADDER, "two.csv", str(replace)], **pipes) as two,
    ):
        assert one.stdout.readline() == two.stdout.readline() == "\n"
        for turn in range(10):
            print(f"lab{turn}", file=one.stdin, flush=True)
            print(f"LAB{turn}", file=two.stdin, flush=True)
            answers = {"one.csv": one.stdout.readline(), "two.csv": two.stdout.readline()}
            (stored,) = (folder / "home/studies").glob(f"[lL][aA][bB]{turn}.toml")
            study = workbench.show_study(stored.stem)
            winner = study.about["citation"]
            assert answers.pop(winner) == "stored\n"
            assert answers.popitem()[1].startswith("stored" if replace else "there is already a study")
            assert study.points["value"].tolist() == [values[winner]]


def test_replacing_a_study_says_what_goes_and_keeps_an_edited_file(write, folder, command):
    table = "T/K,P/MPa,x\n298.15,0.1,0.00059\n"
    command("data", "add", write(table), "--id", "z")
    said = command("data", "add", write(table.replace("59", "60")), "--id", "z", "--replace")[2]
    assert "warning: z has lost its earlier points in pure water. It keeps its citation" in said
    assert not list(folder.rglob("*.bak"))
    stored = folder / "home" / "studies" / "z.csv"
    edited = stored.read_text().replace("0.0006", "0.00061")
    stored.write_text(edited)
    command("data", "add", write(table), "--id", "z", "--replace")
    assert [path.read_text() for path in folder.rglob("*.bak")] == [edited]
    assert "hides the bundled study" in command("data", "add", write(table), "--id", "wiebe1939", "--replace")[2]
