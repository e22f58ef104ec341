"""One hemisphere or map, and the symbols and curves drawn on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from ...core.geometry import Array, tangent_basis
from .. import style
from ..layout.sizing import state_of
from ..options import Options
from ..symbols import draw_center, draw_line, draw_points, given
from .grid import draw_grid
from .projection import Projection
from .shading import Excess, region_paths

_COLOUR_CLASSES = 48
# How many places along a contour are tried for its label.
_LABEL_PLACES = 72
# How the far side of a curve looks where dashes are taken.
FAINT: dict[str, Any] = {"alpha": 0.45}


class HemispherePanel:
    """Axes seen through a lens. Everything is drawn in projected coordinates."""

    sentences: list[str]

    def __init__(
        self,
        ax: Axes,
        lens: Projection,
        options: Options,
        earlier: "HemispherePanel | None" = None,
        is_inset: bool = False,
    ) -> None:
        self.ax, self.projection, self.options, self.is_inset = ax, lens, options, is_inset
        self.shows_far_points = self.shows_far_curves = False
        # Whether dashes tell groups apart, so that the far side is drawn faintly instead.
        self.dashes_mark_groups = False
        # How many directions lie beyond a zoom, and whether an inset shows the contours better.
        self.n_beyond, self.has_inset = 0, False
        # Which of "points", "contours" and "centre" were drawn.
        self.drawn_parts: set[str] = set()
        self.sentences = (
            draw_grid(ax, lens, options.net, is_inset) if earlier is None else earlier.sentences
        )

    @contextmanager
    def taking_axes(self, are_axes: bool = True) -> Iterator[None]:
        """Draw axes, such as a girdle's pole, by their visible end even among directed data."""
        usual, self.projection = (
            self.projection,
            self.projection.with_axes(are_axes or self.projection.marks.axial),
        )
        yield
        self.projection = usual

    def scatter(
        self, at: Array, far: bool, colour: Any, n_points: int, **look: Any
    ) -> PathCollection:
        """Draw symbols, filled on the near side and open on the far one."""
        self.shows_far_points |= far and len(at) > 0
        self.drawn_parts.add("points")
        # Unclipped, so that a symbol on the rim is whole.
        return draw_points(self.ax, at, colour, self.options, n_points, far, clip_on=False, **look)

    def points(
        self, vectors: Array, colour: Any, n_points: int, **look: Any
    ) -> PathCollection | None:
        """Draw directions in one colour or each in its own, and return the largest cloud."""
        self.drawn_parts.add("points")
        clouds, is_drawn = [], np.zeros(len(vectors), dtype=bool)
        for end in self.projection.ends:
            ends = vectors if end == 1 else -vectors
            shown = self.projection.shows(ends)
            is_drawn |= shown
            at, far = self.projection.points(ends if shown.all() else ends[shown])
            for side in np.unique(far):
                own = colour[shown][far == side] if np.ndim(colour) == 2 else colour
                clouds.append(self.scatter(at[far == side], side, own, n_points, **look))
        self.n_beyond += int((~is_drawn).sum())
        return max(clouds, key=lambda cloud: len(np.asarray(cloud.get_offsets())), default=None)

    def coloured_points(
        self,
        vectors: Array,
        values: Array,
        colours: ScalarMappable,
        marker: Any,
        gid: str = "points",
    ) -> None:
        """Draw directions coloured by a value, the highest on top; grey where it is NaN."""
        n_points, known = len(vectors), ~np.isnan(values)
        look = {"marker": marker, "gid": gid, "alpha": 1}
        self.points(vectors[~known], style.POINT_GREY, n_points, marker=marker, gid=gid)
        vectors, values = vectors[known], values[known]
        if n_points > style.RASTERISED_FROM:
            # Symbols of one colour are stamped, which is many times faster.
            low, high = colours.get_clim()
            edges = np.linspace(low, high, _COLOUR_CLASSES + 1)
            edges = np.asarray(getattr(colours.norm, "boundaries", edges))
            classes = np.digitize(values, edges[1:-1])
            for number in np.flatnonzero(np.bincount(classes)):
                colour = colours.to_rgba(edges[number : number + 2].mean())
                self.points(vectors[classes == number], colour, n_points, **look)
            return
        order = np.argsort(values)
        self.points(vectors[order], colours.to_rgba(values[order]), n_points, **look)

    def center(
        self,
        vector: Array,
        colour: Any,
        marker: Any = "*",
        size: float = 9,
        side: Array | None = None,
        gid: str = "center",
    ) -> Line2D | None:
        """Draw a sample's centre. An axis near the rim stays on the given side of the disc."""
        self.drawn_parts.add("centre")
        lens, ends = self.projection, np.outer(self.projection.ends, vector)
        if np.isnan(vector[0]) or not lens.shows(ends).any():
            return None
        if (
            side is not None
            and len(ends) == 1
            and max(abs(vector @ lens.basis[2]), abs(side @ lens.basis[2])) < 0.09
            and abs(vector @ side) > 0.9
        ):
            lens, ends = lens.with_axes(False), ends * np.sign(vector @ side)
        at, far = lens.points(ends[self.projection.shows(ends)])
        self.shows_far_points |= bool(far[0])
        look = style.center_look(colour, marker, bool(far[0]), size)
        if size < 5:
            look |= {"path_effects": [], "markeredgewidth": 0.7 if far[0] else 0.4}
        return draw_center(self.ax, at, self.options, gid=gid, **look)

    def shade(self, boundary: Array, excess: Excess, **look: Any) -> PathPatch | None:
        """Shade a region, on each side that it reaches."""
        patches = [
            PathPatch(path, linewidth=0, in_layout=False, **look)
            for path in region_paths(self.projection, boundary, excess)
        ]
        for patch in patches:
            self.ax.add_artist(patch)
        return next(iter(patches), None)

    def plane(self, count: int) -> tuple[Array, Array, Array]:
        """Return the lines across and up of a grid over the picture, and its positions."""
        across, up = (np.linspace(low, high, count) for low, high in self.projection.limits)
        return across, up, np.stack(np.meshgrid(across, up), axis=-1)

    def great_circles(self, poles: Array, **look: Any) -> LineCollection:
        """Draw the near halves of the great circles that have these poles."""
        lens = self.projection.with_axes(False)
        around = np.linspace(0, 2 * np.pi, 361 if lens.reach >= 90 else 2881)
        circles = np.stack([np.cos(around), np.sin(around)], axis=1) @ tangent_basis(poles)
        lines = LineCollection([lens.curve(circle)[0] for circle in circles], in_layout=False)
        lines.set(**look)
        Axes.add_collection(self.ax, lines, autolim=False)
        return lines

    def curve(self, vectors: Array, **look: Any) -> tuple[Line2D, Line2D]:
        """Draw a curve's near and far parts. A contour takes the user's keywords."""
        is_contour = look.get("gid", "contour") == "contour"
        own = given(self.options, "contour_kws") if is_contour else {}
        self.drawn_parts |= {"contours"} if is_contour else set()
        look = {"clip_on": self.projection.reach != 90} | look
        if is_contour and self.dashes_mark_groups and "points" in self.drawn_parts:
            # In grey, a pale line would be lost among the points.
            look |= style.halo(look["linewidth"] + 1.5)
        far_look: dict[str, Any] = {}
        if not self.projection.marks.axial:
            far_look = FAINT if self.dashes_mark_groups else {"linestyle": style.FAR_DASHES}
        lines = (
            draw_line(self.ax, np.empty((0, 2)), own, **look),
            draw_line(self.ax, np.empty((0, 2)), own | far_look | {"label": ""}, **look),
        )
        self.move_curve(lines, vectors)
        return lines

    def move_curve(self, lines: tuple[Line2D, Line2D], vectors: Array) -> None:
        """Put another curve in the lines that `curve` made."""
        near, far = self.projection.curve(vectors)
        self.shows_far_curves |= len(far) > 0 and not self.projection.marks.axial
        lines[0].set_data(*near.T)
        lines[1].set_data(*far.T)

    def places(self, vectors: Array, names: Array) -> tuple[Array, Array]:
        """Return where directions are drawn, with the name of each."""
        ends = np.concatenate([end * vectors for end in self.projection.ends])
        shown = self.projection.shows(ends)
        return self.projection.points(ends[shown])[0], np.tile(names, len(self.projection.ends))[
            shown
        ]

    def label_curve(self, lines: tuple[Line2D, Line2D], words: str) -> None:
        """Write on a curve where that hides nothing. With no such place, the legend must do."""
        at = np.concatenate([np.asarray(line.get_xydata()) for line in lines])
        at = at[~np.isnan(at[:, 0])]
        if len(at) and not self.has_inset and not self.is_inset:
            places = at[:: max(len(at) // _LABEL_PLACES, 1), None]
            look = {"color": lines[0].get_color(), "gid": "contour label", **style.halo(3)}
            state_of(self.ax).labels.inside([words], places, lines=lines, **look)


def drawn_part(lines: tuple[Line2D, Line2D]) -> Line2D:
    """Return the line that stands for a curve in a legend: the near one, if it has any length."""
    return lines[0] if len(np.asarray(lines[0].get_xdata())) else lines[1]
