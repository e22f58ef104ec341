"""The one place that turns (dim, groups, weights) into samples, and results back into labels."""

import copy
import math
from collections.abc import Hashable, Iterable
from functools import cached_property, partial
from types import EllipsisType
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..core.geometry import Array
from ..core.samples.in_memory import ArraySamples
from ..directions.attributes import repeating_dims
from ..directions.components import COMPONENT, check_sizes_known, in_xyz_order, without_component
from ..directions.marks import MARKS, read_marks
from ..messages import listing, suggest
from .labels.constant import constant_labels
from .labels.groups import Grouping
from .labels.times import label_values
from .names import SampleNames

Dims = str | Iterable[Hashable] | EllipsisType | None
MAX_SAMPLES = 10**6


class Layout:
    """How an array splits into samples.

    Directions are taken in the order of `order`: the kept dimensions, then those within a
    sample. Samples are numbered along `sizes`: the kept dimensions, then the groups.
    """

    def __init__(
        self,
        data: xr.DataArray,
        dim: Dims,
        groupings: tuple[Grouping, ...] = (),
        weights: xr.DataArray | None = None,
        nesting: tuple[Grouping, ...] = (),
    ) -> None:
        # Groups that overlap, as seasons may, have codes along a dimension of their own.
        self.overlaps = {
            dim: size
            for grouping in groupings
            for dim, size in grouping.codes.sizes.items()
            if dim not in data.dims
        }
        asked = _reduced_dims(data, dim, groupings)
        data = data.expand_dims(self.overlaps) if self.overlaps else data
        self.data, self.groupings, self.nesting = data, groupings, nesting
        self.marks = read_marks(data)
        self.reduced = [*self.overlaps, *asked]
        self.kept = [each for each in data.dims if each not in (COMPONENT, *self.reduced)]
        self.order = [*self.kept, *self.reduced]
        self.shape = tuple(data.sizes[each] for each in self.order)
        self.sizes = {each: data.sizes[each] for each in self.kept}
        self.sizes |= {each.name: len(each.labels) for each in groupings}
        self.n_samples = math.prod(self.sizes.values())
        if self.kept or groupings or weights is not None:
            check_sizes_known(data)
        self.vectors = in_xyz_order(data).variable.transpose(*self.order, COMPONENT).data
        self.weights = None if weights is None else self.arrange(weights.variable)
        codes, sizes = (
            [self.arrange(each.codes) for each in nesting],
            [len(each.labels) for each in nesting],
        )
        self.units = sample_numbers(codes, sizes) if nesting else None

    def arrange(self, variable: xr.Variable) -> Any:
        """Return an array that broadcasts against the directions."""
        return variable.to_base_variable().set_dims(self.order).transpose(*self.order).data

    def codes(self) -> list[Any]:
        """Return each direction's position along each of `sizes`, in arrays that broadcast."""
        kept = [xr.Variable([each], np.arange(self.sizes[each])) for each in self.kept]
        return [self.arrange(each) for each in (*kept, *(each.codes for each in self.groupings))]

    @cached_property
    def dims_within_samples(self) -> list[Hashable]:
        """The dimensions along which one sample has several steps.

        Blocks and spans of time take their dimension's name, yet their directions lie along it.
        """
        return [
            dim
            for dim in self.reduced
            if not any(grouping.separates_steps_of(dim) for grouping in self.groupings)
        ]

    def is_per_direction(self, value: xr.DataArray, dim: Hashable) -> bool:
        """Return whether an argument runs along the data's `dim`, and not groups of that name."""
        return dim in self.dims_within_samples and runs_along(value, self.data, dim)

    @property
    def has_windows(self) -> bool:
        """Whether the samples are the moving windows of `rolling`."""
        return any(grouping.window for grouping in self.groupings)

    @property
    def is_lazy(self) -> bool:
        """Whether the directions are dask data that are worth taking chunk by chunk."""
        return self.data.chunks is not None and bool(self.data.size) and bool(self.shape)

    def refuse_windows(self) -> None:
        """Refuse moving windows, where each direction must be in one sample only."""
        if self.has_windows:
            raise ValueError(
                "The windows of rolling overlap, so they can be neither compared nor drawn as "
                "samples. Use coarsen or resample, or draw a result, as in "
                "view.median().sph.to_angles().to_dataarray().plot.line(hue='variable')."
            )

    def refuse_overlaps(self) -> None:
        """Refuse groups that share directions, where each must be in one sample only."""
        if self.overlaps:
            raise ValueError(
                "These groups overlap, so a direction can be in several. They can be described one "
                "by one, as by median or summary, but they cannot be compared, and give no result "
                "for each direction. Use groups that do not overlap."
            )

    def numbers(self) -> Array:
        """Return the number of each direction's sample; -1 for none."""
        self.refuse_windows()
        return flatten(sample_numbers(self.codes(), list(self.sizes.values())), self.shape)

    def occurring(self) -> "tuple[Layout, Array] | None":
        """Return a layout of only the combinations of labels that occur, and their numbers here.

        It is None where all of them occur, or where the labels are not in memory.
        """
        groupings = self.groupings
        if (
            len(groupings) < 2
            or all(each.block for each in groupings)
            or any(each.codes.chunks or each.window for each in groupings)
        ):
            return None
        sizes = [len(each.labels) for each in groupings]
        combined = sample_numbers([self.arrange(each.codes) for each in groupings], sizes)
        codes, found = pd.factorize(combined.ravel(), sort=True)
        codes, found = (codes - 1, found[1:]) if len(found) and found[0] < 0 else (codes, found)
        if len(found) in (0, math.prod(sizes)):
            return None
        numbers = (
            np.arange(self.n_samples // math.prod(sizes))[:, None] * math.prod(sizes) + found
        ).ravel()
        labels: dict[Hashable, xr.Variable] = {"combination": xr.Variable(["combination"], found)}
        merged = Grouping(
            "combination", xr.Variable(self.order, codes.reshape(combined.shape)), labels, ""
        )
        sparse = copy.copy(self)
        sparse.groupings, sparse.n_samples = (merged,), len(numbers)
        sparse.sizes = {each: self.sizes[each] for each in self.kept} | {"combination": len(found)}
        return sparse, numbers

    def check_dense_size(self) -> None:
        """Refuse a result that has a place for far more combinations than there are directions."""
        if self.n_samples > max(MAX_SAMPLES, math.prod(self.shape)):
            joined = " + ' ' + ".join(f"data[{each.name!r}].astype(str)" for each in self.groupings)
            is_plain = all(
                each.code == repr(each.name) and each.name in self.data.coords
                for each in self.groupings
            )
            raise ValueError(
                f"The result would have a place for each of {self.n_samples:,} combinations of "
                f"{listing(self.sizes)}, nearly all empty; {MAX_SAMPLES:,} is the most. "
                f"Make one label of them" + (f": data.sph.groupby({joined})." if is_plain else ".")
            )

    def samples(self) -> ArraySamples:
        """Return the samples of data that are in memory."""
        # Where the strides force a copy, one component at a time is faster to make and to read.
        vectors = np.moveaxis(np.asarray(self.vectors), -1, 0).reshape(self.marks.dimension, -1).T
        weights, units = (
            None if each is None else flatten(each, self.shape)
            for each in (self.weights, self.units)
        )
        make = partial(ArraySamples, vectors, axial=self.marks.axial, weights=weights, units=units)
        if self.groupings:
            return make(labels=self.numbers(), n_samples=self.n_samples)
        return make(sizes=np.full(self.n_samples, math.prod(self.shape[len(self.kept) :])))

    @cached_property
    def _labels(self) -> dict[Hashable, xr.Variable]:
        if self.n_samples > max(MAX_SAMPLES, math.prod(self.shape)):
            return {}
        return constant_labels(self.data, self.kept, self.groupings)

    def coords(self, labels: bool = True) -> xr.Coordinates:
        """Return the coordinates of results that have a value for each sample.

        With `labels` they include what is constant within each sample, such as a specimen's mix.
        """
        lost = [
            name
            for name, coord in self.data.coords.items()
            if name in MARKS or not set(coord.dims) <= set(self.kept)
        ]
        coords = self.data.drop_vars(lost).coords.to_dataset()
        for grouping in self.groupings:
            # A label along a window's positions must not take the place of the groups of that name.
            others = {name for g in self.groupings if g is not grouping for name in g.own_names}
            own = {
                k: v
                for k, v in grouping.coords.items()
                if k in grouping.own_names or k not in others
            }
            coords = coords.drop_vars(list(own), errors="ignore").assign_coords(own)
        return coords.assign_coords(self._labels if labels else {}).drop_encoding().coords

    def names(self) -> SampleNames:
        """Return the samples' labels."""
        labels = {dim: label_values(self.data[dim]) for dim in self.kept}
        return SampleNames(labels | {each.name: each.labels for each in self.groupings})

    def per_sample(self, values: Any, dims: Iterable[Hashable], attrs: dict) -> xr.Variable:
        """Label an array whose first axis runs over the samples, and its others over `dims`."""
        dims = list(dims)
        if clash := [each for each in dims if each in self.sizes]:
            raise ValueError(
                f"The result needs a dimension named {clash[0]!r}, which the data already have. "
                f"Try data.rename({clash[0]}='{clash[0]}_label') first."
            )
        shaped = values.reshape((*self.sizes.values(), *values.shape[1:]))
        return xr.Variable([*self.sizes, *dims], shaped, attrs)

    def per_direction(self, values: Any, name: str, attrs: dict) -> xr.DataArray:
        """Label a number for each direction, in the input's order."""
        variable = xr.Variable(self.order, values.reshape(self.shape), attrs)
        dims = [each for each in self.data.dims if each != COMPONENT]
        return xr.DataArray(variable.transpose(*dims), without_component(self.data), name=name)

    def like_input(self, vectors: Any, attrs: dict) -> xr.DataArray:
        """Label a vector for each direction, in the input's order."""
        shaped = vectors.reshape((*self.shape, self.marks.dimension))
        variable = xr.Variable([*self.order, COMPONENT], shaped, attrs)
        result = xr.DataArray(
            variable.transpose(*self.data.dims), in_xyz_order(self.data).coords, name=self.data.name
        )
        if COMPONENT in self.data.coords and self.data.indexes[COMPONENT].is_unique:
            result = result.reindex({COMPONENT: self.data[COMPONENT]}, copy=False)
        return result.assign_coords(self.marks.scalars())

    def align(self, value: xr.DataArray, core: list[Hashable], name: str) -> Array:
        """Return `value` with a row for each sample, matched by label, and then `core`."""
        if extra := [each for each in value.dims if each not in (*self.sizes, *core)]:
            fix = (
                f"call it on data.sph.groupby({extra[0]!r})"
                if extra[0] in self.data.coords and extra[0] not in self.data.dims
                else f"pick one with {name}.isel({extra[0]}=0), or leave {extra[0]!r} out of dim"
            )
            raise ValueError(
                f"{name} varies along {extra[0]!r}, but the samples do not. Either give one "
                f"{name} for all, or {fix}."
            )
        own = self.coords(labels=False)
        for dim in set(value.dims) & set(self.sizes):
            if dim in own.indexes and dim in value.indexes:
                value = select_labels(value, dim, own.indexes[dim], name)
            else:
                check_length(value, dim, self.sizes[dim], name)
        sizes = self.sizes | {each: value.sizes[each] for each in core}
        spread = value.variable.to_base_variable().set_dims(sizes).transpose(*sizes)
        return spread.data.reshape((self.n_samples, *(value.sizes[each] for each in core)))


def runs_along(value: xr.DataArray, data: xr.DataArray, dim: Hashable) -> bool:
    """Return whether an argument has an entry for each step along one of the data's dimensions."""
    if dim not in data.dims or dim not in value.dims:
        return False
    if dim in value.indexes and dim in data.indexes:
        return bool(data.indexes[dim].isin(value.indexes[dim]).all())
    return value.sizes[dim] == data.sizes[dim]


def select_labels(value: xr.DataArray, dim: Hashable, wanted: Any, name: str) -> xr.DataArray:
    """Return an argument's entries for these labels, in their order."""
    if wanted.equals(value.indexes[dim]):
        return value
    if len(absent := wanted.difference(value.indexes[dim])):
        raise ValueError(
            f"{name} has nothing for {dim}={listing(absent, 8)}. Add them, or select the data "
            "that it covers."
        )
    return value.sel({dim: wanted})


def check_length(value: xr.DataArray, dim: Hashable, length: int, name: str) -> None:
    """Refuse an argument with no labels that cannot be matched by position."""
    if value.sizes[dim] != length:
        raise ValueError(
            f"{name} has {value.sizes[dim]} entries along {dim!r}, but the data have {length}. "
            "Give one for each."
        )


def flatten(values: Any, shape: tuple[int, ...]) -> Array:
    """Return one value for each direction."""
    return np.broadcast_to(np.asarray(values), shape).reshape(-1)


def sample_numbers(codes: list[Array], sizes: list[int]) -> Array:
    """Combine positions along the result's dimensions into sample numbers; -1 for none."""
    if len(codes) == 1:
        return np.asarray(codes[0])
    numbers = np.zeros((), dtype=np.min_scalar_type(-math.prod(sizes) - 1))
    for code, size in zip(codes, sizes, strict=True):
        code = np.asarray(code).astype(numbers.dtype)
        numbers = np.where((code < 0) | (numbers < 0), -1, numbers * size + code)
    return numbers


def _reduced_dims(data: xr.DataArray, dim: Dims, groupings: tuple[Grouping, ...]) -> list[Hashable]:
    own = [each for each in data.dims if each != COMPONENT]
    if dim is None and any(each.keeps_others for each in groupings):
        return [each for each in own if any(each in g.codes.dims for g in groupings)]
    if dim is None or dim is ...:
        steps = repeating_dims(data)
        return [each for each in own if each not in steps or each in (g.name for g in groupings)]
    asked: list[Any] = [dim] if isinstance(dim, str) or not isinstance(dim, Iterable) else list(dim)
    shared = {dim for grouping in groupings for dim in grouping.codes.dims}
    for each in asked:
        if each not in own and each not in shared:
            fix = suggest("dim={!r}".format, each, own)
            if each in data.coords and each not in (COMPONENT, *MARKS):
                fix = f" Try .sph.groupby({each!r}) for a result for each {each}."
            raise ValueError(
                f"dim={each!r} is not a dimension along which directions lie; those are "
                f"{listing(own)}.{fix}"
            )
    for grouping in groupings:
        along = [each for each in grouping.codes.dims if each in own]
        if grouping.name in own and len(grouping.labels) == data.sizes[grouping.name]:
            asked.append(grouping.name)
        elif along and not set(along) & set(asked):
            raise ValueError(
                f"The groups of {grouping.name!r} lie along {listing(along)}, which dim leaves "
                f"out. To pool each group, use dim={[*along, *asked]!r}."
            )
    return [each for each in own if each in asked]
