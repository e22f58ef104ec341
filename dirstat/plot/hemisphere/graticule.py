"""The true meridians and parallels of a globe or a map, with their labels.

Angles are in degrees. A line is labelled where it leaves the disc, or else on the disc.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...core.geometry import Array
from ..caption import StandingSentence
from ..layout.labels import NEEDS_LITTLE_ROOM, Labels
from .grid_style import LABEL_TOLERANCE, draw_grid_lines, grid_label_style
from .projection import Projection, unit_vectors
from .world_map import WorldMap

_N_VERTICES = 721
# The steps between lines. Each divides a circle evenly.
_STEPS = np.append(np.outer(10.0 ** np.arange(-6, 1), [1, 2, 5]), [10, 15, 30])
# A map of the whole sphere is too small for more meridians than these.
_MAP_MERIDIAN_STEP = 60
# Meridians are too close together to be labelled beyond this latitude, unless a pole is faced.
_CROWDED_LATITUDE = 50
# A label further than about 70° from the middle of a globe would be among crowded lines.
_MIN_LABEL_HEIGHT = 0.35
# A line leaves the disc if it ends beyond this fraction of the radius.
_ON_RIM = 0.985
# But one that never comes within this fraction only runs along the rim.
_INSIDE_RIM = 0.97

# The lowest and the highest value of an angle.
Span = tuple[float, float]


def draw_graticule(ax: Axes, projection: Projection, labels: Labels) -> str:
    """Draw and label the meridians and parallels that are in view, and return their caption."""
    is_map = isinstance(projection, WorldMap)
    lon_span, lat_span = _spans_in_view(projection)
    lon_step = _MAP_MERIDIAN_STEP if is_map else _step(lon_span)
    lat_step = _step(lat_span)
    lons = _multiples(lon_step, lon_span)
    lons = lons[lons < lons[0] + 360 - 1e-6]
    lats = _multiples(lat_step, lat_span)
    lats = lats[np.abs(lats) < 90]
    meridians = [_line(projection, lon, np.linspace(*lat_span, _N_VERTICES)) for lon in lons]
    parallels = [_line(projection, np.linspace(*lon_span, _N_VERTICES), lat) for lat in lats]
    draw_grid_lines(ax, meridians + parallels)

    frame = projection.marks.frame
    lat_texts = [_spell_latitude(lat, frame) for lat in lats]
    lon_texts = [_spell_longitude(lon, frame, lon_step) for lon in lons]
    has_lat_label = _label_on_rim(projection, labels, lat_texts, parallels, side=np.array([-1, 0]))
    # Meridians crowd together where they leave a whole globe that is not seen from a pole.
    if is_map or (projection.reach == 90 and abs(projection.lat) < _CROWDED_LATITUDE):
        has_lon_label = np.zeros(len(lons), dtype=bool)
        label_lats = _midway(lats, lat_step, preferred=0)
        label_lats = label_lats[np.abs(label_lats) < _CROWDED_LATITUDE]
    else:
        # They are furthest apart on the side that is away from the nearer pole.
        side = np.array([0, 1 if projection.lat < -45 else -1])
        has_lon_label = _label_on_rim(projection, labels, lon_texts, meridians, side)
        label_lats = _midway(lats, lat_step, preferred=projection.lat)
        label_lats = label_lats[np.abs(label_lats) < 90]
    label_lons = _midway(lons, lon_step, preferred=projection.lon)
    on_meridians = unit_vectors(lons, label_lats[:, None])
    on_parallels = unit_vectors(label_lons[:, None], lats)
    _label_on_disc(projection, labels, lon_texts, on_meridians, has_lon_label)
    _label_on_disc(projection, labels, lat_texts, on_parallels, has_lat_label)
    return StandingSentence(
        f"Meridians are {lon_step:g}° apart, and parallels {lat_step:g}° apart."
    )


def _spans_in_view(projection: Projection) -> tuple[Span, Span]:
    """Return the spans of longitude and of latitude that a disc or a map covers."""
    lon = projection.lon
    lat = projection.lat
    if projection.reach >= 90:
        return (lon - 180, lon + 180), (-90, 90)
    # The lines must run right up to the rim.
    reach = 1.02 * projection.reach
    if abs(lat) + reach < 90:
        half_width = np.degrees(np.arcsin(np.sin(np.radians(reach)) / np.cos(np.radians(lat))))
    else:
        # A pole is in view, and so is every meridian.
        half_width = 180.0
    return (lon - half_width, lon + half_width), (max(lat - reach, -90), min(lat + reach, 90))


def _step(span: Span) -> float:
    """Return the round step that divides a span into about five parts."""
    n_parts = (span[1] - span[0]) / _STEPS
    return float(_STEPS[np.abs(np.log(n_parts / 5)).argmin()])


def _multiples(step: float, span: Span) -> Array:
    """Return the multiples of a step that lie in a span."""
    return step * np.arange(np.ceil(span[0] / step), np.floor(span[1] / step) + 1)


def _midway(angles: Array, step: float, preferred: float) -> Array:
    """Return the angles halfway between lines, with those nearest to a preferred angle first."""
    halfway = np.append(angles - step / 2, angles[-1] + step / 2)
    return halfway[np.argsort(np.abs(halfway - preferred), kind="stable")]


def _line(projection: Projection, lon: Any, lat: Any) -> Array:
    """Return the positions (n × 2) of a line's visible part, with NaN where it leaves a zoom."""
    positions, _ = projection.curve(unit_vectors(lon, lat))
    if projection.reach < 90:
        positions[np.hypot(*positions.T) > 1.002 * projection.radius] = np.nan
    return positions


