"""Solubility tables for the CO2-brine fluid of GEOS. The layout follows its source, and was not run in GEOS."""

from workbench.exporting import heading, solubilities
from workbench.messages import log
from workbench.physics.constants import CO2_G_MOL, PA_PER_MPA, ZERO_CELSIUS_K, Array
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet

_FILE = "solubility.xml"
_CHOICE = 'solubilityModel="Tables"'
_CO2_MOL_KG = 1000 / CO2_G_MOL


def geos_files(found: BoundSet, T: Array | None, P: Array | None, ions: Ions) -> dict[str, str]:
    """The table of water in CO2 is left out, as GEOS allows, if the model does not set out to predict it."""
    wet = "y_H2O" in found.record.quantities
    T, P = solubilities.axes(found, T, P)
    table = solubilities.evaluate(found, T, P, ions, wet=wet)
    solubilities.refuse_holes(table)
    tables = {"co2Solubility": table["m_CO2"].to_numpy()}
    if wet:
        tables["waterVaporization"] = (_CO2_MOL_KG * table["y_H2O"] / (1 - table["y_H2O"])).to_numpy()
    lines = [
        *heading.origin(found),
        heading.brine(ions),
        "Pa and Celsius, pressure fastest. mol CO2 per kg of water" + (", and mol H2O per kg of CO2." if wet else "."),
        *_instructions(list(tables)),
        *solubilities.doubts(table, found, ions, _FILE, wet=wet),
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
