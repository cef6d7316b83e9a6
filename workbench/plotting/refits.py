"""Views of a refit: its deviations, and how far its curves moved."""

import itertools

import numpy as np

from workbench import prediction
from workbench.data.parameters import Uncertainty
from workbench.fitting.curves import compared_range
from workbench.fitting.fit import Fit
from workbench.fitting.recipes import forms_of
from workbench.models.equilibrium import Curve, Values
from workbench.physics import phases
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K, Array
from workbench.physics.ions import SALTS, Ions
from workbench.physics.state import State
from workbench.plotting.brines import IONIC_STRENGTH, formula
from workbench.plotting.chart import BLACK, BLUE, GREEN, ORANGE, PURPLE, VERMILION, Chart
from workbench.plotting.common import CELSIUS, MPA
from workbench.quantities import HENRY_CONSTANT, QUANTITIES, X_CO2, Quantity

_SALT_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE)
_Line = tuple[Array, Curve, str]  # what runs across, the curve, and its colour


def deviations(fit: Fit, reference: Values, name: str, before: Uncertainty | None = None) -> Chart:
    """Draws every point against two parameter sets, and beside that the shift from one to the other."""
    request, observations = fit.request, fit.recipe.observations
    state, note = observations.state, f"Weights: {request.selection.label}."
    if (before or fit.uncertainty) and not state.is_brine.all():  # the panels of brines have none
        whose = f"the fit {name}" if before else "the refit"
        note += f" Bands are 95 % intervals for where the curve of {whose} lies."
    form = f", form {request.form.name}" if len(forms_of(request.model)) > 1 else ""
    chart = Chart(f"{request.model.name}{form}: {name} and refitted", note, 3, (3.9, 3.3))
    points = observations.table.assign(weight=fit.weights)
    errors = {name: fit.recipe.deviations(reference), "refitted": fit.recipe.deviations(fit.values)}
    for quantity in map(QUANTITIES.__getitem__, request.model.quantities):
        rows = observations.of(quantity) & ~state.is_brine
        if not rows.any():
            continue
        limits = _limits(quantity, errors["refitted"][rows & fit.is_used])
        by_pressure = quantity.name in fit.recipe.curves
        across, label = (state.P, MPA) if by_pressure else (state.T - ZERO_CELSIUS_K, CELSIUS)
        for title, error in errors.items():
            panel = chart.panel(f"{quantity.symbol}, {title}", label, _error_label(quantity), ylim=limits)
            panel.axes |= {"xscale": "log"} if by_pressure else {}
            panel.rule_at_zero = "y"
            panel.studies(points[rows], across[rows], quantity.error_factor * error[rows])
        _shift(chart, fit, reference, name, quantity, before)
    if (state.is_brine & observations.of(X_CO2)).any():
        _in_brines(chart, fit, reference, name)
    return chart


def _error_label(quantity: Quantity) -> str:
    return f"{quantity.label}:\nmodel − measured ({quantity.error_unit})"


def _in_brines(chart: Chart, fit: Fit, reference: Values, name: str) -> None:
    recipe, observations = fit.recipe, fit.recipe.observations
    rows = observations.state.is_brine & observations.of(X_CO2)
    points, strength = (
        observations.table.assign(weight=fit.weights)[rows],
        observations.state.ions.take(rows).ionic_strength,
    )
    limits = _limits(X_CO2, recipe.deviations(fit.values)[rows & fit.is_used])
    for title, values in ((name, reference), ("refitted", fit.values)):
        label = "CO₂ in brines:\nmodel − measured (%)"
        panel = chart.panel(f"x in brines, {title}", IONIC_STRENGTH, label, ylim=limits, xscale="log")
        panel.rule_at_zero = "y"
        panel.studies(points, strength, PERCENT * recipe.deviations(values)[rows])
    panel = chart.panel(
        "x in brines, shift at 50 °C and 10 MPa", "Salt (mol/kg)", f"CO₂ in brines:\nrefitted − {name} (%)"
    )
    panel.rule_at_zero = "y"
    for salt, colour in zip(sorted(set(points["salt"]) & set(SALTS)), itertools.cycle(_SALT_COLOURS), strict=False):
        molality = np.linspace(0, np.max(Ions.of(points[points["salt"] == salt]).as_salts()[salt]), 30)
        state = State(np.full(30, ZERO_CELSIUS_K + 50), np.full(30, 10.0), Ions.of_salt(salt, molality), co2_phase="")
        at = fit.request.model.curve(X_CO2.name, state)
        panel.add(
            "line", formula(salt), molality, PERCENT * (at(fit.values) / at(reference) - 1), label=0.8, color=colour
        )