def _label_on_rim(
    projection: Projection, labels: Labels, texts: list[str], lines: list[Array], side: Array
) -> Array:
    """Label the lines that leave the disc, and return which those are.

    Each gets its label at the end that is furthest toward `side`, a direction on the page.
    """
    half_size = np.ptp(projection.limits, axis=1) / 2
    is_labelled = np.zeros(len(lines), dtype=bool)
    for index, line in enumerate(lines):
        exits = _exits(line / half_size)
        if not len(exits):
            continue
        on_rim = exits[np.argmax(exits * projection.mirror @ side)]
        # The normal of an ellipse, which a map's rim is.
        outward = on_rim / half_size * projection.mirror
        outward /= np.hypot(*outward)
        anchor = on_rim * half_size
        labels.on_rim(texts[index], anchor, outward, NEEDS_LITTLE_ROOM, **grid_label_style())
        is_labelled[index] = True
    return is_labelled


def _exits(line: Array) -> Array:
    """Return the points of the unit circle (n × 2) at which a line on the unit disc leaves it."""
    is_drawn = np.pad(~np.isnan(line[:, 0]), 1)
    is_end = is_drawn[1:-1] & ~(is_drawn[:-2] & is_drawn[2:])
    radii = np.hypot(*line.T)
    if not (radii < _INSIDE_RIM).any():
        return np.empty((0, 2))
    is_exit = is_end & (radii > _ON_RIM)
    return line[is_exit] / radii[is_exit, None]


def _label_on_disc(
    projection: Projection, labels: Labels, texts: list[str], places: Array, has_label: Array
) -> None:
    """Label the lines that have no label yet, at unit vectors of option × line × 3."""
    positions, _ = projection.points(places.reshape(-1, 3))
    anchors = positions.reshape(*places.shape[:2], 2)
    anchors[:, has_label] = np.nan
    if not isinstance(projection, WorldMap):
        anchors[places @ projection.basis[2] <= _MIN_LABEL_HEIGHT] = np.nan
    labels.inside(texts, anchors, tolerance=LABEL_TOLERANCE, **grid_label_style())


def _spell_latitude(lat: float, frame: str) -> str:
    """Return a parallel's label, such as "30°S" on the Earth or "+30°" on the sky."""
    size = f"{abs(round(lat, 9)):.9g}°"
    if abs(lat) < 1e-9:
        return size
    if frame == "geographic":
        return size + ("N" if lat > 0 else "S")
    if lat < 0:
        return f"−{size}"
    return f"+{size}" if frame == "celestial" else size


def _spell_longitude(lon: float, frame: str, step: float) -> str:
    """Return a meridian's label, such as "60°W". The sky has hours, if the step is whole hours."""
    lon = round(lon, 9) % 360
    if frame == "celestial" and step % 15 == 0:
        return f"{lon / 15:g}h"
    if frame != "geographic" or lon in (0, 180):
        return f"{lon:.9g}°"
    return f"{lon:.9g}°E" if lon < 180 else f"{360 - lon:.9g}°W"
