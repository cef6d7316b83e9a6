"""The seven figures of Diamond & Akinfiev (2003)."""

import itertools
from typing import Literal

import numpy as np

from workbench.fitting import refitting
from workbench.fitting.least_squares import FitError, weighted_sigma
from workbench.fitting.recipes import usual_request
from workbench.fitting.recipes.diamond_akinfiev import DiamondAkinfiev
from workbench.models import diamond_akinfiev as model
from workbench.physics import phases
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K
from workbench.physics.saturation import co2_vapour_pressure
from workbench.plotting.chart import BLACK, BLUE, GREEN, GREY, ORANGE, SKY, VERMILION, Chart, Panel
from workbench.plotting.common import (
    CELSIUS,
    CONDENSATION,
    HYDRATE_GAS,
    HYDRATE_LIQUID,
    ICE,
    MPA,
    Inputs,
    Tags,
    add_boundary,
    beyond,
    boundaries,
    credit,
    draw_boundaries,
    solved,
    tally,
)
from workbench.prediction.sets import BoundSet
from workbench.quantities import X_CO2

MODEL = "diamond-akinfiev"
_NAME = "Diamond & Akinfiev, Fig."
_EDGES_C = (-2, 2.5, 7.5, 13, 22.5, 27.5, 45, 55, 85, 100)


def phase_diagram(inputs: Inputs) -> Chart:
    """Draws Fig. 1: the phase diagram of CO2-H2O, with the ranges of three evaluations."""
    note = (
        "Q₁ and Q₂ are quadruple points, and LCEP is the lower critical end point. The upper hydrate curve runs "
        "through three known points. The boxes are the ranges of three evaluations of the solubility."
    )
    chart = Chart(f"{_NAME} 1: phase equilibria of CO₂–H₂O with water stable", note, panel_inches=(7.2, 4.8))
    panel = chart.panel("", CELSIUS, MPA, xlim=(-16, 110), ylim=(0.04, 200), yscale="log")
    regions = (
        ("Diamond & Akinfiev", 2003, -1.5, 100, 0.1, 100, SKY),
        ("Carroll et al.", 1991, 0, 160, 0.05, 1, ORANGE),
        ("Crovetto", 1991, 0, 80, 0.04, 0.2, GREY),
    )
    for name, year, left, right, low, high, colour in regions:
        panel.add(
            "band", name, [left, right], high, low, high, name=f"{name} {year}", color=colour, alpha=0.13, linewidth=0.9
        )
    draw_boundaries(
        panel,
        tags={
            ICE: (0.65, "below"),
            HYDRATE_GAS: (0.4, "below"),
            HYDRATE_LIQUID: (0.68, "below"),
            CONDENSATION: (0.7, "above"),
        },
        are_series=True,
    )
    for name, (T, P), shift in (
        ("Q₁", phases.Q1, -5),
        ("Q₂", phases.Q2, 5),
        ("LCEP", phases.CRITICAL_END_POINT, 8),
    ):
        panel.add("markers", name, T - ZERO_CELSIUS_K, P, label="none")
        panel.add("text", name, T - ZERO_CELSIUS_K + shift, P * (0.8 if name == "Q₂" else 1))
    for name, t, P in (
        ("hydrate", -4, 20),
        ("ice", -11, 0.15),
        ("water + CO₂ fluid", 60, 25),
        ("water + vapour", 60, 2),
    ):
        panel.add("text", name, t, P, style="italic")
    return chart


