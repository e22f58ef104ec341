"""Every name that `annotate` writes can be told to its point."""

import numpy as np
import pytest

import dirstat
from tests.plot.artists import drawn_texts, overlapping_texts


def fabric_diagram():
    specimens = dirstat.datasets.fibre_study().sph.groupby("specimen")
    return specimens.plot.fabric(hue="mix", annotate="specimen"), 10


def stereonet():
    sites = dirstat.datasets.osler()
    sites = sites.assign_coords(number=(sites.dims[0], np.arange(30)))
    return sites.sph.plot(annotate="number", show="points", projection="equal-area"), 20


def distances_to_box(points, box):
    return np.hypot(*np.maximum(np.maximum(box.p0 - points, points - box.p1), 0).T)


@pytest.mark.parametrize("draw", [fabric_diagram, stereonet])
def test_a_name_has_a_leader_or_is_twice_as_near_to_its_point_as_to_any_other(draw):
    ax, least_named = draw()
    boxes = drawn_texts(ax.figure, saved=False)
    assert overlapping_texts(ax.figure, boxes) == []

    def in_points(positions):
        return ax.transData.transform(positions) * 72 / ax.figure.dpi

    clouds = [cloud.get_offsets() for cloud in ax.collections if cloud.get_gid() == "points"]
    points = in_points(np.concatenate(clouds))
    leaders = [
        in_points(segment)
        for lines in ax.collections
        if lines.get_gid() == "leaders"
        for segment in lines.get_segments()
    ]
    names = {text: box for text, box in boxes.items() if text.get_gid() == "annotation"}
    for name, box in names.items():
        point = in_points(name.xy)
        ends = [end for start, end in leaders if np.allclose(start, point)]
        nearest, second = np.sort(distances_to_box(points, box))[:2]
        assert nearest > 1.5
        if ends:
            assert distances_to_box(np.array(ends), box).min() < 2.5
        else:
            assert distances_to_box(point, box) == pytest.approx(nearest)
            assert second > 2 * nearest
    assert len(names) >= least_named


def test_a_point_that_the_limits_leave_out_is_clipped_and_not_named():
    ax, _ = fabric_diagram()
    ax.set_ylim(0, 1)
    texts = drawn_texts(ax.figure, saved=False)
    assert not [text for text in texts if text.get_gid() == "annotation"]
    assert all(cloud.get_clip_on() for cloud in ax.collections)
