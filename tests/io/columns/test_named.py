"""Columns that are named in the call."""

import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.advice import calls_in
from tests.io.helpers import CASES


def test_named_columns_still_know_what_they_hold():
    assert dirstat.read(CASES / "anisotropy_axes.txt", dec=1, inc=2).axial
    with pytest.warns(DirstatWarning, match="look like positions.*X1"):
        dirstat.read(CASES / "positions_first.tsv", vector=[0, 1, 2])
    with pytest.warns(DirstatWarning, match="'Type' mixes planes.*'Type': 'P'"):
        dirstat.read(CASES / "planes_and_lines.txt", strike=2, dip=3)
    line = dirstat.read(CASES / "planes_and_lines.txt", trend=2, plunge=3, select={"Type": "L"})
    assert_allclose(line, dirstat.from_angles(trend=[110], plunge=[50]))


def test_an_unlike_name_is_never_suggested(read):
    with pytest.raises(KeyError, match=r"the columns are 'lat', 'a', 'b'\.\"$"):
        read("lat,a,b\n1,10,20", dec="declination", inc="b")
    sites = read("lat,dec,inc\n1,10,20")
    with pytest.raises(KeyError, match=r"Add it with data.assign_coords\(\{'polarity'"):
        sites.sph.groupby("polarity")
    with pytest.raises(KeyError, match=r"groupby\('dir_polarity'\)"):
        sites.rename(lat="dir_polarity").sph.groupby("polarity")


@pytest.mark.parametrize("keyword", ["rake", "dip_side"])
def test_true_is_not_taken_for_the_second_column(read, keyword):
    with pytest.raises(TypeError, match=f"{keyword} must name a column, not be True"):
        read("site,depth,strike,dip\na,15,10,20\n", **{keyword: True})


def test_a_misspelt_column_is_answered_with_the_known_set(read):
    with pytest.raises(KeyError) as refusal:
        read("Dec,Inclination\n10,20\n", dec="declination", inc="inclination")
    assert calls_in(refusal.value.args[0]) == [{"dec": "Dec", "inc": "Inclination"}]


def test_components_named_out_of_order_are_announced(read):
    with pytest.warns(DirstatWarning, match=r"despite their names.*\['vx', 'vy', 'vz'\]"):
        read("vz,vy,vx\n0,0,1\n", vector=[0, 1, 2])
