"""Tables as people save them: encodings, separators, titles, comments and uneven rows."""

import gzip

import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.io.helpers import CASES, CLEAN, ROWS, excel_xml, workbook

EXPECTED = dirstat.from_angles(dec=[10.5, 350, 181.125], inc=[-20.25, 45, 0.5])
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("dec,inc", "Dec. (°),INC [°]").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "excel's hint": "sep=;\n" + GERMAN,
    "spaces": CLEAN.replace("A b", '"A b"').replace(",", "   "),
    "spaces and decimal commas": GERMAN.replace("A b", '"A b"').replace(";", " "),
    "padded": CLEAN.replace(",", " , "),
    "quoted": "\n".join(",".join(f'"{cell}"' for cell in row) for row in ROWS),
    "quoted decimal commas": "\n".join(
        ",".join(f'"{c.replace(".", ",")}"' for c in r) for r in ROWS
    ),
    "title": "Survey of dec, inc\nversion,1,2\n\n" + CLEAN,
    "comments": "# dec, inc\n" + CLEAN.replace("\nA", "\n# 1,2,3,4\n#A\nA") + "# end\n",
    "header in a comment": "# " + CLEAN,
    "units row": CLEAN.replace("\n", "\n,deg,(°),[kg]\n", 1),
    "dashes for units": CLEAN.replace("\n", "\n,-,-,-\n", 1),
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "a line of spaces": CLEAN.replace("\nA", "\n   \nA"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "one trailing separator": CLEAN.replace(",3\n", ",3,,,\n"),
    "unicode minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("350", "３５０"),
    "degree signs": CLEAN.replace("350,45", "350°,45 º"),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(
        notes=[["hello"]],
        data=[["A title"], [], *ROWS[:2], ["A b", 350, 45, 2], [12, "181,125", 0.5, 3]],
    ),
    "excel xml": excel_xml([["", *row] for row in ROWS]),
    "magic": "tab\tsites\n" + CLEAN.replace("dec,inc", "dir_dec,dir_inc").replace(",", "\t"),
}


def test_a_title_in_the_header_is_named_when_columns_are_too():
    with pytest.raises(ValueError, match="rows have 4 cells and the header 5"):
        dirstat.read(CASES / "title_in_header.csv", trend="AZIM", plunge="INCL")


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_clean_result(read, content):
    data = read(content)
    assert_allclose(data, EXPECTED, atol=1e-14)
    assert data.site.values.tolist() == ["007", "A b", "12"]
    assert data.weight.values.tolist() == [1.5, 2, 3]
    assert set(data.coords) == {"component", "axial", "frame", "site", "weight"}
    assert data.attrs["read_as"] in repr(data.sph)


@pytest.mark.parametrize("good_rows", [2, 400])
@pytest.mark.parametrize(
    ("separator", "row"), [(",", "1,10,5,20"), (" ", "1 10 5 20"), (" ", "10 20")]
)
def test_rows_that_do_not_line_up_are_refused(read, separator, row, good_rows):
    content = ("n,dec,inc\n" + "1,30,40\n" * good_rows).replace(",", separator) + row
    with pytest.raises(ValueError, match=f"values in line {good_rows + 2} "):
        read(content)


def test_a_spreadsheets_error_starts_no_comment(read):
    with pytest.raises(ValueError, match="line 3, column 'dec': '#VALUE!'"):
        read("dec,inc\n10,20\n#VALUE!,30\n")


def test_a_comment_does_not_set_the_width_of_one_row(read):
    data = read("175,-77,13.6,A\n# moved on\n", dec=0, inc=1)
    assert_allclose(data, dirstat.from_angles(dec=[175], inc=[-77]))


@pytest.mark.parametrize("mark", ["#", "%", "//"])
def test_a_long_comment_does_not_hide_that_the_header_is_too_long(tmp_path, mark):
    path = tmp_path / "site.csv"
    path.write_text(f"Site A,dec,inc,note\n10,20,5\n{mark} a,b,c,d,e\n30,40,5\n50,60,5\n")
    with pytest.warns(dirstat.DirstatWarning, match="may stand over the wrong columns"):
        dirstat.read(path)
