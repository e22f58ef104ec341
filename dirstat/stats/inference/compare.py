"""Comparison of samples."""

from collections.abc import Callable, Hashable
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array, angle_between, norm
from ...core.inference import comparison
from ...core.inference.comparison import Verdict
from ...core.inference.energy import energy_test
from ...core.inference.replicates import LEAST_SIZE, LEAST_UNITS, Draws, Member
from ...core.samples.in_memory import ArraySamples
from ...directions.attributes import describe
from ...directions.components import COMPONENT
from ...engine.fields import Field, angle_field
from ...engine.layout import Dims
from ...messages import check_choice, progress, public_method, warn
from ..topic import Topic
from .pairs import Pairs
from .resampling import Members, Resampling, rounding_field

Test = Literal["median", "mean", "spread", "distribution"]


class _Method(NamedTuple):
    """A test's two steps, and the length of a sample's evidence in a given dimension."""

    statistic: str
    evidence: Callable[[Member, Draws], Array]
    length: Callable[[int], int]
    verdict: Callable[[Array, bool, Draws], Verdict]


_METHODS = {
    "median": _Method(
        "Wald statistic",
        comparison.median_evidence,
        lambda d: 1 + d + d * d,
        comparison.median_test,
    ),
    "mean": _Method("Watson's V", comparison.mean_evidence, lambda d: 2 + d, comparison.mean_test),
    "spread": _Method(
        "Wald statistic", comparison.spread_evidence, lambda d: 6, comparison.spread_test
    ),
}


