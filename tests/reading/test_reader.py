"""The tables here are made up."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from unchecked import without_the_physical_check

from workbench import InputError, read_table
from workbench.data import files

CLEAN = "T/K,P/MPa,x_CO2\n298.15,1.5,0.0085\n323.15,10.25,0.0201\n"
EXPECTED = [[298.15, 1.5, 0.0085], [323.15, 10.25, 0.0201]]


def numbers(table):
    return table[["T_K", "P_MPa", "value"]].to_numpy()


def one(header, value, T="T/K", kelvin=298.15, P="P/MPa", pressure=1.0):
    return read_table(pd.DataFrame({T: [kelvin], P: [pressure], header: [value]})).iloc[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(write, encoding, newline):
    text = "study;t [°C];P/bar;100 x\nMüller;25;15;0,85\nMüller;50;102,5;2,01\n".replace("\n", newline)
    table = read_table(write(text, encoding=encoding))
    assert_allclose(numbers(table), EXPECTED)
    assert set(table["study"]) == {"Müller"}


def test_a_stray_byte_does_not_spoil_utf_8(write):
    table = read_table(write("t [°C],P/MPa,x,note\n25,1.5,0.0085,caf".encode() + b"\xe9\n"))
    assert table[["T_K", "note"]].to_numpy().tolist() == [[298.15, "café"]]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.upper(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", " "),
        CLEAN.replace("\n", ",,\n\n"),
        "Table 3. Solubility at 2 temperatures, 1999\n\n" + CLEAN + "a Uncertainties are u(T) = 0.1 K, u(P) = 2 %\n",
        '# a "comment, 1, 2\n' + CLEAN + "#300.5,2,0.01\nMean,5.9,0.0143\n",
        "Temperature,Pressure,x\nK,MPa,-\n298.15,1.5,0.0085\n323.15,10.25,0.0201\n",
        "T (K)   P (MPa)   x(CO₂)\n-----   ---   ---\n298.15   1.5   8.5e-3\n323.15   10.25   2.01×10⁻²\nSee Table 1\n",
        "| T/K | P/MPa | 10³x |\n|---|---|---|\n| 298.15 | 1.5 | 8.5* |\n| 323.15 | 10.25 | 20.1(3) |\n",
        "T,T unit,P,P unit,solubility,unit\n25,C,15,bar,0.85,mol%\n323.15,kelvin,10.25,MPa,0.0201,mole fraction\n",
        "P/MPa,x at 25 °C,x (323.15 K)\n1.5,0.0085,\n10.25,-,0.0201\n",
        "P/MPa,x\nT = 298.15 K\n1.5,0.0085\nT = 50 °C\n10.25,0.0201\n",
        "Table 2c. CO2 at (298.15 ± 0.05) K\nP/MPa,x\n1.5,0.0085\nRuns at 50 °C; u(T) = 0.1 °C\n10.25,0.0201\n",
        "T/K,t/°C,P/MPa,P/atm,x,m [mol/kg]\n298.15,25,1.5,14.8,0.0085,0.476\n323.15,50,10.25,101.2,0.0201,1.139\n",
        "T/K,P/MPa,x,K-value,calibration,equilibrium h,i\n298.15,1.5,0.0085,117,a,5,1\n323.15,10.25,0.0201,50\n",
        "T/K,P/MPa,x_H2O\n298.15,1.5,0.9915\nT/K,P/MPa,x_H2O\n323.15,10.25,0.9799\n",
        'T/K,P/Pa,x_CO2 [ppm]\n298.15,"1,500,000",8500\n323.15,10 250 000,20100\n',
    ],
)
def test_layouts_read_like_the_clean_table(write, text):
    assert_allclose(numbers(read_table(write(text))), EXPECTED)


def test_a_temperature_printed_once_per_block(write, capsys):
    table = read_table(write("T/K,P/MPa,x\n300,1,0.005\n,2,0.01\n320,1,0.003\n,2,0.006\n"))
    assert table["T_K"].tolist() == [300, 300, 320, 320]
    assert "repeat the value above" in capsys.readouterr().err


def test_workbooks(folder):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("data")
    for row in (
        ["A title"],
        [],
        [None, "T/K", "P/MPa", "x_CO2 [mol %]"],
        [None, 298.15, 1.5, 0.0085],
        [None, 323.15, "10.25", 2.01],
    ):
        sheet.append(row)
    sheet["D4"].number_format = "0.00%"
    book.save("lab.xlsx")
    assert_allclose(numbers(read_table("lab.xlsx")), EXPECTED)
    book.copy_worksheet(sheet)
    book.save("lab.xlsx")
    with pytest.raises(InputError, match="--sheet"):
        read_table("lab.xlsx")
    assert_allclose(numbers(read_table("lab.xlsx", sheet="data")), EXPECTED)


@without_the_physical_check
@given(st.floats(1e-5, 0.05))
def test_one_point_on_every_basis_gives_one_answer(x):
    molality = x / (1 - x) / 0.0180153
    grams = 44.0098 * molality
    bases = {
        "x_CO2 [mol %]": 100 * x,
        "x [‰]": 1e3 * x,
        "x (ppm)": 1e6 * x,
        "x·10^4": 1e4 * x,
        "molality": molality,
        "1000 molality": 1000 * molality,
        "m / mol·kg⁻¹": molality,
        "CO2 (mmol/kg)": 1e3 * molality,
        "Solubility_mol_per_kg": molality,
        "m_CO2_mol_kg": molality,
        "Mole fraction of CO2 in the liquid phase": x,
        "x(CO2), aqueous phase [mol %]": 100 * x,
        "solubility [mol/kg solution]": molality / (1 + grams / 1000),
        "Solubility (mass %)": 100 * grams / (1000 + grams),
        "w [%]": 100 * grams / (1000 + grams),
        "solubility, g/100 g H2O": grams / 10,
        "S [cm³(STP)/g]": 22.2605 * molality,
    }
    assert_allclose([one(header, value)["value"] for header, value in bases.items()], x, rtol=1e-9)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Bunsen coefficient", 0.7565),  # Markham & Kobe
        ("Ostwald coefficient", 0.8207),  # Shedlovsky & MacInnes
        ("Henry constant [MPa]", 164.95),
        ("kH (bar kg/mol)", 29.72),
        ("KH [mol/(kg atm)]", 0.0341),
    ],
)
def test_coefficients_give_the_solubility_under_one_atmosphere(header, value):
    row = one(header, value, P="pCO2/atm")
    assert row["value"] == pytest.approx(6.11e-4, rel=6e-3)
    assert read_table(pd.DataFrame({"T/K": [298.15], header: [value]})).iloc[0].equals(row)


@pytest.mark.parametrize(
    "header", ["Mole fraction of water in gas", "x(H2O) in CO2", "y_w, CO2-rich phase", "water content (mol/mol)"]
)
def test_water_in_co2_is_not_taken_for_its_solubility(header):
    assert one(header, 0.003)[["quantity", "value"]].tolist() == ["y_H2O", 0.003]


@pytest.mark.parametrize(
    ("header", "value", "MPa"),
    [
        ("Pressure (psia)", 14.6959488, 0.101325),
        ("P [psig]", 14.6959488, 0.20265),
        ("gauge pressure/kPa", 100, 0.201325),
        ("p, mmHg", 760, 0.101325),
        ("P (kgf/cm²)", 10, 0.980665),
        ("P/10^5 Pa", 2, 0.2),
        ("P/mbar", 1000, 0.1),
        ("partial pressure in bar", 1, 0.10317),
    ],
)
def test_pressure_units_and_kinds(header, value, MPa):
    assert one("x", 0.001, P=header, pressure=value)["P_MPa"] == pytest.approx(MPa, rel=1e-5)


@given(st.floats(260, 600))
def test_temperature_units(T):
    written = {"T_K": T, "t [°C]": T - 273.15, "Temp (deg F)": 1.8 * T - 459.67, "θ/℃": T - 273.15}
    assert_allclose([one("x", 0.01, T=header, kelvin=value)["T_K"] for header, value in written.items()], T)


def test_uncertainty_and_rounding_follow_their_value(write):
    table = read_table(
        write("T/K,P/MPa,m [mol/kg],u(m),100 y_H2O,u(y) [%]\n300,5,1.00,0.02,0.20,5\n300,6,1.1,,0.25 ,\n")
    )
    assert table["quantity"].tolist() == ["x_CO2", "y_H2O"] * 2
    assert_allclose(table["uncertainty"], [0.02 * 55.508 / 56.508**2, 1e-4, np.nan, np.nan], rtol=1e-4)
    assert table["rounding"][1] == pytest.approx(5e-5)
    assert read_table(write("T/K,P/MPa,x\n300,5,0.020 ± 0.001\n"))["uncertainty"][0] == pytest.approx(0.001)


@pytest.mark.parametrize(
    "text",
    [
        "m [mol/kg],x,u(x)\n300,5,1.133,0.0200,0.001",
        "x,m [mol/kg],u(m)\n300,5,0.0200,1.133,0.0578",
        "x,m [mol/kg],u(x),u(m)\n300,5,0.0200,1.133,0.001,0.0578",
        "x,m [mol/kg],u\n300,5,0.0200,1.133,0.0578",
    ],
)
def test_an_uncertainty_keeps_its_unit_where_a_value_is_printed_twice(write, text):
    assert read_table(write("T/K,P/MPa," + text))["uncertainty"].tolist() == [pytest.approx(0.001, rel=1e-3)]


@given(st.text(st.characters(exclude_categories=["C", "Z"]), min_size=1, max_size=12))
def test_the_long_table_reads_back_with_its_text(tmp_path_factory, text):
    table = read_table(pd.DataFrame({"T/K": [300.0], "P/MPa": 1.5, "molality": 0.45})).assign(
        note=f"={text}", study="a"
    )
    path = tmp_path_factory.mktemp("long") / "long.csv"
    path.write_text(files.as_csv(table), encoding="utf-8")
    assert "'=" in path.read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(read_table(path), table, rtol=1e-8)


def test_hints_name_what_the_file_does_not(write):
    path = write("P\t25C\t50C\n15\t0.85\n102.5\t\t2.01\n")
    with pytest.raises(InputError, match="--isotherms"):
        read_table(path)
    with pytest.raises(InputError, match="column 'P': no known unit"):
        read_table(path, isotherms="x [mol %]")
    assert_allclose(numbers(read_table(path, isotherms="x [mol %]", columns={"p": "P/bar"})), EXPECTED)


@pytest.mark.parametrize("header", ["Pressure", "pCO2", "gauge pressure"])
def test_the_suggested_option_keeps_the_meaning_of_the_column(write, header):
    path = write(f"T/K,{header},x\n300,1.0,0.0005\n")
    with pytest.raises(InputError) as refusal:
        read_table(path)
    meaning = str(refusal.value).partition(f"'{header}=")[2].partition("'")[0].replace("UNIT", "bar")
    assert (
        read_table(path, columns={header: meaning})["P_MPa"][0] == one("x", 1e-3, kelvin=300, P=f"{header}/bar").P_MPa
    )


def test_brine_and_hydrate_rows_are_never_solubilities(write, capsys):
    text = "T/K,P/MPa,x,NaCl [mol/kg],phases\n300,5,0.02,0,Lw-V\n300,5,0.016,1.0,Lw-V\n275,5,0.016,0.0,H-Lw\n"
    assert read_table(write(text))["co2_phase"].tolist() == ["gas", "none"]
    said = capsys.readouterr().err
    assert "rows 3 are brines" in said
    assert "rows 4 have hydrate" in said


@pytest.mark.parametrize(
    ("header", "pure", "brine"),
    [
        ("solvent", "Degassed deionised water.", "1 m KCl"),
        ("System", "CO2 + H2O", "CO2+H2O+NaCl"),
        ("comment", "salt-free", "in 2 m CaCl₂"),
        ("sample", "0 m NaCl", "1.0 m NaCl"),
        ("run", "NaCl = 0", "NaCl = 0.5"),
        ("m_s/(mol/kg)", "0", "1"),
        ("I (mol/kg)", "0.0", "0.5"),
        ("Na+ (mol/kg)", "0", "1"),
        ("m(KNO3)", "-", "1"),
        ("MolalityLiCl", "0", "1"),
        ("ConcNaHCO3", "0", "1"),
    ],
)
def test_brines_are_recognised_however_a_table_names_them(write, capsys, header, pure, brine):
    path = write(f"T/K,P/MPa,x,{header}\n300,5,0.02,{pure}\n300,5,0.016,{brine}\n")
    assert read_table(path)["value"].tolist() == [0.02]
    assert "rows 3 are brines" in capsys.readouterr().err
    assert len(read_table(path, columns={header: "ignore"})) == 2


@pytest.mark.parametrize(
    ("text", "phase"),
    [
        ("Lw-H", "none"),
        ("hydrate + water only", "none"),
        ("in equilibrium with CO2 hydrate", "none"),
        ("H-Lw-V", ""),
        ("hydrate + water + gas", ""),
        ("metastable in the hydrate field", ""),
    ],
)
def test_hydrate_is_recognised_in_any_column_of_text(write, text, phase):
    assert read_table(write(f"T/K,P/MPa,x,region\n275,5,0.016,{text}\n"))["co2_phase"].tolist() == [phase]


@pytest.mark.parametrize("text", ["CO2 in pure water and in NaCl brines\n" + CLEAN, CLEAN + "See Table 4 for NaCl\n"])
def test_a_passing_mention_of_salt_is_a_warning(write, capsys, text):
    assert_allclose(numbers(read_table(write(text))), EXPECTED)
    assert "speaks of a salt" in capsys.readouterr().err


def test_a_phase_that_co2_cannot_have_is_not_used(write, capsys):
    assert read_table(write("T/K,P/MPa,x,phase\n285,3,0.02,liquid\n"))["co2_phase"][0] == ""
    assert "cannot be in the stated phase" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows"),
        ("300,1,0.01\n", "no header"),
        ("T,P/MPa,x\n300,1,0.01\n", "column 'T': no known unit"),
        ("T/K,P/MPa,solubility [ppm]\n300,1,100\n", "no known unit of solubility"),
        ("T/K,P/MPa,solubility [mL/g]\n300,1,7\n", "no known unit of solubility"),
        ("T/K,P/MPa,Gravimetric CO2 solubility [mol/kg]\n300,1,0.3\n", "'gravimetric' is not understood"),
        ("T/K,P/MPa,density\n300,1,0.99\n", "no solubility column"),
        ("T/K,P/MPa,x,molality\n300,1,0.00500,0.300\n", "all give the solubility, and do not agree"),
        ("T/K,P/MPa,x,molality\n300,1,0.005,\n300,2,,0.55\n", "do not agree"),
        ("T/K,t/C,P/MPa,x\n300,25,1,0.005\n", "all give the temperature, and do not agree"),
        ("T/K,P/MPa,x,x_CO2\n300,1,0.005,0.005\n", "all give the solubility"),
        ("T/K,x\n300,0.005\n", "no pressure column"),
        ("At 298, 323 K\nP/MPa,x\n1,0.005\n", "no single temperature stated above row 3"),
        ("P/MPa,x\nT = 298 K\n1,0.005\nAt 40 °C or 50 °C\n1,0.004\n", "no single temperature stated above row 5"),
        ("T/K,P/MPa,molality,u(x)\n300,1,0.3,0.0001\n", "unclear"),
        ("CO2 in 1 mol/kg NaCl\n" + CLEAN, "row 1.*speaks of a salt"),
        ("CO2 in water in the presence of hydrate\n" + CLEAN, "row 1.*speaks of hydrate"),
        (CLEAN + "300,1,O.01\n", "row 4, column 'x_CO2': 'O.01' is not a number"),
        (CLEAN + "#DIV/0!,1,0.01\n", "row 4, column 'T/K'"),
        (CLEAN + "300,1,0.01²\n", "row 4"),
        (CLEAN + ",1,0.01\n", "row 4, column 'T/K'"),
        (CLEAN + "300,1,5,0,01\n", "row 4: 5 cells under 3 headers"),
        (CLEAN + '300,"1,013",0.01\n', "decimal mark or a thousands"),
        (CLEAN + "25,1,0.01\n", "row 4: the temperature"),
        (CLEAN + "300,1,2.1\n", "row 4.*impossible"),
        (CLEAN + "300,1,-0.01\n", "row 4.*impossible"),
        (CLEAN + "C,bar,-\n300,1,0.01\n", "row 4: the units change"),
        ('T/K,P/MPa,x,note\n300,1,0.01,"\n300,2,0.02,a\n300,3,0.03,"\n', "row 2: a quotation mark"),
        ("T/K,P/MPa,y\n300,1,0.996\n", "state the unit and component"),
        ("T/K,P/MPa,x [%],u [%]\n300,1,0.5,2\n", "unclear"),
        ("T/K,P/MPa,x,NaCl\n300,1,0.004,1\n", "brines"),
    ],
)
def test_bad_tables_name_the_cause(write, text, message):
    with pytest.raises(InputError, match=f"lab.csv.*{message}"):
        read_table(write(text))


@given(st.text('TKPMax/,;.01239-e \n\t"#', max_size=60))
def test_no_text_crashes_the_reader(tmp_path_factory, tail):
    path = tmp_path_factory.mktemp("any") / "any.csv"
    path.write_text(CLEAN + tail)
    try:
        assert_allclose(numbers(read_table(path))[:2], EXPECTED)
    except InputError as error:
        assert "any.csv" in str(error)


def test_limits(write, monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "0" * 2_000_000)
    monkeypatch.setattr("workbench.reading.files.MAX_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(write(packed.getvalue(), "big.xlsx"))
    with pytest.raises(InputError, match="larger than the limit"):
        read_table(write(CLEAN * 30000))
    with pytest.raises(InputError, match="entities"):
        read_table(write('<!DOCTYPE a [<!ENTITY b "c">]><DataReport>&b;</DataReport>', "a.xml"))
