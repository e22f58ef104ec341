"""The confidence regions of the centres, or of single directions, on a net."""

import numpy as np
import xarray as xr
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...core.geometry import Array
from ...core.scatter import Ellipse
from ...engine.groups import find_coordinate
from ...messages import counted
from .. import style
from ..facets import Facets, Regions
from ..panels import Layer
from .figure import NetFigure
from .net import Net

_CIRCLE_VERTICES = 121
_TO_DEGREES = {"degrees": 1, "degree": 1, "deg": 1, "°": 1} | dict.fromkeys(
    ("radians", "radian", "rad"), 180 / np.pi
)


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


def own_radii(facets: Facets, given: str | xr.DataArray) -> tuple[Array, str]:
    """Return the radius of each drawn direction's own circle, in degrees, and its name."""
    coord = find_coordinate(facets.selection.data, given, "confidence", is_method=False)
    name, units = str(coord.name or "confidence"), str(coord.attrs.get("units", "degrees")).lower()
    if coord.dtype.kind not in "fiu" or units not in _TO_DEGREES:
        holds = f"is in {units!r}" if coord.dtype.kind in "fiu" else "does not hold numbers"
        raise ValueError(
            f"confidence must name an angle for each direction, such as its alpha95, but {name!r} "
            f"{holds}. For the confidence region of the median, use confidence=0.95."
        )
    radii = facets.by_point(coord) * _TO_DEGREES[units]
    if len(wrong := radii[(radii < 0) | (radii > 180)]):
        raise ValueError(
            f"The radius of a confidence circle lies between 0° and 180°, but {name!r} holds "
            f"{wrong[0]:g}°. If that stands for a missing value, replace it with NaN."
        )
    return radii, name


def draw_own_circles(
    figure: NetFigure, net: Net, layers: list[Layer], radii: Array, name: str
) -> None:
    """Draw a circle about each direction that has a radius, and count those that have none."""
    facets = figure.facets
    for layer in layers:
        own, colour = facets.of(layer.sample) & ~np.isnan(radii), layer.colour_or(style.ink(0.55))
        if own.any():
            centers, angles = facets.points[own], np.radians(radii[own])[:, None]
            circles = Ellipse.circles(centers).outline(angles, facets.marks.axial, _CIRCLE_VERTICES)
            circles = facets.uncapped(circles[:, 0], centers)
            apart = np.pad(circles, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
            net.curve(apart.reshape(-1, 3), color=colour, lw=0.45, zorder=1.9, gid="confidence")
            key = style.symbol(figure.key_colour(layer, colour), "o")
            key.set(markersize=8, markerfacecolor="none", markeredgewidth=0.45)
            figure.explain(f"{name} of each direction", key)
    shown = facets.of([sample for panel in figure.panels for sample in panel.samples])
    if missing := int(np.isnan(radii[shown]).sum()):
        figure.notes.append(
            f"No circle is drawn for {counted(missing, 'direction')} with no {name}."
        )
