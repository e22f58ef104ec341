"""Confidence regions on a hemisphere: of each sample's centre, or of each single direction.

The regions of the centres come from a result of `confidence_region` or `fit_vmf`. The circles about
single directions, such as the α95 of palaeomagnetic sites, come from a coordinate of radii.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ...core.ellipse.scatter import Ellipse
from ...core.geometry import Array
from ...core.regions.outline import without_cap
from ...core.regions.radial import RadialOutline
from ...engine.arguments.per_sample import given_centers, given_fit
from ...engine.labels.lookup import find_coordinate
from .. import stacking, style
from ..caption import StandingSentence
from ..counts import Omission
from ..facets import Facets
from ..layers import Layer
from ..text import literal
from .figure import HemisphereFigure
from .panel import HemispherePanel

# The circle about one direction is small, so a vertex every 3° of bearing makes it smooth.
_N_CIRCLE_VERTICES = 121
# The width in points of such a circle's line, which is thin because there are many.
_CIRCLE_WIDTH = 0.45
# A region's shading has this fraction of its colour, so that the centre and the data show on it.
_REGION_STRENGTH = 0.35
# The degrees in each unit that a coordinate of radii may state.
_DEGREES_PER_UNIT = {
    **dict.fromkeys(("degrees", "degree", "deg", "°"), 1.0),
    **dict.fromkeys(("radians", "radian", "rad"), 180 / np.pi),
}


class ConfidenceRegions(NamedTuple):
    """The confidence region of each sample's centre.

    Attributes
    ----------
    centers : array of sample × 3
        The estimates, as unit vectors.
    outlines : list of RadialOutline
        Each sample's region.
    of : str
        What was estimated: "median", "mean" or "pole".
    label : str
        The regions' entry in a legend.
    """

    centers: Array
    outlines: list[RadialOutline]
    of: str
    label: str


class DirectionCircles(NamedTuple):
    """A confidence circle about each direction.

    Attributes
    ----------
    radii : array with a value for each of `Facets.points`
        In degrees, or NaN for a direction that has no circle.
    name : str
        The name of the coordinate that gave them.
    """

    radii: Array
    name: str


def confidence_regions(facets: Facets, result: xr.Dataset) -> ConfidenceRegions:
    """Return the regions in a result of `confidence_region` or `fit_vmf`, for each sample."""
    if not {"semi_axes", "alpha95"} & set(result.data_vars):
        raise TypeError(
            "A Dataset in confidence must be the result of confidence_region or fit_vmf. "
            "Otherwise give a level, as in confidence=0.95, or the name of a coordinate that "
            "holds each direction's own alpha95."
        )
    of = result.attrs.get("of", "median")
    result = result.compute()
    if of == "pole":
        # A pole is an axis even if the data are directed, which would be refused as a mismatch.
        result = result.drop_vars("axial", errors="ignore")
    if "alpha95" in result:
        of = "mean"
        label = "α95 of the mean"
        units = result["alpha95"].attrs["units"]
        shapes = Ellipse.circles(given_centers(result["center"], facets.layout, "confidence"))
        minor_angles = facets.layout.align(result["alpha95"], [], "confidence")
    else:
        label = f"{100 * result.attrs['level']:g}% region of the {of}"
        units = result["semi_axes"].attrs["units"]
        shapes = given_fit(result.rename(semi_axes="spread"), facets.layout, "confidence")
        minor_angles = shapes.spread[:, -1]
    if units == "degrees":
        minor_angles = np.radians(minor_angles)

    outlines = []
    for sample, minor_angle in enumerate(minor_angles.tolist()):
        shape = shapes.take(np.array([sample]))
        is_axis = facets.marks.axial or of == "pole"
        outlines.append(RadialOutline(shape, shape.shrink(), minor_angle, is_axis))
    return ConfidenceRegions(shapes.center, outlines, of, label)


def draw_confidence_regions(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layers: list[Layer],
    regions: ConfidenceRegions,
) -> None:
    """Draw and shade the layers' regions, and mark their centres if the plot does not already."""
    with hemisphere.taking_axes(regions.of == "pole"):
        for layer in layers:
            colour = layer.colour_or(style.VERMILION)
            if regions.of != figure.facets.center_name:
                center = regions.centers[layer.sample]
                symbol = hemisphere.center(center, colour, "D", size=3.5, gid=regions.of)
                figure.add_legend_entry(hemisphere.ax, regions.of, symbol, layer)
                figure.add_caption(StandingSentence(f"A diamond marks the {regions.of}."))

            outline = regions.outlines[layer.sample]
            if np.isnan(outline.curve).all():
                continue
            hemisphere.curve(outline.curve, color=colour, linewidth=0.6, gid="confidence")
            pale = style.faded(colour, _REGION_STRENGTH)
            patch = hemisphere.shade(outline, pale, stacking.CONFIDENCE_SHADING, gid="region")
            figure.add_legend_entry(hemisphere.ax, regions.label, patch, layer)
            figure.add_caption(
                StandingSentence(f"A thin line encloses the shaded {regions.label}.")
            )


