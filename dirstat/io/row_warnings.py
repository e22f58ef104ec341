"""Which of a result's warnings belong in which row of its table, for `to_table`.

A warning is kept as a `Note`. One about some samples has "{}" in its text where their names go,
the size of each dimension of samples, and the labels of the samples that are meant. The user may
since have selected among the result's samples or relabelled them.
"""

import json
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..messages import WARNING_ROWS, Note, name_rows, plain_label
from .results import broadcast_to_rows

# The labels of a result that compares pairs of samples.
_PAIR_LABELS = ("first", "second")

# The size of each dimension over which a table's rows run, the slowest first.
_RowSizes = Mapping[Hashable, int]
# A sample, by its label along each dimension.
_Sample = list[Any]


def stored_notes(attrs: Mapping[Hashable, Any]) -> list[Note]:
    """Return the warnings in a result's attributes. An earlier release's are about every row."""
    if not attrs.get("warnings"):
        return []
    if WARNING_ROWS not in attrs:
        return [Note(attrs["warnings"])]
    return [Note(*fields) for fields in json.loads(attrs[WARNING_ROWS])]


def warnings_by_row(notes: Iterable[Note], result: xr.Dataset, row_sizes: _RowSizes) -> list[str]:
    """Return the text of the warnings for each row of a result's table."""
    # A dict serves as an ordered set.
    texts: list[dict[str, None]] = [{} for _ in range(math.prod(row_sizes.values()))]
    for note in notes:
        for row, text in _texts_by_row(note, result, row_sizes).items():
            texts[row][text] = None
    return [" ".join(of_row) for of_row in texts]


def _texts_by_row(note: Note, result: xr.Dataset, row_sizes: _RowSizes) -> dict[int, str]:
    """Return a warning's text for each row that it is about, naming only that row's samples."""
    all_rows = range(math.prod(row_sizes.values()))
    if note.rows is None or note.sizes is None:
        return dict.fromkeys(all_rows, note.text)
    sample_dims = list(note.sizes)

    def naming(samples: Sequence[_Sample]) -> str:
        return note.text.replace("{}", name_rows(sample_dims, samples), 1)

    shown_dims = [
        dim for dim, size in note.sizes.items() if _labels_rows(result, row_sizes, dim, size)
    ]
    by_row = _samples_by_row(note.rows, sample_dims, shown_dims, result, row_sizes)
    if by_row or _was_subset(result, shown_dims, note.sizes):
        return {row: naming(samples) for row, samples in by_row.items()}
    # No row was taken out, so the labels were changed. The warning must not be lost with them.
    return dict.fromkeys(all_rows, naming(note.rows))


def _labels_rows(result: xr.Dataset, row_sizes: _RowSizes, dim: str, n_samples: int) -> bool:
    """Return whether a dimension that had `n_samples` samples still gives each row a label."""
    return (
        dim in (*result.coords, *row_sizes)
        and set(result[dim].dims) <= set(row_sizes)
        and result.sizes.get(dim, 0) <= n_samples
    )


def _was_subset(result: xr.Dataset, shown_dims: list[str], n_samples: Mapping[str, int]) -> bool:
    """Return whether a result has fewer samples along some dimension than when it was computed."""
    return any(
        result[dim].dims in ((), (dim,)) and result.sizes.get(dim, 1) < n_samples[dim]
        for dim in shown_dims
    )


def _samples_by_row(
    samples: list[_Sample],
    sample_dims: list[str],
    shown_dims: list[str],
    result: xr.Dataset,
    row_sizes: _RowSizes,
) -> dict[int, list[_Sample]]:
    """Return which of some samples belong to each row, for the rows that have any.

    A sample has a label for each of `sample_dims`. It belongs to the rows that have the same ones
    along `shown_dims`. In a table of pairs, it must also be one of the row's two samples.
    """
    other_dims = [dim for dim in sample_dims if dim not in shown_dims]
    has_pairs = bool(other_dims) and set(_PAIR_LABELS) <= set(result.coords)
    by_key = defaultdict(list)
    for sample in samples:
        labels = dict(zip(sample_dims, map(str, sample), strict=True))
        key = tuple(labels[dim] for dim in shown_dims)
        if has_pairs:
            # A pair is named by those labels of its two samples that are not in the table.
            key += (", ".join(labels[dim] for dim in other_dims),)
        by_key[key].append(sample)

    columns = [_row_labels(result, dim, row_sizes) for dim in shown_dims]
    pair_columns = [_row_labels(result, name, row_sizes) for name in _PAIR_LABELS if has_pairs]
    by_row = {}
    for row in range(math.prod(row_sizes.values())):
        key = tuple(column[row] for column in columns)
        keys = [(*key, column[row]) for column in pair_columns] if has_pairs else [key]
        of_row = [sample for key in keys for sample in by_key.get(key, ())]
        if of_row:
            by_row[row] = of_row
    return by_row


def _row_labels(result: xr.Dataset, name: str, row_sizes: _RowSizes) -> list[str]:
    """Return a coordinate's label in each row, as the text that a `Note` has for it."""
    # Unlike `values`, this keeps a time zone.
    values = np.asarray(result[name].variable.data)
    texts = np.array([str(plain_label(label)) for label in values.ravel()], dtype=object)
    labels = xr.Variable(result[name].dims, texts.reshape(values.shape))
    return list(broadcast_to_rows(labels, row_sizes))
