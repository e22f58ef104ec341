"""Level, power and coverage of every test, interval and warning, on simulated samples.

Run `python -m benchmarks.calibration`. It fails if a row misses its target. A row is a name, a
simulation, n, and the target in per cent.
"""

import warnings
import zlib

import numpy as np

import dirstat

from . import collected, independent, shapes

TABLES = independent.TABLES | collected.TABLES | shapes.TABLES


def measure(row, count):
    name, run, size, _ = row
    rng = np.random.default_rng(zlib.crc32(f"{name} {size}".encode()))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        return {part: 100 * float(hits.mean()) for part, hits in run(rng, count, size).items()}
