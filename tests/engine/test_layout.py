"""Samples along dimensions, in groups and with weights."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from xarray.groupers import BinGrouper, UniqueGrouper

import dirstat
from tests import plain

PER_SAMPLE = {
    "median": lambda view, **how: view.median(**how),
    "mean": lambda view, **how: view.mean(**how),
    "tensor": lambda view, **how: view.orientation_tensor(**how),
    "fit": lambda view, **how: view.fit(scatter="robust", **how).spread,
    "quantile": lambda view, **how: view.quantile([0.2, 0.6], **how).major,
    "contour": lambda view, **how: view.contour(0.5, **how),
    "summary": lambda view, **how: view.summary(**how).mean_angle,
    "points": lambda view, **how: view.depth(points=[[0, 0, 1], [1, 0, 3]], **how),
}
PER_DIRECTION = {
    "transform": lambda view, **how: view.transform(**how),
    "depth": lambda view, **how: view.depth(**how),
    "inside": lambda view, **how: view.inside(0.3, **how),
    "trim": lambda view, **how: view.trim(0.3, **how),
}
METHODS = PER_SAMPLE | PER_DIRECTION
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@pytest.fixture
def fibres(rng):
    data = dirstat.datasets.fibre_specimens()
    return data[rng.permutation(len(data))[:400]]


@pytest.fixture
def field(rng):
    vectors = np.moveaxis(plain.cloud(rng, (4, 6, 8)), -1, 1)
    coords = {"z": [0.0, 1, 2, 3], "y": np.arange(6), "x": np.arange(8)}
    return xr.DataArray(vectors, coords, ("z", "component", "y", "x"), attrs={"units": "nT"})


@each_method
def test_each_slice_of_a_field(field, method):
    result = method(field.sph, dim=["y", "x"])
    for z in field.z:
        xr.testing.assert_allclose(result.sel(z=z), method(field.sel(z=z).sph), atol=1e-9)
    # Only trimming returns the vectors themselves, with their lengths.
    assert (result.attrs["units"] == "nT") == (method is METHODS["trim"])
    assert result.attrs["long_name"]


@each_method
@pytest.mark.parametrize("size", [40, 12_000])
def test_nan_padded_weighted_specimens(rng, method, size):
    sizes = [size, size // 2, size - 1]
    data = dirstat.from_vectors(plain.cloud(rng, (3, size)))
    present = xr.DataArray(np.arange(size) < np.array(sizes)[:, None], dims=data.dims[:2])
    data = data.where(present).assign_coords(length=present.where(present) * rng.random((3, size)))
    result = method(data.sph.weighted("length"), dim="sample")
    for index, count in enumerate(sizes):
        specimen = result[index].isel(sample=slice(count), missing_dims="ignore")
        assert_allclose(specimen, method(data[index, :count].sph.weighted("length")), atol=1e-9)


@each_method
@pytest.mark.filterwarnings("ignore:Far directions")
def test_groups_match_xarrays_own_loop(fibres, method):
    ours = method(fibres.sph.groupby("specimen").weighted("length"))
    looped = fibres.groupby("specimen").map(lambda group: method(group.sph.weighted("length")))
    assert_allclose(ours, looped.transpose(*ours.dims), atol=1e-9)
    xr.testing.assert_identical(ours, method(fibres.sph.weighted("length").groupby("specimen")))


@pytest.mark.parametrize("method", PER_DIRECTION.values(), ids=PER_DIRECTION)
def test_per_direction_results_keep_order_and_labels(fibres, field, method):
    xr.testing.assert_identical(method(fibres.sph.groupby("region")).x, fibres.x)
    assert method(field.sph, dim="x").dims in (field.dims, ("z", "y", "x"))


def test_several_labels(fibres):
    result = fibres.sph.groupby(["specimen", "region"]).median()
    in_group = fibres[((fibres.specimen == "C") & (fibres.region == "top")).values]
    assert_allclose(result.sel(specimen="C", region="top"), in_group.sph.median(), atol=1e-9)
    groupers = fibres.sph.groupby(specimen=UniqueGrouper(), region=UniqueGrouper())
    xr.testing.assert_identical(result, groupers.median())
    xr.testing.assert_identical(result, fibres.sph.groupby("specimen").groupby("region").median())


def test_binned_regions_of_each_slice(field):
    view = field.sph.groupby(y=BinGrouper([-1, 2, 5]), x=BinGrouper([-1, 3, 7]))
    result = view.median(["y", "x"])
    assert result.dims == ("z", "y_bins", "x_bins", "component")
    assert_array_equal(result.x_bins_mid, [1, 5])
    assert_allclose(result[2, 1, 0], field[2, :, 3:, :4].sph.median(), atol=1e-9)
    assert_allclose(view.median()[1, 0], field[:, :, 3:, :4].sph.median(), atol=1e-9)


def test_a_value_on_the_open_edge_of_the_bins_is_not_lost_silently(field):
    with pytest.warns(dirstat.DirstatWarning, match="include_lowest=True"):
        field.sph.groupby(x=BinGrouper([0, 3, 7]))


def test_grouping_by_a_dimension(field):
    assert_allclose(field.sph.groupby("z").median(["y", "x"]), field.sph.median(["y", "x"]))


def test_categories_keep_their_order(fibres):
    order = ["top", "middle", "bottom"]
    labelled = fibres.assign_coords(level=("sample", pd.Categorical(fibres.region.values, order)))
    assert list(labelled.sph.groupby("level").median().level.values) == order


@pytest.mark.parametrize("missing", [None, np.nan, ""])
def test_rows_with_no_label_are_in_no_group_and_survive_trimming(fibres, missing):
    labels = fibres.specimen.values.copy()
    labels[:30] = missing
    view = fibres.assign_coords(specimen=("sample", labels)).sph.robust().groupby("specimen")
    xr.testing.assert_allclose(view.median(), fibres[30:].sph.groupby("specimen").median())
    assert_array_equal(view.trim(0.9)[:30], fibres[:30])
    assert view.depth()[:30].isnull().all()
    assert "30 vectors in none" in repr(view)


@pytest.mark.filterwarnings("ignore:Far directions")
def test_centres_and_fits_are_matched_by_label(fibres):
    view = fibres.sph.groupby("specimen")
    backwards = {"specimen": slice(None, None, -1)}
    xr.testing.assert_allclose(view.depth(center=view.median().isel(backwards)), view.depth())
    xr.testing.assert_allclose(view.transform(fit=view.fit().isel(backwards)), view.transform())


def test_a_fit_for_each_slice_sets_dim(field):
    result = field.sph.transform(fit=field.sph.fit(["y", "x"]))
    xr.testing.assert_allclose(result, field.sph.transform(["y", "x"]))


def test_depth_of_labelled_points_in_each_group(fibres):
    view = fibres.sph.robust().groupby("specimen")
    result = view.depth(points=fibres)
    assert_allclose(result.sel(specimen=result.point_specimen), view.depth())
    assert_allclose(view.depth(points=view.median()), 0.5)


def test_components_labelled_z_y_x_are_read_by_label(fibres):
    backwards = fibres.isel(component=[2, 1, 0])
    xr.testing.assert_allclose(backwards.sph.median(), fibres.sph.median())
    xr.testing.assert_allclose(backwards.sph.to_angles(), fibres.sph.to_angles())
    xr.testing.assert_allclose(backwards.sph.transform(), fibres.sph.transform()[:, ::-1])
    xr.testing.assert_allclose(dirstat.from_vectors(backwards), fibres)


@pytest.mark.parametrize("chunks", [None, 100])
def test_a_unique_grouper_and_missing_labels(fibres, chunks):
    data = fibres.assign_coords(specimen=fibres.specimen.where(fibres.specimen != "D"))
    data = data.chunk(sample=chunks) if chunks else data
    counts = data.sph.robust().groupby(specimen=UniqueGrouper(labels=["B", "A"])).fit()["count"]
    assert counts.values.tolist() == [(fibres.specimen == name).sum() for name in "BA"]
    for labels in (["A", None], ["A", np.nan], ["A", "A"]):
        with pytest.raises(ValueError, match=r"neither missing nor repeated.*labels=\['A'\]"):
            data.sph.robust().groupby(specimen=UniqueGrouper(labels=labels))


def test_the_advice_for_bare_weights_on_a_field_runs(field, rng):
    for shape in ((4, 6, 8), (6, 8), (8,)):
        values = rng.random(shape)
        with pytest.raises(TypeError) as refusal:
            field.sph.weighted(values)
        call = str(refusal.value).split("Try ")[1].rstrip(".")
        assert (
            eval(f"field{call}", {"field": field, "xr": xr, "values": values})
            .median()
            .notnull()
            .all()
        )
