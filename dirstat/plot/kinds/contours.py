"""Directions with their centres and contours: what `.sph.plot()` itself draws."""

from typing import Any, Literal, Unpack, cast

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...core.analysis import Kind
from ...core.geometry import Array
from ...core.inference.replicates import Center
from ...engine.arguments import QUARTILES, check_shares
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from .. import style
from ..continuous import PointColours, pop_continuous_hue
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import draw_own_circles, draw_regions, own_radii
from ..hemisphere.figure import NetFigure
from ..hemisphere.net import Net
from ..keywords import AllKeywords
from ..look import shows
from ..panels import Layer
from ..picture import picture

_KINDS: dict[str, list[Kind]] = {
    "elliptical": ["elliptical"],
    "circular": ["circular"],
    "girdle": ["girdle"],
    "both": ["elliptical", "circular"],
}


@picture
def plot(
    selection: Selection,
    tau: ArrayLike | None = None,
    dim: Dims = None,
    *,
    kind: Kind | Literal["both"] = "elliptical",
    confidence: float | str | xr.DataArray | xr.Dataset | None = None,
    rng: Any = 0,
    **shared: Unpack[AllKeywords],
) -> Axes | Grid:
    """Draw the directions, their median and their contours on a hemisphere.

    On the far side of the sphere, directions are open symbols and contours are dashed. An axis is
    drawn by the end that faces you. To add more data to the picture, even a single direction, pass
    the returned axes to a second call as `ax`.

    If `hue` is continuous, such as an age or a date, it colours each direction and gets a colour
    bar. The median and the contours are then those of all the directions together.

    Parameters
    ----------
    tau : float or list of float, optional
        For each contour, the share of the directions that lies outside it. A larger tau gives a
        smaller, more central region. The default is 0.25, 0.5 and 0.75, or only 0.5 for overlaid
        groups and for a girdle. An empty list draws no contours.
    kind : {"elliptical", "circular", "girdle", "both"}, default "elliptical"
        The shape of the contours. "both" draws ellipses and circles. A girdle is drawn as a great
        circle, with a band about it and its pole.
    confidence : float, str, DataArray or Dataset, optional
        Which confidence regions to draw. A level such as 0.95 draws the bootstrap region of each
        median, or of a girdle's pole. The name of a coordinate, such as "dir_alpha95", draws a
        circle of that radius about each direction, and so does a DataArray of radii. Radii are in
        degrees unless their `units` attribute says radians. A result of `confidence_region` is
        drawn as it is, and a result of `fit_vmf` draws each mean with its alpha95.
    rng : int or numpy.random.Generator, default 0
        The seed of the bootstrap. It is fixed by default, so that the same call draws the same
        figure.

    Examples
    --------
    >>> sites = dirstat.datasets.osler()
    >>> sites.sph.plot(0.5, hue="polarity", projection="equal-area").get_title()
    'n = 30'
    """
    check_choice("kind", kind, list(_KINDS))
    measure, kinds = pop_continuous_hue(selection, dim, shared), _KINDS[kind]
    asked = QUARTILES if shared["hue"] is None and kind != "girdle" else 0.5
    wanted: Any = asked if tau is None else tau
    shares = np.unique(check_shares(wanted)) if np.size(wanted) else np.empty(0)
    needs_centers = shows(shared, "center") or shows(shared, "contours")
    facets = Facets(selection, dim, shared, kind=kinds[0] if needs_centers else None)
    if not shows(shared, "contours") or (tau is None and facets.counts.max() < 3):
        shares = shares[:0]
    radii = None
    if isinstance(confidence, str) or (isinstance(confidence, xr.DataArray) and confidence.ndim):
        radii, confidence = own_radii(facets, confidence), None
    elif confidence is not None and not isinstance(confidence, xr.Dataset):
        of: Center = "pole" if kind == "girdle" else "median"
        confidence = facets.view.confidence_region(
            cast(float, confidence), facets.dim, of=of, scatter=shared["scatter"], rng=rng
        )
    regions = None if confidence is None else facets.regions(confidence)
    figure = NetFigure(facets, shared)
    figure.center_size = None if regions is None else 6
    curves = {kind: facets.contours(shares, kind) for kind in kinds if len(shares)}
    colours = None if measure is None else PointColours(figure, measure)
    for net, panel in figure.nets():
        if colours is None:
            figure.points(net, panel)
        elif shows(shared, "points"):
            colours.draw(net, facets.of(panel.samples), panel.layers[0].marker)
        if radii is not None:
            draw_own_circles(figure, net, panel.layers, *radii)
        for layer in panel.layers:
            figure.center(net, layer)
        if regions is not None:
            draw_regions(figure, net, panel.layers, regions)
        for layer in panel.layers:
            if kind == "girdle" and needs_centers:
                _draw_girdle(
                    figure, net, layer, curves[kind][layer.sample, :, 0] if curves else None
                )
            _draw_contours(figure, net, layer, shares, curves)
    return figure.finish()


def _draw_contours(
    figure: NetFigure, net: Net, layer: Layer, shares: Array, curves: dict[Kind, Array]
) -> None:
    """Inner contours are heavier, and circles lighter than ellipses, so grey tells them apart."""
    ranks, both = np.linspace(0, 1, len(shares)) if len(shares) > 1 else [0.55], len(curves) > 1
    colour = layer.colour_or(style.contour_colour())
    for kind, found in curves.items():
        for share, rank, curve in zip(shares, ranks, found[layer.sample], strict=False):
            look = {
                "color": colour,
                "linewidth": 0.4 + 0.4 * rank if kind == "girdle" else 0.6 + 1.1 * rank,
            }
            if both and kind == "circular":
                look |= {"color": style.ORANGE} if layer.is_plain else {"linestyle": (0, (1, 1))}
            net.curve(curve, **look)
            if not np.isnan(curve).all():
                figure.explain(
                    f"τ = {share:g}" + f", {kind}" * both,
                    Line2D([], [], **look | {"color": figure.key_colour(layer, look["color"])}),
                )
    if len(shares) > 1 and layer.hue is None:
        for share, curve in reversed(
            list(zip(shares, next(iter(curves.values()))[layer.sample], strict=True))
        ):
            net.label_curve(curve, f"{share:g}", colour)


def _draw_girdle(figure: NetFigure, net: Net, layer: Layer, edges: Array | None) -> None:
    """Draw the great circle, and shade the bands that reach to one point for each tau."""
    pole, colour = figure.facets.centers[layer.sample], layer.colour_or(style.contour_colour())
    if np.isnan(pole[0]):
        return
    net.great_circles(pole[None], colors=[colour], linewidths=1.4, zorder=3, gid="girdle")
    figure.explain("girdle", Line2D([], [], color=figure.key_colour(layer, colour), linewidth=1.4))
    side, plane = net.plane(201)
    height = net.lens.directions(plane) @ pole
    for width in () if edges is None else np.abs(edges @ pole):
        if width > 1e-12:
            Axes.contourf(
                net.ax, side, side, height, [-width, width], colors=[colour], alpha=0.12, zorder=0.8
            )
