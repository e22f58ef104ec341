"""The columns of `summary`."""

from numpy.testing import assert_allclose

import dirstat


def test_summary_gives_the_long_axis_and_takes_toward():
    oval = dirstat.Kent(dirstat.from_vectors([1, 0, -0.05], axial=True), 60, 20, [0, 1, 1])
    summary = oval.sample(20_000, rng=0).sph.summary(toward=[1, 0, 0])
    assert_allclose([summary.median_azimuth, summary.median_colatitude], [0, 92.86], atol=0.3)
    assert_allclose(
        [summary.major_axis_azimuth, summary.major_axis_colatitude], [87.1, 45.1], atol=1
    )
