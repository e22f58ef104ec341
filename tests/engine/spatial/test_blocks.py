"""Blocks of a field as independent units: the variance that they show, and their size."""

import warnings

import numpy as np
import pytest
import xarray as xr
from scipy.ndimage import gaussian_filter
from scipy.special import logit
from xarray.groupers import BinGrouper

import dirstat
from dirstat.core.dependence.correlation import variance_fraction
from dirstat.stats.correlated_blocks import variance_fractions
from dirstat.stats.method import selection_of

# Blocks of 16 by 16 as a plain label, which gets no correction.
BLOCK = xr.DataArray(np.add.outer(np.arange(48) // 16 * 3, np.arange(48) // 16), dims=["y", "x"])


def smooth(widths, count=1, side=48, masked=0.0):
    rng = np.random.default_rng(0)
    noise = gaussian_filter(rng.normal(size=(count, 2 * side, 2 * side, 3)), (0, *widths, 0))
    vectors = noise[:, side // 2 : -side // 2, side // 2 : -side // 2] / noise.std() + [0, 0, 10]
    vectors[rng.random(vectors.shape[:-1]) < masked] = np.nan
    field = xr.DataArray(vectors, dims=("run", "y", "x", "component"))
    return dirstat.from_vectors(field, axial=True)


def fractions_shown(view, dim=("y", "x")):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dirstat.DirstatWarning)
        return variance_fractions(selection_of(view), dim)


def test_the_fraction_of_equal_blocks_has_its_closed_form():
    correlations = [np.array([1, 0.7, 0.3, 0.1]), np.array([1, 0.4])]

    def kappa(length, rho):
        return 1 + 2 * (np.maximum(1 - np.arange(len(rho)) / length, 0) * rho)[1:].sum()

    ratio = kappa(3, correlations[0]) / kappa(12, correlations[0])
    ratio *= kappa(5, correlations[1]) / kappa(10, correlations[1])
    fraction = variance_fraction(
        np.ones((12, 10)), correlations, [np.arange(12) // 3, np.arange(10) // 5]
    )
    assert fraction == pytest.approx((8 * ratio - 1) / 7)


@pytest.mark.parametrize("masked", [0, 0.7])
def test_the_fraction_is_what_repeated_fields_show(masked):
    field = smooth((2, 2), count=300, masked=masked)
    tilts = (field / field.sel(component="z")).sel(component=["x", "y"])
    blocks = tilts.coarsen(y=8, x=8).mean()
    shown = blocks.var(["y", "x"], ddof=1).mean() / 36 / (tilts.mean(["y", "x"]) ** 2).mean()
    # 600 means fix a variance to 6%.
    assert fractions_shown(field.sph.nested(y=8, x=8)).mean() == pytest.approx(
        shown.item(), rel=0.15
    )


def test_other_units_show_everything():
    fibres = dirstat.datasets.fibre_specimens()
    assert fractions_shown(fibres.sph.groupby("region").nested("specimen"), None).tolist() == [
        1,
        1,
        1,
    ]
    assert fractions_shown(smooth((4, 4)).sph).tolist() == [1]
    named = smooth((4, 4)).assign_coords(y=[f"specimen {number}" for number in range(48)])
    assert fractions_shown(named.sph.nested(y=1)).tolist() == [1]


def test_results_are_widened_by_the_fraction():
    field = smooth((2, 2))[0]
    blocks = field.sph.nested(y=16, x=16)
    fraction = fractions_shown(blocks)[0]
    plain = field.sph.nested(BLOCK)
    assert fraction < 0.9
    for measure, power in [
        (lambda view: view.confidence_region(rng=0).semi_axes, -0.5),
        (lambda view: view.fit_vmf().alpha95, -0.5),
        (lambda view: view.uniformity_test().statistic, 1),
    ]:
        np.testing.assert_allclose(measure(blocks), measure(plain) * fraction**power)


def test_intervals_of_the_alignment_are_widened_by_the_fraction():
    def widths(view):
        one = view.fabric(["y", "x"], reference=[0, 0, 1], level=0.95)
        two = view.compare(["y", "x"], test="alignment", reference=[0, 0, 1])
        width = logit(one.orientation_number_high) - logit(one.orientation_number_low)
        return np.r_[width, np.log(two.odds_ratio_high / two.odds_ratio_low)]

    twice = xr.concat([smooth((2, 2))] * 2, "run")
    blocks = twice.sph.nested(y=16, x=16)
    fraction = fractions_shown(blocks)[0]
    assert fraction < 0.9
    np.testing.assert_allclose(widths(blocks), widths(twice.sph.nested(BLOCK)) / np.sqrt(fraction))


def test_samples_chunks_and_bins_get_their_own_fractions():
    field = xr.concat([smooth((0, 0), masked=0.5), smooth((2, 2), masked=0.5)], "run")
    alone = [fractions_shown(run.sph.nested(y=12, x=12))[0] for run in field]
    assert alone[0] > 0.9 > alone[1]
    bins = field.sph.nested(y=BinGrouper(4), x=BinGrouper(4))
    np.testing.assert_allclose(fractions_shown(bins), alone)
    expected = field.sph.nested(y=12, x=12).confidence_region(dim=["y", "x"], rng=0)
    for chunks in ({"run": 1}, {"y": 17}):
        view = field.chunk(chunks).sph.nested(y=12, x=12)
        np.testing.assert_allclose(fractions_shown(view), alone)
        region = view.confidence_region(dim=["y", "x"], rng=0)
        np.testing.assert_allclose(region.semi_axes, expected.semi_axes, rtol=1e-6)


def test_a_weight_of_zero_is_a_mask():
    field = smooth((2, 2))
    kept = field.y + field.x < 50
    weighted = field.sph.weighted(kept).nested(y=12, x=12)
    np.testing.assert_allclose(
        fractions_shown(weighted), fractions_shown(field.where(kept).sph.nested(y=12, x=12))
    )


def test_automatic_blocks_are_long_where_the_field_is_smooth():
    field = smooth((0, 8))[0]
    assert "nested in y=6, x=48" in repr(field.sph.nested(y="auto", x="auto"))
    assert "nested in y=12, x=24" in repr(field.chunk(y=20).sph.nested(y="auto", x=24))


def test_automatic_blocks_serve_each_group_in_either_order():
    field = smooth((1, 1))[0]
    half = (field.y >= 24).rename("half")
    first = field.sph.groupby(half).nested(y="auto", x="auto")
    assert repr(first) == repr(field.sph.nested(y="auto", x="auto").groupby(half))
    assert (first.fit_vmf().n_units >= 8).all()


def test_empty_and_constant_fields_give_no_fraction():
    field = smooth((2, 2))
    for odd in (field * np.nan, field * 0 + [0, 0, 1]):
        assert fractions_shown(odd.sph.nested(y="auto", x="auto")).tolist() == [1]


def test_the_laminate_is_too_small_to_say():
    field = dirstat.datasets.laminate()
    ply = field.where(field.sph.find_sets() == 2).sph.robust()
    with pytest.warns(dirstat.DirstatWarning, match=r"Try .sph.nested\(z='auto', x='auto'\)"):
        ply.nested(z=12, x=12).confidence_region(rng=0)
    with pytest.warns(dirstat.DirstatWarning, match="field is too small"):
        ply.nested(z="auto", x="auto").fit_vmf()


def test_a_test_that_is_not_corrected_warns_sooner():
    view = smooth((3, 3))[0].sph.nested(y=16, x=16)
    view.confidence_region(rng=0)
    with pytest.warns(dirstat.DirstatWarning, match="symmetry_test may be too small"):
        view.symmetry_test(n_resamples=19, rng=0)
