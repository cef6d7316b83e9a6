"""A whole audit: the verdicts, the questions that span studies, and each study's influence on a fit."""

import numpy as np
import pandas as pd

from workbench.auditing import camps, influence, questions, tables, verdicts
from workbench.data.selection import BRINE_COLUMNS, Selection
from workbench.fitting.least_squares import FitError
from workbench.fitting.request import Request
from workbench.messages import log, unknown
from workbench.physics.constants import PERCENT


class Examination:
    """An audit of the request's weights. With `study`, the tables hold that one alone."""

    def __init__(self, request: Request, study: str | None = None, against: Selection | None = None) -> None:
        selection, self.model = request.selection, request.model.name
        self.selection, self.study, self.against = selection, study, against
        self.problems: list[str] = []
        known = sorted({*selection.points["study"], *(rule.study for rule in selection.evaluation.rule)})
        if study is not None and study not in known:  # before the long work
            raise unknown("study", study, known)
        log.info("Auditing %s: judging each study by the others", selection.name)
        self.judgements, self.residuals = verdicts.judge(selection)
        self.studies = tables.studies(self.judgements, selection.brines)
        if study is not None and study not in set(self.studies["study"]):
            raise unknown("study", study, self.studies["study"].unique())
        self.exceptions = verdicts.judge_exceptions(selection, self.residuals)
        self.camps = camps.find(self.residuals)
        self.cold_region, self.cold_answer = questions.cold_region(selection)
        shown = [
            "study",
            "point",
            "quantity",
            "T_K",
            "P_MPa",
            "value",
            "weight",
            "judged",
            "neighbours",
            *BRINE_COLUMNS,
        ]
        self.points = selection.shown(self.residuals[shown]).assign(
            deviation_percent=PERCENT * np.expm1(self.residuals["residual"])
        )

        log.info("Auditing %s: refitting %s with each study in and out", selection.name, self.model)
        self.influence = pd.DataFrame(columns=influence.COLUMNS)
        self.differences = questions.differences(selection, against) if against else None
        self.effect: pd.DataFrame | None = None
        try:
            self.influence = influence.influence(request, study)
            if against:
                self.effect = influence.between(request, against)
        except FitError as error:
            self.problems.append(f"No influence can be shown, because there is no fit of {self.model}: {error}.")
        if study is not None:
            for name in ("studies", "exceptions", "influence", "points"):
                table = getattr(self, name)
                setattr(self, name, table[table["study"] == study].reset_index(drop=True))
            self.camps = self.camps.loc[[camps.holds(row, study) for _, row in self.camps.iterrows()]]
