"""Settles what each column is, where its header alone cannot: by the other columns, and by its own numbers."""

import re
from dataclasses import replace

import numpy as np

from workbench.physics.constants import ATMOSPHERE_MPA, STANDARD_T_K, Array
from workbench.quantities import READABLE
from workbench.reading import conversions, numbers
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.language import headers, substances, words
from workbench.reading.language.columns import Column
from workbench.reading.spelling import plain, squeeze

_PURE = r"(?i)(?:(?:ultra-?)?pure|distilled|deioni[sz]ed|diw?|milli-?q)(?: ?(?:water|h2o|co2))?|water|h2o|co2"
_OF_SEVERAL_GASES = r"(?i)^(?!.*mix).*solubilit\w+ of (?:\w+ )?gases"
_RICHEST_SOLUTION = 0.1  # a mole fraction of CO2 in water that only extreme states exceed


def number_components(table: Table) -> None:
    """Reads x1 as x of CO2 and m3 as m of NaCl, where a title has "CO2 (1) + H2O (2) + NaCl (3)"."""
    text = " ".join(line.text for line in table.lines if line.kind != "heading")[:4000]
    pairs = {
        (number, name) for name, number in re.findall(r"((?:[Cc]arbon )?[\w₀-₉]+|[\w₀-₉]+ ?\w+ide) ?\((\d)\)", text)
    }
    names = {number: name for number, name in pairs if substances.find(plain(name))}
    for field in table.fields if len(names) == len(pairs) > 1 else ():
        if (number := field.meaning.number) in names and field.role in ("amount", "uncertainty", "P", *READABLE):
            header = re.sub(rf"(?<=[A-Za-z])_?{number}(?!\d)", f" {names[number]} ", plain(field.header), count=1)
            meaning = headers.parse(header)
            if meaning.role not in ("unknown", "amount", "harmless"):
                field.header, field.meaning = header, meaning
                for line in (line for line in table.lines if line.kind != "heading" and f"({number})" in line.text):
                    table.entry_of(line)


def reconsider(table: Table) -> None:
    """Finds the compositions that look like a solubility, and are a salt's or the gas's."""
    for field in table.fields:  # A header's word may mislead: a result has decimals, and a reference has none.
        if field.role == "study" and re.match("(?i)lit", field.header) and (field.sizes() % 1 > 0).any():
            field.meaning = Column("harmless", kind="calculated")
        elif field.role == "uncertainty" or field.meaning.kind == "calculated":
            is_text = not any(re.search(r"\d|#", cell) for cell in field.texts)
            field.meaning = (
                Column("unknown") if is_text and not all(map(numbers.is_missing, field.texts)) else field.meaning
            )
    if any(re.search(r"(?i)\blit", field.header) for field in table.fields if field.meaning.kind == "calculated"):
        # The references are then those of the values for comparison, and not of the measured ones.
        for field in (field for field in table.find("study") if field.header.lower() != "study"):
            field.meaning = Column("harmless", kind="calculated")
    for field in table.find("unknown", "harmless", "study") if not table.is_our_own else ():
        # Beside "DI water" or "pure CO2", the other cells of a column name systems too.
        may_name = not field.meaning.kind and not re.search("(?i)bath|calibrat|thermostat", field.header)
        if may_name and any(re.fullmatch(_PURE, plain(cell)) for cell in {*field.cells}):
            field.meaning = Column("system")
    gases = [
        field for field in table.find("addition") if field.meaning.substance and field.meaning.substance.kind == "gas"
    ]
    if any(re.search(_OF_SEVERAL_GASES, line.text) for line in table.lines if line.kind != "footnote"):
        for field in (field for field in gases if words.read(field.header).has("x", "solubility")):
            field.meaning = Column("harmless", kind="of another gas, by the title on its own")
    for field in table.find(*READABLE):
        has_company = bool(gases) or len(table.find("value", *READABLE)) > 1
        if np.isnan(field.sizes()).all() and field.meaning.unit is None and not field.variants:
            field.meaning = Column("unknown")
        elif _is_make_up_of_gas(field, has_company) or _completes_a_gas(table, field):
            field.meaning = replace(field.meaning, role="feed")
    for field in (field for field in table.find("amount") if field.meaning.substance):
        _place_water(table, field, bool(gases))

    values = [field for field in table.find(*READABLE) if field.meaning.kind != "henry" or field.meaning.unit]
    named = [*(field for field in values if field.meaning.says_whose), *table.find("value")]
    margin = 0.03 if table.find("system", "addition") else 0.15
    for field in table.find("x_CO2", "amount"):
        if field.meaning.says_whose or not named:
            continue
        if any(_restates(field, other, margin) for other in named):
            if field.role == "amount":
                field.meaning = Column("harmless", kind="the solubility again")
        elif any(other.role != "y_H2O" for other in named) or _is_a_setting(field.sizes()):
            field.meaning = replace(field.meaning, role="amount")
    for field in table.find("value", "quantity") if table.find(*READABLE) else ():
        field.meaning, field.variants = Column("unknown"), {}


