"""What is on a hemisphere before any data: its rim, grid, ticks and marks."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ...core.geometry import Array
from .. import style
from ..legend import cell_of
from .projection import Lens

# The marks at +x, +y, -x, -y, +z and -z.
_MARKS = {
    "xyz": ("x", "y", "−x", "−y", "z", "−z"),
    "ned": ("N", "E", "S", "W", "down", "up"),
    "geographic": ("0°", "90°E", "180°", "90°W", "N", "S"),
    "celestial": ("0h", "6h", "12h", "18h", "N", "S"),
}
_MARKED = np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]], float)
_ROUND = np.radians(np.arange(0, 360.5, 0.5))
_CIRCLE = np.stack([np.cos(_ROUND), np.sin(_ROUND)], axis=1)
# Half a label's width and height, in inches, and the share of the data that it may hide.
_LABEL_SIZE, _MOST_HIDDEN = np.array([0.14, 0.09]), 0.003
# The bearings on the page along which the rings may be labelled, the diagonals first.
_SLANTS = _CIRCLE[
    [2 * (each + turn) for turn in (0, -15, 15, -30, 30) for each in (315, 225, 45, 135)]
]


def title_pad() -> float:
    """Return how far a title must be above round axes, to clear the mark on their rim."""
    return style.font("label") + 7


def disc_inches(ax: Axes) -> float:
    """Estimate the width that a disc will have once the figure is laid out."""
    cell = np.multiply(cell_of(ax).size, ax.figure.bbox.size) / ax.figure.dpi
    return max(0.8 * min(cell), 0.5)


def dress(
    ax: Any, lens: Lens, net: str | None, is_inset: bool, crowd: Array | None
) -> tuple[list[Array], list[str]]:
    """Draw the rim and the grid. Return where there is text on the disc, and notes on the grid."""
    # cartopy would join the control points of Path.circle by straight lines.
    ax.set_boundary(Path((_CIRCLE + 1) / 2, closed=True), transform=ax.transAxes)
    ax.set_xlim(*(np.array([-1, 1]) * lens.mirror[0] * lens.radius))
    ax.set_ylim(*(np.array([-1, 1]) * lens.mirror[1] * lens.radius))
    ax.spines["geo"].set(linewidth=0.8, zorder=1.5)
    # Every later title, the user's too, clears the top mark.
    ax.set_title = partial(ax.set_title, pad=title_pad())
    busy = (
        np.empty((0, 2))
        if crowd is None
        else lens.points(crowd[lens.shows(crowd)])[0] / lens.radius
    )
    lens = lens.with_axes(False)
    taken = [] if is_inset else _marks(ax, lens)
    lines, labels = _rings(lens, 1 if is_inset else 3)
    if net == "equatorial":
        step = 10 if lens.reach == 90 else _ring_step(lens.reach, 6)
        frame = lens.basis[[2, 0, 1]]
        lines, labels = _globe(lens, frame, step), labels[-1:] * (lens.reach < 90)
    elif (
        net == "polar"
        and lens.marks.frame in ("geographic", "celestial")
        and lens.reach == 90
        and abs(lens.lat) < 90
    ):
        lines, labels = _globe(lens, np.eye(3), 30), []
        taken += _label_parallels(ax, lens, busy, taken)
    if net is None:
        lines, labels = [], labels[-1:] * (lens.reach < 90)
    Axes.add_collection(
        ax,
        LineCollection(lines, colors="#80808050", linewidths=0.4, zorder=1, gid="graticule"),
        autolim=False,
    )
    if net is not None and not is_inset:
        ticks = _CIRCLE[:-1:20, None] * np.array([[1], [0.975]]) * lens.radius
        Axes.add_collection(
            ax,
            LineCollection(
                list(ticks), colors=[style.ink()], linewidths=0.5, zorder=1.5, gid="ticks"
            ),
            autolim=False,
        )
    if is_inset:
        at = np.array([0, -0.78]) * lens.mirror * lens.radius
        return _write(ax, lens, f"rim {lens.reach:g}°", at, []), []
    written, are_all = _label_rings(ax, lens, labels, busy, taken)
    return taken + written, [] if are_all else [f"Rings are {_ring_step(lens.reach, 3):g}° apart."]


def _hidden(ax: Axes, places: Array, busy: Array, margin: float = 1) -> Array:
    """Return the share of the data that a label would hide at each place."""
    size = margin * _LABEL_SIZE / (disc_inches(ax) / 2)
    counts = [(np.abs(busy - at) < size).all(axis=1).sum() for at in places.reshape(-1, 2)]
    return np.reshape(counts, places.shape[:-1]) / max(len(busy), 1)


def _label_rings(
    ax: Axes, lens: Lens, labels: list[tuple[float, str]], busy: Array, taken: list[Array]
) -> tuple[list[Array], bool]:
    """Label the rings along the clearest bearing, except where that would hide data.

    A zoom's rim is labelled outside the disc. Also return whether every ring has its label.
    """
    if not labels:
        return [], True
    slants, radii = _SLANTS * lens.mirror, np.array([each for each, _ in labels]) / lens.radius
    on_rim = radii > 1 - 1e-9
    places = slants[:, None] * radii[:, None]
    hidden, nearby = (_hidden(ax, places, busy, margin) * ~on_rim for margin in (1, 2))
    marked = np.array([any(each @ at > 0.95 * np.hypot(*at) for at in taken) for each in slants])
    cost = (hidden > _MOST_HIDDEN).sum(axis=1) + nearby.mean(axis=1)
    best, written = np.argmin(cost + len(labels) * marked), list[Array]()
    for (distance, words), share, is_rim in zip(labels, hidden[best], on_rim, strict=True):
        if share <= _MOST_HIDDEN:
            shift = _SLANTS[best] * [5 + 1.5 * len(words), 7] if is_rim else None
            written += _write(ax, lens, words, slants[best] * distance, taken + written, shift)
    return written, bool((hidden[best] <= _MOST_HIDDEN).all())


def _label_parallels(ax: Axes, lens: Lens, busy: Array, taken: list[Array]) -> list[Array]:
    """Label a globe's latitudes, each at the clearest of some longitudes that face the reader."""
    written: list[Array] = []
    for lat in range(-60, 61, 30):
        lons = lens.lon + np.array([0, -30, 30, -45, 45, -60, 60])
        spots = np.array([replace(lens, lon=lon, lat=lat).basis[2] for lon in lons])
        places = lens.points(spots[spots @ lens.basis[2] > 0.42])[0]
        if len(places):
            at = places[
                np.argmin(np.maximum(_hidden(ax, places / lens.radius, busy), _MOST_HIDDEN))
            ]
            written += _write(ax, lens, f"{lat}°".replace("-", "−"), at, taken + written)
    return written


