"""Resampled copies of one sample, fitted in batches of bounded size."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..analysis import Analysis, Scatter
from ..geometry import Array
from ..samples.in_memory import ArraySamples

# Below this many directions, resampling is not to be trusted.
LEAST_SIZE = 10
# Replicates of a larger sample have this size: by then the statistics have their limiting law.
REPLICATE_SIZE = 3000
_BATCH_DIRECTIONS = 2**18


@dataclass(frozen=True)
class Member:
    """One sample's unit vectors, and how it is to be fitted."""

    vectors: Array
    center: Array
    axial: bool
    scatter: Scatter = "covariance"
    center_is_given: bool = False

    @property
    def replicate_size(self) -> int:
        """The number of directions in a replicate."""
        return min(len(self.vectors), REPLICATE_SIZE)

    def analyse(self, stack: Array | None = None) -> Analysis:
        """Fit replicate × direction × component as this sample was fitted, or else the sample."""
        samples = ArraySamples.from_stack(
            self.vectors[None] if stack is None else stack, axial=self.axial
        )
        known = self.center[None] if stack is None or self.center_is_given else None
        return Analysis(samples, known, self.scatter, thorough=False)


@dataclass(frozen=True)
class Draws:
    """How many replicates to draw, from what, and whom to tell of each batch."""

    count: int
    rng: np.random.Generator
    done: Callable[[int], object] = lambda count: None

    def batches(self, size: int) -> Iterator[int]:
        """Yield the number of replicates in each batch, for replicates of `size` directions."""
        most = max(1, _BATCH_DIRECTIONS // size)
        for start in range(0, self.count, most):
            yield min(most, self.count - start)
            self.done(min(most, self.count - start))


def simulated_pvalue(observed: float, replicates: Array) -> float:
    """Return (1 + hits) / (1 + draws). A replicate that could not be fitted counts as a hit."""
    if np.isnan(observed):
        return np.nan
    hits = np.count_nonzero(~(replicates < observed * (1 - 1e-12)))
    return (1 + hits) / (1 + len(replicates))
