"""What the workbench knows of each model. Every command starts from these records."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, cast

from workbench.data.files import Range
from workbench.messages import unknown
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics.constants import Array
from workbench.physics.ions import Ions
from workbench.quantities import SOLUBILITIES


class Equations(Protocol):
    """A model's module. It may also have `henry_constant(T, P, values)` in MPa, and `OPTIONAL`.

    One for brines has `SALT_TERMS`, and its `prepare` takes the ions as a fourth argument.
    """

    def prepare(self, T: Array, P: Array, liquid: Array | None = None) -> Any:
        """Whatever depends on the state but on no parameter."""

    def equilibrium(self, state: Any, values: Values) -> Equilibrium: ...


@dataclass(frozen=True)
class Model:
    """Its equations are workbench/models/<name>.py, and its parameter sets are in datasets/parameters/<name>/."""

    name: str
    default_set: str = "published"
    quantities: tuple[str, ...] = ("x_CO2",)  # those that it sets out to predict
    # A class in fitting/recipes/. It is named and not imported, so that a prediction does not wait for lmfit.
    recipe: str | None = "direct.Direct"
    evaluation: str = "current"  # under which it is refitted by default
    wide_set: str | None = None  # the set to rank and plot, if the default holds in a corner of the range only
    has_properties: bool = False  # it shares the fugacity of models/solution.py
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

    def prepare(self, T: Array, P: Array, liquid: Array | None, ions: Ions) -> Any:
        """A model without salt terms ignores the ions, so its callers keep brines from it."""
        return self.equations.prepare(T, P, liquid, *([ions] if self.salt_terms else []))

    @property
    def gives(self) -> tuple[str, ...]:
        """The quantities that its equations return, if only as a by-product."""
        return SOLUBILITIES

    @property
    def henry_constant(self) -> Callable[[Array, Array, Values], Array] | None:
        return getattr(self.equations, "henry_constant", None)

    @property
    def optional(self) -> tuple[str, ...]:
        """Terms that a parameter set may leave out, and which are then 0."""
        return getattr(self.equations, "OPTIONAL", ())


_GROUP_B = Range(T_K=(250.0, 353.0), P_MPa=(0.21, 100.0))  # of Crovetto
_CONSENSUS = Model("consensus", "current", SOLUBILITIES, recipe="consensus.Consensus", has_properties=True)
_RECORDS = (
    Model("diamond-akinfiev", recipe="diamond_akinfiev.DiamondAkinfiev", evaluation="diamond2003", has_properties=True),
    Model("spycher-pruess", "journal", SOLUBILITIES, recipe="spycher_pruess.SpycherPruess", evaluation="spycher2002"),
    Model(
        "crovetto", "p3", recipe="crovetto.Crovetto", evaluation="crovetto1991", wide_set="t13-all", disclaimed=_GROUP_B
    ),
    Model("duan-sun", recipe="salting.Salting"),
    replace(_CONSENSUS, without_salt=replace(_CONSENSUS, module="consensus_100c")),
    Model("spycher-pruess-2005", "duan-sun", SOLUBILITIES, recipe="salting.Salting", extends="spycher-pruess"),
    Model("spycher-pruess-2010", "published", SOLUBILITIES, recipe="salting.Salting", extends="spycher-pruess"),
)
MODELS = {model.name: model for model in _RECORDS}


def find(name: str) -> Model:
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    return MODELS[name]


def for_brines() -> str:
    """The models that take salt, for a message."""
    return ", ".join(name for name, model in MODELS.items() if model.salt_terms)
