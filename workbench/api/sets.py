"""From a caller's `parameters` to a parameter set."""

from collections.abc import Iterable
from typing import Protocol, TypeAlias, runtime_checkable

from workbench import prediction
from workbench.data import files
from workbench.data import parameters as stored
from workbench.messages import InputError
from workbench.prediction.sets import BoundSet
from workbench.reading.files import as_path


@runtime_checkable
class _Fitted(Protocol):
    @property
    def _parameter_set(self) -> BoundSet: ...


Parameters: TypeAlias = files.PathLike | _Fitted | None


def resolve(model: str, parameters: Parameters) -> BoundSet:
    if not isinstance(parameters, _Fitted):
        return prediction.load_parameters(model, parameters)
    found = parameters._parameter_set
    if found.model != model:
        raise InputError(f"that is a refit of {found.model}, not of {model}")
    return found


def resolve_any(parameters: files.PathLike | _Fitted, among: Iterable[str] = ()) -> BoundSet:
    """A file or a refit says which model it is for. A bare name is looked for `among` the sets of these models."""
    if isinstance(parameters, _Fitted):
        return parameters._parameter_set
    for model in among:
        if isinstance(parameters, str) and (stored.BUNDLED / model / f"{parameters}.toml").is_file():
            return resolve(model, parameters)
        if (as_path(parameters) / f"{model}.toml").is_file():
            return resolve(model, parameters)
    return resolve(stored.load_any(parameters).model, parameters)


def several(parameters: Parameters | Iterable[Parameters]) -> list[files.PathLike | _Fitted]:
    items = parameters if isinstance(parameters, Iterable) and not isinstance(parameters, str) else [parameters]
    return [item for item in items if item]
