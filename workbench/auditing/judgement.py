"""The verdict on one weight. It tests the ground on which the weight was given, and only if the numbers can."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.auditing import thresholds as limit
from workbench.auditing.flags import Flag, drift, percent, with_limits
from workbench.auditing.measures import Measures
from workbench.data.evaluations import Rule
from workbench.physics.constants import PERCENT
from workbench.physics.ions import PURE
from workbench.quantities import SOLUBILITIES

VERDICTS = ("supported", "contested", "set-aside", "untestable")
UNCHECKED = "too few independent studies lie near enough to check it"
_SET_ASIDE = {"scope": "Left out for its range", "test": "Kept as a test of the fit"}
_FAULTS = {"bias": "an offset", "scatter": "scatter", "trend": "a trend", "dilute": "its dilute limit"}


@dataclass(frozen=True)
class Judgement:
    study: str
    quantity: str
    points: pd.DataFrame
    weight: float  # the highest that the evaluation gives any of the points; NaN if it gives none
    measures: Measures | None
    flags: tuple[Flag, ...]
    rule: Rule | None = None  # that gave the weight
    kept: tuple[int, int] | None = None  # so many of so many, by a paper that rejected point by point
    usual_weight: float = 1.0  # of the evaluation's accepted studies
    is_ours: bool = False  # we chose the weight, in an evaluation that otherwise follows a paper
    salt: str = PURE

    @property
    def worst(self) -> Flag | None:
        faults = [flag for flag in self.flags if flag.severity > 0]
        # A cause says more than its symptoms.
        return max(faults, key=lambda flag: (flag.name in ("unit-slip", "duplicate"), flag.severity), default=None)

    @property
    def is_gross(self) -> bool:
        # A wrong dilute limit leaves the rest of a study usable.
        return any(flag.severity >= limit.GROSS for flag in self.flags if flag.name != "henry-limit")

    @property
    def weight_in_effect(self) -> float:
        """A paper that kept one point in ten gave the study a tenth of its say."""
        return self.weight * self.kept[0] / self.kept[1] if self.kept else self.weight

    def agreement(self) -> str:
        """Describes how near the other studies this one lies, for a study without faults."""
        assert self.measures
        count, trend = len(self.measures.judged), self.measures.trends["P"]
        text = f"it lies {percent(self.measures.bias.estimate.value)} from the other studies on {count} point"
        text += "s" if count > 1 else ""
        if trend.is_not_zero:
            text += f", drifting by {percent(trend.value)} over its range of pressure"
        return text

    def finding(self) -> str:
        """Describes the study's worst fault, or else its agreement, or else says that it could not be checked."""
        return self.worst.evidence if self.worst else self.agreement() if self.measures else UNCHECKED

    def _power(self) -> str:
        assert self.measures
        return f"A bias of {PERCENT * np.expm1(self.measures.bias.detectable):.1f} % or more would have been seen."

    def _too_weak(self, opening: str) -> tuple[str, str]:
        return "untestable", (
            f"{opening}; {self.agreement()}. The points are too few, or the margin too wide, for a verdict. "
            f"{self._power()}"
        )

    def _alleged(self) -> tuple[str, ...]:
        return self.rule.faults or () if self.rule else ()

    def _confirmed(self) -> Iterator[tuple[str, str]]:
        """Yields each alleged fault that the numbers show, with the evidence, even if others have as much of it."""
        measures = self.measures
        if not measures:
            return
        for fault in self._alleged():
            offset = measures.dilute if fault == "dilute" else measures.bias
            trends = [name for name in ("P", "x") if measures.trends[name].is_not_zero]
            if fault in ("bias", "dilute") and offset and offset.estimate.is_not_zero:
                subject = "it lies" if fault == "bias" else "its dilute points lie"
                yield fault, f"{subject} {with_limits(offset.estimate)} from the other studies"
            elif fault == "scatter" and measures.scatter.low > measures.usual_scatter:
                scatter, usual = PERCENT * measures.scatter.value, PERCENT * measures.usual_scatter
                yield fault, f"it scatters by {scatter:.1f} %, where {usual:.1f} % is usual"
            elif fault == "trend" and trends:
                yield fault, drift(measures, trends[0])

    def verdict(self) -> tuple[str, str]:
        """Gives one of `VERDICTS` on the weight, and the reason in words."""
        verdict, reason = self._verdict()
        return (
            verdict,
            f"This weight is our choice, where the paper is silent or unclear. {reason}" if self.is_ours else reason,
        )

    def _verdict(self) -> tuple[str, str]:
        rule = self.rule
        if rule and rule.sets_aside:
            opening = f"{_SET_ASIDE[rule.ground or '']}, with no judgement of its quality"
            return "set-aside", f"{opening}." if self.points.empty else f"{opening}; {self.finding()}."
        if self.quantity not in SOLUBILITIES:
            return "untestable", f"The audit has no reference for {self.quantity}."
        if self.points.empty:
            return "untestable", "We hold none of its points."
        if np.isnan(self.weight):
            return "untestable", f"The evaluation gives these points no weight to test; {self.finding()}."
        if rule and rule.from_audit:
            return "untestable", f"Its weight was drawn from this audit, which is no test of it; {self.finding()}."
        if self.measures is None and self.worst is None:
            return "untestable", f"{UNCHECKED.capitalize()}."
        relative = self.weight_in_effect / self.usual_weight
        if rule and rule.ground == "duplicate" and relative < limit.FULL_WEIGHT:
            return self._of_duplicate()
        if self.kept and self.kept[0] < limit.FULL_WEIGHT * self.kept[1]:
            return self._of_thinning(self.kept)
        return self._of_rejection() if relative < limit.SLIGHT_WEIGHT else self._of_acceptance(relative)

    def _of_duplicate(self) -> tuple[str, str]:
        for flag in (flag for flag in self.flags if flag.name == "duplicate"):
            return "supported", f"Left out as a duplicate, and {flag.evidence}."
        return "untestable", f"Left out as a duplicate. It repeats no study that we hold; {self.finding()}."

    def _of_thinning(self, kept: tuple[int, int]) -> tuple[str, str]:
        opening = f"The paper kept {kept[0]} of {kept[1]}"
        outliers = [flag for flag in self.flags if flag.name == "outlier"]
        if self.worst:
            return "supported", f"{opening}, and {self.worst.evidence}."
        if outliers:
            return "supported", f"{opening}, and it has outliers {outliers[0].evidence}."
        return "untestable", (
            f"{opening}, point by point. We find no fault in our copy, whose conversion may differ from the paper's; "
            f"{self.agreement()}."
        )

    def _of_rejection(self) -> tuple[str, str]:
        opening = "Rejected" if self.weight == 0 else f"All but rejected, at weight {self.weight:g}"
        if confirmed := dict(self._confirmed()):
            grounds = " and ".join(_FAULTS[fault] for fault in confirmed)
            beside = "" if self.worst else " By itself that would not have raised a flag here."
            return (
                "supported",
                f"{opening} for {grounds}, which the data bear out: {'; '.join(confirmed.values())}.{beside}",
            )
        if self.worst:
            return "supported", f"{opening}, and {self.worst.evidence}."
        if "method" in self._alleged():
            return (
                "untestable",
                f"{opening} in part for how it was made, which numbers cannot test; {self.agreement()}.",
            )
        assert self.measures
        if not self.measures.bias.has_power:
            return self._too_weak(opening)
        if self._alleged():
            grounds = " and ".join(_FAULTS[fault] for fault in self._alleged())
            return "contested", f"{opening} for {grounds}, which we do not find: {self.agreement()}. {self._power()}"
        return "contested", f"{opening}, yet {self.agreement()}. {self._power()}"

    def _of_acceptance(self, relative: float) -> tuple[str, str]:
        worst, is_full = self.worst, relative >= limit.FULL_WEIGHT
        opening = "Accepted" if is_full else f"Marked down to {self.weight:g}"
        given = f"It has weight {self.weight:g}"
        if self.kept:
            opening = given = f"The paper kept {self.kept[0]} of {self.kept[1]}"
        if worst and (self.is_gross or is_full):
            return "contested", f"{given}, yet {worst.evidence}."
        weighted = set(self.points.loc[self.points["weight"] > 0, "point"])
        for flag in self.flags:
            if flag.name == "unit-slip" and weighted & set(flag.points):
                return "contested", f"{given}, yet {flag.evidence}."
        if worst:
            return "supported", f"{opening}, and {worst.evidence}."
        assert self.measures
        if relative > limit.EXCESSIVE_WEIGHT:
            return "contested", (
                f"{given}, which counts it as {relative:.0f} laboratories. Nothing here can show that its offset is "
                f"so much smaller than theirs; {self.agreement()}."
            )
        if not self.measures.bias.has_power:
            return self._too_weak(opening)
        if is_full:
            return "supported", f"{opening}, and {self.agreement()}. {self._power()}"
        if confirmed := dict(self._confirmed()):
            return "supported", f"{opening}, and {'; '.join(confirmed.values())}."
        return "untestable", (
            f"{opening}. The data bear out its use, and cannot tell that weight from a full one: {self.agreement()}. "
            f"{self._power()}"
        )
