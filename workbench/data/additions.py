"""What a user adds to the stored studies for one run, and the long table of all of them together."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from workbench.data import layouts, studies
from workbench.data.embedded_studies import EmbeddedStudy
from workbench.data.scope import ANCHORS
from workbench.messages import InputError, log, some
from workbench.physics import ions
from workbench.reading.reader import Input, Source

Addition: TypeAlias = Input | EmbeddedStudy | str  # a table, a study from a saved fit, or the name of a stored one
Sources: TypeAlias = Source | Iterable[Source | Addition]


class Gathered(NamedTuple):
    points: pd.DataFrame  # the long table, with the ions, their label `salt`, and each `point`'s number in its study
    layouts: dict[str, str | None]  # for each added study, the text of any layout that read it


def as_additions(add: Sources) -> tuple[Addition, ...]:
    """Takes a caller's `add`. Pass the result on, and no file is parsed twice."""
    items = add if isinstance(add, Iterable) and not isinstance(add, str | pd.DataFrame) else [add]
    return tuple(map(_as_addition, items))


def _as_addition(item: Source | Addition) -> Addition:
    source = item.source if isinstance(item, Input) else item
    if isinstance(source, str) and source in studies.paths() and not Path(source).is_file():
        return source
    return item if isinstance(item, Input | EmbeddedStudy) else Input(item)


def names_brines(additions: Iterable[Addition]) -> bool:
    """Says whether one of these tables or studies holds brines alone. To name it is to ask for them."""
    paths = studies.paths()
    return any(
        (isinstance(item, Input) and item.is_of_brines_alone)
        or (isinstance(item, str) and item in paths and studies.is_of_brines_alone(paths[item]))
        for item in additions
    )


def gather(additions: tuple[Addition, ...], stp_cm3_mol: float, quiet: bool, brines: bool) -> Gathered:
    """Joins the stored studies and the added ones. What the user adds now replaces what a saved fit holds."""
    points = studies.all_points(stp_cm3_mol, brines)
    embedded = [item for item in additions if isinstance(item, EmbeddedStudy)]
    for item in (item for item in embedded if not item.added):
        points = _replacing(points, item.table()).sort_values("study", kind="stable")
    tables = {item.study: item.table() for item in embedded if item.added}
    read_by = {item.study: item.layout for item in embedded}
    new: set[str] = set()
    for addition in additions:
        if isinstance(addition, EmbeddedStudy):
            continue
        if isinstance(addition, str):
            table, layout = _stored(addition, points, quiet, brines), None
        else:
            table, layout = addition.long_table(stp_cm3_mol, brines, quiet), _layout_of(addition)
            for study in () if quiet else set(table["study"]) & set(points["study"]):
                log.warning("the added points of %s replace the stored ones in this run", study)
        for study, rows in table.groupby("study", sort=False):
            if study in new or study == ANCHORS:
                raise InputError(f"the study name '{study}' is already taken. Rename the file or its study column")
            new.add(study)
            tables[study], read_by[study] = rows, layout
    if tables:
        points = _replacing(points, pd.concat(tables.values()))
    points = _with_ions(points.assign(point=points.groupby("study").cumcount() + 1), quiet)
    points = points[brines | (points["salt"] == ions.PURE)].reset_index(drop=True)
    present = set(points["study"])
    return Gathered(points, {study: read_by[study] for study in tables if study in present})


def _stored(study: str, points: pd.DataFrame, quiet: bool, brines: bool) -> pd.DataFrame:
    table, path = points[points["study"] == study], studies.paths()[study]
    if table.empty:
        if studies.is_of_brines_alone(path):
            raise InputError(f"{study} measured brines alone, which this model does not take")
        raise InputError(f"we hold no points of {study}. Add its table, as {study}.csv")
    if not brines and not quiet and studies.tables_of(path)[1].exists():
        log.warning("%s also holds brines, which are left out. --brines takes them", study)
    return table


def _layout_of(item: Input) -> str | None:
    if item.hints.layout:
        return layouts.as_text(item.hints.layout)
    return item.source.attrs.get("layout") if isinstance(item.source, pd.DataFrame) else None


def _replacing(points: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([points[~points["study"].isin(table["study"])], table], ignore_index=True)


def _with_ions(points: pd.DataFrame, quiet: bool) -> pd.DataFrame:
    """Leaves the six ions' columns and no others, and drops the rows in which other ions matter."""
    given = points.filter(regex="^m_").fillna(0.0)
    folded = ions.fold(given)
    is_foreign = np.broadcast_to(folded.is_more_than_a_trace, len(points))
    if folded.others and not quiet:
        log.warning(
            "no model knows %s. A trace is counted as an ion of like charge, and %d values with more are left out",
            some(folded.others),
            is_foreign.sum(),
        )
    points = points.drop(columns=list(given)).assign(**folded.ions.columns(), salt=folded.ions.labels(len(points)))
    return points[~is_foreign]