def fractions(field: Field) -> Array:
    """Gives a column's numbers as fractions of 1, whether or not its header says that they are in %."""
    sizes, unit = field.sizes(), field.meaning.unit
    if unit:
        return sizes * unit.factor if unit.basis.endswith("fraction") else np.full_like(sizes, np.nan)
    is_percent = "%" in field.meaning.written_unit or np.nanmax(sizes, initial=0) > 1.001
    return sizes / 100 if is_percent else sizes


def _is_make_up_of_gas(field: Field, has_company: bool) -> bool:
    most = np.nanmax(fractions(field), initial=0)
    if field.meaning.kind == "complement":  # wet CO2 is never all CO2
        return field.role == "y_H2O" and has_company and bool(most == 1)
    names_no_phase = words.read(field.header).tags.isdisjoint(("x", "solubility", "aqueous", "water side", "molal"))
    has_fraction = field.meaning.unit or squeeze(field.meaning.written_unit) == "%"
    return field.role == "x_CO2" and names_no_phase and has_company and bool(has_fraction and most > _RICHEST_SOLUTION)


def _completes_a_gas(table: Table, field: Field) -> bool:
    """Whether "CO2 (mol %)" and the other gases add up to the whole, even if the user has set those aside."""
    written = ((field, headers.parse(field.name).substance) for field in table.find("addition", "ignore"))
    others = [
        fractions(replace(field, meaning=headers.parse(field.name)))
        for field, named in written
        if named and named.kind == "gas"
    ]
    return bool(others) and field.role == "x_CO2" and bool((np.nansum([fractions(field), *others], axis=0) > 0.9).all())


def _place_water(table: Table, field: Field, has_gases: bool) -> None:
    """Settles a column of water's share that does not say in which phase: a complement, or the water content."""
    for other in table.find("feed", *READABLE):
        if np.allclose(fractions(field) + fractions(other), 1, atol=1e-3):
            # With no third component, an overall composition says nothing of the gas.
            for one in (field, other) if other.role == "feed" else (field,):
                one.meaning = Column("harmless", kind="CO2 and water add up to the whole")
            return
    as_content = headers.parse(f"water content [{field.meaning.written_unit}]")
    if has_gases and as_content.unit and not table.find("y_H2O"):
        field.meaning = as_content


def _is_a_setting(sizes: Array) -> bool:
    """Whether the numbers were chosen and not measured: they are zero, or come again and again."""
    sizes = sizes[~np.isnan(sizes)]
    return bool((sizes == 0).any() or (sizes.size > 2 and 2 * np.unique(sizes).size <= sizes.size))


def _restates(field: Field, other: Field, margin: float) -> bool:
    """Whether two columns could be one quantity in two units. `values` then holds them to a closer agreement."""
    first, second = field.sizes(), other.sizes()
    both = ~np.isnan(first) & (second > 0)
    if not both.any():
        return field.role == other.role
    first, second, is_complement = first[both], second[both], other.meaning.kind == "complement"
    if (first == 0).any():
        return False
    unit, other_unit = field.meaning.unit, other.meaning.unit
    with np.errstate(all="ignore"):
        if unit and other_unit and field.role == other.role and not (unit.is_coefficient or other_unit.is_coefficient):
            state = conversions.Conditions(np.full(first.size, STANDARD_T_K), np.full(first.size, ATMOSPHERE_MPA))
            fraction, other_fraction = (
                conversions.to_mole_fraction(first, unit, state),
                conversions.to_mole_fraction(second, other_unit, state),
            )
            ratio = fraction / (1 - other_fraction if is_complement else other_fraction)
            return bool(np.median(np.abs(ratio - 1)) < margin and not _is_a_setting(first))
        # Without units, the two must rise and fall together, and far enough for that to be no accident.
        second = 1 - second if is_complement else second
        ratio = first / second
        return bool(np.ptp(np.log(second)) > 0.3 and np.ptp(ratio) < 0.12 * np.abs(ratio).min())
