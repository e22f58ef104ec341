"""`anova` against SciPy's and statsmodels' tests, on summaries that plain NumPy takes."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats

import dirstat
from benchmarks.calibration import studies
from tests.stats.studies import ALIGNMENT, cells, table, warnings_of, warns, weighted


def test_axes_at_a_right_angle_are_told_apart(rng):
    vectors = rng.normal(0, 0.05, (2, 6, 3)) + np.eye(3)[:2, None]
    data = xr.DataArray(vectors, {"axial": True}, ("ply", "specimen", "component"))
    assert data.sph.groupby("ply").anova().pvalue < 1e-8


def test_the_terms_of_a_repeated_design(study, logits):
    two = study[study.position.values != "middle"]
    result = cells(two, ["position", "mix"]).anova(repeated="position", **ALIGNMENT).pvalue
    means = logits[..., ::2].mean(axis=-1)
    changes = logits[..., 0] - logits[..., 2]
    welch = lambda a, b: stats.ttest_ind(a, b, equal_var=False).pvalue  # noqa: E731
    assert_allclose(result.sel(term="mix"), welch(*means))
    assert_allclose(result.sel(term="position:mix"), welch(*changes))
    assert_allclose(result.sel(term="position"), welch(changes[0], -changes[1]))


def test_three_repeated_positions_have_the_statistic_of_a_two_way_table(study, logits):
    fluid = study[study.mix.values == "fluid"]
    result = cells(fluid, ["position"]).anova(repeated="position", **ALIGNMENT)
    unit, position = np.indices((5, 3)).reshape(2, -1)
    table = pd.DataFrame({"y": logits[0].ravel(), "unit": unit, "position": position})
    classical = sm.stats.AnovaRM(table, "y", "unit", ["position"]).fit().anova_table
    assert_allclose(result.statistic, classical["F Value"])
    # Huynh and Feldt's factor shrinks both degrees of freedom.
    variances = np.linalg.eigvalsh(np.cov((logits[0] - logits[0].mean(axis=1)[:, None]).T))
    box = variances.sum() ** 2 / (variances**2).sum()
    assert_allclose(result.df_numerator, min((5 * box - 2) / (4 - box), 2))


def test_balanced_independent_cells_have_the_classical_f(study, logits):
    with warns("repeated='position'"):
        result = cells(study).anova(**ALIGNMENT).sel(term="mix:position")
    mix, _, position = np.indices(logits.shape).reshape(3, -1)
    table = pd.DataFrame({"y": logits.ravel(), "mix": mix, "position": position})
    classical = sm.stats.anova_lm(sm.formula.ols("y ~ C(mix) * C(position)", table).fit())
    assert_allclose(result.statistic, classical.F["C(mix):C(position)"])
    assert 1 <= result.df_numerator <= 2
    assert 4 <= result.df_denominator <= 36


@pytest.mark.parametrize("of", ["median", "alignment"])
def test_ten_mixes_of_three_keep_their_power(rng, of):
    assert studies.many_mixes(rng, 40, 50, of, levels=10, effect=5)[""].mean() > 0.8


def test_anova_states_its_limit_before_it_computes(rng):
    lazy = table(rng, cell=10_001, row=3).chunk()
    unreadable = lazy.copy(data=lazy.data.map_blocks(pytest.fail, meta=lazy.data._meta))
    with pytest.raises(ValueError, match="10,001 cells, and anova takes at most 10,000"):
        unreadable.sph.groupby("cell").anova()


def test_units_that_do_not_vary_give_nan_and_are_named(rng):
    data = table(rng, time=2, mix=3, row=4)
    data[1] = [0.6, 0, 0.8]
    with warns("A test of time=1, mix=0; time=1, mix=1; time=1, mix=2 is NaN"):
        result = data.sph.groupby("mix").anova("row", **ALIGNMENT)
    assert result.pvalue.isnull().values.tolist() == [[False], [True]]


def overall_warnings(call, sizes, shift=0, of="zz"):
    """The warnings for groups of these sizes, which have one law but for the first one's shift."""
    group = np.repeat(np.arange(len(sizes)), sizes)
    # Evenly spaced angles make the groups agree, so that the overall p-value is large.
    ranks = np.concatenate([(np.arange(size) + 0.5) / size for size in sizes])
    azimuths = 137.5 * np.arange(len(group)) % 360
    data = dirstat.from_angles(azimuth=azimuths, colatitude=30 * ranks + shift * (group == 0))
    view = data.assign_coords(group=("sample", group)).sph.groupby("group")
    return warnings_of(getattr(view, call), of=of)


@pytest.mark.parametrize("call", ["anova", "compare"])
def test_a_small_group_that_may_hide_the_others_differences_is_named(call):
    assert "far fewer observations in group=3 than" in overall_warnings(call, [80, 80, 80, 20])


@pytest.mark.parametrize("call", ["anova", "compare"])
@pytest.mark.parametrize(
    ("sizes", "shift"),
    [([80, 80, 80, 21], 0), ([200, 20], 0), ([200, 20, 20], 0), ([80, 80, 80, 20], 30)],
    ids=["not small enough", "a pair", "one large group", "a clear difference"],
)
def test_no_group_is_named_where_none_hides_a_difference(call, sizes, shift):
    assert "far fewer observations" not in overall_warnings(call, sizes, shift)


def test_a_small_group_does_not_hide_differences_from_a_test_that_weights_by_size():
    words = overall_warnings("compare", [80, 80, 80, 20], of="mean")
    assert "far fewer observations" not in words


@pytest.mark.parametrize("call", ["anova", "compare"])
def test_a_group_whose_weight_lies_in_few_directions_may_hide_differences_too(rng, call):
    # The groups are copies of one another, so that the overall p-value is large.
    vectors = np.tile(table(rng, row=10).values, (32, 1))
    rows = np.arange(320)
    weights = np.where(rows < 250, 1, 1e-6)
    view = weighted(vectors, weights, group=rows // 80).groupby("group")
    assert "far fewer observations in group=3" in warnings_of(getattr(view, call), of="zz")


def test_small_units_are_not_permuted_with_large_ones(rng):
    """Such permutations rejected 8% of true null hypotheses, and did not warn of the strays."""
    unit = np.repeat(np.arange(12), [5] * 6 + [100] * 6)
    colatitudes = np.abs(rng.normal(0, 3, len(unit)))
    # One stray in a small unit makes the units' means skewed enough to ask for permutations.
    colatitudes[0] = 80
    data = dirstat.from_angles(azimuth=rng.uniform(0, 360, len(unit)), colatitude=colatitudes)
    data = data.assign_coords(unit=("sample", unit), mix=("sample", unit // 6))
    with warns("a few strays, which they may lack"):
        result = data.sph.groupby("mix").nested("unit").anova(of="zz")
    zz = np.cos(np.radians(colatitudes)) ** 2
    means = pd.Series(zz).groupby(unit).mean()
    assert_allclose(result.pvalue, stats.ttest_ind(means[:6], means[6:], equal_var=False).pvalue)
