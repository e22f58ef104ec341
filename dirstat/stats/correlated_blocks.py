"""The correction for units that are neighbouring blocks of a field, and its warnings."""

import numpy as np

from ..core.geometry import Array
from ..core.record import record
from ..core.sample_warnings import SampleWarning
from ..engine.blocks import block_variance_fractions, has_blocks
from ..engine.layout import Dims, Layout
from ..engine.selection import Selection

# Below these shares a corrected result, and one that is not corrected, get a warning. The rows
# of benchmarks/calibration/voxels.py show what they let pass.
_MIN_CORRECTED, _MIN_UNCORRECTED = 0.5, 0.8


def variance_fractions(selection: Selection, dim: Dims) -> Array:
    """Return the share of the true variance that the units show, for each sample of the layout.

    Divide a variance between units by it. It is 1 unless the units are blocks along dimensions.
    """
    return checked_variance_fractions(selection.layout(dim, nested=True))


def checked_variance_fractions(layout: Layout, uncorrected: str | None = None) -> Array:
    """Return the shares, and warn of small ones. `uncorrected` names a call that ignores them."""
    shares = block_variance_fractions(layout)
    if has_blocks(layout) and not uncorrected:
        record("The variances were corrected for the correlation between neighbouring blocks.")
    low = np.flatnonzero(shares < (_MIN_UNCORRECTED if uncorrected else _MIN_CORRECTED))
    if len(low):
        effect = (
            f"{uncorrected} cannot allow for that, so its p-value may be too small."
            if uncorrected
            else "The result allows for that, but only roughly, and may be overconfident."
        )
        advice = "The field is too small for this: measure a larger region, or several apart."
        if not any(each.automatic for each in layout.nesting):
            call = ", ".join(
                f"{each.codes.dims[0]}='auto'" for each in layout.nesting if each.block
            )
            larger = f"Try .sph.nested({call})" if call else "Try fewer bins"
            advice = f"{larger}. If that warns too, the field is too small for a reliable result."
        text = (
            f"Neighbouring blocks are so correlated in {{}} that they show as little as "
            f"{shares.min():.0%} of the true variance. {effect} {advice}"
        )
        layout.names().warn({SampleWarning(text, "assumed"): low})
    return shares
