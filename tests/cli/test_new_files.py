"""Files that the user goes on to edit never take the place of another. The table is made up."""

import pytest

import workbench
from workbench.data import writing

TABLE = "T/K,P/MPa,x\n313.15,3,0.0108\n"


@pytest.mark.parametrize(
    "words", [["data", "read", "absent.csv", "--draft"], ["audit", "--add=absent.csv", "--suggest"]]
)
def test_a_name_that_is_taken_is_refused_before_any_work(write, command, words):
    mine = write("my edits", "mine.toml")
    assert command(*words, "mine.toml") == (
        2,
        "",
        "error: mine.toml exists, and may hold your edits. Name a new file\n",
    )
    assert mine.read_text() == "my edits"
    assert "absent.csv" in command(*words, "new.toml")[2]


def test_a_draft_goes_to_the_home_folder_once(write, folder, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(folder / "me"))
    workbench.read_table(write(TABLE), draft="~/rig.toml")
    assert len(workbench.read_table("lab.csv", layout=folder / "me/rig.toml")) == 1
    with pytest.raises(workbench.InputError, match="exists"):
        workbench.read_table("lab.csv", draft="~/rig.toml")


def test_a_file_that_appears_during_the_work_is_kept(write):
    path = writing.new_path("mine.toml")
    write("my edits", "mine.toml")
    with pytest.raises(workbench.InputError, match="exists"):
        writing.write_new(path, "ours")
    assert path.read_text() == "my edits"
