"""What is on a hemisphere before any data: its rim, its ticks, and its rings or stereonet.

A globe or a map has the true meridians and parallels of `graticule.py` in place of rings, and
`axis_marks.py` names the frame's axes.
"""

from typing import Any

import numpy as np
from matplotlib.path import Path

from ...core.geometry import Array
from .. import stacking, style
from ..caption import StandingSentence
from ..layout.labels import NEEDS_LITTLE_ROOM, Labels
from .axis_marks import mark_axes, page_directions
from .graticule import draw_graticule
from .grid_style import LABEL_TOLERANCE, draw_grid_lines, draw_ticks, grid_label_style
from .projection import GLOBE_FRAMES, Projection, unit_vectors
from .world_map import WorldMap

_UNIT_CIRCLE = page_directions(np.linspace(0, 360, 721))
# The directions on the page along which the rings may be labelled: the diagonals, and then further
# and further from those. The lower right comes first.
_LABEL_DIRECTIONS = page_directions(
    np.add.outer([0, -15, 15, -30, 30], [315, 225, 45, 135]).ravel()
)
# As a fraction of the disc's radius.
_TICK_LENGTH = 0.022


def draw_grid(ax: Any, projection: Projection, net: str | None, is_inset: bool) -> list[str]:
    """Draw a panel's rim and the grid that the option `net` names, and return their caption."""
    # The lines of a grid have no other end, even among axes.
    projection = projection.with_axial(False)
    if isinstance(projection, WorldMap) and projection.is_given:
        # The user's map keeps its own frame and grid, but contours and points may need labels.
        Labels(ax, clears_title=False, is_round=False)
        return []
    labels = Labels(ax, clears_title=not isinstance(projection, WorldMap))
    _draw_rim(ax, projection)
    if isinstance(projection, WorldMap):
        return [] if net is None else [draw_graticule(ax, projection, labels)]
    if is_inset:
        down = np.array([0, -1])
        _label_reach(projection, labels, f"rim {projection.reach:g}°", down, least_room=0)
        return [f"The inset magnifies the directions within {projection.reach:g}° of its middle."]
    return _draw_net(ax, projection, labels, net)


def _draw_rim(ax: Any, projection: Projection) -> None:
    """Give axes the projection's outline and limits."""
    ax.spines["geo"].set(linewidth=0.7, zorder=stacking.RIM)
    for axis in (ax.xaxis, ax.yaxis):
        # cartopy hides the axes, and with them any label that the user gives.
        axis.set(visible=True, ticks=[])
        axis.labelpad = 2 * style.font("label")
    if not isinstance(projection, WorldMap):
        # cartopy would join the control points of Path.circle by straight lines. The outline is in
        # data coordinates, so that a later zoom crops the disc, and draws no false rim.
        ax.set_boundary(Path(_UNIT_CIRCLE * projection.radius, closed=True), ax.transData)
    x_sign, y_sign = projection.mirror
    ax.set_xlim(*projection.limits[0][::x_sign])
    ax.set_ylim(*projection.limits[1][::y_sign])
    if x_sign < 0:
        ax.callbacks.connect("xlim_changed", _KeepInverted(ax.xaxis))
    if y_sign < 0:
        ax.callbacks.connect("ylim_changed", _KeepInverted(ax.yaxis))


class _KeepInverted:
    """Keeps an axis inverted when its range changes, though the user can still turn it round.

    cartopy's `set_extent` always sets rising limits, which would make a stereonet or the sky into
    its mirror image.
    """

    def __init__(self, axis: Any) -> None:
        self._axis = axis
        self._limits = tuple(axis.get_view_interval())

    def __call__(self, ax: Any) -> None:
        """Look at the axis's new limits."""
        earlier = self._limits
        self._limits = tuple(self._axis.get_view_interval())
        was_inverted = earlier[0] > earlier[1]
        has_new_range = sorted(earlier) != sorted(self._limits)
        if was_inverted and has_new_range and not self._axis.get_inverted():
            self._axis.set_inverted(True)


