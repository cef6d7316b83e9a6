"""Views of a refit: its deviations, and how far its curves moved."""

import numpy as np

from workbench import prediction
from workbench.data.parameters import Uncertainty
from workbench.fitting.refitting import Outcome
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K
from workbench.plotting.chart import BLACK, BLUE, GREEN, VERMILION, Chart
from workbench.plotting.common import CELSIUS, MPA, NAME


def deviations(outcome: Outcome, reference: dict[str, float], name: str, before: Uncertainty | None = None) -> Chart:
    """Every point against two parameter sets, and beside that the shift from one to the other."""
    recipe = outcome.recipe
    note = f"Weights: {outcome.request.selection.label}."
    if band := before or outcome.uncertainty:
        whose = f"the fit {name}" if before else "the refit"
        note += f" Bands are 95 % intervals of {whose}, from {band.resamples} resamples of whole studies."
    chart = Chart(
        f"{recipe.model.name}{f', form {recipe.form}' * (len(recipe.forms) > 1)}: {name} and refitted",
        note,
        3,
        (3.9, 3.3),
    )
    points = recipe.points.assign(weight=outcome.weights)
    for quantity in recipe.model.quantities:
        own = (points["quantity"] == quantity).to_numpy()
        errors = {
            name: recipe.deviations(reference)[own],
            "refitted": recipe.deviations(outcome.solution.values)[own],
        }
        shown = np.abs(errors["refitted"][points["weight"][own] > 0])
        reach = max(3 * PERCENT * np.percentile(shown, 90), 1)
        by_pressure = "k_H" not in outcome.curves or quantity in outcome.curves
        across, label = (recipe.P, MPA) if by_pressure else (recipe.T - ZERO_CELSIUS_K, CELSIUS)
        for title, error in errors.items():
            panel = chart.panel(
                f"{quantity[0]}, {title}",
                label,
                f"{NAME[quantity]}:\nmodel − measured (%)",
                ylim=(-reach, reach),
            )
            panel.axes |= {"xscale": "log"} if by_pressure else {}
            panel.rule_at_zero = "y"
            panel.studies(points[own], across[own], PERCENT * error)
        _shift(chart, outcome, reference, name, quantity, before)
    return chart


def _shift(
    chart: Chart,
    outcome: Outcome,
    reference: dict[str, float],
    name: str,
    quantity: str,
    before: Uncertainty | None,
) -> None:
    curves = {}
    if quantity in outcome.curves:
        panel = chart.panel(f"{quantity[0]}, shift", MPA, f"{NAME[quantity]}:\nrefitted − {name} (%)", xscale="log")
        P = np.geomspace(0.2, outcome.recipe.reference.range.P_MPa[1], 120)
        for t, colour in ((25, BLUE), (50, GREEN), (90, VERMILION)):
            T = np.full(P.size, t + ZERO_CELSIUS_K)
            curves[f"{t} °C"] = (P, outcome.recipe.curve(quantity, T, P).at, colour)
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
