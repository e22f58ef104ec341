"""The rim, the grid and their labels stay true and visible."""

import io

import matplotlib.pyplot as plt
import numpy as np
from numpy.testing import assert_allclose

import dirstat
from tests.plot.artists import drawn_texts, on_page, pixels, symbols


def ring_labels(ax, texts=None):
    """Return where the drawn labels of a panel's rings stand, by their text."""
    texts = drawn_texts(ax.figure, saved=False) if texts is None else texts
    return {
        text.get_text(): on_page(ax, text.xy)[0]
        for text in texts
        if text.get_gid() == "ring" and text.axes is ax
    }


def test_ring_labels_avoid_the_data():
    diagonals = dirstat.from_angles(azimuth=[45, 135, 225, 315], colatitude=30)
    ax = diagonals.sph.plot(show="points")
    labels = ring_labels(ax)
    assert set(labels) == {"30°", "60°"}
    assert np.hypot(*(symbols(ax) - labels["30°"]).T).min() > 0.1


def test_a_ring_under_data_is_explained_in_the_caption():
    ax = dirstat.from_angles(azimuth=np.arange(0, 360, 5), colatitude=30).sph.plot(show="points")
    assert set(ring_labels(ax)) == {"60°"}
    assert "Rings are 30° apart" in dirstat.describe(ax)


def test_ring_labels_stand_in_the_one_place_that_is_free_in_all_panels():
    _, axs = plt.subplots(1, 3, figsize=(7, 2.6), layout="constrained")
    for ax, azimuth in zip(axs, [315, 225, 45], strict=True):
        dirstat.from_angles(azimuth=azimuth, colatitude=[30, 60]).sph.plot(ax=ax, show="points")
    texts = drawn_texts(axs[0].figure, saved=False)
    upper_left = np.array([-1, 1]) / np.sqrt(2)
    for ax in axs:
        assert_allclose(ring_labels(ax, texts)["30°"], 0.5 * upper_left, atol=1e-6)


def test_a_zoom_draws_no_false_rim_and_no_label_beside_the_frame():
    sites = dirstat.from_angles(azimuth=[0, 180], colatitude=50)
    ax = sites.assign_coords(site=("sample", ["in", "out"])).sph.plot(
        annotate="site", show="points"
    )
    radius = ax.get_xlim()[1]
    ax.set_extent(radius * np.array([0.3, 0.999, -0.4, 0.4]), ax.projection)
    ax.set_xlim(0.3 * radius, 1.1 * radius)
    texts = {text.get_text() for text in drawn_texts(ax.figure, saved=False)}
    assert texts - {"30°", "60°"} == {"n = 2", "x", "in"}

    spine = ax.spines["geo"]
    x, y = (spine.get_transform() - ax.transData).transform(spine.get_path().vertices).T / radius
    is_on_frame = np.isclose(x, 0.3) | np.isclose(np.abs(y), 0.4)
    assert (~is_on_frame).sum() > 50
    assert_allclose(np.hypot(x, y)[~is_on_frame], 1)


def test_the_rim_shows_over_opaque_points(rng):
    level = dirstat.from_angles(azimuth=rng.uniform(0, 360, 1500), colatitude=90)
    ax = level.sph.plot(show="points", color="red", alpha=1, size=4)
    image = pixels(ax.figure)
    middle_row = image[int(len(image) - ax.bbox.intervaly.mean()) + 20]
    at_rim = middle_row[int(ax.bbox.x0) - 2 : int(ax.bbox.x0) + 4]
    assert at_rim[:, 0].min() < 60


def test_measuring_a_users_annotation_does_not_blank_an_eps_file():
    ax = dirstat.from_angles(azimuth=[0, 90], colatitude=20).sph.plot(show="points")

    def count_strokes():
        file = io.BytesIO()
        ax.figure.savefig(file, format="eps")
        return file.getvalue().count(b"stroke")

    n_without = count_strokes()
    ax.annotate("a note", (0.5, 0.5), (0.7, 0.2), "axes fraction", arrowprops={})
    assert count_strokes() > n_without > 40


def test_a_median_on_the_rim_does_not_touch_an_axis_name():
    ax = dirstat.from_angles(azimuth=[-10, 0, 10], colatitude=90).sph.plot([])
    boxes = {text.get_text(): box for text, box in drawn_texts(ax.figure, saved=False).items()}
    (star,) = (line for line in ax.lines if line.get_gid() == "center")
    assert boxes["x"].x0 > 72 * ax.bbox.x1 / ax.figure.dpi + star.get_markersize() / 2
