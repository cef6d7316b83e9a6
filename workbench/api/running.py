"""Everything at once, written as a report."""

from pathlib import Path

from workbench.api.auditing import Audit
from workbench.api.comparing import Comparison
from workbench.api.papers import Verification, chart_files, verify
from workbench.api.refitting import Refit, refit_selection
from workbench.api.result import Result
from workbench.auditing import ranking
from workbench.data import files
from workbench.data.selection import Selection, Sources, select
from workbench.messages import InputError, log, some
from workbench.plotting import catalogue
from workbench.plotting.drawing import draw, render
from workbench.report import pages
from workbench.report.sections import Section

# name: (model, form, evaluation)
_REFITS = {
    "diamond-akinfiev": ("diamond-akinfiev", None, "diamond2003"),
    "spycher-pruess": ("spycher-pruess", None, "spycher2002"),
    "crovetto": ("crovetto", "P3", "crovetto1991"),
    "crovetto-t13": ("crovetto", "T*(1/3)", "crovetto1991"),
    "consensus": ("consensus", None, "current"),
}
_RESAMPLES = 200


class Report(Result):
    """`path` is index.html, and `findings` are the sentences that it opens with."""

    def __init__(self, path: Path, findings: list[Section]) -> None:
        self.path, self._findings = path, findings
        self.findings = [line.removeprefix("- ") for section in findings for line in section.text.splitlines()]

    def _sections(self) -> list[Section]:
        return [*self._findings, Section(f"The report is {self.path}")]


def _moved(refit: Refit) -> str:
    statistics = refit.statistics[
        refit.statistics.index.str.endswith("percent") & ~refit.statistics.index.str.contains("above")
    ]
    errors = ", ".join(
        f"{name.removesuffix('_percent').replace('_', ' ')} {row.fitted:.2f} % (published {row.published:.2f} %)"
        for name, row in statistics.iterrows()
    )
    shifts = " and ".join(
        f"{name} by at most {abs(shift):.1f} %" for name, shift in refit.shift["largest_percent"].items()
    )
    return f"on {refit.counts['used']} points, {errors}. The refit moves {shifts}."


def _findings(
    refits: dict[str, Refit], audits: dict[str, Audit], checked: Verification, ranked: Comparison
) -> list[Section]:
    decisions = []
    for name, audit in audits.items():
        weighed = audit.studies[audit.studies["weight"].notna()]
        counts, contested = weighed["verdict"].value_counts(), weighed[weighed["verdict"] == "contested"]
        line = f"- {name}: {counts.get('supported', 0)} supported, {counts.get('untestable', 0)} untestable, {len(contested)} contested."
        for label, chosen in (
            ("Rejected, though sound", contested["weight"] == 0),
            ("Accepted, though faulty", contested["weight"] > 0),
        ):
            if chosen.any():
                line += f" {label}: {some(contested.loc[chosen, 'study'].unique(), 30)}."
        decisions.append(line)
    decisions.append(f"- {audits['diamond2003']._cold_answer}")
    differing = checked.claims[checked.claims["status"] == "differs"]
    numbers = [
        f"- {r.paper}: {r.claim}. Printed {r.printed:.4g}, computed {r.computed:.4g}." for r in differing.itertuples()
    ]
    best = [
        f"- {quantity}: " + "; ".join(f"{r.model} {r.mae_percent:.2f} %" for r in own[:3].itertuples()) + "."
        for quantity, own in ranked.ranking.groupby("quantity")
    ]
    new = [
        f"- {r.study}, {r.quantity}: {r.reason}"
        for r in audits["current"].studies.itertuples()
        if r.study in audits["current"]._selection.added
    ]
    return [
        *([Section("The new data", "\n".join(new))] if new else []),
        Section("What was refitted", "\n".join(f"- {name}: {_moved(refit)}" for name, refit in refits.items())),
        Section("Which decisions are contested", "\n".join(decisions)),
        Section("Which printed numbers differ", "\n".join([f"{checked._summary()}.", *numbers])),
        Section("Which models fit best (mean absolute error)", "\n".join(best)),
    ]


def _draw_papers(selections: dict[str, Selection], refits: dict[str, Refit]) -> dict[str, str | bytes]:
    contents: dict[str, str | bytes] = {}
    for paper, found in catalogue.PAPERS.items():
        log.info("Drawing the figures of %s", paper)
        selection, refitted = selections[found.evaluation], [refits[found.model]._parameter_set]
        for name, chart in catalogue.charts(paper, selection):
            contents |= chart_files(f"figures/{name}", chart)
        for name, chart in catalogue.charts(paper, selection, refitted, found.deviation_plots):
            contents[f"{name}-published.png"] = contents[f"figures/{name}.png"]
            contents[f"{name}-refitted.png"] = render(draw(chart), "png")
    return contents


def run(*, out: files.PathLike = "reports", add: Sources = (), seed: int = 0) -> Report:
    """Refits, audits, verifies, ranks and draws everything.

    Writes index.html (self-contained), README.md with the deviation plots, figures/ and parameters/.
    Nothing is written until all of it is computed, so a failed run leaves the previous report whole.
    """
    folder = Path(out)
    for name in ("README.md", "index.html"):
        if (folder / name).exists() and pages.SIGNATURE.encode() not in files.read_bytes(folder / name)[:300]:
            raise InputError(f"{folder / name} was not written by the workbench. Choose another --out")
    if any(parent.is_file() for parent in (folder, *folder.parents)):
        raise InputError(f"{folder} cannot be a folder, because a file is in the way")
    selections = {"current": select("current", add)}
    selections |= {name: selections["current"].under(name) for name in ("diamond2003", "spycher2002", "crovetto1991")}
    audits = {name: Audit(selections[name]) for name in sorted(selections, key=lambda name: name == "current")}
    refits = {
        name: refit_selection(model, selections[own], form, resamples=_RESAMPLES, seed=seed, audit=audits[own].studies)
        for name, (model, form, own) in _REFITS.items()
    }
    checked, ranked = verify(), Comparison(ranking.errors(selections["current"]), "current")
    findings, contents = _findings(refits, audits, checked, ranked), _draw_papers(selections, refits)
    contents |= {f"parameters/{name}.toml": refit._parameter_set.to_toml() for name, refit in refits.items()}

    log.info("Writing the report")
    pictures = {
        name: content for name, content in contents.items() if isinstance(content, bytes) and name.endswith(".png")
    }
    shown = {name: refits[name]._sections() for name in ("diamond-akinfiev", "spycher-pruess")}
    contents["README.md"] = pages.readme(shown, [name for name in pictures if "/" not in name])
    contents["index.html"] = pages.index(
        findings=findings,
        refits={name: pages.Illustrated(r._sections(), [render(r.plot(), "png")]) for name, r in refits.items()},
        audits={
            name: pages.AuditPage(
                audit.studies,
                audit.points,
                {study: audit._study_sections(study) for study in audit.studies["study"].unique()},
                pages.Illustrated(
                    audit._sections(), [render(draw(chart), "png") for chart in audit._charts().values()]
                ),
            )
            for name, audit in audits.items()
        },
        ranking=ranked._sections(),
        claims=checked._sections(),
        pictures={Path(name).stem: png for name, png in pictures.items() if not name.endswith("-published.png")},
        provenance=pages.provenance(selections, {name: r._parameter_set for name, r in refits.items()}),
    )
    for name, content in contents.items():
        files.write_atomically(folder / name, content)
    return Report(folder / "index.html", findings)
