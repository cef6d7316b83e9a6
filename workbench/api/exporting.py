"""Taking results away."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench import prediction
from workbench.api.predicting import predict
from workbench.api.sets import ModelOrEquation, Parameters, resolve
from workbench.data import files, studies
from workbench.exporting.bibtex import bibtex
from workbench.exporting.parameters_json import parameters_json
from workbench.exporting.phreeqc import phreeqc_block
from workbench.exporting.workbook import workbook
from workbench.messages import log
from workbench.prediction.sets import BoundSet
from workbench.reading.files import read_bytes
from workbench.reading.reader import COLUMNS


def export(
    model: ModelOrEquation = "consensus",
    *,
    out: files.PathLike = "export",
    parameters: Parameters = None,
    T_K: ArrayLike | None = None,
    P_MPa: ArrayLike | None = None,
) -> list[Path]:
    """Writes parameters.json, solubility.csv and .xlsx, co2.phreeqc, measurements.csv, references.bib and CREDITS.md.

    The solubility table has every `T_K` with every `P_MPa`; by default, round values across the set's range.
    With a fit as `parameters`, the measurements include its added data, and have its weights.
    """
    found = resolve(model, parameters)
    (coldest, hottest), highest = found.range.T_K, found.range.P_MPa[1]
    pressures = np.array([0.1, 0.2, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100])
    temperatures = np.round(np.arange(273.15, hottest + 0.01, 5), 2)
    T = temperatures[temperatures >= coldest] if T_K is None else prediction.as_states(T_K, 0)[0]
    P = pressures[pressures <= highest] if P_MPa is None else prediction.as_states(1, P_MPa)[1]
    if found.uncertainty is None:
        log.warning("these parameters have no covariance. `refit --out DIR` makes a set that has")
    table = predict(model, T[:, None], P, parameters=parameters, interval=found.uncertainty is not None)
    contents: dict[str, str | bytes] = {
        "parameters.json": parameters_json(found),
        "solubility.csv": files.as_csv(table),
        "solubility.xlsx": workbook(table, found),
        **({"co2.phreeqc": phreeqc_block(found)} if found.record.henry_constant else {}),
        "measurements.csv": files.as_csv(_measurements(found) if parameters and found.fit else studies.all_points()),
        "references.bib": "\n".join(bibtex(name, study) for name, study in _references(found).items()),
        "CREDITS.md": read_bytes(files.DATASETS / "CREDITS.md"),
    }
    return files.write_all(Path(out), contents)


def _measurements(found: BoundSet) -> pd.DataFrame:
    """The weight is empty for a point that the fit was not offered."""
    from workbench.api import requests
    from workbench.fitting import refitting, saving

    request = requests.behind(found, saving.NO_CHANGES)
    if found.fit and found.fit.evaluation != request.selection.name:  # an early file, whose evaluation is lost
        return request.selection.points[COLUMNS]
    points = refitting.as_used(request).points
    return points[COLUMNS].assign(fit_weight=points["weight"].where(request.in_range() & points["listed"]))


def _references(found: BoundSet) -> dict[str, studies.Study]:
    known = {name: studies.describe(path) for name, path in studies.paths().items()}
    for item in found.request.carried if found.request else ():
        if item.study not in known or item.citation != known[item.study].citation:
            known[item.study] = studies.Study(format=1, citation=item.citation or "Added by the user")
    return known
