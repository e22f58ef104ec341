"""What a sheet holds beside its values."""

import io
import zipfile

import openpyxl
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import ROWS, excel_xml, workbook

BEDS = [["site", "dec", "inc"], ["a", 10, 20], [None, 30, 40], ["b", 50, 60]]


def edited(edit, **sheets):
    book = openpyxl.load_workbook(io.BytesIO(workbook(**sheets)))
    edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def hide(book):
    book["old"].sheet_state = "hidden"


def test_merged_labels_are_filled(read):
    in_xml = excel_xml(BEDS).replace('"1"><Data>a', '"1" ss:MergeDown="1"><Data>a')
    for content in (edited(lambda book: book["s"].merge_cells("A2:A3"), s=BEDS), in_xml):
        assert read(content).site.values.tolist() == ["a", "a", "b"]


def test_a_merged_direction_is_announced(read):
    with pytest.warns(DirstatWarning, match="merged cells of 'dec' count once for each row"):
        read(edited(lambda book: book["s"].merge_cells("B2:B3"), s=BEDS))


def test_a_merged_title_and_header_change_nothing(read):
    def merge(book):
        for cells in ("A1:E1", "A2:A3", "B2:B3", "C2:C3"):
            book["s"].merge_cells(cells)

    rows = [
        ["Survey"],
        ["site", "rock", "age", "dec", "inc"],
        [None] * 3 + ["°", "°"],
        ["a", "b", "c", 10, 20],
    ]
    assert_allclose(read(edited(merge, s=rows)), dirstat.from_angles(dec=[10], inc=[20]))


def test_a_visible_sheet_outranks_a_hidden_one(read):
    with pytest.warns(DirstatWarning, match="passed over: 'old'"):
        assert "'new'" in read(edited(hide, old=ROWS, new=BEDS)).attrs["read_as"]
    with pytest.raises(ValueError, match=r"passed over: 'old'.*columns are 'p'.*'q'"):
        read(edited(hide, old=ROWS, new=[["p", "q"], [100, 20]]))
    with pytest.warns(DirstatWarning, match="hidden sheet 'old'"):
        read(edited(hide, old=ROWS, new=[["notes"]]))


def test_hidden_rows_are_counted_and_can_be_left_out(read):
    in_xlsx = edited(lambda book: setattr(book["s"].row_dimensions[4], "hidden", True), s=BEDS)
    before, _, after = excel_xml(BEDS).rpartition("<Row>")
    for content in (in_xlsx, f'{before}<Row ss:Hidden="1">{after}'):
        with pytest.warns(DirstatWarning, match="1 hidden or filtered row.*row 4"):
            assert len(read(content)) == 3
        assert_allclose(read(content, select={"hidden_row": False}).sph.to_angles().dec, [10, 30])


def test_formulas_with_no_saved_value_are_named(read):
    with pytest.warns(DirstatWarning, match="2 formulas with no saved value.*row 3"):
        read(workbook(s=[["dec", "inc"], [10, 20], ["=A2+1", "=B2"]]))
    with pytest.raises(ValueError, match="2 formulas with no saved value"):
        read(workbook(s=[["dec", "inc"], ["=1", "=2"]]))


def test_a_wide_sheet_stands_in_no_ones_way(read):
    wide = workbook(wide=[[1] * 2500], s=ROWS)
    assert len(read(wide)) == len(read(wide, sheet="s")) == 3
    with pytest.raises(ValueError, match="2,500 columns"):
        read(wide, sheet="wide")


def test_xml_entities_are_never_expanded(read):
    doctype = '<!DOCTYPE Workbook [<!ENTITY ten "10">]>'
    declared = excel_xml([["dec", "inc"], ["&ten;", "20"]], doctype)
    book = io.BytesIO(workbook(a=ROWS))
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("xl/extra.xml", declared)
    for content in (declared, declared.encode("utf-16"), book.getvalue()):
        with pytest.raises(ValueError, match="document type"):
            read(content)
