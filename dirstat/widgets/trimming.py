"""What trimming does at every stop of the slider, worked out beforehand."""

from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, angle_between
from ..core.ranking.ranks import min_kept_depth
from ..core.regions.kinds import Kind
from ..core.shapes.girdle import band
from ..plot.facets import N_VERTICES, Facets

STOPS = np.arange(101) / 100


class Reading(NamedTuple):
    """One sample's contour at one tau, with its semi-axes in degrees."""

    # For a region of highest density, both angles are the bandwidth.
    curve: Array
    minor: float
    major: float
    kept: int
    trimmed: int


class Trimming:
    """Depths and quantiles of every sample, for one kind of contour."""

    def __init__(self, facets: Facets, kind: Kind) -> None:
        self._facets, self._kind = facets, kind
        self.depth = depth = facets.view.depth(kind=kind, **facets.fitted).compute()
        self.depth_of_drawn = facets.by_point(depth)
        self._depths = facets.sorted_depths(depth)
        if kind != "density":
            self._shapes = facets.shapes(kind)
            self._angles = self._semi_axes(STOPS)

    def _semi_axes(self, shares: Array) -> Array:
        facets = self._facets
        if self._kind == "girdle":
            edges = facets.by_sample(
                facets.view.contour(shares, kind="girdle", n_vertices=4, **facets.fitted)
            )
            widths = np.pi / 2 - angle_between(edges[:, :, 0, 0], facets.centers[:, None])
            return np.stack([widths, widths], axis=-1)
        found = facets.view.quantile(shares, degrees=False, **facets.fitted).compute()
        names = ("minor", "major") if self._kind == "elliptical" else ("circular", "circular")
        return np.stack([facets.by_sample(found[f"{name}_angle"]) for name in names], axis=-1)

    def is_kept(self, tau: float) -> Array:
        """Say which of the drawn points are kept. Those with no depth are."""
        return ~(self.depth_of_drawn < min_kept_depth(tau))

    def read(self, sample: int, tau: float) -> Reading:
        """Look up a sample's contour and counts."""
        curve, angles = self._contour(sample, tau)
        trimmed = int(np.searchsorted(self._depths[sample], min_kept_depth(tau)))
        total = len(self._depths[sample]) or int(self._facets.counts[sample])
        minor, major = np.degrees(angles)
        return Reading(curve, minor, major, total - trimmed, trimmed)

    def _contour(self, sample: int, tau: float) -> tuple[Array, Array]:
        if self._kind == "density":
            ranking = self._facets.rankings[sample]
            bandwidth = np.nan if ranking is None else ranking.bandwidth
            return self._facets.density_curve(sample, tau), np.full(2, bandwidth)
        stop = np.abs(STOPS - tau).argmin()
        if abs(STOPS[stop] - tau) < 1e-14:
            angles = self._angles[sample, stop]
        else:
            # Only code can set a tau between the slider's stops.
            angles = self._semi_axes(np.array([tau]))[sample, 0]
        shape = self._shapes.take(np.array([sample]))
        if self._kind == "girdle":
            curve = self._facets.one_line(band(shape.center, angles[None, :1], N_VERTICES))[0, 0]
        else:
            outline = shape.outline(angles[None, :1], self._facets.marks.axial, N_VERTICES)
            curve = self._facets.uncapped(outline, shape.center)[0, 0]
        return curve, angles
