"""Which rows are CO2 and pure water. The tables here are made up."""

import re
import shlex

import pytest

from workbench import InputError, read_table

OURS, OTHER = "313.15,3,0.0108", "313.15,6,0.012"
HEAD = "T/K,P/MPa,x"


def values(path, **options):
    return read_table(path, **options)["value"].tolist()


@pytest.mark.parametrize(
    ("header", "ours", "other"),
    [
        ("Gas", "carbon dioxide", "Propylene"),
        ("gas", "co2", "ch4"),
        ("Gas", "CO2", "Mixture B"),
        ("Solute", "CO2", "R134a"),
        ("Feed", "CO2 (99.99 %)", "90 % CO2"),
        ("Fluid", "CO2", "C1"),
        ("Sample", "CO2", "N2"),
        ("label", "run with CO2", "run with 5 % H2S in it"),
        ("solvent", "water", "30 % MEA"),
        ("Solvent", "H2O", "D2O"),
        ("Liquid", "distilled water", "formation water"),
        ("Water type", "DI", "Utsira"),
        ("Additive", "none", "Tween 80"),
        ("Additive", "", "glucose"),
        ("Brine", "no", "yes"),
        ("dataset", "CO2-H2O", "CO2-H2O-NaCl"),
        ("note", "cell flushed with nitrogen", "contains sodium acetate"),
        ("note", "calibrated against 0.1 M KCl", "degassed 1 m NaCl"),
        ("note", "CO2 trapped in NaOH", "rinsed cell and filled with brine"),
        ("note", "purged with dry N2", "purged with N2 then filled with 1 m KCl"),
        ("note", "leak test with helium", "test with 1 m NaCl"),
        ("Solute CAS", "124-38-9", "10024-97-2"),
        ("Cylinder", "pure", "mix B"),
        ("Source", "Milli-Q", "North Sea"),
        ("Sample", "DI", "FW"),
        ("Run", "water-1", "NaCl05_01"),
        ("Comment", "", "gas was 90% CO2 balance N2"),
        ("Reference", "Doe 2010 (water)", "Doe 2010 (NaCl)"),
        ("Inhibitor", "-", "PVP K90"),
        ("NaCl (mol/kg)", "0", "not measured"),
        ("NaCl (mol/kg)", "0", "n/a"),
        ("x_CH4", "0", "0.0003"),
        ("P_N2/MPa", "0", "2"),
        ("CO2 in feed (mol %)", "100", "50"),
        ("CO2 (mol %)", "100", "50"),
        ("y_CO2", "1", "0.5"),
        ("Ca (mg/L)", "0", "400"),
        ("Bromide [ppm]", "0", "400"),
        ("m_SO4", "0", "1"),
        ("Salinity", "0", "35"),
        ("S", "0", "35"),
        ("c", "0", "0.5"),
        ("x3", "0", "0.02"),
        ("m (mol/kg)", "0", "2"),
        ("Tween 80 (wt%)", "0", "2"),
        ("Ethanol mole fraction", "0", "0.1"),
        ("TBAB wt%", "0", "5"),
    ],
)
def test_a_column_that_names_another_system_leaves_its_rows_out(write, capsys, header, ours, other):
    path = write(f"{HEAD},{header}\n{OURS},{ours}\n{OTHER},{other}\n")
    assert values(path) == [0.0108]
    assert "left out: rows 3 " in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Sample ID", "N1", "N2"),
        ("Run", "H2", "C1"),
        ("Operator", "He", "KI"),
        ("Reference", "Li 2004", "Koh and He 2011"),
        ("Date", "2020-03-01", "2 March 2020"),
        ("Method", "static cell", "titration with NaOH"),
        ("note", "oil bath replaced", "air-free water"),
        ("note", "duplicate done offline", "ice bath"),
        ("note", "printed as 98.9 mol% CO2 in the vapour", "smoothed"),
        ("note", "solubility 2.6 wt% CO2", "1.9 % CO2 lost on sampling"),
        ("note", "high", "CO2 in excess"),
        ("Reference", "Na & Ba 2001", "Na & Ba 2001"),
        ("Method", "BaCl2 precipitation", "gravimetric"),
        ("Solvent", "HPLC grade water", "water"),
        ("V cell (mL)", "50", "50"),
        ("Fluid", "gas", "supercritical"),
        ("System", "static cell", "flow rig"),
        ("Z", "0.87", "0.70"),
        ("Purity (%)", "99.99", "99.99"),
        ("Dissolved O2 (ppb)", "5", "4"),
        ("x_calc", "0.0107", "0.0179"),
        ("P_sat(H2O)/kPa", "7.38", "7.38"),
        ("Room temperature (C)", "21", "22"),
        ("CO2 purity (%)", "99.0", "99.995"),
        ("CO2 added (g)", "3.1", "6.4"),
        ("Solubility (mL/g)", "13.5", "22.7"),
        ("m", "0.606", "1.02"),
        ("Henry constant (MPa)", "250", "260"),
    ],
)
def test_what_is_plainly_harmless_raises_nothing(write, capsys, header, first, second):
    assert values(write(f"{HEAD},{header}\n{OURS},{first}\n313.15,6,0.018,{second}\n")) == [0.0108, 0.018]
    assert "warning" not in capsys.readouterr().err


