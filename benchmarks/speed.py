"""Time and memory, as ratios to a peer measured in the same process on the same data.

`make bench` prints the table of benchmarks/README.md. Each row runs in a new process, as a
user's script does, and starts from what a public call returns. Our time is that of the first call,
and the peer's is the best of several. A row runs up to three times, and the middle ratio counts.
Rows on real scans need DIRSTAT_REFERENCE_DATA.
"""

import argparse
import io
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
import xarray as xr
from scipy import stats

import dirstat

MILLION = 10**6
QUARTILES = [0.25, 0.5, 0.75]
MEAN = "SciPy `directional_stats`"
PANDAS = "pandas `groupby().median()`"
SPACE = ("z", "y", "x")
# A row is not started again after so many seconds, which keeps the table under ten minutes.
RUNS, PATIENCE = 3, 4
# Linear growth, with a quarter more for caches and for sorting.
GROWTH = 1.25
WARM_UP = "import dirstat.plot.methods, dirstat.widgets.explorer, matplotlib.pyplot, scipy.stats"


def stored(name, make):
    """Return a file of data that another process has made, so that this one's memory is cold."""
    path = Path(os.environ["DIRSTAT_BENCHMARK_DATA"], f"{name}.npy")
    if not path.exists():
        np.save(path, make())
        os.execv(sys.executable, [sys.executable, *sys.argv])
    return path


def kent(size):
    path = stored(size, lambda: dirstat.Kent([1, 2, 6], 12, 5).sample(size, rng=0))
    return dirstat.from_vectors(np.load(path))


