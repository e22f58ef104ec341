"""The one wrapper that makes a view's method of a function, and what a statistic declares.

Each statistic is a plain function whose first argument is a `Selection`. `view.py` lists them all.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Concatenate, Literal, TypeAlias, cast

import xarray as xr

from ..core.record import recording
from ..directions.components import warn_of_other_labels
from ..directions.marks import alterations, with_record
from ..engine.fibres import warn_of_unweighted_pieces
from ..engine.selection import Selection
from ..messages import P, R, running_call, unknown_keyword, warn
from .description import store_record

# Given this alias, Jedi falls back on the function itself, and so completes its arguments as a
# method's. Given a plain Callable, it would offer `selection` as one of them.
Method: TypeAlias = "Callable[Concatenate[Any, P], R]"

_ALTERED = {
    "trimmed": (
        "These directions were trimmed, so they vary less than the original data, and {method} "
        "understates the uncertainty. Call it on the untrimmed data: confidence_region() and "
        "compare() use the median, which is robust without trimming."
    ),
    "transformed": (
        "These directions were transformed to be round, which {method} cannot allow for. Call it "
        "on the original data: goodness_of_fit(kind='elliptical') and "
        "symmetry_test(null='elliptical') do the transform themselves."
    ),
}


@dataclass(frozen=True, kw_only=True)
class statistic:
    """A decorator that declares what a statistic does with units, weights, axes and altered data.

    The wrapper enforces what it can, and `tests/test_every_method.py` checks all of it.

    Attributes
    ----------
    units : {"counted", "irrelevant"}
        "counted" means that the units of `nested` are the observations. "irrelevant" means that the
        statistic describes the directions, and claims nothing about a population.
    weights : {"frequencies", "importances", "refused", "irrelevant"}
        As a frequency, a weight of 2 acts as two copies of the row. So does an importance in the
        estimates, but the row is still one observation. Weights are irrelevant where no direction
        affects another.
    axes : {"unsigned", "kept"}
        "unsigned" means that no result depends on the sign of an axis, and "kept" that the result
        holds the input's vectors with their signs.
    altered : {"warned", "described"}
        Whether trimmed or transformed data would mislead it and get a warning, or are like any.
    only_with : str, optional
        An argument without which it only describes, so that it neither counts units nor warns.
    leaves_one_out : bool or mapping
        Whether it judges each row by the other rows, which differs from leaving out one of its
        copies. A mapping gives the arguments with the values for which it does.
    """

    units: Literal["counted", "irrelevant"]
    weights: Literal["frequencies", "importances", "refused", "irrelevant"]
    axes: Literal["unsigned", "kept"]
    altered: Literal["warned", "described"]
    only_with: str | None = None
    leaves_one_out: bool | Mapping[str, Any] = False

    def __call__(self, function: Callable[Concatenate[Selection, P], R]) -> "Method[P, R]":
        """Return the method, which has this declaration as its attribute `declaration`."""
        return view_method(function, self)

    def is_inferring(self, keywords: Mapping[str, Any]) -> bool:
        """Return whether a call with these keywords does more than describe its data."""
        return self.only_with is None or keywords.get(self.only_with) is not None

    def enforce(self, name: str, selection: Selection, keywords: Mapping[str, Any]) -> None:
        """Refuse or warn of a selection that does not suit the statistic with this name."""
        if self.weights == "refused" and selection.weights is not None:
            raise ValueError(
                f"{name} cannot take weights, since it tests the distribution of single "
                f"directions. Call .{name}() without .weighted."
            )
        if self.weights != "irrelevant" and selection.weights is None:
            warn_of_unweighted_pieces(selection.data, can_be_weighted=self.weights != "refused")
        if self.altered == "warned" and self.is_inferring(keywords):
            warn_if_altered(selection.data, name)


def selection_of(view: Any) -> Selection:
    """Return a view's directions, groups, weights and units, which its users need not see.

    A selection is returned as it is, so that one statistic can call another.
    """
    return view if isinstance(view, Selection) else view._selection  # noqa: SLF001


def view_method(
    function: Callable[Concatenate[Selection, P], R], declaration: statistic | None = None
) -> "Method[P, R]":
    """Make a view's method of a function of its selection. A plot has no declaration.

    The method answers a mistaken argument with what was most likely meant. A labelled result gets
    the call's warnings, the record of what was done, and the second record of its marks.
    """
    signature = inspect.signature(function)
    first, *parameters = signature.parameters.values()
    known = [parameter.name for parameter in parameters]
    name = function.__name__

    @functools.wraps(function)
    def method(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> R:
        _check_keywords(name, known, kwargs)
        if args and "dim" in known:
            _check_first_argument(name, known, args[0])
        selection = selection_of(self)
        with running_call() as call, recording() as record:
            if declaration is not None:
                declaration.enforce(name, selection, kwargs)
            result = function(selection, *args, **kwargs)
            if declaration is not None and record and isinstance(result, xr.Dataset):
                counts_units = declaration.units == "counted" and declaration.is_inferring(kwargs)
                store_record(result, record, function.__doc__, selection, kwargs, counts_units)
            if isinstance(result, xr.DataArray | xr.Dataset):
                if call.is_outermost:
                    warn_of_other_labels(selection.data, result)
                result = with_record(result)
        call.store_warnings(result)
        return result

    # In `help`, NumPy's ArrayLike would fill pages. The docstring gives the types in words.
    shown = [first.replace(name="self"), *parameters]
    shown = [parameter.replace(annotation=parameter.empty) for parameter in shown]
    method.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    method.declaration = declaration  # type: ignore[attr-defined]
    return cast("Method[P, R]", method)


def _check_keywords(called: str, known: list[str], keywords: Mapping[str, Any]) -> None:
    """Refuse a keyword that is not known, and say where weights and marks belong."""
    for name in keywords.keys() - known:
        error = unknown_keyword(called, name, known, keywords)
        if name in ("weights", "weight", "w"):
            raise TypeError(f"{error} Weights belong to the view, as in .sph.weighted(w).")
        if name in ("axial", "frame"):
            mark = f"data.assign_coords({name}={keywords[name]!r})"
            raise TypeError(f"{error} The data carry that mark, and {mark} would set it.")
        raise error


def _check_first_argument(called: str, known: list[str], value: Any) -> None:
    """Refuse a share that was given in the place of `dim`, and the reverse."""
    values = list(value) if isinstance(value, list | tuple) and value else [value]
    shares = [name for name in ("tau", "level") if name in known]
    if known[0] == "dim" and all(isinstance(each, float) for each in values):
        fix = f" Try {called}({shares[0]}={value!r})." if shares else ""
        raise ValueError(f"The first argument of {called} is dim, which names dimensions.{fix}")
    if known[0] in shares and all(
        str(each).isidentifier() and isinstance(each, str) for each in values
    ):
        share = "" if known[0] == "level" else "0.25, "
        raise TypeError(
            f"The first argument of {called} is {known[0]}, which is a number between 0 and 1. "
            f"Try {called}({share}dim={value!r})."
        )


def warn_if_altered(data: xr.DataArray, method: str) -> None:
    """Warn where the directions are no longer a sample of what was measured."""
    for how in alterations(data):
        warn(_ALTERED[how].format(method=method))
