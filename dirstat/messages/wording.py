"""The phrases that errors and warnings share: lists, counts, and what was most likely meant."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np

# A message names up to this many samples, and counts the others. Chosen.
MAX_SAMPLES_NAMED = 8
# A known name is suggested if difflib's similarity, from 0 to 1, reaches this. Chosen.
_MIN_SIMILARITY = 0.66
# The stricter limit for a keyword, or for one of its few choices. Chosen.
_MIN_KEYWORD_SIMILARITY = 0.8
# Other libraries' names for our keywords.
_SYNONYMS = {"seed": "rng", "random_state": "rng", "sheet_name": "sheet", "q": "tau"}


def listing(names: Iterable[Any], most: int = 40) -> str:
    """Quote names, as in "'a', 'b' and 3 more" if there are over `most`, or write "none"."""
    quoted = [repr(name) for name in names]
    if not quoted:
        return "none"
    more = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def counted(count: int, noun: str) -> str:
    """Write "1 row" or "2 rows"."""
    ending = "" if count == 1 else "s"
    return f"{count:,} {noun}{ending}"


def plain_label(label: Any) -> str | int | float:
    """Return a sample's label as text or a Python number, which JSON can hold."""
    if isinstance(label, np.datetime64):
        return str(np.datetime_as_string(label, "auto"))
    if isinstance(label, np.number | np.bool | np.str_):
        label = label.item()
    return label if isinstance(label, str | int | float) else str(label)


def name_rows(dims: Iterable[Any], rows: Sequence[Sequence[Any]], count: int = 0) -> str:
    """Name samples, as in "site='a', bed=2; site='b', bed=1 and 5 more".

    Each row has one sample's labels along `dims`. `count` is the number of samples that are meant,
    if `rows` has only the first of them.
    """
    names = []
    for row in rows[:MAX_SAMPLES_NAMED]:
        names.append(", ".join(f"{dim}={label!r}" for dim, label in zip(dims, row, strict=True)))
    named = "; ".join(names) or "the sample"
    n_unnamed = max(count, len(rows)) - len(names)
    return f"{named} and {n_unnamed:,} more" if n_unnamed > 0 else named


def closest_names(name: Any, known: Iterable[Any], cutoff: float = _MIN_SIMILARITY) -> list[Any]:
    """Return a list with the known name that most resembles `name`, in any case.

    It is empty if no similarity reaches `cutoff`, since a wild guess would mislead.
    """
    by_lower_case = {str(candidate).lower(): candidate for candidate in known}
    matches = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=cutoff)
    return [by_lower_case[match] for match in matches]


def suggest(
    spell: Callable[[Any], str], name: Any, known: Iterable[Any], cutoff: float = _MIN_SIMILARITY
) -> str:
    """Return " Try <call>." with the known name that most resembles `name`, or else "".

    `spell` writes the call for a known name.
    """
    matches = closest_names(name, known, cutoff)
    return f" Try {spell(matches[0])}." if matches else ""


def check_choice(keyword: str, value: Any, choices: Sequence[Any]) -> None:
    """Refuse a keyword's value unless it is one of the strings in `choices`."""
    if not isinstance(value, str) or value not in choices:
        hint = suggest(
            lambda meant: f"{keyword}={meant!r}", value, choices, _MIN_KEYWORD_SIMILARITY
        )
        raise ValueError(f"{keyword} must be one of {listing(choices)}, not {value!r}.{hint}")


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
    """Return the error for the keyword `name`, which the function `called` does not take.

    It suggests the likeliest of the `known` keywords, but none that the call has `given` already.
    `synonyms` maps further words that users may try to our keywords.
    """
    unused = [keyword for keyword in known if keyword not in given]
    translated = {**_SYNONYMS, **(synonyms or {})}.get(name, name)
    hint = suggest(
        lambda meant: f"{called}({meant}=...)", translated, unused, _MIN_KEYWORD_SIMILARITY
    )
    return TypeError(f"{called} has no keyword {name!r}; it takes {listing(known)}.{hint}")
