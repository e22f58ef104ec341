"""Telling the fibres from noise, air and cracks."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import dirstat
from benchmarks import scans
from dirstat.datasets.phantom import simulate


@pytest.mark.parametrize(
    "make",
    [
        lambda rng: rng.normal(size=(48, 48, 48)),
        lambda rng: gaussian_filter(rng.normal(size=(48, 48, 48)), 2),
        lambda rng: simulate(rng, size=48, share=0, pores=8, aggregates=8, crack=3).grey,
        lambda rng: simulate(rng, size=48, share=0, core=0.8).grey,
        lambda rng: np.ones((9, 9, 9)),
        lambda rng: np.full((9, 9, 9), np.nan),
    ],
)
def test_a_scan_without_fibres_gives_no_noise(make, rng):
    grey = make(rng)
    for call in (dirstat.from_volume, dirstat.find_fibres):
        with pytest.raises(ValueError, match="cannot be told from the matrix"):
            call(grey)
    with pytest.warns(dirstat.DirstatWarning, match="cannot be told from the matrix"):
        dirstat.from_volume(grey, 1, 2, mask="auto")


def test_dark_fibres_are_named_and_told_from_the_air_around_the_specimen():
    known = simulate(10, share=0.04, fibre=10000, core=0.95, pores=20)
    with pytest.warns(dirstat.DirstatWarning, match="taken for air"):
        entry, voxel = scans.field_errors(dirstat.from_volume(known.grey, dark=True), known)
    assert entry < 0.03
    assert voxel < 3
    # Blurred, a thin crack has the grey of these fibres.
    with pytest.warns(dirstat.DirstatWarning, match="lumps or plates|taken for air"):
        dirstat.from_volume(simulate(10, share=0.04, fibre=10000, crack=2).grey, dark=True)
    grey = simulate(10, size=48, share=0.04, fibre=10000).grey
    for scan, dark in ((grey, False), (~grey, True)):
        with pytest.raises(ValueError, match=f"pass dark={not dark}"):
            dirstat.from_volume(scan, dark=dark)


@pytest.mark.parametrize(
    ("fibre", "crack", "words"), [(8000, 3, "lumps or plates"), (14000, 1.5, "count as two")]
)
def test_dark_fibres_at_a_crack_warn(fibre, crack, words):
    grey = simulate(12, size=80, share=0.04, fibre=fibre, crack=crack, noise=600).grey
    with pytest.warns(dirstat.DirstatWarning) as caught:
        dirstat.find_fibres(grey, dark=True)
    assert any(words in str(warning.message) for warning in caught)
