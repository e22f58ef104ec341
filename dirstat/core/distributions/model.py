"""The interface of a parametric model, and the result of fitting one.

One distribution of a model is given by a frame and a shape. The frame is an orthogonal matrix
whose rows are the major axis, the minor axis and the centre. The shape holds the model's other
parameters, padded to three. `registry.py` lists the models, and `axial.py` has what those for axes
have in common.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..geometry import Array, divide, widest_angle
from ..moments import Moments
from ..samples.passes import Samples
from .quadrature import tanh_sinh_rule

# A function that is told how many more samples have been fitted, for a progress bar.
ProgressCallback = Callable[[int], object]

# A rejection sampler makes this many proposals beyond its need, so that the last few draws do not
# take a pass each. It is chosen, and another number would change the draws for a given seed.
SPARE_PROPOSALS = 8
# The search for a quantile starts from this chosen angle, in radians.
_MIN_ANGLE = 1e-9
# Halving the log of an angle's range this often leaves it known to 1e-7 of itself.
_N_BISECTIONS = 28


def no_progress(count: int) -> None:
    """Ignore a report of progress. This is the `ProgressCallback` of a fit without a bar."""


class ModelFit(NamedTuple):
    """A fitted distribution for each sample. It is NaN where the likelihood has no maximum.

    Attributes
    ----------
    frame : array of sample × axis × component
        The major axis, the minor axis and the centre.
    shape : array of sample × 3
        The model's other parameters.
    log_density : array with a value for each sample
        The weighted mean of the log density at the sample's directions.
    converged : array with a value for each sample
        False where the fit stopped short of the maximum.
    is_girdle : array with a value for each sample
        Whether the distribution lies along a great circle, whose pole is the minor axis.
    is_turned : bool
        Whether `about_pole` has already reordered the frames.
    mean_versine : array with a value for each sample, or None
        For von Mises-Fisher's distribution, the mean of 1 - cos θ, which is 1 - R / n.
    """

    frame: Array
    shape: Array
    log_density: Array
    converged: Array
    is_girdle: Array
    is_turned: bool = False
    mean_versine: Array | None = None

    def about_own_axis(self) -> "ModelFit":
        """Return the fit with a cluster's centre, or a girdle's pole, as each frame's last axis."""
        if self.is_turned:
            return self
        return self.about_pole(self.is_girdle)

    def about_pole(self, which: Array) -> "ModelFit":
        """Return the fit with the minor axis last in the frames that the mask `which` selects.

        The shapes are reordered too, as suits the models for axes, with an entry for each axis.
        """
        order = np.where(which[:, None], [2, 0, 1], [0, 1, 2])
        return self._replace(
            frame=np.take_along_axis(self.frame, order[..., None], axis=1),
            shape=np.take_along_axis(self.shape, order, axis=1),
            is_turned=True,
        )


class Model(ABC):
    """A family of distributions, with its fit, its density and its sampler.

    Fits, tests and plots use only this interface, so that they serve every model.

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
    def fit(
        self, samples: Samples, moments: Moments, done: ProgressCallback = no_progress
    ) -> ModelFit:
        """Fit every sample by maximum likelihood. A slow fit reports its progress to `done`."""

    @abstractmethod
    def sample(self, frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw `size` unit vectors from one distribution, as direction × component."""

    @abstractmethod
    def log_density(self, points: Array, frame: Array, shape: Array) -> Array:
        """Return one distribution's log density, per unit area, at unit vectors (last axis)."""

    @abstractmethod
    def proportion_within(self, angles: Array, shapes: Array, axial: bool) -> Array:
        """Return the probability within each angle of the frame's last axis (d = 3).

        `angles` are in radians, as sample × angle like the result, and `shapes` is sample × 3.
        """

    def angle_quantiles(self, tau: Array, shapes: Array, axial: bool) -> Array:
        """Return the angle to the frame's last axis that leaves a probability tau outside (d = 3).

        `shapes` is sample × 3. The result is in radians, as sample × tau.
        """
        low = np.full((len(shapes), len(tau)), _MIN_ANGLE)
        high = np.full_like(low, widest_angle(axial))
        for _ in range(_N_BISECTIONS):
            middle = np.sqrt(low * high)
            is_too_small = self.proportion_within(middle, shapes, axial) < 1 - tau
            low = np.where(is_too_small, middle, low)
            high = np.where(is_too_small, high, middle)
        return np.where(np.isnan(shapes[:, :1]), np.nan, high)


def integrate_rings(
    log_ring_density: Callable[[Array, Array], Array],
    angles: Array,
    shapes: Array,
    axial: bool,
    is_antipodal: bool = False,
) -> Array:
    """Return `Model.proportion_within` from the mean density on each ring about the last axis.

    `log_ring_density` gives its log, up to an added constant, from a ring's angle in radians and a
    shape whose three entries broadcast against that. `is_antipodal` says that x and -x have the
    same density.
    """
    nodes, weights = tanh_sinh_rule()
    # The sorted angles divide the sphere into belts. The arrays are sample × belt × node.
    order = np.argsort(angles, axis=1)
    edges = np.pad(np.take_along_axis(angles, order, axis=1), [(0, 0), (1, 0)])
    widths = np.diff(edges, axis=1, append=widest_angle(axial))[..., None]
    ring_angles = edges[..., None] + widths * nodes
    parameters = shapes.T[..., None, None]
    logs = log_ring_density(ring_angles, parameters)
    if axial and not is_antipodal:
        # An axis on a ring may have been drawn as its other end, on the opposite ring.
        with np.errstate(invalid="ignore"):
            logs = np.logaddexp(logs, log_ring_density(np.pi - ring_angles, parameters))
    log_peak = logs.max(axis=(1, 2), keepdims=True)
    within = np.cumsum((np.exp(logs - log_peak) * np.sin(ring_angles) * widths) @ weights, axis=1)
    return np.take_along_axis(divide(within, within[:, -1:]), np.argsort(order, axis=1), axis=1)
