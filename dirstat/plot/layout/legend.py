"""One legend under several panels, made of their labelled artists."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.offsetbox import VPacker
from matplotlib.transforms import Bbox

from ...messages import listing, warn
from .. import style
from ..text import plain, text_size
from .heading import panels_in, top_left
from .sizing import (
    SMALLEST_FONT,
    Setting,
    allotted,
    find_state,
    page_size,
    pixels_per_point,
    state_of,
)
from .without_layout import make_room

_MAX_NAMED = 30
# Names are shortened where the legend would take more than this share of the figure's height.
_TALLEST = 0.3
# Between the panels and the legend, in points.
_GAP = 4
_LOOK: dict[str, Any] = {
    "frameon": False,
    "handlelength": 2.0,
    "handletextpad": 0.5,
    "columnspacing": 1.2,
    "labelspacing": 0.35,
    "borderpad": 0.2,
    "borderaxespad": 0,
}


class Entry(NamedTuple):
    """An artist with its label, followed by any shorter forms. Only a group has a look."""

    handle: Artist
    forms: list[str]
    # Its colour and symbol, and the first panel that has it.
    look: Any = None
    panel: Axes | None = None

    @property
    def name(self) -> str:
        """The label without a count."""
        return self.forms[1] if len(self.forms) > 1 else self.forms[0]


def entries_of(panels: Sequence[Axes], only_omitted: bool = False) -> list[Entry]:
    """Return each entry once: the groups, then the other artists, then what is not drawn."""
    groups, others, omitted = dict[Any, Entry](), dict[str, Entry](), dict[str, Entry]()
    for ax in sorted(panels, key=top_left):
        state = find_state(ax)
        notes = [] if state is None else [artist for _, artist in state.omitted.values()]
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            if state is not None and label in state.groups:
                entry = Entry(handle, *state.groups[label], ax)
                first = groups.setdefault((entry.name, entry.look), entry)
                if first.forms[0] != label:
                    # One count would not hold for all the panels.
                    groups[entry.name, entry.look] = first._replace(
                        forms=[first.name, *first.forms[1:]]
                    )
            else:
                if any(handle is note for note in notes):
                    short = re.sub(r" .*\((.*)\)$", r" \1", label)
                    omitted.setdefault(label, Entry(handle, [label, label, short]))
                else:
                    short = label if state is None else state.short_labels.get(label, label)
                    others.setdefault(label, Entry(handle, [label, short]))
    if only_omitted:
        return list(omitted.values())
    # A map's group has a colour and no symbol, so that group's entry from another panel serves.
    with_symbol = {(name, colour) for name, (colour, symbol) in groups if symbol != "None"}
    named = [
        entry
        for (name, (colour, symbol)), entry in groups.items()
        if symbol != "None" or (name, colour) not in with_symbol
    ]
    others = {
        label: e for label, e in others.items() if all(label not in g.forms[:2] for g in named)
    }
    if len(named) > _MAX_NAMED:
        named = [Entry(Line2D([], [], linestyle=""), [f"{len(named)} groups, too many to name"])]
    return [*named, *others.values(), *omitted.values()]


def _clashes(entries: list[Entry]) -> list[str]:
    """Return the groups that have two looks, or the look of a group in another panel."""
    groups = [entry for entry in entries if entry.look is not None]
    names = [
        plain(entry.name)
        for first, second in combinations(groups, 2)
        if first.name == second.name
        or (first.look == second.look and first.panel is not second.panel)
        for entry in (first, second)
    ]
    return list(dict.fromkeys(names))


class PanelLegend(Legend):
    """A legend that stays under some panels, in as many columns as fit there.

    The lowest panels ask the layout engine for its room. Once the user moves it, it is an ordinary
    legend, and it steps aside for a legend of the user's that has all its entries.
    """

    figure: Any
    panels: Sequence[Axes] = ()

    def __init__(
        self, parent: Any, panels: list[Axes], entries: list[Entry], **keywords: Any
    ) -> None:
        handles, labels = [entry.handle for entry in entries], [entry.forms[0] for entry in entries]
        look: dict[str, Any] = {**_LOOK, "fontsize": style.font("legend"), **keywords}
        super().__init__(parent, handles, labels, loc="upper center", **look)
        self.entries, self.panels = entries, panels
        self._has_own_columns = "ncols" in keywords or "ncol" in keywords
        self._texts = [Setting(text, "text") for text in self.get_texts()]
        self._sizes = [Setting(text, "fontsize") for text in self.get_texts()]
        self._font_size = self.prop.get_size_in_points()
        # matplotlib packs a legend once, but its boxes can be dealt into other columns.
        self._columns: Any = self.get_children()[0].get_children()[1].get_children()
        self._rows = [row for column in self._columns for row in column.get_children()]
        self.set_in_layout(False)
        for text in self.get_texts():
            text.set_usetex(False)
        for ax in panels:
            state_of(ax).legend = self

    def set_loc(self, loc: Any = None) -> None:
        """Move the legend, which then no longer follows the panels."""
        self._release()
        super().set_loc(loc)

    def set_bbox_to_anchor(self, bbox: Any, transform: Any = None) -> None:
        """Move the legend, which then no longer follows the panels."""
        self._release()
        super().set_bbox_to_anchor(bbox, transform)

    def _release(self) -> None:
        self.panels = ()
        self.set_in_layout(True)

    def remove(self) -> None:
        """Remove the legend from its axes and its figure."""
        self._release()
        if self.axes is not None and self.axes.get_legend() is self:
            self.axes.legend_ = None
        if self in self.figure.legends:
            self.figure.legends.remove(self)

    def get_visible(self) -> bool:
        """Say whether the legend is drawn."""
        if not super().get_visible() or not self.panels:
            return super().get_visible()
        if self.axes is not None and self.axes.get_legend() is not self:
            return False
        labels = {entry.forms[0] for entry in self.entries}
        return not any(
            other.get_visible() and labels <= {text.get_text() for text in other.get_texts()}
            for other in legends_in(self.figure.figure)
            if not isinstance(other, PanelLegend)
        )

    def _lowest(self) -> list[Axes]:
        boxes = [allotted(ax) for ax in self.panels]
        reach = min(box.intervaly.mean() for box in boxes)
        return [ax for ax, box in zip(self.panels, boxes, strict=True) if box.y0 <= reach]

    def hangs_from(self, ax: Axes) -> bool:
        """Say whether a panel is one of the lowest."""
        return bool(self.panels) and ax in self._lowest()

    def _span(self) -> Bbox:
        span = Bbox.union([state_of(ax).decorated(allotted(ax)) for ax in self.panels])
        page = Bbox.unit().transformed(self.figure.transSubfigure)
        return Bbox.intersection(span, page.padded(-_GAP * pixels_per_point(self))) or span

    def get_bbox_to_anchor(self) -> Any:
        """Return the line from which the legend hangs."""
        if not self.panels:
            return super().get_bbox_to_anchor()
        bottom = min(state_of(ax).decorated(ax.bbox).y0 for ax in self._lowest())
        top, span = bottom - _GAP * pixels_per_point(self), self._span()
        return Bbox.from_extents(span.x0, top, span.x1, top)

    def room_under(self, ax: Axes, renderer: Any = None) -> float:
        """Return the height in pixels that a panel must leave free for the legend."""
        if not self.hangs_from(ax) or not self.get_visible():
            return 0
        self._arrange()
        return self.get_window_extent(renderer).height + _GAP * pixels_per_point(self)

    def draw(self, renderer: Any) -> None:
        """Draw the legend, in columns that suit the page as it is now."""
        if self.panels and self.get_visible():
            box, page = self.get_window_extent(renderer), self.figure.bbox
            is_on_page = page.x0 <= box.x0 and box.x1 <= page.x1
            # More rows than the layout made room for would leave the page.
            if not (is_on_page and state_of(self._lowest()[0]).is_laid_out):
                self._arrange()
        super().draw(renderer)

    def _arrange(self) -> None:
        """Take the longest names and the fewest rows that fit."""
        scale, size = pixels_per_point(self), self._font_size
        room = self._span().width / scale - 2 * self.borderpad * size
        most_rows = _TALLEST * page_size(self)[1] / ((1 + self.labelspacing) * size)
        beside = (self.handlelength + self.handletextpad) * size
        for setting in self._sizes:
            setting.set(setting.usual)
        for level in range(max(len(entry.forms) for entry in self.entries)):
            for entry, setting in zip(self.entries, self._texts, strict=True):
                setting.set(entry.forms[min(level, len(entry.forms) - 1)])
            widths = np.array(
                [text_size(t.get_text(), t.get_fontproperties())[0] for t in self.get_texts()]
            )
            columns = self._deal(widths + beside, room)
            if len(columns[0]) <= max(most_rows, 2) and widths.max() + beside <= room:
                break
        shrink = min((room - beside) / widths.max(initial=1), 1)
        for setting in self._sizes:
            setting.set(max(shrink * setting.usual, min(SMALLEST_FONT, setting.usual)))
        if not self._has_own_columns:
            look: Any = {"pad": 0, "sep": self.labelspacing * size, "align": "baseline"}
            self._columns[:] = [
                VPacker(children=[self._rows[place] for place in column], **look)
                for column in columns
            ]
            for column in self._columns:
                column.set_figure(self.figure)

    def _deal(self, widths: np.ndarray, room: float) -> list[range]:
        """Return the entries of each column."""
        gap, places = self.columnspacing * self._font_size, range(len(widths))
        for n_rows in range(1, len(widths) + 1):
            columns = [places[start : start + n_rows] for start in places[::n_rows]]
            if sum(widths[column].max() + gap for column in columns) - gap <= room:
                break
        return columns


class OnePanelFigure(Figure):
    """A figure whose legend is its panel's too, so that either can be asked for it."""

    def get_children(self) -> list[Artist]:
        """Leave out the legend that the panel draws."""
        of_panels = [ax.get_legend() for ax in self.axes]
        return [child for child in super().get_children() if child not in of_panels]


