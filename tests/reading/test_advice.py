"""The options that the reader's messages print are followed to the letter. The tables here are made up."""

import re
import shlex

import pytest
from known_tables import CASES

from workbench import InputError, read_table
from workbench.cli import options
from workbench.reading.account import Refusal

OPTION = re.compile(r"""--(?:column|given|where|isotherms) (?:'[^']*'|"[^"]*")+|--brines""")
HEAD = "T/K,P/MPa,x_CO2"
ROWS = ["313.15,3,0.0108", "313.15,6,0.018", "333.15,3,0.0078"]


def table(header="", *cells):
    """The plain table, with one more column."""
    return "\n".join(",".join(filter(None, pair)) for pair in zip([HEAD, *ROWS], [header, *cells], strict=True))


def headed(header):
    return "\n".join([header, *ROWS])


def advice(said, words):
    """The options in a message, with the user's words in the place of the capitals."""
    for option in OPTION.findall(said):
        for blank, word in words.items():
            option = re.sub(rf"(?<![\w]){re.escape(blank)}(?![\w])", word, option)
        yield shlex.split(option)


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        (headed("T,P/MPa,x_CO2"), [], {"UNIT": "K"}),
        (headed("T/K,P,x_CO2"), [], {"UNIT": "MPa"}),
        (headed("T/K,P/MPa,Gehalt"), [], {"NAME": "x_CO2", "UNIT": "mole fraction"}),
        (headed("T/K,P/MPa,solubility"), [], {"NAME": "x_CO2", "UNIT": "mole fraction"}),
        (headed("T/K,P/MPa,k=2's yield"), [], {"NAME": "x_CO2", "UNIT": "mole fraction"}),
        ("P/MPa,x_CO2\n3,0.0108\n6,0.018", [], {"...": "313.15"}),
        ("P/MPa,40 C,60 C\n3,0.0108,0.0078\n6,0.018,0.0136", [], {"NAME": "solubility", "UNIT": "mole fraction"}),
        ("P/MPa,x_CO2\nT = 40,\n3,0.0108\n6,0.018", [], {"...": "313.15", "TEXT": "40 C"}),
        ("P/MPa,x_CO2\n40 C,\n3,0.0108\n6,0.018\n60,\n3,0.0078\n6,0.0136", [], {"TEXT": "60 C"}),
        (f"Solubility of CO2 in Gurgle\n{headed(HEAD)}", [], {"TEXT": "water"}),
        (table("pressure/bar", "40", "70", "40"), [], {}),
        (table("x(CO2)", "0.0128", "0.02", "0.009"), [], {}),
        (table("phases", "Lw-V", "Q2", "Lw-V"), [], {"PHASES": "Lw-V"}),
        (table("Solvent", "water", "Gurgle", "water"), [], {"TEXT": "water"}),
        (table("Zorp", "A", "B", "A"), [], {"VALUE": "A"}),
        (table("NaCl (mol/kg)", "0.1", "0.1", "0.1").replace("x_CO2", "x_CO2 [salt-free mole fraction]"), [], {}),
        (table("NaCl", "0.1", "0.1", "0.1"), ["--brines"], {"UNIT": "mol/kg"}),
        (table("NaCl (mol/kg)", "0.1", "0.1", "0.1"), ["--brines"], {"UNIT": "mole fraction counting ions"}),
        (table("NaCl (mol/kg)", "0.1", "nil?", "0.1"), ["--brines"], {"UNIT": "mol/kg", "TEXT": "0.1"}),
        (table("NaCl Anteil/%", "0.1", "0.2", "0.3"), ["--brines"], {"FORMULA": "NaCl", "UNIT": "mass %"}),
        (table("Salinity (mol/kg)", "0.1", "0.1", "0.1"), ["--brines"], {"FORMULA": "NaCl"}),
        (table("Solvent", "water", "brine", "water"), ["--brines"], {"TEXT": "0.1 m NaCl"}),
        (
            f"CO2 in brine\n{headed(HEAD)}",
            ["--brines"],
            {"FORMULA": "NaCl", "AMOUNT": "0.1", "UNIT": "mol/kg", "TEXT": "0.1 m NaCl"},
        ),
        (table("u (%)", "1", "1", "1").replace("x_CO2", "x_CO2 (mol %)").replace("0.0", "1."), [], {}),
    ],
)
def test_the_first_option_that_a_message_prints_settles_it(command, write, text, arguments, words):
    path = write(text)
    said = command("data", "read", path, *arguments)[2]
    message = next(line for line in said.splitlines() if OPTION.search(line))
    status, printed, said = command("data", "read", path, *arguments, *next(advice(message, words)))
    assert status == 0, f"{message}\n{said}"
    assert message not in said
    assert "x_CO2," in printed


@pytest.mark.parametrize(("path", "case"), CASES)
def test_every_option_printed_for_a_known_table_is_accepted(command, path, case):
    words = {"NAME=TEXT": "column 1=ignore", "NAME=ignore": "column 1=ignore", "NAME": "x_CO2", "T [UNIT": "T [K"}
    words |= {"P [UNIT": "P [MPa", "UNIT": "mol/kg", "TEXT": "water", "PHASES": "Lw-V", "FORMULA": "NaCl"}
    words |= {"AMOUNT": "1", "...": "300"}
    brines = [word for word in case["args"] if word == "--brines"]
    for flag, *value in advice(command("data", "read", path, *brines)[2], words):
        given = {"column": None, "isotherms": None, "sheet": None, "where": None, "given": None, "layout": None}
        given |= {flag[2:]: value[0] if flag == "--isotherms" else value} if value else {}
        try:
            read_table(path, brines=bool(brines) or not value, **options.reading(**given))
        except InputError as error:  # the table may be refused for another reason, but the option may not
            assert isinstance(error, Refusal), (flag, value)


def test_a_unit_shows_which_column_to_ask_about(command, write, folder):
    path = write("Versuch;Wärme [°C];Überdruck [bar];Gehalt [mol/kg];Streuung\n1;40;29;0,61;0,01\n2;40;59;1,02;0,02\n")
    assert (
        "'Wärme [°C]=T [UNIT]'" in command("data", "read", path, "--column", "column 4=m_CO2", "--draft", "a.toml")[2]
    )
    assert '"Überdruck [bar]", role = "?", unit = "bar"' in (folder / "a.toml").read_text("utf-8")
