"""Tables for which the obvious advice is wrong, or for which a call must exist that reads them."""

import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests import plain
from tests.advice import calls_in

CASES = Path(__file__).with_name("cases")


def offered(reader, subject, **keywords):
    with pytest.raises(ValueError) as refusal:
        reader(subject, **keywords)
    return calls_in(str(refusal.value))


def mean_angles(data):
    return data.sph.mean().sph.to_angles().to_dataarray().values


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


def test_ids_that_start_again_in_each_square_are_offered_with_the_square():
    (call,) = offered(dirstat.read, CASES / "ids_per_square.csv")
    assert call == {"polyline": ["square", "ID"]}
    segments = dirstat.read(CASES / "ids_per_square.csv", **call)
    points = pd.read_csv(CASES / "ids_per_square.csv")[["X", "Y", "Z"]].to_numpy()
    assert len(segments) == 16
    assert_allclose(segments, plain.unit(points[1::2] - points[::2]))


@pytest.mark.parametrize("order", [["ID", "square"], ["square", "ID"], ["ID", "end"]])
def test_joining_separate_lines_warns_whatever_the_order_of_the_rows(order):
    table = pd.read_csv(CASES / "ids_per_square.csv").sort_values(order, kind="stable")
    with pytest.warns(DirstatWarning, match="lines jump where 'square' changes") as caught:
        dirstat.from_dataframe(table, polyline="ID")
    assert calls_in(str(caught[0].message)) == [{"polyline": ["square", "ID"]}]


def test_a_label_that_changes_along_a_line_leaves_the_choice_to_the_user():
    table = pd.DataFrame(
        {"id": [1] * 4 + [2] * 4, "ply": list("aabb") * 2, "x": [1] * 4 + [5] * 4, "y": 1}
    ).assign(z=[1, 2, 3, 4] * 2)
    calls = offered(dirstat.from_dataframe, table)
    assert calls == [{"polyline": "id"}, {"polyline": ["ply", "id"]}]
    assert len(dirstat.from_dataframe(table, polyline="id")) == 6


def test_theta_may_be_an_elevation():
    with pytest.warns(DirstatWarning, match="read as the colatitude") as caught:
        dirstat.read(CASES / "sofa_angles.csv")
    call = {"azimuth": "phi", "elevation": "theta"}
    assert call in calls_in(str(caught[0].message))
    angles = dirstat.read(CASES / "sofa_angles.csv", **call).sph.to_angles()
    assert_allclose(angles.colatitude, [72, 68, 70, 66, 74])


def test_only_an_angle_within_90_degrees_is_offered_as_an_elevation(read):
    with pytest.warns(DirstatWarning, match="read as the colatitude") as caught:
        read("phi,theta\n-20,100\n30,120\n")
    assert calls_in(str(caught[0].message))[1:] == [{"azimuth": "theta", "elevation": "phi"}]


def test_a_last_row_that_is_named_like_a_summary_can_be_kept():
    assert offered(dirstat.read, CASES / "pole_list.csv") == [
        {"keep": ["averages"]},
        {"errors": "coerce"},
    ]
    poles = dirstat.read(CASES / "pole_list.csv", keep="averages")
    assert_allclose(poles.sph.to_angles().lat, [12, 15, 8, 20])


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


@pytest.mark.parametrize("keyword", ["degrees", "hours", "drop_repeats", "axial"])
def test_the_text_false_is_not_taken_as_true(read, keyword):
    with pytest.raises(TypeError, match=f"{keyword} must be True or False, not 'False'"):
        read("ra,dec\n10,20\n", **{keyword: "False"})


@pytest.mark.parametrize("keyword", ["rake", "dip_side"])
def test_true_is_not_taken_for_the_second_column(read, keyword):
    with pytest.raises(TypeError, match=f"{keyword} must name a column, not be True"):
        read("site,depth,strike,dip\na,15,10,20\n", **{keyword: True})


R_AS_TEXT = (CASES / "text_r_object.rds").read_bytes()


@pytest.mark.parametrize(
    "content",
    [
        R_AS_TEXT,
        R_AS_TEXT.replace(b"\n", b"\r\n"),
        gzip.compress(R_AS_TEXT, mtime=0),
        b"RDA3\r\n" + R_AS_TEXT,
        b"B\n\3\0\0\0\1\3\4\0",
        b'structure(list(dec = c(10, 20), inc = c(30, 40)), class = "data.frame")\n',
    ],
    ids=["text", "Windows", "packed", "workspace", "native", "dput"],
)
def test_r_objects_are_named_in_every_form(read, content):
    with pytest.raises(ValueError, match="a data file of R"):
        read(content)
