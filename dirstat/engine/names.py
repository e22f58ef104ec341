"""The names of samples, and the one route by which warnings about some of them reach the user.

The core knows samples only by number, and flags them with a `SampleWarning`. `Layout.names` gives
the `SampleNames` that put the samples' labels into its text.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from ..core.geometry import Array
from ..core.sample_warnings import Category, SampleWarning
from ..messages import MAX_SAMPLES_NAMED, Note, name_rows, plain_label, warn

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
        """Give one warning for each category, given the numbers of each text's samples."""
        by_warning = {
            warning: np.array(sorted(samples), dtype=int) for warning, samples in flagged.items()
        }
        for category in get_args(Category):
            texts = []
            notes = []
            for warning, samples in by_warning.items():
                if warning.category == category and len(samples):
                    text = warning.text.replace("{}", self.several(samples), 1)
                    texts.append(text)
                    notes.append(self._note_with_rows(warning, samples) or Note(text))
            if texts:
                warn(" ".join(texts), notes)

    def _note_with_rows(self, warning: SampleWarning, samples: Array) -> Note | None:
        """Return a warning with its samples' labels, by which a table puts it in their rows.

        It is None if the samples have no labels, or are too many to list.
        """
        if not self.labels or len(samples) > _MAX_ROWS_NOTED:
            return None
        sizes = {str(dim): len(labels) for dim, labels in self.labels.items()}
        return Note(warning.text, sizes, self._rows(samples))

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
