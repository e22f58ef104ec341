"""One hemisphere on cartopy axes, and the symbols and curves drawn on it."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ...core.geometry import Array
from .. import style
from .projection import Lens

# The marks at +x, +y, -x, -y, +z and -z.
_MARKS = {
    "xyz": ("x", "y", "−x", "−y", "z", "−z"),
    "ned": ("N", "E", "S", "W", "down", "up"),
    "geographic": ("0°", "90°E", "180°", "90°W", "N", "S"),
    "celestial": ("0h", "6h", "12h", "18h", "N", "S"),
}
_MARKED = np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]], float)
_COLOUR_CLASSES = 48


class Net:
    """Cartopy axes seen through a lens. Everything is drawn in projected coordinates."""

    def __init__(self, ax: Axes, lens: Lens) -> None:
        self.ax, self.lens = ax, lens
        self.shows_far_points = self.shows_far_curves = False
        self._taken: list[Array] = []
        if not any(each.get_gid() == "graticule" for each in ax.collections):
            self._dress()

    def _dress(self) -> None:
        ax: Any = self.ax
        # cartopy would join the control points of Path.circle by straight lines.
        outline = np.array(self.lens.crs().boundary.coords) / (2 * self.lens.radius) + 0.5
        ax.set_boundary(Path(outline, closed=True), transform=ax.transAxes)
        ax.set_xlim(*(np.array([-1, 1]) * self.lens.mirror[0] * self.lens.radius))
        ax.set_ylim(*(np.array([-1, 1]) * self.lens.mirror[1] * self.lens.radius))
        ax.spines["geo"].set(linewidth=0.8, zorder=1.5)
        lines = [self.lens.curve(each)[0] for each in _graticule()]
        graticule = LineCollection(
            lines, colors="#80808050", linewidths=0.4, zorder=1, gid="graticule"
        )
        Axes.add_collection(ax, graticule, autolim=False)
        directed = replace(self.lens, marks=replace(self.lens.marks, axial=False))
        placed = zip(_MARKS[self.lens.marks.frame], *directed.points(_MARKED), strict=True)
        for word, at, far in placed:
            # A mark at the very centre would sit on the data, and the rim's say enough.
            if not far and np.hypot(*at) > 1e-6 * self.lens.radius:
                self._mark(word, at)

    def _mark(self, word: str, at: Array) -> None:
        outward = at * self.lens.mirror / self.lens.radius
        inside = np.hypot(*outward) < 0.97
        outward /= np.hypot(*outward)
        if inside:
            self.ax.add_line(Line2D(*at[:, None], marker=".", ms=3.5, mew=0, color="k", zorder=6))
            self._taken += [at, at + outward * self.lens.mirror * self.lens.radius * 0.08]
        else:
            at = outward * self.lens.mirror * self.lens.radius
        self.ax.annotate(
            word,
            tuple(at),
            tuple((4 if inside else 3) * outward),
            textcoords="offset points",
            ha=("right", "center", "left")[int(np.digitize(outward[0], [-0.4, 0.4]))],
            va=("top", "center", "bottom")[int(np.digitize(outward[1], [-0.4, 0.4]))],
            fontsize=style.FONT_SIZE,
            annotation_clip=False,
            zorder=6,
            gid="mark",
            **(style.HALO if inside else {}),
        )

    def scatter(self, at: Array, far: bool, colour: Any, **look: Any) -> PathCollection:
        """Draw symbols, filled on the near side and open on the far one."""
        self.shows_far_points |= far and len(at) > 0
        paint: dict[str, Any] = {"facecolors": colour, "linewidths": 0}
        if far:
            paint = {"facecolors": "none", "edgecolors": colour, "linewidths": 0.55}
        # Unclipped, so that a symbol on the rim is whole.
        paint |= {"zorder": 2, "clip_on": False} | look
        symbols = Axes.scatter(self.ax, at[:, 0], at[:, 1], **paint)
        symbols.set_in_layout(False)
        return symbols

    def points(self, vectors: Array, colour: Any, crowd: int, **look: Any) -> None:
        """Draw directions in one colour, sized for a panel that holds `crowd` of them."""
        at, far = self.lens.points(vectors)
        for side in np.unique(far):
            self.scatter(at[far == side], side, colour, **(style.crowd_look(crowd) | look))

    def coloured_points(self, vectors: Array, values: Array, colours: ScalarMappable) -> None:
        """Draw directions coloured by a value, the highest on top; grey where it is NaN."""
        crowd, known = len(vectors), ~np.isnan(values)
        self.points(vectors[~known], style.POINT_GREY, crowd)
        vectors, values = vectors[known], values[known]
        if crowd > style.RASTERISED_FROM:
            # Symbols of one colour are stamped, which is many times faster.
            low, high = colours.get_clim()
            edges = np.linspace(low, high, _COLOUR_CLASSES + 1)
            classes = np.digitize(values, edges[1:-1])
            for each in np.flatnonzero(np.bincount(classes)):
                colour = colours.to_rgba(edges[each : each + 2].mean())
                self.points(vectors[classes == each], colour, crowd, alpha=1)
            return
        order = np.argsort(values)
        at, far = self.lens.points(vectors[order])
        for side in np.unique(far):
            shades = colours.to_rgba(values[order][far == side])
            self.scatter(at[far == side], side, shades, **(style.crowd_look(crowd) | {"alpha": 1}))

    def center(self, vector: Array, colour: Any, marker: str, size: float | None = None) -> None:
        """Draw a sample's centre."""
        if np.isnan(vector[0]):
            return
        at, far = self.lens.points(vector[None])
        self._taken.append(at[0])
        self.shows_far_points |= bool(far[0])
        look = style.center_look(colour, marker, bool(far[0]))
        if size is not None:
            look |= {"markersize": size, "markeredgewidth": 0.5, "path_effects": []}
        self.ax.add_line(Line2D(*at.T, zorder=5, clip_on=False, gid="center", **look))

    def curve(self, vectors: Array, **look: Any) -> tuple[Line2D, Line2D]:
        """Draw a curve: solid, and dashed where it is on the far side."""
        full: dict[str, Any] = {"zorder": 3, "clip_on": False, "gid": "contour", **look}
        lines = Line2D([], [], **full), Line2D([], [], **full)
        if not self.lens.marks.axial:
            lines[1].set_linestyle(style.FAR_DASHES)
        for line in lines:
            line.set_in_layout(False)
            self.ax.add_line(line)
        self.move_curve(lines, vectors)
        return lines

    def move_curve(self, lines: tuple[Line2D, Line2D], vectors: Array) -> None:
        """Put another curve in the lines that `curve` made."""
        near, far = self.lens.curve(vectors)
        self.shows_far_curves |= len(far) > 0 and not self.lens.marks.axial
        lines[0].set_data(*near.T)
        lines[1].set_data(*far.T)

    def label_curve(self, vectors: Array, words: str, colour: Any) -> None:
        """Write on a curve, where there is most room. With no room, the legend must do."""
        at = self.lens.points(vectors[~np.isnan(vectors[:, 0])])[0]
        at = at[np.hypot(*at.T) < 0.88 * self.lens.radius]
        if not len(at):
            return
        inches = self.ax.get_position().width * self.ax.figure.bbox.width / self.ax.figure.dpi
        # A label's width and height, with a margin, in projected units.
        size = np.array([0.3, 0.14]) * 2 * self.lens.radius / max(inches, 0.5)
        taken = np.array(self._taken or [np.full(2, np.inf)])
        room = np.abs((at[:, None] - taken) / size).max(axis=2).min(axis=1)
        if room.max() >= 1:
            self._taken.append(at[room.argmax()])
            self.ax.annotate(
                words,
                tuple(self._taken[-1]),
                color=colour,
                fontsize=style.SMALL_FONT_SIZE,
                ha="center",
                va="center",
                zorder=4,
                bbox={"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85},
            )


def _graticule() -> list[Array]:
    turn = np.radians(np.arange(361.0))
    cos, sin = np.cos(turn), np.sin(turn)
    meridians = [
        np.stack([cos * np.cos(lon), cos * np.sin(lon), sin], axis=1)
        for lon in np.radians(np.arange(0, 180, 30))
    ]
    return meridians + [
        np.stack([cos * np.cos(lat), sin * np.cos(lat), np.full(361, np.sin(lat))], axis=1)
        for lat in np.radians(np.arange(-60, 61, 30))
    ]
