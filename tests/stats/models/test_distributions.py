"""The distribution classes: their densities, their draws and their arguments."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import dirstat
from dirstat.core.distributions.registry import MODELS
from tests import plain

UP = [0, 0, 1]
LAWS = [
    dirstat.Bingham(UP, 0),
    dirstat.Bingham(UP, [3, 40]),
    dirstat.Bingham(UP, [-25, 2]),
    dirstat.AngularCentralGaussian(UP, [0.6, 0.15]),
    dirstat.AngularCentralGaussian(UP, 4),
]


def rings(law, polar):
    """The mass per radian of each circle about z, by the trapezium rule."""
    turn = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    sine = np.sin(polar)[:, None]
    points = np.stack(
        np.broadcast_arrays(sine * np.cos(turn), sine * np.sin(turn), np.cos(polar)[:, None]), -1
    )
    heights = np.exp(law.logpdf(points.reshape(-1, 3)).values).reshape(len(polar), -1)
    return 2 * np.pi * heights.mean(axis=1) * sine[:, 0]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_the_density_integrates_to_one_and_the_draws_and_the_proportions_follow_it(law):
    polar = np.linspace(0, np.pi / 2, 801)
    within = 2 * integrate.cumulative_simpson(rings(law, polar), x=polar, initial=0)
    assert within[-1] == pytest.approx(1, abs=1e-7)
    angles = np.radians(law.sample(20_000, rng=0).sph.angle_to(UP))
    assert stats.kstest(angles, lambda angle: np.interp(angle, polar, within)).pvalue > 0.001
    is_bingham = isinstance(law, dirstat.Bingham)
    shape = np.r_[law.kappa, 0] if is_bingham else np.r_[law.beta, 1]
    proportions = MODELS["bingham" if is_bingham else "acg"].proportion_within(
        polar[None, 50::100], shape[None], True
    )
    assert_allclose(proportions[0], within[50::100], atol=1e-6)


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("dimension", [2, 3, 4])
def test_von_mises_fishers_density_is_scipys(rng, dimension, axial):
    center, *points = plain.unit(rng.normal(size=(7, dimension)))
    expected = stats.vonmises_fisher(center, 3).pdf(points)
    if axial:
        expected = (expected + stats.vonmises_fisher(-center, 3).pdf(points)) / 2
    law = dirstat.VonMisesFisher(dirstat.from_vectors(center, axial=axial), 3)
    assert_allclose(np.exp(law.logpdf(np.array(points))), expected)
    assert law.sample(0).axial == axial


def test_only_the_part_of_a_major_axis_across_the_centre_counts(rng):
    major, minor, center = plain.rotation(rng)
    given = 2 * major + 5 * center
    points = plain.lattice(9)
    along_major = (points @ major) ** 2
    along_minor = (points @ minor) ** 2
    squared_lengths = along_major / 0.25 + along_minor / 0.04 + (points @ center) ** 2
    for law, exponents in [
        (
            dirstat.Kent(center, 4, 1.5, given),
            4 * points @ center + 1.5 * (along_major - along_minor),
        ),
        (dirstat.Bingham(center, [2, 7], given), -2 * along_major - 7 * along_minor),
        (dirstat.AngularCentralGaussian(center, [0.5, 0.2], given), -1.5 * np.log(squared_lengths)),
    ]:
        assert_allclose(law.major_axis, major)
        assert_allclose(np.diff(law.logpdf(points)), np.diff(exponents))


def test_the_repr_is_the_call_with_x_as_the_default_major_axis():
    axes = "major_axis=[1.0, 0.0, 0.0]"
    assert repr(dirstat.Kent(UP, 4, 1)) == f"Kent([0.0, 0.0, 1.0], kappa=4, beta=1, {axes})"
    assert repr(dirstat.Bingham(UP, 2)) == f"Bingham([0.0, 0.0, 1.0], kappa=[2, 2], {axes})"


@pytest.mark.parametrize("center", [[0, 0, 0], [np.nan, 0, 1], [UP, UP]])
def test_the_centre_must_be_one_direction(center):
    with pytest.raises(ValueError, match="must be one direction"):
        dirstat.VonMisesFisher(center, 3)
