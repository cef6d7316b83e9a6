"""Two intervals: where the curve lies, and where a new laboratory's measurement should fall."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from workbench.data.parameters import Errors, Uncertainty
from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.physics import phases
from workbench.physics.constants import Array
from workbench.physics.ions import NO_IONS, Ions
from workbench.prediction import regions
from workbench.prediction.sets import BoundSet
from workbench.quantities import SOLUBILITIES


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


def curve_widths(
    table: pd.DataFrame, found: BoundSet, reported: np.ndarray | None = None, ions: Ions = NO_IONS
) -> dict[str, Array]:
    """Half the 95 % interval of where each curve lies, in ln(value). NaN for a quantity that was not fitted."""
    if found.uncertainty is None:
        raise InputError(
            "these parameters carry no uncertainty, so they have no interval for the curve. A refit has one "
            f"(refit {found.model} --out DIR), and --prediction-interval works for any set"
        )
    model, valid = found.record.equations, table[found.record.quantities[0]].notna().to_numpy()
    T, P = table["T_K"].to_numpy()[valid], table["P_MPa"].to_numpy()[valid]
    width = np.full((2, len(table)), np.nan)
    with np.errstate(all="ignore"):
        liquid = None if reported is None else phases.co2_is_liquid(T, P, reported[valid])
        state = found.record.prepare(T, P, liquid, ions.take(valid))
        width[:, valid] = half_width(
            lambda values: np.array(model.equilibrium(state, values)[:2]), found.values, found.uncertainty
        )
    # Terms that were held add no width, which is not to say that they are exact.
    is_salty, names = ions.is_salty(len(table)), set(found.uncertainty.names)
    width[
        :,
        is_salty if names.isdisjoint(found.record.salt_terms) else ~is_salty & (names <= set(found.record.salt_terms)),
    ] = np.nan
    fitted = found.errors or found.record.quantities
    return {
        quantity: half if quantity in fitted else half * np.nan
        for quantity, half in zip(SOLUBILITIES, width, strict=True)
    }


def laboratory_width(errors: Errors, region: np.ndarray) -> Array:
    """Half the interval about the true curve in which a new laboratory's measurement falls 95 times in 100."""
    totals = [errors.regions[name].total if name in errors.regions else np.nan for name in regions.NAMES]
    return np.asarray(errors.coverage_factor * np.array(totals)[region])


def limits(table: pd.DataFrame, widths: Mapping[str, Array], kind: str = "") -> dict[str, pd.Series]:
    """The columns <quantity>_<kind>low and _high."""
    with np.errstate(all="ignore"):
        return {
            f"{quantity}_{kind}{side}": (table[quantity] * np.exp(sign * half)).clip(upper=1)
            for quantity, half in widths.items()
            for side, sign in (("low", -1), ("high", 1))
        }
