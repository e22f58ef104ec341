"""Measure the coverage of the axial alpha95 for several rates of its correction for chance.

Run `python -m benchmarks.axial_cone`. The rate is `_CORRECTION_RATE` in
core/distributions/fisher.py, and 0 leaves the correction out. Each row has the same simulated
samples in every column, and counts those that get a cone.
"""

import argparse
import warnings
from unittest.mock import patch

import numpy as np
from scipy.stats import vonmises_fisher

import dirstat
from dirstat.core.distributions import fisher

TRUE_AXIS = [0, 0, 1]
# The rate in use, between chosen lower and higher ones.
RATES = (0, 1, 3, fisher._CORRECTION_RATE, 100)
# Pairs of κ and n.
ROWS = ((2, 100), (2, 300), (3, 50), (5, 15), (5, 30), (20, 10))


def coverage(axes, rate):
    """Return the percentage of the cones that contain the true axis, at one rate."""
    with patch.object(fisher, "_CORRECTION_RATE", rate):
        fit = axes.sph.fit_vmf("sample")
    has_cone = fit.alpha95.notnull()
    is_covered = fit.center.sph.angle_to(TRUE_AXIS) <= fit.alpha95
    return 100 * float(is_covered[has_cone].mean())


def main():
    """Print the coverages as a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=2000)
    n_samples = parser.parse_args().samples
    rng = np.random.default_rng(0)
    warnings.simplefilter("ignore", dirstat.DirstatWarning)
    print("| κ | n | " + " | ".join(f"Rate {rate}" for rate in RATES) + " |")
    print("|---" * (2 + len(RATES)) + "|")
    for kappa, size in ROWS:
        vectors = vonmises_fisher(TRUE_AXIS, kappa).rvs((n_samples, size), random_state=rng)
        axes = dirstat.from_vectors(vectors, axial=True)
        cells = " | ".join(f"{coverage(axes, rate):.1f}" for rate in RATES)
        print(f"| {kappa} | {size} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
