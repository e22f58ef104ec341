"""Straight fibres as line segments in space, and where planes meet them."""

from typing import NamedTuple

import numpy as np

from .geometry import Array

# With their labels, this many take about 3 GB.
MAX_PIECES = 10**7


class Segments(NamedTuple):
    """Midpoints, the vectors from end to end, and how far rounding may have moved an end.

    All three are ... × component.
    """

    middles: Array
    chords: Array
    slack: Array

    @property
    def are_whole(self) -> Array:
        """Which have a direction, a length and a place."""
        return ~np.isnan(self.slack[..., 0])

    def slack_along(self, normal: Array) -> Array:
        """Return how far rounding may have moved an end across a plane."""
        return (self.slack * np.abs(normal)).sum(axis=-1)

    def clearance(self, point: Array, normal: Array) -> Array:
        """Return how far each stays from a plane. It is negative if it passes through."""
        height = ((self.middles - point) * normal).sum(axis=-1)
        return np.abs(height) - np.abs((self.chords * normal).sum(axis=-1)) / 2

    def cut(self, axis: int, edges: Array) -> tuple["Segments", Array, Array, Array]:
        """Return the pieces between rising edges, and each one's segment, layer and share of it."""
        middle, rise, slack = self.middles[:, axis], self.chords[:, axis], self.slack[:, axis]
        low, high = middle - np.abs(rise) / 2, middle + np.abs(rise) / 2
        first = np.searchsorted(edges, low + slack, "right") - 1
        last = np.searchsorted(edges, high - slack, "left") - 1
        # What lies in an edge goes to the layer above, but for the last edge, as in a histogram.
        in_edge, top = last < first, len(edges) - 2
        first = np.where(in_edge, np.minimum(first, top), np.maximum(first, 0))
        last = np.where(in_edge, first, np.minimum(last, top))
        counts = np.maximum(last - first + 1, 0)
        if counts.sum() > MAX_PIECES:
            raise ValueError(
                f"These edges would cut the fibres into {counts.sum():,} pieces, and the limit is "
                f"{MAX_PIECES:,}. Take thicker layers, or cut one specimen at a time."
            )
        rows = np.repeat(np.arange(len(counts)), counts)
        layers = first[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
        low, high, slack, whole = low[rows], high[rows], slack[rows], in_edge[rows]
        start, stop = np.zeros(len(rows)), np.ones(len(rows))
        for share, edge in ((start, edges[layers]), (stop, edges[layers + 1])):
            is_cut = (edge > low + slack) & (edge < high - slack) & ~whole
            np.divide(edge - low, high - low, out=share, where=is_cut)
        shift = np.sign(rise[rows]) * (start + stop - 1) / 2
        chords, shares = self.chords[rows], stop - start
        middles = self.middles[rows] + shift[:, None] * chords
        return Segments(middles, shares[:, None] * chords, self.slack[rows]), rows, layers, shares
