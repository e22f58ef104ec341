"""The keywords that pictures share, each with its type, default and description.

A picture takes them as ``**shared: Unpack[...]``, of a class that joins the sets it has a use for.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict, get_args

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Colormap
from matplotlib.typing import ColorType, MarkerType
from numpy.typing import ArrayLike, NDArray

from ..core.analysis import Scatter
from ..directions.constructors import Directions
from ..engine.arguments.per_sample import Bandwidth

# What a picture passes on: a value for every shared keyword that it takes.
Shared = Mapping[str, Any]
Label = Hashable | xr.DataArray | None


class Doc(NamedTuple):
    """A keyword's default, and its entry in a docstring."""

    default: Any
    sort: str
    words: str


def _optional(sort: str, words: str) -> Doc:
    return Doc(None, f"{sort}, optional", words)


DIM = _optional(
    "str or list of str",
    "The dimensions whose directions are pooled. By default all are. Each position along the "
    "other dimensions is drawn as a group of its own.",
)


class FigureKeywords(TypedDict, total=False):
    """Those of every picture."""

    select: Annotated[
        Mapping[Hashable, Any] | None,
        _optional(
            "dict", 'The groups to draw, in their order, as in ``{"specimen": ["B", "A"]}``.'
        ),
    ]
    ax: Annotated[
        Axes | Sequence[Axes] | NDArray[np.object_] | None,
        _optional(
            "Axes or list of Axes",
            "The axes to draw on, one for each panel. Empty ordinary axes become a hemisphere or a "
            "rose where the picture needs one. Cartopy maps and matplotlib's Mollweide axes keep "
            "their own projection and view. On the axes of an earlier call, the data are added to "
            "that picture.",
        ),
    ]
    figsize: Annotated[
        tuple[float, float] | None,
        _optional(
            "(float, float)",
            "The figure's width and height in inches. By default one panel fills a journal's "
            "column.",
        ),
    ]
    legend: Annotated[
        bool, Doc(True, "bool, default True", "Whether to add the legend and colour bar.")
    ]
    title: Annotated[
        str | Sequence[str] | None,
        _optional(
            "str or list of str",
            'One title for all panels, or one for each. In a template such as ``"{site}, n = '
            "{n}\"``, the panel's label and its number of directions are filled in. Text "
            "between dollar signs is a formula.",
        ),
    ]
    letters: Annotated[
        bool | str,
        Doc(
            False,
            "bool or str, default False",
            "With True, the panels are lettered a, b, c by their places in the figure. A "
            "letter starts the sequence there.",
        ),
    ]
    label: Annotated[
        str | Mapping[Any, str] | None,
        _optional(
            "str or dict",
            "The name of the data in the legend. For groups, give a template such as "
            '``"{site}"``, or a dict of words for their labels, such as ``{"r": '
            '"reversed"}``. Text between dollar signs is a formula.',
        ),
    ]


class ColourKeywords(TypedDict, total=False):
    """Those of a picture whose samples have colours."""

    color: Annotated[ColorType | None, _optional("colour", "One colour for all the data.")]
    palette: Annotated[
        str | Colormap | Sequence[ColorType] | Mapping[Any, ColorType] | None,
        _optional(
            "str, list or dict",
            "The colours of the groups, as the name of a colour map, a list, or a dict from "
            "label to colour.",
        ),
    ]


class AlphaKeywords(TypedDict, total=False):
    """Those of a picture with things that may overlap."""

    alpha: Annotated[
        float | None, _optional("float", "The opacity of the points or bars, from 0 to 1.")
    ]


class PointKeywords(AlphaKeywords, total=False):
    """Those of a picture with a symbol for each direction."""

    marker: Annotated[
        MarkerType | Sequence[MarkerType] | Mapping[Any, MarkerType] | None,
        _optional(
            "str, list or dict",
            "The matplotlib symbol of the points, or a list or dict with one for each group.",
        ),
    ]
    size: Annotated[
        float | None, _optional("float", "The width of the points' symbols, in typographic points.")
    ]


class PointStyleKeywords(TypedDict, total=False):
    """Those of a picture with an artist for its directions."""

    point_kws: Annotated[
        Mapping[str, Any] | None,
        _optional(
            "dict",
            'Keywords of matplotlib\'s `scatter` for the points, such as ``{"edgecolor": '
            '"black"}``. For planes they are those of a `LineCollection`.',
        ),
    ]


class CloudKeywords(PointKeywords, PointStyleKeywords):
    """Those of a picture with a cloud of points."""


class ContourStyleKeywords(TypedDict, total=False):
    """Those of a picture with contours."""

    contour_kws: Annotated[
        Mapping[str, Any] | None,
        _optional(
            "dict",
            'Keywords of matplotlib\'s `Line2D` for the contours, such as ``{"linewidth": 0.8}``.',
        ),
    ]


