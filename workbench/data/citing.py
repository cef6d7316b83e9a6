"""Citations: a study's name as a reader would cite it ("Wiebe & Gaddy 1939"), and the models' own papers."""

import re
import string
from collections import defaultdict
from collections.abc import Mapping
from functools import cache

from workbench.data import files, published, studies
from workbench.data.studies import Reference, Study

OTHERS = "others"  # BibTeX's word for "et al."
INITIALS = re.compile(r"(?:\w\.[- ]?)+ ")


class Paper(Reference):
    """A paper that a model rests on."""

    used_for: str
    doi: str = ""


class _Papers(files.Stored):
    paper: dict[str, Paper]


def papers() -> dict[str, Paper]:
    """Loads the references of the papers that the models rest on."""
    return files.load_toml(published.FOLDER / "references.toml", _Papers).paper


def short(study_id: str) -> str:
    """Gives the name by which a reader would cite a bundled study. A user's own study keeps its id."""
    return _bundled().get(study_id, study_id)


@cache
def _bundled() -> dict[str, str]:
    return names({path.stem: studies.describe(path) for path in studies.BUNDLED.glob("*.toml")})


def names(described: Mapping[str, Study]) -> dict[str, str]:
    """Gives each id a name of its own. Studies with the same authors and year are lettered in the order of ids."""
    sharing = defaultdict(list)
    for study_id, study in sorted(described.items()):
        sharing[_name(study) or study_id].append(study_id)
    return {
        study_id: name if len(ids) == 1 else name + string.ascii_lowercase[place]
        for name, ids in sharing.items()
        for place, study_id in enumerate(ids)
    }


def _name(study: Study) -> str:
    if full := study.reference:
        return _joined([author.split(",")[0] for author in full.authors.split(" and ")], str(full.year))
    return shorten(study.citation)


def shorten(citation: str) -> str:
    """Turns "R. Wiebe, V. L. Gaddy, J. Am. Chem. Soc. 61 (1939) 315-318" into "Wiebe & Gaddy 1939".

    The result is empty if the citation names no author.
    """
    if label := re.match(r'"(\D+?) ?(\d{4})"', citation):  # all that a compilation says of its source
        return _joined([label[1]], label[2])
    year = re.search(r"\((\d{4})\)", citation)
    return _joined([INITIALS.sub("", author) for author in authors(citation)], year[1] if year else "")


def authors(citation: str) -> list[str]:
    """Lists the authors as written. They end at a thesis, or at the first part with a number, which is the journal."""
    parts = citation.split(", ")
    end = next((place for place, part in enumerate(parts) if re.search(r"\d|\bthesis\b", part)), 0)
    listed = ", ".join(parts[:end]).replace(" et al.", f", {OTHERS}")
    return re.split(", | & | and ", listed) if listed else []


def _joined(surnames: list[str], year: str) -> str:
    if not surnames:
        return ""
    who = f"{surnames[0]} et al." if len(surnames) > 2 or OTHERS in surnames else " & ".join(surnames)
    return f"{who} {year}".strip()
