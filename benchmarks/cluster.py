"""One simulated sample in Zarr, analysed by two workers that cannot hold it.

Run `python benchmarks/cluster.py`. It needs 2.4 GB of disk, and 5 GB of memory for the check.
"""

import argparse
import logging
import os
import signal
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import dask
import dask.array as da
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10**8)
    with tempfile.TemporaryDirectory() as folder:
        path = write(folder, parser.parse_args().size)
        expected = analyse(xr.load_dataarray(path, engine="zarr", consolidated=False))
        print("| Run | Workers that survived | Seconds | Largest difference from memory |")
        print("|---|---|---|---|")
        for name, stop in (("Undisturbed", False), ("One worker killed midway", True)):
            start = time.perf_counter()
            found, left = run(path, stop)
            seconds = time.perf_counter() - start
            difference = max(float(abs(each).max()) for each in (found - expected).values())
            print(f"| {name} | {left} | {seconds:.0f} | {difference:.0e} |", flush=True)
            xr.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


if __name__ == "__main__":
    main()
