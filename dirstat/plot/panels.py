"""Which sample goes in which panel, and in which colour."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.cm import ScalarMappable

from ..messages import listing, suggest
from . import style
from .colours import group_colours, group_markers, group_words, plain_labels, scale_of
from .facets import Facets
from .layout.sizing import find_state
from .options import Options
from .text import axis_words, from_template, has_field, natural_order, spell_labels

_MAX_PANELS = 100
# More different numbers than this are a quantity, and get a colour bar.
MAX_IN_LEGEND = 12


class Layer(NamedTuple):
    """A sample in a panel. `hue` is its place among the colours, if there are several."""

    sample: int
    hue: int | None
    colour: Any
    marker: Any
    dashes: Any
    # Such as "specimen A" and "A".
    name: str
    short_name: str
    # Whether others, in this panel or beside it, have other colours.
    is_one_of_several: bool
    # Whether nothing asks for a colour, so that the picture may use its own.
    is_plain: bool
    # Whether a colour bar explains it, and not the legend.
    is_on_scale: bool

    def colour_or(self, usual: Any) -> Any:
        """Return the layer's colour, or for a plain one the picture's."""
        return usual if self.is_plain else self.colour


class Panel(NamedTuple):
    """A place in the grid, with its samples."""

    row: int
    col: int
    # Its group's name, and then its title with the title's shorter forms.
    group: str
    titles: list[str]
    layers: list[Layer]
    # Whether other data could give more panels, so that the result is always a grid.
    in_grid: bool
    # Its labels, for a title's template.
    fields: dict[Hashable, Any]
    # The colour bar of groups that are too many numbers for a legend.
    scale: tuple[ScalarMappable, str] | None
    # The longest of each form of title in any panel.
    longest_titles: Sequence[str] = ()

    @property
    def samples(self) -> list[int]:
        """The numbers of the panel's samples."""
        return [layer.sample for layer in self.layers]


def _chosen(facets: Facets, select: Mapping[Hashable, Any] | None) -> dict[Hashable, list[int]]:
    """Return the places of the selected groups along each label, in the order of `select`."""
    chosen = {name: natural_order(labels) for name, labels in facets.labels.items()}
    for name, asked in (select or {}).items():
        labels, wanted = facets.labels[name], np.atleast_1d(asked)
        wanted = wanted.astype(labels.dtype) if labels.dtype.kind == "M" else wanted
        for label in plain_labels(wanted[~np.isin(wanted, labels)]):
            known = plain_labels(labels)
            raise KeyError(
                f"No group has {name}={label!r}; the labels are {listing(known)}."
                + suggest(partial("select={{{!r}: {!r}}}".format, name), label, known, 0.85)
            )
        if not len(wanted):
            raise ValueError(
                f"select picks no group of {name!r}; the labels are "
                f"{listing(plain_labels(labels))}."
            )
        chosen[name] = list(
            dict.fromkeys(int(at) for label in wanted for at in np.flatnonzero(labels == label))
        )
    return chosen


class Groups:
    """Every combination of some labels, which share one role: rows, columns or colours."""

    def __init__(self, facets: Facets, names: list[Hashable], options: Options) -> None:
        self._names, self._label = names, options.label
        self._labels = [facets.labels[name] for name in names]
        self._words, self._shape = (
            list(map(spell_labels, self._labels)),
            list(map(len, self._labels)),
        )
        self._orders = [natural_order(labels) for labels in self._labels]
        chosen = _chosen(facets, options.select)
        self.shown = [
            self.place(dict(zip(names, at, strict=True)))
            for at in product(*(chosen[name] for name in names))
        ]
        combined = product(
            *(
                plain_labels(labels[order])
                for labels, order in zip(self._labels, self._orders, strict=True)
            )
        )
        self.keys = [each[0] if len(each) == 1 else each for each in combined]

    def place(self, position: Mapping[Hashable, int]) -> int:
        """Return which combination a sample belongs to."""
        ranks = [
            order.index(position[name])
            for name, order in zip(self._names, self._orders, strict=True)
        ]
        return int(np.ravel_multi_index(ranks, self._shape)) if ranks else 0

    def words(self, position: Mapping[Hashable, int], short: bool = False) -> list[str]:
        """Name a sample's group."""
        fields = {
            name: labels[position[name]]
            for name, labels in zip(self._names, self._labels, strict=True)
        }
        spelt = [
            words[position[name]] for name, words in zip(self._names, self._words, strict=True)
        ]
        return group_words(self._label, fields, spelt, short)


