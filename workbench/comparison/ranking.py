"""Every model's error on the accepted measurements."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from workbench import prediction
from workbench.comparison import programs
from workbench.comparison.forms import Chooser
from workbench.data.files import Range
from workbench.data.selection import Selection
from workbench.fitting import refitting
from workbench.fitting.cross_validation import predict_left_out
from workbench.fitting.fit import Fit
from workbench.fitting.recipes import find_form, usual_request
from workbench.fitting.request import Request
from workbench.messages import InputError, log
from workbench.physics.constants import PERCENT, Array
from workbench.physics.ions import PURE, Ions
from workbench.physics.state import HOT_K, State
from workbench.prediction.sets import BoundSet
from workbench.quantities import SOLUBILITIES, X_CO2, Y_H2O

BASELINE = "consensus (form chosen and fitted, study left out)"
BRINES, COOL_WATER = "all brines", "water to 100 C"
_HIGHEST_MPA = 100.0
_WARM_K, _HOTTEST_K = 473.5, 524.0


def regions(points: pd.DataFrame) -> np.ndarray:
    """Labels each point: in pure water by its range of pressure or as liquid CO2, and in a brine by its salt."""
    state = State.of(points)
    P, liquid = state.P, state.co2_is_liquid == 1
    named = {"below 1 MPa": P < 1, "above 30 MPa": P > 30, "liquid CO2": liquid, "gas, 1 to 7.4 MPa": P < 7.4}
    return np.where(
        points["salt"] == PURE, np.select(list(named.values()), list(named), "7.4 to 30 MPa"), points["salt"]
    )


def groups(points: pd.DataFrame) -> dict[str, pd.Series]:
    """Gives a mask for each part of the range that is ranked apart. Above 200 C too few have measured y to rank by."""
    is_water, is_hot = points["salt"] == PURE, State.of(points).is_hot
    is_x, is_y = points["quantity"] == X_CO2.name, points["quantity"] == Y_H2O.name
    return {
        BRINES: ~is_water & is_x,
        "NaCl": (points["salt"] == "NaCl") & is_x,
        "water, 100 to 250 C": is_water & is_x & is_hot,
        "water, 100 to 200 C": is_water & is_y & is_hot & (points["T_K"] <= _WARM_K),
        COOL_WATER: is_water & ~is_hot,
    }


class _Entry(NamedTuple):
    predicted: Array
    in_range: pd.Series | bool = True  # where it claims to hold
    quantities: tuple[str, ...] = SOLUBILITIES
    attempted: tuple[str, ...] = SOLUBILITIES


def _of_set(
    parameters: BoundSet, points: pd.DataFrame, predicted: Array | None = None, holds: Range | None = None
) -> _Entry:
    """Gives a set's predictions and where it claims to hold. A brine model is scored in every salt, as users try it."""
    model, T, P = parameters.record, points["T_K"], points["P_MPa"]
    inside = (holds or parameters.range).contains(T, P) & (parameters.takes_salt | (points["salt"] == PURE))
    if model.disclaimed:
        inside &= ~model.disclaimed.contains(T, P)
    return _Entry(
        prediction.at_points(parameters, points) if predicted is None else predicted,
        inside,
        model.gives,
        model.quantities,
    )


def _of_fit(fit: Fit, points: pd.DataFrame, holds: Range | None = None) -> _Entry:
    request = fit.request
    log.info("Refitting %s without each study in turn", request.model.name)
    return _of_set(request.reference, points, predict_left_out(fit, points), holds or request.claimed)


def _of_chosen_forms(fit: Fit, points: pd.DataFrame) -> _Entry:
    log.info("Choosing the form of consensus without each study in turn")
    is_x, is_water = points["quantity"] == X_CO2.name, points["salt"] == PURE
    families = {"k": is_x & is_water, "s": is_x & ~is_water, "mu": points["quantity"] == Y_H2O.name}
    choosers = [Chooser(fit, family) for family, rows in families.items() if rows.any()]
    keys = ["study", "point"]
    predictions = pd.concat(chooser.predict_left_out()[[*keys, "predicted"]] for chooser in choosers)
    return _Entry(points[keys].merge(predictions, how="left")["predicted"].to_numpy())


def _entries(consensus_fit: Fit, points: pd.DataFrame) -> Iterator[tuple[str, _Entry]]:
    selection = consensus_fit.request.selection
    yield BASELINE, _of_chosen_forms(consensus_fit, points)
    for name, model in prediction.MODELS.items():
        if model.extends and not selection.brines:
            continue
        parameters, label = prediction.load_parameters(name, model.wide_set), f"{name} (refitted, study left out)"
        if parameters.fit is None:  # a set of our own has seen every study
            yield name, _of_set(parameters, points)
        if name == consensus_fit.request.model.name:
            yield label, _of_fit(consensus_fit, points, consensus_fit.request.domain)
        elif model.recipe and not model.wide_set and find_form(model).fits_salt_alone == selection.brines:
            request = usual_request(name, selection if model.evaluation == "current" else None)
            entry = _of_fit(refitting.fit(request), points)
            # In pure water a refit of the salt terms is the published model again.
            yield label, entry._replace(in_range=entry.in_range & (selection.brines == (points["salt"] != PURE)))
    for name, program in programs.installed().items():
        if selection.brines or not program.is_for_brines:
            log.info("Running %s", name)
            inside = points["salt"].isin(program.salts or points["salt"])
            inside &= program.holds.contains(points["T_K"], points["P_MPa"]) if program.holds else True
            covered, predicted = points[inside], np.full(len(points), np.nan)
            if len(covered):
                x, y = program.run(covered["T_K"].to_numpy(), covered["P_MPa"].to_numpy(), Ions.of(covered)).T
                predicted[inside] = np.select([covered["quantity"] == name for name in SOLUBILITIES], [x, y], np.nan)
            yield name, _Entry(predicted, inside)


