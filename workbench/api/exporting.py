"""Taking results away."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench import prediction
from workbench.api.predicting import predict
from workbench.api.salts import Salts, as_ions
from workbench.api.sets import ModelOrEquation, Parameters, resolve, resolve_any
from workbench.comparison import programs
from workbench.data import files, studies, writing
from workbench.data.embedded_studies import ion_columns
from workbench.exporting import geos, opm, own_studies, phreeqc, spe11
from workbench.exporting.bibtex import bibliography
from workbench.exporting.parameters_json import parameters_json
from workbench.exporting.workbook import workbook
from workbench.messages import InputError, log, some, unknown
from workbench.physics.constants import Array
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet, misfit
from workbench.reading.files import read_bytes
from workbench.reading.reader import COLUMNS

FORMATS = ("opm", "geos", "spe11", "phreeqc")
_PHREEQC_FILE = "co2.phreeqc"
_WITHOUT_SALT = {
    "spe11": "the benchmark is in pure water",
    "phreeqc": "PHREEQC has the brine from your SOLUTION, and the block holds the salting-out",
}


def export(
    model: ModelOrEquation | None = None,
    *,
    out: files.PathLike = "export",
    parameters: Parameters = None,
    T_K: ArrayLike | None = None,
    P_MPa: ArrayLike | None = None,
    format: str | None = None,
    salts: Salts | None = None,
    field: bool = False,
    omit_own_studies: bool = False,
) -> list[Path]:
    """Writes parameters.json, solubility.csv and .xlsx, co2.phreeqc, measurements.csv, references.bib and CREDITS.md.

    A table has every `T_K` with every `P_MPa`; by default, round values across the set's range.
    With a fit as `parameters`, the measurements include its added data, and have its weights.

    model: consensus unless named, but for the format spe11, which has the benchmark's own model and set.
    format: in place of those files, the input of one program: opm (for one `T_K`), geos, spe11 or phreeqc.
    salts: one brine, as for `predict`. opm takes NaCl only; spe11 and phreeqc take none.
    field: FIELD units in place of METRIC, for opm.
    omit_own_studies: leave your stored studies, and those added to a fit, out of every file.
    """
    if format not in (None, *FORMATS):
        raise unknown("format", str(format), FORMATS)
    if field and format != "opm":
        raise InputError("--field is for --format opm: the other formats have units of their own")
    ions = _one_brine(salts)
    if ions.total and format in _WITHOUT_SALT:
        raise InputError(f"the {format} format takes no salt: {_WITHOUT_SALT[format]}")
    if model is None and isinstance(parameters, str | Path) and Path(parameters).exists():
        model = resolve_any(parameters, ["consensus"]).model  # a saved fit says which it is for
    if format == "spe11":
        model, parameters = _for_spe11(model, parameters)
    model = "consensus" if model is None else model
    parameter_set = resolve(model, parameters)
    T = None if T_K is None else prediction.as_states(T_K, 0)[0]
    P = None if P_MPa is None else prediction.as_states(1, P_MPa)[1]
    users_studies = own_studies.names(parameter_set, with_measurements=format is None)
    if format is None:
        everything = _everything(model, parameters, T, P, salts, omitted=users_studies if omit_own_studies else None)
        written = writing.save(out, "export", everything, companions=[_PHREEQC_FILE])
    else:
        shown = own_studies.omitted_from(parameter_set) if omit_own_studies else parameter_set
        written = writing.save(out, f"export --format {format}", *_for_program(format, shown, T, P, ions, field))
    if omit_own_studies:
        _warn_of_other_files(written)
        if users_studies:
            log.info("Left out %s", some(users_studies, 20))
    elif users_studies:
        verb = "include" if format is None else "name"
        log.warning(
            "these files %s your own studies: %s. --omit-own-studies leaves them out", verb, some(users_studies, 20)
        )
    return written


def _warn_of_other_files(written: list[Path]) -> None:
    folder = written[0].parent
    if others := sorted(path.name for path in folder.iterdir() if path not in written and path.name[0] != "."):
        log.warning("%s also holds %s, which may still have your own studies", folder, some(others))


def _for_program(
    format: str, parameter_set: BoundSet, T: Array | None, P: Array | None, ions: Ions, field: bool
) -> tuple[dict[str, str], list[str]]:
    """Gives one program's files by name, and the names of those that it has only for some models."""
    if "x_CO2" not in parameter_set.record.quantities:
        raise InputError(f"the {format} format needs x_CO2, and {parameter_set.model} gives only y_H2O")
    if parameter_set.fit and (warning := misfit(parameter_set.fit.statistics)):
        log.warning("%s", warning)
    if format == "opm":
        return opm.opm_files(parameter_set, T, P, ions, field), [opm.WET_FILE]
    if format == "geos":
        return geos.geos_files(parameter_set, T, P, ions), [geos.WET_FILE]
    return spe11.spe11_files(parameter_set, T, P) if format == "spe11" else _for_phreeqc(parameter_set, T, P), []


