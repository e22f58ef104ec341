"""Segmented volumes whose numbers do not each stand for one fibre."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import ndimage

import dirstat
from dirstat import DirstatWarning
from dirstat.scan import label_parts


def upright_rods(labels):
    """Return a grid of rods along z, each 30 voxels long and with the next of these labels."""
    volume = np.zeros((40, 80, 80), labels.dtype)
    for at, label in enumerate(labels):
        y, x = 4 * np.array(divmod(at, 20)) + 1
        volume[5:35, y : y + 2, x : x + 2] = label
    return volume


def test_labels_that_are_used_again_are_counted_in_a_warning():
    volume = upright_rods((np.arange(400) % 255 + 1).astype(np.uint8))
    with pytest.warns(DirstatWarning, match="145 of the 255 labels.*separate parts"):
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
    labels, parts = label_parts.connected_parts(
        [(volume[tuple(slab.T)], slab) for slab in slabs], volume.shape, np.ones(3)
    )
    expected = []
    for label in (1, 2, 3):
        numbered, count = ndimage.label(volume == label, np.ones((3, 3, 3)))
        for part in range(1, count + 1):
            voxels = np.argwhere(numbered == part)
            expected.append([label, len(voxels), *voxels.sum(axis=0)[::-1]])
    assert sorted(np.c_[labels, parts.sizes, parts.sums].tolist()) == sorted(expected)


@pytest.mark.parametrize("is_lazy", [False, True])
def test_labels_that_overflowed_get_advice_that_gives_every_fibre(is_lazy):
    volume = upright_rods((np.arange(400) + 32600).astype(np.int16))
    volume = xr.DataArray(volume, dims=("z", "y", "x")).chunk(30) if is_lazy else volume
    # The labels from 32,768 to 32,999 have 120 voxels each.
    with pytest.warns(DirstatWarning, match=r"below 0 fill 27,840 voxels.*astype\('uint16'\)"):
        dirstat.find_fibres(volume, labelled=True)
    fibres = dirstat.find_fibres(volume.astype("uint16"), labelled=True)
    assert_allclose(np.abs(fibres), np.tile([0, 0, 1], (400, 1)))


def test_labels_that_overflowed_are_not_taken_for_grey_values():
    volume = np.zeros((40, 40, 40), np.int16)
    for at, label in enumerate(np.arange(32765, 32774).astype(np.int16)):
        y, x = 12 * np.array(divmod(at, 3)) + 6
        volume[5:35, y : y + 4, x : x + 4] = label
    with pytest.warns(DirstatWarning, match="every voxel other than 0 is taken for fibre"):
        assert len(dirstat.find_fibres(volume)) == 9


def test_a_volume_with_no_label_has_no_fibres():
    assert dirstat.find_fibres(np.zeros((5, 5, 5), int), labelled=True).shape == (0, 3)


def test_the_text_false_is_not_taken_as_true():
    with pytest.raises(TypeError, match="labelled must be True or False, not 'False'"):
        dirstat.find_fibres(upright_rods(np.arange(1, 5)), labelled="False")