def deviations(inputs: Inputs) -> Chart:
    """Draws Fig. 2: the model's deviations against solubility, with a panel for each interval of temperature."""
    parameters, recipe = inputs.parameters("published"), inputs.recipe
    note = (
        f"{tally(recipe)}The line at 0 is the corrected model. The basic model and the hydrate "
        "boundary are drawn at each panel's median temperature; the intervals are ours. "
        f"{credit(parameters, inputs.selection)}"
    )
    chart = Chart(f"{_NAME} 2: deviation of the corrected model from measured solubility", note, 3, (3.6, 2.8))
    points = recipe.observations.table.assign(r=PERCENT * recipe.deviations(parameters.values))
    points = points.assign(t=(points["T_K"] - ZERO_CELSIUS_K).round(6))[recipe.observations.of(X_CO2)]
    for low, high in itertools.pairwise(_EDGES_C):
        in_interval = points[(points["t"] > low) & (points["t"] <= high)]
        title, ylabel = f"{max(low, 0):g} to {high:g} °C", "(model − measured)/measured (%)"
        panel = chart.panel(title, X_CO2.axis_label, ylabel, xlim=(0, 4), ylim=(-15, 25))
        panel.rule_at_zero = "y"
        panel.studies(in_interval, PERCENT * in_interval["value"], in_interval["r"])
        T = np.full(41, in_interval["T_K"].median() if len(in_interval) else ZERO_CELSIUS_K + (low + high) / 2)
        x = np.linspace(0, 0.04, T.size)
        basic = PERCENT * model.correction(T, x, parameters.values)
        panel.add("line", "basic model", PERCENT * x, basic, linestyle="--", linewidth=0.9)
        frozen = solved(parameters, T[0], np.geomspace(1.1, 100, 400)).query("metastable")
        if len(frozen):
            panel.add(
                "line",
                "hydrate boundary",
                PERCENT * frozen["x_CO2"].iloc[0],
                [-15, 25],
                linestyle=":",
                color=BLUE,
            )
    return chart


def coverage(inputs: Inputs) -> Chart:
    """Draws Fig. 3: the accepted and rejected measurements on the phase diagram."""
    recipe = inputs.recipe
    chart = Chart(
        f"{_NAME} 3: where the measurements lie",
        f"{tally(recipe)}Weights: {inputs.selection.label}.",
        2,
        (4.6, 4),
    )
    T, P, weights = recipe.request.offered()[["T_K", "P_MPa", "weight"]].to_numpy().T
    used, t = weights > 0, T - ZERO_CELSIUS_K
    whole: Tags = {HYDRATE_LIQUID: (0.7, "above")}
    detail: Tags = {HYDRATE_GAS: (0.55, "above"), HYDRATE_LIQUID: (0.5, "above"), CONDENSATION: (0.17, "above")}
    for title, hottest, highest, tags in (("(a) The whole range", 103, 100, whole), ("(b) Detail", 42, 12, detail)):
        panel = chart.panel(title, CELSIUS, MPA, xlim=(-3, hottest), ylim=(0, highest))
        draw_boundaries(panel, tags=tags)
        panel.add("markers", f"accepted ({used.sum()})", t[used], P[used], color=BLUE, markersize=3)
        panel.add("markers", f"rejected ({(~used).sum()})", t[~used], P[~used], color="#808080", marker="x")
    return chart


