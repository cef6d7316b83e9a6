"""ThermoML, as XML or in NIST's JSON form: the blocks of CO2 and water, laid out as ordinary tables."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml import DefusedXmlException, ElementTree

from workbench.messages import InputError
from workbench.reading import numbers
from workbench.reading.formats.cells import Grid, Row
from workbench.reading.language import substances
from workbench.reading.language.substances import CO2, WATER, Substance

_STATES = {
    "Temperature, K": "T [K]",
    "Boiling temperature at pressure P, K": "T [K]",
    "Pressure, kPa": "P [kPa]",
    "Vapor or sublimation pressure, kPa": "P [kPa]",
}
# By how ThermoML's name for them starts.
_AMOUNTS = {
    "Mole fraction": "mole fraction",
    "Mass fraction": "mass fraction",
    "Molality": "mol/kg water",
    "Mass ratio of solute to solvent": "g/g water",
    "Amount ratio of solute to solvent": "mol/mol water",
    "Ratio of amount of solute to mass of solution": "mol/kg solution",
    "Amount per mass of solution": "mol/kg solution",
    "Amount concentration": "mol/L",
    "Mass concentration": "g/L",
    "Ratio of mass of solute to volume of solution": "g/L",
}
_OF_CO2 = {
    "Partial pressure": "P_CO2 [kPa]",
    "Henry's Law constant (mole fraction": "Henry constant [kPa]",
    "Henry's Law constant (molality": "Henry constant [kPa kg/mol]",
    "Henry's Law constant (amount concentration": "Henry constant [kPa L/mol]",
    "Bunsen coefficient": "Bunsen coefficient",
    "Ostwald coefficient": "Ostwald coefficient",
}
_BY_INCHI = {"CO2/c2-1-3": CO2, "H2O/h1H2": WATER}
_IDENTIFIERS = ("{*}nCompIndex", "{*}RegNum/{*}nOrgNum", "{*}RegNum/{*}nCASRNum")


class _Unusable(Exception):
    """Says what a block holds instead of solubilities."""


class Blocks(NamedTuple):
    grids: list[Grid]
    others: list[str]  # what the other blocks hold


def read(text: str, path: Path) -> Blocks:
    """Gives a grid for each usable block of CO2 and water, with or without salts, and lists the other blocks."""
    root = _from_json(text, path) if text.lstrip().startswith("{") else _from_xml(text, path)
    compounds = {key: _substance(element) for element in root.findall("{*}Compound") for key in _keys(element)}
    blocks = Blocks([], [])
    for number, element in enumerate(root.findall("{*}PureOrMixtureData"), 1):
        block = _Block(element, compounds)
        name = " + ".join({CO2: "CO2", WATER: "H2O"}.get(substance, substance.name) for substance in block.system)
        foreign = [substance for substance in block.system if substance.is_foreign]
        if not {CO2, WATER} <= set(block.system) or not all(substance.ions for substance in foreign):
            blocks.others.append(name)
        else:
            try:
                grid = block.grid(f"{path.name}, block {number}")
                blocks.grids.append(grid._replace(sheet=f"block {number}", brine=name if foreign else ""))
            except _Unusable as why:
                blocks.others.append(f"{name} ({why})")
    return blocks


def _from_xml(text: str, path: Path) -> Element:
    try:
        root: Element = ElementTree.fromstring(text.lstrip())
    except DefusedXmlException as error:
        raise InputError(f"{path}: declares XML entities, which are not accepted") from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path}: not well-formed XML ({error})") from error
    if not root.tag.endswith("DataReport"):
        raise InputError(f"{path}: XML, but not ThermoML. Save the table as CSV or xlsx")
    return root


def _from_json(text: str, path: Path) -> Element:
    """The JSON form has the XML's names, with a list where an element is repeated."""

    def fill(element: Element, content: Any) -> Element:
        if not isinstance(content, dict):
            element.text = "" if content is None else str(content)
            return element
        for tag in (tag for tag in content if tag != "tml_elements"):
            for item in content[tag] if isinstance(content[tag], list) else [content[tag]]:
                fill(SubElement(element, tag), item)
        return element

    try:
        report = json.loads(text, parse_float=str)  # as text, to keep the printed digits
        root = fill(Element("DataReport"), report.get("DataReport", report))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error})") from error
    if root.find("{*}Compound") is None:
        raise InputError(f"{path}: JSON, but not ThermoML. Save the table as CSV or xlsx")
    return root


