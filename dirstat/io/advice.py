"""The one place that words advice. The steps of reading give only a cause, and options.

Each option of a refusal is tried before it is offered, so that advice always runs. One that fails
is reported with its cause, since the others would otherwise seem to be the only readings.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from ..messages import R, warn
from .request import Attempt, Request

_MOST_CALLS = 12
_MOST_STEPS = 4


class Option:
    """A way on: changes to the user's request, and `when` they are right."""

    def __init__(self, when: str = "", /, **changes: Any) -> None:
        self.when, self.changes = when, changes


class Refusal(Exception):
    """Why reading stopped, with the options, which are not ranked. Users get it as a `error_type`."""

    def __init__(
        self, cause: str, *options: Option, error_type: type[Exception] = ValueError
    ) -> None:
        super().__init__(cause)
        self.options, self.error_type = options, error_type
        # The cause gains the name of its file; the detail stays as it is.
        self.cause = self.detail = cause


class _Advice(NamedTuple):
    """A call that runs, when it is right, and the further causes that it had to settle."""

    request: Request
    conditions: tuple[str, ...]
    causes: tuple[str, ...] = ()


def warn_with_options(request: Request, words: str, *options: Option) -> None:
    """Have the user warned of something, if the call succeeds."""
    request.attempt.pending_warnings.append((words, options))


def with_advice(run: Callable[[Request], R], request: Request) -> R:
    """Carry out a request, and put its refusal or its doubts into words."""
    try:
        result = run(request)
    except Refusal as refusal:
        failures: list[str] = []
        tried = _try_options(run, request, refusal, _MOST_STEPS, failures)
        advice = list(islice(tried, _MOST_CALLS))
        further = dict.fromkeys(cause for each in advice for cause in each.causes)
        words = " Also: ".join([refusal.cause, *list(further)[:2], *failures[:2]])
        if len(advice) == _MOST_CALLS:
            words += " There may be more readings than those that follow."
        raise refusal.error_type(words + _spell(advice)) from None
    for words in dict.fromkeys(
        words
        + _spell([_Advice(replace(request, **each.changes), (each.when,)) for each in options])
        for words, options in request.attempt.pending_warnings
    ):
        warn(words)
    return result


def _try_options(
    run: Callable[[Request], Any],
    request: Request,
    refusal: Refusal,
    steps: int,
    failures: list[str],
) -> Iterator[_Advice]:
    """Yield the options that run, followed through any refusals that they meet."""
    for option in refusal.options[: 2 * _MOST_CALLS] if steps else ():
        trial = Attempt(is_trial=True, opened=request.attempt.opened)
        changed = replace(request, attempt=trial, **option.changes)
        if changed.keywords == request.keywords:
            continue
        try:
            run(changed)
        except Refusal as again:
            # Leaving rows out must never be what makes a reading fit.
            again.options = tuple(each for each in again.options if "errors" not in each.changes)
            is_answered = False
            for each in _try_options(run, changed, again, steps - 1, failures):
                conditions, is_answered = (option.when, *each.conditions), True
                yield _Advice(each.request, conditions, (again.detail, *each.causes))
            if not is_answered and {"errors", "keep"}.isdisjoint(option.changes):
                failures.append(
                    f"Trying {format_keywords(changed.keywords)} failed. {again.detail}"
                )
        except (ValueError, KeyError, TypeError):
            continue
        else:
            yield _Advice(changed, (option.when,))


def format_keywords(keywords: Mapping[str, Any]) -> str:
    """Write keywords as they stand in a call."""
    return ", ".join(f"{name}={value!r}" for name, value in keywords.items())


def _spell(advice: list[_Advice]) -> str:
    calls: dict[str, str] = {}
    for request, conditions, _ in advice:
        arguments = ", ".join(
            filter(None, [request.first_argument, format_keywords(request.keywords)])
        )
        when = ", ".join(filter(None, conditions))
        calls.setdefault(arguments, f"{request.caller}({arguments}) {when}".strip())
    return f" Use {'; or '.join(calls.values())}." if calls else ""
