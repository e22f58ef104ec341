import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import dirstat
from tests import plain

ALL = [-np.inf, np.inf]


def from_ends(start, end, **labels):
    table = pd.DataFrame(np.hstack([start, end]), columns=["x1", "y1", "z1", "x2", "y2", "z2"])
    return dirstat.from_dataframe(table.assign(**labels))


def isotropic(rng, n, length, size):
    middle, half = rng.uniform(0, size, (n, 3)), plain.unit(rng.normal(size=(n, 3))) * length / 2
    return middle - half, middle + half


@given(st.integers(0, 999))
def test_a_fibre_crosses_if_its_ends_are_on_opposite_sides(seed):
    rng = np.random.default_rng(seed)
    (start, end), point, normal = (
        isotropic(rng, 60, 8, 10),
        rng.uniform(3, 7, 3),
        rng.normal(size=3),
    )
    fibres = from_ends(start, end)
    expected = ((start - point) @ normal) * ((end - point) @ normal) < 0
    assert_array_equal(fibres.sph.crossing(point=point, normal=normal), expected)
    turned = -fibres.isel(component=[2, 0, 1]).T
    assert_array_equal(turned.sph.crossing(y=5), (start[:, 1] < 5) != (end[:, 1] < 5))


def test_isotropic_fibres_that_cross_have_an_orientation_number_of_two_thirds(rng):
    fibres = from_ends(*isotropic(rng, 40_000, 10, 10))
    crossing = fibres[fibres.sph.crossing(z=5)]
    assert len(crossing) / len(fibres) == pytest.approx(1 / 2, abs=0.01)
    found = crossing.sph.fabric(reference=[0, 0, 1]).orientation_number
    assert found == pytest.approx(2 / 3, abs=0.007)


@pytest.mark.parametrize("dtype", [float, np.float32])
def test_ends_on_a_plane_neither_cross_nor_leave_slivers(rng, dtype):
    start, end = rng.integers(0, 7, (2, 300, 3)) * 0.1 + 100
    start[:, 0] -= 1
    fibres, plane = from_ends(start, end).astype(dtype), 3 * 0.1 + 100
    expected = (start[:, 2] - plane) * (end[:, 2] - plane) < 0
    touching = ((start[:, 2] == plane) | (end[:, 2] == plane)).sum()
    with pytest.warns(dirstat.DirstatWarning, match=f"{touching} fibres, which does not count"):
        assert_array_equal(fibres.sph.crossing(z=plane), expected)
    assert_array_equal(np.bincount(fibres.sph.cut(z=[99, plane, 101]).fibre), 1 + expected)


def test_a_fibre_in_an_edge_counts_once():
    heights = np.array([-1, 0, 1, 2, 3])[:, None] * [0, 0, 1]
    pieces = from_ends(heights, heights + np.array([2, 0, 0])).sph.cut(z=[0, 1, 2])
    assert pieces.fibre.values.tolist() == [1, 2, 3]
    assert pieces.layer_z.values.tolist() == [0.5, 1.5, 1.5]
    assert (pieces.length.values.tolist(), pieces.outside_share) == ([2, 2, 2], 0.4)


@given(st.integers(0, 999))
def test_pieces_match_points_strung_along_the_fibres(seed):
    rng = np.random.default_rng(seed)
    start, end = isotropic(rng, 8, 9, 10)
    x, z = np.sort(rng.uniform(-2, 12, (2, 4)))
    pieces = from_ends(start, end).sph.cut(x=[-20, *x, 30], z=[-20, *z, 30])
    assert_allclose(np.bincount(pieces.fibre, pieces.length), 9)
    points = start + (np.arange(2000)[:, None, None] + 0.5) / 2000 * (end - start)
    names = ("fibre", "layer_x", "layer_z", "length", "mid_x", "mid_y", "mid_z")
    for fibre, at_x, at_z, length, *middle in zip(*(pieces[n].values for n in names), strict=True):
        own = points[:, fibre]
        own = own[
            (np.digitize(own[:, 0], x) == np.digitize(at_x, x))
            & (np.digitize(own[:, 2], z) == np.digitize(at_z, z))
        ]
        assert length == pytest.approx(len(own) * 9 / 2000, abs=9 / 2000)
        assert not len(own) or np.abs(own.mean(axis=0) - middle).max() < 9 / 2000


