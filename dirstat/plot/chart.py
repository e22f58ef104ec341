"""A figure of ordinary axes, one for each panel."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..core.geometry import Array
from . import style
from .facets import Facets
from .figure import PanelFigure
from .keywords import Shared
from .panels import Layer, Panel, arrange, places_of

_MOST_SYMBOLS = 30


class ChartFigure(PanelFigure):
    """A figure of ordinary axes that share their scales."""

    def __init__(
        self, facets: Facets, shared: Shared, overlay: bool = False, aspect: float = 0.68
    ) -> None:
        self.facets, self.panels = facets, arrange(facets, shared, overlay)
        super().__init__(places_of(self.panels), shared, aspect, self.panels[0].in_grid)
        self.notes += facets.weighting
        self.samples = [sample for panel in self.panels for sample in panel.samples]

    def note_partial_histograms(self) -> None:
        """Say so where only the drawn directions are counted."""
        self.notes = [note.replace("; the statistics use all", "") for note in self.facets.notes]

    def charts(self, xlabel: str, ylabel: str) -> Iterator[tuple[Axes, Panel]]:
        """Open each panel in turn."""
        first, is_own = None, self.shared["ax"] is None
        for panel in self.panels:
            ax = self.open(panel)
            if first is not None and is_own:
                ax.sharex(first)
                ax.sharey(first)
            first = first or ax
            lowest = (panel.row + 1, panel.col) not in places_of(self.panels)
            style.tidy(ax, xlabel if lowest else "", ylabel if panel.col == 0 else "")
            self.title_panel(panel)
            yield ax, panel

    def title_panel(self, panel: Panel) -> None:
        """Title a panel by its labels and count."""
        self.title(
            panel.row, panel.col, panel.title, self.facets.counts[panel.samples].sum(), panel.fields
        )

    def explain_line(self, layer: Layer, **look: Any) -> None:
        """Name a layer that is drawn as a line with symbols."""
        line = Line2D(
            [], [], color=layer.colour, **{"marker": layer.marker, "ms": 3.5, "lw": 1.1} | look
        )
        self.explain_layer(layer, line, self.facets.counts[layer.sample])

    def histogram(self, ax: Axes, panel: Panel, layer: Layer, heights: Array, edges: Array) -> None:
        """Draw bars. Overlaid ones are outlines, whose symbols tell them apart in grey too."""
        is_overlaid = len(panel.layers) > 1 or self._key.calls > 1
        if not is_overlaid or self.shared["alpha"] is not None:
            ax.stairs(heights, edges, fill=True, **self.bar_look(layer))
            return
        ends = heights[-1] if ax.name == "polar" else 0
        ax.stairs(heights, edges, baseline=ends, color=layer.colour, linewidth=1.0, zorder=2)
        marked = np.flatnonzero(heights > 0.04 * heights.max())
        marked = marked[:: -(-len(marked) // _MOST_SYMBOLS) or 1]
        look: dict[str, Any] = {"ms": 3.6, "mec": style.paper(), "mew": 0.3}
        ax.plot(
            (edges[marked] + edges[marked + 1]) / 2,
            heights[marked],
            color=layer.colour,
            marker=layer.marker,
            linestyle="",
            gid="symbols",
            **look,
        )
        self.explain_line(layer, lw=1.0, ms=4)

    def bar_look(self, layer: Layer, overlaid: bool = False, unnamed: str = "") -> dict[str, Any]:
        """Return how a layer's bars look, and name it. Overlaid ones show through each other."""
        colour, alpha = layer.colour_or(style.ink(0.22)), self.shared["alpha"]
        usual = 1 if layer.is_plain else 0.3 if overlaid or self._key.calls > 1 else 0.5
        look = {
            "facecolor": to_rgba(colour, usual if alpha is None else alpha),
            "edgecolor": layer.colour_or(style.ink(0.45)),
            "linewidth": 0.4 if layer.is_plain else 0.8,
        }
        self.explain_layer(layer, Patch(**look), self.facets.counts[layer.sample], unnamed)
        return look
