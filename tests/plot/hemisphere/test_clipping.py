"""Symbols are whole on the rim, and nothing spills over the page after a zoom."""

import pickle

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pytest

import dirstat
from tests.plot.artists import pixels

RED = {"color": "red"}
POLES = dirstat.Kent(dirstat.from_angles(lon=20, lat=40), 12, 4).sample(200, rng=0)


def red_pixels(ax):
    """Return how many red pixels lie within the axes' box, and how many outside it."""
    image = pixels(ax.figure)[::-1].astype(int)
    rows, columns = np.nonzero(image[..., 0] - image[..., 1] > 100)
    box = ax.bbox.padded(2)
    is_within = (box.x0 <= columns) & (columns <= box.x1) & (box.y0 <= rows) & (rows <= box.y1)
    return is_within.sum(), (~is_within).sum()


@pytest.mark.parametrize(
    "draw",
    [
        lambda plot: plot(**RED, legend=False),
        lambda plot: plot(**RED, legend=False, projection="mollweide"),
        lambda plot: plot(**RED, legend=False, kind="girdle"),
        lambda plot: plot.depth(cmap="Reds", legend=False),
    ],
    ids=["disc", "map", "girdle", "depth"],
)
@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_nothing_spills_after_set_extent(draw):
    ax = draw(POLES.sph.plot)
    ax.set_extent([5, 35, 30, 50], ccrs.PlateCarree())
    n_within, n_outside = red_pixels(ax)
    assert n_within > 0
    assert n_outside == 0


def test_a_centre_that_a_zoom_leaves_out_is_not_drawn_beside_the_disc():
    ax = POLES.sph.plot(**RED, show="center", view=POLES.sph.median(), legend=False)
    ax = pickle.loads(pickle.dumps(ax))
    radius = ax.get_xlim()[1]
    ax.set(xlim=(0.02 * radius, 0.52 * radius), ylim=(0.02 * radius, 0.52 * radius))
    assert red_pixels(ax) == (0, 0)


def test_a_symbol_on_the_rim_is_whole_again_once_the_zoom_is_undone():
    keywords = {"show": "points", "view": "upper", "zoom": 90, "size": 12, "legend": False}
    in_middle = dirstat.from_vectors([[0, 0, 1]]).sph.plot(**RED, **keywords)
    ax = dirstat.from_vectors([[0.6, 0.8, 0]]).sph.plot(**RED, **keywords)
    before = red_pixels(ax)
    # The rim's own line crosses it.
    assert sum(before) > 0.85 * sum(red_pixels(in_middle))

    limits = np.array([ax.get_xlim(), ax.get_ylim()])
    ax.set(xlim=limits[0] / 2, ylim=limits[1] / 2)
    assert red_pixels(ax) == (0, 0)
    ax.set(xlim=limits[0], ylim=limits[1])
    assert sum(red_pixels(ax)) == pytest.approx(sum(before), rel=0.02)


def test_nothing_spills_from_a_users_regional_map():
    ax = plt.figure().add_axes((0.3, 0.3, 0.4, 0.4), projection=ccrs.PlateCarree())
    ax.set_extent([5, 35, 30, 50], ccrs.PlateCarree())
    POLES.sph.plot(ax=ax, **RED, legend=False)
    n_within, n_outside = red_pixels(ax)
    assert n_within > 0
    assert n_outside == 0
