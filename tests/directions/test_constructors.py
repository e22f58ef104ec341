"""Dask arrays of unknown size give the answer, or an error that says what to do."""

import dask.array as da
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests.engine.test_layout import each_method


def masked():
    vectors = da.from_array(dirstat.datasets.fibre_specimens().values[:200], chunks=(50, 3))
    return vectors[vectors[:, 0] > 0]


def test_constructors_name_unknown_chunk_sizes():
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        dirstat.from_vectors(masked())
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        dirstat.from_angles(dec=masked()[:, 0], inc=masked()[:, 1])


@each_method
def test_unknown_chunk_sizes_give_the_answer_or_say_so(method):
    data = xr.DataArray(masked(), dims=("sample", "component"))
    try:
        result = method(data.sph).values
    except ValueError as error:
        assert "compute_chunk_sizes" in str(error)
    else:
        assert_allclose(result, method(dirstat.from_vectors(masked().compute()).sph), atol=1e-9)