def of_equation(fit: Fit) -> Chart:
    """Draws the deviations of a user's equation against both P and T, since it has no published set to stand beside."""
    model, band, state = fit.request.model, fit.uncertainty, fit.recipe.observations.state
    quantity, note = QUANTITIES[model.quantities[0]], f"Weights: {fit.request.selection.label}."
    chart = Chart(f"{model.name}: deviations from the measurements", note, 3 if band else 2, (4.2, 3.4))
    errors = fit.recipe.deviations(fit.values)
    limits = _limits(quantity, errors[fit.is_used])
    for across, label, scale in ((state.P, MPA, "log"), (state.T - ZERO_CELSIUS_K, CELSIUS, None)):
        panel = chart.panel("", label, _error_label(quantity), ylim=limits, **({"xscale": scale} if scale else {}))
        panel.rule_at_zero = "y"
        panel.studies(fit.points(), across, PERCENT * errors)
    if band:
        panel = chart.panel("", MPA, f"{quantity.label}:\n95 % interval of the curve (± %)", xscale="log")
        for series, (P, at, colour) in _isotherms(fit, quantity).items():
            with np.errstate(all="ignore"):
                panel.add("line", series, P, PERCENT * prediction.half_width(at, fit.values, band), color=colour)
        panel.axes["ylim"] = (0, None)
    return chart


def _limits(quantity: Quantity, errors: Array) -> tuple[float, float]:
    """Gives an axis's limits: three times the size that nine errors in ten stay within.

    They are never narrower than the equivalent of a relative error of 1 %.
    """
    least = 0.01 / quantity.to_relative()
    size = quantity.error_factor * float(
        max(3 * np.percentile(np.abs(errors), 90), least) if errors.size else 20 * least
    )
    return -size, size


def _isotherms(fit: Fit, quantity: Quantity) -> dict[str, _Line]:
    """Gives three isotherms: at 25, 50 and 90 C, or spread over a range that lacks those or goes far above them."""
    bounds = compared_range(fit.request, fit.recipe.observations)
    (coldest, hottest), (lowest, highest) = bounds.T_K, bounds.P_MPa
    kelvin = np.array([25, 50, 90]) + ZERO_CELSIUS_K
    if kelvin[0] < coldest or kelvin[-1] > hottest:
        kelvin = np.linspace(coldest, hottest, 3)
    elif hottest > ZERO_CELSIUS_K + 200:
        kelvin = np.array([25, 100, 200]) + ZERO_CELSIUS_K
    lines = {}
    for T, colour in zip(kelvin, (BLUE, GREEN, VERMILION), strict=True):
        P = np.geomspace(max(lowest, 0.2) if highest > 0.4 else lowest, highest, 120)
        P = P[phases.has_liquid_water(np.full(P.size, T), P / 1.1)]
        curve = fit.request.model.curve(quantity.name, State(np.full(P.size, T), P, co2_phase=""))
        lines[f"{T - ZERO_CELSIUS_K:.0f} °C"] = (P, curve, colour)
    return lines


def _shift(
    chart: Chart, fit: Fit, reference: Values, name: str, quantity: Quantity, before: Uncertainty | None
) -> None:
    change = f"refitted − {name} ({quantity.error_unit})"
    if quantity.name in fit.recipe.curves:
        panel = chart.panel(f"{quantity.symbol}, shift", MPA, f"{quantity.label}:\n{change}", xscale="log")
        lines = _isotherms(fit, quantity)
    else:
        panel = chart.panel("k⁰, shift", CELSIUS, f"{HENRY_CONSTANT.label}:\n{change}")
        henry = fit.recipe.curves[HENRY_CONSTANT.name]
        lines = {"k⁰": (henry.state.T - ZERO_CELSIUS_K, henry.at, BLACK)}
    panel.rule_at_zero = "y"
    for series, (across, at, colour) in lines.items():
        new, old = at(fit.values), at(reference)
        panel.add("line", series, across, quantity.error_factor * quantity.deviation(new, old), color=colour)
        if band := before or fit.uncertainty:
            width, middle = prediction.half_width(at, fit.values, band, quantity), old if before else new
            edges = (quantity.shifted(middle, side * width) for side in (0, -1, 1))
            centre, low, high = (quantity.error_factor * quantity.deviation(edge, old) for edge in edges)
            panel.add("band", series, across, centre, low, high, label="none", color=colour, alpha=0.13)
