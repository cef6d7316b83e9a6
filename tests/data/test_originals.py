"""The copies that `data add` keeps. The tables here are made up."""

import shutil
from pathlib import Path

import pytest

import workbench

THREE = "study,T/K,P/MPa,x\na,313.15,3,0.0108\nb,313.15,3,0.0109\nc,313.15,3,0.0110\n"
ONE = "T/K,P/MPa,x\n313.15,3,0.0107\n"


@pytest.fixture
def copies(folder):
    return lambda: {path.name: path.read_text() for path in (folder / "home/studies/originals").iterdir()}


@pytest.fixture
def original(folder):
    """The text of the file to which `data show` points."""

    def original(study):
        shown = repr(workbench.show_study(study)).partition("original: ")[2].split()[0]
        return (folder / "home/studies" / shown).read_text()

    return original


def test_the_studies_of_one_file_share_its_copy_and_its_layout(write, folder, copies, original):
    workbench.read_table(write(THREE, "all.csv"), draft="rig.toml")
    workbench.add_study("all.csv", layout="rig.toml")
    assert set(copies()) == {"all.csv", "all.layout.toml"}
    for study in "abc":
        assert original(study) == THREE
        layout = folder / "home/studies/originals" / workbench.show_study(study).about["reading"]["layout"]
        assert len(workbench.read_table("all.csv", layout=layout)) == 3


def test_so_do_studies_that_are_added_from_it_one_by_one(write, copies, original):
    for study in "abc":
        workbench.add_study(write(THREE), where={"study": study})
    assert (len(copies()), original("c")) == (1, THREE)


def test_a_copy_stays_until_the_last_study_that_has_it_is_replaced(write, copies, original):
    workbench.add_study(write(THREE, "a.csv"))
    for study in "ab":
        workbench.add_study(write(ONE), study=study, replace=True)
        assert (original(study), original("c")) == (ONE, THREE)
    workbench.add_study(write(ONE), study="c", replace=True)
    assert list(copies().values()) == [ONE]


def test_a_study_that_is_replaced_gives_up_its_copy_and_its_layout(write, copies):
    workbench.read_table(write(ONE), draft="rig.toml")
    workbench.add_study("lab.csv", layout="rig.toml")
    workbench.add_study(write(ONE + "313.15,3,0.0108\n"), replace=True)
    assert copies() == {"lab.csv": ONE + "313.15,3,0.0108\n"}


def test_a_new_study_takes_no_name_that_is_in_use(write, copies, original):
    workbench.add_study(write(THREE, "Lab.csv"))
    write("my notes", "home/studies/originals/lab-2.csv")
    workbench.add_study(write(ONE, "next.csv"), study="lab")
    assert copies() == {"Lab.csv": THREE, "lab-2.csv": "my notes", "lab-3.csv": ONE}
    assert original("lab") == ONE


def test_a_study_that_cannot_be_read_keeps_every_copy(write, copies):
    workbench.add_study(write(THREE, "all.csv"))
    write("not TOML", "home/studies/c.toml")
    for study in "ab":
        workbench.add_study(write(ONE), study=study, replace=True)
    assert copies()["all.csv"] == THREE


def test_a_study_cannot_name_a_file_outside_for_removal(write, folder):
    mine = write("mine", "thesis.txt")
    write('format = 1\ncitation = "x"\n[reading]\noriginal = "../../../thesis.txt"\n', "home/studies/lab.toml")
    (folder / "home/studies/originals").mkdir()
    workbench.add_study(write(ONE), replace=True)
    assert mine.read_text() == "mine"


def test_a_released_study_shows_its_copy_and_is_backed_up_since_it_has_no_record(write, folder, copies, original):
    shutil.copytree(Path(__file__).parents[1] / "released/format1-reading", folder / "home")
    earlier = original("my-table")
    assert earlier == copies()["my-table.txt"]
    workbench.add_study(write(ONE), study="my-table", replace=True)
    assert copies() == {"my-table.csv": ONE, "my-table.txt.bak": earlier}
