"""ThermoML: the CO2 + water blocks of a file, laid out as ordinary tables."""

from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from workbench.messages import InputError, log
from workbench.reading.cells import Grid, Row

_NAMES = {"co2": "CO2", "carbon dioxide": "CO2", "h2o": "H2O", "water": "H2O"}
_HEADERS = {
    "Temperature, K": "T [K]",
    "Boiling temperature at pressure P, K": "T [K]",
    "Pressure, kPa": "P [kPa]",
    "Vapor or sublimation pressure, kPa": "P [kPa]",
}
_OF_CO2 = {
    "Partial pressure, kPa": "P_CO2 [kPa]",
    "Molality, mol/kg": "molality",
    "Henry's Law constant (mole fraction scale), kPa": "Henry constant [kPa]",
    "Henry's Law constant (molality scale), kPa*kg/mol": "Henry constant [kPa kg/mol]",
    "Bunsen coefficient": "Bunsen coefficient",
    "Ostwald coefficient": "Ostwald coefficient",
}


def read_blocks(content: bytes, path: Path) -> list[Grid]:
    try:
        root = ElementTree.fromstring(content)
    except DefusedXmlException as error:
        raise InputError(f"{path}: declares XML entities, which are not accepted") from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path}: not well-formed XML ({error})") from error
    if not root.tag.endswith("DataReport"):
        raise InputError(f"{path}: XML, but not ThermoML. Save the table as CSV or xlsx")

    compounds = {_compound(element): _name(element) for element in root.findall("{*}Compound")}
    grids, others = [], []
    for number, block in enumerate(root.findall("{*}PureOrMixtureData"), 1):
        system = [compounds.get(_compound(element), "?") for element in block.findall("{*}Component")]
        if sorted(system) != ["CO2", "H2O"]:
            others.append(" + ".join(system))
            continue
        grid = _grid(block, compounds, f"{path.name}, block {number}")
        if isinstance(grid, str):
            others.append(f"CO2 + H2O ({grid})")
        else:
            grids.append(grid)
    held = "; ".join(list(dict.fromkeys(others))[:30])
    if not grids:
        raise InputError(f"{path}: no solubilities of CO2 + water alone. It holds: {held or 'no data'}")
    if others:
        log.info("%s: left out %s", path.name, held)
    return grids


def _compound(element: Element) -> str:
    return element.findtext(".//{*}nOrgNum") or element.findtext(".//{*}nCompIndex") or ""


def _name(compound: Element) -> str:
    names = [compound.findtext(f"{{*}}{tag}", "").strip() for tag in ("sCommonName", "sFormulaMolec")]
    return next((_NAMES[name.lower()] for name in names if name.lower() in _NAMES), names[0] or names[1])


def _header(element: Element, compounds: dict[str, str]) -> str:
    """Our header for a Property, Variable or Constraint; or ThermoML's own name for it after a "?"."""
    paths = (".//{*}ePropName", ".//{*}VariableType/*", ".//{*}ConstraintType/*")
    name = next(filter(None, map(element.findtext, paths)), "").strip()
    phases = (".//{*}ePropPhase", ".//{*}eVarPhase", ".//{*}eConstraintPhase")
    phase = next(filter(None, map(element.findtext, phases)), "")
    component = compounds.get(_compound(element))
    if not element.findtext("{*}ePresentation", "Direct").startswith("Direct"):
        return f"?{name}, as a difference"
    if name in ("Mole fraction", "Mass fraction") and component and phase:
        # ThermoML numbers two liquids without saying which is which; their compositions tell.
        side = "y" if phase.startswith(("Gas", "Fluid")) else "x" if phase == "Liquid" else "either"
        return f"{side}_{component} [{name.lower()}]"
    return _HEADERS.get(name) or (component == "CO2" and _OF_CO2.get(name)) or f"?{name}"


def _grid(block: Element, compounds: dict[str, str], source: str) -> Grid | str:
    """The block as a table, or what it holds instead of solubilities."""
    fixed = {_header(e, compounds): e.findtext("{*}nConstraintValue", "") for e in block.findall("{*}Constraint")}
    headers = {
        (tag, element.findtext(f"{{*}}n{tag}Number")): _header(element, compounds)
        for tag, name in (("Var", "Variable"), ("Prop", "Property"))
        for element in block.findall(f"{{*}}{name}")
    }
    records = [fixed | _record(element, headers) for element in block.findall("{*}NumValues")]
    names = list(dict.fromkeys(name for record in records for name in record))
    phases = [element.findtext("{*}ePhase", "") for element in block.findall("{*}PhaseID")]
    fluids = [phase for phase in phases if phase.startswith(("Gas", "Liquid", "Fluid"))]
    if unknown := [name[1:] for name in names if name.startswith("?")]:
        return ", ".join(unknown)
    if len(fluids) < 2:
        return f"phases: {', '.join(phases)}"
    if "T [K]" not in names or not any(name.startswith("P") for name in names):
        return "no pressure or temperature given"
    if all(name.startswith(("T ", "P")) for name in names):
        return "no composition given"
    rows = [[record.get(name, "") for name in names] for record in records]
    for index, name in enumerate(names):
        if name.startswith("either"):
            major = any(row[index].startswith("0.9") for row in rows)
            names[index] = name.replace("either", "y" if ("CO2" in name) == major else "x")
    return Grid(source, [Row(number, cells) for number, cells in enumerate([names, *rows])])


def _record(values: Element, headers: dict[tuple[str, str | None], str]) -> dict[str, str]:
    record = {}
    for tag, name in (("Var", "VariableValue"), ("Prop", "PropertyValue")):
        for element in values.findall(f"{{*}}{name}"):
            header = headers.get((tag, element.findtext(f"{{*}}n{tag}Number")), "?undeclared variable")
            text = element.findtext(f"{{*}}n{tag}Value", "").strip()
            error = element.findtext(".//{*}nStdUncertValue") or element.findtext(".//{*}nExpandUncertValue")
            error = error or element.findtext(".//{*}nCombExpandUncertValue")
            record[header] = f"{text}±{error.strip()}" if text and error else text
    return record
