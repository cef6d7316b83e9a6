"""Two intervals: where the curve lies, and where a new laboratory's measurement should fall."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from workbench.data.parameters import Errors, Uncertainty
from workbench.messages import InputError
from workbench.models.equilibrium import Curve, Values
from workbench.physics.constants import Array, Mask
from workbench.physics.state import State
from workbench.prediction import regions
from workbench.prediction.sets import BoundSet
from workbench.quantities import QUANTITIES, X_CO2, Quantity


def half_width(curve: Curve, values: Values, uncertainty: Uncertainty, quantity: Quantity = X_CO2) -> Array:
    """Gives half the 95 % interval of a curve on the quantity's scale, by default that of ln(value).

    It is k sqrt(g' C g), for the coverage factor k, the parameters' covariance C and the curve's slopes g in them.
    """
    covariance = np.array(uncertainty.covariance)
    slopes = []
    for name, deviation in zip(uncertainty.names, np.sqrt(np.abs(np.diag(covariance))), strict=True):
        step = 1e-4 * deviation or 1e-12
        above, below = (curve({**values, name: values[name] + sign * step}) for sign in (1, -1))
        slopes.append(quantity.residual(above, below) / (2 * step))
    variance = np.einsum("i...,ij,j...->...", slopes, covariance, slopes)
    return np.asarray(uncertainty.coverage_factor * np.sqrt(np.maximum(variance, 0)))


def curve_widths(parameters: BoundSet, state: State, is_solved: Mask) -> dict[str, Array]:
    """Gives `half_width` for each quantity that was fitted, at the states that the model has an answer for."""
    model, uncertainty = parameters.record, parameters.uncertainty
    if uncertainty is None:
        raise InputError(
            "these parameters carry no uncertainty, so they have no interval for the curve. A refit has one "
            f"(refit {parameters.model} --out DIR), and --prediction-interval works for any set"
        )
    # Terms that were held add no width, which is not to say that they are exact.
    fitted, salt_terms = set(uncertainty.names), set(model.salt_terms)
    rows = is_solved & np.where(state.is_brine, bool(fitted & salt_terms), bool(fitted - salt_terms))
    widths = {}
    for name in parameters.errors or model.quantities:
        widths[name] = np.full(state.size, np.nan)
        with np.errstate(all="ignore"):
            curve = model.curve(name, state.take(rows))
            widths[name][rows] = half_width(curve, parameters.values, uncertainty, QUANTITIES[name])
    return widths


def laboratory_width(errors: Errors, region: np.ndarray) -> Array:
    """Gives half the interval about the true curve in which a new laboratory's measurement falls 95 times in 100."""
    totals = [errors.regions[name].total if name in errors.regions else np.nan for name in regions.NAMES]
    return np.asarray(errors.coverage_factor * np.array(totals)[region])


def limits(table: pd.DataFrame, widths: Mapping[str, Array], kind: str = "") -> dict[str, Array]:
    """Gives the columns <quantity>_<kind>low and _high for each quantity of the table. Without a width they are NaN."""
    columns = {}
    for quantity in (QUANTITIES[name] for name in table if name in QUANTITIES):
        values, half = table[quantity.name].to_numpy(), widths.get(quantity.name, np.array(np.nan))
        for side, sign in (("low", -1), ("high", 1)):
            with np.errstate(all="ignore"):
                columns[f"{quantity.name}_{kind}{side}"] = np.clip(
                    quantity.shifted(values, sign * half), *quantity.valid
                )
    return columns
