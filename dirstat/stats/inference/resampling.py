"""What the tests and intervals share: seeds, progress, and the refusal of weights."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.analysis import Analysis
from ...core.geometry import Array
from ...core.inference.replicates import LEAST_SIZE, Draws, Member
from ...engine.arguments import check_count
from ...engine.computation import Computation
from ...messages import progress


@dataclass(frozen=True)
class Resampling:
    """One call's resampling. Each sample has its own seed, so chunks do not change results."""

    method: str
    n_resamples: int

    @classmethod
    def start(
        cls, computation: Computation, method: str, n_resamples: int, rng: Any
    ) -> tuple["Resampling", Array]:
        """Check the arguments, and return the plan with a seed for each sample."""
        if computation.layout.weights is not None:
            raise ValueError(
                f"{method} cannot take weights, since its result depends on whether they count "
                f"repeated observations or measure importance. Call .{method}() without "
                ".weighted. For counts, first repeat the rows: "
                "data.isel(sample=np.repeat(np.arange(len(counts)), counts))."
            )
        seeds = np.random.default_rng(rng).integers(2**63, size=computation.layout.n_samples)
        return cls(method, check_count(n_resamples, "n_resamples", least=19, usual=999)), seeds

    def members(
        self, found: Analysis, seeds: Array, rounds: int = 1
    ) -> Iterator[tuple[int, Member, Draws]]:
        """Yield each sample that is large enough, with its draws."""
        enough = found.moments.size >= LEAST_SIZE
        found.note("too_few", ~enough)
        enough &= ~np.isnan(found.center[:, 0])
        axial, given = found.samples.axial, found.given_center is not None
        with progress(self.method, int(enough.sum()) * self.n_resamples * rounds, "draws") as bar:
            for at, vectors, _ in found.members():
                if enough[at]:
                    member = Member(vectors, found.center[at], axial, found.scatter, given)
                    rng = np.random.default_rng(seeds[at])
                    yield at, member, Draws(self.n_resamples, rng, bar.update)


def note_undefined(found: Analysis, values: Array) -> None:
    """Name the samples that were large enough, and still gave NaN."""
    undefined = np.isnan(values).any(axis=tuple(range(1, values.ndim)))
    found.note("no_variation", undefined & (found.moments.size >= LEAST_SIZE))
