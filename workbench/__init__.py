"""A workbench for the solubility of CO2 in water, and of water in CO2.

The names in `__all__` are the public interface. The subpackages are not, and may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench.api.auditing import audit
    from workbench.api.comparing import compare
    from workbench.api.datasets import add_study, list_studies, measurements, read_table, show_study
    from workbench.api.exporting import export
    from workbench.api.gaps import gaps
    from workbench.api.papers import figure, figures, verify
    from workbench.api.plotting import plot
    from workbench.api.predicting import carbonate, henry_correlations, predict
    from workbench.api.refitting import refit
    from workbench.api.running import run
    from workbench.messages import InputError

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "add_study",
    "audit",
    "carbonate",
    "compare",
    "export",
    "figure",
    "figures",
    "gaps",
    "henry_correlations",
    "list_studies",
    "measurements",
    "plot",
    "predict",
    "read_table",
    "refit",
    "run",
    "show_study",
    "verify",
]

# Loaded on first use, so that a prediction does not wait for lmfit or matplotlib.
_MODULES = {
    "messages": ("InputError",),
    "api.auditing": ("audit",),
    "api.comparing": ("compare",),
    "api.datasets": ("add_study", "list_studies", "measurements", "read_table", "show_study"),
    "api.exporting": ("export",),
    "api.gaps": ("gaps",),
    "api.papers": ("figure", "figures", "verify"),
    "api.plotting": ("plot",),
    "api.predicting": ("carbonate", "henry_correlations", "predict"),
    "api.refitting": ("refit",),
    "api.running": ("run",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
