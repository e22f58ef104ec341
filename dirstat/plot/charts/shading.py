"""The shaded areas of charts: histograms, roses and bands, drawn so that none hides another.

EPS has no transparency, so nothing here relies on it. A histogram or a rose is filled only while it
is alone on its axes. Every fill is paler than its colour, and lies under all outlines and symbols.
"""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch, StepPatch
from matplotlib.typing import ColorType

from ...core.geometry import Array
from .. import style
from ..layers import Layer
from ..panels import Panel
from .chart import ChartFigure

# The gid of the outline of a histogram or a rose, by which a later call finds it.
HISTOGRAM = "histogram"
# The gid of the edges between the petals of a filled rose.
PETAL = "petal"

# matplotlib's own patches have the zorder 1, so these lie under all that the user draws.
_FILL_ZORDER = 0.5
_BAND_EDGE_ZORDER = 0.6
# An outline is a line to the eye, so it has the zorder of matplotlib's lines, above the grid.
_OUTLINE_ZORDER = 2
# The widths of lines, in points. An outline with no fill must carry the colour by itself.
_OUTLINE_WIDTH = 1.1
_BAND_EDGE_WIDTH = 0.4
# The strength of a band's edge, from 0 for the background to 1 for its full colour.
_BAND_EDGE_STRENGTH = 0.6
# The strength of the fill of a histogram that has a colour. Chosen by eye.
_FILL_STRENGTH = 0.45


def draw_histogram(
    figure: ChartFigure, ax: Axes, panel: Panel, layer: Layer, heights: Array, edges: Array
) -> StepPatch:
    """Draw a layer's histogram, which has one more edge than heights, and return its outline."""
    is_overlaid = prepare_overlay(ax, panel)
    outline = ax.stairs(
        heights,
        edges,
        fill=True,
        edgecolor=layer.colour_or(style.foreground(0.5)),
        linewidth=0.5 if layer.is_plain else 0.9,
        linestyle=layer.dashes,
        gid=HISTOGRAM,
    )
    tint = style.foreground(0.2) if layer.is_plain else style.faded(layer.colour, _FILL_STRENGTH)
    fill_histogram(figure, outline, layer.colour_or(tint), tint, is_overlaid)
    return outline


def prepare_overlay(ax: Axes, panel: Panel) -> bool:
    """Return whether a histogram will share its axes, and reduce earlier ones there to outlines.

    An earlier one to which the user gave an `alpha` below 1 keeps its fill.
    """
    earlier = list(ax.patches)
    for patch in earlier:
        if patch.get_gid() == PETAL:
            patch.remove()
        elif patch.get_gid() == HISTOGRAM and to_rgba(patch.get_facecolor())[3] == 1:
            _make_outline(patch)
    return len(panel.layers) > 1 or bool(earlier)


def fill_histogram(
    figure: ChartFigure, outline: Patch, colour: ColorType, tint: ColorType, is_overlaid: bool
) -> None:
    """Fill the outline of a histogram or a rose as its company and the option `alpha` ask.

    Without `alpha`, one that is alone gets the opaque `tint`, and an overlaid one no fill. With it,
    the fill is `colour` at that opacity.
    """
    figure.drawn_parts.add("alpha")
    alpha = figure.options.alpha
    if not is_overlaid:
        outline.set_facecolor(tint if alpha is None else to_rgba(colour, alpha))
        return
    _make_outline(outline)
    if alpha:
        # As an artist of its own, the fill can lie under the outlines of the earlier histograms.
        ax: Any = outline.axes
        x, y = np.transpose(outline.get_path().vertices)
        ax.fill(x, y, gid="fill", **band_style(colour, alpha))


def _make_outline(patch: Patch) -> None:
    """Take away a histogram's fill."""
    patch.set(facecolor="none", linewidth=_OUTLINE_WIDTH, zorder=_OUTLINE_ZORDER)


def band_style(colour: ColorType, strength: float) -> dict[str, Any]:
    """Return the keywords of a fill that is as strong as `colour` at the opacity `strength`.

    Half of the paleness comes from the colour, and half from transparency. So other bands show
    through where the format allows it, and lines of the full colour stand out where it does not.
    """
    root = math.sqrt(strength)
    return {
        "facecolor": style.faded(colour, root),
        "alpha": root,
        "linewidth": 0,
        "zorder": _FILL_ZORDER,
    }


def band_edge_style(colour: ColorType) -> dict[str, Any]:
    """Return the keywords of a band's edge, which shows even where another band lies on top."""
    return {
        "facecolor": "none",
        "edgecolor": style.faded(colour, _BAND_EDGE_STRENGTH),
        "linewidth": _BAND_EDGE_WIDTH,
        "zorder": _BAND_EDGE_ZORDER,
    }


def draw_band(
    ax: Axes, x: Array, limits: Array, colour: ColorType, strength: float, gid: str
) -> PolyCollection:
    """Draw a band with its edge, and return its fill. `limits` is (low, high) × x."""
    low, high = limits
    fill = ax.fill_between(x, low, high, gid=gid, **band_style(colour, strength))
    ax.fill_between(x, low, high, gid="edge", **band_edge_style(colour))
    return fill
