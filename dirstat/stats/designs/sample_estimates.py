"""The first step of `compare`: reduce each sample, on its own, to a few numbers.

This runs wherever the directions are stored, and lazily for dask. `multiple_testing.py` then needs
only these numbers. They are passed on as a Dataset, whose names start with "_" to keep them apart
from the user's labels.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ...core.analysis import Analysis
from ...core.geometry import Array, norm
from ...core.hypotheses.centers import CenterEstimate
from ...directions.attributes import DEGREES_PER_RADIAN
from ...engine.computation import Computation
from ...engine.fields import Field
from ..resampling import Resampling, TestedSamples
from .comparisons import ComparisonTest
from .pairs import ENTRY_DIMS
from .units import Units


class SampleEstimates(NamedTuple):
    """What is known of whole samples before any two are compared. Each has a row for each sample.

    Attributes
    ----------
    center : array of sample × component
        The median, mean or pole from which the `angle` of a pair is measured.
    spread, axis_ratio : array of sample
        The root mean square spread in radians, and the axis ratio. NaN for girdles.
    rounding_step : array of sample
        The step to which the angles were read, in radians, or 0.
    key : array of sample
        The number that the sample adds to the call's seed.
    tested_size, tested_center, tested_variation : arrays
        The parts of `tested`.
    """

    center: Array
    spread: Array
    axis_ratio: Array
    rounding_step: Array
    key: Array
    tested_size: Array
    tested_center: Array
    tested_variation: Array

    @property
    def tested(self) -> CenterEstimate:
        """The centres as the test takes them. They can differ from `center`, as for a few units."""
        return CenterEstimate(self.tested_size, self.tested_center, self.tested_variation)


def count_units(units: Units) -> xr.Dataset:
    """Return `_size`, each sample's number of units, for a test that looks only at the units."""
    layout = units.layout
    return xr.Dataset({"_size": layout.per_sample(units.counts, (), {})}, layout.coords())


def estimate_samples(
    computation: Computation, test: ComparisonTest, plan: Resampling, variance_fractions: Array
) -> xr.Dataset:
    """Return `_size`, and each attribute of `SampleEstimates` with "_" before its name.

    The size is the number of units, or the effective number of directions. `variance_fractions`
    has for each sample the fraction of the true variance that its units show.
    """

    def task(analysis: Analysis, variance_fractions: Array) -> dict[str, Field]:
        samples = TestedSamples(plan, analysis, variance_fractions, test.center, test.min_size)
        estimates = _estimate(analysis, samples, test)
        fields = {"_size": Field(samples.sizes, "")}
        for name, values in estimates._asdict().items():
            fields[f"_{name}"] = Field(values, "", ENTRY_DIMS[: values.ndim - 1])
        return fields

    return computation.per_sample(task, variance_fractions)


def _estimate(analysis: Analysis, samples: TestedSamples, test: ComparisonTest) -> SampleEstimates:
    """Describe all samples of an analysis, and apply `test.estimate` to those that are large."""
    assert test.estimate is not None
    n_samples, dimension = samples.centers.shape
    variation_shape = () if test.center == "mean" else (dimension, dimension)
    sizes = np.full(n_samples, np.nan)
    tested_centers = np.full((n_samples, dimension), np.nan)
    variations = np.full((n_samples, *variation_shape), np.nan)
    for number, estimate in samples.map(test.estimate):
        sizes[number], tested_centers[number], variations[number] = estimate
    samples.note_undefined(sizes)

    centers = samples.centers
    if test.center == "mean":
        # With units it is the mean of their means that is tested, and the angle must agree.
        centers = np.where(np.isnan(tested_centers), samples.centers, tested_centers)
        analysis = analysis.about(samples.centers)
    spread = np.full(n_samples, np.nan)
    axis_ratio = np.full(n_samples, np.nan)
    if test.center != "pole":
        spread = norm(analysis.ellipse.spread)
        axis_ratio = analysis.shape.ratio
    return SampleEstimates(
        center=centers,
        spread=spread,
        axis_ratio=axis_ratio,
        rounding_step=samples.rounding_steps / DEGREES_PER_RADIAN,
        key=samples.keys,
        tested_size=sizes,
        tested_center=tested_centers,
        tested_variation=variations,
    )
