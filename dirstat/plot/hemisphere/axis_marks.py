"""The names of the frame's axes on a hemisphere, such as x and y, or N, E, S and W."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.geometry import Array
from .. import style
from ..caption import StandingSentence
from ..layout.labels import NEEDS_LITTLE_ROOM, NEEDS_ROOM, Labels
from ..layout.occupancy import LABEL_SYMBOL_ID
from ..layout.sizing import state_of
from .projection import GLOBE_FRAMES, Projection

# The directions that are marked: +x, +y, -x, -y, +z and -z.
_AXES = np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]], float)
# Their names in each frame. A globe has its graticule in place of the first four.
_NAMES = {
    "xyz": ("x", "y", "−x", "−y", "z", "−z"),
    "ned": ("N", "E", "S", "W", "down", "up"),
    "geographic": ("", "", "", "", "N", "S"),
    "celestial": ("", "", "", "", "N", "S"),
}
# A mark within this fraction of the disc's radius from the middle would sit on the data.
_MIDDLE = 0.15
# A mark beyond this fraction of the radius goes outside the rim.
_NEAR_RIM = 0.85
# Two directions whose cosine is above this, or within 26°, are about the same.
_SAME_DIRECTION = 0.9
# An axis whose height over the page is less than this, 6° behind the limb, is not marked.
_LOWEST_HEIGHT = -0.1
# A disc that faces its data has no axis just on its limb, so there they may be 15° behind it.
_LOWEST_HEIGHT_IF_TILTED = -0.26
# The name of an axis on the disc may touch this proportion of the points.
_MARK_TOLERANCE = 0.01


def page_directions(degrees: Any) -> Array:
    """Return the unit vectors (n × 2) at angles from the right of the page, anticlockwise."""
    angles = np.radians(degrees)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def mark_axes(ax: Axes, projection: Projection, labels: Labels, on_rim: bool) -> None:
    """Mark the axes that are on the disc, and with `on_rim` name the others at the rim.

    The `projection` must be one for directed vectors. On a zoom, a name at the rim gives the
    direction in which its axis lies.
    """
    heights = _AXES @ projection.basis[2]
    positions, _ = projection.points(_AXES)
    is_tilted = projection.roll or projection.reach < 90
    lowest = _LOWEST_HEIGHT_IF_TILTED if is_tilted else _LOWEST_HEIGHT
    named_on_rim: list[Array] = []
    for index in np.argsort(-heights, kind="stable"):
        name = _NAMES[projection.marks.frame][index]
        height = heights[index]
        distance = np.hypot(*positions[index]) / projection.radius
        if not name or distance < _MIDDLE or height < lowest:
            continue
        outward = positions[index] / (distance * projection.radius)
        on_page = outward * projection.mirror
        is_taken = any(outward @ other > _SAME_DIRECTION for other in named_on_rim)
        if distance < _NEAR_RIM and height > 0:
            # The axis that is nearest to the viewer is named even among the data.
            is_needed = height > _SAME_DIRECTION and projection.marks.frame not in GLOBE_FRAMES
            tolerance = 1 if is_needed else _MARK_TOLERANCE
            _mark_on_disc(ax, labels, name, positions[index], on_page, tolerance)
        elif on_rim and height <= _SAME_DIRECTION and not is_taken:
            named_on_rim.append(outward)
            # The positive axes are enough to tell how a small disc lies.
            least_room = NEEDS_LITTLE_ROOM if _AXES[index].sum() > 0 else NEEDS_ROOM
            labels.on_rim(name, outward * projection.radius, on_page, least_room, **_mark_style())


def name_facing_axis(ax: Axes, projection: Projection) -> list[str]:
    """Name the axis in the middle of the disc, if any, and return the caption's sentence on it.

    There its name would hide data, so it stands outside the lower left of the rim. It has
    the usual symbol of a vector that points out of the page, or into it.
    """
    frame = projection.marks.frame
    is_stereonet = frame == "ned" and abs(projection.lat) == 90
    if frame in GLOBE_FRAMES or is_stereonet:
        return []
    index = int(np.argmax(_AXES @ projection.basis[2]))
    positions, _ = projection.with_axial(False).points(_AXES)
    if np.hypot(*positions[index]) >= _MIDDLE * projection.radius:
        return []

    name = _NAMES[frame][index]
    # A mirrored disc is seen from inside the sphere, so its middle is the furthest from the viewer.
    symbol, way = ("⊙", "out of") if projection.mirror.prod() > 0 else ("⊗", "into")
    outward = _free_corner(np.delete(positions * projection.mirror, index, axis=0))
    state_of(ax).labels.on_rim(
        f"{symbol} {name}",
        outward * projection.mirror * projection.radius,
        outward,
        NEEDS_LITTLE_ROOM,
        # Many fonts lack these symbols, but matplotlib's own has them.
        fontfamily=[*rcParams["font.family"], "DejaVu Sans"],
        **_mark_style(),
    )
    return [StandingSentence(f"{symbol} marks the axis that points {way} the page.")]


def _free_corner(marks: Array) -> Array:
    """Return a direction toward the lower left of the page that no mark (n × 2) lies in."""
    corners = page_directions([225, 200, 250])
    mark_angles = np.arctan2(marks[:, 1], marks[:, 0])
    cosines = corners @ page_directions(np.degrees(mark_angles)).T
    is_free = (cosines < np.cos(np.radians(20))).all(axis=1)
    return corners[is_free.argmax()]


def _mark_on_disc(
    ax: Axes, labels: Labels, name: str, position: Array, outward: Array, tolerance: float
) -> None:
    """Draw a small cross with a name beside it, if possible on the side that faces the rim.

    Both are left out if the name would touch more than the proportion `tolerance` of the points.
    """
    sides = np.vstack([outward, page_directions([315, 225, 45, 135, 270, 90, 0, 180])])
    anchors = np.broadcast_to(position, (len(sides), 1, 2))
    (label,) = labels.inside([name], anchors, sides, tolerance, **_mark_style())
    cross = Line2D(
        position[:1],
        position[1:],
        marker="+",
        markersize=3.5,
        markeredgewidth=0.5,
        color=style.foreground(),
        zorder=label.get_zorder(),
        gid=LABEL_SYMBOL_ID,
    )
    label.symbol = ax.add_line(cross)


def _mark_style() -> dict[str, Any]:
    """Return the text properties of an axis's name."""
    return {"fontsize": style.font("label"), "gid": "mark"}
