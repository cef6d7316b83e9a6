"""Which column gives each quantity, and the questions that stop or qualify that choice."""

import re

import numpy as np

from workbench.messages import InputError, some
from workbench.reading.account import Account, option
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.language import words
from workbench.reading.language.columns import QUANTITIES
from workbench.reading.spelling import plain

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
_NOT_MEASURED = r"(?i)\b(?:calc(?:ulated)?|predicted|model(?:l?ed)?|simulated|rejected|invalid|outlier|do not use)\b"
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


def naming(name: str, role: str, kind: str = "") -> str:
    """The option that says what a column holds. It shows no one unit, which a reader would copy."""
    known = "such as MPa or mol/(kg atm)" if kind == "henry" else _UNITS[role]
    return f"{option('--column', name, _SYMBOLS.get((role, kind), role) + ' [UNIT]')}, where UNIT is {known}"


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
    if how and role in ("T", "P"):
        remedy += "; if they head tables side by side, give those the same units"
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
