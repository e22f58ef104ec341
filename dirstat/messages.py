"""What the package tells its users: warnings, progress, and the wording that errors share."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from types import FrameType
from typing import Any, ParamSpec, TypeVar

# Calls pass through these on their way from the user's code to a warning.
_LIBRARIES = ("dirstat", "xarray", "functools")
PROGRESS_DELAY = 2.0
P = ParamSpec("P")
R = TypeVar("R")


class DirstatWarning(UserWarning):
    """Some data were skipped, or some results are undefined or doubtful.

    Examples
    --------
    Make every such warning an error:

    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", dirstat.DirstatWarning)
    """


def callers_frame() -> tuple[FrameType, int]:
    """Return the frame of the user's code that called into the package, and how far up it is."""
    frame, distance = sys._getframe(), 0  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES:
        frame, distance = frame.f_back, distance + 1
    return frame, distance


def warn(message: str) -> None:
    """Warn at the user's own line."""
    warnings.warn(message, DirstatWarning, stacklevel=callers_frame()[1])


def progress(description: str, total: int | None, unit: str) -> Any:
    """Return a progress bar that shows only once the work has taken two seconds."""
    from tqdm import tqdm

    return tqdm(desc=description, total=total, unit=f" {unit}", delay=PROGRESS_DELAY, leave=False)


def listing(names: Iterable[Any], most: int = 40) -> str:
    """Quote names, cutting a long list short."""
    quoted = [repr(name) for name in names]
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more if quoted else "none"


def alike(name: Any, known: Sequence[Any], cutoff: float = 0.6) -> list[Any]:
    """Return the known names that resemble `name`, the closest first."""
    spelt = {str(each).lower(): each for each in known}
    return [spelt[each] for each in get_close_matches(str(name).lower(), spelt, cutoff=cutoff)]


def closest(name: Any, known: Sequence[Any]) -> Any:
    """Return the likeliest of some choices. For the user's own data, a wild guess would mislead."""
    return next(iter(alike(name, known, cutoff=0)), name)


def check_choice(keyword: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{keyword} must be one of {listing(choices)}, not {value!r}. "
            f"Try {keyword}={closest(value, choices)!r}."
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


def names_keywords(method: Callable[P, R]) -> Callable[P, R]:
    """Answer an unknown keyword with the one that was most likely meant."""
    known = [name for name in inspect.signature(method).parameters if name != "self"]
    called = method.__name__

    @functools.wraps(method)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        for name in kwargs.keys() - known:
            call = f"{called}({closest(name, known)}=...)"
            if name in ("weights", "weight", "w"):
                call = f".sph.weighted(w).{called}(...)"
            elif name in ("axial", "frame"):
                call = f"data.assign_coords({name}={kwargs[name]!r}).sph.{called}(...)"
            raise TypeError(
                f"{called} has no keyword {name!r}; it takes {listing(known)}. Try {call}."
            )
        return method(*args, **kwargs)

    return checked
