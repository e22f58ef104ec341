"""The grey levels of steel-fibre concrete, and what a CT scanner makes of them.

The simulations in `phantom` and `opened_crack` share these. All values are chosen.
"""

import numpy as np

from ..core.geometry import Array

# The grey levels in a 16-bit scan.
AIR = 2000
PASTE = 20000
AGGREGATE = 24000
STEEL = 50000
# The standard deviation of the noise in an ordinary scan, in grey levels.
NOISE = 1200
# The standard deviation of the scanner's blur, in voxels.
_BLUR = 0.7


def record_scan(grey: Array, noise: float, rng: np.random.Generator) -> Array:
    """Return a volume's true grey levels as a scan shows them: blurred, noisy and as uint16."""
    from scipy.ndimage import gaussian_filter

    recorded = gaussian_filter(grey, _BLUR) + rng.normal(0, noise, grey.shape)
    return recorded.clip(0, 2**16 - 1).astype(np.uint16)
