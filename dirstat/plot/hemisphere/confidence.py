"""The confidence regions of the centres, or of single directions, on a net."""

import numpy as np
import xarray as xr

from ...core.ellipse.scatter import Ellipse
from ...core.geometry import Array
from ...engine.labels.lookup import find_coordinate
from .. import style
from ..caption import Convention
from ..facets import ConfidenceRegions, Facets, Omission
from ..panels import Layer
from ..text import literal
from .figure import NetFigure
from .net import Net
from .shading import about_center

_CIRCLE_VERTICES = 121
_TO_DEGREES = {"degrees": 1, "degree": 1, "deg": 1, "°": 1} | dict.fromkeys(
    ("radians", "radian", "rad"), 180 / np.pi
)


def draw_regions(
    figure: NetFigure, net: Net, layers: list[Layer], regions: ConfidenceRegions
) -> None:
    """Draw and shade the regions. One that is not of the picture's own centre gets a symbol."""
    for layer in layers:
        outline, colour = regions.outlines[layer.sample], layer.colour_or(style.VERMILION)
        center = regions.centers[layer.sample]
        with net.taking_axes(regions.of == "pole"):
            if regions.of != figure.facets.center_name:
                symbol = net.center(center, colour, "D", 3.5, gid=regions.of)
                figure.explain(net.ax, regions.of, symbol, layer)
                figure.say(Convention(f"A diamond marks the {regions.of}."))
            if not np.isnan(outline).all():
                net.curve(outline, color=colour, linewidth=0.6, gid="confidence")
                within = about_center(outline, center, net.lens.marks.axial)
                look = {"color": colour, "alpha": 0.3, "zorder": 2.5, "gid": "region"}
                figure.explain(net.ax, regions.words, net.shade(outline, within, **look), layer)
                figure.say(Convention(f"A thin line encloses the shaded {regions.words}."))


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
            key = style.symbol(colour, "o")
            key.set(markersize=8, markerfacecolor="none", markeredgewidth=0.45)
            figure.explain(net.ax, f"{literal(name)} of each direction", key, layer)
            figure.say(f"The circle about each direction has the radius {literal(name)}.")
    shown = facets.of([sample for panel in figure.panels for sample in panel.samples])
    missing = int(np.isnan(radii[shown]).sum())
    if missing:
        figure.omissions.append(Omission.of(missing, f"with no {literal(name)}", "not circled"))