def _one_brine(salts: Salts | None) -> Ions:
    ions = as_ions(salts)
    if any(np.size(molality) != 1 for molality in ions):
        raise InputError("an export is for one brine, so each amount of salt must be one number")
    return Ions(*(np.asarray(molality).item() for molality in ions))


def _for_spe11(model: ModelOrEquation | None, parameters: Parameters) -> tuple[ModelOrEquation | None, Parameters]:
    if model in (None, spe11.MODEL) and parameters in (None, spe11.PARAMETERS):
        log.info(
            "Using %s with the set %s, as the benchmark does: liquid CO2 has the gas's K0. "
            "For the paper's own: %s --parameters journal",
            *(spe11.MODEL, spe11.PARAMETERS, spe11.MODEL),
        )
        return spe11.MODEL, spe11.PARAMETERS
    log.info("This is SPE11's layout with other numbers. For the benchmark's, name no model and no parameters")
    return model, parameters


def _for_phreeqc(parameter_set: BoundSet, T: Array | None, P: Array | None) -> dict[str, str]:
    if T is not None or P is not None:
        raise InputError("a PHREEQC block holds equations, not a table, so it takes no -T or -P")
    if reason := phreeqc.obstacle(parameter_set):
        raise InputError(reason)
    return {_PHREEQC_FILE: phreeqc.phreeqc_block(parameter_set, programs.run_phreeqc)}


def _everything(
    model: ModelOrEquation,
    parameters: Parameters,
    T: Array | None,
    P: Array | None,
    salts: Salts | None,
    omitted: list[str] | None,
) -> dict[str, str | bytes]:
    parameter_set = resolve(model, parameters)
    (coldest, hottest), highest = parameter_set.range.T_K, parameter_set.range.P_MPa[1]
    pressures = np.array([0.1, 0.2, 0.5, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100])
    temperatures = np.round(np.arange(273.15, hottest + 0.01, 5), 2)
    T = temperatures[temperatures >= coldest] if T is None else T
    P = pressures[pressures <= highest] if P is None else P
    has_covariance = parameter_set.uncertainty is not None
    if not has_covariance:
        log.warning("these parameters have no covariance. `refit --out DIR` makes a set that has")
    table = predict(model, T[:, None], P, parameters=parameters, interval=has_covariance, salts=salts)
    is_named_fit = parameters and parameter_set.fit
    points = _measurements(parameter_set) if is_named_fit else studies.all_points(brines=salts is not None)
    references = {name: study for name, study in _references(parameter_set).items() if name not in (omitted or ())}
    if omitted is not None:
        points, parameter_set = points[~points["study"].isin(omitted)], own_studies.omitted_from(parameter_set)
    return {
        "parameters.json": parameters_json(parameter_set),
        "solubility.csv": files.as_csv(table),
        "solubility.xlsx": workbook(table, parameter_set),
        **({} if phreeqc.obstacle(parameter_set) else _for_phreeqc(parameter_set, None, None)),
        "measurements.csv": files.as_csv(points),
        "references.bib": bibliography(references),
        "CREDITS.md": read_bytes(files.DATASETS / "CREDITS.md"),
    }


def _measurements(saved: BoundSet) -> pd.DataFrame:
    """Tabulates the data behind a fit, with its weights. The weight is empty for a point that it was not offered."""
    from workbench.api import requests
    from workbench.fitting import refitting, saving

    request = requests.behind(saved, saving.NO_CHANGES)
    if saved.fit and saved.fit.evaluation != request.selection.name:  # an early file, whose evaluation is lost
        return _as_read(request.selection.points)
    points = refitting.as_used(request).points
    return _as_read(points).assign(fit_weight=points["weight"].where(request.in_range() & points["listed"]))


def _as_read(points: pd.DataFrame) -> pd.DataFrame:
    """Keeps the reader's columns, with the ions if any point is in a brine."""
    return points[[*COLUMNS, *ion_columns(points)]]


def _references(parameter_set: BoundSet) -> dict[str, studies.Study]:
    known = {name: studies.describe(path) for name, path in studies.paths().items()}
    if parameter_set.request:
        for embedded in parameter_set.request.carried:
            if embedded.study not in known or embedded.citation != known[embedded.study].citation:
                known[embedded.study] = studies.Study(format=1, citation=embedded.citation or "Added by the user")
    return known
