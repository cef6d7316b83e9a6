"""Studies, added files and an evaluation, brought together as one weighted table."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.data import evaluations, files, studies
from workbench.data.additions import Addition, Sources, as_additions, gather, names_brines
from workbench.data.embedded_studies import EmbeddedStudy, ion_columns
from workbench.data.evaluations import Evaluation
from workbench.data.scope import ANCHORS, EVERYTHING, Scope
from workbench.messages import InputError, log, some, unknown
from workbench.physics import ions
from workbench.physics.constants import Array, Mask

BRINE_COLUMNS = ["salt", *ions.COLUMNS]


class Recorded(NamedTuple):
    """An evaluation as a saved fit holds it."""

    name: str
    evaluation: Evaluation


@dataclass(frozen=True)
class Selection:
    name: str
    evaluation: Evaluation
    # The long table, with the ions, salt (their label), point (its number in the study), weight, reason, listed (a rule
    # or the user weighs it), and rule (the number of the evaluation's rule that gave the weight, or -1).
    points: pd.DataFrame
    added: tuple[str, ...]
    overrides: dict[str, float]
    added_sources: tuple[Addition, ...] = ()
    scope: Scope = EVERYTHING
    brines: bool = False  # whether they were asked for
    layouts: Mapping[str, str | None] = field(default_factory=dict)  # by added study, the text of any that read it

    @property
    def label(self) -> str:
        """The evaluation's name, with what the user changed."""
        changes = [f"{study} = {weight:g}" for study, weight in self.overrides.items()]
        changes += [f"{study} added" for study in self.added]
        if self.scope.only:
            changes.append(f"only {' and '.join(self.scope.only)}")
        for span, unit in ((self.scope.T_K, "K"), (self.scope.P_MPa, "MPa")):
            if span:
                changes.append(f"{span[0]:g} to {span[1]:g} {unit}")
        return f"{self.name} ({some(changes)})" if changes else self.name

    def shown(self, table: pd.DataFrame) -> pd.DataFrame:
        """Gives a result's table as the user sees it: without the columns of salt, unless brines were asked for."""
        return table if self.brines else table.drop(columns=BRINE_COLUMNS, errors="ignore")

    def covers(self, points: pd.DataFrame) -> Mask:
        """Says which points the evaluation is about, inside the range that the user chose."""
        return self.evaluation.covers(points) & self.scope.reaches(points)

    def keeps_anchors(self, T: Array) -> Mask:
        """Says which anchors at these temperatures the user's choices leave in the fit."""
        return self.scope.keeps_anchors(T, ANCHORS in self.overrides)

    def under(self, evaluation: files.PathLike) -> "Selection":
        """Weighs the same studies and added files by another evaluation, without the user's weights and scope."""
        return select(evaluation, self.added_sources, quiet=True, brines=self.brines)

    def in_water(self) -> "Selection":
        """Gives the selection as if brines had not been asked for."""
        points = self.points[self.points["salt"] == ions.PURE].reset_index(drop=True)
        added = tuple(study for study in self.added if study in set(points["study"]))
        sources = tuple(item for item in self.added_sources if not names_brines([item]))
        return replace(self, points=points, added=added, added_sources=sources, brines=False)

    def without_added(self) -> "Selection":
        """Gives the selection as if the user had added no study."""
        overrides = {study: weight for study, weight in self.overrides.items() if study not in self.added}
        stored = tuple(item for item in self.added_sources if isinstance(item, EmbeddedStudy) and not item.added)
        points, _ = gather(stored, self.evaluation.stp_molar_volume_cm3_mol, quiet=True, brines=self.brines)
        weighed = weigh(points, self.evaluation, (), overrides, self.scope)
        return Selection(self.name, self.evaluation, weighed, (), overrides, stored, self.scope, self.brines)

    def missing(self, domain: files.Range) -> pd.DataFrame:
        """Counts, rule by rule, the points that the paper weighed and we do not hold."""
        held = self.points[self.evaluation.covers(self.points)]
        rows = [
            (rule.study, rule.weight, rule.paper_points - int(rule.matches(held).sum()))
            for rule in self.evaluation.rule
            if rule.paper_points
            and self.scope.has(rule.study)
            and (not isinstance(rule.T_K, tuple) or (rule.T_K[0] <= domain.T_K[1] and rule.T_K[1] >= domain.T_K[0]))
        ]
        return pd.DataFrame([row for row in rows if row[2] > 0], columns=["study", "weight", "points"])


def fingerprint(points: pd.DataFrame) -> str:
    """Gives the SHA-256 of the numbers and weights in a table, taken to eight figures."""
    table = points[["study", "quantity", "T_K", "P_MPa", "value", "weight", *ion_columns(points)]]
    return hashlib.sha256(table.to_csv(index=False, float_format="%.8g", lineterminator="\n").encode()).hexdigest()


