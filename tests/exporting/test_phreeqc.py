import re
import sys
from functools import partial
from importlib import resources

import numpy as np
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench import InputError, prediction
from workbench.comparison.programs import PHREEQC_PACKAGES, run_phreeqc, under_gas
from workbench.physics.ions import Ions

SETS = [(name, record.wide_set) for name, record in prediction.MODELS.items() if record.henry_constant]


def exported(folder, model="consensus", parameters=None):
    (path,) = workbench.export(model, parameters=parameters, format="phreeqc", out=folder)
    return path.read_text("utf-8")


def keywords(text):
    return text[text.index("SOLUTION_SPECIES") :]


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("phreeqc"))


@pytest.fixture(params=PHREEQC_PACKAGES)
def run(request):
    return partial(run_phreeqc, package=request.param)


@pytest.mark.parametrize(("model", "parameters"), SETS)
def test_phreeqc_follows_the_model_within_3_percent_and_as_the_file_says(model, parameters, tmp_path):
    text, random = exported(tmp_path, model, parameters), np.random.default_rng(13)
    highest = min(60, prediction.load_parameters(model, parameters).range.P_MPa[1])
    T, P = random.uniform(298.15, 372.15, 60), 0.2 + (highest - 0.2) * random.uniform(size=60) ** 2
    x = workbench.predict(model, T, P, parameters=parameters)["x_CO2"].to_numpy()
    low, high = map(float, re.search(r"measured in PHREEQC:\n#   25 to 99 C.*?: (\S+) to (\S+) %", text).groups())
    for package in PHREEQC_PACKAGES:
        carbon = under_gas(partial(run_phreeqc, package=package), T, P, block=text).reported
        percent = 100 * (carbon / (55.508 * x / (1 - x)) - 1)
        assert np.abs(percent).max() < 3
        assert low - 0.4 < percent.min() < percent.max() < high + 0.4


def options(text, title):
    """Those that follow a line of PHREEQC's input, each with its values."""
    lines = [part.split() for line in text.splitlines() for part in line.partition("#")[0].split(";") if part.strip()]
    start = ["".join(words) for words in lines].index(title.replace(" ", ""))
    given = {}
    for name, *values in lines[start + (2 if title.endswith("(g)") else 1) :]:
        if not name.startswith("-"):
            break
        given[name.replace("analytical_expression", "analytic")] = [v if v.isalpha() else float(v) for v in values]
    return given


@pytest.mark.parametrize(
    ("title", "fitted"),
    [
        ("CO3-2 + 2 H+ = CO2 + H2O", {"-Vm", "-gamma"}),
        ("2 CO2 = (CO2)2", {"-Vm", "-log_k", "-analytic"}),
        ("CO2(g)", {"-log_k", "-delta_h", "-analytic"}),
    ],
)
def test_the_block_has_every_option_of_the_current_database(title, fitted, block):
    database = (resources.files("phreeqc") / "databases" / "phreeqc.dat").read_text("latin-1")
    theirs, ours = options(database, title), options(block, title)
    assert fitted < set(theirs) <= set(ours)
    for name in set(theirs) - fitted:
        assert ours[name] == theirs[name]


def test_the_values_at_25_C_are_near_those_of_the_database(block):
    gas = options(block, "CO2(g)")
    assert gas["-log_k"] == [pytest.approx(-1.468, abs=0.01)]
    assert gas["-delta_h"] == [pytest.approx(-4.776 * 4.184, abs=0.5), "kJ"]


@pytest.mark.parametrize(("report", "within"), [("VISCOS", 0.003), ('DIFF_C("CO2")', 0.001), ("RHO", 0.004)])
def test_carbonated_water_keeps_the_properties_of_the_current_database(report, within, block):
    run, T, P = partial(run_phreeqc, package="phreeqc"), np.array([298.15, 323.15, 372.15]), np.array([10.0, 10, 30])
    ours, stock = (under_gas(run, T, P, block=text, report=report).reported for text in (block, ""))
    assert_allclose(ours, stock, rtol=within)


def test_the_gas_does_not_dry_out_a_hot_brine(run):
    # Dry gas would take a quarter of the water here.
    sodium = under_gas(run, np.array([423.15]), np.array([1.0]), Ions.of_salt("NaCl", 2), report='TOT("Na")').reported
    assert sodium == pytest.approx(2, rel=0.02)


def test_a_script_that_fails_spoils_no_other_and_leaves_no_file(run, folder):
    good = "SOLUTION 1\n-temp 40\nSELECTED_OUTPUT\n-reset false\nUSER_PUNCH\n-headings T\n10 PUNCH TK\nEND"
    assert run([good, "SOLUTION 1\nEQUILIBRIUM_PHASES 1\nCheese 0 1\nEND", good]) == [[313.15], None, [313.15]]
    assert not list(folder.iterdir())


def test_a_state_where_phreeqc_loses_its_gas_is_not_taken_for_an_error_of_the_block(block):
    assert np.isnan(under_gas(lambda scripts: [[7.5, 1e-27, 0, 1.0]], np.array([387.0]), np.array([100.0]))).all()
    stated = re.findall(r"MPa: (\S+) to (\S+) %", block)
    assert len(stated) == 3
    assert np.abs(np.array(stated, dtype=float)).max() < 20


def test_calcite_changes_as_the_file_says(block, run):
    T, P = np.array([298.15, 333.15, 372.15]), np.array([5.0, 10, 20])

    def ratio(**choices):
        return under_gas(run, T, P, block=block, **choices).reported / under_gas(run, T, P, **choices).reported

    low, high = map(float, re.search(r"calcite under CO2 is (\S+) to (\S+) %", block).groups())
    percent = 100 * (ratio(report='TOT("Ca")', solid="Calcite") - 1)
    assert max(-5, low - 1) < percent.min() < percent.max() < min(5, high + 1)


