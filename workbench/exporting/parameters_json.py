"""A parameter set as JSON."""

import json

from workbench.data.parameters import ParameterSet


def parameters_json(found: ParameterSet) -> str:
    return json.dumps(found.model_dump(), indent=2) + "\n"
