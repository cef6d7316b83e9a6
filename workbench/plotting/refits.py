"""Views of a refit: its deviations, and how far its curves moved."""

import itertools
from collections.abc import Callable

import numpy as np

from workbench import prediction
from workbench.data.parameters import Uncertainty
from workbench.fitting.recipe import Recipe
from workbench.fitting.refitting import Outcome
from workbench.models.equilibrium import Values
from workbench.physics import phases
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K, Array
from workbench.physics.ions import SALTS, Ions
from workbench.plotting.brines import IONIC_STRENGTH, formula
from workbench.plotting.chart import BLACK, BLUE, GREEN, ORANGE, PURPLE, VERMILION, Chart
from workbench.plotting.common import CELSIUS, MPA
from workbench.quantities import QUANTITIES

_SALT_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE)
_Line = tuple[Array, Callable[[Values], Array], str]  # what runs across, the curve, and its colour


def deviations(outcome: Outcome, reference: dict[str, float], name: str, before: Uncertainty | None = None) -> Chart:
    """Every point against two parameter sets, and beside that the shift from one to the other."""
    recipe = outcome.recipe
    note = f"Weights: {outcome.request.selection.label}."
    if (before or outcome.uncertainty) and not recipe.is_brine.all():  # the panels of brines have none
        whose = f"the fit {name}" if before else "the refit"
        note += f" Bands are 95 % intervals for where the curve of {whose} lies."
    form = f", form {recipe.form}" if len(recipe.forms_of(recipe.model)) > 1 else ""
    chart = Chart(
        f"{recipe.model.name}{form}: {name} and refitted",
        note,
        3,
        (3.9, 3.3),
    )
    points = recipe.points.assign(weight=outcome.weights)
    for quantity in recipe.model.quantities:
        own = (points["quantity"] == quantity).to_numpy() & ~recipe.is_brine
        errors = {
            name: recipe.deviations(reference)[own],
            "refitted": recipe.deviations(outcome.solution.values)[own],
        }
        if not own.any():
            continue
        reach = _reach(errors["refitted"][points["weight"][own] > 0])
        by_pressure = "k_H" not in outcome.curves or quantity in outcome.curves
        across, label = (recipe.P, MPA) if by_pressure else (recipe.T - ZERO_CELSIUS_K, CELSIUS)
        for title, error in errors.items():
            panel = chart.panel(
                f"{QUANTITIES[quantity].symbol}, {title}",
                label,
                f"{QUANTITIES[quantity].label}:\nmodel − measured (%)",
                ylim=(-reach, reach),
            )
            panel.axes |= {"xscale": "log"} if by_pressure else {}
            panel.rule_at_zero = "y"
            panel.studies(points[own], across[own], PERCENT * error)
        _shift(chart, outcome, reference, name, quantity, before)
    if (recipe.is_brine & recipe.is_x).any():
        _in_brines(chart, outcome, reference, name)
    return chart


def _in_brines(chart: Chart, outcome: Outcome, reference: dict[str, float], name: str) -> None:
    recipe, values = outcome.recipe, outcome.solution.values
    rows = recipe.is_brine & recipe.is_x
    points, strength = recipe.points.assign(weight=outcome.weights)[rows], recipe.ions.take(rows).ionic_strength
    reach = _reach(recipe.deviations(values)[rows & (outcome.weights > 0)])
    for title, own in ((name, reference), ("refitted", values)):
        label = "CO₂ in brines:\nmodel − measured (%)"
        panel = chart.panel(f"x in brines, {title}", IONIC_STRENGTH, label, ylim=(-reach, reach), xscale="log")
        panel.rule_at_zero = "y"
        panel.studies(points, strength, PERCENT * recipe.deviations(own)[rows])
    panel = chart.panel(
        "x in brines, shift at 50 °C and 10 MPa", "Salt (mol/kg)", f"CO₂ in brines:\nrefitted − {name} (%)"
    )
    panel.rule_at_zero = "y"
    for salt, colour in zip(sorted(set(points["salt"]) & set(SALTS)), itertools.cycle(_SALT_COLOURS), strict=False):
        molality = np.linspace(0, np.max(Ions.of(points[points["salt"] == salt]).as_salts()[salt]), 30)
        at = recipe.curve("x_CO2", np.full(30, ZERO_CELSIUS_K + 50), np.full(30, 10.0), Ions.of_salt(salt, molality)).at
        panel.add("line", formula(salt), molality, PERCENT * (at(values) / at(reference) - 1), label=0.8, color=colour)


