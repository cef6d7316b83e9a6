"""Studies that travel inside a saved fit, because another machine would not have them."""

import hashlib
import io

import pandas as pd
from pydantic import field_validator

from workbench.data import files
from workbench.physics.ions import COLUMNS as ION_COLUMNS
from workbench.quantities import QUANTITIES, READABLE
from workbench.reading.reader import COLUMNS

_NUMBERS = ["T_K", "P_MPa", "value", "uncertainty", "rounding"]


class EmbeddedStudy(files.Table):
    study: str
    added: bool  # or else one of the user's stored studies, which the evaluation weighs
    citation: str = ""
    layout: str | None = None  # the text of the layout that its file was read by
    points: str  # the long table as CSV, to the last digit

    @field_validator("points")
    @classmethod
    def _is_a_long_table(cls, text: str) -> str:
        table = _parse(text)
        is_state = table["T_K"].between(150, 1500) & table["P_MPa"].between(0, 5000) & (table["rounding"] >= 0)
        is_value = table["quantity"].isin(READABLE)
        for name in READABLE:
            is_value &= (table["quantity"] != name) | QUANTITIES[name].is_possible(table["value"].to_numpy())
        is_state &= (table.filter(ION_COLUMNS) >= 0).all(axis=1)
        if table.empty or not (is_state & is_value).all():
            raise ValueError("each row needs a quantity, a temperature, a pressure and a possible value")
        return text

    def table(self) -> pd.DataFrame:
        """Unpacks the study's rows as a long table."""
        table = _parse(self.points)
        return table.assign(study=self.study)[["study", *table]]


def _parse(text: str) -> pd.DataFrame:
    table = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
    if list(table) not in (COLUMNS[1:], COLUMNS[1:] + ION_COLUMNS):
        raise ValueError(f"the columns must be {','.join(COLUMNS[1:])}, and for brines {','.join(ION_COLUMNS)}")
    return table.assign(
        **{name: [float(cell or "nan") for cell in table[name]] for name in _NUMBERS + list(table.filter(ION_COLUMNS))}
    )


def ion_columns(points: pd.DataFrame) -> list[str]:
    """Names the ions' columns, or none for a table of pure water, which is written without them."""
    return ION_COLUMNS if points[ION_COLUMNS].any(axis=None) else []


def embed(points: pd.DataFrame, added: bool, citation: str, layout: str | None) -> EmbeddedStudy:
    """Packs one study's rows for a saved fit."""
    rows = points[COLUMNS[1:] + ion_columns(points)].assign(note=[" ".join(note.split()) for note in points["note"]])
    text = rows.to_csv(index=False, lineterminator="\n")
    return EmbeddedStudy(study=points["study"].iloc[0], added=added, citation=citation, layout=layout, points=text)


def digests(points: pd.DataFrame) -> list[str]:
    """Hashes each row to six characters, which change if anything that a fit uses does."""
    rows = points[["quantity", "co2_phase", *_NUMBERS]].to_csv(index=False, header=False, float_format="%.8g")
    ions = ("".join(f",{m:.8g}" for m in row) if row.any() else "" for row in points[ION_COLUMNS].to_numpy())
    return [
        hashlib.sha256((row + molalities).encode()).hexdigest()[:6]
        for row, molalities in zip(rows.splitlines(), ions, strict=True)
    ]
