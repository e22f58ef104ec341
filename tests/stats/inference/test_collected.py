"""Nested, weighted, rounded, trimmed and dependent data. Their rates are in the calibration."""

import warnings

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import dirstat
from benchmarks.calibration import laws
from tests import plain

QUICK = {"n_resamples": 39, "rng": 0}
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
pytestmark = pytest.mark.filterwarnings("ignore:The directions form several sets")


def sites(rng, n_sites=12, size=5, between=8, within=5):
    """Two regions, whose sites have the same numbers."""
    tangent = rng.normal(0, between, (2, n_sites, 1, 2)) + rng.normal(
        0, within, (2, n_sites, size, 2)
    )
    region, site, _ = np.indices(tangent.shape[:-1]).reshape(3, -1)
    data = dirstat.from_vectors(laws.from_tangents(tangent).reshape(-1, 3))
    return data.assign_coords(region=("sample", region), site=("sample", site))


@pytest.mark.parametrize("call", NESTED.values(), ids=NESTED)
def test_units_are_counted_and_chunks_change_nothing(rng, call, tmp_path):
    data = sites(rng)
    found = call(data.sph.nested("site").groupby("region"))
    assert (found["n_units" if "n_units" in found else "n_units_first"] == 12).all()
    for size in (60, 25):
        chunked = data.chunk(sample=size).sph.groupby("region").nested("site")
        xr.testing.assert_allclose(call(chunked).compute(), found)
    dirstat.write(found, tmp_path / "found.nc")


@pytest.mark.parametrize("name", [name for name in NESTED if name != "distribution"])
def test_one_unit_is_too_few(rng, name):
    with pytest.warns(dirstat.DirstatWarning, match="independent units in region=0"):
        found = NESTED[name](sites(rng, 1, 50).sph.groupby("region").nested("site"))
    assert found[next(k for k in ("pvalue", "semi_axes", "alpha95") if k in found)].isnull().all()


def test_estimates_do_not_change(rng):
    view = sites(rng).sph
    xr.testing.assert_identical(view.nested("site").summary(), view.summary())
    assert_allclose(view.nested("site").confidence_region(**QUICK).center, view.median())


def test_fit_vmf_is_the_mean_of_the_sites_means(rng):
    data = sites(rng)[3:60]
    means = plain.unit(data.groupby("site").sum().values)
    found, length = data.sph.nested("site").fit_vmf(), np.linalg.norm(means.sum(axis=0))
    assert_allclose(found.center, means.sum(axis=0) / length)
    assert_allclose([found.k, found["count"]], [11 / (12 - length), 57])


def test_the_spread_of_replicates_is_welchs_test(rng):
    data = sites(rng, 4, 30)
    vectors = data.values.reshape(2, 4, 30, 3)
    medians = data.sph.groupby(["region", "site"]).median().values
    medians = medians[~np.isnan(medians[..., 0])].reshape(2, 4, 1, 3)
    angles = np.arccos((vectors * medians).sum(axis=-1))
    left_out = [np.log(np.delete(angles, row, axis=-1).mean(axis=-1)) for row in range(30)]
    logs = 30 * np.log(angles.mean(axis=-1)) - 29 * np.mean(left_out, axis=0)
    found = data.sph.groupby("region").nested("site").compare(test="spread")
    assert_allclose(found.pvalue, stats.ttest_ind(*logs, equal_var=False).pvalue, rtol=1e-6)
    assert_allclose(found.mean_angle_ratio, np.exp(logs[0].mean() - logs[1].mean()))


def test_directions_in_no_unit_are_named(rng):
    data = sites(rng)
    with pytest.warns(dirstat.DirstatWarning, match="in no unit"):
        assert data.sph.nested(data.site.where(data.site > 0)).fit_vmf().n_units == 11


@pytest.mark.parametrize(
    ("dataset", "expected"),
    [(dirstat.datasets.osler, [28.8, 18.135, 9.03]), (dirstat.datasets.mcmurdo, [2.7, 3.496, 5.3])],
)
def test_watsons_v(dataset, expected):
    # V and the angle are PmagPy's. The critical angles are from 40,000 of SciPy's Fisher samples.
    data = dataset()
    stable = data[data.polarity.values != "transitional"].sph.flip()
    row = stable.sph.groupby("polarity").compare(test="mean", rng=0).isel(pair=0)
    assert (
        abs(row[["statistic", "angle", "critical_angle"]].to_dataarray() - expected)
        < [0.05, 5e-4, 0.2]
    ).all()
    assert (row.pvalue < 0.05) == (row.angle > row.critical_angle)


