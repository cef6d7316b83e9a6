"""references.bib, as pybtex reads it."""

import codecs
import re

import latexcodec  # noqa: F401 (registers the codec; pybtex depends on it)
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pybtex.database import parse_string

from workbench.data import citing, studies
from workbench.data.studies import Study
from workbench.exporting.bibtex import bibliography


def parsed(described):
    return parse_string(bibliography(described), "bibtex").entries


def plain(latex):
    return re.sub("[{}]", "", codecs.decode(latex, "ulatex"))


def surnames(entry):
    return [plain(" ".join(one.prelast_names + one.last_names)) for one in entry.persons["author"]]


@pytest.fixture(scope="module")
def bundled():
    return {path.stem: studies.describe(path) for path in studies.BUNDLED.glob("*.toml")}


@pytest.fixture(scope="module")
def entries(bundled):
    return parsed(bundled)


def test_every_study_and_model_has_an_entry_in_ascii(bundled, entries):
    assert set(entries) == set(bundled) | set(citing.papers())
    assert bibliography(bundled).isascii()
    for paper in ("diamond2003", "spycher2003", "crovetto1991", "duan2003", "spycher2005", "spycher2010"):
        assert {"title", "journal", "volume", "year", "pages"} <= set(entries[paper].fields)


def test_the_parser_finds_the_first_author_and_the_year_of_each_short_name(bundled, entries):
    for study in bundled:
        if "author" in entries[study].persons:
            assert citing.short(study).startswith(surnames(entries[study])[0])
            assert entries[study].fields.get("year", "") in citing.short(study)
        else:
            assert "No citation is known" in bundled[study].citation


def test_titles_and_all_authors_come_back(entries):
    assert surnames(entries["jooss2026"]) == ["Jooss", "Austegard", "Stang", "Røe", "Strøm", "Aasen"]
    assert surnames(entries["khanikof1867"]) == ["de Khanikof", "Louguinine"]
    assert plain(entries["muller1988"].fields["title"]).startswith("Das Dampf-Flüssigkeitsgleichgewicht des ternären")
    assert entries["duan2003"].fields["title"].startswith("{An improved model calculating CO$_2$ solubility")
    assert entries["wiebe1939"].fields["pages"] == "315--318"
    assert (entries["adeniyi2020"].type, entries["adeniyi2020"].fields["school"]) == (
        "phdthesis",
        "University of Calgary",
    )


def test_ids_that_would_share_a_key_do_not():
    own = {name: Study(format=1, citation=f"Notebook {name}") for name in ("my lab", "my-lab", "My-Lab", "duan2003")}
    found = parsed(own)
    assert len(found) == len(own) + len(citing.papers())
    assert found["duan2003"].fields["howpublished"] == "Notebook duan2003"


@given(st.lists(st.sampled_from([*'\\{}@%,"#=\n', ", ", " and ", "A. Smith", r"\input x", " 1 (2020) 3"])).map("".join))
def test_any_text_of_a_user_stays_in_its_entry(text):
    full = {"authors": text, "year": 2020, "title": text, "journal": text, "pages": text}
    own = {"a": Study(format=1, citation=text, doi=text), "b": Study(format=1, citation="", reference=full)}
    assert set(parsed(own)) == {"a", "b", *citing.papers()}
    assert r"\input" not in bibliography(own)
