"""The headers of what was measured: temperature, pressure, the two compositions, and their uncertainties."""

import re
from dataclasses import replace

from workbench.reading import units
from workbench.reading.language.columns import Column
from workbench.reading.language.words import COEFFICIENTS, COMPOSITION, NOUNS, SYMBOLS, Words
from workbench.reading.spelling import squeeze
from workbench.reading.units import Unit


def read(said: Words, unit: str, scale: float) -> Column | None:
    """The column with that name and unit, if they fit each other. `scale` is a power of ten in the header."""
    if (unit.strip("()[] ") == "m" and not said.has("co2", "solubility")) or (
        squeeze(unit) == "m" and said.has("error")
    ):
        return None  # the symbol of u(m), and not the unit
    column = _uncertainty(said, unit, scale) or composition(said, unit, scale)
    if column is None and scale == 1:
        column = temperature(said, unit) or pressure(said, unit)
    if column is None or (column.unit is None and column.role != "uncertainty") or said.number > "2":
        return None
    return replace(column, is_wordy=column.is_wordy or said.has("wordy"), number=said.number, written_unit=unit)


def temperature(said: Words, unit: str) -> Column | None:
    if not said.has("T") or not said.only("T", "phase", "system", "sample", "aqueous", "water"):
        return None
    name = units.temperature_unit(unit)
    return Column("T", Unit(name, name, 1.0) if name else None, is_wordy=not said.only("T") or bool(said.number))


def pressure(said: Words, unit: str) -> Column | None:
    plain = ("P", "T", "total", "partial", "gauge", "co2")  # the t of p_t is for total
    if not said.has("P") or not said.only(*plain, "phase", "system", "sample", "gaseous"):
        return None
    kind = "gauge" if said.has("gauge") else "partial" if said.has("partial", "co2") else "total"
    column = Column("P", kind=kind, is_wordy=not said.only(*plain) or bool(said.number))
    multiple, unit = units.multiple(unit)
    found = units.pressure_unit(unit)
    if found is None:
        return column
    name = found[0] if multiple == 1 else f"{found[0]} x {multiple:g}"
    factor = units.PRESSURE_MPA[found[0]] * multiple
    return replace(column, unit=Unit(name, "MPa", factor), kind="gauge" if found[1] else kind)


def implied_unit(said: Words) -> Unit | None:
    """The unit that the name itself gives."""
    implied = {
        "Bunsen coefficient": said.has("bunsen"),
        "Ostwald coefficient": said.has("ostwald"),
        "mass fraction": said.has("w") or (said.has("mass") and said.has("fraction", "x", "y")),
        "mole fraction": said.has("x", "y") or (said.has("mole") and said.has("fraction")),
        "mol/kg water": said.has("molality") or (said.has("molal") and said.has("co2") and not said.has("mass")),
        "mol/L": said.has("molarity"),
    }
    return next((units.BY_NAME[name] for name, is_implied in implied.items() if is_implied), None)


def _unit_of(said: Words, written: str, scale: float) -> Unit | None:
    if said.has("henry"):
        # A solubility per pressure is small, and is scaled up as x is. Of H x 10^-3, handbooks mean either way.
        henry = units.henry_unit(written)
        return henry.times(scale) if henry and (scale == 1 or henry.basis.startswith("inverse")) else None
    short, implied = squeeze(written), implied_unit(said)
    if implied and implied.is_coefficient:  # whose volume per volume says nothing more
        stated = units.composition_unit(written)
        is_bare = re.fullmatch(r"|-|1|dimensionless|(ml|cm3|cc|v)/\1", short)
        fits = is_bare or stated in (implied, units.BY_NAME["cm3(STP)/cm3 water"])
        return implied.times(scale) if fits else None
    if short not in units.FRACTIONS:
        stated = units.composition_unit(written)
        return stated.times(scale) if stated else None
    if implied is None or (said.has("w") and not short and not said.has("fraction")):
        return None
    fits = implied.basis.endswith("fraction") or short in ("", "-")
    return implied.times(scale * units.FRACTIONS[short]) if fits else None


