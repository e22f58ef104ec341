"""Fit the table of degrees of freedom in dirstat/core/outliers.py to simulated normal samples.

Run `python -m benchmarks.outlier_constants`. For each kind and n it finds the multiple of the
median radius that the largest radius exceeds in 5% of clean samples, and the degrees of freedom
for each axis at which the rule gives that multiple. It then fits a (n - b) to them. It fails if
the table's own rate of false alarms is outside 2.5% to 7.5%, by more than three standard errors.
"""

import argparse
import sys

import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.stats import chi2, f

from dirstat.core.analysis import Analysis
from dirstat.core.ellipse import transform
from dirstat.core.outliers import OUTLIER_FREEDOM
from dirstat.core.regions.kinds import REGIONS
from dirstat.core.samples.in_memory import ArraySamples

# The sizes of the simulated samples, from the smallest in which outliers are sought.
SIZES = np.array([10, 15, 20, 30, 50, 100])
# The default of `outliers`: the probability that a clean sample has no outlier.
LEVEL = 0.95
# The standard deviation of the samples, in radians. It is chosen so small that the sphere is flat.
SPREAD = 0.05
# The rate of false alarms may differ from 1 - LEVEL by this much, beside its sampling error.
MAX_RATE_ERROR = 0.025


def simulate(rng, kind, n_samples, size):
    """Return clean samples, as sample × direction × component: girdles, or else clusters."""
    across, along = SPREAD * rng.normal(size=(2, n_samples, size))
    if kind == "girdle":
        longitudes = rng.uniform(0, 2 * np.pi, (n_samples, size))
        return np.stack([np.cos(longitudes), np.sin(longitudes), across], axis=-1)
    return np.stack([across, along, np.ones_like(along)], axis=-1)


def largest_over_median(vectors, kind):
    """Return each sample's largest robust radius over its median one, for a stack of samples."""
    samples = ArraySamples.from_stack(vectors, axial=False)
    region = REGIONS[kind](Analysis(samples, scatter="robust"))
    radii = samples.map(
        transform.radii, region.center, region.metric, missing=np.nan, unlabelled=np.nan
    )
    radii = radii.reshape(vectors.shape[:2])
    # A sample with no robust shape gets no flag.
    return np.nan_to_num(radii.max(axis=1) / np.median(radii, axis=1))


def multiple(freedom, size, n_axes):
    """Return the rule's multiple of the median radius, for these degrees of freedom per axis."""
    limit = n_axes * f.ppf(LEVEL ** (1 / size), n_axes, n_axes * freedom)
    return np.sqrt(limit / chi2.median(n_axes))


def freedom_for(needed, size, n_axes):
    """Return the degrees of freedom per axis at which the rule gives the `needed` multiple."""
    return brentq(lambda freedom: multiple(freedom, size, n_axes) - needed, 0.5, 1e6)


def fit_constants(needed, n_axes, *, has_offset):
    """Return the (a, b) whose multiples are nearest to those `needed` at SIZES, on a log scale.

    Unless `has_offset`, b is 0.
    """

    def residuals(constants):
        slope, offset = constants
        freedom = slope * (SIZES - offset * has_offset)
        return np.log(multiple(freedom, SIZES, n_axes) / needed)

    slope, offset = least_squares(residuals, [0.4, 0.0]).x
    return slope, offset * has_offset


def check_kind(rng, kind, n_samples):
    """Print one kind's table and fitted constants, and return its rate of false alarms by size."""
    slope, offset = OUTLIER_FREEDOM[kind]
    n_axes = 1 if kind == "girdle" else 2
    needed_multiples = []
    rates = []
    print(f"\n| {kind}, n | Multiple needed | Its freedom / n | Multiple used | Flagged, % |")
    print("|---|---|---|---|---|")
    for size in SIZES:
        ratios = largest_over_median(simulate(rng, kind, n_samples, size), kind)
        needed = np.quantile(ratios, LEVEL)
        relative_freedom = freedom_for(needed, size, n_axes) / size
        used = multiple(slope * (size - offset), size, n_axes)
        rate = np.mean(ratios > used)
        row = f"{size} | {needed:.2f} | {relative_freedom:.2f} | {used:.2f} | {100 * rate:.1f}"
        print(f"| {row} |", flush=True)
        needed_multiples.append(needed)
        rates.append(rate)
    a, b = fit_constants(needed_multiples, n_axes, has_offset=offset > 0)
    print(f"\nFitted (a, b) = ({a:.2f}, {b:.1f}); the table has ({slope}, {offset}).")
    return rates


def main():
    """Check every kind, and return whether any rate of false alarms is too far from its aim."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4000)
    n_samples = parser.parse_args().samples
    rng = np.random.default_rng(0)
    rates = np.array([check_kind(rng, kind, n_samples) for kind in OUTLIER_FREEDOM])
    standard_error = np.sqrt(LEVEL * (1 - LEVEL) / n_samples)
    return (np.abs(rates - (1 - LEVEL)) > MAX_RATE_ERROR + 3 * standard_error).any()


if __name__ == "__main__":
    sys.exit(int(main()))
