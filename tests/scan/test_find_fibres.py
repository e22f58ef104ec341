"""Single fibres, against those that were simulated."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from benchmarks import scans
from dirstat.datasets.phantom import simulate
from tests import plain
from tests.scan.specimens import draw, upright_rods


@pytest.mark.parametrize(("name", "least"), [("oblique, rough crack", 0.95), ("4% by volume", 0.9)])
def test_long_fibres_are_found_once_and_within_two_degrees(name, least):
    matches = []
    for seed in (10, 11, 12):
        known = simulate(seed, **scans.SCANS[name])
        matches.append(scans.match_fibres(dirstat.find_fibres(known.grey), known, 2))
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
    assert scans.axial_degrees((fibres.values * plain.unit(chords)).sum(axis=1)).max() < 1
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


@pytest.mark.parametrize("name", scans.UNTRACEABLE)
def test_bent_or_dense_fibres_point_to_from_volume(name):
    grey = simulate(10, **scans.SCANS[name], size=48 if "dense" in name else 112).grey
    with pytest.warns(dirstat.DirstatWarning, match="from_volume"):
        dirstat.find_fibres(grey)


def test_the_fibres_at_a_crack_have_the_known_quartiles():
    study = dirstat.datasets.cracked_concrete()

    def bridging(fibres):
        return fibres[fibres.sph.crossing(z=4) & (fibres.length > 0.6)]

    traced = bridging(dirstat.find_fibres(study.grey))
    known = bridging(study.fibres)
    assert len(traced) == pytest.approx(len(known), rel=0.1)
    assert traced.length.units == "mm"
    ours = traced.sph.quantile([0.25, 0.5, 0.75])
    true = known.sph.quantile([0.25, 0.5, 0.75])
    for name in ("minor_angle", "major_angle"):
        assert_allclose(ours[name], true[name], atol=2)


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
    fibres = dirstat.find_fibres(grey + np.random.default_rng(0).normal(0, 0.02, z.shape))
    assert fibres.sortby("mid_x").truncated.values.tolist() == [True, False, True]


def test_the_text_false_is_not_taken_as_true():
    with pytest.raises(TypeError, match="labelled must be True or False, not 'False'"):
        dirstat.find_fibres(upright_rods(np.arange(1, 5)), labelled="False")
