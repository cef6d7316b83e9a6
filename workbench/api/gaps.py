"""Where to measure next."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.api import requests
from workbench.api.result import Result, records
from workbench.api.sets import Parameters, resolve_any
from workbench.data import files, writing
from workbench.fitting import gaps as planning
from workbench.fitting import refitting
from workbench.fitting.fit import Fit
from workbench.fitting.saving import Changes
from workbench.messages import log
from workbench.plotting.chart import Chart
from workbench.plotting.gaps import chart
from workbench.report.gaps import sections
from workbench.report.sections import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Gaps(Result):
    """`gaps` has the best places for a new study, best first, and `map` every state that was tried."""

    def __init__(self, fit: Fit) -> None:
        self._model = fit.request.model.name
        log.info("Trying a new study at each state of %s", self._model)
        self.map = planning.survey(fit)
        self.gaps = planning.best(self.map)

    def _chart(self) -> Chart:
        return chart(self.map, self.gaps, self._model)

    def plot(self) -> "Figure":
        """Draws the map of the states that were tried, with the best ones marked."""
        from workbench.plotting.drawing import draw

        return draw(self._chart())

    def save(self, folder: files.PathLike) -> list[Path]:
        """Writes gaps.png, and the map's numbers as gaps.csv."""
        from workbench.plotting.drawing import render_all

        return writing.save(folder, "gaps", {**render_all({"gaps": self._chart()}), "gaps.csv": files.as_csv(self.map)})

    def to_dict(self) -> dict[str, Any]:
        """Gives what `gaps --json` prints."""
        return {"model": self._model, "gaps": records(self.gaps)}

    def _sections(self) -> list[Section]:
        return sections(self._model, self.gaps)


def gaps(*, parameters: Parameters = None, brines: bool = False) -> Gaps:
    """Finds where one new study would most narrow the interval of the curves of consensus, or of a fit of yours.

    brines: look in six salts, and not in pure water, as for any fit that was made to brines.
    """
    data = Changes(brines=brines)
    request = requests.behind(resolve_any(parameters), data) if parameters else requests.fresh("consensus", None, data)
    return Gaps(refitting.fit(replace(request, resamples=None)))
