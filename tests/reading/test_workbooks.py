"""The workbooks here are made up."""

import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

from workbench import InputError, read_table

ROWS = [["T/K", "P/MPa", "x_CO2 (%)"], [313.15, 3, 1.08], [313.15, 6, 1.8], [333.15, 6, 1.36]]


@pytest.fixture
def sheet(folder):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    return book.active


def read(sheet):
    sheet.parent.save("lab.xlsx")
    return read_table("lab.xlsx")


@pytest.mark.parametrize(
    ("form", "value"),
    [('0.00"%"', 1.08), (r"0.00\%", 1.08), ('0.00" mol %"', 1.08), ("0.00_%", 1.08), ("0.00%", 0.0108)],
)
def test_only_a_bare_percent_sign_scales(sheet, form, value):
    sheet["C2"], sheet["C2"].number_format = value, form
    assert read(sheet)["value"][0] == pytest.approx(0.0108)


@pytest.mark.parametrize("cells", [["A3"], ["C3"], ["A3", "B3", "C3"], ["A2", "B2", "C2"], ["D3"]])
def test_a_formula_without_a_value_is_never_a_blank(sheet, cells):
    sheet["D1"] = "NaCl (mol/kg)"
    for cell in cells:
        sheet[cell] = "=1+1"
    with pytest.raises(InputError, match=f"row {cells[0][1]}.*formula with no saved value"):
        read(sheet)


@pytest.mark.parametrize(("saved", "is_read"), [("333.15", True), ("0", False)])
def test_a_saved_value_counts_unless_it_is_a_placeholder(sheet, saved, is_read):
    sheet["A4"], sheet["D1"], sheet["D2"] = "=A3+20", "Deviation", "=1/3"
    sheet.parent.save("bare.xlsx")
    with zipfile.ZipFile("bare.xlsx") as bare, zipfile.ZipFile("lab.xlsx", "w") as book:
        for name in bare.namelist():
            content = bare.read(name)
            for empty in (b"<v />", b"<v/>", b"<v></v>"):
                content = content.replace(b"A3+20</f>" + empty, f"A3+20</f><v>{saved}</v>".encode())
            book.writestr(name, content)
    if is_read:
        assert read_table("lab.xlsx")["T_K"].tolist() == [313.15, 313.15, 333.15]
    else:
        with pytest.raises(InputError, match="formula"):
            read_table("lab.xlsx")


def test_what_the_eye_would_skip_is_read_and_named(sheet, capsys):
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = True
    sheet["C4"].font = Font(strike=True)
    assert len(read(sheet)) == 3
    said = capsys.readouterr().err
    for finding in ("rows 3 are hidden, and were read", "columns B are hidden", "rows 4 are struck through"):
        assert finding in said


def test_a_merged_cell_holds_for_all_its_rows(sheet):
    sheet["D1"], sheet["D3"] = "Salt", "1 m KCl"
    sheet.merge_cells("A2:A3")
    sheet.merge_cells("D3:D4")
    assert len(read(sheet)) == 1
    assert read_table("lab.xlsx", brines=True)[["T_K", "m_K"]].to_numpy().tolist() == [
        [313.15, 0],
        [313.15, 1],
        [333.15, 1],
    ]


def test_a_fraction_shown_as_a_percentage(sheet):
    sheet["C1"] = "x_CO2"
    for (cell,) in sheet["C2:C4"]:
        cell.value, cell.number_format = cell.value / 100, "0.00%"
    assert read(sheet)["value"].tolist() == pytest.approx([0.0108, 0.018, 0.0136])


def test_a_remark_beside_the_table_is_read_with_its_row(sheet):
    sheet["E3"] = "in 1 m NaCl"
    assert read(sheet)["P_MPa"].tolist() == [3, 6]


def test_the_sheets_name_and_other_sheets_are_heard(sheet, capsys):
    sheet.parent.create_sheet("Read me").append(["The next campaign is in 2 m NaCl"])
    assert len(read(sheet)) == 3
    assert "another sheet, 'The next campaign is in 2 m NaCl', speaks of a salt" in capsys.readouterr().err
    sheet.parent["Read me"]["A1"] = "All runs were in 2 m NaCl"
    with pytest.raises(InputError, match="another sheet"):
        read(sheet)
    del sheet.parent["Read me"]
    sheet.title = "Brine"
    with pytest.raises(InputError, match="the sheet's name"):
        read(sheet)
