"""A figure of which a move of the slider redraws only the artists that it changes.

`sphere_canvas.py` and `linked_map.py` draw the explorer's two plots on one each.
"""

from io import BytesIO

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

# A plot then has a little more than one pixel for each that it takes on the screen.
_DPI = 150
# zlib's levels of compression: the fastest for the slider, and the smallest for a file.
_FAST_COMPRESSION = 1
_BEST_COMPRESSION = 9


class Canvas:
    """A figure that renders itself as PNG images. Draw on it, then `freeze` it.

    Each new plot needs a new canvas, since a cleared figure keeps some of its last layout.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
        The figure. pyplot does not know it, so it is never shown twice or left open.
    """

    def __init__(self) -> None:
        self.figure = Figure(dpi=_DPI)
        self._agg = FigureCanvasAgg(self.figure)

    def freeze(self, moving: list[Artist]) -> None:
        """Fix the layout, and keep an image of all but the `moving` artists, which go on top."""
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")
        self._moving = [artist for artist in moving if artist.get_visible()]
        for artist in self._moving:
            artist.set_visible(False)
        self._agg.draw()
        self._background = self._agg.copy_from_bbox(self.figure.bbox)
        for artist in self._moving:
            artist.set_visible(True)

    def png(self) -> bytes:
        """Return an image of the figure as it is now."""
        self._redraw()
        return self._encode(_FAST_COMPRESSION)

    def png_without(self, artists: list[Artist]) -> bytes:
        """Return an image of the figure without some of its moving artists."""
        for artist in artists:
            artist.set_visible(False)
        self._redraw()
        for artist in artists:
            artist.set_visible(True)
        return self._encode(_BEST_COMPRESSION)

    def png_of(self, artists: list[Artist]) -> bytes:
        """Return an image of the figure's size that is transparent but for some artists."""
        self._agg.get_renderer().clear()
        for artist in artists:
            self.figure.draw_artist(artist)
        return self._encode(_BEST_COMPRESSION)

    def _redraw(self) -> None:
        """Draw the moving artists on a fresh copy of the background."""
        self._agg.restore_region(self._background)
        for artist in self._moving:
            self.figure.draw_artist(artist)

    def _encode(self, compression: int) -> bytes:
        """Return what was last drawn as a PNG file."""
        png = BytesIO()
        image = Image.fromarray(np.asarray(self._agg.buffer_rgba()))
        image.save(png, format="png", compress_level=compression)
        return png.getvalue()
