"""The names of samples, and the one route by which warnings about some of them reach the user."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from ..core.geometry import Array
from ..core.sample_warnings import Category, SampleWarning
from ..messages import Note, name_rows, plain_label, warn

# A result lists the samples that each warning is about in an attribute, which must stay small.
_MAX_ROWS_NOTED = 2000


@dataclass(frozen=True)
class SampleNames:
    """The samples' labels, for messages."""

    labels: dict[Hashable, Array]
    # Which of all combinations the samples are, if they are only some.
    among: Array | None = None

    def _rows(self, samples: Array) -> list[list[Any]]:
        if not self.labels:
            return [[]]
        samples = samples if self.among is None else self.among[samples]
        places = np.unravel_index(samples, [len(each) for each in self.labels.values()])
        columns = [labels[at] for labels, at in zip(self.labels.values(), places, strict=True)]
        return [list(map(plain_label, row)) for row in zip(*columns, strict=True)]

    def one(self, sample: int) -> str:
        """Name a sample, as in "site='a', bed=2"."""
        return self.several(np.array([sample]))

    def several(self, samples: Array) -> str:
        """Name some samples, cutting a long list short."""
        return name_rows(self.labels, self._rows(samples[:8]), len(samples))

    def warn(self, flagged: Mapping[SampleWarning, Iterable[int]]) -> None:
        """Give one warning for each category, given the samples that each text is about."""
        by_warning = {
            warning: np.array(sorted(samples), dtype=int) for warning, samples in flagged.items()
        }
        for category in get_args(Category):
            texts = []
            notes = []
            for warning, samples in by_warning.items():
                if warning.category == category and len(samples):
                    texts.append(warning.text.replace("{}", self.several(samples), 1))
                    notes.append(self._note(warning, samples) or Note(texts[-1]))
            if texts:
                warn(" ".join(texts), notes)

    def _note(self, warning: SampleWarning, samples: Array) -> Note | None:
        """Return a warning with its samples' labels, by which a table puts it in their rows."""
        if not self.labels or len(samples) > _MAX_ROWS_NOTED:
            return None
        sizes = {str(dim): len(labels) for dim, labels in self.labels.items()}
        return Note(warning.text, sizes, self._rows(samples))
