"""The second step of `compare`: test every pair, adjust the p-values, and test all samples at once.

This is done for each set of samples that are compared with one another (see `pairs.py`), from the
numbers that `sample_estimates.py` found for each sample. The tests are in `comparisons.py`.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.analysis import Analysis
from ...core.geometry import Array, angle_between
from ...core.resampling.pvalues import TestResult, holm
from ...core.resampling.replicates import Draws, Sample
from ...core.sample_warnings import SampleWarning
from ...core.threads import map_in_threads
from ...engine.layout import Layout
from ...messages import progress, warn
from ..resampling import resample_count
from .comparisons import Comparisons, ComparisonTest
from .pairs import Pairs
from .sample_estimates import SampleEstimates
from .unit_checks import (
    MASKING,
    UNBALANCED,
    UNTESTABLE,
    effective_counts,
    flag_unit_sizes,
    masking_samples,
    unbalanced_samples,
)
from .units import Units

# Centres further apart, within 30° of opposite, are probably two polarities and get a warning.
_NEARLY_OPPOSITE = np.radians(150)
# A simulation may go on to this many draws times the number of pairs, so that the smallest adjusted
# p-value is 0.005.
_DRAWS_PER_PAIR = 200
# That is cut to this chosen number of draws, which bounds the cost.
_MANY_DRAWS = 50_000
# But it is never cut below this many times the number of pairs, which gives 0.025.
_MIN_DRAWS_PER_PAIR = 40
# It gets a warning if no adjusted p-value can reach this, the usual level of a test.
_USUAL_LEVEL = 0.05
# Two samples of this many units have over 10¹¹ permutations, which no number of pairs can use up.
_PLENTY_TO_PERMUTE = 20
# The results that every test gives.
_TEST_RESULTS = ("statistic", "pvalue", "pvalue_adjusted", "overall_statistic", "overall_pvalue")
_NOT_TESTED = TestResult(np.nan, np.nan, {})

# For each warning, the numbers of the samples that it is about.
_Flagged = defaultdict[SampleWarning, set[int]]


class Settings(NamedTuple):
    """What one call of `compare` asked for, which is the same for every set of samples.

    Attributes
    ----------
    test : ComparisonTest
        The chosen test.
    layout : Layout
        How the directions split into samples.
    pairs : Pairs
        Which samples are compared.
    units : Units or None
        The summaries of the independent units, if the test uses them.
    paired, level, n_resamples
        The arguments of those names.
    seed : int
        The call's seed.
    """

    test: ComparisonTest
    layout: Layout
    pairs: Pairs
    units: Units | None
    paired: bool
    level: float
    n_resamples: int | None
    seed: int


def run_tests(settings: Settings, per_sample: xr.Dataset) -> dict[str, xr.DataArray]:
    """Test every set of samples, and return the results by name, with angles in radians.

    `per_sample` is what `sample_estimates.py` returns. If that is lazy, so are the results.
    """
    layout = settings.layout
    samples = _load_samples(layout) if settings.test.needs_directions else {}
    flagged: _Flagged = defaultdict(set)
    is_lazy = bool(per_sample.chunks)

    def test_one_set(columns: dict[str, Array]) -> dict[str, ArrayLike]:
        numbers = columns.pop("number")
        sizes = columns.pop("size")
        estimates = SampleEstimates(**columns) if columns else None
        results = _test_set(settings, numbers, sizes, estimates, samples, flagged)
        if is_lazy:
            # The call has returned by now, so each set gives its own warnings.
            _warn_of_flagged(settings, flagged, among=numbers)
        return results

    all_numbers = np.arange(layout.n_samples)
    per_sample = per_sample.assign(_number=layout.per_sample(all_numbers, (), {}))
    results = settings.pairs.apply_to_sets(test_one_set, per_sample, _result_names(settings))
    _warn_of_flagged(settings, flagged, among=all_numbers)
    return results


def _result_names(settings: Settings) -> list[str]:
    """Return the names of the result's variables, in their order."""
    names = [*settings.test.leading_results, *_TEST_RESULTS, *settings.test.trailing_results]
    if settings.paired:
        names.append("n_pairs")
    elif settings.layout.nesting:
        names += ["n_units_first", "n_units_second"]
    return names