def precision(inputs: Inputs) -> Chart:
    """Draws Fig. 4: each model's standard deviation (Eq. 7) on the points at or above a given solubility."""
    parameters, recipe = inputs.parameters("published"), inputs.recipe
    assert isinstance(recipe, DiamondAkinfiev)
    weights = recipe.observations.weights * recipe.observations.of(X_CO2)
    note = (
        f"{tally(recipe)}The paper prints no coefficients for the higher orders of Eq. 8, so "
        f"those are our fits, with this a and b. {credit(parameters, inputs.selection)}"
    )
    chart = Chart(f"{_NAME} 4: precision of the models on the accepted data", note, panel_inches=(6.8, 4.4))
    panel = chart.panel("", "Subset: CO₂ in the aqueous phase at least (mol %)", "σ of relative errors, Eq. 7 (%)")
    subsets = {low: weights * (PERCENT * recipe.observations.values >= low) for low in np.arange(0, 3.1, 0.5)}
    subsets = {low: subset for low, subset in subsets.items() if subset.sum() >= 2}
    series = [
        ("basic model", recipe.basic_deviations(parameters.values), BLACK, "o", BLACK),
        ("corrected model", recipe.deviations(parameters.values), BLUE, "o", "white"),
    ]
    henry = {name: parameters.values[name] for name in ("xi", "a", "b")}
    for order, colour, shape in ((2, VERMILION, "s"), (3, GREEN, "^")):
        try:
            higher = refitting.fit(usual_request(MODEL, inputs.selection, f"order{order}").amended(henry, ()))
        except FitError:
            chart.note += f" These data cannot fix n = {order}."
        else:
            series.append((f"Eq. 8, n = {order}", recipe.deviations(higher.values), colour, shape, "white"))
    for name, errors, colour, shape, fill in series:
        sigma = [PERCENT * weighted_sigma(errors, subset) for subset in subsets.values()]
        panel.add("line", name, list(subsets), sigma, color=colour, marker=shape, markerfacecolor=fill)
    panel.axes = {"ylim": (0, 1.15 * max((layer.y.max() for layer in panel.layers), default=1))}
    panel.top_ticks = (
        "Weighted number of points",
        list(subsets),
        [f"{s.sum():.1f}" for s in subsets.values()],
    )
    return chart


def _pressures(T: float, lowest: float = 0.1, highest: float = 100) -> np.ndarray:
    """Gives pressures in MPa, close enough for a smooth isotherm, with one on the kink where CO2 condenses."""
    return np.unique(
        np.clip(np.r_[np.geomspace(lowest, highest, 110), co2_vapour_pressure(np.array(T))], lowest, highest)
    )


def isopleths(inputs: Inputs) -> Chart:
    """Draws Fig. 5: lines of equal solubility in the plane of temperature and pressure."""
    parameters = inputs.parameters("published")
    chart = Chart(
        f"{_NAME} 5: isopleths of CO₂ solubility, in mol %", credit(parameters, inputs.selection), 2, (4.8, 4.6)
    )
    t = np.r_[np.arange(-1.5, 40, 0.5), np.arange(40, 100.1, 2)]
    levels = np.r_[0.25, 0.5, 1, 1.5, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 4]
    isotherms = (solved(parameters, T, _pressures(T)).dropna() for T in t + ZERO_CELSIUS_K)
    P = np.array(
        [np.interp(levels, PERCENT * isotherm["x_CO2"], isotherm["P_MPa"], np.nan, np.nan) for isotherm in isotherms]
    )
    whole: Tags = {HYDRATE_LIQUID: (0.88, "below")}
    detail: Tags = {**whole, CONDENSATION: (0.85, "above")}
    for title, hottest, highest in (("(a) The whole range", 100, 100), ("(b) Detail", 40, 12)):
        panel = chart.panel(title, CELSIUS, MPA, xlim=(-2, hottest), ylim=(0, highest))
        for level, line in zip(levels, P.T, strict=True):
            metastable = phases.is_metastable(t + ZERO_CELSIUS_K, np.nan_to_num(line, nan=1.0)) & ~np.isnan(line)
            along = 0.15 if highest == 100 and np.isnan(line[t == 60]).all() else 0.85  # some leave through the top
            named: Literal["none"] | float = along if highest < 100 or level >= 1 else "none"
            panel.curve(
                f"{level:g}",
                t,
                line,
                metastable,
                label=named,
                name=f"{level:g} mol %" if level == 2 else "",
                beyond=beyond(parameters, "x_CO2", t + ZERO_CELSIUS_K, line),
                color=BLUE,
                linewidth=0.9,
            )
            if along < 0.5 and np.isfinite(line[-1]):  # and come back
                panel.add("tag", f"{level:g}", t[t > 60], line[t > 60], label=0.5, color=BLUE, side=-1)
        draw_boundaries(panel, tags=whole if highest == 100 else detail)
    return chart


