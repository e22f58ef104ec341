"""Designs against SciPy's and statsmodels' tests, on summaries that are taken by plain NumPy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.transform import Rotation
from scipy.special import expit, logit

import dirstat
from benchmarks.calibration.laws import from_tangents

X = [1, 0, 0]
ALIGNMENT = {"of": "alignment", "reference": X}
warns = lambda words: pytest.warns(dirstat.DirstatWarning, match=words)  # noqa: E731


@pytest.fixture(scope="module")
def study():
    return dirstat.datasets.fibre_study()


@pytest.fixture(scope="module")
def logits(study):
    """Mix × specimen × position, with weights that depend on the direction, jackknifed."""
    cosines = np.abs(study.values[:, 0]).reshape(2, 5, 3, 200)
    mean_logit = lambda values: logit(np.average(values, axis=-1, weights=2 - values))  # noqa: E731
    left_out = [mean_logit(np.delete(cosines, row, axis=-1)) for row in range(200)]
    return 200 * mean_logit(cosines) - 199 * np.mean(left_out, axis=0)


def cells(study, labels=("mix", "position")):
    weights = 2 - np.abs(study.isel(component=0, drop=True))
    return study.sph.weighted(weights).groupby(list(labels)).nested("specimen")


def test_alignment_is_welchs_test_of_the_logits(study, logits):
    found = cells(study).compare(along="mix", test="alignment", reference=X, level=0.9)
    first, second = logits
    expected = stats.ttest_ind(first, second, equal_var=False)
    assert_allclose(found.pvalue[:, 0], expected.pvalue)
    assert_allclose(found.alignment_first[:, 0], expit(first.mean(axis=0)))
    assert_allclose(found.alignment_second[:, 0], expit(second.mean(axis=0)))
    limits = found.odds_ratio_low[:, 0], found.odds_ratio_high[:, 0]
    assert_allclose(np.log(limits), expected.confidence_interval(0.9))


def test_a_tight_mix_off_the_axis_is_the_worse_aligned(study):
    view = study[study.position.values == "inlet"].sph.groupby("mix").nested("specimen")
    assert view.compare(test="spread").mean_angle_ratio_low > 1
    turned = view.compare(test="alignment", reference=[1, -0.5, 0])
    assert turned.odds_ratio_low > 1


def test_pairs_are_students_test_of_the_differences_in_any_order(study, logits, rng):
    shuffled = study[rng.permutation(len(study))]
    found = cells(shuffled).compare(along="position", test="alignment", reference=X, paired=True)
    expected = stats.ttest_rel(logits[..., 0], logits[..., 2], axis=1)
    assert_allclose(found.pvalue.sel(pair="inlet vs outlet"), expected.pvalue)
    assert (found.n_pairs == 5).all()


def hotelling(differences):
    n, q = differences.shape
    mean = differences.mean(axis=0)
    square = n * mean @ np.linalg.solve(np.cov(differences.T), mean)
    return stats.f.sf(square * (n - q) / (q * (n - 1)), q, n - q)


def test_paired_directions_are_hotellings_test(rng):
    before = rng.normal(0, 0.3, (8, 2))
    after = before + rng.normal(0.02, 0.03, (8, 2))
    data = xr.DataArray(from_tangents([before, after]), dims=("stage", "site", "component"))
    found = data.sph.compare(along="stage", paired=True)
    assert_allclose(found.pvalue, hotelling(after - before), rtol=1e-3)
    assert_allclose(found.angle, np.linalg.norm((after - before).mean(axis=0)), rtol=1e-3)
    assert_allclose(data.sph.groupby("stage").anova(repeated="stage").pvalue, found.pvalue)


def test_axes_at_a_right_angle_are_told_apart(rng):
    vectors = rng.normal(0, 0.05, (2, 6, 3)) + np.eye(3)[:2, None]
    data = xr.DataArray(vectors, {"axial": True}, ("ply", "specimen", "component"))
    assert data.sph.groupby("ply").anova().pvalue < 1e-8


def test_the_terms_of_a_repeated_design(study, logits):
    two = study[study.position.values != "middle"]
    found = cells(two, ["position", "mix"]).anova(repeated="position", **ALIGNMENT).pvalue
    means, changes = logits[..., ::2].mean(axis=-1), logits[..., 0] - logits[..., 2]
    welch = lambda a, b: stats.ttest_ind(a, b, equal_var=False).pvalue  # noqa: E731
    assert_allclose(found.sel(term="mix"), welch(*means))
    assert_allclose(found.sel(term="position:mix"), welch(*changes))
    assert_allclose(found.sel(term="position"), welch(changes[0], -changes[1]))


def test_three_repeated_positions_have_the_statistic_of_a_two_way_table(study, logits):
    fluid = study[study.mix.values == "fluid"]
    found = cells(fluid, ["position"]).anova(repeated="position", **ALIGNMENT)
    unit, position = np.indices((5, 3)).reshape(2, -1)
    table = pd.DataFrame({"y": logits[0].ravel(), "unit": unit, "position": position})
    classical = sm.stats.AnovaRM(table, "y", "unit", ["position"]).fit().anova_table
    assert_allclose(found.statistic, classical["F Value"])
    # Huynh and Feldt's factor shrinks both degrees of freedom.
    variances = np.linalg.eigvalsh(np.cov((logits[0] - logits[0].mean(axis=1)[:, None]).T))
    box = variances.sum() ** 2 / (variances**2).sum()
    assert_allclose(found.df_numerator, min((5 * box - 2) / (4 - box), 2))


def test_balanced_independent_cells_have_the_classical_f(study, logits):
    with warns("repeated='position'"):
        found = cells(study).anova(**ALIGNMENT).sel(term="mix:position")
    mix, _, position = np.indices(logits.shape).reshape(3, -1)
    table = pd.DataFrame({"y": logits.ravel(), "mix": mix, "position": position})
    classical = sm.stats.anova_lm(sm.formula.ols("y ~ C(mix) * C(position)", table).fit())
    assert_allclose(found.statistic, classical.F["C(mix):C(position)"])
    assert 1 <= found.df_numerator <= 2
    assert 4 <= found.df_denominator <= 36


def test_a_slope_between_units_is_hc2_with_bell_and_mccaffreys_freedom(study, logits):
    view = study.sph.weighted(2 - np.abs(study.isel(component=0, drop=True)))
    distance = study.flow_distance**2
    found = view.groupby("mix").nested(["specimen", "position"]).regress(distance, **ALIGNMENT)
    design = sm.add_constant(np.tile([100.0, 300, 500], 5) ** 2)
    fit = sm.OLS(logits[0].ravel(), design).fit(cov_type="HC2")
    rest = np.eye(15) - design @ np.linalg.pinv(design)
    matrix = rest @ np.diag(np.linalg.pinv(design)[1] ** 2 / np.diag(rest)) @ rest
    reach = stats.t.ppf(0.975, np.trace(matrix) ** 2 / np.trace(matrix @ matrix)) * fit.bse[1]
    assert_allclose([found.slope[0], found.slope_high[0]], fit.params[1] + np.array([0, reach]))


def test_slopes_within_units_are_students_test_of_their_own(study):
    fluid = study[study.mix.values == "fluid"]
    cosines, design = np.abs(fluid.values[:, 0]), sm.add_constant(fluid.flow_distance.values)
    slopes = [
        sm.GLM(cosines[own], design[own], sm.families.Binomial()).fit().params[1]
        for own in np.arange(3000).reshape(5, -1)
    ]
    found = fluid.sph.nested("specimen").regress("flow_distance", **ALIGNMENT)
    assert_allclose([found.slope, found.origin], [np.mean(slopes), 300])
    assert_allclose(found.pvalue, stats.ttest_1samp(slopes, 0).pvalue, rtol=1e-5)


def test_the_slope_of_the_spread_is_the_simulated_one(study):
    found = study.sph.groupby("mix").nested("specimen").regress("flow_distance", of="spread")
    truth = [np.log(15 / 26) / 400, 0]
    assert ((found.slope_low < truth) & (truth < found.slope_high)).all()
    assert found.slope_high[0] < 0


@pytest.mark.parametrize(("names", "tilt"), [(("dec", "inc"), 60), (("azimuth", "colatitude"), 30)])
def test_a_turn_is_in_degrees_of_arc_a_day_along_the_named_angles(rng, names, tilt):
    days = np.arange(200)
    angles = 40 + 0.02 * (days - 99.5), tilt - 0.03 * (days - 99.5)
    noisy = (each + rng.normal(0, 0.1, 200) for each in angles)
    data = dirstat.from_angles(**dict(zip(names, noisy, strict=True)))
    found = data.assign_coords(time=("sample", np.datetime64("2020-01-01") + days)).sph.regress(
        "time"
    )
    assert found.axis.values.tolist() == list(names)
    assert_allclose(found.slope, [0.01, -0.03], atol=5e-4)
    assert found.slope.units == "degrees / day"
    assert found.origin == np.datetime64("2020-04-09T12")


def test_a_trend_that_wraps_round_is_refused(rng):
    depth = np.linspace(0, 200, 100)
    axes = dirstat.from_angles(trend=depth, plunge=rng.normal(0, 3, 100))
    with pytest.raises(ValueError, match="shorter stretches"):
        axes.assign_coords(depth=("sample", depth)).sph.regress("depth")


def test_dependent_residuals_get_a_warning(rng):
    tangent = rng.normal(0, 5, (10, 1, 2)) + rng.normal(0, 5, (10, 64, 2))
    data = dirstat.from_vectors(from_tangents(tangent).reshape(-1, 3))
    with warns("same side of the trend"):
        data.sph.regress("sample")


def test_an_interval_for_the_alignment(study, logits):
    found = cells(study).fabric(reference=X, level=0.95)
    expected = stats.ttest_1samp(logits, 0, axis=1).confidence_interval()
    assert_allclose([found.orientation_number_low, found.orientation_number_high], expit(expected))
    one = study[:200]
    found, squares = one.sph.fabric(reference=X, level=0.9), one.values[:, 0] ** 2
    mean = squares.mean()
    high = expit(logit(mean) + stats.t.ppf(0.95, 199) * stats.sem(squares) / (mean * (1 - mean)))
    assert_allclose([found.hermans, found.hermans_high], 1.5 * np.array([mean, high]) - 0.5)


@pytest.mark.parametrize("chunks", [None, 40])
def test_a_reference_for_each_direction(rng, chunks):
    turn = rng.uniform(0, 360, 100)
    hoop = dirstat.from_angles(azimuth=turn, elevation=0)
    fibres = dirstat.from_angles(azimuth=turn, elevation=60, axial=True)
    fibres = fibres.chunk(chunks) if chunks else fibres
    for data, reference in ((fibres, hoop), (fibres.assign_coords(hoop=hoop.variable), "hoop")):
        found = data.sph.fabric(reference=reference)
        assert_allclose([found.orientation_number, found.hermans], [0.5, -0.125])
    with warns("missing for 50 directions"):
        fibres.sph.fabric(reference=hoop.where(hoop.sample < 50))


def test_girdles_are_compared_by_their_poles(rng):
    flat = rng.normal(size=(3, 100, 3)) * [1, 1, 0.1]
    flat[2] = Rotation.from_euler("x", 15, degrees=True).apply(flat[2])
    data = xr.DataArray(flat, {"axial": True}, ("region", "bed", "component"))
    found = data.sph.compare(along="region", test="pole", n_resamples=199, rng=rng)
    assert_allclose(found.angle, [0, 15, 15], atol=3)
    assert (found.pvalue < 1e-6).values.tolist() == [False, True, True]


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1), st.sampled_from(["median", "spread", "alignment"]))
def test_no_result_depends_on_signs_frame_order_or_chunks(study, seed, of):
    rng = np.random.default_rng(seed)
    rotation, few = Rotation.random(random_state=rng), study[::5]
    moved = few.copy(data=rotation.apply(few.values.copy()) * rng.choice([-1, 1], (len(few), 1)))
    found = []
    for data, axis in ((few, X), (moved[rng.permutation(len(few))].chunk(500), rotation.apply(X))):
        how = {"of": of, "reference": axis if of == "alignment" else None}
        view = data.sph.weighted("length").nested("specimen").groupby("mix")
        terms = view.groupby("position").anova(repeated="position", **how)
        found.append([*terms.pvalue.values, *view.regress("flow_distance", **how).pvalue.values])
    assert_allclose(*found, rtol=1e-3)


@pytest.mark.parametrize("name", ["size", "step", "number", "angle"])
def test_labels_may_have_the_names_of_results(study, name):
    few = study[::10].assign_coords(angle=study.flow_distance[::10])
    view = few.drop_vars(name, errors="ignore").rename(mix=name).sph.nested("specimen")
    found = view.groupby([name, "position"]).compare(along=name, test="spread")
    plain = study[::10].sph.nested("specimen").groupby(["mix", "position"])
    assert_allclose(found.pvalue, plain.compare(along="mix", test="spread").pvalue)


def test_what_is_lacking_is_named(study):
    with warns("specimen='S5' is not in mix='stiff', position='outlet'"):
        found = cells(study[:-200]).anova(repeated="position", **ALIGNMENT)
    without = cells(study[:-600]).anova(repeated="position", **ALIGNMENT)
    assert_allclose(found.pvalue, without.pvalue)
    scans = ["specimen", "position"]
    gap = study[(study.mix.values == "fluid") | (study.position.values != "inlet")]
    with warns("no directions in mix='stiff', position='inlet'"):
        assert gap.sph.groupby(["mix", "position"]).nested(scans).anova().pvalue.isnull().all()
    with warns("fewer than 3 usable independent units in mix='stiff'"):
        view = study[:4200].sph.groupby("mix").nested("specimen")
        assert view.compare(test="alignment", reference=X).pvalue.isnull()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda view: view.compare(test="alignment"), r"reference=\[1, 0, 0\]"),
        (lambda view: view.compare(reference=X), "test='alignment'"),
        (lambda view: view.compare(paired=True), "none is in more than one"),
        (lambda view: view.compare(test="mean", paired=True), "no paired form"),
        (lambda view: view.anova(repeated="mixx"), "Try repeated='mix'"),
        (lambda view: view.regress("position"), r"groupby\('position'\).anova"),
        (lambda view: view.fabric(level=0.95), "chosen beforehand"),
        (lambda view: view.fabric(reference="x"), "names no coordinate"),
    ],
)
def test_errors_show_the_call(study, call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call(study.sph.groupby("mix").nested("specimen"))


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_results_can_be_stored(study, tmp_path, suffix):
    view = study.sph.groupby("mix").nested("specimen")
    for at, found in enumerate((view.anova(), view.regress("flow_distance"))):
        dirstat.write(found, path := tmp_path / f"{at}{suffix}")
        pd.testing.assert_frame_equal(
            dirstat.to_table(xr.load_dataset(path)),
            dirstat.to_table(found),
            check_index_type=False,
            check_like=True,
        )


@pytest.mark.filterwarnings("ignore::dirstat.DirstatWarning")
def test_small_units_are_refused_for_a_long_trend_but_not_for_a_stray(rng):
    def trend(step, stray):
        azimuth = np.tile(step * np.arange(3.0), (12, 1)) + rng.normal(0, 1, (12, 3))
        azimuth[3, 1] += stray
        data = dirstat.from_angles(azimuth=azimuth, elevation=rng.normal(0, 1, (12, 3)), axial=True)
        return data.assign_coords(sample=np.arange(3)).sph.nested("dim_0").regress("sample")

    assert trend(3, stray=85).slope[0] == pytest.approx(3, abs=0.6)
    with pytest.raises(ValueError, match="too far for one straight line"):
        trend(80, stray=0)
