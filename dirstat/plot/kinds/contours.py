"""Directions with their centres and contours: what `.sph.plot()` itself draws."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...core.geometry import Array, Seed
from ...core.regions.kinds import REGIONS, Kind
from ...core.regions.outline import Outline
from ...core.resampling.replicates import Center
from ...engine.arguments.checks import QUARTILES, check_proportions
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, warn
from .. import style
from ..annotation import point_names, write_names
from ..caption import StandingSentence, describe_contours
from ..colours import part_colours
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import confidence_regions, draw_own_circles, draw_regions, own_radii
from ..hemisphere.continuous import PointColours, split_continuous_hue
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import HemispherePanel, drawn_part
from ..layout.sizing import state_of
from ..method import plot_method
from ..options import COLOUR_BAR, COLOURS, FIT, HEMISPHERE, PANELS, POINTS, Options
from ..panels import MAX_IN_LEGEND, Layer, Panel
from ..symbols import given, points_key, usual_alpha

# From this many points on, the middle of a cloud is a solid blot.
_DENSE = 2000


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
def plot(
    selection: Selection,
    tau: ArrayLike | None = None,
    dim: Dims = None,
    *,
    kind: Kind | Literal["both"] = "elliptical",
    confidence: float | str | xr.DataArray | xr.Dataset | None = None,
    predict: bool = False,
    fill: bool | None = None,
    annotate: Hashable | None = None,
    rng: Seed = 0,
    **keywords: Any,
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
    kind : {"elliptical", "circular", "girdle", "density", "both"}, default "elliptical"
        The shape of the contours. "both" draws ellipses and circles, and
        if there are no groups, `palette` gives their two colours. A girdle is drawn as a great
        circle, with a band about it and its pole. "density" draws the regions of highest density,
        which follow any shape and have no centre.
    confidence : float, str, DataArray or Dataset, optional
        Which confidence regions to draw. A level such as 0.95 draws the bootstrap region of each
        median, or of a girdle's pole. The name of a coordinate, such as "dir_alpha95", draws a
        circle of that radius about each direction, and so does a DataArray of radii. Radii are in
        degrees unless their `units` attribute says radians. A result of `confidence_region` is
        drawn as it is, and a result of `fit_vmf` draws each mean with its alpha95.
    predict : bool, default False
        True draws the contours that leave a share tau of new directions outside, as in `contour`.
    fill : bool, optional
        Whether to shade the regions inside the contours, darker inward. By default they are shaded
        in a panel that holds one cloud of more than 2,000 directions, and for a girdle.
    annotate : str, optional
        The name of a coordinate, whose values are written beside the points where there is room.
    rng : int or numpy.random.Generator, default 0
        The seed of the bootstrap. It is fixed by default, so that the same call draws the same
        figure.

    Notes
    -----
    These rules hold for the other pictures too, where they apply.

    *Hue.* Numbers or dates are continuous if they have more than 12 different values. Fewer dates
    or floating-point numbers are too, if there are under three directions for each value. Whole
    numbers that repeat may be the numbers of sites, so a warning says when they are taken as
    continuous. Parts of a date, as in ``hue="time.season"``, make groups. The windows of a
    `rolling` view overlap and cannot be drawn as groups, so plot its result, as in
    ``view.median().sph.plot(hue="time")``.

    *Views.* In the frame "xyz", z points out of the page, x to the right and y up. In "ned" the
    rings give the inclination, and ``view="median"`` sees the sphere from inside, so upward
    directions have east on the left. "upper" and "lower" have east or x on the right. Globes and
    the sky are centred on the data. If the usual view would miss the data, a zoom faces their
    median. Without `zoom`, data that lie within about 10° get a magnified inset, which ``zoom=90``
    turns off. Similar medians within 5° of the rim are kept on one side, if necessary as open
    symbols. The legend counts the directions that are not drawn.

    *Maps and your own artists.* A cartopy map or matplotlib's Mollweide axes keep their
    projection, extent and grid. Cartopy's azimuthal projections are drawn as hemispheres unless you
    have set an extent. To draw on any of these, pass matplotlib
    ``transform=cartopy.crs.PlateCarree()``, with the azimuth and 90° minus the colatitude, the
    declination and inclination, the longitude and latitude, or the right ascension and declination.

    *Colours.* The default colours are Okabe and Ito's, or viridis for more than seven groups. A
    group keeps its colour under `select`, and names such as S2 and S10 come in the order of their
    numbers. Inner contours are heavier than outer ones. Where dashes tell overlaid groups apart,
    contours on the far side are faint. If you have changed matplotlib's colour cycle, font sizes or
    background, your settings are used.

    *Text.* In `title` and `label`, text between dollar signs is a formula, unless it reads as
    prices. Labels that come from the data are always drawn as they are. Where room is short, a
    title or a legend entry drops its count and then the coordinate's name. A ring or a contour is
    labelled only where the label hides no data.

    *Legends.* Calls with an entry in common share one legend. On a figure with no layout engine,
    the panels shrink to make room for it. The artists carry their labels, so ``figure.legend()``
    lists them once for each panel. Give seaborn's ``move_legend`` the axes of a single panel, or
    the figure of several.

    Examples
    --------
    >>> sites = dirstat.datasets.osler()
    >>> sites.sph.plot(0.5, hue="polarity", projection="equal-area").get_title()
    'n = 30'
    """
    options = Options(**keywords)
    check_choice("kind", kind, [*REGIONS, "both"])
    measure, options = split_continuous_hue(selection, dim, options)
    kinds: list[Kind] = ["elliptical", "circular"] if kind == "both" else [kind]
    asked = QUARTILES if options.hue is None and kind != "girdle" else 0.5
    wanted: Any = asked if tau is None else tau
    shares = np.unique(check_proportions(wanted)) if np.size(wanted) else np.empty(0)
    needs_centers = options.shows("center") or options.shows("contours")
    if kind == "density" and isinstance(confidence, float):
        raise ValueError(
            "A region of highest density has no centre, so it has no confidence region. To draw "
            "the median's, pass confidence=data.sph.confidence_region()."
        )
    is_fitted = needs_centers or kind == "density"
    facets = Facets(selection, dim, options, kind=kinds[0] if is_fitted else None)
    if not options.shows("contours") or (tau is None and facets.counts.max() < 3):
        shares = shares[:0]
    radii = None
    if isinstance(confidence, str) or (isinstance(confidence, xr.DataArray) and confidence.ndim):
        radii, confidence = own_radii(facets, confidence), None
    elif confidence is not None and not isinstance(confidence, xr.Dataset):
        of: Center = "pole" if kind == "girdle" else "median"
        confidence = facets.statistics.confidence_region(
            cast(float, confidence), facets.dim, of=of, scatter=options.scatter, rng=rng
        )
    regions = None if confidence is None else confidence_regions(facets, confidence)
    names = None if annotate is None else point_names(facets, annotate)
    by_kind = (
        part_colours(options, bool(facets.labels), _usual_colours()) if kind == "both" else None
    )
    figure = HemisphereFigure(facets, replace(options, palette=None) if by_kind else options)
    figure.has_small_centers = regions is not None
    curves = {kind: facets.contours(shares, kind, predict) for kind in kinds if len(shares)}
    colours = None if measure is None else PointColours(figure, measure)
    if fill and not curves:
        warn("fill had no effect, because this picture has no contours.")
    for hemisphere, panel in figure.hemispheres():
        n_points = int(facets.is_in(panel.samples).sum())
        is_dense = n_points > _DENSE and colours is None and options.shows("points")
        is_alone = len(panel.layers) == 1 and not state_of(hemisphere.ax).captions
        is_filled = fill
        if fill is None:
            is_filled = kind == "girdle" or (is_dense and is_alone and kind != "both")
        hemisphere.dashes_mark_groups = any(layer.dashes != "solid" for layer in panel.layers)
        if colours is not None and options.shows("points"):
            colours.draw(hemisphere, facets.is_in(panel.samples), panel.layers[0].marker)
        layers = panel.layers
        clouds = [
            _draw_points(figure, hemisphere, panel, layer, n_points, bool(curves))
            if colours is None and options.shows("points")
            else None
            for layer in layers
        ]
        if radii is not None:
            draw_own_circles(figure, hemisphere, layers, *radii)
        for layer in layers:
            figure.center(hemisphere, layer)
        if regions is not None:
            draw_regions(figure, hemisphere, layers, regions)
        for layer, cloud in zip(layers, clouds, strict=True):
            own = {kind: outlines[layer.sample] for kind, outlines in curves.items()}
            if kind == "girdle" and needs_centers:
                _draw_girdle(figure, hemisphere, layer)
            line = _draw_contours(figure, hemisphere, layer, shares, own, by_kind, predict)
            if is_filled and own:
                _shade(figure, hemisphere, layer, own[kinds[0]], line, is_dense and is_alone)
            if colours is None or needs_centers:
                _name(figure, hemisphere, layer, cloud, line)
        if names is not None:
            rows = facets.is_in(panel.samples)
            write_names(figure, hemisphere.ax, *hemisphere.places(facets.points[rows], names[rows]))
    if curves and predict and kind != "density":
        figure.add_caption("On average, each contour leaves a share τ of new directions outside.")
    elif curves:
        figure.add_caption(describe_contours(shares, kinds))
    return figure.finish()


