"""Globes and maps, checked by cartopy's own inverse projections."""

import re

import cartopy.crs as ccrs
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose

import dirstat
from tests.plot.artists import drawn_texts, legend_words, overlapping_texts, pixels

POLES = dirstat.Kent(dirstat.from_angles(lon=170, lat=50), 8, 2).sample(300, rng=0)
MAPS = {
    "ours": None,
    "matplotlib's": "mollweide",
    "hammer": "hammer",
    "plate carrée": ccrs.PlateCarree(),
    "robinson": ccrs.Robinson(20),
    "interrupted": ccrs.InterruptedGoodeHomolosine(emphasis="land"),
    "false easting": ccrs.Stereographic(90, false_easting=1e4),
}


def lon_lat(ax, positions):
    """Return the longitudes and latitudes of positions in data coordinates."""
    positions = np.reshape(positions, (-1, 2))
    if not hasattr(ax, "projection"):
        return np.degrees(positions.T)
    return ax.projection.as_geodetic().transform_points(ax.projection, *positions.T).T[:2]


def directions(ax, positions):
    lon, lat = lon_lat(ax, positions)
    return dirstat.from_angles(lon=lon, lat=lat)


def points_of(ax):
    return np.concatenate([c.get_offsets() for c in ax.collections if c.get_gid() == "points"])


@pytest.mark.parametrize("projection", MAPS.values(), ids=MAPS)
def test_points_contours_and_shading_are_true_on_any_map(projection):
    given = None if projection is None else plt.axes(projection=projection)
    how = {"projection": "mollweide"} if given is None else {"ax": given}
    ax = POLES.sph.plot(0.2, kind="circular", fill=True, **how)
    assert given is None or (ax is given and ax.figure.axes == [given])
    assert_allclose(directions(ax, points_of(ax)), POLES, atol=1e-6)

    line = next(line for line in ax.lines if line.get_gid() == "contour").get_xydata()
    radius = POLES.sph.quantile(0.2).circular_angle.item()
    on_line = directions(ax, line[~np.isnan(line[:, 0])])
    assert_allclose(on_line.sph.angle_to(POLES.sph.median()), radius, atol=0.01)
    steps = np.hypot(*np.diff(ax.transData.transform(line), axis=0).T)
    assert np.nanmax(steps) < 0.1 * ax.bbox.width

    (patch,) = (patch for patch in ax.patches if patch.get_gid() == "fill")
    rings = patch.get_path().to_polygons()
    shaded = sum(Path(ring).contains_points(points_of(ax)).astype(int) for ring in rings) % 2
    assert (shaded != POLES.sph.inside(0.2, kind="circular").values).sum() <= 2


def test_a_contour_runs_up_to_both_edges():
    ax = POLES.sph.plot(0.75, ax=plt.axes(projection=ccrs.PlateCarree()))
    lons = next(line for line in ax.lines if line.get_gid() == "contour").get_xdata()
    breaks = np.flatnonzero(np.isnan(lons))
    assert len(breaks) == 2
    assert_allclose(np.sort([lons[breaks - 1], lons[breaks + 1]], 0), [[-180] * 2, [180] * 2], 1e-6)


def test_a_regional_map_keeps_its_extent_and_counts_what_is_off_it():
    ax = plt.axes(projection=ccrs.PlateCarree())
    ax.set_extent([120, 175, 20, 70], ccrs.PlateCarree())
    POLES.sph.plot(ax=ax)
    angles = POLES.sph.to_angles()
    on_map = (abs(angles.lon - 147.5) <= 27.5) & (abs(angles.lat - 45) <= 25)
    assert_allclose(ax.get_extent(), [120, 175, 20, 70])
    assert legend_words(ax.figure)[-1] == f"{300 - int(on_map.sum())} off the map (not drawn)"
    with pytest.warns(dirstat.DirstatWarning, match="'zoom' had no effect"):
        POLES.sph.plot(ax=plt.figure().add_subplot(projection="mollweide"), zoom=20)


@pytest.mark.parametrize("projection", [ccrs.PlateCarree(), ccrs.Robinson()], ids=["flat", "round"])
@pytest.mark.parametrize("has_marker", [False, True])
def test_a_map_whose_extent_was_not_set_shows_every_direction(projection, has_marker):
    ax = plt.axes(projection=projection)
    if has_marker:
        ax.plot(170, 50, "^", transform=ccrs.PlateCarree())
    POLES.sph.plot(ax=ax, show="points")
    ax.figure.canvas.draw()
    assert ax.viewLim.count_contains(points_of(ax)) == 300
    assert "off the map" not in dirstat.describe(ax)


