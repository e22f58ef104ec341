"""Blocks of a field, and labels whose combinations seldom occur."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from xarray.groupers import BinGrouper

import dirstat
from tests import plain
from tests.engine.test_layout import PER_SAMPLE, each_method


@pytest.fixture
def field(rng):
    return xr.DataArray(
        plain.cloud(rng, (3, 7, 10)), {"y": 2.0 * np.arange(7)}, ("z", "y", "x", "component")
    )


@each_method
@pytest.mark.parametrize("chunks", [None, {"x": 3}])
def test_a_partial_block_is_a_sample_of_its_own(field, method, chunks):
    found = method((field.chunk(chunks) if chunks else field).sph.coarsen(x=4, y=4))
    assert bool(found.chunks) == bool(chunks)
    is_by_sample = method in PER_SAMPLE.values()
    own = found.isel(y=1, x=2) if is_by_sample else found.isel(y=slice(4, None), x=slice(8, None))
    assert_allclose(own, method(field[:, 4:, 8:].sph), atol=1e-8)
    if is_by_sample:
        assert (found.y.values.tolist(), found.x.values.tolist()) == ([3, 10], [1.5, 5.5, 8.5])


def test_maps_plot_themselves_and_bins_have_a_name_for_an_axis(field):
    assert field.sph.coarsen(y=4, x=4).summary().circular_angle.plot().axes.get_xlabel() == "x"
    binned = dirstat.datasets.fibre_specimens()[:598].sph.groupby(z=BinGrouper(2)).summary()
    assert binned.z_bins_mid.attrs == {"long_name": "z position", "units": "mm"}


@pytest.mark.filterwarnings("ignore:No ellipse")
def test_only_the_combinations_that_occur_are_worked_on(rng):
    labels = {name: ("sample", np.repeat(rng.permutation(200), 15)) for name in "abc"}
    data = dirstat.from_vectors(plain.cloud(rng, 3000)).assign_coords(labels)
    tracemalloc.start()
    kept = data.sph.groupby(list("abc")).trim(0.2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert_array_equal(kept, data.sph.groupby("a").trim(0.2))
    with pytest.raises(ValueError, match="8,000,000 combinations") as refusal:
        data.sph.groupby(list("abc")).median()
    assert eval(str(refusal.value).split("them: ")[1][:-1]).median().shape == (200, 3)


@pytest.mark.parametrize("chunks", [None, 7])
def test_samples_and_warnings_keep_their_labels_among_empty_combinations(rng, chunks):
    labels = {"a": ("sample", [0] * 20 + [1] * 2), "b": ("sample", [1] * 20 + [0] * 2)}
    data = dirstat.from_vectors(plain.cloud(rng, 22)).assign_coords(labels)
    view = (data.copy(data=data.chunk(sample=chunks).data) if chunks else data).sph.groupby(
        ["a", "b"]
    )
    with pytest.warns(dirstat.DirstatWarning) as caught:
        found = view.fit().compute()
    said = " ".join(str(each.message) for each in caught)
    assert "No directions in a=0, b=0; a=1, b=1" in said
    assert "No ellipse fits a=1, b=0" in said
    assert_array_equal(found["count"], [[0, 20], [2, 0]])
    assert_allclose(found.center[0, 1], data[:20].sph.median())
