"""The quantile angles against tau."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...engine.layout import Dims
from ...engine.selection import Selection
from ..charts.chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..method import plot_method
from ..options import COLOURS, FIT, PANELS, Options

_QUANTILE_LINES: dict[str, Any] = {
    "major": (0, (4, 1.5)),
    "circular": "solid",
    "minor": (0, (1, 1)),
}
_TAU_AXIS = "τ (share outside the contour)"


@plot_method(*PANELS, "hue", *COLOURS, "alpha", "marker", "size", *FIT)
def quantiles(
    selection: Selection,
    dim: Dims = None,
    **keywords: Any,
) -> Axes | Grid:
    """Draw the size of the contours against tau, the share of directions outside them.

    Each group has three curves: the minor and the major semi-axis of the elliptical contour, and
    the radius of the circular one. The further apart they are, the more elongated the group is.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.groupby("polarity").plot.quantiles().get_ylabel()
    'angle to the median (°)'
    """
    options = Options(**keywords)
    facets = Facets(selection, dim, options)
    figure = ChartFigure(facets, options, overlay=True)
    shares = np.arange(2, 100) / 100
    found = facets.statistics.quantile(shares, **facets.fit_keywords).compute()
    for ax, panel in figure.charts(_TAU_AXIS, f"angle to the {facets.center_name} (°)"):
        for layer in panel.layers:
            for name, dashes in _QUANTILE_LINES.items():
                (line,) = ax.plot(
                    shares,
                    facets.by_sample(found[f"{name}_angle"])[layer.sample],
                    color=layer.colour,
                    linestyle=dashes,
                    linewidth=1.1 if name == "circular" else 0.9,
                    marker=layer.marker
                    if name == "circular" and (layer.name or options.marker or options.size)
                    else "",
                    markevery=(3 + 3 * (layer.hue or 0) % 20, 20),
                    markersize=options.size or 3.5,
                    alpha=options.alpha,
                    gid=name,
                )
                key = Line2D([], [], color=layer.colour, linestyle=dashes, linewidth=1)
                if name == "circular":
                    figure.name(ax, layer, line)
                figure.add_legend_entry(ax, name, key if layer.name else line, layer)
        ax.update_datalim([(0, 0)])
        ax.set_xlim(0, 1)
    for ax in figure.axs.flat:
        if ax is not None:
            ax.set_ylim(bottom=0)
    figure.drawn_parts.add("points")
    return figure.finish(
        "the size of the contours of {data} against τ, the share that lies outside them: the "
        "major and minor semi-axes of the ellipse, and the radius of the circle"
    )
