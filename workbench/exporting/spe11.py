"""The table of mutual solubilities of the SPE11 benchmark."""

import io

import numpy as np

from workbench.exporting import heading, solubilities
from workbench.messages import InputError
from workbench.physics.constants import PA_PER_MPA, ZERO_CELSIUS_K, Array
from workbench.physics.ions import NO_IONS
from workbench.prediction.sets import BoundSet
from workbench.quantities import SOLUBILITIES

MODEL, PARAMETERS = "spycher-pruess", "spe11"  # what the benchmark itself uses
_FILE = "solubilities.csv"
_COLUMNS = "# temperature [°C], phase pressure [Pa],   y_H2O [mol/mol],   x_CO2 [mol/mol]\n"


def spe11_files(parameters: BoundSet, T: Array | None, P: Array | None) -> dict[str, str]:
    """Gives the text of solubilities.csv under that name. It is for pure water, and needs a model of both x and y."""
    if set(parameters.record.quantities) != set(SOLUBILITIES):
        raise InputError(f"SPE11's table holds x_CO2 and y_H2O, and {parameters.model} sets out to predict only one")
    table = solubilities.evaluate(parameters, *solubilities.axes(parameters, T, P), wet=True)
    solubilities.refuse_holes(table)
    lines = [
        *heading.origin(parameters),
        "Pure water.",
        *solubilities.doubts(table, parameters, NO_IONS, _FILE, wet=True),
    ]
    columns = [table["T_K"] - ZERO_CELSIUS_K, table["P_MPa"] * PA_PER_MPA, table["y_H2O"], table["x_CO2"]]
    rows = io.StringIO()
    np.savetxt(rows, np.column_stack(columns), fmt="%.11e", delimiter=", ")
    return {_FILE: heading.commented("#", lines) + _COLUMNS + rows.getvalue()}
