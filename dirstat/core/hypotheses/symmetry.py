"""Tests of rotational and elliptical symmetry about the centre, for the method `symmetry_test`.

A sample is rotationally symmetric if its unit tangents at the centre are uniform, and
elliptically symmetric if they are so after the transform that makes its ellipse a circle. No test
here takes weights.
"""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ..analysis import Analysis
from ..ellipse.scatter import Ellipse, shape_freedom
from ..geometry import Array, angle_between, divide, dot, exp_map, norm, normalise
from ..record import record_choice
from ..resampling.pvalues import PVALUE_SOURCE, simulate_until_plain, simulated_pvalue
from ..resampling.replicates import Draws, Sample
from ..samples.portion import Portion, column_norm

Null = Literal["rotational", "elliptical"]

# A direction nearer than this to the mean has no tangent but for the rounding of that mean.
_MIN_SINE = 1e-12


def symmetry_test(sample: Sample, null: Null, draws: Draws | None) -> tuple[float, float]:
    """Return the statistic and its p-value: the textbook one, or with `draws` a simulated one."""
    fitted = sample.analyse()
    tangents = _circular_tangents(fitted, null)
    observed = float(_statistic(tangents)[0])
    if np.isnan(observed):
        return np.nan, np.nan
    if draws is None:
        return observed, _textbook_pvalue(observed, tangents.shape[-1])

    sample.record_replicate_size(sample.simulated_size)
    if sample.units is not None and len(sample.vectors) > sample.simulated_size:
        # With units the statistic grows with n, so smaller replicates need a smaller sample.
        rows = draws.rng.choice(len(sample.vectors), sample.simulated_size, replace=False)
        subsample = replace(sample, vectors=sample.vectors[rows], units=sample.units[rows])
        _, pvalue = symmetry_test(subsample.recentred(), null, draws)
        return observed, pvalue
    simulate = partial(_simulate, sample, _null_shape(fitted, null), tangents[0], null)
    in_batches = draws.in_batches(simulate, sample.simulated_size)
    replicates = simulate_until_plain(observed, in_batches, draws)
    return observed, simulated_pvalue(observed, replicates)


def _simulate(
    sample: Sample,
    shape: Ellipse,
    tangents: Array,
    null: Null,
    n_replicates: int,
    rng: np.random.Generator,
) -> Array:
    """Return the statistics of symmetric replicates of a sample.

    `tangents` is direction × (d - 1), made circular by the sample's `shape`. A replicate keeps
    their lengths, takes new uniform longitudes, is stretched back to that shape, and is fitted
    afresh. So it shows what fitting does to the statistic. A unit is rotated as a whole.
    """
    size = sample.simulated_size
    n_axes = tangents.shape[1]
    stretch = shape.scaled_axes(-1)[0]
    radii = column_norm(tangents.T)
    if sample.units is None:
        lengths = radii if size == len(radii) else rng.choice(radii, (n_replicates, size))
        rotated = lengths[..., None] * normalise(rng.normal(size=(n_replicates, size, n_axes)))
    else:
        matrices = _random_orthogonal(rng, (n_replicates, int(sample.size), n_axes, n_axes))
        rotated = np.einsum("rnij,nj->rni", matrices[:, sample.units], tangents)
    stack = sample.rounding.round_and_unround(exp_map(sample.center, rotated @ stretch), rng)
    return _statistic(_circular_tangents(sample.analyse_simulated(stack), null))