def of_equation(outcome: Outcome) -> Chart:
    """A user's equation has no published set to stand beside, so its deviations are shown against both P and T."""
    recipe, band = outcome.recipe, outcome.uncertainty
    (quantity,), note = recipe.model.quantities, f"Weights: {outcome.request.selection.label}."
    chart = Chart(f"{recipe.model.name}: deviations from the measurements", note, 3 if band else 2, (4.2, 3.4))
    points, errors = recipe.points.assign(weight=outcome.weights), recipe.deviations(outcome.solution.values)
    reach, ylabel = _reach(errors[outcome.weights > 0]), f"{QUANTITIES[quantity].label}:\nmodel − measured (%)"
    for across, label, scale in ((recipe.P, MPA, "log"), (recipe.T - ZERO_CELSIUS_K, CELSIUS, None)):
        panel = chart.panel("", label, ylabel, ylim=(-reach, reach), **({"xscale": scale} if scale else {}))
        panel.rule_at_zero = "y"
        panel.studies(points, across, PERCENT * errors)
    if band:
        panel = chart.panel("", MPA, f"{QUANTITIES[quantity].label}:\n95 % interval of the curve (± %)", xscale="log")
        for series, (P, at, colour) in _isotherms(recipe, quantity).items():
            with np.errstate(all="ignore"):
                panel.add(
                    "line", series, P, PERCENT * prediction.half_width(at, outcome.solution.values, band), color=colour
                )
        panel.axes["ylim"] = (0, None)
    return chart


def _reach(errors: Array) -> float:
    return float(max(3 * PERCENT * np.percentile(np.abs(errors), 90), 1)) if errors.size else 20.0


def _isotherms(recipe: Recipe, quantity: str) -> dict[str, _Line]:
    """At 25, 50 and 90 C, or across the fit's own range if those lie outside it, or far from its top."""
    (coldest, hottest), (lowest, highest) = recipe.bounds.T_K, recipe.bounds.P_MPa
    kelvin = np.array([25, 50, 90]) + ZERO_CELSIUS_K
    if kelvin[0] < coldest or kelvin[-1] > hottest:
        kelvin = np.linspace(coldest, hottest, 3)
    elif hottest > ZERO_CELSIUS_K + 200:
        kelvin = np.array([25, 100, 200]) + ZERO_CELSIUS_K
    lines = {}
    for T, colour in zip(kelvin, (BLUE, GREEN, VERMILION), strict=True):
        P = np.geomspace(max(lowest, 0.2) if highest > 0.4 else lowest, highest, 120)
        P = P[phases.has_liquid_water(np.full(P.size, T), P / 1.1)]
        lines[f"{T - ZERO_CELSIUS_K:.0f} °C"] = (P, recipe.curve(quantity, np.full(P.size, T), P).at, colour)
    return lines


def _shift(
    chart: Chart,
    outcome: Outcome,
    reference: dict[str, float],
    name: str,
    quantity: str,
    before: Uncertainty | None,
) -> None:
    curves: dict[str, _Line] = {}
    if quantity in outcome.curves:
        panel = chart.panel(
            f"{QUANTITIES[quantity].symbol}, shift",
            MPA,
            f"{QUANTITIES[quantity].label}:\nrefitted − {name} (%)",
            xscale="log",
        )
        curves = _isotherms(outcome.recipe, quantity)
    else:
        panel, curve = (
            chart.panel("k⁰, shift", CELSIUS, f"Henry constant:\nrefitted − {name} (%)"),
            outcome.curves["k_H"],
        )
        curves["k⁰"] = (curve.T - ZERO_CELSIUS_K, curve.at, BLACK)
    panel.rule_at_zero = "y"
    for series, (across, at, colour) in curves.items():
        ratio = at(outcome.solution.values) / at(reference)
        panel.add("line", series, across, PERCENT * (ratio - 1), color=colour)
        if band := before or outcome.uncertainty:
            width, middle = prediction.half_width(at, outcome.solution.values, band), 1.0 if before else ratio
            low, high = (PERCENT * (middle * np.exp(side * width) - 1) for side in (-1, 1))
            panel.add(
                "band",
                series,
                across,
                PERCENT * (middle - 1),
                low,
                high,
                label="none",
                color=colour,
                alpha=0.13,
            )
