"""What the package tells its users: warnings, progress, and the wording that errors share."""

import functools
import json
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from types import FrameType
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

# Calls pass through these on their way from the user's code to a warning.
_LIBRARIES = ("dirstat", "xarray", "functools")
PROGRESS_DELAY = 2.0
P = ParamSpec("P")
R = TypeVar("R")
_GIVEN: ContextVar[list[str]] = ContextVar("warnings")
# The texts that the user's running call has shown, so that it shows none twice.
_SHOWN: ContextVar[set[str]] = ContextVar("shown")
# The attribute that says which samples each warning is about.
WARNING_ROWS = "dirstat_warning_rows"
# Other libraries' names for our keywords.
_SYNONYMS = {"seed": "rng", "random_state": "rng", "sheet_name": "sheet", "q": "tau"}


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


class _NotebookLine:
    """A line of a cell's output that a bar writes to. Unlike a widget, it leaves nothing behind."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self._output: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        # The bar's last words are blanks, which empty the output.
        line = {"text/plain": text.strip()}
        if self._output is not None:
            self._output.update(line, raw=True)
        elif text.strip():
            self._output = display(line, raw=True, display_id=True)

    def flush(self) -> None:
        """Do nothing, since every line is sent at once."""


def progress(description: str, total: int | None, unit: str) -> Any:
    """Return a bar that shows after two seconds, in a notebook or a terminal but not in a log."""
    from tqdm import tqdm

    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    in_cell = hasattr(shell, "kernel") and threading.current_thread() is threading.main_thread()
    is_seen = in_cell or getattr(sys.stderr, "isatty", bool)()
    return tqdm(
        desc=description,
        total=total,
        unit=f" {unit}",
        delay=PROGRESS_DELAY,
        leave=False,
        disable=os.environ.get("DIRSTAT_PROGRESS") == "0" or not is_seen,
        # A bar within another's work has a line of its own there, and needs no cursor moves.
        **({"file": _NotebookLine(), "position": 0, "mininterval": 0.3} if in_cell else {}),
    )


def listing(names: Iterable[Any], most: int = 40) -> str:
    """Quote names, cutting a long list short."""
    quoted = [repr(name) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more if quoted else "none"


def likeliest(name: Any, known: Iterable[Any], cutoff: float = 0.66) -> list[Any]:
    """Return the known name that resembles `name`, or none: a wild guess would mislead."""
    spelt = {str(each).lower(): each for each in known}
    return [spelt[each] for each in get_close_matches(str(name).lower(), spelt, 1, cutoff)]


def suggest(
    spell: Callable[[Any], str], name: Any, known: Iterable[Any], cutoff: float = 0.66
) -> str:
    """Return " Try ...." with the likeliest known name spelt into a call, or nothing."""
    return "".join(f" Try {spell(each)}." for each in likeliest(name, known, cutoff))


def check_choice(keyword: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{keyword} must be one of {listing(choices)}, not {value!r}."
            + suggest(lambda meant: f"{keyword}={meant!r}", value, choices, 0.8)
        )


def counted(count: int, noun: str) -> str:
    """Write "1 row" or "2 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def missing_extra(task: str, package: str, extra: str) -> ImportError:
    """Return the error for an optional dependency that is not installed."""
    return ImportError(
        f"{task} needs {package}, which comes with the extra {extra!r}. Run "
        f'`pip install {package}`, or `pip install ".[{extra}]"` in a clone of the project.'
    )


def unknown_keyword(
    called: str,
    name: str,
    known: Sequence[str],
    given: Iterable[str],
    synonyms: Mapping[str, str] | None = None,
) -> TypeError:
    """Return the error for a keyword, with the one that was meant if it is only misspelt."""
    free = [each for each in known if each not in given]
    hint = suggest(
        lambda meant: f"{called}({meant}=...)",
        {**_SYNONYMS, **(synonyms or {})}.get(name, name),
        free,
        0.8,
    )
    return TypeError(f"{called} has no keyword {name!r}; it takes {listing(known)}.{hint}")
