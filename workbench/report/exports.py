"""Results in the formats of other programs."""

import io
import json
import re

import numpy as np
import pandas as pd

from workbench import __version__, prediction
from workbench.data.parameters import ParameterSet
from workbench.data.studies import Study
from workbench.models.henry import analytic_terms
from workbench.physics.constants import ATMOSPHERE_MPA, WATER_MOL_KG

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"} | {
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
}


def parameters_json(found: ParameterSet) -> str:
    return json.dumps(found.model_dump(), indent=2) + "\n"


def workbook(table: pd.DataFrame, found: ParameterSet) -> bytes:
    about = pd.DataFrame({"model": [found.model], "source": found.source, "workbench": __version__})
    output = io.BytesIO()
    with pd.ExcelWriter(output, engine="openpyxl") as writer:
        table.to_excel(writer, sheet_name="solubility", index=False, freeze_panes=(1, 0))
        about.replace(r"[\x00-\x1f]", " ", regex=True).to_excel(writer, sheet_name="about", index=False)
        for cell in writer.sheets["about"][2]:
            cell.data_type = "s"  # text, even if it starts with "="
    return output.getvalue()


def _latex(text: str) -> str:
    return re.sub(r"[\\{}~^&%$#_]", lambda found: _LATEX.get(found[0], "\\" + found[0]), " ".join(text.split()))


def bibtex(name: str, study: Study) -> str:
    """An article where the citation has the usual shape, and otherwise the citation as a note. We hold no titles."""
    parts = re.fullmatch(r"(.+), ([^,]+?) (\d+) \((\d{4})\) ([\d, -]+)", study.citation)
    if parts:
        authors = parts[1].replace(", ", " and ").replace(" et al.", " and others")
        pages = parts[5].replace("-", "--")
        fields = {
            "author": authors,
            "journal": parts[2],
            "volume": parts[3],
            "year": parts[4],
            "pages": pages,
        }
    else:
        fields = {"howpublished": study.citation}
    fields["note"] = f"Values by way of {' and '.join(study.via)}" if study.via else ""
    lines = [f"  {key} = {{{_latex(value)}}}," for key, value in fields.items() if value]
    lines += [f"  doi = {{{re.sub('[{}]', '', study.doi)}}},"] * bool(study.doi)
    key = re.sub(r"[^\w-]", "-", name)
    return "\n".join([f"@{'article' if parts else 'misc'}{{{key},", *lines, "}\n"])


def phreeqc_block(found: ParameterSet) -> str:
    """The model's Henry constant at 1 atm, as the phase CO2(g) of phreeqc.dat."""
    low, high = max(found.range.T_K[0], 273.15), min(found.range.T_K[1], 373.15)
    T = np.linspace(low, high, 41) if high - low > 1 else np.linspace(*found.range.T_K, 41)
    constant = prediction.equations(found.model).henry_constant(T, np.full(T.size, ATMOSPHERE_MPA), found.values)
    lg_K, terms = np.log10(WATER_MOL_KG * ATMOSPHERE_MPA / constant), analytic_terms(T)[:5].T
    size = terms.max(axis=0)
    coefficients = np.linalg.lstsq(terms / size, lg_K, rcond=1e-10)[0] / size
    error = np.abs(terms @ coefficients - lg_K).max()
    source = re.sub(r"[^\w .,&()-]", " ", found.source)  # ";" or a line break would end the comment
    return f"""\
# {found.model}: {source}
# Henry's constant from {T[0]:g} to {T[-1]:g} K, within {error:.1e} in lg K. For use with phreeqc.dat.
# PHREEQC keeps its own pressure dependence and activity model, so it departs from the workbench at high pressure.
PHASES
CO2(g)
    CO2 = CO2
    -analytic {" ".join(f"{c:.12g}" for c in coefficients)} 0
    # Without these three lines the gas would be ideal.
    -T_c 304.2
    -P_c 72.86
    -Omega 0.225
"""