def legends_in(figure: Any) -> list[Legend]:
    """Return the legends of a figure, its subfigures and its axes."""
    inner = [legend for part in figure.subfigs for legend in legends_in(part)]
    of_axes = [ax.get_legend() for ax in figure.axes if ax.get_legend() is not None]
    return list(dict.fromkeys([*figure.legends, *inner, *of_axes]))


def _add(
    parent: Any, panels: list[Axes], entries: list[Entry], **keywords: Any
) -> PanelLegend | None:
    legend = PanelLegend(parent, panels, entries, **keywords) if entries else None
    if legend is not None and isinstance(parent, Axes):
        parent.legend_ = legend
    if legend is not None and (
        not isinstance(parent, Axes) or isinstance(parent.figure, OnePanelFigure)
    ):
        legend.figure.legends.append(legend)
    return legend


def fit_panels(panels: Sequence[Any]) -> None:
    """Fit the text to the present size, and make room for it if no layout engine will."""
    if panels[0].figure.get_layout_engine() is None:
        for ax in panels:
            state_of(ax).fit()
        make_room(panels)
    else:
        for ax in panels:
            state_of(ax).fit_text()


def add_shared_legend(
    panels: list[Axes], only_omitted: bool, on_figure: bool
) -> PanelLegend | None:
    """Put one legend under a call's panels. It takes in earlier ones that it would repeat."""
    figure: Any = panels[0].figure
    figure = figure if all(ax.figure is figure for ax in panels) else figure.figure
    earlier = [
        legend
        for legend in legends_in(figure)
        if isinstance(legend, PanelLegend) and legend.panels and legend.figure is figure
    ]
    explained, entries = list(panels), entries_of(panels, only_omitted)
    names = {entry.name for entry in entries}
    for legend in earlier:
        together = list(dict.fromkeys([*legend.panels, *explained]))
        is_shared = len(together) < len(legend.panels) + len(explained)
        repeats = not only_omitted and not names.isdisjoint(e.name for e in legend.entries)
        if is_shared or (repeats and not _clashes(entries_of(together))):
            # A later call with legend=False leaves other panels their legend.
            only_omitted = only_omitted and set(legend.panels) <= set(panels)
            explained = together
            legend.remove()
    # The legend hangs under whatever lies between its panels.
    span = Bbox.union([allotted(ax) for ax in explained]).padded(-1)
    between = [ax for ax in panels_in(figure) if allotted(ax).overlaps(span)]
    is_inset = any(ax.get_subplotspec() is None for ax in explained)
    under = explained if is_inset else list(dict.fromkeys([*explained, *between]))
    for legend in earlier:
        if not set(legend.panels).isdisjoint(under):
            explained = list(dict.fromkeys([*legend.panels, *explained]))
            under, only_omitted = list(dict.fromkeys([*legend.panels, *under])), False
            legend.remove()
    parent = explained[0] if len(explained) == 1 and not on_figure else figure
    added = _add(parent, under, entries_of(explained, only_omitted))
    fit_panels(under)
    return added


