"""Directions together with the groups, weights and units that the user chose."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from xarray.groupers import Grouper, TimeResampler

from ..core.analysis import Scatter
from ..core.regions.kinds import Kind
from ..core.samples.passes import check_weights
from ..directions.components import COMPONENT
from ..directions.constructors import Directions
from ..directions.marks import read_marks
from ..messages import listing
from .arguments.checks import check_count
from .computation import Computation
from .labels.groups import Grouping, Window, blocks_along, make_groupings
from .labels.lookup import find_coordinate
from .labels.times import count_spans, is_time, with_dates_parsed
from .layout import MAX_SAMPLES, Dims, Layout
from .spatial.blocks import automatic_lengths


class Selection(NamedTuple):
    """What every statistic and picture starts from."""

    data: xr.DataArray
    groupings: tuple[Grouping, ...] = ()
    weights: xr.DataArray | None = None
    nesting: tuple[Grouping, ...] = ()

    def groupby(self, group: Any, groupers: Mapping[str, Grouper] | None = None) -> "Selection":
        """Split by further labels."""
        read_marks(self.data)
        return self._split(make_groupings(self.data, group, groupers or {}))

    def coarsen(self, lengths: Mapping[Any, Any]) -> "Selection":
        """Split into blocks. Chunks are cut on the blocks' edges, which keeps results lazy."""
        read_marks(self.data)
        if not lengths:
            raise TypeError("coarsen takes the blocks' lengths, as in .sph.coarsen(z=8, y=8, x=8).")
        blocks = {dim: blocks_along(self.data, dim, length) for dim, length in lengths.items()}
        data = self.data
        for dim, length in lengths.items() if data.chunks else ():
            ends = np.unique(
                np.minimum(
                    -(-np.cumsum(data.variable.chunksizes[dim]) // length) * length, data.sizes[dim]
                )
            )
            data = data.copy(
                data=data.variable.chunk({dim: tuple(np.diff(ends, prepend=0).tolist())}).data,
                deep=False,
            )
        return self._split(tuple(blocks[dim] for dim in data.dims if dim in blocks))._replace(
            data=data
        )

    def resample(self, frequencies: Mapping[Any, Any], **options: Any) -> "Selection":
        """Split into spans of time."""
        read_marks(self.data)
        name, frequency = _only(frequencies, "resample", "time='1D'")
        times = with_dates_parsed(find_coordinate(self.data, name, "resample"))
        if times.dtype.kind in "fiu":
            raise TypeError(
                f"resample needs dates, which {name!r} does not hold. For numbers, use "
                f".sph.coarsen({name}=10) or .sph.groupby({name}=BinGrouper(10))."
            )
        if not is_time(times):
            raise TypeError(
                f"resample needs dates, but {name!r} holds text or other objects. Only ISO dates, "
                "such as 2024-01-31, are read by themselves. Convert others with "
                "pandas.to_datetime and their format, and put them in their place with "
                "data.assign_coords."
            )
        given = [f"{key}={value!r}" for key, value in options.items() if value is not None]
        code = ", ".join([f"{{{name!r}: {frequency!r}}}", *given])
        if not isinstance(frequency, Grouper):
            count = count_spans(times, frequency)
            if count > max(MAX_SAMPLES, times.size):
                raise ValueError(
                    f"That would make about {count:,.0f} spans, nearly all empty, and the limit is "
                    f"{MAX_SAMPLES:,}. Take longer spans, or group by the times that occur, as in "
                    f".sph.groupby(data[{name!r}].dt.floor({frequency!r}))."
                )
            frequency = TimeResampler(frequency, **options)
        (spans,) = make_groupings(self.data, {name: frequency}, {})
        spans = replace(spans, name=name, keeps_others=True, code=code)
        return self._split((spans,))

    def rolling(
        self, lengths: Mapping[Any, Any], center: bool | Mapping[Any, bool], min_periods: Any
    ) -> "Selection":
        """Give each position along a dimension the sample of a window about it."""
        read_marks(self.data)
        dim, length = _only(lengths, "rolling", "depth=30")
        if any(each.window for each in self.groupings):
            raise ValueError("rolling takes one dimension. For maps, use .sph.coarsen(y=8, x=8).")
        if dim not in self.data.dims and dim in self.data.coords and self.data[dim].ndim == 1:
            raise ValueError(
                f"rolling counts steps along a dimension, and {dim!r} is a label. Try "
                f"data.swap_dims({self.data[dim].dims[0]}={dim!r}).sortby({dim!r}) first."
            )
        blocks_along(self.data, dim, length, "rolling")
        least = check_count(length if min_periods is None else min_periods, "min_periods", 1, 1)
        if isinstance(center, Mapping):
            if set(center) - {dim}:
                raise ValueError(
                    f"center names {listing(center)}, but the window lies along {dim!r}. Try "
                    "center=True."
                )
            center = center.get(dim, False)
        window = Window(int(length), length // 2 if center else length - 1, least)
        positions = xr.Variable([dim], np.arange(self.data.sizes[dim]))
        along = [dim, *(name for name, each in self.data.coords.items() if each.dims == (dim,))]
        labels = {name: self.data[name].variable.to_base_variable() for name in along}
        code = f"{dim}={length}"
        return self._split(
            (Grouping(dim, positions, labels, code, 1, keeps_others=True, window=window),)
        )

    def _split(self, more: tuple[Grouping, ...]) -> "Selection":
        names = [each.name for each in self.groupings + more]
        if len(set(names)) < len(names):
            raise ValueError(f"Each label can group only once, but the groups would be by {names}.")
        return self._replace(groupings=self.groupings + more).with_blocks_sized()

    def nested(self, group: Any, groupers: Mapping[str, Grouper | int | str]) -> "Selection":
        """Name the independent units."""
        read_marks(self.data)
        if self.nesting:
            raise ValueError(
                "These data have units already. Name only the largest ones that are independent, "
                "such as the sites and not their specimens."
            )
        nesting = make_groupings(self.data, group, groupers, "nested")
        return self._replace(nesting=nesting).with_blocks_sized()

    def with_blocks_sized(self) -> "Selection":
        """Size automatic blocks afresh, so groupby, weighted and nested chain in any order."""
        if not any(each.automatic for each in self.nesting):
            return self
        blocks = {each.name: each for each in self.nesting if each.block}
        pooled = [*blocks, *(dim for each in self.groupings for dim in each.codes.dims)]
        layout = self.layout(pooled)
        given = {dim: self.data.sizes[dim] for dim in layout.reduced if dim not in blocks}
        given |= {dim: each.block or 1 for dim, each in blocks.items() if not each.automatic}
        lengths = automatic_lengths(layout, given)
        return self._replace(
            nesting=tuple(
                replace(blocks_along(self.data, each.name, lengths[each.name]), automatic=True)
                if each.automatic
                else each
                for each in self.nesting
            )
        )

    def weighted(self, w: str | xr.DataArray) -> "Selection":
        """Give the directions weights."""
        read_marks(self.data)
        if self.weights is not None:
            raise ValueError("These data have weights already. For both, use .sph.weighted(a * b).")
        weights = find_coordinate(self.data, w, "weighted")
        if weights.dtype.kind not in "fiub":
            raise TypeError(
                f"Weights must be numbers, but {weights.name!r} holds {weights.dtype}. "
                f"To group by it, use .sph.groupby({weights.name!r})."
            )
        if weights.chunks is None and (weights.values < 0).any():
            check_weights(weights.values[weights.values < 0])
        return self._replace(weights=weights).with_blocks_sized()

    def dim_across(self, dim: Dims, along: Any) -> Dims:
        """Return `dim`, by default without a dimension along which samples are to be compared."""
        is_grouped = any(grouping.name == along for grouping in self.groupings)
        if dim is None and along in self.data.dims and not is_grouped:
            return [name for name in self.data.dims if name not in (COMPONENT, along)]
        return dim

    def layout(self, dim: Dims, nested: bool = False) -> Layout:
        """Return how the directions split into samples, and if `nested` into units."""
        nesting = self.nesting if nested else ()
        return Layout(self.data, dim, self.groupings, self.weights, nesting)

    def computation(
        self,
        dim: Dims,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        kind: Kind = "elliptical",
        nested: bool = False,
    ) -> Computation:
        """Prepare to run a task on every sample. Only a `nested` one sees the units."""
        return Computation(self.layout(dim, nested), center, scatter, kind)


def _only(given: Mapping[Any, Any], method: str, example: str) -> tuple[Any, Any]:
    if len(given) != 1:
        raise TypeError(f"{method} takes one dimension, as in .sph.{method}({example}).")
    return next(iter(given.items()))
