"""Models joined to their parameter files."""

from workbench.data import files, parameters
from workbench.data.parameters import ParameterSet
from workbench.messages import InputError, some
from workbench.models.diamond_akinfiev import CORRECTION_TERMS
from workbench.prediction.records import MODELS, equations


def load_parameters(model: str, name: files.PathLike | None = None) -> ParameterSet:
    equations(model)
    found = parameters.load(model, name or MODELS[model])
    if found.model != model:
        raise InputError(f"{name}: holds parameters of {found.model}, not of {model}")
    if name is None:
        return found
    # A complete set has the names of one of the bundled sets, give or take terms of r*.
    optional = set(CORRECTION_TERMS if model == "diamond-akinfiev" else ())
    given = set(found.values) - optional
    bundled = (parameters.load(model, path) for path in sorted((parameters.BUNDLED / model).glob("*.toml")))
    wanted = min((set(other.values) - optional for other in bundled), key=lambda names: len(names ^ given))
    strays = given - wanted | set(found.uncertainty.names if found.uncertainty else ()) - set(found.values)
    for problem, names in (("lacks", wanted - given), ("has unknown", strays)):
        if names:
            raise InputError(f"{name}: {problem} parameters {some(sorted(names))}")
    return found
