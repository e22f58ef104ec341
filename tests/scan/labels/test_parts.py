"""Labels that do not each stand for one fibre."""

import numpy as np
import pytest
from scipy import ndimage

import dirstat
from dirstat.scan.labels.parts import connected_parts
from tests.scan.specimens import upright_rods


def test_labels_that_are_used_again_are_counted_in_a_warning():
    volume = upright_rods((np.arange(400) % 255 + 1).astype(np.uint8))
    with pytest.warns(dirstat.DirstatWarning, match="145 of the 255 labels.*separate parts"):
        dirstat.find_fibres(volume, labelled=True)


@pytest.mark.parametrize(
    ("second_part", "is_one_fibre"),
    [
        (np.s_[24:44, 4:7, 4:7], True),
        (np.s_[24:44, 5:8, 4:7], True),
        (np.s_[10, 8, 5], True),
        (np.s_[70:90, 4:7, 4:7], False),
        (np.s_[0:20, 9:12, 4:7], False),
        (np.s_[22:25, 4:7, 0:20], False),
    ],
    ids=["cracked", "cracked and shifted", "speck", "far ahead", "side by side", "across"],
)
def test_a_broken_fibre_is_told_from_two(second_part, is_one_fibre, recwarn):
    volume = np.zeros((90, 20, 20), np.uint8)
    volume[0:20, 4:7, 4:7] = 7
    volume[second_part] = 7
    dirstat.find_fibres(volume, labelled=True)
    assert any("separate parts" in str(warning.message) for warning in recwarn) != is_one_fibre


@pytest.mark.parametrize("depth", [1, 3, 12])
def test_the_parts_are_those_that_scipy_finds(rng, depth):
    volume = rng.choice(4, (12, 9, 10), p=[0.7, 0.1, 0.1, 0.1])
    volume[6] = 0
    indices = np.argwhere(volume)
    slabs = [indices[indices[:, 0] // depth == slab] for slab in range(12 // depth)]
    labels, parts = connected_parts(
        [(volume[tuple(slab.T)], slab) for slab in slabs], volume.shape, np.ones(3)
    )
    expected = []
    for label in (1, 2, 3):
        numbered, count = ndimage.label(volume == label, np.ones((3, 3, 3)))
        for part in range(1, count + 1):
            voxels = np.argwhere(numbered == part)
            expected.append([label, len(voxels), *voxels.sum(axis=0)[::-1]])
    assert sorted(np.c_[labels, parts.counts, parts.sums].tolist()) == sorted(expected)