def figure_legend(figure: Any, **keywords: Any) -> Legend:
    """Replace the legends in a figure by one. `dirstat.legend` describes it."""
    panels = panels_in(figure)
    entries = entries_of(panels)
    if "handles" in keywords:
        handles = keywords.pop("handles")
        entries = [Entry(handle, [handle.get_label()]) for handle in handles]
    if not entries:
        raise ValueError(
            "Nothing in this figure has a label, so there is no legend to make. Draw the panels "
            "first, and give your own artists a label, as in ax.plot(x, y, label='model')."
        )
    labels = keywords.pop("labels", None)
    if labels is not None:
        if len(labels) != len(entries):
            raise ValueError(
                f"labels has {len(labels)} entries, but the legend has these {len(entries)}: "
                f"{listing(entry.forms[0] for entry in entries)}. Give one for each."
            )
        entries = [Entry(e.handle, [label]) for e, label in zip(entries, labels, strict=True)]
    elif clashes := _clashes(entries):
        warn(
            f"One legend cannot tell {listing(clashes, 4)} apart, because the panels use their "
            "colours differently. Give every call the same palette, as a dict with a colour for "
            "each group."
        )
    for legend in legends_in(figure):
        legend.remove()
    if "loc" in keywords or "bbox_to_anchor" in keywords:
        look = {"frameon": False, "fontsize": style.font("legend")} | keywords
        return figure.legend([e.handle for e in entries], [e.forms[0] for e in entries], **look)
    added: Any = _add(figure, panels, entries, **keywords)
    fit_panels(panels)
    return added
