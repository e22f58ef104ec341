"""The explorer's picture: one figure, of which a move redraws only what it changes."""

from io import BytesIO

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave

from ..core.geometry import Array
from ..plot.facets import Facets
from ..plot.hemisphere.figure import NetFigure
from ..plot.keywords import Shared
from ..plot.kinds.trim import trimming_looks
from ..plot.look import point_look

_DPI = 150


class Canvas:
    """A figure that pyplot does not know, so that none is shown twice or left open."""

    def __init__(self) -> None:
        self.figure = Figure(dpi=_DPI)
        self._agg = FigureCanvasAgg(self.figure)

    def compose(self, facets: Facets, shared: Shared) -> Array:
        """Draw all that does not depend on tau. Return which points the panel shows."""
        self.figure.clear()
        figure = NetFigure(facets, {**shared, "zoom": 90}, figure=self.figure)
        ((net, panel),) = figure.nets()
        self._net, looks = net, trimming_looks(figure, panel.layers[0], "contour")
        drawn = np.flatnonzero(facets.numbers == panel.samples[0])
        self._at, self._far = net.lens.points(facets.points[drawn])
        self._symbols = {
            (kept, far): net.scatter(
                self._at[self._far == far],
                far,
                **point_look(shared, len(drawn)) | looks[kept],
            )
            for kept in (False, True)
            for far in (False, True)
        }
        self._lines = net.curve(np.empty((0, 3)), color="k", linewidth=1.1)
        net.shows_far_curves = net.shows_far_points
        figure.center(net, panel.layers[0])
        figure.finish()
        # Marks and the centre lie over the points, so they are redrawn with them.
        self._moving: list[Artist] = [
            *self._symbols.values(),
            *sorted([*net.ax.lines, *net.ax.texts], key=lambda artist: artist.zorder),
        ]
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")
        for artist in self._moving:
            artist.set_visible(False)
        self._agg.draw()
        self._background = self._agg.copy_from_bbox(self.figure.bbox)
        for artist in self._moving:
            artist.set_visible(True)
        return drawn

    def render(self, kept: Array, curve: Array) -> bytes:
        """Return the picture of one state of trimming, as a PNG."""
        for (is_kept, far), symbols in self._symbols.items():
            symbols.set_offsets(self._at[(kept == is_kept) & (self._far == far)])
        self._net.move_curve(self._lines, curve)
        self._agg.restore_region(self._background)
        for artist in self._moving:
            self.figure.draw_artist(artist)
        png = BytesIO()
        pixels = np.asarray(self._agg.buffer_rgba())
        imsave(png, pixels, format="png", pil_kwargs={"compress_level": 1})
        return png.getvalue()
