"""Shading and dense clouds hide no other mark, in PNG or in EPS, which has no transparency."""

import io
import shutil
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pytest
from cartopy.crs import Orthographic
from matplotlib.lines import Line2D
from PIL import Image

import dirstat
from tests import plain

DPI = 150
SMALL = {"figsize": (2.4, 2.4), "legend": False, "view": "upper", "title": ""}
NEEDS_GHOSTSCRIPT = pytest.mark.skipif(not shutil.which("gs"), reason="Ghostscript is missing")
each_format = pytest.mark.parametrize(
    "format", ["png", pytest.param("eps", marks=NEEDS_GHOSTSCRIPT)]
)


def saved(ax, format):
    """Return the saved figure as row × column × RGB, from 0 to 255, with its bottom row first."""
    file = io.BytesIO()
    ax.figure.savefig(file, format=format, dpi=DPI)
    if format == "eps":
        command = f"gs -q -dSAFER -dEPSCrop -r{DPI} -dGraphicsAlphaBits=4 -sDEVICE=png16m -o - -"
        result = subprocess.run(command.split(), input=file.getvalue(), capture_output=True)
        file = io.BytesIO(result.stdout)
    # Later images must have the same layout.
    ax.figure.set_layout_engine("none")
    return np.array(Image.open(file).convert("RGB"), dtype=int)[::-1]


def radii_of_pixels(ax, image):
    """Return each pixel's distance from the middle of the disc, whose radius is 1."""
    box = ax.get_position().transformed(ax.figure.transFigure).get_points() * DPI / ax.figure.dpi
    rows, columns = np.indices(image.shape[:2]) + 0.5
    x, y = box.mean(axis=0)
    return 2 * np.hypot(columns - x, rows - y) / np.ptp(box[:, 0])


def changed_by(artists, ax, image, format):
    """Return which pixels of a saved `image` would differ without some artists."""
    for artist in artists:
        artist.set_visible(False)
    without_them = saved(ax, format)
    for artist in artists:
        artist.set_visible(True)
    return np.abs(image - without_them).max(axis=-1) > 8


def with_gid(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def wide_axes(rng, size):
    return dirstat.from_vectors(rng.normal(size=(size, 3)) * [0.65, 0.45, 1], axial=True)


@each_format
@pytest.mark.parametrize("size", [3000, 8000], ids=["vector", "rasterised"])
def test_the_points_the_grid_and_the_shading_of_a_wide_sample_all_show(rng, size, format):
    ax = wide_axes(rng, size).sph.plot(**SMALL)
    image = saved(ax, format)
    # All of this lies within the innermost contour.
    is_central = radii_of_pixels(ax, image) < 0.3
    for gid, least in {"points": 0.1, "graticule": 0.02, "fill": 0.5}.items():
        assert changed_by(with_gid(ax, gid), ax, image, format)[is_central].mean() > least, gid


@each_format
@pytest.mark.parametrize("size", [1500, 8000], ids=["vector", "rasterised"])
def test_a_cloud_does_not_cover_the_rim(rng, size, format):
    mat = dirstat.from_vectors(rng.normal(size=(size, 3)) * [1, 1, 0.05], axial=True)
    ax = mat.sph.plot(show="points", color="yellow", net=None, **SMALL)
    # Only the rim has no red in it.
    n_dark = (saved(ax, format)[..., 0] < 128).sum()
    for cloud in with_gid(ax, "points"):
        cloud.set_visible(False)
    assert n_dark > 0.95 * (saved(ax, format)[..., 0] < 128).sum()


@each_format
def test_a_confidence_region_covers_neither_the_data_nor_its_centre(rng, format):
    data = dirstat.from_vectors(plain.cloud(rng, 12, (0.2, 0.2)))
    fit = data.sph.fit_vmf()
    fit["alpha95"] = fit["alpha95"].copy(data=60.0)
    ax = data.sph.plot([], confidence=fit, point_kws={"color": "lime", "alpha": 1}, **SMALL)
    with_region = saved(ax, format)
    with_gid(ax, "region")[0].set_visible(False)
    without_region = saved(ax, format)
    is_inside = radii_of_pixels(ax, with_region) < 0.8
    # The points are lime, and the centres vermilion.
    for colour in ([0, 255, 0], [213, 94, 0]):
        expected = is_inside & (np.abs(without_region - colour).max(axis=-1) <= 1)
        is_coloured = is_inside & (np.abs(with_region - colour).max(axis=-1) <= 1)
        assert expected.any()
        assert (is_coloured == expected).all()


@each_format
def test_a_small_shaded_region_shows_within_a_large_one_that_is_drawn_later(rng, format):
    keywords = {"fill": True, "show": "contours"}
    small = dirstat.from_vectors(plain.cloud(rng, 50, (0.2, 0.2)))
    ax = small.sph.plot(0.5, color="red", **keywords, **SMALL)
    (region,) = with_gid(ax, "fill")
    large = dirstat.from_vectors(plain.cloud(rng, 50, (0.6, 0.6)))
    large.sph.plot(0.25, color="blue", ax=ax, legend=False, **keywords)
    image = saved(ax, format)
    is_central = radii_of_pixels(ax, image) < 0.1
    assert changed_by([region], ax, image, format)[is_central].mean() > 0.5


@pytest.mark.parametrize("size", [1500, 8000], ids=["vector", "rasterised"])
@pytest.mark.parametrize("is_first", [False, True], ids=["added after", "there before"])
def test_a_users_line_lies_over_the_points_and_the_shading(rng, size, is_first):
    ax = plt.figure(figsize=(2.4, 2.4)).add_subplot(projection=Orthographic(-90, 90))
    line = Line2D([0.52, 0.55], [0.5, 0.5], color="red", linewidth=4, transform=ax.transAxes)
    if is_first:
        ax.add_artist(line)
    data = dirstat.from_vectors(plain.cloud(rng, size, (0.2, 0.2)))
    data.sph.plot(0.1, ax=ax, fill=True, show=["points", "contours"], legend=False)
    if not is_first:
        ax.add_artist(line)
    n_red = (saved(ax, "png") == [255, 0, 0]).all(axis=-1).sum()
    for artist in with_gid(ax, "points") + with_gid(ax, "fill"):
        artist.set_visible(False)
    assert n_red == (saved(ax, "png") == [255, 0, 0]).all(axis=-1).sum() > 0


def test_contours_stand_out_in_grey_from_a_solid_cloud_of_their_own_colour(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 20_000, (0.15, 0.15)))
    ax = data.sph.plot(0.5, color="0.3", alpha=1, show=["points", "contours"], net=None, **SMALL)
    grey = saved(ax, "png").mean(axis=-1)
    radii = radii_of_pixels(ax, grey)
    # Half of a normal law lies within √(2 ln 2) standard deviations.
    is_near_contour = np.abs(radii - np.sin(0.15 * np.sqrt(2 * np.log(2)))) < 0.03
    assert np.ptp(grey[radii < 0.1]) < 10
    assert np.percentile(grey[is_near_contour], 90) > grey[radii < 0.1].mean() + 60