class Compare(Topic):
    """Differences between samples."""

    @public_method
    def compare(
        self,
        dim: Dims = None,
        *,
        along: Hashable | None = None,
        test: Test = "median",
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
        test : {"median", "mean", "spread", "distribution"}, default "median"
            What the samples share under the null. "median" is a Wald test that allows for
            different spreads and sizes. "mean" is Watson's V, for round samples of as few as three
            (d = 3), with 20 times `n_resamples` draws.
            "spread" is Welch's test of the log mean angle to the median: to each unit's
            own, if there are under 30 units and each has 10 directions. "distribution" permutes
            the energy statistic.
        scatter, degrees : optional
            As in `fit`.
        rounding, n_resamples, rng : optional
            As in `symmetry_test`.

        Returns
        -------
        Dataset
            For each `pair` of a `first` and a `second` sample: the `angle` between their medians,
            or means; `spread_ratio` and `ellipticity_ratio`, the first's root mean square spread
            and axis ratio over the second's; `statistic`, `pvalue` and Holm's `pvalue_adjusted`;
            and the coarser `rounding`. `overall_statistic` and `overall_pvalue` test all at once.
            "mean" adds the `critical_angle` past which p < 0.05, "spread" the `mean_angle_ratio`
            that it tests, and `nested` `n_units_first` and `n_units_second`.

        Examples
        --------
        >>> by_specimen = dirstat.datasets.fibre_specimens().sph.groupby("specimen")
        >>> table = by_specimen.compare(n_resamples=199, rng=0).to_pandas()
        >>> table.index[table.pvalue_adjusted > 0.01].tolist()
        ['A vs B']
        """
        check_choice("test", test, get_args(Test))
        grouped = [each.name for each in self._selection.groupings]
        if dim is None and along in self._selection.data.dims and along not in grouped:
            dim = [each for each in self._selection.data.dims if each not in (COMPONENT, along)]
        computation = self._selection.computation(dim, None, scatter, nested=True)
        axial, dimension = computation.marks.axial, computation.marks.dimension
        if test == "mean":
            computation.marks.require_3d("Watson's V")
        least = {"mean": LEAST_UNITS, "distribution": 1}.get(test, LEAST_SIZE)
        pairs = Pairs(computation.layout, along, max(least, LEAST_UNITS))
        plan, seeds = Resampling.start(computation, "compare", n_resamples, rng, rounding, degrees)
        method = _METHODS.get(test)

        def task(found: Analysis, seeds: Array) -> dict[str, Field]:
            evidence = np.full((len(seeds), method.length(dimension) if method else 1), np.nan)
            members = Members(plan, found, seeds, "mean" if test == "mean" else "median", least)
            for at, member, draws in members:
                evidence[at] = method.evidence(member, draws) if method else 0
            members.note_undefined(evidence)
            about, centers = found, members.centers
            if test == "mean":
                about = Analysis(found.samples, centers, scatter)
                centers = np.where(np.isnan(evidence[:, 2:]), centers, evidence[:, 2:])
            facts = [members.sizes, members.steps, norm(about.ellipse.spread), about.shape.ratio]
            return {"facts": Field(np.column_stack([*facts, centers, evidence]), "", ("fact",))}

        def judge(facts: Array) -> tuple[Array, ...]:
            (sizes, steps, spread, ratio), (first, second) = facts[:, :4].T, pairs.index.T
            centers, evidence = facts[:, 4 : 4 + dimension], facts[:, 4 + dimension : -1]
            numbers, angles = (
                facts[:, -1].astype(int),
                angle_between(centers[first], centers[second], axial),
            )
            if test != "spread" and (angles > np.radians(150)).any():
                warn(
                    "Some samples point nearly opposite ways. For a reversal test, make them one "
                    "polarity first: data.sph.flip().sph.groupby(label).compare()."
                )
            with progress("compare", None, "draws") as bar:
                draws = Draws(n_resamples, np.random.default_rng(seeds[numbers]), bar.update)

                def verdict(own: Array) -> Verdict:
                    if method:
                        return method.verdict(evidence[own], axial, draws)
                    return energy_test([loaded[at] for at in numbers[own]], draws)

                return (
                    angles,
                    spread[first] / spread[second],
                    ratio[first] / ratio[second],
                    np.maximum(steps[first], steps[second]),
                    sizes[first],
                    sizes[second],
                    *pairs.test(~np.isnan(evidence.sum(axis=1)), verdict),
                )

        facts = computation.per_sample(task, seeds)["facts"]
        loaded = {} if method else _load(computation.layout.samples())
        places = xr.Variable(facts.dims, np.arange(len(seeds)).reshape(*facts.shape[:-1], 1))
        facts = xr.DataArray(xr.Variable.concat([facts.variable, places], "fact"), facts.coords)
        (
            angle,
            spread,
            ellipticity,
            step,
            *units,
            statistic,
            pvalue,
            figure,
            adjusted,
            overall,
            overall_pvalue,
        ) = pairs.apply(judge, facts, n_pairwise=10)
        name = method.statistic if method else "energy statistic"
        fields = {
            "angle": angle_field(
                angle, f"angle between the {'mean' if test == 'mean' else 'median'}s", degrees
            ),
            "spread_ratio": Field(spread, "first spread over second"),
            "ellipticity_ratio": Field(ellipticity, "first axis ratio over second"),
            "statistic": Field(statistic, name),
            "pvalue": Field(pvalue, "p-value"),
            "pvalue_adjusted": Field(adjusted, "Holm-adjusted p-value"),
            "overall_statistic": Field(overall, f"{name} of all samples"),
            "overall_pvalue": Field(overall_pvalue, "p-value of all samples"),
            "rounding": rounding_field(step, degrees),
        }
        if test == "mean":
            fields["critical_angle"] = angle_field(figure, "angle past which p < 0.05", degrees)
        if test == "spread":
            fields["mean_angle_ratio"] = Field(figure, "first mean angle over second")
        for side, count in zip(
            ("first", "second"), units if self._selection.nesting else (), strict=False
        ):
            fields[f"n_units_{side}"] = Field(count.astype(int), f"independent units in the {side}")
        result = xr.Dataset(
            {
                key: field.values.assign_attrs(describe(field.long_name, field.units))
                for key, field in fields.items()
            }
        )
        return result.assign_coords(pairs.coords()).assign_attrs(null=f"common {test}")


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
