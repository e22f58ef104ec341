"""The labels that a result by sample keeps: those that are constant within each sample."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...core.geometry import Array
from ...directions.attributes import text
from ...io.names import storable
from .groups import Grouping
from .lookup import label_names

# Most coordinates vary within a sample, which about this many of their values show.
_PROBED = 4096
# A label with the name of some result's part gets "_label", so that results still merge.
_RESULT_NAMES = frozenset(
    """alpha95 axes axis axis_ratio azimuth bandwidth beta center circular circular_angle colatitude
    component2 contains contour count dec density depth dip dip_direction eigenvalues eigenvectors
    elongation half_width hermans inc inside k kappa line major major_angle mean mean_angle median
    minor minor_angle n_units orientation_number orientation_tensor pair plunge point pole principal
    pvalue resultant_length rounding semi_axes solid_angle spread statistic strike tau trend vertex
    vollmer_g vollmer_p vollmer_r woodcock_c woodcock_k""".split()  # noqa: SIM905
)


def constant_labels(
    data: xr.DataArray, kept: Sequence[Hashable], groupings: tuple[Grouping, ...]
) -> dict[Hashable, xr.Variable]:
    """Return each label that is constant within samples, along the fewest dimensions that do.

    One that is the same in all samples is left out: results for two parts of a table, such as
    before and after, would disagree on it and could not be merged. Lazy ones are not looked at.
    """
    groupings = tuple(each for each in groupings if not each.block and not each.codes.chunks)
    taken = {*data.dims, *(name for each in groupings for name in each.coords)}
    choices = [(), *((each,) for each in groupings)]
    if len(groupings) > 1:
        choices.append(groupings)
    found: dict[Hashable, xr.Variable] = {}
    for name in label_names(data) if data.size else ():
        label = data.coords[name].variable
        if name in taken or label.chunks is not None or set(label.dims) <= set(kept):
            continue
        own = storable(str(name)) + ("_label" if name in _RESULT_NAMES else "")
        if own != name and (own in taken or own in data.coords):
            continue
        along = [dim for dim in kept if dim in label.dims]
        for chosen in choices:
            if (along or chosen) and (values := _by_sample(label, along, chosen)) is not None:
                found[own] = values
                break
    return found


def _by_sample(
    label: xr.Variable, kept: list[Hashable], groupings: tuple[Grouping, ...]
) -> xr.Variable | None:
    """Return the label's value in each sample, if it has one in each, and they differ."""
    sizes = {dim: label.sizes[dim] for dim in kept}
    codes = [xr.Variable([dim], np.arange(size)) for dim, size in sizes.items()]
    codes += [each.codes for each in groupings]
    sizes |= {each.name: len(each.labels) for each in groupings}
    extent = {dim: size for each in (label, *codes) for dim, size in each.sizes.items()}
    for part in _parts(extent):
        values, numbers = _rows(label, codes, sizes, part)
        # Any of a sample's rows will do, if all the others are like it.
        some = np.full(math.prod(sizes.values()), -1)
        some[numbers] = np.arange(len(numbers))
        if not _are_same(values, values[some[numbers]]):
            return None
    values = values[some[some >= 0]]
    if _are_same(values, values[:1].repeat(len(values))):
        return None
    attrs = {key: each for key, each in label.attrs.items() if isinstance(each, str)}
    return xr.Variable(list(sizes), _stored(values, some >= 0).reshape(*sizes.values()), attrs)


def _parts(extent: dict[Hashable, int]) -> Iterator[dict[Hashable, slice]]:
    """Yield a thinned copy and a corner of a large array, and then the whole."""
    if math.prod(extent.values()) > _PROBED:
        side = math.ceil(_PROBED ** (1 / len(extent)))
        yield {dim: slice(None, None, -(-size // side)) for dim, size in extent.items()}
        yield dict.fromkeys(extent, slice(side))
    yield dict.fromkeys(extent, slice(None))


def _rows(
    label: xr.Variable, codes: list[xr.Variable], sizes: dict[Hashable, int], part: dict
) -> tuple[Array, Array]:
    """Return the label and the sample's number for those rows of a part that are in a sample."""
    cut = [each.to_base_variable().isel(part, missing_dims="ignore") for each in (label, *codes)]
    extent = {dim: size for each in cut for dim, size in each.sizes.items()}

    def spread(each: xr.Variable) -> Array:
        # Unlike `values`, this keeps a time zone.
        own = np.asarray(each.transpose(*extent, missing_dims="ignore").data)
        own = own.reshape([each.sizes.get(dim, 1) for dim in extent])
        return np.broadcast_to(own, list(extent.values())).ravel()

    values, *places = map(spread, cut)
    if not (labelled := np.logical_and.reduce([each >= 0 for each in places])).all():
        values, places = values[labelled], [each[labelled] for each in places]
    return values, np.ravel_multi_index(places, list(sizes.values()))


def _are_same(first: Array, second: Array) -> bool:
    if first.dtype.kind not in "OT":
        return bool(((first == second) | (pd.isna(first) & pd.isna(second))).all())
    try:
        if np.array_equal(first, second):
            return True
    except (TypeError, ValueError):
        # pandas' NA is neither equal nor unequal to anything.
        pass
    try:
        codes = pd.factorize(np.concatenate([first, second]).astype(object, copy=False))[0]
    except TypeError:
        # Lists and the like are no labels.
        return False
    return bool((codes[: len(first)] == codes[len(first) :]).all())


def _stored(values: Array, filled: Array) -> Array:
    """Return a value for each sample, missing in empty ones, in a type that files can store."""
    column: Any = pd.Series(values.astype(object) if values.dtype.kind in "SUT" else values)
    if column.dtype == object:
        numeric = pd.api.types.infer_dtype(column) in ("integer", "floating", "boolean")
        column = column.convert_dtypes().astype(float) if numeric else column
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiubmM"
    if is_plain and filled.all():
        return column.to_numpy()
    if column.dtype == bool:
        column = column.astype(float)
    column = column.set_axis(np.flatnonzero(filled)).reindex(range(len(filled)))
    if is_plain:
        return column.to_numpy()
    return text(["" if pd.isna(each) else str(each) for each in column])
