"""The two figures of Crovetto (1991)."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from workbench import prediction
from workbench.data import published
from workbench.data.scope import ANCHORS
from workbench.fitting import recipes, refitting
from workbench.fitting.least_squares import FitError
from workbench.fitting.recipes.crovetto import TWO_SOURCES, Crovetto
from workbench.models import crovetto as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array, Mask
from workbench.plotting.chart import BLACK, BLUE, Chart, Panel
from workbench.plotting.common import KELVIN, Inputs, credit, lacking, tally

MODEL = "crovetto"
_YLABEL = "ln k⁰ measured − ln k⁰ calculated"


def _after_rejection(inputs: Inputs, form: str) -> tuple[Crovetto, Array]:
    recipe = recipes.bind(inputs.request(form))
    assert isinstance(recipe, Crovetto)
    try:
        return recipe, refitting.fit(recipe.request).weights
    except FitError:  # too few points to reject any
        return recipe, recipe.observations.weights


def _outside_group_b(recipe: Crovetto) -> Mask:
    """Marks the points that are not in Crovetto's group B, the measurements above 2 bar that she set aside.

    She sorts by source and not by pressure alone: Khanikof's points at up to 4 bar are in group A.
    """
    rules = [rule for rule in recipe.request.selection.evaluation.rule if rule.ground == "scope"]
    set_aside = np.any([rule.matches(recipe.observations.table) for rule in rules], axis=0)
    return np.asarray(~set_aside | (recipe.observations.weights > 0))


def _deviations(panel: Panel, recipe: Crovetto, values: Values, weights: Array, is_shown: Mask | bool = True) -> None:
    """Draws the residuals in ln k0, with one marker for each Henry constant."""
    constants = recipe.observations.table.assign(weight=weights, is_shown=is_shown).iloc[recipe.reduction.firsts]
    constants = constants.assign(residual=recipe.constant_residuals(values))
    is_anchor = constants["study"] == ANCHORS
    anchors, constants = constants[is_anchor], constants[~is_anchor & constants["is_shown"]]
    panel.rule_at_zero = "y"
    panel.studies(constants, constants["T_K"], constants["residual"])
    panel.add(
        "markers",
        "anchors from P3",
        anchors["T_K"],
        anchors["residual"],
        marker="+",
        markersize=7,
        color=BLACK,
    )


def group_a(inputs: Inputs) -> Chart:
    """Draws Fig. 1: the deviations of the low-pressure data (her group A) from her polynomial P3."""
    parameters, (recipe, weights) = inputs.parameters("p3"), _after_rejection(inputs, "P3")
    is_shown = _outside_group_b(recipe)
    note = (
        f"{tally(recipe, is_shown.sum())}Group B, above 2 bar, is not drawn. Her (a) differs from (b) by "
        "Novak et al. 1961 and Verdet 1855, which we lack; ours shows the points that "
        "our 2σ rejection removes. Panel (c) is against our P3 of those two sources. "
        f"{credit(parameters, recipe.request.selection)}"
    )
    chart = Chart("Crovetto, Fig. 1: deviations of group A from P3", note, panel_inches=(7.2, 2.4), is_wide=True)
    across = (270, 356)
    _deviations(
        chart.panel("(a) All points", KELVIN, _YLABEL, xlim=across, ylim=(-0.14, 0.14)),
        recipe,
        parameters.values,
        weights,
        is_shown,
    )
    narrow = {"xlim": across, "ylim": (-0.04, 0.04)}
    _deviations(
        chart.panel("(b) After rejection", KELVIN, _YLABEL, **narrow), recipe, parameters.values, weights, weights > 0
    )
    panel = chart.panel("(c) Morrison & Billett, and Murray & Riley", KELVIN, _YLABEL, **narrow)
    two_source_weights = recipe.observations.weights * recipe.observations.table["study"].isin(TWO_SOURCES).to_numpy()
    try:
        _deviations(
            panel,
            recipe,
            recipe.solve(two_source_weights, parameters.values).values,
            two_source_weights,
            two_source_weights > 0,
        )
    except FitError:
        panel.remark = "This evaluation does not accept these two sources."
    return chart


def group_c(inputs: Inputs) -> Chart:
    """Draws Fig. 2: the deviations of the high-temperature data (her group C) from the forms T*(1/3) and KD."""
    chart = Chart("Crovetto, Fig. 2: deviations of group C", "", 2, (4.8, 3.1))
    axes = {"xlim": (265, 650), "ylim": (-0.3, 0.3)}
    labels = []
    for title, form, name in (("(a)", "T*(1/3)", "t13"), ("(b)", "KD", "kd")):
        parameters, (recipe, weights) = inputs.parameters(name), _after_rejection(inputs, form)
        _deviations(
            chart.panel(f"{title} {form}, Peng-Robinson", KELVIN, _YLABEL, **axes),
            recipe,
            parameters.values,
            weights,
        )
        chart.note += f"{form}: {parameters.source}. "
        labels.append(recipe.request.selection.label)
    chart.note += f"Weights: {' and '.join(dict.fromkeys(labels))}; grey also marks our 2σ rejection. {lacking(recipe)}"

    state = model.on_saturation_curve(np.linspace(373.15, 643.15, 55))
    with_w, with_pr, kd = (prediction.load_parameters(MODEL, name).values for name in ("t13-w", "t13", "kd"))
    slope_w = polyval(model.excess_density(state), published.load().polynomial["KD_W"].coefficients)
    differences = {
        ("(a) T*(1/3), W", "ln k⁰"): model.ln_constant(state, with_w) - model.ln_constant(state, with_pr),
        ("(b) KD, W", "ln KD"): (slope_w - 2 * kd["B"] * model.excess_density(state)) / state.T,
    }
    for (title, quantity), difference in differences.items():
        panel = chart.panel(title, KELVIN, f"{quantity}: W − Peng-Robinson", **axes)
        panel.add("line", "difference between her two fits", state.T, difference, color=BLUE)
        panel.rule_at_zero = "y"
    chart.note += "The paper does not give the W equation of state, so the lower panels can show no points."
    return chart


FIGURES = {1: group_a, 2: group_c}
