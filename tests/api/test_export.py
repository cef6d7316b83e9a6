import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench import prediction
from workbench.comparison.programs import run_phreeqc
from workbench.models import consensus


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    out = tmp_path_factory.mktemp("export")
    workbench.export(out=out, T_K=[298.15, 373.15], P_MPa=[0.05, 10])
    return out


def test_the_table_is_the_prediction_in_both_formats(exported):
    expected = workbench.predict("consensus", [[298.15], [373.15]], [0.05, 10], interval=True)
    for table in (pd.read_csv(exported / "solubility.csv"), pd.read_excel(exported / "solubility.xlsx")):
        assert_allclose(table.select_dtypes("number"), expected.select_dtypes("number"), rtol=1e-9)
        assert table["status"].tolist() == ["ok", "ok", "no-liquid", "ok"]


def test_parameters_come_with_their_covariance(exported):
    stored = json.loads((exported / "parameters.json").read_text())
    assert set(stored["uncertainty"]["names"]) < set(stored["values"])
    assert np.linalg.eigvalsh(stored["uncertainty"]["covariance"]).min() > 0


def test_the_data_read_back_and_each_study_has_a_reference(exported):
    points, text = workbench.read_table(exported / "measurements.csv"), (exported / "references.bib").read_text("utf-8")
    assert_allclose(points["value"], workbench.measurements()["value"], rtol=1e-9)
    assert set(points["study"]) < set(re.findall(r"@\w+\{(.+),", text))
    assert "@article{wiebe1939,\n  author = {Wiebe, R. and Gaddy, V. L.},\n  title = {" in text
    assert text.count("{") == text.count("}")


def test_phreeqc_reads_the_block_back(exported):
    def state(block, t, atm):
        return (
            f"{block}SOLUTION 1\n-temp {t}\n-pressure {atm}\nEQUILIBRIUM_PHASES 1\nCO2(g) {np.log10(atm)} 10\n"
            'SELECTED_OUTPUT\n-reset false\nUSER_PUNCH\n-headings K C\n10 PUNCH LK_PHASE("CO2(g)"), TOT("C")\nEND'
        )

    block, t = (exported / "co2.phreeqc").read_text(), np.array([1.0, 25, 60, 90])
    *ambient, deep = run_phreeqc([*(state(block, one, 1) for one in t), state(block, 50, 100)])
    constant = consensus.henry_constant(
        t + 273.15, np.full(4, 0.101325), prediction.load_parameters("consensus").values
    )
    assert_allclose([lg_K for lg_K, _ in ambient], 0.75007 - np.log10(constant), atol=3e-4)
    x = workbench.predict("consensus", 323.15, 10.1325)["x_CO2"][0]
    assert deep[1] == pytest.approx(55.508 * x / (1 - x), rel=0.05)  # an ideal gas would give 70 % more


def test_a_users_text_is_no_formula_and_no_phreeqc_input(write):
    own = prediction.load_parameters("spycher-pruess").model_copy(update={"source": "=1+1; END\nEND"})
    workbench.export("spycher-pruess", out="out", parameters=write(own.to_toml(), "own.toml"))
    assert openpyxl.load_workbook("out/solubility.xlsx")["about"]["B2"].data_type == "s"
    with open("out/co2.phreeqc") as file:  # noqa: PTH123
        assert not re.search(r";|^END", file.read(), re.MULTILINE)


def test_with_a_salt_the_table_is_of_that_brine_and_the_data_keep_their_ions(folder):
    workbench.export("duan-sun", T_K=333.15, P_MPa=10, salts={"NaCl": 2})
    assert pd.read_csv("export/solubility.csv")["m_CO2"].item() == pytest.approx(0.6978, rel=1e-3)
    assert pd.read_csv("export/measurements.csv")["m_Na"].max() > 5


def test_the_brines_of_a_fit_do_not_pass_for_pure_water(folder):
    fit = workbench.refit("duan-sun")
    workbench.export("duan-sun", parameters=fit, T_K=333.15, P_MPa=10)
    assert (pd.read_csv("export/measurements.csv").query("fit_weight > 0")["m_Cl"] > 0).any()