def _draw_net(ax: Any, projection: Projection, labels: Labels, net: str | None) -> list[str]:
    """Draw the grid, the marks and the ticks of a disc, and return their caption."""
    is_globe = projection.marks.frame in GLOBE_FRAMES
    has_graticule = is_globe and net == "polar"
    reach = projection.reach
    sentences = [f"The rim is {reach:g}° from the middle of the disc."] if reach < 90 else []
    if has_graticule:
        sentences.append(draw_graticule(ax, projection, labels))
        mark_axes(ax, projection, labels, on_rim=False)
        return sentences

    mark_axes(ax, projection, labels, on_rim=True)
    if reach < 90:
        # On a globe a bare angle would be read as a latitude.
        text = f"rim {reach:g}°" if is_globe else _ring_label(projection, reach)
        _label_reach(projection, labels, text, _LABEL_DIRECTIONS[0], NEEDS_LITTLE_ROOM)
    if net == "equatorial":
        sentences.append(_draw_stereonet(ax, projection))
    elif net == "polar":
        sentences.append(_draw_rings(ax, projection, labels))
    if net is not None and not is_globe:
        outer_ends = page_directions(np.arange(0, 360, 10)) * projection.radius
        draw_ticks(ax, [np.stack([end, (1 - _TICK_LENGTH) * end]) for end in outer_ends])
    return sentences


def _label_reach(
    projection: Projection, labels: Labels, text: str, outward: Array, least_room: float
) -> None:
    """Write how far a zoom reaches outside its rim, in a direction on the page."""
    anchor = outward * projection.mirror * projection.radius
    labels.on_rim(text, anchor, outward, least_room, **grid_label_style())


def _draw_rings(ax: Any, projection: Projection, labels: Labels) -> str:
    """Draw labelled rings about the middle, with a spoke every 30°, and return their caption."""
    step = _round_step(projection.reach, n_parts=3)
    # A ring that is close to the rim is left out.
    angles = np.arange(step, projection.reach - 0.4 * step, step).tolist()
    radii = np.array([projection.distance(angle) for angle in angles])
    spoke_ends = page_directions(np.arange(0, 180, 30)) * projection.radius
    rings = [_UNIT_CIRCLE * radius for radius in radii]
    draw_grid_lines(ax, rings + [np.stack([end, -end]) for end in spoke_ends])

    anchors = (_LABEL_DIRECTIONS * projection.mirror)[:, None] * radii[:, None]
    texts = [_ring_label(projection, angle) for angle in angles]
    labels.inside(texts, anchors, tolerance=LABEL_TOLERANCE, **grid_label_style())
    measure = "inclination" if _rings_give_inclination(projection) else "angle from the middle"
    return StandingSentence(f"Rings are {step:g}° apart, and give the {measure}.")


def _rings_give_inclination(projection: Projection) -> bool:
    """Return whether rings are counted from the horizontal, as geologists read them."""
    return projection.marks.frame == "ned" and abs(projection.lat) == 90


def _ring_label(projection: Projection, angle: float) -> str:
    """Return the label of the ring that is at an angle in degrees from the middle."""
    if not _rings_give_inclination(projection):
        return f"{angle:.6g}°"
    sign = "−" if projection.lat < 0 else ""
    return f"{sign}{90 - angle:.6g}°"


def _draw_stereonet(ax: Any, projection: Projection) -> str:
    """Draw the great and small circles about the page's vertical, and return their caption."""
    if projection.reach == 90:
        step = 10.0
        span = 180.0
    else:
        step = _round_step(projection.reach, n_parts=6)
        span = min(1.5 * projection.reach, 90)
    n_each_side = int(min(span, 90) / step)
    angles = step * np.arange(-n_each_side, n_each_side + 1)
    along = np.linspace(-span, span, 361)
    great_circles = [unit_vectors(lon, along) for lon in angles[angles > -90]]
    small_circles = [unit_vectors(along, lat) for lat in angles[np.abs(angles) < 90]]
    # The circles are those of a globe whose origin is at the middle, with its pole up the page.
    to_frame = projection.basis[[2, 0, 1]]
    lines = [projection.curve(circle @ to_frame)[0] for circle in great_circles + small_circles]
    draw_grid_lines(ax, lines)
    return StandingSentence(f"The lines of the net are {step:g}° apart.")


def _round_step(reach: float, n_parts: int) -> float:
    """Return a round step in degrees that divides a reach into about `n_parts`, ideally evenly."""
    steps = np.outer(10.0 ** np.arange(-6, 2), [1, 2, 3, 5]).ravel()
    parts = reach / steps
    is_uneven = np.abs(parts - parts.round()) > 1e-6
    misfit = np.abs(np.log(parts / n_parts)) + np.where(is_uneven, 0.5, 0)
    return float(steps[misfit.argmin()])
