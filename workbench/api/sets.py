"""From a caller's `parameters` to a parameter set."""

import os
from collections.abc import Iterable, Sequence
from typing import Any, Protocol, TypeAlias, runtime_checkable

from workbench import prediction
from workbench.data import files
from workbench.data import parameters as stored
from workbench.messages import InputError
from workbench.prediction import own_model
from workbench.prediction.sets import BoundSet
from workbench.reading.files import as_path


@runtime_checkable
class _Fitted(Protocol):
    @property
    def _parameter_set(self) -> BoundSet: ...


Parameters: TypeAlias = files.PathLike | _Fitted | None


ModelOrEquation: TypeAlias = Any  # a name, or an lmfit.Model, which is slow to import and has no type stubs


def resolve(model: ModelOrEquation, parameters: Parameters) -> BoundSet:
    """Gives the model's set that `parameters` means: a bundled name, a file, a refit, or None for the default."""
    if not isinstance(model, str):
        return _of_equation(model, parameters)
    if not isinstance(parameters, _Fitted):
        if not isinstance(parameters, str | os.PathLike | None):
            raise InputError(
                f"the parameters of {model} are a name, a file or a refit, not {type(parameters).__name__}"
            )
        if model not in prediction.MODELS and parameters and as_path(parameters).exists():
            _refuse_without_equation(_load_own(model, parameters))
        return prediction.load_parameters(model, parameters)
    parameter_set = parameters._parameter_set
    if parameter_set.model != model:
        raise InputError(f"that is a refit of {parameter_set.model}, not of {model}")
    return parameter_set


def _of_equation(function: Any, parameters: Parameters) -> BoundSet:
    name = own_model.record(function, "x_CO2").name
    if isinstance(parameters, _Fitted):
        parameter_set = parameters._parameter_set
        is_same = isinstance(parameter_set.record, own_model.OwnModel) and parameter_set.record.function is function
        return parameter_set if is_same else own_model.adopt(function, parameter_set)
    if not isinstance(parameters, str | os.PathLike):
        raise InputError("with your own equation, parameters must be the result of `refit`, or the file that it saved")
    return own_model.adopt(function, _load_own(name, parameters))


def _load_own(name: str, parameters: files.PathLike) -> stored.ParameterSet:
    saved = as_path(parameters) / f"{name}.toml"
    return stored.load_any(saved if saved.is_file() else parameters)


def _refuse_without_equation(saved: stored.ParameterSet) -> None:
    if saved.equation:
        raise InputError(
            f"{saved.model} is your own equation, and a file holds no code. In Python, pass the lmfit.Model with the "
            "file: predict(model, ..., parameters=FILE), or refit(model, parameters=..., repeat=FILE) for a result "
            "that audit, compare and plot can take"
        )


def resolve_any(parameters: files.PathLike | _Fitted, among: Sequence[str] = ()) -> BoundSet:
    """Gives a set of whatever model a file or a refit is for. A bare name is looked for `among` these models."""
    if isinstance(parameters, _Fitted):
        return parameters._parameter_set
    for model in among:
        if isinstance(parameters, str) and (stored.BUNDLED / model / f"{parameters}.toml").is_file():
            return resolve(model, parameters)
        if (as_path(parameters) / f"{model}.toml").is_file():
            return resolve(model, parameters)
    if among and not as_path(parameters).exists():
        return resolve(among[0], parameters)  # which lists the names that there are
    parameter_set = stored.load_any(parameters)
    _refuse_without_equation(parameter_set)
    return resolve(parameter_set.model, parameters)


def several(parameters: Parameters | Iterable[Parameters]) -> list[files.PathLike | _Fitted]:
    """Turns one `parameters`, several or None into a list."""
    items = parameters if isinstance(parameters, Iterable) and not isinstance(parameters, str) else [parameters]
    return [item for item in items if item]
