"""The figure: its grid of axes, titles, and one legend or colour bar for all."""

import textwrap
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from ..core.geometry import Array
from . import style
from .keywords import Shared
from .legend import CHARACTER_WIDTH, Drawn, Key, cell_of, drawn_on, keep_in_cell
from .look import fill_in
from .panels import Layer, Panel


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
        shared: Shared,
        aspect: float,
        faceted: bool,
        figure: Figure | None = None,
    ) -> None:
        self.shared, self._faceted = shared, faceted and shared["ax"] is None
        self._places, self._bar = places, list[tuple[ScalarMappable, str]]()
        self.notes: list[str] = []
        if isinstance(titles := shared["title"], list | tuple) and len(titles) != len(places):
            raise ValueError(
                f"title has {len(titles)} entries for {len(places)} panels. Give one for each."
            )
        shape = (max(row for row, _ in places) + 1, max(col for _, col in places) + 1)
        self.axs: Array = np.full(shape, None)
        earlier = drawn_on(shared["ax"])
        self._key = Key() if earlier is None else earlier.key
        self._key.calls += 1
        self._n_earlier = len(self._key.layers)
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
        return None if self.shared["ax"] is None else self._given[row, col]

    def axes(self, row: int, col: int, projection: Any = None) -> Axes:
        """Return axes for a place. Ordinary axes of the user's give way to round ones."""
        ax = self.given(row, col)
        is_right = ax is not None and (
            ax.name == "polar" if projection == "polar" else hasattr(ax, "projection")
        )
        if ax is None:
            ax = self.fig.add_subplot(self._spec[row, col], projection=projection)
        elif projection is None and (hasattr(ax, "projection") or ax.name == "polar"):
            raise ValueError(
                "This picture needs ordinary axes, but ax holds a hemisphere or a rose. Pass "
                "empty axes from plt.subplots(), or leave ax out."
            )
        elif projection is not None and not is_right:
            if ax.has_data():
                raise ValueError(
                    "This picture would replace the given axes, and erase what is drawn on them. "
                    "Pass empty axes, or the axes that an earlier picture of the same kind "
                    "returned."
                )
            figure: Any = ax.figure
            if figure is None:
                raise ValueError(
                    "An earlier call replaced these axes. Go on with those that it returned, as in "
                    "ax = data.sph.plot(ax=ax)."
                )
            spec, box = ax.get_subplotspec(), ax.get_position()
            ax.remove()
            add = figure.add_axes if spec is None else figure.add_subplot
            ax = add(box if spec is None else spec, projection=projection)
        if drawn_on(ax) is None:
            ax.add_artist(Drawn(self._key))
        self.axs[row, col] = ax
        return ax

    def record(self, row: int, col: int) -> Drawn:
        """Return the record of what is drawn at a place."""
        return cast(Drawn, drawn_on(self.axs[row, col]))

    def open(self, panel: Panel, projection: Any = None) -> Axes:
        """Return a panel's axes, and note the colours that it takes."""
        ax, drawn = self.axes(panel.row, panel.col, projection), self.record(panel.row, panel.col)
        if self.shared["color"] is None:
            drawn.colours += 1 + max(layer.hue or 0 for layer in panel.layers)
        if panel.scale is not None:
            self.colour_bar(*panel.scale)
        return ax

    def title(
        self,
        row: int,
        col: int,
        words: str,
        count: int | None = None,
        fields: Mapping[Hashable, Any] | None = None,
    ) -> None:
        """Title and letter a panel, breaking the line so that it stays over it."""
        ax, drawn, asked = self.axs[row, col], self.record(row, col), self.shared["title"]
        size, place = style.font("title"), self._places.index((row, col))
        inches = self.fig.bbox.width / self.fig.dpi * cell_of(ax).width - 0.3 * bool(
            self.shared["letters"]
        )
        room = max(int(inches / (CHARACTER_WIDTH * size * 1.05)), 8)
        if asked is not None:
            asked = asked[place] if isinstance(asked, list | tuple) else asked or ""
            words, count = fill_in(str(asked), {"n": count, **(fields or {})}), None
        lines = [part for line in words.splitlines() for part in textwrap.wrap(line, room)]
        bare = full = "\n".join(lines)
        if count is not None:
            fits = lines and len(lines[-1]) + len(f" (n = {count:,})") <= room
            full = f"{bare} (n = {count:,})" if fits else f"{bare}\nn = {count:,}".strip()
        is_first = not ax.get_title() and drawn.titles is None
        is_ours = drawn.titles is not None and ax.get_title() == drawn.titles[0]
        if asked is None and is_ours:
            # One count no longer holds for several layers.
            full = bare = cast(tuple, drawn.titles)[1]
        if asked is not None or is_first or is_ours:
            ax.set_title(full, fontsize=size, y=1, **style.AS_TYPED)
            drawn.titles = (full, bare)
        if letters := self.shared["letters"]:
            self._letter(ax, letters, place)

    def _letter(self, ax: Any, letters: Any, place: int) -> None:
        spec = ax.get_subplotspec()
        if letters is True and self.shared["ax"] is not None and spec is not None:
            others = {each.get_subplotspec() for each in self.fig.axes} - {None}
            place = sum(
                each.get_gridspec() is spec.get_gridspec() and each.num1 < spec.num1
                for each in others
            )
        first = letters if isinstance(letters, str) and len(letters) == 1 else "a"
        ax.annotate(
            chr(ord(first) + place % 26) * (1 + place // 26),
            (0, 1),
            (-14, 0),
            xycoords=("axes fraction", ax.title if ax.get_title() else "axes fraction"),
            textcoords="offset points",
            va="top" if ax.get_title() else "bottom",
            fontsize=style.font("title") + 1,
            fontweight="bold",
            annotation_clip=False,
            gid="letter",
        )

    def explain(self, words: str, symbol: Artist) -> None:
        """Add to the legend, once for each wording."""
        self._key.entries.setdefault(words, symbol)

    def key_colour(self, layer: Layer, colour: Any) -> Any:
        """Return grey for a symbol in the legend that stands for those of several colours."""
        return colour if layer.hue is None and self.shared["palette"] is None else style.ink(0.6)

    def explain_layer(self, layer: Layer, symbol: Artist, count: int, unnamed: str = "") -> None:
        """Name a data set in the legend, with its size if there is only one panel."""
        name, layers = layer.name or unnamed, self._key.layers
        size = f" (n = {count:,})" if len(self._places) == 1 and count > 1 else ""
        if not layer.is_on_scale and name not in (each[0] for each in layers[self._n_earlier :]):
            layers.append((name, size, symbol))

    def colour_bar(self, colours: ScalarMappable, words: str) -> None:
        """Ask for a colour bar."""
        self._bar = [(colours, words)]

    def finish(self) -> Axes | Grid:
        """Add what the panels share, and return the axes or the grid."""
        used, key, is_own = (
            [ax for ax in self.axs.flat if ax is not None],
            self._key,
            self.shared["ax"] is None,
        )
        for row, col in np.argwhere(self.axs == None) if is_own else ():  # noqa: E711
            self.axes(row, col).set_visible(False)
        if not is_own and key.calls == 1:
            key.host = used[-1]
        before = key.height + 0.5 * key.bars
        for bar in self._bar * bool(self.shared["legend"]):
            key.draw_bar(used, len(self.axs), len(self.axs[0]), *bar)
        key.notes += self.notes
        key.draw(self.fig, self.shared["legend"])
        root = getattr(self.fig, "figure", self.fig)
        if key.host is None and self.shared["figsize"] is None:
            root.set_figheight(root.get_figheight() + key.height + 0.5 * key.bars - before)
        if root.get_layout_engine() is None:
            for ax in used:
                keep_in_cell(ax)
        return Grid(self.fig, self.axs) if self._faceted or len(used) > 1 else used[0]