def _roles(facets: Facets, options: Options, overlay: bool) -> tuple[list[Hashable], ...]:
    """Return the labels of the rows, columns and hues. The others get panels, or hues."""
    rows, cols, hues = (
        [] if getattr(options, role) is None else [getattr(options, role)]
        for role in ("row", "col", "hue")
    )
    free = [name for name in facets.labels if name not in (*rows, *cols, *hues)]
    if overlay:
        chosen = _chosen(facets, options.select)
        cols += [name for name in free if len(chosen[name]) == 1]
        hues += [name for name in free if len(chosen[name]) > 1]
    elif len(free) + len(cols) > 1 and not rows and options.col_wrap is None:
        rows, cols = free[:1], cols + free[1:]
    else:
        cols += free
    if options.col_wrap is not None and rows:
        raise ValueError(
            "col_wrap starts new rows by itself, so it cannot be combined with row. Leave "
            "out one of them, as in col='site', col_wrap=3."
        )
    return rows, cols, hues


def arrange(facets: Facets, options: Options, overlay: bool = False) -> list[Panel]:
    """Lay out the samples. Labels with no role get panels or, with `overlay`, colours."""
    row_names, col_names, hue_names = _roles(facets, options, overlay)
    rows, cols, hues = (
        Groups(facets, names, options) for names in (row_names, col_names, hue_names)
    )
    if (count := len(rows.shown) * len(cols.shown)) > _MAX_PANELS:
        name = (row_names + col_names)[0]
        raise ValueError(
            f"These groups would need {count} panels, and a figure can have at most {_MAX_PANELS}. "
            "Pick some of them, as in "
            f"select={{{name!r}: {plain_labels(facets.labels[name][:2])!r}}}."
        )
    fixed = [name for name, wanted in (options.select or {}).items() if not np.ndim(wanted)]
    given = [options.row, options.col]
    in_grid = any(
        name not in fixed and (name in given or not overlay) for name in row_names + col_names
    )
    width = len(cols.shown) if row_names else options.col_wrap or _columns(len(cols.shown))
    chosen = _chosen(facets, options.select)
    n_nested = _most_nested_hues(facets, hue_names, chosen)
    is_nested = n_nested > 0
    paint = _Paint(facets, options, hue_names, col_names[-1:] or row_names, overlay, n_nested)
    panels: dict[tuple[int, int], Panel] = {}
    for each in product(*chosen.values()):
        at = dict(zip(chosen, each, strict=True))
        place = divmod(
            rows.shown.index(rows.place(at)) * width + cols.shown.index(cols.place(at)), width
        )
        if place not in panels:
            fields = {name: facets.labels[name][at[name]] for name in row_names + col_names}
            titles = [", ".join(rows.words(at, s) + cols.words(at, s)) for s in (False, True)]
            panels[place] = Panel(*place, titles[0], titles, [], in_grid, fields, paint.scale)
        names = hues.words(at), hues.words(at, short=True)
        sample, layers = facets.sample_at(at), panels[place].layers
        if not is_nested:
            layers.append(paint.layer(sample, at, *names))
        elif facets.counts[sample]:
            layers.append(paint.layer(sample, at, *names, rank_in_panel=len(layers)))
    longest_titles = [
        max(forms, key=len) for forms in zip(*(p.titles for p in panels.values()), strict=True)
    ]
    return [panels[place]._replace(longest_titles=longest_titles) for place in sorted(panels)]


