"""Comparison of samples."""

import math
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array, Seed, angle_between, norm
from ...core.hypotheses.centers import CenterEstimate, TestResult
from ...core.record import record
from ...core.regions.kinds import Kind
from ...core.resampling.replicates import MIN_UNITS, Draws, Sample
from ...core.sample_warnings import SampleWarning
from ...core.samples.in_memory import ArraySamples
from ...directions.attributes import RADIAN, angle_units, describe
from ...directions.constructors import Directions
from ...engine.arguments import check_level
from ...engine.computation import Computation
from ...engine.fields import Field
from ...engine.layout import Dims, Layout
from ...engine.selection import Selection
from ...messages import check_choice, counted, progress, warn
from ..correlated_blocks import checked_variance_fractions
from ..method import statistic
from ..resampling import Resampling, TestedSamples, resample_count
from .comparisons import PAIRED_TESTS, TESTS, Comparisons, Test
from .pairs import ENTRIES, Pairs
from .units import UNBALANCED, UNTESTABLE, Units, check_quantity, unbalanced_samples

Name = Literal["median", "mean", "spread", "distribution", "alignment", "pole"]

# Centres further apart, within 30° of opposite, are probably two polarities and get a warning.
_NEARLY_OPPOSITE = np.radians(150)
# Draws for each pair, so that Holm's smallest p-value is 0.005; or, beyond this many draws, 0.025.
_DRAWS_A_PAIR, _MANY_DRAWS, _MIN_DRAWS_A_PAIR = 200, 50_000, 40
_PVALUES = ("statistic", "pvalue", "pvalue_adjusted", "overall_statistic", "overall_pvalue")
_ANGLES = ("angle", "critical_angle", "rounding")
_LONG_NAMES = {
    "angle": "angle between the {center}s",
    "spread_ratio": "first spread over second",
    "ellipticity_ratio": "first axis ratio over second",
    "alignment_first": "orientation number of the first",
    "alignment_second": "orientation number of the second",
    **{
        name + end: start + words
        for name, words in (
            ("mean_angle_ratio", "first mean angle over second"),
            ("odds_ratio", "odds of the first orientation number over those of the second"),
        )
        for end, start in (("", ""), ("_low", "low limit of the "), ("_high", "high limit of the "))
    },
    "statistic": "{statistic}",
    "pvalue": "p-value",
    "pvalue_adjusted": "Holm-adjusted p-value",
    "overall_statistic": "{overall} of all samples",
    "overall_pvalue": "p-value of all samples",
    "rounding": "step to which angles were read",
    "critical_angle": "angle past which p < 0.05",
    "n_units_first": "independent units in the first",
    "n_units_second": "independent units in the second",
    "n_pairs": "units that are in both",
}


def _chosen(test: str, of: str | None, paired: bool) -> tuple[str, Test]:
    """Return the name of the test that was asked for, and its record."""
    if of is not None and test not in ("median", of):
        raise ValueError(f"of and test mean the same, but are {of!r} and {test!r}. Give only one.")
    keyword, name = ("test", test) if of is None else ("of", of)
    check_choice(keyword, name, list(TESTS))
    if paired and name not in PAIRED_TESTS:
        raise ValueError(
            f"{keyword}={name!r} has no paired form. Use {keyword}='median', 'spread' or "
            "'alignment'."
        )
    return name, (PAIRED_TESTS if paired else TESTS)[name]


