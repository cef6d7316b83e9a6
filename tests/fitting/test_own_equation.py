import lmfit
import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from numpy.testing import assert_allclose

import workbench
from workbench import InputError
from workbench.models.own_equation import VARIABLES
from workbench.physics import fluids
from workbench.physics.state import State


def henry(T_K, P_MPa, co2_fugacity_MPa, A, B, V):
    return co2_fugacity_MPa / np.exp(A + B * (298.15 / T_K - 1) + V * P_MPa / (8.314 * T_K))


MODEL = lmfit.Model(henry, independent_vars=["T_K", "P_MPa", "co2_fugacity_MPa"])
RANGE = {"T_K": (290, 340), "P_MPa": (1, 40)}


def start(**changes):
    return MODEL.make_params(**{"A": 5, "B": -5, "V": 30} | changes)


def variables(points):
    T, P = points["T_K"].to_numpy(), points["P_MPa"].to_numpy()
    return {"T_K": T, "P_MPa": P, "co2_fugacity_MPa": fluids.co2(T, P).fugacity}


@pytest.fixture(scope="module")
def fit():
    return workbench.refit(MODEL, parameters=start(), resamples=30, **RANGE)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"V": {"value": 32, "vary": False}},
        {"V": {"value": 20, "min": 0, "max": 100}},
        {"V": {"value": 20, "max": 25}},
        {"V": {"expr": "-5 * B"}},
    ],
    ids=["free", "fixed", "inside bounds", "on a bound", "expression"],
)
def test_the_fit_is_that_of_plain_lmfit(changes):
    parameters = start(**changes)
    ours = workbench.refit(MODEL, parameters=parameters, weights={"wiebe1940": 3}, **RANGE)
    assert parameters == start(**changes)
    points = ours.points.query("weight > 0")
    weights = np.sqrt(points["weight"]) / points["value"]
    plain = MODEL.fit(points["value"].to_numpy(), parameters, weights=weights.to_numpy(), **variables(points))
    assert ours.parameters["value"].to_dict() == pytest.approx(plain.params.valuesdict(), rel=1e-4)
    if changes.get("V", {}).get("max") == 25:
        assert "Stopped on a bound" in repr(ours)
        assert np.isnan(ours.parameters.loc["V", "stderr"])
    else:
        errors = {name: one.stderr for name, one in plain.params.items() if one.stderr}
        assert ours.parameters["stderr"].dropna().to_dict() == pytest.approx(errors, rel=5e-3)


@pytest.mark.parametrize("guess", [{"A": 0, "B": 0, "V": 0}, {"A": 25, "B": 3, "V": -50}])
def test_simulated_data_give_back_their_parameters_from_a_poor_start(guess):
    T, P = (a.ravel() for a in np.meshgrid([290.0, 310, 330, 350], [1.0, 4, 10, 30]))
    table = pd.DataFrame({"study": "simulated", "T_K": T, "P_MPa": P})
    table["x_CO2"] = henry(**variables(table), A=5.1, B=-6.5, V=33)
    found = workbench.refit(MODEL, parameters=start(**guess), add=table, only="simulated")
    assert_allclose(found.parameters["value"], [5.1, -6.5, 33], rtol=1e-6)


def test_the_properties_are_those_of_the_pure_fluids():
    found = {name: compute(State(np.array([323.15]), np.array([10.0])))[0] for name, compute in VARIABLES.items()}
    state = ("T", 323.15, "P", 1e7)
    assert found["co2_density_g_cm3"] == pytest.approx(PropsSI("D", *state, "CO2") / 1000)
    assert found["water_density_g_cm3"] == pytest.approx(PropsSI("D", *state, "Water") / 1000)
    assert found["water_vapour_pressure_MPa"] == pytest.approx(
        PropsSI("P", "T", 323.15, "Q", 0, "Water") / 1e6, rel=1e-4
    )
    assert found["co2_fugacity_MPa"] == pytest.approx(10 * found["co2_fugacity_coefficient"])
    poynting = np.exp(18.2 * 10 / (8.314 * 323.15))
    assert found["water_fugacity_MPa"] == pytest.approx(found["water_vapour_pressure_MPa"] * poynting, rel=5e-3)


def test_water_content_with_undeclared_variables_in_a_composite_model():
    def ideal(T_K, P_MPa, water_fugacity_MPa, c):
        T_K -= 273.15  # in place, as people do
        return c * water_fugacity_MPa / P_MPa

    def enhancement(co2_density_g_cm3, c):
        return np.exp(c * co2_density_g_cm3)

    model = lmfit.Model(ideal) * lmfit.Model(enhancement, prefix="e_")
    parameters = model.make_params()
    parameters["c"].value, parameters["e_c"].value = 1, 3
    found = workbench.refit(model, parameters=parameters, quantity="y_H2O", P_MPa=(0, 3), reject_rounds=1)
    assert found.parameters.loc["c", "value"] == pytest.approx(1, abs=0.05)  # Raoult's law
    assert set(found.points["quantity"]) == {"y_H2O"}
    assert len(found.rejections)
    row = workbench.predict(model, 320, 2, parameters=found).iloc[0]
    assert (np.isnan(row["x_CO2"]), row["y_H2O"] > 0, row["status"]) == (True, True, "ok")


