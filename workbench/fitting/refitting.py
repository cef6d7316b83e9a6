"""studies + evaluation + model -> parameter set."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from workbench import __version__, prediction
from workbench.data import files
from workbench.data.parameters import Errors, Provenance, Uncertainty
from workbench.data.selection import Selection, fingerprint
from workbench.fitting import covariance, laboratories, saving, validity
from workbench.fitting.laboratories import Laboratories
from workbench.fitting.least_squares import FitError, slopes_in
from workbench.fitting.recipe import Curve, Recipe, Solution
from workbench.fitting.request import Request, recipe_of
from workbench.messages import log, some
from workbench.physics.constants import PERCENT, Array, Mask
from workbench.prediction import regions
from workbench.prediction.intervals import laboratory_width
from workbench.prediction.own_model import OwnModel
from workbench.prediction.sets import BoundSet
from workbench.reading.applying.values import is_too_small

REFITTED = "Refitted by co2-workbench"
_NO_SAY = 0.01  # of the usual weight: a point with less makes no state ok
_REJECT_BEYOND = 2.0  # standard deviations (Crovetto, Appendix II)
_TYPICAL_UNCERTAINTY = 0.02  # the spread between laboratories; a point that states this keeps its weight


def bind(request: Request) -> Recipe:
    """The model's recipe on the points that the evaluation weighs, rejected ones included."""
    points = request.selection.points
    return recipe_of(request.model)(points[request.in_range() & points["listed"]].reset_index(drop=True), request)


