"""The figure: its grid of axes, titles, and one legend or colour bar for all."""

import textwrap
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

from ..core.geometry import Array
from . import style
from .keywords import Shared

_CHARACTER_WIDTH = 0.062
_LINE_HEIGHT = 0.16


@dataclass(frozen=True, repr=False)
class Grid:
    """A figure of several panels.

    Attributes
    ----------
    fig : matplotlib.figure.Figure
        The figure, for `savefig`.
    axs : ndarray
        Its axes by row and column. Places with no panel hold hidden axes.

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
        shared: Shared,
        aspect: float,
        faceted: bool,
        figure: Figure | None = None,
    ) -> None:
        self._shared, self._faceted = shared, faceted and shared["ax"] is None
        self._entries: dict[str, Artist] = {}
        self._bar: tuple[ScalarMappable, str] | None = None
        self.notes: list[str] = []
        shape = (max(row for row, _ in places) + 1, max(col for _, col in places) + 1)
        self.axs: Array = np.full(shape, None)
        if shared["ax"] is not None:
            given = np.array(shared["ax"], dtype=object).reshape(-1)
            if len(given) != len(places) or not all(isinstance(ax, Axes) for ax in given):
                raise ValueError(
                    f"This picture has {len(places)} panels, so ax must hold {len(places)} axes. "
                    "Leave ax out, or draw groups in one panel with hue=."
                )
            self._given = dict(zip(places, given, strict=True))
            self.fig = given[0].figure
            return
        width = min(style.COLUMN_WIDTH if shape[1] == 1 else 2.7 * shape[1], style.PAGE_WIDTH)
        width = max(width, 1.5 * shape[1])
        self.fig = plt.figure(dpi=style.DPI) if figure is None else figure
        height = shape[0] * (aspect * width / shape[1] + 0.3)
        self.fig.set_size_inches(shared["figsize"] or (width, height))
        self.fig.set_layout_engine("compressed", w_pad=0.06, h_pad=0.06)
        self._spec = self.fig.add_gridspec(*shape)

    def given(self, row: int, col: int) -> Axes | None:
        """Return the user's axes for a place."""
        return None if self._shared["ax"] is None else self._given[row, col]

    def axes(self, row: int, col: int, crs: Any = None) -> Axes:
        """Return axes for a place. Ordinary axes of the user's give way to cartopy's."""
        ax = self.given(row, col)
        if ax is None:
            ax = self.fig.add_subplot(self._spec[row, col], projection=crs)
        elif crs is not None and not hasattr(ax, "projection"):
            if ax.has_data():
                raise ValueError(
                    "A sphere would replace these axes, and what is drawn on them. Pass empty "
                    "axes, or those that an earlier .sph.plot returned."
                )
            figure: Any = ax.figure
            spec, box = ax.get_subplotspec(), ax.get_position()
            ax.remove()
            add = figure.add_axes if spec is None else figure.add_subplot
            ax = add(box if spec is None else spec, projection=crs)
        self.axs[row, col] = ax
        return ax

    def title(self, ax: Axes, words: str, count: int | None = None, pad: float = 5) -> None:
        """Title a panel, breaking the line so that it stays over it."""
        room = int(self.fig.bbox.width / self.fig.dpi / self.axs.shape[1] / _CHARACTER_WIDTH)
        lines = textwrap.wrap(words, room)
        if count is not None:
            size = f"n = {count:,}"
            if lines and len(lines[-1]) + len(size) + 3 <= room:
                lines[-1] += f" ({size})"
            else:
                lines.append(size)
        ax.set_title("\n".join(lines), fontsize=style.FONT_SIZE, y=1, pad=pad, **style.AS_TYPED)

    def explain(self, words: str, symbol: Artist) -> None:
        """Add to the legend, once for each wording."""
        self._entries.setdefault(words, symbol)

    def colour_bar(self, colours: ScalarMappable, words: str) -> None:
        """Ask for a colour bar."""
        self._bar = colours, words

    def finish(self) -> Axes | Grid:
        """Add what the panels share, and return the axes or the grid."""
        used = [ax for ax in self.axs.flat if ax is not None]
        for row, col in np.argwhere(self.axs == None):  # noqa: E711
            if self._shared["ax"] is None:
                self.axes(row, col).set_visible(False)
        if self._shared["legend"] and self._bar is not None:
            bar = self.fig.colorbar(
                self._bar[0],
                ax=used,
                location="bottom",
                shrink=min(0.75, 1.1 / self.axs.shape[1]),
                aspect=28,
                pad=0.03 / self.axs.shape[0],
            )
            if isinstance(bar.norm, BoundaryNorm):
                bar.set_ticks(
                    bar.norm.boundaries.tolist(),
                    labels=[f"{each:g}" for each in bar.norm.boundaries],
                )
            bar.set_label(self._bar[1], fontsize=style.FONT_SIZE, **style.AS_TYPED)
            bar.ax.tick_params(labelsize=style.SMALL_FONT_SIZE, width=0.6, length=2.5)
            bar.ax.spines[:].set_linewidth(0.6)
            self._grow(0.5)
        if self.notes or (self._shared["legend"] and self._entries):
            self._legend(used)
        return Grid(self.fig, self.axs) if self._faceted or len(used) > 1 else used[0]

    def _grow(self, inches: float) -> None:
        if self._shared["ax"] is None and self._shared["figsize"] is None:
            self.fig.set_figheight(self.fig.get_figheight() + inches)

    def _legend(self, used: list[Axes]) -> None:
        entries = self._entries if self._shared["legend"] else {}
        width = self.fig.bbox.width / self.fig.dpi
        on_axes = self._shared["ax"] is not None and len(used) == 1
        width *= used[0].get_position(original=True).width if on_axes else 1
        columns = max(
            (n for n in range(1, len(entries) + 1) if _legend_width(list(entries), n) < width),
            default=1,
        )
        lines = -(-len(entries) // columns)
        notes = textwrap.wrap(" ".join(self.notes), int(width / _CHARACTER_WIDTH * 1.1))
        where: dict[str, Any] = {"loc": "outside lower center"}
        if on_axes:
            drop = 2.2 if hasattr(used[0], "projection") else 4.5
            where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": drop}
        elif self._shared["ax"] is not None:
            where = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
        legend = (used[0] if on_axes else self.fig).legend(
            list(entries.values()),
            [" "] * len(entries),
            ncols=-(-len(entries) // lines) if lines else 1,
            title="\n".join(notes) or None,
            title_fontsize=style.SMALL_FONT_SIZE,
            fontsize=style.SMALL_FONT_SIZE,
            frameon=False,
            handlelength=1.8,
            handletextpad=0.5,
            columnspacing=1.2,
            **where,
        )
        # Set afterwards, since a legend skips labels that start with an underscore.
        for text, words in zip(legend.get_texts(), entries, strict=True):
            text.set(text=words, **style.AS_TYPED)
        legend.get_title().set(multialignment="center", **style.AS_TYPED)
        self._grow(_LINE_HEIGHT * (lines + len(notes)) + 0.1)


def _legend_width(words: list[str], columns: int) -> float:
    parts = np.array_split([len(each) for each in words], columns)
    return sum(0.9 * _CHARACTER_WIDTH * part.max() + 0.34 for part in parts)
