import numpy as np
import pandas as pd
import pytest

import workbench
from workbench.auditing import camps


@pytest.fixture(scope="module")
def audit():
    return workbench.audit(brines=True)


def test_the_camps_of_the_literature_are_found_and_left_undecided(audit):
    found = audit.camps.set_index(["quantity", "where"])
    in_kcl, in_y = found.loc["x_CO2", "KCl"], found.loc["y_H2O"].iloc[0]
    assert "hou2013b" in in_kcl["lower"]
    assert {"kamps2007", "teymouri2017"} <= set(in_kcl["higher"])
    assert in_kcl["apart_percent"] == pytest.approx(15, abs=2)
    assert ("tabasinejad2011" in in_y["lower"], "takenouchi1964" in in_y["higher"]) == (True, True)
    assert "NaCl" not in audit.camps["where"].tolist()
    assert "cannot decide" in repr(audit)


def test_each_salt_of_a_study_is_judged_on_its_own(audit):
    rows = audit.studies.query("study == 'hou2013b'").set_index(["quantity", "salt"])
    assert rows.loc[("x_CO2", "KCl"), "bias_percent"] < rows.loc[("x_CO2", "NaCl"), "bias_percent"] < -5
    assert rows.loc["y_H2O", "bias_percent"].max() < -25


def simulated(offsets, random):
    study, P = np.repeat(np.arange(offsets.size), 10), np.tile(np.geomspace(2, 20, 10), offsets.size)
    tilt = random.normal(0, 0.01, offsets.size)[study] * np.log(P / 6)
    residual = offsets[study] + tilt + random.normal(0, 0.01, P.size)
    same = {"quantity": "x_CO2", "salt": "KCl", "T_K": 320.0, "weight": 1.0, "spread": 0.02}
    return pd.DataFrame({"study": [f"simulated{n}" for n in study], "P_MPa": P, "together": residual, **same})


def test_sound_laboratories_seldom_make_camps_and_split_ones_nearly_always():
    random = np.random.default_rng(0)

    def share(shift):
        shifts = np.array([0, 0, 0, shift, shift])
        return np.mean([len(camps.find(simulated(random.normal(shifts, 0.02), random))) for _ in range(40)])

    assert share(0) <= 0.05
    assert share(0.15) >= 0.9
