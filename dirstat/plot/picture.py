"""What makes a function a kind of `.sph.plot`."""

import functools
import inspect
import textwrap
import warnings
from collections.abc import Callable, Mapping
from inspect import Parameter
from typing import Any, Concatenate, get_args

import matplotlib.pyplot as plt
import xarray as xr

from ..engine.labels.lookup import find_coordinate
from ..engine.selection import Selection
from ..engine.spatial.fibres import warn_of_unweighted_pieces
from ..messages import DirstatWarning, P, R
from ..stats.method import Method, view_method
from .keywords import DEFAULTS, DIM, Doc, declared

_RETURNS = """
Returns
-------
Axes or Grid
    The axes if there is a single panel, and otherwise a grid whose `axs` holds them all. Save
    either with ``.figure.savefig(path)``.

"""


class Pictures:
    """The directions that the kinds draw."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection


def picture(draw: Callable[Concatenate[Selection, P], R]) -> "Method[P, R]":
    """Make a method of a function that draws a selection.

    Its shared keywords are spelt out for `help` and completion, and checked. It receives the
    defaults of all others too. A call that fails leaves no figure.
    """

    @functools.wraps(draw)
    def method(selection: Selection, /, *args: P.args, **kwargs: P.kwargs) -> R:
        before = set(plt.get_fignums())
        kwargs.update({name: each for name, each in defaults.items() if name not in kwargs})
        if selection.weights is None:
            warn_of_unweighted_pieces(selection.data)
        try:
            with warnings.catch_warnings():
                # An empty group shows as such.
                warnings.filterwarnings(
                    "ignore", r"No directions in [^:]*: the results are NaN\.$", DirstatWarning
                )
                return draw(_with_labels(selection, kwargs, shared), *args, **kwargs)
        except BaseException:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)
            raise

    signature = inspect.signature(draw)
    _, *own, rest = signature.parameters.values()
    shared = declared(get_args(rest.annotation)[0])
    defaults = {name: each for name, each in DEFAULTS.items() if name not in signature.parameters}
    spelt = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=doc.default, annotation=hint)
        for name, (hint, doc) in shared.items()
    ]
    first = Parameter("self", Parameter.POSITIONAL_OR_KEYWORD)
    vars(method)["__signature__"] = signature.replace(parameters=[first, *own, *spelt])
    method.__doc__ = _document(
        draw, {"dim": DIM} | {name: doc for name, (_, doc) in shared.items()}
    )
    return view_method(method)


def _document(draw: Callable[..., Any], shared: dict[str, Doc]) -> str:
    text = inspect.getdoc(draw) or ""
    head, heading, rest = text.partition("Notes\n" if "\nNotes\n" in text else "Examples\n")
    head = head.rstrip() + ("\n" if "Parameters\n" in head else "\n\nParameters\n----------\n")
    for name, doc in shared.items():
        words = textwrap.indent(textwrap.fill(doc.words, 88), "    ")
        head += f"{name} : {doc.sort}\n{words}\n"
    return head + _RETURNS + heading + rest


def _with_labels(
    selection: Selection, keywords: dict[str, Any], shared: Mapping[str, Any]
) -> Selection:
    """Make coordinates of the labels that were given as arrays, and name them instead."""
    for role in ("row", "col", "hue"):
        labels = keywords[role] if role in shared else None
        if isinstance(labels, str) and labels.rpartition(".")[0] in selection.data.coords:
            # Such as "time.month", which xarray names "month".
            labels = find_coordinate(selection.data, labels, role, is_method=False)
        if isinstance(labels, xr.DataArray):
            keywords[role] = name = role if labels.name is None else labels.name
            labels = find_coordinate(selection.data, labels, role, is_method=False)
            if name not in selection.data.dims:
                selection = selection._replace(
                    data=selection.data.assign_coords({name: labels.variable})
                )
    return selection
