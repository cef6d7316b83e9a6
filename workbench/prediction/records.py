"""What the workbench knows of each model. Every command starts from these records."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, cast

from workbench.messages import unknown
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics.constants import Array

BOTH = ("x_CO2", "y_H2O")


class Equations(Protocol):
    """A model's module. It may also have `henry_constant(T, P, values)` in MPa, and `OPTIONAL`."""

    def prepare(self, T: Array, P: Array, liquid: Array | None = None) -> Any:
        """Whatever depends on the state but on no parameter."""

    def equilibrium(self, state: Any, values: Values) -> Equilibrium: ...


@dataclass(frozen=True)
class Model:
    """Its equations are workbench/models/<name>.py, and its parameter sets are in datasets/parameters/<name>/."""

    name: str
    default_set: str = "published"
    quantities: tuple[str, ...] = ("x_CO2",)  # those that it sets out to predict
    # A class in workbench.fitting. It is named and not imported, so that a prediction does not wait for lmfit.
    recipe: str | None = "direct.Direct"
    evaluation: str = "current"  # under which it is refitted by default
    wide_set: str | None = None  # the set to rank and plot, if the default holds in a corner of the range only
    has_properties: bool = False  # it shares the fugacity of models/solution.py

    @property
    def equations(self) -> Equations:
        return cast(Equations, importlib.import_module("workbench.models." + self.name.replace("-", "_")))

    @property
    def gives(self) -> tuple[str, ...]:
        """The quantities that its equations return, if only as a by-product."""
        return BOTH

    @property
    def henry_constant(self) -> Callable[[Array, Array, Values], Array] | None:
        return getattr(self.equations, "henry_constant", None)

    @property
    def optional(self) -> tuple[str, ...]:
        """Terms that a parameter set may leave out, and which are then 0."""
        return getattr(self.equations, "OPTIONAL", ())


_RECORDS = (
    Model("diamond-akinfiev", recipe="diamond_akinfiev.DiamondAkinfiev", evaluation="diamond2003", has_properties=True),
    Model("spycher-pruess", "journal", BOTH, recipe="spycher_pruess.SpycherPruess", evaluation="spycher2002"),
    Model("crovetto", "p3", recipe="crovetto.Crovetto", evaluation="crovetto1991", wide_set="t13-all"),
    Model("duan-sun", recipe=None),
    Model("consensus", "current", BOTH, recipe="consensus.Consensus", has_properties=True),
)
MODELS = {model.name: model for model in _RECORDS}


def find(name: str) -> Model:
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    return MODELS[name]
