"""One hemisphere on cartopy axes, and the symbols and curves drawn on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from ...core.geometry import Array, normalise, tangent_basis
from .. import style
from ..keywords import Shared
from ..look import point_look
from .grid import disc_inches, dress
from .projection import Lens

_COLOUR_CLASSES = 48


class Net:
    """Cartopy axes seen through a lens. Everything is drawn in projected coordinates."""

    taken: list[Array]
    notes: list[str]

    def __init__(
        self,
        ax: Axes,
        lens: Lens,
        shared: Shared,
        earlier: "Net | None" = None,
        is_inset: bool = False,
        crowd: Array | None = None,
    ) -> None:
        self.ax, self.lens, self.shared, self.is_inset = ax, lens, shared, is_inset
        self.shows_far_points = self.shows_far_curves = False
        # How many directions lie beyond a zoom, and whether an inset shows the contours better.
        self.n_beyond, self.has_inset = 0, False
        # Where there is text on the disc, and what the legend must say of rings that have none.
        self.taken, self.notes = (
            dress(ax, lens, shared["net"], is_inset, crowd)
            if earlier is None
            else (earlier.taken, earlier.notes)
        )

    @contextmanager
    def taking_axes(self, are_axes: bool = True) -> Iterator[None]:
        """Draw axes, such as a girdle's pole, by their visible end even among directed data."""
        usual, self.lens = self.lens, self.lens.with_axes(are_axes or self.lens.marks.axial)
        yield
        self.lens = usual

    def scatter(self, at: Array, far: bool, colour: Any, **look: Any) -> PathCollection:
        """Draw symbols, filled on the near side and open on the far one."""
        self.shows_far_points |= far and len(at) > 0
        paint: dict[str, Any] = {"facecolors": colour, "linewidths": 0}
        if style.is_stroke(look.get("marker", "o")):
            # A cross cannot be open, so on the far side it is thin.
            paint["linewidths"] = 0.35 if far else 0.9
        elif far:
            paint = {"facecolors": "none", "edgecolors": colour, "linewidths": 0.55}
        # Unclipped, so that a symbol on the rim is whole.
        paint |= {"zorder": 2, "clip_on": False} | look
        symbols = Axes.scatter(self.ax, at[:, 0], at[:, 1], **paint)
        symbols.set_in_layout(False)
        return symbols

    def point_look(self, crowd: int) -> dict[str, Any]:
        """Return how a symbol looks in a crowd, which in an inset has less room."""
        return point_look(self.shared, crowd * (8 if self.is_inset else 1))

    def points(self, vectors: Array, colour: Any, crowd: int, **look: Any) -> None:
        """Draw directions in one colour or each in its own, sized for a `crowd` of them."""
        shown = self.lens.shows(vectors)
        self.n_beyond += int(len(shown) - shown.sum())
        at, far = self.lens.points(vectors if shown.all() else vectors[shown])
        look = self.point_look(crowd) | look
        for side in np.unique(far):
            own = colour[shown][far == side] if np.ndim(colour) == 2 else colour
            self.scatter(at[far == side], side, own, **look)

    def coloured_points(
        self,
        vectors: Array,
        values: Array,
        colours: ScalarMappable,
        marker: Any,
        gid: str = "points",
    ) -> None:
        """Draw directions coloured by a value, the highest on top; grey where it is NaN."""
        crowd, known = len(vectors), ~np.isnan(values)
        look = {
            "marker": marker,
            "gid": gid,
            "alpha": 1 if self.shared["alpha"] is None else self.shared["alpha"],
        }
        self.points(vectors[~known], style.POINT_GREY, crowd, marker=marker, gid=gid)
        vectors, values = vectors[known], values[known]
        if crowd > style.RASTERISED_FROM:
            # Symbols of one colour are stamped, which is many times faster.
            low, high = colours.get_clim()
            edges = np.linspace(low, high, _COLOUR_CLASSES + 1)
            edges = np.asarray(getattr(colours.norm, "boundaries", edges))
            classes = np.digitize(values, edges[1:-1])
            for each in np.flatnonzero(np.bincount(classes)):
                colour = colours.to_rgba(edges[each : each + 2].mean())
                self.points(vectors[classes == each], colour, crowd, **look)
            return
        order = np.argsort(values)
        self.points(vectors[order], colours.to_rgba(values[order]), crowd, **look)

    def center(
        self,
        vector: Array,
        colour: Any,
        marker: str = "*",
        size: float | None = None,
        side: Array | None = None,
        gid: str = "center",
    ) -> None:
        """Draw a sample's centre. An axis near the rim stays on the given side of the disc."""
        if np.isnan(vector[0]) or not self.lens.shows(vector):
            return
        lens = self.lens
        if (
            side is not None
            and max(abs(vector @ lens.basis[2]), abs(side @ lens.basis[2])) < 0.09
            and abs(vector @ side) > 0.9
        ):
            lens, vector = lens.with_axes(False), vector * np.sign(vector @ side)
        at, far = lens.points(vector[None])
        self.taken.append(at[0])
        self.shows_far_points |= bool(far[0])
        look = style.center_look(colour, marker, bool(far[0]))
        if size is not None or self.is_inset:
            look |= {
                "markersize": size or 6,
                "markeredgewidth": 0.7 if far[0] else 0.5,
                "path_effects": [],
            }
        self.ax.add_line(Line2D(*at.T, zorder=5, clip_on=False, gid=gid, **look))

    def fill(self, outline: Array, colour: Any) -> None:
        """Shade a region that is smaller than a hemisphere, on each side that it reaches."""
        local = outline @ self.lens.basis.T
        for side in (1, -1) if self.lens.reach == 90 or self.lens.marks.axial else (1,):
            own = side * local[:, 2] > 0
            if own.any() and not np.isnan(local).any():
                # The rest of the outline is laid along the rim.
                on_side = np.where(
                    own[:, None], local, normalise(local * [1, 1, 0] + [0, 0, side * 1e-8])
                )
                at = self.lens.points(on_side @ self.lens.basis)[0]
                self.ax.add_patch(
                    Polygon(at, color=colour, alpha=0.3, linewidth=0, zorder=2.5, gid="region")
                )

    def plane(self, count: int) -> tuple[Array, Array]:
        """Return the lines of a square grid over the disc, and its positions."""
        side = np.linspace(-1, 1, count) * self.lens.radius
        return side, np.stack(np.meshgrid(side, side), axis=-1)

    def great_circles(self, poles: Array, **look: Any) -> None:
        """Draw the near halves of the great circles that have these poles."""
        lens, around = (
            self.lens.with_axes(False),
            np.linspace(0, 2 * np.pi, 361 if self.lens.reach == 90 else 2881),
        )
        circles = np.stack([np.cos(around), np.sin(around)], axis=1) @ tangent_basis(poles)
        lines = LineCollection([lens.curve(each)[0] for each in circles], **look)
        Axes.add_collection(self.ax, lines, autolim=False)

    def curve(self, vectors: Array, **look: Any) -> tuple[Line2D, Line2D]:
        """Draw a curve: solid, and dashed where it is on the far side."""
        full: dict[str, Any] = {
            "zorder": 3,
            "clip_on": self.lens.reach < 90,
            "gid": "contour",
            **look,
        }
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
        at = self.lens.points(vectors[~np.isnan(vectors[:, 0]) & self.lens.shows(vectors)])[0]
        at = at[np.hypot(*at.T) < 0.88 * self.lens.radius]
        if not len(at) or self.has_inset or self.is_inset:
            return
        # A label's width and height, with a margin, in projected units.
        size = (
            np.array([0.3, 0.14])
            * style.font("tick")
            / 7
            * 2
            * self.lens.radius
            / disc_inches(self.ax)
        )
        taken = np.array(self.taken or [np.full(2, np.inf)])
        room = np.abs((at[:, None] - taken) / size).max(axis=2).min(axis=1)
        if room.max() >= 1:
            self.taken.append(at[room.argmax()])
            self.ax.annotate(
                words,
                tuple(self.taken[-1]),
                color=colour,
                fontsize=style.font("tick"),
                ha="center",
                va="center",
                zorder=4,
                bbox={
                    "boxstyle": "round,pad=0.12",
                    "fc": style.paper(),
                    "ec": "none",
                    "alpha": 0.85,
                },
            )
