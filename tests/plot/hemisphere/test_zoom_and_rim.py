"""Zooms and insets lie as their labels say, and marks near the rim stay whole."""

import cartopy.crs as ccrs
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import laws
from tests import plain
from tests.plot.artists import curves, legend_words, on_page, symbols

FIBRES = dirstat.datasets.fibre_specimens()[::6]


@pytest.mark.parametrize("projection", ["orthographic", "equal-area", "stereographic"])
@pytest.mark.parametrize("frame", ["xyz", "ned"])
def test_like_panels_share_zoom_and_orientation(rng, projection, frame):
    oval = laws.from_tangents(rng.normal(size=(2, 400, 2)) * [[[2, 0.4]], [[1, 0.2]]])
    data = dirstat.from_vectors(
        [laws.turned(oval[0], 4, 0), laws.turned(oval[1], -4, 1)], frame=frame
    )
    grid = data.sph.plot(0.5, "sample", view="median", zoom="auto", projection=projection)
    wide, narrow = (
        np.ptp(curves(ax)[0], axis=0)[:: 1 if frame == "xyz" else -1] for ax in grid.axs.flat
    )
    assert_allclose(
        [wide[0] / narrow[0], wide[0] / wide[1], narrow[0] / narrow[1]], [2, 5, 5], rtol=0.25
    )
    ax = grid.axs[0, 0]
    x, y, z = data[0].sph.median().values + np.array([0.01, 0.02, 0])
    lonlat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    dirstat.from_vectors([x, y, z], frame=frame).sph.plot(ax=ax)
    added = on_page(ax, lonlat, ccrs.PlateCarree()._as_mpl_transform(ax))
    assert_allclose(added[0], symbols(ax)[-1], atol=1e-5)


def test_a_zooms_rings_are_where_their_labels_say():
    data = dirstat.from_angles(azimuth=[0, 90, 0], colatitude=[2, 4, 40])
    ax = data.sph.plot(zoom=6, show="points", view="upper")
    assert_allclose(symbols(ax), [[1 / 3, 0], [0, 2 / 3]], atol=1e-3)
    rings = {
        text.get_text(): np.hypot(*on_page(ax, text.xy)[0])
        for text in ax.texts
        if text.get_gid() == "ring"
    }
    assert rings == pytest.approx({"2°": 1 / 3, "4°": 2 / 3, "6°": 1}, abs=1e-3)
    assert legend_words(ax.figure) == ["1 beyond the rim (not drawn)"]


@pytest.mark.parametrize("down", [1, -1])
def test_a_speck_gets_an_inset_that_lies_the_same_way(rng, down):
    slanted = (
        rng.normal(size=(300, 1)) * [0.02, 0.02, 0]
        + rng.normal(0, 0.002, (300, 3))
        + [0.2, 0, down]
    )
    ax = dirstat.from_vectors(slanted, frame="ned").sph.plot()
    (inset,) = ax.child_axes
    assert np.corrcoef(symbols(inset).T)[0, 1] > 0.9
    assert np.ptp(symbols(inset)) > 1
    assert not FIBRES.sph.plot().child_axes


def test_the_upper_hemisphere_has_east_on_the_right():
    ax = dirstat.from_angles(dec=[90, 0], inc=-60).sph.plot(view="upper", show="points")
    assert_allclose(symbols(ax), [[0.5, 0], [0, 0.5]], atol=1e-7)


def test_level_fibres_are_seen_end_on_and_like_axes_stay_on_one_side(rng):
    level = plain.cloud(rng, (2, 200), (0.1, 0.1))[..., ::-1] + [[[0, 0, 0.04]], [[0, 0, -0.04]]]
    assert np.abs(symbols(dirstat.from_vectors(level, axial=True).sph.plot())).max() < 0.5
    grid = dirstat.from_vectors(level, axial=True, frame="ned").sph.plot(dim="sample")
    first, second = (curves(ax, "center")[0][0] for ax in grid.axs.flat)
    assert first @ second > 0.9


def test_the_cap_of_an_axial_contour_is_no_boundary(rng):
    data = dirstat.from_vectors(laws.from_tangents(rng.normal(size=(500, 2)) * [30, 8]), axial=True)
    drawn = np.concatenate(curves(data.sph.plot(0, center=[0, 0, 1], scatter="robust")))
    assert data.sph.quantile(0, scatter="robust").major_angle == 90
    assert np.count_nonzero(np.hypot(*drawn.T) > 1 - 1e-9) <= 8


def test_regions_are_shaded_across_the_rim_and_listed_only_if_drawn():
    steep = dirstat.Kent(dirstat.from_angles(strike=20, dip=89.5), 30, 0).sample(30, rng=0)
    (region,) = steep.sph.plot(confidence=0.95).patches
    first, second = (piece.mean(axis=0) for piece in region.get_path().to_polygons())
    assert first @ second < 0
    with pytest.warns(dirstat.DirstatWarning, match="too few"):
        assert "region" not in "".join(legend_words(steep[:6].sph.plot(confidence=0.95).figure))


def test_alpha95_is_drawn_about_each_mean():
    sites = dirstat.datasets.osler()[5:]
    fit = sites.sph.flip().sph.fit_vmf()
    ax = sites.sph.flip().sph.plot(confidence=fit, view=fit.center)
    assert_allclose(
        np.hypot(*curves(ax, "confidence")[0].T), np.sin(np.radians(fit.alpha95.item()))
    )
