"""A figure of ordinary axes, one for each panel."""

from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from ...core.geometry import Array
from .. import style
from ..facets import Facets
from ..figure import Grid, PanelFigure
from ..layout.sizing import state_of
from ..layout.ticks import label_axes
from ..options import Options
from ..panels import Layer, Panel, arrange, places_of

# More overlaid bars than this would mix to mud if they were filled.
_MAX_FILLED = 4


class ChartFigure(PanelFigure):
    """A figure of ordinary axes that share their scales."""

    def __init__(
        self, facets: Facets, options: Options, overlay: bool = False, aspect: float = 0.68
    ) -> None:
        self.facets, self.panels = facets, arrange(facets, options, overlay)
        super().__init__(places_of(self.panels), options, aspect, self.panels[0].in_grid)
        self.omissions += facets.omissions
        self.samples = [sample for panel in self.panels for sample in panel.samples]

    def note_partial_histograms(self) -> None:
        """Say so where only some of the directions are counted."""
        self.omissions += self.facets.thinning_omissions("make the bars")

    def charts(self, xlabel: str, ylabel: str) -> Iterator[tuple[Axes, Panel]]:
        """Open each panel in turn. Only the outer ones of a grid have labels."""
        first, places = None, places_of(self.panels)
        for panel in self.panels:
            ax = self.open_panel(panel, self.facets)
            is_lowest, is_leftmost = (panel.row + 1, panel.col) not in places, panel.col == 0
            if not self.owns_figure:
                is_lowest = is_leftmost = True
            elif first is not None:
                ax.sharex(first)
                ax.sharey(first)
            first = first or ax
            label_axes(ax, xlabel if is_lowest else "", ylabel if is_leftmost else "")
            if self.owns_figure:
                ax.tick_params(labelbottom=is_lowest, labelleft=is_leftmost)
            yield ax, panel

    def name(self, ax: Axes, layer: Layer, artist: Any, unnamed: str = "") -> None:
        """Label the artist that stands for a layer."""
        self.add_layer_entry(ax, layer, artist, unnamed)

    def histogram(
        self, ax: Axes, panel: Panel, layer: Layer, heights: Array, edges: Array, unnamed: str = ""
    ) -> None:
        """Draw a histogram as one filled outline."""
        bars = ax.stairs(heights, edges, fill=True, **self.bar_look(ax, panel, layer))
        self.name(ax, layer, bars, unnamed)

    def bar_look(self, ax: Axes, panel: Panel, layer: Layer) -> dict[str, Any]:
        """Return how a layer's bars look. Overlaid ones show through, and differ in dashes."""
        self.drawn_parts.add("alpha")
        is_overlaid = len(panel.layers) > 1 or bool(state_of(ax).captions)
        alpha = 1.0 if layer.is_plain else 0.45
        if is_overlaid:
            alpha = 0.3 / len(panel.layers) if len(panel.layers) <= _MAX_FILLED else 0
        alpha = alpha if self.options.alpha is None else self.options.alpha
        return {
            "facecolor": to_rgba(layer.colour_or(style.foreground(0.2)), alpha),
            "edgecolor": layer.colour_or(style.foreground(0.5)),
            "linewidth": 0.5 if layer.is_plain else 0.9,
            "linestyle": layer.dashes,
        }

    def finish(self, subject: str = "{data}") -> Axes | Grid:
        """Say how the numbers were found, then finish as any figure."""
        self.add_caption(*self.facets.caption)
        return super().finish(subject)
