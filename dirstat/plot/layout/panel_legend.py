"""A legend that hangs under some panels, and fits itself to their width.

`legend` decides which panels share one, and `legend_contents` what it holds.
"""

from math import ceil
from typing import Any

import numpy as np
from matplotlib.artist import Artist, getp
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox

from ...core.geometry import Array
from .. import style
from ..text import text_size
from .internals import detach_legend
from .legend_contents import Entry
from .measures import allotted, cell_of, page_size, pixels_per_point
from .sizing import SMALLEST_FONT, find_state, state_of

# Labels are shortened where the legend would take more than this fraction of the figure's height.
_MAX_HEIGHT_FRACTION = 0.3
# However low the figure is, labels are not shortened to save fewer rows than this.
_ROWS_ALWAYS_ALLOWED = 2
# Type that is too large is made smaller by this factor at a time.
_SHRINK_STEP = 0.9
# The gap between the panels and the legend, and at the edge of the page, in points.
_GAP = 4
# A legend without a frame, and tighter than matplotlib's. The lengths are in font sizes.
_DEFAULT_KEYWORDS = {
    "loc": "upper center",
    "frameon": False,
    "handlelength": 2.0,
    "handletextpad": 0.5,
    "columnspacing": 1.2,
    "labelspacing": 0.35,
    "borderpad": 0.2,
    "borderaxespad": 0,
}
# What a user may have set on a legend, and would lose when it is built again.
_KEPT_PROPERTIES = (
    "alignment",
    "alpha",
    "animated",
    "gid",
    "in_layout",
    "label",
    "picker",
    "rasterized",
    "url",
    "zorder",
)


