"""The F test of a term, such as a label's effect or an interaction, in an analysis of variance.

A term is given by the projection matrix onto its contrasts between the cells. With one contrast it
gets the test of `contrast.py`. With several it gets the ANOVA-type statistic of Brunner, Dette and
Munk (1997). That inverts no estimated matrix, since few units cannot estimate one well enough. The
Notes of `anova` have the formulas.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry import Array
from ..record import record
from .contrast import Cell, contrast, negligible_variance, stack_cells


class FTest(NamedTuple):
    """A statistic, the degrees of freedom of its F distribution, and its p-value; or all NaN."""

    statistic: float = np.nan
    df_numerator: float = np.nan
    df_denominator: float = np.nan
    pvalue: float = np.nan


def centring(n_levels: int) -> Array:
    """Return the matrix that projects onto the differences between a label's levels."""
    return np.eye(n_levels) - 1 / n_levels


def averaging(n_levels: int) -> Array:
    """Return the matrix that projects onto the mean of a label's levels."""
    return np.full((n_levels, n_levels), 1 / n_levels)


def count_contrasts(projection: Array) -> int:
    """Return the number of independent contrasts onto which a matrix projects."""
    return round(np.trace(projection))


def term_test(cells: Sequence[Cell], projection: Array) -> FTest:
    """Test that a projection takes the cells' true values to zero.

    The projection has a row and a column for each cell, or for each repeated measure of each cell
    in turn.
    """
    if count_contrasts(projection) > 1:
        return anova_type_test(cells, projection)
    record(
        "A term with one contrast had a Wald test with degrees of freedom after Krishnamoorthy and "
        "Yu (2004)."
    )
    # Every row is a multiple of the one contrast, and the longest is surely not zero.
    longest_row = np.diag(projection).argmax()
    tested = contrast(cells, projection[[longest_row]])
    return FTest(
        statistic=float(tested.f_statistic),
        df_numerator=float(len(tested.estimate)),
        df_denominator=float(tested.denominator_freedom),
        pvalue=float(tested.pvalue),
    )


def anova_type_test(cells: Sequence[Cell], projection: Array) -> FTest:
    """Test that the projection T takes the cells' true values to zero, by bᵀTb / tr TV.

    Here b holds the cells' estimates one after another, and the block diagonal V their covariances.
    T has a row and a column for each cell, or for each repeated measure of each cell in turn.
    """
    from scipy.special import fdtrc

    record(
        "Several contrasts were tested together by the ANOVA-type statistic of Brunner, Dette and "
        "Munk (1997), with unbiased traces in its degrees of freedom."
    )
    estimates, covariances, freedoms = stack_cells(cells)
    if not (np.isfinite(covariances).all() and np.isfinite(estimates).all() and freedoms.min() > 0):
        return FTest()
    product = _projected_covariance(projection, covariances)
    trace = np.einsum("gii->", _diagonal_blocks(product))
    if trace <= negligible_variance(np.abs(covariances).max()):
        return FTest()

    by_measure = estimates.reshape(len(projection), -1)
    statistic = np.sum(by_measure * (projection @ by_measure)) / trace
    rank = count_contrasts(projection) * by_measure.shape[1]
    df_numerator, df_denominator = _anova_type_freedoms(product, trace, freedoms, rank)
    pvalue = fdtrc(df_numerator, df_denominator, max(statistic, 0))
    return FTest(float(statistic), float(df_numerator), float(df_denominator), float(pvalue))


def _projected_covariance(projection: Array, covariances: Array) -> Array:
    """Return TV as cell × entry × cell × entry, from T and the cell × entry × entry blocks of V.

    T acts alike on each of a direction's coordinates. That would be a Kronecker product, which
    einsum avoids making.
    """
    n_cells, n_entries, _ = covariances.shape
    n_measures = len(projection) // n_cells
    n_coordinates = n_entries // n_measures
    # g and h run over cells, i, j and k over repeated measures, and a and b over coordinates.
    product = np.einsum(
        "gihj,hjakb->giahkb",
        projection.reshape(n_cells, n_measures, n_cells, n_measures),
        covariances.reshape(n_cells, n_measures, n_coordinates, n_measures, n_coordinates),
    )
    return product.reshape(n_cells, n_entries, n_cells, n_entries)


def _diagonal_blocks(matrix: Array) -> Array:
    """Return cell × entry × entry, the diagonal blocks of cell × entry × cell × entry."""
    return np.einsum("gigj->gij", matrix)


def _anova_type_freedoms(
    product: Array, trace: float, freedoms: Array, rank: int
) -> tuple[float, float]:
    """Return the numerator's and the denominator's degrees of freedom of `anova_type_test`.

    `product` is TV as cell × entry × cell × entry, `trace` its trace, `freedoms` the cells' degrees
    of freedom, and `rank` that of T. For each diagonal block M of TV, (tr M)² and tr M² are too
    large on average, and are replaced by their unbiased forms.
    """
    blocks = _diagonal_blocks(product)
    squared_traces = np.einsum("gii->g", blocks) ** 2
    traces_of_squares = np.einsum("gij,gji->g", blocks, blocks)
    # Uneven weights can leave fewer degrees of freedom than the unbiased forms need.
    f = np.maximum(freedoms, 2)
    divisor = (f + 2) * (f - 1)
    unbiased_squared_traces = f * ((f + 1) * squared_traces - 2 * traces_of_squares) / divisor
    unbiased_traces_of_squares = f**2 * (traces_of_squares - squared_traces / f) / divisor

    # The same two quantities for the whole of TV.
    squared_trace = trace**2 + (unbiased_squared_traces - squared_traces).sum()
    trace_of_square = np.einsum("gihj,hjgi->", product, product)
    trace_of_square += (unbiased_traces_of_squares - traces_of_squares).sum()

    numerator = np.clip(squared_trace / max(trace_of_square, squared_trace / rank), 1, rank)
    uncertainty = max((unbiased_traces_of_squares / freedoms).sum(), 1e-12 * squared_trace)
    return numerator, squared_trace / uncertainty