def test_a_map_that_autoscaled_round_all_the_directions_keeps_that_view():
    ax = plt.axes(projection=ccrs.PlateCarree())
    ax.plot([0, 40], [20, 60], transform=ccrs.PlateCarree())
    extent = ax.get_extent()
    dirstat.from_angles(lon=[10, 20], lat=[30, 50]).sph.plot(ax=ax, show="points")
    assert_allclose(ax.get_extent(), extent)


def test_directions_off_a_map_are_clipped_and_appear_when_it_is_widened():
    ax = plt.axes((0.3, 0.4, 0.4, 0.4), projection=ccrs.PlateCarree())
    ax.set_extent([0, 40, 20, 60], ccrs.PlateCarree())
    sites = dirstat.from_angles(lon=[20, 50, 100], lat=[40, 40, 40])
    sites.sph.plot(ax=ax, show="points", color="red", size=8, alpha=1)
    red_columns = np.nonzero((pixels(ax.figure) == [255, 0, 0, 255]).all(axis=-1))[1]
    assert red_columns.max() < ax.bbox.x1
    assert legend_words(ax.figure) == ["2 off the map (not drawn)"]

    ax.set_extent([0, 60, 20, 60], ccrs.PlateCarree())
    ax.figure.canvas.draw()
    assert legend_words(ax.figure) == ["1 off the map (not drawn)"]
    assert "One direction off the map" in dirstat.describe(ax)

    ax.set_global()
    ax.figure.canvas.draw()
    assert_allclose(points_of(ax), [[20, 40], [50, 40], [100, 40]])
    assert legend_words(ax.figure) == ["none off the map"]
    assert "off the map" not in dirstat.describe(ax)


def test_a_point_in_the_corner_of_a_users_map_is_named():
    ax = plt.axes(projection=ccrs.PlateCarree())
    corner = dirstat.from_angles(lon=[-160], lat=[75]).assign_coords(site=("sample", ["Barrow"]))
    corner.sph.plot(ax=ax, annotate="site")
    assert "Barrow" in [text.get_text() for text in drawn_texts(ax.figure)]


def test_the_sky_has_east_on_the_left_and_axes_show_both_ends():
    ax = dirstat.from_angles(ra=[270, 90], dec=[30, -30]).sph.plot(
        show="points", projection="mollweide"
    )
    assert (np.sign(ax.transLimits.transform(points_of(ax)) - 0.5) == [[-1, 1], [1, -1]]).all()
    ax = POLES.assign_coords(axial=True).sph.plot(show="points", projection="mollweide")
    assert_allclose(directions(ax, points_of(ax)), np.vstack([POLES, -POLES]), atol=1e-6)


def degrees_in(label):
    number, unit = re.fullmatch(r"([−+]?[\d.]+)(°[NSEW]?|h)", label).groups()
    return float(number.replace("−", "-")) * {"°S": -1, "°W": -1, "h": 15}.get(unit, 1), unit


@pytest.mark.parametrize(
    ("lon", "lat", "how"),
    [
        (179, -21, {"zoom": 30}),
        (-3, 51, {"zoom": 0.5}),
        (40, 84, {"zoom": 15, "projection": "equal-area"}),
        (140, -55, {}),
        (20, 10, {"projection": "stereographic"}),
        (0, 90, {"view": "upper"}),
        (60, 0, {"projection": "mollweide", "view": "median"}),
    ],
)
@pytest.mark.parametrize("names", [("lon", "lat"), ("ra", "dec")])
def test_a_globes_labels_are_where_they_say(lon, lat, how, names):
    center = dirstat.from_angles(**dict(zip(names, (lon, lat), strict=True)))
    ax = center.sph.plot(**{"view": center} | how)
    labels = [text for text in drawn_texts(ax.figure) if text.get_gid() == "ring"]
    assert len(labels) >= 6
    assert overlapping_texts(ax.figure) == []
    tolerance = how.get("zoom", 90) / 40
    for label in labels:
        value, unit = degrees_in(label.get_text())
        (true_lon,), (true_lat,) = lon_lat(ax, 0.99999 * np.array(label.xy))
        off_lon = abs((true_lon - value + 180) % 360 - 180) * np.cos(np.radians(true_lat))
        off = {"°N": abs(true_lat - value), "°S": abs(true_lat - value)}
        off |= dict.fromkeys(("°E", "°W", "h"), off_lon)
        assert off.get(unit, min(off.values())) < tolerance, label
