"""One simulated sample in Zarr, analysed by two workers that cannot hold it.

Run `python -m benchmarks.cluster`. It needs 2.4 GB of disk, and 5 GB of memory for the check.
"""

import argparse
import logging
import os
import platform
import signal
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import dask
import dask.array as da
import numpy as np
import xarray as xr
from distributed import Client, LocalCluster

import dirstat

# By default a worker hands every freed block back to the system, which is slow.
KEEP_FREED_MEMORY = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**27,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
}


def write(folder, size, chunk=1_000_000):
    noise = da.random.default_rng(0).normal(size=(size, 3), chunks=(chunk, 3))
    vectors = noise * da.asarray([0.45, 0.2, 0.0]) + da.asarray([0.0, 0.0, 1.0])
    path = Path(folder, "directions.zarr")
    dirstat.from_vectors(vectors).to_zarr(path, consolidated=False)
    return path


def analyse(data):
    fit = data.sph.fit()
    return xr.merge(
        [
            fit,
            data.sph.quantile([0.25, 0.5, 0.75]),
            data.sph.transform(fit=fit).mean("sample").rename("mean_transformed"),
            data.sph.trim(0.15, center=fit.center).count("sample").rename("kept"),
        ],
        compat="equals",
    ).compute()


@contextmanager
def small_cluster():
    """Start two workers of 800 MB each."""
    workers = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "800MB"}
    quiet = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with (
        dask.config.set({"scheduler": "distributed"} | KEEP_FREED_MEMORY),
        LocalCluster(**workers, **quiet) as cluster,
        Client(cluster) as client,
    ):
        yield cluster, client


def run(path, stop_a_worker):
    """Return the results, and how many of the first two workers lived to the end."""
    with small_cluster() as (cluster, client):
        data = xr.open_dataarray(path, engine="zarr", chunks={}, consolidated=False)
        finished, first_workers = threading.Event(), set(client.nthreads())

        def stop_midway():
            """Kill a worker, with no hand-over, in the third pass or so. Its nanny replaces it."""
            worker, enough = next(iter(cluster.workers.values())), 3 * data.data.npartitions
            while not finished.wait(0.01):
                if cluster.scheduler.n_tasks > enough and any(client.processing().values()):
                    os.kill(worker.pid, signal.SIGKILL)
                    return

        stopper = threading.Thread(target=stop_midway if stop_a_worker else None)
        stopper.start()
        try:
            return analyse(data), len(first_workers & set(client.nthreads()))
        finally:
            finished.set()
            stopper.join()


def machine():
    """Name what a time depends on, above all the vector instructions that NumPy may use."""
    sets = np.show_config(mode="dicts")["SIMD Extensions"]
    return (
        f"{platform.machine()} with {os.cpu_count()} cores and the vector instructions "
        f"{', '.join(sets['baseline'] + sets.get('found', []))}; "
        f"Python {platform.python_version()}, NumPy {np.__version__}, dask {dask.__version__}"
    )


def load():
    """Return the last minute's load average, which shows whether other work shared the cores."""
    return f"{os.getloadavg()[0]:.1f}"


def verdict(value, target):
    return f"≤ {target:g}" + (", missed" if not value <= target else "")


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*names):
    print(f"{machine()}\n")
    print_row(*names)
    print("|---" * len(names) + "|")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10**8)
    size, times = parser.parse_args().size, []
    difference = "Largest difference from memory"
    print_head("Run", "Workers that survived", "Seconds", "Load", difference, "Target")
    for count, stops in ((size // 10, [False]), (size, [False, True])):
        with tempfile.TemporaryDirectory() as folder:
            path = write(folder, count)
            expected = analyse(xr.load_dataarray(path, engine="zarr", consolidated=False))
            for stop in stops:
                start = time.perf_counter()
                found, left = run(path, stop)
                times.append(time.perf_counter() - start)
                most = max(float(abs(each).max()) for each in (found - expected).values())
                name = f"{count:,} directions" + (", one worker killed midway" if stop else "")
                print_row(
                    name, left, f"{times[-1]:.0f}", load(), f"{most:.0e}", verdict(most, 1e-8)
                )
                xr.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)
    growth = times[1] / times[0]
    print_row("Growth at ten times the size", "", f"× {growth:.1f}", "", "", verdict(growth, 12.5))


if __name__ == "__main__":
    main()
