"""Group labels as integer codes, through xarray's own groupers."""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from xarray.groupers import BinGrouper, Grouper, UniqueGrouper

from ...directions.attributes import role_of, text
from ...directions.components import COMPONENT, check_sizes_known
from ...messages import counted, listing, warn
from .lookup import find_coordinate
from .times import has_zone, is_time, label_values, with_dates_parsed

# Chunked labels up to this size are loaded, which shows which groups each chunk holds.
_LOADED_LABELS = 2**22


class Window(NamedTuple):
    """A moving window: its length, the steps before its own position, and its least count."""

    length: int
    before: int
    min_periods: int


@dataclass(frozen=True)
class Grouping:
    """One label: each direction's group (-1 for none), and the groups' coordinates."""

    name: Hashable
    codes: xr.Variable
    coords: dict[Hashable, xr.Variable]
    # The arguments of the call that makes it, as source code.
    code: str
    # The length of its blocks, if it cuts a dimension into such.
    block: int | None = None
    # The labels, if they were given as an array.
    given: xr.DataArray | None = None
    # Whether the blocks' length follows from the data.
    automatic: bool = False
    # Whether dimensions that no label lies along are kept by default, as `resample` keeps them.
    keeps_others: bool = False
    # If it is set, each group is one position, and its sample the window about that.
    window: Window | None = None

    @property
    def labels(self) -> Any:
        """The groups' labels."""
        return label_values(self.coords[self.name])

    @property
    def index(self) -> pd.Index:
        """The groups' labels as an index, by which arguments are matched to the groups."""
        return self.coords[self.name].to_index()

    def separates_steps_of(self, dim: Hashable) -> bool:
        """Return whether each step along a dimension is a group of its own."""
        if self.codes.dims != (dim,):
            return False
        codes = self.codes.values
        return bool(np.bincount(codes[codes >= 0]).max(initial=0) <= 1)

    @property
    def own_names(self) -> list[Hashable]:
        """The coordinates that name the groups, without the labels that a window only passes on."""
        return [self.name] if self.window else list(self.coords)


def make_groupings(
    data: xr.DataArray,
    group: Any,
    groupers: Mapping[str, Grouper | int | str],
    method: str = "groupby",
) -> tuple[Grouping, ...]:
    """Take what `DataArray.groupby` takes, or except in `groupby` a block's length."""
    if (group is None) == (not groupers) or isinstance(group, Grouper):
        raise TypeError(
            f"{method} takes either names or named groupers: .sph.{method}('site'), "
            f".sph.{method}(['site', 'bed']) or .sph.{method}(z=BinGrouper(4), "
            f"site=UniqueGrouper())."
        )
    pairs: list[tuple[Any, Any]]
    if group is None or isinstance(group, Mapping):
        pairs = list((group or groupers).items())
    else:
        keys = group if isinstance(group, list | tuple) else [group]
        pairs = [(key, UniqueGrouper()) for key in keys]
    return tuple(
        replace(
            _factorize(find_coordinate(data, key, method), how, key),
            given=key if isinstance(key, xr.DataArray) else None,
        )
        if method == "groupby" or isinstance(how, Grouper)
        else blocks_along(data, key, how, method)
        for key, how in pairs
    )


