"""Codes such as 99999 among components."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in
from tests.io.helpers import CASES, mean_angles, mean_bearing_and_elevation

OBSERVATORY = {"vector": ["NWHX", "NWHY", "NWHZ"], "frame": "ned"}


@pytest.mark.parametrize("name", ["observatory_fill.min", "observatory_comment.min"])
def test_an_observatorys_header_is_read_and_its_fill_value_named(name):
    with pytest.warns(dirstat.DirstatWarning, match="holds 99999 in"):
        data = dirstat.read(CASES / name, **OBSERVATORY)
    assert_allclose(
        mean_bearing_and_elevation(data[data.NWHF < 88888]), [357.14, 68.17], atol=0.006
    )


@pytest.mark.parametrize(("last", "warns"), [(-9999, True), (1e30, True), (999, False)])
def test_a_fill_value_is_told_from_a_large_coordinate(tmp_path, last, warns, recwarn):
    path = tmp_path / "ends.csv"
    path.write_text(f"x1,y1,z1,x2,y2,z2\n0,0,0,950,1,1\n0,0,0,{last},1,1\n")
    dirstat.read(path)
    assert any("code for a missing value" in str(warning.message) for warning in recwarn) == warns


def test_coerce_makes_fill_values_missing():
    named = {"vector": ["north", "east", "down"], "frame": "ned"}
    with pytest.warns(DirstatWarning, match="holds 99999 in 2 rows") as caught:
        dirstat.read(CASES / "observatory.csv", **named)
    (call,) = calls_in(str(caught[0].message))
    with pytest.warns(DirstatWarning, match="2 rows with no direction.*code for a missing value"):
        field = dirstat.read(CASES / "observatory.csv", **call)
    assert field.notnull().all("component").values.tolist() == [True, True, False, False, True]
    assert_allclose(mean_angles(field.dropna("sample")), [8.53, 66.72], atol=0.006)


def test_every_code_in_every_column_becomes_missing():
    rows = "20000,1,1\n99999,1,1\n88888,1,1\n-9999,1,1\n20000,1,-999.9\n20000,1e30,1\n"
    table = pd.read_csv(io.StringIO("x2,y2,z2\n" + rows)).assign(x1=0, y1=1, z1=1)
    with pytest.warns(DirstatWarning, match="5 rows with no direction"):
        fibres = dirstat.from_dataframe(table, errors="coerce")
    assert_allclose(fibres.length, [20000] + [np.nan] * 5)
