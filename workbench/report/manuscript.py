"""The tables of a refit and of an audit, for a manuscript."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.auditing.examination import Examination
from workbench.data import citing
from workbench.exporting.rounding import exact_place, last_place, rounded, written
from workbench.exporting.tables import Column, Table, as_files
from workbench.fitting.fit import Fit
from workbench.fitting.recipes import forms_of
from workbench.fitting.summary import Summary
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, Array
from workbench.quantities import QUANTITIES
from workbench.report.audits import circularity
from workbench.report.refits import absolute_errors

_FAITHFUL_PERCENT = 0.01  # how near the printed parameters must come to the fit
_DIGITS_WITHOUT_LIMITS, _MOST_PRINTED_DIGITS, _DIGITS_OF_A_FLOAT = 6, 10, 17
_ENTHALPY = "enthalpy_kJ_mol"
_STATISTICS = {
    "n": "Points",
    "n_constants": "Henry constants",
    "sigma_percent": "Standard deviation (%)",
    "sigma_basic_percent": "Standard deviation, basic model (%)",
    "sigma_corrected_percent": "Standard deviation, corrected model (%)",
    "mae_phi_percent": "Mean absolute error in the fugacity coefficient (%)",
    _ENTHALPY: "Enthalpy of solution at 25 °C (kJ/mol)",
}


def of_refit(summary: Summary, audit: pd.DataFrame | None) -> dict[str, str]:
    """Gives the text of a refit's tables, by file name. `audit` has the verdicts on the added studies."""
    model = summary.fit.request.model.name
    tables = {f"{model}-parameters": parameters(summary), f"{model}-statistics": statistics(summary)}
    if audit is not None and len(audit):
        tables[f"{model}-audit"] = verdicts(audit, "The added studies, against every study that we hold. ")
    return as_files(tables)


def of_audit(audit: Examination) -> dict[str, str]:
    """Gives the text of the table of verdicts, by file name.

    It has the one study that was asked for, or else those that the evaluation weighs and those that were added.
    """
    table, opening = audit.studies, f"Audit of the evaluation {audit.selection.label}. {circularity(audit)}"
    if audit.study is not None:
        return as_files({"audit-studies": verdicts(table[table["study"] == audit.study], opening)})
    table = table[table["weight"].notna() | table["study"].isin(audit.selection.added)]
    if absent := table.loc[table["n"] == 0, "study"].nunique():
        opening += f"Studies whose points we do not hold ({absent}) are left out. "
    return as_files({"audit-studies": verdicts(table[table["n"] > 0], opening)})


def _subject(fit: Fit) -> str:
    request = fit.request
    form = f", form {request.form.name}" if len(forms_of(request.model)) > 1 else ""
    return f"{request.model.name}{form}, fitted to {fit.is_used.sum()} points under {request.selection.label}"


def _other_sets(summary: Summary) -> tuple[dict[str, str], str]:
    """Gives the column headings of the parameter sets that stand beside the fit, and a note that explains them."""
    request = summary.fit.request
    source = request.reference.source
    first = summary.reference_column.capitalize() if request.reference.is_published or request.is_own else "Bundled"
    meaning = " Start: the values that the fit began from." if summary.fit.request.is_own else f" {first}: {source}."
    if summary.before:
        return {"before": "Before", summary.reference_column: first}, f" Before: without the added data.{meaning}"
    return {summary.reference_column: first}, meaning


