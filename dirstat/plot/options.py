"""The options that several kinds of plot share, each with its default, description and check.

A kind names those that it takes in its decorator `plot_method`, which copies their entries from the
docstring of `Options` into the kind's own.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.colors import Colormap, is_color_like
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from ..core.analysis import Scatter
from ..directions.constructors import Directions
from ..engine.arguments.checks import check_count
from ..engine.arguments.per_sample import Bandwidth
from ..messages import check_choice

# Every plot takes these.
COMMON = ("select", "ax", "figsize", "legend", "title", "letters", "label")
# The options below usually go together.
PANELS = ("col", "row", "col_wrap")
COLOURS = ("color", "palette")
POINTS = ("alpha", "marker", "size", "point_kws")
COLOUR_BAR = ("cmap", "levels")
HEMISPHERE = ("projection", "net", "zoom", "view")
FIT = ("center", "scatter")

# What the option `show` can name.
_PARTS = ("points", "center", "contours")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The shared options of one call. Those that its kind does not take have their defaults.

    Parameters
    ----------
    select : dict, optional
        The groups to draw, in their order, as in ``{"specimen": ["B", "A"]}``.
    ax : Axes or list of Axes, optional
        The axes to draw on, one for each panel. Empty ordinary axes become a hemisphere or a rose
        where the plot needs one. Cartopy maps and matplotlib's Mollweide axes keep their own
        projection and view. On the axes of an earlier call, the data are added to that plot.
    figsize : (float, float), optional
        The figure's width and height in inches. By default one panel fills a journal's column.
    legend : bool, default True
        Whether to add the legend and colour bar.
    title : str or list of str, optional
        One title for all panels, or one for each. In a template such as ``"{site}, n = {n}"``, the
        panel's label and its number of directions, or of fibres after `cut`, are filled in. Text
        between dollar signs is a formula.
    letters : bool or str, default False
        With True, the panels are lettered a, b, c by their places in the figure. A letter starts
        the sequence there.
    label : str or dict, optional
        The name of the data in the legend. For groups, give a template such as ``"{site}"``, or a
        dict of words for their labels, such as ``{"r": "reversed"}``. Text between dollar signs is
        a formula.
    col : str or DataArray, optional
        A coordinate or dimension that splits the data into groups, each in its own column of
        panels.
    row : str or DataArray, optional
        A coordinate or dimension that splits the data into groups, each in its own row of panels.
    col_wrap : int, optional
        The number of panels after which a new row starts.
    hue : str or DataArray, optional
        A coordinate or dimension that splits the data into groups in one panel, each with its own
        colour and statistics. More than 12 different numbers or dates get a colour bar.
    color : colour, optional
        One colour for all the data.
    palette : str, list or dict, optional
        The colours of the groups, as the name of a colour map, a list, or a dict from label to
        colour.
    alpha : float, optional
        The opacity of the points or bars, from 0 to 1.
    marker : str, list or dict, optional
        The matplotlib symbol of the points, or a list or dict with one for each group.
    size : float, optional
        The width of the points' symbols, in typographic points.
    point_kws : dict, optional
        Keywords of matplotlib's `scatter` for the points, such as ``{"edgecolor": "black"}``. For
        planes they are those of a `LineCollection`.
    contour_kws : dict, optional
        Keywords of matplotlib's `Line2D` for the contours, such as ``{"linewidth": 0.8}``.
    center_kws : dict, optional
        Keywords of matplotlib's `Line2D` for the centre, such as ``{"marker": "P"}``.
    cmap : str or Colormap, optional
        The colour map for a continuous quantity.
    levels : int or list of float, optional
        Divides the colour bar into steps. Give roughly how many you want, or their edges.
    show : str or list of str, optional
        The parts to draw, out of "points", "center" and "contours".
    projection : {"orthographic", "equal-area", "stereographic", "mollweide"}, optional
        How the hemisphere is flattened. "orthographic" looks like a globe, "equal-area" is the
        Schmidt net, and "stereographic" is the Wulff net. "mollweide" shows the whole sphere in one
        map of equal areas. The default is "orthographic", except that fibres which spread over the
        x-y plane get the usual pole figure: along z, on the equal-area net.
    net : {"polar", "equatorial", None}, default "polar"
        The grid. "polar" draws rings about the middle, or the graticule of a globe. "equatorial"
        draws the great and small circles of a stereonet, and None draws no grid.
    zoom : float or "auto", optional
        The angle in degrees from the middle of each disc to its rim. "auto" fits it to the data. By
        default the whole hemisphere is drawn, with a magnified inset if the data are too tight to
        read.
    view : "median", "upper", "lower", array_like or DataArray, optional
        The direction at the middle of the disc. "median" faces each panel's median. "upper" and
        "lower" show those hemispheres, with east or x on the right. Of two vectors, the second
        points up the page. The default is the usual view of the data's frame, except that a cluster
        of fibres near the x-y plane is seen end on.
    center : array_like or DataArray, optional
        A known centre to use in place of the median, or one for each group. For a girdle it is the
        pole.
    scatter : {"covariance", "robust"}, optional
        How the shape of the ellipse is estimated. "covariance" uses the covariance of all the
        directions in the tangent plane. "robust" uses an estimate that outliers hardly affect. The
        default is "covariance", or "robust" after `robust()`.
    bandwidth : float or DataArray, optional
        For ``kind="density"``, the width of the kernel in degrees. By default it is chosen from the
        data by cross-validation.
    """

    select: Mapping[Hashable, Any] | None = None
    ax: Any = None
    figsize: tuple[float, float] | None = None
    legend: bool = True
    title: str | Sequence[str] | None = None
    letters: bool | str = False
    label: str | Mapping[Any, str] | None = None
    # Labels that were given as arrays have become coordinates by now, so these are names.
    col: Hashable | None = None
    row: Hashable | None = None
    col_wrap: int | None = None
    hue: Hashable | None = None
    color: ColorType | None = None
    palette: str | Colormap | Sequence[ColorType] | Mapping[Any, ColorType] | None = None
    alpha: float | None = None
    marker: Any = None
    size: float | None = None
    point_kws: Mapping[str, Any] | None = None
    contour_kws: Mapping[str, Any] | None = None
    center_kws: Mapping[str, Any] | None = None
    cmap: str | Colormap | None = None
    levels: int | ArrayLike | None = None
    show: str | Sequence[str] | None = None
    projection: str | None = None
    net: str | None = "polar"
    zoom: float | str | None = None
    view: Directions | None = None
    center: Directions | None = None
    scatter: Scatter | None = None
    bandwidth: Bandwidth = None

    def __post_init__(self) -> None:
        """Refuse options that cannot be drawn, before anything is."""
        self._check_groups()
        self._check_colours()
        _check_number("size", self.size, maximum=np.inf, example=4)
        _check_number("alpha", self.alpha, maximum=1, example=0.5)
        for name in ("point_kws", "contour_kws", "center_kws"):
            _check_artist_keywords(name, getattr(self, name))
        for part in self._shown_parts():
            check_choice("show", part, _PARTS)

    @property
    def splitting_labels(self) -> list[Hashable]:
        """The names by which `row`, `col`, `hue` and `select` split the data into samples."""
        names = [name for name in (self.row, self.col, self.hue) if name is not None]
        return [*names, *(self.select or ())]

    def shows(self, part: str, by_default: bool = True) -> bool:
        """Return whether "points", "center" or "contours" are to be drawn."""
        return by_default if self.show is None else part in self._shown_parts()

    def _shown_parts(self) -> list[Any]:
        """Return the entries of `show`, which may spell "centre" either way."""
        if self.show is None:
            return []
        parts = self.show if isinstance(self.show, list | tuple | set) else [self.show]
        return ["center" if part == "centre" else part for part in parts]

    def _check_groups(self) -> None:
        """Refuse a `col_wrap`, a `select` or a `label` of the wrong type."""
        if self.col_wrap is not None:
            check_count(self.col_wrap, "col_wrap", least=1, usual=3)
        if not isinstance(self.select, Mapping | None):
            raise TypeError(
                "select must be a dict that names a coordinate and the groups to draw, not "
                f"{self.select!r}. Try select={{'specimen': {self.select!r}}}."
            )
        if not isinstance(self.label, str | Mapping | None):
            raise TypeError(
                "label must be text, or a dict that gives words for the groups' labels, not "
                f"{self.label!r}."
            )

    def _check_colours(self) -> None:
        """Refuse a `color` that is not one colour, or that comes with a `palette`."""
        if self.color is None:
            return
        if not is_color_like(self.color):
            raise ValueError(
                f"color takes one colour, such as 'navy' or '#0072B2', not {self.color!r}. To "
                "colour by a label, name it in hue=, and choose its colours with palette=."
            )
        if self.palette is not None:
            raise ValueError(
                "color gives all groups the same colour, and palette gives each its own. Use only "
                "one of them."
            )


def _check_number(name: str, value: Any, maximum: float, example: float) -> None:
    """Refuse an option's value unless it is None, or one number from 0 to `maximum`."""
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) <= maximum):
        raise ValueError(
            f"{name} must be one number between 0 and {maximum}, not {value!r}. Try "
            f"{name}={example}."
        )


def _check_artist_keywords(name: str, value: Any) -> None:
    """Refuse a value of `point_kws` or its like unless it is None or a dict."""
    if not isinstance(value, Mapping | None):
        raise TypeError(
            f"{name} must be a dict of matplotlib's keywords, not {value!r}. Try "
            f"{name}={{'color': 'navy'}}."
        )
