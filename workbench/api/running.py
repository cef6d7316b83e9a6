"""Everything at once, written as a report."""

from dataclasses import replace
from pathlib import Path

from workbench.api.adding import select
from workbench.api.auditing import Audit
from workbench.api.comparing import Comparison
from workbench.api.gaps import Gaps
from workbench.api.papers import verify
from workbench.api.refitting import Refit, answer
from workbench.api.result import Result
from workbench.auditing.examination import Examination
from workbench.comparison import ranking
from workbench.data import files
from workbench.data.selection import Selection, Sources
from workbench.fitting.request import check_counts, usual_request
from workbench.messages import InputError, log
from workbench.plotting import catalogue
from workbench.plotting.chart import Chart
from workbench.plotting.drawing import render_all
from workbench.reading.files import as_path, read_bytes
from workbench.report import findings, pages
from workbench.report.audits import of_study
from workbench.report.sections import Section

# name: (model, form, evaluation)
_REFITS = {
    "diamond-akinfiev": ("diamond-akinfiev", None, "diamond2003"),
    "spycher-pruess": ("spycher-pruess", None, "spycher2002"),
    "crovetto": ("crovetto", "P3", "crovetto1991"),
    "crovetto-t13": ("crovetto", "T*(1/3)", "crovetto1991"),
    "consensus": ("consensus", None, "current"),
}


class Report(Result):
    """`path` is index.html, and `findings` are the sentences that it opens with."""

    def __init__(self, path: Path, findings: list[Section]) -> None:
        self.path, self._findings = path, findings
        self.findings = [line.removeprefix("- ") for section in findings for line in section.text.splitlines()]

    def _sections(self) -> list[Section]:
        return [*self._findings, Section(f"The report is {self.path}")]


def _paper_charts(
    selections: dict[str, Selection], refits: dict[str, Refit]
) -> tuple[dict[str, Chart], dict[str, Chart]]:
    """All 21 with the published parameters, and the deviation plots with ours."""
    published: dict[str, Chart] = {}
    refitted: dict[str, Chart] = {}
    for paper, found in catalogue.PAPERS.items():
        log.info("Computing the figures of %s", paper)
        selection, ours = selections[found.evaluation], [refits[found.model]._parameter_set]
        published |= dict(catalogue.charts(paper, selection))
        refitted |= dict(catalogue.charts(paper, selection, ours, found.deviation_plots))
    return published, refitted


def run(*, out: files.PathLike = "reports", add: Sources = (), seed: int = 0) -> Report:
    """Refits, audits, verifies, ranks and draws everything.

    Writes index.html (self-contained), README.md with the deviation plots, figures/ and parameters/.
    Nothing is written until all of it is computed, so a failed run leaves the previous report whole.
    """
    check_counts(seed=seed)
    folder = as_path(out)
    for name in ("README.md", "index.html"):
        if (folder / name).exists() and pages.SIGNATURE.encode() not in read_bytes(folder / name)[:300]:
            raise InputError(f"{folder / name} was not written by the workbench. Choose another --out")
    if any(parent.is_file() for parent in (folder, *folder.parents)):
        raise InputError(f"{folder} cannot be a folder, because a file is in the way")
    selections = {"current": select("current", add)}
    selections |= {name: selections["current"].under(name) for name in ("diamond2003", "spycher2002", "crovetto1991")}
    audits = {
        name: Audit(Examination(usual_request(selections[name].evaluation.model or "consensus", selections[name])))
        for name in sorted(selections, key=lambda name: name == "current")
    }
    refits = {}
    for name, (model, form, own) in _REFITS.items():
        request = replace(usual_request(model, selections[own], form), seed=seed)
        refits[name] = answer(request, audit=audits[own].studies)
    checked, ranked = verify(), Comparison(ranking.errors(selections["current"]), "current")
    places = Gaps(refits["consensus"]._outcome)
    opening = findings.sections(
        {name: refit._summary for name, refit in refits.items()},
        {name: audit._found for name, audit in audits.items()},
        checked.claims,
        ranked.ranking,
        places.gaps,
    )
    published, refitted = _paper_charts(selections, refits)
    papers = published | {f"{name}-refitted": chart for name, chart in refitted.items()}
    charts = papers | {f"refit-{name}": refit._chart() for name, refit in refits.items()}
    charts |= {f"audit-{name}-{view}": c for name, audit in audits.items() for view, c in audit._charts().items()}
    charts["gaps"] = places._chart()
    drawn = render_all(charts, with_pdf=published)

    log.info("Writing the report")
    contents: dict[str, str | bytes] = {f"figures/{name}": content for name, content in drawn.items()}
    contents |= {f"figures/{name}.csv": files.as_csv(chart.table()) for name, chart in charts.items()}
    contents |= {f"parameters/{name}.toml": refit._parameter_set.to_toml() for name, refit in refits.items()}
    small = {name: pages.compact(drawn[f"{name}.png"]) for name in charts}
    for name in refitted:
        contents |= {f"{name}-published.png": small[name], f"{name}-refitted.png": small[f"{name}-refitted"]}
    shown = {name: refits[name]._sections() for name in ("diamond-akinfiev", "spycher-pruess")}
    contents["README.md"] = pages.readme(shown, list(refitted))
    contents["index.html"] = pages.index(
        findings=opening,
        refits={name: refit._sections() for name, refit in refits.items()},
        audits={
            name: pages.AuditPage(
                audit.studies,
                audit.points,
                {study: of_study(audit._found, study) for study in audit.studies["study"].unique()},
                audit._sections(),
            )
            for name, audit in audits.items()
        },
        ranking=ranked._sections(),
        gaps=places._sections(),
        claims=checked._sections(),
        pictures=small,
        paper_figures=list(papers),
        provenance=pages.provenance(selections, {name: r._parameter_set for name, r in refits.items()}),
    )
    return Report(files.write_all(folder, contents)[-1], opening)