@statistic(units="counted", weights="importances", axes="unsigned", altered="warned")
def compare(
    selection: Selection,
    dim: Dims = None,
    *,
    along: Hashable | None = None,
    of: Name | None = None,
    test: Name = "median",
    reference: Directions | str | None = None,
    paired: bool = False,
    level: float = 0.95,
    scatter: Scatter = "covariance",
    degrees: bool = True,
    rounding: ArrayLike | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
) -> xr.Dataset:
    """Compare the samples in pairs, and all together; `dirstat.to_table` shows the table.

    Where each sample pools several specimens or sites, name them with `nested`. Weights are
    importances, such as lengths: each row is still one observation.

    Parameters
    ----------
    dim : str or list of str, optional
        The dimensions that make up one sample. By default all but `component` and `along`.
    along : str, optional
        The label or dimension whose samples are compared, separately within any others.
        By default every sample is compared with every other.
    of, test : {"median", "alignment", "spread", "mean", "pole", "distribution"}
        Two names for one argument, whose default is "median".
        It is what the samples share under the null hypothesis. "alignment" is the orientation
        number about `reference`, and says which sample lies nearer that axis. "spread" is
        the mean angle to the median, wherever that points. "mean" is the mean direction of
        round samples of as few as three (d = 3). "pole" is the pole of a girdle.
        "distribution" is everything about the samples.
    reference : array_like, DataArray or str, optional
        The axis of "alignment": one for all, one for each group, or one for each direction.
    paired : bool, default False
        Whether units with the same label are the same unit in every sample, such as a
        specimen before and after loading. Without `nested`, directions are paired by their
        place along `dim`. It applies to "median", "spread" and "alignment".
    level : float, default 0.95
        The confidence level of the interval for `odds_ratio` or `mean_angle_ratio`.
    scatter : {"covariance", "robust"}, default "covariance"
        How the ellipses of `spread_ratio` and `ellipticity_ratio`, or the poles, are fitted.
    degrees : bool, default True
        Whether angles are degrees, and not radians.
    rounding : float or (float, float), optional
        The step to which the angles were rounded, or one for the bearing and one for the tilt.
        By default it is detected from the data; 0 takes the angles as exact.
    n_resamples : int, optional
        The number of bootstrap replicates or permutations. "mean" takes 20 times as many.
        By default there are 999, but the median of a large sample needs no bootstrap (see
        `confidence_region`), and "mean" and "distribution" draw as many as the smallest
        adjusted p-value needs. They stop early for pairs that are plainly alike.
    rng : int or numpy.random.Generator, optional
        The seed, to repeat a result.

    Returns
    -------
    Dataset
        For each `pair` of a `first` and a `second` sample, the `statistic`, its `pvalue` and
        Holm's `pvalue_adjusted`. `overall_statistic` and `overall_pvalue` test all at once.
        "alignment" gives `alignment_first`, `alignment_second` and their `odds_ratio`, and
        "spread" the `mean_angle_ratio`, each ratio with its `..._low` and `..._high`.
        Other unpaired tests give the `angle` between the centres and the coarser `rounding`,
        and but for "pole" the first's root mean square spread and axis ratio over the
        second's, as `spread_ratio` and `ellipticity_ratio`. "mean" adds the `critical_angle`
        past which p < 0.05, `nested` adds `n_units_first` and `n_units_second`, and
        `paired` gives `n_pairs` in their place.

    See Also
    --------
    anova : Two labels, and their interaction.
    regress : A trend along a numeric label.

    Notes
    -----
    "median", "pole", "spread" and "alignment" use the Wald statistic dᵀV⁻¹d, for the
    differences d between the samples' estimates and their covariance V. Its p-value is that of
    Krishnamoorthy and Yu (2004), and its use for directions is dirstat's own. Three or more
    samples are tested together by Box's statistic, which `anova` describes.
    An unpaired median or pole of independent directions, or of 30
    or more units, is that of the whole sample, with the covariance of `confidence_region`. An
    unpaired spread is then about the whole sample's median. Otherwise each unit is summarised
    first.

    "mean" is the test published by Watson (1983), ``V = 2 (Σ k R - |Σ k R μ|)``, where each
    sample has the mean μ, the resultant length R and k = (n - 1) / (n - R). Its p-value is
    simulated from Fisher distributions. `critical_angle` is the angle between two means at
    which V reaches its 95% point (McFadden and McElhinny, 1990).

    "distribution" is a permutation test of the energy statistic (Rizzo and Székely, 2010), Σ n
    (2 A - B - C) over the samples. A is the mean distance from a sample to the pooled data, B
    that within the sample, and C that within the pooled data. The distance is the chord, or for
    axes the sine of the angle. Whole units are permuted. Beyond 1,200 directions in all, each
    is replaced by the nearest of 1,200 that are chosen at random.

    `pvalue_adjusted` allows for the pairs along the dimension `pair`, by the method of Holm
    (1979). Pairs whose p-value is NaN are not counted. With `along`, each value of the other
    labels is adjusted on its own: three mixes compared at each of four positions are four sets
    of three pairs, and not one of twelve. It never allows for other calls of `compare`.

    References
    ----------
    Krishnamoorthy and Yu (2004), Modified Nel and Van der Merwe test for the multivariate
    Behrens-Fisher problem, Statistics and Probability Letters 66, 161-169.

    Watson (1983), Large sample theory of the Langevin distributions, Journal of Statistical
    Planning and Inference 8, 245-256.

    McFadden and McElhinny (1990), Classification of the reversal test in palaeomagnetism,
    Geophysical Journal International 103, 725-729.

    Rizzo and Székely (2010), DISCO analysis: a nonparametric extension of analysis of variance,
    Annals of Applied Statistics 4, 1034-1055.

    Box (1954), Some theorems on quadratic forms applied in the study of analysis of variance
    problems, I, Annals of Mathematical Statistics 25, 290-302.

    Efron and Tibshirani (1993), An Introduction to the Bootstrap, Chapman & Hall/CRC.

    Holm (1979), A simple sequentially rejective multiple test procedure, Scandinavian Journal
    of Statistics 6, 65-70.

    Examples
    --------
    >>> by_specimen = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
    >>> table = by_specimen.compare(n_resamples=199, rng=0).to_pandas()
    >>> table.index[table.pvalue_adjusted > 0.01].tolist()
    ['A vs B']
    """
    name, chosen = _chosen(test, of, paired)
    check_quantity(name, reference, "test" if of is None else "of")
    dim = selection.dim_across(dim, along)
    record(f"{chosen.words}, and the p-values were adjusted as by Holm (1979).")
    kind: Kind = "girdle" if chosen.center == "pole" else "elliptical"
    computation = selection.computation(dim, None, scatter, kind, nested=True)
    layout = computation.layout
    if chosen.needs_3d:
        layout.marks.require_3d(chosen.statistic)
    pairs = Pairs(layout, along, max(chosen.least, MIN_UNITS))
    others = [str(label) for label in layout.sizes if label not in pairs.dims]
    within = f" for one {' and '.join(others)} at a time" if others else ""
    if len(pairs.index) > 1 or others:
        record(f"The adjustment allowed for up to {counted(len(pairs.index), 'pair')}{within}.")
    judge = _Judge(chosen, layout, pairs, paired, check_level(level), n_resamples)
    if chosen.uses_units:
        judge.units = Units(selection, dim, name, reference, check=chosen.gather is None)
    if chosen.draws_each:
        checked_variance_fractions(layout, f"compare(test={name!r})")
    if chosen.gather is None:
        facts = judge.count_units()
    else:
        plan, variance_fractions = Resampling.start(
            computation, "compare", n_resamples, rng, rounding, degrees, corrects_blocks=True
        )
        judge.seed = plan.seed
        facts = _facts(computation, plan, variance_fractions, chosen, scatter)
    return _labelled(judge.run(facts), chosen, pairs, degrees).assign_attrs(null=f"common {name}")


