"""What trimming keeps and removes."""

from typing import Any, Unpack

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.analysis import Kind
from ...engine.arguments import check_share
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..continuous import PointColours, pop_continuous_hue
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..keywords import (
    ColourKeywords,
    FitKeywords,
    HueKeywords,
    PointKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
)
from ..look import shows
from ..panels import Layer
from ..picture import picture


class _Keywords(
    HueKeywords,
    ColourKeywords,
    PointKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
    FitKeywords,
):
    pass


@picture
def trim(
    selection: Selection,
    tau: float = 0.25,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    **shared: Unpack[_Keywords],
) -> Axes | Grid:
    """Draw which directions trimming keeps and which it removes.

    The contour between them is drawn too. With `hue`, the removed directions are crosses. Each
    group is trimmed by its own contour, but a continuous `hue`, such as a date, only colours the
    points.

    Parameters
    ----------
    tau : float, default 0.25
        The share of the directions to remove, starting with the least central. A larger tau keeps a
        smaller region.
    kind : {"elliptical", "circular", "girdle"}, default "elliptical"
        The shape of the contours: ellipses about the median, circles about it, or bands about a
        great circle.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.trim(0.15, col="polarity")
    <Grid of 1 × 2 panels>
    """
    share, measure = check_share(tau), pop_continuous_hue(selection, dim, shared)
    facets = Facets(selection, dim, shared, kind=kind)
    figure = NetFigure(facets, shared)
    kept = facets.by_point(facets.view.inside(share, kind=kind, **facets.fitted))
    curves = facets.contours(share, kind)
    colours = None if measure is None else PointColours(figure, measure)
    for net, panel in figure.nets():
        crowd = int(facets.of(panel.samples).sum())
        for layer in panel.layers:
            *looks, line = trimming_looks(figure, layer, f"τ = {share:g}", colours is not None)
            for side, look in zip((~kept, kept), looks * shows(shared, "points"), strict=False):
                own = facets.of(layer.sample) & side
                if colours is None:
                    net.points(facets.points[own], crowd=crowd, **look)
                else:
                    colours.draw(net, own, look["marker"], look["gid"])
            if shows(shared, "contours"):
                net.curve(curves[layer.sample], **line)
            figure.center(net, layer)
    return figure.finish()


def trimming_looks(
    figure: NetFigure, layer: Layer, contour: str, on_scale: bool = False
) -> list[dict[str, Any]]:
    """Return how a layer's trimmed points, kept points and contour look, and explain them."""
    own, alone = layer.colour_or(style.BLUE), layer.hue is None
    removed = (style.ORANGE if layer.is_plain else style.ink(0.6), "^") if alone else (own, "x")
    if on_scale:
        own, removed = style.ink(), (style.ink(), "x")
    if layer.name:
        figure.explain_layer(
            layer, style.symbol(own, layer.marker), figure.facets.counts[layer.sample]
        )
    figure.explain("kept", style.symbol(figure.key_colour(layer, own), layer.marker))
    figure.explain("trimmed", style.symbol(figure.key_colour(layer, removed[0]), removed[1]))
    line = {"color": style.ink() if alone else own, "linewidth": 1.1}
    if shows(figure.shared, "contours"):
        figure.explain(contour, Line2D([], [], color=style.ink(), linewidth=1.1))
    return [
        {"colour": removed[0], "marker": removed[1], "gid": "trimmed"},
        {"colour": own, "marker": layer.marker, "gid": "kept"},
        line,
    ]
