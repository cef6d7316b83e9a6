"""Models joined to their parameter files."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, InstanceOf

from workbench.data import files, parameters
from workbench.data.parameters import ParameterSet
from workbench.messages import InputError, some
from workbench.models.equilibrium import Values
from workbench.prediction.records import Model, find, for_brines

_GROSS_PERCENT = 20


class BoundSet(ParameterSet):
    """A parameter set together with the model that evaluates it. The model is no part of the stored file."""

    record: Annotated[InstanceOf[Model], Field(exclude=True)]
    is_published: Annotated[bool, Field(exclude=True)]  # and not a fit of ours, or a user's starting values

    @property
    def takes_salt(self) -> bool:
        return any(name in self.values for name in self.record.salt_terms)

    def check_takes_salt(self) -> None:
        """Refuses a set that has no salt terms, and names the models that do."""
        if not self.takes_salt:
            subject = (
                f"this parameter set of {self.model}" if self.record.salt_terms or self.record.module else self.model
            )
            raise InputError(
                f"{subject} is for pure water alone, not for brines. The models that take salt are {for_brines()}"
            )

    def with_values(self, values: Values) -> "BoundSet":
        """Gives a copy with other values, and the same range and covariance."""
        return self.model_copy(update={"values": dict(values)})


def bind(model: Model, parameter_set: ParameterSet) -> BoundSet:
    """Joins a set to its model. A set without salt terms gets the model's `without_salt`, if there is one."""
    if model.without_salt and not set(model.salt_terms) & set(parameter_set.values):
        model = model.without_salt
    return BoundSet.model_validate(dict(parameter_set) | {"record": model, "is_published": parameter_set.fit is None})


def load_parameters(model: str, name: files.PathLike | None = None) -> BoundSet:
    """Loads a set by name or path, or else the model's default, and joins it to the model."""
    record = find(model)
    parameter_set = parameters.load(model, name or record.default_set)
    if parameter_set.model != model:
        raise InputError(f"{name}: holds parameters of {parameter_set.model}, not of {model}")
    bound = bind(record, parameter_set)
    if name is not None:
        check_names(bound, name)
    return bound


def check_names(parameter_set: BoundSet, name: files.PathLike) -> None:
    """Refuses a set whose parameters are not those of a bundled set, give or take terms that are 0 if left out."""
    model = parameter_set.record
    optional = set(model.optional)
    given = set(parameter_set.values) - optional
    bundled = (parameters.load(model.name, path) for path in sorted((parameters.BUNDLED / model.name).glob("*.toml")))
    wanted = min((set(other.values) - optional for other in bundled), key=lambda names: len(names ^ given))
    strays = given - wanted | set(parameter_set.uncertainty.names if parameter_set.uncertainty else ()) - set(
        parameter_set.values
    )
    for problem, names in (("lacks", wanted - given), ("has unknown", strays)):
        if names:
            raise InputError(f"{name}: {problem} parameters {some(sorted(names))}")


def misfit(statistics: Mapping[str, float]) -> str:
    """Gives a warning if a fit misses its own data by 20 % or more, and otherwise an empty text."""
    names = ("sigma_corrected_percent", "sigma_percent", "mae_x_percent", "mae_x_brine_percent", "mae_y_percent")
    worst = max(statistics.get(name, 0) for name in names)
    if worst < _GROSS_PERCENT:
        return ""
    return (
        f"this fit misses its own measurements by {worst:.0f} %, far more than laboratories differ, so its values are "
        "not to be used, whatever their status. Check what is held, the data's units, and an equation's quantity"
    )
