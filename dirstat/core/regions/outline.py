"""One sample's region at one tau, in the form that a plot draws (d = 3).

`Region.outlines` makes them. An outline traces its curve only when that is asked for, so the
explorer can hold one for every stop of its slider.
"""

from abc import ABC, abstractmethod

import numpy as np

from ..geometry import Array
from ..sample_warnings import SampleWarning

# With this many vertices, a great circle has one every half degree, and looks smooth in print.
N_VERTICES = 721
# A vertex whose cosine to the centre is below this lies at 90° from it, but for rounding.
_CAP_ROUNDING = 1e-9


class Outline(ABC):
    """The boundary of a region, and the side of it on which any direction lies."""

    @property
    @abstractmethod
    def curve(self) -> Array:
        """The boundary as vertex × 3 unit vectors, with NaN between its pieces.

        All vertices are NaN if the sample has no region.
        """

    @abstractmethod
    def excess(self, vectors: Array) -> Array:
        """Return for ... × 3 unit vectors a number that is negative inside and positive outside.

        It varies smoothly across the boundary, and lies between -10 and 10.
        """

    @property
    @abstractmethod
    def measures(self) -> tuple[str, list[float]]:
        """A name, such as "semi-axes", and the angles in radians that tell the region's size."""

    @property
    def warnings(self) -> list[SampleWarning]:
        """The reasons, if any, why `curve` does not leave the proportion tau outside."""
        return []


class NoOutline(Outline):
    """Stands for the region of a sample that has none."""

    @property
    def curve(self) -> Array:
        """One vertex of NaN."""
        return join_pieces([])

    def excess(self, vectors: Array) -> Array:
        """Return NaN for each of ... × 3 unit vectors."""
        return np.full(vectors.shape[:-1], np.nan)

    @property
    def measures(self) -> tuple[str, list[float]]:
        """A size of NaN."""
        return "size", [np.nan]


def join_pieces(pieces: list[Array]) -> Array:
    """Return curves, each vertex × 3, as one curve in which a vertex of NaN follows each."""
    gap = np.full((1, 3), np.nan)
    if not pieces:
        return gap
    return np.concatenate([part for piece in pieces for part in (piece, gap)])


def without_cap(curves: Array, centers: Array) -> Array:
    """Return contours of axes with NaN where they run along their cap, at 90° from the centre.

    Both sides of the cap are inside, so it is no boundary. `curves` is
    sample × ... × vertex × 3, and `centers` is sample × 3.
    """
    is_on_cap = np.abs(np.einsum("s...i,si->s...", curves, centers)) < _CAP_ROUNDING
    # The first and the last vertex on the cap stay, so that the curve reaches it.
    is_hidden = is_on_cap & np.roll(is_on_cap, 1, axis=-1) & np.roll(is_on_cap, -1, axis=-1)
    return np.where(is_hidden[..., None], np.nan, curves)
