"""The time and memory of `from_volume` and `find_fibres`, in memory and on a small cluster.

Run `python -m benchmarks.volume memory`, whose real scans need DIRSTAT_REFERENCE_DATA, or
`python -m benchmarks.volume cluster`. Each prints a table, whose rows run in new processes and time
public calls.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from importlib import import_module
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr
from distributed import progress

import dirstat

from .cluster import load, print_head, print_row, small_cluster, verdict

# The fibres lean this far from z toward x.
LEAN = 30
BLOCK = 16
# The sigma, rho and mask that a user might give for each scan.
GIVEN = {"concrete": (1, 2.5, 35000), "polymer": (1, 2.5, 140), "laminate": (1.5, 5, 140)}
# The second side gives ten times the voxels.
SIDES, TENFOLD = (160, 345), 10 ** (1 / 3)


def rods(z, y, x):
    """Grey values of a lattice of parallel rods, with noise."""
    across = x * np.cos(np.radians(LEAN)) - z * np.sin(np.radians(LEAN))
    noise = np.random.default_rng(int(z.flat[0] * 1e6 + y.flat[0] * 1e3 + x.flat[0])).normal(
        0, 8, z.shape
    )
    return (
        (128 + 40 * (np.cos(across * 0.7) + np.cos(y * 0.6)) + noise).clip(0, 255).astype(np.uint8)
    )


def concrete():
    """Return a simulated scan of steel fibres in concrete, with its truth."""
    return import_module("dirstat.datasets.phantom").simulate(10, size=128, crack=3)


def scan(name, side):
    """Return a scan, mirrored at its faces until it has this side."""
    if name == "concrete":
        grey = concrete().grey
    elif name == "polymer":
        path = Path(os.environ["DIRSTAT_REFERENCE_DATA"], "polymer_scan.raw")
        grey = np.fromfile(path, np.uint8).reshape(128, 128, 128)
    else:
        path = Path(os.environ["DIRSTAT_REFERENCE_DATA"], "laminate_scan.tif")
        grey = import_module("tifffile").imread(path)
    return np.pad(grey, (0, side - len(grey)), "symmetric")


def timed(call):
    """Return the result, and the seconds on the clock and of all cores."""
    start = np.array([time.perf_counter(), time.process_time()])
    result = call()
    return result, ([time.perf_counter(), time.process_time()] - start).tolist()


def against_peer(path, *given):
    from structure_tensor import eig_special_3d, structure_tensor_3d

    grey = np.load(path)
    settings = dict(zip(("sigma", "rho", "mask"), given, strict=False))
    field, ours = timed(lambda: dirstat.from_volume(grey, **settings))
    single, scales = grey.astype(np.float32), (field.sigma, field.rho)
    del field
    return ours, timed(lambda: eig_special_3d(structure_tensor_3d(single, *scales)))[1]


def against_own(name, path, other_name, other_path):
    calls = ((name, np.load(path)), (other_name, np.load(other_path)))
    return [timed(partial(getattr(dirstat, call), grey))[1] for call, grey in calls]


def extra_memory(path):
    """Return the megabytes beyond the input and the result, for each core."""
    grey = np.load(path)
    tracemalloc.start()
    field = dirstat.from_volume(grey)
    extra = tracemalloc.get_traced_memory()[1] - field.nbytes - field.coherence.nbytes
    return extra / 1e6 / min(os.cpu_count(), 8)


def write(folder, side, chunk):
    places = da.indices((side,) * 3, chunks=(chunk,) * 3, dtype=np.float32)
    return store(da.map_blocks(rods, *places, dtype=np.uint8), Path(folder, f"rods{side}.zarr"))


def store(volume, path):
    xr.DataArray(volume, dims=("z", "y", "x"), name="grey").to_zarr(path, consolidated=False)
    return path


def to_maps(volume):
    field = dirstat.from_volume(volume, sigma=1, rho=2)
    maps = field.sph.coarsen(z=BLOCK, y=BLOCK, x=BLOCK).summary().persist()
    progress(maps)
    return maps.compute()


def run(path, work=to_maps):
    """Return the work's result, how many of the first two workers lived to the end, and the times.

    These are the seconds on the clock and of all cores, from when the cluster has started.
    """
    with small_cluster() as (_, client):
        first_workers = set(client.nthreads())
        used = client.run(lambda: import_module("dirstat").__file__)
        assert set(used.values()) == {dirstat.__file__}
        volume = xr.open_dataarray(path, engine="zarr", chunks={}, consolidated=False)
        before = client.run(time.process_time)
        result, times = timed(lambda: work(volume))
        after = client.run(time.process_time)
        times[1] += sum(spent - before.get(worker, 0) for worker, spent in after.items())
        return result, len(first_workers & set(after)), times


def largest_error(maps):
    """Return the largest angle to the truth, in degrees, away from the volume's faces."""
    inner = maps.isel(dict.fromkeys("zyx", slice(1, -1)))
    found = dirstat.from_angles(azimuth=inner.median_azimuth, colatitude=inner.median_colatitude)
    return (
        found.sph.angle_to(dirstat.from_angles(azimuth=0, colatitude=LEAN)).max(skipna=False).item()
    )


def maps_on_cluster(path):
    maps, left, times = run(path)
    error = largest_error(maps)
    assert error < 1
    return times, left, f"medians within {error:.2f}°"


