"""Resampled copies of one sample, fitted in batches of bounded size."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ..analysis import Analysis, Scatter
from ..geometry import Array, canonical_axes
from ..moments import effective_size, mean_direction, moments
from ..record import record, record_choice
from ..samples.in_memory import ArraySamples
from .rounding import Rounding

# The fewest directions that are resampled. It is chosen: with fewer, the replicates' medians
# often fall on the same few directions.
MIN_SAMPLE_SIZE = 10
# The fewest units, or directions in Watson's V, whose centres show a spread in the plane.
MIN_UNITS = 3
# Replicates of a larger sample have this size, which bounds the cost. It is chosen to be large
# enough for the statistics to have their limiting distributions.
REPLICATE_SIZE = 3000
# Directions refitted at once: 6 MB of vectors.
BATCH_DIRECTIONS = 2**18
# Rounding is ignored once the mean angle spans this many steps times √n. The step is then under
# about a quarter of the centre's standard error.
_NEGLIGIBLE_ROUNDING = 4
# A simulated p-value with this many hits is known to a seventh of itself.
_ENOUGH_HITS = 50
# Samples rarely share a key at this resolution, and rounding changes one key in a million.
_KEY_RESOLUTION = 1e9
_EXACT = Rounding()
# The start of the recorded sentence on how p-values were found.
PVALUE_SOURCE = "The p-value came"

Center = Literal["median", "mean", "pole"]


@dataclass(frozen=True)
class Sample:
    """One sample's directions, and how it is to be fitted. Weights are importances."""

    vectors: Array
    center: Array
    axial: bool
    scatter: Scatter = "covariance"
    center_is_given: bool = False
    weights: Array | None = None
    units: Array | None = None
    of: Center = "median"
    rounding: Rounding = _EXACT
    # The share of the true variance that the units show: under 1 for neighbouring blocks.
    variance_fraction: float = 1.0

    @property
    def replicate_size(self) -> int:
        """The number of directions in a replicate."""
        return min(len(self.vectors), REPLICATE_SIZE)

    def record_replicate_size(self, size: int) -> None:
        """Record that the replicates have `size` directions, if the sample has more."""
        if size < len(self.vectors):
            record(f"The replicates of a larger sample had {size:,} directions.")

    @property
    def size(self) -> float:
        """The number of units, or else of equal directions that would be as precise."""
        if self.units is not None:
            return int(self.units.max()) + 1
        return len(self.vectors) if self.weights is None else effective_size(self.weights)

    def analyse(self, stack: Array | None = None) -> Analysis:
        """Fit replicate × direction × component as this sample was fitted, or else the sample."""
        if stack is not None:
            return self._fit(ArraySamples.from_stack(stack, axial=self.axial))
        samples = ArraySamples(self.vectors, axial=self.axial, weights=self.weights)
        return Analysis(samples, self.center[None], self.scatter, thorough=False)

    def analyse_rows(self, rows: Array, sizes: Array) -> Analysis:
        """Fit replicates that are runs of these rows."""
        weights = None if self.weights is None else self.weights[rows]
        vectors = self.vectors.take(rows, axis=0)
        return self._fit(ArraySamples(vectors, axial=self.axial, weights=weights, sizes=sizes))

    def by_unit(self) -> Analysis:
        """Fit each unit as a sample of its own."""
        return self._fit(
            ArraySamples(
                self.vectors,
                axial=self.axial,
                weights=self.weights,
                labels=self.units,
                n_samples=int(self.size),
            )
        )

    def _fit(self, samples: ArraySamples) -> Analysis:
        known = self.center[None] if self.center_is_given else None
        found = Analysis(samples, known, self.scatter, thorough=False)
        if self.of == "median":
            return found
        return Analysis(samples, getattr(found, self.of), self.scatter, thorough=False)

    def refitted(self, vectors: Array, **others: Any) -> "Sample":
        """Return a sample of other directions, about its own centre."""
        other = replace(self, vectors=vectors, **others)
        whole = other.analyse_rows(np.arange(len(vectors)), np.array([len(vectors)]))
        return replace(other, center=whole.center[0])

    def of_unit_means(self) -> "Sample":
        """Return a sample of the units' means, each counting once; or itself, if it has none."""
        if self.units is None:
            return self
        record_unit_means(self.axial)
        means = unit_means(self.vectors, self.weights, self.units, self.axial)
        return self.refitted(means, weights=None, units=None, rounding=_EXACT)

    def unrounded(self, rng: np.random.Generator) -> "Sample":
        """Return the sample with each reading spread over its cell, if the step could matter."""
        if not self.rounding.step:
            return self
        cells = np.degrees(self.analyse().mean_angle()[0]) / self.rounding.step
        if not 1e-6 < cells < _NEGLIGIBLE_ROUNDING * np.sqrt(len(self.vectors)):
            return replace(self, rounding=_EXACT)
        record(
            f"Readings that were rounded to {self.rounding.step:g}° were spread at random over "
            "their rounding cells."
        )
        readings = canonical_axes(self.vectors) if self.axial else self.vectors
        return self.refitted(self.rounding.spread(readings, rng))


