"""Gaussian filters, against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter1d

from dirstat.scan.filters import filter_axis


@given(st.integers(0, 2**32), st.integers(0, 2), st.sampled_from([1, -1, 1.5]), st.booleans())
def test_a_filter_agrees_with_scipy_and_rounds_a_part_like_the_whole(seed, axis, step, slope):
    rng = np.random.default_rng(seed)
    values = rng.random(rng.integers(1, 25, 3), np.float32)
    scale = rng.uniform(1.5, 3)
    spacing = np.full(3, step)
    whole = filter_axis(values, scale, spacing, axis, derivative=slope)
    expected = gaussian_filter1d(values, scale / abs(step), axis, int(slope), mode="nearest")
    # SciPy's slope is not scaled for the cut-off tails, which hold up to 0.12% of it.
    assert_allclose(whole, expected / step**slope, rtol=2e-3 * slope, atol=1e-6)
    part = tuple(slice(rng.integers(size), None) for size in values.shape)
    others = (*part[:axis], slice(None), *part[axis + 1 :])
    cropped = filter_axis(values[others], scale, spacing, axis, part, derivative=slope)
    assert_array_equal(cropped, whole[part])
    assert not filter_axis(np.full_like(values, 0.3), scale, spacing, axis, derivative=True).any()
