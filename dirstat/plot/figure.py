"""The figure that a kind of plot draws on, and the `Grid` that the user gets back.

A plot opens its panels on a `PanelFigure`, tells it what its artists mean, and calls `finish`. The
figure passes each job on: the axes to `axes_grid.py`, the titles to `titles.py`, the legend's
entries to `artist_labels.py`, and the caption's wording to `caption.py`.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from ..core.geometry import Array
from ..core.regions.kinds import Kind
from ..messages import warn
from .artist_labels import ArtistLabels, label_group, label_omission
from .axes_grid import AxesGrid, Place
from .caption import contour_labels, describe_samples
from .counts import Omission, SampleSizes, size_label, with_size
from .facets import Facets
from .layers import Layer
from .layout.colour_bar import BAR_ROOM, add_colour_bar
from .layout.legend import OnePanelFigure, add_shared_legend
from .layout.sizing import state_of
from .layout.svg_ids import keep_ids_unique
from .options import Options
from .panels import Panel
from .titles import Titles

# The part that a plot must have for each of these options to work.
_PART_FOR_OPTION = {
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
        """Give the numbers of rows and columns."""
        return f"<Grid of {self.axs.shape[0]} × {self.axs.shape[1]} panels>"


class PanelFigure:
    """The panels of one call, while they are being drawn.

    Attributes
    ----------
    options : Options
        The user's options.
    fig : Figure or SubFigure
        The matplotlib figure.
    axs : array of row × column
        The axes that have been opened, and None elsewhere.
    owns_figure : bool
        Whether the figure is the call's to lay out, because the user gave no axes.
    omissions : list of Omission
        The directions that are left out, which the legend and the caption will count.
    sentences : list of str
        The caption, after its first sentence.
    drawn_parts : set of str
        The parts that the plot has, such as "points", and the names of options that work without
        their usual part. `finish` warns of any other option that the user gave.
    """

    def __init__(
        self,
        places: list[Place],
        options: Options,
        aspect: float,
        faceted: bool,
        figure: Figure | None = None,
    ) -> None:
        """Prepare the user's axes, or a figure for new ones.

        Parameters
        ----------
        places : list of (int, int)
            The row and column of each panel.
        options : Options
            The user's options.
        aspect : float
            A panel's height over its width, in a figure of the default size.
        faceted : bool
            Whether to return a `Grid` even for one panel, unless the user gave its axes.
        figure : Figure, optional
            An empty figure to use in place of a new one.
        """
        self.options = options
        self._grid = AxesGrid(places, options, aspect, faceted, figure)
        self.fig = self._grid.fig
        self.axs = self._grid.axs
        self.owns_figure = self._grid.owns_figure
        self.omissions: list[Omission] = []
        self.sentences: list[str] = []
        self.drawn_parts: set[str] = set()

        self._aspect = aspect
        self._is_faceted = faceted and self.owns_figure
        self._titles = Titles(self._grid, options)
        self._entries = ArtistLabels(options)
        self._colour_bar: tuple[ScalarMappable, str] | None = None
        # The sizes of the samples, once a panel of them has been opened.
        self._sizes: SampleSizes | None = None
        # The size of each sample that is drawn, by its name.
        self._counts: dict[str, int] = {}

    # The panels.

    def given(self, row: int, col: int) -> Axes | None:
        """Return the user's axes for a place, or None if the user gave none."""
        return self._grid.given(row, col)

    def axes(self, row: int, col: int, projection: Any = None, keep: bool = False) -> Axes:
        """Return the untitled axes for a place, as `AxesGrid.open` does."""
        return self._grid.open(row, col, projection, keep)

    def open_panel(
        self, panel: Panel, facets: Facets, projection: Any = None, keep: bool = False
    ) -> Axes:
        """Return the titled axes for a panel of samples, and note their colours and sizes."""
        ax = self.axes(panel.row, panel.col, projection, keep)
        if self.options.color is None:
            state_of(ax).n_colours += 1 + max(layer.hue or 0 for layer in panel.layers)
        if panel.group:
            self.drawn_parts.add("label")
        if panel.scale is not None:
            self.set_colour_bar(*panel.scale)
        self._sizes = facets.sizes
        for layer in panel.layers:
            name = ", ".join(filter(None, [panel.group, layer.name]))
            self._counts[name] = facets.sizes.count([layer.sample])
        self._titles.add_for_samples(panel, facets.sizes)
        return ax

    def title(
        self, row: int, col: int, forms: Sequence[str], fields: Mapping[Hashable, Any] | None = None
    ) -> None:
        """Title and letter a panel that was opened with `axes`.

        `forms` are the default title and its shorter forms. `fields` fill in a user's template.
        """
        self._titles.add(row, col, forms, fields or {})

    # The legend, the colour bar and the caption.

    def add_legend_entry(
        self, ax: Axes, label: str, artist: Any, layer: Layer | None = None
    ) -> None:
        """Label an artist, once for each label. One of a `layer` among others gets a grey key."""
        if self._can_have_entry(ax, artist):
            is_grey = layer is not None and layer.is_one_of_several
            self._entries.add(ax, label, artist, is_grey)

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

    def add_layer_entry(self, ax: Axes, layer: Layer, artist: Any, unnamed: str = "") -> None:
        """Label the artist that stands for a layer, with its size if there is only one panel.

        `unnamed` is the label for a layer that has no name.
        """
        self.drawn_parts.add("group colours")
        if not layer.name:
            if unnamed:
                self.add_legend_entry(ax, unnamed, artist, layer)
            return
        if layer.is_on_scale or not self._can_have_entry(ax, artist):
            return
        count = 0 if self._sizes is None else self._sizes.count([layer.sample])
        label = layer.name
        if len(self._grid.places) == 1 and count > 1:
            label = with_size(layer.name, size_label(count, self._noun))
        forms = [label, layer.name, layer.short_name]
        self.add_group_entry(ax, artist, forms, layer.colour, layer.marker)

    def add_group_entry(
        self, ax: Axes, artist: Any, forms: list[str], colour: Any, marker: Any = None
    ) -> None:
        """Label a group's artist. `forms` are its label, that without a count, and a short one."""
        self.drawn_parts.add("label")
        label_group(ax, artist, forms, colour, marker)

    def _can_have_entry(self, ax: Axes, artist: Any) -> bool:
        """Return whether an artist was drawn, and on a panel. An inset only repeats its panel."""
        return artist is not None and ax in self.axs

    @property
    def _noun(self) -> str:
        """What the sizes count, such as "direction" or "specimen"."""
        return "direction" if self._sizes is None else self._sizes.noun

    def set_colour_bar(self, colours: ScalarMappable, label: str) -> None:
        """Ask for a colour bar, which all the panels share."""
        self._colour_bar = colours, label
        self.drawn_parts.add("colour bar")

    def add_caption(self, *sentences: str) -> None:
        """Add sentences to the caption."""
        self.sentences += sentences

    # The end of a call.

    def finish(self, subject: str = "{data}") -> Axes | Grid:
        """Add what the panels share, and return the axes or the grid.

        `subject` is what the caption says is shown, with "{data}" for the directions.
        """
        panels = self._grid.opened
        self._grid.fill_empty_places()
        self._entries.add_keys_to_axes()
        for omission in dict.fromkeys(self.omissions):
            label_omission(panels[-1], omission)
            self.add_caption(omission.sentence)
        subject = subject.replace("{data}", describe_samples(self._counts, self._noun))
        for ax in panels:
            state_of(ax).captions.append([subject, *self.sentences])
        self._warn_of_idle_options()
        self._add_colour_bar_and_legend(panels)
        keep_ids_unique(panels)
        return Grid(self.fig, self.axs) if self._is_faceted or len(panels) > 1 else panels[0]

    def _warn_of_idle_options(self) -> None:
        """Warn of each option that the user gave for a part that the plot does not have."""
        for option, part in _PART_FOR_OPTION.items():
            is_given = getattr(self.options, option) is not None
            if is_given and self.drawn_parts.isdisjoint({part, option}):
                warn(f"{option} had no effect, because this plot has no {part}.")

    def _add_colour_bar_and_legend(self, panels: list[Axes]) -> None:
        """Add both, and fit the height of a figure of the default size to them."""
        n_rows, n_columns = self.axs.shape
        # In inches.
        extra_height = 0.0
        if self._colour_bar is not None and self.options.legend:
            add_colour_bar(panels, *self._colour_bar, n_rows if self.owns_figure else None)
            # The bar makes the panels narrower, and so less tall.
            extra_height -= BAR_ROOM * self._aspect * n_rows / n_columns
        on_figure = self.owns_figure and not isinstance(self.fig, OnePanelFigure)
        legend = add_shared_legend(panels, not self.options.legend, on_figure)
        if self.owns_figure and self.options.figsize is None:
            if legend is not None:
                extra_height += legend.room_under(panels[-1]) / self.fig.dpi
            self.fig.set_figheight(self.fig.get_figheight() + extra_height)