def test_a_column_that_is_not_understood_is_asked_about(write, capsys):
    path = write(f"{HEAD},Cond\n{OURS},a\n313.15,6,0.018,b\n")
    assert len(values(path)) == 2
    assert "what is column 'Cond'? It holds a, b" in capsys.readouterr().err
    assert values(path, where={"cond": "A"}) == [0.0108]
    assert len(values(path, columns={"Cond": "ignore"})) == 2
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD}\n{OURS}\nSeawater\n{OTHER}\n",
        f"CO2 in pure water and in brines\n{HEAD}\n{OURS}\n1 m NaCl\n{OTHER}\n",
        f"{HEAD}\nMethane\nPure water\n{OTHER}\nCO2\n{OURS}\n",
        f"{HEAD}\n1 m NaCl\nCO2\n{OTHER}\nWater\n{OURS}\n",
        f"{HEAD}\nI = 0\n{OURS}\nI = 1.0 mol/kg\n{OTHER}\n",
        f"{HEAD}\nm = 0 mol/kg\n{OURS}\nm = 1.0 mol/kg\n{OTHER}\n",
        f"{HEAD}\n100 % CO2\n{OURS}\n80 % CO2\n{OTHER}\n",
        f"Table 1. CO2 in 1 m KCl\n{HEAD}\n{OTHER}\nTable 2. CO2 in pure water\n{HEAD}\n{OURS}\n",
        f"Table 1. CO2 in water\n{HEAD}\n{OURS}\nTable 2. Ethane in water\nt/C,P/bar,x\n40,60,0.012\n",
        f"{HEAD}\n{OURS}\n{OTHER}a\na In 2 mol/kg NaCl.\n",
        f"{HEAD}\n{OURS}a\n{OTHER}b\na Mean of three runs. b In 0.5 m NaCl.\n",
        f"{HEAD}\nPure water\n{OURS}\nUtsira\n{OTHER}\nSolution B\n{OTHER}\n",
        f"# Bath fluid: ethylene glycol\n# Pressure medium: nitrogen\n{HEAD}\n{OURS}\n",
        f"{HEAD}\nMeasured\n{OURS}\nCalculated\n{OTHER}\n",
        f"{HEAD},T/K,P/MPa,x_N2O\n{OURS},{OTHER}\n",
        f"# Thermostat: ethylene glycol/water bath\n{HEAD}\n{OURS}\n",
        f"# Equilibria of carbon dioxide + water + acetic acid\n# Table 2: CO2 + water\n{HEAD}\n{OURS}\n",
        f"Gas,{HEAD}\nCO2,{OURS}\nCH4,{OTHER}\n,{OTHER}\n",
        f"NaCl (mol/kg),{HEAD}\n0,{OURS}\n1,{OTHER}\n,{OTHER}\n",
        f'NaCl (mol/kg),{HEAD}\n0,{OURS}\n1,{OTHER}\n1,{OTHER}\n"""",{OTHER}\n',
        "T/K,P/MPa,x in pure water,x in 1 m NaCl\n313.15,3,0.0108,0.009\n",
        f"Pure water,,,1 m NaCl,,\n{HEAD},{HEAD}\n{OURS},{OTHER}\n",
        "T/K,P/MPa,property,value\n313.15,3,x_CO2,0.0108\n313.15,3,density,996\n313.15,6,x_CH4,0.001\n",
    ],
)
def test_headings_blocks_and_spanning_headers_speak_for_their_rows(write, text):
    assert values(write(text)) == [0.0108]


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        (f"Solubility of methane in water\n{HEAD}\n{OTHER}\n", "a.csv", "another gas.*methane"),
        (",,CO2,CH4\nT/K,P/MPa,x,x\n313.15,3,0.0108,0.0006\n", "a.csv", "gas mixture"),
        (f"Solubility of CO2 in [bmim][BF4] + water\n{HEAD}\n{OTHER}\n", "a.csv", "bmim"),
        (f"CO2 solubility in apple juice\n{HEAD}\n{OTHER}\n", "a.csv", "apple juice"),
        (f"Solubility of R-32 in water\n{HEAD}\n{OTHER}\n", "a.csv", "another gas.*R-32"),
        (f"# solvent: FW-2\n{HEAD}\n{OTHER}\n", "a.csv", "FW-2"),
        ("Water content of impure CO2\nT/K,P/MPa,y\n313.15,6,0.002\n", "a.csv", "gas mixture"),
        ("T/K,P/MPa,x_CO2,x_H2O\n313.15,6,0.012,0.968\n", "a.csv", "third component"),
        (f"{HEAD},Solution no.\n{OURS},1\n{OTHER},2\n", "a.csv", "'1' under 'Solution no.' is not understood"),
        (f"{HEAD}\n{OTHER}\nGas: 90 % CO2 balance N2\n", "a.csv", "N2"),
        (f"{HEAD},,0.5 m NaCl\n{OTHER}\n", "a.csv", "brines"),
        (f"CO2 + N2 + H2O\n{HEAD}\n{OTHER}\n", "a.csv", "N2"),
        (f"CO2 in water with 1 m NaCl\n{HEAD}\n{OTHER}\n", "a.csv", "brines"),
        (f"CO2 in sea water (S = 35)\n{HEAD}\n{OTHER}\n", "a.csv", "brines"),
        (f"Solvent:,aqueous glycerol\n{HEAD}\n{OTHER}\n", "a.csv", "glycerol"),
        (f"{HEAD}\n{OTHER}\nAll runs were in 3 m NaCl.\n", "a.csv", "row 3"),
        (f"{HEAD},Brine density (kg/m3)\n{OTHER},1100\n", "a.csv", "brines"),
        (f"{HEAD}\n{OTHER}\n", "run_2M_CaCl2.csv", "file's name"),
        (f"{HEAD}\n{OTHER}\n", "nitrogen.csv", "file's name"),
        ("T/K,P/MPa,y_CO2\n313.15,6,0.7\n", "a.csv", "gas mixture"),
        ("T/K,P/bar,pCO2/bar,x\n313.15,60,30,0.0108\n", "a.csv", "another gas"),
        (
            "T/K,P/MPa,m (mol/kg),CO2 solubility (ppm)\n313,3,1,20000\n313,6,1,30000\n",
            "a.csv",
            "'m .*is not understood",
        ),
    ],
)
def test_a_table_of_another_system_is_refused_for_that_cause(write, text, name, cause):
    with pytest.raises(InputError, match=cause):
        read_table(write(text, name))


