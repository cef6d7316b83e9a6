"""Ordinary shapes of table, and the options for choosing and completing rows. The tables here are made up."""

import pytest
from numpy.testing import assert_allclose

from workbench import InputError, read_table

EXPECTED = [[313.15, 3, 0.0108], [313.15, 6, 0.018], [333.15, 3, 0.0078], [333.15, 6, 0.0136]]


def numbers(table):
    return sorted(table[["T_K", "P_MPa", "value"]].to_numpy().tolist())


@pytest.mark.parametrize(
    "text",
    [
        "t/°C,100 x (30 bar),100 x (60 bar)\n40,1.08,1.8\n60,0.78,1.36\n",
        "T = 313.15 K,,T = 333.15 K,\nP/MPa,x,P/MPa,x\n3,0.0108,3,0.0078\n6,0.018,6,0.0136\n",
        "P/MPa,x,,P/MPa,x\nT/K = 313.15,,,T/K = 333.15,\n3,0.0108,,3,0.0078\n6,0.018,,6,0.0136\n",
        "P/MPa,x,P/MPa,x\n40 °C,,60 °C,\n3,0.0108,3,0.0078\n6,0.018,,\n60 °C,,,\n6,0.0136,,\n",
        "T/K,P/MPa,x,P/MPa,x\n313.15,3,0.0108,6,0.018\n333.15,3,0.0078,6,0.0136\n",
        "T/K,P/MPa,x,T/K.1,P/MPa.1,x.1\n313.15,3,0.0108,333.15,3,0.0078\n313.15,6,0.018,333.15,6,0.0136\n",
        "P at 40 C (MPa),x at 40 C,P at 60 C (MPa),x at 60 C\n3,0.0108,3,0.0078\n6,0.018,6,0.0136\n",
        "P/MPa,x_CO2,\n,313.15 K,333.15 K\n3,0.0108,0.0078\n6,0.018,0.0136\n",
        ",40 °C,,60 °C,\nP/MPa,x,u(x),x,u(x)\n3,0.0108,0.0001,0.0078,0.0001\n6,0.018,0.0002,0.0136,0.0002\n",
        "Solubility of CO2 in water (mol %)\nt/°C,Pressure (bar),\n,30,60\n40,1.08,1.8\n60,0.78,1.36\n",
        "Solubility of CO2 in water, mole fraction\n,Temperature "
        "(K),\nP/MPa,313.15,333.15\n3,0.0108,0.0078\n6,0.018,0.0136\n",
        "Values are 1000 x(CO2)\nP/MPa \\ t/°C,40,60\n3,10.8,7.8\n6,18,13.6\n",
        "P/MPa,x_CO2,\n,40C,60C\n3,0.0108,0.0078\n6,0.018,0.0136\n",
        "Values are x_CO2\nP/MPa,40C\n3,0.0108\n6,0.018\nP/MPa,60C\n3,0.0078\n6,0.0136\n",
        "Values are x_CO2\nP/MPa   313.15 K   333.15 K\n3       0.0108     0.0078\n6       0.018      0.0136\n",
        "Values are x_CO2; pressures are gauge\nT/K,28.98675 bar,58.98675 "
        "bar\n313.15,0.0108,0.018\n333.15,0.0078,0.0136\n",
        "T/K,P/MPa,x\nIsotherm 40 °C\n,3,0.0108\n,6,1.80(2)e-2\nIsotherm 60 °C\n,3,0.0078\n,6,0.0136\n",
        "T/K,313.15,313.15,333.15,333.15\nP/MPa,3,6,3,6\nx_CO2,0.0108,0.018,0.0078,0.0136\n",
        "T/K,P/MPa,x\n313.15,3,0.0108\n313.15,6,0.018\n\nt/C,P/bar,100 x\n60,30,0.78\n60,60,1.36\n",
        "T/K,x\nP = 30 bar\n313.15,0.0108\n333.15,0.0078\np/MPa = 6\n313.15,0.018\n333.15,0.0136\n",
        "Temperature (C),40\nP/MPa,x\n3,0.0108\n6,0.018\nTemperature:,60,°C\n3,0.0078\n6,0.0136\n",
        "T/K,P/MPa\nx = 0.0108\n313.15,3\n100 x(CO2) = 1.8\n313.15,6\n0.78 mol % CO2\n333.15,3\nx1 = "
        "0.0136\n333.15,6\n",
        "T/K,P/MPa,property,value,unit\n313.15,3,CO2 solubility,1.08,mol%\n313.15,6,x_CO2,0.018,-\n"
        "333.15,3,solubility,7800,ppmv\n333.15,6,x_H2O,0.9864,\n333.15,6,viscosity,0.47,cP\n",
        "Temperature,Total,Solubility\n,pressure,of CO2\n(K),(MPa),(mol "
        "%)\n313.15,3,1.08\n313.15,6,1.8\n333.15,3,0.78\n333.15,6,1.36\n",
        "H2O (1) + CO2 (2)\nT/K,P/MPa,x1\n313.15,3,0.9892\n313.15,6,0.982\n333.15,3,0.9922\n333.15,6,0.9864\n",
        "T/K P/MPa x\n313,15 3,0 0,0108\n313,15 6,0 0,018\n333,15 3,0 0,0078\n333,15 6,0 0,0136\n",
        "  T/K    P/MPa   x_CO2\n313.15    3.0   0.0108\n          6.0   0.018\n\n333.15    3.0   0.0078\n          "
        "6.0   0.0136\n",
        "   T = 313.15 K      T = 333.15 K\n P/MPa     x       P/MPa     x\n  3.0   0.0108      3.0   0.0078\n  6.0   "
        "0.0180      6.0   0.0136\n",
        "T/K\tP/MPa\tx\n313.15\t3\t0.0108\n313.15 6 0.018\n333.15\t3\t0.0078\n333.15\t6\t0.0136\n",
        "T/K,P/MPa,x\n313.15,2.898675,0.0108\n313.15,5.898675,0.018\n333.15,2.898675,0.0078\n"
        "333.15,5.898675,0.0136\nPressures are gauge.\n",
    ],
)
def test_layouts_give_the_same_points(write, capsys, text):
    assert_allclose(numbers(read_table(write(text))), EXPECTED)
    assert "warning" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Solubility up to 10 MPa\nT/K,x\n313.15,0.02\n", "no single pressure"),
        ("# Room temperature: 22 °C\nP/MPa,x\n3,0.0108\n", "no single temperature"),
        ("# Cylinder pressure 5.7 MPa\nT/K,x\n313.15,0.0108\n", "no single pressure"),
        ("P/MPa,x\n313.15 K\n3,0.0108\n323.15\n3,0.009\n", "row 4.*stands alone"),
        ("T/K,P/MPa,Solubility (g/kg)\n313.15,6,43.1\nPer kilogram of solution.\n", "gives a basis"),
        ("T/K,P/MPa,y_H2O (ppm)\n313.15,6,950\nppm by mass\n", "gives a basis"),
        ("T/K,kH (cmol/L/MPa)\n298.15,33.5\n", "kH"),
        ("At 5 and 10 MPa\nT/K,x\n313.15,0.02\n", "no single pressure"),
        ("u(P) = 0.01 MPa\nT/K,x\n313.15,0.02\n", "no single pressure"),
        ("Solubility x 1000, mole fraction\nP/MPa,40 C,60 C\n3,10.8,7.8\n", "--isotherms"),
        ("T/K,P/MPa,x at 1 atm\n313.15,3,0.0004\n", "names a pressure, and so does a column"),
        ("T/K P/MPa x\n313.15 3 0.0108\n313.15 0.018\n", "row 3: 2 cells"),
        ("T/K P/MPa x\n313.15 3 0.0108\n313.15 6,O 0.018\n", "row 3"),
        ("T/K,P/MPa,x\n313.15 K,3 MPa,0.0108\n", "Units belong in the header"),
        ("Solubility of water in liquid CO2\nT/K,P/MPa,Solubility (mol %)\n293,10,0.3\n", "which phase it is of"),
        ("T/K,P/MPa,x\nCO2-rich phase\n313.15,3,0.003\n", "CO2-rich"),
    ],
)
def test_what_is_open_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_table(write(text))


