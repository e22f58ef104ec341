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
from tests import plain
from tests.plot.artists import curves, legend_words, symbols


@pytest.fixture(scope="module")
def fibres():
    return dirstat.datasets.fibre_specimens()


@pytest.mark.parametrize("tau", [0, 0.07, 0.125, 1])
@pytest.mark.parametrize("kind", ["elliptical", "circular"])
def test_readout_picture_and_selection_agree_with_trim(fibres, tau, kind):
    view = fibres.sph.groupby("specimen").weighted("length")
    explorer = view.explore()
    explorer.group.label, explorer.kind.value, explorer.tau.value = "specimen C", kind, tau
    xr.testing.assert_identical(explorer.selection, view.trim(tau, kind=kind))
    kept = int(view.inside(tau, kind=kind)[(fibres.specimen == "C").values].sum())
    assert f"<b>{kept}</b> kept, <b>{575 - kept}</b> trimmed" in explorer.readout.value
    angle = view.quantile(tau)["major_angle" if kind == "elliptical" else "circular_angle"]
    assert f"{angle.sel(specimen='C').item():.3g}°" in explorer.readout.value
    assert len(symbols(explorer.figure.axes[0], "kept")) == kept


def test_moves_refit_nothing_and_leak_nothing(fibres, monkeypatch):
    explorer = fibres.sph.groupby("specimen").explore()
    figure, pictures = explorer.figure, set()
    artists = len(figure.findobj())
    monkeypatch.delattr(analysis.Analysis, "__init__")
    for step in range(50):
        explorer.tau.value = step * 0.02
        pictures.add(bytes(explorer.image.value))
    assert len(pictures) == 50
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
def test_the_code_line_draws_the_same_picture(fibres, binned):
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


def pixel_of(explorer, disc, ax=0):
    """Return where a place on the disc is in the image, as the browser reports it."""
    x, y = explorer.figure.axes[ax].transAxes.transform((np.asarray(disc) + 1) / 2)
    return [x, explorer.figure.bbox.height - y]


def mouse(explorer, action, disc, ax=0):
    places = [pixel_of(explorer, place, ax) for place in np.atleast_2d(disc)]
    explorer._pointer.handle({"type": action, "at": places if action == "lasso" else places[0]})


@pytest.mark.parametrize("role", ["col", "hue"])
@pytest.mark.parametrize("kind", ["elliptical", "girdle", "density"])
@pytest.mark.filterwarnings("ignore:The directions form no girdle")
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


@pytest.mark.filterwarnings("ignore:The directions have two or more peaks")
def test_a_fields_map_follows_its_slice_and_its_sets():
    field = dirstat.datasets.laminate()[::2, :, ::2]
    explorer = field.sph.groupby(field.sph.find_sets()).explore()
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


def test_pointing_names_a_direction(fibres):
    explorer = fibres.assign_coords(note=fibres.specimen + "<i>").sph.explore(col="specimen")
    mouse(explorer, "point", fibres[700, :2], ax=1)
    depth, azimuth = (
        fibres.sph.groupby("specimen").depth()[700],
        fibres.sph.to_angles().azimuth[700],
    )
    for words in (
        "sample <b>700</b>",
        "B&lt;i&gt;",
        f"{depth.item():.3f}",
        f"{azimuth.item():.1f}°",
    ):
        assert words in explorer.pointed.value


@pytest.mark.parametrize("frame", ["xyz", "ned"])
def test_the_sphere_follows_a_drag_and_the_code_keeps_the_view(rng, frame):
    data = dirstat.from_vectors(plain.cloud(rng, 40), frame=frame)
    explorer = data.sph.explore(center=[0, 0, 1])
    mouse(explorer, "press", [0, 0])
    mouse(explorer, "drag", [0.3, 0.4])
    for ax in (explorer.figure.axes[0], eval(explorer.code)):
        assert_allclose(curves(ax, "center")[0][0], np.sin(0.5) * np.array([0.6, 0.8]), atol=1e-3)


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


def test_a_program_without_widgets_gets_the_picture(fibres):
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


def test_a_click_picks_one_direction_which_stays_picked(fibres):
    explorer = fibres.sph.explore(col="specimen")
    mouse(explorer, "click", fibres[700, :2], ax=1)
    mouse(explorer, "point", [0.9, 0.9])
    explorer.group.label, explorer.arrangement.value = "specimen B", "overlaid"
    assert np.flatnonzero(explorer.picked).tolist() == [700]
    assert "sample <b>700</b>" in explorer.pinned.value
    assert_allclose(symbols(explorer.figure.axes[0], "picked", False), [fibres[700, :2]], atol=1e-7)
    colours = explorer.map_figure.axes[0].collections[0].get_facecolor()
    assert np.flatnonzero(colours[:, :3].sum(axis=1) < 0.5).tolist() == [700 - 598]
    mouse(explorer, "click", [0.99, 0.99])
    assert not explorer.picked.any()


@pytest.mark.parametrize("chunks", [None, 100])
def test_a_lasso_picks_among_all_the_directions_of_its_panel(rng, chunks):
    vectors = plain.cloud(rng, (2, 200, 100))
    data = xr.DataArray(vectors, dims=("part", "row", "column", "component"))
    data = data if chunks is None else data.chunk(row=chunks)
    explorer = data.sph.explore(col="part", view=[0, 0, 1], zoom=90)
    mouse(explorer, "lasso", [[0, 0], [0.2, 0], [0.2, 0.1], [0, 0.1]], ax=1)
    expected = ((vectors[..., :2] > 0) & (vectors[..., :2] < [0.2, 0.1])).all(axis=-1)
    expected[0] = False
    assert (explorer.picked.values == expected).all()
    assert f"<b>{expected.sum():,}</b> directions" in explorer.pinned.value
    assert 0 < len(symbols(explorer.figure.axes[1], "picked", False)) < expected.sum()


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
    explorer = fibres.sph.explore(col="specimen")
    explorer.tau.value = 0.4
    for _ in range(2):
        mouse(explorer, "press", [0, 0])
        mouse(explorer, "drag", [0.3, 0.4])
    figure = explorer.figure
    assert figure.get_suptitle() == "τ = 0.4"
    bottom = figure.texts[0].get_window_extent().y0
    assert all(ax.title.get_window_extent().y1 <= bottom for ax in figure.axes)
    assert figure.texts[0].get_window_extent().y1 <= figure.bbox.y1


def test_a_saved_page_of_30000_directions_is_small(rng, tmp_path):
    labels = {name: ("sample", rng.random(30_000)) for name in "abcdefg"}
    data = dirstat.from_vectors(plain.cloud(rng, 30_000)).assign_coords(labels)
    explorer = data.assign_coords(part=data.sample % 4).sph.explore(col="part")
    explorer.save(tmp_path / "page.html")
    assert (tmp_path / "page.html").stat().st_size < 3e6
    with pytest.raises(ValueError, match=r"must end in '\.html'"):
        explorer.save(tmp_path / "page.png")
