"""The ten figures of Spycher, Pruess & Ennis-King (2002)."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting.recipes.spycher_pruess import reference_co2
from workbench.models import spycher_pruess as model
from workbench.physics import phases
from workbench.physics.constants import (
    BAR_PER_MPA,
    CO2_CRITICAL_K,
    CO2_CRITICAL_MPA,
    CO2_G_MOL,
    GAS_CONSTANT,
    ZERO_CELSIUS_K,
)
from workbench.physics.saturation import co2_vapour_pressure, water_vapour_pressure
from workbench.physics.state import State
from workbench.plotting.chart import BLACK, BLUE, GREEN, ORANGE, SKY, VERMILION, Chart, Panel
from workbench.plotting.common import (
    BAR,
    CELSIUS,
    CONDENSATION,
    HYDRATE_GAS,
    HYDRATE_LIQUID,
    Inputs,
    Tags,
    beyond,
    credit,
    draw_boundaries,
    solved,
)
from workbench.quantities import QUANTITIES, X_CO2, Y_H2O

MODEL = "spycher-pruess"
_NAME = "Spycher et al., Fig."
_SAME_ISOTHERM_K = 1.15  # the paper draws its 15.6 and 21 C points with those at 15 and 20 C
_REFERENCE = (
    "Lines are the Redlich-Kwong equation. Symbols are the equation of Span & Wagner (1996), where the paper has the "
    "IUPAC tables of 1976."
)


def _appendix(inputs: Inputs) -> pd.DataFrame:
    """Gives the evaluation's points over the range of the paper's Appendix A."""
    points = inputs.selection.points
    points = points[points["listed"] & ~State.of(points).has_solid & inputs.selection.scope.reaches(points)]
    points = points.assign(t=(points["T_K"] - ZERO_CELSIUS_K).round(6), bar=BAR_PER_MPA * points["P_MPa"])
    return points[points["t"].between(12, 110) & (points["bar"] <= 710)]


def _data_on_phase_diagram(panel: Panel, inputs: Inputs) -> None:
    states = _appendix(inputs)[["t", "bar"]].drop_duplicates()
    panel.add(
        "markers",
        "measurements",
        states["t"],
        states["bar"],
        color=BLUE,
        markerfacecolor="none",
        markeredgewidth=0.7,
    )


def storage_conditions(inputs: Inputs) -> Chart:
    """Draws Fig. 1: the states that were measured, beside those of an aquifer and of injection at each depth."""
    note = f"The hydrate curve is uncertain at high pressure. Studies: those of {inputs.selection.label}."
    chart = Chart(f"{_NAME} 1: the data beside the conditions of geological storage", note, panel_inches=(7.2, 4.8))
    panel = chart.panel("", CELSIUS, BAR, xlim=(0, 115), ylim=(0, 740))
    draw_boundaries(panel, BAR_PER_MPA, {HYDRATE_LIQUID: (0.75, "above")})
    _data_on_phase_diagram(panel, inputs)
    km = np.linspace(0.8, 4.0, 9)
    panel.add(
        "line",
        "aquifer: 35 °C/km, 105 bar/km",
        20 + 35 * km,
        105 * km,
        color=BLACK,
        linestyle=":",
        linewidth=2,
    )
    panel.add(
        "line",
        "injection: 25 °C/km, 160 bar/km",
        15 + 25 * km,
        160 * km,
        color=ORANGE,
        linestyle=":",
        linewidth=2,
    )
    return chart


def coexistence(inputs: Inputs) -> Chart:
    """Draws Fig. 2: the three-phase curves at low temperature, beside the vapour pressure of pure CO2."""
    note = (
        "CP is the critical point of pure CO₂, UCEP the upper critical end point, and Q the quadruple point that the "
        "paper calls Q₁. Panel (b) is the paper's inset. The curves are ours."
    )
    chart = Chart(f"{_NAME} 2: coexistence curves at low temperature", note, 2, (4.8, 4.2))
    T = np.linspace(ZERO_CELSIUS_K, CO2_CRITICAL_K, 80)
    named = (
        ("CP", (CO2_CRITICAL_K, CO2_CRITICAL_MPA)),
        ("UCEP", phases.CRITICAL_END_POINT),
        ("Q", phases.Q2),
    )
    whole: Tags = {HYDRATE_GAS: (0.5, "below"), HYDRATE_LIQUID: (0.6, "above"), CONDENSATION: (0.13, "above")}
    detail: Tags = {CONDENSATION: (0.5, "below")}
    for title, across, up, tags in (
        ("(a)", (0, 42), (0, 160), whole),
        ("(b) Near the critical point", (29, 32), (70, 75), detail),
    ):
        panel = chart.panel(title, CELSIUS, BAR, xlim=across, ylim=up)
        panel.add(
            "line", "pure CO₂, liquid–vapour", T - ZERO_CELSIUS_K, BAR_PER_MPA * co2_vapour_pressure(T), color=SKY
        )
        draw_boundaries(panel, BAR_PER_MPA, tags, are_series=True)
        _data_on_phase_diagram(panel, inputs)
        for name, (kelvin, P) in named[2:] if across[0] == 0 else named[:2]:
            t, bar = kelvin - ZERO_CELSIUS_K, BAR_PER_MPA * P
            panel.add("markers", name, t, bar, label="none", marker="s")
            panel.add("text", name, t - 0.04 * np.ptp(across), bar + 0.035 * np.ptp(up))
    return chart


def section(inputs: Inputs) -> Chart:
    """Draws Fig. 3: the pressure-composition section of the phase diagram at 25 C."""
    parameters, T = inputs.parameters("preprint"), ZERO_CELSIUS_K + 25
    note = (
        "V is vapour, L₁ the aqueous liquid and L₂ liquid CO₂. The paper sketches its curves; these are the model's, "
        f"on the root that the true three-phase pressure selects. Panel (c) is the inset. "
        f"{credit(parameters, inputs.selection)}"
    )
    chart = Chart(f"{_NAME} 3: pressure against composition at 25 °C", note, 3, (3.5, 4.2))
    three_phase_bar, pure_co2_bar = (
        BAR_PER_MPA * float(f(np.array(T))) for f in (phases.liquid_liquid_vapour_pressure, co2_vapour_pressure)
    )
    bar = np.sort(np.r_[np.geomspace(1, 600, 150), three_phase_bar - 1e-6, three_phase_bar + 1e-6])
    line = prediction.solve(parameters, State(np.full(bar.size, T), bar / BAR_PER_MPA, co2_phase=""))
    points = _appendix(inputs).query("abs(t - 25) < 0.5")
    for title, quantity, across in (("(a)", "x_CO2", (0, 3.6)), ("(b)", "y_H2O", (6, 0))):
        panel, measured = (
            chart.panel(title, QUANTITIES[quantity].axis_label, BAR, xlim=across, ylim=(0, 600)),
            points[points["quantity"] == quantity],
        )
        panel.add("line", "model", QUANTITIES[quantity].axis_factor * line[quantity], bar)
        panel.add("line", "three phases", across, three_phase_bar, color=VERMILION, linestyle=":")
        panel.studies(measured, QUANTITIES[quantity].axis_factor * measured["value"], measured["bar"])
    for place, name, x, y in (
        (0, "L₁", 1, 300),
        (0, "L₁ + L₂", 3.15, 150),
        (1, "L₁ + L₂", 5, 300),
        (1, "L₂", 1.5, 300),
        (1, "V", 0.6, 25),
        (0, "L₁ + V", 2.8, 25),
    ):
        chart.panels[place].add("text", name, x, y)
    gas, liquid = Y_H2O.axis_factor * line["y_H2O"].to_numpy()[np.abs(bar - three_phase_bar) < 1e-5]
    panel = chart.panel(
        "(c) Where CO₂ condenses", Y_H2O.axis_label, BAR, xlim=(4, 0), ylim=(three_phase_bar - 0.6, pure_co2_bar + 0.5)
    )
    panel.add("line", "model", Y_H2O.axis_factor * line["y_H2O"], bar)
    panel.add("line", "three phases", [4, liquid], three_phase_bar, color=VERMILION, linestyle=":")
    panel.add(
        "line",
        "to pure CO₂ (schematic)",
        [liquid, 0, gas],
        [three_phase_bar, pure_co2_bar, three_phase_bar],
        color=BLUE,
    )
    for name, permil, pressure in (
        ("L₂", 1.5, pure_co2_bar + 0.2),
        ("V", 0.4, three_phase_bar - 0.2),
        ("L₂ + V", 1.25, three_phase_bar + 0.08),
        ("L₁ + V", 2.6, three_phase_bar - 0.3),
    ):
        panel.add("text", name, permil, pressure)
    return chart


def solubilities(number: int, temperatures: tuple[float, ...], inputs: Inputs) -> Chart:
    """Draws Fig. 4, 5, 6 or 10: both solubilities against pressure, at each of the temperatures (in C)."""
    parameters, points = inputs.parameters("preprint"), _appendix(inputs)
    note = "Left, H₂O in the CO₂-rich phase (y); right, CO₂ in the aqueous phase (x). "
    note += (
        f"Points within {_SAME_ISOTHERM_K} K of each isotherm are drawn on it. {credit(parameters, inputs.selection)}"
    )
    if 100 in temperatures:
        note += " We do not hold Greenwood & Barnes's values at 100 °C."
    listed = ", ".join(f"{t:g}" for t in temperatures)
    chart = Chart(
        f"{_NAME} {number}: mutual solubilities at {listed} °C",
        note,
        2,
        (4.6, 2.7 if len(temperatures) > 1 else 3.8),
    )
    bar = np.r_[np.arange(1, 100, 0.5), np.arange(100, 621, 10)]
    for t in temperatures:
        line, near = (
            solved(parameters, t + ZERO_CELSIUS_K, bar / BAR_PER_MPA),
            points[(points["t"] - t).abs() <= _SAME_ISOTHERM_K],
        )
        for quantity, scale in ((solubility.name, solubility.axis_factor) for solubility in (Y_H2O, X_CO2)):
            measured, values = near[near["quantity"] == quantity], scale * line[quantity].to_numpy()
            top = (
                4.0
                if quantity == "x_CO2"
                else 1.25 * np.nanmax(np.r_[1.4 * values[bar > 60], scale * measured["value"][measured["bar"] > 60], 1])
            )
            panel = chart.panel(
                f"{t:g} °C, {QUANTITIES[quantity].symbol}",
                BAR,
                QUANTITIES[quantity].axis_label,
                xlim=(0, 620),
                ylim=(0, top),
            )
            panel.curve(
                "model",
                bar,
                values,
                line["metastable"].to_numpy(),
                beyond=beyond(parameters, quantity, line["T_K"], line["P_MPa"]),
            )
            if quantity == "y_H2O":
                ideal = scale * BAR_PER_MPA * water_vapour_pressure(np.array(t + ZERO_CELSIUS_K)) / bar
                panel.add("line", "ideal mixing", bar, ideal, linestyle=":", linewidth=1)
            panel.studies(measured, measured["bar"], scale * measured["value"])
    return chart


def van_der_waals_loop(inputs: Inputs) -> Chart:
    """Draws Fig. 7: Redlich-Kwong isotherms of CO2 below and above the critical temperature."""
    parameters = inputs.parameters("preprint")
    note = "L is liquid and G gas. The paper's figure is a sketch; this is the equation itself. "
    note += f"Parameters: {parameters.source}."
    chart = Chart(f"{_NAME} 7: three roots of the Redlich-Kwong equation", note, panel_inches=(6.8, 4.4))
    panel = chart.panel("", "Molar volume of CO₂ (cm³/mol)", "Pressure (bar)", xlim=(30, 450), ylim=(0, 120))
    volume = np.geomspace(35, 450, 300)
    for t, colour in ((15, BLUE), (50, VERMILION)):
        pressure = model.pressure(t + ZERO_CELSIUS_K, volume, parameters.values)
        panel.add("line", f"{t} °C", volume, pressure, color=colour)
    bar = np.linspace(20, 80, 6001)
    gas = model.co2_phase(
        model.prepare(State(np.full(bar.size, ZERO_CELSIUS_K + 15), bar / BAR_PER_MPA)), parameters.values
    )
    step = int(np.argmax(gas.is_liquid))
    ends = gas.volume[[step, step - 1]]
    panel.add(
        "line",
        "equal areas: liquid and gas coexist",
        ends,
        bar[step],
        linestyle="--",
        marker="o",
        markersize=4,
    )
    panel.add("text", "L", ends[0] - 10, bar[step] - 3)
    panel.add("text", "G", ends[1] + 6, bar[step] + 4)
    return chart


def pure_co2(number: int, name: str, inputs: Inputs) -> Chart:
    """Draws the fugacity coefficient (Fig. 8) or compressibility factor (Fig. 9) of CO2, against Span & Wagner's."""
    parameters, (state, reference) = inputs.parameters("preprint"), reference_co2()
    chart = Chart(
        f"{_NAME} {number}: {name} of pure CO₂",
        f"{_REFERENCE} Parameters: {parameters.source}.",
        panel_inches=(6.8, 4.6),
    )
    panel = chart.panel("", "Pressure (bar)", f"{name.capitalize()} of CO₂", xlim=(0, 600), ylim=(0, 1.1))
    P, bar = state.P_bar / BAR_PER_MPA, np.arange(1.0, 601)
    span_wagner = (
        reference.fugacity / P if number == 8 else P * CO2_G_MOL / (reference.density * GAS_CONSTANT * state.T)
    )
    for T, colour in zip(range(280, 381, 20), (BLACK, BLUE, SKY, GREEN, ORANGE, VERMILION), strict=True):
        gas = model.co2_phase(model.prepare(State(np.full(bar.size, float(T)), bar / BAR_PER_MPA)), parameters.values)
        panel.add(
            "line",
            f"{T} K",
            bar,
            np.exp(gas.ln_phi_co2) if number == 8 else gas.compressibility,
            color=colour,
        )
        on_isotherm = state.T == T
        panel.add(
            "markers",
            f"{T} K",
            state.P_bar[on_isotherm],
            span_wagner[on_isotherm],
            color=colour,
            markersize=3,
            markerfacecolor="none",
        )
    return chart


FIGURES: dict[int, Callable[[Inputs], Chart]] = {
    1: storage_conditions,
    2: coexistence,
    3: section,
    4: partial(solubilities, 4, (12, 15, 18, 20)),
    5: partial(solubilities, 5, (25, 31.04, 35, 40)),
    6: partial(solubilities, 6, (50, 75, 93.3, 100)),
    7: van_der_waals_loop,
    8: partial(pure_co2, 8, "fugacity coefficient"),
    9: partial(pure_co2, 9, "compressibility factor"),
    10: partial(solubilities, 10, (110,)),
}
