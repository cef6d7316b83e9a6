"""An evaluation that follows the audit, for the user to edit."""

from collections.abc import Iterator

import numpy as np
import tomli_w

from workbench.auditing import thresholds as limit
from workbench.auditing.flags import percent
from workbench.auditing.judgement import UNCHECKED, Judgement
from workbench.data.evaluations import Evaluation, Rule
from workbench.data.selection import Selection
from workbench.physics.ions import PURE

_HEADER = """\
# Suggested by the audit, from the numbers alone. Edit it, then pass it to --evaluation (with the same --add files).
# Delete from_audit where you decide a weight yourself: a later audit does not judge its own suggestions.
# It knows nothing of how a study was made: read `data show` before you trust a weight.
"""


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:] + "."


def _is_rejected_point(rule: Rule) -> bool:
    return rule.specificity == 3 and rule.weight == 0


def _rules(judgement: Judgement, has_brines: bool) -> Iterator[Rule]:
    worst, measures = judgement.worst, judgement.measures
    if worst:
        weight, reason = 0 if judgement.is_gross else limit.REDUCED_WEIGHT, worst.evidence
    elif measures:
        weight, reason = 1, judgement.agreement()
    else:
        weight = limit.REDUCED_WEIGHT if np.isnan(judgement.weight) else judgement.weight
        reason = UNCHECKED
    address = {"study": judgement.study, "quantity": judgement.quantity, "salt": judgement.salt if has_brines else None}
    whole = Rule.model_validate(
        address | {"weight": weight, "source": "ours", "reason": _sentence(reason), "from_audit": True}
    )
    if worst and worst.name == "duplicate":
        whole = whole.model_copy(update={"ground": "duplicate"})
    yield whole
    if measures and weight:
        for p in measures.judged[measures.judged["outlier"]].itertuples():
            reason = f"An outlier: {percent(p.residual)} from the other studies."
            # By state, which still finds the point if rows are added; by number too where the state is repeated.
            state = {"T_K": round(p.T_K, 2), "P_MPa": float(f"{p.P_MPa:.5g}")}
            rule = whole.model_copy(update=state | {"weight": 0.0, "reason": reason})
            yield rule if rule.matches(judgement.points).sum() == 1 else rule.model_copy(update={"point": int(p.point)})


def suggest(selection: Selection, judgements: list[Judgement]) -> str:
    """Gives the text of an evaluation file whose weights follow the judgements."""
    original = selection.evaluation
    salted = {j.study for j in judgements if j.salt != PURE} | {rule.study for rule in original.rule if rule.salt}
    rules = [rule for j in judgements if original.covers(j.points).any() for rule in _rules(j, j.study in salted)]
    # Rules on studies that we lack, and on single points, rest on knowledge that the audit does not have.
    held = set(selection.points["study"])
    rules += [
        rule
        for rule in original.rule
        if rule.study not in held or _is_rejected_point(rule) or (rule.is_of_brines and not selection.brines)
    ]
    description = f"Model-labelled weights, suggested by the audit of {selection.name}"
    return _HEADER + as_toml(original.model_copy(update={"description": description, "rule": tuple(rules)}))


def as_toml(evaluation: Evaluation) -> str:
    """Formats an evaluation as TOML, with its rules in the order of their studies."""
    content = evaluation.model_dump(exclude_none=True, exclude={"extends"})
    rules = sorted(content.pop("rule"), key=lambda rule: rule["study"])
    ordered = ({"study": rule["study"]} | {k: v for k, v in rule.items() if k != "reason"} | rule for rule in rules)
    return tomli_w.dumps(content) + "".join("\n[[rule]]\n" + tomli_w.dumps(rule) for rule in ordered)
