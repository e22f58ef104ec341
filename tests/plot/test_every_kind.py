"""What holds for every kind of plot, and the charts of longitudes and quantiles."""

import io
import warnings

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import overlapping_texts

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
    labels[0] = "_alone"
    labels[1:4] = None
    view = fibres.assign_coords(_kind=("sample", labels)).sph.groupby("_kind")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        figure = figure_of(draw(view.plot))
    with mpl.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg := io.StringIO(), format="svg")
    assert "_kind $5_a$" in svg.getvalue()
    assert "_kind &lt;b&gt;" in svg.getvalue()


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


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "compare"])
def test_the_caption_gives_the_count_and_the_weights(fibres, kind):
    caption = dirstat.describe(KINDS[kind](fibres[:60].sph.weighted("length").plot))
    assert "The directions are weighted by length." in caption
    assert caption.startswith("The figure shows ")
    assert "60 directions" in caption
    assert "{" not in caption
