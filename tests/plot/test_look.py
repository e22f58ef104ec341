"""Colours, words, layers, zooms and users' own figures."""

import cartopy.crs as ccrs
import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import dirstat
from benchmarks.calibration import laws
from tests import plain
from tests.plot.artists import curves, legend_words, on_page, symbols

FIBRES = dirstat.datasets.fibre_specimens()[::6]
BY_SPECIMEN = FIBRES.sph.groupby("specimen")
COLOURED = {
    "plot": lambda plot, **how: plot(hue="specimen", **how),
    "trim": lambda plot, **how: plot.trim(hue="specimen", **how),
    "planes": lambda plot, **how: plot.planes(hue="specimen", **how),
    "rose": lambda plot, **how: plot.rose(hue="specimen", **how),
    "angles": lambda plot, **how: plot.angles(**how),
    "profile": lambda plot, **how: plot.profile("z", bins=3, of="spread", **how),
    "quantiles": lambda plot, **how: plot.quantiles(**how),
    "qq": lambda plot, **how: plot.qq(**how),
}


def legend_colours(figure):
    (legend,) = figure.legends
    handles = zip(legend_words(figure), legend.legend_handles, strict=True)
    return {
        words.split(" (")[0]: to_hex(
            each.get_color() if hasattr(each, "get_color") else each.get_edgecolor()
        )
        for words, each in handles
    }


@pytest.mark.parametrize("draw", COLOURED.values(), ids=COLOURED)
def test_a_group_keeps_its_colour_and_select_sets_the_order(draw):
    some = {"select": {"specimen": ["D", "B"]}}
    found = legend_colours(draw(BY_SPECIMEN.plot, **some).figure)
    assert list(found.items())[:2] == [("specimen D", "#009e73"), ("specimen B", "#e69f00")]
    for palette in ({"B": "red", "D": "blue"}, ["blue", "red"], ["k", "red", "k", "blue"]):
        ax = draw(BY_SPECIMEN.plot, palette=palette, label={"B": "$b$"}, title="{x} {n}", **some)
        assert list(legend_colours(ax.figure).items())[:2] == [
            ("specimen D", "#0000ff"),
            ("$b$", "#ff0000"),
        ]
        assert ax.get_title() == "{x} 207"


def test_points_take_the_look():
    ax = FIBRES.sph.plot(color="teal", marker="s", size=3, alpha=0.4, show="points")
    (drawn,) = (each for each in ax.collections if each.get_gid() == "points")
    assert (to_hex(drawn.get_facecolor()[0]), drawn.get_alpha(), drawn.get_sizes()) == (
        "#008080",
        0.4,
        [9],
    )
    assert curves(ax) == curves(ax, "center") == []


def test_a_dark_style_and_the_users_cycle_and_fonts_hold():
    changed = {"axes.prop_cycle": mpl.cycler(color=list("rgbc")), "font.size": 11}
    with plt.style.context(["dark_background", changed]):
        (contour, *_) = (line for line in FIBRES.sph.plot().lines if line.get_gid() == "contour")
        assert sum(mpl.colors.to_rgb(contour.get_color())) > 2
        ax = FIBRES.sph.plot(hue="specimen")
    assert legend_colours(ax.figure)["specimen A"] == "#ff0000"
    assert ax.figure.legends[0].get_texts()[0].get_fontsize() == 11


def test_layers_take_the_next_colour_and_share_a_legend():
    ax = FIBRES[:100].sph.plot(0.5, label="cast")
    FIBRES[-50:].sph.plot(0.5, ax=ax, label="sprayed")
    dirstat.from_vectors([3, 0, -4]).sph.plot(ax=ax, label="load")
    assert legend_words(ax.figure)[:3] == ["cast (n = 100)", "sprayed (n = 50)", "load"]
    assert len(set(list(legend_colours(ax.figure).values())[:3])) == 3
    assert ax.get_title() == ""
    assert ax.figure.legends == [ax.get_legend()]
    assert_allclose(symbols(ax, filled=False), [[0.6, 0]], atol=1e-7)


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
    ax, (x, y, z) = grid.axs[0, 0], data[0].sph.median().values + np.array([0.01, 0.02, 0])
    lonlat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    dirstat.from_vectors([x, y, z], frame=frame).sph.plot(ax=ax)
    added = on_page(ax, lonlat, ccrs.PlateCarree()._as_mpl_transform(ax))
    assert_allclose(added[0], symbols(ax)[-1], atol=1e-5)


def test_a_zooms_rings_are_where_their_labels_say():
    data = dirstat.from_angles(azimuth=[0, 90, 0], colatitude=[2, 4, 40])
    ax = data.sph.plot(zoom=6, show="points", view="upper")
    assert_allclose(symbols(ax), [[1 / 3, 0], [0, 2 / 3]], atol=1e-3)
    rings = {
        each.get_text(): np.hypot(*on_page(ax, each.xy)[0])
        for each in ax.texts
        if each.get_gid() == "ring"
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


def test_many_numbers_get_a_colour_bar_and_close_ones_their_own_titles(rng):
    field = xr.DataArray(plain.cloud(rng, (20, 30)), dims=("z", "y", "component"))
    with pytest.warns(dirstat.DirstatWarning, match="'z' has 20 different whole numbers"):
        pooled = field.sph.plot(0.5, hue="z").figure
    for figure in (pooled, field.sph.plot(0.5, "y", hue="z").figure):
        assert (len(figure.axes), legend_words(figure)) == (2, ["median", "central 50% (τ = 0.5)"])
    grid = field[:2].assign_coords(z=[1234.561, 1234.562]).sph.plot(dim="y")
    assert [ax.get_title() for ax in grid.axs.flat] == [
        "z 1234.561 (n = 30)",
        "z 1234.562 (n = 30)",
    ]


@pytest.mark.parametrize(
    ("how", "advice"),
    [
        ({"color": "specimen"}, "hue="),
        ({"hue": "specimen", "palette": {"A": "r"}}, "nothing for 'B'"),
        ({"hue": "specimen", "palette": "dark2"}, "palette='Dark2'"),
        ({"show": ["points", "contour"]}, "show='contours'"),
        ({"zoom": 0}, "up to 90"),
        ({"title": ["a", "b"]}, "2 entries for 1 panel"),
        ({"alpha": 50}, r"alpha=0\.5"),
    ],
)
def test_mistakes(how, advice):
    with pytest.raises(ValueError, match=advice):
        FIBRES.sph.plot(**how)
