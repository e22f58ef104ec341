"""Comparison of samples."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array, angle_between, norm
from ...core.inference import comparison
from ...core.inference.comparison import MANY_UNITS, Evidence, Verdict
from ...core.inference.contrast import Contrast, contrast, differences, interval
from ...core.inference.energy import energy_test
from ...core.inference.replicates import LEAST_SIZE, LEAST_UNITS, Center, Draws, Member
from ...core.samples.in_memory import ArraySamples
from ...directions.attributes import RADIAN, angle_units, describe
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.arguments import check_level
from ...engine.computation import Computation
from ...engine.fields import Field
from ...engine.layout import Dims
from ...messages import check_choice, progress, warn
from ..declaration import statistic
from ..topic import Topic
from .blocks import checked_shares
from .pairs import ENTRIES, Pairs
from .resampling import Members, Resampling
from .units import Of, Units, check_quantity, warn_if_unbalanced, warn_of_untestable

Test = Literal["median", "mean", "spread", "distribution", "alignment", "pole"]

# Centres further apart, within 30° of opposite, are probably two polarities and get a warning.
_NEARLY_OPPOSITE = np.radians(150)
_STATISTICS = {"mean": "Watson's V", "distribution": "energy statistic"}
_RATIOS = {"spread": "mean_angle_ratio", "alignment": "odds_ratio"}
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
    "overall_statistic": "{statistic} of all samples",
    "overall_pvalue": "p-value of all samples",
    "rounding": "step to which angles were read",
    "critical_angle": "angle past which p < 0.05",
    "n_units_first": "independent units in the first",
    "n_units_second": "independent units in the second",
    "n_pairs": "units that are in both",
}


def _method(given: Mapping[str, Any]) -> str:
    return "The samples were compared in pairs, and the p-values adjusted as by Holm (1979)."


class Compare(Topic):
    """Differences between samples."""

    @statistic(units="counted", weights="used", axes="unsigned", altered="warned", method=_method)
    def compare(
        self,
        dim: Dims = None,
        *,
        along: Hashable | None = None,
        test: Test = "median",
        reference: Directions | str | None = None,
        paired: bool = False,
        level: float = 0.95,
        scatter: Scatter = "covariance",
        degrees: bool = True,
        rounding: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Any = None,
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
        test : {"median", "alignment", "spread", "mean", "pole", "distribution"}, default "median"
            What the samples share under the null hypothesis. "alignment" is the orientation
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
        n_resamples : int, default 999
            The number of bootstrap replicates or permutations. "mean" takes 20 times as many.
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
        `anova`, which for two samples is published by Krishnamoorthy and Yu (2004). Its use for
        directions is dirstat's own. An unpaired median or pole of independent directions, or of 30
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

        `pvalue_adjusted` allows for the number of pairs by the method of Holm (1979).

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

        Holm (1979), A simple sequentially rejective multiple test procedure, Scandinavian Journal
        of Statistics 6, 65-70.

        Examples
        --------
        >>> by_specimen = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
        >>> table = by_specimen.compare(n_resamples=199, rng=0).to_pandas()
        >>> table.index[table.pvalue_adjusted > 0.01].tolist()
        ['A vs B']
        """
        check_choice("test", test, get_args(Test))
        check_quantity(test, reference, "test")
        if paired and test not in get_args(Of):
            raise ValueError(
                f"test={test!r} has no paired form. Use test='median', 'spread' or 'alignment'."
            )
        selection, level = self._selection, check_level(level)
        grouped = [each.name for each in selection.groupings]
        if dim is None and along in selection.data.dims and along not in grouped:
            dim = [each for each in selection.data.dims if each not in (COMPONENT, along)]
        kind: Any = "girdle" if test == "pole" else "elliptical"
        computation = selection.computation(dim, None, scatter, kind, nested=True)
        layout, axial = computation.layout, computation.marks.axial or test == "pole"
        if test == "mean":
            computation.marks.require_3d("Watson's V")
        center: Center = test if test in ("mean", "pole") else "median"
        by_units_alone = paired or test == "alignment"
        least = {"mean": LEAST_UNITS, "distribution": 1}.get(test, LEAST_SIZE)
        pairs = Pairs(layout, along, LEAST_UNITS if by_units_alone else max(least, LEAST_UNITS))
        (first, second), units, loaded = pairs.index.T, None, {}
        if by_units_alone or test == "spread":
            units = Units(selection, dim, test, reference, check=by_units_alone)
        if units and by_units_alone:
            if paired:
                units.check_partners(pairs.families(layout), "paired=True")
            facts = xr.Dataset({"_size": layout.per_sample(units.counts, (), {})}, layout.coords())
            seeds = np.zeros(layout.n_samples, dtype=int)
        else:
            plan, seeds = Resampling.start(
                computation, "compare", n_resamples, rng, rounding, degrees, corrects_blocks=True
            )
            if test in _STATISTICS:
                checked_shares(layout, f"compare(test={test!r})")
            facts = _facts(computation, plan, seeds, test, center, least, scatter)
        if test == "distribution":
            loaded = _load(layout.samples())
        facts["_number"] = layout.per_sample(np.arange(layout.n_samples), (), {})
        untestable: set[int] = set()

        def judge(number: Array, size: Array, **known: Array) -> dict[str, Any]:
            found = {"n_units_first": size[first], "n_units_second": size[second]}
            usable = np.ones(len(number), dtype=bool)
            if selection.nesting and test in ("median", "pole") and not paired:
                warn_if_unbalanced(layout, number, size)
            if known:
                found |= _describe(known, first, second, axial, test)
                usable = ~np.isnan(known["tested_size"])
            elif units:
                usable = np.array([units.has_enough(each) for each in number])
            with progress("compare", None, "draws") as bar:
                draws = Draws(n_resamples, np.random.default_rng(seeds[number]), bar.update)

                def verdict(own: Array) -> Verdict:
                    if test == "distribution":
                        return energy_test([loaded[at] for at in number[own]], draws)
                    if units:
                        tested, figures = _by_units(units, number[own], paired, level)
                    else:
                        evidence = Evidence(*(known[f"tested_{k}"][own] for k in Evidence._fields))
                        if test == "mean":
                            return comparison.mean_test(evidence, axial, draws)
                        tested, figures = comparison.center_contrast(evidence, axial), {}
                    if np.isnan(tested.pvalue):
                        untestable.update(number[own])
                    return Verdict(tested.wald, tested.pvalue, figures)

                found |= pairs.test(usable, verdict)
            if facts.chunks:
                warn_of_untestable(layout, untestable.intersection(number))
            return found

        found = pairs.apply(judge, facts, _results(test, paired, bool(selection.nesting)))
        if units:
            units.warn_of_too_few()
        warn_of_untestable(layout, untestable)
        words = {"center": center, "statistic": _STATISTICS.get(test, "Wald statistic")}
        for name, values in found.items():
            if name in _ANGLES:
                values = values * (RADIAN if degrees else 1)
            unit = angle_units(degrees) if name in _ANGLES else "1"
            found[name] = values.fillna(0).astype(int) if name.startswith("n_") else values
            found[name].attrs = describe(_LONG_NAMES[name].format(**words), unit)
        return xr.Dataset(found).assign_coords(pairs.coords()).assign_attrs(null=f"common {test}")