@pytest.mark.parametrize(
    "text",
    [
        f"Solubility of methane in water\n{HEAD}\n{OTHER}\n",
        f"{HEAD}\nMethane\n{OTHER}\n",
        f"{HEAD},Gas\n{OTHER},CH4\n",
        "T/K,P/MPa,x_CH4\n313.15,6,0.001\n",
        "T/K,P/MPa,CH4 solubility (mol/kg)\n313.15,6,0.06\n",
        "T/K,P/MPa,NaCl (mol/kg)\n313.15,6,1\n",
        f"{HEAD},NaCl\n{OTHER},2\n",
        "T/K,P/MPa,m (mol/kg),x\n313.15,6,2,0.012\n313.15,3,2,0.007\n",
    ],
)
def test_no_printed_option_turns_another_system_into_ours(write, command, text):
    status, _, said = command("data", "read", write(text))
    assert status == 2
    for advice in re.findall(r"--(?:column|given|where) '[^']*'", said):
        assert command("data", "read", "lab.csv", *shlex.split(advice.replace("UNIT", "mol/kg")))[0] == 2, advice


def test_options_cannot_choose_or_declare_away_what_a_row_says(write):
    with pytest.raises(InputError, match="another gas"):
        read_table(write(f"{HEAD},Gas\n{OURS},CO2\n{OTHER},CH4\n"), where={"Gas": "CH4"})
    with pytest.raises(InputError, match="gas mixture"):
        path = write("T/K,P/MPa,N2 (mol%),CO2 (mol%),y_H2O\n313.15,3,97,3,0.0029\n")
        read_table(path, columns={"N2 (mol%)": "ignore"})
    with pytest.raises(InputError, match="another gas"):
        read_table(write(f"{HEAD}\nMethane\n{OTHER}\n"), given={"gas": "CO2"})