def select(
    evaluation: files.PathLike | Recorded,
    add: Sources = (),
    weights: Mapping[str, float] | None = None,
    scope: Scope = EVERYTHING,
    quiet: bool = False,
    brines: bool = False,
) -> Selection:
    """Gathers the stored and the added studies, and weighs them by the evaluation and the user's choices."""
    is_recorded, overrides, sources = isinstance(evaluation, Recorded), dict(weights or {}), as_additions(add)
    name, opinion = (
        evaluation if isinstance(evaluation, Recorded) else (Path(evaluation).stem, evaluations.load(evaluation))
    )
    points, added = gather(sources, opinion.stp_molar_volume_cm3_mol, quiet, brines)
    known = sorted({*studies.paths(), *points["study"]})
    # A saved fit may have rules for studies that it did not use, and that this machine lacks.
    if not is_recorded:
        for rule in opinion.rule:
            if rule.study not in known:
                raise InputError(f"{evaluation}: {unknown('study', rule.study, known)}")
    for study, weight in overrides.items():
        if study not in known and not (study == ANCHORS and opinion.anchors):
            raise unknown("study", study, known)
        if not isinstance(weight, Real) or not math.isfinite(weight) or weight < 0:
            raise InputError(f"the weight of {study} is {weight}: a weight is a finite number, and never negative")
        if study != ANCHORS and not (points["study"] == study).any():
            log.warning("we hold no points of %s, so its weight changes nothing", study)
    if opinion.anchors and ANCHORS in overrides:
        anchors = opinion.anchors.model_copy(update={"weight": float(overrides[ANCHORS])})
        opinion = opinion.model_copy(update={"anchors": anchors})
    for study in scope.only or ():
        if study not in known and study != ANCHORS:
            raise unknown("study", study, known)
    weighed = weigh(points, opinion, added, overrides, scope)
    selection = Selection(name, opinion, weighed, tuple(added), overrides, sources, scope, brines, added)
    if not quiet:
        _warn_of_idle_choices(selection)
    return selection


def _warn_of_idle_choices(selection: Selection) -> None:
    points, scope = selection.points, selection.scope
    for study in dict.fromkeys([*selection.added, *selection.overrides]):
        if not scope.has(study) and study != ANCHORS and selection.overrides.get(study) != 0:
            log.warning("%s is left out, because no --only names it", study)
    for study in scope.only or ():
        weights = points.loc[points["study"] == study, "weight"]
        if weights.empty and study != ANCHORS:
            log.warning("we hold no points of %s", study)
        elif len(weights) and not weights.any() and study not in selection.overrides:
            log.warning("%s rejects %s, so it has weight 0; --weight %s=1 puts it in", selection.name, study, study)


def weigh(
    points: pd.DataFrame, evaluation: Evaluation, added: Iterable[str], overrides: Mapping[str, float], scope: Scope
) -> pd.DataFrame:
    """Adds the columns weight, reason, listed and rule, which `Selection.points` explains.

    The most specific rule gives a point its weight, and an added point without a rule has 1. The user's `overrides`
    come last.
    """
    weight, reason = np.full(len(points), np.nan), np.full(len(points), "not in the evaluation", dtype=object)
    places = points.groupby("study").indices
    deciding = np.full(len(points), -1)
    has_brines = (points["salt"] != ions.PURE).any()
    # Among equals one for a salt wins, and then the later.
    for number, rule in sorted(
        enumerate(evaluation.rule), key=lambda item: (item[1].specificity, item[1].is_of_brines)
    ):
        if rule.study not in places or (rule.is_of_brines and not has_brines):
            continue
        matched = places[rule.study][rule.matches(points.iloc[places[rule.study]])]
        if rule.specificity == 3 and not matched.size:
            log.warning("the rule for %s (%s) matches no point", rule.study, rule.scope())
        weight[matched], reason[matched], deciding[matched] = rule.weight, rule.reason, number

    for study in added:
        rows = places[study]
        without_rule = rows[np.isnan(weight[rows])]
        weight[without_rule], reason[without_rule] = 1.0, "added by the user"
    for study in scope.only or ():
        if study in places and np.isnan(weight[places[study]]).all():
            weight[places[study]], reason[places[study]] = 1.0, "chosen by the user"
    for study, value in overrides.items():
        rows = places.get(study, np.array([], dtype=int))
        # Points that the evaluation marks down within their study, such as a misprint, stay marked down.
        kept = (weight[rows] < np.nan_to_num(weight[rows]).max(initial=0)) & (weight[rows] < value)
        weight[rows[~kept]], reason[rows[~kept]], deciding[rows[~kept]] = value, "set by the user", -1
    if scope.only is not None:
        others = ~points["study"].isin(scope.only).to_numpy()
        weight[others], reason[others] = np.nan, "not chosen by the user"
    return points.assign(weight=np.nan_to_num(weight), reason=reason, listed=~np.isnan(weight), rule=deciding)
