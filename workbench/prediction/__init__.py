"""The model records, and what a parameter set predicts: values, status and intervals."""

from workbench.prediction.constants import enthalpy, henry_correlation
from workbench.prediction.intervals import half_width
from workbench.prediction.records import MODELS, find
from workbench.prediction.sets import check_names, load_parameters
from workbench.prediction.solving import PHASES, as_states, at_points, solve

__all__ = [
    "MODELS",
    "PHASES",
    "as_states",
    "at_points",
    "check_names",
    "enthalpy",
    "find",
    "half_width",
    "henry_correlation",
    "load_parameters",
    "solve",
]
