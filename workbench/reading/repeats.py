"""A quantity that a table prints twice, as in K and in Celsius, or as molality and as mole fraction."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.messages import InputError
from workbench.reading.headers import Column
from workbench.reading.layout import Layout, rivals

# Enough for a printed rounding, for 273 in place of 273.15, and for either molar volume at STP.
_SAME_K, _SAME_FRACTION = 0.2, 0.01


def read_checked(layout: Layout, read: Callable[[Layout, list[str]], pd.DataFrame], notes: list[str]) -> pd.DataFrame:
    """The table from one column of each quantity, provided that every other column gives the same."""
    table = read(layout, notes)
    for other, (kept, meaning) in layout.repeats.items():
        columns = list(layout.columns)
        columns[kept], columns[other] = Column("ignore"), meaning
        swapped = replace(layout, columns=columns, repeats={**layout.repeats, kept: (other, layout.columns[kept])})
        try:
            agrees = _agree(table, read(swapped, []))
        except InputError:
            agrees = False
        if not agrees:
            raise rivals(layout, [kept, other], meaning.role, ", and do not agree")
        notes.append(f"'{layout.names[other]}' agrees with '{layout.names[kept]}', which is the one used")
    return table


def _agree(first: pd.DataFrame, second: pd.DataFrame) -> bool:
    keys = [name for name in ("row", "quantity") if name in first]
    first, second = (table.sort_values(keys, kind="stable", ignore_index=True) for table in (first, second))
    if not first[keys].equals(second[keys]):
        return False
    allowed = {"T_K": _SAME_K, "P_MPa": _SAME_FRACTION * first["P_MPa"]}
    if "value" in first:
        allowed["value"] = _SAME_FRACTION * first["value"] + first["rounding"] + second["rounding"]
    return all(np.all(abs(first[name] - second[name]) <= most) for name, most in allowed.items())
