"""Sets, fabric and girdles do not depend on rotations, signs, chunks or how weights are given."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import dirstat
from benchmarks.calibration import shapes

METHODS = {
    "sets": lambda view: view.find_sets(),
    "fabric": lambda view: view.fabric().drop_vars(["eigenvectors", "count"]),
    "girdle": lambda view: view.girdle().drop_vars(["pole", "count"]),
    "robust": lambda view: view.girdle(scatter="robust").drop_vars(["pole", "count"]),
    "depth": lambda view: view.depth(kind="girdle"),
}


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
@given(seed=st.integers(0, 999), axial=st.booleans())
def test_rotation_signs_repeats_and_chunks(method, seed, axial):
    rng = np.random.default_rng(seed)
    data = dirstat.from_vectors(shapes.two_sets(rng, 1, 60, 70, 0.6, sd=5)[0], axial=axial)
    expected = method(data.sph)
    signs = xr.DataArray(rng.choice([-1, 1] if axial else [1], 60), dims="sample")
    moved = (data * signs).sph.rotate(Rotation.random(random_state=rng))
    xr.testing.assert_allclose(method(moved.sph), expected)
    if seed % 4 == 0:
        xr.testing.assert_allclose(method(data.chunk(sample=25).sph).compute(), expected)
    counts = xr.DataArray(rng.integers(1, 4, 60), dims="sample")
    rows = {"sample": np.repeat(np.arange(60), counts)}
    weighted = method(data.sph.weighted(counts)).isel(rows, missing_dims="ignore")
    xr.testing.assert_allclose(weighted, method(data.isel(rows).sph))