def direction_circles(facets: Facets, confidence: str | xr.DataArray) -> DirectionCircles:
    """Return the circles whose radii are in a coordinate, or refuse one that holds no angles."""
    coord = find_coordinate(facets.selection.data, confidence, "confidence", is_method=False)
    name = str(coord.name or "confidence")
    units = str(coord.attrs.get("units", "degrees")).lower()
    is_numeric = coord.dtype.kind in "fiu"
    if not is_numeric or units not in _DEGREES_PER_UNIT:
        fault = f"is in {units!r}" if is_numeric else "does not hold numbers"
        raise ValueError(
            f"confidence must name an angle for each direction, such as its alpha95, but {name!r} "
            f"{fault}. For the confidence region of the median, use confidence=0.95."
        )
    radii = facets.by_point(coord) * _DEGREES_PER_UNIT[units]
    impossible = radii[(radii < 0) | (radii > 180)]
    if len(impossible):
        raise ValueError(
            f"The radius of a confidence circle lies between 0° and 180°, but {name!r} holds "
            f"{impossible[0]:g}°. If that stands for a missing value, replace it with NaN."
        )
    return DirectionCircles(radii, name)


def draw_direction_circles(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layers: list[Layer],
    circles: DirectionCircles,
) -> None:
    """Draw a circle about each direction that has a radius, and count those that have none."""
    facets = figure.facets
    name = literal(circles.name)
    has_radius = ~np.isnan(circles.radii)
    for layer in layers:
        is_circled = facets.is_in(layer.sample) & has_radius
        if not is_circled.any():
            continue
        colour = layer.colour_or(style.foreground(0.55))
        hemisphere.curve(
            _circles(facets.points[is_circled], circles.radii[is_circled], facets.marks.axial),
            color=colour,
            linewidth=_CIRCLE_WIDTH,
            zorder=stacking.LINES_UNDER_POINTS,
            gid="confidence",
        )
        key = style.symbol(colour, "o")
        key.set(markersize=8, markerfacecolor="none", markeredgewidth=_CIRCLE_WIDTH)
        figure.add_legend_entry(hemisphere.ax, f"{name} of each direction", key, layer)
        figure.add_caption(f"The circle about each direction has the radius {name}.")

    # Every panel reports the whole figure's count, and the figure keeps one of equal omissions.
    is_in_figure = facets.is_in([sample for panel in figure.panels for sample in panel.samples])
    n_missing = int((is_in_figure & ~has_radius).sum())
    if n_missing:
        figure.omissions.append(Omission.of(n_missing, f"with no {name}", "not circled"))


def _circles(centers: Array, radii: Array, axial: bool) -> Array:
    """Return circles as one curve, vertex × 3, in which a vertex of NaN follows each.

    `centers` is circle × 3, and `radii` are in degrees.
    """
    angles = np.radians(radii)[:, None]
    curves = Ellipse.circles(centers).outline(angles, axial, _N_CIRCLE_VERTICES)[:, 0]
    if axial:
        curves = without_cap(curves, centers)
    gaps = np.full((len(curves), 1, 3), np.nan)
    return np.concatenate([curves, gaps], axis=1).reshape(-1, 3)
