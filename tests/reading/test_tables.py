"""Whole files with known outcomes: the simulated ones in tables/, and others written at random."""

import io

import numpy as np
import pandas as pd
import pytest
import random_tables
from known_tables import CASES
from numpy.testing import assert_allclose

from workbench import InputError, measurements, read_table
from workbench.data import studies


def assert_rows(printed, case):
    found = pd.read_csv(io.StringIO(printed)).query("co2_phase != 'none'")
    wanted = pd.DataFrame(case["rows"], columns=["quantity", "T_K", "P_MPa", "value"])
    wanted = wanted.assign(**{name: case[name] for name in ("co2_phase", "uncertainty") if name in case})
    ions = pd.DataFrame(case.get("ions", []), index=wanted.index).fillna(0)
    wanted = wanted.join(ions)
    found, wanted = (
        table.assign(T=table["T_K"].round(1)).sort_values(["quantity", "T", "P_MPa", "value"])
        for table in (found, wanted)
    )
    for name in {"quantity", "co2_phase"} & {*wanted}:
        assert found[name].tolist() == wanted[name].tolist()
    assert_allclose(found[list(ions)], wanted[list(ions)], rtol=2e-3)
    assert_allclose(found["T_K"], wanted["T_K"], atol=0.01)
    for name, tolerance in (("P_MPa", 5e-4), ("value", case.get("rtol", 5e-4)), ("uncertainty", 0.01)):
        if name in wanted:
            assert_allclose(found[name], wanted[name], rtol=tolerance)


@pytest.mark.parametrize(("path", "case"), CASES)
def test_each_table_has_its_right_outcome(command, path, case):
    layout = ["--layout", path.with_name(case["layout"])] if "layout" in case else []
    status, printed, said = command("data", "read", path, *case["args"], *layout)
    said = said.replace(path.name, "").replace(str(path.parent), "").lower()
    if case["outcome"] != "rows":
        assert "warning: " in said or "error: " in said or "rows" in case
        assert any(word.lower() in said for word in case["mentions"])
    if case["outcome"] in ("refuse", "not-pure-water"):
        assert (status, printed) == (2, "")
    elif "rows" in case:
        assert status == 0, said
        assert_rows(printed, case)


def test_random_tables_give_exactly_their_rows_or_are_refused(write):
    refused = 0
    for seed in range(400):
        text, wanted = random_tables.write(seed)
        try:
            table = read_table(write(text))
        except InputError:
            refused += bool(wanted)
            continue
        found = sorted(table[["T_K", "P_MPa", "value"]].round({"T_K": 2, "P_MPa": 4}).to_numpy().tolist())
        assert np.shape(found) == np.shape(wanted), text
        assert_allclose(found, wanted, rtol=1e-5, err_msg=text)
    assert refused <= 4  # a reader that refused everything would never be wrong


def test_bundled_studies_read_the_same_as_anybodys_file():
    """They skip the search for other substances, so this is where it is done."""
    everything = measurements(brines=True)
    is_brine = everything.filter(regex="^m_").any(axis=1)
    for path in sorted(studies.BUNDLED.glob("*.csv")):
        study, _, brines = path.stem.partition(".")
        read = read_table(path, brines=bool(brines)).assign(study=study)
        held = everything[(everything["study"] == study) & (is_brine == bool(brines))]
        pd.testing.assert_frame_equal(read, held[list(read)].reset_index(drop=True))
