"""Layouts written by hand, for tables that the reader could not guess. All numbers here are made up."""

import math
import tomllib

import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import workbench
from workbench import InputError

EXPECTED = [[313.15, 3, 0.0108], [313.15, 6, 0.018], [333.15, 3, 0.0078]]
MARCH = "Lauf;Druck;Gehalt\nBad 40 °C;;\n1;30;1,08\n2;60;1,80\nBad 60 °C;;\n3;30;0,78\n"
RIG = """format = 1
separator = ";"
[[table]]
header_rows = "1"
rows = "2-"
decimal = ","
[table.columns]
1 = { header = "Lauf", role = "ignore" }
2 = { header = "Druck", role = "P", unit = "bar" }
3 = { header = "Gehalt", role = "x_CO2", unit = "mol %" }
[table.lines]
"Bad {T} °C" = { T = "{T} C" }
"""
T, P, X = 'role = "T", unit = "K"', 'role = "P", unit = "MPa"', 'role = "x_CO2", unit = "mole fraction"'


def table(*columns, keys='rows = "1-"', after="", first=1):
    lines = (f"{number} = {{ {column} }}" for number, column in enumerate(columns, first))
    return "\n".join(["[[table]]", keys, "[table.columns]", *lines, after, ""])


@pytest.fixture
def read(write):
    def read(text, layout, **options):
        layout = layout if layout.startswith("format") else f"format = 1\n{layout}"
        return workbench.read_table(write(text), layout=write(layout, "layout.toml"), **options)

    return read


def numbers(table):
    return sorted(table[["T_K", "P_MPa", "value"]].to_numpy().tolist())


