"""A repeated fit beside the saved one."""

from typing import NamedTuple

from workbench.fitting import saving
from workbench.prediction.sets import BoundSet

_SAME_STDERRS = 0.01


class Repetition(NamedTuple):
    reproduced: bool
    amended: bool  # by the user's other options
    changed_data: list[str]
    moved: list[str]  # the parameters that are not what they were


def compare(saved: BoundSet, repeated: BoundSet, amended: bool) -> Repetition:
    """Says which parameters moved by more than a hundredth of their standard error, and which data have changed."""
    assert saved.fit and repeated.fit
    before, after = saved.values, repeated.values
    moved = [
        name
        for name in before | after
        if name not in before
        or name not in after
        or abs(after[name] - before[name]) > _SAME_STDERRS * saved.fit.stderr.get(name, 0) + 1e-9 * abs(before[name])
    ]
    changed = saving.changed_data(saved)
    if saved.request is None and saved.fit.data_sha256 != repeated.fit.data_sha256:
        counts = f"it used {saved.fit.points.get('used')} points, and this one {repeated.fit.points['used']}"
        changed = [f"The data are not those of the saved fit: {counts}. Its file does not record which differ"]
    return Repetition(not moved, amended, changed, moved)
