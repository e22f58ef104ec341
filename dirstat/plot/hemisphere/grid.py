"""What is on a hemisphere before any data: its rim, grid, ticks and marks."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ...core.geometry import Array
from .. import style
from ..caption import StandingSentence
from ..layout.labels import NEEDS_LITTLE_ROOM, NEEDS_ROOM, Labels
from .graticule import draw_graticule, grid_label_look, round_step, unit_vectors
from .projection import Projection
from .world_map import WorldMap

# The marks at +x, +y, -x, -y, +z and -z. A globe has its graticule in place of the first four.
MARKS = {
    "xyz": ("x", "y", "−x", "−y", "z", "−z"),
    "ned": ("N", "E", "S", "W", "down", "up"),
    "geographic": ("", "", "", "", "N", "S"),
    "celestial": ("", "", "", "", "N", "S"),
}
_MARKED = np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]], float)
_ROUND = np.radians(np.arange(0, 360.5, 0.5))
_CIRCLE = np.stack([np.cos(_ROUND), np.sin(_ROUND)], axis=1)
# The bearings on the page along which the rings may be labelled, the diagonals first.
_SLANTS = _CIRCLE[
    [2 * (slant + turn) for turn in (0, -15, 15, -30, 30) for slant in (315, 225, 45, 135)]
]


def draw_grid(ax: Any, lens: Projection, net: str | None, is_inset: bool) -> list[str]:
    """Draw the rim and the grid, and return what the caption should say of them."""
    labels, lens = Labels(ax, not isinstance(lens, WorldMap)), lens.with_axes(False)
    if isinstance(lens, WorldMap) and lens.is_given:
        return []
    ax.spines["geo"].set(linewidth=0.7, zorder=1.5)
    for axis in (ax.xaxis, ax.yaxis):
        # cartopy hides the axes, and with them any label that the user gives.
        axis.set(visible=True, ticks=[])
        axis.labelpad = 2 * style.font("label")
    draw_lines = partial(_draw_lines, ax, colors="#80808048", linewidths=0.4, gid="graticule")
    if isinstance(lens, WorldMap):
        ax.set(xlim=lens.limits[0][:: lens.mirror[0]], ylim=lens.limits[1][:: lens.mirror[1]])
        return [] if net is None else draw_graticule(lens, labels, draw_lines)
    # cartopy would join the control points of Path.circle by straight lines.
    ax.set_boundary(Path((_CIRCLE + 1) / 2, closed=True), transform=ax.transAxes)
    ax.set_xlim(*(np.array([-1, 1]) * lens.mirror[0] * lens.radius))
    ax.set_ylim(*(np.array([-1, 1]) * lens.mirror[1] * lens.radius))
    if is_inset:
        below = np.array([[[0, -0.74]]]) * lens.mirror * lens.radius
        labels.inside([f"rim {lens.reach:g}°"], below, tolerance=1, **grid_label_look())
        return [f"The inset magnifies the directions within {lens.reach:g}° of its middle."]
    sentences = []
    if lens.reach < 90:
        sentences.append(f"The rim is {lens.reach:g}° from the middle of the disc.")
    is_globe = lens.marks.frame in ("geographic", "celestial")
    if is_globe and net == "polar":
        sentences += draw_graticule(lens, labels, draw_lines)
    _marks(ax, lens, labels, only_inside=is_globe and net == "polar")
    if lens.reach < 90 and not (is_globe and net == "polar"):
        # On a globe a bare angle would be read as a latitude.
        words = f"rim {lens.reach:g}°" if is_globe else _ring_label(lens, lens.reach)
        at = _SLANTS[0] * lens.mirror * lens.radius
        labels.on_rim(words, at, _SLANTS[0], NEEDS_LITTLE_ROOM, **grid_label_look())
    if net == "equatorial":
        step = 10 if lens.reach == 90 else round_step(lens.reach, 6)
        draw_lines(_stereonet(lens, step))
        sentences.append(StandingSentence(f"The lines of the net are {step:g}° apart."))
    elif net == "polar" and not is_globe:
        sentences.append(_rings(lens, labels, draw_lines))
    if net is not None and not is_globe:
        ticks = _CIRCLE[:-1:20, None] * np.array([[1], [0.978]]) * lens.radius
        _draw_lines(ax, list(ticks), colors=[style.foreground()], linewidths=0.4, gid="ticks")
    return sentences


def _draw_lines(ax: Axes, lines: list[Array], **look: Any) -> None:
    collection = LineCollection(lines, zorder=1, in_layout=False, **look)
    Axes.add_collection(ax, collection, autolim=False)


def _is_from_level(lens: Projection) -> bool:
    """Say whether rings give the inclination or plunge, as geologists read them."""
    return lens.marks.frame == "ned" and abs(lens.lat) == 90


def _ring_label(lens: Projection, angle: float) -> str:
    if not _is_from_level(lens):
        return f"{angle:.6g}°"
    return f"{'−' if lens.lat < 0 else ''}{90 - angle:.6g}°"


def _rings(lens: Projection, labels: Labels, draw_lines: Any) -> str:
    """Draw rings about the middle with their spokes, and say what they are."""
    step = round_step(lens.reach, 3)
    angles = np.arange(step, lens.reach - 0.4 * step, step).tolist()
    radii = np.array([lens.distance(angle) for angle in angles])
    spokes = [np.stack([end, -end]) * lens.radius for end in _CIRCLE[:360:60]]
    draw_lines([_CIRCLE * radius for radius in radii] + spokes)
    places = (_SLANTS * lens.mirror)[:, None] * radii[:, None]
    names = [_ring_label(lens, angle) for angle in angles]
    labels.inside(names, places, tolerance=5e-4, **grid_label_look())
    measure = "inclination" if _is_from_level(lens) else "angle from the middle"
    return StandingSentence(f"Rings are {step:g}° apart, and give the {measure}.")


def _stereonet(lens: Projection, step: float) -> list[Array]:
    """Return the great and small circles about the page's vertical, as far as they show."""
    span = 180 if lens.reach == 90 else min(1.5 * lens.reach, 90)
    along, count = np.linspace(-span, span, 361), int(min(span, 90) / step)
    steps = step * np.arange(-count, count + 1)
    great = [unit_vectors(lon, along) for lon in steps[steps > -90]]
    small = [unit_vectors(along, lat) for lat in steps[np.abs(steps) < 90]]
    return [lens.curve(circle @ lens.basis[[2, 0, 1]])[0] for circle in great + small]


