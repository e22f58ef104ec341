"""`plot.quantiles`: the sizes of the contours, as angles, against tau."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.geometry import Array
from ...engine.layout import Dims
from ...engine.selection import Selection
from ..charts.chart import ChartFigure
from ..facets import Facets
from ..figure import Grid
from ..layers import Layer
from ..method import plot_method
from ..options import COLOURS, FIT, PANELS, Options

# The values of tau on a curve. Below the first, single outliers would set the scale.
_TAUS = np.arange(2, 100) / 100
# The dashes of each group's three curves.
_DASHES: dict[str, Any] = {"major": (0, (4, 1.5)), "circular": "solid", "minor": (0, (1, 1))}
# One vertex in this many has a symbol.
_SYMBOL_SPACING = 20
# Each group's symbols come this many vertices after the last group's, so that they do not overlap.
_SYMBOL_STAGGER = 3


@plot_method(*PANELS, "hue", *COLOURS, "alpha", "marker", "size", *FIT)
def quantiles(
    selection: Selection,
    dim: Dims = None,
    **keywords: Any,
) -> Axes | Grid:
    """Draw the size of the contours against tau, the proportion of directions outside them.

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
    figure.drawn_parts.add("points")
    sizes = facets.statistics.quantile(_TAUS, **facets.fit_keywords).compute()
    curves = {name: facets.by_sample(sizes[f"{name}_angle"]) for name in _DASHES}
    ylabel = f"angle to the {facets.center_name} (°)"
    for ax, panel in figure.charts("τ (proportion outside the contour)", ylabel):
        for layer in panel.layers:
            for name, degrees in curves.items():
                _draw_curve(figure, ax, layer, name, degrees[layer.sample])
        ax.update_datalim([(0, 0)])
        ax.set_xlim(0, 1)
    # Setting a limit ends the autoscaling of all panels, so it waits until all are drawn.
    for ax in figure.opened_axes:
        ax.set_ylim(bottom=0)
    return figure.finish(
        "the size of the contours of {data} against τ, the proportion that lies outside them: the "
        "major and minor semi-axes of the ellipse, and the radius of the circle"
    )


def _draw_curve(figure: ChartFigure, ax: Axes, layer: Layer, name: str, degrees: Array) -> None:
    """Draw a layer's "major", "circular" or "minor" angle at each of `_TAUS`.

    Dashes tell the three apart, so the groups differ by the symbols on their circular curves.
    """
    options = figure.options
    is_circular = name == "circular"
    has_symbols = is_circular and bool(layer.name or options.marker or options.size)
    first_symbol = _SYMBOL_STAGGER + _SYMBOL_STAGGER * (layer.hue or 0) % _SYMBOL_SPACING
    (line,) = ax.plot(
        _TAUS,
        degrees,
        color=layer.colour,
        linestyle=_DASHES[name],
        linewidth=1.1 if is_circular else 0.9,
        marker=layer.marker if has_symbols else "",
        markevery=(first_symbol, _SYMBOL_SPACING),
        markersize=options.size or 3.5,
        alpha=options.alpha,
        gid=name,
    )
    if is_circular:
        figure.add_layer_entry(ax, layer, line)
    if layer.name:
        # The line may have its group's label already, so a proxy artist explains the dashes.
        line = Line2D([], [], color=layer.colour, linestyle=_DASHES[name], linewidth=1)
    figure.add_legend_entry(ax, name, line, layer)