def _boundary_solubility(panel: Panel, parameters: BoundSet, tags: Tags, lowest_MPa: float = 0) -> None:
    for boundary in boundaries():
        across = boundary.P if panel.xlabel == MPA else boundary.T - ZERO_CELSIUS_K
        if boundary.P.max() >= lowest_MPa:
            add_boundary(
                panel, boundary, across, PERCENT * solved(parameters, boundary.T, boundary.P)["x_CO2"].to_numpy(), tags
            )


def isobars(inputs: Inputs) -> Chart:
    """Draws Fig. 6: solubility against temperature, at pressures from 0.5 to 100 MPa."""
    parameters = inputs.parameters("published")
    note = f"The paper breaks the axis from 44 to 80 °C; here it is whole. {credit(parameters, inputs.selection)}"
    chart = Chart(f"{_NAME} 6: isobars of CO₂ solubility, in MPa", note, panel_inches=(7.2, 5.2))
    panel = chart.panel("", CELSIUS, X_CO2.axis_label, xlim=(-8, 100), ylim=(0, 4.4))
    for P in (0.5, 1, 2, 3, 4, 5, 7.5, 10, 20, 30, 50, 70, 100):
        line = solved(parameters, np.arange(-1.5, 100.1, 0.25) + ZERO_CELSIUS_K, P)
        t, x, metastable = (
            line["t"].to_numpy(),
            PERCENT * line["x_CO2"].to_numpy(),
            line["metastable"].to_numpy(),
        )
        panel.curve(
            f"{P:g}",
            t,
            x,
            metastable,
            label=0.6,
            name=f"{P:g} MPa" if P >= 50 else "",
            beyond=beyond(parameters, "x_CO2", line["T_K"], P),
            color=BLUE,
            linewidth=0.9,
        )
    _boundary_solubility(panel, parameters, {ICE: (0.73, "below")})
    return chart


def isotherms(inputs: Inputs) -> Chart:
    """Draws Fig. 7: solubility against pressure, at temperatures from 0 to 100 C."""
    parameters = inputs.parameters("published")
    note = "The paper breaks the axis from 10 to 80 MPa; here that range is whole in (b). "
    note += credit(parameters, inputs.selection)
    chart = Chart(f"{_NAME} 7: isotherms of CO₂ solubility, in °C", note, 2, (4.8, 4.8))
    for title, lowest, highest, span in (
        ("(a) Up to 10 MPa", 0.1, 10, (0, 3.6)),
        ("(b) Above", 10, 100, (1.3, 4.3)),
    ):
        panel = chart.panel(title, MPA, X_CO2.axis_label, xlim=(0 if lowest < 1 else 5, highest), ylim=span)
        for t in (0, 5, 10, 15, 20, 30, 40, 50, 60, 80, 100):
            line = solved(parameters, t + ZERO_CELSIUS_K, _pressures(t + ZERO_CELSIUS_K, lowest, highest))
            P, x, metastable = (
                line["P_MPa"].to_numpy(),
                PERCENT * line["x_CO2"].to_numpy(),
                line["metastable"].to_numpy(),
            )
            named = 0.9 if lowest < 1 else 0.0 if t > 10 else 0.28
            panel.curve(
                f"{t}",
                P,
                x,
                metastable,
                label=named,
                name=f"{t} °C" if t == 0 else "",
                label_on_dashes=t <= 10,
                beyond=beyond(parameters, "x_CO2", line["T_K"], P),
                color=BLUE,
                linewidth=0.9,
            )
        _boundary_solubility(
            panel, parameters, {ICE: (0.7, "above"), HYDRATE_LIQUID: (0.3, "above")} if lowest < 1 else {}, lowest
        )
    return chart


FIGURES = {1: phase_diagram, 2: deviations, 3: coverage, 4: precision, 5: isopleths, 6: isobars, 7: isotherms}
