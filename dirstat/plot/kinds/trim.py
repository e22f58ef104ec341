"""What trimming keeps and removes."""

from typing import Any, Unpack

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...core.analysis import Kind
from ...engine.arguments import check_share
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.figure import NetFigure
from ..keywords import (
    ColourKeywords,
    FitKeywords,
    HueKeywords,
    PointKeywords,
    ShowKeywords,
    ViewKeywords,
)
from ..look import shows
from ..panels import Layer
from ..picture import picture


class _Keywords(
    HueKeywords, ColourKeywords, PointKeywords, ShowKeywords, ViewKeywords, FitKeywords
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
    """Draw what `trim` keeps and removes. With `hue`, the removed directions are crosses.

    Parameters
    ----------
    tau : float, default 0.25
        The share outside the contour: a larger tau keeps a smaller, more central region.
    kind : {"elliptical", "circular", "girdle"}, default "elliptical"
        The contour's form.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.trim(0.15, col="polarity")
    <Grid of 1 × 2 panels>
    """
    share = check_share(tau)
    facets = Facets(selection, dim, shared, kind=kind)
    figure = NetFigure(facets, shared)
    kept = facets.by_point(facets.view.inside(share, kind=kind, **facets.fitted))
    curves = facets.contours(share, kind)
    for net, panel in figure.nets():
        crowd = int(facets.of(panel.samples).sum())
        for layer in panel.layers:
            *looks, line = trimming_looks(figure, layer, f"τ = {share:g}")
            for side, look in zip((~kept, kept), looks * shows(shared, "points"), strict=False):
                net.points(facets.points[facets.of(layer.sample) & side], crowd=crowd, **look)
            if shows(shared, "contours"):
                net.curve(curves[layer.sample], **line)
            figure.center(net, layer)
    return figure.finish()


def trimming_looks(figure: NetFigure, layer: Layer, contour: str) -> list[dict[str, Any]]:
    """Return how a layer's trimmed points, kept points and contour look, and explain them."""
    own, alone = layer.colour_or(style.BLUE), layer.hue is None
    removed = (style.ORANGE if layer.is_plain else style.ink(0.6), "^") if alone else (own, "x")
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
