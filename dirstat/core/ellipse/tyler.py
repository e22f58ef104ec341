"""Tyler's shape of the tangent vectors, which resists outliers."""

from collections.abc import Callable

import numpy as np

from ..geometry import COINCIDENT, Array, divide, tangent_basis
from ..linalg import eigen
from ..samples.in_memory import ArraySamples
from ..samples.passes import Ragged, Samples, Totals, take_rows
from ..samples.portion import Portion
from .scatter import MAX_RATIO, Ellipse, covariance_ellipse, from_variances

# The iteration converges linearly, and slowly only where the shape barely exists.
_MAX_STEPS, _TOLERANCE = 500, 1e-10
# A large sample starts from the shape of this many, found to less than their sampling error.
_PILOT_SIZE, _PILOT_TOLERANCE = 150_000, 1e-3
# The series' error is the fourth power of its correction, so up to this one it is about 1e-9.
# Its terms fall off only if the second harmonic is well below 1.
_EXACT_CORRECTION, _MAX_HARMONIC = 0.006, 0.8
# A correction up to the first is still a better start. The second keeps the series from diverging.
_USEFUL_CORRECTION, _MAX_CORRECTION = 0.1, 0.5
# Each step on the series cuts its error to `_MAX_HARMONIC` or less, so these reach rounding.
_SERIES_STEPS = 200
# Steps are over-relaxed within this error, by a power that stays below the unstable 2.
_RELAXED_WITHIN, _MAX_RELAXATION = 0.2, 1.8
# A product with an inverse is known to about this much, times the condition number.
_MATRIX_ROUNDING = 1e-14
# Keeps the negative powers of a singular matrix finite.
_MIN_EIGENVALUE = 1e-30


def _tyler_sums(portion: Portion, whitening: Array, centers: Array | None) -> Totals:
    """Sum v vᵀ / |v|² over the whitened tangents at the centres, or else the whitened vectors."""
    polar = None if centers is None else portion.polar(centers)
    white = portion.apply(whitening, portion.vectors if polar is None else polar.tangent)
    squares = np.einsum("im,im->m", white, white)
    if polar is not None:
        squares = np.where(polar.sine > COINCIDENT, squares, 0)
    return (portion.sum_outer(white, portion.weigh(divide(1.0, squares, 0.0))),)


def _thinned_vectors(portion: Portion, steps: Array) -> Ragged:
    portion = portion.thinned(int(steps[0])) if portion.single and steps[0] > 1 else portion
    return Ragged(portion.sizes, portion.vectors, portion.weights)


def _harmonic_sums(portion: Portion, whitening: Array) -> Totals:
    """Sum the first four powers of exp(2iφ), for the longitude φ of each whitened tangent."""
    across, along = portion.apply(whitening, portion.vectors)
    first, second, inverse = across * across, along * along, portion.empty()
    np.add(first, second, out=inverse)
    exists = None if inverse.min() > COINCIDENT**2 else inverse > COINCIDENT**2
    if exists is None:
        np.divide(1, inverse, out=inverse)
    else:
        inverse = np.divide(1, inverse, out=np.zeros_like(inverse), where=exists)
    harmonics = portion.empty(5)
    harmonics[0] = 1 if exists is None else exists
    np.multiply(np.subtract(first, second, out=first), inverse, out=harmonics[1])
    np.multiply(np.multiply(across, along, out=second), inverse + inverse, out=harmonics[2])
    np.subtract(harmonics[0], 2 * harmonics[2] ** 2, out=harmonics[3])
    np.multiply(harmonics[1] + harmonics[1], harmonics[2], out=harmonics[4])
    return (portion.sum_outer(harmonics, portion.weights),)


def _solve_by_series(samples: Samples, which: Array, whitening: Array) -> tuple[Array, Array]:
    """Solve for Tyler's shape in one pass from close by (d = 3), and say where it was close.

    A change of shape maps z = exp(2iφ) to (z - a) / (1 - āz), whose mean is a series in the
    harmonics of z. The shape is the one that makes it 0.
    """
    (sums,) = samples.sum(_harmonic_sums, which, whitening)
    pairs = np.array([[1, 0, 0, 0, 0], [0, 1, 1j, 0, 0], [0, 0, 0, 1, 1j]])
    means = pairs @ divide(sums, sums[:, :1, :1]) @ pairs.T
    m1, m2, m3, m4 = means[:, 0, 1], means[:, 0, 2], means[:, 1, 2], means[:, 2, 2]
    a = np.zeros_like(m1)
    for _ in range(_SERIES_STEPS):
        b = a.conj()
        a = a + (m1 - a) + b * (m2 - a * m1) + b**2 * (m3 - a * m2) + b**3 * (m4 - a * m3)
        a = np.where(np.abs(a) < _MAX_CORRECTION, a, _MAX_CORRECTION)
    step = np.stack([[1 - a.real, -a.imag], [-a.imag, 1 + a.real]]).transpose(2, 0, 1)
    is_close = (np.abs(a) < _EXACT_CORRECTION) & (np.abs(m2) < _MAX_HARMONIC)
    is_useful = np.abs(a) < _USEFUL_CORRECTION
    return np.where(is_useful[:, None, None], step @ whitening, whitening), is_close


