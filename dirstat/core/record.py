"""The record of what a call did, written where each step is decided.

`dirstat.describe` reads it as the methods section of a paper, so the entries are whole sentences,
with their sources cited as "Author (year)". Outside `recording`, nothing is kept.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# For the start of each sentence, its endings, each with the counts that "{}" in it stood for.
Record = dict[str, dict[str, list[int]]]

_RECORD: ContextVar[Record] = ContextVar("record")


@contextmanager
def recording() -> Iterator[Record]:
    """Collect the steps that are taken meanwhile."""
    steps: Record = {}
    token = _RECORD.set(steps)
    try:
        yield steps
    finally:
        _RECORD.reset(token)


def record(sentence: str) -> None:
    """Record a step. It is told once, however often it is taken."""
    _RECORD.get({}).setdefault(sentence, {})


def record_choice(start: str, ending: str, count: int | None = None) -> None:
    """Record a step that may differ from sample to sample, as a sentence in two parts.

    The endings of one `start` are told as alternatives. "{}" in `ending` stands for `count`.
    """
    counts = _RECORD.get({}).setdefault(start, {}).setdefault(ending, [])
    if count is not None:
        counts.append(count)


def count_range(counts: list[int]) -> str:
    """Write "999", or "199 to 3,199" for counts that differ."""
    low, high = min(counts), max(counts)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def as_sentences(steps: Record) -> str:
    """Return a record as running text, in the order in which its steps were first taken."""
    sentences = []
    for start, endings in steps.items():
        ways = [
            ending.replace("{}", count_range(counts)) if counts else ending
            for ending, counts in endings.items()
        ]
        if not ways:
            sentences.append(start)
        elif len(ways) == 1:
            sentences.append(f"{start} {ways[0]}.")
        else:
            sentences.append(f"{start} {' or '.join(ways)}, depending on the sample.")
    return " ".join(sentences)
