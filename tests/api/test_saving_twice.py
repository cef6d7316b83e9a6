"""A second result in a folder that is in use. The added table is made up."""

import shutil
from pathlib import Path

import pytest

import workbench
from workbench.api import running
from workbench.data import writing

GRID = {"T_K": [313.15, 323.15], "P_MPa": [5, 10]}


def names(folder):
    return {path.name for path in folder.glob("[!.]*")}


def test_an_export_keeps_the_users_files_and_replaces_its_own(write, folder, command):
    write("@book{mine}", "references.bib")
    write("my data", "measurements.csv")
    status, printed, said = command("export", "crovetto", "--out", ".", "-T", "25C", "-P", "0.1")
    assert status == 0 and "references.bib" in printed.split()
    assert "kept as references.bib.bak" in said and "kept as measurements.csv.bak" in said
    before = names(folder)
    assert ".bak" not in command("export", "crovetto", "--out", ".", "-T", "30C", "-P", "0.1")[2]
    assert names(folder) == before
    assert (folder / "references.bib.bak").read_text() == "@book{mine}"
    assert (folder / "measurements.csv.bak").read_text() == "my data"


@pytest.mark.parametrize(("format", "wet"), [("opm", "pvt_vapoil.inc"), ("geos", "waterVaporization.txt")])
def test_a_model_without_water_in_the_gas_removes_that_table(folder, format, wet):
    grid = GRID | {"T_K": 323.15} if format == "opm" else GRID
    workbench.export("spycher-pruess", format=format, **grid)
    assert wet in names(folder / "export")
    written = workbench.export("diamond-akinfiev", format=format, **grid)
    assert names(folder / "export") == {path.name for path in written} - {wet}


@pytest.mark.slow
def test_a_second_refit_removes_the_audit_of_the_first_and_nothing_of_another_model(write, folder):
    table = write("T/K,P/MPa,x\n298.15,0.1,0.00059\n303.15,0.1,0.00051\n")
    workbench.refit("diamond-akinfiev", add=table).save("fit")
    first = names(folder / "fit")
    audit = {"diamond-akinfiev-audit.tex", "diamond-akinfiev-audit.md"}
    assert audit < first
    workbench.refit("crovetto").save("fit")
    both = names(folder / "fit")
    assert first < both
    workbench.refit("diamond-akinfiev").save("fit")
    assert names(folder / "fit") == both - audit


def test_a_run_in_a_fresh_clone_knows_the_committed_files_as_its_own(folder):
    for name in (*running._SUMMARY, writing.TRACKED_RECORD):
        shutil.copy(Path(__file__).parents[2] / "reports" / name, folder)
    drawn_elsewhere = dict.fromkeys(running._SUMMARY, "other bytes")
    writing.save(folder, "run", drawn_elsewhere, tracked=running._SUMMARY)
    assert names(folder) == set(running._SUMMARY), "run `make` and commit reports/"
