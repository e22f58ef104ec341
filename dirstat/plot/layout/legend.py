"""Decides which panels share a legend, and puts it under them.

Every plot ends with `add_shared_legend`, and `dirstat.legend` calls `figure_legend`. The entries
come from `legend_contents`, and the legend itself is a `panel_legend.PanelLegend`.
"""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from ...messages import listing, warn
from .. import style
from .heading import panels_in
from .internals import attach_legend
from .legend_contents import Entry, entries_of
from .legend_symbols import clashing_names, set_scopes
from .measures import allotted
from .panel_legend import PanelLegend, legends_in
from .sizing import state_of
from .without_layout import make_room

# A warning names this many of the entries that look alike, and counts the rest.
_MAX_NAMES_IN_WARNING = 4


class OnePanelFigure(Figure):
    """A figure whose legend is its panel's too, so that either can be asked for it."""

    def get_children(self) -> list[Artist]:
        """Return the figure's artists, without the legend, which the panel draws."""
        panel_legends = [ax.get_legend() for ax in self.axes]
        return [child for child in super().get_children() if child not in panel_legends]


def add_shared_legend(
    panels: list[Axes], only_omitted: bool, on_figure: bool
) -> PanelLegend | None:
    """Put one legend under a call's panels. It takes in earlier ones that it would repeat or cover.

    Parameters
    ----------
    panels : list of Axes
        The panels that the call drew on.
    only_omitted : bool
        Whether to list only the directions that are not drawn, as for ``legend=False``.
    on_figure : bool
        Whether the legend belongs to the figure even if it explains only one panel.

    Returns
    -------
    PanelLegend or None
        The legend, or None if it would have no entries.
    """
    figure = _common_figure(panels)
    explained = list(panels)
    names = {entry.name for entry in entries_of(panels, only_omitted)}
    for earlier in _panel_legends(figure):
        together = _union(earlier.panels, explained)
        shares_a_panel = not set(earlier.panels).isdisjoint(explained)
        is_repeated = not only_omitted and any(entry.name in names for entry in earlier.entries)
        if shares_a_panel or (is_repeated and not clashing_names(entries_of(together))):
            # A later call with legend=False leaves other panels their legend.
            only_omitted = only_omitted and set(earlier.panels) <= set(panels)
            explained = together
            earlier.remove()

    spanned = _with_panels_between(explained, figure)
    for earlier in _panel_legends(figure):
        if not set(earlier.panels).isdisjoint(spanned):
            explained = _union(earlier.panels, explained)
            spanned = _union(earlier.panels, spanned)
            only_omitted = False
            earlier.remove()

    entries = entries_of(explained, only_omitted)
    set_scopes(entries, explained)
    parent = explained[0] if len(explained) == 1 and not on_figure else figure
    legend = _hang_legend(parent, spanned, entries) if entries else None
    _fit_panels(spanned)
    return legend


def figure_legend(figure: Any, **keywords: Any) -> Legend:
    """Replace the legends in a figure or subfigure by one, and return it.

    `keywords` are those of `Figure.legend`. With `loc` or `bbox_to_anchor` the result is an
    ordinary legend, and otherwise it hangs under the panels.
    """
    panels = panels_in(figure)
    if "handles" in keywords:
        entries = [Entry([handle], [handle.get_label()]) for handle in keywords.pop("handles")]
    else:
        entries = entries_of(panels)
    if not entries:
        raise ValueError(
            "Nothing in this figure has a label, so there is no legend to make. Draw the panels "
            "first, and give your own artists a label, as in ax.plot(x, y, label='model')."
        )
    labels = keywords.pop("labels", None)
    if labels is None:
        _warn_of_clashes(entries)
        set_scopes(entries, panels)
    else:
        entries = _relabelled(entries, labels)

    for earlier in legends_in(figure):
        earlier.remove()
    if "loc" in keywords or "bbox_to_anchor" in keywords:
        handles = [entry.handles[0] for entry in entries]
        keywords = {"frameon": False, "fontsize": style.font("legend"), **keywords}
        return figure.legend(handles, [entry.text() for entry in entries], **keywords)
    spanned = _without_insets(panels) or panels
    legend = _hang_legend(figure, spanned, entries, **keywords)
    _fit_panels(spanned)
    return legend


def _common_figure(panels: Sequence[Any]) -> Any:
    """Return the subfigure that holds all the panels, or else the whole figure."""
    figure = panels[0].figure
    return figure if all(ax.figure is figure for ax in panels) else figure.figure


def _panel_legends(figure: Any) -> list[PanelLegend]:
    """Return the legends that still follow panels in a figure, but not those of its subfigures."""
    return [
        legend
        for legend in legends_in(figure)
        if isinstance(legend, PanelLegend) and legend.panels and legend.figure is figure
    ]


def _union(first: Sequence[Axes], second: Sequence[Axes]) -> list[Axes]:
    """Return the panels of two lists in order, each once."""
    return list(dict.fromkeys([*first, *second]))


def _with_panels_between(panels: list[Axes], figure: Any) -> list[Axes]:
    """Return some panels and any others that lie between them, since a legend goes under those."""
    if any(ax.get_subplotspec() is None for ax in panels):
        # An inset overlaps its parent, but its legend does not go under that.
        return panels
    # Without a pixel at each edge, neighbours that only touch the span would count.
    span = Bbox.union([allotted(ax) for ax in panels]).padded(-1)
    candidates = _without_insets(panels_in(figure))
    return _union(panels, [ax for ax in candidates if allotted(ax).overlaps(span)])


def _without_insets(panels: list[Axes]) -> list[Axes]:
    """Leave out axes that only follow others, as those of mpl_toolkits' `inset_axes` do."""
    return [
        ax for ax in panels if ax.get_subplotspec() is not None or ax.get_axes_locator() is None
    ]


def _hang_legend(
    parent: Any, panels: list[Axes], entries: list[Entry], **keywords: Any
) -> PanelLegend:
    """Make a legend under `panels`, and give it to `parent`: axes, a figure or a subfigure."""
    legend = PanelLegend(parent, panels, entries, **keywords)
    attach_legend(legend, parent)
    if isinstance(parent, Axes) and isinstance(parent.figure, OnePanelFigure):
        attach_legend(legend, parent.figure)
    return legend


def _fit_panels(panels: Sequence[Any]) -> None:
    """Fit the panels' text to their size, and make room for it if no layout engine will."""
    if panels[0].figure.get_layout_engine() is None:
        for ax in panels:
            state_of(ax).fit()
        make_room(panels)
    else:
        for ax in panels:
            state_of(ax).fit_text()


def _relabelled(entries: list[Entry], labels: Sequence[str]) -> list[Entry]:
    """Return the entries with the user's labels, of which there must be one for each."""
    if len(labels) != len(entries):
        raise ValueError(
            f"labels has {len(labels)} entries, but the legend has these {len(entries)}: "
            f"{listing(entry.labels[0] for entry in entries)}. Give one for each."
        )
    return [Entry(entry.handles, [label]) for entry, label in zip(entries, labels, strict=True)]


def _warn_of_clashes(entries: list[Entry]) -> None:
    """Warn if the panels use a group's colour for something else, or give it two colours."""
    names = clashing_names(entries)
    if names:
        warn(
            f"The symbols alone cannot tell {listing(names, _MAX_NAMES_IN_WARNING)} apart, because "
            "the panels use their colours differently. Give the same palette, as a dict, to every "
            "call that shows the groups, and other colours to the rest."
        )