SHAPES = {
    "headings": (MARCH, RIG),
    "factor": (
        "313.15,3,108\n313.15,6,180\n333.15,3,78",
        table(T, P, f"{X}, factor = 1e-4"),
    ),
    "ln": (
        "\n".join(f"{T},{P},{math.log(x):.9f}" for T, P, x in EXPECTED),
        table(T, P, f'{X}, logarithm = "ln"'),
    ),
    "pX": (
        "\n".join(f"{T},{P},{-math.log10(x):.9f}" for T, P, x in EXPECTED),
        table(T, P, f'{X}, logarithm = "log10", factor = -1'),
    ),
    "complement and gauge": (
        "104,28.98675,98.92\n104,58.98675,98.2\n140,28.98675,99.22",
        table('role = "T", unit = "F"', 'role = "P_gauge", unit = "bar"', 'role = "x_H2O", unit = "mol %"'),
    ),
    "filled down": ("313.15,3,0.0108\n,6,0.018\n333.15,3,0.0078", table(f"{T}, fill_down = true", P, X)),
    "blocks": (
        "3,0.0108\n6,0.018\n3,0.0078",
        table(P, X, after='[[table.block]]\nrows = "1-2"\nT = "40 C"\n[[table.block]]\nrows = 3\nT = "60 C"'),
    ),
    "isotherms": ("3,0.0108,0.0078\n6,0.018,", table(P, f'{X}, T = "40 C"', f'{X}, T = "60 C"')),
    "side by side in other units": (
        "3,0.0108,30,0.78\n6,0.018,,",
        table(P, X, keys='rows = "1-"\nT = "40 C"')
        + table('role = "P", unit = "bar"', 'role = "x_CO2", unit = "mol %"', keys='rows = 1\nT = "60 C"', first=3),
    ),
    "across the page": (
        "a,313.15,313.15,333.15\nb,3,6,3\nc,0.0108,0.018,0.0078",
        table(T, P, X, keys='transpose = "1-3"\nheader_rows = 1\nrows = "2-"'),
    ),
    "a column of units": (
        "313.15,3,M,0.0108\n313.15,60,b,0.018\n333.15,3,M,0.0078",
        table(
            T,
            'role = "P", by = [3]',
            'role = "ignore"',
            X,
            after='[table.cells.2]\nM = { unit = "MPa" }\nb = { unit = "bar" }',
        ),
    ),
    "chosen rows": (
        "A,313.15,3,0.0108\nB,313.15,4,0.5\nA,313.15,6,0.018\nC,333.15,3,0.0078",
        table('role = "ignore", only = ["A", "C"]', T, P, X),
    ),
    "a marked row left out": (
        "313.15,3,0.0108\n313.15,4,0.002*\n313.15,6,0.018\n333.15,3,0.0078",
        table(T, P, X, after='[table.marks]\n"*" = { leave_out = "leaks" }'),
    ),
    "fixed widths": (
        "313.153.00.0108\n313.156.00.0180\n333.153.00.0078",
        "separator = [1, 7, 10]\n" + table(T, P, X),
    ),
    "misleading headers": (
        "CH4 (wt%),T/C,NaCl\n313.15,3,0.0108\n313.15,6,0.018\n333.15,3,0.0078",
        table(T, P, X, keys='header_rows = 1\nrows = "2-"'),
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_layout_is_followed_to_the_letter(read, shape):
    assert_allclose(numbers(read(*SHAPES[shape])), EXPECTED, rtol=1e-8)


def test_a_column_for_each_salt(read):
    amount = 'role = "amount", unit = "mol/kg water"'
    layout = table(
        amount, f'{X}, solute = "NaCl"', f'{X}, solute = "CaCl2"', keys='rows = "1-"\nT = "40 C"\nP = "5 MPa"'
    )
    rows = read("0,0.016,\n1,0.013,0.011", layout, brines=True)
    assert rows[["value", "m_Na", "m_Ca", "m_Cl"]].to_numpy().tolist() == [
        [0.016, 0, 0, 0],
        [0.013, 1, 0, 1],
        [0.011, 0, 1, 2],
    ]
    assert read("0,0.016,\n1,0.013,0.011", layout)["value"].tolist() == [0.016]


def test_a_layout_reads_several_sheets(write, folder):
    book = openpyxl.Workbook()
    for name, rows in (("warm", EXPECTED[:2]), ("hot", EXPECTED[2:])):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "lab.xlsx")
    layout = "format = 1\n" + "".join(table(T, P, X, keys=f'rows = "1-"\nsheet = "{name}"') for name in ("warm", "hot"))
    assert_allclose(numbers(workbench.read_table("lab.xlsx", layout=write(layout, "layout.toml"))), EXPECTED)
    assert_allclose(numbers(workbench.read_table("lab.xlsx", layout="layout.toml", sheet="hot")), EXPECTED[2:])
    with pytest.raises(InputError, match="the layout is of the sheets warm, hot, and not of 'Sheet'"):
        workbench.read_table("lab.xlsx", layout="layout.toml", sheet="Sheet")


def test_next_month_has_more_rows_and_headings(read, caplog):
    april = MARCH + "Bad 80,5 °C;;\n4;30;0,61\n"
    assert_allclose(numbers(read(april, RIG)), [*EXPECTED, [353.65, 3, 0.0061]])
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    ("april", "message"),
    [
        (
            MARCH.replace("Druck;Gehalt", "Gehalt;Druck"),
            "row 1, column 2 says 'Gehalt', where the layout expects 'Druck'",
        ),
        (MARCH.replace("Druck", "Druck (MPa)"), r"row 1, column 2 says 'Druck \(MPa\)'"),
        ("April\n" + MARCH, "That now stands in row 2"),
        (MARCH.replace("1,80", "1,80;0,5"), r"row 4: .* column 4 \('0,5'\) has no role"),
        (MARCH.replace("Bad 60 °C", "Bad 60 °C mit Salz"), "row 5, 'Bad 60 °C mit Salz', is neither"),
        (MARCH.replace("Bad 40 °C;;\n", ""), "row 2 has no temperature"),
    ],
)
def test_a_file_that_no_longer_matches_is_refused_with_the_place(read, april, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(april, RIG)
    assert "--" not in str(refusal.value)  # options cannot go with a layout, so none is advised


def test_rows_beyond_the_layout_are_a_warning(read, caplog):
    assert len(read(MARCH + "4;60;1,36\n", RIG.replace('"2-"', '"2-6"'))) == 3
    assert "rows 7 hold numbers, and lie outside the layout's rows" in caplog.text


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('role = "P"', 'role = "pressure"', "columns 2 role: 'pressure' must be one of T, P,"),
        ('unit = "bar"', 'unit = "Bar"', "'Bar' is no unit for 'Druck'. For P it is one of: .*bar"),
        ('unit = "bar"', 'unit = "?"', r'"\?" for the unit of'),
        (', unit = "bar"', "", "'Druck' has no unit"),
        ('unit = "bar"', 'units = "bar"', "units: unknown key"),
        ('unit = "bar"', 'unit = "bar", factor = 0', "a number other than 0"),
        ('rows = "2-"', 'rows = "2 to 6"', 'must be like "3"'),
        ('T = "{T} C"', 'T = "{t} C"', "{t} is used, and is not in the text"),
        ('T = "{T} C"', 'T = "40"', "a number, a space and a unit"),
        ('role = "ignore"', 'role = "uncertainty"', "needs `of`"),
        ('role = "ignore"', 'role = "uncertainty", of = 7', "column 7 is referred to"),
        ('T = "{T} C"', "T = 40", "a number, a space and a unit"),
        ("[table.lines]", 'P = "1 atm"\n[table.lines]', r"P needs { } here. A key of the whole table goes straight"),
        ("[[table]]", "[table]", "in two pairs of brackets"),
        ('rows = "2-"', 'rows = "2-"\ngas = "Carbon dioxide"', "write CO2 for 'Carbon dioxide'"),
        ('rows = "2-"', 'rows = "2-"\nsolutes = { NACL = "1 mass %" }', "write NaCl for 'NACL'"),
        ('separator = ";"', "", "check `separator`"),
        ("format = 1", "format = 2", "reads format = 1"),
        ("[table.lines]", "[table.lines", "not valid TOML"),
    ],
)
def test_a_mistake_in_a_layout_is_named(read, right, wrong, message):
    with pytest.raises(InputError, match=message):
        read(MARCH, RIG.replace(right, wrong))


