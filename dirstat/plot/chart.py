"""A figure of ordinary axes, one for each panel."""

from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from . import style
from .facets import Facets
from .figure import PanelFigure
from .keywords import Shared
from .panels import Layer, Panel, arrange, places_of


class ChartFigure(PanelFigure):
    """A figure of ordinary axes that share their scales."""

    def __init__(
        self, facets: Facets, shared: Shared, overlay: bool = False, aspect: float = 0.68
    ) -> None:
        self.facets, self._panels = facets, arrange(facets, shared, overlay)
        super().__init__(places_of(self._panels), shared, aspect, self._panels[0].in_grid)
        self.notes += facets.weighting
        self.samples = [sample for panel in self._panels for sample in panel.samples]

    def note_partial_histograms(self) -> None:
        """Say so where only the drawn directions are counted."""
        self.notes = [note.replace("; the statistics use all", "") for note in self.facets.notes]

    def charts(self, xlabel: str, ylabel: str) -> Iterator[tuple[Axes, Panel]]:
        """Open each panel in turn."""
        first = None
        for panel in self._panels:
            ax = self.axes(panel.row, panel.col)
            if first is not None and self.given(panel.row, panel.col) is None:
                ax.sharex(first)
                ax.sharey(first)
            first = first or ax
            lowest = (panel.row + 1, panel.col) not in places_of(self._panels)
            style.tidy(ax, xlabel if lowest else "", ylabel if panel.col == 0 else "")
            self.title(ax, panel.title, self.facets.counts[panel.samples].sum())
            yield ax, panel

    def explain_layer(self, layer: Layer, linestyle: str = "solid") -> None:
        """Name a group's colour, if there are several."""
        if layer.hue is not None:
            look: Any = {"marker": layer.marker, "ms": 3.5, "lw": 1.1, "linestyle": linestyle}
            self.explain(layer.name, Line2D([], [], color=layer.colour, **look))
