"""Keeping symbols whole on the rim, and yet within the frame once the user zooms in."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..layout.sizing import state_of
from .projection import Projection
from .world_map import WorldMap

# A view that falls short of the disc by this fraction of its width does so only by rounding.
_ROUNDING = 1e-6


class ClipWhenZoomed:
    """Clips some artists only while the axes show less than their whole disc or map.

    Clipping would halve a symbol or a line on the rim. But after `set_extent` or the toolbar's
    zoom, unclipped artists would spill over the page. So the view is checked at every draw.

    Parameters
    ----------
    ax : Axes
        The axes that hold the artists.
    projection : Projection
        Its `limits` are those of the whole disc or map. A user's own map may show any part of the
        sphere, so there the artists are always clipped.
    """

    def __init__(self, ax: Axes, projection: Projection) -> None:
        self._ax = ax
        self._projection = projection
        self._artists: list[Artist] = []
        self._was_zoomed = self._is_zoomed()
        state_of(ax).finishers.append(self._follow_view)

    def add(self, artist: Artist) -> None:
        """Take charge of an artist, unless it is always clipped."""
        if not artist.get_clip_on():
            artist.set_clip_on(self._was_zoomed)
            self._artists.append(artist)

    def _follow_view(self) -> None:
        """Turn clipping on or off if the view has changed. Otherwise a user's setting stays."""
        is_zoomed = self._is_zoomed()
        if is_zoomed != self._was_zoomed:
            for artist in self._artists:
                artist.set_clip_on(is_zoomed)
        self._was_zoomed = is_zoomed

    def _is_zoomed(self) -> bool:
        """Return whether some of the disc or map may lie outside the axes' view."""
        if isinstance(self._projection, WorldMap) and self._projection.is_given:
            return True
        view_low, view_high = np.sort([self._ax.get_xlim(), self._ax.get_ylim()], axis=1).T
        low, high = self._projection.limits.T
        slack = _ROUNDING * (high - low)
        return bool((view_low > low + slack).any() or (view_high < high - slack).any())
