"""Selected rows, summary rows, and planes among lines."""

import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import CASES, CLEAN, offered


def test_a_row_of_means_is_not_taken_for_a_site(read):
    with pytest.raises(ValueError, match="line 5, column 'site': 'Mean' looks like a summary"):
        read(CLEAN + "Mean,180,8,2\n")
    with pytest.warns(DirstatWarning, match="2 of them for bad values.*'Fisher mean' looks like"):
        read(CLEAN + "Fisher mean,180,8,2\nN,3,3,3\n", errors="coerce")


@pytest.mark.parametrize("label", ["SD1", "SD-3", "STD 2", "Sum04"])
def test_a_site_code_is_not_taken_for_a_summary(read, label):
    assert read(CLEAN + f"{label},180,8,2\n").site.values[-1] == label


@pytest.mark.parametrize("label", ["Mean (n = 3)", "mean n=3", "Average of 3"])
def test_a_summary_may_state_its_count(read, label):
    with pytest.raises(ValueError, match="looks like a summary"):
        read(CLEAN + f"{label},180,8,2\n")


def test_a_last_row_that_is_named_like_a_summary_can_be_kept():
    assert offered(dirstat.read, CASES / "pole_list.csv") == [
        {"keep": ["averages"]},
        {"errors": "coerce"},
    ]
    poles = dirstat.read(CASES / "pole_list.csv", keep="averages")
    assert_allclose(poles.sph.to_angles().lat, [12, 15, 8, 20])


def test_select(read):
    text = "site,depth,dec,inc\n007,1.5,10,20\nb,2,30,40\nc,2,50,60\n"
    assert read(text, select={"Site": ["007", "c"], "depth": 2}).site.values.tolist() == ["c"]
    with pytest.raises(KeyError, match="No row has 'q' in 'site', only '007', 'b', 'c'"):
        read(text, select={"site": "q"})


def test_planes_and_lines_under_known_names_are_refused(read):
    with pytest.raises(ValueError, match="'kind' mixes planes"):
        read("kind,strike,dip\nbedding,10,20\nstretching lineation,30,40\n")
    assert len(read("kind,strike,dip\nbedding,10,20\nfault,30,40\n")) == 2
