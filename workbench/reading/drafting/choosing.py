"""Which column gives each quantity, in which unit, and which columns only check it."""

import re
from collections import defaultdict

import numpy as np

from workbench.messages import some
from workbench.quantities import QUANTITIES, READABLE
from workbench.reading import layout, units
from workbench.reading.account import Account, option
from workbench.reading.drafting import uncertainties
from workbench.reading.drafting.tables import Field, Table, exact
from workbench.reading.language import headers, words
from workbench.reading.language.columns import Column
from workbench.reading.layout import WORDS, Entry, Question
from workbench.reading.spelling import plain

_UNITS = {
    "T": "K, C or F",
    "P": "MPa, bar, atm or psi",
    "x_CO2": "mole fraction, mol %, mol/kg, mass %, mol/L, cm3(STP)/g, Bunsen coefficient or Ostwald coefficient",
    "y_H2O": "mole fraction, mol %, permil, ppmv, mass % or lb/MMscf",
    "henry": "MPa or mol/(kg atm)",
    **{name: ", ".join(quantity.units) for name, quantity in QUANTITIES.items() if quantity.units},
}
_ROLES = {
    ("P", "partial"): "P_CO2",
    ("P", "gauge"): "P_gauge",
    ("x_CO2", "complement"): "x_H2O",
    ("y_H2O", "complement"): "y_CO2",
    ("x_CO2", "henry"): "henry",
}
_SUITS = {"T": units.temperature_unit, "P": units.pressure_unit, "x_CO2": units.is_share}
_NOT_MEASURED = r"(?i)\b(?:calc(?:ulated)?|predicted|model(?:l?ed)?|simulated|rejected|invalid|outlier|do not use)\b"
_IN_CO2 = r"(?i)co2[- ]rich|water content|(?:water|h2o) (?:solubility )?in (?:\w+ )?(?:co2|carbon dioxide)"
_IN_WATER = r"(?i)(?:water|h2o)[- ]rich|aqueous|\bin (?:\w+ )?(?:water|h2o)|mutual"
_OF_THE_GAS = r"(?i)^(?!.*(?:phase|rich|(?<![a-z])y|\bin (?:the )?gas)).*gas"
_WHICH = "where NAME is x_CO2, x_H2O, y_H2O or y_CO2"
# A unit that leaves something unsaid, and the words that would say it otherwise than we assume.
_OTHER_BASES = (
    (
        r"(?i)^(?!.*(?:water|h2o|sol(?:n|ution))\W*$).*(?:kg|100 ?g)",
        r"(?i)(?:per|/) ?(?:kg|kilogram|100 ?g) (?:of )?(?:the )?(?:solution|brine)",
    ),
    (r"(?i)ppm\b(?! ?(?:by|mol|mass|w))(?<!\wppm)", r"(?i)ppm\W+(?:\w+ ){0,3}(?:mass|weight)|ppmw"),
    (r"[(\[/ ]M\b", r"\bM\W+(?:\w+ ){0,2}molal"),
)


def naming(name: str, role: str) -> str:
    """Writes the option that says what a column holds. It shows no one unit, which a reader would copy."""
    examples = _UNITS.get(role) or _UNITS["P" if role in layout.PRESSURES else "y_H2O"].removesuffix(" or lb/MMscf")
    return f"{option('--column', name, f'{role} [UNIT]')}, where UNIT is such as {examples}"


def entry_for(meaning: Column, name: str, largest: float = 0) -> Entry:
    """Gives the layout's role and unit for a measured quantity. `largest` is the largest of its numbers."""
    role, word = _ROLES.get((meaning.role, meaning.kind), meaning.role), WORDS[meaning.role]
    if meaning.unit is None:
        cause = f"no known unit of {word}, and units are never guessed"
        cause = f"'{' '.join(meaning.unknown)}' is not understood" if meaning.unknown else cause
        remedy = (
            f"If this is the measured {word}{' of CO2' * (meaning.role == 'x_CO2')}, say so with {naming(name, role)}"
        )
        return {"role": role, "unit": Question(f"column '{name}': {cause}", remedy)}
    entry = {"role": role, **exact(meaning.unit, role)}
    # A bare x or y is the minor component of its phase.
    if meaning.kind == "bare" and meaning.unit.basis.endswith("fraction") and 0.5 < largest * meaning.unit.factor <= 1:
        problem = f"'{name}' reaches {largest:g}, which is impossible for {role}. A factor such as 100 may be missing"
        remedy = f"Otherwise state the unit and component with {option('--column', name, 'NAME [UNIT]')}, {_WHICH}"
        entry["unit"] = Question(problem, remedy)
    return entry