@pytest.mark.parametrize("name", ["median", "mean", "spread", "distribution"])
def test_weights_are_importances_not_counts(rng, name):
    view = sites(rng, 40, 1).sph.groupby("region")
    found = [
        view.weighted(xr.DataArray(np.full(80, weight), dims="sample")).compare(test=name, **QUICK)
        for weight in (1.0, 1000.0)
    ]
    xr.testing.assert_allclose(*found)
    assert_allclose(found[0].statistic, view.compare(test=name, **QUICK).statistic)


def test_a_segmented_fibre_does_not_sharpen_the_density(rng):
    tangent = rng.normal(0, 10, (100, 1, 2)) + rng.normal(0, 0.5, (100, 8, 2))
    data = xr.DataArray(laws.from_tangents(tangent), dims=("fibre", "segment", "component"))
    with pytest.warns(dirstat.DirstatWarning, match=r"Neighbouring.*\.sph\.nested"):
        pooled = data.sph.density(points=data.values[:, 0]).max()
    peak = 2 / np.radians(10) ** 2
    assert 0.5 * peak < data.sph.nested("fibre").density().max() < 1.3 * peak < pooled


@pytest.mark.parametrize(("step", "shift"), [(5, 0), (2, 0), (1, 0), (5, 3.5), (0, 0)])
def test_the_step_is_found_and_reported(rng, step, shift):
    strike, dip = rng.normal([[120], [50]], 9, (2, 60))
    if step:
        strike, dip = step * np.round(strike / step) + shift, step * np.round(dip / step)
    view = dirstat.from_angles(strike=strike, dip=dip).astype("float32").sph
    assert view.symmetry_test(**QUICK).rounding == step
    assert view.goodness_of_fit(rounding=3, **QUICK).rounding == 3


def test_ties_on_no_step_get_a_warning(rng):
    dec, inc = 5 * rng.normal([[20], [8]], 1, (2, 100)).round()
    with pytest.warns(dirstat.DirstatWarning, match="do not seem to be rounded"):
        dirstat.from_angles(dec=dec, inc=inc).sph.untilt(33, 21).sph.symmetry_test(**QUICK)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "nc", "zarr"])
@pytest.mark.parametrize("how", ["trimmed", "transformed"])
def test_altered_data_warn_also_after_storage(rng, tmp_path, how, suffix):
    data = dirstat.from_vectors(plain.cloud(rng, 60))
    altered = data.sph.trim(0.15, drop=True) if how == "trimmed" else data.sph.transform()
    dirstat.write(altered.sph.rotate(axis=[1, 0, 0], angle=5), path := tmp_path / f"a.{suffix}")
    for back in (dirstat.read(path), dirstat.read([path])):
        with pytest.warns(dirstat.DirstatWarning, match=f"were {how}.* Call it on the"):
            back.sph.fit_vmf()
    assert set(dirstat.read(path).coords) == set(data.coords)


def test_what_is_undone_or_untrimmed_gives_no_warning(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 60))
    back = data.sph.transform().sph.transform(fit=data.sph.fit(), inverse=True)
    assert "warnings" not in back.sph.trim(0).sph.fit_vmf().attrs


def test_outliers_by_group_and_chunk(rng):
    data = sites(rng, 40, 1, between=2, within=1)
    data[[3, 50]], data[7] = [1, 0, 0], np.nan
    for each in (data, data.chunk(sample=25)):
        assert_array_equal(
            np.flatnonzero(each.sph.groupby("region").outliers(level=0.999)), [3, 50]
        )
    with pytest.warns(dirstat.DirstatWarning, match="too few to detect outliers"):
        assert not data[:6].sph.outliers().any()


def test_intervals_are_in_order_and_hold_their_estimates(rng):
    region = laws.normal(rng, 30, 30).sph.confidence_region(0.95, "sample", n_resamples=99, rng=0)
    for end in ("_low", "", "_high"):
        assert (region[f"minor_angle{end}"] <= region[f"major_angle{end}"]).all()
    assert (region.minor_angle_low <= region.minor_angle).all()
    with warnings.catch_warnings(action="ignore"):
        wide = dirstat.from_vectors(laws.mat(rng, 10, 12), axial=True).sph.confidence_region(
            dim="sample", **QUICK
        )
    assert wide.semi_axes.max() == 90
    assert "right round the sphere" in wide.attrs["warnings"]


def test_silenced_warnings_still_reach_the_table(rng):
    mat = dirstat.from_vectors(laws.mat(rng, 2, 300), axial=True)
    with warnings.catch_warnings(action="ignore"):
        for data in (mat, mat.chunk(dim_0=1)):
            assert (
                dirstat.to_table(data.sph.summary("sample")).warnings.str.contains("girdle").all()
            )
        assert mat.sph.fit_vmf().alpha95.isnull()
    assert "warnings" not in dirstat.to_table(mat.sph.fabric())
