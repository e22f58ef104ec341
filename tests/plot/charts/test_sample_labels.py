"""Whole samples as points, which their labels colour and name."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat
from tests.plot.kinds.studies import (
    many_specimens,
)


def test_woodcocks_diagram_names_the_odd_specimen_at_its_place(rng):
    study = many_specimens(rng)
    ax = study.sph.groupby("specimen").plot.fabric(hue="mix", annotate="specimen")
    ax.figure.draw_without_rendering()
    (label,) = [text for text in ax.texts if text.get_text() == "S5" and text.get_visible()]
    vectors = study.values[study.specimen == "S5"]
    assert_allclose(label.xy, np.diff(np.log(np.linalg.eigvalsh(vectors.T @ vectors))))
    assert [cloud.get_gid() for cloud in ax.collections].count("points") == 4


def test_vollmers_triangle_has_a_girdle_in_its_corner():
    girdle = dirstat.from_angles(trend=np.arange(0, 180, 10), plunge=np.zeros(18))
    ax = girdle.sph.plot.fabric(kind="vollmer")
    (corner,) = [text.xy for text in ax.texts if text.get_text() == "girdle"]
    assert_allclose(ax.collections[0].get_offsets()[0], corner)
    with pytest.warns(dirstat.DirstatWarning, match="lie in one plane"):
        girdle.sph.plot.fabric()


@pytest.mark.parametrize("rows", [slice(None), slice(1760)], ids=["four mixes", "one mix"])
def test_a_lazy_or_constant_label_colours_the_samples(rng, rows):
    study = many_specimens(rng)
    data = study[rows]
    ax = data.chunk(sample=1000).sph.groupby("specimen").plot.fabric(hue="mix")
    assert [len(cloud.get_offsets()) for cloud in ax.collections] == [8] * len(set(data.mix.values))


def test_a_hue_that_varies_within_a_sample_is_refused(rng):
    study = many_specimens(rng)
    with pytest.raises(ValueError, match="varies within"):
        study.sph.groupby("mix").plot.fabric(hue="specimen")