def _usual_colours() -> dict[str, Any]:
    return {"elliptical": style.contour_colour(), "circular": style.ORANGE}


def _draw_points(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    panel: Panel,
    layer: Layer,
    n_points: int,
    has_contours: bool,
) -> PathCollection | None:
    # Paler than the group's contours, which must show against them.
    is_pale = n_points > 300 and not layer.is_plain and has_contours
    look = {"alpha": 0.45 * usual_alpha(n_points)} if is_pale else {}
    return figure.points(hemisphere, panel, layer, **look)


def _name(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layer: Layer,
    cloud: PathCollection | None,
    contour: Line2D | None,
) -> None:
    """Give a group one entry, which shows its symbol and, among others, its line."""
    key: Artist = style.symbol(layer.colour, layer.marker) if cloud is None else cloud
    if contour is not None and (layer.hue is not None or layer.dashes != "solid"):
        if cloud is None:
            key.set(color=contour.get_color(), linestyle=layer.dashes, linewidth=1.1)
        elif str(cloud.get_label()).startswith("_"):
            key = points_key(cloud, contour)
    figure.add_layer_entry(hemisphere.ax, layer, key)


def _draw_contours(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layer: Layer,
    shares: Array,
    curves: dict[Kind, list[Outline]],
    by_kind: dict[str, Any] | None,
    predict: bool,
) -> Line2D | None:
    """Draw a layer's contours, and return the innermost.

    Inner contours are heavier, and circles lighter than ellipses, so grey tells them apart.
    """
    ranks = np.linspace(0, 1, len(shares)) if len(shares) > 1 else np.full(len(shares), 0.55)
    has_both, innermost = len(curves) > 1, None
    for order, (kind, outlines) in enumerate(curves.items()):
        colour = (by_kind or _usual_colours()).get(kind if has_both else "elliptical")
        colour = colour if by_kind else layer.colour_or(colour)
        widths = 0.4 + 0.4 * ranks if kind == "girdle" else 0.6 + 1.0 * ranks
        if order and not layer.is_plain:
            widths = 0.45 * widths
        for share, width, outline in zip(shares, widths, outlines, strict=True):
            lines = hemisphere.curve(
                outline.curve, color=colour, linewidth=width, linestyle=layer.dashes
            )
            if np.isnan(outline.curve).all():
                continue
            figure.add_contour_entry(
                hemisphere.ax, share, drawn_part(lines), layer, kind, predict, name_kind=has_both
            )
            if order == 0:
                innermost = lines[0]
            if order == 0 and len(shares) > 1 and layer.hue is None:
                hemisphere.label_curve(lines, f"{share:g}")
    if innermost is not None and _are_many(figure) and not layer.is_on_scale:
        # Colours no longer tell the groups apart, and the odd ones have room for a name.
        hemisphere.label_curve((innermost, innermost), layer.short_name)
    return innermost


