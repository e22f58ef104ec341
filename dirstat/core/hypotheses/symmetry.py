"""Tests of rotational and elliptical symmetry about the centre."""

from typing import Literal

import numpy as np

from ..analysis import Analysis
from ..ellipse.scatter import Ellipse, shape_freedom
from ..geometry import Array, divide, dot, exp_map, normalise
from ..record import record_choice
from ..resampling.replicates import PVALUE_SOURCE, Draws, Sample, simulated_pvalue
from ..samples.portion import Portion, column_norm

Null = Literal["rotational", "elliptical"]


def watson_u2(longitudes: Array) -> Array:
    """Return Watson's U² of each row of angles in radians, skipping NaN."""
    turns = np.sort(np.mod(longitudes / (2 * np.pi), 1), axis=1)
    size = np.count_nonzero(~np.isnan(turns), axis=1)
    misfit = turns - divide(np.arange(turns.shape[1]) + 0.5, size[:, None])
    misfit -= divide(np.nansum(misfit, axis=1), size)[:, None]
    return np.nansum(misfit**2, axis=1) + divide(1, 12 * size)


def watson_pvalue(u2: float) -> float:
    """Return the textbook p-value, which is valid only about a centre known beforehand."""
    from scipy.special import kolmogorov

    # Kolmogorov's series is the same sum, 2 Σ (-1)^(m-1) exp(-2 m² y²), at y = π U.
    return float(kolmogorov(np.pi * np.sqrt(u2)))


def scatter_statistic(headings: Array) -> Array:
    """Return the statistic of García-Portugués, Paindaveine and Verdebout (2020)."""
    size, n_axes = np.count_nonzero(~np.isnan(headings[..., 0]), axis=1), headings.shape[-1]
    known = np.nan_to_num(headings)
    squares = divide(((known.mT @ known) ** 2).sum(axis=(1, 2)), size**2)
    return size * n_axes * (n_axes + 2) / 2 * (squares - 1 / n_axes)


def _shape(found: Analysis, null: Null) -> Ellipse:
    return found.shape if null == "elliptical" else Ellipse.circles(found.center)


def _rounded_tangents(portion: Portion, centers: Array, matrices: Array) -> Array:
    polar = portion.polar(centers)
    return portion.apply(matrices, polar.tangent) * (polar.angle * polar.inverse_sine())


def _tangents(found: Analysis, null: Null) -> Array:
    """Return sample × direction × axis: the tangent vectors, made round if elliptical."""
    shape = _shape(found, null)
    matrices = shape.scaled_axes(1)
    tangents = found.samples.map(
        _rounded_tangents, shape.center, matrices, missing=np.nan, unlabelled=np.nan
    )
    return tangents.reshape(found.samples.n_samples, -1, matrices.shape[1])


def _statistic(tangents: Array) -> Array:
    headings = normalise(tangents)
    if tangents.shape[-1] > 2:
        return scatter_statistic(headings)
    return watson_u2(np.arctan2(headings[..., 1], headings[..., 0]))


def symmetry_test(member: Sample, null: Null, draws: Draws | None) -> tuple[float, float]:
    """Return the statistic and its p-value: the textbook one, or with `draws` a calibrated one.

    A replicate keeps the radii, takes new uniform headings, is stretched back to the fitted
    ellipse, and is then fitted afresh, so that it shows what fitting does to the statistic.
    Each unit is rotated as a whole.
    """
    found = member.analyse()
    tangents = _tangents(found, null)
    observed, n_axes = float(_statistic(tangents)[0]), tangents.shape[-1]
    if np.isnan(observed):
        return np.nan, np.nan
    if draws is None:
        from scipy.special import chdtrc

        record_choice(PVALUE_SOURCE, "from the asymptotic distribution for a known centre")
        freedom = shape_freedom(n_axes)
        return observed, watson_pvalue(observed) if n_axes == 2 else chdtrc(freedom, observed)
    if member.units is not None and len(member.vectors) > member.replicate_size:
        # With units the statistic grows with n, so smaller replicates need a smaller sample.
        member.record_replicate_size(member.replicate_size)
        rows = draws.rng.choice(len(member.vectors), member.replicate_size, replace=False)
        part = member.refitted(member.vectors[rows], units=member.units[rows])
        return observed, symmetry_test(part, null, draws)[1]
    stretch, size = _shape(found, null).scaled_axes(-1)[0], member.replicate_size
    member.record_replicate_size(size)
    radii = column_norm(tangents[0].T)
    statistics = []
    for count in draws.batches(size):
        if member.units is None:
            own = radii if size == len(radii) else draws.rng.choice(radii, (count, size))
            turned = own[..., None] * normalise(draws.rng.normal(size=(count, size, n_axes)))
        else:
            turns = _random_turns(draws.rng, (count, int(member.size), n_axes, n_axes))
            turned = np.einsum("rnij,nj->rni", turns[:, member.units], tangents[0])
        stack = member.rounding.spread(
            exp_map(member.center, turned @ stretch), draws.rng, rounded=False
        )
        statistics.append(_statistic(_tangents(member.analyse(stack), null)))
    return observed, simulated_pvalue(observed, np.concatenate(statistics))


def _random_turns(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Return uniformly random orthogonal matrices, by Gram and Schmidt's method."""
    turns = rng.normal(size=shape)
    for row in range(shape[-1]):
        for done in np.moveaxis(turns[..., :row, :], -2, 0):
            turns[..., row, :] -= dot(turns[..., row, :], done)[..., None] * done
        turns[..., row, :] = normalise(turns[..., row, :])
    return turns


def skewness_test(member: Sample) -> tuple[float, float]:
    """Return the location statistic about the fitted mean, and its p-value, for d = 3."""
    vectors = member.vectors
    if member.axial:
        vectors = vectors * np.copysign(1, vectors @ member.center)[:, None]
    mean = normalise(vectors.sum(axis=0))
    cosines = vectors @ mean
    tangents = vectors - cosines[:, None] * mean
    sines = np.linalg.norm(tangents, axis=1)
    is_off = sines > 1e-12
    if not is_off.any():
        return np.nan, np.nan
    cosines, sines, tangents = cosines[is_off], sines[is_off], tangents[is_off]
    scores = 1 - np.mean(cosines / sines) / (2 * cosines.mean()) * sines
    total = (scores / sines) @ tangents
    statistic = float(divide(2 * total @ total, scores @ scores))
    record_choice(PVALUE_SOURCE, "from χ² with 2 degrees of freedom")
    return statistic, float(np.exp(-statistic / 2))
