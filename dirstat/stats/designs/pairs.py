"""Which samples are compared with which, and the labels of the pairs."""

import math
from collections.abc import Callable, Hashable
from itertools import combinations, product
from typing import Any

import numpy as np
import xarray as xr

from ...core.geometry import Array
from ...core.hypotheses.centers import TestResult, holm
from ...directions.attributes import text
from ...engine.layout import Layout
from ...messages import listing, suggest

# These make 19,900 pairs. More than that usually means that `dim` was mistaken.
_MAX_COMPARED = 200
# The dimensions of a fact that is a vector or a matrix.
ENTRIES = ("_entry", "_entry2")


def _advice_on_too_many(layout: Layout, compared: list[Hashable]) -> str:
    """Return a call that compares fewer samples than those along the labels in `compared`."""
    if layout.groupings:
        others = [grouping.name for grouping in layout.groupings if len(compared) > 1]
        sizes = {name: layout.sizes[name] for name in others}
        call = "To compare the groups of one label within each value of the others, add along={!r}."
    else:
        sizes = {dim: layout.data.sizes[dim] for dim in layout.reduced if layout.kept}
        call = "dim names the dimensions within a sample; to compare across one, use "
        call += "compare(along={!r}) without dim."
    for name, size in sizes.items():
        if 2 <= size <= _MAX_COMPARED:
            return call.format(name)
    return "Select fewer, or test all groups at once with anova, or their trend with regress."


class Pairs:
    """The samples of one family, which are compared with one another, two at a time."""

    def __init__(self, layout: Layout, along: Hashable | None, least: int) -> None:
        layout.refuse_windows()
        layout.refuse_overlaps()
        labels = layout.names().labels
        if along is not None and along not in labels:
            fix = suggest("compare(along={!r})".format, along, labels)
            if along in layout.data.coords:
                fix = f" Try .sph.groupby({along!r}).compare()."
            raise ValueError(f"The samples lie along {listing(labels)}, not {along!r}.{fix}")
        self.dims = list(labels) if along is None else [along]
        count = math.prod(len(labels[dim]) for dim in self.dims)
        if count < 2 and self.dims:
            raise ValueError(
                f"compare needs two or more samples, but {listing(self.dims)} has only one."
            )
        if count < 2:
            raise ValueError(
                "compare needs at least two samples. Try .sph.groupby('specimen').compare() for "
                "a label, or .sph.compare(along='specimen') for a dimension."
            )
        tiny = not layout.groupings and math.prod(layout.shape) < least * layout.n_samples
        if count > _MAX_COMPARED or tiny:
            raise ValueError(
                f"That would compare {count} samples along {listing(self.dims)}, but compare takes "
                f"up to {_MAX_COMPARED} samples, each of {least} or more directions. "
                + _advice_on_too_many(layout, self.dims)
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

    def families(self, layout: Layout) -> Array:
        """Return the samples' numbers, with a row for each family."""
        numbers = xr.DataArray(layout.per_sample(np.arange(layout.n_samples), (), {}))
        return numbers.transpose(..., *self.dims).values.reshape(-1, len(self._names))

    def test(self, usable: Array, judge: Callable[[Array], list[TestResult]]) -> dict[str, Any]:
        """Return the pairs' verdicts and adjusted p-values, and the overall test, by name."""
        none = TestResult(np.nan, np.nan, {})
        is_usable = usable[self.index].all(axis=1)
        verdicts = iter(judge(self.index[is_usable]) if is_usable.any() else ())
        each = [next(verdicts) if flag else none for flag in is_usable]
        pvalues = np.array([one.pvalue for one in each])
        if usable.sum() > 2:
            (overall,) = judge(np.flatnonzero(usable)[None])
        else:
            overall = next((one for one in each if not np.isnan(one.pvalue)), none)
        figures = {name for one in each for name in one.figures}
        return {
            **{name: [one.figures.get(name, np.nan) for one in each] for name in figures},
            "statistic": [one.statistic for one in each],
            "pvalue": pvalues,
            "pvalue_adjusted": holm(pvalues),
            "overall_statistic": overall.statistic,
            "overall_pvalue": overall.pvalue,
        }

    def apply(
        self, function: Callable[..., dict[str, Any]], facts: xr.Dataset, results: list[str]
    ) -> dict[str, xr.DataArray]:
        """Call a function on each family, with its facts as keywords, each a row for each sample.

        The facts' names start with "_", which keeps them apart from the user's labels.
        Results that it leaves out are NaN. All are for each pair, but those named `overall_...`.
        """
        tails = {name: [dim for dim in each.dims if dim in ENTRIES] for name, each in facts.items()}
        is_pairwise = [not name.startswith("overall_") for name in results]

        def on_family(*values: Array) -> tuple[Array, ...]:
            rows = (each.reshape(-1, *each.shape[len(self.dims) :]) for each in values)
            found = function(**dict(zip((str(name)[1:] for name in tails), rows, strict=True)))
            return tuple(
                np.broadcast_to(found.get(name, np.nan), ((len(self.index),) if pairwise else ()))
                for name, pairwise in zip(results, is_pairwise, strict=True)
            )

        whole = facts.drop_vars(
            [name for name in results if name not in facts.dims], errors="ignore"
        )
        for name, each in facts.items():
            if each.chunks:
                whole[name] = each.variable.chunk(dict.fromkeys([*self.dims, *tails[name]], -1))
        found = xr.apply_ufunc(
            on_family,
            # Only the first brings the labels, since comparing lazy ones would compute them.
            *(each if at == 0 else each.variable for at, each in enumerate(whole.values())),
            input_core_dims=[[*self.dims, *tail] for tail in tails.values()],
            output_core_dims=[(["pair"] if pairwise else []) for pairwise in is_pairwise],
            vectorize=True,
            dask="parallelized",
            output_dtypes=[float] * len(results),
            dask_gufunc_kwargs={"output_sizes": {"pair": len(self.index)}},
            keep_attrs=True,
        )
        return dict(zip(results, found, strict=True))
