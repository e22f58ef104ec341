"""Files that are searched in many pieces, and that pandas may parse on several cores."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

COUNT = 350_000
HEADER = "site,dec,inc,core_run\n"
DEC = np.arange(COUNT) % 360 + 0.125
INC = np.arange(COUNT) % 90 + 0.375
BODY = "".join(f"site{at % 7},{DEC[at]},{INC[at]},{at + 10}\n" for at in range(COUNT))
LAST = "site0,1,2,3\n"


def check(data):
    dec, inc = np.radians([[*DEC, 1], [*INC, 2]])
    expected = [np.cos(inc) * np.cos(dec), np.cos(inc) * np.sin(dec), np.sin(inc)]
    assert_allclose(data.T, expected, atol=1e-14)


FORMS = {
    "clean": HEADER + BODY + LAST,
    "from Excel": (HEADER + BODY + LAST).replace("\n", "\r\n").encode("utf-8-sig"),
    "from R": '"site","dec","inc","core_run"\n' + BODY + '"site0",1,2,3\n',
    "a stray quote in the title": '"Cores of 1 inch\n' + HEADER + BODY + LAST,
    "a late comment": HEADER + BODY + "# 5,6,7,8\n" + LAST,
    "a late line of spaces": HEADER + BODY + "  \n" + LAST,
    "a late lone return": HEADER + BODY + "// checked\r" + LAST,
    "a late space": HEADER + BODY + "site0 ,1,2,3\n",
    "a late tab": HEADER + BODY + "site0\t,1,2,3\n",
    "a late no-break space": HEADER + BODY + "site0\xa0,1,2,3\n",
    "a late byte of a code page": (HEADER + BODY + "site0,1°,2,3\n").encode("cp1252"),
    "a DOS end mark": HEADER + BODY + LAST + "\x1a",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(read, form):
    data = read(FORMS[form])
    check(data)
    assert set(data.site.values) == {f"site{at}" for at in range(7)}
    assert data.core_run.values[[0, -1]].tolist() == [10, 3]


def test_a_byte_order_mark_is_no_part_of_the_first_cell(read):
    data = read((BODY + LAST).encode("utf-8-sig"), dec=1, inc=2)
    check(data)
    assert data.column_0.values[0] == "site0"


def test_a_late_leading_zero_makes_a_column_text(read):
    data = read(HEADER + BODY + "site0,1,2,007\n")
    assert data.core_run.values[[0, -1]].tolist() == ["10", "007"]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("row", ["site0,1\x005,2,3", "site0,one,2,3", "site0,1,200,3"])
def test_a_late_fault_names_its_line(read, row, ending):
    with pytest.raises(ValueError, match=f"(?i)line {COUNT + 2}\\b"):
        read(f"{HEADER}{BODY}{row}\n".replace("\n", ending))