def errors_in(salt, run, block):
    """Percent from each measurement in a salt, from 25 to 99 C and up to 60 MPa."""
    points = workbench.measurements(brines=True).query("quantity == 'x_CO2' and 298 <= T_K <= 372.2 and P_MPa <= 60")
    points = points[Ions.of(points).labels(len(points)) == salt]
    T, P, x = points[["T_K", "P_MPa", "value"]].to_numpy().T
    carbon = under_gas(run, T, P, Ions.of(points), block=block).reported
    return points.assign(percent=100 * (carbon * (1 - x) / (55.508 * x) - 1))


@pytest.mark.parametrize("model", ["consensus", "duan-sun", "diamond-akinfiev"])
def test_in_nacl_the_block_is_no_further_from_measurements_than_none(model, run, tmp_path):
    def by_study(block):
        points = errors_in("NaCl", run, block)
        assert points["percent"].notna().all()
        errors = points["percent"].abs().groupby([points["m_Na"] > 2, points["study"]]).mean()
        return errors.groupby(level=0).mean().to_numpy()

    ours = by_study(exported(tmp_path, model))
    assert ours.shape == (2,)
    assert (ours <= by_study("")).all()


@pytest.mark.parametrize(("salt", "low", "high"), [("KCl", -25, -5), ("CaCl2", -25, -5), ("Na2SO4", 30, 120)])
def test_other_salts_are_off_as_the_file_says(salt, low, high, block, run):
    assert re.search(r"too little CO2 in KCl, CaCl2.*much in Na2SO4", block, re.DOTALL)
    assert low < errors_in(salt, run, block)["percent"].mean() < high


def test_the_salting_out_is_that_of_the_set_given(write, tmp_path):
    published = prediction.load_parameters("consensus")
    weaker = write(published.with_values(published.values | {"s_Na0": 0.1}).to_toml(), "own.toml")
    text, T, P = exported(tmp_path, parameters=weaker), np.array([323.15]), np.array([10.0])
    wanted = workbench.predict("consensus", T, P, parameters=weaker, salts={"NaCl": 3})["m_CO2"]
    assert_allclose(under_gas(run_phreeqc, T, P, Ions.of_salt("NaCl", 3), block=text).reported, wanted, rtol=0.03)
    assert "to that of this model" in text


def test_a_set_without_salt_terms_says_that_it_borrows_them(block, tmp_path):
    text = exported(tmp_path, "crovetto", "kd")
    assert "to that of consensus" in text
    assert options(text, "2CO2 = (CO2)2")["-gamma"] == options(block, "2CO2 = (CO2)2")["-gamma"]


def test_the_stated_error_in_nacl_holds(block, run):
    T, P = np.array([310.0, 340, 365]), np.array([3.0, 40, 12])
    salted, pure = (under_gas(run, T, P, Ions.of_salt("NaCl", m), block=block).reported for m in (6, 0))
    in_brine, in_water = (workbench.predict("consensus", T, P, salts={"NaCl": m})["m_CO2"] for m in (6, 0))
    percent = 100 * (salted / pure / (in_brine / in_water) - 1)
    low, high = map(float, re.search(r"6 mol/kg: (\S+) to (\S+) %", block).groups())
    assert low < percent.min() < percent.max() < high


def fail_to_load(*arguments, **options):
    raise OSError("wrong ELF class")


@pytest.mark.parametrize("fault", ["absent", "broken"])
def test_without_phreeqc_the_block_is_the_same_and_its_error_is_estimated(fault, block, command, folder, monkeypatch):
    if fault == "absent":
        monkeypatch.setitem(sys.modules, "phreeqpython", None)
        monkeypatch.setitem(sys.modules, "phreeqc", None)
    else:
        monkeypatch.setattr("phreeqpython.PhreeqPython", fail_to_load)
        monkeypatch.setattr("phreeqc.Phreeqc", fail_to_load)
    status, _, said = command("export", "--format", "phreeqc")
    assert status == 0
    assert "PHREEQC could not be loaded" in said
    text = (folder / "export" / "co2.phreeqc").read_text("utf-8")
    assert keywords(text) == keywords(block)
    assert "estimated" in text
    assert "measured" not in text
    stated = (re.search(r"25 to 99 C.*?: (\S+) to (\S+) %", one).groups() for one in (text, block))
    assert_allclose(*np.array(list(stated), dtype=float), atol=0.21)


def test_the_newer_phreeqc_measures_the_block_and_the_older_stands_in(block, tmp_path, monkeypatch):
    assert "package phreeqc." in block
    monkeypatch.setitem(sys.modules, "phreeqc", None)
    text = exported(tmp_path)
    assert "package phreeqpython." in text
    assert "measured in PHREEQC" in text
    assert keywords(text) == keywords(block)


def test_a_model_that_phreeqc_cannot_follow_is_said_to_be_so(write, command):
    published = prediction.load_parameters("spycher-pruess")
    simulated = published.with_values(published.values | {"lgK_liquid_0": 1.1})  # a step of 20 % where CO2 condenses
    _, _, said = command("export", "spycher-pruess", "--format=phreeqc", "--parameters", write(simulated.to_toml()))
    assert "cannot follow this model within 3 %" in said


def test_a_block_takes_no_grid(tmp_path):
    with pytest.raises(InputError, match="takes no -T or -P"):
        workbench.export(format="phreeqc", T_K=300, out=tmp_path)
