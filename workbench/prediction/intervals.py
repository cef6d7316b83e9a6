"""The parameters' uncertainty, carried to the predictions."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from workbench.data.parameters import Uncertainty
from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.physics import phases
from workbench.physics.constants import Array
from workbench.prediction.sets import BoundSet


def half_width(curve: Callable[[Values], Array], values: Values, uncertainty: Uncertainty) -> Array:
    """Half the 95 % interval of ln(curve), by carrying the parameters' covariance through its slopes."""
    covariance = np.array(uncertainty.covariance)
    slopes = []
    for name, deviation in zip(uncertainty.names, np.sqrt(np.abs(np.diag(covariance))), strict=True):
        step = 1e-4 * deviation or 1e-12
        above, below = (curve({**values, name: values[name] + sign * step}) for sign in (1, -1))
        slopes.append(np.log(above / below) / (2 * step))
    variance = np.einsum("i...,ij,j...->...", slopes, covariance, slopes)
    return np.asarray(uncertainty.coverage_factor * np.sqrt(np.maximum(variance, 0)))


def with_intervals(table: pd.DataFrame, found: BoundSet, reported: np.ndarray | None = None) -> pd.DataFrame:
    """Adds the 95 % limits of x and y."""
    if found.uncertainty is None:
        raise InputError(
            f"these parameters carry no uncertainty. Make some with: refit {found.model} --resamples 1000 --out DIR"
        )
    model, valid = found.record.equations, table[found.record.quantities[0]].notna().to_numpy()
    T, P = table["T_K"].to_numpy()[valid], table["P_MPa"].to_numpy()[valid]
    width = np.full((2, len(table)), np.nan)
    with np.errstate(all="ignore"):
        state = model.prepare(T, P, None if reported is None else phases.co2_is_liquid(T, P, reported[valid]))
        width[:, valid] = half_width(
            lambda values: np.array(model.equilibrium(state, values)[:2]), found.values, found.uncertainty
        )
        limits = {
            f"{quantity}_{side}": table[quantity] * np.exp(sign * half)
            for quantity, half in zip(("x_CO2", "y_H2O"), width, strict=True)
            for side, sign in (("low", -1), ("high", 1))
        }
    return table.assign(**limits)
