"""The division of each sample's directions into sets (d = 3).

The model is a mixture: an elliptical set at each peak from `peaks.py`, over a uniform background.
It is fitted by the EM algorithm, and each direction goes to the part that most probably gave it.

Real sets have long tails, so each is Student's distribution in the equal-area projection about its
centre. With ν degrees of freedom, its density is b^-(ν/2 + 1) / (2π σ₁ σ₂). Here σ₁ ≥ σ₂ are its
spreads, and the base b is 1 + q / ν for the squared Mahalanobis distance q.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..geometry import Array, exp_map, norm
from ..linalg import tangent_eigen
from ..moments import Moments
from ..samples.cells import condense
from ..samples.passes import Rows, Samples
from ..samples.portion import Portion
from .diagnosis import diagnose
from .peaks import find_peaks

# Student's degrees of freedom ν: long tails, but a finite variance and kurtosis.
_FREEDOM = 6
# The power of the base in Student's density.
_EXPONENT = -(_FREEDOM / 2 + 1)
# No set is taken to be tighter, which covers ties and the cells of a condensed sample.
_MIN_SPREAD = np.radians(1.5)
# In a sample with no one centre, what is wider than this is no set.
_MAX_SPREAD = np.radians(25)
# Nor is it one unless its log likelihood ratio to uniform exceeds this. Twice that is about the
# 0.3% point of χ² with the set's six parameters.
_MIN_LOG_RATIO = 10
# Larger samples are replaced by their cell means, of which there are about as many.
_MAX_UNCONDENSED = 4000
# So many samples are condensed at once, which bounds the memory of the cells.
_CONDENSED_AT_ONCE = 32
# EM ends when nothing changes by this, which is far below any sampling error.
_TOLERANCE = 1e-5
# Or else it ends after this chosen number of steps.
_MAX_STEPS = 300
# The sets start with this proportion in all. The background needs some, since EM cannot revive it.
_INITIAL_PROPORTION = 0.9
# This floor keeps the arithmetic finite for an empty set or background.
_MIN_PROPORTION = 1e-300
# This floor of 1 + cos θ keeps the projection of a centre's antipode finite.
_MIN_ONE_PLUS_COSINE = 1e-9
# This floor keeps the odds, which are a power of the cost, finite.
_MIN_COST = 1e-20
# Proportions that agree to so many decimals are equal but for rounding.
_DECIMALS = 12


class _Mixture(NamedTuple):
    """The sets of one sample. The proportion that they leave is the background's.

    Attributes
    ----------
    frames : array of set × 3 × 3
        The rows are the major axis over σ₁, the minor axis over σ₂, and the centre.
    areas : array with a value for each set
        2π σ₁ σ₂, which is the inverse of the set's density at its centre.
    proportions : array with a value for each set
        The probability that a direction comes from the set.
    """

    frames: Array
    areas: Array
    proportions: Array

    def bases(self, vectors: Array, axial: bool) -> Array:
        """Return Student's base b, as set × direction, for direction × 3 unit vectors."""
        return _student_base(self.coordinates(vectors), axial)

    def coordinates(self, vectors: Array) -> Array:
        """Return direction × 3 unit vectors in the sets' frames, as 3 × set × direction."""
        return (self.frames @ vectors.T).swapaxes(0, 1)

    def cost_factors(self, axial: bool) -> Array:
        """Return for each set the factor that turns a direction's base b into its cost.

        The cost to the power -(ν/2 + 1) is the odds of the set against the background. So the set
        with the least cost is the likeliest, and it beats the background if that is below 1.
        """
        background = max(1 - self.proportions.sum(), _MIN_PROPORTION) / _total_area(axial)
        inverse_odds = background * self.areas / np.maximum(self.proportions, _MIN_PROPORTION)
        return inverse_odds ** (-1 / _EXPONENT)


def find_sets(
    samples: Samples,
    moments: Moments,
    n_sets: int | None,
    least_share: float,
    report_progress: Callable[[int], object] = lambda count: None,
) -> tuple[Any, Array]:
    """Return the set of every row of the input, and the number of sets in each sample.

    Sets are numbered 1, 2, ... by falling weight, and the background is NaN. That array may be
    lazy. With `n_sets`, so many of the clearest peaks are taken. Without it, a set must stand out
    and hold the proportion `least_share` of its sample. `report_progress` is told how many more
    samples are done.
    """
    axial = samples.axial
    diagnosis = diagnose(samples, moments)
    fits = {}
    for sample, (vectors, weights, _) in _directions_or_cells(samples, moments):
        fits[sample] = _sets_of_one_sample(
            vectors,
            weights / weights.sum(),
            moments.effective_size[sample],
            axial=axial,
            n_sets=n_sets,
            min_proportion=least_share,
            seems_split=diagnosis.several_sets[sample],
            seems_diffuse=diagnosis.diffuse[sample],
        )
        report_progress(1)
    # Samples with fewer sets than the most are padded with NaN, which wins no direction.
    max_sets = max((len(set_labels) for _, set_labels in fits.values()), default=1)
    frames = np.zeros((samples.n_samples, max_sets, 3, 3))
    cost_factors = np.full((samples.n_samples, max_sets), np.nan)
    labels = np.full((samples.n_samples, max_sets), np.nan)
    for sample, (mixture, set_labels) in fits.items():
        filled = slice(len(set_labels))
        frames[sample, filled] = mixture.frames
        cost_factors[sample, filled] = mixture.cost_factors(axial)
        labels[sample, filled] = set_labels
    row_labels = samples.map(
        _likeliest_labels, frames, cost_factors, labels, missing=np.nan, unlabelled=np.nan
    )
    return row_labels, np.count_nonzero(~np.isnan(labels), axis=1)


