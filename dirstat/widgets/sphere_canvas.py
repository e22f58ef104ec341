"""The explorer's plot of the sphere, and what lies where on it.

It looks like `plot.trim`, but its artists are made once and then moved. *Positions* are in a
projection's coordinates. *Pixels* are those of the image, counted from its top left corner. No
two hemispheres overlap, since an inset stands beside its disc, so nothing hidden can be picked.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from ..core.geometry import Array
from ..plot import style
from ..plot.facets import Facets
from ..plot.hemisphere.figure import HemisphereFigure
from ..plot.hemisphere.panel import HemispherePanel
from ..plot.kinds.trim import add_trimming_entry, trimming_styles
from ..plot.layers import Layer
from ..plot.options import Options
from ..plot.panels import Panel
from .canvas import Canvas
from .trimming import TrimmedSample

# The pointer is on a symbol if it is within this many pixels of it.
POINTING_RANGE = 14
# The rings round picked points have this area together, in points², so many do not make a blot.
_TOTAL_RING_AREA = 2000
# But the area of each stays within these limits, between which it shows and is not too large.
_RING_AREA_RANGE = (5, 45)
# The ids of the collections that change with tau or with a pick.
_POINT_IDS = ("kept", "trimmed", "picked")


class Disc(NamedTuple):
    """Where a hemisphere lies in the image.

    Attributes
    ----------
    center : array of 2
        Its middle, in pixels.
    radius : float
        Its radius, in pixels.
    """

    center: Array
    radius: float

    def contains(self, pixels: Array) -> Array:
        """Return whether each of ... × 2 pixels is on the disc."""
        return np.linalg.norm(pixels - self.center, axis=-1) <= self.radius


@dataclass(frozen=True)
class DrawnLayer:
    """One sample on one hemisphere. A sample in a panel with an inset has two of these.

    Attributes
    ----------
    hemisphere : HemispherePanel
        The axes and their projection.
    sample : int
        The sample's number.
    points : array of int
        Which of `Facets.points` are on the hemisphere.
    positions : array of point × 2
        Where they are.
    is_far : array of bool
        Whether each is on the far side.
    symbols : dict
        The collection for each pair of whether points are kept, and whether they are far.
    contour : (Line2D, Line2D)
        The contour's near and far parts.
    rings : PathCollection
        The rings round the picked points.
    """

    hemisphere: HemispherePanel
    sample: int
    points: Array
    positions: Array
    is_far: Array
    symbols: dict[tuple[bool, bool], PathCollection]
    contour: tuple[Line2D, Line2D]
    rings: PathCollection

    def update(self, is_kept: Array, is_picked: Array, curve: Array) -> None:
        """Move the artists, given two masks over `Facets.points` and a contour as vertex × 3."""
        picked_positions = self.positions[is_picked[self.points]]
        ring_area = np.clip(_TOTAL_RING_AREA / max(len(picked_positions), 1), *_RING_AREA_RANGE)
        self.rings.set(offsets=picked_positions, sizes=[ring_area])
        for (kept, far), symbols in self.symbols.items():
            is_member = (is_kept[self.points] == kept) & (self.is_far == far)
            symbols.set_offsets(self.positions[is_member])
        self.hemisphere.move_curve(self.contour, curve)


class SphereCanvas(Canvas):
    """The plot of the kept and the trimmed directions, for any tau.

    Attributes
    ----------
    layers : list of DrawnLayer
        What is drawn, from the bottom up.
    samples : list of int
        The numbers of the samples that are shown.
    """

    def __init__(self, facets: Facets, options: Options) -> None:
        """Draw all that does not depend on tau."""
        super().__init__()
        plot = HemisphereFigure(facets, options, figure=self.figure)
        self.samples = [sample for panel in plot.panels for sample in panel.samples]
        self.layers: list[DrawnLayer] = []
        moving: list[Artist] = []
        for hemisphere, panel in plot.hemispheres():
            hemisphere.dashes_mark_groups = len(panel.layers) > 1
            self.layers += [_draw_layer(plot, hemisphere, panel, layer) for layer in panel.layers]
            moving += _moving_artists(hemisphere)
        plot.finish("{data}, as trimming keeps and removes them")
        # The layout needs a title of the usual size. `render` fills in the real value.
        self._title = self.figure.suptitle("τ = 0.25", fontsize="medium")
        self.freeze([*moving, self._title])

    @property
    def projection_name(self) -> str:
        """The projection that is used, which the data decide if the options name none."""
        return self.layers[0].hemisphere.projection.name

    def render(
        self, tau: float, is_kept: Array, is_picked: Array, samples: Mapping[int, TrimmedSample]
    ) -> bytes:
        """Return a PNG, given two masks over `Facets.points` and each sample's region."""
        self._title.set_text(f"τ = {tau:.3g}")
        for layer in self.layers:
            layer.update(is_kept, is_picked, samples[layer.sample].outline.curve)
        return self.png()

    def background_png(self) -> bytes:
        """Return an image of all that depends on neither tau nor a pick."""
        changing: list[Artist] = [self._title]
        for layer in self.layers:
            changing += [*layer.symbols.values(), *layer.contour, layer.rings]
        return self.png_without(changing)

    def foreground_png(self) -> bytes:
        """Return an image of the centres alone, which lie over the points and contours."""
        all_axes = dict.fromkeys(layer.hemisphere.ax for layer in self.layers)
        lines = [line for ax in all_axes for line in ax.lines]
        return self.png_of([line for line in lines if line.get_gid() == "center"])

    def pixels(self, hemisphere: HemispherePanel, positions: Array) -> Array:
        """Return the pixels of n × 2 positions on a hemisphere."""
        from_bottom_left = hemisphere.ax.transData.transform(positions)
        return from_bottom_left * [1, -1] + [0, self.figure.bbox.height]

    def disc(self, hemisphere: HemispherePanel) -> Disc:
        """Return where a hemisphere lies in the image."""
        center, rim = self.pixels(hemisphere, np.array([[0, 0], [hemisphere.projection.radius, 0]]))
        return Disc(center, float(np.linalg.norm(rim - center)))

    def is_in_lasso(self, lasso: Array, vectors: Array, samples: Array) -> Array:
        """Return which directions would be seen within a polygon of vertex × 2 pixels.

        The directions are n × 3 unit vectors with n sample numbers, and need not be drawn.
        """
        polygon = Path(lasso)
        is_inside = np.zeros(len(vectors), dtype=bool)
        for layer in self.layers:
            hemisphere = layer.hemisphere
            rows = np.flatnonzero((samples == layer.sample) & ~np.isnan(vectors[:, 0]))
            rows = rows[hemisphere.projection.shows(vectors[rows])]
            positions, _ = hemisphere.projection.points(vectors[rows])
            is_inside[rows] |= polygon.contains_points(self.pixels(hemisphere, positions))
        return is_inside

    def point_at(self, pixel: Array) -> int | None:
        """Return the index in `Facets.points` of the symbol at a pixel, if there is one."""
        points = np.concatenate([layer.points for layer in self.layers])
        pixels = [self.pixels(layer.hemisphere, layer.positions) for layer in self.layers]
        distances = np.linalg.norm(np.concatenate(pixels) - pixel, axis=1)
        if distances.min(initial=np.inf) > POINTING_RANGE:
            return None
        return int(points[distances.argmin()])

    def hemisphere_at(self, pixel: Array) -> HemispherePanel | None:
        """Return the hemisphere at a pixel, if there is one. Insets are passed over."""
        for layer in self.layers:
            if not layer.hemisphere.is_inset and self.disc(layer.hemisphere).contains(pixel):
                return layer.hemisphere
        return None


