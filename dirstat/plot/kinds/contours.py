"""Directions with their centres and contours: what `.sph.plot()` itself draws."""

from collections.abc import Hashable
from functools import partial
from typing import Any, Literal, Unpack, cast

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from ...core.geometry import Array, Seed
from ...core.regions.kinds import Kind
from ...core.resampling.replicates import Center
from ...engine.arguments.checks import QUARTILES, check_proportions
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, warn
from .. import style
from ..annotation import point_names, write_names
from ..caption import Convention, describe_contours
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import draw_own_circles, draw_regions, own_radii
from ..hemisphere.continuous import PointColours, pop_continuous_hue
from ..hemisphere.figure import NetFigure
from ..hemisphere.net import Net, drawn_part
from ..hemisphere.shading import Excess, about_center
from ..keywords import AllKeywords
from ..layout.sizing import state_of
from ..look import part_colours, shows
from ..panels import MAX_IN_LEGEND, Layer, Panel
from ..picture import picture
from ..symbols import Cloud, given, usual_alpha

# From this many points on, the middle of a cloud is a solid blot.
_DENSE = 2000
_KINDS: dict[str, list[Kind]] = {
    "elliptical": ["elliptical"],
    "circular": ["circular"],
    "girdle": ["girdle"],
    "density": ["density"],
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
    predict: bool = False,
    fill: bool | None = None,
    annotate: Hashable | None = None,
    rng: Seed = 0,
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
    check_choice("kind", kind, list(_KINDS))
    measure, kinds = pop_continuous_hue(selection, dim, shared), _KINDS[kind]
    asked = QUARTILES if shared["hue"] is None and kind != "girdle" else 0.5
    wanted: Any = asked if tau is None else tau
    shares = np.unique(check_proportions(wanted)) if np.size(wanted) else np.empty(0)
    needs_centers = shows(shared, "center") or shows(shared, "contours")
    if kind == "density" and isinstance(confidence, float):
        raise ValueError(
            "A region of highest density has no centre, so it has no confidence region. To draw "
            "the median's, pass confidence=data.sph.confidence_region()."
        )
    is_fitted = needs_centers or kind == "density"
    facets = Facets(selection, dim, shared, kind=kinds[0] if is_fitted else None)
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
    names = None if annotate is None else point_names(facets, annotate)
    by_kind = (
        part_colours(shared, bool(facets.labels), _usual_colours()) if kind == "both" else None
    )
    figure = NetFigure(facets, {**shared, "palette": None} if by_kind else shared)
    figure.has_small_centers = regions is not None
    curves = {kind: facets.contours(shares, kind, predict) for kind in kinds if len(shares)}
    colours = None if measure is None else PointColours(figure, measure)
    if fill and not curves:
        warn("fill had no effect, because this picture has no contours.")
    for net, panel in figure.nets():
        crowd = int(facets.of(panel.samples).sum())
        is_dense = crowd > _DENSE and colours is None and shows(shared, "points")
        is_alone = len(panel.layers) == 1 and not state_of(net.ax).captions
        is_filled = fill
        if fill is None:
            is_filled = kind == "girdle" or (is_dense and is_alone and kind != "both")
        net.dashes_mark_groups = any(layer.dashes != "solid" for layer in panel.layers)
        if colours is not None and shows(shared, "points"):
            colours.draw(net, facets.of(panel.samples), panel.layers[0].marker)
        layers = panel.layers
        clouds = [
            _draw_points(figure, net, panel, layer, crowd, bool(curves))
            if colours is None and shows(shared, "points")
            else None
            for layer in layers
        ]
        if radii is not None:
            draw_own_circles(figure, net, layers, *radii)
        for layer in layers:
            figure.center(net, layer)
        if regions is not None:
            draw_regions(figure, net, layers, regions)
        for layer, cloud in zip(layers, clouds, strict=True):
            own = {kind: outlines[layer.sample] for kind, outlines in curves.items()}
            if kind == "girdle" and needs_centers:
                _draw_girdle(figure, net, layer)
            line = _draw_contours(figure, net, layer, shares, own, by_kind)
            if is_filled and own:
                _shade(figure, net, layer, shares, own[kinds[0]], line, is_dense and is_alone)
            if colours is None or needs_centers:
                _name(figure, net, layer, cloud, line)
        if names is not None:
            rows = facets.of(panel.samples)
            write_names(figure, net.ax, *net.places(facets.points[rows], names[rows]))
    if curves and predict and kind != "density":
        figure.say("On average, each contour leaves a share τ of new directions outside.")
    elif curves:
        figure.say(describe_contours(shares, kinds))
    return figure.finish()


def _usual_colours() -> dict[str, Any]:
    return {"elliptical": style.contour_colour(), "circular": style.ORANGE}


def _draw_points(
    figure: NetFigure, net: Net, panel: Panel, layer: Layer, crowd: int, has_contours: bool
) -> Cloud | None:
    # Paler than the group's contours, which must show against them.
    is_pale = crowd > 300 and not layer.is_plain and has_contours
    look = {"alpha": 0.45 * usual_alpha(crowd)} if is_pale else {}
    return figure.points(net, panel, layer, **look)


def _name(
    figure: NetFigure, net: Net, layer: Layer, cloud: Cloud | None, contour: Line2D | None
) -> None:
    """Give a group one entry, which shows its symbol and, among others, its line."""
    key: Artist = style.symbol(layer.colour, layer.marker) if cloud is None else cloud
    if contour is not None and (layer.hue is not None or layer.dashes != "solid"):
        if cloud is None:
            key.set(color=contour.get_color(), linestyle=layer.dashes, linewidth=1.1)
        else:
            cloud.contour = contour
    figure.explain_layer(net.ax, layer, key, figure.facets.counts[layer.sample])


def _draw_contours(
    figure: NetFigure,
    net: Net,
    layer: Layer,
    shares: Array,
    curves: dict[Kind, Array],
    by_kind: dict[str, Any] | None,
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
            lines = net.curve(outline, color=colour, linewidth=width, linestyle=layer.dashes)
            if np.isnan(outline).all():
                continue
            words = f"τ = {share:g}, {kind}" if has_both else f"τ = {share:g}"
            figure.explain(net.ax, words, drawn_part(lines), layer)
            if order == 0:
                innermost = lines[0]
            if order == 0 and len(shares) > 1 and layer.hue is None:
                net.label_curve(lines, f"{share:g}")
    if innermost is not None and _are_many(figure) and not layer.is_on_scale:
        # Colours no longer tell the groups apart, and the odd ones have room for a name.
        net.label_curve((innermost, innermost), layer.short_name)
    return innermost


def _are_many(figure: NetFigure) -> bool:
    return len({layer.hue for panel in figure.panels for layer in panel.layers}) > MAX_IN_LEGEND


def _shade(
    figure: NetFigure,
    net: Net,
    layer: Layer,
    shares: Array,
    outlines: Array,
    line: Line2D | None,
    covers: bool,
) -> None:
    """Shade each region over the last. Where the points are a solid blot, it `covers` them."""
    facets = figure.facets
    center, colour = facets.centers[layer.sample], layer.colour_or(style.BLUE)
    if line is not None and "color" in given(figure.shared, "contour_kws"):
        colour = line.get_color()
    strengths = np.linspace(0.2, 0.7, len(outlines)) if len(outlines) > 1 else [0.35]
    for tau, outline, strength in zip(shares, outlines, strengths, strict=True):
        if np.isnan(outline).all():
            continue
        look = {"color": colour, "alpha": 0.12 if facets.is_girdle else 0.16, "zorder": 0.8}
        if covers and not facets.is_girdle:
            look = {"color": style.faded(colour, strength), "zorder": 2.3}
        if facets.is_girdle:
            within: Excess = partial(_beyond_band, center, abs(outline[0] @ center))
        elif facets.rankings:
            within = partial(_less_dense, facets.rankings[layer.sample], tau)
        else:
            within = about_center(outline, center, facets.marks.axial)
        net.shade(outline, within, gid="fill", **look)
    if covers and not facets.is_girdle:
        figure.say("The shading covers the directions inside the contours.")


def _beyond_band(pole: Array, half_width: float, vectors: Array) -> Array:
    return np.abs(vectors @ pole) - half_width


def _less_dense(ranking: Any, tau: float, vectors: Array) -> Array:
    scores = ranking.interpolated(vectors.reshape(-1, 3)).reshape(vectors.shape[:-1])
    return np.clip(ranking.level(tau) - scores, -5, 5)


def _draw_girdle(figure: NetFigure, net: Net, layer: Layer) -> None:
    pole, colour = figure.facets.centers[layer.sample], layer.colour_or(style.contour_colour())
    if not np.isnan(pole[0]):
        look = {"color": colour, "linewidth": 1.4, "linestyle": [layer.dashes], "zorder": 3}
        figure.explain(net.ax, "girdle", net.great_circles(pole[None], gid="girdle", **look), layer)
        figure.say(Convention("The heavy line is the great circle of the girdle."))
