"""What the workbench knows of each model. Every command starts from these records."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol, cast

from workbench.data.files import Range
from workbench.messages import InputError, unknown
from workbench.models.equilibrium import Curve, Equilibrium, Values
from workbench.physics.constants import Array
from workbench.physics.state import State
from workbench.quantities import SOLUBILITIES


class Equations(Protocol):
    """What a model's module must have. It may also have:

    CURVES: for each quantity beside x and y, by its name, a function from a `State` to a `Curve`.
    henry_constant(T, P, values): in MPa.
    OPTIONAL: the terms that a parameter set may leave out.
    SALT_TERMS: its coefficients for salt. Without them it ignores the ions, so its callers keep brines from it.
    """

    def prepare(self, state: State) -> Any:
        """Computes whatever depends on the state but on no parameter."""

    def equilibrium(self, prepared: Any, values: Values) -> Equilibrium:
        """Gives x and y."""


@dataclass(frozen=True)
class Model:
    """One model. Its equations are workbench/models/<name>.py, and its sets are in datasets/parameters/<name>/."""

    name: str
    default_set: str = "published"
    quantities: tuple[str, ...] = ("x_CO2",)  # those that it sets out to predict
    # A class in fitting/recipes/. It is named and not imported, so that a prediction does not wait for lmfit.
    recipe: str | None = "direct.Direct"
    evaluation: str = "current"  # under which it is refitted by default
    wide_set: str | None = None  # the set to rank and plot, if the default holds in a corner of the range only
    has_properties: bool = False  # it shares the fugacity of models/solution.py
    condenses_early: bool = False  # by its own equation of state, unless it is told the phase of CO2
    disclaimed: Range | None = None  # where it answers, though its author left the data there out on purpose
    extends: str | None = None  # the model that it equals in cool, pure water, where it is not shown again
    module: str | None = None  # if not its name
    without_salt: "Model | None" = None  # other equations, for its sets that have no salt terms

    @property
    def equations(self) -> Equations:
        return cast(
            Equations, importlib.import_module("workbench.models." + (self.module or self.name.replace("-", "_")))
        )

    @property
    def salt_terms(self) -> tuple[str, ...]:
        return getattr(self.equations, "SALT_TERMS", ())

    @property
    def gives(self) -> tuple[str, ...]:
        """The quantities that a prediction holds. Every model returns x and y, if only as a by-product."""
        return tuple(dict.fromkeys([*SOLUBILITIES, *self.quantities]))

    def curve(self, quantity: str, state: State) -> Curve:
        """Gives a quantity at these states as a function of the parameters, or refuses one that the model lacks."""
        equations = self.equations
        if quantity in SOLUBILITIES and quantity in self.gives:
            prepared = equations.prepare(state)
            return lambda values: getattr(equations.equilibrium(prepared, values), quantity)
        curves: dict[str, Callable[[State], Curve]] = getattr(equations, "CURVES", {})
        if quantity not in curves:
            raise InputError(f"{self.name} does not predict {quantity}")
        return curves[quantity](state)

    @property
    def henry_constant(self) -> Callable[[Array, Array, Values], Array] | None:
        return getattr(self.equations, "henry_constant", None)

    @property
    def optional(self) -> tuple[str, ...]:
        """Terms that a parameter set may leave out, and which are then 0."""
        return getattr(self.equations, "OPTIONAL", ())


_GROUP_B = Range(T_K=(250.0, 353.0), P_MPa=(0.21, 100.0))  # of Crovetto
_CONSENSUS = Model("consensus", "current", SOLUBILITIES, recipe="consensus.Consensus", has_properties=True)
_SPYCHER = partial(Model, quantities=SOLUBILITIES, condenses_early=True)
_RECORDS = (
    Model("diamond-akinfiev", recipe="diamond_akinfiev.DiamondAkinfiev", evaluation="diamond2003", has_properties=True),
    _SPYCHER("spycher-pruess", "journal", recipe="spycher_pruess.SpycherPruess", evaluation="spycher2002"),
    Model(
        "crovetto", "p3", recipe="crovetto.Crovetto", evaluation="crovetto1991", wide_set="t13-all", disclaimed=_GROUP_B
    ),
    Model("duan-sun", recipe="salting.Salting"),
    replace(_CONSENSUS, without_salt=replace(_CONSENSUS, module="consensus_100c")),
    _SPYCHER("spycher-pruess-2005", "duan-sun", recipe="salting.Salting", extends="spycher-pruess"),
    _SPYCHER("spycher-pruess-2010", "published", recipe="salting.Salting", extends="spycher-pruess"),
)
MODELS = {model.name: model for model in _RECORDS}


def find(name: str) -> Model:
    """Gives the record of that model, or refuses with the names that there are."""
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    return MODELS[name]


def for_brines() -> str:
    """Lists the models that take salt, for a message."""
    return ", ".join(name for name, model in MODELS.items() if model.salt_terms)
