"""Everything at once, written as a report."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from workbench.api.adding import select
from workbench.api.auditing import Audit
from workbench.api.comparing import Comparison
from workbench.api.gaps import Gaps
from workbench.api.papers import Verification, verify
from workbench.api.refitting import Refit, answer
from workbench.api.result import Result
from workbench.auditing.examination import Examination
from workbench.comparison import ranking
from workbench.data import files, writing
from workbench.data.additions import Sources
from workbench.data.selection import Selection
from workbench.fitting import refitting
from workbench.fitting.recipes import usual_request
from workbench.fitting.request import check_counts
from workbench.messages import InputError, log, progress
from workbench.plotting import catalogue
from workbench.reading.files import as_path, read_bytes
from workbench.report import explorer, findings, pages
from workbench.report.audits import of_study
from workbench.report.findings import Finding
from workbench.report.gallery import Drawn, Gallery, compact
from workbench.report.pages import Block, Chapter, Fold
from workbench.report.sections import Section

_PAPERS_WEIGHTS = ("diamond2003", "spycher2002", "crovetto1991")
# name: (model, form, evaluation)
_REFITS = {
    "diamond-akinfiev": ("diamond-akinfiev", None, "diamond2003"),
    "spycher-pruess": ("spycher-pruess", None, "spycher2002"),
    "crovetto": ("crovetto", "P3", "crovetto1991"),
    "crovetto-t13": ("crovetto", "T*(1/3)", "crovetto1991"),
    "consensus": ("consensus", None, "current"),
}
_IN_README = ("diamond-akinfiev", "spycher-pruess")
_DEVIATION_PLOTS = [f"{name}-fig{n}" for name, paper in catalogue.PAPERS.items() for n in paper.deviation_plots]
_SUMMARY = ["README.md", *(f"{name}-{kind}.png" for name in _DEVIATION_PLOTS for kind in ("published", "refitted"))]


class Report(Result):
    """`path` is index.html, and `findings` are the sentences that it opens with."""

    def __init__(self, path: Path, findings: list[Finding]) -> None:
        self.path, self._findings = path, findings
        self.findings = [sentence for finding in findings for sentence in (finding.headline, *finding.sentences)]

    def _sections(self) -> list[Section]:
        opening = [Section(finding.headline, " ".join(finding.sentences)) for finding in self._findings]
        return [*opening, Section(f"The report is {self.path}")]


class _Results(NamedTuple):
    selections: dict[str, Selection]
    audits: dict[str, Audit]
    refits: dict[str, Refit]
    checked: Verification
    errors: pd.DataFrame
    ranked: Comparison
    places: dict[str, Gaps]
    figures: dict[str, list[str]]  # their names, by paper or evaluation audited


def _compute(add: Sources, seed: int, gallery: Gallery) -> _Results:
    """Computes every result. The published figures come first, so that the gallery has work during the audits."""
    whole = select("current", add, brines=True)
    selections = {"current": whole} | {name: whole.in_water().under(name) for name in _PAPERS_WEIGHTS}
    figures, audits, refits = {}, {}, {}
    log.info("Computing the papers' figures")
    for name, paper in progress(catalogue.PAPERS.items(), "Computing figures"):
        figures[name] = gallery.add(dict(catalogue.charts(name, selections[paper.evaluation])), with_pdf=True)
    for name in progress((*_PAPERS_WEIGHTS, "current"), "Auditing"):
        selection = selections[name]
        audits[name] = Audit(Examination(usual_request(selection.evaluation.model or "consensus", selection)))
        views = {f"audit-{name}-{view}": chart for view, chart in audits[name]._charts().items()}
        figures[f"audit-{name}"] = gallery.add(views)
    for name, (model, form, evaluation) in progress(_REFITS.items(), "Refitting"):
        request = replace(usual_request(model, selections[evaluation], form), seed=seed)
        refits[name] = answer(request, audit=audits[evaluation].studies)
        gallery.add({f"refit-{name}": refits[name]._chart()})
    for name, paper in catalogue.PAPERS.items():
        ours = [refits[paper.model]._parameter_set]
        charts = catalogue.charts(name, selections[paper.evaluation], ours, paper.deviation_plots)
        figures[name] += gallery.add({f"{figure}-refitted": chart for figure, chart in charts})
    places = {
        "gaps": Gaps(refitting.fit(usual_request("consensus", whole.in_water()))),
        "gaps-brines": Gaps(refits["consensus"]._fit),
    }
    gallery.add({name: gaps._chart() for name, gaps in places.items()})
    checked, errors = verify(), ranking.errors(selections["current"])
    return _Results(
        selections, audits, refits, checked, errors, Comparison(errors, selections["current"]), places, figures
    )


def _findings(results: _Results) -> dict[str, Finding | None]:
    """Gives the findings in the page's order, by the name of each one's figure. None means nothing to say."""
    current = results.audits["current"]._examination
    by_name = {
        "new-data": findings.new_data(current),
        "models": findings.best_model(results.ranked.ranking, results.errors),
        "brines": findings.brines(results.ranked.ranking),
        "laboratories": findings.laboratories(current),
        "camps": findings.camps(current),
        "decisions": findings.decisions(results.audits[name]._examination for name in _PAPERS_WEIGHTS),
        "refits": findings.refits(refit._summary for refit in results.refits.values()),
        "next-study": findings.next_study(results.places["gaps"].gaps),
    }
    return {f"finding-{name}": finding for name, finding in by_name.items()}


def _chapters(results: _Results) -> list[Chapter]:
    ranked: list[Block] = [
        Fold(section.heading, [section._replace(heading="")]) if " by " in section.heading else section
        for section in results.ranked._sections()
    ]
    audits = [
        Fold(name, [*audit._sections(), *results.figures[f"audit-{name}"]]) for name, audit in results.audits.items()
    ]
    refits = [Fold(name, [f"refit-{name}", *refit._sections()]) for name, refit in results.refits.items()]
    places: list[Block] = []
    for name, gaps in results.places.items():
        places += [name, *gaps._sections()]
    summary, *claims = results.checked._sections()
    differing = results.checked.claims.query("status == 'differs'")[["paper", "printed", "computed", "claim"]]
    figures = [Fold(name, results.figures[name]) for name in catalogue.PAPERS]
    fitted = {name: refit._parameter_set for name, refit in results.refits.items()}
    return [
        Chapter("ranking", "Ranking", ranked),
        Chapter("audits", "Audits", audits),
        Chapter("parameters", "Refits", refits),
        Chapter("gaps", "Where to measure", places),
        Chapter(
            "claims",
            "Printed numbers",
            [summary, Section("Those that differ", table=differing), Fold("All, with notes", claims)],
        ),
        Chapter("figures", "The papers' figures", figures),
        Chapter("provenance", "Provenance", pages.provenance(results.selections, {**fitted})),
    ]


def _audit_page(audit: Audit) -> pages.AuditPage:
    weighed = audit.studies.dropna(subset="weight")["study"].unique()
    return pages.AuditPage(
        audit.studies, audit.points, {study: of_study(audit._examination, study) for study in weighed}
    )


def _readme(refits: dict[str, Refit]) -> str:
    return pages.readme({name: refits[name]._sections() for name in _IN_README}, _DEVIATION_PLOTS)


def _figure_files(drawn: dict[str, Drawn]) -> dict[str, bytes]:
    contents = {f"figures/{name}": content for figure in drawn.values() for name, content in figure.files.items()}
    for name in _DEVIATION_PLOTS:
        contents[f"{name}-published.png"] = compact(contents[f"figures/{name}.png"])
        contents[f"{name}-refitted.png"] = compact(contents[f"figures/{name}-refitted.png"])
    return contents


def _contents(results: _Results, opening: dict[str, Finding], gallery: Gallery) -> dict[str, str | bytes]:
    """Gives every file of the report by its name. index.html is the last."""
    log.info("Writing the report")
    gallery.add({name: finding.chart for name, finding in opening.items()})
    whole, fitted = results.selections["current"], {name: r._parameter_set for name, r in results.refits.items()}
    explored = explorer.data(whole, explorer.parameter_sets(fitted.values()))
    audits, chapters = {name: _audit_page(audit) for name, audit in results.audits.items()}, _chapters(results)
    drawn = gallery.finish()
    return {
        **_figure_files(drawn),
        **{f"parameters/{name}.toml": parameters.to_toml() for name, parameters in fitted.items()},
        "README.md": _readme(results.refits),
        "index.html": pages.index(
            findings=opening,
            explorer=explored,
            audits=audits,
            citations=explorer.citations(whole),
            chapters=chapters,
            pictures={name: figure.picture for name, figure in drawn.items()},
        ),
    }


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
    with Gallery() as gallery:
        results = _compute(add, seed, gallery)
        possible = _findings(results)
        opening = {name: finding for name, finding in possible.items() if finding}
        contents = _contents(results, opening, gallery)
    companions = [f"figures/{name}.{kind}" for name in possible for kind in ("png", "csv")]
    return Report(writing.save(folder, "run", contents, companions, tracked=_SUMMARY)[-1], list(opening.values()))
