"""`plot.density`."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


@pytest.mark.parametrize("projection", ["orthographic", "equal-area", "stereographic"])
def test_the_density_peaks_at_the_data(projection):
    data = dirstat.from_angles(trend=[70], plunge=[35])
    ax = data.sph.plot.density(bandwidth=6, show_points=True, projection=projection)
    lines = [artist for artist in ax.collections if getattr(artist, "filled", None) is False]
    ring = [path.vertices for path in lines[0].get_paths() if len(path.vertices)][-1]
    point = next(artist for artist in ax.collections if artist.get_gid() == "points").get_offsets()[
        0
    ]
    assert np.hypot(*((ring.min(axis=0) + ring.max(axis=0)) / 2 - point)) < 0.01 * ax.get_xlim()[1]


@pytest.fixture
def sites(rng):
    """A tight site, a wide one, and a tighter one."""
    spreads = [0.1, 0.3, 0.03]
    vectors = np.concatenate([plain.cloud(rng, 60, (spread, spread)) for spread in spreads])
    return dirstat.from_vectors(vectors).assign_coords(site=("sample", np.repeat(list("abc"), 60)))


def contour_vertices(ax):
    lines = next(artist for artist in ax.collections if getattr(artist, "filled", None) is False)
    return np.concatenate([path.vertices for path in lines.get_paths()])


def assert_panels_have_bandwidths(grid, sites, bandwidths):
    for ax, (site, bandwidth) in zip(grid.axs.flat, bandwidths.items(), strict=True):
        alone = sites[sites.site == site].sph.plot.density(bandwidth=bandwidth, **FIXED)
        assert_allclose(contour_vertices(ax), contour_vertices(alone), atol=1)


# Panels of this size have the same grid as a plot of one sample.
FIXED = {"levels": [1, 3, 1000], "view": "upper", "zoom": 90, "figsize": (8, 4)}


def test_panels_share_a_bandwidth_that_only_the_shown_groups_decide(sites):
    first, second = (
        sites[sites.site == site].sph.density(points=[0, 0, 1]).bandwidth.item() for site in "ab"
    )
    assert second > 2 * first
    shared = np.sqrt(first * second)
    grid = sites.sph.plot.density(select={"site": ["a", "b"]}, **FIXED)
    assert_panels_have_bandwidths(grid, sites, {"a": shared, "b": shared})
    assert f"bandwidth of {shared:.2g}°. All panels share it." in dirstat.describe(grid)


def test_a_bandwidth_for_each_panel_is_kept_and_the_caption_says_so(sites):
    bandwidths = xr.DataArray([4.0, 9.0, 2.0], coords={"site": list("abc")})
    grid = sites.sph.plot.density(select={"site": ["a", "b"]}, bandwidth=bandwidths, **FIXED)
    assert_panels_have_bandwidths(grid, sites, {"a": 4, "b": 9})
    assert "bandwidth of 4° to 9°. Each panel has its own" in dirstat.describe(grid)
