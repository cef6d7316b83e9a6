import io
import json
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from simulated import laboratory

import workbench
from workbench.cli import options
from workbench.reading import reader


def test_an_isotherm_from_zero_pressure_is_one_command(command):
    status, out, _ = command("predict", "diamond-akinfiev", "-T", "25C", "-P", "0:150:50bar")
    table = pd.read_csv(io.StringIO(out))
    assert status == 0
    assert out.splitlines()[:2] == ["T_K,P_MPa,x_CO2,y_H2O,co2_phase,status", "298.15,0,,,gas,no-liquid"]
    assert table["P_MPa"].tolist() == [0, 5, 10, 15]
    assert table["x_CO2"][1] == pytest.approx(0.021313, rel=5e-4)


@pytest.mark.parametrize(
    ("flag", "text", "expected"),
    [
        ("-T", "298.15", [298.15]),
        ("-T", "-1.5,77 °F", [254.5389, 298.15]),
        ("-T", "0C:10C:5", [273.15, 278.15, 283.15]),
        ("-P", "0.1:0.3:0.1,1", [0.1, 0.2, 0.3, 1]),
        ("-P", "1e2 bar", [10]),
        ("-P", "1barg", [0.201325]),
    ],
)
def test_values_take_units_and_ranges(flag, text, expected):
    assert_allclose(options.values([text], flag), expected, rtol=1e-6)


def test_a_refit_is_saved_and_read_by_predict(command, write):
    added = write(laboratory().drop(columns="study").rename(columns={"T_K": "T"}).to_csv(index=False))
    arguments = (
        "--add",
        added,
        "--column",
        "T=T/K",
        "--weight",
        "king1992=0",
        "--resamples",
        0,
        "--out",
        "out",
        "--json",
    )
    status, out, said = command("refit", "spycher-pruess", *arguments)
    result = json.loads(out)
    assert status == 0
    assert "15 x_CO2 values of lab" in said
    assert result["statistics"]["n"] == 217 - 68 + 15
    assert result["parameters"]["b_CO2"].keys() >= {"value", "stderr", "published"}
    _, out, _ = command(
        "predict", "spycher-pruess", write("t [C];P [bar]\n50;100\n"), "--parameters", "out/spycher-pruess.toml"
    )
    expected = workbench.predict("spycher-pruess", 323.15, 10, parameters="out/spycher-pruess.toml")["x_CO2"][0]
    assert pd.read_csv(io.StringIO(out))["x_CO2"][0] == pytest.approx(expected)
    assert expected != pytest.approx(workbench.predict("spycher-pruess", 323.15, 10)["x_CO2"][0])


def test_audit_and_verify_print_strict_json(command):
    def strict(text):
        return json.loads(text, parse_constant=pytest.fail)

    row = strict(command("audit", "--evaluation", "spycher2002", "--study", "teng1997", "--json")[1])["studies"][0]
    assert row.keys() >= {"study", "quantity", "n", "weight", "bias_percent", "scatter_percent", "flags", "verdict"}
    assert (row["n"], row["weight"]) == (12, 0)
    assert strict(command("verify", "--json")[1])["claims"][0].keys() >= {
        "paper",
        "claim",
        "printed",
        "computed",
        "tolerance",
        "status",
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("data show wiebe1993", "Did you mean wiebe19"),
        ("data read nothing.csv", "nothing.csv: cannot be read"),
        ("data read .", "cannot be read"),
        ("refit crovetto --form P4", "unknown form"),
        ("refit crovetto --weight nobody=1", "unknown study 'nobody'"),
        ("refit crovetto --weight harned1943=-1", "never negative"),
        ("refit crovetto --weight harned1943=nan", "finite"),
        ("refit crovetto --weight harned1943", "STUDY=W"),
        ("refit crovetto --evaluation crovetto", "unknown evaluation"),
        ("refit crovetto --evaluation spycher2002", "too few points"),
        ("refit crovetto --form KD --parameters p3", "not KD"),
        ("refit crovetto --resamples 3", "at least 20"),
        ("refit crovetto --resamples 1000000000", "from 0 to 100,000"),
        ("refit crovetto --reject-rounds -1", "from 0 to 1,000"),
        ("refit crovetto --workers 5000", "to 256"),
        ("refit crovetto --workers 0", "at least 1 worker"),
        ("run --seed -1", "from 0 up"),
        ("refit crovetto --fix xi", "has no parameter 'xi'. It has A0, A1, A2"),
        ("refit crovetto --fix A0=many", "'many' is not a number"),
        ("refit crovetto --fix A0=inf", "finite"),
        ("refit crovetto --fix A0 --free A0", "both fixed and free"),
        ("refit crovetto --only nobody", "unknown study 'nobody'"),
        ("refit crovetto -P 3", "FROM:TO"),
        ("refit crovetto -T 20:50", "-T 20:50C"),
        ("refit crovetto -T 50:20C", "lower one first"),
        ("refit crovetto -P 1:2barCO2", "total pressures only"),
        ("refit crovetto --repeat p3", "hold no request"),
        ("predict consensus -T 300 -P 1 -P 2barCO2", "mixes total and partial"),
        ("predict duan-sun -T 300 -P 1 --status-of y_H2O", "not for y_H2O"),
        ("plot nothing.csv", "cannot be read"),
        ("plot king1992 --model duan", "unknown model"),
        ("audit --parameters .", "0 parameter files"),
        ("refit spycher-pruess --evaluation diamond2003", "cannot fix a_H2O_CO2"),
        ("predict consensus", "either a FILE"),
        ("predict consensus -T 25 -P 1", "-T 25C"),
        ("predict consensus -T 300 -P 1furlong", "unknown unit"),
        ("predict consensus -T 300 -P 5:1:1", "step"),
        ("audit --study nobody", "unknown study"),
        ("figures diamond", "unknown paper"),
        ("figures diamond2003 --parameters journal", "unknown parameter set"),
        ("carbonate -T 25C -P 50", "up to 10 MPa"),
    ],
)
def test_bad_input_exits_2_with_the_cause(command, arguments, message):
    status, out, said = command(*arguments.split())
    assert (status, out) == (2, "")
    assert message in said


