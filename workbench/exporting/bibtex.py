"""Citations as BibTeX."""

import re

from workbench.data.studies import Study

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"} | {
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
}


def _latex(text: str) -> str:
    return re.sub(r"[\\{}~^&%$#_]", lambda found: _LATEX.get(found[0], "\\" + found[0]), " ".join(text.split()))


def bibtex(name: str, study: Study) -> str:
    """From the full reference if we have one, or else from a citation of the usual shape, or else as a note."""
    parts = re.fullmatch(r"(.+), ([^,]+?) (\d+) \((\d{4})\) ([\d, -]+)", study.citation)
    if full := study.reference:
        fields = {"author": full.authors, "title": full.title, "journal": full.journal, "volume": full.volume}
        fields |= {"year": str(full.year), "pages": full.pages.replace("-", "--")}
    elif parts:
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
    if study.doi:
        lines.append(f"  doi = {{{re.sub('[{}]', '', study.doi)}}},")
    key = re.sub(r"[^\w-]", "-", name)
    return "\n".join([f"@{'article' if 'journal' in fields else 'misc'}{{{key},", *lines, "}\n"])
