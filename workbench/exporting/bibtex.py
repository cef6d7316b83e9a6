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
