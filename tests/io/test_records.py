"""What a warning or a number depends on survives every way through a table or a file."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import dirstat
from dirstat import DirstatWarning
from tests.io.helpers import STORED

ROUTES = ["DataFrame", "table.csv", "table.xlsx", "a.csv", "a.xlsx", "a.nc", "a.zarr"]


@pytest.fixture(params=ROUTES)
def round_trip(request, tmp_path):
    def there_and_back(data):
        if request.param == "DataFrame":
            return dirstat.from_dataframe(dirstat.to_table(data))
        path = tmp_path / request.param
        dirstat.write(dirstat.to_table(data) if path.stem == "table" else data, path)
        return dirstat.read(path)

    return there_and_back


@pytest.fixture
def fibres(rng):
    starts = rng.uniform(0, 9, (30, 3))
    ends = starts + rng.normal([4, 0, 0], 0.5, (30, 3))
    columns = [f"{axis}{end} (mm)" for end in "12" for axis in "xyz"]
    return dirstat.from_dataframe(pd.DataFrame(np.c_[starts, ends], columns=columns))


QUARTER_TURN = Rotation.from_euler("z", 90, degrees=True)


@pytest.fixture
def segments():
    points = pd.DataFrame({"line": 1, "x": [0, 2, 4], "y": [0, 1, 0], "z": [0, 1, 3]})
    return dirstat.from_dataframe(points, polyline="line")


def test_axes_stay_axes_and_labels_keep_their_units(round_trip, fibres):
    back = round_trip(fibres)
    assert (back.axial.item(), back.length.units) == (True, "mm")
    assert_allclose(np.cross(back, fibres), 0, atol=1e-12)
    assert set(back.coords) - {"sample"} == set(fibres.coords)


@pytest.mark.parametrize("how", ["trimmed", "transformed"])
def test_altered_directions_are_still_warned_of(round_trip, fibres, how):
    altered = fibres.sph.trim(0.2, drop=True) if how == "trimmed" else fibres.sph.transform()
    with pytest.warns(DirstatWarning, match=how):
        round_trip(altered).sph.uniformity_test()


def test_unturned_midpoints_are_still_warned_of(round_trip, fibres):
    back = round_trip(fibres.sph.rotate(QUARTER_TURN))
    assert set(back.coords) - {"sample"} == set(fibres.coords)
    with pytest.warns(DirstatWarning, match="their midpoints were not"):
        back.sph.crossing(y=6)
    round_trip(fibres.sph.rotate(QUARTER_TURN, about=[0, 0, 0])).sph.crossing(y=6)


def test_segments_are_still_warned_of(round_trip, segments):
    with pytest.warns(DirstatWarning, match="segments of centre lines"):
        round_trip(segments).sph.cut(z=[0, 2, 3])


@pytest.mark.parametrize("suffix", ["csv", "nc"])
def test_one_file_among_several_keeps_its_unturned_midpoints(tmp_path, fibres, suffix):
    dirstat.write(fibres, tmp_path / f"a.{suffix}")
    dirstat.write(fibres.sph.rotate(QUARTER_TURN), tmp_path / f"b.{suffix}")
    with pytest.warns(DirstatWarning, match="their midpoints were not"):
        dirstat.read(tmp_path / f"*.{suffix}").sph.crossing(y=6)


def test_a_table_of_angles_keeps_what_its_directions_were(fibres):
    back = dirstat.from_dataframe(dirstat.to_table(fibres.sph.trim(0.2, drop=True).sph.to_angles()))
    assert (back.axial.item(), back.dirstat_altered) == (True, "trimmed")


def test_marks_that_the_angles_do_not_imply(fibres):
    upward = dirstat.from_angles(dec=[10, 20], inc=[-30, -40])
    back = dirstat.from_dataframe(dirstat.to_table(upward, angles=("trend", "plunge")))
    assert not back.axial
    assert_allclose(back, upward)
    assert dirstat.from_dataframe(dirstat.to_table(upward, angles=("strike", "dip"))).axial
    flat = dirstat.from_vectors([[1, 2], [3, 1]], axial=True, frame="ned")
    back = dirstat.from_dataframe(dirstat.to_table(flat), azimuth="azimuth")
    assert (back.axial.item(), back.frame.item()) == (True, "ned")
    assert not dirstat.from_dataframe(dirstat.to_table(fibres), axial=False).axial


def test_marks_belong_to_their_own_columns(fibres):
    table = dirstat.to_table(fibres).assign(dec=10.0, inc=20.0)
    assert not dirstat.from_dataframe(table, dec="dec", inc="inc").axial


def test_ordinary_tables_gain_no_column(fibres):
    columns = ["length", "mid_x", "mid_y", "mid_z", "azimuth", "colatitude"]
    assert list(dirstat.to_table(fibres)) == columns
    assert "dirstat_altered" not in dirstat.to_table(fibres.sph.trim(0.2).sph.median())


def test_the_units_of_a_dataframe_are_used_unless_it_was_converted():
    table = pd.DataFrame({"lon": [70.0], "lat": [np.pi / 6]})
    table.attrs["units"] = {"lon": "degrees_west", "lat": "radians"}
    for given in (table, table.assign(lat=30.0)):
        angles = dirstat.from_dataframe(given).sph.to_angles()
        assert_allclose([angles.lon, angles.lat], [[-70], [30]])


def test_the_steps_of_untilting_are_not_silently_pooled():
    sites = dirstat.from_angles(dec=[10, 20, 30], inc=40)
    steps = sites.sph.untilt(dip_direction=90, dip=30, fraction=[0, 1])
    with pytest.warns(DirstatWarning, match="each step of untilt"):
        back = dirstat.from_dataframe(dirstat.to_table(steps))
    assert_allclose(back.sph.groupby("untilted_share").mean(), steps.sph.mean())


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_files_of_format_version_5_open_whole(suffix):
    # The line through (0, 0, 0), (2, 1, 1) and (4, 0, 3), turned by 90° about z.
    turned = dirstat.read(STORED / f"directions_v5.{suffix}")
    assert_allclose(turned * turned.length, [[-1, 2, 1], [1, 2, 2]])
    assert (turned.axial.item(), turned.dirstat_role) == (True, "segments")
    assert [turned[f"mid_{axis}"].dirstat_role for axis in "xyz"] == ["unturned"] * 3


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("True", '"TRUE"'),
        lambda text: text + "\n\n",
        lambda text: text.replace('"', "").replace("\n", "\n,,,,,,,,,\n", 2),
        lambda text: text.replace("axial", "Axial").replace("dirstat_role", "Dirstat Role"),
    ],
    ids=["quoted", "blank lines", "empty rows", "other spelling"],
)
@pytest.mark.filterwarnings("ignore:Kept as missing")
def test_an_edited_file_keeps_its_marks_and_roles(read, edit):
    turned = read(edit((STORED / "directions_v5.csv").read_text()))
    assert (turned.axial.item(), turned.dirstat_role) == (True, "segments")
    assert turned.mid_x.dirstat_role == "unturned"
