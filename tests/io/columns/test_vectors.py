"""Components, end points and angles as unit vectors, and the rows that give none."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import CASES, refusal_message


def test_several_values_out_of_range_are_no_reason_to_drop_rows(read):
    words = refusal_message(
        read, "a,b\n10,20\n30,40\n50,60\n70,-10\n90,-20\n", azimuth="a", colatitude="b"
    )
    assert "outside the range of colatitude" in words
    assert "coerce" not in words


def test_rounding_past_the_vertical_is_no_fault(read):
    data = dirstat.read(CASES / "plunge_rounding.csv", trend="AZM", plunge="DIP")
    assert_allclose(data, dirstat.from_angles(trend=[140.2, 141, 0, 0], plunge=[61.5, 62, 90, 90]))
    with pytest.raises(ValueError, match="outside the range"):
        read("trend,plunge\n10,90.1\n")


def test_east_north_up_become_north_east_down(read):
    text = "east,north,up\n0.48,0.6,0.64\n"
    ned = [[0.6, 0.48, -0.64]]
    for data in (
        read(text),
        read(text, vector=["east", "north", "up"], frame="ned"),
        read(text, vector=["up", "east", "north"], frame="ned"),
        read("vE,vN,vU\n0.48,0.6,0.64\n", vector=[0, 1, 2], frame="ned"),
        dirstat.from_dataframe(pd.read_csv(io.StringIO(text))),
    ):
        assert_allclose(data, ned)
        assert data.frame == "ned"
    as_given = read(text, vector=["east", "north", "up"])
    assert_allclose(as_given, [[0.48, 0.6, 0.64]])
    assert as_given.frame == "xyz"
    with pytest.warns(DirstatWarning, match="look like positions"):
        assert_allclose(read("east,north,up\n48,60,64\n"), ned)
    assert_allclose(read("east,north,up,x,y,z\n5,6,7,0,0,1\n"), [[0, 0, 1]])


def test_end_points_give_axes_and_lengths(read):
    names = ", ".join(f"Real{axis}{end} [µm]" for end in "12" for axis in "XYZ")
    data = read(f"Specimen: a\n\nLabel, {names}, Curved Fibre,\n1,1,1,1,4,5,1,0,\n")
    assert_allclose(data, [[0.6, 0.8, 0]])
    assert (data.axial, data.length.item(), data.length.units) == (True, 5, "µm")
    assert data.sph.groupby("Curved Fibre").median().dims[0] == "Curved_Fibre"


def test_rows_with_no_direction_are_kept_and_counted(read):
    with pytest.warns(DirstatWarning, match="3 rows with no direction.*line 2"):
        data = read("site,dec,inc\na,,\nb,10,20\n\nNA,NA,NA\nd,10,\n")
    assert data.notnull().all("component").values.tolist() == [False, True, False, False]
    assert "3 rows with no direction" in data.attrs["read_as"]


@pytest.mark.parametrize(
    ("header", "row", "fault"),
    [
        ("dec,inc", "1O,20", "column 'dec': '1O' is not a number"),
        ("dec,inc", "10,120", "column 'inc': '120' is outside"),
        ("dec,inc", "#DIV/0!,20", "column 'dec': '#DIV/0!' is not a number"),
        ("dec,inc", "-9999,20", "column 'dec': '-9999' is outside"),
        ("strike,dip", "0,20N", "column 'dip': '20N' names a side along the strike"),
        ("dipdir,dip", "0,20S", "column 'dip': '20S' contradicts"),
    ],
)
def test_bad_values_name_their_line_and_column(read, header, row, fault):
    content = f'Title\nnote,{header}\n"two\nlines",30,40\n\n# comment\nx,{row}\n'
    with pytest.raises(ValueError, match=f"line 7, {fault}.*errors='coerce'"):
        read(content)
    with pytest.warns(DirstatWarning, match="1 of them for bad values"):
        assert read(content, errors="coerce")[:, 0].notnull().values.tolist() == [True, False]


def test_a_vector_of_no_length_is_counted_with_its_line(read):
    with pytest.warns(DirstatWarning, match="1 row with no direction.*line 3.*1 vector had zero"):
        data = read("vx,vy,vz\n0,3,4\n0,0,0\n")
    assert_allclose(data, [[0, 0.6, 0.8], [np.nan] * 3])
