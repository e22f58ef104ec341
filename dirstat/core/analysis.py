"""The paper's method for many samples: centre, shape, quantiles and depth, each found once."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal, NamedTuple, cast

import numpy as np

from . import sample_warnings
from .ellipse import transform
from .ellipse.scatter import Ellipse, covariance_ellipse
from .ellipse.tyler import tyler_ellipse
from .geometry import Array, canonical_axes, portions, widest_angle
from .linalg import eigen
from .median.descent import mean_angle
from .median.solver import median
from .moments import Moments, looks_axial, mean_direction, moments
from .ranking.quantiles import all_radii, radius_quantiles
from .ranking.ranks import Ranking, depth_from_share, tie_floor
from .sample_warnings import SampleWarning
from .samples.in_memory import ArraySamples
from .samples.passes import Rows, Samples, Totals
from .samples.portion import Portion
from .shapes.diagnosis import diagnose
from .shapes.girdle import band, least_squares_pole, robust_pole

Kind = Literal["elliptical", "circular", "girdle", "density"]
Scatter = Literal["covariance", "robust"]
# From this size on, a 90% contour holds at least 87% of new directions.
_LEAST_UNBIASED = 30


class Quantiles(NamedTuple):
    """The contours' angles to the centre, in radians, for sample × tau."""

    circular: Array
    minor: Array
    major: Array


def _within(portion: Portion, limits: Array, *metric: Array) -> Array:
    # Written so that a NaN limit, of a sample with no shape, keeps every direction.
    return ~(tie_floor(transform.radii(portion, *metric)) > portion.each(limits))


