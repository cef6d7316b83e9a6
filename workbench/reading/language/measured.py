"""The headers of what was measured: temperature, pressure, the two compositions, and their uncertainties."""

import re
from dataclasses import replace

from workbench.reading import units
from workbench.reading.language.columns import Column
from workbench.reading.language.words import COEFFICIENTS, COMPOSITION, NOUNS, SYMBOLS, Words
from workbench.reading.spelling import squeeze
from workbench.reading.units import Unit


def read(words: Words, unit: str, scale: float) -> Column | None:
    """Gives the column whose name has those words, if `unit` fits them. `scale` is a power of ten in the header."""
    if (unit.strip("()[] ") == "m" and not words.has("co2", "solubility")) or (
        squeeze(unit) == "m" and words.has("error")
    ):
        return None  # the symbol of u(m), and not the unit
    column = _uncertainty(words, unit, scale) or composition(words, unit, scale)
    if column is None and scale == 1:
        column = temperature(words, unit) or pressure(words, unit)
    if column is None or (column.unit is None and column.role != "uncertainty") or words.number > "2":
        return None
    return replace(column, is_wordy=column.is_wordy or words.has("wordy"), number=words.number, written_unit=unit)


def temperature(words: Words, unit: str) -> Column | None:
    """Gives a column of T if the words name the sample's temperature. Its unit is None if not recognised."""
    if not words.has("T") or not words.only("T", "phase", "system", "sample", "aqueous", "water"):
        return None
    name = units.temperature_unit(unit)
    return Column("T", Unit(name, name, 1.0) if name else None, is_wordy=not words.only("T") or bool(words.number))


def pressure(words: Words, unit: str) -> Column | None:
    """Gives a column of total, partial or gauge P if the words name one. Its unit is None if not recognised."""
    plain = ("P", "T", "total", "partial", "gauge", "co2")  # the t of p_t is for total
    if not words.has("P") or not words.only(*plain, "phase", "system", "sample", "gaseous"):
        return None
    kind = "gauge" if words.has("gauge") else "partial" if words.has("partial", "co2") else "total"
    column = Column("P", kind=kind, is_wordy=not words.only(*plain) or bool(words.number))
    multiple, unit = units.multiple(unit)
    parsed = units.pressure_unit(unit)
    if parsed is None:
        return column
    name = parsed[0] if multiple == 1 else f"{parsed[0]} x {multiple:g}"
    factor = units.PRESSURE_MPA[parsed[0]] * multiple
    return replace(column, unit=Unit(name, "MPa", factor), kind="gauge" if parsed[1] else kind)


def implied_unit(words: Words) -> Unit | None:
    """Gives the unit that the name itself implies, as x implies a mole fraction; or None."""
    implied = {
        "Bunsen coefficient": words.has("bunsen"),
        "Ostwald coefficient": words.has("ostwald"),
        "mass fraction": words.has("w") or (words.has("mass") and words.has("fraction", "x", "y")),
        "mole fraction": words.has("x", "y") or (words.has("mole") and words.has("fraction")),
        "mol/kg water": words.has("molality") or (words.has("molal") and words.has("co2") and not words.has("mass")),
        "mol/L": words.has("molarity"),
    }
    return next((units.BY_NAME[name] for name, is_implied in implied.items() if is_implied), None)


def _unit_of(words: Words, written: str, scale: float) -> Unit | None:
    if words.has("henry"):
        # A solubility per pressure is small, and is scaled up as x is. Of H x 10^-3, handbooks mean either way.
        henry = units.henry_unit(written)
        return henry.times(scale) if henry and (scale == 1 or henry.basis.startswith("inverse")) else None
    short, implied = squeeze(written), implied_unit(words)
    if implied and implied.is_coefficient:  # whose volume per volume says nothing more
        stated = units.composition_unit(written)
        is_bare = re.fullmatch(r"|-|1|dimensionless|(ml|cm3|cc|v)/\1", short)
        fits = is_bare or stated in (implied, units.BY_NAME["cm3(STP)/cm3 water"])
        return implied.times(scale) if fits else None
    if short not in units.FRACTIONS:
        stated = units.composition_unit(written)
        return stated.times(scale) if stated else None
    if implied is None or (words.has("w") and not short and not words.has("fraction")):
        return None
    fits = implied.basis.endswith("fraction") or short in ("", "-")
    return implied.times(scale * units.FRACTIONS[short]) if fits else None