@dataclass
class _Judge:
    """Runs a test on each family of samples."""

    test: Test
    layout: Layout
    pairs: Pairs
    paired: bool
    level: float
    n_resamples: int | None
    units: Units | None = None
    seed: int = 0
    _members: dict[int, Sample] = field(default_factory=dict)
    _flagged: defaultdict[SampleWarning, set[int]] = field(default_factory=lambda: defaultdict(set))
    _is_lazy: bool = False

    def count_units(self) -> xr.Dataset:
        """Return the facts of a test that needs only the units."""
        assert self.units is not None
        if self.paired:
            self.units.check_partners(self.pairs.families(self.layout), "paired=True")
        sizes = self.layout.per_sample(self.units.counts, (), {})
        return xr.Dataset({"_size": sizes}, self.layout.coords())

    def run(self, facts: xr.Dataset) -> dict[str, xr.DataArray]:
        """Return the results by name."""
        layout, test, self._is_lazy = self.layout, self.test, bool(facts.chunks)
        if test.needs_members:
            self._members = _load(layout.samples())
        facts["_number"] = layout.per_sample(np.arange(layout.n_samples), (), {})
        counts = ["n_units_first", "n_units_second"] if layout.nesting else []
        names = [*test.before, *_PVALUES, *test.after, *(["n_pairs"] if self.paired else counts)]
        results = self.pairs.apply(self._on_family, facts, names)
        layout.names().warn({**(self.units.flagged if self.units else {}), **self._flagged})
        return results

    def _on_family(self, number: Array, size: Array, **facts: Array) -> dict[str, Any]:
        test, (first, second) = self.test, self.pairs.index.T
        axial = self.layout.marks.axial or test.center == "pole"
        results = {"n_units_first": size[first], "n_units_second": size[second]}
        evidence = (
            CenterEstimate(*(facts[f"tested_{name}"] for name in CenterEstimate._fields))
            if facts
            else None
        )
        if evidence is None:
            assert self.units is not None
            usable = np.array([self.units.has_enough(sample) for sample in number])
        else:
            results |= _describe(facts, first, second, axial, test)
            usable = ~np.isnan(evidence.size)
        if self.units is not None:
            self.units.note_unequal_counts(number)
        elif self.layout.nesting and not test.draws_each:
            self._flagged[UNBALANCED].update(unbalanced_samples(number, size))
        rng = np.random.default_rng(self.seed)
        with progress("compare", None, "draws") as bar:
            count = resample_count(self.n_resamples)
            draws = Draws(count, rng, bar.update, most=self._most_draws(size[usable]))
            family = Comparisons(
                number, axial, self.paired, self.level, draws, evidence, self.units, self._members
            )
            family.seed = self.seed
            family.keys = facts.get("key")

            def judge(sets: Array) -> list[TestResult]:
                verdicts = test.judge(family, sets)
                is_undefined = np.isnan([verdict.pvalue for verdict in verdicts])
                self._flagged[UNTESTABLE].update(number[sets[is_undefined]].flat)
                return verdicts

            results |= self.pairs.test(usable, judge)
        if self._is_lazy:
            # The call has returned by now, so each family gives its own warnings.
            self.layout.names().warn(
                {warning: samples & set(number) for warning, samples in list(self._flagged.items())}
            )
        return results

    def _most_draws(self, sizes: Array) -> int:
        """Return how far a simulation may go on, and warn if no pair could be found to differ."""
        n_pairs = math.comb(len(sizes), 2)
        if not self.test.draws_each or not n_pairs:
            return 0
        if self.test.needs_members:
            _warn_of_few_permutations(sizes, n_pairs)
        needed = min(_DRAWS_A_PAIR * n_pairs, max(_MANY_DRAWS, _MIN_DRAWS_A_PAIR * n_pairs))
        if self.n_resamples is None:
            return needed - 1
        smallest = n_pairs / (self.test.draws_each * (self.n_resamples + 1))
        if smallest > 0.05:
            warn(
                f"With n_resamples={self.n_resamples}, no adjusted p-value of {n_pairs:,} pairs "
                f"can be below {min(smallest, 1):.2g}, so none can be found to differ. Leave "
                "n_resamples out, to have as many draws as are needed."
            )
        return 0