def test_a_file_cannot_drive_the_terminal(command, write):
    write("study,T/K,P/MPa,x,note\nlab,300,1,0.005,\x1b[2J[red]\n")
    command("data", "add", "lab.csv")
    out = command("data", "show", "lab")[1]
    assert "\x1b" not in out
    assert "[red]" in out


@pytest.mark.parametrize("arguments", [["--help"], ["predict", "spycher-pruess", "-T", "50C", "-P", "10"]])
def test_quick_commands_load_nothing_heavy(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "workbench", *arguments], capture_output=True, text=True, check=True
    )
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"CoolProp", "lmfit", "matplotlib", "scipy"}


@pytest.mark.parametrize("text", ["1atm CO2", "1 atm partial", "1atm(pCO2)", "pCO2=1atm", "101.325kPaCO2"])
def test_a_partial_pressure_gains_that_of_water(command, text):
    row = pd.read_csv(io.StringIO(command("predict", "crovetto", "-T", "25C", "-P", text)[1])).iloc[0]
    assert row["P_CO2_MPa"] == 0.101325
    assert row["P_MPa"] == pytest.approx(0.101325 + 0.0031699, abs=1e-6)  # IAPWS-95 at 25 C
    assert row["x_CO2"] == pytest.approx(6.15e-4, rel=0.01)


def test_the_choices_of_a_refit_reach_it(command):
    choices = "--fix b=11.5 --fix r_12 --free xi --only wiebe1939 --only wiebe1940 -T 30:100C -P 0:500bar"
    status, out, _ = command("refit", "diamond-akinfiev", *choices.split(), "--json")
    direct = workbench.refit(
        "diamond-akinfiev",
        fix={"b": 11.5, "r_12": None},
        free=["xi"],
        only=["wiebe1939", "wiebe1940"],
        T_K=(303.15, 373.15),
        P_MPa=(0, 50),
    )
    assert (status, json.loads(out)) == (0, direct.to_dict())


@pytest.mark.parametrize("arguments", ["refit duan-sun --add", "plot", "data add"])
def test_a_file_is_parsed_once(command, write, monkeypatch, arguments):
    opened, real = [], reader._open
    monkeypatch.setattr(reader, "_open", lambda source, layout: opened.append(str(source)) or real(source, layout))
    path = write("T/K,P/MPa,NaCl (mol/kg),m_CO2\n323.15,10,1,0.92\n323.15,20,1,1.05\n")  # made up
    assert command(*arguments.split(), path)[0] == 0
    assert opened.count(str(path)) == 1


def test_a_name_like_an_option_does_not_ask_for_brines(command, write):
    said = command("refit", "crovetto", "--add", write("T/K,P/MPa\n298.15,0.1\n", "lab--brines.csv"))[2]
    assert "no solubility column" in said
