"""The correction for units that are neighbouring blocks of a field, and its warnings.

Such blocks are alike, so the variance between them is only a fraction of the true one.
`core/dependence/correlation.py` estimates that fraction, and its `true_variance` divides by it.
"""

import numpy as np

from ..core.geometry import Array
from ..core.record import record
from ..core.sample_warnings import SampleWarning
from ..engine.layout import Dims, Layout
from ..engine.selection import Selection
from ..engine.spatial.blocks import block_variance_fractions, has_blocks

# The rows of benchmarks/calibration/voxels.py show what these two limits let pass.
# Below this fraction, even a corrected result gets a warning.
_MIN_IF_CORRECTED = 0.5
# Below this fraction, a result that cannot be corrected gets one.
_MIN_IF_UNCORRECTED = 0.8


def variance_fractions(selection: Selection, dim: Dims) -> Array:
    """Return `checked_variance_fractions` for the samples into which `dim` splits a selection."""
    return checked_variance_fractions(selection.layout(dim, nested=True))


def checked_variance_fractions(layout: Layout, uncorrected: str | None = None) -> Array:
    """Return the fraction of the true variance that each sample's units show, and warn if small.

    It is 1 unless the units are blocks along dimensions. The caller must divide its variances by
    it, or else give its own name as `uncorrected`, for the warning.
    """
    fractions = block_variance_fractions(layout)
    if uncorrected:
        limit = _MIN_IF_UNCORRECTED
        effect = f"the p-value of {uncorrected} may be too small"
    else:
        limit = _MIN_IF_CORRECTED
        effect = "the result, though corrected, may be overconfident"
        if has_blocks(layout):
            record("The variances were corrected for the correlation between neighbouring blocks.")
    flagged = np.flatnonzero(fractions < limit)
    if len(flagged):
        text = (
            f"Neighbouring blocks are so correlated in {{}} that they show as little as "
            f"{fractions.min():.0%} of the true variance, so {effect}. {_advice(layout)}"
        )
        layout.names().warn({SampleWarning(text, "assumed"): flagged})
    return fractions


def _advice(layout: Layout) -> str:
    """Return the remedy for blocks that are too alike: larger ones, unless they are automatic."""
    if any(label.automatic for label in layout.nesting):
        return "The field is too small for this: measure a larger region, or several apart."
    call = ", ".join(
        f"{label.codes.dims[0]}='auto'" for label in layout.nesting if label.block_length
    )
    larger = f"Try .sph.nested({call})" if call else "Try fewer bins"
    return f"{larger}, and measure a larger region if that warns too."