def _warn_of_few_permutations(sizes: Array, n_pairs: int) -> None:
    """Warn where even the two largest samples have too few ways to be dealt out."""
    # Twenty of each have over 10¹¹ ways, which no number of pairs can use up.
    second, first = np.minimum(np.sort(sizes)[-2:], 20).astype(int).tolist()
    ways = math.comb(first + second, first) // (2 if first == second else 1)
    if n_pairs / ways > 0.05:
        warn(
            f"These samples have so few units that at most {ways:,} permutations differ. The "
            f"smallest adjusted p-value is therefore about {min(n_pairs / ways, 1):.2g}, and no "
            "pair can be found to differ. Compare their medians, spreads or alignments instead."
        )


def _labelled(
    results: dict[str, xr.DataArray], test: Test, pairs: Pairs, degrees: bool
) -> xr.Dataset:
    is_box = len(pairs.index) > 1 and not test.draws_each
    words = {"center": test.center, "statistic": test.statistic}
    words["overall"] = "Box's statistic" if is_box else test.statistic
    for name, values in results.items():
        if name in _ANGLES and degrees:
            values = values * RADIAN
        unit = angle_units(degrees) if name in _ANGLES else "1"
        results[name] = values.fillna(0).astype(int) if name.startswith("n_") else values
        results[name].attrs = describe(_LONG_NAMES[name].format(**words), unit)
    return xr.Dataset(results).assign_coords(pairs.coords())


