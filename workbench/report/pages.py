"""The report's two pages."""

import base64
import hashlib
import platform
from collections.abc import Mapping, Sequence
from importlib import metadata, resources
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd

from workbench import __version__
from workbench.data import studies
from workbench.data.citing import short
from workbench.data.parameters import ParameterSet
from workbench.data.selection import Selection, fingerprint
from workbench.messages import printable
from workbench.physics.ions import PURE
from workbench.plotting.brines import formula
from workbench.reading.files import read_bytes
from workbench.report import naming
from workbench.report.findings import Finding
from workbench.report.gallery import Picture
from workbench.report.sections import Alignment, Section, as_html, as_markdown, cell

SIGNATURE = "<!-- Written by co2-workbench run. Edits will be lost. -->"
_LIBRARIES = ("CoolProp", "lmfit", "matplotlib", "numpy", "pandas", "plotly", "scipy")
_SOURCES = (
    "The measurements came through GasBrineBench (J. Moortgat, CC BY 4.0, doi:10.5281/zenodo.22834145), the IUPAC-NIST "
    "Solubility Database, Appendix A of Spycher, Pruess & Ennis-King, and the repositories CPA_and_eCPA_flash, "
    "SW_Framework_Refresh, Amine-Thermodynamics, open-DARTS, neqsimParameterFittingProject, CO2REAKT and DWSIM."
)
_BY_CLASS = Alignment("", ' class="number"')


class Fold(NamedTuple):
    """Blocks that stay closed until the reader opens them."""

    title: str
    blocks: Sequence["Block"]


Block = Section | Fold | str  # text names a figure


class Chapter(NamedTuple):
    anchor: str
    title: str
    blocks: Sequence[Block]


class AuditPage(NamedTuple):
    studies: pd.DataFrame
    points: pd.DataFrame
    details: dict[str, list[Section]]  # of the studies that the evaluation weighs


def readme(refits: dict[str, list[Section]], figures: list[str]) -> str:
    """Gives the Markdown page of the refits, with each deviation plot for published and for refitted parameters."""
    blocks = [
        f"{SIGNATURE}\n# Refits and deviation plots",
        "`co2-workbench run` writes this page, and the full report `index.html` beside it.",
    ]
    for name, sections in refits.items():
        blocks += [
            f"## {name}",
            as_markdown(section for section in sections if section.heading != "Correlations"),
        ]
    blocks.append("## Deviation plots")
    for figure in figures:
        both = " | ".join(f"![{figure}, {kind} parameters]({figure}-{kind}.png)" for kind in ("published", "refitted"))
        blocks.append(f"### {figure}\n\n| Published parameters | Refitted parameters |\n|---|---|\n| {both} |")
    return "\n\n".join(blocks) + "\n"


def provenance(selections: dict[str, Selection], fitted: dict[str, ParameterSet]) -> list[Section]:
    """Lists what the report was made from: versions, checksums of the data and of each fit's points, and sources."""
    versions = {"co2-workbench": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in _LIBRARIES}
    bundled = hashlib.sha256(b"".join(map(read_bytes, sorted(studies.BUNDLED.glob("*.csv"))))).hexdigest()
    data = [("bundled studies", "", bundled)]
    data += [
        (f"points and weights of {name}", ", ".join(s.added), fingerprint(s.points)) for name, s in selections.items()
    ]
    fits = [
        (
            name,
            parameters.fit.evaluation,
            parameters.fit.data_sha256,
        )
        for name, parameters in fitted.items()
        if parameters.fit
    ]
    return [
        Section("Versions", ", ".join(f"{name} {version}" for name, version in versions.items())),
        Section("Data", table=pd.DataFrame(data, columns=["what", "added", "SHA-256"])),
        Section(
            "Fits",
            table=pd.DataFrame(fits, columns=["refit", "evaluation", "SHA-256 of its points"]),
        ),
        Section("Sources", _SOURCES),
    ]


def _sketch(points: pd.DataFrame) -> dict[str, Any] | None:
    """Gives coordinates, from 0 to 1, for a small plot of a study's deviations against pressure."""
    points = points[points["judged"]]
    if points.empty:
        return None
    points = points.iloc[:: len(points) // 500 + 1]
    limit = max(5.0, 5 * np.ceil(points["deviation_percent"].abs().max() / 5))
    P = np.log(points["P_MPa"].to_numpy())
    across = (P - P.min()) / np.ptp(P) if np.ptp(P) > 1e-6 else np.full(P.size, 0.5)
    dots = zip(across, 0.5 - points["deviation_percent"] / (2 * limit), points["quantity"] == "x_CO2", strict=True)
    return {"dots": list(dots), "reach": limit, "low": points["P_MPa"].min(), "high": points["P_MPa"].max()}


def _study_rows(audits: dict[str, AuditPage]) -> list[dict[str, Any]]:
    """Gives a row for each study, quantity and salt: its measures under `current`, and each evaluation's verdict."""
    rows: dict[tuple[str, str, str], dict[str, Any]] = {}
    for name in sorted(audits, key=lambda name: name != "current"):
        for row in audits[name].studies.to_dict("records"):
            salt = "" if row.get("salt", PURE) == PURE else formula(row["salt"])
            entry = rows.setdefault((row["study"], row["quantity"], salt), row | {"salt": salt, "verdicts": {}})
            if not np.isnan(row["weight"]):
                entry["verdicts"][name] = (row["weight"], row["verdict"])
    return [rows[key] for key in sorted(rows)]


def _study_details(audits: dict[str, AuditPage], held: list[str], citations: Mapping[str, str]) -> dict[str, Any]:
    points = dict(list(audits["current"].points.groupby("study")))
    return {
        study: {
            "number": number,
            "citation": citations.get(study, ""),
            "sketch": _sketch(points[study]) if study in points else None,
            "sections": [section for audit in audits.values() for section in audit.details.get(study, [])],
        }
        for number, study in enumerate(dict.fromkeys(held))
    }


def _plotly() -> str:
    script = (resources.files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    # Either would end or derail the element. They can stand only in a string or a pattern, where \x3C is the same.
    return script.replace("</script", r"\x3C/script").replace("<!--", r"\x3C!--")


def index(
    *,
    findings: Mapping[str, Finding],
    explorer: Mapping[str, Any],
    audits: dict[str, AuditPage],
    citations: Mapping[str, str],
    chapters: Sequence[Chapter],
    pictures: Mapping[str, Picture],
) -> str:
    """Gives the report as one HTML page: the findings, the explorer, the studies, and then the chapters.

    `findings` are keyed by the name of their figure.
    """
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.tests["fold"] = lambda block: isinstance(block, Fold)
    environment.filters |= {
        "sections": lambda sections: as_html(sections, _BY_CLASS),
        "cell": cell,
        "printable": printable,
        "short": lambda study: cell(short(study)),
        "plain": naming.quantity,
        "prose": lambda text: printable(text).replace(" %", "\N{NO-BREAK SPACE}%").replace(" °", "\N{NO-BREAK SPACE}°"),
        "base64": lambda content: base64.b64encode(content).decode(),
    }
    rows = _study_rows(audits)
    return environment.get_template("index.html").render(
        signature=SIGNATURE,
        findings=findings,
        explorer=explorer,
        evaluations=list(audits),
        rows=rows,
        details=_study_details(audits, [row["study"] for row in rows], citations),
        chapters=chapters,
        pictures=pictures,
        plotly=_plotly(),
    )