def _test_set(
    settings: Settings,
    numbers: Array,
    sizes: Array,
    estimates: SampleEstimates | None,
    samples: dict[int, Sample],
    flagged: _Flagged,
) -> dict[str, ArrayLike]:
    """Return all results of one set of samples, by name.

    Parameters
    ----------
    settings : Settings
        What was asked for.
    numbers, sizes : array of sample
        The samples' numbers in the layout, and their numbers of units or of effective directions.
    estimates : SampleEstimates or None
        What else is known of them, unless the test looks only at the units.
    samples : dict
        The directions of all samples by number, if the test needs them.
    flagged : dict
        The samples that each warning is about, to which this adds.
    """
    test = settings.test
    units = settings.units
    axial = settings.layout.marks.axial or test.center == "pole"
    first, second = settings.pairs.positions.T
    results: dict[str, ArrayLike] = {"n_units_first": sizes[first], "n_units_second": sizes[second]}
    if estimates is None:
        assert units is not None
        is_testable = np.array([units.has_enough(number) for number in numbers])
        sizes = effective_counts(units, numbers)
    else:
        is_testable = ~np.isnan(estimates.tested.size)
        results |= _describe_pairs(estimates, first, second, axial, test)

    if units is not None and not units.measure.is_direction:
        flag_unit_sizes(units, numbers)
    elif settings.layout.nesting and not (test.is_simulated or settings.paired):
        flagged[UNBALANCED].update(unbalanced_samples(numbers, sizes))

    with progress("compare", None, "draws") as bar:
        draws = Draws(
            resample_count(settings.n_resamples),
            np.random.default_rng(settings.seed),
            bar.update,
            is_automatic=settings.n_resamples is None,
            max_count=_max_draws(test, settings.n_resamples, sizes[is_testable]),
        )
        comparisons = Comparisons(
            numbers=numbers,
            axial=axial,
            paired=settings.paired,
            level=settings.level,
            draws=draws,
            seed=settings.seed,
            keys=None if estimates is None else estimates.key,
            estimates=None if estimates is None else estimates.tested,
            units=units,
            samples=samples,
        )
        by_pair = _test_pairs(test, comparisons, settings.pairs.positions, is_testable, flagged)
        overall = _test_overall(test, comparisons, by_pair, is_testable, flagged)
    # The simulated tests weight each sample by its size, and paired samples have the same units.
    if is_testable.sum() > 2 and not (test.is_simulated or settings.paired):
        masking = masking_samples(numbers[is_testable], sizes[is_testable], overall.pvalue)
        flagged[MASKING].update(masking)
    return results | _by_name(by_pair, overall)


def _describe_pairs(
    estimates: SampleEstimates, first: Array, second: Array, axial: bool, test: ComparisonTest
) -> dict[str, ArrayLike]:
    """Return the results that need no test, for the pairs at the positions `first` and `second`."""
    angles = angle_between(estimates.center[first], estimates.center[second], axial)
    if test.warns_if_opposite and (angles > _NEARLY_OPPOSITE).any():
        warn(
            "Some samples point nearly opposite ways. For a reversal test, make them one "
            "polarity first: data.sph.flip().sph.groupby(label).compare()."
        )
    return {
        "angle": angles,
        "spread_ratio": estimates.spread[first] / estimates.spread[second],
        "ellipticity_ratio": estimates.axis_ratio[first] / estimates.axis_ratio[second],
        "rounding": np.maximum(estimates.rounding_step[first], estimates.rounding_step[second]),
    }


def _test_pairs(
    test: ComparisonTest,
    comparisons: Comparisons,
    pairs: Array,
    is_testable: Array,
    flagged: _Flagged,
) -> list[TestResult]:
    """Return a result for each row of pair × 2 positions: NaN unless both samples are testable."""
    by_pair = [_NOT_TESTED] * len(pairs)
    testable_pairs = np.flatnonzero(is_testable[pairs].all(axis=1))
    if len(testable_pairs):
        results = _run(test, comparisons, pairs[testable_pairs], flagged)
        for pair, result in zip(testable_pairs, results, strict=True):
            by_pair[pair] = result
    return by_pair


def _test_overall(
    test: ComparisonTest,
    comparisons: Comparisons,
    by_pair: list[TestResult],
    is_testable: Array,
    flagged: _Flagged,
) -> TestResult:
    """Test all testable samples of a set together. For only two, that is their pair's test."""
    if is_testable.sum() > 2:
        (overall,) = _run(test, comparisons, np.flatnonzero(is_testable)[None], flagged)
        return overall
    return next((result for result in by_pair if not np.isnan(result.pvalue)), _NOT_TESTED)


