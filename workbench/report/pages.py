"""The report's two pages."""

import base64
import hashlib
import io
import platform
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pandas as pd
from PIL import Image

from workbench import __version__
from workbench.data import studies
from workbench.data.parameters import ParameterSet
from workbench.data.selection import Selection, fingerprint
from workbench.reading.files import read_bytes
from workbench.report.sections import Section, as_html, as_markdown, cell

SIGNATURE = "<!-- Written by co2-workbench run. Edits will be lost. -->"
_LIBRARIES = ("CoolProp", "lmfit", "matplotlib", "numpy", "pandas", "scipy")


class AuditPage(NamedTuple):
    studies: pd.DataFrame
    points: pd.DataFrame
    details: dict[str, list[Section]]
    overview: list[Section]


def compact(png: bytes) -> bytes:
    """The picture in 256 colours and a third of the bytes, so that the page can be mailed."""
    output = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(output, "PNG")
    return output.getvalue()


def readme(refits: dict[str, list[Section]], figures: list[str]) -> str:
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
            found.fit.evaluation,
            found.fit.data_sha256,
        )
        for name, found in fitted.items()
        if found.fit
    ]
    return [
        Section("Versions", ", ".join(f"{name} {version}" for name, version in versions.items())),
        Section("Data", table=pd.DataFrame(data, columns=["what", "added", "SHA-256"])),
        Section(
            "Fits",
            table=pd.DataFrame(fits, columns=["refit", "evaluation", "SHA-256 of its points"]),
        ),
    ]


def _sketch(points: pd.DataFrame) -> dict[str, Any] | None:
    """Coordinates, from 0 to 1, for a small plot of a study's deviations against pressure."""
    points = points[points["judged"]]
    if points.empty:
        return None
    points = points.iloc[:: len(points) // 500 + 1]
    reach = max(5.0, 5 * np.ceil(points["deviation_percent"].abs().max() / 5))
    P = np.log(points["P_MPa"].to_numpy())
    across = (P - P.min()) / np.ptp(P) if np.ptp(P) > 1e-6 else np.full(P.size, 0.5)
    dots = zip(across, 0.5 - points["deviation_percent"] / (2 * reach), points["quantity"] == "x_CO2", strict=True)
    return {"dots": list(dots), "reach": reach, "low": points["P_MPa"].min(), "high": points["P_MPa"].max()}


def _study_rows(audits: dict[str, AuditPage]) -> list[dict[str, Any]]:
    """One row for each study and quantity: its measures under `current`, and every evaluation's verdict."""
    rows: dict[tuple[str, str], dict[str, Any]] = {}
    for name in sorted(audits, key=lambda name: name != "current"):
        for row in audits[name].studies.to_dict("records"):
            entry = rows.setdefault((row["study"], row["quantity"]), row | {"verdicts": {}})
            if not np.isnan(row["weight"]):
                entry["verdicts"][name] = (row["weight"], row["verdict"])
    return [rows[key] for key in sorted(rows)]


def index(audits: dict[str, AuditPage], **parts: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "sections": as_html,
        "cell": cell,
        "base64": lambda png: base64.b64encode(png).decode(),
    }
    rows, stored, points = _study_rows(audits), studies.paths(), audits["current"].points
    details = {
        study: {
            "number": number,
            "citation": studies.describe(stored[study]).citation if study in stored else "Added by the user.",
            "sketch": _sketch(points[points["study"] == study]),
            "sections": [
                section
                for name, audit in audits.items()
                if any(name in row["verdicts"] for row in rows if row["study"] == study)
                for section in audit.details.get(study, [])
            ],
        }
        for number, study in enumerate(dict.fromkeys(row["study"] for row in rows))
    }
    template = environment.get_template("index.html")
    return template.render(signature=SIGNATURE, audits=audits, rows=rows, details=details, **parts)