def test_it_gets_intervals_and_a_status(fit):
    table = workbench.predict(MODEL, [310, 360], 10, parameters=fit, interval=True)
    assert_allclose(table["x_CO2"], henry(**variables(table), **fit.parameters["value"]))
    assert table["status"].tolist() == ["ok", "extrapolated"]
    assert (table["x_CO2_high"] / table["x_CO2"]).between(1.001, 1.1).all()
    assert len(fit.plot().axes) == 3


def test_an_expression_is_carried_into_the_interval():
    def tied(T_K, P_MPa, co2_fugacity_MPa, A, B):
        return henry(T_K, P_MPa, co2_fugacity_MPa, A, B, -5 * B)

    cases = ((MODEL, start(V={"expr": "-5 * B"})), (lmfit.Model(tied), lmfit.create_params(A=5, B=-5)))
    fits = [workbench.refit(model, parameters=own, resamples=20, workers=2, **RANGE) for model, own in cases]
    tables = [workbench.predict(fit.model, 330, 35, parameters=fit, interval=True) for fit in fits]
    pd.testing.assert_frame_equal(*tables, rtol=1e-5)


def test_its_influence_and_its_rank_come_from_fits_without_each_study(fit):
    without = workbench.refit(MODEL, parameters=start(), weights={"king1992": 0}, **RANGE)
    influence = workbench.audit(parameters=fit, study="king1992").influence
    assert influence["parameters"].item() == pytest.approx(without.parameters["value"].to_dict(), rel=1e-5)
    scores = workbench.compare(parameters=fit).by_study.query("model == 'henry (your fit, study left out)'")
    assert set(scores["quantity"]) == {"x_CO2"}
    points = workbench.show_study("king1992").points.query("quantity == 'x_CO2' and T_K >= 290")
    errors = henry(**variables(points), **without.parameters["value"]) / points["value"] - 1
    assert scores.set_index("study").loc["king1992", "mae_percent"] == pytest.approx(
        100 * errors.abs().mean(), rel=1e-4
    )


def test_a_saved_fit_needs_its_own_equation_back(fit, folder):
    saved = fit.save("out")
    pd.testing.assert_frame_equal(
        *(workbench.predict(MODEL, 310, 10, parameters=p, interval=True) for p in (fit, saved))
    )
    assert workbench.refit(MODEL, repeat=saved).to_dict()["repeat"]["reproduced"]
    assert "co2.phreeqc" not in {path.name for path in workbench.export(MODEL, parameters=saved)}
    other = lmfit.Model(lambda T_K, P_MPa, co2_fugacity_MPa, A, B, V: henry(T_K, P_MPa, co2_fugacity_MPa, A, B, -V))
    with pytest.raises(InputError, match="not the equation that was saved"):
        workbench.predict(other, 310, 10, parameters=saved)
    with pytest.raises(InputError, match="a file holds no code"):
        workbench.predict("henry", 310, 10, parameters=saved)


def test_a_stored_expression_is_never_evaluated(folder):
    saved = workbench.refit(MODEL, parameters=start(V={"expr": "-5 * B"}), **RANGE).save("out")
    expected = workbench.predict(MODEL, 310, 10, parameters=saved)
    saved.write_text(saved.read_text("utf-8").replace("-5 * B", "1 / 0"), "utf-8")
    pd.testing.assert_frame_equal(workbench.predict(MODEL, 310, 10, parameters=saved), expected)
    with pytest.raises(InputError, match="a file cannot restore"):
        workbench.refit(MODEL, repeat=saved)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (henry, {}, "a name or an lmfit.Model"),
        (MODEL, {}, "no starting value for A, B, V"),
        (MODEL, {"parameters": {"A": 1}}, "must be lmfit.Parameters"),
        (MODEL, {"parameters": lmfit.create_params(A=1)}, "lack B, V"),
        (MODEL, {"parameters": start(), "quantity": "m"}, "x_CO2 or y_H2O"),
        (MODEL, {"parameters": start(), "only": "rumpf1994"}, r"cannot fix A, B.*fix=\[.B.\]"),
        (MODEL, {"parameters": start(V={"value": 1, "min": 0}), "fix": {"V": -1}}, "outside its bounds"),
        (lmfit.Model(lambda T, a=1: a * T), {}, "asks for T, and may ask for T_K"),
        (lmfit.Model(lambda T_K, a=1: a * float(T_K)), {}, "your equation failed"),
        (lmfit.Model(lambda T_K, a=1: np.log(a - T_K)), {}, "gives no number"),
        ("consensus", {"quantity": "x_CO2"}, "equation of your own"),
        ("consensus", {"parameters": start()}, "a name, a file or a refit"),
    ],
)
def test_a_mistake_is_named(model, options, message):
    with pytest.raises(InputError, match=message):
        workbench.refit(model, **options)


def test_an_equation_that_mixes_its_points_is_refused():
    model = lmfit.Model(lambda P_MPa, a=0.02: a * P_MPa / P_MPa.mean())
    with pytest.raises(InputError, match="point"):
        workbench.refit(model, **RANGE)


def test_an_equation_that_leans_even_faintly_on_the_other_points_is_refused():
    def leaning(T_K, P_MPa, co2_fugacity_MPa, A, B, V):
        return henry(T_K, P_MPa, co2_fugacity_MPa, A, B, V) * (1 + 5e-6 * (np.size(T_K) > 1))

    model = lmfit.Model(leaning, independent_vars=MODEL.independent_vars)
    with pytest.raises(InputError, match="another value when it is alone"):
        workbench.refit(model, parameters=start(), **RANGE)