def _run(
    test: ComparisonTest, comparisons: Comparisons, subsets: Array, flagged: _Flagged
) -> list[TestResult]:
    """Test each row of subset × position, and flag the samples of those that give NaN."""
    if test.needs_directions:
        # Each of these tests is long enough to be worth a thread.
        one_by_one = map_in_threads(lambda subset: test.run(comparisons, subset[None]), subsets)
        results = [result for (result,) in one_by_one]
    else:
        results = test.run(comparisons, subsets)
    is_undefined = np.isnan([result.pvalue for result in results])
    flagged[UNTESTABLE].update(comparisons.numbers[subsets[is_undefined]].flat)
    return results


def _by_name(by_pair: list[TestResult], overall: TestResult) -> dict[str, ArrayLike]:
    """Return one set's test results as columns, with the p-values adjusted by Holm's method."""
    pvalues = np.array([result.pvalue for result in by_pair])
    columns: dict[str, ArrayLike] = {
        "statistic": [result.statistic for result in by_pair],
        "pvalue": pvalues,
        "pvalue_adjusted": holm(pvalues),
        "overall_statistic": overall.statistic,
        "overall_pvalue": overall.pvalue,
    }
    for name in {name for result in by_pair for name in result.extras}:
        columns[name] = [result.extras.get(name, np.nan) for result in by_pair]
    return columns


def _max_draws(test: ComparisonTest, n_resamples: int | None, sizes: Array) -> int:
    """Return how many draws a pair's simulation may go on to, or 0 if their number is fixed.

    Holm's method multiplies the smallest p-value by the number of pairs, so many pairs need many
    draws. `sizes` are those of the testable samples. It warns if no pair could be found to differ.
    """
    n_pairs = math.comb(len(sizes), 2)
    if not test.is_simulated or not n_pairs:
        return 0
    if test.needs_directions:
        _warn_of_few_permutations(sizes, n_pairs)
    if n_resamples is None:
        affordable = max(_MANY_DRAWS, _MIN_DRAWS_PER_PAIR * n_pairs)
        # The observed sample counts as one draw.
        return min(_DRAWS_PER_PAIR * n_pairs, affordable) - 1
    smallest_adjusted = n_pairs / (test.draws_per_resample * (n_resamples + 1))
    if smallest_adjusted > _USUAL_LEVEL:
        warn(
            f"With n_resamples={n_resamples}, no adjusted p-value of {n_pairs:,} pairs can be "
            f"below {min(smallest_adjusted, 1):.2g}, so none can be found to differ. Leave "
            "n_resamples out, to have as many draws as are needed."
        )
    return 0


def _warn_of_few_permutations(sizes: Array, n_pairs: int) -> None:
    """Warn where even the two largest of these sizes have too few ways to deal out their units."""
    two_largest = np.minimum(np.sort(sizes)[-2:], _PLENTY_TO_PERMUTE)
    smaller, larger = two_largest.astype(int).tolist()
    n_ways = math.comb(smaller + larger, larger)
    if smaller == larger:
        # Swapping two samples of one size leaves the statistic as it is.
        n_ways //= 2
    smallest_adjusted = n_pairs / n_ways
    if smallest_adjusted > _USUAL_LEVEL:
        warn(
            f"These samples have so few units that at most {n_ways:,} permutations differ, and no "
            f"adjusted p-value can be below about {min(smallest_adjusted, 1):.2g}. "
            "Compare their medians, spreads or alignments instead."
        )


def _warn_of_flagged(settings: Settings, flagged: _Flagged, among: Array) -> None:
    """Warn of those samples with the numbers `among` that the units or the tests have flagged."""
    flagged_by_units = {} if settings.units is None else settings.units.flagged
    wanted = set(among.tolist())
    everything = {**flagged_by_units, **flagged}
    settings.layout.names().warn(
        {warning: numbers & wanted for warning, numbers in everything.items()}
    )


def _load_samples(layout: Layout) -> dict[int, Sample]:
    """Return the directions of each sample that is not empty, in memory and by its number."""
    samples = layout.samples()
    loaded = {}
    for number, rows in Analysis(samples).iter_samples():
        weights = rows.weights if samples.weighted else None
        # A permutation test needs no centre, so any direction can stand in.
        center = rows.vectors[0]
        loaded[number] = Sample(
            rows.vectors, center, samples.axial, weights=weights, units=rows.units
        )
    return loaded
