"""Planes, girdles, roses, histograms of angles and profiles, by their artists' data."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import collected, laws
from tests.plot.artists import curves, on_page


def circle(ax, gid):
    (drawn,) = (each for each in ax.collections if each.get_gid() == gid)
    at = on_page(ax, drawn.get_paths()[0].vertices)
    return at[~np.isnan(at[:, 0])]


def test_a_plane_bulges_toward_its_dip():
    at = circle(
        dirstat.from_angles(strike=[0], dip=30).sph.plot.planes(projection="stereographic"),
        "planes",
    )
    assert_allclose(
        [at[:, 0].max(), at[:, 0].min(), *np.abs(at).max(axis=0)[1:]],
        [np.tan(np.pi / 6), 0, 1],
        atol=1e-6,
    )


@pytest.mark.parametrize("axial", [False, True])
def test_a_girdle_has_its_circle_band_and_pole(rng, axial):
    data = dirstat.from_vectors(laws.turned(laws.mat(rng, 1, 400)[0], 90), axial=axial)
    ax = data.sph.plot(0.5, kind="girdle", center=[1, 0, 0], view="upper")
    width = np.sin(np.radians(data.sph.girdle(center=[1, 0, 0]).half_width.item()))
    edges = np.concatenate(curves(ax))[:, 0]
    assert_allclose(np.abs(edges[~np.isnan(edges)]), width)
    assert_allclose(circle(ax, "girdle")[:, 0], 0, atol=1e-9)
    assert_allclose(np.abs(curves(ax, "center")[0]), [[1, 0]], atol=1e-7)


@pytest.mark.parametrize(
    ("angle", "expected"),
    [("strike", {3: 37.5, 21: 37.5, 10: 12.5, 28: 12.5}), ("dip_direction", {12: 75, 19: 25})],
)
def test_petals_have_the_areas_of_their_shares(angle, expected):
    ax = dirstat.from_angles(strike=[30, 30, 35, 100], dip=40).sph.plot.rose(angle)
    radii = [patch.get_height() for patch in ax.patches if patch.get_gid() == "petal"]
    assert {petal: radius**2 for petal, radius in enumerate(radii) if radius} == pytest.approx(
        expected
    )
    assert (ax.get_theta_direction(), ax.get_theta_offset()) == (-1, np.pi / 2)


@pytest.mark.parametrize("axial", [False, True])
def test_uniform_angles_follow_the_curve(rng, axial):
    ax = dirstat.from_vectors(rng.normal(size=(200_000, 3)), axial=axial).sph.plot.angles([1, 2, 3])
    heights, edges, _ = ax.patches[0].get_data()
    assert_allclose(
        heights, np.interp((edges[1:] + edges[:-1]) / 2, *ax.lines[0].get_data()), atol=0.05
    )
    assert_allclose(heights @ np.diff(edges), 100)


def test_profiles_follow_a_known_twist(rng):
    twist = xr.DataArray([-20.0, -10, 0, 10], {"z": [0.5, 1, 2, 4]})
    noise = xr.DataArray(rng.normal(0, 2, (2, 4000)), dims=("angle", "fibre"))
    data = dirstat.from_angles(azimuth=twist + noise[0], elevation=noise[1] + 0 * twist, axial=True)
    ax = data.sph.plot.profile("z", of="azimuth")
    assert_allclose(np.diff(ax.lines[0].get_ydata()), 10, atol=0.2)
    band = ax.collections[0].get_paths()[0].vertices
    assert_allclose(np.ptp(band[band[:, 0] == 2, 1]), 2 * 2 * 0.6745, rtol=0.05)
    drawn = data.sph.plot.profile("z", of="tensor").lines[0].get_xydata()
    assert_allclose(drawn, np.transpose([twist.z, np.cos(np.radians(twist)) ** 2]), atol=0.005)
    drawn = data.sph.plot.profile("z", of="spread").lines[0].get_ydata()
    assert_allclose(drawn, 2 * np.sqrt(2 * np.log(2)), rtol=0.05)


def test_the_comparison_shows_each_unit(rng):
    view = collected.mixes(rng, 1, 50).groupby("mix")
    ticks = [
        line.get_xdata()
        for line in view.nested("unit").plot.compare().axs[0, 2].lines
        if line.get_gid() == "units"
    ]
    with pytest.warns(dirstat.DirstatWarning, match="No directions"):
        expected = view.groupby("unit").fit().axis_ratio.values
    assert_allclose(np.concatenate(ticks), expected[~np.isnan(expected)], rtol=1e-4)


@pytest.mark.parametrize("axial", [False, True])
def test_the_densitys_grid_resolves_a_tight_sample(axial):
    center = dirstat.from_vectors([1, 1, 3], axial=axial)
    found = dirstat.VonMisesFisher(center, 36_000).sample(2000, rng=0).sph.density()
    assert_allclose(found.max(), 72_000 / (1 + axial), rtol=0.2)
    assert_allclose((found * found.solid_angle).sum(), 4 * np.pi, rtol=0.01)


def test_a_core_at_a_right_angle_makes_one_jump_and_back(rng):
    turns = xr.DataArray([0, 1, 89, 91, 89, 92, 2], dims="z") + xr.DataArray(
        rng.normal(0, 1, 200), dims="fibre"
    )
    data = dirstat.from_angles(
        azimuth=turns, elevation=turns * 0 + rng.normal(0, 1, 200), axial=True
    )
    assert np.ptp(data.sph.plot.profile("z", of="azimuth").lines[0].get_ydata()[2:6]) < 5


def test_out_of_plane_angles_and_a_label_given_as_an_array(rng):
    mat = dirstat.from_vectors(laws.mat(rng, 1, 20_000, 8)[0], axial=True)
    heights = mat.sph.plot.angles(kind="girdle", bins=[0, 8, 90]).patches[0].get_data().values
    assert_allclose(8 * heights[0], 68.3, atol=1)
    field = dirstat.datasets.laminate().sel(y=slice(0, 100))
    assert field.sph.plot(col=field.sph.find_sets()).axs[0, 0].get_title().startswith("set 1 ")


def test_a_sparse_step_is_joined_or_marked(rng):
    depth = np.r_[rng.uniform(0, 1, 58), rng.uniform(1, 2, 58), 10]
    data = dirstat.from_vectors(rng.normal(size=(117, 3)) + np.array([0, 0, 5]))
    plot = data.assign_coords(depth=("sample", depth)).sph.plot
    assert [each.get_gid() for each in plot.profile("depth", of="spread").lines] == ["profile"]
    ax = plot.profile("depth", of="spread", bins=[0, 1, 2, 10])
    (sparse,) = (each for each in ax.lines if each.get_gid() == "sparse")
    assert sparse.get_xdata().tolist() == [6]
    assert ax.collections[0].get_paths()[0].vertices[:, 0].max() == 1.5
