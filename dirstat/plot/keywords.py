"""The keywords that pictures share, each with its type, default and description.

A picture takes them as ``**shared: Unpack[...]``, of a class that joins the sets it has a use for.
"""

from collections.abc import Hashable, Mapping
from typing import Annotated, Any, NamedTuple, TypedDict, get_args

from ..core.analysis import Scatter
from ..directions.constructors import Directions

# What a picture passes on: a value for every shared keyword that it takes.
Shared = Mapping[str, Any]
Label = Hashable | None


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
        _optional("dict", 'Draw only some groups, as in ``{"specimen": ["A", "B"]}``.'),
    ]
    ax: Annotated[
        Any,
        _optional(
            "Axes or list of Axes",
            "One for each panel. For a hemisphere, empty ordinary axes are replaced by cartopy's, "
            "which are returned; cartopy axes keep their own projection and view.",
        ),
    ]
    figsize: Annotated[
        tuple[float, float] | None,
        _optional("(float, float)", "In inches. By default one panel fills a journal's column."),
    ]
    legend: Annotated[
        bool, Doc(True, "bool, default True", "Whether to add the legend and colour bar.")
    ]


class PanelKeywords(FigureKeywords, total=False):
    """Those of a picture with a panel for each sample."""

    col: Annotated[Label, _optional("str", "A label or dimension whose groups each get a column.")]
    row: Annotated[Label, _optional("str", "A label or dimension whose groups each get a row.")]
    col_wrap: Annotated[int | None, _optional("int", "The number of panels in a row.")]


class HueKeywords(PanelKeywords, total=False):
    """Those of a picture that can also overlay samples."""

    hue: Annotated[
        Label,
        _optional("str", "A label or dimension whose groups get their own colour and statistics."),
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


class ViewKeywords(NetKeywords, total=False):
    """Those of a hemisphere that is seen as its frame usually is."""

    view: Annotated[
        Directions | None,
        _optional(
            '"median", array_like or DataArray',
            "The direction at the middle of the disc. By default that of the frame.",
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


class AllKeywords(HueKeywords, ViewKeywords, FitKeywords):
    """Every shared keyword."""


def declared(keywords: Any) -> dict[str, tuple[Any, Doc]]:
    """Return the type and description of each keyword in a set."""
    return {name: get_args(hint) for name, hint in keywords.__annotations__.items()}


DEFAULTS = {name: doc.default for name, (_, doc) in declared(AllKeywords).items()}
