"""However an array lies in memory, results are the same and no portion copies the whole of it."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat.core.samples.in_memory import ArraySamples
from tests import plain

DIMS = ("z", "y", "x", "component")


def mapped(values, folder):
    np.save(folder / "values.npy", np.asfortranarray(values))
    return np.load(folder / "values.npy", mmap_mode="r")


LAYOUTS = {
    "three of four columns": lambda values, _: np.concatenate([values, values[..., :1]], -1)[
        ..., :3
    ],
    "every other row": lambda values, _: np.repeat(values, 2, axis=0)[::2],
    "reversed": lambda values, _: values[::-1].copy()[::-1],
    "components first": lambda values, _: np.moveaxis(np.moveaxis(values, -1, 0).copy(), 0, -1),
    "Fortran order": lambda values, _: np.asfortranarray(values),
    "other byte order": lambda values, _: values.astype(values.dtype.newbyteorder()),
    "memory map": mapped,
}


def peak_memory(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_packing_a_few_rows_copies_no_others(rng, tmp_path, layout, dtype):
    vectors = np.full((300_000, 3), np.nan, dtype)
    vectors[::300] = plain.cloud(rng, 1000)
    vectors = LAYOUTS[layout](vectors, tmp_path)
    labels = np.zeros(len(vectors), np.int8)
    peak = peak_memory(lambda: ArraySamples(vectors, axial=False, labels=labels))
    assert peak < vectors.nbytes / 2


@pytest.mark.parametrize("layout", ["three of four columns", "every other row", "memory map"])
def test_small_samples_beside_a_large_one_are_read_in_place(rng, tmp_path, layout):
    vectors = LAYOUTS[layout](plain.cloud(rng, 100_000), tmp_path)
    samples = ArraySamples(vectors, axial=False, sizes=np.array([10, 99_980, 10]))
    small = np.array([0, 2])
    assert peak_memory(lambda: samples.vectors(small)) < vectors.nbytes / 10
    assert_allclose(samples.vectors(small).values.T, vectors[np.r_[:10, -10:0]], atol=1e-15)


@pytest.mark.parametrize("missing", [0, 0.2, 0.8])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_definitions(rng, tmp_path, layout, missing):
    values = plain.cloud(rng, (2, 120, 100))
    values[rng.random(values.shape[:-1]) < missing, rng.integers(3)] = np.nan
    view = xr.DataArray(LAYOUTS[layout](values, tmp_path), dims=DIMS).sph
    for by_slice in (view.median(["y", "x"]), view.coarsen(z=1).median()):
        for layer, center in zip(values, by_slice.values, strict=True):
            points = layer[~np.isnan(layer).any(axis=-1)]
            assert_allclose(plain.unit(plain.logs(points, center)).mean(axis=0), 0, atol=1e-10)
    angles = plain.angles(values, view.median().values)
    ranks = (-angles).ravel().argsort().argsort().reshape(angles.shape) + 1.0
    outside = np.where(np.isnan(angles), np.nan, ranks / np.isfinite(angles).sum())
    assert_allclose(view.depth(kind="circular"), outside / (1 + outside), atol=1e-12)


@pytest.mark.parametrize("is_lazy", [False, True])
def test_a_scans_field_gives_the_same_maps_as_its_copy(is_lazy):
    rods = np.zeros((24, 24, 24))
    rods[4:8, 4:8, :] = rods[15:19, :, 15:19] = 1
    volume = xr.DataArray(rods, dims=DIMS[:3])
    if is_lazy:
        pytest.importorskip("dask")
        volume = volume.chunk(z=12)
    field = dirstat.from_volume(volume, 1, 2, mask=0.5)
    copy = field.copy(data=np.array(field.values, dtype=float, order="C"))
    medians = field.sph.coarsen(z=12).median()
    assert_allclose(medians, copy.sph.coarsen(z=12).median(), atol=1e-12)
    assert_allclose(abs(medians), [[1, 0, 0], [0, 1, 0]], atol=1e-3)
