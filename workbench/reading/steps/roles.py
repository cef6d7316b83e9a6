"""Settles what each column is, where its header alone cannot: by the other columns, and by its own numbers."""

import re
from dataclasses import replace

import numpy as np

from workbench.messages import InputError, some
from workbench.physics.constants import ATMOSPHERE_MPA, STANDARD_T_K, Array
from workbench.reading import conversions
from workbench.reading.account import Account, option
from workbench.reading.language import headers, substances, words
from workbench.reading.language.columns import QUANTITIES, Column
from workbench.reading.spelling import plain, squeeze
from workbench.reading.steps.tables import Field, Table

WORDS = {"T": "temperature", "P": "pressure", "x_CO2": "solubility", "y_H2O": "water content"}
_UNITS = {
    "T": "K, C or F",
    "P": "MPa, bar, atm, psi, ...",
    "x_CO2": "mole fraction, mol %, mol/kg, mass %, mol/L, ...",
    "y_H2O": "mole fraction, mol %, permil, ppmv, mass % or lb/MMscf",
}
_SYMBOLS = {
    ("P", "partial"): "P_CO2",
    ("P", "gauge"): "gauge pressure",
    ("x_CO2", "complement"): "x_H2O",
    ("y_H2O", "complement"): "y_CO2",
    ("x_CO2", "henry"): "Henry constant",
}
_PURE = r"(?i)(?:(?:ultra-?)?pure|distilled|deioni[sz]ed|di)(?: ?(?:water|h2o|co2))?|water|h2o|co2"
_NOT_MEASURED = r"(?i)\b(?:calc(?:ulated)?|predicted|model(?:l?ed)?|simulated|rejected|invalid|outlier|do not use)\b"
_OF_SEVERAL_GASES = r"(?i)^(?!.*mix).*solubilit\w+ of (?:\w+ )?gases"
_IN_CO2 = r"(?i)co2[- ]rich|water content|(?:water|h2o) (?:solubility )?in (?:\w+ )?(?:co2|carbon dioxide)"
_IN_WATER = r"(?i)(?:water|h2o)[- ]rich|aqueous|\bin (?:\w+ )?(?:water|h2o)|mutual"
# A unit that leaves something unsaid, and the words that would say it otherwise than we assume.
_OTHER_BASES = (
    (
        r"(?i)^(?!.*(?:water|h2o|sol(?:n|ution))\W*$).*(?:kg|100 ?g)",
        r"(?i)(?:per|/) ?(?:kg|kilogram|100 ?g) (?:of )?(?:the )?(?:solution|brine)",
    ),
    (r"(?i)ppm\b(?! ?(?:by|mol|mass|w))(?<!\wppm)", r"(?i)ppm\W+(?:\w+ ){0,3}(?:mass|weight)|ppmw"),
    (r"[(\[/ ]M\b", r"\bM\W+(?:\w+ ){0,2}molal"),
)
_RICHEST_SOLUTION = 0.1  # a mole fraction of CO2 in water that only extreme states exceed


def naming(name: str, role: str, kind: str = "") -> str:
    """The option that says what a column holds. It shows no one unit, which a reader would copy."""
    known = "such as MPa or mol/(kg atm)" if kind == "henry" else _UNITS[role]
    return f"{option('--column', name, _SYMBOLS.get((role, kind), role) + ' [UNIT]')}, where UNIT is {known}"


def number_components(table: Table) -> None:
    """With "CO2 (1) + H2O (2) + NaCl (3)" in a title, x1 is x of CO2 and m3 is m of NaCl."""
    text = " ".join(line.text for line in table.lines if line.kind != "heading")[:4000]
    pairs = {
        (number, name) for name, number in re.findall(r"((?:[Cc]arbon )?[\w₀-₉]+|[\w₀-₉]+ ?\w+ide) ?\((\d)\)", text)
    }
    names = {number: name for number, name in pairs if substances.find(plain(name))}
    for field in table.fields if len(names) == len(pairs) > 1 else ():
        if (number := field.meaning.number) in names and field.role in ("amount", "uncertainty", "P", *QUANTITIES):
            header = re.sub(rf"(?<=[A-Za-z])_?{number}(?!\d)", f" {names[number]} ", plain(field.header), count=1)
            meaning = headers.parse(header)
            if meaning.role not in ("unknown", "amount", "harmless"):
                field.header, field.meaning = header, meaning


