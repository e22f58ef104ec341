"""Directions with their centres and contours: what `.sph.plot()` itself draws.

This module reads the arguments, and decides what each panel gets. `hemisphere/contours.py` draws
and shades the contours, and `hemisphere/confidence.py` the confidence regions.
"""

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

from ...core.ellipse.kurtosis import FAR_DIRECTIONS
from ...core.geometry import Array, Seed
from ...core.regions.kinds import REGIONS, Kind
from ...core.resampling.replicates import Center
from ...engine.arguments.checks import QUARTILES, check_proportions
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import check_choice, warn
from ...stats.one_sample.unseen_tails import UNSEEN_TAILS
from ...stats.view import Statistics
from .. import stacking, style
from ..annotation import point_names, write_names
from ..caption import StandingSentence
from ..colours import part_colours
from ..facets import Facets
from ..figure import Grid
from ..hemisphere.confidence import (
    ConfidenceRegions,
    DirectionCircles,
    confidence_regions,
    direction_circles,
    draw_confidence_regions,
    draw_direction_circles,
)
from ..hemisphere.continuous import PointColours, split_continuous_hue
from ..hemisphere.contours import Contours, default_kind_colours
from ..hemisphere.figure import HemisphereFigure
from ..hemisphere.panel import HemispherePanel
from ..layers import Layer
from ..layout.sizing import state_of
from ..method import plot_method
from ..options import COLOUR_BAR, COLOURS, FIT, HEMISPHERE, PANELS, POINTS, Options
from ..panels import Panel
from ..symbols import DENSE_FROM, default_alpha, points_key