def field_on_cluster(path):
    def count(volume):
        return int(dirstat.from_volume(volume).coherence.count())

    voxels, left, times = run(path, count)
    return times, left, f"{voxels:,} voxels"


def fibres_on_cluster(path):
    fibres, left, times = run(path, dirstat.find_fibres)
    found = (fibres.values.T * fibres.length.values) @ fibres.values / fibres.length.values.sum()
    # Mirroring keeps the diagonal of the orientation tensor.
    error = np.abs(np.diag(found) - np.nanmean(concrete().truth ** 2, (0, 1, 2))).max()
    assert error < 0.03
    return times, left, f"{len(fibres):,} fibres, tensor's diagonal within {error:.3f}"


def in_new_process(measure, *arguments):
    """Return a measure's result, from a process of its own."""
    row = json.dumps([measure.__name__, *arguments], default=str)
    command = [sys.executable, "-m", "benchmarks.volume", "row", row]
    return json.loads(subprocess.check_output(command).splitlines()[-1])


def memory_table(folder, repeats):
    def saved(name, side):
        np.save(path := Path(folder, f"{name}{side}.npy"), scan(name, side))
        return path

    def compare(work, against, target, *row):
        runs = [in_new_process(*row) for _ in range(repeats)]
        ours, theirs = sorted(runs, key=lambda run: run[0][0] / run[1][0])[repeats // 2]
        ratio, of_cores = np.divide(ours, theirs)
        times = f"{ours[0]:.2f} s", f"{against}, {theirs[0]:.2f} s"
        print_row(work, *times, f"{ratio:.2f}", verdict(ratio, target), f"{of_cores:.2f}", load())

    print_head("Work", "Ours", "Against", "Ratio", "Target", "CPU ratio", "Load")
    scans = [("concrete", 256)]
    if "DIRSTAT_REFERENCE_DATA" in os.environ:
        scans += [("polymer", 256), ("polymer", 128), ("laminate", 150)]
    for name, side in scans:
        path, which, peer = saved(name, side), f"{name} {side}³", "structure-tensor"
        compare(f"`from_volume` with a mask, {which}", peer, 0.6, against_peer, path, *GIVEN[name])
        compare(f"`from_volume`, automatic, {which}", peer, 1, against_peer, path)
        # The laminate has no separate fibres.
        if name != "laminate":
            row = against_own, "find_fibres", path, "from_volume", path
            compare(f"`find_fibres`, {which}", "`from_volume`", 2, *row)
    small, large = (saved("concrete", side) for side in SIDES)
    for call in ("from_volume", "find_fibres"):
        row = against_own, call, large, call, small
        compare(f"Growth of `{call}`, concrete {SIDES[1]}³", f"{SIDES[0]}³", 12.5, *row)
    for side in (256, 512):
        extra = in_new_process(extra_memory, saved("concrete", side))
        work, ratio = f"Extra memory for each core, concrete {side}³", extra / 300
        cells = f"{extra:.0f} MB", "a budget of 300 MB", f"{ratio:.2f}", verdict(ratio, 1)
        print_row(work, *cells, "", load())


def cluster_table(folder, side):
    def row(work, measure, path, against=None, target=None):
        (seconds, of_cores), left, check = in_new_process(measure, path)
        cells = ["", ""]
        if against:
            ratio = seconds / against[1]
            cells = [f"{ratio:.2f} of {against[0]}", verdict(ratio, target)]
        print_row(work, f"{seconds:.0f}", *cells, f"{of_cores:.0f}", left, check, load())
        return seconds

    print_head(
        "Work", "Seconds", "Ratio", "Target", "CPU seconds", "Workers left", "Result", "Load"
    )
    ours = row(f"Maps of {side}³", maps_on_cluster, write(folder, side, chunk=64))
    less = round(side / TENFOLD)
    growth = ours / row(f"Maps of {less}³", maps_on_cluster, write(folder, less, chunk=64))
    print_row(
        "Growth at ten times the voxels", "", f"{growth:.1f}", verdict(growth, 12.5), *[""] * 4
    )
    path = store(da.from_array(scan("concrete", side), 64), Path(folder, "concrete.zarr"))
    field = row(f"`from_volume`, concrete {side}³", field_on_cluster, path)
    row(f"`find_fibres`, concrete {side}³", fibres_on_cluster, path, ("`from_volume`", field), 2)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    tables = parser.add_subparsers(dest="table", required=True)
    tables.add_parser("memory").add_argument("--repeats", type=int, default=3)
    cluster = tables.add_parser("cluster")
    cluster.add_argument("--side", type=int, default=512)
    tables.add_parser("row").add_argument("call")
    asked = parser.parse_args()
    if asked.table == "row":
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        # Imports are not timed, as the peer's are not.
        for module in ("ndimage", "spatial", "sparse.csgraph"):
            import_module(f"scipy.{module}")
        name, *arguments = json.loads(asked.call)
        print(f"\n{json.dumps(globals()[name](*arguments))}")
        return
    with tempfile.TemporaryDirectory() as folder:
        if asked.table == "memory":
            memory_table(folder, asked.repeats)
        else:
            cluster_table(folder, asked.side)


if __name__ == "__main__":
    main()