def _random_orthogonal(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Return uniformly random orthogonal matrices, as ... × n × n, by Gram and Schmidt's method."""
    matrices = rng.normal(size=shape)
    rows = np.moveaxis(matrices, -2, 0)
    for number, row in enumerate(rows):
        for earlier_row in rows[:number]:
            row -= dot(row, earlier_row)[..., None] * earlier_row
        row[...] = normalise(row)
    return matrices


def _null_shape(analysis: Analysis, null: Null) -> Ellipse:
    """Return each sample's shape under the null hypothesis: its fitted ellipse, or a circle."""
    return analysis.shape if null == "elliptical" else Ellipse.circles(analysis.center)


def _circular_tangents(analysis: Analysis, null: Null) -> Array:
    """Return sample × direction × (d - 1): the tangent vectors, with the null shape made circular.

    The samples must have one size.
    """
    shape = _null_shape(analysis, null)
    matrices = shape.scaled_axes(1)
    tangents = analysis.samples.map(
        _mapped_tangents, shape.center, matrices, missing=np.nan, unlabelled=np.nan
    )
    return tangents.reshape(analysis.samples.n_samples, -1, matrices.shape[1])


def _mapped_tangents(portion: Portion, centers: Array, matrices: Array) -> Array:
    """Kernel that gives (d - 1) × direction: each tangent vector times its sample's matrix."""
    polar = portion.polar(centers)
    return portion.apply(matrices, polar.tangent) * (polar.angle * polar.inverse_sine())


def _statistic(tangents: Array) -> Array:
    """Return for sample × direction × (d - 1) Watson's U², or for d > 3 the scatter statistic."""
    unit_tangents = normalise(tangents)
    if tangents.shape[-1] > 2:
        return scatter_statistic(unit_tangents)
    return watson_u2(np.arctan2(unit_tangents[..., 1], unit_tangents[..., 0]))


def _textbook_pvalue(statistic: float, n_axes: int) -> float:
    """Return the asymptotic p-value of `_statistic` about a known centre, for d = n_axes + 1."""
    from scipy.special import chdtrc

    record_choice(PVALUE_SOURCE, "from the asymptotic distribution for a known centre")
    if n_axes == 2:
        return watson_pvalue(statistic)
    return chdtrc(shape_freedom(n_axes), statistic)


def watson_u2(longitudes: Array) -> Array:
    """Return Watson's U² of each row of sample × direction, in radians. NaN entries are skipped.

    For the n sorted longitudes uᵢ in full turns, and eᵢ = uᵢ - (i - ½) / n, it is the sum of
    (eᵢ - mean e)² plus 1 / (12 n).
    """
    turns = np.sort(np.mod(longitudes / (2 * np.pi), 1), axis=1)
    size = np.count_nonzero(~np.isnan(turns), axis=1)
    errors = turns - divide(np.arange(turns.shape[1]) + 0.5, size[:, None])
    errors -= divide(np.nansum(errors, axis=1), size)[:, None]
    return np.nansum(errors**2, axis=1) + divide(1, 12 * size)


def watson_pvalue(u2: float) -> float:
    """Return the textbook p-value of U², which is valid only about a centre known beforehand."""
    from scipy.special import kolmogorov

    # Kolmogorov's series is the same sum, 2 Σ (-1)^(m-1) exp(-2 m² y²), at y = π U.
    return float(kolmogorov(np.pi * np.sqrt(u2)))


def scatter_statistic(unit_tangents: Array) -> Array:
    """Return the statistic of García-Portugués, Paindaveine and Verdebout (2020) for each sample.

    The unit tangents u are sample × direction × p, and NaN ones are skipped. With S the mean of
    u uᵀ over n of them, it is n p (p + 2) (tr S² - 1 / p) / 2.
    """
    size = np.count_nonzero(~np.isnan(unit_tangents[..., 0]), axis=1)
    n_axes = unit_tangents.shape[-1]
    known = np.nan_to_num(unit_tangents)
    trace_of_square = divide(((known.mT @ known) ** 2).sum(axis=(1, 2)), size**2)
    return size * n_axes * (n_axes + 2) / 2 * (trace_of_square - 1 / n_axes)


def skewness_test(sample: Sample, draws: Draws | None) -> tuple[float, float]:
    """Return the location statistic and its p-value: that of χ², or with `draws` a simulated one.

    A replicate turns a random half of the directions by 180° about the median. So it is not skewed,
    but keeps the sample's peak, tails and ellipse, for none of which χ² allows. It is for d = 3.
    """
    (observed,) = _location_statistic(sample.vectors[None], sample.center[None], sample.axial)
    if np.isnan(observed):
        return np.nan, np.nan
    if draws is None:
        record_choice(PVALUE_SOURCE, "from χ² with 2 degrees of freedom")
        return observed, float(np.exp(-observed / 2))

    size = sample.simulated_size
    sample.record_replicate_size(size)
    # In the order of their angles, the directions get the same draws however the rows were ordered.
    order = np.argsort(angle_between(sample.vectors, sample.center, sample.axial))
    vectors = sample.vectors[order[((np.arange(size) + 0.5) * len(order) / size).astype(int)]]
    turned = 2 * np.outer(vectors @ sample.center, sample.center) - vectors

    def simulate(n_replicates: int, rng: np.random.Generator) -> Array:
        stack = np.where(rng.random((n_replicates, size, 1)) < 0.5, vectors, turned)
        # Only axes need a median, to which their nearer ends are taken.
        centers = sample.analyse_simulated(stack).center if sample.axial else sample.center[None]
        return _location_statistic(stack, centers, sample.axial)

    replicates = simulate_until_plain(observed, draws.in_batches(simulate, size), draws)
    return observed, simulated_pvalue(observed, replicates)


def _location_statistic(stack: Array, centers: Array, axial: bool) -> Array:
    """Return the statistic of García-Portugués, Paindaveine and Verdebout (2020) for each sample.

    `stack` is sample × direction × 3. Axes are taken by their ends nearer to the `centers`. For
    directions at the angles θ from their mean, along the unit tangents u, it is 2 |Σ a u|² / Σ a².
    Here a = 1 - D sin θ allows for the fitted mean, and D = mean(cot θ) / (2 mean(cos θ)).
    """
    if axial:
        stack = stack * np.copysign(1, stack @ centers[..., None])
    means = normalise(stack.sum(axis=1))[:, None]
    cosines = dot(stack, means)
    tangents = stack - cosines[..., None] * means
    sines = norm(tangents)
    has_tangent = sines > _MIN_SINE
    inverse_sines = has_tangent / np.maximum(sines, _MIN_SINE)
    slopes = divide(dot(cosines, inverse_sines), 2 * dot(cosines, has_tangent))
    scores = has_tangent * (1 - slopes[:, None] * sines)
    totals = ((scores * inverse_sines)[:, None] @ tangents)[:, 0]
    return divide(2 * dot(totals, totals), dot(scores, scores))
