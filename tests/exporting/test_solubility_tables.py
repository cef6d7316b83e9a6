"""The SPE11 and GEOS formats, and what all formats refuse."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench import prediction

# From the benchmark's own script: C, Pa, y_H2O and x_CO2.
SPE11 = [(20, 1e7, 2.874207e-3, 2.602636e-2), (50, 1e7, 4.243358e-3, 2.006258e-2), (50, 3e7, 7.511372e-3, 2.474372e-2)]


@pytest.mark.parametrize("model", [[], ["spycher-pruess"]])
def test_spe11_has_the_benchmarks_numbers(model, command, folder):
    _, _, said = command("export", *model, "--format", "spe11", "-T", "50,20C", "-P", "10,30")
    assert "with the set spe11" in said
    lines = (folder / "export" / "solubilities.csv").read_text("utf-8").splitlines()
    assert lines[-5] == "# temperature [°C], phase pressure [Pa],   y_H2O [mol/mol],   x_CO2 [mol/mol]"
    assert_allclose(np.loadtxt(lines, delimiter=",")[[0, 2, 3]], SPE11, rtol=1e-6)


def test_spe11_keeps_a_set_that_is_named(command, folder):
    _, _, said = command("export", "spycher-pruess", "--parameters=journal", "--format=spe11", "-T20C", "-P10")
    assert "other numbers" in said
    x = np.loadtxt(folder / "export" / "solubilities.csv", delimiter=",", encoding="utf-8")[3]
    assert SPE11[0][3] / x == pytest.approx(0.984, abs=0.001)


def read_geos(folder):
    """As GEOS does: each function by way of the files that it names, with the first axis fastest."""
    found = {}
    for function in ElementTree.parse(folder / "solubility.xml").iter("TableFunction"):
        P, t = (np.loadtxt(folder / name.strip()) for name in function.get("coordinateFiles").strip("{}").split(","))
        found[function.get("name")] = np.loadtxt(folder / function.get("voxelFile")).reshape(t.size, P.size)
    return t, P, found


def test_geos_has_celsius_pascals_and_molalities(folder):
    workbench.export("spycher-pruess", parameters="spe11", format="geos", T_K=[323.15, 293.15], P_MPa=[30, 10, 5, 10])
    t, P, tables = read_geos(folder / "export")
    assert (t.tolist(), P.tolist()) == ([20, 50], [5e6, 1e7, 3e7])
    *_, y, x = np.transpose(SPE11)
    assert_allclose(tables["co2Solubility"][[0, 1, 1], [1, 1, 2]], x / (1 - x) / 0.0180153, rtol=1e-4)
    assert_allclose(tables["waterVaporization"][[0, 1, 1], [1, 1, 2]], y / (1 - y) / 0.04401, rtol=1e-4)


@pytest.mark.parametrize("model", ["consensus", "duan-sun"])
def test_the_heading_has_the_attributes_that_make_geos_use_the_tables(model, command, folder):
    _, _, said = command("export", model, "--format=geos", "-T", "40,50C", "-P", "5,10")
    text = (folder / "export" / "solubility.xml").read_text("utf-8")
    pasted = " ".join(re.findall(r'^ +(\w+=".*")$', text, re.MULTILINE))
    assert ElementTree.fromstring(f"<Fluid {pasted}/>").attrib == {
        "solubilityModel": "Tables",
        "solubilityTableNames": "{ " + ", ".join(read_geos(folder / "export")[2]) + " }",
    }
    assert "before August 2025" in text
    assert 'solubilityModel="Tables"' in said


def test_geos_takes_any_one_brine(folder):
    salts = {"NaCl": 0.8, "KCl": 0.1, "CaCl2": 0.2, "MgCl2": 0.1, "Na2SO4": 0.1}
    workbench.export("duan-sun", format="geos", T_K=[333.15, 340], P_MPa=[10, 20], salts=salts)
    # From a separate implementation of the model.
    assert read_geos(folder / "export")[2]["co2Solubility"][0, 0] == pytest.approx(0.73756, rel=1e-3)
    with pytest.raises(workbench.InputError, match="one brine"):
        workbench.export("duan-sun", format="geos", salts={"NaCl": [1, 2]})


@pytest.mark.parametrize("model", prediction.MODELS)
def test_every_model_has_a_whole_default_table(model, folder):
    record = prediction.find(model)
    workbench.export(model, parameters=record.wide_set, format="geos")
    *_, tables = read_geos(folder / "export")
    assert len(tables) == len(record.quantities)
    assert all((table > 0).all() for table in tables.values())


def test_doubts_are_in_the_file_and_on_stderr(command, folder):
    _, _, said = command("export", "spycher-pruess", "--format=geos", "-T", "5,20,120C", "-P", "5.7,10")
    for doubt in ("metastable at 2 of the 6 states, within 5 C", "extrapolated at 2", "condenses CO2 early"):
        assert doubt in said
        assert doubt in (folder / "export" / "solubility.xml").read_text("utf-8")


def test_the_file_says_what_is_wrong_with_a_brine(folder):
    workbench.export("duan-sun", format="geos", T_K=[300, 310], P_MPa=[5, 10], salts={"NaCl": 8})
    assert "past saturation" in (folder / "export" / "solubility.xml").read_text("utf-8")
    assert read_geos(folder / "export")[2]


def test_a_users_text_stays_in_the_comment(write, folder):
    own = prediction.load_parameters("spycher-pruess").model_copy(update={"source": "a --> <b/>\nEND" + " long" * 40})
    options = {"parameters": write(own.to_toml(), "own.toml"), "T_K": 330, "P_MPa": [5, 6]}
    workbench.export("spycher-pruess", format="geos", **options)
    assert [child.tag for child in ElementTree.parse(folder / "export" / "solubility.xml").getroot()] == ["Functions"]
    lines = workbench.export("spycher-pruess", format="opm", **options)[0].read_text("utf-8").splitlines()
    assert all(line.startswith("-- ") and len(line) <= 132 for line in lines[: lines.index("DENSITY")])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--format eclipse", "Known: opm, geos, spe11, phreeqc"),
        ("--format geos --field", "--field is for --format opm"),
        ("--field", "--field is for --format opm"),
        ("--format geos -T 50,120C -P 0.1,1", "no liquid water at 1 of the 4 states (120 C and 0.1 MPa)"),
        ("duan-sun --format spe11", "predict only one"),
        ("crovetto --parameters kd --format geos -P 1:2000:0.001", "a table may have"),
        ("--format opm", "one temperature"),
        ("--format opm -T 40,50C", "one temperature"),
        ("--format opm -T 50C -P 10", "2 to 2000 pressures"),
        ("--format opm -T 150C -P 0.1,10", "no liquid water"),
        ("--format opm -T 50C --salt CaCl2=1", "NaCl only"),
        ("--format opm -T 50C --salt Na=1 --salt Cl=2", "NaCl only"),
        ("spycher-pruess --format opm -T 50C --salt NaCl=1", "pure water"),
        ("--format spe11 --salt NaCl=1", "takes no salt"),
        ("--format phreeqc --salt NaCl=1", "takes no salt"),
        ("crovetto --format opm -T 150C", "leaves no table"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(arguments, cause, command, folder):
    status, _, said = command("export", *arguments.split())
    assert status == 2
    assert cause in said
    assert not (folder / "export").exists()
