"""Which sample goes in which panel, and in which colour."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..core.analysis import Scatter
from ..labelled.accessor import SphericalView
from ..labelled.arguments import Directions, check_count
from ..labelled.facets import Facets
from ..labelled.layout import Dims
from ..messages import closest, listing
from . import style

_MAX_PANELS = 100


@dataclass(frozen=True)
class Split:
    """The user's choice of how to lay out the samples."""

    hue: Hashable | None = None
    col: Hashable | None = None
    row: Hashable | None = None
    col_wrap: int | None = None
    select: Mapping[Hashable, Any] | None = None

    def __post_init__(self) -> None:
        if self.col_wrap is not None:
            check_count(self.col_wrap, "col_wrap", least=1, usual=3)
        if self.select is not None and not isinstance(self.select, Mapping):
            raise TypeError(
                f"select must say which label it picks from, not be {self.select!r}. Try "
                f"select={{'specimen': {self.select!r}}}."
            )

    @property
    def names(self) -> list[Hashable]:
        """The labels by which the data must be split."""
        named = [each for each in (self.row, self.col, self.hue) if each is not None]
        return [*named, *(self.select or ())]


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
                    f"No group has {name}={label!r}; the labels are {listing(labels.tolist())}. "
                    f"Try select={{{name!r}: {closest(label, labels.tolist())!r}}}."
                )
            np.moveaxis(allowed, axis, 0)[~np.isin(labels, wanted)] = False
    return np.flatnonzero(allowed).tolist()


class Scene(NamedTuple):
    """The samples to draw, and their panels."""

    facets: Facets
    panels: list[Panel]

    @classmethod
    def of(
        cls,
        view: SphericalView,
        dim: Dims,
        split: Split,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        overlay: bool = False,
        most: int | None = None,
    ) -> "Scene":
        """Find a view's centres, and lay out its samples; see `Facets` and `arrange`."""
        facets = Facets(view, dim, split.names, center, scatter, most)
        return cls(facets, arrange(facets, split, overlay))

    @property
    def places(self) -> list[tuple[int, int]]:
        """Each panel's row and column."""
        return [(panel.row, panel.col) for panel in self.panels]


def arrange(facets: Facets, split: Split, overlay: bool = False) -> list[Panel]:
    """Lay out the samples. Labels with no role get panels or, with `overlay`, colours."""
    samples = _selected_samples(facets, split.select)
    places = {sample: facets.position(sample) for sample in samples}
    free = [name for name in facets.labels if name not in (split.hue, split.col, split.row)]
    hues = [] if split.hue is None else [split.hue]
    rows = [] if split.row is None else [split.row]
    cols = [] if split.col is None else [split.col]
    fixed = [name for name, wanted in (split.select or {}).items() if not np.ndim(wanted)]
    in_grid = any(name not in fixed for name in rows + cols + ([] if overlay else free))
    if overlay:
        single = [name for name in free if len({at[name] for at in places.values()}) == 1]
        hues += [name for name in free if name not in single]
        cols += single
    elif len(free) + len(cols) > 1 and not rows and split.col_wrap is None:
        rows, cols = free[:1], cols + free[1:]
    else:
        cols += free
    if split.col_wrap is not None and rows:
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
    width = len(col_levels) if rows else split.col_wrap or _columns(len(col_levels))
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