def _directions_or_cells(samples: Samples, moments: Moments) -> Iterator[tuple[int, Rows]]:
    """Yield each sample's number with its directions, or for a large one with its cells' means."""
    small = np.flatnonzero((moments.size > 0) & (moments.size <= _MAX_UNCONDENSED))
    yield from samples.iter_samples(small, moments.size[small])
    large = np.flatnonzero(moments.size > _MAX_UNCONDENSED)
    for start in range(0, len(large), _CONDENSED_AT_ONCE):
        batch = large[start : start + _CONDENSED_AT_ONCE]
        cells = condense(samples, batch, moments.tensor[batch])
        for position, rows in cells.iter_samples(cells.all_numbers, np.ones(len(batch), dtype=int)):
            yield batch[position], rows


def _sets_of_one_sample(
    vectors: Array,
    weights: Array,
    size: float,
    *,
    axial: bool,
    n_sets: int | None,
    min_proportion: float,
    seems_split: bool,
    seems_diffuse: bool,
) -> tuple[_Mixture, Array]:
    """Return a sample's mixture, and each set's label: 1, 2, ... or NaN for one that is rejected.

    `vectors` is direction × 3, with `weights` that add up to 1 and the effective sample size
    `size`. `n_sets` and `min_proportion` are as in `find_peaks`. The last two arguments are the
    verdicts of `diagnose`: that the sample has several sets, and that it is diffuse.
    """
    peaks, bandwidth = find_peaks(vectors, weights, size, axial, n_sets, min_proportion)
    if n_sets is None and len(peaks) == 1 and seems_split:
        # A small sample's sets can show along its great circle before they do in the density.
        peaks, bandwidth = find_peaks(
            vectors, weights, size, axial, n_sets=2, min_proportion=min_proportion
        )
    mixture = _fit_mixture(vectors, weights, axial, peaks, bandwidth)
    assigned = _assigned_proportions(mixture, vectors, weights, axial)
    is_set = assigned > 0
    if n_sets is None:
        is_set &= assigned >= min_proportion - 10.0**-_DECIMALS
        if len(peaks) == 1 and seems_diffuse:
            is_set &= _is_significant(mixture, vectors, weights, size, axial)
    largest_first = np.argsort(-np.where(is_set, assigned, 0).round(_DECIMALS), kind="stable")
    ranks = np.argsort(largest_first)
    return mixture, np.where(is_set, ranks + 1, np.nan)


def _fit_mixture(
    vectors: Array, weights: Array, axial: bool, centers: Array, spread: float
) -> _Mixture:
    """Fit the mixture to direction × 3 unit vectors, whose `weights` add up to 1, by EM.

    The sets start as circles about `centers` (set × 3), with the given spread in radians.
    """
    n_sets = len(centers)
    scatter = np.tile(spread**2 * np.eye(3), (n_sets, 1, 1))
    mixture = _build_mixture(centers, scatter, np.full(n_sets, _INITIAL_PROPORTION / n_sets))
    for _ in range(_MAX_STEPS):
        # The expectation: how much of each direction's weight is each set's, as set × direction.
        coordinates = mixture.coordinates(vectors)
        cosines = coordinates[2]
        bases = _student_base(coordinates, axial)
        odds = (mixture.cost_factors(axial).clip(_MIN_COST)[:, None] * bases) ** _EXPONENT
        # A set is fitted to the directions nearest to it, or one would spread out under the rest.
        nearest_set = (np.abs(cosines) if axial else cosines).argmax(axis=0)
        odds = np.where(nearest_set == np.arange(n_sets)[:, None], odds, 0)
        responsibilities = weights * odds / (1 + odds.sum(axis=0))

        # The maximisation, in which Student's distribution gives far directions less weight.
        proportions = responsibilities.sum(axis=1) + _MIN_PROPORTION
        student_weights = responsibilities * (1 + 2 / _FREEDOM) / bases
        projected = _equal_area_projection(vectors, centers, cosines, axial)
        totals = student_weights.sum(axis=1) + _MIN_PROPORTION
        shifts = np.einsum("kn,kni->ki", student_weights, projected) / totals[:, None]
        scatter = (projected.mT * student_weights[:, None]) @ projected / proportions[:, None, None]
        centers = exp_map(centers, shifts)
        previous = mixture
        mixture = _build_mixture(centers, scatter, proportions)

        change = max(
            np.abs(shifts).max(),
            np.abs(proportions - previous.proportions).max(),
            np.abs(np.log(mixture.areas / previous.areas)).max(),
        )
        if change < _TOLERANCE:
            break
    return mixture


