"""What `data show` prints."""

import shlex
from pathlib import Path
from typing import Any

import pandas as pd

from workbench.data import studies
from workbench.quantities import QUANTITIES, X_CO2
from workbench.reading.files import decode, read_bytes
from workbench.report.sections import Section


def _as_command(reading: studies.Reading) -> str:
    pairs = [("--column", *pair) for pair in reading.columns.items()]
    pairs += [("--where", name, value) for name, values in reading.where.items() for value in values]
    pairs += [("--given", *pair) for pair in reading.given.items()]
    words = [reading.file] if reading.file else []
    for flag, value in (("--layout", reading.layout), ("--sheet", reading.sheet), ("--isotherms", reading.isotherms)):
        if value:
            words += [flag, value]
    for flag, name, value in pairs:
        words += [flag, f"{name}={value}"]
    return shlex.join(words)


def sections(path: Path, record: dict[str, Any], rules: pd.DataFrame, points: pd.DataFrame) -> list[Section]:
    """Lays out a study's record, the doubts about it, its weight in each evaluation, and its points."""
    facts = {key: value for key, value in record.items() if key not in ("doubts", "accuracy_percent")}
    if "reference" in facts:
        facts["reference"] = "{authors} ({year}). {title}".format(**facts["reference"])
    if "reading" in facts:
        reading = studies.Reading(**facts["reading"])
        facts["reading"] = _as_command(reading)
        if original := reading.original_of(path.stem):
            facts["original"] = f"originals/{original}"
    about = "\n".join(f"{key}: {', '.join(v) if isinstance(v, tuple) else v}" for key, v in facts.items())
    weights = "\n".join(
        f"- {r.evaluation}, {r.scope}: {r.weight:g} ({'model-labelled' if r.source == 'ours' else r.source}"
        f"{'' if pd.isna(r.paper_points) else f'; the paper counts {r.paper_points}'}). {r.reason}"
        for r in rules.itertuples()
    )
    report = [
        Section(path.stem, about),
        Section("Doubts", "\n".join(f"- {doubt}" for doubt in record.get("doubts", ()))),
        Section("Weights", weights),
    ]
    if len(points):
        shown = points.drop(columns=["study", "rounding"]).replace("", None).dropna(axis=1, how="all")
        tables = [table for table in studies.tables_of(path) if table.exists()]
        header = decode(read_bytes(tables[0]), path).partition("\n")[0]
        hidden = " --brines shows its brines too." if len(tables) > 1 and "m_Na" not in points else ""
        units = dict.fromkeys(QUANTITIES[name].unit for name in points["quantity"])
        values = "Mole fractions" if list(units) == [X_CO2.unit] else f"Values in {' and '.join(units)}"
        report.append(Section("Points", f"{values} at total pressure.{hidden} Stored as: {header}", shown))
    return [section for section in report if section.text]
