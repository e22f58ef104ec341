"""The confidence regions of the centres, on a net."""

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .. import style
from ..facets import Regions
from ..panels import Layer
from .figure import NetFigure
from .net import Net


def draw_regions(figure: NetFigure, net: Net, layers: list[Layer], regions: Regions) -> None:
    """Draw and shade the regions. One that is not of the picture's own centre gets a symbol."""
    for layer in layers:
        outline, colour = regions.outlines[layer.sample], layer.colour_or(style.VERMILION)
        key = to_rgb(colour if layer.hue is None else style.ink(0.7))
        with net.taking_axes(regions.of == "pole"):
            if regions.of != figure.facets.center_name:
                net.center(regions.centers[layer.sample], colour, "D", 3.5, gid=regions.of)
                figure.explain(regions.of, Line2D([], [], **style.center_look(key, "D", size=4)))
            if not np.isnan(outline).all():
                net.curve(outline, color=colour, linewidth=0.7, gid="confidence")
                net.fill(outline, colour)
                figure.explain(
                    regions.words, Patch(facecolor=(*key, 0.3), edgecolor=key, linewidth=0.7)
                )
