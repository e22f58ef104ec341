"""The methods sentences of `describe` say what was done, and nothing that was not."""

import numpy as np
import pytest
import xarray as xr

import dirstat
from tests import plain

pytestmark = pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")


def samples_of(rng, *sizes):
    data = dirstat.from_vectors(plain.cloud(rng, sum(sizes), (0.2, 0.1)))
    return data.assign_coords(site=("sample", np.repeat(range(len(sizes)), sizes))).sph.groupby(
        "site"
    )


@pytest.fixture(scope="module")
def study():
    return dirstat.datasets.fibre_study().sph.groupby("mix").nested("specimen")


def test_a_pvalue_is_said_to_come_from_where_it_came(rng):
    def words(*sizes):
        return dirstat.describe(samples_of(rng, *sizes).goodness_of_fit(kappa=40, n_resamples=19))

    assert "The p-value came from χ² with 3 degrees of freedom." in words(600)
    assert "The p-value came from 19 simulated samples." in words(60)
    assert "simulated samples or from χ² with 3 degrees of freedom, depending" in words(60, 600)


@pytest.mark.parametrize(
    ("method", "size", "n_resamples", "source"),
    [
        ("confidence_region", 200, None, "influence functions."),
        ("confidence_region", 300, 99, "99 bootstrap"),
        ("confidence_region", 30, None, "999 bootstrap"),
        ("compare", 500, None, "influence functions."),
        ("compare", 30, 99, "99 bootstrap"),
    ],
)
def test_the_source_of_the_sampling_errors(rng, method, size, n_resamples, source):
    result = getattr(samples_of(rng, size, size), method)(n_resamples=n_resamples)
    assert f"The sampling errors came from {source}" in dirstat.describe(result)


def test_small_samples_are_said_to_be_compared_by_scores(rng):
    words = dirstat.describe(samples_of(rng, 499, 600).compare())
    assert "entered by their unit tangents" in words


def test_the_errors_of_units(study):
    assert "from a jackknife over the units" in dirstat.describe(study.confidence_region())
    words = dirstat.describe(study.compare())
    assert "the scatter of the units' own centres" in words
    assert "bootstrap" not in words
    assert "ANOVA-type" not in words


@pytest.mark.parametrize(
    "call",
    [
        lambda view, axis: view.compare(of="alignment", reference=axis),
        lambda view, axis: view.anova(of="alignment", reference=axis),
        lambda view, axis: view.regress("flow_distance", of="alignment", reference=axis),
        lambda view, axis: view.fabric(reference=axis),
        lambda view, axis: view.fabric(reference=axis, level=0.9),
    ],
)
def test_the_orientation_number_is_defined_once_with_its_axis(study, call):
    words = dirstat.describe(call(study, [0, 3, 4]))
    assert words.count("The orientation number is the mean of |cos θ|") == 1
    assert "to the reference axis (0, 0.6, 0.8)." in words


def test_a_slope_is_told_as_it_was_fitted(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (5, 20)))
    data = data.assign_coords(dim_0=np.arange(5), sample=np.arange(20))
    between = dirstat.describe(data.sph.nested("dim_0").regress("dim_0"))
    assert "HC2" in between
    assert "own slopes" not in between
    within = dirstat.describe(data.sph.nested("dim_0").regress("sample"))
    assert "the mean of the units' own slopes" in within
    assert "HC2" not in within


def test_paired_directions_are_not_called_independent(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (2, 20)))
    words = dirstat.describe(data.sph.compare("sample", paired=True))
    assert "the pairs were taken as independent" in words
    assert "independent observation" not in words


def test_the_adjustment_names_its_pairs(rng):
    data = dirstat.from_vectors(plain.cloud(rng, (2, 3, 20))).rename(dim_0="age", dim_1="mix")
    words = dirstat.describe(data.sph.compare("sample", along="mix", of="spread"))
    assert "allowed for up to 3 pairs for one age at a time" in words
    assert "Brunner, Dette and Munk (1997), Box-type approximations" in words


def test_rounding_and_smaller_replicates_are_told(rng):
    rounded = dirstat.from_angles(
        dec=5 * rng.integers(8, size=40), inc=5 * rng.integers(5, size=40)
    )
    assert "rounded to 5°" in dirstat.describe(rounded.sph.symmetry_test(n_resamples=19))
    large = samples_of(rng, 1001).symmetry_test(n_resamples=19)
    assert "The replicates of a larger sample had 1,000 directions." in dirstat.describe(large)
    assert "rounded" not in dirstat.describe(large)