def test_options_go_with_a_draft_and_not_with_a_layout(read):
    with pytest.raises(InputError, match="They go with --draft"):
        read(MARCH, RIG, given={"T": "25 C"})


def test_predict_and_plot_take_a_layout(command, write, folder):
    write(MARCH), write(RIG, "rig.toml")
    status, printed, _ = command("predict", "spycher-pruess", "lab.csv", "--layout", "rig.toml")
    assert status == 0
    assert [line.split(",")[:2] for line in printed.splitlines()[1:]] == [[f"{T}", f"{P}"] for T, P, _ in EXPECTED]
    assert command("plot", "lab.csv", "--layout", "rig.toml", "--model", "spycher-pruess", "--out", "figure")[0] == 0
    assert command("plot", "lab.csv", "--model", "spycher-pruess", "--out", "figure")[0] == 2


def test_a_stored_study_keeps_its_layout(command, write, folder):
    assert command("data", "add", write(MARCH), "--layout", write(RIG, "rig.toml"))[0] == 0
    (folder / "rig.toml").unlink()
    kept = workbench.show_study("lab").about["reading"]["layout"]
    assert f"--layout {kept}" in command("data", "show", "lab")[1]
    again = workbench.read_table("lab.csv", layout=folder / "home/studies/originals" / kept)
    assert_allclose(numbers(again), EXPECTED)


def test_a_saved_fit_keeps_the_layout_through_a_repeat(command, write, folder):
    def kept(name):
        [study] = tomllib.loads((folder / name / "diamond-akinfiev.toml").read_text("utf-8"))["request"]["carried"]
        return study.get("layout") and tomllib.loads(study["layout"])

    write(MARCH), write(RIG, "rig.toml")
    assert command("refit", "diamond-akinfiev", "--add", "lab.csv", "--layout", "rig.toml", "--out", "first")[0] == 0
    assert command("refit", "diamond-akinfiev", "--repeat", "first/diamond-akinfiev.toml", "--out", "second")[0] == 0
    rows = workbench.read_table("lab.csv", layout="rig.toml")
    workbench.refit("diamond-akinfiev", add=rows).save("python")
    workbench.refit("diamond-akinfiev", add=pd.DataFrame(rows.to_dict("list"))).save("without")
    assert kept("first") == kept("second") == kept("python") == tomllib.loads(RIG)
    assert kept("without") is None


def test_thousands_are_parted_only_in_threes(read):
    layout = table(T, 'role = "P", unit = "kPa"', X, keys='rows = "1-"\nthousands = ","')
    assert read('313.15,"3,000",0.0108', layout)["P_MPa"].tolist() == [3]
    for cell in ("290,5", "0,290", "2,9000"):
        with pytest.raises(InputError, match="parts no thousands"):
            read(f'313.15,"{cell}",0.0108', layout)
    with pytest.raises(InputError, match='or thousands = ","'):
        read('313.15,"3,000",0.0108', layout.replace('thousands = ","', ""))


def test_rows_of_one_sample_share_their_state(read, caplog):
    text = "A,T,40,C\nA,P,3,MPa\nA,x,1.08,%\nA,pH,3.2,\nB,x,0.78,%\nB,P,30,bar\nB,T,60,C\n"
    cells = """[table.cells.3]
"T | C" = { role = "T", unit = "C" }
"P | MPa" = { role = "P", unit = "MPa" }
"P | bar" = { role = "P", unit = "bar" }
"x | %" = { role = "x_CO2", unit = "mol %" }
"pH | {}" = { role = "ignore" }"""
    ignored = 'role = "ignore"'
    layout = table(f"{ignored}, joins = true", ignored, 'role = "x_CO2", by = [2, 4]', ignored, after=cells)
    assert_allclose(numbers(read(text, layout)), [EXPECTED[0], EXPECTED[2]])
    assert "left out" not in caplog.text
    with pytest.raises(InputError, match="row 5 has no temperature"):
        read(text.replace("B,T,60,C\n", ""), layout)
    with pytest.raises(InputError, match=r"row 8.*'70' differs from the '60' that 'B' has already"):
        read(text + "B,T,70,C\n", layout)


def test_a_second_layout_does_not_replace_the_first(command):
    status, _, said = command("audit", "--add", "a.csv", "--layout", "a.toml", "--add", "b.csv", "--layout", "b.toml")
    assert (status, "one --layout serves all" in said) == (2, True)
