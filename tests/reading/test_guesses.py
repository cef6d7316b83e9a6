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
