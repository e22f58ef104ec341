"""The interface of a parametric model, and what the models for axes share.

A model is given by a frame and a shape. The frame's rows are the major axis, the minor axis and the
centre. The shape holds the model's own parameters, padded to three. `registry.py` lists the models.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ..geometry import Array, divide, widest_angle
from ..moments import Moments
from ..samples.passes import Samples

# Is told how many more samples have been fitted, for a progress bar.
Done = Callable[[int], object]
# Halving the log of an angle's range this often leaves it known to 1e-7 of itself.
_BISECTIONS, _MIN_ANGLE = 28, 1e-9
# Which two principal axes are alike in a rotationally symmetric model.
Tie = Literal["polar", "girdle"] | None
# A smaller second moment is lost in the rounding of the largest. It is a spread of 0.00002°.
MIN_MOMENT = 1e-13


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
    # For von Mises-Fisher's distribution, the mean of 1 - cos θ, which is 1 - R / n.
    mean_versine: Array | None = None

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


class Model(ABC):
    """A family of distributions, with its fit, its density and its sampler.

    Attributes
    ----------
    name : str
        What it is called in a message.
    is_rotational : bool
        Whether it is symmetric about one axis.
    needs_axes : bool
        Whether it gives x and -x the same density, and so cannot describe directions with a sign.
    needs_3d : bool
        Whether it exists only for three components.
    """

    needs_axes = False
    needs_3d = True

    def __init__(self, name: str, is_rotational: bool) -> None:
        self.name = name
        self.is_rotational = is_rotational

    @property
    def n_parameters(self) -> int:
        """The number of free parameters in three dimensions."""
        return 3 if self.is_rotational else 5

    @abstractmethod
    def fit(self, samples: Samples, moments: Moments, done: Done | None = None) -> ModelFit:
        """Fit every sample by maximum likelihood. A slow fit reports its progress to `done`."""

    @abstractmethod
    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw `size` unit vectors from one distribution, as direction × component."""

    @abstractmethod
    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return one distribution's log density at unit vectors, with respect to area."""

    @abstractmethod
    def log_ring(self, angle: Array, shape: Array) -> Array:
        """Return the log of the mean density at an angle to the frame's last axis, plus a constant.

        The first axis of `shape` has its three entries, each of which broadcasts against `angle`.
        """

    def proportion_within(self, angles: Array, shapes: Array, axial: bool) -> Array:
        """Return the share within each of sample × angle of the frame's last axis."""
        nodes, weights = _nodes_for_steep_ends()
        starts = np.stack([np.zeros_like(angles), angles])[..., None]
        lengths = np.stack([angles, widest_angle(axial) - angles])[..., None]
        places, shapes = starts + lengths * nodes, shapes.T[..., None, None]
        logs = self.log_ring(places, shapes)
        if axial and not self.needs_axes:
            with np.errstate(invalid="ignore"):
                logs = np.logaddexp(logs, self.log_ring(np.pi - places, shapes))
        heights = np.exp(logs - logs.max(axis=(0, 3), keepdims=True)) * np.sin(places) * lengths
        within, beyond = heights @ weights
        return divide(within, within + beyond)

    def angle_quantiles(self, tau: Array, shapes: Array, axial: bool) -> Array:
        """Return, for sample × tau, the angle to that axis with a share tau outside."""
        low = np.full((len(shapes), len(tau)), _MIN_ANGLE)
        high = np.full_like(low, widest_angle(axial))
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low * high)
            is_short = self.proportion_within(middle, shapes, axial) < 1 - tau
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return np.where(np.isnan(shapes[:, :1]), np.nan, high)


@cache
def _nodes_for_steep_ends() -> tuple[Array, Array]:
    """Return tanh-sinh nodes and weights on [0, 1], which resolve a thin layer at either end."""
    steps = np.linspace(-2.8, 2.8, 161)
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    weights = np.cosh(steps) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()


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