# Fewer directions than this have no ellipse, so they get no contours unless the user asks.
_MIN_SIZE_FOR_CONTOURS = 3
# With more points than this, a contour would be lost among those of its own colour.
_PALE_FROM = 300
# Such points get this fraction of their usual opacity.
_PALE_OPACITY = 0.45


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
    drawn by the end that faces you. To add more data to the plot, even a single direction, pass
    the returned axes to a second call as `ax`.

    If `hue` is continuous, such as an age or a date, it colours each direction and gets a colour
    bar. The median and the contours are then those of all the directions together.

    Parameters
    ----------
    tau : float or list of float, optional
        For each contour, the proportion of the directions that lies outside it. A larger tau gives
        a smaller, more central region. The default is 0.25, 0.5 and 0.75, or only 0.5 for overlaid
        groups and for a girdle. An empty list draws no contours.
    kind : {"elliptical", "circular", "girdle", "density", "both"}, default "elliptical"
        The shape of the contours. "both" draws ellipses and circles, and if there are no groups,
        `palette` gives their two colours. A girdle is drawn as a great circle, with a band about it
        and its pole. "density" draws the regions of highest density, which follow any shape and
        have no centre.
    confidence : float, str, DataArray or Dataset, optional
        Which confidence regions to draw. A level such as 0.95 draws the bootstrap region of each
        median, or of a girdle's pole. The name of a coordinate, such as "dir_alpha95", draws a
        circle of that radius about each direction, and so does a DataArray of radii. Radii are in
        degrees unless their `units` attribute says radians. A result of `confidence_region` is
        drawn as it is, and a result of `fit_vmf` draws each mean with its alpha95.
    predict : bool, default False
        True draws the contours that leave a proportion tau of new directions outside, as in
        `contour`.
    fill : bool, optional
        Whether to shade the regions inside the contours, darker inward. The points and the grid
        stay visible. By default the regions are shaded in a panel that holds one cloud of more than
        2,000 directions, and for a girdle that has no confidence region.
    annotate : str, optional
        The name of a coordinate, whose values are written beside the points where there is room.
    rng : int or numpy.random.Generator, default 0
        The seed of the bootstrap. It is fixed by default, so that the same call draws the same
        figure.

    Notes
    -----
    These rules hold for the other plots too, where they apply.

    *Hue.* Numbers or dates are continuous if they have more than 12 different values. Fewer dates
    or floating-point numbers are too, if there are under three directions for each value. Whole
    numbers that repeat may be the numbers of sites, so a warning says when they are taken as
    continuous. Parts of a date, as in ``hue="time.season"``, make groups. The windows of a
    `rolling` view overlap and cannot be drawn as groups, so plot its result, as in
    ``view.median().sph.plot(hue="time")``.

    *Views.* In the frame "xyz", z points out of the page, x to the right and y up. Directions that
    spread over the x-y plane, as the fibres of a mat do, are seen so too, but on the equal-area net
    of a pole figure. A cluster near that plane is seen end on. In a corner, ⊙ names an axis that
    points at you. In "ned" the rings give the inclination, and ``view="median"`` sees the sphere
    from inside, so upward directions have east on the left. "upper" and "lower" have east or x on
    the right. Globes and the sky are centred on the data. If the usual view would miss the data, a
    zoom faces their median. Without `zoom`, data that lie within about 15° get a magnified inset
    beside the disc, which ``zoom=90`` turns off. Similar medians within 5° of the rim are kept on
    one side, if necessary as open symbols. The legend counts the directions that are not drawn.

    *Maps and your own artists.* A cartopy map or matplotlib's Mollweide axes keep their projection
    and grid, and any extent that you have set. Cartopy's azimuthal projections are drawn as
    hemispheres unless you have set an extent. To draw on a hemisphere or a cartopy map, pass
    ``transform=cartopy.crs.PlateCarree()`` to matplotlib, with the azimuth and 90° minus the
    colatitude, the declination and inclination, the longitude and latitude, or the right ascension
    and declination. matplotlib's own Mollweide axes take those angles in radians, and no transform.
    cartopy leaves out whatever lies on the far side of a hemisphere, so add such a direction with
    ``direction.sph.plot(ax=ax)``.
    Your lines lie over the points and the shading. After ``set_extent`` or a zoom with the toolbar,
    everything is clipped to the frame. If a quantity colours the points, ``figure.colorbar`` takes
    any of their collections.

    *Large clouds.* In a vector file, a cloud of more than 5,000 points becomes one image together
    with the background and the shading, so that EPS shows it as PNG does.
    ``point_kws={"rasterized": False}`` keeps it as vectors.

    *Colours.* The default colours are Okabe and Ito's, or viridis for more than seven groups. A
    group keeps its colour under `select`, and names such as S2 and S10 come in the order of their
    numbers. Inner contours are heavier than outer ones. Where dashes tell overlaid groups apart,
    contours on the far side are faint. If you have changed matplotlib's colour cycle, font sizes or
    background, your settings are used.

    *Text.* In `title` and `label`, text between dollar signs is a formula, unless it reads as
    prices. Labels that come from the data are always drawn as they are. A grid by `row` and `col`
    names each row and each column once, in its margins. n counts what the results rest on: the
    units of `nested`, the fibres of the pieces from `cut`, or else the directions. Where room is
    short, a title or a legend entry drops its count and then the coordinate's name. The rings'
    labels stand in the same place in every panel, and a ring or a contour is labelled only where
    the label hides no data.

    *Legends.* A contour's entry says what it holds, as in "central 75% (τ = 0.25)", or gives only τ
    where room is short. Calls with an entry in common share one legend, unless a symbol would then
    mean two things. If it does in a legend that must be shared, those entries name their panels. On
    a figure with no layout engine, the panels shrink to make room for it. The artists carry their
    labels, so ``figure.legend()`` lists them once for each panel. Give seaborn's ``move_legend``
    the axes of a single panel, or the figure of several.

    Examples
    --------
    >>> sites = dirstat.datasets.osler()
    >>> sites.sph.plot(0.5, hue="polarity", projection="equal-area").get_title()
    'n = 30'
    """
    options = Options(**keywords)
    check_choice("kind", kind, [*REGIONS, "both"])
    hue_coord, options = split_continuous_hue(selection, dim, options)
    kinds: list[Kind] = ["elliptical", "circular"] if kind == "both" else [kind]
    taus = _choose_taus(tau, kinds[0], options)
    _check_has_center(kinds[0], confidence)

    # A bandwidth is checked against the kind, so a kind that has one is always fitted.
    is_fitted = _shows_fit(options) or REGIONS[kinds[0]].has_bandwidth
    facets = Facets(selection, dim, options, kind=kinds[0] if is_fitted else None)
    is_too_small = tau is None and facets.counts.max() < _MIN_SIZE_FOR_CONTOURS
    if is_too_small or not options.shows("contours"):
        taus = taus[:0]
    uncertainty = _find_confidence(facets, confidence, kinds[0], options, rng)
    names = None if annotate is None else point_names(facets, annotate)
    kind_colours = None
    if len(kinds) > 1:
        kind_colours = part_colours(options, bool(facets.labels), default_kind_colours())

    figure = HemisphereFigure(facets, replace(options, palette=None) if kind_colours else options)
    figure.has_small_centers = isinstance(uncertainty, ConfidenceRegions)
    contours = Contours(figure, taus, kinds, predict, kind_colours) if len(taus) else None
    point_colours = None if hue_coord is None else PointColours(figure, hue_coord)
    if fill and contours is None:
        warn("fill had no effect, because this plot has no contours.")
    for hemisphere, panel in figure.hemispheres():
        _draw_panel(figure, hemisphere, panel, contours, point_colours, uncertainty, fill)
        if names is not None:
            is_in_panel = facets.is_in(panel.samples)
            places = hemisphere.named_positions(facets.points[is_in_panel], names[is_in_panel])
            write_names(figure, hemisphere.ax, *places)
    if contours is not None:
        figure.add_caption(contours.describe())
    return figure.finish()


def _shows_fit(options: Options) -> bool:
    """Return whether anything is to be drawn for which the samples' regions must be fitted."""
    return options.shows("center") or options.shows("contours")


