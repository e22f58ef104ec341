"""The decorator that turns a drawing function into a method of `.sph.plot`.

It adds the shared options of `options.py` to the function's signature and docstring, and then
applies the wrapper that the statistics have too. `methods.py` lists the results.
"""

import functools
import inspect
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from inspect import Parameter
from typing import Any, Concatenate

import matplotlib.pyplot as plt
import xarray as xr

from ..engine.labels.lookup import find_coordinate
from ..engine.selection import Selection
from ..engine.spatial.fibres import warn_of_unweighted_pieces
from ..messages import DirstatWarning, P, R, recorded_warnings
from ..stats.method import Method, view_method
from .options import COMMON, Options

# An empty group shows as such in a plot, so this warning is left out.
_EMPTY_GROUPS = "No directions in "

_DIM_ENTRY = """\
dim : str or list of str, optional
    The dimensions whose directions are pooled. By default all are. Each position along the other
    dimensions is drawn as a group of its own.
"""
_RETURNS_SECTION = """
Returns
-------
Axes or Grid
    The axes if there is a single panel, and otherwise a grid whose `axs` holds them all. Save
    either with ``.figure.savefig(path)``.

"""


class plot_method:
    """A decorator for a function that draws a `Selection`, and takes some of the shared options.

    The function receives them as ``**keywords``, and makes its `Options` from those.

    Attributes
    ----------
    option_names : list of str
        The shared options that the function takes: those of every plot, and those given.
    """

    def __init__(self, *option_names: str) -> None:
        self.option_names = [*COMMON, *option_names]

    def __call__(self, draw: Callable[Concatenate[Selection, P], R]) -> "Method[P, R]":
        """Return the method, whose signature and docstring spell out the options."""
        roles = [name for name in ("row", "col", "hue") if name in self.option_names]

        @functools.wraps(draw)
        def method(selection: Selection, /, *args: P.args, **keywords: P.kwargs) -> R:
            if selection.weights is None:
                warn_of_unweighted_pieces(selection.data)
            for role in roles:
                selection, keywords[role] = _named_label(selection, role, keywords.get(role))
            with _closing_figures_on_error(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", _EMPTY_GROUPS, DirstatWarning)
                with recorded_warnings():
                    return draw(selection, *args, **keywords)

        method.__signature__ = _signature(draw, self.option_names)  # type: ignore[attr-defined]
        method.__doc__ = _docstring(draw, self.option_names)
        return view_method(method)


@contextmanager
def _closing_figures_on_error() -> Iterator[None]:
    """Close the figures that a failing block has opened, so that a notebook shows no empty one."""
    open_before = set(plt.get_fignums())
    try:
        yield
    except BaseException:
        for number in set(plt.get_fignums()) - open_before:
            plt.close(number)
        raise


def _signature(draw: Callable[..., Any], option_names: Sequence[str]) -> inspect.Signature:
    """Return a function's signature, with the named options in the place of its ``**keywords``."""
    signature = inspect.signature(draw)
    *own_parameters, _ = signature.parameters.values()
    defaults = Options()
    shared_parameters = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=getattr(defaults, name))
        for name in option_names
    ]
    return signature.replace(parameters=[*own_parameters, *shared_parameters])


def _docstring(draw: Callable[..., Any], option_names: Sequence[str]) -> str:
    """Return a function's docstring, with `dim` and the named options, and a Returns section."""
    text = inspect.getdoc(draw) or ""
    next_heading = "Notes\n" if "\nNotes\n" in text else "Examples\n"
    start, heading, end = text.partition(next_heading)
    start = start.rstrip() + ("\n" if "Parameters\n" in start else "\n\nParameters\n----------\n")
    entries = "".join(_entry_of(name) for name in option_names)
    return start + _DIM_ENTRY + entries + _RETURNS_SECTION + heading + end


def _entry_of(option_name: str) -> str:
    """Return an option's lines in the docstring of `Options`, or nothing under ``python -OO``."""
    text = f"{inspect.getdoc(Options)}\n"
    entry = re.search(rf"^{option_name} : .*\n(    .*\n)+", text, re.MULTILINE)
    return "" if entry is None else entry[0]


def _named_label(selection: Selection, role: str, label: Any) -> tuple[Selection, Any]:
    """Return the selection with a label as its coordinate, and that coordinate's name.

    The label is the value of the option `role`, which is "row", "col" or "hue". It may be an array,
    or a part of a date such as "time.month". A plain name, or None, is returned as it is.
    """
    data = selection.data
    is_date_part = isinstance(label, str) and label.rpartition(".")[0] in data.coords
    if not (is_date_part or isinstance(label, xr.DataArray)):
        return selection, label
    coordinate = find_coordinate(data, label, role, is_method=False)
    name = coordinate.name if is_date_part else label.name
    if name is None:
        name = role
    if name not in data.dims:
        selection = selection._replace(data=data.assign_coords({name: coordinate.variable}))
    return selection, name
