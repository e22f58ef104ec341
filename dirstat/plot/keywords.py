"""The keywords that pictures share, each with its type, default and description.

A picture takes them as ``**shared: Unpack[...]``, of a class that joins the sets it has a use for.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict, get_args

import xarray as xr

from ..core.analysis import Scatter
from ..directions.constructors import Directions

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


DIM = _optional("str or list of str", "The dimensions that make up one sample.")


class FigureKeywords(TypedDict, total=False):
    """Those of every picture."""

    select: Annotated[
        Mapping[Hashable, Any] | None,
        _optional(
            "dict", 'Draw only these groups, in this order: as in ``{"specimen": ["A", "B"]}``.'
        ),
    ]
    ax: Annotated[
        Any,
        _optional(
            "Axes or list of Axes",
            "One for each panel. For a hemisphere, empty ordinary axes are replaced by cartopy's, "
            "which are returned; cartopy axes keep their own projection and view. On the axes of "
            "an "
            "earlier call the picture is a further layer.",
        ),
    ]
    figsize: Annotated[
        tuple[float, float] | None,
        _optional("(float, float)", "In inches. By default one panel fills a journal's column."),
    ]
    legend: Annotated[
        bool, Doc(True, "bool, default True", "Whether to add the legend and colour bar.")
    ]
    title: Annotated[
        str | Sequence[str] | None,
        _optional(
            "str or list of str",
            "For all panels, or one for each. "
            'In ``"{site}, n = {n}"`` a label and the count are filled in.',
        ),
    ]
    letters: Annotated[
        bool | str,
        Doc(
            False,
            "bool or str, default False",
            "Letter the panels by their places in the figure, or from the given letter.",
        ),
    ]
    label: Annotated[
        str | Mapping[Any, str] | None,
        _optional(
            "str or dict",
            'The name in the legend. For groups, a template such as ``"{site}"``, '
            'or words for their labels, as in ``{"r": "reversed"}``.',
        ),
    ]


class ColourKeywords(TypedDict, total=False):
    """Those of a picture whose samples have colours."""

    color: Annotated[Any, _optional("colour", "One colour for all that is drawn of the data.")]
    palette: Annotated[
        Any,
        _optional(
            "str, list or dict",
            "The groups' colours: a colour map's name, a list, or a dict by label.",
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
        Any, _optional("str, list or dict", "The points' symbol, or one for each group.")
    ]
    size: Annotated[float | None, _optional("float", "The width of that symbol, in points.")]


class ScaleKeywords(TypedDict, total=False):
    """Those of a picture that colours by a quantity."""

    cmap: Annotated[Any, _optional("str or Colormap", "The colours of a quantity.")]
    levels: Annotated[
        Any,
        _optional("int or list of float", "About how many steps that scale has, or their edges."),
    ]


class ShowKeywords(TypedDict, total=False):
    """Those of a picture with parts that can be left out."""

    show: Annotated[
        str | Sequence[str] | None,
        _optional("str or list of str", 'Which of "points", "center" and "contours" to draw.'),
    ]


class PanelKeywords(FigureKeywords, total=False):
    """Those of a picture with a panel for each sample."""

    col: Annotated[
        Label, _optional("str or DataArray", "A label or dimension whose groups each get a column.")
    ]
    row: Annotated[
        Label, _optional("str or DataArray", "A label or dimension whose groups each get a row.")
    ]
    col_wrap: Annotated[int | None, _optional("int", "The number of panels in a row.")]


class HueKeywords(PanelKeywords, total=False):
    """Those of a picture that can also overlay samples."""

    hue: Annotated[
        Label,
        _optional(
            "str or DataArray",
            "A label or dimension whose groups get their own colour and statistics.",
        ),
    ]


class NetKeywords(TypedDict, total=False):
    """Those of every hemisphere."""

    projection: Annotated[
        str,
        Doc(
            "orthographic",
            '{"orthographic", "equal-area", "stereographic"}, default "orthographic"',
            "How the hemisphere is flattened.",
        ),
    ]
    net: Annotated[
        str | None,
        Doc(
            "polar",
            '{"polar", "equatorial", None}, default "polar"',
            "Labelled rings, the great and small circles of a Schmidt or Wulff net, or no grid.",
        ),
    ]
    zoom: Annotated[
        float | str | None,
        _optional(
            'float or "auto"',
            "The angle in degrees from the middle of every disc to its rim. By default 90, with "
            "a magnified inset where the data are too tight to read.",
        ),
    ]


class ViewKeywords(NetKeywords, total=False):
    """Those of a hemisphere that is seen as its frame usually is."""

    view: Annotated[
        Directions | None,
        _optional(
            '"median", "upper", "lower", array_like or DataArray',
            "The direction at the middle of the disc. By default that of the frame. A second row "
            "is the direction up the page. Either "
            "hemisphere has east, or x, on the right.",
        ),
    ]


class CenterKeywords(TypedDict, total=False):
    """Those of a picture that can stand on a known centre."""

    center: Annotated[Directions | None, _optional("array_like or DataArray", "As in `fit`.")]


class ScatterKeywords(TypedDict, total=False):
    """Those of a picture that stands on an ellipse."""

    scatter: Annotated[
        Scatter, Doc("covariance", '{"covariance", "robust"}, default "covariance"', "As in `fit`.")
    ]


class FitKeywords(CenterKeywords, ScatterKeywords):
    """Those of `fit`."""


class AllKeywords(
    HueKeywords,
    ColourKeywords,
    PointKeywords,
    ScaleKeywords,
    ShowKeywords,
    ViewKeywords,
    FitKeywords,
):
    """Every shared keyword."""


def declared(keywords: Any) -> dict[str, tuple[Any, Doc]]:
    """Return the type and description of each keyword in a set."""
    return {name: get_args(hint) for name, hint in keywords.__annotations__.items()}


DEFAULTS = {name: doc.default for name, (_, doc) in declared(AllKeywords).items()}
