"""The reader offers a call only where names, units or unit lengths support it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests import plain
from tests.advice import calls_in
from tests.io.helpers import CASES, mean_angles, offered, refusal_message


def test_axes_of_an_earthquake_are_not_offered_as_planes():
    words = refusal_message(dirstat.read, CASES / "pt_axes.csv")
    assert calls_in(words) == [{"strike": f"Strike{n}", "dip": f"Dip{n}"} for n in "12"]
    assert "'Pazim' with 'Pdip', and 'Tazim' with 'Tdip' are lines or planes" in words


@given(
    st.lists(st.tuples(st.integers(0, 360), st.integers(-90, 90), st.integers(2, 90)), min_size=1)
)
def test_ranges_alone_never_make_an_offer(rows):
    assert (
        calls_in(refusal_message(dirstat.from_dataframe, pd.DataFrame(rows, columns=[*"abc"])))
        == []
    )


def test_numbered_unit_vectors_are_offered_as_vectors_and_nothing_as_end_points():
    calls = offered(dirstat.read, CASES / "two_eyes.csv")
    assert calls == [{"vector": [f"gaze_normal{eye}_{axis}" for axis in "xyz"]} for eye in "01"]
    gaze = dirstat.read(CASES / "two_eyes.csv", **calls[0])
    assert_allclose(mean_angles(gaze), [57.33, 2.74], atol=0.006)


def test_an_origin_and_a_unit_vector_are_not_silently_two_ends(rng):
    rays = np.c_[rng.uniform(5, 9, (6, 3)), plain.unit(rng.normal(size=(6, 3)))]
    with pytest.warns(DirstatWarning, match="but are unit vectors") as caught:
        dirstat.from_dataframe(pd.DataFrame(rays, columns=["x1", "y1", "z1", "x2", "y2", "z2"]))
    assert calls_in(str(caught[0].message)) == [{"vector": ["x2", "y2", "z2"]}]


@pytest.mark.parametrize(
    "text",
    [
        "length,width\n10,20\n",
        "p,q,r,s\n100,20,3,9\n",
        "p,q\n500,900\n",
        "dec,inc\n10,200\n20,300\n",
    ],
)
def test_with_no_good_guess_none_is_made(read, text):
    with pytest.raises(ValueError) as refusal:
        read(text)
    assert calls_in(str(refusal.value)) == []


def test_two_unnamed_columns_of_unit_vectors_are_asked_about(tmp_path):
    path = tmp_path / "planar.csv"
    path.write_text("a,b,c\n0.6,0.8,0\n0.8,0.6,0\n")
    with pytest.raises(ValueError, match="vector="):
        dirstat.read(path)
