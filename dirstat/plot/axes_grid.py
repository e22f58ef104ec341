"""The axes that a call draws on: the user's, or new ones in a figure of a journal's width."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..core.geometry import Array
from ..messages import warn
from . import style
from .layout.conversion import convert
from .layout.legend import OnePanelFigure
from .options import Options

# A panel's row and column.
Place = tuple[int, int]

# The width of one of several panels, in inches, until they fill a page's width.
_PANEL_WIDTH = 2.7
# A figure grows wider than a page before its panels get narrower than this, in inches.
_MIN_PANEL_WIDTH = 1.5
# What each row adds to the height for its titles, in inches.
_TITLE_HEIGHT = 0.25


class AxesGrid:
    """The axes of one call by row and column. They are made or converted when first asked for.

    Attributes
    ----------
    places : list of (int, int)
        The row and column of each panel.
    fig : Figure or SubFigure
        The figure that holds the axes.
    axs : array of row × column
        The axes that have been opened, and None elsewhere.
    owns_figure : bool
        Whether the figure is the call's to lay out, because the user gave no axes.
    """

    def __init__(
        self,
        places: list[Place],
        options: Options,
        aspect: float,
        is_grid: bool,
        figure: Figure | None = None,
    ) -> None:
        """Check the user's axes, or else prepare an empty `figure` or a new one.

        `aspect` is a panel's height over its width. `is_grid` says that even one panel is a grid.
        """
        self.places = places
        self.owns_figure = options.ax is None
        n_rows = 1 + max(row for row, _ in places)
        n_columns = 1 + max(col for _, col in places)
        self.axs: Array = np.full((n_rows, n_columns), None)
        self._given: dict[Place, Axes] = {}
        if not self.owns_figure:
            self._given = dict(zip(places, _checked_axes(options, len(places)), strict=True))
            self.fig: Any = self._given[places[0]].figure
            return

        if figure is None:
            figure_class = Figure if is_grid or len(places) > 1 else OnePanelFigure
            figure = plt.figure(dpi=style.DPI, FigureClass=figure_class)
        self.fig = figure
        default_size = _default_size(n_rows, n_columns, aspect)
        self.fig.set_size_inches(default_size if options.figsize is None else options.figsize)
        self.fig.set_layout_engine("constrained")
        self._gridspec = self.fig.add_gridspec(n_rows, n_columns)

    @property
    def opened(self) -> list[Axes]:
        """The axes that have been opened, row by row."""
        return [ax for ax in self.axs.flat if ax is not None]

    def given(self, row: int, col: int) -> Axes | None:
        """Return the user's axes for a place, or None if the user gave none."""
        return None if self.owns_figure else self._given[row, col]

    def open(self, row: int, col: int, projection: Any = None, keep: bool = False) -> Axes:
        """Return the axes for a place, with a cartopy projection, "polar", or None for a chart.

        The user's axes are converted to that projection, unless they are to `keep` their own.
        """
        ax = self.given(row, col)
        if ax is None:
            ax = self.fig.add_subplot(self._gridspec[row, col], projection=projection)
        elif not keep:
            _give_projection(ax, projection)
        self.axs[row, col] = ax
        return ax

    def fill_empty_places(self) -> None:
        """Put hidden axes where a new figure has no panel, so that `axs` holds only axes."""
        for row, col in np.ndindex(self.axs.shape):
            if self.owns_figure and self.axs[row, col] is None:
                self.open(row, col).set_visible(False)


def _default_size(n_rows: int, n_columns: int, aspect: float) -> tuple[float, float]:
    """Return the width and height of a figure in inches, without its legend."""
    width = style.COLUMN_WIDTH if n_columns == 1 else _PANEL_WIDTH * n_columns
    width = max(min(width, style.PAGE_WIDTH), _MIN_PANEL_WIDTH * n_columns)
    return width, n_rows * (aspect * width / n_columns + _TITLE_HEIGHT)


def _checked_axes(options: Options, n_panels: int) -> Array:
    """Return the option `ax` as a flat array with one live axes for each panel."""
    given = list(options.ax.values()) if isinstance(options.ax, Mapping) else options.ax
    axs = np.array(given, dtype=object).reshape(-1)
    if len(axs) != n_panels or not all(isinstance(ax, Axes) for ax in axs):
        raise ValueError(
            f"This plot has {n_panels} panels, so ax must hold {n_panels} axes. Leave ax out, or "
            "draw groups in one panel with hue=."
        )
    if any(ax.figure is None for ax in axs):
        raise ValueError("These axes were removed from their figure. Make new ones to draw on.")
    reason = "because the axes in ax have their places already"
    if options.figsize is not None:
        warn(f"figsize had no effect, {reason}.")
    if options.col_wrap is not None and n_panels == 1:
        warn(f"col_wrap had no effect, {reason}.")
    return axs


def _give_projection(ax: Axes, projection: Any) -> None:
    """Convert the user's axes to a projection that they lack. None asks for ordinary axes."""
    if projection is None:
        if ax.name != "rectilinear":
            raise ValueError(
                "This plot needs ordinary axes, but ax holds a hemisphere, a map or a rose. "
                "Pass empty axes from plt.subplots(), or leave ax out."
            )
    # The type is tested first, since cartopy takes 0.25 s to compare a projection with a name.
    elif not (isinstance(projection, str) and ax.name == projection):
        convert(ax, projection)
