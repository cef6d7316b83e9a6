"""One file or study on the models' curves, beside the literature, with the deviations below."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.physics import isotherms, phases
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K, Array, Mask
from workbench.physics.ions import COLUMNS as ION_COLUMNS
from workbench.physics.ions import NO_IONS, PURE, Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.plotting.brines import described
from workbench.plotting.chart import BLACK, BLUE, GREEN, ORANGE, PURPLE, SKY, VERMILION, Chart, Panel
from workbench.plotting.common import CELSIUS, MPA
from workbench.prediction.sets import BoundSet
from workbench.quantities import QUANTITIES

_SAME_K, _SAME_LN_P = 1.2, 0.05  # how near its curve a point must be to be drawn on it
_SAME_LN_SALT = 0.06
_MOST_CURVES, _MOST_IN_BRINES, _COLUMNS = 12, 24, 4
_COLOURS, _USER_MODEL_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, "#882255"), (BLACK, "#8C510A", "#54278F")
_STUDY_STYLE: dict[str, Any] = {"color": "#F0E442", "markeredgecolor": BLACK, "markersize": 6.5, "zorder": 5}
_STUDY_SHAPES = "osD^v<>p"


class Cut(NamedTuple):
    """An isotherm or an isobar, and the points that are drawn on it."""

    title: str
    is_isotherm: bool
    states: Callable[[Array], tuple[Array, Array]]  # T and P, from P on an isotherm and from T on an isobar
    is_near: Callable[[pd.DataFrame], pd.Series]
    points: pd.DataFrame

    @property
    def ions(self) -> Ions:
        """The brine in which the curves are drawn: that of the median point by total molality."""
        ions = Ions.of(self.points)
        return (
            ions.take(np.argsort(np.atleast_1d(ions.total))[len(self.points) // 2]) if np.any(ions.total) else NO_IONS
        )

    def is_like(self, points: pd.DataFrame) -> Mask:
        """Marks the points that are in nearly the same brine as the curves."""
        apart = sum(np.abs(ours - theirs) for ours, theirs in zip(self.ions, Ions.of(points), strict=True))
        return np.asarray(apart <= _SAME_LN_SALT * self.ions.total)


def _isotherm(study_points: pd.DataFrame) -> Cut:
    T, low, high = study_points["T_K"].median(), study_points["T_K"].min(), study_points["T_K"].max()
    title = f"{T - ZERO_CELSIUS_K:.1f} °C"
    if high - low > _SAME_K:
        title = f"{low - ZERO_CELSIUS_K:.0f} to {high - ZERO_CELSIUS_K:.0f} °C, curves at {title}"
    span = min(low, T - _SAME_K), max(high, T + _SAME_K)
    return Cut(
        title, True, lambda P: (np.full(P.size, T), P), lambda points: points["T_K"].between(*span), study_points
    )


def _ln_pressure(points: pd.DataFrame, is_partial: bool) -> pd.Series:
    steam = water_vapour_pressure(points["T_K"].to_numpy()) if is_partial else 0
    return np.log((points["P_MPa"] - steam).clip(lower=1e-9))


def _isobar(study_points: pd.DataFrame, is_partial: bool) -> Cut:
    ln_P = _ln_pressure(study_points, is_partial).median()
    return Cut(
        f"{np.exp(ln_P):.3g} MPa{' of CO₂' if is_partial else ''}",
        False,
        lambda T: (T, np.exp(ln_P) + (water_vapour_pressure(T) if is_partial else np.zeros(T.size))),
        lambda points: (_ln_pressure(points, is_partial) - ln_P).abs() <= _SAME_LN_P,
        study_points,
    )


def cuts(points: pd.DataFrame) -> list[Cut]:
    """Sorts points into isotherms or isobars for each brine, pure water first.

    If there are too many brines, those of nearly the same ionic strength share a curve.
    """
    ln_strength, width = np.log(np.broadcast_to(Ions.of(points).ionic_strength, len(points)) + 0.01), _SAME_LN_SALT
    while (
        brines := points.groupby([points["salt"] != PURE, "salt", isotherms.series(ln_strength, width)])
    ).ngroups > _MOST_CURVES:
        width *= 1.5
    all_cuts = [cut for _, rows in brines for cut in _cuts_in_one_brine(rows, _MOST_CURVES)]
    if len(all_cuts) > _MOST_IN_BRINES:
        all_cuts = [cut for _, rows in brines for cut in _cuts_in_one_brine(rows, _MOST_IN_BRINES // brines.ngroups)]
    return all_cuts


def _cuts_in_one_brine(points: pd.DataFrame, most: int) -> list[Cut]:
    """Sorts points into isotherms, unless they were plainly taken along isobars.

    Scattered points go into bands of temperature.
    """
    T = points["T_K"].to_numpy()
    numbers = isotherms.series(T, _SAME_K)
    count = numbers.max() + 1
    of_pressure = {
        partial: isotherms.series(_ln_pressure(points, partial).to_numpy(), _SAME_LN_P) for partial in (False, True)
    }
    is_partial, isobars = min(of_pressure.items(), key=lambda item: item[1].max())
    if (isobars.max() == 0 and count > 1) or isobars.max() < most < count:
        return [_isobar(rows, is_partial) for _, rows in points.groupby(isobars)]
    width = _SAME_K
    while numbers.max() >= most:
        width *= 1.5
        numbers = isotherms.series(T, width)
    return [_isotherm(rows) for _, rows in points.groupby(numbers)]


def chart(
    title: str, study_points: pd.DataFrame, literature: pd.DataFrame, models: Mapping[str, BoundSet], weights: str
) -> Chart:
    """Draws each isotherm or isobar of a study with the models and the literature, and the deviations below it.

    `models` are by their names in the legend. Each is drawn for the quantities that it sets out to predict.
    """
    note = (
        "A deviation is the value over the model, less 1, at the point's own temperature and pressure. "
        f"Literature: the studies that we hold near each curve, weighed by {weights}."
    )
    planned = [(quantity, cut) for quantity, rows in study_points.groupby("quantity") for cut in cuts(rows)]
    rows = -(-len(planned) // _COLUMNS)
    columns = -(-len(planned) // rows)
    plot = Chart(title, note, columns, (4.0, 2.5) if columns > 1 else (6.4, 3.0), row_heights=(3, 2) * rows)
    shapes = {
        study: _STUDY_SHAPES[place % len(_STUDY_SHAPES)] for place, study in enumerate(study_points["study"].unique())
    }
    for first in range(0, len(planned), columns):
        pairs = [
            _panels(quantity, cut, literature[literature["quantity"] == quantity], models, shapes)
            for quantity, cut in planned[first : first + columns]
        ]
        blanks = [Panel("", "", "", {"frame_on": False, "xticks": [], "yticks": []})] * (columns - len(pairs))
        for row in zip(*pairs, strict=True):
            plot.panels += [*row, *blanks]
    return plot


def _panels(
    quantity: str, cut: Cut, literature: pd.DataFrame, models: Mapping[str, BoundSet], shapes: Mapping[str, str]
) -> tuple[Panel, Panel]:
    column, offset, label = ("P_MPa", 0.0, MPA) if cut.is_isotherm else ("T_K", ZERO_CELSIUS_K, CELSIUS)
    low, high = cut.points[column].min(), cut.points[column].max()
    is_log = cut.is_isotherm and high > (15 if quantity == "y_H2O" else 50) * low
    if cut.is_isotherm:
        low, high = (
            (0.7 * low if is_log or low > 0.4 * high or quantity == "y_H2O" else 0.0),
            (1.4 if is_log else 1.15) * high,
        )
    else:
        low, high = low - 5, high + 5
    along = np.geomspace(low, high, 240) if is_log else np.linspace(low, high, 240)
    near = literature[cut.is_near(literature) & cut.is_like(literature) & literature[column].between(low, high)]
    axes = {"xlim": (low - offset, high - offset), **({"xscale": "log"} if is_log else {})}
    title = "\n".join(filter(None, [f"{QUANTITIES[quantity].symbol}, {cut.title}", described(cut.points)]))
    top = Panel(title, label, QUANTITIES[quantity].axis_label.replace(" (", "\n("), dict(axes))
    below = Panel(f"{title}: deviations", label, "", dict(axes))

    applicable = {name: parameters for name, parameters in models.items() if _answers(parameters, quantity, cut.ions)}
    reference = reference_for(cut.points, applicable)
    below.ylabel = f"Deviation from\n{reference} (%)" if reference else "No model for this quantity"
    T, P = cut.states(along)
    curves = {
        model: prediction.solve(parameters, State(T, P, cut.ions, co2_phase=""), quantity)
        for model, parameters in applicable.items()
    }
    for model, curve in curves.items():
        colour = _colour(model, models)
        _add_curve(
            top, model, along - offset, QUANTITIES[quantity].axis_factor * curve[quantity], curve["status"], colour
        )
        if reference:
            ratio = curve[quantity] / curves[reference][quantity]
            _add_curve(below, model, along - offset, PERCENT * (ratio - 1), curve["status"], colour)

    top.studies(near, near[column] - offset, QUANTITIES[quantity].axis_factor * near["value"])
    _add_study_points(
        top, cut.points, cut.points[column] - offset, QUANTITIES[quantity].axis_factor * cut.points["value"], shapes
    )
    values = QUANTITIES[quantity].axis_factor * pd.concat([cut.points["value"], near["value"][near["weight"] > 0]])
    if reference:
        study_deviations, literature_deviations = (
            deviation_percent(applicable[reference], points) for points in (cut.points, near)
        )
        below.remark = "" if study_deviations.notna().any() else "No model has an answer here."
        below.studies(near, near[column] - offset, literature_deviations)
        _add_study_points(below, cut.points, cut.points[column] - offset, study_deviations, shapes)
        usual = literature_deviations[near["weight"] > 0].abs().quantile(0.9)
        limit = 1.25 * np.nanmax([study_deviations.abs().max(), usual, 4 if quantity == "x_CO2" else 8])
        below.axes["ylim"] = (-min(limit, 105), limit)
        values = pd.concat(
            [values, QUANTITIES[quantity].axis_factor * cut.points["value"] / (1 + study_deviations / PERCENT)]
        )
    if values.max() > 30 * values.min() and is_log:
        top.axes |= {"yscale": "log", "ylim": (values.min() / 1.5, 1.5 * values.max())}
    else:
        top.axes["ylim"] = (0 if values.min() < 0.4 * values.max() else 0.8 * values.min(), 1.12 * values.max())
    return top, below


def _answers(parameters: BoundSet, quantity: str, ions: Ions) -> bool:
    return quantity in parameters.record.quantities and (parameters.takes_salt or not np.any(ions.total))


def _colour(name: str, models: Mapping[str, BoundSet]) -> str:
    """Gives a model's colour. A bundled model has the same one in every plot."""
    user_models = [other for other in models if "(yours" in other]
    if name in user_models:
        return _USER_MODEL_COLOURS[user_models.index(name) % len(_USER_MODEL_COLOURS)]
    return _COLOURS[list(dict.fromkeys(["consensus", *prediction.MODELS])).index(models[name].model) % len(_COLOURS)]


