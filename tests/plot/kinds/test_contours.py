"""`.sph.plot()` itself: its panels, and which samples go in artist."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import curves, legend_words, symbols


@pytest.fixture(scope="module")
def fibres():
    # Shuffled, since some tests pool the specimens as if they were independent.
    return dirstat.datasets.fibre_specimens()[::6][np.random.default_rng(0).permutation(403)]


def test_a_panel_for_each_group_with_one_legend(fibres):
    grid = fibres.sph.robust().groupby("specimen").plot(0.5, col_wrap=3)
    sizes = fibres.specimen.to_series().value_counts().sort_index()
    shown = [ax for ax in grid.axs.flat if ax.get_visible()]
    assert grid.axs.shape == (2, 3)
    assert [ax.get_title() for ax in shown] == [f"specimen {k} (n = {n})" for k, n in sizes.items()]
    assert [len(symbols(ax)) for ax in shown] == sizes.tolist()
    assert legend_words(grid.fig) == ["median", "central 50% (τ = 0.5)"]


def test_rows_columns_and_colours_each_get_their_own_statistics(fibres):
    grid = fibres.sph.robust().plot(col="region", hue="specimen")
    medians = fibres.sph.groupby(["region", "specimen"]).median()
    for ax, of_region in zip(grid.axs.flat, medians, strict=True):
        assert_allclose(np.concatenate(curves(ax, "center")), of_region[:, :2], atol=1e-7)
    assert fibres.sph.robust().plot([], row="region", col="specimen").axs.shape == (3, 4)


def test_one_group_still_gives_a_grid(fibres):
    grid = fibres[fibres.specimen.values == "A"].sph.groupby("specimen").plot()
    assert grid.axs.shape == (1, 1)
    assert grid.figure is grid.fig


def test_like_axes_are_viewed_from_one_end(rng):
    level = plain.cloud(rng, (2, 200), (0.1, 0.1))[..., ::-1] + [[[0, 0, 0.1]], [[0, 0, -0.1]]]
    grid = dirstat.from_vectors(level, axial=True).sph.plot(dim="sample", view="median")
    first, second = (ax.projection.proj4_params["lon_0"] for ax in grid.axs.flat)
    assert np.cos(np.radians(first - second)) > 0.9


def test_a_panel_for_each_slice(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (2, 30)))
    for grid in (data.sph.plot(dim="sample"), data.sph.plot(col="dim_0")):
        assert_allclose(symbols(grid.axs[0, 1]), data[1, :, :2], atol=1e-7)


def test_rows_in_no_group_are_counted(fibres):
    ax = (
        fibres.assign_coords(g=fibres.specimen.where(fibres.specimen != "A"))
        .sph.robust()
        .plot(hue="g")
    )
    assert legend_words(ax.figure)[-1] == "100 in no group (not drawn)"
    assert dirstat.describe(ax).endswith("The 100 directions in no group are not drawn.")


def test_ordinary_axes_become_a_hemisphere(fibres):
    figure, (left, right) = plt.subplots(1, 2)
    ax = fibres.sph.plot(ax=right)
    assert figure.axes == [left, right] == [left, ax]
    assert ax.get_subplotspec().colspan == range(1, 2)
    assert fibres[:20].sph.plot(ax=ax) is ax
    assert len(symbols(ax)) == len(fibres) + 20


@pytest.mark.parametrize(("size", "images"), [(300, False), (20_000, True)])
def test_only_large_clouds_are_rasterised(rng, size, images):
    ax = dirstat.from_vectors(plain.cloud(rng, size)).sph.plot()
    ax.figure.savefig(svg := io.StringIO(), format="svg")
    assert ("<image" in svg.getvalue()) == images
    assert 'id="contour"' in svg.getvalue()
