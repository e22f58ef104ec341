"""Single fibres, against those that were simulated."""

from itertools import pairwise

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter

import dirstat
from benchmarks import scans
from dirstat.datasets.phantom import simulate
from tests import plain


def draw(*segments, radius=2.5, shape=(40, 50, 80)):
    """Return a blurred volume with a rod between each two places, which are x, y, z."""
    places, grey = np.indices(shape)[::-1].transpose(1, 2, 3, 0) + 0.5, np.zeros(shape)
    for start, end in np.array(segments, float):
        along = (places - start) @ (axis := plain.unit(end - start))
        inside = np.linalg.norm(np.cross(places - start, axis), axis=-1) <= radius
        grey[inside & (along >= 0) & (along <= np.linalg.norm(end - start))] = 1
    return gaussian_filter(grey, 0.7)


@pytest.mark.parametrize(("name", "least"), [("oblique, rough crack", 0.95), ("4% by volume", 0.9)])
def test_long_fibres_are_found_once_and_within_two_degrees(name, least):
    matches = []
    for seed in (10, 11, 12):
        known = simulate(seed, **scans.SCANS[name])
        matches.append(scans.match(dirstat.find_fibres(known.grey), known, 2))
    is_right, ratios, is_false = map(np.concatenate, zip(*matches, strict=True))
    assert is_right.mean() >= least
    assert np.nanmedian(ratios) == pytest.approx(1, abs=0.1)
    assert is_false.mean() < 0.06


def test_fibres_that_cross_or_lie_side_by_side_come_apart_and_are_measured():
    segments = np.array(
        [
            [(0, 10, 10), (80, 14, 12)],
            [(10, 15.6, 10.5), (70, 18.6, 12)],
            [(15, 25, 28), (65, 42, 30)],
            [(20, 42, 29), (60, 27, 29)],
        ]
    )
    fibres = dirstat.find_fibres(draw(*segments), voxel_size=0.1)
    chords = segments[:, 1] - segments[:, 0]
    assert scans.degrees((fibres.values * plain.unit(chords)).sum(axis=1)).max() < 1
    assert_allclose(fibres.length, 0.1 * np.linalg.norm(chords, axis=1), rtol=0.1)
    assert_allclose(fibres.radius, 0.25, rtol=0.1)
    middles = np.transpose([fibres.mid_x, fibres.mid_y, fibres.mid_z])
    assert_allclose(middles, 0.1 * segments.mean(axis=1), atol=0.25)  # a radius
    assert fibres.truncated.values.tolist() == [True, False, False, False]
    assert fibres.traced_share > 0.95
    with pytest.warns(dirstat.DirstatWarning, match="1 fibre that could be traced"):
        dirstat.find_fibres(draw(*segments), voxel_size=0.1, min_length=7)


def test_places_follow_the_coordinates_whatever_their_sense_and_step():
    grey = draw([(10, 10, 8), (70, 40, 30)], radius=3.5)
    places = {axis: np.arange(n) + 100.5 for axis, n in zip("zyx", grey.shape, strict=True)}
    fibre = dirstat.find_fibres(xr.DataArray(grey, places)[::2, ::-1].transpose("x", "z", "y"))
    assert fibre.sph.angle_to([60, 30, 22]).item() < 0.5
    assert_allclose([fibre.mid_x, fibre.mid_y, fibre.mid_z], [[140], [125], [119]], atol=1)


def test_tiles_chunks_and_masks_keep_a_fibre_whole(monkeypatch):
    grey = simulate(10, size=128, share=0.04).grey[:48, :48]
    monkeypatch.setattr("dirstat.scan.tiles._threads", lambda: 1)
    monkeypatch.setattr("dirstat.scan.find_fibres._LEAST_TRACED", 0)
    whole = dirstat.find_fibres(grey, mask=33000)
    assert whole.length.max() > 64  # half the volume, where it is cut
    monkeypatch.setattr("dirstat.scan.tiles.VOXELS_AT_ONCE", 1)
    lazy = xr.DataArray(grey, dims=("z", "y", "x")).chunk(20)
    xr.testing.assert_allclose(dirstat.find_fibres(lazy, mask=(lazy > 33000).data), whole)


@pytest.mark.parametrize("name", scans.UNTRACEABLE)
def test_bent_or_dense_fibres_point_to_from_volume(name):
    grey = simulate(10, **scans.SCANS[name], size=48 if "dense" in name else 112).grey
    with pytest.warns(dirstat.DirstatWarning, match="from_volume"):
        dirstat.find_fibres(grey)


def test_a_slightly_bent_fibre_counts_once():
    x = np.linspace(5, 155, 16)
    corners = np.transpose([x, 10 + 5 * ((x - 80) / 75) ** 2, 0 * x + 12])
    segments = [(a - (b - a) / 10, b) for a, b in pairwise(corners)]
    fibre = dirstat.find_fibres(draw(*segments, radius=2, shape=(24, 28, 160)))
    assert fibre.length.item() == pytest.approx(150, rel=0.1)
    assert fibre.sph.angle_to([1, 0, 0]).item() < 1


def test_the_fibres_at_a_crack_have_the_known_quartiles():
    study = dirstat.datasets.cracked_concrete()
    found, known = (
        each[each.sph.crossing(z=4) & (each.length > 0.6)]
        for each in (dirstat.find_fibres(study.grey), study.fibres)
    )
    assert len(found) == pytest.approx(len(known), rel=0.1)
    assert found.length.units == "mm"
    ours, true = (each.sph.quantile([0.25, 0.5, 0.75]) for each in (found, known))
    for name in ("minor_angle", "major_angle"):
        assert_allclose(ours[name], true[name], atol=2)


@pytest.mark.parametrize(
    ("fibre", "crack", "words"), [(8000, 3, "lumps or plates"), (14000, 1.5, "count as two")]
)
def test_dark_fibres_at_a_crack_warn(fibre, crack, words):
    grey = simulate(12, size=80, share=0.04, fibre=fibre, crack=crack, noise=600).grey
    with pytest.warns(dirstat.DirstatWarning) as caught:
        dirstat.find_fibres(grey, dark=True)
    assert any(words in str(each.message) for each in caught)


@pytest.mark.filterwarnings("ignore:The .* that could be traced|The fibres fill")
def test_batches_give_the_fibres_that_one_line_at_a_time_gives(monkeypatch):
    grey = simulate(10, size=48, share=0.08, length=40).grey
    together = dirstat.find_fibres(grey)
    assert len(together) > 10
    for module in ("lines", "tracing"):
        monkeypatch.setattr(f"dirstat.scan.{module}.BATCH", 1)
    xr.testing.assert_allclose(dirstat.find_fibres(grey), together)


def test_fibres_that_are_all_too_short_leave_an_empty_result():
    grey = draw([(10, 10, 8), (70, 40, 30)])
    with pytest.warns(dirstat.DirstatWarning, match="0 fibres that could be traced"):
        assert dirstat.find_fibres(grey, min_length=500).shape == (0, 3)


def test_a_fibre_with_one_end_at_a_face_is_truncated():
    z, y, x = np.indices((60, 40, 70))
    grey = np.zeros(z.shape)
    for across, (low, high) in {15: (-9, 40), 35: (12, 48), 55: (-9, 99)}.items():
        gap = np.sqrt((x - across) ** 2 + (y - 20) ** 2 + (z - z.clip(low, high)) ** 2)
        grey += np.clip(3 - gap, 0, 1)
    found = dirstat.find_fibres(grey + np.random.default_rng(0).normal(0, 0.02, z.shape))
    assert found.sortby("mid_x").truncated.values.tolist() == [True, False, True]
