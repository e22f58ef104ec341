"""Quotation marks that enclose a cell, and those that enclose nothing."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from dirstat import DirstatWarning


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize(
    "notes", [('"', '"', "c"), ('"a', "b", 'c"'), ("a", '"b', "c"), ("a", "b", '"')]
)
@pytest.mark.parametrize("form", ["{dec},{dec},{note}", "{note},{dec},{dec}"])
def test_a_quote_swallows_no_row(read, separator, notes, form):
    header = form.replace("{dec},{dec}", "dec,inc").format(note="note")
    rows = [form.format(dec=10 * at + 10, note=note) for at, note in enumerate(notes)]
    with pytest.warns(DirstatWarning, match="quotation mark encloses nothing"):
        data = read("\n".join([header, *rows, ""]).replace(",", separator))
    assert_allclose(data.sph.to_angles().dec, [10, 20, 30])
    assert tuple(data.note.values) == notes


@pytest.mark.parametrize("note", ["two\nlines, one cell", ",", "\nlate", 'a "b"', ", 1, 2"])
def test_a_quoted_cell_stays_one(read, note):
    table = pd.DataFrame({"dec": [10, 30], "inc": [20, 40], "note": [note, "x"]})
    assert read(table.to_csv(index=False)).note.values.tolist() == [note.strip(), "x"]
