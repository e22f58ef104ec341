import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from xarray.groupers import BinGrouper

import dirstat
from dirstat.core import analysis
from tests import plain
from tests.plot.artists import curves, symbols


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
    html = "".join(str(getattr(each, "value", "")) for each in explorer.children[1].children)
    assert "&lt;b&gt;x" in html
    assert "<b>x" not in html


def test_large_data_are_counted_whole_and_drawn_in_part(rng):
    explorer = dirstat.from_vectors(plain.cloud(rng, 50_000)).sph.explore(0.1)
    assert "<b>45,001</b> kept" in explorer.readout.value
    assert "of 50,000 directions" in explorer.figure.legends[0].get_title().get_text()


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
