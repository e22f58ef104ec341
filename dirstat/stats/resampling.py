"""What the tests and intervals share: their checks, seeds, progress and counts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core import sample_warnings
from ..core.analysis import Analysis
from ..core.dependence.neighbours import neighbours_are_alike
from ..core.geometry import Array, Seed
from ..core.resampling.replicates import (
    MIN_SAMPLE_SIZE,
    MIN_UNITS,
    Center,
    Draws,
    Sample,
    record_unit_means,
    sample_keys,
    unit_means,
)
from ..core.resampling.rounding import find_rounding, has_many_ties
from ..core.samples.in_memory import ArraySamples
from ..directions.attributes import RADIAN, angle_units
from ..directions.marks import Marks
from ..engine.arguments import check_count
from ..engine.blocks import has_blocks
from ..engine.computation import Computation
from ..engine.fields import Field, count_field
from ..messages import progress
from .correlated_blocks import checked_variance_fractions

# The number of replicates where a call leaves it open.
DEFAULT_RESAMPLES = 999


def resample_count(n_resamples: int | None) -> int:
    """Return the number of replicates that the argument `n_resamples` stands for."""
    if n_resamples is None:
        return DEFAULT_RESAMPLES
    return check_count(n_resamples, "n_resamples", least=19, usual=DEFAULT_RESAMPLES)


def too_few(least: int, are_units: bool) -> sample_warnings.SampleWarning:
    """Return the finding of a sample with too few directions, or independent units."""
    noun = "independent units" if are_units else "directions"
    text = f"Fewer than {least} {noun} in {{}} are too few, so the results are NaN."
    if least > MIN_UNITS and not are_units:
        text = (
            f"Fewer than {least} directions in {{}} are too few to resample, so those results are "
            "NaN. With weights, it is the effective sample size that counts. fit_vmf() and "
            f"compare(test='mean') need only {MIN_UNITS} directions."
        )
    return sample_warnings.SampleWarning(text)


def _samples_of_unit_means(found: Analysis, ignore_signs: bool = False) -> Analysis:
    """Return samples that hold the mean of each unit or, to ignore signs, its principal axis."""
    samples = found.samples
    axial = samples.axial or ignore_signs
    means, sizes = [np.empty((0, samples.dimension))], np.zeros(samples.n_samples, dtype=int)
    for at, (vectors, weights, units) in found.iter_samples():
        assert units is not None
        means.append(unit_means(vectors, weights, units, axial))
        sizes[at] = len(means[-1])
    return Analysis(ArraySamples(np.concatenate(means), axial=samples.axial, sizes=sizes))


def note_neighbours(found: Analysis) -> Analysis:
    """Name the samples whose rows, or else units, are not independent, and return those."""
    observed = _samples_of_unit_means(found) if found.samples.nested else found
    finding = (
        sample_warnings.ALIKE_UNITS if found.samples.nested else sample_warnings.ALIKE_NEIGHBOURS
    )
    found.flag(finding, neighbours_are_alike(observed.samples, observed.moments))
    return observed


def independent(found: Analysis, blocks: bool = False) -> tuple[Analysis, dict[str, Field]]:
    """Return the samples, or if they are nested those of their units' means; and their counts.

    Units that are `blocks` may be alike, since the caller corrects for that.
    """
    if found.samples.nested:
        record_unit_means(found.samples.axial)
    return _counted(found, _samples_of_unit_means(found) if blocks else note_neighbours(found))


def observations(found: Analysis, ignore_signs: bool = False) -> tuple[Analysis, dict[str, Field]]:
    """Do as `independent` does for a result with no uncertainty, which neighbours do not affect."""
    if found.samples.nested:
        record_unit_means(found.samples.axial or ignore_signs)
    return _counted(
        found, _samples_of_unit_means(found, ignore_signs) if found.samples.nested else found
    )


def _counted(found: Analysis, observed: Analysis) -> tuple[Analysis, dict[str, Field]]:
    counts = {"count": count_field(found)}
    if found.samples.nested:
        observed.flags = found.flags
        counts["n_units"] = Field(observed.moments.size, "number of independent units")
    return observed, counts


@dataclass(frozen=True)
class Resampling:
    """One call's resampling. Each sample has its own draws, so no other changes its result."""

    method: str
    n_resamples: int
    # The steps of bearing and tilt in degrees, unless they are to be found.
    steps: tuple[float, float] | None
    seed: int
    # Whether the units are blocks of a field, whose correlation is allowed for.
    has_blocks: bool
    is_automatic: bool

    @classmethod
    def start(
        cls,
        computation: Computation,
        method: str,
        n_resamples: int | None,
        rng: Seed,
        rounding: Any,
        degrees: bool = True,
        *,
        corrects_blocks: bool,
    ) -> tuple["Resampling", Array]:
        """Check the arguments, and return the plan with each sample's variance share.

        No factor on a variance corrects a test of a distribution's shape for correlated blocks.
        """
        layout = computation.layout
        count = resample_count(n_resamples)
        steps = _steps(rounding, layout.marks, degrees)
        is_corrected = corrects_blocks and has_blocks(layout)
        plan = cls(method, count, steps, call_seed(rng), is_corrected, n_resamples is None)
        shares = checked_variance_fractions(layout, None if corrects_blocks else method)
        return plan, shares if corrects_blocks else np.ones_like(shares)


