"""What trimming keeps and removes."""

from typing import Any, Unpack

from matplotlib.axes import Axes

from ...core.regions.kinds import Kind
from ...engine.arguments.checks import check_proportion
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..caption import describe_contours
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.continuous import PointColours, pop_continuous_hue
from ..hemisphere.figure import NetFigure
from ..hemisphere.net import Net, drawn_part
from ..keywords import (
    CenterStyleKeywords,
    CloudKeywords,
    ColourKeywords,
    ContourStyleKeywords,
    HueKeywords,
    RegionKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
)
from ..look import part_colours, shows
from ..panels import Layer
from ..picture import picture

_USUAL_COLOURS = {"kept": style.BLUE, "trimmed": style.ORANGE}


class _Keywords(
    HueKeywords,
    ColourKeywords,
    CloudKeywords,
    ContourStyleKeywords,
    CenterStyleKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
    RegionKeywords,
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
    points. Without groups, `palette` gives the colours of the kept and the removed directions, as
    in ``palette={"kept": "navy", "trimmed": "tomato"}``.

    Parameters
    ----------
    tau : float, default 0.25
        The share of the directions to remove, starting with the least central. A larger tau keeps a
        smaller region.
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The shape of the contours: ellipses about the median, circles about it, or bands about a
        great circle.
        "density" takes the regions of highest density, which follow any shape.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.trim(0.15, col="polarity")
    <Grid of 1 × 2 panels>
    """
    share, measure = check_proportion(tau), pop_continuous_hue(selection, dim, shared)
    facets = Facets(selection, dim, shared, kind=kind)
    by_side = part_colours(shared, bool(facets.labels) or measure is not None, _USUAL_COLOURS)
    figure = NetFigure(facets, {**shared, "palette": None} if by_side else shared)
    kept = facets.by_point(facets.view.inside(share, kind=kind, **facets.fitted))
    curves = facets.contours(share, kind)
    colours = None if measure is None else PointColours(figure, measure)
    for net, panel in figure.nets():
        crowd = int(facets.of(panel.samples).sum())
        net.dashes_mark_groups = len(panel.layers) > 1
        for layer in panel.layers:
            looks, line = trimming_looks(layer, by_side, colours is not None)
            for is_kept in (False, True) if shows(shared, "points") else ():
                own, look = facets.of(layer.sample) & (kept == is_kept), looks[is_kept]
                if colours is None:
                    cloud = net.points(facets.points[own], crowd=crowd, **look)
                else:
                    colours.draw(net, own, look["marker"], look["gid"])
                    cloud = None
                explain_side(figure, net, layer, look, cloud)
            if shows(shared, "contours"):
                lines = net.curve(curves[layer.sample], **line)
                figure.explain(net.ax, f"τ = {share:g}", drawn_part(lines), layer)
                figure.say(describe_contours(share, [kind]))
            figure.center(net, layer)
    if kind == "density" and shows(shared, "contours"):
        figure.say(
            "Each direction is ranked by the density of the others, so it may be trimmed and yet "
            "lie within the contour."
        )
    if colours is None or shows(shared, "center"):
        figure.has.add("group colours")
    return figure.finish(f"{{data}}, of which trimming removes the least central {100 * share:g}%")


def trimming_looks(
    layer: Layer, by_side: dict[str, Any] | None = None, on_scale: bool = False
) -> tuple[dict[bool, dict[str, Any]], dict[str, Any]]:
    """Return how a layer's points look, by whether they are kept, and how its contour does."""
    colours, is_alone = by_side or _USUAL_COLOURS, layer.hue is None
    if on_scale:
        colours = dict.fromkeys(colours, style.ink())
    elif not by_side and not layer.is_plain:
        colours = {"kept": layer.colour, "trimmed": style.ink(0.6) if is_alone else layer.colour}
    removed = "^" if is_alone and not on_scale else "x"
    looks: dict[bool, dict[str, Any]] = {
        False: {"colour": colours["trimmed"], "marker": removed, "gid": "trimmed"},
        True: {"colour": colours["kept"], "marker": layer.marker, "gid": "kept"},
    }
    if not is_alone:
        looks[False]["colour"] = style.faded(layer.colour, 0.5)
    colour = style.ink() if is_alone else layer.colour
    return looks, {"color": colour, "linewidth": 1.1, "linestyle": layer.dashes}


def explain_side(
    figure: NetFigure, net: Net, layer: Layer, look: dict[str, Any], cloud: Any
) -> None:
    """Label the kept or the trimmed points, and with the kept ones name their group."""
    key = style.symbol(look["colour"], look["marker"])
    figure.explain(net.ax, look["gid"], key if cloud is None else cloud, layer)
    if look["gid"] == "kept" and layer.name:
        key = style.symbol(look["colour"], look["marker"])
        key.set(linestyle="" if layer.hue is None else layer.dashes, linewidth=1.1)
        figure.explain_layer(net.ax, layer, key, figure.facets.counts[layer.sample])
