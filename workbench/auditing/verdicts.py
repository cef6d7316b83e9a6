"""For each study, quantity and salt: its measures, its flags, and a verdict on its weight."""

import itertools
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from workbench.auditing import flags as checks
from workbench.auditing import thresholds as limit
from workbench.auditing.flags import Flag
from workbench.auditing.judgement import Judgement
from workbench.auditing.measures import measure, offset, with_spread
from workbench.auditing.reference import Reference
from workbench.data.evaluations import Rule
from workbench.data.selection import Selection
from workbench.physics.constants import PERCENT
from workbench.physics.ions import COLUMNS as ION_COLUMNS
from workbench.physics.ions import PURE
from workbench.physics.state import State
from workbench.quantities import SOLUBILITIES

_MEASURED = ["study", "quantity", "T_K", "P_MPa", "value", "rounding", "co2_phase", "note", "salt", *ION_COLUMNS]
_MOST_KEPT = 6
_references: dict[bytes, tuple[Reference, pd.DataFrame]] = {}


def judge(selection: Selection, only: Collection[str] | None = None) -> tuple[list[Judgement], pd.DataFrame]:
    """Judges `only` those studies, or all. Also gives each point's residual against the other studies."""
    everything = selection.points.assign(covered=selection.covers(selection.points))
    judgements: list[Judgement] = []
    tables = []
    for quantity, of_quantity in everything.groupby("quantity"):
        if quantity not in SOLUBILITIES:  # the reference has no form for it, so it cannot be judged
            for (study, salt), rows in of_quantity.groupby(["study", "salt"]):
                weight = rows.loc[rows["covered"] & rows["listed"], "weight"].max()
                judgements.append(Judgement(study, quantity, rows, weight, None, (), salt=salt))
            continue
        reference, measured = _referenced(of_quantity[_MEASURED], quantity)
        points = measured.join(of_quantity.drop(columns=_MEASURED).reset_index(drop=True))
        tables.append(points)
        for salt, part in points.groupby("salt"):
            if only is not None:  # a duplicate is judged beside its twin
                twins = (pair.studies for pair in reference.duplicates[salt] if set(pair.studies) & set(only))
                part = part[part["study"].isin([*only, *itertools.chain.from_iterable(twins)])]
            judgements += _judge_salt(part, salt, reference, selection)
    held, absent = set(everything["study"]), {}
    for rule in sorted(selection.evaluation.rule, key=lambda rule: (rule.weight, not rule.sets_aside)):
        if rule.study not in held and not rule.is_of_brines and selection.scope.has(rule.study):
            quantity, kept = selection.evaluation.quantities[0], rule.paper_kept
            absent[rule.study] = Judgement(rule.study, quantity, tables[0][:0], rule.weight, None, (), rule, kept)
    judgements = [judgement for judgement in (*judgements, *absent.values()) if only is None or judgement.study in only]
    return sorted(judgements, key=lambda j: (j.study, j.quantity, j.salt != PURE, j.salt)), pd.concat(
        tables, ignore_index=True
    )


def _referenced(points: pd.DataFrame, quantity: str) -> tuple[Reference, pd.DataFrame]:
    """Gives the reference and its points. It owes nothing to the weights, so audits of several evaluations share it."""
    key = pd.util.hash_pandas_object(points, index=False).to_numpy().tobytes()
    if key not in _references:
        if len(_references) >= _MOST_KEPT:
            del _references[next(iter(_references))]
        reference = Reference(points, quantity)
        _references[key] = reference, with_spread(reference.points, quantity)
    return _references[key]