@pytest.mark.parametrize(
    ("head", "row", "uncertainty"),
    [
        ("T/K,±,P/MPa,±,x,±", "313.15,0.1,3,0.01,0.01,0.0002", 0.0002),
        ("x,sd,T/K,sd,P/MPa,sd", "0.01,0.0002,313.15,0.1,3,0.01", 0.0002),
        ("x,T/K,P/MPa,u", "0.01,313.15,3,0.0002", 0.0002),
        ("T/K,P/MPa,x,u(T)/K,u(p)/MPa,10^4 U(x) (k = 2)", "313.15,3,0.01,0.1,0.01,2", 0.0002),
        ("T/K (± 0.1),P/MPa,x ± 2 %", "313.15,3,0.01", 0.0002),
        ("T/K,P/MPa,100 x ± 0.02", "313.15,3,1", 0.0002),
        ("T/K,P/MPa (u = 0.005 MPa),x (u = 2 %)", "313.15,3,0.01", 0.0002),
        ("T/K,P/MPa,x,U95", "313.15,3,0.01,0.0002", 0.0002),
        ("T/K,sd,P/MPa,x", "313.15,0.1,3,0.01", float("nan")),
        ("T/K,P/MPa,x,density,sd", "313.15,3,0.01,996.2,0.5", float("nan")),
    ],
)
def test_an_uncertainty_goes_to_its_own_column(write, head, row, uncertainty):
    assert_allclose(read_table(write(f"{head}\n{row}\n"))["uncertainty"], [uncertainty])


