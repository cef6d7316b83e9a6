"""The part of the data that a user chose: some studies, or a range."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.data.files import within
from workbench.messages import InputError
from workbench.physics.constants import ATMOSPHERE_MPA, Array, Mask

ANCHORS = "anchors"
_ANY = (0.0, math.inf)


class Scope(NamedTuple):
    """The studies and the range that the user chose. None leaves that choice to the evaluation and the model."""

    only: tuple[str, ...] | None = None
    T_K: tuple[float, float] | None = None
    P_MPa: tuple[float, float] | None = None

    def has(self, study: str) -> bool:
        """Says whether the study is chosen, as all are if the user named none."""
        return self.only is None or study in self.only

    def reaches(self, points: pd.DataFrame) -> Mask:
        """Says which points lie in the chosen range of T and P."""
        return np.asarray(within(points["T_K"], self.T_K or _ANY) & within(points["P_MPa"], self.P_MPa or _ANY))

    def keeps_anchors(self, T: Array, weighed: bool) -> Mask:
        """Says which anchors (values taken as known) at these temperatures stay in the fit.

        They belong to no study and lie at 1 atm, so a choice of studies or of higher pressures drops them, unless the
        user named them or gave them a weight (`weighed`).
        """
        wanted = weighed or ANCHORS in (self.only or ())
        unchallenged = self.only is None and (self.P_MPa or _ANY)[0] <= ATMOSPHERE_MPA
        return np.asarray(within(T, self.T_K or _ANY) & (wanted or unchallenged))

    def amended(self, other: "Scope") -> "Scope":
        """Gives this scope with the other's choices, wherever it makes one."""
        return Scope(other.only or self.only, other.T_K or self.T_K, other.P_MPa or self.P_MPa)


EVERYTHING = Scope()


def from_arguments(
    only: str | Iterable[str] | None, T_K: Iterable[float] | None, P_MPa: Iterable[float] | None
) -> Scope:
    """Builds the scope from a caller's arguments, and refuses names or ranges that cannot be meant."""
    names = tuple(dict.fromkeys(map(str, only))) if isinstance(only, Iterable) else ()
    if only is not None and not isinstance(only, Iterable):
        raise InputError(f"only is {only!r}, and must be the name of a study, or a list of names")
    scope = Scope((only,) if isinstance(only, str) else names or None, _span(T_K, "T_K"), _span(P_MPa, "P_MPa"))
    if scope.T_K and scope.T_K[1] < 150:
        raise InputError(f"the range ends at {scope.T_K[1]:g} K. Is it in Celsius?")
    return scope


def _span(given: Iterable[float] | None, name: str) -> tuple[float, float] | None:
    if given is None:
        return None
    bounds = list(given) if isinstance(given, Iterable) else []
    if len(bounds) != 2 or not all(isinstance(bound, Real) and 0 <= float(bound) < math.inf for bound in bounds):
        raise InputError(f"the range of {name} is {given!r}, and must be two finite numbers, neither negative")
    if bounds[0] > bounds[1]:
        raise InputError(f"the range of {name} runs from {bounds[0]:g} down to {bounds[1]:g}. Give the lower one first")
    return float(bounds[0]), float(bounds[1])
