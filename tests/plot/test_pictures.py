import io
import warnings

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import curves, legend_words, overlapping_texts, symbols

KINDS = {
    "plot": lambda plot: plot(kind="both"),
    "depth": lambda plot: plot.depth(),
    "trim": lambda plot: plot.trim(0.2),
    "density": lambda plot: plot.density(),
    "transform": lambda plot: plot.transform(),
    "longitudes": lambda plot: plot.longitudes(),
    "quantiles": lambda plot: plot.quantiles(),
    "qq": lambda plot: plot.qq(),
    "planes": lambda plot: plot.planes(),
    "rose": lambda plot: plot.rose(),
    "angles": lambda plot: plot.angles(),
    "profile": lambda plot: plot.profile("x", bins=3),
    "tail": lambda plot: plot.tail(log=True),
    "compare": lambda plot: plot.compare(n_resamples=39),
}
each_kind = pytest.mark.parametrize("draw", KINDS.values(), ids=KINDS)


@pytest.fixture(scope="module")
def fibres():
    # Shuffled, since some tests pool the specimens as if they were independent.
    return dirstat.datasets.fibre_specimens()[::6][np.random.default_rng(0).permutation(403)]


def figure_of(drawn):
    return drawn.fig if hasattr(drawn, "fig") else drawn.figure


@each_kind
@pytest.mark.parametrize("grouped", [False, True])
def test_nothing_is_clipped_and_no_setting_changes(fibres, draw, grouped):
    before = dict(mpl.rcParams)
    figure = figure_of(draw((fibres.sph.groupby("region") if grouped else fibres.sph).plot))
    assert overlapping_texts(figure) == []
    box = figure.get_tightbbox()
    assert min(box.x0, box.y0) >= 0
    assert (np.array([box.x1, box.y1]) <= figure.get_size_inches()).all()
    assert dict(mpl.rcParams) == before
    assert plt.get_fignums() == [figure.number]


@each_kind
def test_labels_appear_as_typed_and_awkward_groups_are_survived(fibres, draw):
    labels = np.array(["$5_a$", "<b>"], dtype=object)[np.arange(len(fibres)) % 2]
    labels[0], labels[1:4] = "_alone", None
    view = fibres.assign_coords(_kind=("sample", labels)).sph.groupby("_kind")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        figure = figure_of(draw(view.plot))
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg := io.StringIO(), format="svg")
    assert "_kind $5_a$" in svg.getvalue()
    assert "_kind &lt;b&gt;" in svg.getvalue()


def test_a_panel_for_each_group_with_one_legend(fibres):
    grid = fibres.sph.groupby("specimen").plot(0.5, col_wrap=3)
    sizes = fibres.specimen.to_series().value_counts().sort_index()
    shown = [ax for ax in grid.axs.flat if ax.get_visible()]
    assert grid.axs.shape == (2, 3)
    assert [ax.get_title() for ax in shown] == [f"specimen {k} (n = {n})" for k, n in sizes.items()]
    assert [len(symbols(ax)) for ax in shown] == sizes.tolist()
    assert legend_words(grid.fig) == ["median", "central 50% (τ = 0.5)"]


def test_rows_columns_and_colours_each_get_their_own_statistics(fibres):
    grid = fibres.sph.plot(col="region", hue="specimen")
    medians = fibres.sph.groupby(["region", "specimen"]).median()
    for ax, own in zip(grid.axs.flat, medians, strict=True):
        assert_allclose(np.concatenate(curves(ax, "center")), own[:, :2], atol=1e-7)
    assert fibres.sph.plot([], row="region", col="specimen").axs.shape == (3, 4)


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
    ax = fibres.assign_coords(g=fibres.specimen.where(fibres.specimen != "A")).sph.plot(hue="g")
    assert legend_words(ax.figure)[-1] == "100 in no group (not drawn)"
    assert dirstat.describe(ax).endswith("The 100 directions in no group are not drawn.")


def test_ordinary_axes_become_a_hemisphere(fibres):
    figure, (left, right) = plt.subplots(1, 2)
    ax = fibres.sph.plot(ax=right)
    assert figure.axes == [left, right] == [left, ax]
    assert ax.get_subplotspec().colspan == range(1, 2)
    assert fibres[:20].sph.plot(ax=ax) is ax
    assert len(symbols(ax)) == len(fibres) + 20


def test_trim_shows_what_trim_keeps(fibres):
    view = fibres.sph.weighted("length")
    kept = view.trim(0.3, drop=True)
    ax = view.plot.trim(0.3)
    assert_allclose(symbols(ax, "kept"), kept[:, :2], atol=1e-7)
    assert len(symbols(ax, "trimmed")) == len(fibres) - len(kept)


