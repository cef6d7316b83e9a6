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
_COLOURS, _OWN_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, "#882255"), (BLACK, "#8C510A", "#54278F")
_OWN_STYLE: dict[str, Any] = {"color": "#F0E442", "markeredgecolor": BLACK, "markersize": 6.5, "zorder": 5}
_OWN_SHAPES = "osD^v<>p"


class Cut(NamedTuple):
    """An isotherm or an isobar, and the points that are drawn on it."""

    title: str
    is_isotherm: bool
    states: Callable[[Array], tuple[Array, Array]]  # T and P, from P on an isotherm and from T on an isobar
    is_near: Callable[[pd.DataFrame], pd.Series]
    own: pd.DataFrame

    @property
    def ions(self) -> Ions:
        """Of the curves: those of the middle point by strength."""
        ions = Ions.of(self.own)
        return ions.take(np.argsort(np.atleast_1d(ions.total))[len(self.own) // 2]) if np.any(ions.total) else NO_IONS

    def is_like(self, points: pd.DataFrame) -> Mask:
        """In nearly the same brine."""
        apart = sum(np.abs(ours - theirs) for ours, theirs in zip(self.ions, Ions.of(points), strict=True))
        return np.asarray(apart <= _SAME_LN_SALT * self.ions.total)


def _isotherm(own: pd.DataFrame) -> Cut:
    T, low, high = own["T_K"].median(), own["T_K"].min(), own["T_K"].max()
    title = f"{T - ZERO_CELSIUS_K:.1f} °C"
    if high - low > _SAME_K:
        title = f"{low - ZERO_CELSIUS_K:.0f} to {high - ZERO_CELSIUS_K:.0f} °C, curves at {title}"
    span = min(low, T - _SAME_K), max(high, T + _SAME_K)
    return Cut(title, True, lambda P: (np.full(P.size, T), P), lambda points: points["T_K"].between(*span), own)


def _ln_pressure(points: pd.DataFrame, is_partial: bool) -> pd.Series:
    steam = water_vapour_pressure(points["T_K"].to_numpy()) if is_partial else 0
    return np.log((points["P_MPa"] - steam).clip(lower=1e-9))


def _isobar(own: pd.DataFrame, is_partial: bool) -> Cut:
    ln_P = _ln_pressure(own, is_partial).median()
    return Cut(
        f"{np.exp(ln_P):.3g} MPa{' of CO₂' if is_partial else ''}",
        False,
        lambda T: (T, np.exp(ln_P) + (water_vapour_pressure(T) if is_partial else np.zeros(T.size))),
        lambda points: (_ln_pressure(points, is_partial) - ln_P).abs() <= _SAME_LN_P,
        own,
    )


def cuts(own: pd.DataFrame) -> list[Cut]:
    """For each brine, pure water first. If there are too many, near strengths share a curve."""
    ln_strength, width = np.log(np.broadcast_to(Ions.of(own).ionic_strength, len(own)) + 0.01), _SAME_LN_SALT
    while (
        brines := own.groupby([own["salt"] != PURE, "salt", isotherms.series(ln_strength, width)])
    ).ngroups > _MOST_CURVES:
        width *= 1.5
    found = [cut for _, rows in brines for cut in _cuts_in_one_brine(rows, _MOST_CURVES)]
    if len(found) > _MOST_IN_BRINES:
        found = [cut for _, rows in brines for cut in _cuts_in_one_brine(rows, _MOST_IN_BRINES // brines.ngroups)]
    return found


def _cuts_in_one_brine(own: pd.DataFrame, most: int) -> list[Cut]:
    """Isotherms, unless the points were plainly taken along isobars. Scattered points go into bands of temperature."""
    T = own["T_K"].to_numpy()
    numbers = isotherms.series(T, _SAME_K)
    count = numbers.max() + 1
    of_pressure = {
        partial: isotherms.series(_ln_pressure(own, partial).to_numpy(), _SAME_LN_P) for partial in (False, True)
    }
    is_partial, isobars = min(of_pressure.items(), key=lambda item: item[1].max())
    if (isobars.max() == 0 and count > 1) or isobars.max() < most < count:
        return [_isobar(rows, is_partial) for _, rows in own.groupby(isobars)]
    width = _SAME_K
    while numbers.max() >= most:
        width *= 1.5
        numbers = isotherms.series(T, width)
    return [_isotherm(rows) for _, rows in own.groupby(numbers)]


def chart(
    title: str, own: pd.DataFrame, literature: pd.DataFrame, models: Mapping[str, BoundSet], weights: str
) -> Chart:
    """`models` are by their names in the legend. Each is drawn for the quantities that it sets out to predict."""
    note = (
        "A deviation is the value over the model, less 1, at the point's own temperature and pressure. "
        f"Literature: the studies that we hold near each curve, weighed by {weights}."
    )
    planned = [(quantity, cut) for quantity, rows in own.groupby("quantity") for cut in cuts(rows)]
    rows = -(-len(planned) // _COLUMNS)
    columns = -(-len(planned) // rows)
    found = Chart(title, note, columns, (4.0, 2.5) if columns > 1 else (6.4, 3.0), row_heights=(3, 2) * rows)
    shapes = {study: _OWN_SHAPES[place % len(_OWN_SHAPES)] for place, study in enumerate(own["study"].unique())}
    for first in range(0, len(planned), columns):
        pairs = [
            _panels(quantity, cut, literature[literature["quantity"] == quantity], models, shapes)
            for quantity, cut in planned[first : first + columns]
        ]
        blanks = [Panel("", "", "", {"frame_on": False, "xticks": [], "yticks": []})] * (columns - len(pairs))
        for row in zip(*pairs, strict=True):
            found.panels += [*row, *blanks]
    return found


def _panels(
    quantity: str, cut: Cut, literature: pd.DataFrame, models: Mapping[str, BoundSet], shapes: Mapping[str, str]
) -> tuple[Panel, Panel]:
    column, offset, label = ("P_MPa", 0.0, MPA) if cut.is_isotherm else ("T_K", ZERO_CELSIUS_K, CELSIUS)
    low, high = cut.own[column].min(), cut.own[column].max()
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
    title = "\n".join(filter(None, [f"{QUANTITIES[quantity].symbol}, {cut.title}", described(cut.own)]))
    top = Panel(title, label, QUANTITIES[quantity].axis_label.replace(" (", "\n("), dict(axes))
    below = Panel(f"{title}: deviations", label, "", dict(axes))

    able = {name: found for name, found in models.items() if _answers(found, quantity, cut.ions)}
    name = reference_for(cut.own, able)
    below.ylabel = f"Deviation from\n{name} (%)" if name else "No model for this quantity"
    T, P = cut.states(along)
    curves = {
        one: prediction.solve(found, State(T, P, cut.ions, co2_phase=""), quantity) for one, found in able.items()
    }
    for one, curve in curves.items():
        colour = _colour(one, models)
        _add_curve(
            top, one, along - offset, QUANTITIES[quantity].axis_factor * curve[quantity], curve["status"], colour
        )
        if name:
            ratio = curve[quantity] / curves[name][quantity]
            _add_curve(below, one, along - offset, PERCENT * (ratio - 1), curve["status"], colour)

    top.studies(near, near[column] - offset, QUANTITIES[quantity].axis_factor * near["value"])
    _add_own(top, cut.own, cut.own[column] - offset, QUANTITIES[quantity].axis_factor * cut.own["value"], shapes)
    values = QUANTITIES[quantity].axis_factor * pd.concat([cut.own["value"], near["value"][near["weight"] > 0]])
    if name:
        ours, theirs = (deviation_percent(able[name], points) for points in (cut.own, near))
        below.remark = "" if ours.notna().any() else "No model has an answer here."
        below.studies(near, near[column] - offset, theirs)
        _add_own(below, cut.own, cut.own[column] - offset, ours, shapes)
        usual = theirs[near["weight"] > 0].abs().quantile(0.9)
        reach = 1.25 * np.nanmax([ours.abs().max(), usual, 4 if quantity == "x_CO2" else 8])
        below.axes["ylim"] = (-min(reach, 105), reach)
        values = pd.concat([values, QUANTITIES[quantity].axis_factor * cut.own["value"] / (1 + ours / PERCENT)])
    if values.max() > 30 * values.min() and is_log:
        top.axes |= {"yscale": "log", "ylim": (values.min() / 1.5, 1.5 * values.max())}
    else:
        top.axes["ylim"] = (0 if values.min() < 0.4 * values.max() else 0.8 * values.min(), 1.12 * values.max())
    return top, below


def _answers(found: BoundSet, quantity: str, ions: Ions) -> bool:
    return quantity in found.record.quantities and (found.takes_salt or not np.any(ions.total))


def _colour(name: str, models: Mapping[str, BoundSet]) -> str:
    """A model of ours has the same in every plot."""
    own = [other for other in models if "(yours" in other]
    if name in own:
        return _OWN_COLOURS[own.index(name) % len(_OWN_COLOURS)]
    return _COLOURS[list(dict.fromkeys(["consensus", *prediction.MODELS])).index(models[name].model) % len(_COLOURS)]


def reference_for(points: pd.DataFrame, models: Mapping[str, BoundSet]) -> str | None:
    """The first model that holds at nearly all of the points, or else at half, or else the one that answers most."""
    state, quantity = State.of(points), points["quantity"].iloc[0]
    for share in (0.9, 0.5):
        for name, found in models.items():
            if (
                np.mean(found.holds_at(quantity, state)[phases.has_liquid_water(state.T, state.P)].tolist() or 0)
                >= share
            ):
                return name
    return max(models, key=lambda name: np.isfinite(prediction.at_points(models[name], points)).sum(), default=None)


def holds_somewhere(found: BoundSet, points: pd.DataFrame) -> bool:
    if not found.takes_salt:
        points = points[points["salt"] == PURE]
    if found.record.extends:  # which is drawn already where the two are the same
        points = points[(points["salt"] != PURE) | State.of(points).is_hot]
    own = (points[points["quantity"] == quantity] for quantity in found.record.quantities)
    return any(found.range.contains(rows["T_K"], rows["P_MPa"]).any() for rows in own)


def deviations(points: pd.DataFrame, models: Mapping[str, BoundSet]) -> pd.DataFrame:
    """A row per point and model."""
    shown, parts = ["study", "point", "quantity", "T_K", "P_MPa", "value"], []
    if (points["salt"] != PURE).any():
        shown += ["salt", *ION_COLUMNS]
    for (quantity, _), own in points.groupby(["quantity", points["salt"] != PURE]):
        for name, found in models.items():
            if _answers(found, quantity, Ions.of(own)):
                status = prediction.solve(found, State.of(own), quantity)["status"].astype(str).to_numpy()
                parts.append(
                    own[shown].assign(model=name, deviation_percent=deviation_percent(found, own), status=status)
                )
    columns = [*shown, "model", "deviation_percent", "status"]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)


def deviation_percent(found: BoundSet, points: pd.DataFrame) -> pd.Series:
    return PERCENT * (points["value"] / prediction.at_points(found, points) - 1)


def _add_curve(panel: Panel, name: str, x: Array, y: pd.Series, status: pd.Series, colour: str) -> None:
    metastable, beyond = ((status == word).to_numpy() for word in ("metastable", "extrapolated"))
    panel.curve(name, x, y.to_numpy(), metastable, beyond=beyond, color=colour, zorder=2.2 if colour == BLUE else 2)


def _add_own(panel: Panel, points: pd.DataFrame, x: pd.Series, y: pd.Series, shapes: Mapping[str, str]) -> None:
    for study, rows in points.groupby("study", sort=False):
        panel.add("markers", study, x[rows.index], y[rows.index], marker=shapes[study], **_OWN_STYLE)