def tyler_ellipse(samples: Samples, centers: Array, sizes: Array) -> tuple[Ellipse, Array]:
    """Return Tyler's shape, with a minor spread of 1, and which samples have an ordinary one.

    It does not exist where a subspace holds too many of the tangent vectors (for d = 3, a
    line holds more than half). The iteration then diverges, and the shape is NaN.
    """
    if samples.dimension == 3 and sizes.min(initial=2**62) > 2 * _PILOT_SIZE:
        # An odd step keeps clear of a grid's period.
        steps = sizes // _PILOT_SIZE | 1
        few = ArraySamples.from_ragged(
            samples.gather(_thinned_vectors, samples.all_numbers, steps), axial=samples.axial
        )
        rough = _iterate(few, covariance_ellipse(few, centers), _PILOT_TOLERANCE)
        if rough.defined.all():
            whitening, is_close = _solve_by_series(
                samples, samples.all_numbers, rough.scaled_axes(1)
            )
            shape = _shape_of(centers, whitening)
            return shape if is_close.all() else _iterate(samples, shape, _TOLERANCE), rough.defined
    start = covariance_ellipse(samples, centers)
    return _iterate(samples, start, _TOLERANCE), start.defined


def _iterate(samples: Samples, start: Ellipse, tolerance: float) -> Ellipse:
    """Return Tyler's shape of the tangents at the centres of `start`; NaN where it is not found."""
    whitening, converged = solve_tyler(samples, start.scaled_axes(1), start.center, tolerance)
    whitening[~converged] = np.nan
    return _shape_of(start.center, whitening)


def solve_tyler(
    samples: Samples,
    whitening: Array,
    centers: Array | None = None,
    tolerance: float = _TOLERANCE,
    constrain: Callable[[Array], Array] | None = None,
    max_ratio: float = MAX_RATIO,
) -> tuple[Array, Array]:
    """Find for each sample the matrix W that makes the mean of u uᵀ isotropic, for u = Wv / |Wv|.

    Tyler's (1987) shape is then the inverse of WᵀW, up to a factor. The vectors v are the tangents
    at `centers`, or without those the directions themselves.

    `whitening` is the first guess at W, as sample × axis × component, and NaN for a sample that is
    to be skipped. `constrain` maps such matrices to the allowed ones after each step. The results
    are W and whether it converged. W is NaN where it stretches by more than `max_ratio`.
    """
    whitening = whitening.copy()
    n_axes = whitening.shape[1]
    # Near the solution the plain step covers only p / (p + 2) of the way, for p axes.
    relaxation = min(_MAX_RELAXATION, (n_axes + 2) / n_axes)
    active = np.flatnonzero(~np.isnan(whitening[:, 0, 0]))
    for _ in range(_MAX_STEPS):
        if not len(active):
            break
        old = whitening[active]
        (total,) = samples.sum(_tyler_sums, active, *take_rows((whitening, centers), active))
        values, vectors = eigen(total)
        values = np.maximum(values / values.mean(axis=1, keepdims=True), _MIN_EIGENVALUE)
        error = np.abs(values - 1).max(axis=1)
        is_relaxed = (error < _RELAXED_WITHIN) & (constrain is None)
        power = np.where(is_relaxed, relaxation, 1.0)[:, None, None]
        new = values[..., None] ** (-power / 2) * (vectors @ old)
        if constrain is not None:
            # A constrained shape never makes the mean isotropic, so its change must tell.
            new = constrain(new)
            change = np.linalg.cond(new @ np.linalg.inv(old)) ** 2 - 1
            error = change - _MATRIX_ROUNDING * np.linalg.cond(old)
        lengths = np.linalg.norm(new, axis=-1)
        diverged = ~(lengths.max(axis=1) < max_ratio * lengths.min(axis=1))
        whitening[active] = np.where(diverged[:, None, None], np.nan, new)
        active = active[~diverged & (error > tolerance)]
    converged = np.ones(len(whitening), dtype=bool)
    converged[active] = False
    return whitening, converged


def _shape_of(centers: Array, whitening: Array) -> Ellipse:
    basis = tangent_basis(centers)
    local = whitening @ basis.mT
    precisions, axes = eigen(local.mT @ local)
    variances = divide(precisions[:, :1], precisions[:, ::-1])
    return from_variances(centers, variances, axes[:, ::-1] @ basis, 0.0)
