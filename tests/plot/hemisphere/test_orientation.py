"""No mirror images: where directions and curves land on the page."""

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import curves, on_page, symbols

# The radius at which a direction 60° from the middle lands.
RADII = {
    "orthographic": np.sin(np.pi / 3),
    "equal-area": np.sqrt(2) * np.sin(np.pi / 6),
    "stereographic": np.tan(np.pi / 6),
}
# Directions 60° to the right of the middle, above it, to its left and below it.
CROSSES = {
    "xyz": {"colatitude": 60, "azimuth": [0, 90, 180, 270]},
    "ned": {"dec": [90, 0, 270, 180], "inc": 30},
    "geographic": {"lon": [80, 20, -40, 20], "lat": [0, 60, 0, -60]},
    "celestial": {"ra": [320, 20, 80, 20], "dec": [0, 60, 0, -60]},
}
COMPASS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
projections = pytest.mark.parametrize("projection", RADII)


@projections
@pytest.mark.parametrize("frame", CROSSES)
def test_each_frame_faces_the_right_way(frame, projection):
    data = dirstat.from_angles(**CROSSES[frame])
    middle = data.sph.mean()
    ax = data.sph.plot([], projection=projection, center=middle)
    assert_allclose(symbols(ax), RADII[projection] * COMPASS, atol=1e-7)
    x, y, z = data.values.T
    lonlat = np.degrees([np.arctan2(y, x), np.arcsin(z)])
    (added,) = ax.plot(*lonlat, "o", transform=ccrs.PlateCarree())
    assert_allclose(on_page(ax, lonlat.T, added.get_transform()), symbols(ax), atol=1e-6)


@projections
@pytest.mark.parametrize(
    ("frame", "words"), [("xyz", ["x", "y", "−x", "−y"]), ("ned", ["E", "N", "W", "S"])]
)
def test_marks_on_the_rim(frame, words, projection):
    ax = dirstat.from_angles(**CROSSES[frame]).sph.plot([], projection=projection)
    marks = {text.get_text(): text.xy for text in ax.texts}
    assert_allclose(on_page(ax, [marks[word] for word in words]), COMPASS, atol=1e-7)


@pytest.mark.parametrize(
    ("frame", "angle"), [(f, a) for f in ("xyz", "ned") for a in (0, 45, 90, 135)]
)
def test_the_ellipse_lies_along_the_data(rng, frame, angle):
    cos = np.cos(np.radians(angle))
    sin = np.sin(np.radians(angle))
    points = plain.cloud(rng, 2000, (0.3, 0.08)) @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]
    ax = dirstat.from_vectors(points, frame=frame).sph.plot(0.5)
    along = [cos, sin] if frame == "xyz" else [sin, cos]
    for drawn in (curves(ax)[0], symbols(ax)):
        longest = np.linalg.svd(drawn - drawn.mean(axis=0), full_matrices=False)[2][0]
        assert abs(longest @ along) > np.cos(np.radians(2))


@projections
def test_far_directions_are_open_and_axes_are_folded(projection):
    pair = {"dec": [90, 0], "inc": [-30, 30]}
    ax = dirstat.from_angles(**pair).sph.plot([], projection=projection)
    assert_allclose(symbols(ax, filled=False), [[RADII[projection], 0]], atol=1e-7)
    ax = dirstat.from_angles(**pair, axial=True).sph.plot([], projection=projection)
    assert_allclose(symbols(ax), RADII[projection] * COMPASS[[2, 1]], atol=1e-7)


@projections
@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize(
    ("colatitude", "radius"), [(80, 30), (20, 40), (30, 85), (40, 120), (110, 50)]
)
def test_contours_meet_the_limb_without_a_chord(projection, axial, colatitude, radius):
    center = dirstat.from_angles(colatitude=colatitude, azimuth=33)
    data = dirstat.from_angles(colatitude=[colatitude + radius], azimuth=33, axial=axial)
    ax = data.sph.plot(0.5, kind="circular", center=center, projection=projection)
    solid = curves(ax)
    dashed = curves(ax, dashed=True)
    assert bool(dashed) == (not axial and colatitude + radius > 90)
    for curve in solid + dashed:
        assert np.nanmax(np.hypot(*np.diff(curve, axis=0).T)) < 0.02
        breaks = np.flatnonzero(np.isnan(curve[:-1, 0]) != np.isnan(curve[1:, 0]))
        ends = curve[np.r_[breaks, breaks + 1]]
        assert_allclose(np.hypot(*ends[~np.isnan(ends[:, 0])].T), 1, atol=1e-7)
    assert sum(np.isfinite(curve[:, 0]).sum() for curve in solid + dashed) >= 721


@projections
@pytest.mark.parametrize("frame", CROSSES)
def test_the_view_can_face_a_southern_median(rng, frame, projection):
    data = dirstat.from_vectors(-plain.cloud(rng, 50, (0.2, 0.1)) + [0.5, 0.3, 0], frame=frame)
    for view in ("median", data.sph.median()):
        ax = data.sph.plot(view=view, projection=projection)
        assert_allclose(curves(ax, "center")[0], [[0, 0]], atol=1e-7)
        assert len(symbols(ax)) == 50


def test_cartopy_axes_keep_their_view():
    ax = plt.axes(projection=ccrs.Orthographic(0, 0))
    assert dirstat.from_angles(lon=[60, 0], lat=[0, 60]).sph.plot([], ax=ax) is ax
    assert_allclose(symbols(ax), RADII["orthographic"] * COMPASS[:2], atol=1e-7)


@pytest.mark.parametrize("frame", ["ned", "celestial"])
def test_set_extent_makes_no_mirror_image(frame):
    data = dirstat.from_angles(**CROSSES[frame])
    ax = data.sph.plot([], center=data.sph.mean())
    ax.set_extent(0.5 * np.array([*ax.get_xbound(), *ax.get_ybound()]), ax.projection)
    assert_allclose(symbols(ax), 2 * RADII["orthographic"] * COMPASS, atol=1e-6)
    ax.invert_xaxis()
    ax.invert_yaxis()
    assert_allclose(symbols(ax), -2 * RADII["orthographic"] * COMPASS, atol=1e-6)


def test_the_outline_is_round():
    ax = dirstat.datasets.fibre_specimens().sph.plot()
    ax.figure.canvas.draw()
    spine = ax.spines["geo"]
    corners = on_page(ax, spine.get_path().vertices[:-1], spine.get_transform())
    assert np.hypot(*((corners[1:] + corners[:-1]) / 2).T).min() > 0.9999
