"""Compares two parameter sets by what they predict, since correlated parameters say little one by one."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.data.files import Range
from workbench.data.observations import Observations
from workbench.data.parameters import Uncertainty
from workbench.fitting.request import Request
from workbench.models.equilibrium import Curve, Values
from workbench.physics import phases
from workbench.physics.constants import PERCENT
from workbench.physics.state import State
from workbench.quantities import QUANTITIES, Quantity


class SampledCurve(NamedTuple):
    quantity: Quantity
    state: State
    at: Curve


def in_brines(quantity: str) -> str:
    """Names the curve of a quantity in the measured brines."""
    return f"{quantity} in brines"


def compared_range(request: Request, observations: Observations) -> Range:
    """Gives the reference's range; or that of the points, for a user's own equation or choice of data."""
    if not request.is_narrowed and not request.is_own:
        return request.reference.range
    used = observations.state.take((observations.weights > 0) & ~observations.is_anchor)
    return Range.around(used.T, used.P)


def over_the_range(request: Request, observations: Observations) -> dict[str, SampledCurve]:
    """Samples each of the model's quantities on a grid in pure water, and in the brines that were measured."""
    model, bounds = request.model, compared_range(request, observations)
    low, high = bounds.P_MPa
    pressures = np.geomspace(min(max(low, 0.1), high), high, 16)
    T, P = (grid.ravel() for grid in np.meshgrid(np.linspace(*bounds.T_K, 12), pressures))
    # Next to the boiling line x is a difference of two pressures, and says nothing about the parameters.
    keep = phases.has_liquid_water(T, P / 1.5) & ~phases.is_metastable(T, P)
    grid = State(T[keep], P[keep]) if keep.any() else observations.state.take(~observations.is_anchor)

    def sampled(name: str, state: State) -> SampledCurve:
        return SampledCurve(QUANTITIES[name], state, model.curve(name, state))

    water = State(grid.T, grid.P, co2_phase="")
    curves = {} if request.form.fits_salt_alone else {name: sampled(name, water) for name in model.quantities}
    for quantity, rows in observations.by_quantity.items():
        if quantity.is_of_liquid and (brines := rows & observations.state.is_brine).any():
            curves[in_brines(quantity.name)] = sampled(quantity.name, observations.state.take(brines))
    return curves


def shift(
    curves: Mapping[str, SampledCurve], values: Values, reference: Values, uncertainty: Uncertainty | None = None
) -> pd.DataFrame:
    """Tabulates how far each curve lies from that of `reference`, and how much of it is beyond the 95 % interval."""
    rows = {}
    for name, (quantity, state, at) in curves.items():
        with np.errstate(all="ignore"):
            new, old = at(values), at(reference)
            moved, residual = quantity.deviation(new, old), quantity.residual(new, old)
        if not np.isfinite(moved).any():  # a user's starting values, say
            continue
        moved[np.isinf(moved)] = np.nan
        worst = np.nanargmax(np.abs(moved))
        rows[name] = quantity.error_columns(mean=np.nanmean(np.abs(moved)), largest=moved[worst])
        rows[name] |= {"at_T_K": state.T[worst], "at_P_MPa": state.P[worst]}
        if uncertainty:
            with np.errstate(all="ignore"):
                width = prediction.half_width(at, values, uncertainty, quantity)
            rows[name] |= quantity.error_columns(interval_there=width[worst])
            rows[name]["range_beyond_interval_percent"] = PERCENT * np.mean(np.abs(residual) > width)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("curve")
