"""Pictures on ordinary axes: longitudes and quantile curves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..core.geometry import log_map
from . import style
from .chart_page import ChartPage
from .page import Grid, Target
from .panels import Scene

_QUANTILE_LINES: dict[str, Any] = {
    "major": (0, (4, 1.5)),
    "circular": "solid",
    "minor": (0, (1, 1)),
}
_TAU_AXIS = "τ (share outside the contour)"


def draw_longitudes(scene: Scene, target: Target, bins: int) -> Axes | Grid:
    """Draw histograms of the longitudes about the centre, before and after the transform."""
    facets, page = scene.facets, ChartPage(scene, target)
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
                heights = np.histogram(longitudes, edges, weights=facets.weights[own][placed])[0]
                ax.stairs(heights / heights.mean(), edges, **look)
        ax.axhline(1, color=style.VERMILION, linewidth=0.9, linestyle="--")
        ax.set(xlim=(-180, 180), xticks=np.arange(-180, 181, 90))
    return page.finish()


def draw_quantiles(scene: Scene, target: Target) -> Axes | Grid:
    """Draw the three quantile angles against tau."""
    facets, page = scene.facets, ChartPage(scene, target)
    shares = np.arange(2, 100) / 100
    found = facets.view.quantile(shares, **facets.fitted).compute()
    for ax, panel in page.charts(_TAU_AXIS, f"angle to the {facets.center_name} (°)"):
        for layer in panel.layers:
            page.explain_layer(layer)
            for name, dashes in _QUANTILE_LINES.items():
                ax.plot(
                    shares,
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
    return page.finish()
