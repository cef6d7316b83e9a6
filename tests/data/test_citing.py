import re

import pytest

from workbench.data import citing, studies
from workbench.data.studies import Study


@pytest.mark.parametrize(
    ("study", "name"),
    [
        ("wiebe1939", "Wiebe & Gaddy 1939"),
        ("king1992", "King et al. 1992"),
        ("vanslyke1939", "Van Slyke 1939"),
        ("khanikof1867", "de Khanikof & Louguinine 1867"),
        ("todheide1963", "Tödheide & Franck 1963"),
        ("crovetto1990", "Crovetto & Wood 1990"),
        ("addicks2001", "Addicks 2001"),
        ("oleinik", "Oleinik"),
        ("my-lab", "my-lab"),
    ],
)
def test_a_study_is_named_as_it_is_cited(study, name):
    assert citing.short(study) == name


@pytest.mark.parametrize(
    ("citation", "name"),
    [
        ("Chabab et al., Int. J. Greenh. Gas Control 91 (2019) 102825", "Chabab et al. 2019"),
        ("dos Santos et al., Chem. Geol. 582 (2021) 120443", "dos Santos et al. 2021"),
        ("B.-M. Min, K.-H. Han, J. Ind. Eng. Chem. 15 (2009) 212-216", "Min & Han 2009"),
        ("Wilhelm, Battino & Wilcock, Chem. Rev. 77 (1977) 219", "Wilhelm et al. 1977"),
        ("Lara Cruz, PhD thesis, Université de Pau (2019), Table IV-3", "Lara Cruz 2019"),
        ("Added by the user", ""),
    ],
)
def test_a_citation_is_shortened(citation, name):
    assert citing.shorten(citation) == name


def test_the_same_authors_and_year_get_letters():
    citations = {
        "hou2013b": "Hou et al., J. Supercrit. Fluids 78 (2013) 78-88",
        "hou2013": "Hou, Maitland, Trusler, J. Supercrit. Fluids 73 (2013) 87-96",
    }
    described = {name: Study(format=1, citation=text) for name, text in citations.items()}
    assert citing.names(described) == {"hou2013": "Hou et al. 2013a", "hou2013b": "Hou et al. 2013b"}


def test_every_bundled_study_has_a_name_of_its_own_with_the_year_of_its_id():
    named = {path.stem: citing.short(path.stem) for path in studies.BUNDLED.glob("*.toml")}
    assert len(set(named.values())) == len(named)
    for study, name in named.items():
        assert name != study
        assert re.findall(r"\d{4}", name) == re.findall(r"\d{4}", study)
