"""The median, the mean and the orientation tensor."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from dirstat import DirstatWarning
from tests import plain


def test_balanced_directions_have_no_mean():
    with pytest.warns(DirstatWarning, match="no mean"):
        assert dirstat.from_vectors(np.eye(3), axial=True).sph.mean().isnull().all()


def test_opposite_clusters_are_pointed_out(rng):
    in_plane = plain.cloud(rng, 300, (0.2, 0.2))[:, ::-1]
    folded = dirstat.from_vectors(in_plane * np.sign(in_plane[:, 2:]))
    for data in (folded, dirstat.datasets.osler(), dirstat.datasets.mcmurdo()):
        with pytest.warns(DirstatWarning, match=r"axial=True.*flip"):
            data.sph.median()
    strays = dirstat.from_vectors(plain.with_outliers(rng, plain.cloud(rng, 600), 0.3))
    assert strays.sph.median()[2] > 0.99


def test_the_tensor_of_order_four(rng):
    vectors = plain.cloud(rng, (3, 40))
    weights = rng.random((3, 40))
    data = xr.DataArray(vectors, dims=("specimen", "fibre", "component"))
    view = data.sph.weighted(xr.DataArray(weights, dims=data.dims[:2]))
    expected = np.einsum(
        "sn,sni,snj,snk,snl->sijkl", weights / weights.sum(axis=1)[:, None], *[vectors] * 4
    )
    assert_allclose(view.orientation_tensor("fibre", order=4), expected, atol=1e-14)


@pytest.mark.parametrize("axial", [False, True])
def test_the_mean_and_the_tensor_of_order_two(rng, axial):
    vectors = plain.cloud(rng, 40)
    weights = rng.random(40)
    data = dirstat.from_vectors(plain.flip(rng, vectors) if axial else vectors, axial=axial)
    view = data.sph.weighted(xr.DataArray(weights, dims="sample"))
    expected = np.average([np.outer(vector, vector) for vector in vectors], 0, weights)
    principal = np.linalg.eigh(expected)[1][:, -1]
    mean = principal * np.sign(principal[2]) if axial else plain.unit(weights @ vectors)
    assert_allclose(view.mean(), mean)
    tensor = view.orientation_tensor()
    assert_allclose(tensor, expected)
    assert tensor.sel(component="x", component2="z") == pytest.approx(expected[0, 2])
