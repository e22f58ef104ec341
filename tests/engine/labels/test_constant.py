"""A result by sample keeps the labels that are constant within each sample."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import dirstat


def directions(size, **labels):
    vectors = np.random.default_rng(0).normal([0, 0, 6], 1, (size, 3))
    return dirstat.from_vectors(vectors).assign_coords(
        {name: ("sample", values) for name, values in labels.items()}
    )


@pytest.fixture
def study():
    number = np.repeat(np.arange(4), 30)
    return directions(
        120,
        specimen=np.array(list("DCBA"))[number],
        mix=np.array(["stiff", "stiff", "fluid", "fluid"])[number],
        stage=np.tile([0, 1], 60),
        length=np.arange(120.0),
    )


def test_the_table_has_the_mix_and_means_group_again(study):
    medians = study.sph.groupby("specimen").median()
    table = dirstat.to_table(medians)
    assert table["mix"].to_dict() == {"A": "fluid", "B": "fluid", "C": "stiff", "D": "stiff"}
    assert not {"stage", "length"} & set(medians.coords)
    assert medians.sph.groupby("mix").fit_vmf()["count"].values.tolist() == [2, 2]


def test_a_label_lies_along_the_fewest_dimensions(study):
    study = study.assign_coords(load=study.stage + 2 * (study.specimen == "A"))
    means = study.sph.groupby(["stage", "specimen"]).mean()
    assert means["mix"].dims == ("specimen",)
    assert means["load"].values.tolist() == [[2, 0, 0, 0], [3, 1, 1, 1]]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 3), st.sampled_from([1, 2, np.nan])), min_size=1))
def test_labels_are_kept_where_pandas_finds_one_value(rows):
    table = pd.DataFrame(rows, columns=["site", "bed"])
    means = directions(len(rows), **table.to_dict("list")).sph.groupby("site").mean()
    beds = table.groupby("site")["bed"]
    is_kept = beds.nunique(dropna=False).max() == 1 < table["bed"].nunique(dropna=False)
    assert ("bed" in means.coords) == is_kept
    if is_kept:
        np.testing.assert_array_equal(means["bed"], beds.first())


def test_one_odd_row_in_a_long_table_is_seen():
    site = np.arange(30_000) % 3
    odd = site + (np.arange(30_000) == 20_001)
    means = directions(30_000, site=site, bed=site * 2, odd=odd).sph.groupby("site").mean()
    assert means["bed"].values.tolist() == [0, 2, 4]
    assert "odd" not in means.coords


def test_lazy_labels_are_not_computed(study):
    def refuse(block):
        raise AssertionError("computed")

    lazy = da.zeros(120).map_blocks(refuse, meta=np.empty(0))
    means = study.assign_coords(lazy=("sample", lazy)).sph.groupby("specimen").mean()
    assert "mix" in means.coords
    assert "lazy" not in means.coords


def test_results_for_parts_of_a_table_merge_and_concatenate(study):
    def medians(rows):
        return study[rows.values].sph.groupby("specimen").median()

    both = xr.Dataset({"before": medians(study.stage == 0), "after": medians(study.stage == 1)})
    assert both["mix"].values.tolist() == ["fluid", "fluid", "stiff", "stiff"]
    joined = xr.concat([medians(study.mix == mix) for mix in ("fluid", "stiff")], "specimen")
    xr.testing.assert_allclose(joined, medians(study.stage >= 0).drop_vars("mix"))


def test_a_label_does_not_take_the_name_of_a_result(study):
    number = study.specimen.copy(data=np.repeat([4, 3, 2, 1], 30))
    view = study.assign_coords(k=number, tau=number, depth=number).sph.groupby("specimen")
    merged = xr.merge([view.mean(), view.fit_vmf(), view.quantile([0.5])], compat="no_conflicts")
    assert merged["k_label"].values.tolist() == [1, 2, 3, 4]
    assert (merged["k"] > 10).all()


@pytest.mark.filterwarnings("ignore:No directions", "ignore:Consolidated metadata")
@pytest.mark.parametrize("suffix", ["nc", "zarr"])
@pytest.mark.parametrize("is_full", [True, False])
def test_every_kind_of_label_is_stored(tmp_path, suffix, is_full):
    site = np.repeat([0, 1, 2], 4)
    kinds = {
        "note": np.array(["a", None, 3], dtype=object),
        "kind": pd.Categorical(["u", "v", "u"]),
        "band": pd.cut([1, 2, 3], 2),
        "age": pd.array([1, None, 3], dtype="Int64"),
        "reversed": np.array([True, False, True]),
        "day": pd.date_range("2020", periods=3).values,
        "time": pd.date_range("2020", periods=3, tz="UTC"),
        "w/c": np.array([0.4, 0.5, np.nan]),
    }
    data = directions(12, site=site, **{name: values[site] for name, values in kinds.items()})
    sites = xr.groupers.UniqueGrouper(labels=np.arange(3 if is_full else 4))
    means = data.sph.groupby(site=sites).mean().to_dataset()
    path = tmp_path / f"result.{suffix}"
    means.to_netcdf(path) if suffix == "nc" else means.to_zarr(path)
    back = xr.load_dataset(path).isel(site=slice(3))
    assert back["note"].values.tolist() == ["a", "", "3"]
    assert back["kind"].values.tolist() == ["u", "v", "u"]
    assert back["reversed"].values.tolist() == [1, 0, 1]
    np.testing.assert_array_equal(back["age"], [1, np.nan, 3])
    np.testing.assert_array_equal(back["day"], kinds["day"])
    np.testing.assert_array_equal(back["w_c"], kinds["w/c"])
    assert back["band"].values[2] == "(2.0, 3.0]"
    assert back["time"].values[0] == "2020-01-01 00:00:00+00:00"