def test_depth_sets_the_colours(fibres):
    (drawn,) = (each for each in fibres.sph.plot.depth().collections if each.get_gid() == "points")
    order = np.argsort(fibres.sph.depth().values)
    assert_allclose(symbols(drawn.axes), fibres[order, :2], atol=1e-7)
    assert (np.diff(drawn.get_facecolors()[::20, 1]) < 0).all()


@pytest.mark.parametrize("projection", ["orthographic", "equal-area", "stereographic"])
def test_the_density_peaks_at_the_data(projection):
    data = dirstat.from_angles(trend=[70], plunge=[35])
    ax = data.sph.plot.density(bandwidth=6, show_points=True, projection=projection)
    lines = [each for each in ax.collections if getattr(each, "filled", None) is False]
    ring = [path.vertices for path in lines[0].get_paths() if len(path.vertices)][-1]
    point = next(each for each in ax.collections if each.get_gid() == "points").get_offsets()[0]
    assert np.hypot(*((ring.min(axis=0) + ring.max(axis=0)) / 2 - point)) < 0.01 * ax.get_xlim()[1]


def test_the_transform_ends_in_a_circle(fibres):
    grid = fibres.sph.plot.transform(select={"specimen": "D"})
    expected = fibres.sph.groupby("specimen").quantile(0.5).sel(specimen="D")
    before, after = (np.hypot(*grid.axs[0, col].lines[0].get_xydata().T) for col in (1, 2))
    assert_allclose([before.min(), before.max()], [expected.minor_angle, expected.major_angle])
    assert_allclose(after, expected.minor_angle.item())


def test_longitudes_are_flat_only_after_the_transform(rng):
    ax = dirstat.from_vectors(plain.cloud(rng, 20_000, (0.3, 0.1))).sph.plot.longitudes()
    before, after = (patch.get_data().values for patch in ax.patches)
    assert before[[0, 8, 9, 17]].min() > 2
    assert_allclose(after, 1, atol=0.12)


def test_quantile_curves(fibres):
    ax = fibres.sph.plot.quantiles()
    for line in ax.lines:
        expected = fibres.sph.quantile(line.get_xdata())[f"{line.get_gid()}_angle"]
        assert_allclose(line.get_ydata(), expected)


@pytest.mark.parametrize(("size", "images"), [(300, False), (20_000, True)])
def test_only_large_clouds_are_rasterised(rng, size, images):
    ax = dirstat.from_vectors(plain.cloud(rng, size)).sph.plot()
    ax.figure.savefig(svg := io.StringIO(), format="svg")
    assert ("<image" in svg.getvalue()) == images
    assert 'id="contour"' in svg.getvalue()


@pytest.mark.parametrize(
    ("how", "advice"),
    [
        ({"projection": "equal area"}, "projection='equal-area'"),
        ({"view": "top"}, "'median' or one direction"),
        ({"hue": "regoin"}, "'region'"),
        ({"tau": 50}, r"tau=0\.5"),
        ({"col": "x"}, "select="),
        ({"select": {"specimen": "b"}}, "'specimen': 'B'"),
        ({"select": "B"}, r"select=\{'specimen': 'B'\}"),
        ({"col": "region", "col_wrap": 1.5}, "col_wrap=3"),
        ({"colwrap": 2}, r"plot\(col_wrap=...\)"),
    ],
)
@pytest.mark.filterwarnings("ignore:No ellipse")
def test_mistakes_leave_no_figure_open(fibres, how, advice):
    with pytest.raises((ValueError, TypeError, KeyError), match=advice):
        fibres.sph.plot(**how)
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("kind", "how", "advice"),
    [
        ("density", {"bandwidth": -1}, "bandwidth=5"),
        ("qq", {"other": "fisher"}, "other must be vectors"),
        ("longitudes", {"bins": "auto"}, "bins=18"),
        ("tail", {"bins": 0}, "bins=30"),
    ],
)
def test_a_mistake_in_any_kind_closes_only_its_own_figure(fibres, kind, how, advice):
    earlier = plt.figure()
    with pytest.raises((ValueError, TypeError), match=advice):
        getattr(fibres.sph.plot, kind)(**how)
    assert plt.get_fignums() == [earlier.number]


@pytest.mark.parametrize("kind", [each for each in KINDS if each != "compare"])
def test_the_caption_gives_the_count_and_the_weights(fibres, kind):
    caption = dirstat.describe(KINDS[kind](fibres[:60].sph.weighted("length").plot))
    assert "The directions are weighted by length." in caption
    assert caption.startswith("The figure shows ")
    assert "60 directions" in caption
    assert "{" not in caption
