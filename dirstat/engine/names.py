"""The names of samples, and the one route by which warnings about some of them reach the user.

The core knows samples only by number, and flags them with a `SampleWarning`. `Layout.names` gives
the `SampleNames` that put the samples' labels into its text.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from ..core.geometry import Array
from ..core.sample_warnings import Category, SampleWarning
from ..messages import MAX_SAMPLES_NAMED, NamedSamples, name_rows, plain_label, warn_of_samples

# A result lists the samples that each warning is about in an attribute, which must stay small.
_MAX_ROWS_NOTED = 2000


@dataclass(frozen=True)
class SampleNames:
    """The samples' labels, for messages. Unlike a `Layout` it is small enough to send to a worker.

    Attributes
    ----------
    labels : dict
        The labels along each dimension of the result. Samples are numbered in C order over these.
    subset : ndarray or None
        If only some combinations of the labels are samples, each one's number among all of them.
    """

    labels: dict[Hashable, Array]
    subset: Array | None = None

    def one(self, sample: int) -> str:
        """Name the sample with this number, as in "site='a', bed=2"."""
        return self.several(np.array([sample]))

    def several(self, samples: Array) -> str:
        """Name the samples with these numbers, cutting a long list short."""
        return name_rows(self.labels, self._rows(samples[:MAX_SAMPLES_NAMED]), len(samples))

    def warn(self, flagged: Mapping[SampleWarning, Iterable[int]]) -> None:
        """Give each warning that applies, given the numbers of its samples."""
        sizes = {str(dim): len(labels) for dim, labels in self.labels.items()}
        remaining = {warning: set(map(int, samples)) for warning, samples in flagged.items()}
        for warning, numbers in list(remaining.items()):
            for replaced in remaining.keys() & warning.replaces:
                remaining[replaced] = remaining[replaced] - numbers
        categories = get_args(Category)
        for warning in sorted(flagged, key=lambda warning: categories.index(warning.category)):
            samples = np.array(sorted(remaining[warning]), dtype=int)
            if not len(samples):
                continue
            listed = samples if len(samples) <= _MAX_ROWS_NOTED else samples[:MAX_SAMPLES_NAMED]
            rows = dict(zip(listed.tolist(), self._rows(listed), strict=False))
            warn_of_samples(warning.text, NamedSamples(sizes, rows, len(samples) - len(listed)))

    def _rows(self, samples: Array) -> list[list[Any]]:
        """Return a list of labels for each of these sample numbers."""
        if not self.labels:
            return [[]]
        if self.subset is not None:
            samples = self.subset[samples]
        shape = [len(labels) for labels in self.labels.values()]
        positions = np.unravel_index(samples, shape)
        columns = [
            labels[along] for labels, along in zip(self.labels.values(), positions, strict=True)
        ]
        return [list(map(plain_label, row)) for row in zip(*columns, strict=True)]


class ChunkWarnings:
    """The warnings that the chunks of a lazy result have given, so that each cause comes once.

    Such chunks run after the call has returned, and none can wait for the others. The first to find
    a cause names its own samples, and says that there may be more. Workers in other processes each
    have their own copy.
    """

    def __init__(self) -> None:
        # Chunks are known by the number of their first sample.
        self._finished: set[int] = set()
        self._first_finder: dict[SampleWarning, int] = {}

    def not_yet_given(
        self, flagged: Mapping[SampleWarning, Array], chunk: int
    ) -> dict[SampleWarning, Array]:
        """Return those of a chunk's warnings that it is the first to give, with their samples."""
        if chunk in self._finished:
            # The result is being computed again, and warns again.
            self._finished.clear()
            self._first_finder.clear()
        self._finished.add(chunk)
        new = {}
        for warning, samples in flagged.items():
            # One setdefault is safe in threads, where a test followed by an assignment is not.
            if len(samples) and self._first_finder.setdefault(warning, chunk) == chunk:
                text = warning.text.replace("{}", "{} (and perhaps in other chunks)", 1)
                new[replace(warning, text=text)] = samples
        return new