def test_the_skin_of_a_slab(rng):
    # Fibres of length 1 that fit above z = 0. At the height h, those with |cos| = c have the
    # length density min(1, h / c), so a skin of depth d holds d² / 2c for c > d, else d - c / 2.
    start, end = isotropic(rng, 100_000, 1, 1)
    fits, d = np.minimum(start, end)[:, 2] > 0, 0.25
    skin = from_ends(start[fits], end[fits]).sph.cut(z=[0, d]).sph.weighted("length")
    expected = (5 * d**2 / 24 + (1 - d**2) / 4) / (3 / 4 - np.log(d) / 2)
    assert skin.orientation_tensor().values[2, 2] == pytest.approx(expected, abs=0.006)


@pytest.fixture
def two(rng):
    return from_ends(*isotropic(rng, 80, 8, 10), specimen=np.repeat(["a", "b"], 40))


def test_each_specimen_may_have_its_own_plane(two):
    expected = np.r_[two.sph.crossing(z=3)[:40], two.sph.crossing(z=6)[40:]]
    cracks = xr.DataArray([6, 3], {"specimen": ["b", "a"]})
    assert_array_equal(two.sph.crossing(z=cracks), expected)
    points = cracks * xr.DataArray([1, 0, 0], {"component": ["z", "y", "x"]})
    assert_array_equal(two.sph.crossing(point=points, normal=[0, 0, -2]), expected)
    named = two.assign_coords(crack=("sample", np.repeat([3, 6], 40)))
    assert_array_equal(named.sph.crossing(z="crack"), expected)
    both = two.sph.crossing(z=xr.DataArray([3, 6], {"plane": ["low", "high"]}))
    assert_array_equal(both.sel(plane="high"), two.sph.crossing(z=6))


def test_pieces_are_grouped_nested_stored_and_cut_again(two, tmp_path):
    pieces = two.sph.cut(z=[-5, 5, 10, 15])
    assert_array_equal(pieces.specimen, two.specimen[pieces.fibre.values])
    assert pieces.sph.weighted("length").nested("fibre").uniformity_test().n_units == 80
    table = dirstat.to_table(pieces.sph.groupby("layer_z").weighted("length").orientation_tensor())
    assert table.index.tolist() == [0, 7.5, 12.5]
    for name in ("pieces.nc", "pieces.csv"):
        dirstat.write(pieces, tmp_path / name)
        assert_array_equal(dirstat.read(tmp_path / name).layer_z, pieces.layer_z)
    again, at_once = two.sph.cut(x=[0, 4, 9]).sph.cut(z=[2, 5]), two.sph.cut(x=[0, 4, 9], z=[2, 5])
    xr.testing.assert_allclose(again, at_once)
    with pytest.warns(dirstat.DirstatWarning, match="specimens share them"):
        two.assign_coords(fibre=("sample", np.arange(80) % 40)).sph.cut(z=ALL)


def test_further_dimensions_and_dask(two):
    halves = [two[:40].drop_vars("specimen"), two[40:].drop_vars("specimen")]
    stacked = xr.concat(
        halves, pd.Index(["a", "b"], name="specimen"), coords="different", compat="equals"
    )
    lazy = stacked.chunk(sample=7)
    assert_array_equal(lazy.sph.crossing(z=5).values.ravel(), two.sph.crossing(z=5))
    xr.testing.assert_allclose(lazy.sph.cut(z=[0, 4, 9]), two.sph.cut(z=[0, 4, 9]))
    assert len(two.chunk()[two.chunk().sph.crossing(z=5)]) == two.sph.crossing(z=5).sum()
    assert two[0].sph.cut(z=ALL).length.values == pytest.approx([8])


def test_a_bent_fibre_reaches_only_as_far_as_its_ends():
    bent = from_ends([[0, 0, 0]], [[0, 0, 4]], length=[6.0])
    with pytest.warns(dirstat.DirstatWarning, match="No fibre crosses"):
        assert not bent.sph.crossing(z=4.5).item()
    assert_allclose(bent.sph.cut(z=[-9, 1, 9]).length, [1.5, 4.5])


