"""Pictures on ordinary axes: longitudes and quantile curves."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..core.geometry import log_map
from ..labelled.facets import Facets
from . import style
from .page import Page, Target
from .panels import Layer, Panel

_QUANTILE_LINES: dict[str, Any] = {
    "major": (0, (4, 1.5)),
    "circular": "solid",
    "minor": (0, (1, 1)),
}
TAU_AXIS = "τ (share outside the contour)"


class ChartPage(Page):
    """A page of ordinary axes that share their scales."""

    def __init__(
        self, facets: Facets, panels: list[Panel], target: Target, aspect: float = 0.68
    ) -> None:
        places = [(panel.row, panel.col) for panel in panels]
        super().__init__(places, target, aspect, panels[0].in_grid)
        self.facets, self._panels = facets, panels
        self.samples = [sample for panel in panels for sample in panel.samples]

    def note_partial_histograms(self) -> None:
        """Say so where only the drawn directions are counted."""
        self.notes += [note.replace("; the statistics use all", "") for note in self.facets.notes]

    def charts(self, xlabel: str, ylabel: str) -> Iterator[tuple[Axes, Panel]]:
        """Open each panel in turn."""
        first = None
        places = {(panel.row, panel.col) for panel in self._panels}
        for panel in self._panels:
            ax = self.axes(panel.row, panel.col)
            if first is not None and self.given(panel.row, panel.col) is None:
                ax.sharex(first)
                ax.sharey(first)
            first = first or ax
            lowest = (panel.row + 1, panel.col) not in places
            style.tidy(ax, xlabel if lowest else "", ylabel if panel.col == 0 else "")
            self.title(ax, panel.title, self.facets.counts[panel.samples].sum())
            yield ax, panel

    def explain_layer(self, layer: Layer, linestyle: str = "solid") -> None:
        """Name a group's colour, if there are several."""
        if layer.hue is not None:
            look: Any = {"marker": layer.marker, "ms": 3.5, "lw": 1.1, "linestyle": linestyle}
            self.explain(layer.name, Line2D([], [], color=layer.colour, **look))


def draw_longitudes(page: ChartPage, bins: int) -> None:
    """Draw histograms of the longitudes about the centre, before and after the transform."""
    facets = page.facets
    page.note_partial_histograms()
    fit = facets.view.fit(**facets.fitted).compute()
    axes = facets.by_sample(fit["axes"])
    after = facets.by_point(facets.view.transform(facets.dim, fit=fit))
    edges = np.linspace(-180, 180, bins + 1)
    page.explain("before the transform", Patch(color="0.78", linewidth=0))
    page.explain("after", Line2D([], [], color=style.NAVY, linewidth=1.1))
    page.explain("uniform", Line2D([], [], color=style.VERMILION, linewidth=0.9, linestyle="--"))
    for ax, panel in page.charts("longitude from the major axis (°)", "multiples of uniform"):
        (sample,) = panel.samples
        own, center = facets.numbers == sample, facets.centers[sample]
        basis = np.stack([axes[sample, 0], np.cross(center, axes[sample, 0])])
        looks: list[Any] = [
            {"fill": True, "color": "0.78"},
            {"color": style.NAVY, "linewidth": 1.1},
        ]
        for points, look in zip((facets.points, after), looks, strict=True):
            major, minor = basis @ log_map(center, points[own], facets.space.axial).T
            placed = np.hypot(major, minor) > 1e-12
            if placed.any():
                longitudes = np.degrees(np.arctan2(minor, major))[placed]
                shares = np.histogram(longitudes, edges, weights=facets.weights[own][placed])[0]
                ax.stairs(shares / shares.mean(), edges, **look)
        ax.axhline(1, color=style.VERMILION, linewidth=0.9, linestyle="--")
        ax.set(xlim=(-180, 180), xticks=np.arange(-180, 181, 90))


def draw_quantiles(page: ChartPage) -> None:
    """Draw the three quantile angles against tau."""
    facets, levels = page.facets, np.arange(2, 100) / 100
    found = facets.view.quantile(levels, **facets.fitted).compute()
    for ax, panel in page.charts(TAU_AXIS, f"angle to the {facets.center_name} (°)"):
        for layer in panel.layers:
            page.explain_layer(layer)
            for name, dashes in _QUANTILE_LINES.items():
                ax.plot(
                    levels,
                    facets.by_sample(found[f"{name}_angle"])[layer.sample],
                    color=layer.colour,
                    linestyle=dashes,
                    linewidth=1.1 if name == "circular" else 0.9,
                    marker=layer.marker if name == "circular" and layer.hue is not None else "",
                    markevery=(3 + 3 * (layer.hue or 0) % 20, 20),
                    markersize=3.5,
                    gid=name,
                )
        ax.update_datalim([(0, 0)])
        ax.set_xlim(0, 1)
    for name, dashes in _QUANTILE_LINES.items():
        page.explain(name, Line2D([], [], color="0.3", linestyle=dashes, linewidth=1.0))
    for ax in page.axs.flat:
        if ax is not None:
            ax.set_ylim(bottom=0)
