"""Time and memory, as ratios to a peer measured in the same run on the same simulated data.

Run `make bench`. It prints the table of docs/speed.md. Each row first checks that the answers
agree where they should.
"""

import argparse
import io
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

import dirstat

MILLION = 10**6
QUARTILES = [0.25, 0.5, 0.75]


@cache
def kent(size):
    return dirstat.Kent([1, 2, 6], 12, 5).sample(size, rng=0)


def seconds(call, repeats=5):
    best = np.inf
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        best = min(best, time.perf_counter() - start)
    return best


def timed(work, ours, against, theirs, target):
    """Return a row. The two are timed in turn, so that a busy moment hits both."""
    rounds = []
    while len(rounds) < 5 or np.sum(rounds) < 5:
        rounds.append((seconds(ours, 1), seconds(theirs, 1)))
    mine, peer = np.min(rounds, axis=0)
    return work, f"{1e3 * mine:.0f} ms", f"{against}, {1e3 * peer:.0f} ms", mine / peer, target


def angles(points, center):
    return np.arctan2(np.linalg.norm(np.cross(points, center), axis=-1), points @ center)


def check_median(points, center, weights=1.0, axial=False):
    """At a minimum the unit tangents cancel."""
    points = points * np.sign(points @ center)[:, None] if axial else points
    tangents = points - np.outer(points @ center, center)
    pull = (tangents.T * (weights / np.linalg.norm(tangents, axis=1))).mean(axis=1)
    assert np.linalg.norm(pull) < 1e-8 + axial * 2 / len(points), pull


def geomstats_median():
    # geomstats 2.8 imports a name that NumPy 2.4 has removed.
    np.__dict__.setdefault("trapz", np.trapezoid)
    from geomstats.geometry.hypersphere import Hypersphere
    from geomstats.learning.geometric_median import GeometricMedian

    data, peer = kent(MILLION), GeometricMedian(Hypersphere(2))
    theirs, ours = seconds(lambda: peer.fit(data.values), 1), seconds(data.sph.median)
    assert angles(peer.estimate_, data.sph.median().values) < 1e-3
    against = f"geomstats `GeometricMedian`, {1e3 * theirs:.0f} ms"
    yield "Median, 10⁶", f"{1e3 * ours:.0f} ms", against, ours / theirs, 0.01


def one_sample():
    data = kent(10 * MILLION)
    points, center = data.values, data.sph.median().values
    check_median(points, center)
    assert np.allclose(data.sph.mean(), stats.directional_stats(points).mean_direction)
    expected = np.quantile(points @ center, QUARTILES, method="inverted_cdf")
    assert np.allclose(data.sph.quantile(QUARTILES).circular, expected, rtol=0, atol=1e-12)
    mean = "SciPy `directional_stats`", lambda: stats.directional_stats(points)
    yield timed("Median, 10⁷", data.sph.median, *mean, 1.0)
    yield timed("Elliptical quartiles, 10⁷", lambda: data.sph.quantile(QUARTILES), *mean, 2.0)
    floats = np.random.default_rng(0).random(len(data))
    assert (data.sph.depth() >= 1 / 3).sum() == len(data) // 2 + 1
    yield timed("Depth, 10⁷", data.sph.depth, "`numpy.argsort`", floats.argsort, 1.6)

    directed = "our directed median", data.sph.median
    axes = data.copy(data=points * np.sign(floats - 0.5)[:, None]).assign_coords(axial=True)
    check_median(points, axes.sph.median().values, axial=True)
    yield timed("Axial median, 10⁷", axes.sph.median, *directed, 2.0)
    weights = xr.DataArray(floats, dims="sample")
    check_median(points, data.sph.weighted(weights).median().values, floats)
    yield timed("Weighted median, 10⁷", lambda: data.sph.weighted(weights).median(), *directed, 2.0)
    small = kent(MILLION)
    yield timed("Median, 10⁷", data.sph.median, "the same on 10⁶", small.sph.median, 13)
    quartiles = [lambda each=each: each.sph.quantile(QUARTILES) for each in (data, small)]
    yield timed("Quartiles, 10⁷", quartiles[0], "the same on 10⁶", quartiles[1], 13)


def groups():
    labels = np.random.default_rng(0).integers(10_000, size=MILLION)
    data = kent(MILLION).assign_coords(group=("sample", labels))
    table = pd.DataFrame(data.values).assign(group=labels)
    medians = data.sph.groupby("group").median()
    for group in range(0, 10_000, 500):
        assert np.allclose(medians[group], data[labels == group].sph.median(), rtol=0, atol=1e-8)
    yield timed(
        "Medians of 10⁴ shuffled groups, 10⁶ in all",
        lambda: data.sph.groupby("group").median(),
        "pandas `groupby().median()`",
        lambda: table.groupby("group").median(),
        5,
    )


