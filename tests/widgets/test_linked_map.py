"""The explorer's map of the trimmed directions."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests.widgets.mouse import mouse


@pytest.fixture(scope="module")
def fibres():
    return dirstat.datasets.fibre_specimens()


@pytest.mark.filterwarnings("ignore:The directions have two or more peaks")
def test_a_fields_map_follows_its_slice_and_its_sets():
    field = dirstat.datasets.laminate()[::2, :, ::2]
    explorer = field.sph.robust().groupby(field.sph.find_sets()).explore()
    explorer.arrangement.value, explorer.slice.value, explorer.tau.value = "overlaid", 3, 0.1
    assert explorer.map_code.endswith(
        "find_sets()).plot.map('trimmed', tau=0.1, select={'z': 30.5})"
    )
    assert_allclose(
        *(
            ax.collections[0].get_array()
            for ax in (eval(explorer.map_code), explorer.map_figure.axes[0])
        )
    )


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@pytest.mark.parametrize(
    ("narrow", "dim", "places"),
    [
        ("groupby('y')", "y", [14.5]),
        ("coarsen(y=3)", "y", [18.5, 22.5, 26.5]),
        ("coarsen(z=2, x=9)", "z", [6.5, 14.5]),
    ],
)
def test_the_map_shows_the_layer_that_is_chosen(narrow, dim, places):
    field = dirstat.datasets.laminate()[::2, :12, ::2]
    explorer = eval(f"field.sph.{narrow}.explore()", {"field": field})
    explorer.group.index = {"groupby('y')": 2, "coarsen(y=3)": 1}.get(narrow, 1)
    assert field[dim].values[explorer.slice.min : explorer.slice.max + 1].tolist() == places
    explorer.slice.value = explorer.slice.max
    shown = explorer.map_figure.axes[0]
    assert shown.get_title() == explorer.slice.description == f"{dim} = {places[-1]}"
    assert_allclose(
        eval(explorer.map_code).collections[0].get_array(), shown.collections[0].get_array()
    )


def n_black(explorer):
    artist = explorer.map_figure.axes[0].collections[0]
    colours = artist.get_facecolor() if artist.get_array() is None else artist.get_array()
    return int(((colours[..., :3].sum(axis=-1) < 0.5) & (colours[..., 3] > 0)).sum())


def test_the_map_follows_a_pick_to_its_specimen(fibres):
    explorer = fibres.sph.robust().explore(col="specimen")
    mouse(explorer, "click", fibres[700, :2], ax=1)
    assert explorer.group.label == "specimen B"
    assert "select={'specimen': 'B'}" in explorer.map_code
    assert n_black(explorer) == 1


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
@pytest.mark.parametrize(
    "scans",
    [["a", "b", "c"], pd.date_range("2024-01-01", periods=3, unit="ns")],
    ids=["name", "date"],
)
def test_the_map_follows_a_pick_to_its_scan_and_slice(rng, scans):
    vectors = rng.normal([0, 0, 1], 0.15, size=(3, 5, 4, 4, 3))
    vectors[2, 4, 1, 3] = [0.8, 0, 0.6]
    coords = {"scan": scans, "z": 10.0 * np.arange(5), "y": range(4), "x": range(4)}
    field = xr.DataArray(vectors, coords, (*coords, "component"))
    explorer = field.sph.explore(col="scan", view=[0, 0, 1])
    mouse(explorer, "click", [0.8, 0], ax=2)
    assert explorer.slice.description == "z = 40"
    shown = explorer.map_figure.axes[0].collections[0]
    assert np.argwhere(shown.get_array()[..., :3].sum(axis=-1) < 0.5).tolist() == [[1, 3]]
    # Without the pick, the map is the one that its code draws.
    mouse(explorer, "click", [0.99, 0.99])
    assert_allclose(eval(explorer.map_code).collections[0].get_array(), shown.get_array())
    explorer.arrangement.value = "one at a time"
    explorer.group.index = 1
    shown = explorer.map_figure.axes[0].collections[0]
    expected = field.isel(scan=1, drop=True).sph.plot.map("trimmed", select={"z": 40})
    assert_allclose(shown.get_array(), expected.collections[0].get_array())
