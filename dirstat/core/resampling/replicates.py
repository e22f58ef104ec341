"""One sample with the way to fit it, and the random draws of its replicates.

A replicate is a resampled or simulated copy of a sample. Intervals (`variation.py`) and tests
(`hypotheses`) fit their replicates just as the sample was fitted, hundreds at once, in batches of
bounded size. `stats.resampling.TestedSamples` makes the `Sample` and the `Draws` for them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..analysis import Analysis, Scatter
from ..geometry import Array, canonical_axes
from ..moments import effective_size, mean_direction, moments
from ..record import record
from ..samples.in_memory import ArraySamples
from ..threads import map_in_threads
from .rounding import Rounding

# The fewest directions that are resampled. It is chosen: with fewer, the replicates' medians
# often fall on the same few directions.
MIN_SAMPLE_SIZE = 10
# The fewest units, or directions in Watson's V, whose centres show a spread in the plane.
MIN_UNITS = 3
# The effective size of n equal weights can fall short of n by a rounding error, less than this.
SIZE_TOLERANCE = 1e-9
# Replicates of a larger sample have this size, which bounds the cost. It is chosen to be large
# enough for the statistics to have their limiting distributions.
REPLICATE_SIZE = 3000
# A sample that is simulated under a null hypothesis is cut to this size. A test needs only the 95%
# point of its statistic, which has settled by then; see the rows of 2,000 in benchmarks/every_law.
_SIMULATED_SIZE = 1000
# Directions refitted at once: 6 MB of vectors.
BATCH_DIRECTIONS = 2**18
# Rounding is ignored once the mean angle spans this many steps times √n. The step is then under
# about a quarter of the centre's standard error.
_NEGLIGIBLE_ROUNDING = 4
# Samples rarely share a key at this resolution, and rounding changes one key in a million.
_KEY_RESOLUTION = 1e9
_NO_ROUNDING = Rounding()

Center = Literal["median", "mean", "pole"]
# Takes a number of replicates and a generator, and returns the statistic of each replicate.
Simulation = Callable[[int, np.random.Generator], Array]


def centers_of(analysis: Analysis, of: Center) -> Array:
    """Return the medians, the means or the girdles' poles, as sample × component."""
    if of == "mean":
        return analysis.mean
    return analysis.pole if of == "pole" else analysis.center


