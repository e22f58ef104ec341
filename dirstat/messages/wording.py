"""The wording that errors share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

# Other libraries' names for our keywords.
_SYNONYMS = {"seed": "rng", "random_state": "rng", "sheet_name": "sheet", "q": "tau"}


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
