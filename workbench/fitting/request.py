"""Everything that decides a fit. It is built once at the edge, passed whole, and saved with the result."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import NamedTuple

import pandas as pd

from workbench import prediction
from workbench.data.files import Range
from workbench.data.scope import EVERYTHING
from workbench.data.selection import Selection
from workbench.messages import InputError
from workbench.physics.state import State
from workbench.prediction.own_model import OwnModel
from workbench.prediction.records import Model
from workbench.prediction.sets import BoundSet
from workbench.quantities import QUANTITIES

_LIMITS = {"reject_rounds": (0, 1000), "resamples": (0, 100_000), "seed": (0, math.inf), "workers": (-256, 256)}
FEWEST_RESAMPLES = 20


def check_counts(**counts: int | None) -> None:
    """Refuses a number of rounds, resamples or workers, or a seed, that cannot be meant."""
    for name, count in counts.items():
        (low, high), option = _LIMITS[name], f"--{name.replace('_', '-')}"
        if count is not None and (not isinstance(count, Integral) or not low <= count <= high):
            upper = f"to {high:,}" if high < math.inf else "up"
            raise InputError(f"{option} is {count}, and must be a whole number from {low} {upper}")
    if 0 < (counts.get("resamples") or 0) < FEWEST_RESAMPLES:
        raise InputError(f"give at least {FEWEST_RESAMPLES} resamples, or 0 for none")
    if counts.get("workers") == 0:
        raise InputError("give at least 1 worker, or -1 for all cores")


class Form(NamedTuple):
    """One way to write and fit a model."""

    name: str
    reference: str | None  # the parameter set to start from and compare with; none for a user's equation
    domain: Range  # points outside it are not fitted
    rejection_rounds: int = 0
    fits_salt_alone: bool = False  # and so takes brines without being asked, and nothing else


@dataclass(frozen=True)
class Request:
    """The weighted data, the model with its starting values, and the user's choices."""

    selection: Selection
    reference: BoundSet  # the model, with the values to start from and compare with
    form: Form
    fix: Mapping[str, float] = field(default_factory=dict)
    free: tuple[str, ...] = ()
    reject_rounds: int | None = None  # by default the form's own
    use_uncertainties: bool = False
    resamples: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_counts(reject_rounds=self.reject_rounds, resamples=self.resamples, seed=self.seed)
        if self.selection.brines:
            self.reference.check_takes_salt()

    def amended(self, fix: Mapping[str, float | None], free: Sequence[str]) -> "Request":
        """Holds or frees more parameters. One that is held without a value keeps the reference's."""
        absent = (name for name in self.model.optional if name not in self.reference.values)
        known = self.reference.values | dict.fromkeys(absent, 0.0)
        for name in (*fix, *free):
            if name not in known:
                raise InputError(f"{self.model.name} has no parameter '{name}'. It has {', '.join(known)}")
            if name in fix and name in free:
                raise InputError(f"{name} cannot be both fixed and free")
        held = {name: value for name, value in self.fix.items() if name not in free}
        held |= {name: known[name] if value is None else value for name, value in fix.items()}
        freed = tuple(name for name in dict.fromkeys([*self.free, *free]) if name not in fix)
        return replace(self, fix=held, free=freed)

    def varied(self, usual: Iterable[str], on_request: Iterable[str] = ()) -> list[str]:
        """Lists the parameters that a stage fits: its usual ones unless they are held, and then any that were freed."""
        freed = (name for name in on_request if name in self.free)
        return list(dict.fromkeys([*(name for name in usual if name not in self.fix), *freed]))

    @property
    def model(self) -> Model:
        return self.reference.record

    @property
    def domain(self) -> Range:
        """Where points are fitted. A user's own equation holds wherever they say."""
        usual, scope = self.form.domain, self.selection.scope
        return Range(T_K=scope.T_K or usual.T_K, P_MPa=scope.P_MPa or usual.P_MPa) if self.is_own else usual

    @property
    def is_own(self) -> bool:
        """Whether the model is a user's own equation."""
        return isinstance(self.model, OwnModel)

    @property
    def is_narrowed(self) -> bool:
        """Whether the user chose some studies or a range."""
        return self.selection.scope != EVERYTHING

    @property
    def claimed(self) -> Range:
        """The range that the model's authors state."""
        return self.domain if self.is_own else prediction.load_parameters(self.model.name, self.form.reference).range

    @property
    def rounds(self) -> int:
        """The number of rounds of rejection."""
        return self.form.rejection_rounds if self.reject_rounds is None else self.reject_rounds

    def in_range(self) -> pd.Series:
        """Says which of the selection's points both the evaluation and the model are about."""
        points, quantities = self.selection.points, self.model.quantities
        state = State.of(points)
        possible = self.domain.contains(state.T, state.P) & state.allows_liquid_water
        if self.form.fits_salt_alone:
            possible &= state.is_brine
            quantities = tuple(name for name in quantities if QUANTITIES[name].is_of_liquid)
        return points["quantity"].isin(quantities) & possible & self.selection.covers(points)

    def offered(self) -> pd.DataFrame:
        """Gives the points in range that the evaluation weighs, rejected ones included."""
        points = self.selection.points
        return points[self.in_range() & points["listed"]]