def call_seed(rng: Seed) -> int:
    """Return the seed from which all the draws of one call follow."""
    return int(np.random.default_rng(rng).integers(2**63))


def _steps(rounding: Any, marks: Marks, degrees: bool) -> tuple[float, float] | None:
    if rounding is None:
        return None
    steps = np.asarray(rounding)
    is_angle = steps.dtype.kind in "fiu" and steps.shape in ((), (2,))
    if (
        not is_angle
        or not (np.abs((steps := steps * (1 if degrees else RADIAN)) - 22.5) <= 22.5).all()
    ):
        raise ValueError(
            "rounding is the step to which angles were rounded, from 0° to 45°, or a pair of "
            f"steps for the bearing and the tilt, not {rounding!r}. Leave it out to have the step "
            "detected from the data."
        )
    if steps.any():
        marks.require_3d("rounding")
    bearing, tilt = np.broadcast_to(steps, 2).tolist()
    return bearing, tilt


class TestedSamples:
    """The samples that are large enough to test, one at a time with its draws."""

    def __init__(
        self,
        plan: Resampling,
        found: Analysis,
        shares: Array,
        of: Center = "median",
        least: int = MIN_SAMPLE_SIZE,
        least_units: int = MIN_UNITS,
        rounds: int = 1,
    ) -> None:
        self._plan = plan
        self._found = found
        self._shares = shares
        self._of = of
        self._rounds = rounds
        self._least = least_units if found.samples.nested else least
        self.centers = found.center if of == "median" else getattr(found, of)
        self.sizes, self.steps = np.zeros((2, len(shares)))
        self.keys = sample_keys(found.moments.tensor)

    def __iter__(self) -> Iterator[tuple[int, Sample, Draws]]:
        plan, found, samples = self._plan, self._found, self._found.samples
        tied, given = np.zeros(len(self._shares), dtype=bool), found.given_center is not None
        total = int(np.count_nonzero(found.moments.size)) * plan.n_resamples * self._rounds
        with progress(plan.method, total, "draws") as bar:
            for at, (vectors, weights, units) in found.iter_samples():
                member = Sample(
                    vectors,
                    self.centers[at],
                    samples.axial,
                    found.scatter,
                    given,
                    weights if samples.weighted else None,
                    units,
                    self._of,
                    variance_fraction=self._shares[at],
                )
                if samples.dimension == 3:
                    member = replace(
                        member, rounding=find_rounding(vectors, samples.axial, plan.steps)
                    )
                self.sizes[at], self.steps[at] = member.size, member.rounding.step
                if member.size > self._least - 1e-9 and not np.isnan(member.center[0]):
                    if plan.steps is None and not member.rounding.step and units is None:
                        tied[at] = has_many_ties(vectors, samples.axial)
                    rng = np.random.default_rng([plan.seed, self.keys[at]])
                    # Ties, like rounding, make the median's error no smooth sum over directions.
                    is_open = plan.is_automatic and not tied[at]
                    yield at, member, Draws(plan.n_resamples, rng, bar.update, is_open)
        found.flag(sample_warnings.MANY_TIES, tied)
        found.flag(too_few(self._least, samples.nested), ~self._is_large())
        if not plan.has_blocks:
            note_neighbours(found)

    def _is_large(self) -> Array:
        return self.sizes > self._least - 1e-9

    def note_undefined(self, values: Array) -> None:
        """Name the samples that were large enough, and still gave NaN."""
        undefined = np.isnan(values).any(axis=tuple(range(1, values.ndim)))
        self._found.flag(sample_warnings.NO_VARIATION, undefined & self._is_large())

    def fields(self, degrees: bool = True) -> dict[str, Field]:
        """Return the counts, and the rounding that was found."""
        units = {"n_units": Field(self.sizes.astype(int), "number of independent units")}
        step = rounding_field(self.steps, degrees)
        return {
            "count": count_field(self._found),
            **(units if self._found.samples.nested else {}),
            "rounding": step,
        }


def rounding_field(steps: Any, degrees: bool) -> Field:
    """Return steps, given in degrees, in the units that the user asked for."""
    return Field(
        steps / (1 if degrees else RADIAN),
        "step to which angles were read",
        (),
        angle_units(degrees),
    )
