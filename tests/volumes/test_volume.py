"""Stacks are written by tifffile and Pillow, and must come back as the array that went in."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

from dirstat import DirstatWarning
from dirstat.volumes import loading, slices, tiff
from dirstat.volumes.volume import as_volume, spacing

GREY = np.random.default_rng(0).integers(0, 60000, (12, 13, 14), dtype="u2")


def folder(path, spell="s{:03}.tif".format, without=(), **options):
    path.mkdir(exist_ok=True)
    for index, layer in enumerate(GREY):
        if index not in without:
            tifffile.imwrite(path / spell(index), layer, **options)
    return path


def check(source, sides=(1, 1, 1), unit="voxels", voxel_size=None):
    volume = as_volume(source, voxel_size)
    assert_array_equal(volume, GREY)
    assert volume.dtype == GREY.dtype
    assert_allclose(spacing(volume), sides)
    assert volume.z.attrs.get("units") == unit
    return volume


def warns(words):
    return pytest.warns(DirstatWarning, match=words)


def refused(source, words, kind=ValueError):
    with pytest.raises(kind, match=words) as caught:
        as_volume(source, None)
    return str(caught.value)


def lzw(path):
    first, *others = map(Image.fromarray, GREY)
    first.save(path, save_all=True, append_images=others, compression="tiff_lzw")


@pytest.mark.parametrize(
    "spell",
    [
        lambda i: f"slice-{i}.tif",
        lambda i: f"{i + 95}.TIFF",
        lambda i: f"z_{i / 4:g}mm.tif",
        lambda i: f"z_{i / 4:g}mm.tif".replace(".", ",", i % 4 > 0),
        lambda i: f"z_{i / 3:.2f}.tif",
        lambda i: f"z_{i * 0.1}.tif",
        lambda i: f"z_{i - 5}.tif",
        lambda i: f"z{(i - 5) / 4:+.2f}.tif",
        lambda i: f"core1.{i + 1}.tif",
        lambda i: f"2024-01-05_2.5um-{i}.tif",
        lambda i: f"at{i * 7 % 12 * 3 + i % 2}_s{i}.tif",
        lambda i: f"part_{'ab'[i // 6]}_{i}.tif",
        lambda i: f"s [a] {i}.tif",
        lambda i: f"s.tif.{i:03}",
    ],
)
def test_names_give_the_order(tmp_path, spell):
    check(folder(tmp_path, spell))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(-11, 200), st.sampled_from([1, 0.5, 0.25, 0.1, 0.125]), st.integers(1, 10))
def test_any_even_numbering_is_sorted_and_any_gap_is_seen(start, step, lost):
    files = [Path(f"z_{(start + index) * step:g}.tif") for index in range(12)]
    assert slices._in_order(sorted(files), True) == files
    with pytest.raises(ValueError, match="not numbered evenly"):
        slices._in_order(sorted(files[:lost] + files[lost + 1 :]), True)


@pytest.mark.parametrize(
    ("spell", "words"),
    [
        (lambda i: f"z_{i - 20}.tif", "minus sign"),
        (lambda i: f"s_-{i:03}.tif", "minus sign"),
        (lambda i: f"{chr(97 + i)}.tif", "alphabetical"),
        (lambda i: f"s{2 * i}.tif", "steps of 2"),
    ],
)
def test_doubtful_names_warn(tmp_path, spell, words):
    with warns(words):
        check(folder(tmp_path, spell))


def test_gaps_and_channels_are_refused_and_a_list_is_taken_as_it_is(tmp_path):
    refused(folder(tmp_path / "a", without=[5]), "s004.tif and s006.tif")
    refused(folder(tmp_path / "b", without=[1, 4, 7, 10]), "not numbered evenly")
    refused(folder(tmp_path / "c", lambda i: f"z{i // 2}_c{i % 2}.tif"), "scans or channels")
    check(sorted(folder(tmp_path / "d", lambda i: f"{99 - i}.tif").iterdir(), reverse=True))


def test_side_files_strays_and_a_second_series(tmp_path):
    path = folder(tmp_path / "scan [1]")
    for name in ("s000.tif.xml", "._s000.tif", "scan.log"):
        (path / name).write_text("notes")
    for source in (path, path / "*", path / "s0[01]?.tif"):
        check(source)
    tifffile.imwrite(path / "projection.tif", GREY.max(0))
    with warns("projection.tif"):
        check(path)
    folder(path, "s_dark{}.tif".format, without=range(4))
    check(re.search("such as '(.*)'", refused(path, "2 series"))[1])
    tifffile.imwrite(path / "s012.tif", GREY[0].astype("u1"))
    refused(path / "s0*", "s012.tif has 13 × 14 pixels of uint8")
    refused(tmp_path, "no TIFF files", FileNotFoundError)
    refused(tmp_path / "none.tif", "No file matches", FileNotFoundError)


def test_imagej_slices_are_cubes_unless_the_user_says(tmp_path):
    folder(tmp_path, imagej=True, resolution=(0.5, 0.5), metadata={"unit": "um"})
    with warns("taken as cubes"):
        check(tmp_path, (2, 2, 2), "um")
    check(tmp_path, (3, 2, 2), None, voxel_size=(3, 2, 2))


def test_imagej_units(tmp_path):
    def stack(**stated):
        stated = {"axes": "ZYX", "unit": "\\u00B5m", **stated}
        tifffile.imwrite(path, GREY, imagej=True, resolution=(0.5, 0.25), metadata=stated)
        return path

    path = tmp_path / "a [1].tif"
    check(stack(spacing=0.003, zunit="mm"), (3, 4, 2), "µm")
    check(stack(spacing=3, yunit="nm"), (3, 0.004, 2), "µm")
    with warns("as ImageJ does"):
        check(stack(), (1, 4, 2), "µm")
    refused(stack(spacing=3, zunit="sec"), "cannot be converted")
    refused(stack(spacing=0), "lengths above 0")
    check(path, (2, 2, 2), None, voxel_size=2)


def test_each_ome_image_has_its_own_voxel_size(tmp_path):
    with tifffile.TiffWriter(path := tmp_path / "a.ome.tif") as writer:
        writer.write(GREY[0], metadata={"axes": "YX", "PhysicalSizeX": 9, "PhysicalSizeY": 9})
        for side in (2, 8):
            sizes = {"PhysicalSizeX": side, "PhysicalSizeY": side, "PhysicalSizeZ": 0.003}
            writer.write(
                GREY * (side // 2), metadata={"axes": "ZYX", "PhysicalSizeZUnit": "mm", **sizes}
            )
    with warns("holds 3 images"):
        check(path, (3, 2, 2), "µm")


def test_a_warning_raised_as_an_error_is_not_called_damage():
    with pytest.raises(DeprecationWarning), tiff.decoding(Path("scan.tif")):
        raise DeprecationWarning


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_ome_set_of_a_file_for_each_slice(tmp_path):
    def write(channels):
        planes = "".join(
            f'<TiffData FirstZ="{at // channels}" FirstC="{at % channels}" IFD="0" PlaneCount="1">'
            f'<UUID FileName="s{at}.ome.tif">urn:uuid:{at}</UUID></TiffData>'
            for at in range(12)
        )
        for at, layer in enumerate(GREY):
            description = (
                f'<?xml version="1.0"?><OME UUID="urn:uuid:{at}"><Image><Pixels Type="uint16" '
                f'DimensionOrder="XYCZT" SizeX="14" SizeY="13" SizeZ="{12 // channels}" SizeT="1" '
                f'SizeC="{channels}" PhysicalSizeX="2" PhysicalSizeY="2" PhysicalSizeZ="3">'
                f"{planes}</Pixels></Image></OME>"
            )
            tifffile.imwrite(
                tmp_path / f"s{at}.ome.tif", layer, description=description, metadata=None
            )

    write(channels=2)
    refused(tmp_path, "several channels")
    write(channels=1)
    for source in (tmp_path, tmp_path / "s0.ome.tif"):
        check(source, (3, 2, 2), "µm")
    (tmp_path / "s3.ome.tif").unlink()
    refused(tmp_path / "s0.ome.tif", "slices are missing")


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_appended_pages_and_slabs_are_joined(tmp_path, compression):
    for layer in GREY:
        tifffile.imwrite(tmp_path / "pages.tif", layer, append=True, compression=compression)
    check(tmp_path / "pages.tif")
    for index, slab in enumerate((GREY[:5], GREY[5:])):
        tifffile.imwrite(tmp_path / "slabs.tif", slab, append=True, compression=compression)
        tifffile.imwrite(tmp_path / f"part{index}.tif", slab, compression=compression)
    with warns("slabs of 5, 7 slices"):
        check(tmp_path / "slabs.tif")
    refused(tmp_path / "part*", "list of their paths")
    check(sorted(tmp_path.glob("part*")))


def test_pages_beyond_an_imagej_description_are_not_dropped(tmp_path):
    tifffile.imwrite(path := tmp_path / "a.tif", GREY[:6], imagej=True, metadata={"axes": "ZYX"})
    tifffile.imwrite(path, GREY[6:], append="force", metadata=None)
    refused(path, "12 pages")


def test_colours_and_single_images_are_no_volumes(tmp_path):
    path, colours = tmp_path / "a.tif", np.stack([GREY[0]] * 3, -1)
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
    with warns("12 images channels"):
        check(path)
    refused(colours, "colour image")
    with warns("colour image"):
        as_volume(GREY[:3], None)
    assert as_volume(xr.DataArray(colours, dims=("z", "y", "x")), None).shape == colours.shape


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


@pytest.mark.parametrize("kind", WRITERS)
def test_large_stacks_are_lazy_in_cubes_and_hold_the_same(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    WRITERS[kind](path := Path("a.tif"))
    assert check(path).chunks is None
    monkeypatch.setattr(loading, "memory", lambda: 20 * GREY.size)
    monkeypatch.setattr(loading, "_CHUNK_SIDE", 5)
    monkeypatch.setattr(loading, "_BAND_BYTES", 1000)
    lazy = check(path)
    assert lazy.chunks == ((4, 4, 4), (4, 4, 5), (4, 5, 5))
    monkeypatch.chdir(tmp_path.parent)
    assert_array_equal(lazy[7:, 9:], GREY[7:, 9:])


@pytest.mark.parametrize("kind", [kind for kind in WRITERS if kind != "folder"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, kind):
    WRITERS[kind](path := tmp_path / "a.tif")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    refused(path, "a.tif is damaged")


def test_without_dask_a_stack_is_read_if_it_fits(tmp_path, monkeypatch):
    tifffile.imwrite(path := tmp_path / "a.tif", GREY)
    monkeypatch.setattr(loading, "find_spec", lambda name: None)
    monkeypatch.setattr(loading, "memory", lambda: 20 * GREY.size)
    assert check(path).chunks is None
    monkeypatch.setattr(loading, "memory", lambda: 10 * GREY.size)
    refused(path, "too much for the memory.*extra 'dask'", ImportError)


def test_lzw_without_its_codec_names_the_extra(tmp_path):
    lzw(path := tmp_path / "a.tif")
    code = (
        "import sys; sys.modules['imagecodecs'] = None\n"
        "from dirstat.volumes.volume import as_volume; as_volume(sys.argv[1], None)"
    )
    said = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True).stderr
    assert "needs imagecodecs, which comes with the extra 'ct'" in said