def parameters(summary: Summary) -> Table:
    """Tabulates the parameters, rounded to their 95 % limits, with more digits too if rounding changes the fit."""
    fit, table = summary.fit, summary.parameters
    fixed, values = fit.request.fix, table["value"].to_dict()
    halves = (table.get("high", np.nan) - table["value"]).dropna().to_dict()
    places = {name: last_place(value, _DIGITS_WITHOUT_LIMITS) for name, value in values.items()}
    places |= {name: last_place(half) for name, half in halves.items()}
    places |= {name: _as_given(values[name], places[name]) for name in values if name in fixed}
    cells = [
        written(value, places[name], halves.get(name)) + (" (fixed)" if name in fixed else "")
        for name, value in values.items()
    ]
    columns = [Column("Parameter", list(values), is_numeric=False), Column("Value", cells)]
    caption = f"Parameters of {_subject(fit)}."
    if halves:
        caption += " The limits (±) are 95 % intervals, which allow for each laboratory's offset, tilt and noise."
    if values.keys() - halves.keys() - fixed.keys():
        caption += " A fitted value has none if it lies on a bound, or if no laboratory's points bear on it."
    if not (shift := _rounding_shift(fit, places)) <= _FAITHFUL_PERCENT:
        finer = _faithful_places(fit, places)
        columns.append(Column("For computing", [written(value, finer[name]) for name, value in values.items()]))
        harm = f"move the result by up to {shift:.2g} %" if math.isfinite(shift) else "give no result at some points"
        caption += f" {_correlation(summary)}The rounded values {harm}. Those for computing reproduce the fit"
        caption += f" within {_FAITHFUL_PERCENT} %.{absolute_errors(fit.request.model)}"
    headings, meaning = _other_sets(summary)
    for column, heading in headings.items():
        beside = [written(value, _as_given(value, places[name])) for name, value in table[column].items()]
        columns.append(Column(heading, beside))
    if fit.values.keys() - values.keys():
        meaning += f" The parameters that are not listed are in {fit.request.model.name}.toml."
    return Table(caption + meaning, columns)


def _as_given(value: float, otherwise: int) -> int:
    """Gives the last decimal place of a number that somebody typed, so that it keeps its digits, or `otherwise`."""
    is_typed = math.isfinite(value) and exact_place(value) >= last_place(value, _MOST_PRINTED_DIGITS)
    return exact_place(value) if is_typed else otherwise


def _rounding_shift(fit: Fit, places: Mapping[str, int]) -> float:
    """Gives the largest change from rounding the parameters, in percent, at the fitted points and on the curves.

    An absolute change is taken as the relative one that it counts as in the fit.
    """
    recipe, values, observations = fit.recipe, fit.values, fit.recipe.observations
    printed = recipe.constraints.completed(
        values | {name: rounded(values[name], place) for name, place in places.items()}
    )
    from_printed, from_values = recipe.predict(printed), recipe.predict(values)
    pairs = [
        (quantity, from_printed[rows & fit.is_used], from_values[rows & fit.is_used])
        for quantity, rows in observations.by_quantity.items()
    ]
    with np.errstate(all="ignore"):
        pairs += [(quantity, at(printed), at(values)) for quantity, _, at in recipe.curves.values()]
        shifts = [
            quantity.to_relative() * quantity.deviation(changed, exact)[np.isfinite(exact) & (exact != 0)]
            for quantity, changed, exact in pairs
        ]
    return float(PERCENT * np.abs(np.concatenate(shifts)).max(initial=0))


def _faithful_places(fit: Fit, places: Mapping[str, int]) -> dict[str, int]:
    values = fit.values
    for more in range(1, 2 * _DIGITS_OF_A_FLOAT):
        finer = {name: max(place - more, min(place, exact_place(values[name]))) for name, place in places.items()}
        if _rounding_shift(fit, finer) <= _FAITHFUL_PERCENT:
            break
    return finer


def _correlation(summary: Summary) -> str:
    uncertainty = summary.fit.uncertainty
    if uncertainty is None:
        return ""
    covariance = np.array(uncertainty.covariance)
    spread = np.sqrt(np.diag(covariance))
    strongest = np.abs(np.triu(covariance, 1) / np.outer(spread, spread).clip(min=np.finfo(float).tiny)).max()
    if strongest < 0.9:
        return ""
    size = written(strongest, last_place(max(1 - strongest, 1e-4), 1))
    return f"The parameters are strongly correlated (up to {size} in size), so they cannot be changed one by one. "


