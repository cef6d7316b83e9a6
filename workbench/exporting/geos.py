"""Solubility tables for the CO2-brine fluid of GEOS. The layout follows its source, and was not run in GEOS."""

import numpy as np
import pandas as pd

from workbench.exporting import heading, solubilities
from workbench.messages import log
from workbench.physics.constants import ATMOSPHERE_MPA, CO2_G_MOL, PA_PER_MPA, ZERO_CELSIUS_K, Array
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet

_FILE = "solubility.xml"
_WET_TABLE = "waterVaporization"
WET_FILE = f"{_WET_TABLE}.txt"
_CHOICE = 'solubilityModel="Tables"'
_CO2_MOL_KG = 1000 / CO2_G_MOL
_SURFACE_K = 288.71  # with 1 atm, the surface state of the wells in GEOS's tutorial
# Water per CO2 grows without limit towards boiling, and interpolation would spread one such value over its cells.
_MOST_STEAM = 0.9  # mole fraction


def geos_files(parameters: BoundSet, T: Array | None, P: Array | None, ions: Ions) -> dict[str, str]:
    """Gives the text of the XML file and of each table, by file name.

    The table of water in CO2 is left out, as GEOS allows, if the model does not set out to predict it.
    """
    wet = "y_H2O" in parameters.record.quantities
    T, P = solubilities.axes(parameters, T, P, from_surface=True)
    table = solubilities.zero_where_water_boils(solubilities.evaluate(parameters, T, P, ions, wet=wet))
    solubilities.refuse_holes(table)
    tables = {"co2Solubility": table["m_CO2"].to_numpy()}
    if wet:
        y = np.minimum(table["y_H2O"].to_numpy(), _MOST_STEAM)
        tables[_WET_TABLE] = _CO2_MOL_KG * y / (1 - y)
    lines = [
        *heading.origin(parameters),
        heading.brine(ions),
        "Pa and Celsius, pressure fastest. mol CO2 per kg of water" + (", and mol H2O per kg of CO2." if wet else "."),
        *_instructions(list(tables)),
        *heading.warn(_FILE, _about_the_surface(T, P) + _about_boiling(table, wet=wet)),
        *solubilities.doubts(table, parameters, ions, _FILE, wet=wet),
    ]
    functions = "".join(
        f'    <TableFunction name="{name}" coordinateFiles="{{ pressure.txt, temperature.txt }}"'
        f' voxelFile="{name}.txt"/>\n'
        for name in tables
    )
    comment = heading.commented(" ", lines).replace("--", "- -")  # which an XML comment may not hold
    xml = f"<!--\n{comment}-->\n<Problem>\n  <Functions>\n{functions}  </Functions>\n</Problem>\n"
    columns = {"pressure": P * PA_PER_MPA, "temperature": T - ZERO_CELSIUS_K, **tables}
    texts = {f"{name}.txt": "".join(f"{value:.10g}\n" for value in values) for name, values in columns.items()}
    log.info("%s: GEOS needs %s in the fluid to use these tables. The heading has the rest", _FILE, _CHOICE)
    return {_FILE: xml, **texts}


def _about_the_surface(T: Array, P: Array) -> list[str]:
    """A warning if the axes leave out a well's surface state."""
    axes = {"-T include 15C and 20C": (T, _SURFACE_K), "-P include 0.1 and 0.2": (P, ATMOSPHERE_MPA)}
    advice = [words for words, (axis, surface) in axes.items() if not axis[0] <= surface <= axis[-1]]
    if not advice:
        return []
    return [
        f"the tables leave out the usual surface state, {_SURFACE_K} K and {ATMOSPHERE_MPA * PA_PER_MPA:.0f} Pa. "
        f"By default GEOS stops if a well's surface state is outside them. For a well, let {', and '.join(advice)}"
    ]


def _about_boiling(table: pd.DataFrame, *, wet: bool) -> list[str]:
    """A warning for each kind of value that is not the model's."""
    warnings = []
    if len(boiling := table[table["status"] == "no-liquid"]):
        warnings.append(
            f"water boils at {solubilities.share(boiling, table)}. The tables hold zero there, as GEOS's own do. "
            "Values interpolated between such a state and its neighbours are not the model's"
        )
    if wet and len(steamy := table[table["y_H2O"] > _MOST_STEAM]):
        warnings.append(
            f"water nearly boils at {solubilities.share(steamy, table)}. "
            f"Its mole fraction in the gas is cut to {_MOST_STEAM} there, so as not to swamp the interpolation"
        )
    return warnings


def _instructions(names: list[str]) -> list[str]:
    """Says how to make GEOS use the tables, in its present input and in the older one."""
    return [
        "Add these functions to your input. In the fluid, with the phases in the order gas, water, set both",
        f"  {_CHOICE}",
        f'  solubilityTableNames="{{ {", ".join(names)} }}"',
        "and remove any flashModelParaFile. Without the first, GEOS probably ignores the tables and runs Duan-Sun.",
        "GEOS from before August 2025 has no solubilityModel: there, set only solubilityTableNames.",
        "This follows the source of GEOS, and was not run in it.",
    ]
