"""Which samples are compared with which, and the labels of the pairs."""

import math
from collections.abc import Callable, Hashable
from itertools import combinations, product
from typing import Any

import numpy as np
import xarray as xr

from ...core.geometry import Array
from ...core.inference.comparison import Verdict, holm
from ...directions.attributes import text
from ...engine.layout import Layout
from ...messages import listing, suggest

_MAX_COMPARED = 200


class Pairs:
    """The samples of one family, which are compared with one another, two at a time."""

    def __init__(self, layout: Layout, along: Hashable | None, least: int) -> None:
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
                f"compare needs two or more samples, but {listing(self.dims)} has one."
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
                f"up to {_MAX_COMPARED}, of {least} or more directions. dim names what lies "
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

    def test(self, usable: Array, test: Callable[[Array], Verdict]) -> tuple[Any, ...]:
        """Return the pairs' verdicts and adjusted p-values, then the overall test."""
        none = (np.nan, np.nan, np.nan)
        each = np.array([test(pair) if usable[pair].all() else none for pair in self.index])
        if usable.sum() > 2:
            overall = test(np.flatnonzero(usable))
        else:
            overall = next((tuple(row) for row in each if not np.isnan(row[1])), none)
        return *each.T, holm(each[:, 1]), *overall[:2]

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
