"""Level, power and coverage of every test, interval and warning, on simulated samples.

Run `python -m benchmarks.calibration`. It fails if a row misses its target. A row is a name, a
simulation, n, and the target in per cent. Each file here lists its rows by title in `TABLES`, and
a file whose rows are slow gives them fewer samples in `SAMPLES`.
A row that is known to miss the usual target is printed as a known miss. Its `KnownMiss` range
brackets the figure that the README here gives, so that a change in that figure is still noticed.
"""

import importlib
import pkgutil
import warnings
import zlib

import numpy as np

import dirstat

# With this many samples, a rate near 5% or 95% has a standard error of 0.5.
SAMPLES = 2000


def _all_tables():
    """Return the rows of each title, and the number of samples that they have."""
    tables = {}
    counts = {}
    for file in pkgutil.iter_modules(__path__):
        if not file.name.startswith("_"):
            module = importlib.import_module(f".{file.name}", __name__)
            for title, rows in getattr(module, "TABLES", {}).items():
                tables.setdefault(title, []).extend(rows)
                counts[title] = getattr(module, "SAMPLES", SAMPLES)
    return tables, counts


TABLES, SAMPLES_OF_TABLE = _all_tables()


def measure(row, count):
    """Return a row's rates in per cent, by the name of each part, from `count` samples."""
    name, run, size, _ = row
    rng = np.random.default_rng(zlib.crc32(f"{name} {size}".encode()))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        return {part: 100 * float(hits.mean()) for part, hits in run(rng, count, size).items()}
