"""Fits to brines."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench import InputError, prediction
from workbench.data.selection import select
from workbench.fitting import refitting
from workbench.fitting.fitted_set import parameter_set
from workbench.fitting.recipes import usual_request
from workbench.physics.ions import Ions
from workbench.physics.state import State


def simulated_brines(factor=1.0):
    T, P, salt = (a.ravel() for a in np.meshgrid([313.15, 353.15], [4.1, 9.3, 17, 26], [1.1, 2.7]))
    molality = workbench.predict("consensus", T, P, salts={"NaCl": salt})["m_CO2"] * factor
    molality *= np.random.default_rng(0).normal(1, 0.005, T.size)
    return pd.DataFrame({"study": "simulated", "T_K": T, "P_MPa": P, "NaCl [mol/kg]": salt, "CO2 [mol/kg]": molality})


@pytest.mark.parametrize("model", ["consensus", "duan-sun", "spycher-pruess-2005", "spycher-pruess-2010"])
def test_simulated_brines_give_back_their_salt_terms(model):
    request = usual_request(model, select("current", brines=True))
    points, reference = request.offered().query("weight > 0"), request.reference
    terms = [name for name in request.model.salt_terms if name in reference.values]
    truth = reference.values | {name: 1.05 * reference.values[name] for name in terms}
    points = points.assign(value=prediction.at_points(reference.with_values(truth), points)).dropna(subset="value")
    selection = replace(request.selection, points=points.reset_index(drop=True))
    found = refitting.fit(replace(request, selection=selection)).solution.values
    # CODATA's value pulls a little on the consensus.
    tolerance = 0.02 if model == "consensus" else 1e-4
    assert_allclose([found[name] for name in terms], [truth[name] for name in terms], rtol=tolerance)


def test_a_fit_without_brines_shows_none_and_vouches_for_none():
    fit = workbench.refit("consensus")
    assert "m_Na" not in fit.points
    assert not fit.parameters.index.str.startswith("s_").any()
    row = workbench.predict("consensus", 323.15, 10, parameters=fit, salts={"NaCl": 1}, interval=True).iloc[0]
    assert row["status"] == "extrapolated"
    assert np.isnan(row["x_CO2_low"])


def test_a_table_of_brines_is_fitted_judged_saved_and_repeated(folder):
    fit = workbench.refit("consensus", add=simulated_brines(0.8))
    assert fit.agreement[["salt", "agrees"]].to_numpy().tolist() == [["NaCl", False]]
    assert fit.audit["bias_percent"].item() == pytest.approx(-20, abs=2)
    moved = fit.parameters["value"] - fit.parameters["before"]
    assert moved["s_Na0"] > 0 == pytest.approx(moved["k_00"], abs=1e-12)
    again = workbench.refit("consensus", repeat=fit.save(folder))
    assert again.to_dict()["repeat"] == {"reproduced": True, "amended": False, "changed_data": [], "moved": []}


def test_a_refit_of_salt_terms_leaves_pure_water_and_holds_where_its_brines_are():
    fit = workbench.refit("duan-sun", only="messabeb2016", fix=["sulfate", "lambda_5", "zeta_3", "zeta_4"])
    states = {"T_K": [350, 500, 350, 500], "P_MPa": 10, "salts": {"NaCl": [0, 0, 5, 1]}}
    ours, published = workbench.predict("duan-sun", parameters=fit, **states), workbench.predict("duan-sun", **states)
    assert ours[:2].equals(published[:2])
    assert (ours["status"][2:].tolist(), published["status"][2:].tolist()) == (
        ["ok", "extrapolated"],
        ["extrapolated", "ok"],
    )


@pytest.mark.parametrize("choice", [{"brines": True}, {"only": "kamps2007"}, {"add": "kamps2007"}])
def test_a_model_of_pure_water_is_not_fitted_to_brines(choice):
    with pytest.raises(InputError, match="models that take salt"):
        workbench.refit("spycher-pruess", **choice)


def test_the_earlier_form_comes_with_its_set():
    fit = workbench.refit("consensus", parameters="water-100c")
    assert fit.to_dict()["form"] == "published"
    assert_allclose(fit.parameters["value"], fit.parameters["published"], rtol=1e-4)


def test_a_stored_study_keeps_its_water_and_its_brines_apart(folder, capsys):
    table = simulated_brines()
    table.loc[:3, "NaCl [mol/kg]"] = 0
    workbench.add_study(table, brines=True)
    water, both = (workbench.show_study("simulated", brines=asked).points for asked in (False, True))
    assert (len(water), len(both), (both["m_Cl"] > 0).sum()) == (4, 16, 12)
    select("current", "simulated")
    assert "also holds brines" in capsys.readouterr().err
    workbench.add_study(table[4:], replace=True)
    assert "simulated" not in workbench.list_studies().index
    assert workbench.list_studies(brines=True).loc["simulated", "x_CO2"] == 12


def test_a_rule_for_one_salt_leaves_the_others(write):
    rule = '[[rule]]\nstudy = "kiepe2002"\nsalt = "KCl"\nweight = 2\n'
    points = select(write(f'format = 1\nextends = "current"\n{rule}', "mine.toml"), brines=True).points
    weights = points.query("study == 'kiepe2002'").groupby("salt")["weight"].max()
    assert weights.to_dict() == {"KCl": 2, "NaCl": 0.5, "none": 0.5}


def test_gaps_in_brines_point_beyond_the_measurements():
    found = workbench.gaps(brines=True)
    assert set(found.gaps["salt"]) == {"NaCl", "KCl", "CaCl2", "MgCl2", "Na2SO4", "MgSO4"}
    widths = found.map.query("salt == 'NaCl'").set_index(["T_K", "P_MPa"])["interval_percent"]
    assert widths[498.15, 60] > 2 * widths[348.15, 10]


def test_a_brine_is_drawn_on_the_curve_of_its_own_strength():
    drawn = workbench.plot(simulated_brines())
    assert set(drawn.points["model"]) == {"consensus", "duan-sun", "spycher-pruess-2005", "spycher-pruess-2010"}
    assert drawn.points.query("model == 'consensus'")["deviation_percent"].abs().max() < 1.5
    panel = drawn.table[drawn.table["panel"] == "x, 40.0 °C\n2.7 mol/kg NaCl"]
    curve, own = (panel[panel["series"] == name].sort_values("x") for name in ("consensus", "simulated"))
    assert_allclose(np.interp(own["x"], curve["x"], curve["y"]), own["y"], rtol=0.015)


def test_rows_that_we_hold_already_are_pointed_out(capsys):
    copied = workbench.show_study("messabeb2016").points[:4].assign(study="mine")
    workbench.plot(copied)
    assert "4 of the 4 rows of mine repeat messabeb2016" in capsys.readouterr().err


def test_brines_that_the_fit_cannot_follow_make_no_state_ok():
    def status(factor):
        table = workbench.predict("consensus", [[313.15], [333.15]], [5, 10, 15], salts={"MgSO4": 1})
        table = table[["T_K", "P_MPa", "m_Mg", "m_SO4"]].assign(**{"CO2 [mol/kg]": factor * table["m_CO2"]})
        fit = parameter_set(refitting.fit(usual_request("consensus", select("current", table, brines=True))))
        return fit.holds_at("x_CO2", State(np.array([323.15]), np.array([10.0]), Ions.of_salt("MgSO4", 1.0))).item()

    assert (status(1), status(0.7)) == (True, False)


def test_to_free_a_salt_term_is_to_ask_for_brines():
    assert workbench.refit("consensus", free="s_Na0").parameters.loc["s_Na0", "stderr"] > 0


def test_added_data_may_come_from_a_generator():
    audit = workbench.audit(add=iter([simulated_brines()]), study="simulated")
    assert audit.studies["n"].tolist() == [16]