def _results(test: str, paired: bool, nested: bool) -> list[str]:
    """Return the names of a test's variables."""
    names = ["statistic", "pvalue", "pvalue_adjusted", "overall_statistic", "overall_pvalue"]
    ratio = [_RATIOS[test] + end for end in ("", "_low", "_high")] if test in _RATIOS else []
    counts = ["n_pairs"] if paired else ["n_units_first", "n_units_second"] * nested
    if test == "alignment":
        return ["alignment_first", "alignment_second", *ratio, *names, *counts]
    if paired:
        return [*(ratio or ["angle"]), *names, *counts]
    shapes = ["spread_ratio", "ellipticity_ratio"] * (test != "pole")
    return [
        "angle",
        *shapes,
        *names,
        "rounding",
        *["critical_angle"] * (test == "mean"),
        *ratio,
        *counts,
    ]


def _facts(
    computation: Computation,
    plan: Resampling,
    seeds: Array,
    test: str,
    center: Center,
    least: int,
    scatter: Scatter,
) -> xr.Dataset:
    """Describe each sample, and gather the evidence of those that can be tested."""
    dimension = computation.marks.dimension
    gather = {"mean": comparison.mean_evidence}.get(test, comparison.center_evidence)

    def task(found: Analysis, seeds: Array) -> dict[str, Field]:
        shapes = (), (dimension,), () if test == "mean" else (dimension, dimension)
        evidence = Evidence(*(np.full((len(seeds), *each), np.nan) for each in shapes))
        members = Members(plan, found, seeds, center, least)
        for at, member, draws in members:
            if test in ("spread", "distribution"):
                evidence.size[at] = member.size
            else:
                evidence.size[at], evidence.center[at], evidence.variation[at] = gather(
                    member, draws
                )
        members.note_undefined(evidence.size)
        facts = {"size": members.sizes, "step": members.steps / RADIAN, "center": members.centers}
        if test == "mean":
            facts["center"] = np.where(np.isnan(evidence.center), members.centers, evidence.center)
        if test != "pole":
            about = Analysis(found.samples, members.centers, scatter) if test == "mean" else found
            facts |= {"spread": norm(about.ellipse.spread), "ratio": about.shape.ratio}
        facts |= {f"tested_{name}": each for name, each in evidence._asdict().items()}
        return {
            f"_{name}": Field(each, "", ENTRIES[: each.ndim - 1]) for name, each in facts.items()
        }

    return computation.per_sample(task, seeds)


