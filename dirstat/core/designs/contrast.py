"""The test between independent cells: a Wald statistic, taken to follow Hotelling's distribution.

A cell is a group of independent units, such as the specimens of one mix. A contrast is a weighted
difference of the cells' estimates, and a design is a matrix of contrasts. Where Student's, Welch's
or Hotelling's test applies, this is that test, and for two cells it is that of Krishnamoorthy and
Yu (2004). The Notes of `anova` have the formula. `omnibus.py` tests many contrasts at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dependence.correlation import true_variance
from ..geometry import Array, divide, dot
from .links import Link, linked


class Cell(NamedTuple):
    """The estimates from one group of independent units, which is all that a test needs of them.

    Attributes
    ----------
    estimate : array of entry
        One entry for a scalar, and d - 1 for a direction. Repeated measures of the same units
        follow one another in one cell, so that their covariance is kept.
    covariance : array of entry × entry
        The covariance of the estimate.
    freedom : float
        The degrees of freedom of that covariance.
    """

    estimate: Array
    covariance: Array
    freedom: float

    def for_blocks(self, variance_fraction: float) -> "Cell":
        """Return the cell, corrected for units that show only a fraction of the true variance."""
        return self._replace(covariance=true_variance(self.covariance, variance_fraction))


class Contrast(NamedTuple):
    """The estimated contrasts between cells, with the test that all of them are zero.

    Leading axes, if there are any, run over separate tests.

    Attributes
    ----------
    estimate : array of ... × contrast
        The contrasts.
    covariance : array of ... × contrast × contrast
        Their covariance.
    freedom : array of ...
        Its degrees of freedom, which are NaN where the cells cannot determine it.
    """

    estimate: Array
    covariance: Array
    freedom: Array

    @property
    def denominator_freedom(self) -> Array:
        """The denominator degrees of freedom of F. The numerator's are the contrasts' number."""
        freedom = self.freedom - self.estimate.shape[-1] + 1
        return np.where(freedom > 0, freedom, np.nan)

    @property
    def wald(self) -> Array:
        """The squared distance of the contrasts from zero, in standard errors."""
        is_defined = ~np.isnan(self.freedom)
        covariance = _identity_where_undefined(self.covariance, is_defined)
        wald = dot(self.estimate, np.linalg.solve(covariance, self.estimate[..., None])[..., 0])
        return np.where(is_defined, wald, np.nan)

    @property
    def f_statistic(self) -> Array:
        """The Wald statistic on the scale of its F distribution."""
        return self.wald * self.denominator_freedom / (self.freedom * self.estimate.shape[-1])

    @property
    def pvalue(self) -> Array:
        """The chance of so large a statistic if every contrast is zero."""
        from scipy.special import fdtrc

        return fdtrc(self.estimate.shape[-1], self.denominator_freedom, self.f_statistic)


def cell_of_means(values: Array, weights: Array, link: Link = "identity") -> Cell:
    """Return the links of weighted means over the units, with their jackknife covariance.

    `values` and `weights` are both unit × entry. With equal weights and no link the covariance is
    S / n, on n - 1 degrees of freedom. With unequal weights those follow the effective size.
    """
    n_units = len(values)
    proportions = weights / weights.sum(axis=0)
    means = (proportions * values).sum(axis=0)
    estimate, derivative = linked(means, link)
    # The estimate falls by this much when each unit is left out.
    changes = derivative * divide(proportions * (values - means), 1 - proportions)
    covariance = changes.T @ changes * (n_units - 1) / n_units
    least_effective_size = 1 / (proportions**2).sum(axis=0).max()
    return Cell(estimate, covariance, least_effective_size - 1)


def stack_cells(cells: Sequence[Cell]) -> tuple[Array, Array, Array]:
    """Return the estimates, covariances and degrees of freedom, each with a row for each cell."""
    estimates, covariances, freedoms = zip(*cells, strict=True)
    return np.array(estimates), np.array(covariances), np.array(freedoms)


def student_interval(estimated: Cell | Contrast, level: float) -> Array:
    """Return Student's interval for each entry of an estimate, as (low, high) × entry."""
    from scipy.special import stdtrit

    margin = stdtrit(estimated.freedom, (1 + level) / 2) * np.sqrt(np.diag(estimated.covariance))
    return estimated.estimate + np.multiply.outer([-1, 1], margin)


def contrast(cells: Sequence[Cell], design: Array) -> Contrast:
    """Apply a design, given as contrast × measure, to the cells' estimates.

    The design has a column for each cell, or for each repeated measure of each cell in turn. A
    measure with several entries, such as a direction, gets each contrast in each entry.
    """
    estimates, covariances, freedoms = stack_cells(cells)
    entries_per_measure = estimates.size // design.shape[1]
    design_by_entry = np.kron(design, np.eye(entries_per_measure))
    design_by_cell = np.stack(np.split(design_by_entry, len(cells), axis=1))
    estimate = np.einsum("gij,gj->i", design_by_cell, estimates)
    parts = design_by_cell @ covariances @ design_by_cell.mT
    return contrast_from_parts(estimate, parts, freedoms, np.abs(covariances).max())


def contrast_from_parts(
    estimate: Array, parts: Array, freedoms: Array, largest_variance: Array
) -> Contrast:
    """Return contrasts with the sum of the cells' parts as their covariance, and its freedom.

    The degrees of freedom are q (q + 1) / Σ ((tr M² + (tr M)²) / f). Here q is the number of
    contrasts, f a cell's degrees of freedom, and M its part times the inverse of the sum.

    Parameters
    ----------
    estimate : array of ... × contrast
        The contrasts.
    parts : array of ... × cell × contrast × contrast
        What each cell adds to their covariance.
    freedoms : array of ... × cell
        The cells' degrees of freedom.
    largest_variance : array of ...
        The greatest variance in any cell, which sets the size of rounding errors.
    """
    n_contrasts = estimate.shape[-1]
    covariance = parts.sum(axis=-3)
    is_defined = np.isfinite(covariance).all(axis=(-2, -1)) & (freedoms.min(axis=-1) > 0)
    least_variance = np.linalg.eigvalsh(_identity_where_undefined(covariance, is_defined))[..., 0]
    is_defined &= least_variance > negligible_variance(largest_variance)
    is_defined &= freedoms.sum(axis=-1) >= n_contrasts + 1e-9

    inverse = np.linalg.inv(_identity_where_undefined(covariance, is_defined))
    relative_parts = parts @ inverse[..., None, :, :]
    traces_of_squares = np.einsum("...ij,...ji->...", relative_parts, relative_parts)
    squared_traces = np.einsum("...ii->...", relative_parts) ** 2
    denominator = divide(traces_of_squares + squared_traces, freedoms).sum(axis=-1)
    freedom = divide(n_contrasts * (n_contrasts + 1), denominator)
    return Contrast(estimate, covariance, np.where(is_defined, freedom, np.nan))


def negligible_variance(largest_variance: Array) -> Array:
    """Return the variance up to which a contrast shows no variation, given the cells' largest.

    Differences of values that agree exactly still leave rounding errors.
    """
    return 1e-12 * largest_variance + 1e-26


def _identity_where_undefined(matrices: Array, is_defined: Array) -> Array:
    """Return ... × n × n with the identity for each undefined matrix, so that all can be solved."""
    return np.where(np.asarray(is_defined)[..., None, None], matrices, np.eye(matrices.shape[-1]))