def _is_about_great_circle(kind: Kind) -> bool:
    """Return whether a kind's regions are bands about a great circle, whose pole is the centre."""
    return REGIONS[kind].center_type == "axis"


def _choose_taus(tau: ArrayLike | None, kind: Kind, options: Options) -> Array:
    """Return the contours' values of tau in rising order. There may be none."""
    if tau is None:
        # Three contours for each of several groups, or six sides of bands, would be a tangle.
        has_room = options.hue is None and not _is_about_great_circle(kind)
        tau = QUARTILES if has_room else 0.5
    return np.unique(check_proportions(tau)) if np.size(tau) else np.empty(0)


def _check_has_center(kind: Kind, confidence: Any) -> None:
    """Refuse a confidence level for a kind of region that has no centre."""
    region_class = REGIONS[kind]
    if region_class.center_type is None and isinstance(confidence, float):
        raise ValueError(
            f"{region_class.title.capitalize()} has no centre, so it has no confidence region. To "
            "draw the median's, pass confidence=data.sph.confidence_region()."
        )


def _find_confidence(
    facets: Facets, confidence: Any, kind: Kind, options: Options, rng: Seed
) -> ConfidenceRegions | DirectionCircles | None:
    """Return what the argument `confidence` asks for. For a level, that takes a bootstrap."""
    if confidence is None:
        return None
    if isinstance(confidence, str) or (isinstance(confidence, xr.DataArray) and confidence.ndim):
        return direction_circles(facets, confidence)
    if isinstance(confidence, xr.Dataset):
        return confidence_regions(facets, confidence)
    of: Center = "pole" if _is_about_great_circle(kind) else "median"
    # Only the region of the centre is drawn, and elliptical contours give their own warning.
    selection = facets.selection.ignoring(FAR_DIRECTIONS).ignoring(UNSEEN_TAILS)
    result = Statistics(*selection).confidence_region(
        cast(float, confidence), facets.dim, of=of, scatter=options.scatter, rng=rng
    )
    return confidence_regions(facets, result)


