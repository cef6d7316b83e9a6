"""For each study and quantity: its measures, its flags, and a verdict on its weight."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.auditing import flags as checks
from workbench.auditing import thresholds as limit
from workbench.auditing.flags import Flag, percent
from workbench.auditing.measures import Measures, measure, offset, with_spread
from workbench.auditing.reference import Reference
from workbench.data.selection import Selection
from workbench.physics.constants import PERCENT

UNCHECKED = "too few independent studies lie near enough to check it"


@dataclass(frozen=True)
class Judgement:
    study: str
    quantity: str
    points: pd.DataFrame
    weight: float  # the highest that the evaluation gives any of the points; NaN if it gives none
    measures: Measures | None
    flags: tuple[Flag, ...]

    @property
    def worst(self) -> Flag | None:
        faults = [flag for flag in self.flags if flag.severity > 0]
        # A cause says more than its symptoms.
        return max(faults, key=lambda flag: (flag.name in ("unit-slip", "duplicate"), flag.severity), default=None)

    @property
    def is_gross(self) -> bool:
        # A wrong dilute limit leaves the rest of a study usable.
        return any(flag.severity >= limit.GROSS for flag in self.flags if flag.name != "henry-limit")

    def agreement(self) -> str:
        """For a study without faults."""
        assert self.measures
        judged, trend = self.measures.judged, self.measures.trends["P"]
        text = f"it lies {percent(self.measures.bias.estimate.value)} from the other studies on {len(judged)} point"
        text += "s" * (len(judged) > 1)
        if trend.low > 0 or trend.high < 0:
            text += f", drifting by {percent(trend.value)} over its range of pressure"
        return text

    def verdict(self) -> tuple[str, str]:
        worst = self.worst
        if self.points.empty:
            return "untestable", "We hold none of its points."
        if np.isnan(self.weight):
            found = worst.evidence if worst else self.agreement() if self.measures else UNCHECKED
            return "untestable", f"The evaluation gives these points no weight to test; {found}."
        if self.measures is None and worst is None:
            return "untestable", f"{UNCHECKED.capitalize()}."
        if self.weight == 0:
            if worst:
                return "supported", f"Rejected, and {worst.evidence}."
            return "contested", f"Rejected, yet {self.agreement()}."
        if worst and (self.is_gross or self.weight >= limit.FULL_WEIGHT):
            return "contested", f"It has weight {self.weight:g}, yet {worst.evidence}."
        weighted = set(self.points.loc[self.points["weight"] > 0, "point"])
        for flag in self.flags:
            if flag.name == "unit-slip" and weighted & set(flag.points):
                return "contested", f"It has weight {self.weight:g}, yet {flag.evidence}."
        if worst:
            return "supported", f"Marked down to {self.weight:g}, and {worst.evidence}."
        return "supported", f"Accepted, and {self.agreement()}."


def judge(selection: Selection) -> tuple[list[Judgement], pd.DataFrame]:
    """The judgements, and the long table with each point's residual against the other studies."""
    everything = selection.points.assign(covered=selection.covers(selection.points))
    judgements: list[Judgement] = []
    tables = []
    for quantity, own in everything.groupby("quantity"):
        reference = Reference(own, quantity)
        points = with_spread(reference.points, quantity)
        tables.append(points)
        judgements += _judge_quantity(points, reference, selection)
    held = set(everything["study"])
    absent: dict[str, float] = {}
    for rule in selection.evaluation.rule:
        if rule.study not in held and selection.scope.has(rule.study):
            absent[rule.study] = max(rule.weight, absent.get(rule.study, 0))
    quantity = selection.evaluation.quantities[0]
    judgements += [Judgement(study, quantity, tables[0][:0], weight, None, ()) for study, weight in absent.items()]
    return sorted(judgements, key=lambda j: (j.study, j.quantity)), pd.concat(tables, ignore_index=True)


def _judge_quantity(points: pd.DataFrame, reference: Reference, selection: Selection) -> Iterator[Judgement]:
    # Where an evaluation weighs part of a study, it is that part which is judged.
    scopes, weights = {}, {}
    for study, own in points.groupby("study"):
        weighed = own[own["covered"] & own["listed"]]
        scopes[study] = own if weighed.empty else pd.concat([weighed, own[own["co2_phase"] == "none"]])
        weights[study] = float(weighed["weight"].max())
    measures = {study: measure(scope) for study, scope in scopes.items()}

    def standing(study: str) -> tuple[bool, float]:
        found = measures[study]
        return study in selection.added, round(abs(found.bias.estimate.value), 4) if found else 0.0

    for study, scope in scopes.items():
        found = measures[study]
        flags = [*(checks.of_values(found) if found else ()), *checks.of_states(scope)]
        suspect = found is None or any(flag.severity for flag in flags)
        if suspect and (slips := list(checks.unit_slip(scope, reference))):
            flags = [flag for flag in flags if flag.name != "unit-slip"] + slips  # one cause for all its points
        for pair in reference.duplicates:
            if study in pair.studies:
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
        yield Judgement(study, reference.quantity, scope, weights[study], found, tuple(flags))


def judge_exceptions(selection: Selection, points: pd.DataFrame) -> pd.DataFrame:
    """A verdict on each rule that rejects a range or a point of a study which is otherwise accepted."""
    rows, accepted = [], set(points.loc[points["covered"] & (points["weight"] > 0), "study"])
    for rule in selection.evaluation.rule:
        if rule.breadth < 2 or rule.weight > 0 or rule.study not in accepted:
            continue
        own = points[rule.matches(points) & points["covered"] & points["judged"]]
        found = offset(own) if len(own) else None
        verdict = "untestable" if found is None else "supported" if found.severity > 1 else "contested"
        bias = PERCENT * np.expm1(found.estimate.value) if found else np.nan
        rows.append((rule.study, rule.scope(), len(own), bias, verdict))
    return pd.DataFrame(rows, columns=["study", "rejected", "n", "bias_percent", "verdict"])
