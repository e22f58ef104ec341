"""The accessor's comparison of samples."""

import math
from collections.abc import Callable, Hashable
from itertools import combinations, product
from typing import Any, Literal, get_args

import numpy as np
import xarray as xr

from ..core.analysis import Analysis, Scatter
from ..core.geometry import Array, angle_between, norm
from ..core.inference import comparison
from ..core.inference.bootstrap import median_covariance
from ..core.inference.replicates import LEAST_SIZE, Draws
from ..core.linalg import tangent_eigen
from ..messages import check_choice, closest, listing, progress
from .arguments import names_keywords
from .job import Field, Job, angle_field
from .layout import Dims, Layout
from .model import COMPONENT, describe, text
from .resampling import Resampling, note_undefined
from .selection import Selection

Test = Literal["median", "distribution"]
_MAX_COMPARED = 200


class Comparing(Selection):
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
        """Compare the samples in pairs, and all together; `.to_pandas()` shows the table.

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
        grouped = [each.name for each in self._groupings]
        if dim is None and along in self._data.dims and along not in grouped:
            dim = [each for each in self._data.dims if each not in (COMPONENT, along)]
        job = self._job(dim, None, scatter)
        pairs = _Pairs(job.layout, along)
        plan, seeds = Resampling.start(job, "compare", n_resamples, rng)
        axial, dimension = job.space.axial, job.space.dimension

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

        facts = job.per_sample(task, seeds)["facts"]
        columns = list(pairs.apply(describe_family, facts, n_pairwise=6))
        if test == "distribution":
            columns[3:] = _permutation_tests(job, pairs, n_resamples, seeds, facts)
        statistic = "Wald statistic" if test == "median" else "energy statistic"
        fields = {
            "angle": angle_field(columns[0], "angle between the medians", degrees),
            "spread_ratio": Field(columns[1], "first spread over second"),
            "ellipticity_ratio": Field(columns[2], "first axis ratio over second"),
            "statistic": Field(columns[3], statistic),
            "pvalue": Field(columns[4], "p-value"),
            "pvalue_adjusted": Field(columns[5], "Holm-adjusted p-value"),
            "overall_statistic": Field(columns[6], f"{statistic} of all samples"),
            "overall_pvalue": Field(columns[7], "p-value of all samples"),
        }
        result = xr.Dataset(
            {
                name: field.values.assign_attrs(describe(field.long_name, field.units))
                for name, field in fields.items()
            }
        )
        return result.assign_coords(pairs.coords()).assign_attrs(null=f"common {test}")


class _Pairs:
    """The samples of one family, which are compared with one another, two at a time."""

    def __init__(self, layout: Layout, along: Hashable | None) -> None:
        labels = layout.names().labels
        if along is not None and along not in labels:
            fix = f"compare(along={closest(along, list(labels))!r})"
            if along in layout.data.coords:
                fix = f".sph.groupby({along!r}).compare()"
            raise ValueError(f"The samples lie along {listing(labels)}, not {along!r}. Try {fix}.")
        self.dims = list(labels) if along is None else [along]
        count = math.prod(len(labels[dim]) for dim in self.dims)
        if count < 2 and self.dims:
            raise ValueError(
                f"compare needs two or more samples, but {listing(self.dims)} has one."
            )
        if count < 2:
            raise ValueError(
                "compare needs at least two samples. Try .sph.groupby('specimen').compare() for "
                "a label, or .sph.compare(along='specimen') for a dimension."
            )
        tiny = not layout.groupings and math.prod(layout.shape) < LEAST_SIZE * layout.n_samples
        if count > _MAX_COMPARED or tiny:
            raise ValueError(
                f"That would compare {count} samples along {listing(self.dims)}, but compare takes "
                f"up to {_MAX_COMPARED}, of {LEAST_SIZE} or more directions. dim names what lies "
                f"within a sample; to compare across a dimension, use "
                f"compare(along={layout.reduced[0] if layout.reduced else '...'!r})."
            )
        combined = product(*(labels[dim] for dim in self.dims))
        self._names = text([", ".join(map(str, each)) for each in combined])
        self.index = np.array(list(combinations(range(count), 2)))

    def coords(self) -> dict[str, Any]:
        """Return the labels of the pairs."""
        first, second = self._names[self.index.T]
        return {
            "pair": first + " vs " + second,
            "first": ("pair", first),
            "second": ("pair", second),
        }

    def test(self, usable: Array, test: Callable[[Array], tuple[float, float]]) -> tuple[Any, ...]:
        """Return the pairs' statistics, p-values and adjusted ones, then the overall test."""
        none = (np.nan, np.nan)
        each = np.array([test(pair) if usable[pair].all() else none for pair in self.index])
        if usable.sum() > 2:
            overall = test(np.flatnonzero(usable))
        else:
            overall = next((tuple(row) for row in each if not np.isnan(row[1])), none)
        return *each.T, comparison.holm(each[:, 1]), *overall

    def apply(
        self, function: Callable[[Array], tuple[Any, ...]], facts: xr.DataArray, n_pairwise: int
    ) -> tuple[xr.DataArray, ...]:
        """Call a function of sample × fact on each family. Its last two results are scalars."""
        count = len(self._names)
        return xr.apply_ufunc(
            lambda family: function(family.reshape(count, -1)),
            facts if facts.chunks is None else facts.chunk(dict.fromkeys([*self.dims, "fact"], -1)),
            input_core_dims=[[*self.dims, "fact"]],
            output_core_dims=[["pair"]] * n_pairwise + [[], []],
            vectorize=True,
            dask="parallelized",
            output_dtypes=[float] * (n_pairwise + 2),
            dask_gufunc_kwargs={"output_sizes": {"pair": len(self.index)}},
            keep_attrs=True,
        )


def _permutation_tests(
    job: Job, pairs: _Pairs, n_resamples: int, seeds: Array, facts: xr.DataArray
) -> tuple[xr.DataArray, ...]:
    members = {at: vectors for at, vectors, _ in Analysis(job.layout.samples()).members()}
    numbers = facts.isel(fact=[0]).copy(data=np.arange(len(seeds)).reshape(*facts.shape[:-1], 1))
    with progress("compare", None, "permutations") as bar:
        draws = Draws(n_resamples, np.random.default_rng(seeds), bar.update)

        def test_family(family: Array) -> tuple[Any, ...]:
            return pairs.test(
                np.isin(family[:, 0], list(members)),
                lambda own: comparison.energy_test(
                    [members[at] for at in family[own, 0]], job.space.axial, draws
                ),
            )

        return pairs.apply(test_family, numbers, n_pairwise=3)