def _keys(element: Element) -> list[tuple[str, str]]:
    """The ways in which an element itself, and not one deeper inside it, identifies compounds."""
    return [(path, (identifier.text or "").strip()) for path in _IDENTIFIERS for identifier in element.findall(path)]


def _substance(compound: Element) -> Substance:
    inchi = compound.findtext("{*}sStandardInChI", "").partition("/")[2].strip()
    if inchi in _BY_INCHI:
        return _BY_INCHI[inchi]
    tags = ("sCommonName", "sIUPACName", "sFormulaMolec")
    names = [(name.text or "").strip() for tag in tags for name in compound.findall(f"{{*}}{tag}")]
    # Heavy water has the formula H2O in some files; its InChI or its first name tells.
    if "/i" not in inchi and not re.search("(?i)heavy|deuter|-d2", " ".join(names)):
        for name in names:
            for mention in substances.find(name):
                is_ours = not mention.substance.is_foreign or mention.substance.ions
                if is_ours and mention.end - mention.start == len(name):
                    return mention.substance
    return Substance(next(filter(None, names), "?"), "unknown")


def _starting(name: str, table: dict[str, str]) -> str | None:
    return next((value for start, value in table.items() if name.lower().startswith(start.lower())), None)


def _first(element: Element, *tags: str) -> str:
    return next(filter(None, (element.findtext(f".//{{*}}{tag}") for tag in tags)), "").strip()