@dataclass(frozen=True)
class Outcome:
    request: Request
    recipe: Recipe
    weights: Array  # as used: after any scaling and rejection
    solution: Solution
    rejections: pd.DataFrame
    workers: int = 1

    @cached_property
    def laboratories(self) -> dict[str, tuple[Mask, Laboratories]]:
        """For each quantity, the rows that were fitted and their error model."""
        recipe, values, found = self.recipe, self.solution.values, {}
        names = [name for stage in recipe.stages(values, self.weights) for name in stage.names]
        slopes = slopes_in(lambda trial: np.log1p(recipe.deviations(recipe.completed(trial))), values, names)
        for quantity in recipe.model.quantities:
            rows = (recipe.points["quantity"] == quantity).to_numpy() & (self.weights > 0)
            rows &= np.isfinite(self.residuals) & np.isfinite(slopes).all(axis=1)
            if rows.any():
                # The other quantity's parameters move this one too, but so faintly that they take up no error.
                own = np.linalg.norm(slopes[rows], axis=0) > 0.3 * np.linalg.norm(
                    np.nan_to_num(slopes[self.weights > 0]), axis=0
                )
                found[quantity] = (
                    rows,
                    laboratories.estimate(
                        laboratories.apart_when_hot(recipe.points[rows]),
                        self.residuals[rows],
                        slopes[rows][:, own],
                        (self.weights * recipe.factor)[rows],
                    ),
                )
        return found

    @cached_property
    def residuals(self) -> Array:
        """ln(measured/model)."""
        with np.errstate(all="ignore"):
            return np.asarray(-np.log1p(self.recipe.deviations(self.solution.values)))

    @cached_property
    def errors(self) -> dict[str, Errors]:
        return {
            quantity: found.stored(self.residuals[rows], self.weights[rows])
            for quantity, (rows, found) in self.laboratories.items()
        }

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        """None if nothing was fitted."""
        request, groups = self.request, list(self.laboratories.values())
        if not self.solution.stderr or not groups:
            return None
        fit = self.recipe, self.weights, self.solution, covariance.structure(self.recipe, groups)
        if request.resamples:
            matrix = covariance.by_resampling(*fit, request.resamples, request.seed, self.workers)
        else:
            matrix = covariance.by_slopes(*fit)
        return Uncertainty(
            resamples=request.resamples or 0,
            seed=request.seed,
            coverage_factor=max(found.student for _, found in groups),
            names=tuple(self.solution.stderr),
            covariance=matrix.tolist(),
        )

    def prediction_widths(self, recipe: Recipe | None = None) -> Array:
        """Half the 95 % prediction interval at each point of this recipe, or of another of the same model."""
        recipe, values = recipe or self.recipe, self.solution.values
        widths = np.full(recipe.T.size, np.nan)
        for quantity, found in self.errors.items():
            own = (recipe.points["quantity"] == quantity).to_numpy()
            if own.any():
                widths[own] = laboratory_width(found, regions.of_points(recipe.points[own]))
        if self.uncertainty:
            with np.errstate(all="ignore"):
                curve = prediction.half_width(lambda trial: 1 + recipe.deviations(trial), values, self.uncertainty)
            widths = np.hypot(widths, curve)
        return widths

    @cached_property
    def missed(self) -> Mask:
        """The brines that lie further from the fit than a sound laboratory would, and so cannot vouch for it."""
        rows, found = self.recipe.is_brine & self.recipe.is_x & (self.weights > 0), np.zeros(self.weights.size, bool)
        if rows.any():
            width = laboratory_width(self.errors["x_CO2"], regions.of_points(self.recipe.points[rows]))
            found[rows] = ~(np.abs(self.residuals[rows]) <= width)
        return found

    def statistics(self, values: dict[str, float] | None = None) -> dict[str, float]:
        own = self.recipe.statistics(values or self.solution.values, self.weights)
        return {"n": int((self.weights > 0).sum())} | own

    @cached_property
    def counts(self) -> dict[str, int]:
        recipe, points = self.recipe, self.request.selection.points
        inside = self.request.in_range()
        missing = self.request.selection.missing(self.request.domain)
        counts = {
            "used": (self.weights > 0).sum(),
            "rejected": (self.weights == 0).sum(),
            "out_of_range": (points["listed"] & ~inside & points["quantity"].isin(recipe.model.quantities)).sum(),
            "missing": missing["points"].sum(),
            "missing_accepted": missing.loc[missing["weight"] > 0, "points"].sum(),
            "not_in_evaluation": (inside & ~points["listed"]).sum(),
            "anchors": recipe.anchor_T.size,
        }
        if (only := self.request.selection.scope.only) is not None:
            counts["not_chosen"] = (inside & ~points["study"].isin(only)).sum()
            counts["not_in_evaluation"] -= counts["not_chosen"]
        return {name: int(count) for name, count in counts.items()}

    def _options(self) -> tuple[str, ...]:
        rejection = [f"{self.request.rounds} rounds of 2-sigma rejection"] if self.request.rounds else []
        return (*rejection, "stated uncertainties") if self.request.use_uncertainties else tuple(rejection)

    @cached_property
    def parameter_set(self) -> BoundSet:
        recipe, model, used = self.recipe, self.request.model, self.weights > 0
        # A fit holds where it has measurements, and no further than the model's authors claim.
        claimed = self.request.claimed
        heard = self.weights > _NO_SAY * np.quantile(self.weights[used], 0.9, method="lower")
        T, P = np.clip(recipe.T[heard], *claimed.T_K), np.clip(recipe.P[heard], *claimed.P_MPa)
        bounds, reached = files.Range.around(T, P), validity.of_fit(recipe, heard)
        # Values that were all held owe nothing to these points.
        salts_are_fitted = not set(self.solution.stderr).isdisjoint(model.salt_terms)
        is_fitted = bool(set(self.solution.stderr) - set(model.salt_terms)) or self.request.is_own
        salts = (
            validity.of_salts(recipe, heard & ~self.missed)
            if salts_are_fitted
            else None
            if is_fitted
            else recipe.reference.salts
        )
        return BoundSet(
            format=1,
            model=model.name,
            record=model,
            source=f"{REFITTED} under the evaluation {self.request.selection.name}",
            form=recipe.form,
            range=bounds if is_fitted else recipe.reference.range,
            values=self.solution.values,
            equation=model.describe(recipe.T[used], recipe.P[used], self.solution.values)
            if isinstance(model, OwnModel)
            else None,
            reach=reached if is_fitted else recipe.reference.reach,
            salts=salts,
            fit=Provenance(
                version=__version__,
                evaluation=self.request.selection.name,
                data_sha256=fingerprint(recipe.points.assign(weight=self.weights)[used]),
                added=self.request.selection.added,
                weights=self.request.selection.overrides,
                options=self._options(),
                points=self.counts,
                statistics=self.statistics(),
                stderr=self.solution.stderr,
            ),
            uncertainty=self.uncertainty,
            errors=self.errors,
            request=saving.describe(self.request),
        )

    @cached_property
    def curves(self) -> dict[str, Curve]:
        return self.recipe.curves()

    def shift(self, reference: dict[str, float], uncertainty: Uncertainty | None = None) -> pd.DataFrame:
        """How far each curve lies from that of `reference`, and how much of it beyond the 95 % interval."""
        rows = {}
        for name, curve in self.curves.items():
            with np.errstate(all="ignore"):
                moved = curve.at(self.solution.values) / curve.at(reference) - 1
            if not np.isfinite(moved).any():  # a user's starting values, say
                continue
            moved[np.isinf(moved)] = np.nan
            worst = np.nanargmax(np.abs(moved))
            rows[name] = {
                "mean_percent": PERCENT * np.nanmean(np.abs(moved)),
                "largest_percent": PERCENT * moved[worst],
                "at_T_K": curve.T[worst],
                "at_P_MPa": curve.P[worst],
            }
            if uncertainty:
                with np.errstate(all="ignore"):
                    width = prediction.half_width(curve.at, self.solution.values, uncertainty)
                    beyond = np.abs(np.log1p(moved)) > width
                rows[name]["interval_there_percent"] = PERCENT * width[worst]
                rows[name]["range_beyond_interval_percent"] = PERCENT * np.mean(beyond)
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("curve")