def composition(said: Words, written: str, scale: float = 1.0) -> Column | None:
    if not said.only(*COMPOSITION):
        return None
    unit = _unit_of(said, written, scale)
    if not (unit or said.has(*SYMBOLS, *NOUNS, *COEFFICIENTS, "co2", "water")):
        return None
    meaning = _which_composition(said, unit)
    if meaning is None:
        return None
    role, kind = meaning
    if unit and not (unit.suits_water if role == "y_H2O" else unit.basis != "wet gas"):
        unit = None
    if unit and kind == "complement" and not unit.basis.endswith("fraction"):
        unit = None
    basis = unit.basis if unit else ""
    if said.has("co2", "water", "moisture", "solubility", *COEFFICIENTS) or "STP" in basis or "coefficient" in basis:
        says_whose = 2
    else:
        says_whose = int(said.has("x", "y") or basis == "mole fraction")
        kind = "bare"
    # Without a unit, m may be a mass; and a concentration by volume has passed through someone's density.
    is_wordy = (said.has("molal") and not written) or basis.endswith(("/L", "/L water", "volume", "60 F", "wet gas"))
    is_wordy = is_wordy or (said.has("amount") and said.has("co2") and not written)
    return Column(role, unit, kind="henry" if said.has("henry") else kind, says_whose=says_whose, is_wordy=is_wordy)


def _which_composition(said: Words, unit: Unit | None) -> tuple[str, str] | None:
    """The quantity, and whether the column holds its complement. None if the phase or the component is open."""
    of_water = said.has("water", "moisture") and not said.has("co2")
    in_gas = said.has("y", "gaseous") and not said.has("water side", "solubility", "aqueous")
    if said.has("co2 side") or in_gas or (unit and unit.basis == "wet gas"):
        if said.has("co2"):
            # CO2 in "the gas" may as well be its share of a dry mixture; only y or a named phase says otherwise.
            return ("y_H2O", "complement") if said.has("y", "co2 side", "phase") else None
        return ("y_H2O", "") if of_water or said.has("x", "y", "fraction") else None
    if not of_water:
        return None if said.has("y") else ("x_CO2", "")
    if said.has("water side", "aqueous", "x"):
        return "x_CO2", "complement"
    return ("y_H2O", "") if said.has("solubility", "amount", "moisture") else None


def _uncertainty(said: Words, written: str, scale: float) -> Column | None:
    if not said.has("error") or not said.only("error", "relative", "spread", "T", "P", *COMPOSITION):
        return None
    owner = said._replace(tags=said.tags - {"error", "relative", "spread", "total"})
    if said.has("T") or (units.temperature_unit(written) and written.strip("() ") != "c"):
        return Column("uncertainty", target="T")
    if said.has("P") or (units.pressure_unit(written) and not said.has("henry")):
        return Column("uncertainty", target="P")
    value = composition(owner, written) if owner.has(*COMPOSITION) else None
    column, short = Column("uncertainty", target=value.role if value else ""), squeeze(written)
    if short in ("%", "percent"):
        # Beside a value that is itself in %, a bare % could be either.
        return replace(column, unit=Unit("%", "" if said.has("relative") else "either", 0.01), kind="relative")
    if short not in ("", "-"):
        unit = None if said.has("relative") else _unit_of(owner, written, scale)
        return replace(column, unit=unit, kind="scaled") if unit else None
    if said.has("relative"):
        return replace(column, unit=Unit("", "", scale), kind="relative")
    implied = implied_unit(owner) or (units.BY_NAME["mol/kg water"] if said.has("molal") else None)
    basis = implied.basis.removesuffix(" water") if implied else ""
    return replace(column, unit=Unit("", basis, scale), kind="" if scale == 1 else "scaled")