def statistics(summary: Summary) -> Table:
    """Tabulates the statistics of the fit and of the sets beside it, each rounded to its own uncertainty."""
    others, meaning = _other_sets(summary)
    table, headings = summary.statistics, {"fitted": "Fitted"} | others
    half = _enthalpy_half_width(summary.fit) if _ENTHALPY in table.index else None
    places = {}
    for name, value in table["fitted"].items():
        if name.partition("_")[0] == "n":
            places[name] = 0
        elif name == _ENTHALPY:
            places[name] = last_place(half) if half else -2
        else:  # a spread of n independent errors is itself uncertain by 1 part in sqrt(2n)
            error = value / math.sqrt(2 * max(summary.counts["used"], 1))
            places[name] = min(last_place(error, 1), 0) if math.isfinite(error) else -1
    columns = [Column("Statistic", [_statistic(name) for name in table.index], is_numeric=False)]
    for column, heading in headings.items():
        halves = {_ENTHALPY: half} if column == "fitted" else {}
        cells = [written(value, places[name], halves.get(name)) for name, value in table[column].items()]
        columns.append(Column(heading, cells))
    caption = f"Statistics of {_subject(summary.fit)}. Every column is on those points, which favours the fit."
    if half:
        caption += " The limits (±) are a 95 % interval, which takes the parameters that were not fitted as exact."
    return Table(caption + meaning, columns)


def _enthalpy_half_width(fit: Fit) -> float | None:
    def size(values: Values) -> Array:
        return np.abs([prediction.enthalpy(fit.request.reference, dict(values))])

    if fit.uncertainty is None:
        return None
    values = fit.values
    half = float((size(values) * prediction.half_width(size, values, fit.uncertainty))[0])
    return half if half > 1e-6 else None  # no fitted parameter bears on it


def _statistic(name: str) -> str:
    words = name.replace("mae_", "Mean absolute error in ").replace("sigma_", "Standard deviation in ")
    for quantity in QUANTITIES.values():
        words = words.replace(quantity.error_column(""), f" ({quantity.error_unit})")
    return _STATISTICS.get(name, words.replace("_", " "))


def verdicts(studies: pd.DataFrame, opening: str) -> Table:
    """Tabulates each study's weight, bias, scatter and verdict. The caption begins with `opening`."""
    rows = studies.to_dict("records")
    kept = [row["paper_kept"] or ("" if pd.isna(row["weight"]) else f"{row['weight']:g}") for row in rows]
    columns = [Column("Study", [citing.short(row["study"]) for row in rows], is_numeric=False)]
    if "salt" in studies:
        columns.append(Column("Salt", list(studies["salt"].fillna("")), is_numeric=False))
    columns += [
        Column("Of", [QUANTITIES[row["quantity"]].symbol for row in rows], is_numeric=False),
        Column("n", [str(row["n"]) for row in rows]),
        Column("Weight", kept),
        Column("Bias", [_bias(row) for row in rows]),
        Column("Detectable", [_two_digits(row["detectable_bias_percent"]) for row in rows]),
        Column("Scatter", [_scatter(row) for row in rows]),
        Column("Verdict", [row["verdict"] for row in rows], is_numeric=False),
    ]
    caption = (
        f"{opening}Each study's n values of x (CO₂ in the aqueous phase) or y (H₂O in the CO₂-rich phase) are judged "
        "by a fit that leaves it out. The bias is measured over fitted, less 1, with its 95 % interval; one below the "
        "detectable size may pass unnoticed. The scatter is that beyond rounding. All three are in percent. "
        "A blank could not be judged. The verdict is on the weight, not on the study."
    )
    if studies["paper_kept"].any():
        caption += " Where the paper gives no weights, the column has the number of points that it kept."
    return Table(caption, columns)


def _two_digits(percent: float) -> str:
    return written(percent, min(last_place(percent), 0)) if math.isfinite(percent) else ""


def _measure(row: Mapping[str, float], name: str, digits: int) -> tuple[float, float, float, int]:
    """Gives a measure's value, its limits and their last place, which is never coarser than the units digit."""
    value, low, high = (row[f"{name}{side}_percent"] for side in ("", "_low", "_high"))
    return value, low, high, min(last_place((high - low) / 2, digits), 0) if math.isfinite(high - low) else 0


def _bias(row: Mapping[str, float]) -> str:
    *numbers, place = _measure(row, "bias", digits=2)
    value, low, high = (written(number, place, signed=True) for number in numbers)
    return f"{value} ({low} to {high})" if low and high else value


def _scatter(row: Mapping[str, float]) -> str:
    value, _, _, place = _measure(row, "scatter", digits=1)
    return written(value, min(place, last_place(value, 1))) if math.isfinite(value) else ""
