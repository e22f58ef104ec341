import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import dirstat
from tests import plain

CALLS = {
    "symmetry": lambda view, **how: view.symmetry_test(null="elliptical", n_resamples=39, **how),
    "goodness": lambda view, **how: view.goodness_of_fit(n_resamples=39, **how),
    "several": lambda view, **how: view.goodness_of_fit(kappa=[5, 9], n_resamples=39, **how),
    "confidence": lambda view, **how: view.confidence_region(n_resamples=39, **how),
    "compare": lambda view, **how: view.compare(n_resamples=39, **how),
    "permute": lambda view, **how: view.compare(test="distribution", n_resamples=79, **how),
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


@pytest.fixture
def stack(rng):
    vectors = plain.cloud(rng, (3, 40))
    return xr.DataArray(vectors, {"specimen": list("abc")}, ("specimen", "fibre", "component"))


def as_rows(stack, **how):
    rows = dirstat.from_vectors(stack.values.reshape(-1, stack.shape[-1]), **how)
    return rows.assign_coords(specimen=("sample", np.repeat(stack.specimen.values, stack.shape[1])))


@each_call
def test_groups_equal_dimensions_and_results_can_be_stored(stack, call, tmp_path):
    found = call(as_rows(stack).sph.groupby("specimen"), rng=1)
    xr.testing.assert_allclose(found, call(stack.sph, dim="fibre", rng=1))
    found.to_netcdf(tmp_path / "result.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "result.nc"), found)


@each_call
def test_signs_change_nothing_for_axes(rng, stack, call):
    flipped = stack.copy(data=plain.flip(rng, stack.values))
    both = (
        call(as_rows(each, axial=True).sph.groupby("specimen"), rng=1) for each in (stack, flipped)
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
        found = CALLS[name](stack.sph, dim="fibre", rng=0)
    known = found["semi_axes"][:, 0] if name == "confidence" else found.pvalue
    assert known.notnull().values.tolist() == [True, name != "compare", False]


@pytest.mark.parametrize("dimension", [2, 3, 5])
def test_compare_measures_known_differences(rng, dimension):
    spread = np.linspace(0.2, 0.1, dimension - 1)
    turn = np.eye(dimension)
    turn[np.ix_([0, -1], [0, -1])] = [[np.cos(0.2), np.sin(0.2)], [-np.sin(0.2), np.cos(0.2)]]
    vectors = [plain.cloud(rng, 20_000, spread), plain.cloud(rng, 20_000, spread / 2) @ turn]
    data = xr.DataArray(vectors, {"specimen": ["a", "b"]}, ("specimen", "fibre", "component"))
    row = data.sph.compare(along="specimen", degrees=False, n_resamples=39, rng=0).sel(
        pair="a vs b"
    )
    assert_allclose([row.angle, row.spread_ratio, row.ellipticity_ratio], [0.2, 2, 1], rtol=0.03)
    assert row.pvalue < 1e-10
    assert data.sph.compare("fibre", test="distribution", n_resamples=39, rng=0).pvalue == 1 / 40


def test_opposite_medians_differ(rng):
    points = plain.cloud(rng, 50)
    data = xr.DataArray([points, -points], dims=("polarity", "site", "component"))
    with pytest.warns(dirstat.DirstatWarning, match="reversal test"):
        assert data.sph.compare("site", n_resamples=39, rng=0).pvalue < 1e-10


def test_compare_within_another_label():
    fibres = dirstat.datasets.fibre_specimens()
    found = fibres.sph.groupby(["specimen", "region"]).compare(along="region", n_resamples=39)
    alone = fibres[fibres.specimen.values == "B"].sph.groupby("region").compare(n_resamples=39)
    assert_allclose(found.angle.sel(specimen="B"), alone.angle)
    assert found.overall_pvalue.dims == ("specimen",)


def test_a_large_samples_region_has_its_asymptotic_size(rng):
    region = dirstat.from_vectors(plain.cloud(rng, 100_000, (0.02, 0.02))).sph.confidence_region(
        degrees=False, n_resamples=399, rng=rng
    )
    # The spatial median of a round normal law has the variance 4 σ² / (π n).
    expected = 0.02 * np.sqrt(4 / np.pi / 100_000 * -2 * np.log(0.05))
    assert_allclose(region.semi_axes, expected, rtol=0.15)


def test_long_work_shows_progress_on_a_terminal(stack, monkeypatch, capsys):
    stack.sph.symmetry_test("fibre", n_resamples=39)
    assert not capsys.readouterr().err
    monkeypatch.setattr(dirstat.messages, "PROGRESS_DELAY", 0)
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
