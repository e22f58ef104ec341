import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import dirstat


@pytest.mark.parametrize(
    ("dip", "expected"), [(22, [37.45247, 49.57950]), (120, [65.20787, -20.55922])]
)
def test_the_tilt_correction_is_pmagpys(dip, expected):
    level = dirstat.from_angles(dec=9.7, inc=53).sph.untilt(105, dip).sph.to_angles()
    assert_allclose([level.dec, level.inc], expected, atol=1e-5)


def test_beds_become_level_by_their_own_coordinates():
    facing, dip = np.array([10, 200, 300.0]), np.array([20, 50, 85.0])
    poles = dirstat.from_angles(dip_direction=facing, dip=dip)
    poles = poles.assign_coords(facing=("sample", facing), tilt=("sample", dip))
    for data in (poles, poles.chunk(sample=2)):
        steps = data.sph.untilt("facing", "tilt", fraction=[0, 0.5, 1])
        left = steps.sph.angle_to([0, 0, 1]).transpose("fraction", ...)
        assert_allclose(left, np.outer([1, 0.5, 0], dip), atol=1e-9)


def test_the_three_ways_to_rotate_agree_with_scipy(rng):
    data, turn = (
        dirstat.from_vectors(rng.normal(size=(5, 3))),
        Rotation.from_euler("z", 40, degrees=True),
    )
    for moved in (
        data.sph.rotate(turn),
        data.sph.rotate(axis=[0, 0, 2], angle=40),
        data.sph.rotate(start=[1, 0, 0], end=turn.apply([1, 0, 0])),
    ):
        assert_allclose(moved, turn.apply(data.values), atol=1e-14)
    each = Rotation.random(5, random_state=rng)
    assert_allclose(data.sph.rotate(each), each.apply(data.values), atol=1e-14)


def test_arguments_are_matched_by_label():
    sites = dirstat.datasets.osler()
    medians = sites.sph.groupby("polarity").median()
    angles = sites.sph.angle_to(medians[::-1]).groupby("polarity").mean()
    assert_allclose(angles, sites.sph.groupby("polarity").summary().mean_angle)


def test_flip_keeps_the_majority_or_the_given_side():
    sites = dirstat.datasets.osler()
    assert_array_equal(sites.sph.flip().flipped, sites.polarity == "normal")
    down = sites.chunk(sample=7).sph.flip([0, 0, 1])
    assert_array_equal(down.flipped, sites.polarity == "reversed")
    assert_allclose(down, sites * xr.where(down.flipped, -1, 1))


def test_toward_gives_like_axes_like_angles():
    level = dirstat.from_angles(azimuth=[-0.2, 0.1, 0.2], elevation=[0.1, -0.1, -0.2], axial=True)
    assert_allclose(level.sph.to_angles().azimuth, [359.8, 180.1, 180.2])
    assert_allclose(level.sph.to_angles(toward=[1, 0, 0]).azimuth, [-0.2, 0.1, 0.2])
    assert_allclose(dirstat.to_table(level, toward=[1, 0, 0]).colatitude, [89.9, 90.1, 90.2])


def test_summary_gives_the_long_axis_and_takes_toward():
    oval = dirstat.Kent(dirstat.from_vectors([1, 0, -0.05], axial=True), 60, 20, [0, 1, 1])
    found = oval.sample(20_000, rng=0).sph.summary(toward=[1, 0, 0])
    assert_allclose([found.median_azimuth, found.median_colatitude], [0, 92.86], atol=0.3)
    assert_allclose([found.major_axis_azimuth, found.major_axis_colatitude], [87.1, 45.1], atol=1)


def test_a_second_flip_keeps_the_record_of_the_first():
    once = dirstat.datasets.osler().sph.flip()
    assert_array_equal(once.sph.flip().flipped, once.flipped)


def test_steps_of_unfolding_are_not_pooled_and_a_second_correction_warns():
    sites = dirstat.datasets.osler()[5:].sph.flip().assign_coords(dir_tilt_correction=0)
    steps = sites.sph.untilt(90, 20, fraction=[0, 0.5, 1])
    assert steps.sph.fabric()["count"].values.tolist() == [25] * 3
    assert_allclose(
        steps.sph.plot.profile("fraction", of="eigenvalues").lines[0].get_xdata(), [0, 0.5, 1]
    )
    assert steps.sph.plot.profile("fraction", of="spread").get_title() == "n = 25"
    with pytest.warns(dirstat.DirstatWarning, match="tilt-corrected already"):
        sites.sph.untilt(90, 20).sph.untilt(90, 20)
