"""Stacks are written by tifffile and Pillow, and must come back as the array that went in."""

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from dirstat.volumes.volume import as_volume, coordinate_spacing

GREY = np.random.default_rng(0).integers(0, 60000, (12, 13, 14), dtype="u2")


def folder(path, spell="s{:03}.tif".format, without=(), **options):
    """Write GREY as a file for each slice, named by `spell`, and return the folder."""
    path.mkdir(exist_ok=True)
    for index, layer in enumerate(GREY):
        if index not in without:
            tifffile.imwrite(path / spell(index), layer, **options)
    return path


def lzw(path):
    """Write GREY with Pillow, in a compression that needs imagecodecs."""
    first, *others = map(Image.fromarray, GREY)
    first.save(path, save_all=True, append_images=others, compression="tiff_lzw")


WRITERS = {
    "plain": lambda path: tifffile.imwrite(path, GREY),
    "big-endian": lambda path: tifffile.imwrite(path, GREY, byteorder=">", bigtiff=True),
    "one header": lambda path: tifffile.imwrite(
        path, GREY, imagej=True, truncate=True, metadata={"axes": "ZYX"}
    ),
    "imagej": lambda path: tifffile.imwrite(path, GREY, imagej=True, metadata={"axes": "ZYX"}),
    "ome": lambda path: tifffile.imwrite(path, GREY, ome=True, metadata={"axes": "ZYX"}),
    "tiles": lambda path: tifffile.imwrite(path, GREY, tile=(16, 16), compression="zlib"),
    "one page": lambda path: tifffile.imwrite(path, GREY, volumetric=True, tile=(16, 16, 16)),
    "lzw": lzw,
    "folder": folder,
}


def check(source, sides=(1, 1, 1), length_unit="voxels", voxel_size=None):
    """Assert that a source loads as GREY with these voxels, and return the volume."""
    volume = as_volume(source, voxel_size)
    assert_array_equal(volume, GREY)
    assert volume.dtype == GREY.dtype
    assert_allclose(coordinate_spacing(volume), sides)
    assert volume.z.attrs.get("units") == length_unit
    return volume


def refused(source, words, kind=ValueError):
    """Assert that loading a source fails with these words, and return the message."""
    with pytest.raises(kind, match=words) as caught:
        as_volume(source, None)
    return str(caught.value)
