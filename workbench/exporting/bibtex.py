"""Citations as BibTeX."""

import re
from collections.abc import Mapping

from workbench.data import citing
from workbench.data.studies import Reference, Study
from workbench.exporting.latex import escape

Fields = dict[str, str]  # in LaTeX

_ARTICLE = re.compile(
    r".+, (?P<journal>[^,]+?)(?: (?P<volume>\d+))? \((?P<year>\d{4})\) (?P<pages>\d[\d, -]*)",
)
_THESIS = re.compile(r"PhD thesis, (.+)")
_FORMULAS = re.compile(r"\b(?:CO2|[HD]2O|CH4|H2S|O2|CaCl2|MgCl2|Na2SO4|K2CO3)\b")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def bibliography(studies: Mapping[str, Study]) -> str:
    """Writes an entry for each study, under its id, and for each paper behind the models."""
    entries = [(name, _of_study(study)) for name, study in studies.items()]
    entries += [(name, _of_reference(paper) | _doi(paper.doi)) for name, paper in citing.papers().items()]
    written: dict[str, str] = {}
    for name, fields in entries:
        key = _key(name)
        while key.lower() in written:  # BibTeX ignores the case of a key
            key += "-"
        written[key.lower()] = _entry(key, fields)
    return "\n".join(written.values())


def bibtex(name: str, study: Study) -> str:
    """Writes the entry of one study, with its name as the key."""
    return _entry(_key(name), _of_study(study))


def _key(name: str) -> str:
    return re.sub(r"[^\w-]", "-", name, flags=re.ASCII)


def _entry(key: str, fields: Fields) -> str:
    kind = "phdthesis" if "school" in fields else "article" if "journal" in fields else "misc"
    sorted_by = {} if fields.get("author") else {"key": escape(key)}
    lines = [f"  {field} = {{{value}}}," for field, value in (fields | sorted_by).items() if value]
    return "\n".join([f"@{kind}{{{key},", *lines, "}\n"])


def _of_study(study: Study) -> Fields:
    fields = _of_reference(study.reference) if study.reference else _of_citation(study.citation)
    # Not a `note`, which would be printed in the reader's own list of references.
    via = {"annote": escape(f"Values by way of {' and '.join(study.via)}")} if study.via else {}
    return fields | _doi(study.doi) | via


def _of_reference(reference: Reference) -> Fields:
    title = escape(_FORMULAS.sub(lambda formula: formula[0].translate(_LOWERED), reference.title))
    thesis = _THESIS.fullmatch(reference.journal)
    return {
        "author": _authors(reference.authors.split(" and ")),
        "title": f"{{{title}}}" if title else "",  # braces keep a style from writing "co2"
        **({"school": escape(thesis[1])} if thesis else {"journal": escape(reference.journal)}),
        "volume": escape(reference.volume),
        "year": str(reference.year),
        "pages": _pages(reference.pages),
    }


def _of_citation(citation: str) -> Fields:
    """Reads a citation as an article if it has the usual shape. Otherwise it keeps the text, less any clear authors."""
    names = citing.authors(citation)
    author = _authors([_surname_first(name) for name in names])
    if names and (article := _ARTICLE.fullmatch(citation)):
        source = {field: escape(article[field] or "") for field in ("journal", "volume", "year")}
        return {"author": author, **source, "pages": _pages(article["pages"])}
    listed = ", ".join(names) + ", "
    if citation.startswith(listed) and all(map(citing.INITIALS.match, names)):
        rest = citation.removeprefix(listed)
        year = re.search(r" \((\d{4})\)", rest)
        undated = rest.replace(year[0], "", 1) if year else rest
        return {"author": author, "howpublished": escape(undated), "year": year[1] if year else ""}
    return {"howpublished": escape(citation)}


def _surname_first(name: str) -> str:
    initials = citing.INITIALS.match(name)
    return f"{name[initials.end() :]}, {initials[0].strip()}" if initials else name


def _authors(names: list[str]) -> str:
    """Joins the names, with braces to keep BibTeX from taking "Lara Cruz" for Lara, or a list for one name."""
    return " and ".join(
        escape(name) if name.count(",") == 1 or name.isalpha() else f"{{{escape(name)}}}" for name in names if name
    )


def _pages(pages: str) -> str:
    return escape(re.sub(r"(?<=\d)-+(?=\d)", "–", pages))


def _doi(doi: str) -> Fields:
    return {"doi": re.sub(r"[{}\\\s]", "", doi)}
