"""A parameter set as JSON."""

import json

from workbench.data.parameters import ParameterSet


def parameters_json(found: ParameterSet) -> str:
    always = found.model_dump(include={"form", "fit", "uncertainty"})  # null where the set has none
    return json.dumps(found.model_dump(exclude_none=True) | always, indent=2) + "\n"
