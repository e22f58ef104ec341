"""The limit for outliers against the formula in the docstring of `outliers`."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from scipy import stats

import dirstat
from tests import plain

UP = np.array([0.0, 0.0, 1.0])
CONSTANTS = {"elliptical": (0.28, 0), "circular": (0.48, 0), "girdle": (0.37, 0.5)}


def multiple(kind, n_axes, weights, level):
    a, b = CONSTANTS[kind]
    effective_size = weights.sum() ** 2 / (weights**2).sum()
    freedom = n_axes * a * (effective_size - b)
    quantile = stats.f.ppf(level ** (1 / len(weights)), n_axes, freedom)
    return np.sqrt(n_axes * quantile / stats.chi2.median(n_axes))


def with_radii(radii, kind, dimension):
    """Directions on three meridians 120° apart, so that in d = 3 their robust shape is a circle."""
    longitudes = np.radians([0, 120, 240])
    around = np.c_[np.cos(longitudes), np.sin(longitudes), np.zeros((3, dimension - 3))]
    angles = np.pi / 2 - radii if kind == "girdle" else radii
    return plain.from_tangent(angles[:, None] * np.resize(around, (len(radii), dimension - 1)))


@pytest.mark.parametrize("level", [0.8, 0.95])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(
    ("kind", "dimension"), [("elliptical", 3), ("circular", 3), ("circular", 4), ("girdle", 3)]
)
def test_only_the_direction_just_beyond_the_limit_is_flagged(kind, dimension, weighted, level):
    radii = np.linspace(0.01, 0.04, 24)
    weights = np.repeat([1.0, 2, 3], [6, 12, 6]) if weighted else np.ones(24)
    median_radius = np.median(np.repeat(radii, weights.astype(int)))
    n_axes = 1 if kind == "girdle" else dimension - 1
    radii[-2:] = median_radius * multiple(kind, n_axes, weights, level) * np.array([0.9999, 1.0001])
    view = dirstat.from_vectors(with_radii(radii, kind, dimension)).sph
    view = view.weighted(xr.DataArray(weights, dims="sample")) if weighted else view
    is_outlier = view.outliers(kind=kind, level=level, center=np.eye(dimension)[-1])
    assert_array_equal(np.flatnonzero(is_outlier), [23])


def circular_outliers(radii):
    data = dirstat.from_vectors(with_radii(np.array(radii), "circular", 3))
    return np.flatnonzero(data.sph.outliers(kind="circular", center=UP)).tolist()


def test_ten_directions_are_enough_and_nine_are_not():
    assert circular_outliers([0.01] * 9 + [1]) == [9]
    with pytest.warns(dirstat.DirstatWarning, match="Fewer than 10") as warnings:
        assert circular_outliers([0] * 8 + [1]) == []
    assert "exactly on the centre" not in str(warnings[0].message)


def test_a_median_radius_of_zero_flags_nothing():
    with pytest.warns(dirstat.DirstatWarning, match="exactly on the centre"):
        assert circular_outliers([0] * 11 + [1]) == []


def test_directions_that_are_missing_or_in_no_group_are_no_outliers():
    points = np.vstack([with_radii(np.r_[[0.01] * 11, 1, 1], "circular", 3), [np.nan] * 3])
    groups = ("sample", [0] * 12 + [np.nan, 0])
    view = dirstat.from_vectors(points).assign_coords(group=groups).sph.groupby("group")
    assert_array_equal(np.flatnonzero(view.outliers(kind="circular", center=UP)), [11])
