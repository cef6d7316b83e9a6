"""The SPE11 and GEOS formats, and what all formats refuse."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from numpy.testing import assert_allclose
from scipy.interpolate import RegularGridInterpolator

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


def interpolated(folder, name, t, MPa):
    """Linearly, and with an error outside the table, as GEOS does by default."""
    temperatures, pressures, tables = read_geos(folder)
    return RegularGridInterpolator((temperatures, pressures), tables[name])((t, 1e6 * np.asarray(MPa)))


def boiling_Pa(t):
    return PropsSI("P", "T", np.asarray(t) + 273.15, "Q", 0, "Water")


@pytest.mark.parametrize("model", prediction.MODELS)
def test_every_models_default_table_has_the_surface_state(model, folder):
    record = prediction.find(model)
    workbench.export(model, parameters=record.wide_set, format="geos")
    t, P, tables = read_geos(folder / "export")
    assert len(tables) == len(record.quantities)
    assert all((table[boiling_Pa(t)[:, None] < P] > 0).all() for table in tables.values())
    x = workbench.predict(model, 288.71, 0.101325, parameters=record.wide_set)["x_CO2"].item()
    assert interpolated(folder / "export", "co2Solubility", 15.56, 0.101325) == pytest.approx(55.508 * x, rel=0.005)
    assert "surface" not in (folder / "export" / "solubility.xml").read_text("utf-8")


@pytest.mark.parametrize(
    ("model", "m_NaCl"),
    [(model, m) for model, record in prediction.MODELS.items() for m in ((0, 0.5, 6) if record.salt_terms else (0,))],
)
def test_one_table_covers_the_surface_and_a_hot_reservoir(model, m_NaCl, folder):
    options = {"parameters": prediction.find(model).wide_set, "salts": {"NaCl": m_NaCl}}
    workbench.export(model, format="geos", T_K=np.arange(15, 181, 5) + 273.15, **options)
    t, P, tables = read_geos(folder / "export")
    saturation = P / boiling_Pa(t)[:, None]
    for table in tables.values():
        assert (table[saturation < 0.7] == 0).all()  # 6 mol/kg lowers the vapour pressure by a quarter
        assert (table[saturation > 1.1] > 0).all()
        assert table.max() < 205  # nine moles of water to one of CO2
    # Along the boiling line, at the surface, and in the reservoir.
    line = np.linspace(101, 179, 40)
    t, MPa = np.r_[line, 15.56, 172], np.r_[1.15e-6 * boiling_Pa(line), 0.101325, 27]
    wanted = workbench.predict(model, t + 273.15, MPa, **options)["m_CO2"]
    assert_allclose(interpolated(folder / "export", "co2Solubility", t, MPa), wanted, rtol=0.005, atol=0.005)


def test_the_water_in_shallow_gas_survives_interpolation(folder):
    workbench.export(format="geos")
    MPa = np.geomspace(0.1, 4, 50)
    y = workbench.predict("consensus", 305.65, MPa)["y_H2O"]
    assert_allclose(interpolated(folder / "export", "waterVaporization", 32.5, MPa), y / (1 - y) / 0.04401, rtol=0.04)


def test_values_that_are_not_the_models_are_named_in_the_file_and_on_stderr(command, folder):
    _, _, said = command("export", "--format=geos", "-T", "15,99,150C", "-P", "0.1,10")
    heading = " ".join((folder / "export" / "solubility.xml").read_text("utf-8").split())
    for text in (said, heading):
        assert "water boils at 1 of the 6 states, within 150 C and 0.1 MPa. The tables hold zero" in text
        assert "nearly boils at 1 of the 6 states, within 99 C and 0.1 MPa" in text
    assert_allclose(read_geos(folder / "export")[2]["waterVaporization"][1:, 0], [9 / 0.04401, 0], rtol=1e-4)


@pytest.mark.parametrize(
    ("T", "P", "advice"),
    [
        ("40,150C", "0.1,10", "let -T include 15C and 20C"),
        ("10,150C", "1,10", "let -P include 0.1 and 0.2"),
        ("5,10C", "1,10", "let -T include 15C and 20C, and -P include 0.1 and 0.2"),
    ],
)
def test_a_table_without_the_surface_state_says_how_to_add_it(T, P, advice, command, folder):
    _, _, said = command("export", "--format=geos", "-T", T, "-P", P)
    assert f"{advice}\n" in said
    assert "leave out the usual surface state" in (folder / "export" / "solubility.xml").read_text("utf-8")
    status, _, said = command("export", "--format=geos", "-T", f"15,20,{T}", "-P", f"0.1,0.2,{P}")
    assert status == 0
    assert "surface" not in said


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
        ("--format spe11 -T 50,120C -P 0.1,1", "no liquid water at 1 of the 4 states (120 C and 0.1 MPa)"),
        ("--format geos -T 150,200C -P 0.1,0.2", "no liquid water at 4 of the 4 states"),
        ("--format geos -T 50,400C -P 1,10", "at 2 of the 4 states (400 C"),
        ("spycher-pruess --format geos -T 50,300C -P 1,50", "the model has no answer at 1 of the 4 states"),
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