def _marks(ax: Axes, lens: Projection, labels: Labels, only_inside: bool) -> None:
    """Mark the frame's axes: where they are, or on a zoom's rim in their direction."""
    on_rim: list[Array] = []
    local = _MARKED @ lens.basis.T
    look: dict[str, Any] = {"fontsize": style.font("label"), "gid": "mark"}
    for index in np.argsort(-local[:, 2], kind="stable"):
        word, height = MARKS[lens.marks.frame][index], local[index, 2]
        at = lens.points(_MARKED[[index]])[0][0]
        distance = np.hypot(*at) / lens.radius
        # A mark near the middle would sit on the data, and the rim's say enough.
        if (
            not word
            or distance < 0.15
            or height < (-0.26 if lens.roll or lens.reach < 90 else -0.1)
        ):
            continue
        outward = at / (distance * lens.radius)
        if distance < 0.85 and height > 0:
            cross: Any = {
                "marker": "+",
                "ms": 3.5,
                "mew": 0.5,
                "color": style.foreground(),
                "zorder": 6,
            }
            sides = np.vstack([outward * lens.mirror, _SLANTS[:4]])
            places = np.broadcast_to(at, (len(sides), 1, 2))
            (label,) = labels.inside([word], places, sides, tolerance=0.01, **look)
            label.symbol = ax.add_line(Line2D(at[:1], at[1:], **cross))
        elif not only_inside and height <= 0.9 and all(outward @ o <= 0.9 for o in on_rim):
            on_rim.append(outward)
            # Two axes are enough to tell how a small disc lies.
            least = NEEDS_ROOM if index in (2, 3, 5) else NEEDS_LITTLE_ROOM
            labels.on_rim(word, outward * lens.radius, outward * lens.mirror, least, **look)
