"""The tables here are made up, unless a test names its source."""

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from unchecked import without_the_physical_check

from workbench import InputError, read_table
from workbench.data import files
from workbench.physics import brine
from workbench.reading.reader import COLUMNS

IONS = ["m_Na", "m_K", "m_Ca", "m_Mg", "m_Cl", "m_SO4"]
HEAD, ROW = "T/K,P/MPa,m_CO2 (mol/kg)", "323.15,10,0.9"


def ions(path, **options):
    row = read_table(path, brines=True, **options).iloc[-1]
    return {name[2:]: row[name] for name in row.index if name.startswith("m_") and row[name]}


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},NaCl (mol/kg)\n{ROW},1\n",
        f"{HEAD},m_Na,m_Cl\n{ROW},1,1\n",
        f"{HEAD},m_Na,m_Cl,as read\n{ROW},1,1,NaCl 5.52 wt%\n",
        f'{HEAD},Liquid\n{ROW},"55,216 ppm NaCl"\n',
        f"{HEAD}\n{ROW}b\na In 2 m KCl. b In 1 m NaCl.\n{ROW}a\n{ROW}b\n",
        "Values are m_CO2 (mol/kg)\nCO2 in NaCl solutions\nT/K,P/MPa,0 m,1 m\n323.15,10,1.1,0.9\n",
        ",,Pure water,,1 m NaCl,\nT/K,P/MPa,m_CO2,u,m_CO2,u\n323.15,10,1.1,0.01,0.9,0.01\n",
        f"{HEAD}\nw(NaCl) = 0.055216\n{ROW}\n",
        f"{HEAD}\n100 w(NaCl) = 5.5216\n{ROW}\n",
        f"{HEAD},mNaCl\n{ROW},1\n",
        f"{HEAD},sodium chloride / mmol kg-1\n{ROW},1000\n",
        f"{HEAD},NaCl (wt%)\n{ROW},5.5216\n",
        f"{HEAD},100 w(NaCl)\n{ROW},5.5216\n",
        f"{HEAD},NaCl [ppm]\n{ROW},55216\n",
        f"{HEAD},NaCl (g/kg water)\n{ROW},58.443\n",
        f"{HEAD},NaCl (wt%),NaCl (m)\n{ROW},5.5,1\n",
        f"{HEAD},Na+ (ppm),Cl- (ppm),TDS (ppm)\n{ROW},21720,33496,55216\n",
        f"{HEAD},Salt,Molality\n{ROW},NaCl,1\n",
        f"{HEAD},NaCl,NaCl unit\n{ROW},1,mol/kg\n",
        f"{HEAD},Brine\n{ROW},1 m NaCl\n",
        f"{HEAD},Brine,NaCl (m)\n{ROW},B7,1\n",
        f"{HEAD},NaCl\n{ROW},1.0 mol/kg\n",
        f"{HEAD},note\n{ROW},in 5.5216 wt% NaCl\n",
        f"{HEAD},ion1,ion2,molality1,molality2\n{ROW},Na+,Cl-,1,1\n",
        f"{HEAD}\nm(NaCl) = 1.0 mol·kg⁻¹\n{ROW}\n",
        f"{HEAD}\nm_NaCl/(mol/kg) = 1\n{ROW}\n",
        f"CO2 in 1 molal aqueous NaCl at 50 C\n{HEAD}\n{ROW}\n",
        f"CO2 in NaCl solutions\n{HEAD}\nm = 1 mol/kg\n{ROW}\n",
        f"CO2 in water and NaCl brines\n{HEAD},Salinity (mol/kg)\n{ROW},0\n{ROW},1\n",
        f"CO2 (1) + H2O (2) + NaCl (3)\nT/K,P/MPa,m1/(mol/kg),m3/(mol/kg)\n{ROW},1\n",
        "T/K,P/MPa,CO2 solubility in 1 m NaCl (mol/kg)\n323.15,10,0.9\n",
        "Values are m_CO2 (mol/kg)\nT/K,P/MPa,NaCl (mol/kg),\n,,0,1\n323.15,10,1.1,0.9\n",
    ],
)
def test_one_molal_nacl_however_it_is_written(write, text):
    assert ions(write(text)) == pytest.approx({"Na": 1, "Cl": 1}, rel=2e-4)
    assert read_table("lab.csv", brines=True)["value"].iloc[-1] == pytest.approx(0.9 / (0.9 + 55.508), rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},NaCl (m),CaCl2 (m),K2SO4 (m)\n{ROW},1,0.2,0.1\n",
        f"{HEAD},Brine\n{ROW},1 m NaCl + 0.2 m CaCl2 + 0.1 m K2SO4\n",
        f'{HEAD}\n"NaCl 1, CaCl2 0.2, K2SO4 0.1 mol/kg"\n{ROW}\n',
        f"Brine: 1 m NaCl\n{HEAD},m_CaCl2,m_K2SO4\n{ROW},0.2,0.1\n",
        f"CO2 in 1 m NaCl with other salts added\n{HEAD},m_CaCl2,m_K2SO4\n{ROW},0.2,0.1\n",
    ],
)
def test_mixtures(write, text):
    assert ions(write(text)) == pytest.approx({"Na": 1, "K": 0.2, "Ca": 0.2, "Cl": 1.4, "SO4": 0.1})


