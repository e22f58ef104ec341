"""Each refusal's advice works when it is followed, and each cause gets one warning."""

import re

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain


def table(rng, **sizes):
    vectors = plain.cloud(rng, tuple(sizes.values()), (0.2, 0.1))
    return dirstat.from_vectors(xr.DataArray(vectors, dims=(*sizes, "component")))


def advised_label(call):
    with pytest.raises(ValueError, match="That would compare") as error:
        call()
    advice = re.search(r"along='(\w+)'", str(error.value))
    return advice and advice[1]


def test_groups_beside_a_long_dimension_are_compared_along_the_groups(rng):
    data = table(rng, time=101, row=8).assign_coords(side=("row", np.arange(8) // 4))
    view = data.sph.groupby("side")
    along = advised_label(lambda: view.compare(dim="row", of="mean"))
    tested = view.compare(dim="row", along=along, of="alignment", reference=[1, 0, 0])
    assert tested.pvalue.sizes == {"time": 101, "pair": 1}


def test_too_many_groups_are_not_sent_to_the_dimension_within_them(rng):
    view = table(rng, time=201, row=12).sph.groupby("time")
    assert advised_label(lambda: view.compare(dim="row")) is None


def test_a_dim_that_was_meant_as_along(rng):
    view = table(rng, specimen=2, fibre=40).sph
    along = advised_label(lambda: view.compare("specimen"))
    assert view.compare(along=along, n_resamples=19).sizes["pair"] == 1


def test_the_advice_for_a_fits_two_axes_keeps_its_ellipse():
    fit = dirstat.Kent([1, 0, 0], 40, 15, [0, 1, 0]).sample(2000, rng=0).sph.fit_kent()
    with pytest.raises(ValueError, match="major_axis must be one direction") as error:
        dirstat.Kent(fit.center, fit.kappa, fit.beta, fit.axes)
    (advised,) = re.findall(r"major_axis=(\S+)\.$", str(error.value))
    model = dirstat.Kent(fit.center, fit.kappa, fit.beta, eval(advised, {"fit": fit}))
    assert_allclose(np.abs(model.major_axis), [0, 1, 0], atol=0.05)


def test_a_row_with_no_label_is_not_said_to_lack_a_reference(rng):
    labels = np.r_[np.nan, np.arange(59) % 2]
    data = table(rng, sample=60).assign_coords(mix=("sample", labels))
    tested = data.sph.groupby("mix").compare(of="spread")
    assert_allclose(tested.pvalue, data[1:].sph.groupby("mix").compare(of="spread").pvalue)


@pytest.mark.parametrize(
    "call",
    [
        lambda view: view.compare("row", along="mix", of="spread"),
        lambda view: view.anova("row", of="spread"),
    ],
)
def test_unequal_counts_get_one_warning_for_all_positions(rng, call):
    data = table(rng, time=4, row=100).assign_coords(mix=("row", np.arange(100) < 12))
    with pytest.warns(dirstat.DirstatWarning, match="fewer than 30 directions") as caught:
        call(data.sph.groupby("mix"))
    assert len(caught) == 1
    assert str(caught[0].message).count("mix=True") == 4


def test_opposite_samples_get_one_warning_for_all_positions(rng):
    data = table(rng, time=4, polarity=2, row=20) * xr.DataArray([1, -1], dims="polarity")
    with pytest.warns(dirstat.DirstatWarning, match="nearly opposite") as caught:
        data.sph.compare("row", along="polarity", n_resamples=19)
    assert len(caught) == 1


def test_each_position_is_adjusted_for_its_own_pairs(rng):
    data = table(rng, time=4, mix=3, row=20)
    tested = data.sph.compare("row", along="mix", of="spread")
    expected = np.minimum(3 * tested.pvalue.min("pair"), 1)
    assert_allclose(tested.pvalue_adjusted.min("pair"), expected)


@pytest.mark.parametrize("method", ["compare", "confidence_region"])
def test_the_default_number_of_resamples_can_be_passed_on(rng, method):
    call = getattr(table(rng, mix=2, row=300).sph.groupby("mix"), method)
    xr.testing.assert_identical(call(rng=0), call(rng=0, n_resamples=None))


def test_anova_states_its_limit_before_it_computes(rng):
    lazy = table(rng, cell=10_001, row=3).chunk()
    unreadable = lazy.copy(data=lazy.data.map_blocks(pytest.fail, meta=lazy.data._meta))
    with pytest.raises(ValueError, match="10,001 cells, and anova takes at most 10,000"):
        unreadable.sph.groupby("cell").anova()
