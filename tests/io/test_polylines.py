"""Points along lines, and the ids that tell the lines apart."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests import plain
from tests.advice import calls_in
from tests.io.helpers import CASES, offered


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


def test_lines_are_joined_within_a_specimen_only(read):
    rows = ["A,1,0,0,0", "A,1,0,0,2", "B,1,9,9,9", "B,1,9,12,13", "B,2,5,5,5"]
    with pytest.warns(DirstatWarning, match="Left out 1 point.*line 6"):
        data = read("\n".join(["specimen,fibre,X (µm),Y (µm),Z (µm)", *rows]), polyline="fibre")
    assert_allclose(data, [[0, 0, 1], [0, 0.6, 0.8]])
    assert (data.length.values.tolist(), data.mid_z.units) == ([2, 5], "µm")
