"""One hemisphere or map, and the symbols, curves and shading that are drawn on it.

A `HemispherePanel` takes unit vectors. It projects them, tells the near side of the sphere from the
far one, and has `symbols.py` make the artists. `HemisphereFigure` makes the panels, and explains in
the legend what they have recorded.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import BoundaryNorm
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from ...core.geometry import Array, tangent_basis
from ...core.regions.outline import Outline
from .. import stacking, style
from ..layout.sizing import state_of
from ..options import Options
from ..symbols import draw_center, draw_line, draw_points, map_colours, user_keywords
from .clipping import ClipWhenZoomed
from .grid import draw_grid
from .projection import Projection
from .shading import area_of, region_paths

# The style of a curve on the far side, where dashes already tell groups apart.
FAINT: dict[str, Any] = {"alpha": 0.45}
# A large cloud is drawn in so many classes of colour, which the eye takes for a continuous scale.
_N_COLOUR_CLASSES = 48
# How many places along a contour are tried for its label.
_N_LABEL_PLACES = 72
# An axis whose cosine to the middle of the disc is below this lies within about 5° of the rim.
_RIM_COSINE = 0.09
# Axes whose cosine is above this are within about 25°, and belong on the same side of the disc.
_SIMILAR_COSINE = 0.9
# A centre's symbol that is smaller than this, in points, would be lost in a halo and a heavy edge.
_MIN_SIZE_FOR_HALO = 5
# A great circle has a vertex at every degree, or on a zoomed disc at every eighth of one.
_N_CIRCLE_VERTICES = 361
_N_ZOOMED_CIRCLE_VERTICES = 2881
# Shading lets the shading of other groups, or a user's map, show through.
_SHADING_ALPHA = 0.65


class HemispherePanel:
    """Axes that show the sphere through a projection. All artists are in projected coordinates.

    A new panel draws its rim and grid, unless it adds to an `earlier` one on the same axes.

    Attributes
    ----------
    ax : Axes
        The axes that are drawn on.
    projection : Projection
        Where a direction lands on them.
    options : Options
        The user's options.
    is_inset, has_inset : bool
        Whether this panel magnifies a part of another, and whether another magnifies a part of it.
    dashes_mark_groups : bool
        Set this if dashes tell groups apart. Curves on the far side are then faint, not dashed.
    shows_far_points, shows_far_curves : bool
        Whether any have been drawn on the far side, which the legend must then explain.
    n_beyond : int
        How many directions were not drawn, because they lie beyond a zoom or off a map.
    drawn_parts : set of str
        Which of "points", "contours" and "centre" have been drawn.
    sentences : list of str
        What the caption should say of the grid.
    """

    sentences: list[str]

    def __init__(
        self,
        ax: Axes,
        projection: Projection,
        options: Options,
        earlier: "HemispherePanel | None" = None,
        is_inset: bool = False,
    ) -> None:
        self.ax = ax
        self.projection = projection
        self.options = options
        self.is_inset = is_inset
        self.has_inset = False
        self.dashes_mark_groups = False
        self.shows_far_points = False
        self.shows_far_curves = False
        self.n_beyond = 0
        self.drawn_parts: set[str] = set()
        if earlier is None:
            self.sentences = draw_grid(ax, projection, options.net, is_inset)
        else:
            self.sentences = earlier.sentences
        self._clipping = ClipWhenZoomed(ax, projection)

    @contextmanager
    def taking_axes(self, are_axes: bool = True) -> Iterator[None]:
        """Draw axes, such as a girdle's pole, by their visible end even among directed data."""
        original = self.projection
        self.projection = original.with_axial(are_axes or original.marks.axial)
        try:
            yield
        finally:
            self.projection = original

    def scatter(
        self, positions: Array, far: bool, colour: Any, n_points: int, **keywords: Any
    ) -> PathCollection:
        """Draw symbols at projected positions, point × 2. The arguments are `draw_points`'s."""
        self.shows_far_points |= far and len(positions) > 0
        self.drawn_parts.add("points")
        cloud = draw_points(
            self.ax, positions, colour, self.options, n_points, far, clip_on=False, **keywords
        )
        self._clipping.add(cloud)
        return cloud

    def points(
        self, vectors: Array, colour: Any, n_points: int, **keywords: Any
    ) -> PathCollection | None:
        """Draw unit vectors, point × 3, in one colour, among `n_points` in the whole panel.

        Each side of the sphere gets a collection. The largest is returned, for a legend.
        """
        self.drawn_parts.add("points")
        clouds = [
            self.scatter(positions, is_far, colour, n_points, **keywords)
            for _, positions, is_far in self._project_by_side(vectors)
        ]
        return max(clouds, key=lambda cloud: len(np.asarray(cloud.get_offsets())), default=None)

    def _project_by_side(self, vectors: Array) -> list[tuple[Array, Array, bool]]:
        """Project unit vectors, point × 3, and count in `n_beyond` those that do not show.

        The result has an entry for each side of the sphere that has points, or on a map for each
        end of the axes: their rows in `vectors`, their positions, and whether that side is far.
        """
        sides = []
        is_drawn = np.zeros(len(vectors), dtype=bool)
        for sign in self.projection.ends:
            ends = vectors if sign == 1 else -vectors
            is_shown = self.projection.shows(ends)
            is_drawn |= is_shown
            rows = np.flatnonzero(is_shown)
            positions, is_far = self.projection.points(ends if is_shown.all() else ends[rows])
            for side in (False, True):
                is_on_side = is_far == side
                if is_on_side.any():
                    sides.append((rows[is_on_side], positions[is_on_side], side))
        self.n_beyond += int((~is_drawn).sum())
        return sides

    def coloured_points(
        self,
        vectors: Array,
        values: Array,
        scale: ScalarMappable,
        marker: Any,
        gid: str = "points",
    ) -> None:
        """Draw unit vectors, point × 3, coloured by a value each, with the highest on top.

        A point whose value is NaN is grey. Every collection carries the `scale`, so that a user
        can pass any of them to `colorbar`.
        """
        self.drawn_parts.add("points")
        n_points = len(vectors)

        def draw(batch: Array, batch_values: Array | float | None, **keywords: Any) -> None:
            """Draw some of the vectors, with a value for each, one for all, or none."""
            keywords |= {"marker": marker, "gid": gid}
            for rows, positions, is_far in self._project_by_side(batch):
                cloud = self.scatter(positions, is_far, style.POINT_GREY, n_points, **keywords)
                is_per_point = isinstance(batch_values, np.ndarray)
                cloud_values = np.asarray(batch_values)[rows] if is_per_point else batch_values
                map_colours(cloud, cloud_values, scale, self.options)

        is_missing = np.isnan(values)
        draw(vectors[is_missing], None)
        # matplotlib would not draw a point whose value is infinite.
        low, high = scale.get_clim()
        values = np.nan_to_num(values[~is_missing], neginf=low, posinf=high)
        vectors = vectors[~is_missing]
        # Symbols of one colour are stamped, which is many times faster.
        if n_points > style.RASTERISED_FROM:
            for is_in_class, value in _colour_classes(values, scale):
                draw(vectors[is_in_class], value, alpha=1)
        else:
            order = np.argsort(values)
            draw(vectors[order], values[order], alpha=1)

    def center(
        self,
        vector: Array,
        colour: Any,
        marker: Any = "*",
        size: float = 9,
        side: Array | None = None,
        gid: str = "center",
    ) -> Line2D | None:
        """Draw a sample's centre with a symbol of `size` points, unless it is NaN or does not show.

        An axis near the rim is drawn by the end that is nearer to the unit vector `side`, even if
        that is its far end. Similar centres then do not land on opposite sides of the disc.
        """
        self.drawn_parts.add("centre")
        projection = self.projection
        ends = np.outer(projection.ends, vector)
        if np.isnan(vector[0]) or not projection.shows(ends).any():
            return None
        if side is not None and len(ends) == 1 and self._are_together_on_rim(vector, side):
            projection = projection.with_axial(False)
            ends = ends * np.sign(vector @ side)
        positions, far = projection.points(ends[self.projection.shows(ends)])
        is_far = bool(far[0])
        self.shows_far_points |= is_far
        keywords = style.center_style(colour, marker, is_far, size)
        if size < _MIN_SIZE_FOR_HALO:
            keywords |= {"path_effects": [], "markeredgewidth": 0.7 if is_far else 0.4}
        symbol = draw_center(self.ax, positions, self.options, gid=gid, **keywords)
        self._clipping.add(symbol)
        return symbol

    def _are_together_on_rim(self, first: Array, second: Array) -> bool:
        """Return whether two axes are similar, and both lie near the rim."""
        middle = self.projection.basis[2]
        are_near_rim = max(abs(first @ middle), abs(second @ middle)) < _RIM_COSINE
        return bool(are_near_rim and abs(first @ second) > _SIMILAR_COSINE)

    def shade(
        self, outline: Outline, colour: Any, zorder: float, gid: str, alpha: float = _SHADING_ALPHA
    ) -> PathPatch | None:
        """Shade a region on each side that it reaches, and return one patch for a legend.

        EPS ignores `alpha` outside an image, so the `colour` itself should be pale. There one
        region also hides another, so a smaller one is raised further above `zorder`.
        """
        panel_area = np.prod(np.ptp(self.projection.limits, axis=1))
        patches = []
        for path in region_paths(self.projection, outline):
            rise = stacking.SHADING_RANGE * (1 - area_of(path) / panel_area)
            patch = PathPatch(path, color=colour, alpha=alpha, linewidth=0, zorder=zorder + rise)
            patch.set(gid=gid, in_layout=False)
            self.ax.add_artist(patch)
            patches.append(patch)
        return patches[0] if patches else None

    def grid_positions(self, n_lines: int) -> tuple[Array, Array, Array]:
        """Return an even grid over the panel: its x, its y, and its positions as y × x × 2."""
        across, up = (np.linspace(low, high, n_lines) for low, high in self.projection.limits)
        return across, up, np.stack(np.meshgrid(across, up), axis=-1)

    @property
    def _curves_can_leave(self) -> bool:
        """Whether curves may run past the frame, as on a map or a zoomed disc."""
        return self.projection.reach != 90

    def great_circles(self, poles: Array, **keywords: Any) -> LineCollection:
        """Draw the near halves of the great circles whose poles are given as pole × 3."""
        projection = self.projection.with_axial(False)
        n_vertices = _N_CIRCLE_VERTICES if projection.reach >= 90 else _N_ZOOMED_CIRCLE_VERTICES
        angles = np.linspace(0, 2 * np.pi, n_vertices)
        circles = np.stack([np.cos(angles), np.sin(angles)], axis=1) @ tangent_basis(poles)
        lines = LineCollection([projection.curve(circle)[0] for circle in circles], in_layout=False)
        lines.set(**{"clip_on": self._curves_can_leave} | keywords)
        Axes.add_collection(self.ax, lines, autolim=False)
        self._clipping.add(lines)
        return lines

    def curve(self, vectors: Array, **keywords: Any) -> tuple[Line2D, Line2D]:
        """Draw a curve through unit vectors, vertex × 3, and return its near and its far part.

        `keywords` are those of a `Line2D`. Unless they give another `gid`, the curve is a contour,
        and takes the user's `contour_kws`.
        """
        overrides = {}
        keywords = {"clip_on": self._curves_can_leave} | keywords
        if keywords.get("gid", "contour") == "contour":
            overrides = user_keywords(self.options, "contour_kws")
            self.drawn_parts.add("contours")
            if self.dashes_mark_groups and "points" in self.drawn_parts:
                # In grey, a pale line would be lost among the points.
                keywords |= style.halo(keywords["linewidth"] + 1.5)
        far_overrides = overrides | self._far_line_style() | {"label": ""}
        near = draw_line(self.ax, np.empty((0, 2)), overrides, **keywords)
        far = draw_line(self.ax, np.empty((0, 2)), far_overrides, **keywords)
        self._clipping.add(near)
        self._clipping.add(far)
        self.move_curve((near, far), vectors)
        return near, far

    def _far_line_style(self) -> dict[str, Any]:
        """Return what marks a line as being on the far side. Axes have no such side."""
        if self.projection.marks.axial:
            return {}
        return FAINT if self.dashes_mark_groups else {"linestyle": style.FAR_DASHES}

    def move_curve(self, lines: tuple[Line2D, Line2D], vectors: Array) -> None:
        """Put another curve of unit vectors, vertex × 3, in the lines that `curve` returned."""
        near, far = self.projection.curve(vectors)
        self.shows_far_curves |= len(far) > 0 and not self.projection.marks.axial
        lines[0].set_data(*near.T)
        lines[1].set_data(*far.T)

    def named_positions(self, vectors: Array, names: Array) -> tuple[Array, Array]:
        """Return where named unit vectors are drawn, as point × 2, and the name at each place."""
        signs = self.projection.ends
        ends = np.concatenate([sign * vectors for sign in signs])
        is_shown = self.projection.shows(ends)
        positions, _ = self.projection.points(ends[is_shown])
        return positions, np.tile(names, len(signs))[is_shown]

    def label_curve(self, lines: tuple[Line2D, Line2D], text: str) -> None:
        """Write on a curve where that hides nothing. With no such place, the legend must do."""
        vertices = np.concatenate([np.asarray(line.get_xydata()) for line in lines])
        vertices = vertices[~np.isnan(vertices[:, 0])]
        if not len(vertices) or self.has_inset or self.is_inset:
            return
        step = max(len(vertices) // _N_LABEL_PLACES, 1)
        keywords = {"color": lines[0].get_color(), "gid": "contour label", **style.halo(3)}
        state_of(self.ax).labels.inside([text], vertices[::step, None], lines=lines, **keywords)


def drawn_part(lines: tuple[Line2D, Line2D]) -> Line2D:
    """Return the line that stands for a curve in a legend: the near one, if it has any length."""
    near, far = lines
    return near if len(np.asarray(near.get_xdata())) else far


def _colour_classes(values: Array, scale: ScalarMappable) -> Iterator[tuple[Array, float]]:
    """Yield each class of colour, from the lowest: which values are in it, and its middle value."""
    if isinstance(scale.norm, BoundaryNorm):
        edges = np.asarray(scale.norm.boundaries)
    else:
        edges = np.linspace(*scale.get_clim(), _N_COLOUR_CLASSES + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    classes = np.digitize(values, edges[1:-1])
    for number in np.flatnonzero(np.bincount(classes)):
        yield classes == number, float(middles[number])
