"""A draft says all that the reader knew: reading by it gives what reading without it gives."""

import ast
from pathlib import Path

import pandas as pd
import pytest
import random_tables
from known_tables import CASES

from workbench import InputError, read_table, reading


@pytest.mark.parametrize(("path", "case"), CASES)
def test_reading_by_the_draft_gives_the_same_rows_or_refuses_too(command, folder, path, case):
    status, printed, said = command("data", "read", path, *case["args"], "--draft", "draft.toml")
    if not (folder / "draft.toml").exists():
        assert status == 2
        assert path.suffix in (".xml", ".json"), said  # ThermoML of other systems has no table to describe
        return
    brines = [word for word in case["args"] if word == "--brines"]
    assert command("data", "read", path, *brines, "--layout", "draft.toml")[:2] == (status, printed)
    if status:
        assert "# DOUBT" in (folder / "draft.toml").read_text("utf-8")
        assert "--draft" in command("data", "read", path, *case["args"])[2]


@pytest.mark.parametrize("brines", [False, True])
def test_random_tables_read_the_same_by_their_drafts(write, folder, brines):
    def rows(path, **options):
        try:
            return read_table(path, brines=brines, **options)
        except InputError:
            return pd.DataFrame()

    read = 0
    for seed in range(1000 * brines, 1000 * brines + 150):
        text, draft = random_tables.write(seed)[0], folder / f"{seed}.toml"
        guessed = rows(write(text), draft=draft)
        pd.testing.assert_frame_equal(rows(write(text), layout=draft), guessed, check_exact=True, obj=text)
        read += not guessed.empty
    assert read > 80  # many of the brines state no amount, and are rightly refused


def test_applying_a_layout_uses_no_vocabulary():
    package = Path(reading.__file__).parent
    seen, waiting = set(), [package / "applying" / "tables.py"]
    while waiting:
        seen.add(path := waiting.pop())
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                names = (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
                paths = {package.parents[1] / f"{name.replace('.', '/')}.py" for name in names}
                waiting += [path for path in paths - seen if path.is_file()]
    assert package / "layout.py" in seen
    assert not {path.parent.name for path in seen} & {"language", "drafting"}


def test_a_file_in_which_no_table_is_found_still_gets_a_draft(command, write, folder):
    status, _, said = command("data", "read", write("$T$ & $x$ \\\\\n$323.2$ & $0.02$ \\\\\n"), "--draft", "draft.toml")
    assert status == 2
    assert "--draft" in said
    assert "[table.columns]" in (folder / "draft.toml").read_text("utf-8")


def test_a_draft_serves_for_headings_with_other_numbers(write, folder):
    march = "P/MPa,m_CO2\n40 °C; NaCl 1.0 mol/kg,\n5,0.74\n60 °C; NaCl 2.5 mol/kg,\n5,0.42\n"
    read_table(write(march), brines=True, draft="draft.toml")
    april = read_table(write(march + "80.5 °C; NaCl 4 mol/kg,\n5,0.27\n"), brines=True, layout="draft.toml")
    assert april[["T_K", "m_Na"]].to_numpy().tolist() == [[313.15, 1], [333.15, 2.5], [353.65, 4]]


def test_a_draft_relies_on_the_pressure_that_defines_a_coefficient(write):
    text = "Absorption at a partial pressure of 760 mm Hg\nt/°C,Bunsen coefficient\n10,1.194\n"
    read_table(write(text), draft="draft.toml")
    with pytest.raises(InputError, match="relies on the line"):
        read_table(write(text.replace("760", "600")), layout="draft.toml")
