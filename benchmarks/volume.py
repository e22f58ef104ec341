"""A simulated CT volume in Zarr, turned into maps by two workers that cannot hold it.

Run `python -m benchmarks.volume`. It fails unless each block's median is the simulated one.
"""

import argparse
import tempfile
import time
from pathlib import Path

import dask.array as da
import numpy as np
import xarray as xr
from distributed import progress

import dirstat

from .cluster import small_cluster

# The fibres lean this far from z toward x.
LEAN = 30
BLOCK = 16


def rods(z, y, x):
    """Grey values of a lattice of parallel rods, with noise."""
    across = x * np.cos(np.radians(LEAN)) - z * np.sin(np.radians(LEAN))
    noise = np.random.default_rng(int(z.flat[0] * 1e6 + y.flat[0] * 1e3 + x.flat[0])).normal(
        0, 8, z.shape
    )
    return (
        (128 + 40 * (np.cos(across * 0.7) + np.cos(y * 0.6)) + noise).clip(0, 255).astype(np.uint8)
    )


def write(folder, side, chunk):
    places = da.indices((side,) * 3, chunks=(chunk,) * 3, dtype=np.float32)
    volume = da.map_blocks(rods, *places, dtype=np.uint8)
    path = Path(folder, "volume.zarr")
    xr.DataArray(volume, dims=("z", "y", "x"), name="grey").to_zarr(path, consolidated=False)
    return path


def run(path):
    """Return the maps, and how many of the first two workers lived to the end."""
    with small_cluster() as (_, client):
        first_workers = set(client.nthreads())
        volume = xr.open_dataarray(path, engine="zarr", chunks={}, consolidated=False)
        field = dirstat.from_volume(volume, sigma=1, rho=2)
        maps = field.sph.coarsen(z=BLOCK, y=BLOCK, x=BLOCK).summary().persist()
        progress(maps)
        return maps.compute(), len(first_workers & set(client.nthreads()))


def largest_error(maps):
    """Return the largest angle to the truth, in degrees, away from the volume's faces."""
    inner = maps.isel(dict.fromkeys("zyx", slice(1, -1)))
    found = dirstat.from_angles(azimuth=inner.median_azimuth, colatitude=inner.median_colatitude)
    return (
        found.sph.angle_to(dirstat.from_angles(azimuth=0, colatitude=LEAN)).max(skipna=False).item()
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=512)
    with tempfile.TemporaryDirectory() as folder:
        path = write(folder, parser.parse_args().side, chunk=64)
        start = time.perf_counter()
        maps, left = run(path)
    print(
        f"\n{time.perf_counter() - start:.0f} s, {left} workers survived, largest error "
        f"{largest_error(maps):.2f}°"
    )
    assert largest_error(maps) < 1


if __name__ == "__main__":
    main()
