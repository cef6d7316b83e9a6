"""The one way in for `add`, so that new data are always held against a model."""

from collections.abc import Mapping

from workbench.auditing import duplicates, plausibility
from workbench.data import files, selection
from workbench.data.additions import Sources
from workbench.data.scope import EVERYTHING, Scope
from workbench.data.selection import Selection
from workbench.messages import log


def select(
    evaluation: files.PathLike,
    add: Sources,
    weights: Mapping[str, float] | None = None,
    scope: Scope = EVERYTHING,
    brines: bool = False,
) -> Selection:
    """Selects and weighs the data as `selection.select` does, and warns of doubts about the added ones."""
    selected = selection.select(evaluation, add, weights, scope, brines=brines)
    weighed = {rule.study for rule in selected.evaluation.rule}
    for study in (study for study in selected.added if study in weighed and study not in selected.overrides):
        log.info("%s is in the evaluation, whose weight it takes; --weight %s=1 overrides that", study, study)
    warn_of_new(selected)
    return selected


def warn_of_new(selected: Selection) -> None:
    """Warns of added data that lie far from a model, or that repeat a study which already has a weight."""
    points, is_new = selected.points, selected.points["study"].isin(selected.added)
    plausibility.warn(points[is_new])
    held = points[~is_new & (points["weight"] > 0)]
    if not len(held):
        return
    for study, rows in points[is_new].groupby("study"):
        for other, count in duplicates.copied_rows(rows, held).items():
            if count >= max(2, len(rows) / 2):
                log.warning(
                    "%d of the %d rows of %s repeat %s, so they count twice and agree with themselves. "
                    "In a refit, --weight %s=0 leaves ours out",
                    *(count, len(rows), study, other, other),
                )
