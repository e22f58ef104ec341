"""What each statistic declares about units, weights and altered data, and what enforces it."""

import functools
import inspect
import json
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import xarray as xr

from ..directions.marks import alterations
from ..engine.fibres import warn_of_unweighted_pieces
from ..engine.selection import Selection
from ..messages import P, R, public_method, warn
from .description import METHOD, record
from .topic import selection_of

WeightUse = Literal["frequencies", "importances", "refused", "irrelevant"]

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


class Declaration(NamedTuple):
    """A statistic's promises. `tests/test_every_method.py` holds it to each of them."""

    # "counted": the units of `nested` are the observations. "irrelevant": it describes the
    # directions, and claims nothing about a population.
    units: Literal["counted", "irrelevant"]
    # "frequencies": a weight of 2 acts as two copies of the row. "importances": so it does in the
    # estimates, but the row is still one observation. "irrelevant": no direction affects another.
    weights: WeightUse
    # "unsigned": no result depends on the sign of an axis. "kept": it returns the input's vectors.
    axes: Literal["unsigned", "kept"]
    # "warned": trimmed or transformed data would mislead it. "described": they are data like any.
    altered: Literal["warned", "described"]
    # An argument without which it only describes, so that it neither counts units nor warns.
    only_with: str | None = None
    # Whether it judges each row by the other rows, which differs from leaving out one of its
    # copies. A mapping gives the arguments with the values for which it does.
    leaves_one_out: bool | Mapping[str, Any] = False


def statistic(
    *,
    units: Literal["counted", "irrelevant"],
    weights: WeightUse,
    axes: Literal["unsigned", "kept"],
    altered: Literal["warned", "described"],
    only_with: str | None = None,
    leaves_one_out: bool | Mapping[str, Any] = False,
    method: str | Callable[[Mapping[str, Any]], str] | None = None,
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a public method of a view, with the safeguards that it declares.

    `method` is what `dirstat.describe` says was done: a template or a function of the arguments.
    """
    declaration = Declaration(units, weights, axes, altered, only_with, leaves_one_out)

    def decorate(compute: Callable[P, R]) -> Callable[P, R]:
        signature, name = inspect.signature(compute), compute.__name__

        @functools.wraps(compute)
        def guarded(*args: P.args, **kwargs: P.kwargs) -> R:
            call = signature.bind(*args, **kwargs)
            call.apply_defaults()
            given = call.arguments
            selection = selection_of(given["self"])
            is_inferring = only_with is None or given[only_with] is not None
            _guard(selection, name, declaration, is_inferring)
            result = compute(*args, **kwargs)
            if method is not None and isinstance(result, xr.Dataset):
                words = method.format(**given) if isinstance(method, str) else method(given)
                counts_units = units == "counted" and is_inferring
                notes = record(words, compute.__doc__, selection, given, result, counts_units)
                result.attrs[METHOD] = json.dumps(notes, ensure_ascii=False)
            return result

        vars(guarded)["declaration"] = declaration
        return public_method(guarded)

    return decorate


def _guard(selection: Selection, name: str, declaration: Declaration, is_inferring: bool) -> None:
    if declaration.weights == "refused" and selection.weights is not None:
        raise ValueError(
            f"{name} cannot take weights, since it tests the distribution of single directions. "
            f"Call .{name}() without .weighted."
        )
    if declaration.weights != "irrelevant" and selection.weights is None:
        warn_of_unweighted_pieces(selection.data, can_be_weighted=declaration.weights != "refused")
    if declaration.altered == "warned" and is_inferring:
        warn_if_altered(selection.data, name)


def warn_if_altered(data: xr.DataArray, method: str) -> None:
    """Warn where the directions are no longer a sample of what was measured."""
    for how in alterations(data):
        warn(_ALTERED[how].format(method=method))
