"""What the tests and intervals share: units, seeds, rounding, progress and samples too small.

Their rates on such data are in the calibration.
"""

import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain
from tests.stats.studies import QUICK, sites, table, warnings_of, warns

CALLS = {
    "symmetry": lambda view, **how: view.symmetry_test(null="elliptical", n_resamples=39, **how),
    "goodness": lambda view, **how: view.goodness_of_fit(n_resamples=39, **how),
    "several": lambda view, **how: view.goodness_of_fit(kappa=[5, 9], n_resamples=39, **how),
    "confidence": lambda view, **how: view.confidence_region(n_resamples=39, **how),
    "compare": lambda view, **how: view.compare(n_resamples=39, **how),
    "permute": lambda view, **how: view.compare(test="distribution", n_resamples=79, **how),
}


NESTED = {
    **{
        test: lambda view, test=test: view.compare(test=test, **QUICK)
        for test in ("median", "mean", "spread", "distribution")
    },
    **{of: lambda view, of=of: view.confidence_region(of=of, **QUICK) for of in ("median", "mean")},
    "symmetry": lambda view: view.symmetry_test(**QUICK),
    "goodness": lambda view: view.goodness_of_fit(**QUICK),
    "uniformity": lambda view: view.uniformity_test(),
    "fit_vmf": lambda view: view.fit_vmf(),
}


each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


pytestmark = pytest.mark.filterwarnings("ignore:The directions form several sets")


@pytest.fixture
def stack(rng):
    vectors = plain.cloud(rng, (3, 40))
    return xr.DataArray(vectors, {"specimen": list("abc")}, ("specimen", "fibre", "component"))


def as_rows(stack, **how):
    rows = dirstat.from_vectors(stack.values.reshape(-1, stack.shape[-1]), **how)
    return rows.assign_coords(specimen=("sample", np.repeat(stack.specimen.values, stack.shape[1])))


@each_call
def test_groups_equal_dimensions_and_results_can_be_stored(stack, call, tmp_path):
    result = call(as_rows(stack).sph.groupby("specimen"), rng=1)
    xr.testing.assert_allclose(result, call(stack.sph, dim="fibre", rng=1))
    result.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), result)


@each_call
@pytest.mark.filterwarnings("ignore:Fewer than 50 axes")
def test_signs_change_nothing_for_axes(rng, stack, call):
    flipped = stack.copy(data=plain.flip(rng, stack.values))
    both = (
        call(as_rows(data, axial=True).sph.groupby("specimen"), rng=1) for data in (stack, flipped)
    )
    xr.testing.assert_allclose(*both)


@pytest.mark.parametrize("name", ["symmetry", "goodness"])
def test_weights_are_refused(stack, name):
    with pytest.raises(ValueError, match=r"cannot take weights.*without \.weighted"):
        CALLS[name](stack.sph.weighted(xr.ones_like(stack.fibre)), dim="fibre")


@pytest.mark.parametrize("name", ["symmetry", "goodness", "confidence", "compare"])
@pytest.mark.parametrize(
    ("fill", "words"), [(np.nan, "Fewer than 10"), ([0, 0, 1], "vary too little")]
)
def test_groups_that_cannot_be_tested_are_nan_and_named(stack, name, fill, words):
    stack[2, 0 if fill == [0, 0, 1] else 4 :] = fill
    with pytest.warns(dirstat.DirstatWarning, match=f"{words}[^.]*specimen='c'"):
        result = CALLS[name](stack.sph, dim="fibre", rng=0)
    known = result["semi_axes"][:, 0] if name == "confidence" else result.pvalue
    assert known.notnull().values.tolist() == [True, name != "compare", False]


@pytest.mark.parametrize("call", NESTED.values(), ids=NESTED)
def test_units_are_counted_and_chunks_change_nothing(rng, call, tmp_path):
    data = sites(rng)
    result = call(data.sph.nested("site").groupby("region"))
    assert (result["n_units" if "n_units" in result else "n_units_first"] == 12).all()
    for size in (60, 25):
        chunked = data.chunk(sample=size).sph.groupby("region").nested("site")
        xr.testing.assert_allclose(call(chunked).compute(), result)
    dirstat.write(result, tmp_path / "result.nc")


@pytest.mark.parametrize("name", [name for name in NESTED if name != "distribution"])
def test_one_unit_is_too_few(rng, name):
    with pytest.warns(dirstat.DirstatWarning, match="independent units in region=0"):
        result = NESTED[name](sites(rng, 1, 50).sph.groupby("region").nested("site"))
    assert result[next(k for k in ("pvalue", "semi_axes", "alpha95") if k in result)].isnull().all()


def test_estimates_do_not_change(rng):
    view = sites(rng).sph
    xr.testing.assert_identical(view.nested("site").summary(), view.summary())
    assert_allclose(view.nested("site").confidence_region(**QUICK).center, view.median())