@dataclass(frozen=True)
class Sample:
    """One sample's directions, with all that is needed to fit a replicate in the same way.

    Attributes
    ----------
    vectors : array of direction × component
        Unit vectors, of which none is missing.
    center : array of component
        The sample's centre, of the sort that `of` names.
    axial : bool
        Whether x and -x mean the same.
    scatter : {"covariance", "robust"}
        How ellipses and poles are estimated.
    center_is_given : bool
        Whether the centre was known beforehand, so that replicates keep it.
    weights : array of direction, or None
        Positive importances: a row is one observation, whatever its weight.
    units : array of direction, or None
        Each direction's independent unit, such as its specimen, numbered from 0 without gaps.
    of : {"median", "mean", "pole"}
        Which centre is fitted.
    rounding : Rounding
        The steps to which the angles were read.
    variance_fraction : float
        The fraction of the true variance that the units show: under 1 for neighbouring blocks.
    """

    vectors: Array
    center: Array
    axial: bool
    scatter: Scatter = "covariance"
    center_is_given: bool = False
    weights: Array | None = None
    units: Array | None = None
    of: Center = "median"
    rounding: Rounding = _NO_ROUNDING
    variance_fraction: float = 1.0

    @property
    def center_is_axis(self) -> bool:
        """Whether the centre has no sign, as that of axes and the pole of any girdle have none."""
        return self.axial or self.of == "pole"

    @property
    def size(self) -> float:
        """The number of units, or else of equally weighted directions that would be as precise."""
        if self.units is not None:
            return int(self.units.max()) + 1
        return len(self.vectors) if self.weights is None else effective_size(self.weights)

    @property
    def replicate_size(self) -> int:
        """The number of directions in a bootstrap replicate."""
        return min(len(self.vectors), REPLICATE_SIZE)

    @property
    def simulated_size(self) -> int:
        """The number of directions in a replicate that is simulated for a test."""
        # With units the sample itself is cut to this size, which costs power.
        return min(len(self.vectors), _SIMULATED_SIZE if self.units is None else REPLICATE_SIZE)

    def record_replicate_size(self, size: int) -> None:
        """Record that the replicates have `size` directions, if the sample has more."""
        if size < len(self.vectors):
            record(f"The replicates of a larger sample had {size:,} directions.")

    def analyse(self) -> Analysis:
        """Return the analysis of the sample itself, about `center`."""
        samples = ArraySamples(self.vectors, axial=self.axial, weights=self.weights)
        return Analysis(samples, self.center[None], self.scatter, thorough=False)

    def analyse_simulated(self, stack: Array) -> Analysis:
        """Fit unweighted replicates, given as replicate × direction × component."""
        return self._fit(ArraySamples.from_stack(stack, axial=self.axial))

    def analyse_rows(self, rows: Array, sizes: Array) -> Analysis:
        """Fit replicates of the sample's own rows. The first has the first `sizes[0]` of `rows`."""
        weights = None if self.weights is None else self.weights[rows]
        vectors = self.vectors.take(rows, axis=0)
        return self._fit(ArraySamples(vectors, axial=self.axial, weights=weights, sizes=sizes))

    def by_unit(self) -> Analysis:
        """Fit each independent unit as a sample of its own."""
        samples = ArraySamples(
            self.vectors,
            axial=self.axial,
            weights=self.weights,
            labels=self.units,
            n_samples=int(self.size),
        )
        return self._fit(samples)

    def _fit(self, samples: ArraySamples) -> Analysis:
        """Return an analysis whose `center` is found as this sample's was."""
        given_center = self.center[None] if self.center_is_given else None
        analysis = Analysis(samples, given_center, self.scatter, thorough=False)
        if self.of == "median":
            return analysis
        return Analysis(samples, centers_of(analysis, self.of), self.scatter, thorough=False)

    def recentred(self) -> "Sample":
        """Return the sample with its centre fitted again, as is needed once `vectors` change."""
        n_directions = len(self.vectors)
        analysis = self.analyse_rows(np.arange(n_directions), np.array([n_directions]))
        return replace(self, center=analysis.center[0])

    def of_unit_means(self) -> "Sample":
        """Return a sample of the units' means, each counting once; or itself, if it has none."""
        if self.units is None:
            return self
        record_unit_means(self.axial)
        means = unit_means(self.vectors, self.weights, self.units, self.axial)
        sample = replace(self, vectors=means, weights=None, units=None, rounding=_NO_ROUNDING)
        return sample.recentred()

    def unrounded(self, rng: np.random.Generator) -> "Sample":
        """Return the sample with each rounded reading moved to a random place in its cell.

        Where the step is too fine to matter, the readings stay and are taken as exact. So they are
        where all are the same, since spreading them would invent their variation.
        """
        if not self.rounding.step:
            return self
        spread_in_steps = np.degrees(self.analyse().mean_angle()[0]) / self.rounding.step
        if not 1e-6 < spread_in_steps < _NEGLIGIBLE_ROUNDING * np.sqrt(len(self.vectors)):
            return replace(self, rounding=_NO_ROUNDING)
        record(
            f"Readings that were rounded to {self.rounding.step:g}° were spread at random over "
            "their rounding cells."
        )
        readings = canonical_axes(self.vectors) if self.axial else self.vectors
        return replace(self, vectors=self.rounding.unround(readings, rng)).recentred()


@dataclass(frozen=True)
class Draws:
    """How the replicates of one sample, or of one test between samples, are to be drawn.

    Attributes
    ----------
    count : int
        The number of replicates.
    rng : numpy.random.Generator
        The source of their randomness.
    report_progress : callable
        Is told how many more replicates are done, for a progress bar.
    is_automatic : bool
        Whether the user left their number open, so that a large sample may do without them.
    max_count : int
        The number to which a simulation may go on while its p-value is still very small. With 0 it
        stops at `count`.
    """

    count: int
    rng: np.random.Generator
    report_progress: Callable[[int], object] = lambda count: None
    is_automatic: bool = False
    max_count: int = 0

    def batches(self, size: int, count: int | None = None) -> Iterator[int]:
        """Yield the number of replicates in each batch, and report each batch once it is done.

        A replicate has `size` directions. There are `count` in all, by default `self.count`.
        """
        if count is None:
            count = self.count
        full_batch = max(1, BATCH_DIRECTIONS // size)
        for start in range(0, count, full_batch):
            n_replicates = min(full_batch, count - start)
            yield n_replicates
            self.report_progress(n_replicates)

    def in_batches(self, simulate: Simulation, size: int) -> Callable[[int], Array]:
        """Return a function that gives the statistics of any number of replicates, batch by batch.

        A replicate has `size` directions. Each batch has a generator of its own, so that the
        batches can run in threads.
        """

        def simulate_all(count: int) -> Array:
            batches = ((batch, self.rng.spawn(1)[0]) for batch in self.batches(size, count))
            return np.concatenate(list(map_in_threads(lambda batch: simulate(*batch), batches)))

        return simulate_all


def sample_keys(tensors: Array) -> Array:
    """Return a whole number for each sample, which with the call's seed starts its own draws.

    It follows from the orientation tensor, given as ... × d × d, and not from the sample's place
    among the others. So a sample gets the same draws alone, in any group or chunk, and when it is
    turned.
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
