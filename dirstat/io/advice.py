"""Errors and warnings of the reader that come with a corrected call.

A step of reading gives only a cause and some `Option`s, by raising a `Refusal` or by calling
`warn_with_options`. This module alone puts them into words.

Each option of a refusal is tried before it is offered, so that advice always runs. One that fails
is reported with its cause, since the others would otherwise seem to be the only readings.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from ..messages import warn
from .request import Attempt, Request

# A message offers at most so many calls. Chosen.
_MAX_CALLS = 12
# So many options of one refusal are tried. Chosen.
_MAX_TRIALS = 2 * _MAX_CALLS
# An offered call combines the options of at most so many successive refusals. Chosen.
_MAX_DEPTH = 4
# A message names at most so many further causes, and as many options that failed. Chosen.
_MAX_FURTHER_CAUSES = 2

_Result = TypeVar("_Result")


class Option:
    """One way to correct the user's call, as in ``Option("for radians", degrees=False)``.

    Attributes
    ----------
    when
        The words after the suggested call, which say in which case it is right.
    changes
        The fields of the `Request` that get new values.
    """

    def __init__(self, when: str = "", /, **changes: Any) -> None:
        self.when = when
        self.changes = changes


class Refusal(Exception):
    """Reading cannot go on. `with_advice` turns this into an ordinary error for the user.

    Attributes
    ----------
    cause
        Why not, in whole sentences.
    options
        The calls that might work instead. They are not ranked.
    error_type
        The exception that the user gets.
    preamble
        What the message says before the cause, such as the name of the file.
    """

    def __init__(
        self, cause: str, *options: Option, error_type: type[Exception] = ValueError
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.options = options
        self.error_type = error_type
        self.preamble: list[str] = []


class _Advice(NamedTuple):
    """A call to suggest.

    Attributes
    ----------
    request
        The user's call, with the changes of one option or of several.
    conditions
        The `when` of each of those options.
    further_causes
        The causes of the refusals that the later options answer.
    """

    request: Request
    conditions: tuple[str, ...]
    further_causes: tuple[str, ...] = ()


def warn_with_options(request: Request, message: str, *options: Option) -> None:
    """Have the user warned, with a call for each option, once the whole call has succeeded."""
    request.attempt.pending_warnings.append((message, options))


def with_advice(run: Callable[[Request], _Result], request: Request) -> _Result:
    """Return ``run(request)`` and give its pending warnings, or raise its refusal with advice."""
    try:
        result = run(request)
    except Refusal as refusal:
        raise refusal.error_type(_refusal_message(run, request, refusal)) from None
    messages = []
    for message, options in request.attempt.pending_warnings:
        advice = [_Advice(replace(request, **option.changes), (option.when,)) for option in options]
        messages.append(message + _format_advice(advice))
    for message in dict.fromkeys(messages):
        warn(message)
    return result


def _refusal_message(run: Callable[[Request], object], request: Request, refusal: Refusal) -> str:
    """Try a refusal's options, and return its cause followed by the calls that ran."""
    failures: list[str] = []
    advice = list(islice(_try_options(run, request, refusal, _MAX_DEPTH, failures), _MAX_CALLS))
    further_causes = list(dict.fromkeys(cause for call in advice for cause in call.further_causes))
    causes = [
        " ".join([*refusal.preamble, refusal.cause]),
        *further_causes[:_MAX_FURTHER_CAUSES],
        *failures[:_MAX_FURTHER_CAUSES],
    ]
    message = " Also: ".join(causes)
    if len(advice) == _MAX_CALLS:
        message += " There may be more readings than those that follow."
    return message + _format_advice(advice)


def _try_options(
    run: Callable[[Request], object],
    request: Request,
    refusal: Refusal,
    depth: int,
    failures: list[str],
) -> Iterator[_Advice]:
    """Yield the changed requests that `run` accepts, one for each option of a refusal.

    An option that meets another refusal is combined with that one's options, up to `depth` times.
    If none of those helps, a sentence on it is appended to `failures`.
    """
    if not depth:
        return
    for option in refusal.options[:_MAX_TRIALS]:
        trial = Attempt(is_trial=True, last_opened=request.attempt.last_opened)
        changed = replace(request, attempt=trial, **option.changes)
        if changed.keywords == request.keywords:
            continue
        try:
            run(changed)
        except Refusal as further:
            # Leaving rows out must never be what makes a reading fit.
            further.options = tuple(way for way in further.options if "errors" not in way.changes)
            is_answered = False
            for advice in _try_options(run, changed, further, depth - 1, failures):
                is_answered = True
                yield _Advice(
                    advice.request,
                    conditions=(option.when, *advice.conditions),
                    further_causes=(further.cause, *advice.further_causes),
                )
            if not is_answered and {"errors", "keep"}.isdisjoint(option.changes):
                keywords = format_keywords(changed.keywords)
                failures.append(f"Trying {keywords} failed. {further.cause}")
        except (ValueError, KeyError, TypeError):
            continue
        else:
            yield _Advice(changed, (option.when,))


def format_keywords(keywords: Mapping[str, object]) -> str:
    """Return keywords as they stand in a call, such as "dec='D', inc='I'"."""
    return ", ".join(f"{name}={value!r}" for name, value in keywords.items())


def _format_advice(advice: list[_Advice]) -> str:
    """Return " Use read(...) for this; or read(...) for that.", with each call once; or ""."""
    calls: dict[str, str] = {}
    for request, conditions, _ in advice:
        keywords = format_keywords(request.keywords)
        arguments = ", ".join(filter(None, [request.first_argument, keywords]))
        when = ", ".join(filter(None, conditions))
        calls.setdefault(arguments, f"{request.caller}({arguments}) {when}".strip())
    return f" Use {'; or '.join(calls.values())}." if calls else ""
