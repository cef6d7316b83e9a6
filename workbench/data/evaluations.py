"""Evaluations: a weight, and a reason for it, for each study or part of one."""

from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeInt, PositiveInt, field_validator, model_validator

from workbench.data import files
from workbench.messages import InputError
from workbench.physics.constants import CO2_STP_CM3_MOL, Mask
from workbench.physics.ions import MIXED, PURE, SALTS
from workbench.physics.state import State
from workbench.quantities import SOLUBILITIES

BUNDLED = files.DATASETS / "evaluations"
# A single temperature or pressure in a rule need only be as exact as people quote them.
_SAME_T_K, _SAME_P_FRACTION = 0.2, 0.002


class _Weighted(files.Table):
    weight: Annotated[float, Field(ge=0, strict=True)]
    reason: str = ""
    source: Literal["paper", "ours", "user"] = "user"  # who chose; "ours" is model-labelled

    @model_validator(mode="after")
    def _has_reason(self) -> Self:
        if self.weight < 1 and not self.reason.strip():
            raise ValueError("a weight below 1 needs a reason")
        return self


class Rule(_Weighted):
    study: str
    quantity: files.QuantityName | None = None
    salt: str | None = None  # a formula, "mixed", or "none" for pure water
    T_K: files.Interval | float | None = None
    P_MPa: files.Interval | float | None = None
    point: Annotated[int, Field(ge=1)] | None = None
    paper_points: Annotated[int, Field(ge=0)] | None = None
    # The ground of a weight below 1; "quality" if none is given. `faults` are what a judgement of quality alleges.
    ground: Literal["quality", "scope", "test", "duplicate"] | None = None
    faults: tuple[Literal["bias", "scatter", "trend", "dilute", "method"], ...] | None = None
    paper_kept: tuple[NonNegativeInt, PositiveInt] | None = None  # so many of so many, where it rejected point by point
    from_audit: bool | None = None

    @field_validator("salt")
    @classmethod
    def _is_known(cls, salt: str) -> str:
        if salt not in (None, PURE, *SALTS, MIXED):
            raise ValueError(f"must be one of {', '.join([PURE, *SALTS, MIXED])}")
        return salt

    @property
    def is_of_brines(self) -> bool:
        return self.salt not in (None, PURE)

    @property
    def sets_aside(self) -> bool:
        return self.weight == 0 and self.ground in ("scope", "test")

    @property
    def specificity(self) -> int:
        """0 for a study, 1 for a quantity or salt, 2 for a range, 3 for a point. The higher overrides the lower."""
        if self.point or (isinstance(self.T_K, float) and isinstance(self.P_MPa, float)):
            return 3
        return 2 if self.T_K or self.P_MPa else int(bool(self.quantity or self.salt))

    def matches(self, points: pd.DataFrame) -> Mask:
        """Says which of the points the rule applies to."""
        is_match = np.array(points["study"] == self.study)
        for name, wanted in (("quantity", self.quantity), ("salt", self.salt), ("point", self.point)):
            if wanted is not None:
                is_match &= np.asarray(points[name] == wanted)
        for name, bounds in (("T_K", self.T_K), ("P_MPa", self.P_MPa)):
            if isinstance(bounds, float):
                margin = _SAME_T_K if name == "T_K" else _SAME_P_FRACTION * bounds
                bounds = (bounds - margin, bounds + margin)
            if bounds is not None:
                is_match &= files.within(points[name].to_numpy(), bounds)
        return is_match

    def scope(self) -> str:
        """Describes the part of the study that the rule applies to, as "x_CO2, 273 to 283 K" or "all"."""
        salt = {PURE: "pure water", MIXED: "mixed brines"}.get(self.salt or "", self.salt)
        parts = [self.quantity, salt, f"point {self.point}" if self.point else ""]
        for bounds, unit in ((self.T_K, "K"), (self.P_MPa, "MPa")):
            if bounds is not None:
                parts.append(" to ".join(f"{bound:g}" for bound in np.atleast_1d(bounds)) + f" {unit}")
        return ", ".join(filter(None, parts)) or "all"


class Anchors(_Weighted):
    """Henry constants from a published correlation, fitted as if they were measured."""

    correlation: str
    T_K: Annotated[tuple[Annotated[float, Field(ge=271, le=640)], ...], Field(min_length=1)]


class Evaluation(files.Stored):
    description: str = ""
    extends: str | None = None
    model: str | None = None  # the model that it was made for, which an audit refits
    stp_molar_volume_cm3_mol: Annotated[float, Field(gt=20000, lt=26000)] = CO2_STP_CM3_MOL
    quantities: tuple[files.QuantityName, ...] = SOLUBILITIES
    range: files.Range | None = None
    anchors: Anchors | None = None
    from_audit: bool | None = None  # the rules of this file were drawn from an audit, which then cannot test them
    rule: tuple[Rule, ...] = ()

    def covers(self, points: pd.DataFrame) -> Mask:
        """Says which points are of the evaluation's quantities, in its range, and not over hydrate or ice."""
        inside = points["quantity"].isin(self.quantities) & ~State.of(points).has_solid
        if self.range:
            inside &= self.range.contains(points["T_K"], points["P_MPa"])
        return np.asarray(inside)


def bundled_names() -> list[str]:
    """Lists the evaluations that ship with the workbench."""
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def load(name: files.PathLike, _children: tuple[Path, ...] = ()) -> Evaluation:
    """Loads an evaluation by name or path, and merges it with the one that it extends."""
    path = files.locate(name, BUNDLED, "evaluation").resolve()
    if path in _children:
        raise InputError(f"{path}: extends itself")
    evaluation = files.load_toml(path, Evaluation)
    if evaluation.from_audit:
        marked = (rule.model_copy(update={"from_audit": rule.from_audit is not False}) for rule in evaluation.rule)
        evaluation = evaluation.model_copy(update={"rule": tuple(marked), "from_audit": None})
    if evaluation.extends is None:
        return evaluation
    beside = path.parent / evaluation.extends
    parent = load(beside if beside.suffix == ".toml" else evaluation.extends, (*_children, path))
    stated = {field: getattr(evaluation, field) for field in evaluation.model_fields_set}
    return parent.model_copy(update=stated | {"rule": parent.rule + evaluation.rule})
