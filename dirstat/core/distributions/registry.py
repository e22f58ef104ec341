"""The six distributions behind one interface, for comparing them and testing their fit (d = 3)."""

from collections.abc import Callable
from functools import cache, partial
from typing import Literal, NamedTuple

import numpy as np

from ..ellipse.scatter import covariance_ellipse
from ..geometry import Array, divide, tangent_basis, widest_angle
from ..moments import Moments, mean_direction
from ..samples.passes import Samples, Totals
from ..samples.portion import Portion
from . import angular_gaussian, bingham, fisher, kent
from .model import ModelFit, best_rotational

ModelName = Literal["vmf", "kent", "watson", "bingham", "schladitz", "acg"]
# In radians. The Kent fit works on second moments, which lose a narrower spread in rounding.
_LEAST_SPREAD = 1e-6
# Halving the log of an angle's range this often leaves it known to 1e-7 of itself.
_BISECTIONS, _LEAST_ANGLE = 28, 1e-9


class Model(NamedTuple):
    """A family of distributions."""

    name: str
    n_parameters: int
    needs_axes: bool
    fit: Callable[[Samples, Moments], ModelFit]
    # From a frame, a shape, a size and a generator.
    sample: Callable[[Array, Array, int, np.random.Generator], Array]
    # From angles to the frame's last axis, and a shape whose first axis is its three entries.
    log_ring: Callable[[Array, Array], Array]

    def share_within(self, angles: Array, shapes: Array, axial: bool) -> Array:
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
        low = np.full((len(shapes), len(tau)), _LEAST_ANGLE)
        high = np.full_like(low, widest_angle(axial))
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low * high)
            is_short = self.share_within(middle, shapes, axial) < 1 - tau
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return np.where(np.isnan(shapes[:, :1]), np.nan, high)


@cache
def _nodes_for_steep_ends() -> tuple[Array, Array]:
    """Return tanh-sinh nodes and weights on [0, 1], which resolve a thin layer at either end."""
    steps = np.linspace(-2.8, 2.8, 161)
    nodes = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
    weights = np.cosh(steps) * nodes * (1 - nodes)
    return nodes, weights / weights.sum()


def _fisher_sums(portion: Portion, centers: Array, kappa: Array) -> Totals:
    polar, kappa = portion.polar(centers), portion.each(kappa)
    logs = -kappa * fisher.gap_of(polar.angle)
    if portion.axial:
        logs += np.log1p(np.exp(-2 * kappa * polar.cosine)) - np.log(2)
    return (portion.sum(logs, portion.weights),)


def _fit_fisher(samples: Samples, moments: Moments) -> ModelFit:
    fit = fisher.fit(samples, mean_direction(moments, samples.axial))
    rows, logs = np.flatnonzero(np.isfinite(fit.kappa)), np.full(len(fit.kappa), np.nan)
    (logs[rows],) = samples.sum(_fisher_sums, rows, fit.center[rows], fit.kappa[rows])
    logs[rows] /= moments.weight[rows]
    logs[rows] += [fisher.log_peak_density(kappa, 3) for kappa in fit.kappa[rows]]
    frame = np.concatenate([tangent_basis(fit.center), fit.center[:, None]], axis=1)
    shape = np.outer(np.where(np.isnan(logs), np.nan, fit.kappa), [1, 0, 0])
    return ModelFit(frame, shape, logs, fit.converged, np.zeros(len(logs), dtype=bool))


def fit_kent(
    samples: Samples, moments: Moments, done: Callable[[], object] = lambda: None
) -> ModelFit:
    """Fit each sample in turn, and call `done` after it. The shape is κ, β and 0."""
    count, start = samples.n_samples, mean_direction(moments, samples.axial)
    frame, shape, logs = (np.full(size, np.nan) for size in ((count, 3, 3), (count, 3), count))
    converged = np.ones(count, dtype=bool)
    usable = np.flatnonzero(covariance_ellipse(samples, start).spread[:, -1] > _LEAST_SPREAD)
    for at, (vectors, weights, _) in samples.iter_samples(usable, moments.size[usable]):
        center, axes, kappa, beta, converged[at] = kent.fit(
            vectors, weights, start[at], samples.axial
        )
        frame[at], shape[at] = np.vstack([axes, center]), (kappa, beta, 0)
        own = kent.log_density(vectors, frame[at], kappa, beta)
        if samples.axial:
            own = np.logaddexp(own, own - 2 * kappa * vectors @ center) - np.log(2)
        logs[at] = np.average(own, weights=weights)
        done()
    return ModelFit(frame, shape, logs, converged, np.zeros(count, dtype=bool))


def _sample_kent(frame: Array, shape: Array, size: int, rng: np.random.Generator) -> Array:
    return kent.sample(frame, shape[0], shape[1], size, rng)


def _kent_ring(angle: Array, shape: Array) -> Array:
    from scipy.special import i0e

    (kappa, beta, _), gap = shape, fisher.gap_of(angle)
    oval = np.log(i0e(beta * np.sin(angle) ** 2))
    return np.asarray(oval - (kappa - 2 * beta) * gap - beta * gap**2)


def _fit_bingham(samples: Samples, moments: Moments) -> ModelFit:
    return bingham.fit(moments.tensor)


def _fit_watson(samples: Samples, moments: Moments) -> ModelFit:
    return best_rotational(partial(bingham.fit, moments.tensor))


def _fit_schladitz(samples: Samples, moments: Moments) -> ModelFit:
    return best_rotational(partial(angular_gaussian.fit, samples, moments))


_KENT = (_sample_kent, _kent_ring)
_BINGHAM = (bingham.sample, bingham.log_ring)
_GAUSSIAN = (angular_gaussian.sample, angular_gaussian.log_ring)
MODELS: dict[ModelName, Model] = {
    "vmf": Model("von Mises-Fisher", 3, False, _fit_fisher, *_KENT),
    "kent": Model("Kent", 5, False, fit_kent, *_KENT),
    "watson": Model("Watson", 3, True, _fit_watson, *_BINGHAM),
    "bingham": Model("Bingham", 5, True, _fit_bingham, *_BINGHAM),
    "schladitz": Model("Schladitz", 3, True, _fit_schladitz, *_GAUSSIAN),
    "acg": Model("angular central Gaussian", 5, True, angular_gaussian.fit, *_GAUSSIAN),
}