def composition(words: Words, written: str, scale: float = 1.0) -> Column | None:
    """Gives a column of x_CO2 or y_H2O if the words and the `written` unit name one, or its complement."""
    if not words.only(*COMPOSITION):
        return None
    unit = _unit_of(words, written, scale)
    if not (unit or words.has(*SYMBOLS, *NOUNS, *COEFFICIENTS, "co2", "water")):
        return None
    meaning = _which_composition(words, unit)
    if meaning is None:
        return None
    role, kind = meaning
    if unit and not (unit.suits_water if role == "y_H2O" else unit.basis != "wet gas"):
        unit = None
    if unit and kind == "complement" and not unit.basis.endswith("fraction"):
        unit = None
    basis = unit.basis if unit else ""
    if words.has("co2", "water", "moisture", "solubility", *COEFFICIENTS) or "STP" in basis or "coefficient" in basis:
        says_whose = 2
    else:
        says_whose = int(words.has("x", "y") or basis == "mole fraction")
        kind = "bare"
    # Without a unit, m may be a mass; and a concentration by volume has passed through someone's density.
    is_wordy = (words.has("molal") and not written) or basis.endswith(("/L", "/L water", "volume", "60 F", "wet gas"))
    is_wordy = is_wordy or (words.has("amount") and words.has("co2") and not written)
    return Column(role, unit, kind="henry" if words.has("henry") else kind, says_whose=says_whose, is_wordy=is_wordy)


def _which_composition(words: Words, unit: Unit | None) -> tuple[str, str] | None:
    """The quantity, and whether the column holds its complement. None if the phase or the component is open."""
    of_water = words.has("water", "moisture") and not words.has("co2")
    in_gas = words.has("y", "gaseous") and not words.has("water side", "solubility", "aqueous")
    if words.has("co2 side") or in_gas or (unit and unit.basis == "wet gas"):
        if words.has("co2"):
            # CO2 in "the gas" may as well be its share of a dry mixture; only y or a named phase says otherwise.
            return ("y_H2O", "complement") if words.has("y", "co2 side", "phase") else None
        return ("y_H2O", "") if of_water or words.has("x", "y", "fraction") else None
    if not of_water:
        return None if words.has("y") else ("x_CO2", "")
    if words.has("water side", "aqueous", "x"):
        return "x_CO2", "complement"
    return ("y_H2O", "") if words.has("solubility", "amount", "moisture") else None


def _uncertainty(words: Words, written: str, scale: float) -> Column | None:
    if not words.has("error") or not words.only("error", "relative", "spread", "T", "P", *COMPOSITION):
        return None
    owner = words._replace(tags=words.tags - {"error", "relative", "spread", "total"})
    if words.has("T") or (units.temperature_unit(written) and written.strip("() ") != "c"):
        return Column("uncertainty", target="T")
    if words.has("P") or (units.pressure_unit(written) and not words.has("henry")):
        return Column("uncertainty", target="P")
    value = composition(owner, written) if owner.has(*COMPOSITION) else None
    column, short = Column("uncertainty", target=value.role if value else ""), squeeze(written)
    if short in ("%", "percent"):
        # Beside a value that is itself in %, a bare % could be either.
        return replace(column, unit=Unit("%", "" if words.has("relative") else "either", 0.01), kind="relative")
    if short not in ("", "-"):
        unit = None if words.has("relative") else _unit_of(owner, written, scale)
        return replace(column, unit=unit, kind="scaled") if unit else None
    if words.has("relative"):
        return replace(column, unit=Unit("", "", scale), kind="relative")
    implied = implied_unit(owner) or (units.BY_NAME["mol/kg water"] if words.has("molal") else None)
    basis = implied.basis.removesuffix(" water") if implied else ""
    return replace(column, unit=Unit("", basis, scale), kind="" if scale == 1 else "scaled")
