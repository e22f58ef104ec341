"""Numbers and dates in `hue`."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.plot.artists import curves, legend_words, on_page, overlapping_texts, symbols

DAYS = pd.date_range("2021-01-01", periods=200).values
VIRIDIS = mpl.colormaps["viridis"]


@pytest.fixture
def cloud(rng):
    return dirstat.from_vectors(plain.cloud(rng, 200, (0.2, 0.1)))


def colours(ax):
    return np.concatenate([cloud.get_facecolors() for cloud in point_clouds(ax)])


@pytest.mark.parametrize(
    "values",
    [DAYS, DAYS.astype("M8[ns]"), DAYS - DAYS[0], np.arange(200) / 7, np.arange(8) / 7, DAYS[:8]],
    ids=["dates", "nanoseconds", "durations", "numbers", "few numbers", "few dates"],
)
@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_a_continuous_hue_colours_the_points_under_one_contour(cloud, values):
    data = cloud[: len(values)].assign_coords(when=("sample", values[::-1]))
    ax = data.sph.plot(0.5, hue="when")
    assert_allclose(symbols(ax), data[::-1, :2], atol=1e-7)
    assert_allclose(colours(ax), VIRIDIS(np.linspace(0, 1, len(values))), atol=0.012)
    assert_allclose(curves(ax), curves(data.sph.plot(0.5)))
    assert ax.figure.axes[1].get_ylabel() == "when" + " (days)" * (values.dtype.kind == "m")


def test_trim_takes_a_continuous_hue_as_one_group(cloud):
    ax = cloud.assign_coords(time=("sample", DAYS)).sph.plot.trim(0.2, hue="time")
    assert_allclose(symbols(ax, "kept"), cloud.sph.trim(0.2, drop=True)[:, :2], atol=1e-7)
    assert len(curves(ax)) == 1


@pytest.mark.parametrize("is_table", [True, False])
@pytest.mark.parametrize("kind", ["__call__", "trim"])
def test_many_numbered_sites_are_pooled_with_a_warning(cloud, is_table, kind):
    def count_contours(view):
        return len(curves(getattr(view.plot, kind)(0.2, hue="site")))

    data = cloud.assign_coords(site=("sample", np.arange(200) % 20))
    if not is_table:
        data = cloud.coarsen(sample=10).construct(sample=("row", "core"))
        data = data.assign_coords(site=("row", np.arange(20)))
    with pytest.warns(dirstat.DirstatWarning, match=r"groupby\('site'\)") as caught:
        assert count_contours(data.sph) == 1
    assert count_contours(data.sph.groupby("site")) == 20
    advised = str(caught[0].message).rpartition(" with ")[2].rstrip(".")
    assert count_contours(eval(advised).sph) == 1


def test_the_colour_bar_reads_in_dates_and_missing_ones_are_named(cloud):
    data = cloud.assign_coords(time=("sample", np.r_[DAYS[:-1], np.datetime64("NaT")]))
    figure = data.sph.plot(hue="time").figure
    assert overlapping_texts(figure) == []
    assert "Mar" in [label.get_text() for label in figure.axes[1].get_yticklabels()]
    assert "no time" in legend_words(figure)
    bar = data.sph.plot(hue="time", levels=["2021-01-01", "2021-08-01"]).figure.axes[1]
    assert [label.get_text() for label in bar.get_yticklabels()] == ["2021-01-01", "2021-08-01"]


def test_a_map_takes_dates(cloud, rng):
    places = {name: ("sample", rng.random(200)) for name in "xy"}
    ax = cloud.assign_coords(time=("sample", DAYS), **places).sph.plot.map("time")
    assert_allclose(ax.collections[0].get_facecolors(), VIRIDIS(np.linspace(0, 1, 200)), atol=0.012)


def test_a_few_dates_and_parts_of_dates_are_groups(cloud):
    data = cloud.assign_coords(time=("sample", DAYS[[0, 31]].astype("M8[ns]").repeat(100)))
    palette = {"2021-01-01": "red", pd.Timestamp("2021-02-01"): "blue"}
    ax = data.sph.plot(hue="time", palette=palette, label="{time:%B}")
    assert legend_words(ax.figure)[:2] == ["January (n = 100)", "February (n = 100)"]
    assert_allclose(colours(ax)[:, :3], [[1, 0, 0], [0, 0, 1]])
    assert legend_words(data.sph.plot(hue="time.month").figure)[1] == "month 2 (n = 100)"
    with pytest.raises(KeyError, match="the labels are '2021-01-01', '2021-02-01'"):
        data.sph.plot(select={"time": "2021-03-01"})


def test_a_rolling_view_is_refused_with_a_call_that_works(cloud):
    view = (
        cloud.assign_coords(time=("sample", DAYS))
        .swap_dims(sample="time")
        .sph.rolling(time=21, min_periods=1)
    )
    for draw in (view.plot, view.plot.angles, view.explore):
        with pytest.raises(ValueError, match=r"view\.median\(\)\.sph\.plot\(\)"):
            draw()
    assert len(symbols(view.median().sph.plot(hue="time", show="points", zoom=90))) == 200


def point_clouds(ax):
    return [cloud for cloud in ax.collections if cloud.get_gid() == "points"]


@pytest.mark.parametrize("size", [200, 6000], ids=["one by one", "stamped"])
@pytest.mark.parametrize("marker", ["o", "x"])
def test_a_users_colour_bar_has_the_range_and_the_colours_of_the_points(rng, size, marker):
    # They lie about the rim, so half of them are on the far side. Their value is their y.
    vectors = plain.cloud(rng, size, (0.2, 0.2))[:, ::-1]
    values = np.r_[np.nan, vectors[1:, 1]]
    data = dirstat.from_vectors(vectors).assign_coords(value=("sample", values))
    ax = data.sph.plot(hue="value", view="upper", marker=marker, legend=False)
    ax.figure.draw_without_rendering()
    low = np.nanmin(values)
    high = np.nanmax(values)
    grey, *clouds = point_clouds(ax)
    assert marker == "x" or {len(cloud.get_facecolor()) > 0 for cloud in clouds} == {True, False}
    for cloud in (grey, clouds[0], clouds[-1]):
        bar = ax.figure.colorbar(cloud)
        assert_allclose([bar.vmin, bar.vmax], [low, high])
    for cloud in clouds:
        expected = VIRIDIS((on_page(ax, cloud.get_offsets())[:, 1] - low) / (high - low))
        assert np.abs(cloud.get_edgecolor() - expected).max() < 0.04


@pytest.mark.parametrize("size", [200, 6000], ids=["one by one", "stamped"])
def test_a_users_colour_bar_has_the_range_of_depth(rng, size):
    ax = dirstat.from_vectors(plain.cloud(rng, size)).sph.plot.depth(legend=False)
    bar = ax.figure.colorbar(point_clouds(ax)[-1])
    assert (bar.vmin, bar.vmax) == (0, 0.5)


def test_infinite_values_have_the_colours_of_the_ends(cloud):
    values = np.r_[-np.inf, np.linspace(0, 1, 198), np.inf]
    ax = cloud.assign_coords(value=("sample", values)).sph.plot(hue="value")
    ax.figure.draw_without_rendering()
    assert_allclose(colours(ax)[[0, 1, -2, -1]], VIRIDIS([0.0, 0.0, 1.0, 1.0]))


def test_a_colour_in_point_kws_is_not_mapped_over(cloud):
    ax = cloud.sph.plot.depth(point_kws={"color": "red"})
    ax.figure.draw_without_rendering()
    assert_allclose(colours(ax), [[1, 0, 0, 1]])
