"""The one place that words advice. The steps of reading give only a cause, and options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..messages import R, warn
from .request import Request


class Option:
    """A way on: changes to the user's request, and `when` they are right."""

    def __init__(self, when: str = "", /, **changes: Any) -> None:
        self.when, self.changes = when, changes


class Refusal(Exception):
    """Why reading stopped, with the options, the likeliest first. Users get it as a `kind`."""

    def __init__(self, cause: str, *options: Option, kind: type[Exception] = ValueError) -> None:
        super().__init__(cause)
        self.cause, self.options, self.kind = cause, options, kind


def doubt(request: Request, words: str, *options: Option) -> None:
    """Have the user warned of something, if the call succeeds."""
    request.doubts.append(_advise(request, words, options))


def with_advice(run: Callable[[Request], R], request: Request) -> R:
    """Carry out a request, and put its refusal or its doubts into words."""
    try:
        result = run(request)
    except Refusal as refusal:
        raise refusal.kind(_advise(request, refusal.cause, refusal.options)) from None
    for words in request.doubts:
        warn(words)
    return result


def spell_keywords(keywords: Mapping[str, Any]) -> str:
    """Write keywords as they stand in a call."""
    return ", ".join(f"{name}={value!r}" for name, value in keywords.items())


def _advise(request: Request, words: str, options: Sequence[Option]) -> str:
    calls = []
    for option in options:
        keywords = spell_keywords(replace(request, **option.changes).keywords)
        arguments = ", ".join(filter(None, [request.subject, keywords]))
        calls.append(f"{request.caller}({arguments}) {option.when}".strip())
    return f"{words} Use {', or '.join(calls)}." if calls else words
