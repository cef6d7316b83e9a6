"""The one way in for `add`, so that new data are always held against a model."""

from collections.abc import Mapping

from workbench.auditing import plausibility
from workbench.data import files, selection
from workbench.data.scope import EVERYTHING, Scope
from workbench.data.selection import Selection, Sources


def select(
    evaluation: files.PathLike, add: Sources, weights: Mapping[str, float] | None = None, scope: Scope = EVERYTHING
) -> Selection:
    found = selection.select(evaluation, add, weights, scope)
    warn_of_new(found)
    return found


def warn_of_new(found: Selection) -> None:
    plausibility.warn(found.points[found.points["study"].isin(found.added)])
