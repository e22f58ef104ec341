"""Comparison of samples."""

from collections.abc import Hashable
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr

from ...core.analysis import Analysis, Scatter
from ...core.geometry import Array, angle_between, norm
from ...core.inference import comparison
from ...core.inference.bootstrap import median_covariance
from ...core.inference.replicates import Draws
from ...core.linalg import tangent_eigen
from ...directions.attributes import describe
from ...directions.components import COMPONENT
from ...engine.computation import Computation
from ...engine.fields import Field, angle_field
from ...engine.layout import Dims
from ...messages import check_choice, names_keywords, progress
from ..topic import Topic
from .pairs import Pairs
from .resampling import Resampling, note_undefined

Test = Literal["median", "distribution"]


class Compare(Topic):
    """Differences between samples."""

    @names_keywords
    def compare(
        self,
        dim: Dims = None,
        *,
        along: Hashable | None = None,
        test: Test = "median",
        scatter: Scatter = "covariance",
        degrees: bool = True,
        n_resamples: int = 999,
        rng: Any = None,
    ) -> xr.Dataset:
        """Compare the samples in pairs, and all together; `dirstat.to_table` shows the table.

        Parameters
        ----------
        dim : str or list of str, optional
            The dimensions that make up one sample. By default all but `component` and `along`.
        along : str, optional
            The label or dimension whose samples are compared, separately within any others.
            By default every sample is compared with every other.
        test : {"median", "distribution"}, default "median"
            Whether the medians are the same, by a Wald test on bootstrap covariances that
            allows for different spreads and sizes; or the whole distributions, by permuting
            the energy statistic.
        scatter, degrees : optional
            As in `fit`.
        n_resamples, rng : optional
            As in `symmetry_test`.

        Returns
        -------
        Dataset
            For each `pair` of a `first` and a `second` sample: the `angle` between their
            medians; `spread_ratio` and `ellipticity_ratio`, the first's root mean square spread
            and axis ratio over the second's; `statistic`, `pvalue` and Holm's
            `pvalue_adjusted`. `overall_statistic` and `overall_pvalue` test all at once.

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
        computation = self._selection.computation(dim, None, scatter)
        pairs = Pairs(computation.layout, along)
        plan, seeds = Resampling.start(computation, "compare", n_resamples, rng)
        axial, dimension = computation.marks.axial, computation.marks.dimension

        def task(found: Analysis, seeds: Array) -> dict[str, Field]:
            covariance = np.full((len(seeds), dimension, dimension), np.nan)
            if test == "median":
                for at, member, draws in plan.members(found, seeds):
                    covariance[at] = median_covariance(member, draws)
                variances = tangent_eigen(covariance, found.center)[0]
                covariance[~(variances[:, -1] > 1e-12 * variances[:, 0] + 1e-28)] = np.nan
                note_undefined(found, covariance)
            facts = [found.moments.size, norm(found.ellipse.spread), found.shape.ratio]
            packed = np.column_stack([*facts, found.center, covariance.reshape(len(seeds), -1)])
            return {"facts": Field(packed, "", ("fact",))}

        def describe_family(facts: Array) -> tuple[Array, ...]:
            sizes, spread, ratio = facts[:, :3].T
            centers = facts[:, 3 : 3 + dimension]
            covariances = facts[:, 3 + dimension :].reshape(-1, dimension, dimension)
            first, second = pairs.index.T
            return (
                angle_between(centers[first], centers[second], axial),
                spread[first] / spread[second],
                ratio[first] / ratio[second],
                *pairs.test(
                    ~np.isnan(covariances[:, 0, 0]),
                    lambda own: comparison.common_median_test(
                        centers[own], covariances[own], sizes[own], axial
                    ),
                ),
            )

        facts = computation.per_sample(task, seeds)["facts"]
        angle, spread, ellipticity, *tests = pairs.apply(describe_family, facts, n_pairwise=6)
        if test == "distribution":
            tests = list(_permutation_tests(computation, pairs, n_resamples, seeds, facts))
        statistic, pvalue, adjusted, overall_statistic, overall_pvalue = tests
        name = "Wald statistic" if test == "median" else "energy statistic"
        fields = {
            "angle": angle_field(angle, "angle between the medians", degrees),
            "spread_ratio": Field(spread, "first spread over second"),
            "ellipticity_ratio": Field(ellipticity, "first axis ratio over second"),
            "statistic": Field(statistic, name),
            "pvalue": Field(pvalue, "p-value"),
            "pvalue_adjusted": Field(adjusted, "Holm-adjusted p-value"),
            "overall_statistic": Field(overall_statistic, f"{name} of all samples"),
            "overall_pvalue": Field(overall_pvalue, "p-value of all samples"),
        }
        result = xr.Dataset(
            {
                key: field.values.assign_attrs(describe(field.long_name, field.units))
                for key, field in fields.items()
            }
        )
        return result.assign_coords(pairs.coords()).assign_attrs(null=f"common {test}")


def _permutation_tests(
    computation: Computation, pairs: Pairs, n_resamples: int, seeds: Array, facts: xr.DataArray
) -> tuple[xr.DataArray, ...]:
    members = {at: vectors for at, vectors, _ in Analysis(computation.layout.samples()).members()}
    numbers = facts.isel(fact=[0]).copy(data=np.arange(len(seeds)).reshape(*facts.shape[:-1], 1))
    with progress("compare", None, "permutations") as bar:
        draws = Draws(n_resamples, np.random.default_rng(seeds), bar.update)

        def test_family(family: Array) -> tuple[Any, ...]:
            return pairs.test(
                np.isin(family[:, 0], list(members)),
                lambda own: comparison.energy_test(
                    [members[at] for at in family[own, 0]], computation.marks.axial, draws
                ),
            )

        return pairs.apply(test_family, numbers, n_pairwise=3)
