"""The true meridians and parallels of a globe or a map, with their labels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.geometry import Array
from .. import style
from ..caption import StandingSentence
from ..layout.labels import NEEDS_LITTLE_ROOM, Labels
from .projection import Projection
from .world_map import WorldMap

_VERTICES = 721
# A label further than about 70° from the middle of a globe would be among crowded lines.
_MIN_HEIGHT = 0.35


def unit_vectors(lon: Any, lat: Any) -> Array:
    """Return the directions at longitudes and latitudes in degrees."""
    lon, lat = np.radians(np.broadcast_arrays(lon, lat))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def round_step(reach: float, count: float) -> float:
    """Return a round step in degrees that divides the reach into about `count` parts."""
    steps = np.outer(10.0 ** np.arange(-6, 2), [1, 2, 3, 5]).ravel()
    parts = reach / steps
    uneven = np.abs(parts - parts.round()) > 1e-6
    return float(steps[np.argmin(np.abs(np.log(parts / count)) + np.where(uneven, 0.5, 0))])


def grid_label_look() -> dict[str, Any]:
    """Return how the labels of a grid look. They lie under the data."""
    size = max(0.9 * style.font("tick"), min(5.0, style.font("tick")))
    return {"fontsize": size, "color": style.foreground(0.65), "zorder": 1.6, "gid": "ring"}


def draw_graticule(lens: Projection, labels: Labels, draw_lines: Callable[..., None]) -> list[str]:
    """Draw the lines, and label each where it leaves the disc, or else on it."""
    lon_span, lat_span = _spans(lens)
    lon_step, lat_step = (_step(span) for span in (lon_span, lat_span))
    lon_step = 60 if isinstance(lens, WorldMap) else lon_step
    lons, lats = _multiples(lon_step, lon_span), _multiples(lat_step, lat_span)
    lons, lats = lons[lons < lons[0] + 360 - 1e-6], lats[np.abs(lats) < 90]
    meridians = [_visible(lens, lon, np.linspace(*lat_span, _VERTICES)) for lon in lons]
    parallels = [_visible(lens, np.linspace(*lon_span, _VERTICES), lat) for lat in lats]
    draw_lines(meridians + parallels)
    lat_names = [_latitude(lat, lens.marks.frame) for lat in lats]
    lon_names = [_longitude(lon, lens.marks.frame, lon_step) for lon in lons]
    # Meridians n_points together where they leave a whole globe that is not seen from a pole.
    meet_at_rim = isinstance(lens, WorldMap) or (lens.reach == 90 and abs(lens.lat) < 50)
    has_lat = _label_rim(lens, labels, lat_names, parallels, np.array([-1, 0]))
    has_lon = np.zeros(len(lons), dtype=bool)
    if not meet_at_rim:
        has_lon = _label_rim(lens, labels, lon_names, meridians, None)
    between_lats = _midway(lats, lat_step, 0 if meet_at_rim else lens.lat)
    between_lats = between_lats[np.abs(between_lats) < (50 if meet_at_rim else 90)]
    between_lons = _midway(lons, lon_step, lens.lon)
    for names, is_done, spots in (
        (lon_names, has_lon, unit_vectors(lons, between_lats[:, None])),
        (lat_names, has_lat, unit_vectors(between_lons[:, None], lats)),
    ):
        places = lens.points(spots.reshape(-1, 3))[0].reshape(*spots.shape[:2], 2)
        faces = isinstance(lens, WorldMap) | (spots @ lens.basis[2] > _MIN_HEIGHT)
        places[~faces | is_done] = np.nan
        labels.inside(names, places, tolerance=0.01, **grid_label_look())
    return [
        StandingSentence(f"Meridians are {lon_step:g}° apart, and parallels {lat_step:g}° apart.")
    ]


def _spans(lens: Projection) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the ranges of longitude and latitude that are in view."""
    if lens.reach >= 90:
        return (lens.lon - 180, lens.lon + 180), (-90, 90)
    reach, half = 1.02 * lens.reach, 180.0
    if abs(lens.lat) + reach < 90:
        half = np.degrees(np.arcsin(np.sin(np.radians(reach)) / np.cos(np.radians(lens.lat))))
    return (lens.lon - half, lens.lon + half), (
        max(lens.lat - reach, -90),
        min(lens.lat + reach, 90),
    )


def _step(span: tuple[float, float]) -> float:
    """Return a step that divides a circle evenly, and the span into about five."""
    steps = np.r_[np.outer(10.0 ** np.arange(-6, 1), [1, 2, 5]).ravel(), 10, 15, 30]
    return float(steps[np.argmin(np.abs(np.log((span[1] - span[0]) / steps / 5)))])


def _multiples(step: float, span: tuple[float, float]) -> Array:
    return step * np.arange(np.ceil(span[0] / step), np.floor(span[1] / step) + 1)


def _midway(lines: Array, step: float, nearest: float) -> Array:
    """Return the values between lines, those nearest to one value first."""
    values = np.r_[lines - step / 2, lines[-1] + step / 2]
    return values[np.argsort(np.abs(values - nearest), kind="stable")]


def _visible(lens: Projection, lon: Any, lat: Any) -> Array:
    line = lens.curve(unit_vectors(lon, lat))[0]
    if lens.reach < 90:
        line[np.hypot(*line.T) > 1.002 * lens.radius] = np.nan
    return line


def _label_rim(
    lens: Projection, labels: Labels, names: list[str], lines: list[Array], side: Array | None
) -> Array:
    """Label lines at their end that is furthest to one side of the page, and say which have one.

    With no `side`, it is the one away from the nearer pole, where meridians are furthest apart.
    """
    half = np.ptp(lens.limits, axis=1) / 2
    if side is None:
        side = np.array([0, 1 if lens.lat < -45 else -1])
    is_labelled = np.zeros(len(lines), dtype=bool)
    for i, line in enumerate(lines):
        drawn = np.pad(~np.isnan(line[:, 0]), 1)
        ends = line[drawn[1:-1] & ~(drawn[:-2] & drawn[2:])] / half
        ends = ends[np.hypot(*ends.T) > 0.985]
        # A parallel that runs along the rim or closes on itself does not leave the disc.
        if len(ends) and np.nanmin(np.hypot(*(line / half).T)) < 0.97:
            end = ends[np.argmax(ends * lens.mirror @ side)]
            end = end / np.hypot(*end)
            outward = end / half * lens.mirror
            outward /= np.hypot(*outward)
            labels.on_rim(names[i], end * half, outward, NEEDS_LITTLE_ROOM, **grid_label_look())
            is_labelled[i] = True
    return is_labelled


def _latitude(lat: float, frame: str) -> str:
    size = f"{abs(round(lat, 9)):.9g}°"
    if abs(lat) < 1e-9:
        return size
    if frame == "geographic":
        return size + ("N" if lat > 0 else "S")
    return ("−" if lat < 0 else "+" if frame == "celestial" else "") + size


def _longitude(lon: float, frame: str, step: float) -> str:
    lon = round(lon, 9) % 360
    if frame == "celestial" and step % 15 == 0:
        return f"{lon / 15:g}h"
    if frame != "geographic" or lon in (0, 180):
        return f"{lon:.9g}°"
    return f"{lon:.9g}°E" if lon < 180 else f"{360 - lon:.9g}°W"
