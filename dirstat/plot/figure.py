"""The figure: its grid of axes, their headings and labelled artists, and its caption."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..core.geometry import Array
from ..core.regions.kinds import Kind
from ..messages import counted, warn
from . import style
from .caption import contour_labels, in_words
from .counts import Omission, SampleSizes
from .facets import Facets
from .layout.colour_bar import BAR_ROOM, add_colour_bar
from .layout.conversion import convert
from .layout.heading import heading_of, reading_order
from .layout.legend import OnePanelFigure, add_shared_legend
from .layout.sizing import state_of
from .options import Options
from .panels import Layer, Panel
from .symbols import grey_key, points_key
from .text import from_template

# A caption lists the sizes of up to this many groups.
_MAX_LISTED = 8
# What a picture must have for each of these keywords to work.
_NEEDS = {
    "cmap": "colour bar",
    "levels": "colour bar",
    "color": "group colours",
    "palette": "group colours",
    "label": "legend entry for the data",
    "marker": "points",
    "size": "points",
    "alpha": "points",
    "point_kws": "points",
    "contour_kws": "contours",
    "center_kws": "centre",
}


@dataclass(frozen=True, repr=False)
class Grid:
    """A figure of several panels.

    Attributes
    ----------
    fig : matplotlib.figure.Figure
        The matplotlib figure, which you can save with `savefig`.
    axs : ndarray
        The axes, by row and column. A place with no panel holds hidden axes.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.groupby("polarity").plot().axs.shape
    (1, 2)
    """

    fig: Figure
    axs: Array

    @property
    def figure(self) -> Figure:
        """The figure, under the name that single axes give it."""
        return self.fig

    def __repr__(self) -> str:
        return f"<Grid of {self.axs.shape[0]} × {self.axs.shape[1]} panels>"


class PanelFigure:
    """A grid of panels being drawn: on the user's axes, on an empty `figure`, or on a new one."""

    def __init__(
        self,
        places: list[tuple[int, int]],
        options: Options,
        aspect: float,
        faceted: bool,
        figure: Figure | None = None,
    ) -> None:
        self.options, self.owns_figure = options, options.ax is None
        self._places, self._aspect, self._faceted = places, aspect, faceted and self.owns_figure
        self._bar: tuple[ScalarMappable, str] | None = None
        # Artists with no data, which stand for others in a legend. They are added last.
        self._keys: dict[Axes, dict[str, Artist]] = {}
        # The panels of the first row, which stand for all in choosing the form of the titles.
        self._peers: list[Axes] = []
        self._counts: dict[str, int] = {}
        # The sizes of the samples, once a panel of them has been opened.
        self._sizes: SampleSizes | None = None
        self.omissions: list[Omission] = []
        self.sentences: list[str] = []
        # Which of the things in _NEEDS the picture has, and the keywords that work without them.
        self.drawn_parts: set[str] = set()
        titles = options.title
        if isinstance(titles, list | tuple) and len(titles) != len(places):
            raise ValueError(
                f"title has {len(titles)} entries for {len(places)} panels. Give one for each."
            )
        shape = (max(row for row, _ in places) + 1, max(col for _, col in places) + 1)
        self.axs: Array = np.full(shape, None)
        if not self.owns_figure:
            self._given = dict(zip(places, _checked_axes(options, len(places)), strict=True))
            self.fig: Any = self._given[places[0]].figure
            return
        width = min(style.COLUMN_WIDTH if shape[1] == 1 else 2.7 * shape[1], style.PAGE_WIDTH)
        width = max(width, 1.5 * shape[1])
        kind = Figure if self._faceted or len(places) > 1 else OnePanelFigure
        self.fig = plt.figure(dpi=style.DPI, FigureClass=kind) if figure is None else figure
        height = shape[0] * (aspect * width / shape[1] + 0.25)
        self.fig.set_size_inches((width, height) if options.figsize is None else options.figsize)
        self.fig.set_layout_engine("constrained")
        self._spec = self.fig.add_gridspec(*shape)

    def given(self, row: int, col: int) -> Axes | None:
        """Return the user's axes for a place."""
        return None if self.owns_figure else self._given[row, col]

    def axes(self, row: int, col: int, projection: Any = None, keep: bool = False) -> Axes:
        """Return axes for a place. The user's get the projection, unless they are to be kept."""
        ax = self.given(row, col)
        if ax is None:
            ax = self.fig.add_subplot(self._spec[row, col], projection=projection)
        elif projection is None and ax.name != "rectilinear" and not keep:
            raise ValueError(
                "This picture needs ordinary axes, but ax holds a hemisphere, a map or a rose. "
                "Pass empty axes from plt.subplots(), or leave ax out."
            )
        elif projection is not None and not keep and not _has_projection(ax, projection):
            convert(ax, projection)
        self.axs[row, col] = ax
        return ax

    def open_panel(
        self, panel: Panel, facets: Facets, projection: Any = None, keep: bool = False
    ) -> Axes:
        """Return a panel's axes, titled, and note the colours that it takes."""
        ax = self.axes(panel.row, panel.col, projection, keep)
        if self.options.color is None:
            state_of(ax).n_colours += 1 + max(layer.hue or 0 for layer in panel.layers)
        if panel.group:
            self.drawn_parts.add("label")
        if panel.row == 0:
            self._peers.append(ax)
        if panel.scale is not None:
            self.colour_bar(*panel.scale)
        self._sizes = sizes = facets.sizes
        for layer in panel.layers:
            name = ", ".join(filter(None, [panel.group, layer.name]))
            self._counts[name] = sizes.count([layer.sample])
        count = sizes.count(panel.samples)
        self._largest = sizes.largest if len(panel.layers) == 1 else count
        fields = {"n": int(facets.counts[panel.samples].sum()), **panel.fields}
        self.title(panel.row, panel.col, panel.titles, count, fields, panel.longest_titles)
        return ax

    def title(
        self,
        row: int,
        col: int,
        forms: Sequence[str],
        count: int | None = None,
        fields: Mapping[Hashable, Any] | None = None,
        longest_titles: Sequence[str] = (),
    ) -> None:
        """Title and letter a panel. `longest_titles` are the longest of each form in any panel."""
        ax, asked = self.axs[row, col], self.options.title
        heading, place = heading_of(ax), self._places.index((row, col))
        if asked is not None:
            asked = asked[place] if isinstance(asked, list | tuple) else asked
            heading.set_title([from_template(str(asked or ""), {"n": count, **(fields or {})})])
            heading.uncounted = None
        elif heading.has_default_title:
            # One count no longer holds for several layers.
            heading.set_title(heading.uncounted or [""])
        elif not ax.get_title() and not state_of(ax).captions:
            heading.uncounted = forms
            if count is not None:
                forms = [self._with_count(forms[0], count), *forms]
                longest_titles = (
                    [self._with_count(longest_titles[0], self._largest), *longest_titles]
                    if longest_titles
                    else ()
                )
            heading.set_title(forms, longest_titles, self._peers if longest_titles else ())
        letters = self.options.letters
        if letters:
            if letters is True and not self.owns_figure:
                place = reading_order(ax)
            first = letters if isinstance(letters, str) and len(letters) == 1 else "a"
            heading.set_letter(chr(ord(first) + place % 26) * (1 + place // 26))

    def add_legend_entry(
        self, ax: Axes, words: str, artist: Any, layer: Layer | None = None
    ) -> None:
        """Label an artist, once for each wording. One of a `layer` among others gets a grey key."""
        if artist is None or ax not in self.axs or not _is_unlabelled(artist):
            return
        keys = self._keys.setdefault(ax, {})
        # A legend skips labels that start with an underscore.
        words = f" {words}" if words.startswith("_") else words
        if words in keys or words in ax.get_legend_handles_labels()[1]:
            return
        if layer is not None and layer.is_one_of_several:
            artist = grey_key(artist, self.options)
        elif isinstance(artist, PathCollection):
            artist = points_key(artist)
        artist.set_label(words)
        if artist.axes is None:
            keys[words] = artist

    def add_contour_entry(
        self,
        ax: Axes,
        tau: float,
        artist: Any,
        layer: Layer | None = None,
        kind: Kind = "elliptical",
        predict: bool = False,
        name_kind: bool = False,
    ) -> None:
        """Label a contour by what it holds, or by its tau alone where the legend has no room.

        `kind` and `predict` are those of the contour. Set `name_kind` if a panel has several kinds.
        """
        label, short_label = contour_labels(tau, kind, predict, name_kind)
        state_of(ax).short_labels[label] = short_label
        self.add_legend_entry(ax, label, artist, layer)

    def add_layer_entry(
        self, ax: Axes, layer: Layer, artist: Any, unnamed: str = "", count: int | None = None
    ) -> None:
        """Name a data set in the legend, with its size if there is only one panel."""
        self.drawn_parts.add("group colours")
        if not layer.name and unnamed:
            self.add_legend_entry(ax, unnamed, artist, layer)
        if not layer.name or layer.is_on_scale or artist is None or ax not in self.axs:
            return
        forms = [layer.name, layer.name, layer.short_name]
        if count is None and self._sizes is not None:
            count = self._sizes.count([layer.sample])
        if len(self._places) == 1 and count is not None and count > 1:
            forms[0] = self._with_count(layer.name, count)
        self.add_group_entry(ax, artist, forms, layer.colour, layer.marker)

    def add_group_entry(
        self, ax: Axes, artist: Any, forms: list[str], colour: Any, marker: Any = None
    ) -> None:
        """Label a group's artist. `forms` are its label, that without a count, and a short one."""
        self.drawn_parts.add("label")
        forms = [f" {form}" if form.startswith("_") else form for form in forms]
        if _is_unlabelled(artist):
            artist = points_key(artist) if isinstance(artist, PathCollection) else artist
            artist.set_label(forms[0])
            state_of(ax).groups[forms[0]] = forms, (to_hex(colour), str(marker))
        if artist.axes is None:
            _add_key(ax, artist)

    def add_caption(self, *sentences: str) -> None:
        """Add to the caption."""
        self.sentences += sentences

    def colour_bar(self, colours: ScalarMappable, words: str) -> None:
        """Ask for a colour bar."""
        self._bar = colours, words
        self.drawn_parts.add("colour bar")

    def finish(self, subject: str = "{data}") -> Axes | Grid:
        """Add what the panels share, and return the axes or the grid.

        `subject` is what the caption says is shown, with "{data}" for the directions.
        """
        used = [ax for ax in self.axs.flat if ax is not None]
        for place in np.ndindex(self.axs.shape):
            if self.owns_figure and self.axs[place] is None:
                self.axes(*place).set_visible(False)
        for ax, keys in self._keys.items():
            for key in keys.values():
                _add_key(ax, key)
        for omission in dict.fromkeys(self.omissions):
            _note_omission(used[-1], omission)
            self.add_caption(omission.sentence)
        caption = [subject.replace("{data}", self._data_in_words()), *self.sentences]
        for ax in used:
            state_of(ax).captions.append(caption)
        self._warn_of_idle_keywords()
        has_bar = self._bar is not None and self.options.legend
        if self._bar is not None and has_bar:
            add_colour_bar(used, *self._bar, len(self.axs) if self.owns_figure else None)
        on_figure = self.owns_figure and not isinstance(self.fig, OnePanelFigure)
        legend = add_shared_legend(used, not self.options.legend, on_figure)
        if self.owns_figure and self.options.figsize is None:
            growth = 0 if legend is None else legend.room_under(used[-1]) / self.fig.dpi
            if has_bar:
                growth -= BAR_ROOM * self._aspect * len(self.axs) / len(self.axs[0])
            self.fig.set_figheight(self.fig.get_figheight() + growth)
        return Grid(self.fig, self.axs) if self._faceted or len(used) > 1 else used[0]

    def _with_count(self, words: str, count: int) -> str:
        size = f"n = {count:,}" if self._sizes is None else self._sizes.label(count)
        return f"{words} ({size})" if words else size

    def _data_in_words(self) -> str:
        counts = list(self._counts.values())
        noun = "direction" if self._sizes is None else self._sizes.noun
        if not any(self._counts):
            total = counted(sum(counts), noun)
            return total if noun == "direction" else f"the directions of {total}"
        if len(counts) <= _MAX_LISTED:
            names = [self._with_count(name, count) for name, count in self._counts.items()]
            return f"the directions of {in_words(names)}"
        sizes = (
            f"{min(counts):,}" if len(set(counts)) == 1 else f"{min(counts):,} to {max(counts):,}"
        )
        return f"{len(counts)} groups of {sizes} {noun}s"

    def _warn_of_idle_keywords(self) -> None:
        for keyword, part in _NEEDS.items():
            if getattr(self.options, keyword) is not None and not self.drawn_parts & {
                part,
                keyword,
            }:
                warn(f"{keyword} had no effect, because this picture has no {part}.")


def _checked_axes(options: Options, count: int) -> Array:
    given = options.ax
    given = list(given.values()) if isinstance(given, Mapping) else given
    given = np.array(given, dtype=object).reshape(-1)
    if len(given) != count or not all(isinstance(ax, Axes) for ax in given):
        raise ValueError(
            f"This picture has {count} panels, so ax must hold {count} axes. Leave ax out, or draw "
            "groups in one panel with hue=."
        )
    if any(ax.figure is None for ax in given):
        raise ValueError("These axes were removed from their figure. Make new ones to draw on.")
    for keyword in ("figsize", "col_wrap"):
        if getattr(options, keyword) is not None and (keyword == "figsize" or count == 1):
            warn(f"{keyword} had no effect, because the axes in ax have their places already.")
    return given


def _is_unlabelled(artist: Artist) -> bool:
    label = str(artist.get_label() or "")
    return not label or label.startswith("_")


def _add_key(ax: Axes, key: Artist) -> None:
    key.set_in_layout(False)
    ax.add_artist(key)


def _note_omission(ax: Axes, omission: Omission) -> None:
    """Give what is not drawn a legend entry with no symbol, which later layers add to."""
    omitted = state_of(ax).omitted
    earlier, key = omitted.get(omission.reason, (0, Line2D([], [], linestyle="")))
    omitted[omission.reason] = earlier + omission.n_directions, key
    key.set_label(omission._replace(n_directions=earlier + omission.n_directions).entry)
    if key.axes is None:
        _add_key(ax, key)


def _has_projection(ax: Axes, projection: Any) -> bool:
    # cartopy takes a quarter of a second to compare one of its projections with a name.
    return isinstance(projection, str) and ax.name == projection