def _draw_panel(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    panel: Panel,
    contours: Contours | None,
    point_colours: PointColours | None,
    uncertainty: ConfidenceRegions | DirectionCircles | None,
    fill: bool | None,
) -> None:
    """Draw the points, centres, confidence regions and contours of a panel's samples.

    They come in that order, which is also the legend's.
    """
    options = figure.options
    n_points = int(figure.facets.is_in(panel.samples).sum())
    is_dense = n_points > DENSE_FROM and options.shows("points")
    if fill is None and figure.facets.is_girdle:
        # Beside the pole's shaded region, a shaded band would be read as the girdle's uncertainty.
        fill = not isinstance(uncertainty, ConfidenceRegions)
    elif fill is None:
        has_plain_blot = is_dense and point_colours is None
        fill = _fills_by_default(hemisphere, panel, contours, has_plain_blot)
    hemisphere.dashes_mark_groups = any(layer.dashes != "solid" for layer in panel.layers)

    clouds = _draw_points(figure, hemisphere, panel, n_points, point_colours, contours is not None)
    if isinstance(uncertainty, DirectionCircles):
        draw_direction_circles(figure, hemisphere, panel.layers, uncertainty)
    for layer in panel.layers:
        figure.center(hemisphere, layer)
    if isinstance(uncertainty, ConfidenceRegions):
        draw_confidence_regions(figure, hemisphere, panel.layers, uncertainty)

    for layer in panel.layers:
        if figure.facets.is_girdle:
            _draw_great_circle(figure, hemisphere, layer)
        line = None if contours is None else contours.draw(hemisphere, layer, is_dense)
        if contours is not None and fill:
            # A tint would falsify colours that stand for values or for groups.
            has_one_colour = point_colours is None and len(panel.layers) == 1
            contours.shade(hemisphere, layer, may_tint_points=has_one_colour)
        # Points that are coloured by a quantity show nothing of their layer's style.
        if point_colours is None or _shows_fit(options):
            _add_layer_entry(figure, hemisphere, layer, clouds.get(layer.sample), line)


def _fills_by_default(
    hemisphere: HemispherePanel, panel: Panel, contours: Contours | None, is_dense: bool
) -> bool:
    """Return whether a panel holds a dense cloud with one family of contours to itself."""
    if contours is None:
        return False
    has_earlier_layers = bool(state_of(hemisphere.ax).captions)
    is_alone = len(panel.layers) == 1 and not has_earlier_layers and len(contours.kinds) == 1
    return is_dense and is_alone


def _draw_points(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    panel: Panel,
    n_points: int,
    point_colours: PointColours | None,
    has_contours: bool,
) -> dict[int, PathCollection | None]:
    """Draw a panel's points, and return by sample those that have the colour of their layer."""
    if not figure.options.shows("points"):
        return {}
    if point_colours is not None:
        point_colours.draw(hemisphere, figure.facets.is_in(panel.samples), panel.layers[0].marker)
        return {}
    clouds = {}
    for layer in panel.layers:
        is_pale = has_contours and n_points > _PALE_FROM and not layer.is_plain
        keywords = {"alpha": _PALE_OPACITY * default_alpha(n_points)} if is_pale else {}
        clouds[layer.sample] = figure.points(hemisphere, panel, layer, **keywords)
    return clouds


def _draw_great_circle(figure: HemisphereFigure, hemisphere: HemispherePanel, layer: Layer) -> None:
    """Draw the great circle of a layer's girdle, if it has one."""
    pole = figure.facets.centers[layer.sample]
    if np.isnan(pole[0]):
        return
    circle = hemisphere.great_circles(
        pole[None],
        color=layer.colour_or(style.contour_colour()),
        linewidth=1.4,
        linestyle=[layer.dashes],
        zorder=stacking.GIRDLE,
        gid="girdle",
    )
    figure.add_legend_entry(hemisphere.ax, "girdle", circle, layer)
    figure.add_caption(StandingSentence("The heavy line is the great circle of the girdle."))


def _add_layer_entry(
    figure: HemisphereFigure,
    hemisphere: HemispherePanel,
    layer: Layer,
    cloud: PathCollection | None,
    contour: Line2D | None,
) -> None:
    """Give a layer one legend entry, which shows its symbol and, among other layers, its line."""
    key: Artist = style.symbol(layer.colour, layer.marker) if cloud is None else cloud
    is_among_others = layer.hue is not None or layer.dashes != "solid"
    if contour is not None and is_among_others:
        if cloud is None:
            key.set(color=contour.get_color(), linestyle=layer.dashes, linewidth=1.1)
        elif str(cloud.get_label()).startswith("_"):
            # Otherwise the user has labelled the points through `point_kws`.
            key = points_key(cloud, contour)
    figure.add_layer_entry(hemisphere.ax, layer, key)
