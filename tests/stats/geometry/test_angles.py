"""`to_angles` and `angle_to`."""

from numpy.testing import assert_allclose

import dirstat


def test_arguments_are_matched_by_label():
    sites = dirstat.datasets.osler()
    medians = sites.sph.groupby("polarity").median()
    angles = sites.sph.angle_to(medians[::-1]).groupby("polarity").mean()
    assert_allclose(angles, sites.sph.groupby("polarity").summary().mean_angle)


def test_toward_gives_like_axes_like_angles():
    level = dirstat.from_angles(azimuth=[-0.2, 0.1, 0.2], elevation=[0.1, -0.1, -0.2], axial=True)
    assert_allclose(level.sph.to_angles().azimuth, [359.8, 180.1, 180.2])
    assert_allclose(level.sph.to_angles(toward=[1, 0, 0]).azimuth, [-0.2, 0.1, 0.2])
    assert_allclose(dirstat.to_table(level, toward=[1, 0, 0]).colatitude, [89.9, 90.1, 90.2])