def _describe(
    facts: dict[str, Array], first: Array, second: Array, axial: bool, test: str
) -> dict[str, Array]:
    """Return how the samples of each pair differ."""
    found = {
        "angle": angle_between(facts["center"][first], facts["center"][second], axial),
        "rounding": np.maximum(facts["step"][first], facts["step"][second]),
    }
    if test != "spread" and (found["angle"] > _NEARLY_OPPOSITE).any():
        warn(
            "Some samples point nearly opposite ways. For a reversal test, make them one "
            "polarity first: data.sph.flip().sph.groupby(label).compare()."
        )
    for name, fact in (("spread_ratio", "spread"), ("ellipticity_ratio", "ratio")):
        if fact in facts:
            found[name] = facts[fact][first] / facts[fact][second]
    return found


def _by_units(
    units: Units, samples: Array, paired: bool, level: float
) -> tuple[Contrast, dict[str, Any]]:
    """Contrast some samples' units. The figures are those of the first two samples."""
    as_replicates = paired or units.of != "spread" or units.counts[samples].max() < MANY_UNITS
    cells = units.cells(samples[None] if paired else samples[:, None], as_replicates)
    tested = contrast(cells, differences(len(samples)))
    figures: dict[str, Any] = {"n_pairs": units.count_common(samples)} if paired else {}
    if units.of == "median":
        return tested, figures | {"angle": norm(tested.estimate)}
    ratios = np.exp([tested.estimate[0], *interval(tested, level)[:, 0]])
    own = units.unlinked(np.concatenate([each.estimate for each in cells]))
    names = [_RATIOS[units.of] + end for end in ("", "_low", "_high")]
    figures |= {"alignment_first": own[0], "alignment_second": own[1]}
    return tested, figures | dict(zip(names, ratios, strict=True))


def _load(samples: ArraySamples) -> dict[int, Member]:
    return {
        at: Member(
            vectors,
            vectors[0],
            samples.axial,
            weights=weights if samples.weighted else None,
            units=units,
        )
        for at, (vectors, weights, units) in Analysis(samples).members()
    }
