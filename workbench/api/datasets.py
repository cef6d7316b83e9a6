"""Looking at studies, reading a table, and storing it."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from workbench.api.result import Result
from workbench.auditing import plausibility
from workbench.data import evaluations, files, layouts, storing, studies, writing
from workbench.messages import InputError, log, unknown
from workbench.quantities import READABLE
from workbench.reading import hints, reader
from workbench.report import studies as wording
from workbench.report.sections import Section


def _rules(brines: bool) -> pd.DataFrame:
    rows = [
        (rule.study, name, rule.scope(), rule.weight, rule.source, rule.paper_points, rule.reason)
        for name in evaluations.bundled_names()
        for rule in evaluations.load(name).rule
        if brines or not rule.is_of_brines
    ]
    columns = ["study", "evaluation", "scope", "weight", "source", "paper_points", "reason"]
    return pd.DataFrame(rows, columns=columns).astype({"paper_points": "Int64"})


def list_studies(*, brines: bool = False) -> pd.DataFrame:
    """Lists each study: the values that we hold, their range, a paper's count, and each evaluation's highest weight.

    brines: count the values in brines too, and list the studies that have no others.
    """
    points, rules = studies.all_points(brines=brines), _rules(brines)
    paths = {name: path for name, path in studies.paths().items() if brines or not studies.is_of_brines_alone(path)}
    table = pd.crosstab(points["study"], points["quantity"]).reindex(index=list(paths), columns=READABLE, fill_value=0)
    spans = points.groupby("study").agg(
        T_min_K=("T_K", "min"), T_max_K=("T_K", "max"), P_min_MPa=("P_MPa", "min"), P_max_MPa=("P_MPa", "max")
    )
    counts = rules.groupby(["study", "evaluation"])["paper_points"].sum(min_count=1).groupby("study").max()
    weights = rules.pivot_table(index="study", columns="evaluation", values="weight", aggfunc="max")
    via = [", ".join(studies.describe(path).via) for path in paths.values()]
    return table.join([spans.round(3), counts, weights]).assign(via=via).rename_axis(index="study", columns=None)


def measurements(*, brines: bool = False) -> pd.DataFrame:
    """Gives the long table of every study: a row per value, in K, MPa (total) and mole fraction.

    brines: their rows too, with the molalities of the ions. x then leaves the salt out.
    """
    return studies.all_points(brines=brines)


class StudyRecord(Result):
    """One study: `about` (citation, method, doubts), `rules` (its weights) and `points` (the long table)."""

    def __init__(self, name: str, path: Path, brines: bool) -> None:
        self.name, self._path = name, path
        self.about = studies.describe(path).model_dump(exclude_defaults=True, exclude={"format"})
        self.rules = _rules(brines).query("study == @name").drop(columns="study").reset_index(drop=True)
        points = studies.all_points(brines=brines).query("study == @name")
        self.points = points.set_axis(pd.RangeIndex(1, len(points) + 1, name="point"))

    def _sections(self) -> list[Section]:
        return wording.sections(self._path, self.about, self.rules, self.points)


def show_study(study: str, *, brines: bool = False) -> StudyRecord:
    """Gives everything that we hold on one study. If it has points in pure water, its brines are shown on request."""
    paths = studies.paths()
    if study not in paths:
        raise unknown("study", study, paths)
    return StudyRecord(study, paths[study], brines or studies.is_of_brines_alone(paths[study]))


def read_table(
    source: reader.Source,
    *,
    columns: Mapping[str, str] | None = None,
    isotherms: str | None = None,
    sheet: str | None = None,
    where: hints.Choices | None = None,
    given: Mapping[str, str] | None = None,
    brines: bool = False,
    layout: files.PathLike | None = None,
    draft: files.PathLike | None = None,
) -> pd.DataFrame:
    """Reads a CSV, text, xlsx or ThermoML file, or a DataFrame, as the long table, which can be passed as `add`.

    columns: what a header, a cell or a line should have said, such as {"Temp": "t [C]", "run": "ignore"}.
    isotherms: what the columns headed by a temperature, a pressure or a brine hold, such as "m [mol/kg]".
    where: the rows to read, by a column's value or values, such as {"lab": "A", "run": [1, 2]}.
    given: what holds for every row, such as {"T": "25 C", "P": "10 MPa", "NaCl": "1 mol/kg"}.
    brines: return the rows of brines too, with the molalities of their ions.
    layout: a file that says exactly where everything is, in place of the reader's guesses and of those options.
    draft: a new file, to which the reader's best guess is written as a layout, even if it refuses the table.
    """
    if layout is not None and draft is not None:
        raise InputError("--draft writes a layout and --layout reads by one. Give one of them")
    draft = None if draft is None else writing.new_path(draft)
    stated = layouts.hints_of(layout, columns=columns, isotherms=isotherms, sheet=sheet, where=where, given=given)
    file = reader.Input(source, stated)
    reading = file.reading(with_brines=brines)
    if draft is not None and "table" in reading.layout:
        writing.write_new(draft, layouts.as_text(reading.layout, reading.name, reading.doubts))
        log.info("Wrote %s. Correct it, and read the file with --layout", draft)
    table = file.long_table(with_brines=brines)
    plausibility.warn(table)
    if stated.layout:
        table.attrs["layout"] = layouts.as_text(stated.layout)  # for a fit that is given this table to save
    return table


def add_study(
    source: reader.Source,
    *,
    study: str | None = None,
    citation: str | None = None,
    replace: bool = False,
    columns: Mapping[str, str] | None = None,
    isotherms: str | None = None,
    sheet: str | None = None,
    where: hints.Choices | None = None,
    given: Mapping[str, str] | None = None,
    brines: bool = False,
    layout: files.PathLike | None = None,
) -> list[Path]:
    """Stores a table in the user's own folder, as one study or several. Returns their TOML files.

    The last seven arguments are those of `read_table`. A table of brines alone needs no `brines`.
    """
    stated = layouts.hints_of(layout, columns=columns, isotherms=isotherms, sheet=sheet, where=where, given=given)
    file = reader.Input(source, stated)
    table = file.long_table(with_brines=brines or file.is_of_brines_alone)
    plausibility.warn(table)
    return storing.store(table, source, stated, study, citation, replace)
