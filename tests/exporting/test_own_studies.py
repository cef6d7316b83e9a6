"""What an export hands on of the user's own studies. The tables here are made up."""

import json
import zipfile

import pandas as pd
import pytest

import workbench

TABLE = "T/K,P/MPa,x\n298.15,0.1,0.00059123\n303.15,0.1,0.00051234\n"
EXPORT = ["export", "crovetto", "-T", "25C", "-P", "0.1"]


def holding(folder, *words):
    """The names of the files in which any of these words stands."""

    def content(path):
        if path.suffix != ".xlsx":
            return path.read_bytes()
        with zipfile.ZipFile(path) as archive:
            return b"".join(map(archive.read, archive.namelist()))

    return {path.name for path in folder.iterdir() if any(word.encode() in content(path) for word in words)}


def test_stored_studies_are_named_and_can_be_left_out(write, folder, command):
    assert "own studies" not in command(*EXPORT, "--out", "before")[2]
    workbench.add_study(write(TABLE), study="secret", citation="Secret, in preparation")
    workbench.add_study(write("T/K,P/MPa,NaCl (mol/kg),x\n313.15,3,1,0.0088\n"), study="secret-brines")
    assert "warning: these files include your own studies: secret, secret-brines. " in command(*EXPORT)[2]
    assert holding(folder / "export", "ecret", "00059123") == {"measurements.csv", "references.bib"}

    assert "own studies" not in command(*EXPORT, "--omit-own-studies")[2]
    assert holding(folder / "export", "ecret", "00059123") == set()
    for name in ("measurements.csv", "references.bib", "parameters.json"):
        assert (folder / "export" / name).read_bytes() == (folder / "before" / name).read_bytes()


@pytest.mark.slow
def test_a_fit_is_exported_without_the_studies_that_it_holds(write, folder, command, monkeypatch):
    workbench.add_study(write(TABLE), study="secret-stored")
    rule = '[[rule]]\nstudy = "secret-stored"\nweight = 0.5\nreason = "A secret leak."\n'
    mine = write(f'format = 1\nextends = "crovetto1991"\n{rule}', "secret-weights.toml")
    added = [write(TABLE, "secret-added.csv"), write(TABLE, "harned1943.csv"), "li1971"]
    workbench.refit("crovetto", evaluation=mine, add=added, weights={"secret-added": 0.5}).save("fit")
    monkeypatch.setenv("CO2_WORKBENCH_HOME", "a-colleagues")

    said = command(*EXPORT, "--parameters", "fit", "--out", "whole")[2]
    assert "your own studies: harned1943, secret-added, secret-stored. " in said
    everywhere = {"parameters.json", "measurements.csv", "references.bib", "co2.phreeqc", "solubility.xlsx"}
    assert holding(folder / "whole", "secret", "00059123") == everywhere

    assert command(*EXPORT, "--parameters", "fit", "--omit-own-studies")[0] == 0
    assert holding(folder / "export", "secret", "00059123") == set()
    whole, shared = (json.loads((folder / name / "parameters.json").read_text()) for name in ("whole", "export"))
    assert (shared["values"], shared["uncertainty"]) == (whole["values"], whole["uncertainty"])
    assert "li1971" in set(pd.read_csv("export/measurements.csv")["study"])

    for out, flags, expected in (("named", [], {"co2.phreeqc"}), ("nameless", ["--omit-own-studies"], set())):
        said = command("export", "--parameters", "fit", "--format", "phreeqc", "--out", out, *flags)[2]
        assert ("these files name your own studies: harned1943, secret-added. " in said) == bool(expected)
        assert holding(folder / out, "secret") == expected
    said = command("export", "--parameters", "fit", "--format", "phreeqc", "--out", "whole", "--omit-own-studies")[2]
    assert "warning: whole also holds CREDITS.md, measurements.csv" in said
