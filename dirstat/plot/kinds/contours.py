"""Directions with their centres and contours: what `.sph.plot()` itself draws."""

from collections.abc import Hashable
from typing import Any, Literal, Unpack

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgb
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...core.analysis import Kind
from ...engine.arguments import QUARTILES, check_shares
from ...engine.groups import find_coordinate
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import draw_confidence
from ..hemisphere.figure import NetFigure
from ..hemisphere.net import Net
from ..keywords import AllKeywords
from ..panels import Layer, Panel
from ..picture import picture

_KINDS: dict[str, list[Kind]] = {
    "elliptical": ["elliptical"],
    "circular": ["circular"],
    "girdle": ["girdle"],
    "both": ["elliptical", "circular"],
}
_KIND_COLOURS = {"elliptical": style.NAVY, "circular": style.ORANGE}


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

    Directions on the far side are open symbols and contours there are dashed. Axes are
    drawn by their visible end. To add to the picture, use ``transform=PlateCarree()`` with
    the azimuth and elevation in degrees (`dec` and `inc` in the frame "ned"). A `hue`
    with more than 12 different numbers colours the points on a scale.

    Parameters
    ----------
    tau : float or list of float, optional
        The shares outside the contours: a larger tau is a smaller, more central region.
        By default the quartiles, or 0.5 with `hue`. An empty list draws no contour.
    kind : {"elliptical", "circular", "girdle", "both"}, default "elliptical"
        The contours' form.
    confidence : float or Dataset, optional
        Draw the median's confidence ellipse: a level, or a result of `confidence_region`.
    rng : int or numpy.random.Generator, default 0
        The seed of that bootstrap, fixed so that a figure can be drawn again.

    Examples
    --------
    >>> sites = dirstat.datasets.osler()
    >>> sites.sph.plot(0.5, hue="polarity", projection="equal-area").get_title()
    'n = 30'
    """
    check_choice("kind", kind, list(_KINDS))
    measure, kinds = _as_measure(selection, shared["hue"]), _KINDS[kind]
    if measure is not None:
        shared["hue"] = None
    if tau is None:
        tau = QUARTILES if shared["hue"] is None else 0.5
    shares = np.unique(check_shares(tau)) if np.size(tau) else np.empty(0)
    facets, region = Facets(selection, dim, shared, kind=kinds[0]), confidence
    if region is not None and not isinstance(region, xr.Dataset):
        region = facets.view.confidence_region(region, facets.dim, rng=rng).compute()
    figure = NetFigure(facets, shared)
    both = len(kinds) > 1
    curves = {kind: facets.contours(shares, kind) for kind in kinds if len(shares)}
    if region is not None:
        figure.center_size = 6 if figure.panels[0].layers[0].hue is None else 4
    ranks = np.linspace(0, 1, len(shares)) if len(shares) > 1 else [0.55]
    if measure is not None:
        values = facets.by_point(measure).astype(float)
        colours = ScalarMappable(Normalize(np.nanmin(values), np.nanmax(values)), "viridis")
        units = measure.attrs.get("units")
        name = measure.attrs.get("long_name", measure.name)
        figure.colour_bar(colours, f"{name} ({units})" if units else str(name))
    for panel in figure.panels:
        net = figure.net(panel)
        if measure is None:
            _layer_points(figure, net, panel)
        else:
            own = np.isin(facets.numbers, panel.samples)
            net.coloured_points(facets.points[own], values[own], colours)
        for layer in panel.layers:
            _layer_center(figure, net, layer)
        if region is not None:
            draw_confidence(figure, net, panel.layers, region)
        for layer in panel.layers:
            for kind, found in curves.items():
                for share, rank, curve in zip(shares, ranks, found[layer.sample], strict=True):
                    look = _contour_look(kind, rank, layer, both)
                    net.curve(curve, **look)
                    key = look if layer.hue is None else look | {"color": "0.3"}
                    words = f"τ = {share:g}" + (f", {kind}" if both else "")
                    figure.explain(words, Line2D([], [], **key))
            if curves and layer.hue is None:
                labelled = zip(shares, curves[kinds[0]][layer.sample], strict=True)
                for share, curve in reversed(list(labelled)):
                    net.label_curve(curve, f"{share:g}", style.NAVY)
    return figure.finish()


def _as_measure(selection: Selection, name: Hashable | None) -> xr.DataArray | None:
    """Return the coordinate if it holds too many numbers to be taken for a label."""
    if (
        name is None
        or name in selection.data.dims
        or any(name == g.name for g in selection.groupings)
    ):
        return None
    coord = find_coordinate(selection.data, name, "groupby")
    return coord if coord.dtype.kind in "fiu" and len(np.unique(coord.values)) > 12 else None


def _layer_points(figure: NetFigure, net: Net, panel: Panel) -> None:
    facets = figure.facets
    crowd = int(np.isin(facets.numbers, panel.samples).sum())
    for layer in panel.layers:
        own = facets.points[facets.numbers == layer.sample]
        if layer.hue is None:
            net.points(own, style.POINT_GREY, crowd)
            continue
        # Paler than the group's contours, which must show against them.
        pale = 1 - (1 - np.array(to_rgb(layer.colour))) * (0.6 if crowd > 300 else 1)
        net.points(own, tuple(pale), crowd, marker=layer.marker)
        alone = len(figure.axs.flat) == 1
        size = f" (n = {facets.counts[layer.sample]:,})" if alone else ""
        figure.explain(layer.name + size, style.symbol(layer.colour, layer.marker))


def _layer_center(figure: NetFigure, net: Net, layer: Layer) -> None:
    if layer.hue is None:
        figure.center(net, layer.sample)
    else:
        figure.center(net, layer.sample, layer.colour, layer.marker)


def _contour_look(kind: str, rank: float, layer: Layer, both: bool) -> dict[str, Any]:
    """Inner contours are heavier, and circles lighter than ellipses, so grey tells them apart."""
    colour = _KIND_COLOURS[kind] if both else style.NAVY
    look = {"color": colour, "linewidth": 0.6 + 1.1 * rank}
    if layer.hue is not None:
        look["color"] = layer.colour
        look |= {"linestyle": (0, (1, 1))} if both and kind == "circular" else {}
    return look