def _facts(
    computation: Computation,
    plan: Resampling,
    variance_fractions: Array,
    test: Test,
    scatter: Scatter,
) -> xr.Dataset:
    """Describe each sample, and gather the evidence of those that can be tested."""
    dimension, gather, is_of_means = computation.marks.dimension, test.gather, test.center == "mean"
    assert gather is not None

    def task(found: Analysis, variance_fractions: Array) -> dict[str, Field]:
        shapes = (), (dimension,), () if is_of_means else (dimension, dimension)
        evidence = CenterEstimate(
            *(np.full((len(variance_fractions), *shape), np.nan) for shape in shapes)
        )
        members = TestedSamples(plan, found, variance_fractions, test.center, test.least)
        for at, member, draws in members:
            evidence.size[at], evidence.center[at], evidence.variation[at] = gather(member, draws)
        members.note_undefined(evidence.size)
        facts = {"size": members.sizes, "step": members.steps / RADIAN, "center": members.centers}
        facts["key"] = members.keys
        if is_of_means:
            facts["center"] = np.where(np.isnan(evidence.center), members.centers, evidence.center)
        if "spread_ratio" in test.before:
            about = Analysis(found.samples, members.centers, scatter) if is_of_means else found
            facts |= {"spread": norm(about.ellipse.spread), "ratio": about.shape.ratio}
        facts |= {f"tested_{name}": values for name, values in evidence._asdict().items()}
        return {
            f"_{name}": Field(values, "", ENTRIES[: values.ndim - 1])
            for name, values in facts.items()
        }

    return computation.per_sample(task, variance_fractions)


def _describe(
    facts: Mapping[str, Array], first: Array, second: Array, axial: bool, test: Test
) -> dict[str, Array]:
    """Return the figures of each pair that need no test."""
    figures = {
        "angle": angle_between(facts["center"][first], facts["center"][second], axial),
        "rounding": np.maximum(facts["step"][first], facts["step"][second]),
    }
    if test.is_of_centers and (figures["angle"] > _NEARLY_OPPOSITE).any():
        warn(
            "Some samples point nearly opposite ways. For a reversal test, make them one "
            "polarity first: data.sph.flip().sph.groupby(label).compare()."
        )
    for name, fact in (("spread_ratio", "spread"), ("ellipticity_ratio", "ratio")):
        if fact in facts:
            figures[name] = facts[fact][first] / facts[fact][second]
    return figures


def _load(samples: ArraySamples) -> dict[int, Sample]:
    return {
        at: Sample(
            vectors,
            vectors[0],
            samples.axial,
            weights=weights if samples.weighted else None,
            units=units,
        )
        for at, (vectors, weights, units) in Analysis(samples).iter_samples()
    }
