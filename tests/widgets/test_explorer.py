"""The explorer's controls, and the agreement of its plot, its numbers and its code."""

import base64
import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from xarray.groupers import BinGrouper

import dirstat
from dirstat.core import analysis
from dirstat.core.regions.kinds import REGIONS
from tests import plain
from tests.plot.artists import curves, legend_words, symbols
from tests.test_recipes import recipe
from tests.widgets.mouse import mouse


@pytest.fixture(scope="module")
def fibres():
    return dirstat.datasets.fibre_specimens()


@pytest.mark.parametrize("tau", [0, 0.07, 0.125, 1])
@pytest.mark.parametrize("kind", ["elliptical", "circular"])
@pytest.mark.filterwarnings("ignore:Far directions")
def test_readout_plot_and_selection_agree_with_trim(fibres, tau, kind):
    view = fibres.sph.groupby("specimen").weighted("length")
    explorer = view.explore()
    explorer.group.label, explorer.kind.value, explorer.tau.value = "specimen C", kind, tau
    xr.testing.assert_identical(explorer.selection, view.trim(tau, kind=kind))
    kept = int(view.inside(tau, kind=kind)[(fibres.specimen == "C").values].sum())
    assert f"<b>{kept}</b> kept, <b>{575 - kept}</b> trimmed" in explorer.readout.value
    angle = view.quantile(tau)["major_angle" if kind == "elliptical" else "circular_angle"]
    assert f"{angle.sel(specimen='C').item():.3g}°" in explorer.readout.value
    assert len(symbols(explorer.figure.axes[0], "kept")) == kept


@pytest.mark.filterwarnings("ignore:Far directions")
def test_a_robust_view_ticks_the_box_and_the_code_follows_it(fibres, tmp_path):
    specimen = fibres[fibres.specimen == "D"]
    explorer = specimen.sph.robust().explore()
    assert explorer.robust.value
    assert explorer.code == "specimen.sph.robust().plot.trim(0.25)"
    xr.testing.assert_identical(explorer.selection, specimen.sph.trim(0.25, scatter="robust"))
    explorer.save(page := tmp_path / "page.html")
    assert "robust estimate" in page.read_text("utf-8")
    assert "Far directions" not in explorer.warnings.value

    explorer.robust.value = False
    assert explorer.code == "specimen.sph.robust().plot.trim(0.25, scatter='covariance')"
    xr.testing.assert_identical(explorer.selection, specimen.sph.trim(0.25))
    assert "Far directions" in explorer.warnings.value

    explorer.kind.value = "density"
    assert explorer.code == "specimen.sph.robust().plot.trim(0.25, kind='density')"


def test_moves_refit_nothing_and_leak_nothing(fibres, monkeypatch):
    explorer = fibres.sph.robust().groupby("specimen").explore()
    figure, images = explorer.figure, set()
    artists = len(figure.findobj())
    monkeypatch.delattr(analysis.Analysis, "__init__")
    for step in range(50):
        explorer.tau.value = step * 0.02
        images.add(bytes(explorer.image.value))
    assert len(images) == 50
    assert explorer.figure is figure
    assert len(figure.findobj()) == artists
    assert not plt.get_fignums()


def test_the_image_is_the_figure(fibres):
    explorer = fibres.sph.explore()
    explorer.tau.value = 0.6
    explorer.figure.savefig(png := io.BytesIO())
    shown, saved = (plt.imread(io.BytesIO(each)) for each in (explorer.image.value, png.getvalue()))
    assert np.abs(shown - saved).mean() < 1e-3


@pytest.mark.parametrize("binned", [False, True])
def test_the_code_line_draws_the_same_plot(fibres, binned):
    source = fibres.sph.groupby(z=BinGrouper(2)) if binned else fibres.sph.weighted("length")
    explorer = source.explore(scatter="robust")
    if not binned:
        explorer.group_by.value = "region"
    explorer.group.index, explorer.projection.value, explorer.view.value = 1, "equal-area", "+y"
    explorer.tau.value = 0.4
    ax, shown = eval(explorer.code), explorer.figure.axes[0]
    assert_allclose(symbols(ax, "kept"), symbols(shown, "kept"), atol=1e-7)
    assert_allclose(contour_points(ax), contour_points(shown), atol=1e-7)


def test_users_text_stays_text(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 20)).assign_coords(site=("sample", ["<b>x"] * 20))
    explorer = data.sph.groupby("site").explore()
    parts = [part for each in explorer.children for part in getattr(each, "children", [each])]
    html = "".join(str(getattr(each, "value", "")) for each in parts)
    assert "&lt;b&gt;x" in html
    assert "<b>x" not in html


def test_large_data_are_counted_whole_and_drawn_in_part(rng):
    explorer = dirstat.from_vectors(plain.cloud(rng, 50_000)).sph.explore(0.1)
    assert "<b>45,001</b> kept" in explorer.readout.value
    assert "20,000 more (not drawn)" in legend_words(explorer.figure)