class PanelLegend(Legend):
    """A legend that stays under some panels, in as many columns as fit there.

    The lowest panels ask the layout engine for its room, through `room_under`. Once the user moves
    it, it is an ordinary legend. It steps aside for a legend of the user's that has all its
    entries.

    Parameters
    ----------
    parent : Axes, Figure or SubFigure
        What the legend belongs to.
    panels : list of Axes
        The panels under which it hangs.
    entries : list of Entry
        What it holds.
    **keywords
        The keywords of matplotlib's `Legend`. With `ncols`, the number of columns is fixed.

    Attributes
    ----------
    entries : list of Entry
        What it holds.
    """

    figure: Any

    def __init__(
        self, parent: Any, panels: list[Axes], entries: list[Entry], **keywords: Any
    ) -> None:
        self.entries = entries
        self._keywords = {**_DEFAULT_KEYWORDS, "fontsize": style.font("legend"), **keywords}
        self._has_fixed_columns = "ncols" in keywords or "ncol" in keywords
        self._panels = panels
        self._build(parent, n_columns=1)
        self.set_in_layout(False)
        # The text and the font size that each label was last given here. Any other is the user's.
        self._fitted_texts = [text.get_text() for text in self.get_texts()]
        self._fitted_size = self.prop.get_size_in_points()
        for text in self.get_texts():
            text.set_usetex(False)
        for ax in panels:
            state_of(ax).legend = self

    @property
    def panels(self) -> list[Axes]:
        """The panels that the legend follows: those that are not removed, hidden or cleared."""
        return [ax for ax in self._panels if _is_shown(ax) and _legend_under(ax) is self]

    def set_loc(self, loc: Any = None) -> None:
        """Move the legend, which then no longer follows the panels."""
        self._release()
        super().set_loc(loc)

    def set_bbox_to_anchor(self, bbox: Any, transform: Any = None) -> None:
        """Move the legend, which then no longer follows the panels."""
        self._release()
        super().set_bbox_to_anchor(bbox, transform)

    def remove(self) -> None:
        """Remove the legend from its axes and its figure."""
        self._release()
        detach_legend(self)

    def get_visible(self) -> bool:
        """Return whether the legend is drawn. It is not if it has lost its panels or its place."""
        is_visible = super().get_visible()
        if not is_visible or not self._panels:
            return is_visible
        is_replaced = self.axes is not None and self.axes.get_legend() is not self
        return bool(self.panels) and not is_replaced and not self._is_repeated()

    def get_bbox_to_anchor(self) -> Any:
        """Return the line from which the legend hangs, as a box of no height, in pixels."""
        if not self.panels:
            return super().get_bbox_to_anchor()
        bottom = min(state_of(ax).decorated(ax.bbox).y0 for ax in self._lowest_panels())
        top = bottom - _GAP * pixels_per_point(self)
        span = self._span()
        return Bbox.from_extents(span.x0, top, span.x1, top)

    def hangs_from(self, ax: Axes) -> bool:
        """Return whether a panel is in the lowest row of those that the legend follows."""
        return ax in self._lowest_panels()

    def room_under(self, ax: Axes, renderer: Any = None) -> float:
        """Return the height in pixels that a panel must leave free for the legend."""
        if not self.hangs_from(ax) or not self.get_visible():
            return 0
        self._fit()
        return self.get_window_extent(renderer).height + _GAP * pixels_per_point(self)

    def draw(self, renderer: Any) -> None:
        """Draw the legend, in columns that suit the page as it is now."""
        if self.panels and self.get_visible():
            box = self.get_window_extent(renderer)
            page = self.figure.bbox
            is_on_page = page.x0 <= box.x0 and box.x1 <= page.x1
            # More rows than the layout made room for would leave the page.
            if not (is_on_page and state_of(self._lowest_panels()[0]).is_laid_out):
                self._fit()
        super().draw(renderer)

    def _release(self) -> None:
        """Stop following the panels, and become an ordinary legend."""
        self._panels = []
        self.set_in_layout(True)

    def _is_repeated(self) -> bool:
        """Return whether a legend of the user's has all the entries of this one."""
        labels = {entry.labels[0] for entry in self.entries}
        return any(
            other.get_visible() and labels <= {text.get_text() for text in other.get_texts()}
            for other in legends_in(self.figure.figure)
            if not isinstance(other, PanelLegend)
        )

    def _lowest_panels(self) -> list[Axes]:
        """Return the panels that reach below the middle of the lowest one."""
        boxes = {ax: allotted(ax) for ax in self.panels}
        middle = min((box.intervaly.mean() for box in boxes.values()), default=0)
        return [ax for ax, box in boxes.items() if box.y0 <= middle]

    def _span(self) -> Bbox:
        """Return the box in pixels that the panels and their text take, within the page."""
        span = Bbox.union([state_of(ax).decorated(allotted(ax)) for ax in self.panels])
        page = Bbox.unit().transformed(self.figure.transSubfigure)
        return Bbox.intersection(span, page.padded(-_GAP * pixels_per_point(self))) or span

    def _available_width(self) -> float:
        """Return the width in points that the legend may take."""
        span = self._span()
        if self.figure.get_constrained_layout() and not state_of(self.panels[0]).is_laid_out:
            # The layout has yet to run, and will widen the panels until they fill their cells.
            cells = Bbox.union([cell_of(ax) for ax in self.panels])
            span = cells.padded(-_GAP * pixels_per_point(self))
        return span.width / pixels_per_point(self)

    def _fit(self) -> None:
        """Take the longest labels, the largest type and the fewest rows that fit the panels."""
        # All lengths are in points.
        font_size = self.prop.get_size_in_points()
        room = self._available_width() - 2 * self.borderpad * font_size
        symbol_width = (self.handlelength + self.handletextpad) * font_size
        row_height = (1 + self.labelspacing) * font_size
        # The lowest panels make the room, and may have only a subfigure to take it from.
        _, page_height = page_size(self._lowest_panels()[0])
        max_rows = max(_MAX_HEIGHT_FRACTION * page_height / row_height, _ROWS_ALWAYS_ALLOWED)

        self._set_font_size(font_size)
        for brevity in range(max(len(entry.labels) for entry in self.entries)):
            self._set_labels(brevity)
            label_widths = self._label_widths()
            widths = label_widths + symbol_width
            n_columns = _count_columns(widths, self.columnspacing * font_size, room)
            if ceil(len(widths) / n_columns) <= max_rows and widths.max(initial=0) <= room:
                break

        # If even the shortest labels are too wide or take too many rows, their type shrinks.
        min_scale = min(SMALLEST_FONT / font_size, 1)
        scale = np.clip((room - symbol_width) / label_widths.max(initial=1), min_scale, 1)
        while ceil(len(widths) / n_columns) > max_rows and scale > min_scale:
            scale = max(scale * _SHRINK_STEP, min_scale)
            widths = scale * label_widths + symbol_width
            n_columns = _count_columns(widths, self.columnspacing * font_size, room)
        self._set_font_size(max(float(scale) * font_size, min(SMALLEST_FONT, font_size)))
        if n_columns != self._n_columns and not self._has_fixed_columns:
            self._rebuild(n_columns)

    def _label_widths(self) -> Array:
        """Return the width of each label, in points."""
        sizes = [text_size(text.get_text(), text.get_fontproperties()) for text in self.get_texts()]
        return np.array([width for width, _ in sizes])

    def _set_labels(self, brevity: int) -> None:
        """Give each label its form at `brevity`, unless the user has changed it."""
        for index, (entry, text) in enumerate(zip(self._shown, self.get_texts(), strict=True)):
            if text.get_text() == self._fitted_texts[index]:
                text.set_text(entry.text(brevity))
                self._fitted_texts[index] = text.get_text()

    def _set_font_size(self, size: float) -> None:
        """Give each label a font size in points, unless the user has changed it."""
        if size == self._fitted_size:
            return
        for text in self.get_texts():
            if text.get_fontsize() == self._fitted_size:
                text.set_fontsize(size)
        self._fitted_size = size

    def _build(self, parent: Any, n_columns: int) -> None:
        """Run matplotlib's constructor, which is the only place where it makes the columns."""
        keywords: dict[str, Any] = dict(self._keywords)
        if not self._has_fixed_columns:
            keywords["ncols"] = n_columns
        handles = [entry.handles[0] for entry in self.entries]
        labels = [entry.text() for entry in self.entries]
        # The constructor places the legend, which would be taken for a move by the user.
        panels = self._panels
        super().__init__(parent, handles, labels, **keywords)
        self._panels = panels
        self._n_columns = n_columns
        # The entries in the order of the texts. matplotlib skips a handle that it cannot draw.
        ordered = self.entries[::-1] if keywords.get("reverse") else self.entries
        self._shown = [
            entry
            for entry, handle in zip(ordered, self.legend_handles, strict=True)
            if handle is not None
        ]

    def _rebuild(self, n_columns: int) -> None:
        """Build the legend again in other columns, and keep what the user has set on it.

        It stays the same object, so that the user's variable and `ax.get_legend()` agree.
        """
        properties = {name: getp(self, name) for name in _KEPT_PROPERTIES}
        frame = self.legendPatch
        old_texts = [self.get_title(), *self.get_texts()]
        old_handles = self.legend_handles
        is_draggable = self.get_draggable()
        # The mouse would otherwise go on dragging the old boxes.
        self.set_draggable(False)

        self._build(self.parent, n_columns)

        self.set(**properties)
        if is_draggable:
            self.set_draggable(True)
        self.legendPatch = frame
        self.set_title(old_texts[0].get_text())
        for text, old_text in zip([self.get_title(), *self.get_texts()], old_texts, strict=True):
            text.set_text(old_text.get_text())
            _copy_style(old_text, text)
        for handle, old_handle in zip(self.legend_handles, old_handles, strict=True):
            if handle is not None and old_handle is not None:
                _copy_style(old_handle, handle)