class CenterStyleKeywords(TypedDict, total=False):
    """Those of a picture that marks a centre."""

    center_kws: Annotated[
        Mapping[str, Any] | None,
        _optional(
            "dict",
            'Keywords of matplotlib\'s `Line2D` for the centre, such as ``{"marker": '
            '"P", "color": "black"}``.',
        ),
    ]


class ScaleKeywords(TypedDict, total=False):
    """Those of a picture that colours by a quantity."""

    cmap: Annotated[
        str | Colormap | None,
        _optional("str or Colormap", "The colour map for a continuous quantity."),
    ]
    levels: Annotated[
        int | ArrayLike | None,
        _optional(
            "int or list of float",
            "Divides the colour bar into steps. Give roughly how many you want, or their edges.",
        ),
    ]


class ShowKeywords(TypedDict, total=False):
    """Those of a picture with parts that can be left out."""

    show: Annotated[
        str | Sequence[str] | None,
        _optional(
            "str or list of str", 'The parts to draw, out of "points", "center" and "contours".'
        ),
    ]


class PanelKeywords(FigureKeywords, total=False):
    """Those of a picture with a panel for each sample."""

    col: Annotated[
        Label,
        _optional(
            "str or DataArray",
            "A coordinate or dimension that splits the data into groups, each in its own "
            "column of panels.",
        ),
    ]
    row: Annotated[
        Label,
        _optional(
            "str or DataArray",
            "A coordinate or dimension that splits the data into groups, each in its own row "
            "of panels.",
        ),
    ]
    col_wrap: Annotated[
        int | None, _optional("int", "The number of panels after which a new row starts.")
    ]


class HueKeywords(PanelKeywords, total=False):
    """Those of a picture that can also overlay samples."""

    hue: Annotated[
        Label,
        _optional(
            "str or DataArray",
            "A coordinate or dimension that splits the data into groups in one panel, each "
            "with its own colour and statistics. More than 12 different numbers or dates get "
            "a colour bar.",
        ),
    ]


class NetKeywords(TypedDict, total=False):
    """Those of every hemisphere."""

    projection: Annotated[
        str,
        Doc(
            "orthographic",
            '{"orthographic", "equal-area", "stereographic", "mollweide"}, default "orthographic"',
            'How the hemisphere is flattened. "orthographic" looks like a globe, "equal-area" '
            'is the Schmidt net, and "stereographic" is the Wulff net. "mollweide" shows the whole '
            "sphere in one map of equal areas.",
        ),
    ]
    net: Annotated[
        str | None,
        Doc(
            "polar",
            '{"polar", "equatorial", None}, default "polar"',
            'The grid. "polar" draws rings about the middle, or the graticule of a globe. '
            '"equatorial" draws the great and '
            "small circles of a stereonet, and None draws no grid.",
        ),
    ]
    zoom: Annotated[
        float | str | None,
        _optional(
            'float or "auto"',
            'The angle in degrees from the middle of each disc to its rim. "auto" fits it to '
            "the data. By default the whole hemisphere is drawn, with a magnified inset if "
            "the data are too tight to read.",
        ),
    ]


class ViewKeywords(NetKeywords, total=False):
    """Those of a hemisphere that is seen as its frame usually is."""

    view: Annotated[
        Directions | None,
        _optional(
            '"median", "upper", "lower", array_like or DataArray',
            'The direction at the middle of the disc. "median" faces each panel\'s median. '
            '"upper" and "lower" show those hemispheres, with east or x on the right. Of two '
            "vectors, the second points up the page. The default is the usual view of the "
            "data's frame, except that fibres near the x-y plane are seen end on.",
        ),
    ]


class CenterKeywords(TypedDict, total=False):
    """Those of a picture that can stand on a known centre."""

    center: Annotated[
        Directions | None,
        _optional(
            "array_like or DataArray",
            "A known centre to use in place of the median, or one for each group. For a "
            "girdle it is the pole.",
        ),
    ]


class ScatterKeywords(TypedDict, total=False):
    """Those of a picture that stands on an ellipse."""

    scatter: Annotated[
        Scatter,
        Doc(
            "covariance",
            '{"covariance", "robust"}, default "covariance"',
            'How the shape of the ellipse is estimated. "covariance" uses the covariance of '
            'all the directions in the tangent plane. "robust" uses an estimate that outliers '
            "hardly affect.",
        ),
    ]


class FitKeywords(CenterKeywords, ScatterKeywords):
    """Those of `fit`."""


class RegionKeywords(FitKeywords, total=False):
    """Those of a picture with contours of any kind."""

    bandwidth: Annotated[
        Bandwidth,
        _optional(
            "float or DataArray",
            'For ``kind="density"``, the width of the kernel in degrees. By default it is chosen '
            "from the data by cross-validation.",
        ),
    ]


class AllKeywords(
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
    """Every shared keyword."""


def declared(keywords: Any) -> dict[str, tuple[Any, Doc]]:
    """Return the type and description of each keyword in a set."""
    return {name: get_args(hint) for name, hint in keywords.__annotations__.items()}


DEFAULTS = {name: doc.default for name, (_, doc) in declared(AllKeywords).items()}