def _ring_step(reach: float, count: int) -> float:
    """Return a round step that divides the reach into about `count` parts."""
    steps = np.outer(10.0 ** np.arange(-6, 2), [1, 2, 3, 5]).ravel()
    parts = reach / steps
    return float(
        steps[
            np.argmin(np.abs(np.log(parts / count)) + 0.5 * (np.abs(parts - parts.round()) > 1e-6))
        ]
    )


def _rings(lens: Lens, count: int) -> tuple[list[Array], list[tuple[float, str]]]:
    """Return rings about the middle with their spokes, and each ring's radius and label."""
    step = lens.reach if count == 1 else _ring_step(lens.reach, count)
    angles = np.arange(step, lens.reach - 0.4 * step, step).tolist()
    lines = [_CIRCLE * lens.distance(each) for each in angles]
    lines += [np.stack([each, -each]) * lens.radius for each in _CIRCLE[: 360 : 180 // count]]
    # About the vertical, geologists read inclination and plunge, and geographers latitude.
    from_level = lens.marks.frame != "xyz" and abs(lens.lat) == 90 and count > 1
    sign = "−" * int(from_level and lens.lat < 0)
    return lines, [
        (lens.distance(each), f"{sign}{90 - each if from_level else each:.6g}°")
        for each in angles + [lens.reach] * (lens.reach < 90)
    ]


def _globe(lens: Lens, frame: Array, step: float) -> list[Array]:
    """Return the meridians and parallels about the last of three axes, as far as they show."""
    span = 180 if lens.reach == 90 else min(1.5 * lens.reach, 90)
    along = np.linspace(-span, span, 361)
    steps = step * np.arange(-(count := int(min(span, 90) / step)), count + 1)

    def curve(lon: Any, lat: Any) -> Array:
        lon, lat = np.radians(np.broadcast_arrays(lon, lat))
        local = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], 1)
        return lens.curve(local @ frame)[0]

    return [curve(each, along) for each in steps[steps > -90]] + [
        curve(along, each) for each in steps[np.abs(steps) < 90]
    ]


def _write(
    ax: Axes, lens: Lens, words: str, at: Array, taken: list[Array], shift: Array | None = None
) -> list[Array]:
    """Label a ring if there is room, or in any case at a shift in points."""
    if shift is None and any(np.hypot(*(at - each)) < 0.17 * lens.radius for each in taken):
        return []
    look = {
        "fontsize": style.font("tick") * 0.9,
        "color": style.ink(0.65),
        "ha": "center",
        "va": "center",
        **style.halo(),
    }
    if shift is not None:
        look |= {"xytext": tuple(shift), "textcoords": "offset points"}
    ax.annotate(words, tuple(at), zorder=2.4, annotation_clip=False, gid="ring", **look)
    return [at]


def _marks(ax: Axes, lens: Lens) -> list[Array]:
    """Mark the frame's axes: where they are, or on a zoom's rim in their direction."""
    taken: list[Array] = []
    on_rim: list[Array] = []
    local = _MARKED @ lens.basis.T
    for index in np.argsort(-local[:, 2], kind="stable"):
        word, at, height = (
            _MARKS[lens.marks.frame][index],
            lens.points(_MARKED[[index]])[0][0],
            local[index, 2],
        )
        distance = np.hypot(*at) / lens.radius
        # A mark near the middle would sit on the data, and the rim's say enough.
        if distance < 0.15 or height < (-0.26 if lens.roll or lens.reach < 90 else -0.1):
            continue
        outward = at / (distance * lens.radius)
        inside = distance < 0.85 and height > 0
        if inside:
            ax.add_line(
                Line2D(*at[:, None], marker=".", ms=3.5, mew=0, color=style.ink(), zorder=6)
            )
            taken += [at, at + outward * lens.radius * 0.1]
        elif height > 0.9 or any(outward @ each > 0.9 for each in on_rim):
            continue
        else:
            at = outward * lens.radius
            on_rim.append(outward)
        page = outward * lens.mirror
        ax.annotate(
            word,
            tuple(at),
            tuple((4 if inside else 3) * page),
            textcoords="offset points",
            ha=("right", "center", "left")[int(np.digitize(page[0], [-0.4, 0.4]))],
            va=("top", "center", "bottom")[int(np.digitize(page[1], [-0.4, 0.4]))],
            fontsize=style.font("label"),
            annotation_clip=False,
            zorder=6,
            gid="mark",
            **(style.halo() if inside else {}),
        )
    return taken + [each * lens.radius * 1.1 for each in on_rim]