@pytest.mark.parametrize(
    ("text", "name", "answer"),
    [
        (f"Blank for the saline aquifer project\n{HEAD}\n{OURS}\n", "a.csv", None),
        (f"{HEAD}\n{OURS}\n", "before_3m_NaCl.csv", None),
        (f"CO2 and methane in water\n{HEAD}\n{OURS}\n", "a.csv", None),
        (f"{HEAD},Gas\n{OURS},bottle 7\n", "a.csv", ("TEXT", "CO2")),
        ("P/MPa,x\n3,0.0108\n", "a.csv", ("...", "313.15")),
        ("T/K,x\n313.15,0.0108\n", "a.csv", ("...", "3")),
        (f"{HEAD},phases\n{OURS},two fluids\n", "a.csv", ("PHASES", "Lw-V")),
    ],
)
def test_a_question_prints_the_option_that_answers_it(write, command, text, name, answer):
    status, _, said = command("data", "read", write(text, name))
    assert status == 2
    advice = re.search(r"--(?:column|given) '[^']*'", said)[0].replace(*answer or ("", ""))
    status, printed, said = command("data", "read", name, *shlex.split(advice))
    assert (status, printed.splitlines()[1].split(",")[2:5]) == (0, OURS.split(","))
    assert "warning" not in said


def test_a_heading_that_is_not_understood_is_asked_about(write, capsys):
    path = write(f"{HEAD}\nSeries 1\n{OURS}\nUtsira\n313.15,6,0.016\n")
    assert len(values(path)) == 2
    assert "what does row 4 ('Utsira') say?" in capsys.readouterr().err
    assert values(path, columns={"row 4": "0.5 m NaCl"}) == [0.0108]


@pytest.mark.parametrize(
    ("column", "cells", "warning"),
    [
        ("NaCl (mol/kg)", ["0.5", "0.5", ""], "taken to mean that there is none"),
        ("NaCl (mol/kg)", ["0", "0.5", ""], "taken to repeat the cell above"),
        ("Type", ["measured", "measured", "calculated"], "'Type' says 'calculated'"),
        ("Water activity", ["1", "1", "0.966"], "what is column 'Water activity'"),
        ("Flag", ["", "rejected", ""], "'Flag' says 'rejected'"),
    ],
)
def test_what_could_be_meant_another_way_is_a_warning(write, capsys, column, cells, warning):
    read_table(write(f"{HEAD},{column}\n" + "".join(f"{OURS},{cell}\n" for cell in cells)))
    assert warning in capsys.readouterr().err


def test_a_name_that_only_mentions_a_salt_is_a_warning(write, capsys):
    assert values(write(f"{HEAD}\n{OURS}\n", "co2_brine_paper.csv")) == [0.0108]
    assert "the file's name, 'co2_brine_paper', speaks of a salt" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("cell", "phase", "note"),
    [
        ("H-V", "none", "over hydrate"),
        ("V-I", "none", "over ice"),
        ("LCO2-H", "none", "over hydrate"),
        ("gas + hydrate", "none", "over hydrate"),
        ("CO2(g)/H2O(s)", "none", "over ice"),
        ("ice Ih", "none", "over ice"),
        ("G-sI", "none", "over hydrate"),
        ("VH", "none", "over hydrate"),
        ("H-Lw-V", "gas", ""),
        ("V-Lw", "gas", ""),
        ("liquid water + gas", "gas", ""),
    ],
)
def test_water_content_over_a_solid_is_marked(write, cell, phase, note):
    row = read_table(write(f"T/K,P/MPa,y_H2O,Phases present\n275,2,0.0004,{cell}\n")).iloc[0]
    assert (row["co2_phase"], row["note"]) == (phase, note)


@pytest.mark.parametrize(
    "text",
    [
        "T/K,P/MPa,y_H2O,remark\n293,3,0.0011,\n270,2,0.0003,measured over hydrate\n",
        "T/K,P/MPa,y_H2O,note\n293,3,0.0011,no hydrate; gas\n270,9,0.001,hydrate; CO2 liquid; ppm as printed\n",
        "T/K,P/MPa,y_H2O,note\n293,3,0.0011,no hydrate formed\n270,2,0.0003,hydrate present\n",
        "T/K,P/MPa,y_H2O,Hydrate\n293,3,0.0011,no\n270,2,0.0003,yes\n",
        "T/K,P/MPa,y_H2O,Type\n293,3,0.0011,VLE\n270,2,0.0003,VHE\n",
        "T/K,P/MPa,y_H2O\n293,3,0.0011a\n270,2,0.0003b\na Over liquid water; b over hydrate.\n",
        "T/K,P/MPa,y_H2O,Region\n293,3,0.0011,Lw-V\n270,2,0.0003,H-V\n",
        "T/K,P/MPa,y_H2O\nOver liquid water\n293,3,0.0011\nOver ice\n260,0.5,0.0004\n",
        "T/K,P/MPa,y_H2O\n293,3,0.0011\nHydrate region\n270,2,0.0003\n",
        "T/K,P/MPa,y_H2O\n293,3,0.0011\n270,2,0.0003*\n* Hydrate present.\n",
    ],
)
def test_a_solid_is_found_in_notes_headings_and_footnotes(write, text):
    assert read_table(write(text))["co2_phase"].tolist() == ["", "none"]
