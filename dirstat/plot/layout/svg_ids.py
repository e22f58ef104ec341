"""Keeps the ids in an SVG file unique, although many artists have the same `gid`.

A `gid` says what an artist is, such as "points" or "contour", and users find artists by it.
matplotlib also writes it as the artist's id in an SVG file, where no id may occur twice. So a
repeated `gid` has a suffix, but only while its panel is written to such a file.
"""

import sys
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes


class _SuffixAdder(Artist):
    """An invisible artist that gives the repeated gids of its axes a suffix, in an SVG file.

    It is drawn after the `PanelState`, which reads the gids, and before all that can be seen.

    Attributes
    ----------
    plain_gids : dict
        The gid without its suffix, for each artist that has one now.
    """

    axes: Any

    def __init__(self) -> None:
        super().__init__()
        self.set(zorder=-sys.float_info.max, in_layout=False)
        self.plain_gids: dict[Artist, str] = {}

    def draw(self, renderer: Any) -> None:
        """Add the suffixes. The third "points" of the second axes becomes "points-2-3".

        The first artist in the figure with each gid keeps it, so a gid that the user chose for one
        artist is its id.
        """
        # A drawing that ended in an error has left its suffixes.
        self.restore()
        figure = self.axes.figure.figure
        if figure.canvas.get_default_filetype() != "svg":
            return
        all_axes = _with_insets(figure.axes)
        n_earlier = all_axes.index(self.axes)
        taken = {artist.get_gid() for ax in all_axes[:n_earlier] for artist in ax.get_children()}
        counts: Counter[str] = Counter()
        for artist in self.axes.get_children():
            gid = artist.get_gid()
            if not gid:
                continue
            counts[gid] += 1
            if gid in taken:
                self.plain_gids[artist] = gid
                artist.set_gid(f"{gid}-{n_earlier + 1}-{counts[gid]}")
            taken.add(gid)

    def restore(self) -> None:
        """Take the suffixes away."""
        for artist, gid in self.plain_gids.items():
            artist.set_gid(gid)
        self.plain_gids.clear()


class _SuffixRemover(Artist):
    """An invisible artist that is drawn last in its axes, and undoes a `_SuffixAdder`."""

    def __init__(self, adder: _SuffixAdder) -> None:
        super().__init__()
        self.set(zorder=np.inf, in_layout=False)
        self._adder = adder

    def draw(self, renderer: Any) -> None:
        """Take the suffixes away."""
        self._adder.restore()


def keep_ids_unique(panels: list[Axes]) -> None:
    """Make sure that the artists of some panels, and of their insets, get unique ids in SVG."""
    for ax in _with_insets(panels):
        if not any(isinstance(artist, _SuffixAdder) for artist in ax.artists):
            adder = _SuffixAdder()
            ax.add_artist(adder)
            ax.add_artist(_SuffixRemover(adder))


def _with_insets(axes: list[Any]) -> list[Axes]:
    """Return some axes, each followed by its insets at any depth."""
    return [
        descendant
        for ax in axes
        if isinstance(ax, Axes)
        for descendant in [ax, *_with_insets(ax.child_axes)]
    ]