def test_a_mixture_by_mass_against_a_compilation(write):
    """The brine of Ahmadi & Chapoy (2018), without its traces of Sr and Ba, as tabulated from GasBrineBench."""
    found = ions(write(f"{HEAD}\nNaCl 7.013 CaCl2 0.737 MgCl2 0.087 KCl 0.066 wt%\n{ROW}\n"))
    assert found == pytest.approx({"Na": 1.30429, "K": 0.00962, "Ca": 0.07218, "Mg": 0.00993, "Cl": 1.47813}, rel=2e-3)


@pytest.mark.parametrize(
    ("salt", "liquid", "share"),
    [("NaCl", "MNA", 0.05), ("NaCl", "MNA", 0.2), ("CaCl2", "MCA", 0.2), ("MgCl2", "MMG", 0.15)],
)
def test_amounts_per_litre_against_coolprops_brines(write, salt, liquid, share):
    grams = share * PropsSI("D", "T", 298.15, "P", 101325, f"INCOMP::{liquid}[{share}]")
    by_mass = ions(write(f"{HEAD},{salt} (wt%)\n{ROW},{100 * share}\n"))
    assert ions(write(f"{HEAD},{salt} (g/L)\n{ROW},{grams}\n")) == pytest.approx(by_mass, rel=5e-3)
    molar = grams / brine.molar_mass(salt)
    assert ions(write(f"{HEAD},{salt} (M)\n{ROW},{molar}\n")) == pytest.approx(by_mass, rel=5e-3)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},Salinity (psu)\n{ROW},35.33\n",
        f"CO2 in seawater\n{HEAD},S (‰)\n{ROW},35.33\n",
        f"CO2 in sea water\n{HEAD},Salinity\n{ROW},35.33\n",
        f"{HEAD}\nSeawater, S = 35.33\n{ROW}\n",
        f"{HEAD},Medium\n{ROW},3.533 wt% seawater\n",
    ],
)
def test_seawater(write, text):
    found = ions(write(text))
    assert found == pytest.approx(brine.SEAWATER)
    density = brine.relative_density(found, 298.15) * 997.05
    assert density == pytest.approx(PropsSI("D", "T", 298.15, "P", 101325, "INCOMP::MITSW[0.03533]"), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "question", "columns"),
    [
        (f"{HEAD},NaCl\n{ROW},1\n", "it has no unit.*--column 'NaCl=NaCl .UNIT.'", {"NaCl": "NaCl [mol/kg]"}),
        (f"{HEAD},NaCl (%)\n{ROW},5\n", "'%' leaves its basis open", {"NaCl (%)": "NaCl [mass %]"}),
        (f"{HEAD},KCl (g/kg)\n{ROW},50\n", "'g/kg' leaves its basis open", {"KCl (g/kg)": "KCl [g/kg water]"}),
        (f"{HEAD},KCl,KCl unit\n{ROW},50,g/kg\n", "--column 'g/kg=UNIT'", {"g/kg": "g/kg water"}),
        (f"{HEAD},TDS (g/L)\n{ROW},50\n", "of which salt", {"TDS (g/L)": "NaCl [g/L]"}),
        (f"{HEAD},Brine\n{ROW},10 wt% CaCl2·2H2O\n", "dry salts", {"10 wt% CaCl2·2H2O": "7.55 wt% CaCl2"}),
        (f"{HEAD}\n5 % NaCl\n{ROW}\n", "--column 'row 2=TEXT'", {"row 2": "5 mass % NaCl"}),
        (f"{HEAD},Brine\n{ROW},CaCl2\n", "how much CaCl2", {"CaCl2": "1 mol/kg water CaCl2"}),
        (f"{HEAD},Cl (mg/L)\n{ROW},19000\n", "ions of both signs", {"Cl (mg/L)": "NaCl [mg/L]"}),
        (f"{HEAD},m_NaCl,m_Na\n{ROW},1,1\n", "count one thing twice", {"m_Na": "ignore"}),
        (f"{HEAD},m_NaCl,NaCl (wt%)\n{ROW},1,10\n", "different amounts", {"m_NaCl": "ignore"}),
        (f"{HEAD},w(NaCl)\n{ROW},5.5\n", "more salt than water can hold", {"w(NaCl)": "NaCl [wt%]"}),
    ],
)
def test_an_open_basis_is_asked_about(write, text, question, columns):
    with pytest.raises(InputError, match=question):
        read_table(write(text), brines=True)
    assert ions("lab.csv", columns=columns)["Cl"] > 0