def reference_for(points: pd.DataFrame, models: Mapping[str, BoundSet]) -> str | None:
    """Names the model from which the deviations are taken.

    It is the first that is valid at 90 % of the points, or else at half, or else the one that gives the most values.
    """
    state, quantity = State.of(points), points["quantity"].iloc[0]
    for share in (0.9, 0.5):
        for name, parameters in models.items():
            if (
                np.mean(parameters.holds_at(quantity, state)[phases.has_liquid_water(state.T, state.P)].tolist() or 0)
                >= share
            ):
                return name
    return max(models, key=lambda name: np.isfinite(prediction.at_points(models[name], points)).sum(), default=None)


def holds_somewhere(parameters: BoundSet, points: pd.DataFrame) -> bool:
    """Says whether any point that the model sets out to predict lies in its range of T and P."""
    if not parameters.takes_salt:
        points = points[points["salt"] == PURE]
    if parameters.record.extends:  # which is drawn already where the two are the same
        points = points[(points["salt"] != PURE) | State.of(points).is_hot]
    by_quantity = (points[points["quantity"] == quantity] for quantity in parameters.record.quantities)
    return any(parameters.range.contains(rows["T_K"], rows["P_MPa"]).any() for rows in by_quantity)


def deviations(points: pd.DataFrame, models: Mapping[str, BoundSet]) -> pd.DataFrame:
    """Tabulates the deviation in percent, and the status, with a row for each point and model that applies to it."""
    shown, parts = ["study", "point", "quantity", "T_K", "P_MPa", "value"], []
    if (points["salt"] != PURE).any():
        shown += ["salt", *ION_COLUMNS]
    for (quantity, _), rows in points.groupby(["quantity", points["salt"] != PURE]):
        for name, parameters in models.items():
            if _answers(parameters, quantity, Ions.of(rows)):
                status = prediction.solve(parameters, State.of(rows), quantity)["status"].astype(str).to_numpy()
                parts.append(
                    rows[shown].assign(model=name, deviation_percent=deviation_percent(parameters, rows), status=status)
                )
    columns = [*shown, "model", "deviation_percent", "status"]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)


def deviation_percent(parameters: BoundSet, points: pd.DataFrame) -> pd.Series:
    """Gives 100 (measured / model - 1) at each point."""
    return PERCENT * (points["value"] / prediction.at_points(parameters, points) - 1)


def _add_curve(panel: Panel, name: str, x: Array, y: pd.Series, status: pd.Series, colour: str) -> None:
    metastable, beyond = ((status == word).to_numpy() for word in ("metastable", "extrapolated"))
    panel.curve(name, x, y.to_numpy(), metastable, beyond=beyond, color=colour, zorder=2.2 if colour == BLUE else 2)


def _add_study_points(
    panel: Panel, points: pd.DataFrame, x: pd.Series, y: pd.Series, shapes: Mapping[str, str]
) -> None:
    for study, rows in points.groupby("study", sort=False):
        panel.add("markers", study, x[rows.index], y[rows.index], marker=shapes[study], **_STUDY_STYLE)
