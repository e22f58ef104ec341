"""Groups of directions as integer codes: by a label's values, in blocks, or in moving windows.

A direction's *code* is the position of its group among all groups, or -1 if it is in none.
`Selection` keeps a `Grouping` for each label, and `Layout` combines their codes into samples.
"""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from xarray.groupers import BinGrouper, Grouper, UniqueGrouper

from ...core.geometry import Array
from ...directions.attributes import role_of, text_array
from ...directions.components import check_sizes_known, direction_dims
from ...messages import counted, listing, warn
from .lookup import find_coordinate
from .times import has_zone, is_time, label_values, with_dates_parsed

# Chunked labels of up to this many values are loaded, which shows which groups each chunk holds.
_MAX_LOADED_LABELS = 2**22


class Window(NamedTuple):
    """The extent of a moving window.

    Attributes
    ----------
    length : int
        Its number of steps.
    before : int
        How many of them come before the position that it belongs to.
    min_periods : int
        The least number of directions for which it gets a result.
    """

    length: int
    before: int
    min_periods: int


@dataclass(frozen=True)
class Grouping:
    """How one label splits the directions into groups, or into independent units.

    Attributes
    ----------
    name : hashable
        The dimension along which a result has the groups.
    codes : Variable
        Each direction's group, or -1 for none. It broadcasts against the directions.
    coords : dict
        The groups' coordinates: their labels under `name`, and others such as the edges of bins.
    source_code : str
        The arguments of the call that makes it, as source code.
    block_length : int or None
        The length of its blocks in steps, if it cuts a dimension into such. For windows it is 1.
    given : DataArray or None
        The labels, if the user gave them as an array and not by name.
    automatic : bool
        Whether the blocks' length follows from the data.
    keeps_others : bool
        Whether dimensions that no label lies along are kept by default, as `resample` keeps them.
    window : Window or None
        If it is set, each group is one position, and its sample is the window there.
    """

    name: Hashable
    codes: xr.Variable
    coords: dict[Hashable, xr.Variable]
    source_code: str
    block_length: int | None = None
    given: xr.DataArray | None = None
    automatic: bool = False
    keeps_others: bool = False
    window: Window | None = None

    @property
    def n_groups(self) -> int:
        """The number of groups, with any empty ones."""
        return self.coords[self.name].size

    @property
    def labels(self) -> Array:
        """The groups' labels."""
        return label_values(self.coords[self.name])

    @property
    def index(self) -> pd.Index:
        """The groups' labels as an index, by which arguments are matched to the groups."""
        return self.coords[self.name].to_index()

    @property
    def naming_coords(self) -> list[Hashable]:
        """The coordinates that name the groups, without the labels that windows only pass on."""
        return [self.name] if self.window else list(self.coords)

    def separates_steps_of(self, dim: Hashable) -> bool:
        """Return whether no group has more than one step along a dimension."""
        if self.codes.dims != (dim,):
            return False
        codes = self.codes.values
        return bool(np.bincount(codes[codes >= 0]).max(initial=0) <= 1)


def code_type(n_groups: int) -> np.dtype:
    """Return the smallest integer type that holds the numbers from -1 to `n_groups`."""
    return np.min_scalar_type(-n_groups - 1)


def make_groupings(
    data: xr.DataArray,
    group: Any,
    groupers: Mapping[str, Grouper | int | str],
    method: str = "groupby",
) -> tuple[Grouping, ...]:
    """Return a grouping for each label in the arguments of `method`, "groupby" or "nested".

    `group` and `groupers` are as in `DataArray.groupby`. In place of a grouper, `nested` also takes
    the length of blocks along a dimension, or "auto".
    """
    if (group is None) == (not groupers) or isinstance(group, Grouper):
        raise TypeError(
            f"{method} takes either names or named groupers: .sph.{method}('site'), "
            f".sph.{method}(['site', 'bed']) or .sph.{method}(z=BinGrouper(4), "
            f"site=UniqueGrouper())."
        )
    requests: list[tuple[Any, Any]]
    if group is None or isinstance(group, Mapping):
        requests = list((group or groupers).items())
    else:
        keys = group if isinstance(group, list | tuple) else [group]
        requests = [(key, UniqueGrouper()) for key in keys]

    groupings = []
    for key, grouper in requests:
        if method == "groupby" or isinstance(grouper, Grouper):
            groupings.append(_group_by_label(find_coordinate(data, key, method), grouper, key))
        else:
            groupings.append(blocks_along(data, key, grouper, method))
    return tuple(groupings)


