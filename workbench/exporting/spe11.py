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


def spe11_files(found: BoundSet, T: Array | None, P: Array | None) -> dict[str, str]:
    if set(found.record.quantities) != set(SOLUBILITIES):
        raise InputError(f"SPE11's table holds x_CO2 and y_H2O, and {found.model} sets out to predict only one")
    table = solubilities.evaluate(found, *solubilities.axes(found, T, P), wet=True)
    solubilities.refuse_holes(table)
    lines = [*heading.origin(found), "Pure water.", *solubilities.doubts(table, found, NO_IONS, _FILE, wet=True)]
    columns = [table["T_K"] - ZERO_CELSIUS_K, table["P_MPa"] * PA_PER_MPA, table["y_H2O"], table["x_CO2"]]
    rows = io.StringIO()
    np.savetxt(rows, np.column_stack(columns), fmt="%.11e", delimiter=", ")
    return {_FILE: heading.commented("#", lines) + _COLUMNS + rows.getvalue()}