def _are_many(figure: HemisphereFigure) -> bool:
    return len({layer.hue for panel in figure.panels for layer in panel.layers}) > MAX_IN_LEGEND


def _shade(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layer: Layer,
    outlines: list[Outline],
    line: Line2D | None,
    covers: bool,
) -> None:
    """Shade each region over the last. Where the points are a solid blot, it `covers` them."""
    facets = figure.facets
    colour = layer.colour_or(style.BLUE)
    if line is not None and "color" in given(figure.options, "contour_kws"):
        colour = line.get_color()
    strengths = np.linspace(0.2, 0.7, len(outlines)) if len(outlines) > 1 else [0.35]
    for outline, strength in zip(outlines, strengths, strict=True):
        if np.isnan(outline.curve).all():
            continue
        look = {"color": colour, "alpha": 0.12 if facets.is_girdle else 0.16, "zorder": 0.8}
        if covers and not facets.is_girdle:
            look = {"color": style.faded(colour, strength), "zorder": 2.3}
        hemisphere.shade(outline.curve, outline.excess, gid="fill", **look)
    if covers and not facets.is_girdle:
        figure.add_caption("The shading covers the directions inside the contours.")


def _draw_girdle(figure: HemisphereFigure, hemisphere: HemispherePanel, layer: Layer) -> None:
    pole, colour = figure.facets.centers[layer.sample], layer.colour_or(style.contour_colour())
    if not np.isnan(pole[0]):
        look = {"color": colour, "linewidth": 1.4, "linestyle": [layer.dashes], "zorder": 3}
        figure.add_legend_entry(
            hemisphere.ax,
            "girdle",
            hemisphere.great_circles(pole[None], gid="girdle", **look),
            layer,
        )
        figure.add_caption(StandingSentence("The heavy line is the great circle of the girdle."))
