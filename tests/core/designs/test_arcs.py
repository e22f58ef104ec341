"""The median arc and its errors, against SciPy's minimiser and the formulas of normal scatter."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.spatial.transform import Rotation

from benchmarks.every_law import laws
from dirstat.core.designs.arc_errors import arc_cells, arc_covariance
from dirstat.core.designs.arcs import median_arc


def turned(vectors, degrees):
    return Rotation.from_euler("y", degrees[:, None], degrees=True).apply(vectors)


@pytest.mark.parametrize("axial", [False, True])
def test_the_arc_has_the_least_weighted_sum_of_angles(rng, axial):
    x = rng.uniform(2, 6, 60)
    vectors = turned(laws.strays(rng, (60,)), 30 * (x - 4))
    vectors *= rng.choice([-1, 1], (60, 1)) if axial else 1
    weights = np.exp(x / 4)

    def directions(parameters):
        rotation = Rotation.from_rotvec(parameters[:3])
        return rotation.apply(turned(np.tile(laws.Z, (60, 1)), 30 * parameters[3] * (x - 4)))

    def total(fitted):
        cosines = (fitted * vectors).sum(axis=1)
        return weights @ np.arccos(np.clip(np.abs(cosines) if axial else cosines, -1, 1))

    best = directions(optimize.minimize(lambda p: total(directions(p)), [0, 0, 0, 1]).x)
    arc = median_arc(x, vectors, weights, axial)
    fitted = Rotation.from_rotvec(
        np.outer(x - arc.origin, np.cross(arc.center, arc.slope @ arc.axes))
    ).apply(arc.center)
    assert total(fitted) == pytest.approx(total(best), rel=1e-4)
    assert_allclose(np.abs((fitted * best).sum(axis=1)), 1, atol=1e-5)


def test_the_errors_of_a_long_arc_are_those_of_a_median_of_normal_scatter(rng):
    """A median of circular normal scatter has 4 / π times the variance of the mean.

    Across an arc that has turned by θ, the centre acts by cos θ and the slope by sin θ.
    """
    turns = np.linspace(-1.2, 1.2, 20_000)
    vectors = turned(laws.from_tangents(rng.normal(0, 2, (20_000, 2))), np.degrees(turns))
    weights = np.ones(20_000)
    arc = median_arc(turns, vectors, weights, True)
    covariance = arc_covariance(arc, turns, vectors, weights, True)
    (cell,) = arc_cells(arc, covariance, np.inf, np.array([1.2]))

    variance = 4 / np.pi * np.radians(2) ** 2
    along = 1 / 20_000 + 1.2**2 / (turns**2).sum()
    across = sum(f(1.2) ** 2 / (f(turns) ** 2).sum() for f in (np.cos, np.sin))
    expected = variance * np.array([along, across * (1.2 / np.sin(1.2)) ** 2])
    in_frame = arc.axes.T @ cell.covariance @ arc.axes
    assert_allclose(np.sqrt(np.diag(in_frame)[:2]), np.sqrt(expected), rtol=0.12)
