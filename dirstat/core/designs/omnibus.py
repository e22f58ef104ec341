"""The test of a term with several contrasts: Box's statistic, which inverts no estimated matrix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry import Array
from ..record import record
from .contrast import Cell, contrast


class FTest(NamedTuple):
    """A statistic with the degrees of freedom of its F distribution."""

    statistic: float = np.nan
    df_numerator: float = np.nan
    df_denominator: float = np.nan
    pvalue: float = np.nan


def centring(count: int) -> Array:
    """Return the projection onto the differences between `count` levels."""
    return np.eye(count) - 1 / count


def averaging(count: int) -> Array:
    """Return the projection onto the mean of `count` levels."""
    return np.full((count, count), 1 / count)


def term_test(cells: Sequence[Cell], projection: Array) -> FTest:
    """Test that a projection takes the cells' true values, one after another, to zero."""
    if round(np.trace(projection)) > 1:
        return box_test(cells, projection)
    record("A term with one contrast had the test of Krishnamoorthy and Yu (2004).")
    found = contrast(cells, projection[[np.diag(projection).argmax()]])
    size = len(found.estimate)
    return FTest(*map(float, (found.f_statistic, size, found.denominator_freedom, found.pvalue)))


def box_test(cells: Sequence[Cell], projection: Array) -> FTest:
    """Return bᵀTb / tr TV for the projection T, with unbiased traces in its degrees of freedom."""
    from scipy.special import fdtrc

    record("Several contrasts were tested together by a statistic of the kind of Box (1954).")
    estimates, covariances, freedoms = map(np.array, zip(*cells, strict=True))
    if not (np.isfinite(covariances).all() and np.isfinite(estimates).all() and freedoms.min() > 0):
        return FTest()
    count, size = estimates.shape
    width = len(projection) // count
    entries = size // width
    values = estimates.reshape(count * width, entries)
    # TV, without the Kronecker product that gives T an entry for each of a direction's two.
    product = np.einsum(
        "gihj,hjakb->giahkb",
        projection.reshape(count, width, count, width),
        covariances.reshape(count, width, entries, width, entries),
    ).reshape(count, size, count, size)
    own = np.einsum("gigj->gij", product)
    trace = np.einsum("gii->", own)
    # Differences of values that agree exactly leave rounding errors, which are no variation.
    if trace <= 1e-12 * np.abs(covariances).max() + 1e-26:
        return FTest()
    squared_traces, traced_squares = (
        np.einsum("gii->g", own) ** 2,
        np.einsum("gij,gji->g", own, own),
    )
    # Uneven weights can leave fewer degrees of freedom than the unbiased forms need.
    f = np.maximum(freedoms, 2)
    first = f * ((f + 1) * squared_traces - 2 * traced_squares) / ((f + 2) * (f - 1))
    second = f**2 * (traced_squares - squared_traces / f) / ((f + 2) * (f - 1))
    total = trace**2 + (first - squared_traces).sum()
    squares = np.einsum("gihj,hjgi->", product, product) + (second - traced_squares).sum()
    rank = round(np.trace(projection)) * entries
    numerator = np.clip(total / max(squares, total / rank), 1, rank)
    denominator = total / max((second / freedoms).sum(), 1e-12 * total)
    statistic = np.sum(values * (projection @ values)) / trace
    pvalue = fdtrc(numerator, denominator, max(statistic, 0))
    return FTest(*map(float, (statistic, numerator, denominator, pvalue)))
