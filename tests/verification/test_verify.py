import numpy as np
import pytest

import workbench
from workbench.data.published import Claim
from workbench.verification.checking import compare


@pytest.fixture(scope="module")
def checked():
    return workbench.verify()


def entries(checked, words):
    found = checked.entries[checked.entries["claim"].str.contains(words, regex=False)]
    assert len(found)
    return found.assign(error=(found["computed"] - found["printed"]).abs())


def test_every_paper_is_covered(checked):
    assert (checked.claims["status"] != "needs-data").sum() >= 40
    assert checked.claims["paper"].nunique() == 4
    assert checked.claims.query("status != 'needs-data'")["computed"].notna().all()


@pytest.mark.parametrize(
    "words", ["Table 3, ", "Table 4, ", "Table 5, ln k0 by T*", "from its polynomial", "Least work", "of that fit"]
)
def test_printed_tables_are_reproduced(checked, words):
    assert set(entries(checked, words)["status"]) == {"reproduced"}


def test_table_5_holds_far_inside_its_tolerance(checked):
    found = entries(checked, "DEN*2")
    # One entry, 8.612 for Peng-Robinson at 383.15 K, is out of line with its own column too.
    assert found.query("at < 600 and error > 0.0021")["printed"].tolist() == [8.612]
    assert found["error"].max() < 0.0071
    assert entries(checked, "KD, Peng-Robinson")["error"].max() < 0.02


def test_known_differences_are_reported(checked):
    for words in ("Eq. B.1", "Eq. B.3", "agrees with CODATA"):
        assert set(entries(checked, words)["status"]) == {"differs"}
    assert entries(checked, "Eq. B.1").eval("printed / computed").between(1.02, 1.03).all()
    assert entries(checked, "at Q1").eval("printed / computed").item() == pytest.approx(1.07, abs=0.005)
    assert entries(checked, "Eq. A.6").query("at >= 25")["error"].max() < 0.004


@pytest.mark.parametrize(
    ("options", "computed", "status"),
    [
        ({}, 10.5, "reproduced"),
        ({}, 9.4, "differs"),
        ({}, np.nan, "differs"),
        ({"at_most": True}, 2, "reproduced"),
        ({"relative": True}, 14, "reproduced"),
        ({"needs": "points"}, 10, "needs-data"),
    ],
)
def test_the_status_follows_the_tolerance(options, computed, status):
    claim = Claim(claim="A test", tolerance=0.5, basis="A test", **options)
    assert compare(claim, np.array([10.0]), np.array([computed]))["status"].item() == status
