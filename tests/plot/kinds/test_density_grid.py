"""The grid on which a density is drawn."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

import dirstat


@pytest.mark.parametrize("axial", [False, True])
def test_the_densitys_grid_resolves_a_tight_sample(axial):
    center = dirstat.from_vectors([1, 1, 3], axial=axial)
    found = dirstat.VonMisesFisher(center, 36_000).sample(2000, rng=0).sph.density()
    assert_allclose(found.max(), 72_000 / (1 + axial), rtol=0.2)
    assert_allclose((found * found.solid_angle).sum(), 4 * np.pi, rtol=0.01)


@pytest.mark.parametrize("bandwidth", [4, 40])
def test_a_small_panels_contour_is_the_kernels_circle(bandwidth):
    _, ax = plt.subplots(figsize=(1, 1))
    kappa = np.radians(bandwidth) ** -2
    # Near the peak a coarse grid does most harm.
    radius = np.radians(bandwidth) / 2
    level = 2 * kappa * np.exp(kappa * (np.cos(radius) - 1)) / (1 - np.exp(-2 * kappa))
    dirstat.from_vectors([[0, 0, 1]]).sph.plot.density(
        bandwidth=bandwidth, levels=[level, 1000], projection="orthographic", ax=ax
    )
    lines = next(artist for artist in ax.collections if getattr(artist, "filled", None) is False)
    vertices = lines.get_paths()[0].vertices / ax.get_xlim()[1]
    assert_allclose(np.hypot(*vertices.T), np.sin(radius), rtol=0.03)
    # The disc's radius is at most 12.7 mm, and no straight piece of the contour is 1 mm long.
    assert 12.7 * np.hypot(*np.diff(vertices, axis=0).T).max() < 1
