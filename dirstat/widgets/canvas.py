"""The explorer's pictures: figures of which a move of the slider redraws only what it changes."""

from collections.abc import Mapping
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.path import Path
from PIL import Image

from ..core.geometry import Array
from ..core.ranking.ranks import min_kept_depth
from ..plot import style
from ..plot.facets import Facets
from ..plot.hemisphere.figure import HemisphereFigure
from ..plot.hemisphere.panel import HemispherePanel
from ..plot.hemisphere.projection import Projection
from ..plot.kinds.map import draw_map, mask_colours
from ..plot.kinds.trim import add_trimming_entry, trimming_looks
from ..plot.maps.place_map import PlaceMap
from ..plot.options import Options

_DPI = 150
# How near to a symbol the pointer must be, in the picture's pixels.
POINTING_RANGE = 14
_POINT_IDS = ("kept", "trimmed", "picked")
_RINGS: dict[str, Any] = {
    "facecolor": "none",
    "linewidth": 0.7,
    "zorder": 4,
    "clip_on": False,
    "in_layout": False,
    "gid": "picked",
}


class Canvas:
    """A figure that pyplot does not know, so that none is shown twice or left open."""

    def __init__(self) -> None:
        self._renew()

    def _renew(self) -> None:
        """Start a new figure, since a cleared one keeps some of its last layout."""
        self.figure = Figure(dpi=_DPI)
        self._agg = FigureCanvasAgg(self.figure)

    def _freeze(self, moving: list[Artist]) -> None:
        """Lay the figure out for good, and keep a copy of all that does not move."""
        self._moving = [artist for artist in moving if artist.get_visible()]
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")
        for artist in self._moving:
            artist.set_visible(False)
        self._agg.draw()
        self._background = self._agg.copy_from_bbox(self.figure.bbox)
        for artist in self._moving:
            artist.set_visible(True)

    def _png(self) -> bytes:
        self._agg.restore_region(self._background)
        for artist in self._moving:
            self.figure.draw_artist(artist)
        return self._encode(compress_level=1)

    def _encode(self, compress_level: int) -> bytes:
        png, pixels = BytesIO(), Image.fromarray(np.asarray(self._agg.buffer_rgba()))
        pixels.save(png, format="png", compress_level=compress_level)
        return png.getvalue()


class Drawn(NamedTuple):
    """One sample on one net: which points, where, and the artists for each (kept, far)."""

    hemisphere: HemispherePanel
    sample: int
    rows: Array
    at: Array
    far: Array
    symbols: dict[tuple[bool, bool], Any]
    lines: Any
    rings: Any


