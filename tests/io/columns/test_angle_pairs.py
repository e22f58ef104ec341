"""Two angles in one cell, as they stand in a field notebook."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import dip_direction_and_dip


@pytest.mark.parametrize(
    "text",
    [
        "Region,Strike/Dip\nNorth limb,210/45\nB,090/10",
        "Strike/Dip\n030/45NW\n270/10S",
        'Region,Strike / Dip\nA,"N30E, 45NW"\nB,E-W/10 S',
        "My survey\n\nRegion;Dip/Dip Direction (°)\nA;45,0/300\nB;10/180",
        "Site,Strike/Dip\n1,210 / 45\n2,090 / 10",
        "Site\tStrike/Dip\n1\tN30E, 45NW\n2\tN90E, 10S",
        "Site,Bedding strike/dip\nA,210/45\nB,090/10",
        "Site,Strike/Dip LHR\nA,030/45\nB,270/10",
        "site lat lon dipdir/dip\nA 10 20 300/45\nB 11 21 180/10",
    ],
)
def test_two_angles_in_a_cell_follow_their_header(read, text):
    data = read(text)
    assert_allclose(dip_direction_and_dip(data), [[300, 45], [180, 10]])
    assert "split in two" in data.attrs["read_as"]


def test_a_paired_column_beside_other_directions_is_a_label_unless_named(read):
    text = "dec,inc,Strike/Dip\n10,20,030/45"
    assert_allclose(read(text), dirstat.from_angles(dec=[10], inc=[20]))
    assert read(text).Strike_Dip.item() == "030/45"
    assert_allclose(dip_direction_and_dip(read(text, strike="Strike", dip="Dip")), [[120, 45]])


def test_positions_beside_unnamed_pairs_are_doubted(read):
    with pytest.warns(DirstatWarning, match="look like positions.*'Attitude' may hold two"):
        read("lat,lon,Attitude\n48,88,045/30")


def test_half_a_pair_is_missing():
    with pytest.warns(DirstatWarning, match="4 rows with no direction"):
        table = pd.DataFrame({"trend/plunge": ["90/0", None, "40/", "N/A", "40"]})
        data = dirstat.from_dataframe(table, errors="coerce")
    assert_allclose(data, [[0, 1, 0], *[[np.nan] * 3] * 4])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Region,Attitude\nA,030/45", "'Attitude' may hold two angles.*'strike/dip'"),
        ("Region,azimuth/dip\nA,030/45", "lines or planes"),
        ("Region,Strike/Dip\nA,030/45\nB,1/2/3", "line 3.*'1/2/3' is not two angles"),
        ('Site,Strike/Dip\nA,030/45\nB,"030,45"', "line 3, column 'Strike/Dip'.*not two angles"),
        ("Site,Attitude\n1,030 / 45\n2,120 / 20", "'Attitude' may hold two angles"),
        ("name,rock\nA,shale\nB,tuff", "columns are 'name', 'rock'"),
        ("Strike,Dip\nE-W,45", "line 2.*'45' has no side"),
        ("Strike,Dip\nN-S,45W\n120,20", "line 3.*'20' has no side"),
        ("Strike,Dip\nS-N,45W\n120,20", "line 3.*'20' has no side"),
        ("Strike,Dip\nN-E,45W", "'N-E' is not a number"),
        ("Trend,Plunge\n10,20\nN-S,45", "'N-S' is not a number"),
    ],
)
def test_what_is_left_open_is_refused(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)
