import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from unchecked import without_the_physical_check

import workbench
from workbench.reading import conversions, units

HENRY = ["MPa", "bar kg/mol", "mol/(kg atm)", "M/atm", "mol/(m3 Pa)", "kPa m3/mol", "L atm/mol", "1/bar"]


def read(header, value, T=298.15, P=1.0):
    return workbench.read_table(pd.DataFrame({"T/K": [T], "P/MPa": P, header: value}))["value"][0]


@without_the_physical_check
@given(x=st.floats(1e-4, 0.03), T=st.floats(280, 400), P=st.floats(0.5, 40))
def test_what_the_table_of_units_writes_the_reader_takes_back(x, T, P):
    state = conversions.Conditions(np.array([T]), np.array([P]))
    written = [("CO2 solubility", unit, False) for unit in units.COMPOSITION if unit.basis != "wet gas"]
    written += [("Henry constant", units.henry_unit(name), False) for name in HENRY]
    written += [("water content", unit, True) for unit in units.COMPOSITION if unit.suits_water]
    for name, unit, of_water in written[int(x * 1e7) % 5 :: 5]:
        value = conversions.from_mole_fraction(np.array([x]), unit, state, of_water)[0]
        assert read(f"{name} [{unit.name}]", value, T, P) == pytest.approx(x, rel=1e-9), unit


@pytest.mark.parametrize(
    ("header", "per_mol_L"),
    [
        ("CO2 (mol/L)", 1),
        ("c(CO2)/mol·dm⁻³", 1),
        ("[CO2] (M)", 1),
        ("Dissolved CO2, mM", 1e3),
        ("Solubility (mol m-3)", 1e3),
        ("Solubility (g/L)", 44.0098),
        ("CO2 concentration [kg/m3]", 44.0098),
        ("Solubility (g/100 mL)", 4.40098),
        ("Dissolved CO2 (mg/l)", 44009.8),
    ],
)
def test_a_litre_is_one_of_the_solution(header, per_mol_L):
    """Against the density of Diamond & Akinfiev's model, whose own volume for dissolved CO2 is 8 % smaller."""
    row = workbench.predict("diamond-akinfiev", 323.15, 20, properties=True).iloc[0]
    molarity = row["molality_mol_kg"] * row["density_g_cm3"] / (1 + 0.0440098 * row["molality_mol_kg"])
    assert read(header, molarity * per_mol_L, 323.15, 20) == pytest.approx(row["x_CO2"], rel=5e-3)


def test_henry_constants_in_every_convention_agree():
    molal, per_litre = 0.0341, 0.0341 * 0.99705  # per atm, at 25 C
    values = [0.101325 * 55.508 / molal, 1.01325 / molal, molal, per_litre, per_litre / 101.325]
    values += [0.101325 / per_litre, 1 / per_litre, molal / 55.508 / 1.01325]
    found = [read(f"kH [{unit}]", value, P=0.1045) for unit, value in zip(HENRY, values, strict=True)]
    assert_allclose(found, 6.11e-4, rtol=2e-3)


def test_a_symbol_is_no_prefix_of_its_unit():
    assert read("Solubility m (mol/kg)", 0.3) == read("molality", 0.3)
    assert read("Henry constant H (Pa)", 1.65e8) == pytest.approx(read("kH/MPa", 165))
    assert read("y_w (%)", 0.3) == 0.003


def test_millimoles_in_a_henry_constant():
    assert read("Hcp (mmol/L/MPa)", 335, P=0.1045) == pytest.approx(read("Hcp (mol/L/MPa)", 0.335, P=0.1045))


def test_a_litre_of_water_is_not_one_of_the_solution():
    assert read("CO2 (mol/L water)", 0.3 * 0.99745) == pytest.approx(read("molality", 0.3), rel=1e-3)


def test_pounds_per_million_cubic_feet():
    assert read("Water content (lb/MMscf)", 47.47) == pytest.approx(1e-3, rel=2e-4)