def legends_in(figure: Any) -> list[Legend]:
    """Return the legends of a figure, its subfigures and its axes, each once."""
    of_subfigures = [legend for subfigure in figure.subfigs for legend in legends_in(subfigure)]
    of_axes = [ax.get_legend() for ax in figure.axes if ax.get_legend() is not None]
    return list(dict.fromkeys([*figure.legends, *of_subfigures, *of_axes]))


def _is_shown(ax: Any) -> bool:
    """Return whether axes are visible, and still in their figure. An inset has a locator."""
    if ax.figure is None or not ax.get_visible():
        return False
    return ax.get_axes_locator() is not None or ax in ax.figure.axes


def _legend_under(ax: Axes) -> PanelLegend | None:
    """Return the legend that was last put under a panel, or None if the panel was cleared since."""
    state = find_state(ax)
    return None if state is None else state.legend


def _count_columns(widths: Array, gap: float, room: float) -> int:
    """Return the number of columns that gives the fewest rows within `room`, and at least 1.

    `widths` has the width of each entry, and `gap` is that between columns. All are in points.
    """
    for n_rows in range(1, len(widths)):
        n_columns = ceil(len(widths) / n_rows)
        # matplotlib deals the entries into columns in this way.
        columns = np.array_split(widths, n_columns)
        if sum(column.max() for column in columns) + gap * (n_columns - 1) <= room:
            return n_columns
    return 1


def _copy_style(source: Artist, target: Artist) -> None:
    """Give an artist the colours, sizes and font of another, and leave it where it is."""
    # The whole transform of a patch also holds its size, which it would then get twice.
    transform = target.get_data_transform() if isinstance(target, Patch) else target.get_transform()
    target.update_from(source)
    target.set_transform(transform)
