"""Reading a stack's grey values, at once or lazily."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

import dirstat
from dirstat.volumes import loading
from tests.scan.specimens import labelled_rods
from tests.volumes.stacks import GREY, WRITERS, check, refused


@pytest.mark.parametrize("kind", WRITERS)
def test_large_stacks_are_lazy_in_cubes_and_hold_the_same(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    path = Path("a.tif")
    WRITERS[kind](path)
    assert check(path).chunks is None
    monkeypatch.setattr(loading, "memory", lambda: 20 * GREY.size)
    monkeypatch.setattr(loading, "_CHUNK_SIDE", 5)
    monkeypatch.setattr(loading, "_BAND_BYTES", 1000)
    lazy = check(path)
    assert lazy.chunks == ((4, 4, 4), (4, 4, 5), (4, 5, 5))
    monkeypatch.chdir(tmp_path.parent)
    assert_array_equal(lazy[7:, 9:], GREY[7:, 9:])


def test_without_dask_a_stack_is_read_if_it_fits(tmp_path, monkeypatch):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, GREY)
    monkeypatch.setattr(loading, "find_spec", lambda name: None)
    monkeypatch.setattr(loading, "memory", lambda: 20 * GREY.size)
    assert check(path).chunks is None
    monkeypatch.setattr(loading, "memory", lambda: 10 * GREY.size)
    refused(path, "too much for the memory.*extra 'dask'", ImportError)


def test_imagejs_calibration_is_applied(tmp_path):
    labels = labelled_rods()
    stored = np.where(labels > 0, 33768, 32268).astype(np.uint16)
    calibration = {"axes": "ZYX", "cf": 0, "c0": -32768.0, "c1": 1.0}
    tifffile.imwrite(tmp_path / "scan.tif", stored, imagej=True, metadata=calibration)
    assert dirstat.from_volume(tmp_path / "scan.tif").threshold == pytest.approx(250, abs=150)
