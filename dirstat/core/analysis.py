"""The estimates of many samples that other steps stand on: moments, centre, pole and ellipse.

An `Analysis` is what every task receives. Contours, depths and trimming are in `regions`.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Literal

import numpy as np

from . import sample_warnings
from .ellipse import transform
from .ellipse.scatter import Ellipse, covariance_ellipse
from .ellipse.tyler import tyler_ellipse
from .geometry import Array, canonical_axes
from .linalg import eigen
from .median.descent import mean_angle
from .median.solver import median
from .moments import Moments, looks_axial, mean_direction, moments
from .ranking.quantiles import radius_quantiles
from .sample_warnings import SampleWarning
from .samples.passes import Rows, Samples
from .shapes.diagnosis import diagnose
from .shapes.girdle import least_squares_pole, robust_pole

Scatter = Literal["covariance", "robust"]


class Analysis:
    """The estimates of some samples, each computed when it is first asked for, and only once.

    Every estimate has the samples along its first axis, and is NaN for an empty one.

    Attributes
    ----------
    samples : Samples
        The directions.
    given_center : array of sample × component, or None
        Known centres, which take the place of the medians and of the poles of girdles.
    scatter : {"covariance", "robust"}
        How the ellipses and poles are estimated.
    flags : dict
        For each warning that has been checked, whether it applies to each sample.
    """

    def __init__(
        self,
        samples: Samples,
        center: Array | None = None,
        scatter: Scatter = "covariance",
        thorough: bool = True,
    ) -> None:
        """Unless `thorough`, as for replicates, searches are short and no shape is checked."""
        self.samples = samples
        self.given_center = center
        self.scatter = scatter
        self.flags: dict[SampleWarning, Array] = {}
        self._thorough = thorough

    def flag(self, warning: SampleWarning, is_flagged: Array, even_if_empty: bool = False) -> None:
        """Note the samples to which a warning applies. An empty sample has a warning of its own."""
        if not isinstance(warning, SampleWarning):
            raise TypeError(f"flag takes a SampleWarning, which carries its text, not {warning!r}.")
        self.flags[warning] = is_flagged if even_if_empty else is_flagged & (self.moments.size > 0)

    @cached_property
    def moments(self) -> Moments:
        """Sizes, weights and moments."""
        result = moments(self.samples)
        self.flag(sample_warnings.EMPTY, result.size == 0, even_if_empty=True)
        return result

    @cached_property
    def mean(self) -> Array:
        """The mean direction or principal axis."""
        mean = mean_direction(self.moments, self.samples.axial)
        self.flag(sample_warnings.NO_MEAN, np.isnan(mean[:, 0]))
        self._check_one_cluster()
        return mean

    def check_mean(self) -> None:
        """Flag the samples that have no mean, or that one centre describes badly."""
        _ = self.mean

    @cached_property
    def center(self) -> Array:
        """The given centre, or else the median."""
        if self.given_center is not None:
            given = np.where(self.moments.size[:, None] > 0, self.given_center, np.nan)
            self.flag(sample_warnings.NO_CENTER, np.isnan(given[:, 0]))
            return canonical_axes(given) if self.samples.axial else given
        center, failed = median(self.samples, self.moments, self._thorough)
        self.flag(sample_warnings.NOT_CONVERGED, failed)
        self._check_one_cluster()
        return center

    def _check_one_cluster(self) -> None:
        if not self._thorough or sample_warnings.LOOKS_AXIAL in self.flags:
            return
        self.flag(sample_warnings.LOOKS_AXIAL, opposite := looks_axial(self.samples, self.moments))
        shape = diagnose(self.samples, self.moments)
        self.flag(sample_warnings.SEVERAL_SETS, shape.several_sets & ~opposite)
        self.flag(sample_warnings.GIRDLE, shape.girdle & ~opposite)
        self.flag(sample_warnings.UNIFORM, shape.uniform & ~opposite)
        self.flag(sample_warnings.CLOSE_PEAKS, shape.close_peaks & ~opposite)

    @cached_property
    def pole(self) -> Array:
        """The given pole, or else that of the best great circle."""
        if self.given_center is not None:
            return canonical_axes(self.center)
        pole = least_squares_pole(self.moments)
        if self.scatter == "robust":
            pole = robust_pole(self.samples, self.moments, self._thorough)
        self.flag(sample_warnings.NO_POLE, np.isnan(pole[:, 0]))
        _, second, third = eigen(self.moments.tensor)[0].T
        self.flag(sample_warnings.NO_GIRDLE, (second < 1.5 * third) & ~np.isnan(pole[:, 0]))
        return canonical_axes(pole)

    @cached_property
    def shape(self) -> Ellipse:
        """The ellipse, whose spread is right only up to a factor when it is robust."""
        if self.scatter == "robust":
            shape, has_one = tyler_ellipse(self.samples, self.center, self.moments.size)
            self.flag(sample_warnings.NO_ROBUST_SHAPE, has_one & ~shape.defined)
        else:
            shape = covariance_ellipse(self.samples, self.center)
            has_one = shape.defined
        self.flag(sample_warnings.NO_SHAPE, ~has_one & ~np.isnan(self.center[:, 0]))
        return shape

    @cached_property
    def ellipse(self) -> Ellipse:
        """The ellipse. A robust spread is scaled to agree with Σ on normal tangent vectors."""
        if self.scatter != "robust":
            return self.shape
        from scipy.special import gammaincinv

        normal_median = np.sqrt(2 * gammaincinv((self.samples.dimension - 1) / 2, 0.5))
        (median_radius,) = radius_quantiles(
            self.samples, self.moments.size, np.array([0.5]), self.center, self.shape.shrink()
        )
        scale = median_radius / normal_median
        return self.shape._replace(spread=self.shape.spread * scale)

    def iter_samples(self) -> Iterator[tuple[int, Rows]]:
        """Yield the number and the directions of each sample that is not empty."""
        filled = np.flatnonzero(self.moments.size)
        lacks_units = np.zeros(self.samples.n_samples, dtype=bool)
        for sample, rows in self.samples.iter_samples(filled, self.moments.size[filled]):
            lacks_units[sample] = len(rows.vectors) < self.moments.size[sample]
            if len(rows.vectors):
                yield sample, rows
        self.flag(sample_warnings.NO_UNIT, lacks_units)

    def mean_angle(self) -> Array:
        """Return the mean angle to the centre."""
        return mean_angle(self.samples, self.samples.all_numbers, self.center)

    def transform(self, shape: Ellipse, inverse: bool = False) -> Any:
        """Return G(x), or its inverse, for every direction."""
        matrices = shape.shrink(-1 if inverse else 1)
        return self.samples.map(
            transform.rescale, shape.center, matrices, missing=np.nan, unlabelled=np.nan
        )
