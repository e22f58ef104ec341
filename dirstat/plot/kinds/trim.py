"""What trimming keeps and removes."""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes

from ...core.regions.kinds import Kind
from ...engine.arguments.checks import check_proportion
from ...engine.layout import Dims
from ...engine.selection import Selection
from .. import style
from ..caption import describe_contours
from ..colours import part_colours
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.continuous import PointColours, split_continuous_hue
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import HemispherePanel, drawn_part
from ..method import plot_method
from ..options import COLOUR_BAR, COLOURS, FIT, HEMISPHERE, PANELS, POINTS, Options
from ..panels import Layer

_USUAL_COLOURS = {"kept": style.BLUE, "trimmed": style.ORANGE}


@plot_method(
    *PANELS,
    "hue",
    *COLOURS,
    *POINTS,
    "contour_kws",
    "center_kws",
    *COLOUR_BAR,
    "show",
    *HEMISPHERE,
    *FIT,
    "bandwidth",
)
def trim(
    selection: Selection,
    tau: float = 0.25,
    dim: Dims = None,
    *,
    kind: Kind = "elliptical",
    **keywords: Any,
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
    options = Options(**keywords)
    share = check_proportion(tau)
    measure, options = split_continuous_hue(selection, dim, options)
    facets = Facets(selection, dim, options, kind=kind)
    by_side = part_colours(options, bool(facets.labels) or measure is not None, _USUAL_COLOURS)
    figure = HemisphereFigure(facets, replace(options, palette=None) if by_side else options)
    kept = facets.by_point(facets.statistics.inside(share, kind=kind, **facets.fit_keywords))
    curves = facets.contours(share, kind)
    colours = None if measure is None else PointColours(figure, measure)
    for hemisphere, panel in figure.hemispheres():
        n_points = int(facets.is_in(panel.samples).sum())
        hemisphere.dashes_mark_groups = len(panel.layers) > 1
        for layer in panel.layers:
            looks, line = trimming_looks(layer, by_side, colours is not None)
            for is_kept in (False, True) if options.shows("points") else ():
                own, look = facets.is_in(layer.sample) & (kept == is_kept), looks[is_kept]
                if colours is None:
                    cloud = hemisphere.points(facets.points[own], n_points=n_points, **look)
                else:
                    colours.draw(hemisphere, own, look["marker"], look["gid"])
                    cloud = None
                add_trimming_entry(figure, hemisphere, layer, look, cloud)
            if options.shows("contours"):
                lines = hemisphere.curve(curves[layer.sample][0].curve, **line)
                figure.add_contour_entry(hemisphere.ax, share, drawn_part(lines), layer, kind)
                figure.add_caption(describe_contours(share, [kind]))
            figure.center(hemisphere, layer)
    if kind == "density" and options.shows("contours"):
        figure.add_caption(
            "Each direction is ranked by the density of the others, so it may be trimmed and yet "
            "lie within the contour."
        )
    if colours is None or options.shows("center"):
        figure.drawn_parts.add("group colours")
    return figure.finish(f"{{data}}, of which trimming removes the least central {100 * share:g}%")


def trimming_looks(
    layer: Layer, by_side: dict[str, Any] | None = None, on_scale: bool = False
) -> tuple[dict[bool, dict[str, Any]], dict[str, Any]]:
    """Return how a layer's points look, by whether they are kept, and how its contour does."""
    colours, is_alone = by_side or _USUAL_COLOURS, layer.hue is None
    if on_scale:
        colours = dict.fromkeys(colours, style.foreground())
    elif not by_side and not layer.is_plain:
        colours = {
            "kept": layer.colour,
            "trimmed": style.foreground(0.6) if is_alone else layer.colour,
        }
    removed = "^" if is_alone and not on_scale else "x"
    looks: dict[bool, dict[str, Any]] = {
        False: {"colour": colours["trimmed"], "marker": removed, "gid": "trimmed"},
        True: {"colour": colours["kept"], "marker": layer.marker, "gid": "kept"},
    }
    if not is_alone:
        looks[False]["colour"] = style.faded(layer.colour, 0.5)
    colour = style.foreground() if is_alone else layer.colour
    return looks, {"color": colour, "linewidth": 1.1, "linestyle": layer.dashes}


def add_trimming_entry(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layer: Layer,
    look: dict[str, Any],
    cloud: Any,
) -> None:
    """Label the kept or the trimmed points, and with the kept ones name their group."""
    key = style.symbol(look["colour"], look["marker"])
    figure.add_legend_entry(hemisphere.ax, look["gid"], key if cloud is None else cloud, layer)
    if look["gid"] == "kept" and layer.name:
        key = style.symbol(look["colour"], look["marker"])
        key.set(linestyle="" if layer.hue is None else layer.dashes, linewidth=1.1)
        figure.add_layer_entry(hemisphere.ax, layer, key)
