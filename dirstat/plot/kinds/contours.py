"""Directions with their centres and contours: what `.sph.plot()` itself draws."""

from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...core.analysis import Kind
from ...core.geometry import Array
from ...core.inference.replicates import Center
from ...engine.arguments import QUARTILES, check_shares
from ...engine.groups import find_coordinate
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import draw_regions
from ..hemisphere.figure import NetFigure
from ..hemisphere.net import Net
from ..keywords import AllKeywords
from ..look import axis_words, colour_scale, shows
from ..panels import MOST_IN_LEGEND, Layer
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
    confidence: float | xr.Dataset | None = None,
    rng: Any = 0,
    **shared: Unpack[AllKeywords],
) -> Axes | Grid:
    """Draw the directions, their median and their contours on a hemisphere.

    Directions on the far side are open symbols and contours there are dashed. Axes are drawn by
    their visible end. A second call with `ax=` adds a layer, which may be a single direction. A
    `hue` with more than 12 different numbers colours the points on a scale.

    Parameters
    ----------
    tau : float or list of float, optional
        The shares outside the contours: a larger tau is a smaller, more central region.
        By default the quartiles, or 0.5 with `hue` and for a girdle. An empty list draws none.
    kind : {"elliptical", "circular", "girdle", "both"}, default "elliptical"
        The contours' form. A girdle is drawn as its great circle, band and pole.
    confidence : float or Dataset, optional
        Draw the centre's confidence ellipse, at a level or from `confidence_region`. A result of
        `fit_vmf` draws each mean with its alpha95.
    rng : int or numpy.random.Generator, default 0
        The seed of that bootstrap, fixed so that a figure can be drawn again.

    Examples
    --------
    >>> sites = dirstat.datasets.osler()
    >>> sites.sph.plot(0.5, hue="polarity", projection="equal-area").get_title()
    'n = 30'
    """
    check_choice("kind", kind, list(_KINDS))
    measure, kinds = _as_measure(selection, dim, shared["hue"]), _KINDS[kind]
    if measure is not None:
        shared["hue"] = None
    asked = QUARTILES if shared["hue"] is None and kind != "girdle" else 0.5
    wanted: Any = asked if tau is None else tau
    shares = np.unique(check_shares(wanted)) if np.size(wanted) else np.empty(0)
    needs_centers = shows(shared, "center") or shows(shared, "contours")
    facets = Facets(selection, dim, shared, kind=kinds[0] if needs_centers else None)
    if not shows(shared, "contours") or (tau is None and facets.counts.max() < 3):
        shares = shares[:0]
    if confidence is not None and not isinstance(confidence, xr.Dataset):
        of: Center = "pole" if kind == "girdle" else "median"
        confidence = facets.view.confidence_region(
            confidence, facets.dim, of=of, scatter=shared["scatter"], rng=rng
        )
    regions = None if confidence is None else facets.regions(confidence)
    figure = NetFigure(facets, shared)
    figure.center_size = None if regions is None else 6
    curves = {kind: facets.contours(shares, kind) for kind in kinds if len(shares)}
    if measure is not None:
        values = facets.by_point(measure).astype(float)
        colours = colour_scale(shared, np.nanmin(values), np.nanmax(values))
        figure.colour_bar(colours, axis_words(measure))
    for net, panel in figure.nets():
        if measure is None:
            figure.points(net, panel)
        elif shows(shared, "points"):
            own = facets.of(panel.samples)
            net.coloured_points(facets.points[own], values[own], colours, panel.layers[0].marker)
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


def _as_measure(selection: Selection, dim: Dims, name: Any) -> xr.DataArray | None:
    """Return the coordinate if it holds too many numbers to be taken for a label."""
    if name is None or name in selection.layout(dim).sizes:
        return None
    coord = find_coordinate(selection.data, name, "hue", is_method=False)
    is_many = (
        coord.dtype.kind in "fiu" and pd.Series(coord.values.ravel()).nunique() > MOST_IN_LEGEND
    )
    return coord if is_many else None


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
