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


@pytest.mark.parametrize(
    ("header", "is_asked"),
    [("Duplicate (mol/kg)", True), ("CO2 solubility run 2 (mol/kg)", True), ("Zweitwert", True), ("calc.", False)],
)
def test_a_replicate_is_not_dropped_in_silence(write, caplog, header, is_asked):
    read_table(write(f"T (C),P (bar),CO2 (mol/kg),{header}\n40,20,0.425,0.431\n40,50,0.902,0.911\n"))
    assert ("looks like a second measurement" in caplog.text) == is_asked


def test_a_column_that_loses_to_a_stated_pressure_is_asked_about(write, caplog):
    read_table(write("P = 5 MPa\nT/K,PT102_barg,x_CO2\n313.15,99,0.016\n"))
    assert "'PT102_barg' may give the pressure, but the stated one is used" in caplog.text


def test_a_reference_names_the_study_if_the_user_says_so(write):
    path = write("T (K),P (MPa),x CO2,x CO2 (literature),Ref.\n298.15,1,0.00558,0.00549,Lab A\n")
    assert read_table(path, columns={"Ref.": "study"})["study"].tolist() == ["Lab A"]


def test_a_ditto_mark_of_any_country_and_an_uncertainty_before_the_power(write):
    table = read_table(write("t/°C;P/MPa;x\n25;1;5.58(6) × 10⁻³\n»;2;1.049(9)e-2\n„;3;0.0148\n"))
    assert_allclose(table[["T_K", "value", "uncertainty"]][:2], [[298.15, 5.58e-3, 6e-5], [298.15, 1.049e-2, 9e-5]])
    assert table["T_K"].nunique() == 1


def test_states_come_from_tables_side_by_side_of_unequal_length(command, write):
    status, printed, said = command("predict", "spycher-pruess", write("T/K,P/MPa,T/K,P/MPa\n313,3,333,3\n313,6,,\n"))
    assert (status, len(printed.splitlines())) == (0, 4), said


def test_a_markdown_table_is_read_with_its_ditto_marks(write):
    text = '| T (°C) | P (MPa) | x_CO2 |\n|---|--:|---|\n| 50 | 10 | 0.020 ± 0.001 |\n| " | " | 0.021 ± 0.001 |\n'
    assert read_table(write(text, "lab.md"))[["T_K", "value"]].to_numpy().tolist() == [[323.15, 0.02], [323.15, 0.021]]


def test_a_cyrillic_letter_after_the_degree_sign_is_celsius(write):
    text = "P/MPa,x_CO2\nt = 50 °\N{CYRILLIC CAPITAL LETTER ES},\n10,0.02\n"
    assert read_table(write(text))["T_K"].item() == 323.15
