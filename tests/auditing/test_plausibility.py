"""The physical check of newly read tables, on simulated measurements with a planted slip."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from simulated import laboratory

import workbench
from workbench import prediction
from workbench.auditing import plausibility
from workbench.physics.ions import Ions
from workbench.physics.state import State


@pytest.fixture(scope="module")
def sound():
    return laboratory()


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda t: t.assign(x_CO2=t.x_CO2 / 100), "a power of ten (values 100 times too small)"),
        (lambda t: t.assign(P_MPa=10 * t.P_MPa).query("P_MPa < 50"), "pressures in bar read as MPa"),
        (lambda t: t.assign(x_CO2=2.41 * t.x_CO2), "a share by mass read as one by moles"),
        (lambda t: t.assign(x_CO2=0.54 * t.x_CO2), "mol/kg of NaCl"),
        (lambda t: t.assign(x_CO2=t.x_CO2 * t.P_MPa / 0.101325).query("P_MPa < 2"), "a Bunsen coefficient"),
        (lambda t: t.assign(x_CO2=t.x_CO2 * np.where(t.index == 1, 10, 1)), "1 of 15 values of x_CO2 are 10 times"),
    ],
)
def test_a_slip_is_named_with_its_size_and_no_value_changes(sound, capsys, slip, cause):
    table = slip(sound)
    assert_allclose(workbench.read_table(table)["value"], table["x_CO2"])
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("factor", [0.75, 1, 1.25])
def test_less_than_a_third_is_left_to_the_audit(sound, capsys, factor):
    workbench.read_table(sound.assign(x_CO2=factor * sound.x_CO2))
    assert "warning" not in capsys.readouterr().err


def test_nothing_is_said_of_a_size_where_the_model_does_not_hold(capsys):
    workbench.read_table(pd.DataFrame({"T/K": [573.15], "P/MPa": 20.0, "y_H2O": 0.001}))
    said = capsys.readouterr().err
    assert "warning" not in said
    assert "1 of 1 values lie where no quick check" in said


def test_water_content_in_the_hydrate_field_is_asked_about(capsys):
    workbench.read_table(pd.DataFrame({"T/K": [275.0], "P/MPa": 3.0, "y_H2O": 0.0003}))
    assert "hydrate or ice is stable" in capsys.readouterr().err


def test_a_brine_is_held_against_its_own_salt(capsys):
    brine = {"T/K": [333.15], "P/MPa": 10.0, "m_CO2": 0.52}
    workbench.read_table(pd.DataFrame(brine | {"m_NaCl": 4.0}), brines=True)
    assert "warning" not in capsys.readouterr().err
    workbench.read_table(pd.DataFrame(brine | {"NaCl (g/L)": 4.0}), brines=True)
    assert "far too low" in capsys.readouterr().err


def test_the_salt_terms_give_duan_and_suns_table():
    table = pd.read_csv(Path(__file__).parents[1] / "models" / "duan_sun_nacl_table.csv")
    T, P, salt = (table[name].to_numpy(dtype=float) for name in ("T_K", "P_MPa", "m_NaCl"))
    x = prediction.solve(prediction.load_parameters("duan-sun"), State(T, P))["x_CO2"]
    ions = Ions.of_salt("NaCl", salt)
    assert_allclose(55.508 * x / (1 - x) / plausibility._salting_out(T, P, ions), table["molality"], atol=3e-4)


@pytest.mark.parametrize(
    "words", [["data", "add"], ["refit", "crovetto", "--resamples", "0", "--add"], ["audit", "--add"]]
)
def test_every_way_in_is_checked(write, command, words):
    write("T/K,P/MPa,x\n298.15,0.1,0.006\n308.15,0.1,0.0045\n")
    status, _, said = command(*words, "lab.csv")
    assert (status, said.count("values 10 times too large")) == (0, 1)


def test_an_ordinary_file_is_read_and_checked_without_the_slow_libraries(write):
    write("Solubility of CO2 in water\nRun,Date,P/MPa,x_CO2,y_H2O\nT = 40 C\n1,2020-03-01,3,0.0108,0.0033\n")
    script = "import sys, workbench; workbench.read_table('lab.csv'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"CoolProp", "chemicals", "openpyxl", "lmfit", "matplotlib"}.isdisjoint(loaded)


def test_a_refit_takes_a_minute_uncertainty_as_not_stated(sound, capsys):
    fits = [
        workbench.refit(
            "diamond-akinfiev", add=sound.assign(u=[first, *[2e-4] * 14]), use_uncertainties=True, resamples=0
        )
        for first in (np.nan, 1.7e-18)
    ]
    assert "simulated point 1 is far below" in capsys.readouterr().err
    pd.testing.assert_frame_equal(fits[0].parameters, fits[1].parameters)