def _build_mixture(centers: Array, scatter: Array, proportions: Array) -> _Mixture:
    """Return the mixture with these centres (set × 3) and scatter matrices (set × 3 × 3)."""
    variances, axes = tangent_eigen(scatter, centers)
    spreads = np.sqrt(np.maximum(variances, 0) + _MIN_SPREAD**2)
    frames = np.concatenate([axes / spreads[..., None], centers[:, None]], axis=1)
    return _Mixture(frames, 2 * np.pi * spreads.prod(axis=1), proportions)


def _total_area(axial: bool) -> float:
    """Return the area over which the background is spread: the sphere, or half of it for axes."""
    return 2 * np.pi if axial else 4 * np.pi


def _one_plus_cosine(cosines: Array, axial: bool) -> Array:
    """Return 1 + cos θ, kept above 0. For an axis, θ is the angle of its nearer end."""
    return np.maximum(1 + (np.abs(cosines) if axial else cosines), _MIN_ONE_PLUS_COSINE)


def _equal_area_projection(vectors: Array, centers: Array, cosines: Array, axial: bool) -> Array:
    """Return Lambert's projection about each centre, as tangent vectors of set × direction × 3.

    It stretches a direction's part across the centre by √(2 / (1 + cos θ)). `cosines` has cos θ as
    set × direction. An axis is taken by its nearer end.
    """
    stretch = np.sqrt(2 / _one_plus_cosine(cosines, axial))
    if axial:
        stretch *= np.copysign(1, cosines)
    return (vectors - cosines[..., None] * centers[:, None]) * stretch[..., None]


def _student_base(coordinates: Array, axial: bool) -> Array:
    """Return the base b = 1 + q / ν, from the three coordinates (first axis) in a set's frame."""
    major, minor, cosines = coordinates
    return 1 + (major**2 + minor**2) * (2 / _FREEDOM) / _one_plus_cosine(cosines, axial)


def _assigned_proportions(mixture: _Mixture, vectors: Array, weights: Array, axial: bool) -> Array:
    """Return for each set the summed `weights` of the directions for which it is the likeliest."""
    costs = mixture.cost_factors(axial)[:, None] * mixture.bases(vectors, axial)
    background = len(costs)
    likeliest = np.where(costs.min(axis=0) < 1, costs.argmin(axis=0), background)
    return np.bincount(likeliest, weights, minlength=background + 1)[:background]


def _is_significant(
    mixture: _Mixture, vectors: Array, weights: Array, size: float, axial: bool
) -> bool:
    """Return whether a mixture's only set is more than chance, and narrower than a girdle.

    `vectors` is direction × 3, with `weights` that add up to 1 and the effective sample size
    `size`.
    """
    (bases,) = mixture.bases(vectors, axial)
    (proportion,) = mixture.proportions
    # The densities are in multiples of uniform.
    peak_density = proportion * _total_area(axial) / mixture.areas[0]
    densities = 1 - proportion + peak_density * bases**_EXPONENT
    log_likelihood_ratio = size * (weights @ np.log(densities))
    major_spread = 1 / norm(mixture.frames[0, 0])
    return bool(log_likelihood_ratio > _MIN_LOG_RATIO and major_spread < _MAX_SPREAD)


def _likeliest_labels(portion: Portion, frames: Array, cost_factors: Array, labels: Array) -> Array:
    """Return for each direction of a portion the label of its likeliest set; NaN for background.

    `frames` is sample × set × 3 × 3, and `cost_factors` and `labels` are sample × set.
    """
    # The background has the cost 1.
    least_costs = np.ones(portion.length)
    likeliest = np.full(portion.length, np.nan)
    for index in range(frames.shape[1]):
        coordinates = portion.apply(frames[:, index], portion.vectors)
        costs = portion.broadcast(cost_factors[:, index]) * _student_base(
            coordinates, portion.axial
        )
        np.copyto(likeliest, portion.broadcast(labels[:, index]), where=costs < least_costs)
        np.fmin(least_costs, costs, out=least_costs)
    return likeliest