class _Block:
    def __init__(self, element: Element, compounds: dict[tuple[str, str], Substance]) -> None:
        self.element, self.compounds = element, compounds
        unlisted = Substance("?", "unknown")
        self.system = [next(self._named(component), unlisted) for component in element.findall("{*}Component")]
        self.phases = [_first(phase, "ePhase") for phase in element.findall("{*}PhaseID")]
        self.notes: dict[str, None] = {}

    def _named(self, *elements: Element | None) -> Iterator[Substance]:
        keys = (key for element in elements if element is not None for key in _keys(element))
        return (self.compounds[key] for key in keys if key in self.compounds)

    def _header(self, element: Element) -> str:
        """Our header for a Property, Variable or Constraint; or ThermoML's own name for it after a "?"."""
        name = _first(element, "ePropName", "VariableType/*", "ConstraintType/*")
        owners = (element.find(f"{{*}}{tag}") for tag in ("Property-MethodID", "VariableID", "ConstraintID"))
        component = next(self._named(*owners), None)
        phase = _first(element, "ePropPhase", "eVarPhase", "eConstraintPhase")
        if not element.findtext("{*}ePresentation", "Direct").startswith("Direct"):
            return f"?{name}, as a difference"
        if header := _STATES.get(name) or (component == CO2 and _starting(name, _OF_CO2)):
            return header
        unit = _starting(name.removeprefix("Solvent: "), _AMOUNTS)
        if unit is None or component is None:
            return f"?{name}"
        in_brine = any(
            solvent.is_foreign and solvent != component for solvent in self._named(element.find("{*}Solvent"))
        )
        if component.ions:
            # A salt's share of the whole liquid counts the dissolved CO2 too, which we do not undo.
            is_clear = name.startswith("Solvent: ") or (unit == "mol/kg water" and not in_brine)
            return f"{component.name} [{unit}]" if is_clear else f"?{name} of {component.name}"
        side = "y" if phase.startswith(("Gas", "Fluid")) else "x" if phase == "Liquid" else "either"
        if unit.endswith("fraction") and phase and not name.startswith("Solvent"):
            counted = " counting salt" if unit == "mole fraction" and side != "y" and len(self.system) > 2 else ""
            return f"{side}_{'CO2' if component == CO2 else 'H2O'} [{unit}{counted}]"
        if (
            component != CO2
            or side == "y"
            or name.startswith("Solvent")
            or (in_brine and unit.startswith(("g/g", "mol/mol")))
        ):
            return f"?{name} of {component.name}"
        return f"CO2 solubility [{'mol/kg CO2-free brine' if in_brine and unit == 'mol/kg water' else unit}]"

    def grid(self, source: str) -> Grid:
        fixed = {
            self._header(declaration): _first(declaration, "nConstraintValue")
            for declaration in self.element.findall("{*}Constraint")
        }
        declared = {
            (tag, _first(declaration, f"n{tag}Number")): (self._header(declaration), declaration)
            for tag, name in (("Var", "Variable"), ("Prop", "Property"))
            for declaration in self.element.findall(f"{{*}}{name}")
        }
        records = [fixed | self._record(values, declared) for values in self.element.findall("{*}NumValues")]
        names = list(dict.fromkeys(name for record in records for name in record))
        # Another property, such as a density, can be left out; an unknown condition cannot.
        spare = [header for (tag, _), (header, _) in declared.items() if tag == "Prop" and header.startswith("?")]
        if len(spare) < sum(tag == "Prop" for tag, _ in declared):
            names = [name for name in names if name not in spare]
            self.notes |= dict.fromkeys(f"the property '{name[1:]}' is not used" for name in spare)
        # A Henry constant is stated to hold at infinite dilution, as a composition of zero.
        names = [name for name in names if "x_CO2" not in name or name not in fixed or numbers.size(fixed[name]) != 0]
        self._check(names)
        rows = [[record.get(name, "") for name in names] for record in records]
        for index, name in enumerate(names):
            # ThermoML numbers two liquids without saying which is which; their compositions tell.
            sizes = (
                {numbers.size(row[index]) > 0.5 for row in rows if row[index]} if name.startswith("either") else set()
            )
            if len(sizes) > 1:
                raise _Unusable("one liquid is both the aqueous and the CO2-rich one")
            names[index] = name.replace("either", "y" if ("CO2" in name) == any(sizes) else "x")
        return Grid(source, [Row(n, cells) for n, cells in enumerate([names, *rows])], notes=tuple(self.notes))

    def _check(self, names: list[str]) -> None:
        if unknown := [name[1:] for name in names if name.startswith("?")]:
            raise _Unusable(", ".join(unknown))
        if sum(phase.startswith(("Gas", "Liquid", "Fluid")) for phase in self.phases) < 2:
            raise _Unusable(f"phases: {', '.join(self.phases)}")
        has_coefficient = any(name.startswith(("Henry", "Bunsen", "Ostwald")) for name in names)
        if "T [K]" not in names or not (has_coefficient or any(name.startswith(("P ", "P_")) for name in names)):
            raise _Unusable("no pressure or temperature given")
        if not has_coefficient and not any(name.startswith(("x_", "y_", "either", "CO2")) for name in names):
            raise _Unusable("no composition given")
        for salt in (substance.name for substance in self.system if substance.is_foreign):
            if not any(name.startswith(f"{salt} [") for name in names):
                raise _Unusable(f"no amount of {salt} given")

    def _record(self, values: Element, declared: dict[tuple[str, str], tuple[str, Element]]) -> dict[str, str]:
        record = {}
        for tag, name in (("Var", "VariableValue"), ("Prop", "PropertyValue")):
            for element in values.findall(f"{{*}}{name}"):
                header, declaration = declared.get((tag, _first(element, f"n{tag}Number")), ("?undeclared", element))
                text = _first(element, f"n{tag}Value")
                is_used = text and not header.startswith(("?", "T ", "P ", "P_"))
                error = self._uncertainty(element, declaration) if is_used else ""
                record[header] = f"{text}±{error}" if error else text
        return record

    def _uncertainty(self, value: Element, declaration: Element) -> str:
        """Gives a value's uncertainty as stated, and notes whether it is a standard or an expanded one."""
        for tag in ("nStdUncertValue", "nExpandUncertValue", "nCombExpandUncertValue", "nCombStdUncertValue"):
            for holder in (child for child in value if child.findtext(f"{{*}}{tag}")):
                kind = "standard ones (k = 1)"
                if "Expand" in tag:
                    kind = f"expanded ones ({_coverage(holder, declaration)}), and are not divided by k"
                self.notes[f"the uncertainties are {kind}"] = None
                return _first(holder, tag)
        return ""


def _coverage(stated: Element, declaration: Element) -> str:
    assessment = ("nUncertAssessNum", "nCombUncertAssessNum")
    for child in declaration:
        if child.tag == stated.tag and _first(child, *assessment) == _first(stated, *assessment):
            if factor := _first(child, "nCoverageFactor", "nCombCoverageFactor"):
                return f"k = {factor}"
            if level := _first(child, "nUncertLevOfConfid", "nCombUncertLevOfConfid"):
                return f"{level} % confidence"
    return "coverage factor not given"