def test_a_group_with_no_shape_is_kept_whole():
    with pytest.warns(dirstat.DirstatWarning, match="No ellipse"):
        explorer = dirstat.from_vectors([[0, 0, 1], [0, 1, 1]]).sph.explore(0.9)
    assert "No contour" in explorer.readout.value
    assert "<b>2</b> kept" in explorer.readout.value


def test_close_releases_every_part(fibres):
    explorer = fibres.sph.explore()
    parts = [explorer, explorer.tau, explorer.image, explorer.tau.layout]
    explorer.close()
    assert [part.comm for part in parts] == [None] * 4


def contour_points(ax):
    points = np.concatenate(curves(ax))
    return points[~np.isnan(points[:, 0])]


@pytest.mark.parametrize("role", ["col", "hue"])
@pytest.mark.parametrize("kind", ["elliptical", "girdle", "density"])
@pytest.mark.filterwarnings("ignore:The directions form no girdle")
@pytest.mark.filterwarnings("ignore:Far directions")
def test_several_specimens_share_the_slider_and_the_code_draws_it_all(fibres, role, kind):
    explorer = fibres.sph.explore(**{role: "specimen"})
    explorer.kind.value, explorer.robust.value, explorer.zoom.label = kind, True, "60°"
    explorer.group.label, explorer.tau.value = "specimen B", 0.4
    inside = fibres.sph.groupby("specimen").inside(
        0.4, kind=kind, scatter="covariance" if kind == "density" else "robust"
    )
    assert re.findall(r"specimen (\w).*?>(\d+)</td>", explorer.readout.value) == [
        (name, str(int(own.sum()))) for name, own in inside.groupby("specimen")
    ]
    for drawn, shown in zip(eval(explorer.code).figure.axes, explorer.figure.axes, strict=True):
        assert_allclose(symbols(drawn, "kept"), symbols(shown, "kept"), atol=1e-7)
        assert_allclose(contour_points(drawn), contour_points(shown), atol=1e-7)
    drawn, shown = (
        ax.collections[0] for ax in (eval(explorer.map_code), explorer.map_figure.axes[0])
    )
    assert_allclose(drawn.get_facecolor(), shown.get_facecolor())
    assert ((shown.get_facecolor()[:, 2] == 0) == ~inside[598:1210]).all()


def test_the_shape_warning_shows_until_the_kind_suits(rng):
    with pytest.warns(dirstat.DirstatWarning):
        explorer = dirstat.from_vectors(
            rng.normal(size=(300, 3)) * [1, 1, 0.1], axial=True
        ).sph.explore()
    assert "form a girdle" in explorer.warnings.value
    assert "form a girdle" in explorer._repr_mimebundle_()["text/html"]
    explorer.kind.value = "girdle"
    assert explorer.warnings.value == ""
    assert "Half width" in explorer.readout.value


def test_a_program_without_widgets_gets_the_plot(fibres):
    explorer = fibres.sph.explore()
    assert base64.b64decode(explorer._repr_mimebundle_()["image/png"]) == bytes(
        explorer.image.value
    )


def assert_drawn_again(explorer, names):
    shown = explorer.figure.axes[0]
    for ax in (eval(explorer.code, dict(names)), explorer.plot()):
        assert_allclose(symbols(ax, "kept"), symbols(shown, "kept"), atol=1e-7)
        assert_allclose(contour_points(ax), contour_points(shown), atol=1e-7)


@pytest.fixture
def series(rng):
    times = pd.date_range("2024-01-01", periods=390)
    labels = {"time": ("sample", times), "layer": ("sample", np.arange(390) % 13)}
    return dirstat.from_vectors(plain.cloud(rng, 390)).assign_coords(labels)


@pytest.mark.parametrize(
    "call",
    [
        "series.sph.explore(hue='layer')",
        "series.sph.explore(hue='time.season')",
        "series.sph.explore(hue=series.layer % 2)",
        "series.sph.groupby('time.season').explore()",
        "series.sph.resample(time='QS', label='right').explore()",
        "series.sph.coarsen(sample=100).explore(kind='circular')",
        "series.sph.nested('layer').explore(kind='density', bandwidth=8)",
    ],
)
def test_the_code_and_plot_draw_it_again(series, call):
    names = {"series": series, "YOUR_LABELS": series.layer % 2}
    explorer = eval(call, {"series": series})
    explorer.group.index = len(explorer.group.options) // 2
    assert_drawn_again(explorer, names)
    explorer.arrangement.value = "one at a time"
    assert_drawn_again(explorer, names)


def test_many_numbered_groups_that_are_chosen_later_stay_groups(series):
    explorer = series.sph.explore()
    explorer.group_by.value, explorer.arrangement.value = "layer", "overlaid"
    assert_drawn_again(explorer, {"series": series})


