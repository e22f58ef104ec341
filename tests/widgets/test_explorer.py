import base64
import io
import re

import matplotlib.pyplot as plt
import numpy as np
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
    assert_allclose(np.concatenate(curves(ax)), np.concatenate(curves(shown)), atol=1e-7)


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


def pixel_of(explorer, disc, ax=0):
    """Return where a place on the disc is in the image, as the browser reports it."""
    x, y = explorer.figure.axes[ax].transAxes.transform((np.asarray(disc) + 1) / 2)
    return {"dataX": x, "dataY": explorer.figure.bbox.height - y}


@pytest.mark.parametrize("role", ["col", "hue"])
@pytest.mark.parametrize("kind", ["elliptical", "girdle"])
@pytest.mark.filterwarnings("ignore:The directions form no girdle")
def test_several_specimens_share_the_slider_and_the_code_draws_it_all(fibres, role, kind):
    explorer = fibres.sph.explore(**{role: "specimen"})
    explorer.kind.value, explorer.robust.value, explorer.zoom.label = kind, True, "60°"
    explorer.group.label, explorer.tau.value = "specimen B", 0.4
    inside = fibres.sph.groupby("specimen").inside(0.4, kind=kind, scatter="robust")
    assert re.findall(r"specimen (\w).*?>(\d+)</td>", explorer.readout.value) == [
        (name, str(int(own.sum()))) for name, own in inside.groupby("specimen")
    ]
    for drawn, shown in zip(eval(explorer.code).figure.axes, explorer.figure.axes, strict=True):
        assert_allclose(symbols(drawn, "kept"), symbols(shown, "kept"), atol=1e-7)
        assert_allclose(np.concatenate(curves(drawn)), np.concatenate(curves(shown)), atol=1e-7)
    drawn, shown = (
        ax.collections[0] for ax in (eval(explorer.map_code), explorer.map_figure.axes[0])
    )
    assert_allclose(drawn.get_facecolor(), shown.get_facecolor())
    assert ((shown.get_facecolor()[:, 2] == 0) == ~inside[598:1210]).all()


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
    explorer._pointer.handle({"type": "mousemove", **pixel_of(explorer, fibres[700, :2], ax=1)})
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
    for sort, place in (("mousedown", [0, 0]), ("mouseup", [0.3, 0.4])):
        explorer._pointer.handle({"type": sort, **pixel_of(explorer, place)})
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


def test_a_saved_notebook_has_the_picture(fibres):
    explorer = fibres.sph.explore()
    assert base64.b64decode(explorer._repr_mimebundle_()["image/png"]) == bytes(
        explorer.image.value
    )


def test_the_code_keeps_many_numbers_as_groups(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 390)).assign_coords(
        layer=("sample", np.arange(390) % 13)
    )
    explorer = data.sph.explore(hue="layer")
    ax, shown = eval(explorer.code), explorer.figure.axes[0]
    assert_allclose(np.concatenate(curves(ax)), np.concatenate(curves(shown)), atol=1e-7)
