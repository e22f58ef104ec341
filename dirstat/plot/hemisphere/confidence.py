"""The confidence regions of the centres, on a net."""

import numpy as np
import xarray as xr
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch, Polygon

from .. import style
from ..panels import Layer
from .figure import NetFigure
from .net import Net


def draw_confidence(figure: NetFigure, net: Net, layers: list[Layer], region: xr.Dataset) -> None:
    """Draw the medians' confidence ellipses, shaded where they are wholly on one side."""
    outlines = figure.facets.confidence_outlines(region)
    for layer in layers:
        colour = style.VERMILION if layer.hue is None else layer.colour
        lines = net.curve(outlines[layer.sample], color=colour, linewidth=0.7, gid="confidence")
        whole = [line.get_xydata() for line in lines if np.size(line.get_xdata())]
        if len(whole) == 1:
            net.ax.add_patch(Polygon(whole[0], color=colour, alpha=0.3, linewidth=0, zorder=2.5))
    key = to_rgb(style.VERMILION if layers[0].hue is None else "0.3")
    words = f"{100 * region.attrs['level']:g}% region of the median"
    figure.explain(words, Patch(facecolor=(*key, 0.3), edgecolor=key, linewidth=0.7))