def _draw_layer(
    plot: HemisphereFigure, hemisphere: HemispherePanel, panel: Panel, layer: Layer
) -> DrawnLayer:
    """Make one sample's artists and their legend entries. `DrawnLayer.update` must follow."""
    facets = plot.facets
    sample_points = np.flatnonzero(facets.is_in(layer.sample))
    points = sample_points[hemisphere.projection.shows(facets.points[sample_points])]
    hemisphere.n_beyond += len(sample_points) - len(points)
    positions, is_far = hemisphere.projection.points(facets.points[points])

    symbol_styles, contour_style = trimming_styles(layer)
    n_in_panel = int(facets.is_in(panel.samples).sum())
    symbols = {}
    # The kept points are drawn last, to lie on top.
    for kept in (False, True):
        for far in np.unique(is_far).tolist():
            symbols[kept, far] = hemisphere.scatter(
                positions[is_far == far], far, n_points=n_in_panel, **symbol_styles[kept]
            )
    for kept in (True, False):
        add_trimming_entry(plot, hemisphere, layer, symbol_styles[kept], None)

    contour = hemisphere.curve(np.empty((0, 3)), **contour_style)
    plot.add_legend_entry(hemisphere.ax, "contour", contour[0], layer)
    rings = _draw_rings(hemisphere.ax)
    # The legend must serve for every tau, and a contour can reach the far side if points do.
    hemisphere.shows_far_curves = hemisphere.shows_far_points
    plot.center(hemisphere, layer)
    return DrawnLayer(hemisphere, layer.sample, points, positions, is_far, symbols, contour, rings)


def _draw_rings(ax: Axes) -> PathCollection:
    """Add an empty collection of rings, for the picked points."""
    # Not cartopy's scatter, since the positions will be projected already.
    return Axes.scatter(
        ax,
        [],
        [],
        facecolor="none",
        edgecolor=style.foreground(),
        linewidth=0.7,
        zorder=4,
        clip_on=False,
        in_layout=False,
        gid="picked",
    )


def _moving_artists(hemisphere: HemispherePanel) -> list[Artist]:
    """Return the artists of a hemisphere that a move of the slider redraws, from the bottom up."""
    ax = hemisphere.ax
    symbols = [artist for artist in ax.collections if artist.get_gid() in _POINT_IDS]
    # Centres and labels lie over the points, so they are redrawn with them.
    return sorted([*symbols, *ax.lines, *ax.texts], key=lambda artist: artist.get_zorder())
