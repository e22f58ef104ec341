"""The rule for outliers: a robust radius above a multiple of the median one."""

from typing import Any

import numpy as np

from . import sample_warnings
from .analysis import Analysis
from .ellipse import transform
from .geometry import COINCIDENT, Array
from .regions.kinds import REGIONS, Kind
from .regions.radial import RadialRegion
from .resampling.replicates import MIN_SAMPLE_SIZE
from .samples.portion import Portion

# The median radius is as precise as a variance with a (n - b) degrees of freedom for each axis.
# These (a, b) are fitted to simulated normal samples. benchmarks/outlier_constants.py fits them
# again, and docs/references.md has its results: the pair for "circular" is on the cautious side.
OUTLIER_FREEDOM = {"elliptical": (0.28, 0.0), "circular": (0.48, 0.0), "girdle": (0.37, 0.5)}
_TOO_FEW = sample_warnings.SampleWarning(
    f"Fewer than {MIN_SAMPLE_SIZE} directions in {{}} are too few to detect outliers, so none is "
    "flagged."
)


def _beyond(portion: Portion, limits: Array, *metric: Array) -> Array:
    return transform.radii(portion, *metric) > portion.broadcast(limits)


def flag_outliers(found: Analysis, kind: Kind, level: float) -> Any:
    """Flag directions so far out that a normal sample has any with the chance 1 - level."""
    from scipy.special import fdtri, gammaincinv

    moments, (slope, offset) = found.moments, OUTLIER_FREEDOM[kind]
    enough = moments.effective_size >= MIN_SAMPLE_SIZE - 1e-9
    region = REGIONS[kind](found)
    assert isinstance(region, RadialRegion)
    n_axes = region.n_axes
    freedom = n_axes * slope * (np.where(enough, moments.effective_size, np.nan) - offset)
    squared = n_axes * fdtri(n_axes, freedom, level ** (1 / np.maximum(moments.size, 1)))
    middle = region.size(np.array([0.5, 0.5 + 1e-10])).mean(axis=1)
    limits = middle * np.sqrt(squared / (2 * gammaincinv(n_axes / 2, 0.5)))
    found.flag(_TOO_FEW, ~enough)
    found.flag(sample_warnings.NO_SCALE, tied := enough & (middle <= COINCIDENT))
    limits[tied] = np.nan
    return found.samples.map(
        _beyond, limits, region.center, region.metric, missing=False, unlabelled=False
    )
