"""What trimming keeps and removes.

The explorer draws the same plot, so it shares `trimming_styles` and `add_trimming_entry`.
"""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes

from ...core.geometry import Array
from ...core.regions.kinds import REGIONS, Kind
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
from ..layers import Layer
from ..method import plot_method
from ..options import COLOUR_BAR, COLOURS, FIT, HEMISPHERE, PANELS, POINTS, Options

# The colours of the points of a sample that has no colour of its own.
_DEFAULT_COLOURS = {"kept": style.BLUE, "trimmed": style.ORANGE}
# The width of the contour, in points.
_LINE_WIDTH = 1.1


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
        The proportion of the directions to remove, starting with the least central. A larger tau
        keeps a smaller region.
    kind : {"elliptical", "circular", "girdle", "density"}, default "elliptical"
        The shape of the contours: ellipses about the median, circles about it, or bands about a
        great circle. "density" takes the regions of highest density, which follow any shape.

    Examples
    --------
    >>> dirstat.datasets.osler().sph.plot.trim(0.15, col="polarity")
    <Grid of 1 × 2 panels>
    """
    options = Options(**keywords)
    tau = check_proportion(tau)
    hue_coord, options = split_continuous_hue(selection, dim, options)
    facets = Facets(selection, dim, options, kind=kind)
    is_coloured = bool(facets.labels) or hue_coord is not None
    palette = part_colours(options, is_coloured, _DEFAULT_COLOURS)
    figure = HemisphereFigure(facets, replace(options, palette=None) if palette else options)
    is_kept = facets.by_point(facets.statistics.inside(tau, kind=kind, **facets.fit_keywords))
    outlines = facets.contours(tau, kind)
    point_colours = None if hue_coord is None else PointColours(figure, hue_coord)

    for hemisphere, panel in figure.hemispheres():
        n_points = int(facets.is_in(panel.samples).sum())
        hemisphere.dashes_mark_groups = len(panel.layers) > 1
        for layer in panel.layers:
            point_styles, line_style = trimming_styles(layer, palette, point_colours is not None)
            if options.shows("points"):
                _draw_points(
                    figure, hemisphere, layer, is_kept, point_styles, n_points, point_colours
                )
            if options.shows("contours"):
                (outline,) = outlines[layer.sample]
                lines = hemisphere.curve(outline.curve, **line_style)
                figure.add_contour_entry(hemisphere.ax, tau, drawn_part(lines), layer, kind)
                figure.add_caption(describe_contours(tau, [kind]))
            figure.center(hemisphere, layer)

    if REGIONS[kind].has_bandwidth and options.shows("contours"):
        figure.add_caption(
            "Each direction is ranked by the density of the others, so it may be trimmed and yet "
            "lie within the contour."
        )
    if point_colours is None or options.shows("center"):
        figure.drawn_parts.add("group colours")
    return figure.finish(f"{{data}}, of which trimming removes the least central {100 * tau:g}%")


def _draw_points(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layer: Layer,
    is_kept: Array,
    point_styles: dict[bool, dict[str, Any]],
    n_points: int,
    point_colours: PointColours | None,
) -> None:
    """Draw a layer's trimmed points and then its kept ones, among `n_points` in the panel.

    `is_kept` has a value for each of `Facets.points`, and `point_styles` is from `trimming_styles`.
    """
    facets = figure.facets
    is_in_layer = facets.is_in(layer.sample)
    for are_kept in (False, True):
        is_chosen = is_in_layer & (is_kept == are_kept)
        point_style = point_styles[are_kept]
        cloud = None
        if point_colours is None:
            cloud = hemisphere.points(facets.points[is_chosen], n_points=n_points, **point_style)
        else:
            point_colours.draw(hemisphere, is_chosen, point_style["marker"], point_style["gid"])
        add_trimming_entry(figure, hemisphere, layer, point_style, cloud)


def trimming_styles(
    layer: Layer, palette: dict[str, Any] | None = None, has_colour_bar: bool = False
) -> tuple[dict[bool, dict[str, Any]], dict[str, Any]]:
    """Return the styles of a layer's points and of its contour.

    Parameters
    ----------
    palette : dict, optional
        The user's colours for "kept" and "trimmed".
    has_colour_bar : bool
        Whether a quantity colours the points. The colours here then serve only for the legend.

    Returns
    -------
    point_styles : dict
        The keywords of `HemispherePanel.points`: under True for the kept, and False for the others.
    line_style : dict
        The keywords of `HemispherePanel.curve`.
    """
    is_overlaid = layer.hue is not None
    if has_colour_bar:
        colours = dict.fromkeys(_DEFAULT_COLOURS, style.foreground())
    elif palette or layer.is_plain:
        colours = palette or _DEFAULT_COLOURS
    else:
        colours = {"kept": layer.colour, "trimmed": style.foreground(0.6)}
    trimmed_colour = style.faded(layer.colour, 0.5) if is_overlaid else colours["trimmed"]
    # Where colour means something else, the symbol alone must say that a point is trimmed.
    trimmed_marker = "x" if is_overlaid or has_colour_bar else "^"
    point_styles: dict[bool, dict[str, Any]] = {
        False: {"colour": trimmed_colour, "marker": trimmed_marker, "gid": "trimmed"},
        True: {"colour": colours["kept"], "marker": layer.marker, "gid": "kept"},
    }
    line_colour = layer.colour if is_overlaid else style.foreground()
    return point_styles, {"color": line_colour, "linewidth": _LINE_WIDTH, "linestyle": layer.dashes}


def add_trimming_entry(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layer: Layer,
    point_style: dict[str, Any],
    cloud: Any,
) -> None:
    """Give the kept or the trimmed points a legend entry, and with the kept ones name their group.

    `point_style` is one of those of `trimming_styles`. It makes the key if `cloud` is None.
    """
    colour = point_style["colour"]
    marker = point_style["marker"]
    key = style.symbol(colour, marker) if cloud is None else cloud
    figure.add_legend_entry(hemisphere.ax, point_style["gid"], key, layer)
    if point_style["gid"] == "kept" and layer.name:
        group_key = style.symbol(colour, marker)
        group_key.set(linestyle="" if layer.hue is None else layer.dashes, linewidth=_LINE_WIDTH)
        figure.add_layer_entry(hemisphere.ax, layer, group_key)
