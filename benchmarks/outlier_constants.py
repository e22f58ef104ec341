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

SIZES = np.array([10, 15, 20, 30, 50, 100])
LEVEL, SPREAD = 0.95, 0.05


def largest_over_median(rng, kind, count, size):
    """Return each simulated sample's largest robust radius, over its median one."""
    across, along = SPREAD * rng.normal(size=(2, count, size))
    if kind == "girdle":
        turn = rng.uniform(0, 2 * np.pi, (count, size))
        vectors = np.stack([np.cos(turn), np.sin(turn), across], axis=-1)
    else:
        vectors = np.stack([across, along, np.ones_like(along)], axis=-1)
    samples = ArraySamples.from_stack(vectors, axial=False)
    region = REGIONS[kind](Analysis(samples, None, "robust"))
    metric = (region.center, region.metric)
    radii = samples.map(transform.radii, *metric, missing=np.nan, unlabelled=np.nan)
    radii = radii.reshape(count, size)
    # A sample with no robust shape gets no flag.
    return np.nan_to_num(radii.max(axis=1) / np.median(radii, axis=1))


def multiple(freedom, size, n_axes):
    """Return the rule's multiple of the median radius, for these degrees of freedom an axis."""
    limit = n_axes * f.ppf(LEVEL ** (1 / size), n_axes, n_axes * freedom)
    return np.sqrt(limit / chi2.median(n_axes))


def freedom_for(needed, size, n_axes):
    return brentq(lambda freedom: multiple(freedom, size, n_axes) - needed, 0.5, 1e6)


def fit_table(needed, n_axes, has_offset):
    """Return the (a, b) whose multiples are nearest to those needed, on a log scale."""

    def misfit(pair):
        return np.log(
            multiple(pair[0] * (SIZES - (pair[1] if has_offset else 0)), SIZES, n_axes) / needed
        )

    return least_squares(misfit, [0.4, 0.0]).x * [1, has_offset]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4000)
    count, rng, missed = parser.parse_args().samples, np.random.default_rng(0), False
    allowed = 0.025 + 3 * np.sqrt(LEVEL * (1 - LEVEL) / count)
    for kind, (slope, offset) in OUTLIER_FREEDOM.items():
        n_axes, needed = 1 if kind == "girdle" else 2, []
        print(f"\n| {kind}, n | Multiple needed | Its freedom / n | Multiple used | Flagged, % |")
        print("|---|---|---|---|---|")
        for size in SIZES:
            ratios = largest_over_median(rng, kind, count, size)
            needed.append(np.quantile(ratios, LEVEL))
            used = multiple(slope * (size - offset), size, n_axes)
            share, rate = freedom_for(needed[-1], size, n_axes) / size, np.mean(ratios > used)
            missed |= abs(rate - (1 - LEVEL)) > allowed
            row = f"{size} | {needed[-1]:.2f} | {share:.2f} | {used:.2f} | {100 * rate:.1f}"
            print(f"| {row} |", flush=True)
        a, b = fit_table(needed, n_axes, offset > 0)
        print(f"\nFitted (a, b) = ({a:.2f}, {b:.1f}); the table has ({slope}, {offset}).")
    return missed


if __name__ == "__main__":
    sys.exit(int(main()))
