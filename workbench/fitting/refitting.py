"""Carries out a request: weighs the points, fits, and rejects outliers if it is asked to."""

from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.data.observations import Observations
from workbench.data.selection import Selection
from workbench.fitting import recipes
from workbench.fitting.fit import Fit
from workbench.fitting.least_squares import FitError
from workbench.fitting.request import Request
from workbench.messages import log, some
from workbench.physics.constants import Array
from workbench.quantities import Quantity
from workbench.reading.applying.values import is_too_small

_REJECT_BEYOND = 2.0  # standard deviations (Crovetto, Appendix II)
_TYPICAL_UNCERTAINTY = 0.02  # the spread between laboratories; a point that states this keeps its weight
_REJECTION_COLUMNS = ["round", "study", "point", "quantity", "T_K", "P_MPa", "deviation_percent", "sigmas"]


def fit(request: Request) -> Fit:
    """Fits the model. Each round of rejection gives weight 0 to the points beyond 2 sigma, and fits again."""
    _check_points(request)
    recipe = recipes.bind(request)
    in_a_stage = np.any([stage.rows for stage in recipe.stages()], axis=0)
    if len(idle := recipe.observations.table.loc[~in_a_stage, "quantity"].unique()):
        raise FitError(f"the recipe of {request.model.name} has no stage for {', '.join(idle)}")
    weights = recipe.observations.weights
    if request.use_uncertainties:
        weights = weights * _stated_precision(recipe.observations)
    result, rejected = Fit(recipe, weights, recipe.solve(weights, recipe.start)), []
    for number in range(1, request.rounds + 1):
        scores = recipe.standard_scores(result.values, result.weights)
        is_outlier = (result.weights > 0) & (np.abs(scores) > _REJECT_BEYOND)
        if not is_outlier.any():
            break
        deviations = recipe.observations.deviation_columns(recipe.deviations(result.values))
        table = recipe.observations.table.assign(round=number, sigmas=scores, **deviations)
        rejected.append(table.loc[is_outlier, list(dict.fromkeys([*_REJECTION_COLUMNS, *deviations]))])
        result = result.reweighted(result.weights * ~is_outlier)
    table = pd.concat(rejected, ignore_index=True) if rejected else pd.DataFrame(columns=_REJECTION_COLUMNS)
    return replace(result, rejections=table)


def _check_points(request: Request) -> None:
    offered = request.offered()
    if offered["weight"].any():
        return
    outside = (request.selection.points["weight"] > 0).sum()
    causes = [f"{outside} lie outside that, or outside your range or the evaluation's"] if outside else []
    causes += [f"{len(offered)} have weight 0"] if len(offered) else []
    raise FitError(
        f"too few points: none with a weight is left for {request.model.name}, which takes "
        f"{' and '.join(request.model.quantities)} from {request.domain}. "
        f"{' and '.join(causes) or 'No study was chosen'}"
    )


def _stated_precision(observations: Observations) -> Array:
    """Gives (2 % / relative uncertainty)^2 for each measurement that states an uncertainty, and otherwise 1."""
    table, is_measured = observations.table, ~observations.is_anchor
    uncertainty, is_minute = table["uncertainty"].to_numpy(), is_too_small(table)
    if is_minute.any():
        log.warning(
            "the uncertainty of %s is far below the value's last digit, and is taken as not stated",
            some(f"{row.study} point {row.point}" for row in table[is_minute].itertuples()),
        )
    is_stated, is_used = is_measured & (uncertainty > 0) & ~is_minute, is_measured & (observations.weights > 0)
    log.info("%d of the %d points used state an uncertainty", (is_stated & is_used).sum(), is_used.sum())
    relative = observations.each(Quantity.on_scale, uncertainty, observations.values)
    relative *= observations.to_relative
    return np.asarray((_TYPICAL_UNCERTAINTY / np.where(is_stated, relative, _TYPICAL_UNCERTAINTY)) ** 2)


def as_used(request: Request) -> Selection:
    """Gives the request's selection with the weights that are left after any scaling and rejection."""
    if not request.rounds and not request.use_uncertainties:
        return request.selection
    points, offered = request.selection.points.copy(), request.offered()
    weights = fit(request).points()["weight"].to_numpy()
    points.loc[offered.index[(weights == 0) & (offered["weight"] > 0)], "reason"] = "beyond 2 sigma of the fit"
    points.loc[offered.index, "weight"] = weights
    return replace(request.selection, points=points)