def test_a_footnote_may_give_the_pressure_of_all_rows(write):
    assert read_table(write("T/K,x\n313.15,0.0108\nAll measurements at 3 MPa\n"))["P_MPa"].tolist() == [3]


def test_where_and_given(write, command):
    write("lab,run,x\nA,1,0.0108\nA,2.0,0.0109\nB,1,0.0110\nA,3,0.0111\n")
    options = ["--given", "T=40C", "--given", "P=30 bar", "--where", "lab=a", "--where", "run=1", "--where", "run=2"]
    status, printed, _ = command("data", "read", "lab.csv", *options)
    assert (status, [line.split(",")[2:5] for line in printed.splitlines()[1:]]) == (
        0,
        [["313.15", "3", "0.0108"], ["313.15", "3", "0.0109"]],
    )
    table = read_table("lab.csv", given={"T": "25 C", "P_CO2": "1 bar"}, where={"run": [3]})
    assert_allclose(numbers(table), [[298.15, 0.10317, 0.0111]], rtol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": {"P": "3"}}, "one number and its unit"),
        ({"given": {"P": "1,013 bar"}}, "one number and its unit"),
        ({"given": {"P": "3 MPa", "T": "300 K"}}, "'T/K' gives that already"),
        ({"given": {"colour": "red"}}, "is not T, P"),
        ({"given": {"P": "3 MPa"}, "where": {"lab": "C"}}, "no row has C under 'lab'. It holds 'A'"),
        ({"where": {"labb": "A"}}, "unknown column"),
        ({"columns": {"labb": "ignore"}}, "unknown column"),
    ],
)
def test_bad_options_name_the_cause(write, options, message):
    with pytest.raises(InputError, match=message):
        read_table(write("lab,T/K,x\nA,313.15,0.0108\n"), **options)


def test_a_prediction_reads_the_states_of_any_table(write, command):
    write(
        "P/MPa,Gas\nT = 40 C\n3,CO2\n6,CH4\n".replace("P/MPa,", "run,P/MPa,")
        .replace("\n3", "\n1,3")
        .replace("\n6", "\n2,6")
    )
    status, printed, said = command("predict", "spycher-pruess", "lab.csv")
    assert (status, [line.split(",")[:2] for line in printed.splitlines()[1:]]) == (
        0,
        [["313.15", "3"], ["313.15", "6"]],
    )
    assert "rows 4 are for another gas" in said