def _most_nested_hues(
    facets: Facets, hues: list[Hashable], chosen: Mapping[Hashable, list[int]]
) -> int:
    """Return the most hues in a panel if each is in only one, as a specimen in its mix, or 0."""
    if len(hues) != 1 or len(chosen) == 1:
        return 0
    is_there = facets.counts.reshape([len(labels) for labels in facets.labels.values()]) > 0
    is_there = np.moveaxis(is_there[np.ix_(*chosen.values())], list(chosen).index(hues[0]), -1)
    by_panel = is_there.reshape(-1, is_there.shape[-1])
    most = int(by_panel.sum(axis=1).max())
    is_nested = by_panel.sum(axis=0).max() == 1 and by_panel.any(axis=1).all()
    return most if is_nested and most < by_panel.shape[1] else 0


class _Paint:
    """The layers' colours and symbols: by hue, or if asked for and there is none, by panel."""

    def __init__(
        self,
        facets: Facets,
        options: Options,
        hues: list[Hashable],
        panels: list[Hashable],
        overlay: bool,
        n_nested: int,
    ) -> None:
        is_asked = options.palette is not None or isinstance(options.marker, list | Mapping)
        # A group that select leaves alone in a chart keeps its colour.
        by_panel = is_asked or (overlay and options.col is None and options.row is None)
        self._groups = groups = Groups(facets, hues or (panels if by_panel else []), options)
        earlier = find_state(options.ax)
        self._taken = taken = 0 if earlier is None else earlier.n_colours
        self._colours = group_colours(options, groups.keys, groups.shown, taken)
        self._markers = group_markers(options, groups.keys, groups.shown, taken)
        if not hues and options.marker is None:
            self._markers = dict.fromkeys(groups.shown, style.MARKERS[taken % len(style.MARKERS)])
        label = options.label
        first_labels = {name: labels[0] for name, labels in facets.labels.items()}
        is_text = isinstance(label, str) and not has_field(label, first_labels)
        self._name = [from_template(str(label), {})] if is_text else []
        self._has_hue = bool(hues)
        self._has_several = bool(hues) or len(groups.shown) > 1
        self._is_plain = not (
            hues or taken or is_text or options.palette is not None or options.color is not None
        )
        # Too many hues to tell apart start again in each panel, if that leaves few enough.
        self._reused: list[Any] = []
        is_free = not is_asked and options.color is None and options.marker is None
        if is_free and 0 < n_nested <= MAX_IN_LEGEND and len(groups.shown) > len(style.MARKERS):
            self._reused = style.group_colours(taken + n_nested)
        self.scale = None
        if (
            len(hues) == 1
            and not self._reused
            and len(groups.shown) > MAX_IN_LEGEND
            and facets.labels[hues[0]].dtype.kind in "fiumM"
            and not is_asked
            and options.color is None
        ):
            labels = facets.labels[hues[0]]
            values, colours = scale_of(options, labels)
            self.scale = colours, axis_words(xr.DataArray(labels, name=hues[0]))
            self._colours = {at: colours.to_rgba(values[at]) for at in groups.shown}

    def layer(
        self,
        sample: int,
        position: Mapping[Hashable, int],
        words: list[str],
        short: list[str],
        rank_in_panel: int = 0,
    ) -> Layer:
        """Return a sample's layer, whose hue has these words."""
        at = self._groups.place(position)
        rank = self._taken + (self._groups.shown.index(at) if self._has_hue else 0)
        colour, marker = self._colours[at], self._markers[at]
        if self._reused:
            rank = self._taken + rank_in_panel
            colour, marker = self._reused[rank], style.MARKERS[rank % len(style.MARKERS)]
        return Layer(
            sample,
            at if self._has_hue else None,
            colour,
            marker,
            style.DASHES[0 if self.scale else rank % len(style.DASHES)],
            ", ".join(self._name + words),
            ", ".join(self._name + short),
            self._has_several,
            self._is_plain,
            self.scale is not None,
        )


def _columns(n_panels: int) -> int:
    return n_panels if n_panels <= 3 else 2 if n_panels == 4 else 3 if n_panels <= 9 else 4


def places_of(panels: list[Panel]) -> list[tuple[int, int]]:
    """Return each panel's row and column."""
    return [(panel.row, panel.col) for panel in panels]
