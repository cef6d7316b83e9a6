"""Where a guess could be wrong without showing, the reader asks. The tables here are made up."""

import pytest
from numpy.testing import assert_allclose

from workbench import InputError, read_table


@pytest.mark.parametrize("header", ["x (gas)", "x_gas", "Gas mole fraction", "1000 x(gas)"])
def test_a_fraction_of_gas_does_not_say_which_phase_it_is_of(write, header):
    with pytest.raises(InputError, match="may be the dissolved gas, or the water in the gas"):
        read_table(write(f"T/K,P/bar,{header}\n373.15,100,0.0141\n"))


@pytest.mark.parametrize("header", ["y (gas)", "x (gas phase)", "x in the gas", "x_vap"])
def test_a_fraction_in_the_gas_is_of_water(write, header):
    assert read_table(write(f"T/K,P/bar,{header}\n373.15,100,0.0141\n"))["quantity"].tolist() == ["y_H2O"]


@pytest.mark.parametrize(
    ("title", "total_MPa"),
    [
        ("partial pressure of carbon dioxide 1 atm", 0.12127),
        ("(partial pressure of gas 760 mm Hg)", 0.12127),
        ("when the partial pressure of the gas is 101.325 kPa", 0.12127),
        ("the partial pressure of the CO2 being 1 atm", 0.12127),
        ("under 1 atm of carbon dioxide", 0.12127),
        ("gauge pressure held at 0.2 bar", 0.121325),
        ("at a total pressure of 1 atm", 0.101325),
        ("partial pressures adding up to a total of 1 atm", 0.101325),
    ],
)
def test_a_title_says_which_kind_of_pressure_it_states(write, title, total_MPa):
    table = read_table(write(f"Solubility in water {title}\nt (C),CO2 (g/kg water)\n60,0.71\n"))
    assert_allclose(table["P_MPa"], total_MPa, rtol=1e-4)


@pytest.mark.parametrize(("other", "study"), [("x CO2 (literature)", "lab"), ("x CO2 (calc.)", "Lab A")])
def test_a_reference_beside_values_from_the_literature_is_theirs(write, other, study):
    table = read_table(write(f"T (K),P (MPa),x CO2,{other},Ref.\n298.15,1,0.00558,0.00549,Lab A\n"))
    assert table[["study", "value"]].to_numpy().tolist() == [[study, 0.00558]]