def test_what_is_missing_is_left_out_aloud(two):
    holed = two.where(xr.DataArray(np.arange(80) != 1, dims="sample")).copy(deep=True)
    holed.mid_y.values[0] = np.nan
    with pytest.warns(dirstat.DirstatWarning, match="left out 1 fibre with"):
        assert holed.sph.cut(z=ALL).fibre.values.tolist() == list(range(2, 80))
    with pytest.warns(dirstat.DirstatWarning, match="left out 1 fibre with"):
        assert not holed.sph.crossing(z=two.mid_z)[:2].any()
    with pytest.warns(dirstat.DirstatWarning, match="No fibre lies between"):
        assert len(two.sph.cut(z=[100, 200])) == 0


def test_refusals(two):
    mixed = two.assign_coords(
        length=two.length.assign_attrs(units="mm"), mid_x=two.mid_x.assign_attrs(units="µm")
    )
    for call, words in [
        (lambda: mixed.sph.crossing(z=1), "different units"),
        (lambda: two.sph.crossing(x=1, z=1), "one plane"),
        (lambda: two.sph.crossing(z=[1, 2]), "one plane"),
        (lambda: two.sph.crossing(point=[0, 0, 0], normal=[0, 0, 0]), "no direction"),
        (lambda: two.sph.cut(z=4), "rising edges"),
        (lambda: two.sph.cut(z=[2, 1]), "rising edges"),
        (lambda: dirstat.datasets.fibre_specimens().sph.cut(z=ALL), "rename"),
    ]:
        with pytest.raises((TypeError, ValueError), match=words):
            call()


def test_a_profile_of_midpoints_points_to_cut(rng):
    heights = rng.uniform(0, 4, (2000, 1)) * [0, 0, 1]
    fibres = from_ends(heights - [0, 0, 0.5], heights + np.array([0, 0, 0.5]))
    # A fibre as long as its step has on average a quarter of its length outside it.
    with pytest.warns(dirstat.DirstatWarning, match=r"2[456]% of the fibres' length.*cut\(z="):
        fibres.sph.plot.profile("z", of="zz", bins=4)
    pieces = fibres.sph.cut(z=range(5)).sph.weighted("length")
    pieces.plot.profile("mid_z", of="zz", bins=range(5))
    assert_allclose(pieces.plot.profile("layer_z", of="zz").lines[0].get_xdata(), np.r_[0.5:4])


def test_pieces_of_a_centre_line_keep_its_label():
    points = pd.DataFrame({"line": [7, 7, 7], "x": [0, 0, 1], "y": 0, "z": [0, 2, 4]})
    segments = dirstat.from_dataframe(points, vector=["x", "y", "z"], polyline="line")
    with pytest.warns(dirstat.DirstatWarning, match="numbers segments"):
        segments.sph.cut(z=ALL)
    assert segments.rename(line="fibre").sph.cut(z=[0, 1, 4]).fibre.values.tolist() == [7, 7, 7]


def test_a_plane_that_no_fibre_crosses_gets_a_warning():
    ends = pd.DataFrame([[0, 0, 0, 0, 0, 4]], columns=["x1", "y1", "z1", "x2", "y2", "z2"])
    with pytest.warns(dirstat.DirstatWarning, match="units of the fibres"):
        assert not dirstat.from_dataframe(ends).sph.crossing(z=500).any()


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda view: view.orientation_tensor(), "weighted"),
        (lambda view: view.plot(), "weighted"),
        (lambda view: view.symmetry_test(n_resamples=19), "the whole fibres"),
    ],
)
def test_pieces_without_weights_get_one_warning(two, call, remedy):
    pieces = two.sph.cut(z=[-5, 5, 10, 15])
    with pytest.warns(dirstat.DirstatWarning) as caught:
        call(pieces.sph)
    (text,) = [str(w.message) for w in caught if "pieces from cut" in str(w.message)]
    assert remedy in text


def test_fibres_that_no_edge_cuts_need_no_weights(two):
    assert_allclose(two.sph.cut(z=ALL).sph.orientation_tensor(), two.sph.orientation_tensor())
