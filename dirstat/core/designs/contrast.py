"""The test between independent cells: a Wald statistic, taken to follow Hotelling's distribution.

A design is a matrix of contrasts between the cells' estimates. Where Student's, Welch's or
Hotelling's test applies, this is that test, and for two cells it is that of Krishnamoorthy and Yu
(2004). See docs/architecture.md.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from ..dependence.correlation import true_variance
from ..geometry import Array, divide, dot

Link = Literal["identity", "log", "logit"]


class Cell(NamedTuple):
    """The estimates from one group of independent units, with their covariance."""

    estimate: Array
    covariance: Array
    freedom: float

    def for_blocks(self, share: float) -> "Cell":
        """Return the cell of units that show only a share of the true variance."""
        return self._replace(covariance=true_variance(self.covariance, share))


class Contrast(NamedTuple):
    """Contrasts between cells, with the degrees of freedom of their covariance.

    Leading axes, if there are any, run over separate tests.
    """

    estimate: Array
    covariance: Array
    freedom: Any

    @property
    def denominator_freedom(self) -> Any:
        """The denominator degrees of freedom of F. The numerator's are the contrasts' number."""
        freedom = self.freedom - self.estimate.shape[-1] + 1
        return np.where(freedom > 0, freedom, np.nan)

    @property
    def wald(self) -> Any:
        """The squared distance of the contrasts from zero, in standard errors."""
        is_defined = ~np.isnan(self.freedom)
        scaled = _solvable(self.covariance, is_defined)
        wald = dot(self.estimate, np.linalg.solve(scaled, self.estimate[..., None])[..., 0])
        return np.where(is_defined, wald, np.nan)

    @property
    def f_statistic(self) -> Any:
        """The Wald statistic on the scale of its F distribution."""
        return self.wald * self.denominator_freedom / (self.freedom * self.estimate.shape[-1])

    @property
    def pvalue(self) -> Any:
        """The chance of so large a statistic if every contrast is zero."""
        from scipy.special import fdtrc

        return fdtrc(self.estimate.shape[-1], self.denominator_freedom, self.f_statistic)


def _solvable(matrices: Array, is_defined: Any) -> Array:
    return np.where(np.asarray(is_defined)[..., None, None], matrices, np.eye(matrices.shape[-1]))


def interval(found: Cell | Contrast, level: float) -> Array:
    """Return Student's interval for each estimate, as (low, high) × estimate."""
    from scipy.special import stdtrit

    margin = stdtrit(found.freedom, (1 + level) / 2) * np.sqrt(np.diag(found.covariance))
    return found.estimate + np.multiply.outer([-1, 1], margin)


def linked(means: Array, link: Link) -> tuple[Array, Array]:
    """Return means on the scale of a link, and its derivative. The ends of its range give NaN."""
    if link == "identity":
        return means, np.ones_like(means)
    means = np.where((means > 1e-14) & ((link == "log") | (means < 1 - 1e-14)), means, np.nan)
    if link == "log":
        return np.log(means), 1 / means
    return np.log(means / (1 - means)), 1 / (means * (1 - means))


def unlinked(values: Array, link: Link) -> Array:
    """Undo `linked`."""
    from scipy.special import expit

    return values if link == "identity" else np.exp(values) if link == "log" else expit(values)


def cell(values: Array, weights: Array, link: Link = "identity") -> Cell:
    """Return the weighted means of unit × measure, linked, with their jackknife covariance.

    With equal weights the covariance is S / n, on n - 1 degrees of freedom.
    """
    shares = weights / weights.sum(axis=0)
    means = (shares * values).sum(axis=0)
    estimate, derivative = linked(means, link)
    left_out = derivative * divide(shares * (values - means), 1 - shares)
    covariance = left_out.T @ left_out * (len(values) - 1) / len(values)
    return Cell(estimate, covariance, 1 / (shares**2).sum(axis=0).max() - 1)


def differences(count: int) -> Array:
    """Return the contrasts of the first of `count` levels with each other one."""
    return np.column_stack([np.ones(count - 1), -np.eye(count - 1)])


def contrast(cells: Sequence[Cell], design: Array) -> Contrast:
    """Apply a matrix of contrasts to the cells' estimates, taken one after another.

    An estimate with several entries, such as a direction, gets each contrast in each entry. The
    degrees of freedom are NaN where the cells cannot determine the contrasts' covariance.
    """
    entries = sum(len(each.estimate) for each in cells) // design.shape[1]
    matrices = np.stack(np.split(np.kron(design, np.eye(entries)), len(cells), axis=1))
    estimates, covariances, freedoms = map(np.array, zip(*cells, strict=True))
    estimate = np.einsum("gij,gj->i", matrices, estimates)
    parts = matrices @ covariances @ matrices.mT
    return from_parts(estimate, parts, freedoms, np.abs(covariances).max())


def from_parts(estimate: Array, parts: Array, freedoms: Array, largest: Any) -> Contrast:
    """Join the cells' parts in a covariance, as ... × cell × contrast × contrast.

    `largest` is the greatest variance in any cell.
    """
    covariance, count = parts.sum(axis=-3), estimate.shape[-1]
    is_defined = np.isfinite(covariance).all(axis=(-2, -1)) & (freedoms.min(axis=-1) > 0)
    least = np.linalg.eigvalsh(_solvable(covariance, is_defined))[..., 0]
    # Differences of values that agree exactly leave rounding errors, which are no variation.
    is_defined &= (least > 1e-12 * largest + 1e-26) & (freedoms.sum(axis=-1) >= count + 1e-9)
    shares = parts @ np.linalg.inv(_solvable(covariance, is_defined))[..., None, :, :]
    traces = np.einsum("...ij,...ji->...", shares, shares) + np.einsum("...ii->...", shares) ** 2
    freedom = divide(count * (count + 1), divide(traces, freedoms).sum(axis=-1))
    return Contrast(estimate, covariance, np.where(is_defined, freedom, np.nan))
