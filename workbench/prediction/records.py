"""What the workbench knows of each model."""

import importlib
from typing import Any, Protocol, cast

from workbench.messages import unknown
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics.constants import Array

# Each model's default parameter set. Its equations are the module of the same name in workbench.models.
MODELS = {
    "diamond-akinfiev": "published",
    "spycher-pruess": "journal",
    "crovetto": "p3",
    "duan-sun": "published",
    "consensus": "current",
}


class Model(Protocol):
    def prepare(self, T: Array, P: Array, liquid: Array | None = None) -> Any:
        """Whatever depends on the state but on no parameter."""

    def equilibrium(self, state: Any, values: Values) -> Equilibrium: ...

    def henry_constant(self, T: Array, P: Array, values: Values) -> Array: ...


def equations(model: str) -> Model:
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    return cast(Model, importlib.import_module("workbench.models." + model.replace("-", "_")))