def choose(table: Table, role: str, account: Account) -> None:
    """Gives their entries to the columns of one quantity. Those with conditions of their own are chosen apart."""
    groups: dict[object, list[Field]] = defaultdict(list)
    for field in table.find(role):
        groups[field.meaning.conditions, field.meaning.medium].append(field)
    for fields in groups.values():
        with_unit = [field for field in fields if field.meaning.unit or field.variants]
        plainest = with_unit or fields[:1]
        best = min(map(_rank, plainest))
        plainest = [field for field in plainest if _rank(field) == best]
        kept, *rivals = sorted(plainest, key=lambda field: not uncertainties.column_of(table, field))
        describe(kept, account)
        # A paper derives its Henry constants from its solubilities, by conventions of its own.
        for field in (
            field for field in with_unit if field is not kept and (field in rivals or field.meaning.kind != "henry")
        ):
            describe(field, account)
            field.entry["check"] = "refuse" if field in rivals else "warn"
        _ask_about_twins(kept, rivals)
        if kept.meaning.unknown and kept.meaning.unit:
            remedy = f"If it is something else, set it aside with {option('--column', kept.name, 'ignore')}"
            account.warn(f"'{kept.name}' is taken as the sample's {WORDS[role]}, for want of another", remedy)


def _rank(field: Field) -> tuple[bool, ...]:
    return bool(field.meaning.unknown), field.meaning.is_wordy, field.meaning.kind in ("partial", "gauge", "henry")


def describe(field: Field, account: Account) -> None:
    """Enters a column's role and unit, or those of each of its variants."""
    largest = np.nanmax(field.sizes(), initial=0) if field.meaning.kind == "bare" else 0
    if not field.variants:
        field.entry |= entry_for(field.meaning, field.name, largest)
    for key, meaning in field.variants.items():
        is_measured = meaning.role in (READABLE if field.role == "value" else (field.role,))
        cell = key.split(" | ")[0 if field.role == "value" else -1]
        if is_measured and not (meaning.medium or meaning.conditions):
            field.listed[key] = entry_for(meaning, field.name)
            field.entry["role"] = field.listed[key]["role"]
            if meaning.unit is None:
                cell = key.split(" | ")[-1]
                remedy = f"Say what it stands for with {option('--column', cell, 'UNIT')}" if cell else ""
                field.listed[key]["unit"] = Question(f"'{key}' gives no known unit for '{field.name}'", remedy)
        elif field.role != "value":
            field.listed[key] = {"role": Question(f"'{key}' is not understood as a unit or kind of '{field.name}'")}
        else:
            field.listed[key] = {"role": "ignore"}
            if meaning.role != "harmless":
                remedy = f"If that is a solubility, say so with {option('--column', cell, 'NAME [UNIT]')}, {_WHICH}"
                account.left_out[f"the rows of '{key}'"] = remedy if cell else ""


def _ask_about_twins(kept: Field, rivals: list[Field]) -> None:
    """Two columns in one unit may be two measurements, and neither can stand for the other."""
    kinds = [(field.meaning.unit, field.meaning.kind.replace("bare", "")) for field in (kept, *rivals)]
    for place, field in enumerate(rivals, 1):
        if kinds[place] in kinds[:place] or field.variants or kept.variants:
            name = f"column {field.place + 1}" if field.name == kept.name else field.name
            remedy = f"If one is not the measurement, set it aside, as with {option('--column', name, 'ignore')}"
            problem = f"columns '{kept.name}', '{field.name}' all give the {WORDS[field.role]}"
            field.entry["role"], field.listed = Question(problem, remedy), {}
            del field.entry["check"]


def ask_for(table: Table, role: str) -> None:
    """Asks which column or fact gives a quantity that none was found for."""
    unused = [field for field in table.find("unknown") if not np.isnan(field.sizes()).all()]
    if role == "x_CO2":  # which may hide under any symbol
        unused += [field for field in table.find("harmless") if (field.sizes() % 1 > 0).any()]
    # A header that we do not understand may still have a unit that we do.
    suited = {field: [name for name, suits in _SUITS.items() if suits(field.meaning.written_unit)] for field in unused}
    unused = [field for field in unused if role in suited[field]] or [field for field in unused if not suited[field]]
    problem, name = f"no {WORDS[role]} column", unused[0].name if len(unused) == 1 else "HEADER"
    remedy = f"If a column holds it, say so with {naming(name, role)}" if unused else ""
    if role in ("T", "P"):
        problem += f", and no single {WORDS[role]} stated above row {table.rows[0]}"
        example = "T=... K" if role == "T" else "P=... MPa"
        partial = " (P_CO2 for a partial pressure)" if role == "P" else ""
        remedy = f"Give one with --given '{example}'{partial}. {remedy}".rstrip(". ")
    else:
        problem += f" among {some(repr(field.name) for field in table.fields)}"
    for field in (field for field in unused if field.entry["role"] != "?"):
        field.entry["role"] = Question(problem, remedy)
        unit = headers.parse(f"{WORDS[role]} [{field.meaning.written_unit}]").unit
        field.entry |= exact(unit, role) if unit and suited[field] else {}
    if not unused and role in ("T", "P"):
        table.entry[role] = Question(problem, remedy)


