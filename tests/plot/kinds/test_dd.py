"""The depth-depth plot."""

import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import legend_words


def test_dd_shows_both_depths(rng):
    first, second = (dirstat.from_vectors(plain.cloud(rng, size)) for size in (30, 40))
    ours, theirs = (artist.get_offsets() for artist in first.sph.plot.dd(second).collections)
    assert_allclose(ours.T, [first.sph.depth(), second.sph.depth(points=first)])
    assert_allclose(theirs[:, 1], second.sph.depth())
    with pytest.raises(ValueError, match="two samples"):
        first.sph.plot.dd()


def test_the_legend_and_the_caption_count_specimens():
    ax = dirstat.datasets.fibre_study()[::10].sph.groupby("mix").nested("specimen").plot.dd()
    assert legend_words(ax.figure) == ["mix fluid (n = 5 specimens)", "mix stiff (n = 5 specimens)"]
    assert dirstat.describe(ax).count("(n = 5 specimens)") == 2