def test_an_ionic_strength_is_not_the_amount_of_its_salt(write):
    path = write(f"{HEAD},Ionic strength (mol/kg)\n{ROW},3\n")
    with pytest.raises(InputError, match=r"of which salt.*--given 'salt=FORMULA'"):
        read_table(path, brines=True)
    assert ions(path, given={"salt": "CaCl2"}) == {"Ca": 1, "Cl": 2}


def test_an_amount_that_could_be_a_thousand_times_larger_is_not_guessed(write):
    with pytest.raises(InputError, match="how much NaCl"):
        read_table(write(f'{HEAD},NaCl (ppm)\n{ROW},"35,000"\n'), brines=True)


def test_a_brine_with_something_unknown_in_it_stays_out(write):
    path = write(f"{HEAD},Liquid\n{ROW},2 m NaCl\n{ROW},1 m NaCl + 5 wt% PEG\n")
    assert read_table(path, brines=True)["m_Na"].tolist() == [2]


def test_brines_stay_out_unless_asked_for_and_read_back(write, capsys):
    path = write(f"{HEAD},Medium\n323.15,10,1.1,water\n{ROW},1 m LiBr\n{ROW},30 wt% MEA\n")
    assert list(read_table(path)) == COLUMNS
    assert len(read_table(path)) == 1
    table = read_table(path, brines=True)
    assert list(table) == [*COLUMNS, *IONS, "m_Br", "m_Li"]
    assert table[["m_Na", "m_Li"]].to_numpy().tolist() == [[0, 0], [0, 1]]
    again = write(files.as_csv(table), "again.csv")
    capsys.readouterr()
    assert files.as_csv(read_table(again, brines=True)) == files.as_csv(table)
    assert "warning" not in capsys.readouterr().err
    assert len(read_table(again)) == len(read_table(table)) == 1


def test_an_unbalanced_analysis_is_named(write, capsys):
    read_table(write(f"{HEAD},m_Na,m_Cl\n{ROW},1,1.5\n"), brines=True)
    assert "do not balance within 10% in rows 2" in capsys.readouterr().err


@without_the_physical_check
@given(co2=st.floats(0.05, 1.5), salt=st.floats(0.1, 4))
def test_co2_in_a_brine_on_every_basis_gives_one_answer(co2, salt):
    grams = 1000 + 110.98 * salt
    bases = {
        "x_CO2 (salt-free)": co2 / (co2 + 55.5084),
        "x_CO2 [mole fraction counting ions]": co2 / (co2 + 55.5084 + 3 * salt),
        "x_CO2 [mole fraction counting salt]": co2 / (co2 + 55.5084 + salt),
        "CO2 (wt%)": 100 * 44.0098 * co2 / (grams + 44.0098 * co2),
        "CO2 (mol/kg solution)": 1000 * co2 / (grams + 44.0098 * co2),
        "CO2 (mol/kg CO2-free brine)": 1000 * co2 / grams,
    }
    tables = (
        pd.DataFrame({"T/K": [323.15], "P/MPa": 10.0, "m_CaCl2": salt, name: value}) for name, value in bases.items()
    )
    assert_allclose([read_table(table, brines=True)["value"][0] for table in tables], co2 / (co2 + 55.5084), rtol=1e-4)


def test_a_plain_mole_fraction_in_a_brine_is_asked_about(write, capsys):
    assert read_table(write("T/K,P/MPa,x,m_NaCl\n323.15,10,0.01,4\n"), brines=True)["value"][0] == 0.01
    assert "does 'x' count the salt?" in capsys.readouterr().err


def test_so_is_one_in_a_long_table(write, capsys):
    path = write("T/K,P/MPa,m_NaCl,property,value\n323.15,10,4,x_CO2,0.01\n")
    assert read_table(path, brines=True)["value"][0] == 0.01
    assert "--column 'x_CO2=x_CO2 [UNIT]'" in capsys.readouterr().err
    counted = read_table(path, brines=True, columns={"x_CO2": "x_CO2 [mole fraction counting ions]"})
    assert counted["value"][0] == pytest.approx(0.01143, rel=1e-3)


def test_a_coefficient_per_litre_of_seawater(write):
    """Weiss (1974) at 6.59 C; the molality is the one tabulated from GasBrineBench, at a fugacity of 1 atm."""
    path = write("t/C,pCO2/MPa,Salinity (psu),K0 (mol/(L atm))\n6.59,0.101957,35.330,0.05071\n")
    x = read_table(path, brines=True)["value"][0]
    assert 55.508 * x / (1 - x) == pytest.approx(0.051151, rel=3e-3)
    assert np.isnan(brine.relative_density(brine.SEAWATER, 500))
