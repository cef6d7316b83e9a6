"""Everything that decides a fit. It is built once at the edge, passed whole, and saved with the result."""

import importlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple, cast

import pandas as pd

from workbench import prediction
from workbench.data.files import Range
from workbench.data.selection import Selection, select
from workbench.messages import InputError, unknown
from workbench.physics.state import State
from workbench.prediction.own_model import OwnModel
from workbench.prediction.records import Model
from workbench.prediction.sets import BoundSet

if TYPE_CHECKING:
    from workbench.fitting.recipe import Recipe


_LIMITS = {"reject_rounds": (0, 1000), "resamples": (0, 100_000), "seed": (0, math.inf), "workers": (-256, 256)}
FEWEST_RESAMPLES = 20


def check_counts(**counts: int | None) -> None:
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
    """One way to write the model."""

    reference: str | None  # the parameter set to start from and compare with; none for a user's equation
    domain: Range  # points outside it are not fitted
    rejection_rounds: int = 0


@dataclass(frozen=True)
class Request:
    selection: Selection  # the data and their weights
    reference: BoundSet  # the model, with the values to start from and compare with
    form: str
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

    @property
    def known_values(self) -> dict[str, float]:
        """Every parameter that can be held or freed, at the reference's value."""
        absent = (name for name in self.model.optional if name not in self.reference.values)
        return self.reference.values | dict.fromkeys(absent, 0.0)

    def amended(self, fix: Mapping[str, float | None], free: Sequence[str]) -> "Request":
        """With more parameters held or freed. One without a value is held at the reference's."""
        known = self.known_values
        for name in (*fix, *free):
            if name not in known:
                raise InputError(f"{self.model.name} has no parameter '{name}'. It has {', '.join(known)}")
            if name in fix and name in free:
                raise InputError(f"{name} cannot be both fixed and free")
        held = {name: value for name, value in self.fix.items() if name not in free}
        held |= {name: known[name] if value is None else value for name, value in fix.items()}
        freed = tuple(name for name in dict.fromkeys([*self.free, *free]) if name not in fix)
        return replace(self, fix=held, free=freed)

    @property
    def model(self) -> Model:
        return self.reference.record

    @property
    def domain(self) -> Range:
        """Where points are fitted. A user's own equation holds wherever they say."""
        form, scope = forms_of(self.model)[self.form], self.selection.scope
        if form.reference is not None:
            return form.domain
        return Range(T_K=scope.T_K or form.domain.T_K, P_MPa=scope.P_MPa or form.domain.P_MPa)

    @property
    def is_own(self) -> bool:
        return isinstance(self.model, OwnModel)

    @property
    def claimed(self) -> Range:
        """The range that the model's authors state."""
        reference = forms_of(self.model)[self.form].reference
        return self.domain if reference is None else prediction.load_parameters(self.model.name, reference).range

    @property
    def rounds(self) -> int:
        return forms_of(self.model)[self.form].rejection_rounds if self.reject_rounds is None else self.reject_rounds

    def in_range(self) -> pd.Series:
        """The points that both the evaluation and the model are about."""
        points = self.selection.points
        state = State.of(points)
        possible = self.domain.contains(state.T, state.P) & state.allows_liquid_water
        if recipe_of(self.model).fits_salt_alone:
            possible &= state.is_brine & (points["quantity"] == "x_CO2").to_numpy()
        return points["quantity"].isin(self.model.quantities) & possible & self.selection.covers(points)


def recipe_of(model: Model) -> "type[Recipe]":
    if model.recipe is None:
        others = ", ".join(name for name, other in prediction.MODELS.items() if other.recipe)
        raise InputError(f"{model.name} can be evaluated but not refitted. These can: {others}")
    module, name = model.recipe.split(".")
    return cast("type[Recipe]", getattr(importlib.import_module(f"workbench.fitting.recipes.{module}"), name))


def forms_of(model: Model) -> dict[str, Form]:
    """The first is the default."""
    return recipe_of(model).forms_of(model)


def find_form(model: Model, spelling: str | None) -> str:
    # Crovetto writes "P3 + b" and "T*(1/3)"; a shell prefers p3b and t13.
    names = {re.sub(r"\W", "", name).lower(): name for name in forms_of(model)}
    found = names.get(re.sub(r"\W", "", spelling or next(iter(names))).lower())
    if found is None:
        raise unknown(f"form of {model.name}", str(spelling), names.values())
    return found


def usual_request(model: str, selection: Selection | None = None, form: str | None = None) -> Request:
    """The fit as its paper made it, by default under the paper's evaluation."""
    record = prediction.find(model)
    form = find_form(record, form)
    reference = prediction.load_parameters(model, forms_of(record)[form].reference)
    return Request(selection or select(record.evaluation, brines=recipe_of(record).fits_salt_alone), reference, form)