@dataclass(frozen=True)
class Draws:
    """How many replicates to draw, from what, and whom to tell of each batch."""

    count: int
    rng: np.random.Generator
    done: Callable[[int], object] = lambda count: None
    # Whether the user left their number open, so that a large sample may do without them.
    is_automatic: bool = False
    # How many a p-value that is still very small may go on to.
    most: int = 0

    def batches(self, size: int, count: int | None = None) -> Iterator[int]:
        """Yield the number of replicates in each batch, for replicates of `size` directions."""
        most, count = max(1, BATCH_DIRECTIONS // size), self.count if count is None else count
        for start in range(0, count, most):
            yield min(most, count - start)
            self.done(min(most, count - start))


def draw_enough(observed: float, simulate: Callable[[int], Array], least: int, most: int) -> Array:
    """Draw `least` replicates, and go on toward `most` while few of them reach what was observed.

    This is the sequential test of Besag and Clifford (1991), in batches that double.
    """
    replicates = simulate(least)
    while len(replicates) < most and np.count_nonzero(replicates >= observed) < _ENOUGH_HITS:
        more = simulate(min(len(replicates) + 1, most - len(replicates)))
        replicates = np.concatenate([replicates, more])
    return replicates


def simulated_pvalue(observed: float, replicates: Array, noun: str = "simulated samples") -> float:
    """Return (1 + hits) / (1 + draws). A replicate that could not be fitted counts as a hit.

    `noun` says in the record what the replicates are.
    """
    if np.isnan(observed):
        return np.nan
    record_choice(PVALUE_SOURCE, f"from {{}} {noun}", len(replicates))
    hits = np.count_nonzero(~(replicates < observed * (1 - 1e-12)))
    return (1 + hits) / (1 + len(replicates))


def sample_keys(tensors: Array) -> Array:
    """Return a whole number for each sample, which with the call's seed starts its own draws.

    It follows from the sample's orientation tensor and not from its place among the others. So it
    gets the same draws alone, in any group or chunk, and when it is turned.
    """
    squares = np.nan_to_num((tensors**2).sum(axis=(-2, -1)))
    return np.asarray(np.rint(squares * _KEY_RESOLUTION), dtype=np.int64)


def unit_means(vectors: Array, weights: Array | None, units: Array, axial: bool) -> Array:
    """Return unit × component: each unit's weighted mean direction, or for axes its principal axis.

    `units` numbers the unit of each vector from 0. A unit whose directions balance out is left out.
    """
    by_unit = ArraySamples(
        vectors, axial=axial, weights=weights, labels=units, n_samples=int(units.max()) + 1
    )
    means = mean_direction(moments(by_unit), axial)
    return means[~np.isnan(means[:, 0])]


def record_unit_means(axial: bool) -> None:
    """Record that the results of `unit_means` took the place of the directions."""
    record(f"Each unit counted once, by its {'principal axis' if axial else 'mean direction'}.")