def errors(
    selection: Selection, user_sets: Mapping[str, tuple[BoundSet, Request | None]] | None = None
) -> pd.DataFrame:
    """Gives a row per model and accepted point from 0 to 100 C, or with brines to 250 C, with the error in percent.

    error = 100 (predicted / measured - 1). It is NaN where the model has no answer, or the point is not `in_range`.
    Each of `user_sets` that comes with a request is refitted, and scored on studies left out of it.
    """
    consensus_request, points = usual_request("consensus", selection), selection.points
    scored = (points["P_MPa"] <= _HIGHEST_MPA) & (points["T_K"] <= (_HOTTEST_K if selection.brines else HOT_K))
    points = points[consensus_request.in_range() & (points["weight"] > 0) & scored]
    if points.empty:
        raise InputError(f"{selection.name} accepts no points from 0 to 100 C to compare the models with")
    entries = dict(_entries(refitting.fit(consensus_request), points))
    for name, (parameters, request) in (user_sets or {}).items():
        entries[name] = (
            _of_fit(refitting.fit(request), points, parameters.range) if request else _of_set(parameters, points)
        )

    base, parts = points[["study", "quantity", "salt", "T_K", "P_MPa", "value"]].assign(region=regions(points)), []
    for name, entry in entries.items():
        part = base.assign(model=name, in_range=entry.in_range, attempted=base["quantity"].isin(entry.attempted))
        part["error_percent"] = (PERCENT * (entry.predicted / base["value"] - 1)).where(part["in_range"])
        parts.append(part[part["quantity"].isin(entry.quantities)])
    return pd.concat(parts).rename_axis("row").reset_index()


def by_group(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Splits the errors by `groups`, and drops from each group the models that hold nowhere in it."""
    parts = {name: table[rows] for name, rows in groups(table).items() if rows.any()}
    return {
        name: part[part.groupby(["quantity", "model"])["in_range"].transform("any")] for name, part in parts.items()
    }


def mean_by(table: pd.DataFrame, *keys: str) -> pd.Series:
    """Gives the mean absolute error for each value of the keys, so that a study with many points counts once:

    MAE = mean over studies of (mean over the study's points of |error|)
    """
    within = table["error_percent"].abs().groupby([table[key] for key in dict.fromkeys([*keys, "study"])]).mean()
    return within.groupby(list(keys)).mean()


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """Ranks the models for each quantity. Their ranges differ, so each is set against consensus on its own points."""
    by_model = table.set_index("row").groupby("model")["error_percent"]
    baseline = by_model.get_group(BASELINE).abs()
    rows = []
    for (quantity, model), of_model in table.groupby(["quantity", "model"]):
        answered = of_model["error_percent"].count()
        row = {
            "quantity": quantity,
            "model": model,
            "mae_percent": mean_by(of_model, "model").iloc[0],
            "points": answered,
        }
        row |= {"no_answer": of_model["in_range"].sum() - answered, "out_of_range": (~of_model["in_range"]).sum()}
        pairs = of_model.assign(theirs=of_model["error_percent"].abs(), ours=baseline[of_model["row"]].to_numpy())
        rows.append(row | _paired(pairs.dropna(subset=["theirs", "ours"]).groupby("study")[["theirs", "ours"]].mean()))
    ranking = pd.DataFrame(rows)
    ranking.loc[ranking["model"] == BASELINE, ["low_percent", "high_percent", "standing"]] = np.nan, np.nan, ""
    return ranking.sort_values(["quantity", "difference_percent", "mae_percent"], ignore_index=True)


def _paired(by_study: pd.DataFrame) -> dict[str, object]:
    """Gives Student's 95 % interval for the mean difference from consensus: mean(d) ± t(0.975, n - 1) sd(d) / sqrt(n).

    d is the model's mean absolute error less that of consensus, in each of the n studies.
    """
    differences = by_study["theirs"] - by_study["ours"]
    half = stats.t.ppf(0.975, len(differences) - 1) * differences.sem() if len(differences) > 1 else np.nan
    # As printed, so that an interval that is shown to reach 0 is a tie.
    low, high = np.round([differences.mean() - half, differences.mean() + half], 2) + 0.0
    return {
        "consensus_percent": by_study["ours"].mean(),
        "difference_percent": differences.mean(),
        "low_percent": low,
        "high_percent": high,
        "standing": "not known" if np.isnan(half) else "behind" if low > 0 else "ahead" if high < 0 else "ties",
    }