class SphereCanvas(Canvas):
    """The picture of `plot.trim`."""

    def compose(self, facets: Facets, options: Options) -> None:
        """Draw all that does not depend on tau."""
        self._renew()
        figure, self.drawn, moving = (
            HemisphereFigure(facets, options, figure=self.figure),
            [],
            list[Artist](),
        )
        self.samples = [sample for panel in figure.panels for sample in panel.samples]
        for hemisphere, panel in figure.hemispheres():
            hemisphere.dashes_mark_groups = len(panel.layers) > 1
            for layer in panel.layers:
                looks, line = trimming_looks(layer)
                own = np.flatnonzero(facets.is_in(layer.sample))
                rows = own[hemisphere.projection.shows(facets.points[own])]
                hemisphere.n_beyond += len(own) - len(rows)
                at, far = hemisphere.projection.points(facets.points[rows])
                n_points = int(facets.is_in(panel.samples).sum())
                symbols = {
                    (kept, side): hemisphere.scatter(
                        at[far == side], side, n_points=n_points, **looks[kept]
                    )
                    for kept in (False, True)
                    for side in np.unique(far).tolist()
                }
                for kept in (True, False):
                    add_trimming_entry(figure, hemisphere, layer, looks[kept], None)
                lines = hemisphere.curve(np.empty((0, 3)), **line)
                figure.add_legend_entry(hemisphere.ax, "contour", lines[0], layer)
                rings = Axes.scatter(hemisphere.ax, [], [], edgecolor=style.foreground(), **_RINGS)
                self.drawn.append(
                    Drawn(hemisphere, layer.sample, rows, at, far, symbols, lines, rings)
                )
                hemisphere.shows_far_curves = hemisphere.shows_far_points
                figure.center(hemisphere, layer)
            # Marks and centres lie over the points, so they are redrawn with them.
            points = [each for each in hemisphere.ax.collections if each.get_gid() in _POINT_IDS]
            over = [*points, *hemisphere.ax.lines, *hemisphere.ax.texts]
            moving += (
                [hemisphere.ax]
                if hemisphere.is_inset
                else sorted(over, key=lambda artist: artist.zorder)
            )
        figure.finish("{data}, as trimming keeps and removes them")
        self._tau = self.figure.suptitle("τ = 0.25", fontsize="medium")
        self._freeze([*moving, self._tau])

    def render(self, tau: float, kept: Array, picked: Array, curves: Mapping[int, Array]) -> bytes:
        """Return a PNG, from which points are kept and picked, and each sample's contour."""
        self._tau.set_text(f"τ = {tau:.3g}")
        for each in self.drawn:
            at = each.at[picked[each.rows]]
            each.rings.set(offsets=at, sizes=[np.clip(2000 / max(len(at), 1), 5, 45)])
            for (is_kept, far), symbols in each.symbols.items():
                symbols.set_offsets(each.at[(kept[each.rows] == is_kept) & (each.far == far)])
            each.hemisphere.move_curve(each.lines, curves[each.sample])
        return self._png()

    def under_and_over(self) -> list[bytes]:
        """Return PNGs of what lies under the points and contours, and of what lies over them."""
        changing: list[Artist] = [self._tau]
        for drawn in self.drawn:
            changing += [*drawn.symbols.values(), *drawn.lines, drawn.rings]
        centers = [
            line
            for drawn in self.drawn
            for line in drawn.hemisphere.ax.lines
            if line.get_gid() == "center"
        ]
        for artist in changing:
            artist.set_visible(False)
        self._png()
        under = self._encode(compress_level=9)
        for artist in changing:
            artist.set_visible(True)
        self._agg.get_renderer().clear()
        for artist in centers:
            self.figure.draw_artist(artist)
        return [under, self._encode(compress_level=9)]

    def within(self, lasso: Array, vectors: Array, samples: Array) -> Array:
        """Say which directions, each of a sample, lie within a polygon on the picture."""
        is_within, polygon = np.zeros(len(vectors), dtype=bool), Path(lasso)
        for drawn in self.drawn:
            rows = np.flatnonzero((samples == drawn.sample) & ~np.isnan(vectors[:, 0]))
            rows = rows[drawn.hemisphere.projection.shows(vectors[rows])]
            at = drawn.hemisphere.projection.points(vectors[rows])[0]
            is_within[rows] |= polygon.contains_points(self.pixels(drawn.hemisphere, at))
        return is_within

    def pixels(self, hemisphere: HemispherePanel, at: Array) -> Array:
        """Return places in the picture, counted from its top left."""
        return hemisphere.ax.transData.transform(at) * [1, -1] + [0, self.figure.bbox.height]

    def point_at(self, pixel: Array) -> int | None:
        """Return which of the points is under the pointer."""
        rows = np.concatenate([each.rows for each in self.drawn])
        gaps = np.concatenate(
            [np.hypot(*(self.pixels(each.hemisphere, each.at) - pixel).T) for each in self.drawn]
        )
        return int(rows[gaps.argmin()]) if gaps.min(initial=np.inf) <= POINTING_RANGE else None

    def grip(self, pixel: Array) -> tuple[Projection, float] | None:
        """Return the lens of the net under the pointer, and its radius in pixels."""
        for hemisphere in (each.hemisphere for each in self.drawn if not each.hemisphere.is_inset):
            radius = hemisphere.ax.bbox.width / 2
            if np.hypot(*(self.pixels(hemisphere, np.zeros((1, 2)))[0] - pixel)) <= radius:
                return hemisphere.projection, radius
        return None


class MapCanvas(Canvas):
    """The picture of `plot.map("trimmed")`."""

    def compose(self, place: PlaceMap, depth: xr.DataArray) -> None:
        """Draw all that does not depend on tau."""
        self._renew()
        self._place, self._depth = place, place.values(depth)
        figure, self._artist = draw_map(
            place, (depth < 0).rename("trimmed"), Options(), on=self.figure
        )
        figure.finish()
        self._freeze([self._artist])

    def render(self, tau: float, picked: xr.DataArray | None) -> bytes:
        """Return a PNG."""
        colours = mask_colours(self._depth < min_kept_depth(tau))
        if picked is not None:
            colours[self._place.values(picked)] = to_rgba(style.foreground())
        self._place.recolour(self._artist, colours)
        return self._png()
