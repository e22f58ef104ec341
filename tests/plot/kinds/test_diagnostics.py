import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import curves

UP = [0, 0, 1]


@pytest.mark.parametrize("model", [dirstat.VonMisesFisher(UP, 9), dirstat.Kent(UP, 12, 5)])
@pytest.mark.parametrize("kind", ["circular", "elliptical"])
def test_a_sample_lies_on_the_diagonal_of_its_own_law(rng, model, kind):
    data = model.sample(100_000, rng=rng)
    for other in (model, model.sample(100_000, rng=rng)):
        x, y = data.sph.plot.qq(other, kind=kind).collections[0].get_offsets().T
        assert_allclose(x, y, atol=1)


def test_qq_against_the_closed_form(rng):
    ax = dirstat.from_vectors(plain.cloud(rng, 10)).sph.plot.qq(dirstat.VonMisesFisher(UP, 20))
    expected = np.degrees(np.arccos(1 + np.log((np.arange(10) + 0.5) / 10) / 20))
    assert_allclose(ax.collections[0].get_offsets()[:, 0], expected, rtol=1e-5)


def test_dd_shows_both_depths(rng):
    first, second = (dirstat.from_vectors(plain.cloud(rng, size)) for size in (30, 40))
    ours, theirs = (each.get_offsets() for each in first.sph.plot.dd(second).collections)
    assert_allclose(ours.T, [first.sph.depth(), second.sph.depth(points=first)])
    assert_allclose(theirs[:, 1], second.sph.depth())
    with pytest.raises(ValueError, match="two samples"):
        first.sph.plot.dd()


def test_the_tail_of_a_fisher_sample_follows_the_line(rng):
    ax = dirstat.VonMisesFisher(UP, 20).sample(200_000, rng=rng).sph.plot.tail(bins=100)
    heights, edges, _ = ax.patches[0].get_data()
    line = np.interp((edges[1:] + edges[:-1]) / 2, *ax.lines[0].get_data())
    assert_allclose(heights[:20], line[:20], rtol=0.05)
    assert line[0] == pytest.approx(20 * np.exp(-10 * edges[1]), rel=0.01)


@pytest.mark.parametrize("degrees", [True, False])
def test_the_confidence_ellipse_has_its_semi_axes(rng, degrees):
    data = dirstat.from_vectors(plain.cloud(rng, 80))
    region = data.sph.confidence_region(degrees=degrees, rng=0)
    expected = np.radians(region.semi_axes) if degrees else region.semi_axes
    for confidence in (region, 0.95):
        (curve,) = curves(data.sph.plot(confidence=confidence, view="median"), "confidence")
        reach = np.arcsin(np.hypot(*curve.T))
        assert_allclose([reach.max(), reach.min()], expected, rtol=1e-5)


def test_the_comparison_shows_the_intervals():
    view = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
    region = view.confidence_region(n_resamples=99, rng=0)
    ax = view.plot.compare(n_resamples=99).axs[0, 2]
    drawn = [line.get_xdata() for line in ax.lines if line.get_gid() == "axis_ratio"]
    assert_allclose(np.transpose(drawn), [region.axis_ratio_low, region.axis_ratio_high])
