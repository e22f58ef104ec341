"""Which samples `compare` sets against which, and the labels of the pairs.

The samples that are compared with one another form a set, whose p-values are adjusted together.
Without `along`, all samples form one set. With `along="mix"` there is a set for each combination of
the other labels, such as each position, and every set has the same pairs of mixes.
"""

import math
from collections.abc import Callable, Hashable, Mapping
from itertools import combinations, product
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...core.geometry import Array
from ...directions.attributes import text_array
from ...engine.layout import Layout
from ...messages import listing, suggest

# These make 19,900 pairs. More than that usually means that `dim` was mistaken.
_MAX_COMPARED = 200
# The dimensions within one sample's value, where that is a vector or a matrix.
ENTRY_DIMS = ("_entry", "_entry2")


class Pairs:
    """The pairs within each set of samples that are compared with one another.

    Attributes
    ----------
    dims : list
        The labels or dimensions along which the samples of one set lie.
    positions : array of pair × 2
        Where the first and the second sample of each pair stand within their set.
    """

    def __init__(self, layout: Layout, along: Hashable | None, min_size: int) -> None:
        """Refuse samples that cannot be compared. A test needs `min_size` directions in each."""
        layout.refuse_windows()
        layout.refuse_overlaps()
        labels = layout.names().labels
        _check_along(layout, along, list(labels))
        self.dims = list(labels) if along is None else [along]
        n_compared = math.prod(len(labels[dim]) for dim in self.dims)
        _check_number_compared(layout, self.dims, n_compared, min_size)
        combined_labels = product(*(labels[dim] for dim in self.dims))
        self._names = text_array([", ".join(map(str, values)) for values in combined_labels])
        self.positions = np.array(list(combinations(range(n_compared), 2)))

    def coords(self) -> dict[str, Any]:
        """Return the coordinates `pair`, `first` and `second`."""
        first, second = self._names[self.positions.T]
        return {
            "pair": first + " vs " + second,
            "first": ("pair", first),
            "second": ("pair", second),
        }

    def sample_numbers(self, layout: Layout) -> Array:
        """Return set × position: the number that each sample has in the layout."""
        numbers = xr.DataArray(layout.per_sample(np.arange(layout.n_samples), (), {}))
        return numbers.transpose(..., *self.dims).values.reshape(-1, len(self._names))

    def apply_to_sets(
        self,
        function: Callable[[dict[str, Array]], Mapping[str, ArrayLike]],
        per_sample: xr.Dataset,
        result_names: list[str],
    ) -> dict[str, xr.DataArray]:
        """Call a function on each set of samples, and return its results with the sets' labels.

        If `per_sample` is lazy, so are the results, and the function is called only later.

        Parameters
        ----------
        function : callable
            Takes one set's values by name, each with a row for each sample. Returns results by
            name, each with an entry for each pair, or a single one if named `overall_...`.
        per_sample : Dataset
            The values of all samples. Their names start with "_", which keeps them apart from the
            user's labels. The function gets them without it.
        result_names : list of str
            The results that are wanted. Any that the function leaves out is NaN.
        """
        input_names = [str(name).removeprefix("_") for name in per_sample]
        result_dims = {
            name: [] if name.startswith("overall_") else ["pair"] for name in result_names
        }
        n_pairs = len(self.positions)

        def on_one_set(*arrays: Array) -> tuple[Array, ...]:
            # The samples of a set may lie along several dimensions, which become one.
            by_sample = [array.reshape(-1, *array.shape[len(self.dims) :]) for array in arrays]
            results = function(dict(zip(input_names, by_sample, strict=True)))
            return tuple(
                np.broadcast_to(results.get(name, np.nan), n_pairs if dims else ())
                for name, dims in result_dims.items()
            )

        # A result takes the place of a coordinate of its name.
        replaced = [name for name in result_names if name not in per_sample.dims]
        inputs = []
        input_dims = []
        for values in per_sample.drop_vars(replaced, errors="ignore").values():
            dims = [*self.dims, *(dim for dim in values.dims if dim in ENTRY_DIMS)]
            if values.chunks:
                values = values.copy(data=values.variable.chunk(dict.fromkeys(dims, -1)).data)
            inputs.append(values)
            input_dims.append(dims)
        outputs = xr.apply_ufunc(
            on_one_set,
            # Only the first brings the labels, since comparing lazy ones would compute them.
            inputs[0],
            *(values.variable for values in inputs[1:]),
            input_core_dims=input_dims,
            output_core_dims=list(result_dims.values()),
            vectorize=True,
            dask="parallelized",
            output_dtypes=[float] * len(result_names),
            dask_gufunc_kwargs={"output_sizes": {"pair": n_pairs}},
            keep_attrs=True,
        )
        return dict(zip(result_names, outputs, strict=True))


def _check_along(layout: Layout, along: Hashable | None, labels: list[Hashable]) -> None:
    """Refuse an `along` that is not one of the labels along which the samples lie."""
    if along is None or along in labels:
        return
    if along in layout.data.coords:
        fix = f" Try .sph.groupby({along!r}).compare()."
    else:
        fix = suggest("compare(along={!r})".format, along, labels)
    raise ValueError(f"The samples lie along {listing(labels)}, not {along!r}.{fix}")


def _check_number_compared(
    layout: Layout, dims: list[Hashable], n_compared: int, min_size: int
) -> None:
    """Refuse a set along `dims` with under two samples, or so many that `dim` seems mistaken."""
    if not dims:
        raise ValueError(
            "compare needs at least two samples. Try .sph.groupby('specimen').compare() for "
            "a label, or .sph.compare(along='specimen') for a dimension."
        )
    if n_compared < 2:
        raise ValueError(f"compare needs two or more samples, but {listing(dims)} has only one.")
    all_are_tiny = not layout.groupings and math.prod(layout.shape) < min_size * layout.n_samples
    if n_compared > _MAX_COMPARED or all_are_tiny:
        raise ValueError(
            f"That would compare {n_compared} samples along {listing(dims)}, but compare takes "
            f"up to {_MAX_COMPARED} samples, each of {min_size} or more directions. "
            + _advice_on_too_many(layout, dims)
        )


def _advice_on_too_many(layout: Layout, dims: list[Hashable]) -> str:
    """Return a call that compares fewer samples than those along `dims`."""
    if layout.groupings and len(dims) > 1:
        for grouping in layout.groupings:
            if 2 <= layout.sizes[grouping.name] <= _MAX_COMPARED:
                return (
                    "To compare the groups of one label within each value of the others, add "
                    f"along={grouping.name!r}."
                )
    if layout.kept and not layout.groupings:
        for dim in layout.reduced:
            if 2 <= layout.data.sizes[dim] <= _MAX_COMPARED:
                return (
                    "dim names the dimensions within a sample; to compare across one, use "
                    f"compare(along={dim!r}) without dim."
                )
    return "Select fewer, or test all groups at once with anova, or their trend with regress."