def check_against_lines(table: Table) -> None:
    """Enters a question where a title or a footnote may give a header another meaning than we would."""
    above = [line for line in table.lines if line.kind != "footnote"]
    has_both = any(line.kind != "heading" and re.search(_IN_WATER, plain(line.text)) for line in above)
    in_co2 = [
        line for line in above if re.search(_IN_CO2, plain(line.text)) and (line.kind == "heading" or not has_both)
    ]
    for field in (field for field in table.find("addition", *READABLE) if "unit" in field.entry):
        flag = option("--column", field.name, "NAME [UNIT]")
        is_unnamed = field.role == "x_CO2" and not words.read(field.header).has("co2", "water side", "aqueous")
        for line in in_co2[:1] if is_unnamed and not table.find("y_H2O") else ():
            problem = f"{line} speaks of the CO2-rich phase, and '{field.name}' does not say which phase it is of"
            field.entry["role"] = Question(problem, f"Say it with {flag}, where NAME is x_CO2 or y_H2O")
        if field.meaning.kind == "bare" and re.search(_OF_THE_GAS, field.header) and not table.find("x_CO2"):
            problem = f"'{field.name}' may be the dissolved gas, or the water in the gas"
            field.entry["role"] = Question(problem, f"Say it with {flag}, where NAME is x_CO2 or y_H2O")
        for unit, other in _OTHER_BASES:
            is_by_mass = field.role == "addition" and "ppm" in unit  # as a salt's ppm is anyway
            lines = table.lines if re.search(unit, plain(field.header)) and not is_by_mass else ()
            for line in (line for line in lines if re.search(other, plain(line.text))):
                flag = "--isotherms 'NAME [UNIT]'" if field.meaning.conditions else flag
                remedy = f"State it in full with {flag}, where UNIT is such as mol/kg water, g/kg solution or ppmw"
                field.entry["unit"] = Question(f"{line} gives a basis that '{field.name}' does not", remedy)


def ask_about_counting_salt(table: Table, account: Account) -> None:
    """Warns that a plain mole fraction in a brine may count the salt, unless a line says that it does not."""
    stating = [line for line in table.lines if re.search(r"(?i)(?:salt|electrolyte)[- ]free (?:basis|mole)", line.text)]
    names = []
    for field in (field for field in table.find("value", "x_CO2") if "check" not in field.entry):
        for key, entry in field.listed.items() if field.variants else [("", field.entry)]:
            if (entry["role"], entry.get("unit")) == ("x_CO2", "mole fraction") and stating:
                entry["unit"] = "salt-free mole fraction"
                table.entry_of(stating[0])
            elif (entry["role"], entry.get("unit")) == ("x_CO2", "mole fraction") and not table.is_our_own:
                names.append(key.split(" | ")[0] if field.role == "value" else field.name)
    for name in names[:1]:
        account.warn(
            f"does {some(map(repr, names), 3)} count the salt? It is taken as a 'salt-free mole fraction', "
            "CO2 / (CO2 + water), as most papers have it. A 'mole fraction counting ions' would give 1.8 % more for "
            "each mol/kg",
            f"Say which with {option('--column', name, 'x_CO2 [UNIT]')}, where UNIT is one of those or "
            "'mole fraction counting salt'",
        )


def ask_about_replicates(table: Table, account: Account) -> None:
    """Asks about each unused column whose numbers are within a tenth of those of a column that is read."""
    unused = [field for field in table.fields if field.entry.get("role") == "ignore" and field.role != "ignore"]
    for value in (field for field in table.fields if field.entry.get("role") in layout.VALUES):
        for field in (field for field in unused if field.meaning.kind != "calculated" and field.role != "uncertainty"):
            sizes = np.array([field.sizes(), value.sizes()])
            unused_sizes, read_sizes = sizes[:, (sizes > 0).all(axis=0)]
            if unused_sizes.size and np.allclose(unused_sizes, read_sizes, rtol=0.1, atol=0):
                account.warn(
                    f"'{field.name}' looks like a second measurement of '{value.name}', and is not used",
                    f"A layout (--draft) can read both, and {option('--column', field.name, 'ignore')} says not to",
                )


def ask_about_the_rest(table: Table, account: Account) -> None:
    """Asks about each column without a job that could set some rows apart from the others."""
    for field in (field for field in table.find("harmless", "allusion", "unknown") if field.entry["role"] != "?"):
        cells, choosing = [cell for cell in field.cells if cell], option("--where", field.name, "VALUE")
        # What differs in every row is a result or a serial number, and names no gas or liquid.
        is_serial = len({*cells}) == len(field.cells) > 2 and all(re.search(r"\d", cell) for cell in cells)
        if flags := sorted(cell for cell in {*cells} if len(cell) < 30 and re.search(_NOT_MEASURED, cell)):
            problem = f"'{field.name}' says {some(map(repr, flags), 3)}, and those rows are read as measurements too"
            account.warn(problem, f"To leave them out, choose the others with {choosing}")
        elif field.role == "unknown" and cells and not (is_serial and 0 not in field.sizes()):
            account.warn(
                f"what is column '{field.name}'? It holds {some((cell[:20] for cell in dict.fromkeys(cells)), 3)}, "
                "and is not used",
                f"If it tells one gas or liquid from another, choose the rows of CO2 and pure water with {choosing}; "
                f"if it does not, {option('--column', field.name, 'ignore')} says so",
            )
