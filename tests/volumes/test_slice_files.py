"""The order of a folder's slices, from their names."""

import re
from pathlib import Path

import numpy as np
import pytest
import tifffile
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import dirstat
from dirstat.volumes import slice_files
from tests.scan.specimens import (
    rods,
)
from tests.volumes.stacks import GREY, check, folder, refused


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
    assert slice_files._sort_by_slice_number(sorted(files), has_voxel_size=True) == files
    with pytest.raises(ValueError, match="not numbered evenly"):
        slice_files._sort_by_slice_number(
            sorted(files[:lost] + files[lost + 1 :]), has_voxel_size=True
        )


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
    with pytest.warns(dirstat.DirstatWarning, match=words):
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
    with pytest.warns(dirstat.DirstatWarning, match="projection.tif"):
        check(path)
    folder(path, "s_dark{}.tif".format, without=range(4))
    check(re.search("such as '(.*)'", refused(path, "2 series"))[1])
    tifffile.imwrite(path / "s012.tif", GREY[0].astype("u1"))
    refused(path / "s0*", "s012.tif has 13 × 14 pixels of uint8")
    refused(tmp_path, "no TIFF files", FileNotFoundError)
    refused(tmp_path / "none.tif", "No file matches", FileNotFoundError)


def test_slices_are_read_in_the_order_of_their_numbers(tmp_path):
    grey = rods().astype(np.uint8)
    for number, layer in enumerate(grey):
        tifffile.imwrite(tmp_path / f"slice{number}.tif", layer)
    for path in (tmp_path, tmp_path / "slice*.tif"):
        xr.testing.assert_equal(dirstat.from_volume(path, 1, 2), dirstat.from_volume(grey, 1, 2))