def check_phase_of_solubility(table: Table) -> None:
    """A plain x or "solubility" is CO2's in water, unless the text around it speaks only of water in CO2."""
    unnamed = [one for one in table.find("x_CO2") if not words.read(one.header).has("co2", "water side", "aqueous")]
    above = [line for line in table.lines if line.kind != "footnote"]
    in_co2 = [line for line in above if re.search(_IN_CO2, plain(line.text))]
    has_both = any(line.kind == "title" and re.search(_IN_WATER, plain(line.text)) for line in above)
    for line in in_co2 if unnamed and not table.find("y_H2O") else ():
        if line.kind == "heading" or not has_both:
            raise InputError(
                f"{table.source}, row {line.number}: '{line.text[:80]}' speaks of the CO2-rich phase, and "
                f"'{unnamed[0].name}' does not say which phase it is of. Say it with "
                f"{option('--column', unnamed[0].name, 'NAME [UNIT]')}, where NAME is x_CO2 or y_H2O"
            )


def check_bases(table: Table) -> None:
    """A title or a footnote may give a unit another meaning than we would."""
    for field in table.find("addition", *QUANTITIES):
        for unit, other in _OTHER_BASES:
            is_by_mass = field.role == "addition" and "ppm" in unit  # as a salt's ppm is anyway
            lines = table.lines if re.search(unit, plain(field.header)) and not is_by_mass else ()
            for line in (line for line in lines if re.search(other, plain(line.text))):
                flag = (
                    "--isotherms 'NAME [UNIT]'"
                    if field.meaning.conditions
                    else option("--column", field.name, "NAME [UNIT]")
                )
                raise InputError(
                    f"{table.source}, row {line.number}: '{line.text[:80]}' gives a basis that '{field.name}' does "
                    "not. "
                    f"State it in full with {flag}, where UNIT is such as mol/kg water, g/kg solution, ppmw or ppmv"
                )


def reconsider(table: Table) -> None:
    """Finds the compositions that look like a solubility, and are a salt's or the gas's."""
    for field in table.find("unknown", "harmless"):
        # Beside "DI water" or "pure CO2", the other cells of a column name systems too.
        may_name = field.role == "unknown" or words.read(field.header).only("sample")
        if may_name and not field.meaning.kind and any(re.fullmatch(_PURE, plain(cell)) for cell in {*field.cells}):
            field.meaning = Column("system")
    gases = [one for one in table.find("addition") if one.meaning.substance and one.meaning.substance.kind == "gas"]
    if any(re.search(_OF_SEVERAL_GASES, line.text) for line in table.lines if line.kind == "title"):
        for field in (one for one in gases if words.read(one.header).has("x", "solubility")):
            field.meaning = Column("harmless", kind="of another gas, by the title on its own")
    for field in table.find(*QUANTITIES):
        has_company = bool(gases) or len(table.find("value", *QUANTITIES)) > 1
        if np.isnan(field.sizes()).all() and field.meaning.unit is None and not field.per_row:
            field.meaning = Column("unknown")
        elif _is_make_up_of_gas(field, has_company):
            field.meaning = replace(field.meaning, role="feed")
    for field in (one for one in table.find("amount") if one.meaning.substance):
        _place_water(table, field, bool(gases))

    values = [one for one in table.find(*QUANTITIES) if one.meaning.kind != "henry" or one.meaning.unit]
    named = [*(one for one in values if one.meaning.says_whose), *table.find("value")]
    margin = 0.03 if table.find("system", "addition") else 0.15
    for field in table.find("x_CO2", "amount"):
        if field.meaning.says_whose or not named:
            continue
        if any(_restates(field, other, margin) for other in named):
            if field.role == "amount":
                field.meaning = Column("harmless", kind="the solubility again")
        elif any(other.role != "y_H2O" for other in named) or _is_a_setting(field.sizes()):
            field.meaning = replace(field.meaning, role="amount")
    for field in table.find("value", "quantity") if table.find(*QUANTITIES) else ():
        field.meaning, field.per_row = Column("unknown"), None


def fractions(field: Field) -> Array:
    """A share as a fraction of 1, whether or not its header says that it is in %."""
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


def _place_water(table: Table, field: Field, has_gases: bool) -> None:
    """A share of water that does not say in which phase."""
    for other in table.find("feed", *QUANTITIES):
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
    both = (first != 0) & (second > 0) & ~np.isnan(first)
    if field.role == other.role and not (~np.isnan(first) & (second > 0)).any():
        return True
    if not both.any() or (first[second > 0] == 0).any():
        return False
    ratio = first[both] / (1 - second[both] if other.meaning.kind == "complement" else second[both])
    known = [one.meaning.unit for one in (field, other)]
    if all(unit and not unit.is_coefficient for unit in known) and field.role == other.role:
        state = conversions.State(np.full(both.sum(), STANDARD_T_K), np.full(both.sum(), ATMOSPHERE_MPA))
        with np.errstate(all="ignore"):
            x = [
                conversions.to_mole_fraction(v[both], u, state)
                for v, u in zip((first, second), known, strict=True)
                if u
            ]
            x[1] = 1 - x[1] if other.meaning.kind == "complement" else x[1]
            return bool(np.median(np.abs(x[0] / x[1] - 1)) < margin and not _is_a_setting(first))
    # Without units, the two must rise and fall together, and far enough for that to be no accident.
    return bool(np.ptp(np.log(second[both])) > 0.3 and np.ptp(ratio) < 0.12 * np.abs(ratio).min())


