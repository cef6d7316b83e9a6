"""A parameter set as JSON."""

import json

from workbench.data.parameters import ParameterSet


def parameters_json(parameters: ParameterSet) -> str:
    """Gives the text of a parameter file. Fields that are None are left out, but for form, fit and uncertainty."""
    always = parameters.model_dump(include={"form", "fit", "uncertainty"})  # null where the set has none
    return json.dumps(parameters.model_dump(exclude_none=True) | always, indent=2) + "\n"
