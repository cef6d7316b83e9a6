"""The `export` command."""

from pathlib import Path

import workbench
from workbench.cli import options


def export(
    model: options.Model = "consensus",
    out: options.Out = Path("export"),
    parameters: options.Parameters = None,
    T: options.Temperatures = None,
    P: options.Pressures = None,
) -> None:
    """Write parameters, a solubility table, a PHREEQC block, and the data with BibTeX."""
    kelvin, pressure = options.values(T, "-T") if T else None, options.values(P, "-P") if P else None
    options.show_paths(workbench.export(model, out=out, parameters=parameters, T_K=kelvin, P_MPa=pressure))
