"""`regress` on simulated single directions with strays, and on axes that fill the hemisphere."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.transform import Rotation

import dirstat
from benchmarks.every_law import laws
from tests.stats.studies import warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
ALIGNMENT = {"of": "alignment", "reference": [1, 0, 0]}


def turning(rng, law, shape, degrees=0):
    """Return axes about +x that turn by `degrees` along the last dimension, as x grows by 1."""
    x = np.linspace(-0.5, 0.5, shape[-1])
    angles = np.broadcast_to(90 + degrees * x, shape).reshape(-1, 1)
    vectors = Rotation.from_euler("y", angles, degrees=True).apply(law(rng, shape).reshape(-1, 3))
    dims = ("beam", "sample", "component")[-len(shape) - 1 :]
    data = dirstat.from_vectors(xr.DataArray(vectors.reshape(*shape, 3), dims=dims), axial=True)
    return data.assign_coords(x=("sample", x))


@pytest.mark.parametrize("is_nested", [False, True])
@pytest.mark.parametrize(("law", "error"), [(laws.strays, 1.5), (laws.cast_concrete, 7)])
def test_strays_and_wide_axes_do_not_flatten_a_turn(rng, law, error, is_nested):
    """Least squares would give 27° and 10°. The errors are three standard ones."""
    view = turning(rng, law, (8, 2500), 30).sph
    result = (view.nested("beam") if is_nested else view).regress("x")
    assert np.hypot(*result.slope.values) == pytest.approx(30, abs=error)
    assert "warnings" not in result.attrs


def test_small_units_of_wide_axes_do_flatten_it_and_get_a_warning(rng):
    view = turning(rng, laws.cast_concrete, (150, 20), 60).sph.nested("beam")
    result = view.regress("x")
    assert np.hypot(*result.slope.values) < 50
    assert "flattens the trend" in result.attrs["warnings"]


def test_so_do_strays_among_the_medians_of_units(rng):
    data = turning(rng, laws.strays, (1500,), 60).assign_coords(fibre=("sample", np.arange(1500)))
    assert "flattens the trend" in warnings_of(data.sph.nested("fibre").regress, "x")


def test_the_score_test_is_hotellings_on_the_unit_tangents_at_the_median(rng):
    data = turning(rng, laws.normal, (40,), 20)
    median = data.sph.median().values
    tangents = laws.unit(data.values - np.outer(data.values @ median, median))
    terms = data.x.values[:, None] * tangents @ np.linalg.svd(median[None])[2][1:].T
    # The leverage of each direction on the median is 1 / 40.
    wald = 39 * terms.mean(axis=0) @ np.linalg.solve(np.cov(terms.T), terms.mean(axis=0))
    expected = stats.f.sf(wald * 38 / (39 * 2), 2, 38)
    assert data.sph.regress("x").pvalue == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("of", ["median", "spread"])
@pytest.mark.parametrize("law", [laws.cast_concrete, laws.moulded_plate])
def test_few_wide_axes_with_no_trend_are_not_refused(rng, law, of):
    result = turning(rng, law, (30, 20)).sph.regress("x", "sample", of=of)
    assert (result.pvalue < 0.05).sum() <= stats.binom.ppf(0.999, 30, 0.05)
    assert "too widely spread for their number" in result.attrs["warnings"]


@pytest.mark.parametrize("of", ["median", "spread"])
def test_wide_axes_that_do_wrap_round_are_refused(rng, of):
    with pytest.raises(ValueError, match="too far for one straight line"):
        turning(rng, laws.cast_concrete, (2000,), 200).sph.regress("x", of=of)


@pytest.mark.parametrize("of", ["median", "spread"])
def test_too_few_axes_to_be_sure_of_wrapping_get_a_warning(of):
    x = np.arange(12.0)
    data = dirstat.from_angles(trend=np.repeat([0, 0, 89], 4) + 12 * (x % 4), plunge=5 * (-1) ** x)
    view = data.assign_coords(x=("sample", x)).sph
    assert "may turn too far" in warnings_of(view.regress, "x", of=of)


def test_coarsely_rounded_readings_do_not_hide_a_small_turn(rng):
    x = np.linspace(-0.5, 0.5, 2000)
    angles = 5 * np.round(rng.normal([40 + 2 * x, 0 * x], 3) / 5)
    data = dirstat.from_angles(dec=angles[0], inc=angles[1]).assign_coords(x=("sample", x))
    # The standard error is 0.27°.
    assert data.sph.regress("x").slope[0] == pytest.approx(2, abs=0.8)


def with_one_stray(rng, shape):
    """Return very tight samples, each with one stray at a random place."""
    data = turning(rng, laws.normal, shape)
    vectors = data.values * [1, 0.1, 0.1]
    vectors[rng.random(shape).argsort(axis=-1) == 0] = [0.3, 1, 0]
    return data.copy(data=laws.unit(vectors))


@pytest.mark.parametrize("size", [20, 800])
def test_with_one_stray_the_pvalues_are_uniform_and_agree_with_the_intervals(rng, size):
    result = with_one_stray(rng, (60, size)).sph.regress("x", "sample", level=0.8, **ALIGNMENT)
    assert stats.kstest(result.pvalue, "uniform").pvalue > 0.001
    excludes_zero = (result.slope_low > 0) | (result.slope_high < 0)
    assert (excludes_zero == (result.pvalue <= 0.2)).all()


@pytest.mark.parametrize("size", [40, 800])
@pytest.mark.parametrize("how", [{"of": "spread"}, ALIGNMENT])
def test_permutations_need_no_seed_and_ignore_the_order_of_the_rows(rng, how, size):
    data = with_one_stray(rng, (size,))
    first, second = (rows.sph.regress("x", **how) for rows in (data, data[rng.permutation(size)]))
    assert "permutations" in dirstat.describe(first)
    assert_allclose([first.pvalue, first.slope_low], [second.pvalue, second.slope_low], rtol=1e-6)
