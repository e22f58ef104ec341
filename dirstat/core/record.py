"""The record of what a call did, written where each step is decided.

`dirstat.describe` reads it as the methods section of a paper, so the entries are whole sentences,
with their sources cited as "Author (year)". Outside `recording`, nothing is kept.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# For the start of each sentence, its endings, each with the counts that "{}" in it stood for.
Record = dict[str, dict[str, list[int]]]

# The record of the call that is running in this thread.
_RECORD: ContextVar[Record] = ContextVar("record")


@contextmanager
def recording() -> Iterator[Record]:
    """Yield a new record, which collects the steps that are taken within the `with` block."""
    steps: Record = {}
    token = _RECORD.set(steps)
    try:
        yield steps
    finally:
        _RECORD.reset(token)


def record(sentence: str) -> None:
    """Record a step. It is reported once, however often it is taken."""
    _RECORD.get({}).setdefault(sentence, {})


def record_choice(start: str, ending: str, count: int | None = None) -> None:
    """Record a step that may differ from sample to sample, as a sentence in two parts.

    The endings of one `start` are reported as alternatives. "{}" in `ending` stands for `count`.
    """
    endings = _RECORD.get({}).setdefault(start, {})
    counts = endings.setdefault(ending, [])
    if count is not None:
        counts.append(count)


def add_to_record(steps: Record) -> None:
    """Record the steps of another record, as if they had been taken just now."""
    for start, endings in steps.items():
        own_endings = _RECORD.get({}).setdefault(start, {})
        for ending, counts in endings.items():
            own_endings.setdefault(ending, []).extend(counts)


def count_range(counts: list[int]) -> str:
    """Return "999" for counts that are all the same, or "199 to 3,199" for counts that differ."""
    low = min(counts)
    high = max(counts)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _with_counts(ending: str, counts: list[int]) -> str:
    """Return a sentence's ending with the range of `counts`, if there are any, in place of "{}"."""
    return ending.replace("{}", count_range(counts)) if counts else ending


def as_sentences(steps: Record) -> str:
    """Return a record as running text, in the order in which its steps were first taken."""
    sentences = []
    for start, endings in steps.items():
        alternatives = [_with_counts(ending, counts) for ending, counts in endings.items()]
        if not alternatives:
            sentences.append(start)
        elif len(alternatives) == 1:
            sentences.append(f"{start} {alternatives[0]}.")
        else:
            sentences.append(f"{start} {' or '.join(alternatives)}, depending on the sample.")
    return " ".join(sentences)