def blocks_along(
    data: xr.DataArray, dim: Hashable, length: Any, method: str = "groupby"
) -> Grouping:
    """Cut a dimension into blocks, labelled by their centres. The last may be shorter."""
    own = [each for each in data.dims if each != COMPONENT]
    if dim in own and method == "nested" and isinstance(length, str) and length == "auto":
        # The selection sets the length, since it depends on the groups and weights.
        return replace(blocks_along(data, dim, 1), automatic=True)
    if dim not in own:
        bins = ""
        if dim in data.coords:
            bins = f" For bins of a coordinate, use {method}({dim}=BinGrouper(4))."
        raise ValueError(f"Blocks lie along {listing(own)}, not {dim!r}.{bins}")
    if isinstance(length, bool) or not isinstance(length, int | np.integer) or length < 1:
        automatic = f", or {dim}='auto'" if method == "nested" else ""
        raise ValueError(
            f"A block's length is a whole number of steps, not {length!r}. Try {dim}=8{automatic}."
        )
    check_sizes_known(data)
    places, steps = data[dim], np.arange(data.sizes[dim])
    values: Any = steps
    if has_zone(places):
        values = places.to_index()
    elif places.dtype.kind in "fiu" or is_time(places):
        values = places.values
    first, last = values[::length], values[np.minimum(steps[::length] + length - 1, len(steps) - 1)]
    codes = (steps // length).astype(np.min_scalar_type(-len(first) - 1))
    centres = xr.Variable([dim], first + (last - first) / 2, places.attrs)
    return Grouping(dim, xr.Variable([dim], codes), {dim: centres}, f"{dim}={length}", int(length))


def _factorize(label: xr.DataArray, grouper: Any, key: Any) -> Grouping:
    if not isinstance(grouper, Grouper):
        raise TypeError(
            f"groupby({label.name}=...) takes one of xarray's groupers, not {grouper!r}. Try "
            f".sph.groupby({label.name}=BinGrouper({grouper!r})), from xarray.groupers."
            if label.dtype.kind in "fiu"
            else f"groupby takes a label by its name. Try .sph.groupby({label.name!r})."
        )
    name = "group" if label.name is None else label.name
    attrs, are_sets = dict(label.attrs), role_of(label) == "sets"
    label = xr.DataArray(label.variable.to_base_variable(), name=name)
    plain = type(grouper) is UniqueGrouper and grouper.labels is None
    # A key such as "time.season" says more than the name of what it finds.
    key = key if isinstance(key, str) else name
    code = repr(key) if plain else f"{{{key!r}: {grouper!r}}}"
    if plain and label.chunks is not None and label.size > _LOADED_LABELS:
        codes, index = _lazy_codes(label)
    elif plain:
        # Unlike xarray's grouper, pandas takes scalar labels, and None beside text.
        flat, index = _sorted_codes(label)
        codes = xr.Variable(label.dims, flat.reshape(label.shape))
    elif type(grouper) is UniqueGrouper:
        index = pd.Index(grouper.labels)
        if index.hasnans or not index.is_unique:
            raise ValueError(
                f"The labels of a UniqueGrouper may be neither missing nor repeated; directions "
                "with a missing label are in no group. Try "
                f"labels={index.dropna().unique().tolist()}."
            )
        codes = _codes_in(index, label)
    else:
        grouper = copy.deepcopy(grouper)
        label = label if isinstance(grouper, BinGrouper) else with_dates_parsed(label)
        if label.dims == (name,):
            label = label.assign_coords({name: label.variable})
        encoded = grouper.factorize(label)
        codes, index = encoded.codes.variable.to_base_variable(), encoded.full_index
        (name,) = encoded.unique_coord.dims
        if isinstance(grouper, BinGrouper):
            _warn_of_open_edge(label, codes, grouper)
    if are_sets and index.dtype.kind == "f" and (index % 1 == 0).all():
        # The labels of find_sets are floats only so that the background can be NaN.
        index = index.astype(int)
    if not len(index):
        raise ValueError(f"Every label in {name!r} is missing, so there are no groups.")
    codes = codes.astype(np.min_scalar_type(-len(index) - 1))
    return Grouping(name, codes, _group_coords(name, index, attrs), code)


def _sorted_codes(label: xr.DataArray) -> tuple[Any, pd.Index]:
    if has_zone(label) and label.ndim == 1:
        return pd.factorize(label.variable.to_index(), sort=True)
    values = label.data if isinstance(label.data, pd.Categorical) else label.values.ravel()
    if values.dtype.kind == "T":
        values = values.astype(object)
    codes, uniques = pd.factorize(values, sort=True)
    index = pd.Index(np.asarray(uniques))
    # netCDF and Zarr store a missing text label as "", which must not come back as a group.
    if index.dtype.kind == "O" and "" in index:
        blank = index.get_loc("")
        return np.where(codes == blank, -1, codes - (codes > blank)), index.delete(blank)
    return codes, index


def _lazy_codes(label: xr.DataArray) -> tuple[xr.Variable, pd.Index]:
    """Find the groups in one pass over the labels, and leave their codes to each chunk."""
    import dask

    distinct = dask.compute(
        *(dask.delayed(pd.unique)(each.ravel()) for each in label.data.to_delayed().flat)
    )
    index = _sorted_codes(xr.DataArray(np.concatenate(distinct)))[1]
    return _codes_in(index, label), index


def _codes_in(index: pd.Index, label: xr.DataArray) -> xr.Variable:
    """Return each label's place among the groups, lazily if the labels are chunked."""

    def find(values: Any) -> Any:
        return index.get_indexer(values.ravel()).reshape(values.shape)

    lazy = label.chunks is not None
    return xr.Variable(
        label.dims,
        label.data.map_blocks(find, dtype=np.intp) if lazy else find(label_values(label)),
    )


def _warn_of_open_edge(label: xr.DataArray, codes: xr.Variable, grouper: BinGrouper) -> None:
    if label.chunks is not None or isinstance(grouper.bins, int | pd.IntervalIndex):
        return
    edge = np.asarray(grouper.bins)[0 if grouper.right else -1]
    count = int(((label.values == edge) & (codes.values < 0)).sum())
    if count:
        fix = "Pass include_lowest=True to BinGrouper" if grouper.right else "Raise the last edge"
        warn(
            f"No bin holds {counted(count, 'value')} of {label.name!r} on the open edge {edge}. "
            f"{fix} to include them."
        )


def _group_coords(name: Hashable, index: pd.Index, attrs: dict) -> dict[Hashable, xr.Variable]:
    """Return coordinates that can be stored, which intervals and tuples cannot."""
    if index.dtype == object and all(isinstance(each, pd.Interval) for each in index):
        index = pd.IntervalIndex(index)
    values = index if has_zone(index) else np.asarray(index)
    if values.dtype.kind in "OUT" and not all(hasattr(each, "calendar") for each in values):
        values = text([str(each) for each in values])
    coords = {name: xr.Variable([name], values, attrs)}
    if isinstance(index, pd.IntervalIndex):
        for side in ("left", "mid", "right"):
            edge = np.asarray(getattr(index, side))
            quantity = attrs.get("long_name", str(name).removesuffix("_bins"))
            own = {"long_name": quantity if side == "mid" else f"{quantity}, {side} edge"}
            own |= {"units": attrs["units"]} if "units" in attrs else {}
            own = own if edge.dtype.kind in "fiu" else {}
            coords[f"{name}_{side}"] = xr.Variable([name], edge, own)
    return coords
