"""The one legend and colour bar of a picture, and what later layers need to know of it."""

import textwrap
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import BoundaryNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, num2date
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, ScaledTranslation

from . import style
from .look import DateScale

# In inches, for each point of a font's size.
CHARACTER_WIDTH, _LINE_HEIGHT = 0.0078, 0.023
_BAR_HEIGHT = 0.04
_MOST_NAMED = 30


@dataclass
class Key:
    """What explains some axes. It lies under the `host` axes, or else under the whole figure."""

    host: Axes | None = None
    # Each data set's name, if it has one, with its size and symbol.
    layers: list[tuple[str, str, Artist]] = field(default_factory=list)
    entries: dict[str, Artist] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    calls: int = 0
    bars: int = 0
    height: float = 0.0
    _legend: Artist | None = None

    def words(self) -> dict[str, Artist]:
        """Return the legend's entries. A data set with no name needs one only beside others."""
        found: dict[str, Artist] = {}
        for place, (name, size, symbol) in enumerate(self.layers, 1):
            if name or self.calls > 1:
                words = (name or f"sample {place}") + size
                found[words + " " * place * (words in found)] = symbol
        return found | self.entries

    def draw(self, figure: Any, with_entries: bool) -> None:
        """Draw the legend, in place of any earlier one, and note its height in inches."""
        entries, size = self.words() if with_entries else {}, style.font("legend")
        if self._legend is not None and self._legend.figure is not None:
            with suppress(ValueError, NotImplementedError):
                self._legend.remove()
        self._legend = None
        said = list(self.notes)
        if len(self.layers) > _MOST_NAMED and with_entries:
            entries = self.entries
            said.append(f"{len(self.layers)} groups are too many to name.")
        if not entries and not said:
            return
        width = figure.bbox.width / figure.dpi
        where: dict[str, Any] = {"loc": "outside lower center"}
        if self.host is not None:
            width *= cell_of(self.host).width
            place = (0.5, -_BAR_HEIGHT * self.bars)
            where = {
                "loc": "upper center",
                "bbox_to_anchor": place,
                "bbox_transform": self._below(),
                "borderaxespad": 0,
            }
        character = CHARACTER_WIDTH * size
        names = [
            textwrap.fill(each, max(int((width - 0.4) / character), 12), drop_whitespace=False)
            for each in entries
        ]
        lengths = [_length(each, size) for each in names]
        fitting = (n for n in range(1, len(names) + 1) if _width(lengths, n, size) < width - 0.1)
        lines = -(-len(names) // max(fitting, default=1))
        notes = textwrap.wrap(" ".join(dict.fromkeys(said)), int(width / character * 0.96))
        self._legend = legend = (self.host or figure).legend(
            list(entries.values()),
            [" "] * len(entries),
            ncols=-(-len(entries) // lines) if lines else 1,
            title="\n".join(notes) or None,
            title_fontsize=size,
            fontsize=size,
            frameon=False,
            handlelength=1.8,
            handletextpad=0.5,
            columnspacing=1.2,
            **where,
        )
        # Set afterwards, since a legend skips labels that start with an underscore.
        for text, words in zip(legend.get_texts(), names, strict=True):
            text.set(text=words, **style.AS_TYPED)
        legend.get_title().set(multialignment="center", **style.AS_TYPED)
        self.height = _LINE_HEIGHT * size * (lines + len(notes)) + 0.1

    def _below(self) -> Any:
        """Return the host's coordinates, lowered past its labels and bars."""
        host: Any = self.host
        label, tick = style.font("label"), style.font("tick")
        points = 1.4 * label + 4 + (0 if hasattr(host, "projection") else 1.3 * tick + 7)
        points += self.bars * (1.3 * (label + tick) + 10)
        return host.transAxes + ScaledTranslation(0, -points / 72, host.figure.dpi_scale_trans)

    def draw_bar(
        self, used: list[Axes], n_rows: int, n_columns: int, colours: ScalarMappable, words: str
    ) -> None:
        """Draw a colour bar."""
        figure: Any = used[0].figure
        if self.host is None:
            place = {"shrink": min(0.75, 1.1 / n_columns), "aspect": 28, "pad": 0.03 / n_rows}
            bar = figure.colorbar(colours, ax=used, location="bottom", **place)
        else:
            bounds = (0.1, -_BAR_HEIGHT * (self.bars + 1), 0.8, _BAR_HEIGHT)
            inset = self.host.inset_axes(bounds, transform=self._below())
            bar = Colorbar(inset, colours, orientation="horizontal")
        self.bars += 1
        bar.locator = MaxNLocator(5, steps=[1, 2, 5, 10])
        are_dates = isinstance(colours, DateScale)
        if isinstance(bar.norm, BoundaryNorm):
            edges = np.asarray(bar.norm.boundaries).tolist()
            form = "%Y-%m-%d" if min(np.diff(edges)) >= 1 else "%Y-%m-%d %H:%M"
            names = [f"{num2date(each):{form}}" if are_dates else f"{each:g}" for each in edges]
            step = -(-len(edges) * (max(map(len, names)) + 2) // 30)
            bar.set_ticks(edges[::step], labels=names[::step])
        elif are_dates:
            bar.locator = AutoDateLocator(minticks=2, maxticks=6)
            bar.formatter = ConciseDateFormatter(bar.locator)
            bar.ax.xaxis.get_offset_text().set_fontsize(style.font("tick"))
        bar.set_label(words, fontsize=style.font("label"), **style.AS_TYPED)
        bar.ax.tick_params(labelsize=style.font("tick"), width=0.6, length=2.5)
        bar.ax.spines[:].set_linewidth(0.6)


def _length(words: str, size: float) -> float:
    """Return the width of text in points."""
    measure = partial(
        text_to_path.get_text_width_height_descent, prop=FontProperties(size=size), ismath=False
    )
    return max(measure(line)[0] for line in words.split("\n"))


def _width(lengths: list[float], columns: int, size: float) -> float:
    """Return a legend's width in inches. Each column also has a symbol and gaps."""
    return sum(part.max() + 3.5 * size for part in np.array_split(lengths, columns)) / 72


class Drawn(Artist):
    """What is on some axes already. It is an artist of theirs, so clearing them forgets it."""

    def __init__(self, key: Key) -> None:
        super().__init__()
        self.set(visible=False, in_layout=False)
        self.key, self.colours = key, 0
        # The title that was made for them, and the same without its count.
        self.titles: tuple[str, str] | None = None
        self.nets: list[Any] = []


def drawn_on(axes: Any) -> Drawn | None:
    """Return the record of the first of some axes, if anything was drawn on it."""
    first = next(iter(np.array(axes, dtype=object).reshape(-1)), None)
    return next((each for each in getattr(first, "artists", ()) if isinstance(each, Drawn)), None)


def cell_of(ax: Axes) -> Bbox:
    """Return the part of the figure that is some axes' own, with their share of the margins."""
    spec: Any = ax.get_subplotspec()
    if spec is None:
        return ax.get_position(original=True)
    bottoms, tops, lefts, rights = spec.get_gridspec().get_grid_positions(ax.figure)
    outer = spec.get_topmost_subplotspec() is spec
    across = np.r_[
        0 if outer else lefts[0], (rights[:-1] + lefts[1:]) / 2, 1 if outer else rights[-1]
    ]
    down = np.r_[
        1 if outer else tops[0], (bottoms[:-1] + tops[1:]) / 2, 0 if outer else bottoms[-1]
    ]
    rows, columns = spec.rowspan, spec.colspan
    return Bbox.from_extents(
        across[columns.start], down[rows.stop], across[columns.stop], down[rows.start]
    )


def keep_in_cell(ax: Axes) -> None:
    """Shrink axes that no layout engine looks after, until their labels and legend fit too."""
    figure: Any = ax.figure
    cell = (
        cell_of(ax).transformed(figure.transSubfigure).padded(-2)
        if ax.get_subplotspec()
        else figure.bbox
    )
    for _ in range(4):
        box: Any = ax.get_tightbbox()
        over = np.maximum((cell.get_points() - box.get_points()) * [[1], [-1]], 0)
        if over.max() < 0.5 or (over.sum(axis=0) > 0.7 * np.array(ax.bbox.size)).any():
            return
        own = ax.get_position(original=True).transformed(figure.transSubfigure).get_points()
        own = np.where(over > 0, ax.bbox.get_points() + over * [[1], [-1]], own)
        ax.set_position(Bbox(own).transformed(figure.transSubfigure.inverted()))
        ax.set_in_layout(True)
