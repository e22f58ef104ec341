"""Moving windows. They overlap, so they are copied into samples one batch at a time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, normalise
from ..core.samples.in_memory import ArraySamples
from ..core.samples.passes import batches, ranges
from .layout import Layout, flatten, sample_numbers

_DIRECTIONS_AT_ONCE = 2**19


class Batch(NamedTuple):
    """Some windows as samples, with their numbers."""

    samples: ArraySamples
    numbers: Array
    # Which of the samples' rows lie at their own window's position, and their rows in the data.
    is_own: Array
    own_rows: Array


class Windows:
    """The windows of a layout that have enough directions. Each belongs to one position."""

    def __init__(self, layout: Layout) -> None:
        ((at, window),) = [
            (at, grouping.window) for at, grouping in enumerate(layout.groupings) if grouping.window
        ]
        self._axial = layout.marks.axial
        self._vectors = np.asarray(layout.vectors).reshape(-1, layout.marks.dimension)
        self._weights, self._units = (
            None if each is None else flatten(each, layout.shape)
            for each in (layout.weights, layout.units)
        )
        # With the position as the last label, each window is one run of the sorted rows.
        order = list(range(len(layout.sizes)))
        order.append(order.pop(len(layout.kept) + at))
        codes, sizes = layout.codes(), list(layout.sizes.values())
        keys = flatten(
            sample_numbers([codes[k] for k in order], [sizes[k] for k in order]), layout.shape
        )
        rows = np.flatnonzero(keys >= 0)
        self._rows = rows[np.argsort(keys[rows], kind="stable")]
        self._keys = keys[self._rows]
        every, length = np.arange(math.prod(sizes)), sizes[order[-1]]
        first = every % length - window.before
        edges = every - every % length + np.clip([first, first + window.length], 0, length)
        starts, ends = np.searchsorted(self._keys, edges)
        counts = ~np.isnan(normalise(self._vectors)[:, 0])
        counts = counts if self._weights is None else counts & (self._weights != 0)
        present = np.r_[0, np.cumsum(counts[self._rows])]
        self._filled = np.flatnonzero(present[ends] - present[starts] >= window.min_periods)
        self._starts, self._sizes = starts[self._filled], (ends - starts)[self._filled]
        self.numbers = every.reshape(sizes).transpose(order).ravel()[self._filled]

    def _take(self, rows: Array, **how: Array) -> ArraySamples:
        weights, units = (
            each if each is None else each[rows] for each in (self._weights, self._units)
        )
        vectors = self._vectors[rows]
        samples = ArraySamples(
            vectors, axial=self._axial, weights=weights, units=units, n_samples=1, **how
        )
        samples.origins = rows
        return samples

    def __iter__(self) -> Iterator[Batch]:
        for batch in batches(self._sizes, _DIRECTIONS_AT_ONCE):
            sizes = self._sizes[batch]
            places = ranges(self._starts[batch], sizes)
            rows, is_own = (
                self._rows[places],
                self._keys[places] == self._filled[batch].repeat(sizes),
            )
            yield Batch(self._take(rows, sizes=sizes), self.numbers[batch], is_own, rows[is_own])

    def is_in_group(self) -> Array:
        """Return for each row of the data whether it is a direction with all its labels."""
        is_in_group = np.zeros(len(self._vectors), dtype=bool)
        is_in_group[self._rows] = ~np.isnan(normalise(self._vectors[self._rows])[:, 0])
        return is_in_group

    def in_no_sample(self) -> ArraySamples:
        """Return all directions as in no group, which gives a value to those with no window."""
        return self._take(np.arange(len(self._vectors)), labels=np.full(len(self._vectors), -1))