@pytest.mark.parametrize("method", ["compare", "confidence_region"])
def test_the_default_number_of_resamples_can_be_passed_on(rng, method):
    call = getattr(table(rng, mix=2, row=300).sph.groupby("mix"), method)
    xr.testing.assert_identical(call(rng=0), call(rng=0, n_resamples=None))


@pytest.mark.parametrize(("step", "shift"), [(5, 0), (2, 0), (1, 0), (5, 3.5), (0, 0)])
def test_the_step_is_found_and_reported(rng, step, shift):
    strike, dip = rng.normal([[120], [50]], 9, (2, 60))
    if step:
        strike = step * np.round(strike / step) + shift
        dip = step * np.round(dip / step)
    view = dirstat.from_angles(strike=strike, dip=dip).astype("float32").sph
    assert view.symmetry_test(**QUICK).rounding == step
    assert view.goodness_of_fit(rounding=3, **QUICK).rounding == 3


def test_ties_on_no_step_get_a_warning(rng):
    dec, inc = 5 * rng.normal([[20], [8]], 1, (2, 100)).round()
    with pytest.warns(dirstat.DirstatWarning, match="do not seem to be rounded"):
        dirstat.from_angles(dec=dec, inc=inc).sph.untilt(33, 21).sph.symmetry_test(**QUICK)


def test_long_work_shows_progress_on_a_terminal(stack, monkeypatch, capsys):
    stack.sph.symmetry_test("fibre", n_resamples=39)
    assert not capsys.readouterr().err
    monkeypatch.setattr(dirstat.messages.progress_bar, "PROGRESS_DELAY", 0)
    stack.sph.symmetry_test("fibre", n_resamples=39)
    assert not capsys.readouterr().err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    stack.sph.symmetry_test("fibre", n_resamples=39)
    assert "0/117" in capsys.readouterr().err
    monkeypatch.setenv("DIRSTAT_PROGRESS", "0")
    stack.sph.symmetry_test("fibre", n_resamples=39)
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda view: view.compare(), r"groupby\('specimen'\)"),
        (lambda view: view.compare("specimen"), "along='specimen'"),
        (lambda view: view.symmetry_test("elliptical"), "null='elliptical'"),
        (lambda view: view.confidence_region(95), r"level=0\.95"),
        (lambda view: view.confidence_region(0.9999), "n_resamples"),
        (lambda view: view.goodness_of_fit(kappa=view.fit_vmf("fibre").kappa), "Leave it out"),
        (lambda view: dirstat.Kent([0, 0, 1], 5, 1, [0, 0, 2]), "across"),
        (lambda view: dirstat.VonMisesFisher([0, 0, 1], -1), "0 or more, not -1"),
    ],
)
def test_mistakes(stack, mistake, advice):
    with pytest.raises(ValueError, match=advice):
        mistake(stack.sph)


def test_rounding_may_be_a_pair_or_in_radians(rng):
    view = table(rng, row=20).sph
    assert view.confidence_region(rounding=(2, 45), **QUICK).rounding == 45
    assert_allclose(view.confidence_region(rounding=0.1, degrees=False, **QUICK).rounding, 0.1)
    for mistaken in (-1, 46, (2, 46), (1, 2, 3), "5", True):
        with pytest.raises(ValueError, match="from 0° to 45°"):
            view.confidence_region(rounding=mistaken)
    with pytest.raises(ValueError, match="from 0° to 45°"):
        view.confidence_region(rounding=1, degrees=False)


def test_ties_send_a_large_sample_to_the_bootstrap_unless_they_are_explained(rng):
    data = table(rng, row=200)[np.r_[:200, :30]]
    with warns("do not seem to be rounded"):
        assert "999 bootstrap" in dirstat.describe(data.sph.confidence_region(rng=0))
    assert "from influence functions" in dirstat.describe(data.sph.confidence_region(rounding=0))


def test_ten_directions_can_be_resampled_and_nine_cannot(rng):
    data = table(rng, row=10)
    assert (
        data.sph.weighted(0.1 + 0 * data.row).confidence_region(**QUICK).semi_axes.notnull().all()
    )
    with warns("Fewer than 10 directions .* need only 3"):
        assert data[:9].sph.confidence_region(**QUICK).semi_axes.isnull().all()


@pytest.mark.parametrize("method", ["uniformity_test", "symmetry_test"])
def test_units_that_are_like_their_neighbours_get_a_warning(rng, method):
    data = sites(rng, 16, 16, between=10, within=2)[:256]
    view = data.sph.nested(data.sample // 2)
    how = QUICK if method == "symmetry_test" else {}
    assert "Neighbouring units" in warnings_of(getattr(view, method), **how)