def test_the_code_says_what_to_fill_in():
    data = dirstat.datasets.mcmurdo()
    explorer = data[data.polarity == "normal"].sph.explore()
    assert "# Replace YOUR_DATA" in explorer.code
    with pytest.raises(NameError):
        eval(explorer.code)
    assert explorer.plot(title="{n} sites").get_title() == "75 sites"


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_warnings_and_the_pointers_text_leave_with_their_group(rng):
    vectors = np.stack([rng.normal(size=(300, 3)) * [1, 1, 0.1], plain.cloud(rng, 300)])
    data = dirstat.from_vectors(vectors, axial=True)
    explorer = data.sph.explore(dim="sample", view=[0, 0, 1])
    mouse(explorer, "point", data[0, 0, :2] * np.sign(data[0, 0, 2]))
    assert "girdle" in explorer.warnings.value
    assert "depth" in explorer.pointed.value
    explorer.group.index = 1
    assert explorer.warnings.value == ""
    assert "depth" not in explorer.pointed.value
    assert "form a girdle" in explorer.selection.attrs["warnings"]


def test_the_figure_states_tau_and_keeps_its_titles_after_a_drag(fibres):
    explorer = fibres.sph.robust().explore(col="specimen")
    explorer.tau.value = 0.4
    for _ in range(2):
        mouse(explorer, "press", [0, 0])
        mouse(explorer, "drag", [0.3, 0.4])
    figure = explorer.figure
    assert figure.get_suptitle() == "τ = 0.4"
    bottom = figure.texts[0].get_window_extent().y0
    assert all(ax.title.get_window_extent().y1 <= bottom for ax in figure.axes)
    assert figure.texts[0].get_window_extent().y1 <= figure.bbox.y1


def n_drawn(ax):
    return len(symbols(ax, "kept")) + len(symbols(ax, "trimmed"))


def test_thinning_is_of_the_groups_that_are_shown(rng):
    labels = np.repeat(["large", "small"], [50_000, 300])
    data = dirstat.from_vectors(plain.cloud(rng, 50_300), axial=True)
    explorer = data.assign_coords(site=("sample", labels)).sph.groupby("site").explore()
    assert "20,000 more (not drawn)" in legend_words(explorer.figure)
    explorer.group.label = "site small"
    assert n_drawn(explorer.figure.axes[0]) == 300
    assert not any("not drawn" in words for words in legend_words(explorer.figure))
    explorer.arrangement.value = "side by side"
    assert [n_drawn(ax) for ax in explorer.figure.axes] == [29_700, 300]


def test_menus_name_their_value_none(series):
    explorer = series.sph.explore()
    assert (explorer.zoom.label, explorer.group_by.label) == ("whole", "nothing")
    explorer.zoom.value = 30
    explorer.zoom.value = None
    explorer.group_by.index = 1
    explorer.group_by.index = 0
    assert (explorer.zoom.label, explorer.group_by.label) == ("whole", "nothing")
    assert explorer.code == "series.sph.plot.trim(0.25)"


def test_a_new_kind_of_region_is_offered_and_drawn(rng, monkeypatch):
    ring = recipe("A kind of region", "dirstat.core.regions")["RingRegion"]
    monkeypatch.setitem(REGIONS, "ring", ring)
    data = dirstat.from_vectors(plain.cloud(rng, 40))
    explorer = data.sph.explore(center=[0, 0, 1], view=[0, 0, 1], zoom=90)
    assert explorer.kind.options == ("elliptical", "circular", "ring")
    explorer.kind.value = "ring"
    angles = np.arccos(data.values[:, 2])
    half_width = np.sort(np.abs(angles - angles.mean()))[-10]
    assert f"Half width <b>{np.degrees(half_width):.3g}°" in explorer.readout.value
    radii = np.hypot(*contour_points(explorer.figure.axes[0]).T)
    expected = np.sin([angles.mean() - half_width, angles.mean() + half_width])
    assert_allclose([radii.min(), radii.max()], expected, atol=1e-6)
    assert_drawn_again(explorer, {"data": data})


@pytest.mark.parametrize(
    ("given", "used"), [(None, "equal-area"), ("orthographic", "orthographic")]
)
def test_a_mat_opens_as_its_plot_does_and_keeps_its_projection(rng, given, used):
    mat = dirstat.from_vectors(rng.normal(size=(300, 3)) * [1, 1, 0.1], axial=True)
    explorer = mat.sph.explore(kind="girdle", projection=given)
    plotted = mat.sph.plot.trim(kind="girdle", projection=given)
    assert_allclose(symbols(explorer.figure.axes[0], "kept"), symbols(plotted, "kept"), atol=1e-7)
    assert explorer.projection.value == used
    assert_drawn_again(explorer, {"mat": mat})
    mouse(explorer, "press", [0, 0])
    mouse(explorer, "drag", [0.3, 0.4])
    assert explorer.projection.value == used
    assert used in dirstat.describe(explorer.figure)
    assert_drawn_again(explorer, {"mat": mat})
