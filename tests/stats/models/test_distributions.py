"""The distribution classes: their densities, their draws and their arguments."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import dirstat
from dirstat.core.distributions.registry import MODELS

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
