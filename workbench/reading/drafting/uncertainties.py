"""Which value a stated uncertainty belongs to, and in what unit it is."""

from workbench.quantities import READABLE
from workbench.reading.account import Account, option
from workbench.reading.drafting.tables import Field, Table, exact
from workbench.reading.language.columns import Column
from workbench.reading.layout import Question

_VALUES = ("value", *READABLE)


def _shares_basis(stated: Column, value: Column) -> bool:
    """Whether an uncertainty could be in the unit of that value, give or take a factor."""
    basis = stated.unit.basis if stated.unit else ""
    return basis in (value.unit.basis if value.unit else "")


def _owner(table: Table, field: Field) -> Field | None:
    """Finds the column that an uncertainty is of: one of the kind that its header names, the nearest on its left."""
    stated = field.meaning
    if stated.target in ("T", "P"):
        return None
    if not stated.target:
        before = [other for other in table.fields if 0 <= other.place < field.place and other.role != "unit"]
        nearest = next((field for field in reversed(before) if field.role != "uncertainty"), None)
        # In "x, T, P, u" the one uncertainty at the end is the value's; in "T, sd, P, sd, x" neither is.
        is_alone = len(table.find("uncertainty")) == 1 and all(
            other.place < field.place for other in table.find(*_VALUES)
        )
        if nearest and nearest.role in ("T", "P", "addition") and not is_alone:
            return None
        is_a_property = nearest and nearest.role in ("harmless", "unknown") and not nearest.meaning.kind
        if nearest and is_a_property and (nearest.sizes() % 1 > 0).any():  # such as a density
            return None
    fitting = table.find(*((stated.target, "value") if stated.target else _VALUES))
    fitting = [field for field in fitting if _shares_basis(stated, field.meaning)] or fitting
    return max(
        (other for other in fitting if other.place < field.place),
        key=lambda one: one.place,
        default=next(iter(fitting), None),
    )


def column_of(table: Table, value: Field) -> Field | None:
    """Finds the first column that gives the uncertainty of `value`."""
    return next((field for field in table.find("uncertainty") if _owner(table, field) is value), None)


def draft(table: Table, account: Account) -> None:
    """Enters the uncertainty of each column that is read: from another column, or else from its header."""
    for value in (
        field for field in table.find(*_VALUES) if field.entry["role"] != "ignore" and "check" not in field.entry
    ):
        field, bar = column_of(table, value), value.meaning.error_bar
        if field and (unit := field.meaning.unit):
            stated, meanings = field.meaning, value.variants.values() or [value.meaning]
            field.entry |= {"role": "uncertainty", "of": value.place + 1}
            is_foreign = stated.kind != "relative" and not any(_shares_basis(stated, meaning) for meaning in meanings)
            if (unit.basis == "either" and "%" in value.header) or (is_foreign and value.meaning.unit):
                absolute, relative = (option("--column", field.name, text) for text in ("u", "relative u [%]"))
                problem = f"column '{field.name}': its unit is unclear beside '{value.name}'"
                field.entry["unit"] = Question(problem, f"Use {absolute} for the value's own unit, or {relative}")
            elif stated.kind == "relative":
                field.entry |= {"unit": "%"} if unit.factor == 0.01 else {"unit": "relative", "factor": unit.factor}
            elif stated.kind == "scaled":
                whole = next(
                    (meaning.unit for meaning in meanings if meaning.unit and _shares_basis(stated, meaning)), None
                )
                field.entry |= exact(unit._replace(basis=whole.basis), value.entry["role"]) if whole else {}
            if stated.coverage:
                account.note(f"'{field.name}' is kept as stated ({stated.coverage})")
        elif bar.endswith("%") and "%" in value.header.replace(bar, ""):
            account.warn(f"the ± {bar} in '{value.name}' may be relative or in the value's own unit, and is not used")
        elif bar:
            value.entry["uncertainty"] = bar.replace(",", ".")
            account.note(f"the uncertainty of '{value.name}' is the one in its header")
