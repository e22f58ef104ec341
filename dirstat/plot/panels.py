"""Which sample goes in which panel, and in which colour."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..messages import listing, suggest
from . import style
from .facets import Facets
from .keywords import Shared

_MAX_PANELS = 100


class Layer(NamedTuple):
    """A sample in a panel. `hue` is its place among the colours, if there are several."""

    sample: int
    hue: int | None
    colour: Any
    marker: str
    name: str


class Panel(NamedTuple):
    """A place in the grid, with its samples."""

    row: int
    col: int
    title: str
    layers: list[Layer]
    # Whether other data could give more panels, so that the result is always a grid.
    in_grid: bool

    @property
    def samples(self) -> list[int]:
        """The numbers of the panel's samples."""
        return [layer.sample for layer in self.layers]


def spell(name: Hashable, label: Any) -> str:
    """Write a group's name, as in "specimen A" or "z (0, 10]"."""
    if isinstance(label, np.datetime64):
        label = np.datetime_as_string(label, unit="auto")
    value = f"{label:g}" if isinstance(label, float | np.floating) else str(label)
    return f"{str(name).removesuffix('_bins')} {value}"


def _selected_samples(facets: Facets, select: Mapping[Hashable, Any] | None) -> list[int]:
    """Return the samples that have the selected labels."""
    allowed = np.ones([len(each) for each in facets.labels.values()], dtype=bool)
    for axis, (name, labels) in enumerate(facets.labels.items()):
        if select and name in select:
            wanted = np.atleast_1d(select[name])
            wanted = wanted.astype(labels.dtype) if labels.dtype.kind == "M" else wanted
            for label in wanted[~np.isin(wanted, labels)].tolist():
                raise KeyError(
                    f"No group has {name}={label!r}; the labels are {listing(labels.tolist())}."
                    + suggest(
                        partial("select={{{!r}: {!r}}}".format, name), label, labels.tolist(), 0.85
                    )
                )
            np.moveaxis(allowed, axis, 0)[~np.isin(labels, wanted)] = False
    return np.flatnonzero(allowed).tolist()


def arrange(facets: Facets, shared: Shared, overlay: bool = False) -> list[Panel]:
    """Lay out the samples. Labels with no role get panels or, with `overlay`, colours."""
    hue_name, col_name, row_name = shared["hue"], shared["col"], shared["row"]
    samples = _selected_samples(facets, shared["select"])
    places = {sample: facets.position(sample) for sample in samples}
    free = [name for name in facets.labels if name not in (hue_name, col_name, row_name)]
    hues = [] if hue_name is None else [hue_name]
    rows = [] if row_name is None else [row_name]
    cols = [] if col_name is None else [col_name]
    fixed = [name for name, wanted in (shared["select"] or {}).items() if not np.ndim(wanted)]
    in_grid = any(name not in fixed for name in rows + cols + ([] if overlay else free))
    if overlay:
        single = [name for name in free if len({at[name] for at in places.values()}) == 1]
        hues += [name for name in free if name not in single]
        cols += single
    elif len(free) + len(cols) > 1 and not rows and shared["col_wrap"] is None:
        rows, cols = free[:1], cols + free[1:]
    else:
        cols += free
    if shared["col_wrap"] is not None and rows:
        raise ValueError("col_wrap does not go with row=. Try col=..., col_wrap=3.")

    def levels(names: list[Hashable]) -> list[tuple[int, ...]]:
        return sorted({tuple(at[name] for name in names) for at in places.values()})

    def words(names: list[Hashable], level: tuple[int, ...]) -> list[str]:
        return [spell(name, facets.labels[name][at]) for name, at in zip(names, level, strict=True)]

    row_levels, col_levels, hue_levels = levels(rows), levels(cols), levels(hues)
    if len(row_levels) * len(col_levels) > _MAX_PANELS:
        name = (rows + cols)[0]
        raise ValueError(
            f"That makes {len(row_levels) * len(col_levels)} panels, and {_MAX_PANELS} is the "
            f"most. Pick some, as in select={{{name!r}: {facets.labels[name][:2].tolist()!r}}}."
        )
    width = len(col_levels) if rows else shared["col_wrap"] or _columns(len(col_levels))
    panels: dict[tuple[int, int], Panel] = {}
    for sample, at in places.items():
        row, col, hue = (tuple(at[name] for name in names) for names in (rows, cols, hues))
        place = divmod(row_levels.index(row) * width + col_levels.index(col), width)
        title = ", ".join(words(rows, row) + words(cols, col))
        index = hue_levels.index(hue)
        panels.setdefault(place, Panel(*place, title, [], in_grid)).layers.append(
            Layer(
                sample,
                index if hues else None,
                style.group_colour(index, len(hue_levels)),
                style.group_marker(index),
                ", ".join(words(hues, hue)),
            )
        )
    return [panels[place] for place in sorted(panels)]


def _columns(n_panels: int) -> int:
    return n_panels if n_panels <= 3 else 2 if n_panels == 4 else 3 if n_panels <= 9 else 4


def places_of(panels: list[Panel]) -> list[tuple[int, int]]:
    """Return each panel's row and column."""
    return [(panel.row, panel.col) for panel in panels]