def _check_points(request: Request) -> None:
    weights, inside, domain = request.selection.points["weight"], request.in_range(), request.domain
    if not weights[inside].any():
        outside, rejected = (weights > 0).sum(), (inside & request.selection.points["listed"]).sum()
        causes = [f"{outside} lie outside that, or outside your range or the evaluation's"] if outside else []
        causes += [f"{rejected} have weight 0"] if rejected else []
        raise FitError(
            f"too few points: none with a weight is left for {request.model.name}, which takes "
            f"{' and '.join(request.model.quantities)} from {domain}. {' and '.join(causes) or 'No study was chosen'}"
        )


def fit(request: Request) -> Outcome:
    _check_points(request)
    recipe, rounds = bind(request), request.rounds
    points = recipe.points
    weights = points["weight"].to_numpy(copy=True)
    if request.use_uncertainties:
        minute = is_too_small(points)
        stated = (points["uncertainty"] > 0).to_numpy() & ~minute
        if minute.any():
            log.warning(
                "the uncertainty of %s is far below the value's last digit, and is taken as not stated",
                some(f"{row.study} point {row.point}" for row in points[minute].itertuples()),
            )
        log.info(
            "%d of the %d points used state an uncertainty",
            (stated & (weights > 0)).sum(),
            (weights > 0).sum(),
        )
        weights[stated] *= (_TYPICAL_UNCERTAINTY * points["value"] / points["uncertainty"])[stated] ** 2

    solution = recipe.solve(weights, recipe.start)
    removed = []
    for number in range(1, rounds + 1):
        scores = recipe.outliers(solution.values, weights)
        out = (weights > 0) & (np.abs(scores) > _REJECT_BEYOND)
        if not out.any():
            break
        deviation = PERCENT * recipe.deviations(solution.values)
        removed.append(points.assign(round=number, deviation_percent=deviation, sigmas=scores)[out])
        weights[out] = 0
        solution = recipe.solve(weights, solution.values)
    columns = ["round", "study", "point", "quantity", "T_K", "P_MPa", "deviation_percent", "sigmas"]
    rejections = pd.concat(removed, ignore_index=True)[columns] if removed else pd.DataFrame(columns=columns)
    return Outcome(request, recipe, weights, solution, rejections)


def as_used(request: Request) -> Selection:
    """The request's selection, with the weights that are left after any scaling and rejection."""
    if not request.rounds and not request.use_uncertainties:
        return request.selection
    points, outcome = request.selection.points.copy(), fit(request)
    rows = points.index[request.in_range() & points["listed"]]
    points.loc[rows[(outcome.weights == 0) & (points.loc[rows, "weight"] > 0)], "reason"] = "beyond 2 sigma of the fit"
    points.loc[rows, "weight"] = outcome.weights
    return replace(request.selection, points=points)