def check_block_length(data: xr.DataArray, dim: Hashable, length: Any, method: str) -> None:
    """Refuse a block or window unless it is a whole number of steps along one of the dimensions."""
    dims = direction_dims(data)
    if dim not in dims:
        hint = ""
        if dim in data.coords:
            hint = f" For bins of a coordinate, use {method}({dim}=BinGrouper(4))."
        raise ValueError(f"Blocks lie along {listing(dims)}, not {dim!r}.{hint}")
    if isinstance(length, bool) or not isinstance(length, int | np.integer) or length < 1:
        automatic = f", or {dim}='auto'" if method == "nested" else ""
        raise ValueError(
            f"A block's length is a whole number of steps, not {length!r}. Try {dim}=8{automatic}."
        )
    check_sizes_known(data)


def blocks_along(
    data: xr.DataArray, dim: Hashable, length: Any, method: str = "groupby"
) -> Grouping:
    """Cut a dimension into blocks of `length` steps. The last may be shorter.

    Each is labelled by the middle between its first and its last coordinate, or step if those are
    neither numbers nor times. `method` is the one that the user called.
    """
    is_automatic = method == "nested" and isinstance(length, str) and length == "auto"
    if is_automatic:
        # The selection sets the real length, since it depends on the groups and weights.
        length = 1
    check_block_length(data, dim, length, method)
    coordinate = data[dim]
    steps = np.arange(data.sizes[dim])
    positions: Any = steps
    if has_zone(coordinate):
        positions = coordinate.to_index()
    elif coordinate.dtype.kind in "fiu" or is_time(coordinate):
        positions = coordinate.values
    first = positions[::length]
    last = positions[np.minimum(steps[::length] + length - 1, len(steps) - 1)]
    codes = (steps // length).astype(code_type(len(first)))
    return Grouping(
        name=dim,
        codes=xr.Variable([dim], codes),
        coords={dim: xr.Variable([dim], first + (last - first) / 2, coordinate.attrs)},
        source_code=f"{dim}={length}",
        block_length=int(length),
        automatic=is_automatic,
    )


def windows_along(data: xr.DataArray, dim: Hashable, window: Window) -> Grouping:
    """Give each step along a dimension a moving window, which keeps all of that step's labels."""
    names = [dim, *(name for name, coord in data.coords.items() if coord.dims == (dim,))]
    return Grouping(
        name=dim,
        codes=xr.Variable([dim], np.arange(data.sizes[dim])),
        coords={name: data[name].variable.to_base_variable() for name in names},
        source_code=f"{dim}={window.length}",
        block_length=1,
        keeps_others=True,
        window=window,
    )


def _group_by_label(label: xr.DataArray, grouper: Any, key: Any) -> Grouping:
    """Return the groups that a grouper makes of a label. `key` is the user's name or DataArray."""
    _check_is_grouper(grouper, label)
    name = "group" if label.name is None else label.name
    bare = xr.DataArray(label.variable.to_base_variable(), name=name)
    # A key such as "time.season" says more than the name of what it finds.
    spelling = key if isinstance(key, str) else name
    code = f"{{{spelling!r}: {grouper!r}}}"
    if type(grouper) is not UniqueGrouper:
        name, codes, index = _factorize_with_xarray(bare, grouper)
    elif grouper.labels is None:
        code = repr(spelling)
        codes, index = _factorize(bare)
    else:
        index = _checked_index(grouper.labels)
        codes = _codes_in(index, bare)

    if role_of(label) == "sets" and index.dtype.kind == "f" and (index % 1 == 0).all():
        # The labels of find_sets are floats only so that the background can be NaN.
        index = index.astype(int)
    if not len(index):
        raise ValueError(f"Every label in {name!r} is missing, so there are no groups.")
    return Grouping(
        name=name,
        codes=codes.astype(code_type(len(index))),
        coords=_group_coords(name, index, dict(label.attrs)),
        source_code=code,
        given=key if isinstance(key, xr.DataArray) else None,
    )


def _check_is_grouper(grouper: Any, label: xr.DataArray) -> None:
    """Refuse anything but one of xarray's groupers, with advice that suits the label."""
    if isinstance(grouper, Grouper):
        return
    if label.dtype.kind in "fiu":
        raise TypeError(
            f"groupby({label.name}=...) takes one of xarray's groupers, not {grouper!r}. Try "
            f".sph.groupby({label.name}=BinGrouper({grouper!r})), from xarray.groupers."
        )
    raise TypeError(f"groupby takes a label by its name. Try .sph.groupby({label.name!r}).")


def _checked_index(labels: Any) -> pd.Index:
    """Return the labels that the user gave to a UniqueGrouper as an index."""
    index = pd.Index(labels)
    if index.hasnans or not index.is_unique:
        raise ValueError(
            "The labels of a UniqueGrouper may be neither missing nor repeated; directions "
            "with a missing label are in no group. Try "
            f"labels={index.dropna().unique().tolist()}."
        )
    return index


def _factorize(label: xr.DataArray) -> tuple[xr.Variable, pd.Index]:
    """Return a label's codes and its sorted distinct values. A large lazy label has lazy codes."""
    if label.chunks is None or label.size <= _MAX_LOADED_LABELS:
        codes, index = _factorize_in_memory(label)
        return xr.Variable(label.dims, codes.reshape(label.shape)), index
    import dask

    chunks = label.data.to_delayed().flat
    distinct = dask.compute(*(dask.delayed(pd.unique)(chunk.ravel()) for chunk in chunks))
    _, index = _factorize_in_memory(xr.DataArray(np.concatenate(distinct)))
    return _codes_in(index, label), index


def _factorize_in_memory(label: xr.DataArray) -> tuple[Array, pd.Index]:
    """Return a label's flat codes and its sorted distinct values.

    Unlike xarray's grouper, pandas takes scalar labels, and None beside text.
    """
    if has_zone(label) and label.ndim == 1:
        return pd.factorize(label.variable.to_index(), sort=True)
    values = label.data if isinstance(label.data, pd.Categorical) else label.values.ravel()
    if values.dtype.kind == "T":
        values = values.astype(object)
    codes, distinct = pd.factorize(values, sort=True)
    index = pd.Index(np.asarray(distinct))
    # netCDF and Zarr store a missing text label as "", which must not come back as a group.
    if index.dtype.kind == "O" and "" in index:
        blank = index.get_loc("")
        return np.where(codes == blank, -1, codes - (codes > blank)), index.delete(blank)
    return codes, index


def _codes_in(index: pd.Index, label: xr.DataArray) -> xr.Variable:
    """Return the position of each of a label's values in an index, lazily if it is chunked."""

    def look_up(values: Array) -> Array:
        return index.get_indexer(values.ravel()).reshape(values.shape)

    if label.chunks is None:
        return xr.Variable(label.dims, look_up(label_values(label)))
    return xr.Variable(label.dims, label.data.map_blocks(look_up, dtype=np.intp))


def _factorize_with_xarray(
    label: xr.DataArray, grouper: Grouper
) -> tuple[Hashable, xr.Variable, pd.Index]:
    """Return the groups' name, the codes and the groups that a grouper of bins or times gives."""
    # A grouper stores what it has factorized, and this one is the user's.
    grouper = copy.deepcopy(grouper)
    if not isinstance(grouper, BinGrouper):
        label = with_dates_parsed(label)
    if label.dims == (label.name,):
        label = label.assign_coords({label.name: label.variable})
    encoded = grouper.factorize(label)
    codes = encoded.codes.variable.to_base_variable()
    (name,) = encoded.unique_coord.dims
    if isinstance(grouper, BinGrouper):
        _warn_of_open_edge(label, codes, grouper)
    return name, codes, encoded.full_index


def _warn_of_open_edge(label: xr.DataArray, codes: xr.Variable, grouper: BinGrouper) -> None:
    """Warn of values that are in no bin because they lie exactly on the outer edge that is open."""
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
    """Return the groups' coordinates, given their label's attributes.

    Files cannot store intervals or tuples, so these become text. Bins also get their edges and
    middles as coordinates.
    """
    if index.dtype == object and all(isinstance(group, pd.Interval) for group in index):
        index = pd.IntervalIndex(index)
    values = index if has_zone(index) else np.asarray(index)
    # cftime's dates, which have a calendar, are objects that files can store.
    if values.dtype.kind in "OUT" and not all(hasattr(value, "calendar") for value in values):
        values = text_array([str(value) for value in values])
    coords = {name: xr.Variable([name], values, attrs)}
    if isinstance(index, pd.IntervalIndex):
        coords |= _bin_coords(name, index, attrs)
    return coords


def _bin_coords(name: Hashable, bins: pd.IntervalIndex, attrs: dict) -> dict[Hashable, xr.Variable]:
    """Return the bins' left edges, middles and right edges, given their label's attributes."""
    quantity = attrs.get("long_name", str(name).removesuffix("_bins"))
    coords: dict[Hashable, xr.Variable] = {}
    for side in ("left", "mid", "right"):
        values = np.asarray(getattr(bins, side))
        side_attrs = {}
        if values.dtype.kind in "fiu":
            side_attrs["long_name"] = quantity if side == "mid" else f"{quantity}, {side} edge"
            if "units" in attrs:
                side_attrs["units"] = attrs["units"]
        coords[f"{name}_{side}"] = xr.Variable([name], values, side_attrs)
    return coords
