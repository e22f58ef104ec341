"""Which images of a TIFF file make up the volume."""

import numpy as np
import pytest
import tifffile

import dirstat
from tests.volumes.stacks import GREY, check, refused


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_appended_pages_and_slabs_are_joined(tmp_path, compression):
    for layer in GREY:
        tifffile.imwrite(tmp_path / "pages.tif", layer, append=True, compression=compression)
    check(tmp_path / "pages.tif")
    for index, slab in enumerate((GREY[:5], GREY[5:])):
        tifffile.imwrite(tmp_path / "slabs.tif", slab, append=True, compression=compression)
        tifffile.imwrite(tmp_path / f"part{index}.tif", slab, compression=compression)
    with pytest.warns(dirstat.DirstatWarning, match="slabs of 5, 7 slices"):
        check(tmp_path / "slabs.tif")
    refused(tmp_path / "part*", "list of their paths")
    check(sorted(tmp_path.glob("part*")))


def test_pages_beyond_an_imagej_description_are_not_dropped(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, GREY[:6], imagej=True, metadata={"axes": "ZYX"})
    tifffile.imwrite(path, GREY[6:], append="force", metadata=None)
    refused(path, "12 pages")


def test_colours_and_single_images_are_no_volumes(tmp_path):
    path = tmp_path / "a.tif"
    colours = np.stack([GREY[0]] * 3, -1)
    for image, options, words in (
        (GREY[0], {}, "only 1 image"),
        (colours, {"photometric": "rgb"}, "colours"),
        (GREY[:3], {"photometric": "rgb", "planarconfig": "separate"}, "colours"),
        (GREY[:3], {"imagej": True, "metadata": {"axes": "CYX"}}, "channels"),
        (GREY.reshape(2, 6, 13, 14), {"imagej": True, "metadata": {"axes": "TZYX"}}, "TZYX"),
    ):
        tifffile.imwrite(path, image, **options)
        refused(path, words)
    tifffile.imwrite(path, GREY, imagej=True)
    with pytest.warns(dirstat.DirstatWarning, match="12 images channels"):
        check(path)