def candidates(table: Table, role: str, account: Account) -> list[Field]:
    """The columns that give a quantity in a known unit: the one to use, and those that must agree with it."""
    found = table.find(role)
    known = [field for field in found if field.meaning.unit or field.per_row]
    for field in found[:1] if not known else ():
        remedy, strange = naming(field.name, role, field.meaning.kind), " ".join(field.meaning.unknown)
        cause = (
            f"'{strange}' is not understood"
            if strange
            else f"no known unit of {WORDS[role]}, and units are never guessed"
        )
        raise InputError(
            f"{table.source}, column '{field.name}': {cause}. "
            f"If this is the measured {WORDS[role]}{' of CO2' * (role == 'x_CO2')}, say so with {remedy}"
        )
    known = [field for field in known if not field.meaning.unknown] or known
    known = [field for field in known if not field.meaning.is_wordy] or known
    for field in (field for field in known if field.meaning.unknown):
        account.warn(
            f"'{field.name}' is taken as the sample's {WORDS[role]}, for want of another. If it is something else, "
            f"set it aside with {option('--column', field.name, 'ignore')}, and use --given"
        )
    if role == "P":
        known = [field for field in known if field.meaning.kind == "total"] or known
    account.enlist(
        f"a plainer column gives the {WORDS[role]}, so these are not used: {{}}",
        (repr(field.name) for field in found if field not in known),
    )
    # Two columns in one unit may be two measurements, and neither can stand for the other.
    kinds = {(one.meaning.unit, one.meaning.kind.replace("bare", "")) for one in known}
    if len(known) > 1 and (len(kinds) < len(known) or any(field.per_row for field in known)):
        raise rivals(table, known, role)
    return known


def rivals(table: Table, found: list[Field], role: str, how: str = "") -> InputError:
    names = [field.name for field in found]
    name = names[-1] if names.count(names[-1]) == 1 else f"column {found[-1].place + 1}"
    remedy = f"If one is the measurement, set each of the others aside, as with {option('--column', name, 'ignore')}"
    if role == "x_CO2" and (unnamed := [field for field in found if not field.meaning.says_whose]):
        remedy = (
            f"'{unnamed[0].name}' does not say what it counts. Say it with "
            f"{option('--column', unnamed[0].name, 'NAME [UNIT]')}, where NAME is CO2 or a salt's formula; "
            "a second column for CO2 can be set aside with --column NAME=ignore"
        )
    if how and sum(field.meaning.kind == "complement" for field in found) == 1:
        return InputError(
            f"{table.source}: {' and '.join(map(repr, names))} do not add up to 1, so a third component is there"
        )
    return InputError(f"{table.source}: columns {some(map(repr, names))} all give the {WORDS[role]}{how}. {remedy}")


def account_for_the_rest(table: Table, account: Account) -> None:
    """Every column without a job is named as harmless, or is asked about."""
    for field in (field for field in table.find("harmless", "allusion", "ignore", "unknown") if any(field.cells)):
        if field.role == "ignore":
            account.enlist("set aside, as asked: {}", [repr(field.name)])
        elif flags := sorted(cell for cell in {*field.cells} if len(cell) < 30 and re.search(_NOT_MEASURED, cell)):
            account.warn(
                f"'{field.name}' says {some(map(repr, flags), 3)}, and those rows are read as measurements like the "
                f"rest. To leave them out, choose the others with {option('--where', field.name, 'VALUE')}"
            )
        elif field.role != "unknown" or (not field.header and (np.diff(field.sizes()) == 1).all()):
            why = f" ({field.meaning.kind})" if field.meaning.kind else ""
            account.enlist("columns that say nothing of the system, and are not used: {}", [f"'{field.name}'{why}"])
        else:
            account.warn(
                f"what is column '{field.name}'? It holds "
                f"{some((cell[:20] for cell in dict.fromkeys(field.cells) if cell), 3)}, "
                "and is not used. If it tells one gas or liquid from another, choose the rows of CO2 and pure water "
                f"with {option('--where', field.name, 'VALUE')}; if it does not, "
                f"{option('--column', field.name, 'ignore')} says so"
            )