def grouped(size):
    labels = np.random.default_rng(0).integers(size // 100, size=size)
    return kent(size).assign_coords(group=("sample", labels))


def polymer():
    path = Path(os.environ["DIRSTAT_REFERENCE_DATA"], "polymer_scan.raw")
    return np.fromfile(path, np.uint8).reshape(128, 128, 128)


def scan(name):
    if name == "laminate":
        path = Path(os.environ["DIRSTAT_REFERENCE_DATA"], "laminate_scan.tif")
        return dirstat.from_volume(path, 1.5, 5)
    return dirstat.from_volume(polymer(), 1, 2.5)


def clock():
    if os.environ["DIRSTAT_BENCHMARK_CLOCK"] == "wall":
        return time.perf_counter()
    return time.process_time() + os.times().children_user + os.times().children_system


def seconds(call, repeats=1):
    times = []
    for _ in range(repeats):
        start = clock()
        call()
        times.append(clock() - start)
    return min(times)


def timed(ours, against, theirs, repeats=3):
    mine, peer = seconds(ours), seconds(theirs, repeats)
    return f"{1e3 * mine:,.0f} ms", f"{against}, {1e3 * peer:,.0f} ms", mine / peer


def budgeted(spent, limit):
    return f"{1e3 * spent:,.0f} ms", f"a budget of {1e3 * limit:,.0f} ms", spent / limit


def check_median(view, points, weights=1.0, axial=False):
    """At a minimum the unit tangents cancel."""
    center, points = view.median().values, points / np.linalg.norm(points, axis=1, keepdims=True)
    points = points * np.sign(points @ center)[:, None] if axial else points
    tangents = points - np.outer(points @ center, center)
    slope = (tangents.T * (weights / np.linalg.norm(tangents, axis=1))).mean(axis=1)
    assert np.linalg.norm(slope) < 1e-8 + (2 if axial else 0) / len(points), slope


def geomstats_median():
    data = kent(MILLION)
    ours = seconds(data.sph.median)
    # geomstats 2.8 imports a name that NumPy 2.4 has removed.
    np.__dict__.setdefault("trapz", np.trapezoid)
    from geomstats.geometry.hypersphere import Hypersphere
    from geomstats.learning.geometric_median import GeometricMedian

    peer = GeometricMedian(Hypersphere(2))
    theirs = seconds(lambda: peer.fit(data.values))
    assert np.linalg.norm(peer.estimate_ - data.sph.median().values) < 1e-3
    return (
        f"{1e3 * ours:.0f} ms",
        f"geomstats `GeometricMedian`, {1e3 * theirs:,.0f} ms",
        ours / theirs,
    )


def median():
    data = kent(10 * MILLION)
    row = timed(data.sph.median, MEAN, lambda: stats.directional_stats(data.values))
    check_median(data.sph, data.values)
    return row


def quartiles():
    data = kent(10 * MILLION)
    row = timed(
        lambda: data.sph.quantile(QUARTILES), MEAN, lambda: stats.directional_stats(data.values)
    )
    expected = np.quantile(data.values @ data.sph.median().values, QUARTILES, method="inverted_cdf")
    assert np.allclose(data.sph.quantile(QUARTILES).circular, expected, rtol=0, atol=1e-12)
    return row


def against_median(call):
    view = kent(10 * MILLION).sph
    return timed(lambda: call(view), "our median", view.median, 2)


def many_specimens(call):
    vectors = kent(60_000).values
    data = dirstat.from_vectors(vectors, axial=True)
    view = data.assign_coords(specimen=("sample", np.arange(60_000) // 600)).sph.groupby("specimen")
    view.summary()
    if call is None:
        import matplotlib

        matplotlib.use("agg")
        plot = view.plot
        return budgeted(seconds(lambda: plot.compare().figure.savefig(io.BytesIO())), 5)
    return timed(lambda: call(view), "our `summary`", view.summary)


def concrete():
    """Return 24 simulated prisms of 4,500 fibres, whose axes reach the rim of the hemisphere."""
    rng = np.random.default_rng(0)
    widths = np.linspace(0.42, 0.7, 24).repeat(4500)[:, None]
    axes = rng.normal(size=(len(widths), 3)) * np.hstack([widths**0, widths, 0.65 * widths])
    rows = np.arange(len(axes))
    labels = {"specimen": ("sample", rows // 4500), "site": ("sample", rows // 30)}
    return dirstat.from_vectors(axes, axial=True).assign_coords(labels)


def save(plot):
    plot.figure.savefig(io.BytesIO())


def prisms_in_notebook():
    prisms = concrete().sph.groupby("specimen")
    # A user's notebook has loaded these libraries already.
    prisms.summary()
    save(concrete()[:100].sph.plot())
    return prisms


def study(call):
    prisms = prisms_in_notebook()
    return timed(lambda: call(prisms), "our `summary`", prisms.summary)


def slow_call(call):
    prisms = prisms_in_notebook()
    return budgeted(seconds(lambda: call(prisms)), 5)


def fit_test(view, model):
    return view.goodness_of_fit(model=model, rng=0)


def study_of_small_samples():
    sites = concrete()[:30_000].sph.groupby("site")
    return study(lambda _: sites.fit_kent())


# Each call on that study, with the most that it should take as a multiple of `summary`.
STUDY = {
    "`compare`": (lambda view: view.compare(), 5),
    "`compare` of distributions": (lambda view: view.compare(of="distribution", rng=0), 40),
    "`confidence_region`": (lambda view: view.confidence_region(), 10),
    "`plot.compare`, saved": (lambda view: save(view.plot.compare()), 20),
    "elliptical symmetry": (lambda view: view.symmetry_test(null="elliptical", rng=0), 40),
    "fit of the model acg": (lambda view: view.goodness_of_fit(model="acg", rng=0), 40),
    "depth by density": (lambda view: view.depth(kind="density"), 10),
    "`plot.density`, saved": (lambda view: save(view.plot.density()), 20),
}
# The other calls that take about five seconds or more on it.
SLOW_CALLS = {
    "rotational symmetry": lambda view: view.symmetry_test(rng=0),
    **{
        f"fit of the model {model}": partial(fit_test, model=model)
        for model in ("vmf", "kent", "watson", "bingham", "schladitz")
    },
    "region of the mean": lambda view: view.confidence_region(of="mean", rng=0),
    "contours by density, saved": lambda view: save(view.plot(kind="density")),
    "`plot.transform`, saved": lambda view: save(view.plot.transform()),
}


def robust_fit():
    view = kent(10 * MILLION).sph
    return timed(lambda: view.fit(scatter="robust"), "our `fit()`", view.fit, 2)


def depth():
    data = kent(10 * MILLION)
    return timed(
        data.sph.depth, "`numpy.argsort`", np.random.default_rng(0).random(len(data)).argsort, 2
    )


def other_median(axial):
    data, floats = kent(10 * MILLION), np.random.default_rng(0).random(10 * MILLION)
    view = (
        data.assign_coords(axial=True).sph
        if axial
        else data.sph.weighted(xr.DataArray(floats, dims="sample"))
    )
    row = timed(view.median, "our directed median", data.sph.median, 2)
    check_median(view, data.values, 1.0 if axial else floats, axial)
    return row


def groups():
    data = grouped(MILLION)
    table = pd.DataFrame(data.values).assign(group=data.group.values)
    return timed(
        lambda: data.sph.groupby("group").median(), PANDAS, lambda: table.groupby("group").median()
    )


def density(size):
    view, million = kent(size).sph, kent(MILLION).sph
    return timed(view.density, "our median of 10⁶", million.median)


def density_depth():
    view = kent(MILLION).sph
    return timed(lambda: view.depth(kind="density"), "our `density`", view.density, 2)


def many_fits(name):
    specimens = dirstat.from_vectors(kent(600_000).values.reshape(1000, 600, 3), axial=True)
    return budgeted(seconds(lambda: getattr(specimens.sph, name)("sample")), 5)


def growth(call, size, make=kent):
    large, small = make(size).sph, make(size // 10).sph
    return timed(lambda: call(large), "a tenth of the size", lambda: call(small))


def scan_growth():
    small, large = (
        dirstat.from_volume(np.tile(polymer(), (tiles,) * 3), 1, 2.5, mask="auto").sph
        for tiles in (1, 2)
    )
    return timed(
        lambda: large.coarsen(z=12, y=12, x=12).median(),
        "the same at 128³",
        lambda: small.coarsen(z=12, y=12, x=12).median(),
        2,
    )


def mapped(field):
    path = Path(os.environ["DIRSTAT_BENCHMARK_DATA"], "mapped.npy")
    np.save(path, field.values)
    return field.copy(data=np.load(path, mmap_mode="r"))


LAYOUTS = {
    "A slice": lambda field: field.isel(x=slice(5, -5)),
    "A transpose": lambda field: field.transpose("component", "x", "z", "y"),
    "Fortran order": lambda field: field.copy(data=np.asfortranarray(field)),
    "float32": lambda field: field.astype(np.float32),
    "A memory map": mapped,
}
STATISTICS = {
    "`mean`": lambda view: view.mean(),
    "`median`": lambda view: view.median(),
    "`quantile`": lambda view: view.quantile(QUARTILES),
    "`depth`": lambda view: view.depth(),
    "block medians": lambda view: view.coarsen(z=10, y=10, x=10).median(),
}


def layout(arrange):
    """Return the statistic that this layout slows most. Both times are the better of two."""
    field = dirstat.from_vectors(
        xr.DataArray(kent(MILLION).values.reshape(100, 100, 100, 3), dims=(*SPACE, "component"))
    )
    odd = arrange(field)
    plain = field if odd.dtype != field.dtype else odd.transpose(..., "component")
    plain = plain.copy(data=np.array(plain, order="C"))
    rows = []
    for name, call in STATISTICS.items():
        mine, peer = (seconds(partial(call, each.sph), 2) for each in (odd, plain))
        against = f"contiguous float64, {1e3 * peer:,.0f} ms"
        rows.append((f"{name}, {1e3 * mine:,.0f} ms", against, mine / peer))
    return max(rows, key=lambda row: row[-1])


def blocks(name, side):
    field = scan(name)
    mine = seconds(lambda: field.sph.coarsen(z=side, y=side, x=side).median())
    labels = np.ravel_multi_index(np.indices(field.shape[:3]) // side, (99,) * 3)
    table = pd.DataFrame(field.values.reshape(-1, 3)).assign(block=labels.ravel())
    peer = seconds(lambda: table.groupby("block").median(), 3)
    return f"{1e3 * mine:,.0f} ms", f"{PANDAS}, {1e3 * peer:.0f} ms", mine / peer


def whole_laminate():
    field = scan("laminate")
    row = timed(
        field.sph.median, MEAN, lambda: stats.directional_stats(field.values.reshape(-1, 3))
    )
    check_median(field.sph, field.values.reshape(-1, 3).astype(float), axial=True)
    return row


def planar(method):
    noise = np.random.default_rng(0).normal(size=(3000, 3))
    mat, cluster = (
        dirstat.from_vectors(each, axial=True).sph
        for each in (noise * [1, 1, 0.15], noise * [0.3, 0.2, 0] + [0, 0, 1])
    )
    # The first call of either loads SciPy's optimisers.
    # A cluster would be spared the bootstrap, which a mat needs.
    draws = {"n_resamples": 999} if method == "confidence_region" else {}
    peer = seconds(partial(getattr(cluster, method), **draws), 3)
    mine = seconds(partial(getattr(mat, method), **draws))
    return f"{1e3 * mine:,.0f} ms", f"the same on a cluster, {1e3 * peer:,.0f} ms", mine / peer


def diffuse(scale, shift):
    path = stored(
        f"diffuse{shift}",
        lambda: np.random.default_rng(0).normal(size=(MILLION, 3)) * [1, 1, scale] + [0, 0, shift],
    )
    data = dirstat.from_vectors(np.load(path), axial=True)
    row = timed(data.sph.median, "a concentrated sample", kent(MILLION).sph.median)
    check_median(data.sph, data.values, axial=True)
    return row


def memory(call):
    data = kent(10 * MILLION)
    tracemalloc.start()
    call(data.sph)
    peak = tracemalloc.get_traced_memory()[1]
    return f"{peak / 1e6:.0f} MB", f"the input, {data.nbytes / 1e6:.0f} MB", peak / data.nbytes


def scattered(size):
    """Axes at random places of a square, across which they turn by 120°."""
    rng = np.random.default_rng(0)
    x, y = rng.random((2, size))
    azimuth, elevation = rng.normal(size=(2, size)) * [[16], [8]]
    axes = dirstat.from_angles(azimuth=azimuth + 60 * (x + y**2), elevation=elevation, axial=True)
    return axes.assign_coords(x=("sample", x), y=("sample", y))


def trim_locally(view):
    return view.robust().local(["x", "y"]).trim(0.1)


def local_trimming():
    view = scattered(10**4).sph
    spent = seconds(lambda: trim_locally(view))
    return budgeted(spent, max(10, 50 * seconds(view.robust().summary, 3)))


def local_memory():
    peaks = []
    for size in (10**5, 10**4):
        view = scattered(size).sph
        tracemalloc.start()
        trim_locally(view)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    large, small = peaks
    return f"{large / 1e6:.0f} MB", f"a tenth of the size, {small / 1e6:.0f} MB", large / small


def local_growth():
    large, small = scattered(10**5).sph, scattered(10**4).sph
    return timed(lambda: trim_locally(large), "a tenth of the size", lambda: trim_locally(small), 1)


def importing():
    ours, theirs = (
        seconds(partial(subprocess.check_call, [sys.executable, "-c", f"import {name}"]), 5)
        for name in ("dirstat", "xarray")
    )
    return f"{1e3 * ours:.0f} ms", f"`import xarray`, {1e3 * theirs:.0f} ms", ours / theirs


def reading(labelled):
    data, path = kent(MILLION), Path(os.environ["DIRSTAT_BENCHMARK_DATA"], f"{labelled}.csv")

    def make():
        table = pd.DataFrame(data.values, columns=list("xyz")).round(6)
        if labelled:
            table = (
                dirstat.to_table(data.assign_coords(frame="ned"))
                .round(2)
                .assign(site=lambda rows: "S" + (rows.index // 1000).astype(str))
            )
        table.to_csv(path, index=False)
        return []

    stored(path.name, make)
    row = timed(lambda: dirstat.read(path), "`pandas.read_csv`", lambda: pd.read_csv(path))
    assert np.allclose(dirstat.read(path), data, atol=2e-4)
    return row


def picture(kind):
    draw = getattr(kent(MILLION).sph.plot, kind)
    return budgeted(seconds(lambda: draw().figure.savefig(io.BytesIO())), 3)


def slider(size, limit, panels=1):
    data = kent(size).assign_coords(part=("sample", np.arange(size) % panels))
    tau = data.sph.explore(**{"col": "part"} if panels > 1 else {}).tau
    return budgeted(
        np.median([seconds(partial(setattr, tau, "value", step / 50)) for step in range(50)]), limit
    )


def symmetry(size, limit):
    return budgeted(seconds(partial(kent(size).sph.symmetry_test, null="elliptical")), limit)


def vector_instructions():
    """Name the widest vector instructions that NumPy uses here."""
    found = np.show_config("dicts")["SIMD Extensions"]
    names = " ".join(found.get("baseline", []) + found.get("found", []))
    if "AVX512" in names or "X86_V4" in names:
        return "AVX-512"
    return "AVX2" if "AVX2" in names or "X86_V3" in names else names.split()[-1]


HAS_AVX512 = vector_instructions() == "AVX-512"

# Each row's work, with its measure and the most that its ratio should be.
ROWS = {
    "Median, 10⁶": (geomstats_median, 0.01),
    "Median, 10⁷": (median, 1.0 if HAS_AVX512 else 1.3),
    "Elliptical quartiles, 10⁷": (quartiles, 1.8 if HAS_AVX512 else 2.5),
    "Robust fit, 10⁷": (robust_fit, 1.5),
    "Depth, 10⁷": (depth, 1.6 if HAS_AVX512 else 1.8),
    "`find_sets`, 10⁷": (partial(against_median, lambda view: view.find_sets()), 4),
    "`compare`, 100 specimens of 600": (partial(many_specimens, lambda view: view.compare()), 20),
    "`confidence_region`, 100 specimens of 600": (
        partial(many_specimens, lambda view: view.confidence_region()),
        60,
    ),
    "`plot.compare`, 100 specimens of 600, saved": (partial(many_specimens, None), 1),
    **{
        f"24 prisms of 4,500: {name}": (partial(study, call), target)
        for name, (call, target) in STUDY.items()
    },
    **{
        f"The same prisms: {name}": (partial(slow_call, call), 1)
        for name, call in SLOW_CALLS.items()
    },
    "`fit_kent`, 1,000 samples of 30, against those prisms": (study_of_small_samples, 10),
    "Axial median, 10⁷": (partial(other_median, axial=True), 2),
    "Weighted median, 10⁷": (partial(other_median, axial=False), 2),
    "Medians of 10⁴ shuffled groups, 10⁶ in all": (groups, 5),
    "Diffuse axial median, 10⁶": (partial(diffuse, 1, 0.3), 10),
    "Axial median of a girdle, 10⁶": (partial(diffuse, 0.15, 0), 10),
    **{
        f"Medians of blocks of {side}³, {name} scan": (partial(blocks, name, side), 8)
        for name in ("laminate", "polymer")
        for side in (8, 16)
    },
    "Median of the whole laminate scan": (whole_laminate, 6),
    "`density`, 10⁶": (partial(density, MILLION), 20),
    "`density`, 10⁵": (partial(density, MILLION // 10), 5),
    "Depth by density, 10⁶": (density_depth, 2),
    **{
        f"`{name}`, 1,000 specimens of 600": (partial(many_fits, name), 1)
        for name in ("fit_bingham", "fit_acg")
    },
    **{f"{name}, 10⁶": (partial(layout, arrange), 1.5) for name, arrange in LAYOUTS.items()},
    **{
        f"Growth: {name}, 10⁷": (partial(growth, STATISTICS[name], 10 * MILLION), 10 * GROWTH)
        for name in ("`median`", "`quantile`", "`depth`")
    },
    "Growth: medians of groups of 100, 10⁶": (
        partial(growth, lambda view: view.groupby("group").median(), MILLION, grouped),
        10 * GROWTH,
    ),
    "Growth: `density`, 10⁶": (partial(growth, lambda view: view.density(), MILLION), 10 * GROWTH),
    "Growth: blocks of 12³, masked polymer scan tiled to 256³": (scan_growth, 8 * GROWTH),
    **{
        f"`{name}`, 3,000 planar fibres": (partial(planar, name), 5)
        for name in ("confidence_region", "fit_kent")
    },
    "Extra memory: median, 10⁷": (partial(memory, lambda view: view.median()), 0.5),
    "Extra memory: quartiles, 10⁷": (partial(memory, lambda view: view.quantile(QUARTILES)), 1.5),
    "`local`: trimming 10⁴ scattered axes": (local_trimming, 1),
    "`local`: growth of trimming, 10⁵": (local_growth, 10 * GROWTH),
    "`local`: growth of its extra memory, 10⁵": (local_memory, 10 * GROWTH),
    "`import dirstat`": (importing, 1.2),
    "Reading 10⁶ rows of x, y, z": (partial(reading, labelled=False), 1.5),
    "Reading 10⁶ rows of dec, inc, site": (partial(reading, labelled=True), 1.5),
    "`plot` of 10⁶ points, saved as PNG": (partial(picture, "__call__"), 1),
    "`plot.depth` of 10⁶ points, saved as PNG": (partial(picture, "depth"), 1),
    "A move of the slider, 600 points": (partial(slider, 600, 0.05), 1),
    "A move of the slider, four panels of 600": (partial(slider, 2400, 0.1, 4), 1),
    "A move of the slider, 10⁶ points": (partial(slider, MILLION, 0.15), 1),
    "Elliptical symmetry test, 600, 999 draws": (partial(symmetry, 600, 1), 1),
    "Elliptical symmetry test, 10⁶, 999 draws": (partial(symmetry, MILLION, 10), 1),
}


def measure(work, environment):
    """Return the middle run of a row; of two, the worse."""
    command, runs, spent = [sys.executable, __file__, "--row", work], [], 0
    while len(runs) < RUNS and spent < PATIENCE:
        row, duration = json.loads(subprocess.check_output(command, env=environment))
        runs, spent = [*runs, row], spent + duration
    return sorted(runs, key=lambda run: run[-1])[len(runs) // 2]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="run the rows whose name has one of these")
    parser.add_argument(
        "--clock",
        choices=["wall", "processor"],
        default="wall",
        help="on a busy machine, processor time is the steadier",
    )
    parser.add_argument("--row", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.row:
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        start = time.perf_counter()
        print(json.dumps([ROWS[options.row][0](), time.perf_counter() - start]))
        return
    instructions = vector_instructions()
    print(
        f"These are {options.clock} times on {os.cpu_count()} {platform.machine()} cores with "
        f"{instructions}, under Python {platform.python_version()}, NumPy {np.__version__}, "
        f"SciPy {scipy.__version__} and pandas {pd.__version__}.\n"
    )
    print(f"| Work | Ours, with {instructions} | Against | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {
            "DIRSTAT_BENCHMARK_DATA": folder,
            "DIRSTAT_BENCHMARK_CLOCK": options.clock,
            "MPLBACKEND": "agg",
            # An installed package has its bytecode, so no row should pay for compiling.
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": folder,
        }
        subprocess.check_call([sys.executable, "-c", WARM_UP], env=environment)
        for work, (_, target) in ROWS.items():
            is_asked = any(word in work for word in options.only or [""])
            if is_asked and ("scan" not in work or "DIRSTAT_REFERENCE_DATA" in os.environ):
                *words, ratio = measure(work, environment)
                verdict = f"≤ {target:g}" + (", missed" if ratio > target else "")
                print("|", " | ".join([work, *words, f"{ratio:.3g}", verdict]), "|", flush=True)


if __name__ == "__main__":
    main()
