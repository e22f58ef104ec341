"""Link functions, which put means on a scale with no bounds, where they are compared.

As in a generalised linear model, a mean angle takes the log, and a mean cosine the logit. The
coordinates of a direction in a tangent plane need none, and take the identity.
"""

from typing import Literal

import numpy as np

from ..geometry import Array

Link = Literal["identity", "log", "logit"]

# A mean this near an end of a link's range differs from it by rounding alone.
_MARGIN = 1e-14


def linked(means: Array, link: Link) -> tuple[Array, Array]:
    """Return the link of each mean, and its derivative there. The ends of its range give NaN."""
    if link == "identity":
        return means, np.ones_like(means)
    if link == "log":
        means = np.where(means > _MARGIN, means, np.nan)
        return np.log(means), 1 / means
    means = np.where((means > _MARGIN) & (means < 1 - _MARGIN), means, np.nan)
    return np.log(means / (1 - means)), 1 / (means * (1 - means))


def unlinked(values: Array, link: Link) -> Array:
    """Return the means whose links are these values."""
    from scipy.special import expit

    if link == "identity":
        return values
    return np.exp(values) if link == "log" else expit(values)
