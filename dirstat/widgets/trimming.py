"""What trimming does at every stop of the slider, worked out beforehand."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ..core.geometry import Array
from ..core.ranking.ranks import min_kept_depth
from ..core.regions.kinds import Kind
from ..core.regions.outline import Outline
from ..plot.facets import Facets

STOPS = np.arange(101) / 100


class Reading(NamedTuple):
    """One sample's region at one tau, with the numbers of directions inside and outside it."""

    outline: Outline
    kept: int
    trimmed: int


class Trimming:
    """Depths and regions of every sample, for one kind of contour."""

    def __init__(self, facets: Facets, kind: Kind) -> None:
        self._facets = facets
        self._kind = kind
        self.depth = facets.statistics.depth(kind=kind, **facets.fit_keywords).compute()
        self.depth_of_drawn = facets.by_point(self.depth)
        self._depths = _sorted_depths(facets, self.depth)
        self._outlines = facets.outlines(STOPS, kind)

    def is_kept(self, tau: float) -> Array:
        """Say which of the drawn points are kept. Those with no depth are."""
        return ~(self.depth_of_drawn < min_kept_depth(tau))

    def read(self, sample: int, tau: float) -> Reading:
        """Look up a sample's contour and counts."""
        trimmed = int(np.searchsorted(self._depths[sample], min_kept_depth(tau)))
        total = len(self._depths[sample]) or int(self._facets.counts[sample])
        return Reading(self._outline(sample, tau), total - trimmed, trimmed)

    def _outline(self, sample: int, tau: float) -> Outline:
        """Return a sample's region at any tau."""
        stop = np.abs(STOPS - tau).argmin()
        if abs(STOPS[stop] - tau) < 1e-14:
            return self._outlines[sample][stop]
        # Only code can set a tau between the slider's stops.
        return self._facets.outlines(tau, self._kind)[sample][0]


def _sorted_depths(facets: Facets, depth: xr.DataArray) -> list[Array]:
    """Return the depths of all of each sample's directions, drawn or not, in rising order."""
    values = depth.transpose(*facets.layout.order).values.reshape(-1)
    is_ranked = ~np.isnan(values)
    values = values[is_ranked]
    samples = facets.layout.numbers()[is_ranked]
    ends = np.cumsum(np.bincount(samples, minlength=facets.n_samples))
    runs = np.split(values[np.argsort(samples, kind="stable")], ends[:-1])
    return [np.sort(run) for run in runs]
