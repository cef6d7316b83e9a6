"""What the papers' figures share: their inputs, axis names and the phase diagram."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench import prediction
from workbench.data import citing
from workbench.data.selection import Selection
from workbench.fitting import recipes, refitting
from workbench.fitting.recipe import Recipe
from workbench.fitting.recipes import usual_request
from workbench.fitting.request import Request
from workbench.messages import some
from workbench.physics import phases
from workbench.physics.constants import ZERO_CELSIUS_K, Array
from workbench.physics.state import State
from workbench.plotting.chart import BLACK, GREEN, PURPLE, VERMILION, Panel
from workbench.prediction.sets import BoundSet

CELSIUS, KELVIN, MPA, BAR = (
    "Temperature (°C)",
    "Temperature (K)",
    "Total pressure (MPa)",
    "Total pressure (bar)",
)
ALL_BOUNDARIES = "phase boundaries"


@dataclass
class Inputs:
    """The data and weights to draw, and any parameter sets to draw in place of the published ones."""

    model: str
    usual: Selection
    chosen: list[BoundSet] = field(default_factory=list)
    requests: list[Request] = field(default_factory=list)  # of the chosen fits, whose weights replace the usual ones

    def _stands_in(self, reference: BoundSet, model: str, form: str | None) -> bool:
        # Crovetto's forms are different curves, so a set stands in only for its own.
        return model == self.model and reference.form in (None, form)

    def parameters(self, published: str) -> BoundSet:
        """Gives the chosen set that replaces the named published one, or else that published set."""
        default = prediction.load_parameters(self.model, published)
        return next(
            (candidate for candidate in self.chosen if self._stands_in(default, candidate.model, candidate.form)),
            default,
        )

    def request(self, form: str | None = None) -> Request:
        """Gives the request of the chosen fit of this form, or else the paper's fit on the usual data and weights."""
        usual = usual_request(self.model, self.usual, form)
        return next(
            (
                candidate
                for candidate in self.requests
                if self._stands_in(usual.reference, candidate.model.name, candidate.form.name)
            ),
            usual,
        )

    @cached_property
    def selection(self) -> Selection:
        return refitting.as_used(self.request())

    @cached_property
    def recipe(self) -> Recipe:
        return recipes.bind(usual_request(self.model, self.selection))


def credit(parameters: BoundSet, selection: Selection) -> str:
    """Says, for a figure's note, where the parameters and the weights come from."""
    return f"Parameters: {parameters.source}. Weights: {selection.label}."


def lacking(recipe: Recipe) -> str:
    """Says, for a figure's note, how many of the paper's points we lack. The text is empty if we lack none."""
    missing = recipe.request.selection.missing(recipe.request.domain)
    sources = some(dict.fromkeys(map(citing.short, missing["study"])))
    return f"We lack {missing['points'].sum()} points that the paper weighed, of {sources}. " if len(missing) else ""


def tally(recipe: Recipe, drawn: int | None = None) -> str:
    """Says how the points that are drawn, by default all of the recipe's, add up to those that the paper counts."""
    drawn = len(recipe.request.offered()) if drawn is None else drawn
    selection, domain = recipe.request.selection, recipe.request.domain
    missing = selection.missing(domain)["points"].sum()
    if not missing:
        return ""
    counted = replace(selection, points=selection.points[:0]).missing(domain)["points"].sum()
    held = counted - missing
    opening = f"Of the {counted} points in the paper's table we hold {held} and lack {missing}"
    if drawn > held:
        return f"{opening}; with {drawn - held} that it does not count, that makes {drawn}. "
    return f"{opening}; {drawn} lie in the range of this fit. " if drawn < held else f"{opening}. "


class Boundary(NamedTuple):
    name: str
    symbol: str
    colour: str
    T: Array
    P: Array
    metastable: np.ndarray


ICE, HYDRATE_GAS, HYDRATE_LIQUID, CONDENSATION = "I–L₁–V", "H–L₁–V", "H–L₁–L₂", "L₁–L₂–V"
# By symbol: how far along a boundary that is written, and whether above it or below.
Tags = Mapping[str, tuple[float, Literal["above", "below"]]]


def boundaries(highest_MPa: float = 100) -> list[Boundary]:
    """Gives the phase boundaries: ice, hydrate with vapour, hydrate with liquid CO2, and condensation of CO2.

    The last is metastable below the quadruple point Q2.
    """
    spans = {
        ("ice–water–vapour", ICE, PURPLE): (0.1, phases.Q1[1]),
        ("hydrate–water–vapour", HYDRATE_GAS, GREEN): (phases.Q1[1], phases.Q2[1]),
        ("hydrate–water–liquid CO₂ (approximate)", HYDRATE_LIQUID, BLACK): (phases.Q2[1], highest_MPa),
    }
    solid_boundaries = []
    for named, span in spans.items():
        P = np.geomspace(*span, 40)
        solid_boundaries.append(Boundary(*named, phases.freezing_temperature(P), P, np.zeros(P.size, dtype=bool)))
    T = np.linspace(ZERO_CELSIUS_K, phases.CRITICAL_END_POINT[0], 64)
    P = phases.liquid_liquid_vapour_pressure(T)
    return [*solid_boundaries, Boundary("water–liquid CO₂–vapour", CONDENSATION, VERMILION, T, P, phases.Q2[0] > T)]


def add_boundary(
    panel: Panel, boundary: Boundary, x: Array, y: Array, tags: Tags, series: str = ALL_BOUNDARIES
) -> None:
    """Draws one boundary at the given coordinates, with its symbol beside it if `tags` has a place for that."""
    name, colour = f"{boundary.symbol}: {boundary.name}", boundary.colour
    panel.curve(series, x, y, boundary.metastable, name=name, color=colour, linewidth=1.5)
    if boundary.symbol in tags:
        along, side = tags[boundary.symbol]
        panel.add("tag", boundary.symbol, x, y, label=along, color=colour, side=1 if side == "above" else -1)


def draw_boundaries(panel: Panel, per_MPa: float = 1.0, tags: Tags | None = None, are_series: bool = False) -> None:
    """Draws every phase boundary on axes of t in C and pressure, in a unit of which `per_MPa` make 1 MPa.

    In the chart's table they are one series, unless they `are_series`.
    """
    for boundary in boundaries():
        series = boundary.name if are_series else ALL_BOUNDARIES
        add_boundary(panel, boundary, boundary.T - ZERO_CELSIUS_K, per_MPa * boundary.P, tags or {}, series)


def solved(parameters: BoundSet, T: Array | float, P: Array | float) -> pd.DataFrame:
    """Tabulates the model at T in K and P in MPa, with the extra columns `metastable` and `t` (in C)."""
    table = prediction.solve(parameters, State(*prediction.as_states(T, P)))
    return table.assign(metastable=table["status"] == "metastable", t=table["T_K"] - ZERO_CELSIUS_K)


def beyond(parameters: BoundSet, quantity: str, T: ArrayLike, P: ArrayLike) -> np.ndarray:
    """Marks the states where a fit has no measurements. A published set gets none: it is drawn as in its paper."""
    T, P = np.broadcast_arrays(np.asarray(T, dtype=float), np.asarray(P, dtype=float))
    return ~parameters.holds_at(quantity, State(T, P)) if parameters.reach else np.zeros(T.shape, dtype=bool)
