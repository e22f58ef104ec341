"""What the package tells its users: warnings, progress, and the wording that errors share."""

import functools
import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

# Calls pass through these on their way from the user's code to a warning.
_LIBRARIES = ("dirstat", "xarray", "functools")
P = ParamSpec("P")
R = TypeVar("R")
_GIVEN: ContextVar[list[str]] = ContextVar("warnings")
# The texts that the user's running call has shown, so that it shows none twice.
_SHOWN: ContextVar[set[str]] = ContextVar("shown")
# The attribute that says which samples each warning is about.
WARNING_ROWS = "dirstat_warning_rows"


class DirstatWarning(UserWarning):
    """Some data were skipped, or some results are undefined or doubtful.

    A result keeps the text in ``attrs["warnings"]``, and `to_table` shows it.

    Examples
    --------
    Make every such warning an error:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", dirstat.DirstatWarning)
    """


class Note(NamedTuple):
    """A warning's text. If it is about some samples, "{}" stands for their names."""

    text: str
    # The number of samples along each label, and the labels of those that are meant.
    sizes: dict[str, int] | None = None
    rows: list[list[Any]] | None = None


class _Given(str):
    """A warning as it was given, with its parts."""

    notes: Sequence[Note]


def plain_label(label: Any) -> Any:
    """Return a label as JSON can hold it."""
    if isinstance(label, np.datetime64):
        return str(np.datetime_as_string(label, "auto"))
    label = label.item() if isinstance(label, np.number | np.bool | np.str_) else label
    return label if isinstance(label, str | int | float) else str(label)


def name_rows(dims: Iterable[Any], rows: Sequence[Sequence[Any]], count: int = 0) -> str:
    """Name samples, as in "site='a', bed=2". Of more than eight, or of `count`, give the number."""
    names = [
        ", ".join(f"{d}={at!r}" for d, at in zip(dims, each, strict=True)) for each in rows[:8]
    ]
    more = max(count, len(rows)) - len(names)
    return ("; ".join(names) or "the sample") + (f" and {more:,} more" if more > 0 else "")


def callers_frame() -> tuple[FrameType, int]:
    """Return the frame of the user's code that called into the package, and how far up it is."""
    frame, distance = sys._getframe(), 0  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frame, distance = frame.f_back, distance + 1
    return frame, distance


def warn(message: str, notes: Sequence[Note] = ()) -> None:
    """Warn at the user's own line. `notes` say which samples the message is about."""
    given = _Given(message)
    given.notes = notes or [Note(message)]
    _GIVEN.get([]).append(given)
    shown = _SHOWN.get(set())
    if message not in shown:
        shown.add(message)
        warnings.warn(message, DirstatWarning, stacklevel=callers_frame()[1])


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Collect the text of the warnings that are given meanwhile. They are still given."""
    outer, given = _GIVEN.get([]), list[str]()
    token = _GIVEN.set(given)
    try:
        yield given
    finally:
        _GIVEN.reset(token)
        outer += given


class RunningCall(NamedTuple):
    """A public call that has not yet returned.

    Attributes
    ----------
    warnings : list of str
        The warnings that it has given so far, with those of the calls within it.
    is_outermost : bool
        Whether the user made this call, and not another of our functions.
    """

    warnings: list[str]
    is_outermost: bool

    def store_warnings(self, result: Any) -> None:
        """Put the warnings in a result's attributes, since other packages may silence them."""
        attrs = getattr(result, "attrs", None)
        if not isinstance(attrs, dict):
            return
        attrs.pop("warnings", None)
        attrs.pop(WARNING_ROWS, None)
        if self.warnings:
            attrs["warnings"] = " ".join(dict.fromkeys(self.warnings))
        notes = notes_of(self.warnings)
        if any(note.rows for note in notes):
            attrs[WARNING_ROWS] = json.dumps(notes)


@contextmanager
def running_call() -> Iterator[RunningCall]:
    """Collect the warnings of a public call. Within the user's call, no text is shown twice."""
    shown = _SHOWN.get(None)
    token = _SHOWN.set(set() if shown is None else shown)
    try:
        with recorded_warnings() as given:
            yield RunningCall(given, is_outermost=shown is None)
    finally:
        _SHOWN.reset(token)


def keeps_warnings(function: Callable[P, R]) -> Callable[P, R]:
    """Make a public function that is no method store its warnings in its result."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with running_call() as call:
            result = function(*args, **kwargs)
        call.store_warnings(result)
        return result

    return wrapper


def notes_of(given: Iterable[Any]) -> list[Note]:
    """Return the parts of some recorded warnings."""
    return [note for each in dict.fromkeys(given) for note in each.notes]


def notes_so_far() -> list[Note]:
    """Return the warnings of the call that is running."""
    return notes_of(_GIVEN.get([]))