def _judge_salt(points: pd.DataFrame, salt: str, reference: Reference, selection: Selection) -> Iterator[Judgement]:
    rules, scopes, weights, deciding = selection.evaluation.rule, {}, {}, {}
    aside = [number for number, rule in enumerate(rules) if rule.sets_aside]
    for study, rows in points.groupby("study"):
        # Where an evaluation weighs part of a study, it is that part which is judged.
        weighed = rows[rows["covered"] & rows["listed"]]
        if not weighed["rule"].isin(aside).all():
            weighed = weighed[~weighed["rule"].isin(aside)]
        scopes[study] = rows if weighed.empty else pd.concat([weighed, rows[State.of(rows).has_solid]])
        weights[study] = float(weighed["weight"].max())
        numbers = weighed.sort_values("weight", ascending=False, kind="stable")["rule"].unique()
        deciding[study] = [rules[number] if number >= 0 else None for number in numbers]
    usual_weight = _usual_weight(selection)
    measures = {study: measure(_as_kept(scope, _kept(deciding[study]))) for study, scope in scopes.items()}

    def standing(study: str) -> tuple[bool, float]:
        study_measures = measures[study]
        return study in selection.added, round(abs(study_measures.bias.estimate.value), 4) if study_measures else 0.0

    follows_paper = any(rule.source == "paper" for rule in selection.evaluation.rule)
    for study, scope in scopes.items():
        study_measures = measures[study]
        flags = [*(checks.of_values(study_measures) if study_measures else ()), *checks.of_states(scope)]
        suspect = study_measures is None or any(flag.severity for flag in flags)
        if suspect and (slips := list(checks.unit_slip(scope, reference))):
            flags = [flag for flag in flags if flag.name != "unit-slip"] + slips  # one cause for all its points
        for pair in reference.duplicates[salt]:
            if study in pair.studies and pair.other(study) in scopes:
                other = pair.other(study)
                ratio = np.exp(pair.ln_ratio if pair.studies[0] == study else -pair.ln_ratio)
                evidence = (
                    f"it repeats {other} at {pair.points} states, in a ratio of {ratio:.3f} that varies by only "
                    f"{PERCENT * pair.variation:.1f} %"
                )
                # The fault is to count the runs twice, and it lies with the newcomer, or else the one further off.
                second = (*standing(study), study) > (*standing(other), other)
                redundant = weights[other] > 0 and (second or not weights[study] > 0)
                flags.append(Flag("duplicate", evidence, limit.GROSS * redundant))
        rule = next(iter(deciding[study]), None)
        yield Judgement(
            study,
            reference.quantity,
            scope,
            weights[study],
            study_measures,
            tuple(flags),
            rule,
            _kept(deciding[study]),
            usual_weight,
            is_ours=follows_paper and rule is not None and rule.source == "ours" and not rule.from_audit,
            salt=salt,
        )


def _usual_weight(selection: Selection) -> float:
    """Gives the weight that counts as full: that of most accepted studies, since only ratios matter to a fit."""
    weights = selection.points.groupby("study")["weight"].max()
    return float(weights[weights > 0].quantile(0.7, interpolation="lower")) if (weights > 0).sum() >= 4 else 1.0


def _as_kept(points: pd.DataFrame, kept: tuple[int, int] | None) -> pd.DataFrame:
    """Drops the points furthest off, in the share that a paper dropped, if that paper kept most of the study."""
    if kept is None or kept[0] < limit.FULL_WEIGHT * kept[1]:
        return points
    judged = points.loc[points["judged"], "residual"].abs()
    return points.drop(judged.nlargest(round(len(judged) * (1 - kept[0] / kept[1]))).index)


def _kept(rules: list[Rule | None]) -> tuple[int, int] | None:
    counts = [rule.paper_kept for rule in rules if rule and rule.paper_kept]
    return (sum(kept for kept, _ in counts), sum(total for _, total in counts)) if counts else None


def judge_exceptions(selection: Selection, points: pd.DataFrame) -> pd.DataFrame:
    """Gives a verdict on each rule that rejects a range or a point of a study which is otherwise accepted."""
    rows, accepted = [], set(points.loc[points["covered"] & (points["weight"] > 0), "study"])
    for rule in selection.evaluation.rule:
        if (
            rule.specificity < 2
            or rule.weight > 0
            or rule.study not in accepted
            or (rule.is_of_brines and not selection.brines)
        ):
            continue
        rejected = points[rule.matches(points) & points["covered"] & points["judged"]]
        deviation = offset(rejected) if len(rejected) else None
        if rule.sets_aside:
            verdict = "set-aside"
        elif deviation is None or rule.from_audit:
            verdict = "untestable"
        elif deviation.severity > 1:
            verdict = "supported"
        else:
            is_testable = deviation.has_power and rule.paper_kept is None and "method" not in (rule.faults or ())
            verdict = "contested" if is_testable else "untestable"
        bias = PERCENT * np.expm1(deviation.estimate.value) if deviation else np.nan
        rows.append((rule.study, rule.scope(), len(rejected), bias, verdict, rule.source))
    return pd.DataFrame(rows, columns=["study", "rejected", "n", "bias_percent", "verdict", "source"])
