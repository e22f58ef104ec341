"""The moving windows of `rolling`, as ordinary samples for `Computation`.

Windows overlap, but a direction can be in only one sample. So they are copied into samples, one
batch at a time. Each window belongs to one position along its dimension, and the directions at that
position are its *anchors*: those whose depth, for example, is taken within that window.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, normalise
from ..core.samples.in_memory import ArraySamples
from ..core.samples.passes import batches, ranges
from .layout import Layout, flatten, flatten_if_given, sample_numbers

# A batch of windows has about this many directions, which bounds the memory of its copy. Chosen.
_DIRECTIONS_AT_ONCE = 2**19


class Batch(NamedTuple):
    """Some windows, copied into samples.

    Attributes
    ----------
    samples : ArraySamples
        A sample for each window.
    numbers : ndarray
        The windows' sample numbers in the layout.
    is_anchor : ndarray
        For each row of `samples`, whether it lies at the position that its window belongs to.
    anchor_rows : ndarray
        The layout's rows from which those anchors were copied.
    """

    samples: ArraySamples
    numbers: Array
    is_anchor: Array
    anchor_rows: Array


class Windows:
    """The windows of a layout that have enough directions. Iterating gives them in batches.

    The rows are sorted by a *key*, which is their sample's number if the position along the rolling
    dimension is counted last. Each window is then one run of the sorted rows.

    Attributes
    ----------
    numbers : ndarray
        The windows' sample numbers in the layout, in the order in which the batches have them.
    """

    def __init__(self, layout: Layout) -> None:
        self._axial = layout.marks.axial
        self._vectors = np.asarray(layout.vectors).reshape(-1, layout.marks.dimension)
        self._weights = flatten_if_given(layout.weights, layout.shape)
        self._units = flatten_if_given(layout.units, layout.shape)

        (rolling,) = [grouping for grouping in layout.groupings if grouping.window]
        window = rolling.window
        assert window is not None
        key_axes = [axis for axis, dim in enumerate(layout.sizes) if dim != rolling.name]
        key_axes.append(list(layout.sizes).index(rolling.name))
        self._sorted_rows, self._sorted_keys = _sort_rows(layout, key_axes)

        all_keys = np.arange(math.prod(layout.sizes.values()))
        n_positions = layout.sizes[rolling.name]
        positions = all_keys % n_positions
        first_positions = positions - window.before
        # A window stops at the ends of its dimension, beyond which another group's keys lie.
        limits = np.clip([first_positions, first_positions + window.length], 0, n_positions)
        starts, ends = np.searchsorted(self._sorted_keys, all_keys - positions + limits)

        self._window_keys = np.flatnonzero(self._count_usable(starts, ends) >= window.min_periods)
        self._starts = starts[self._window_keys]
        self._sizes = (ends - starts)[self._window_keys]
        numbers_by_key = all_keys.reshape(list(layout.sizes.values())).transpose(key_axes).ravel()
        self.numbers = numbers_by_key[self._window_keys]

    def __iter__(self) -> Iterator[Batch]:
        for batch in batches(self._sizes, _DIRECTIONS_AT_ONCE):
            sizes = self._sizes[batch]
            sorted_places = ranges(self._starts[batch], sizes)
            rows = self._sorted_rows[sorted_places]
            is_anchor = self._sorted_keys[sorted_places] == self._window_keys[batch].repeat(sizes)
            samples = self._copy_rows(rows, sizes=sizes)
            yield Batch(samples, self.numbers[batch], is_anchor, rows[is_anchor])

    def is_in_group(self) -> Array:
        """Return for each of the layout's rows whether it is a direction with all its labels."""
        is_in_group = np.zeros(len(self._vectors), dtype=bool)
        is_in_group[self._sorted_rows] = _has_direction(self._vectors[self._sorted_rows])
        return is_in_group

    def in_no_sample(self) -> ArraySamples:
        """Return all directions as in no sample, which gives a value to those with no window."""
        n_rows = len(self._vectors)
        return self._copy_rows(np.arange(n_rows), labels=np.full(n_rows, -1))

    def _count_usable(self, starts: Array, ends: Array) -> Array:
        """Count the directions that have weight in each run of the sorted rows."""
        is_usable = _has_direction(self._vectors)
        if self._weights is not None:
            is_usable &= self._weights != 0
        n_before = np.r_[0, np.cumsum(is_usable[self._sorted_rows])]
        return n_before[ends] - n_before[starts]

    def _copy_rows(
        self, rows: Array, *, sizes: Array | None = None, labels: Array | None = None
    ) -> ArraySamples:
        """Copy some of the layout's rows into samples, by `sizes` or `labels` as `ArraySamples`."""
        samples = ArraySamples(
            self._vectors[rows],
            axial=self._axial,
            weights=None if self._weights is None else self._weights[rows],
            units=None if self._units is None else self._units[rows],
            sizes=sizes,
            labels=labels,
        )
        samples.origins = rows
        return samples


def _sort_rows(layout: Layout, key_axes: list[int]) -> tuple[Array, Array]:
    """Return the rows that are in a group, sorted by their keys, and those keys.

    A key numbers the samples in C order, with the result's dimensions in the order of `key_axes`.
    """
    codes = layout.codes()
    sizes = list(layout.sizes.values())
    keys = sample_numbers([codes[axis] for axis in key_axes], [sizes[axis] for axis in key_axes])
    keys = flatten(keys, layout.shape)
    rows = np.flatnonzero(keys >= 0)
    rows = rows[np.argsort(keys[rows], kind="stable")]
    return rows, keys[rows]


def _has_direction(vectors: Array) -> Array:
    """Return whether each row of an n × component array is neither missing, zero nor infinite."""
    return ~np.isnan(normalise(vectors)[:, 0])
