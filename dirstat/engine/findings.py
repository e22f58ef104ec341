"""Warnings about samples: one each for what is undefined, misleading, or not as tests assume."""

from typing import get_args, get_type_hints

import numpy as np

from ..core import sample_warnings
from ..core.analysis import Analysis
from ..core.geometry import Array
from ..core.sample_warnings import SampleWarning
from ..directions.components import warn_unusable
from .layout import SampleNames

_SORTS = get_args(get_type_hints(SampleWarning)["sort"])


def report(analysis: Analysis, names: SampleNames, numbers: Array) -> None:
    """Warn of what an analysis found. `numbers` are its samples' places among all samples."""
    warn_unusable(analysis.samples.count_unusable())
    flagged = {key: numbers[flags] for key, flags in analysis.findings.items() if np.any(flags)}
    for sort in _SORTS:
        names.warn(*((key.text, samples) for key, samples in flagged.items() if key.sort == sort))


def warn_empty(names: SampleNames, numbers: Array) -> None:
    """Name the combinations of labels that no direction has."""
    names.warn((sample_warnings.EMPTY.text, numbers))