class Analysis:
    """Estimates for every sample. `findings` names the samples that need a warning."""

    def __init__(
        self,
        samples: Samples,
        center: Array | None = None,
        scatter: Scatter = "covariance",
        thorough: bool = True,
    ) -> None:
        self.samples, self.scatter, self._thorough = samples, scatter, thorough
        self.given_center = center
        self.findings: dict[SampleWarning, Array] = {}

    @cached_property
    def moments(self) -> Moments:
        """Sizes, weights and moments."""
        found = moments(self.samples)
        self.findings[sample_warnings.EMPTY] = found.size == 0
        return found

    def note(self, finding: SampleWarning, flagged: Array) -> None:
        """Record a finding for those flagged samples that are not empty."""
        if not isinstance(finding, SampleWarning):
            raise TypeError(f"note takes a SampleWarning, which carries its text, not {finding!r}.")
        self.findings[finding] = flagged & (self.moments.size > 0)

    @cached_property
    def mean(self) -> Array:
        """The mean direction or principal axis."""
        mean = mean_direction(self.moments, self.samples.axial)
        self.note(sample_warnings.NO_MEAN, np.isnan(mean[:, 0]))
        self._check_one_cluster()
        return mean

    @cached_property
    def center(self) -> Array:
        """The given centre, or else the median."""
        if self.given_center is not None:
            given = np.where(self.moments.size[:, None] > 0, self.given_center, np.nan)
            self.note(sample_warnings.NO_CENTER, np.isnan(given[:, 0]))
            return canonical_axes(given) if self.samples.axial else given
        center, failed = median(self.samples, self.moments, self._thorough)
        self.note(sample_warnings.NOT_CONVERGED, failed)
        self._check_one_cluster()
        return center

    def _check_one_cluster(self) -> None:
        if not self._thorough or sample_warnings.LOOKS_AXIAL in self.findings:
            return
        self.note(sample_warnings.LOOKS_AXIAL, opposite := looks_axial(self.samples, self.moments))
        shape = diagnose(self.samples, self.moments)
        self.note(sample_warnings.SEVERAL_SETS, shape.several_sets & ~opposite)
        self.note(sample_warnings.GIRDLE, shape.girdle & ~opposite)
        self.note(sample_warnings.UNIFORM, shape.uniform & ~opposite)
        self.note(sample_warnings.CLOSE_PEAKS, shape.close_peaks & ~opposite)

    @cached_property
    def pole(self) -> Array:
        """The given pole, or else that of the best great circle."""
        if self.given_center is not None:
            return canonical_axes(self.center)
        pole = least_squares_pole(self.moments)
        if self.scatter == "robust":
            pole = robust_pole(self.samples, self.moments, self._thorough)
        self.note(sample_warnings.NO_POLE, np.isnan(pole[:, 0]))
        _, second, third = eigen(self.moments.tensor)[0].T
        self.note(sample_warnings.NO_GIRDLE, (second < 1.5 * third) & ~np.isnan(pole[:, 0]))
        return canonical_axes(pole)

    @cached_property
    def shape(self) -> Ellipse:
        """The ellipse, whose spread is right only up to a factor when it is robust."""
        if self.scatter == "robust":
            shape, has_one = tyler_ellipse(self.samples, self.center, self.moments.size)
            self.note(sample_warnings.NO_ROBUST_SHAPE, has_one & ~shape.defined)
        else:
            shape = covariance_ellipse(self.samples, self.center)
            has_one = shape.defined
        self.note(sample_warnings.NO_SHAPE, ~has_one & ~np.isnan(self.center[:, 0]))
        return shape

    @cached_property
    def ellipse(self) -> Ellipse:
        """The ellipse. A robust spread is scaled to agree with Σ on normal tangent vectors."""
        if self.scatter != "robust":
            return self.shape
        from scipy.special import gammaincinv

        normal_median = np.sqrt(2 * gammaincinv((self.samples.dimension - 1) / 2, 0.5))
        scale = self.radius(np.array([0.5]), "elliptical") / normal_median
        return self.shape._replace(spread=self.shape.spread * scale)

    def iter_samples(self) -> Iterator[tuple[int, Rows]]:
        """Yield the number and the directions of each sample that is not empty."""
        filled = np.flatnonzero(self.moments.size)
        strays = self.findings[sample_warnings.NO_UNIT] = np.zeros(
            self.samples.n_samples, dtype=bool
        )
        for sample, rows in self.samples.iter_samples(filled, self.moments.size[filled]):
            strays[sample] = len(rows.vectors) < self.moments.size[sample]
            if len(rows.vectors):
                yield sample, rows

    def metric(self, kind: Kind) -> Totals:
        """Return the parameters of `transform.radii`."""
        if kind == "girdle":
            return self.pole, np.full(self.samples.n_samples, np.pi / 2)
        return (self.center,) if kind == "circular" else (self.center, self.shape.shrink())

    def mean_angle(self) -> Array:
        """Return the mean angle to the centre."""
        return mean_angle(self.samples, self.samples.everything, self.center)

    def radius(self, tau: Array, kind: Kind) -> Array:
        """Return the contours' circular radius, minor semi-axis, or half width."""
        center, metric = (*self.metric(kind), None)[:2]
        return radius_quantiles(self.samples, self.moments.size, tau, cast(Array, center), metric)[
            0
        ]

    def quantiles(self, tau: Array) -> Quantiles:
        """Return the circular and elliptical quantiles."""
        circular, minor = radius_quantiles(
            self.samples, self.moments.size, tau, self.center, None, self.shape.shrink()
        )
        # The two bounds hold exactly; clipping keeps rounding from breaking them.
        minor = np.minimum(minor, circular)
        major = np.minimum(self.shape.ratio[:, None] * minor, widest_angle(self.samples.axial))
        return Quantiles(circular, minor, np.maximum(major, circular))

    def contour(self, tau: Array, kind: Kind, n_vertices: int) -> Array:
        """Return closed contours, as sample × tau × vertex × component; see `band` for girdles."""
        if kind == "girdle":
            return band(self.pole, self.radius(tau, kind), n_vertices)
        shape = Ellipse.circles(self.center) if kind == "circular" else self.shape
        return shape.outline(self.radius(tau, kind), self.samples.axial, n_vertices)

    def inside(self, tau: float, kind: Kind) -> Any:
        """Say for every direction whether it is on or inside its sample's contour."""
        limits = self.radius(np.array([tau]), kind)[:, 0]
        if tau == 0:
            limits[:] = np.inf
        return self.samples.map(_within, limits, *self.metric(kind), missing=False, unlabelled=True)

    def depth(self, kind: Kind) -> Array:
        """Return the depth of every direction in its own sample."""
        samples, metric = self.samples, self.metric(kind)
        ranking = None if samples.in_memory else self._ranking(metric)
        depth = np.full(samples.n_rows, np.nan)
        for numbers, radii in samples.stream(all_radii, *metric):
            assert radii.rows is not None
            if ranking is None:
                order, share = Ranking(radii, keep_order=True).own_shares()
                # The radii are spent, and one scattered write is cheaper than two.
                for part in portions(len(order)):
                    radii.values[order[part]] = depth_from_share(share[part])
                depth[radii.rows] = radii.values
            else:
                share = ranking.share_outside(radii.values, np.repeat(numbers, radii.sizes))
                depth[radii.rows] = depth_from_share(share)
        return depth

    def _ranking(self, metric: Totals) -> Ranking:
        return Ranking(self.samples.gather(all_radii, self.samples.everything, *metric))

    def depth_of(self, points: Array, kind: Kind) -> Array:
        """Return the depth of sample × point × component, each in its sample."""
        metric = self.metric(kind)
        probes = ArraySamples.from_stack(points, axial=self.samples.axial)
        radii = probes.map(transform.radii, *metric, missing=np.nan, unlabelled=np.nan)
        numbers = self.samples.everything[:, None]
        share = self._ranking(metric).share_outside(radii.reshape(points.shape[:2]), numbers)
        return depth_from_share(share)

    def holds(self, points: Array, tau: float, kind: Kind) -> Array:
        """Say whether sample × point × component lie within their samples' contours."""
        if self.given_center is None and tau > 0:
            sizes = self.moments.size
            self.note(sample_warnings.SMALL_FOR_NEW, (sizes >= 10) & (sizes < _LEAST_UNBIASED))
        # The margin is for shares that equal tau but for rounding.
        return self.depth_of(points, kind) >= depth_from_share(tau) - 1e-13

    def transform(self, shape: Ellipse, inverse: bool = False) -> Any:
        """Return G(x), or its inverse, for every direction."""
        matrices = shape.shrink(-1 if inverse else 1)
        return self.samples.map(
            transform.rescale, shape.center, matrices, missing=np.nan, unlabelled=np.nan
        )