def test_fishers_cone_is_named_only_where_it_is_given(rng):
    data = dirstat.from_vectors(plain.cloud(rng, 30)).assign_coords(w=("sample", rng.random(30)))
    assert "are those of Fisher (1953)." in dirstat.describe(data.sph.fit_vmf())
    assert "alpha95" not in dirstat.describe(data.sph.weighted("w").fit_vmf())


def test_a_lazy_test_says_that_its_record_is_incomplete(rng):
    lazy = dirstat.from_vectors(plain.cloud(rng, (2, 30))).chunk(dim_0=1)
    words = dirstat.describe(lazy.sph.symmetry_test("sample", n_resamples=19))
    assert "left lazy" in words
    assert "The p-value came" not in words


def test_a_result_describes_itself_even_from_a_file(tmp_path):
    view = dirstat.datasets.fibre_study().sph.groupby("mix").weighted("length").nested("specimen")
    region = view.confidence_region(0.9, rng=7)
    dirstat.write(region, tmp_path / "region.nc")
    words, *sources = dirstat.describe(xr.load_dataset(tmp_path / "region.nc")).split("\n\n")
    assert words == (
        "A 90% confidence region was found for the median, with intervals for the quantiles of "
        "Hauch and Redenbach (2022). The sampling errors came from a jackknife over the units "
        "(Efron and Tibshirani, 1993). "
        "There were 2 samples of 3,000 axes, grouped by mix. They were weighted by length. The "
        "independent units were given by specimen, with 5 in a sample. The random seed was 7. The "
        f"analysis used dirstat {dirstat.__version__}."
    )
    assert [source.split(" (")[0] for source in sources] == [
        "Efron and Tibshirani",
        "Hauch and Redenbach",
    ]
    with pytest.raises(ValueError, match="whole Dataset"):
        dirstat.describe(region.semi_axes)


def test_a_result_without_counts_tells_how_many_directions_were_used(rng):
    vectors = plain.cloud(rng, 44)
    vectors[0] = np.nan
    vectors[1] = 0
    data = xr.DataArray(vectors, dims=("sample", "component")).assign_coords(
        site=("sample", np.r_[0, 0, np.nan, np.arange(41) % 2]),
        w=("sample", np.r_[1, 1, 1, 0, np.full(40, 0.5)]),
    )
    words = dirstat.describe(data.sph.groupby("site").weighted("w").quantile(0.5))
    assert "The data were 40 directions, grouped by site. They were weighted by w." in words
    assert "independent" not in words
    assert "The data were" not in dirstat.describe(data.chunk().sph.quantile(0.5))


def test_empty_samples_are_left_out_of_the_counts(rng):
    vectors = plain.cloud(rng, (3, 6))
    vectors[0] = np.nan
    vectors[1, 1:] = np.nan
    data = dirstat.from_vectors(vectors)
    words = dirstat.describe(data.sph.fit_vmf("sample"))
    assert "There were 2 samples of 1 to 6 directions. Each was taken as an independent" in words
    words = dirstat.describe(data.sph.nested(sample=2).fit_vmf("sample"))
    assert "given by blocks of 2 steps along sample, with 1 to 3 in a sample." in words
    assert "The sample had 0 directions." in dirstat.describe(data[0].sph.fit_vmf())


def test_the_centre_and_the_scatter_of_an_ellipse_are_named(rng):
    view = samples_of(rng, 30)
    assert "their spherical median and the elliptical" in dirstat.describe(view.fit())
    assert "Tyler" not in dirstat.describe(view.fit())
    words = dirstat.describe(view.fit(center=[0, 0, 1], scatter="robust"))
    assert "a given centre" in words
    assert "Tyler's robust estimate" in words


def test_a_vector_that_lacks_one_component_is_not_counted(rng):
    vectors = plain.cloud(rng, 20)
    vectors[0, 1] = np.nan
    data = xr.DataArray(vectors, dims=("sample", "component"))
    assert "The data were 19 directions." in dirstat.describe(data.sph.quantile(0.5))


def test_the_cone_of_axes_is_said_to_be_adapted(rng):
    axes = dirstat.from_vectors(plain.cloud(rng, 30), axial=True)
    assert "which dirstat adapts for axes" in dirstat.describe(axes.sph.fit_vmf())
