"""The axis and the size of each label."""

import numpy as np
from numpy.testing import assert_allclose

import dirstat
from tests.scan.specimens import labelled_rods


def test_each_label_gives_an_axis():
    labels = labelled_rods()
    fibres = dirstat.find_fibres(labels, labelled=True, voxel_size=(3, 2, 0.5)).sortby("label")
    assert fibres.label.values.tolist() == list(range(100, 1300, 100))
    assert_allclose(np.abs(fibres), np.repeat(np.eye(3)[:2], 6, axis=0), atol=1e-9)
    assert_allclose(fibres.length, np.repeat([24, 96], 6))
    assert_allclose(fibres.mid_z[:3], 19.5)
    assert fibres.truncated.all()


def test_a_volume_with_no_label_has_no_fibres():
    assert dirstat.find_fibres(np.zeros((5, 5, 5), int), labelled=True).shape == (0, 3)
