"""What the models for axes share: three principal axes, with a number for each (d = 3)."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ..geometry import Array

# Which two principal axes are alike in a rotationally symmetric model.
Tie = Literal["polar", "girdle"] | None
# A smaller second moment is lost in the rounding of the largest. It is a spread of 0.00002°.
LEAST_MOMENT = 1e-13


class ModelFit(NamedTuple):
    """A model for each sample. It is NaN where the likelihood has no maximum."""

    # The rows are the major axis, the minor axis and the centre.
    frame: Array
    # The model's own parameters, of which it has three at most.
    shape: Array
    # The weighted mean of the log density.
    log_density: Array
    converged: Array
    # Whether the minor axis, and not the centre, is the one that stands out.
    is_girdle: Array
    # Whether a girdle's pole stands in the place of its centre.
    is_turned: bool = False

    def about_own_axis(self) -> "ModelFit":
        """Return the fit with a girdle's pole in the place of its centre."""
        if self.is_turned:
            return self
        return self.about_pole(self.is_girdle)

    def about_pole(self, which: Array) -> "ModelFit":
        """Return the fit with the minor axis of some samples in the place of their centre."""
        order = np.where(which[:, None], [2, 0, 1], [0, 1, 2])
        return self._replace(
            frame=np.take_along_axis(self.frame, order[..., None], axis=1),
            shape=np.take_along_axis(self.shape, order, axis=1),
            is_turned=True,
        )


def tied(values: Array, tie: Tie) -> Array:
    """Return falling eigenvalues, with the two that are to be alike replaced by their mean."""
    values = values.copy()
    if tie is not None:
        pair = slice(1, 3) if tie == "polar" else slice(0, 2)
        values[:, pair] = values[:, pair].mean(axis=1, keepdims=True)
    return values


def from_principal(
    moments: Array, axes: Array, shape: Array, log_density: Array, converged: Array
) -> ModelFit:
    """Return a fit from its parts, each in the order of the falling second moments."""
    first, second, third = moments.T
    axes = np.where(np.isnan(log_density)[:, None, None], np.nan, axes)
    return ModelFit(
        axes[:, [1, 2, 0]], shape[:, [1, 2, 0]], log_density, converged, first * third < second**2
    )


def best_rotational(fit: Callable[[Tie], ModelFit]) -> ModelFit:
    """Return the likelier of the polar fit and the girdle, about its axis of symmetry."""
    polar, girdle = fit("polar"), fit("girdle")
    is_girdle = ~(polar.log_density >= girdle.log_density)
    best = polar._replace(is_girdle=is_girdle)
    has_no_polar = np.isnan(polar.log_density)
    for part, other in zip(best[:4], girdle[:4], strict=True):
        part[is_girdle] = other[is_girdle]
    # Where either likelihood grows without bound, there is no best.
    for part in best[:3]:
        part[has_no_polar] = np.nan
    return best.about_own_axis()
