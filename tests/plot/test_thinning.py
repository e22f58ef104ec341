"""Which directions are drawn where there are too many, and what the legend says of the rest."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import dirstat
from dirstat.plot.facets import Facets
from dirstat.plot.options import Options
from dirstat.stats.method import selection_of
from tests import plain
from tests.plot.artists import legend_words


def sites(rng, **sizes):
    labels = rng.permutation(np.repeat(list(sizes), list(sizes.values())))
    data = dirstat.from_vectors(plain.cloud(rng, len(labels)))
    return data.assign_coords(site=("sample", labels), row=("sample", np.arange(len(labels))))


def facets_of(view, max_points, **options):
    return Facets(selection_of(view), None, Options(**options), max_points, kind=None)


def n_circles(ax):
    return sum(len(lines.get_segments()) for lines in ax.collections if lines.get_gid() == "planes")


def test_planes_of_a_selected_group_are_all_drawn(rng):
    ax = sites(rng, small=60, large=20_000).sph.plot.planes(select={"site": "small"})
    assert n_circles(ax) == 60
    assert "random" not in dirstat.describe(ax)


def test_the_legend_counts_what_the_shown_groups_lose(rng):
    data = sites(rng, small=60, large=2500, hidden=9000)
    grid = data.sph.plot.planes(col="site", select={"site": ["small", "large"]})
    assert [n_circles(ax) for ax in grid.axs.flat] == [60, 1940]
    assert "560 more (not drawn)" in legend_words(grid.figure)


@pytest.mark.parametrize("chunks", [None, 3000])
def test_small_groups_are_whole_and_large_ones_are_sampled_evenly(rng, chunks):
    data = sites(rng, a=100, b=5000, c=15_000)
    view = (data if chunks is None else data.chunk(sample=chunks)).sph
    facets = facets_of(view, 1100, col="site")
    rows = facets.by_point(data.row)
    assert np.bincount(facets.sample_of_point).tolist() == [100, 500, 500]
    assert len(np.unique(rows)) == 1100
    assert_allclose(facets.points, data.values[rows])
    assert_array_equal(np.array(list("abc"))[facets.sample_of_point], data.site[rows])
    assert stats.kstest(rows / 20_100, "uniform").pvalue > 1e-4


@pytest.mark.parametrize("chunks", [None, {"y": 30, "x": 70}])
def test_missing_directions_take_no_part_of_the_limit(rng, chunks):
    field = xr.DataArray(plain.cloud(rng, (100, 100, 2)), dims=("y", "x", "part", "component"))
    field = field.where(xr.DataArray(rng.random((100, 100)) < 0.02, dims=("y", "x")))
    view = (field if chunks is None else field.chunk(chunks)).sph
    facets = facets_of(view, 1000, select={"part": 1})
    expected = field.isel(part=1).values.reshape(-1, 3)
    assert_allclose(facets.points, expected[~np.isnan(expected[:, 0])])
    assert facets.thinning_omissions() == []


def test_directions_with_no_weight_displace_none_that_count(rng):
    data = sites(rng, a=5000)
    facets = facets_of(data.sph.weighted(1.0 * (data.row < 200)), 1000)
    assert facets.by_point(data.row).tolist() == list(range(200))


def test_directions_in_no_group_are_counted_in_spite_of_thinning(rng):
    data = sites(rng, a=5000)
    layer = (data.row % 2).where(data.row >= 7).rename("layer")
    (omission,) = facets_of(data.sph.groupby(layer), 100).omissions
    assert omission.entry == "7 in no group (not drawn)"
