"""The confidence regions of the centres, or of single directions, on a net."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...core.ellipse.scatter import Ellipse
from ...core.geometry import Array
from ...core.regions.outline import N_VERTICES, without_cap
from ...engine.arguments.per_sample import given_centers, given_fit
from ...engine.labels.lookup import find_coordinate
from .. import style
from ..caption import StandingSentence
from ..counts import Omission
from ..facets import Facets
from ..panels import Layer
from ..text import literal
from .figure import HemisphereFigure
from .panel import HemispherePanel
from .shading import about_center

_CIRCLE_VERTICES = 121
_TO_DEGREES = {"degrees": 1, "degree": 1, "deg": 1, "°": 1} | dict.fromkeys(
    ("radians", "radian", "rad"), 180 / np.pi
)


class ConfidenceRegions(NamedTuple):
    """Each sample's confidence region: its centre and outline, what it is of, and its name."""

    centers: Array
    outlines: Array
    of: str
    words: str


def confidence_regions(facets: Facets, result: Any) -> ConfidenceRegions:
    """Return the regions of a result of `confidence_region` or `fit_vmf`."""
    if not {"semi_axes", "alpha95"} & set(result.data_vars):
        raise TypeError(
            "A Dataset in confidence must be the result of confidence_region or fit_vmf. "
            "Otherwise give a level, as in confidence=0.95, or the name of a coordinate that "
            "holds each direction's own alpha95."
        )
    of = result.attrs.get("of", "median")
    result = result.compute()
    result = result.drop_vars("axial", errors="ignore") if of == "pole" else result
    if "alpha95" in result:
        sizes = result["alpha95"]
        of = "mean"
        words = "α95 of the mean"
        shape = Ellipse.circles(given_centers(result["center"], facets.layout, "confidence"))
        minor = facets.layout.align(sizes, [], "confidence")[:, None]
    else:
        sizes = result["semi_axes"]
        words = f"{100 * result.attrs['level']:g}% region of the {of}"
        shape = given_fit(result.rename(semi_axes="spread"), facets.layout, "confidence")
        minor = shape.spread[:, -1:]
    minor = np.radians(minor) if sizes.attrs["units"] == "degrees" else minor
    outlines = shape.outline(minor, facets.marks.axial, N_VERTICES)[:, 0]
    if facets.marks.axial:
        outlines = without_cap(outlines, shape.center)
    return ConfidenceRegions(shape.center, outlines, of, words)


def draw_regions(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layers: list[Layer],
    regions: ConfidenceRegions,
) -> None:
    """Draw and shade the regions. One that is not of the picture's own centre gets a symbol."""
    for layer in layers:
        outline, colour = regions.outlines[layer.sample], layer.colour_or(style.VERMILION)
        center = regions.centers[layer.sample]
        with hemisphere.taking_axes(regions.of == "pole"):
            if regions.of != figure.facets.center_name:
                symbol = hemisphere.center(center, colour, "D", 3.5, gid=regions.of)
                figure.add_legend_entry(hemisphere.ax, regions.of, symbol, layer)
                figure.add_caption(StandingSentence(f"A diamond marks the {regions.of}."))
            if not np.isnan(outline).all():
                hemisphere.curve(outline, color=colour, linewidth=0.6, gid="confidence")
                within = about_center(outline, center, hemisphere.projection.marks.axial)
                look = {"color": colour, "alpha": 0.3, "zorder": 2.5, "gid": "region"}
                figure.add_legend_entry(
                    hemisphere.ax, regions.words, hemisphere.shade(outline, within, **look), layer
                )
                figure.add_caption(
                    StandingSentence(f"A thin line encloses the shaded {regions.words}.")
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
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layers: list[Layer],
    radii: Array,
    name: str,
) -> None:
    """Draw a circle about each direction that has a radius, and count those that have none."""
    facets = figure.facets
    for layer in layers:
        own, colour = (
            facets.is_in(layer.sample) & ~np.isnan(radii),
            layer.colour_or(style.foreground(0.55)),
        )
        if own.any():
            centers, angles = facets.points[own], np.radians(radii[own])[:, None]
            circles = Ellipse.circles(centers).outline(angles, facets.marks.axial, _CIRCLE_VERTICES)
            circles = without_cap(circles[:, 0], centers) if facets.marks.axial else circles[:, 0]
            apart = np.pad(circles, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
            hemisphere.curve(
                apart.reshape(-1, 3), color=colour, lw=0.45, zorder=1.9, gid="confidence"
            )
            key = style.symbol(colour, "o")
            key.set(markersize=8, markerfacecolor="none", markeredgewidth=0.45)
            figure.add_legend_entry(hemisphere.ax, f"{literal(name)} of each direction", key, layer)
            figure.add_caption(f"The circle about each direction has the radius {literal(name)}.")
    shown = facets.is_in([sample for panel in figure.panels for sample in panel.samples])
    missing = int(np.isnan(radii[shown]).sum())
    if missing:
        figure.omissions.append(Omission.of(missing, f"with no {literal(name)}", "not circled"))