def diffuse():
    rng = np.random.default_rng(0)
    noise, easy = rng.normal(size=(MILLION, 3)), kent(MILLION)
    shapes = {"Diffuse": noise + np.array([0, 0, 0.3]), "Girdle": noise * [1, 1, 0.15]}
    for name, vectors in shapes.items():
        for axial in (False, True):
            data = dirstat.from_vectors(vectors, axial=axial)
            check_median(data.values, data.sph.median().values, axial=axial)
            work = f"{name} median, {'axial' if axial else 'directed'}, 10⁶"
            yield timed(work, data.sph.median, "a concentrated sample", easy.sph.median, 10)


def memory():
    def row(work, call, data, target):
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        against = f"the input, {data.nbytes / 1e6:.0f} MB"
        return f"Extra memory: {work}", f"{peak / 1e6:.0f} MB", against, peak / data.nbytes, target

    for dtype in ("float64", "float32"):
        data = kent(10 * MILLION).astype(dtype)
        yield row(f"median, 10⁷ {dtype}", data.sph.median, data, 0.5)
        yield row(f"quartiles, 10⁷ {dtype}", lambda d=data: d.sph.quantile(QUARTILES), data, 1.5)
    labels = np.maximum(np.arange(MILLION) - (MILLION - 50_000), -10) // 10
    data = kent(MILLION).assign_coords(
        group=("sample", np.random.default_rng(0).permutation(labels))
    )
    work = "quartiles of one huge group and 5,000 of ten"
    yield row(work, lambda: data.sph.groupby("group").quantile(QUARTILES), data, None)


def importing():
    def load(name):
        return lambda: subprocess.run([sys.executable, "-c", f"import {name}"], check=True)

    yield timed("`import dirstat`", load("dirstat"), "`import xarray`", load("xarray"), 1.2)


def reading():
    data = kent(MILLION)
    angles = data.assign_coords(frame="ned").sph.to_angles()
    sites = np.char.add("S", (np.arange(MILLION) // 1000).astype(str))
    vectors = pd.DataFrame(data.values, columns=list("xyz")).round(6)
    labelled = pd.DataFrame({"site": sites, "dec": angles.dec, "inc": angles.inc}).round(2)
    from_excel = {"lineterminator": "\r\n", "encoding": "utf-8-sig"}
    tables = {
        "x, y, z": (vectors, {}),
        "site, dec, inc": (labelled, {}),
        "x, y, z, as Excel saves them": (vectors, from_excel),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, (table, style) in tables.items():
            table.to_csv(path, index=False, **style)
            assert np.allclose(dirstat.read(path), data, atol=2e-4)
            pair = lambda: dirstat.read(path), "`pandas.read_csv`", lambda: pd.read_csv(path)
            yield timed(f"Reading 10⁶ rows of {name}", *pair, 1.5)


def pictures():
    def row(work, spent, limit):
        return work, f"{1e3 * spent:.0f} ms", f"a budget of {1e3 * limit:.0f} ms", spent / limit, 1

    plt.switch_backend("agg")
    data = kent(MILLION)
    for name, draw in (("plot", data.sph.plot), ("plot.depth", data.sph.plot.depth)):
        spent = seconds(lambda draw=draw: draw().figure.savefig(io.BytesIO()), 2)
        yield row(f"`{name}` of 10⁶ points, saved as PNG", spent, 3)
    for size, words, limit in ((600, "600", 0.05), (MILLION, "10⁶", 0.15)):
        slider = kent(size).sph.explore().tau
        moves = [seconds(lambda t=t, s=slider: setattr(s, "value", t / 50), 1) for t in range(50)]
        yield row(f"A move of the slider, {words} points", np.median(moves), limit)
    test = kent(600).sph.symmetry_test
    yield row(
        "Elliptical symmetry test, 600, 999 draws", seconds(lambda: test(null="elliptical")), 1
    )
    spent = seconds(lambda: data.sph.symmetry_test(null="elliptical"), 1)
    yield row("Elliptical symmetry test, 10⁶, 999 draws", spent, 10)


PARTS = (geomstats_median, one_sample, groups, diffuse, memory, importing, reading, pictures)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help=", ".join(part.__name__ for part in PARTS))
    only = parser.parse_args().only
    warnings.simplefilter("ignore", dirstat.DirstatWarning)
    print(f"{platform.machine()}, Python {platform.python_version()}, NumPy {np.__version__}\n")
    print("| Work | Ours | Against | Ratio | Target |\n|---|---|---|---|---|")
    for part in PARTS:
        for *words, ratio, target in part() if part.__name__ in only or not only else ():
            verdict = (
                "none" if target is None else f"≤ {target:g}" + ", **missed**" * int(ratio > target)
            )
            print("|", " | ".join([*words, f"{ratio:.2g}", verdict]), "|", flush=True)


if __name__ == "__main__":
    main()
