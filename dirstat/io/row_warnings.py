"""Which of a result's warnings belong in which row of its table."""

import json
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..messages import WARNING_ROWS, Note, name_rows, plain_label


def stored_notes(attrs: Mapping[Hashable, Any]) -> list[Note]:
    """Return a result's warnings. Those of an earlier release are about every row."""
    if not attrs.get("warnings"):
        return []
    if WARNING_ROWS not in attrs:
        return [Note(attrs["warnings"])]
    return [Note(*each) for each in json.loads(attrs[WARNING_ROWS])]


def warnings_by_row(
    notes: Iterable[Note], whole: xr.Dataset, sizes: Mapping[Hashable, int]
) -> list[str]:
    """Return the text for each row of a table whose rows run over `sizes`."""
    count = int(np.prod(list(sizes.values())))
    texts: list[dict[str, None]] = [{} for _ in range(count)]
    for note in notes:
        for row, text in _rows_of(note, whole, sizes, count):
            texts[row][text] = None
    return [" ".join(each) for each in texts]


def _labels(whole: xr.Dataset, name: str, sizes: Mapping[Hashable, int]) -> list[str]:
    # Unlike `values`, this keeps a time zone.
    values = np.asarray(whole[name].variable.data)
    words = np.array([str(plain_label(label)) for label in values.ravel()], dtype=object)
    labels = xr.Variable(whole[name].dims, words.reshape(values.shape))
    return list(labels.set_dims(dict(sizes)).transpose(*sizes).values.ravel())


def _rows_of(
    note: Note, whole: xr.Dataset, sizes: Mapping[Hashable, int], count: int
) -> list[tuple[int, str]]:
    if note.rows is None or note.sizes is None:
        return [(row, note.text) for row in range(count)]
    dims = list(note.sizes)
    shown = [
        dim
        for dim, size in note.sizes.items()
        if dim in (*whole.coords, *sizes)
        and set(whole[dim].dims) <= set(sizes)
        and whole.sizes.get(dim, 0) <= size
    ]
    hidden = [dim for dim in dims if dim not in shown]
    # A pair is named by those labels of its two samples that are not in the table.
    is_pairs = bool(hidden) and {"first", "second"} <= set(whole.coords)
    about: dict[tuple[str, ...], list[list[Any]]] = {}
    for labels in note.rows:
        own = dict(zip(dims, map(str, labels), strict=True))
        side = [", ".join(own[dim] for dim in hidden)] if is_pairs else []
        about.setdefault((*(own[dim] for dim in shown), *side), []).append(labels)
    columns = [_labels(whole, dim, sizes) for dim in shown]
    sides = [_labels(whole, name, sizes) for name in ("first", "second")] if is_pairs else []
    found = []
    for row in range(count):
        key = tuple(each[row] for each in columns)
        keys = [(*key, each[row]) for each in sides] or [key]
        if named := [labels for each in keys for labels in about.get(each, ())]:
            found.append((row, note.text.replace("{}", name_rows(dims, named), 1)))
    labelled = [dim for dim in shown if whole[dim].dims in ((), (dim,))]
    if found or any(whole.sizes.get(dim, 1) < note.sizes[dim] for dim in labelled):
        return found
    # No row was taken out, so the labels were changed. The warning must not be lost with them.
    return [(row, note.text.replace("{}", name_rows(dims, note.rows), 1)) for row in range(count)]
