"""A term of a design made ready to test, for `anova` and `compare` alike.

A term is a set of contrasts between cells, such as a label's effect or one pair's difference. Large
units go to the F tests of `core/designs` as they are. Single directions are too far
from normal for that. So their medians are tested by scores (`core/designs/median_scores.py`), and
their other measures by permutations (`core/designs/permutation.py`).
"""

from typing import NamedTuple

import numpy as np

from ...core.designs.contrast import Cell
from ...core.designs.permutation import Group, Permutations, permute_groups
from ...core.geometry import Array
from ...core.record import record_choice
from ...core.resampling.pvalues import PVALUE_SOURCE
from ...core.resampling.replicates import Draws
from .unit_checks import flag_unseen_strays
from .units import Units


class Term(NamedTuple):
    """The cells for a term's F test, and any permutations that calibrate that test."""

    cells: list[Cell]
    permutations: Permutations | None = None

    def pvalue(self, by_formula: float) -> float:
        """Return the term's p-value, given that of its F test."""
        if np.isnan(by_formula):
            return np.nan
        if self.permutations is not None:
            return self.permutations.pvalue
        record_choice(PVALUE_SOURCE, "from an F distribution")
        return by_formula

    def nominal_level(self, level: float) -> float:
        """Return the level to ask of Student's interval, so that it truly has `level`."""
        return level if self.permutations is None else self.permutations.nominal_level(level)


def prepare_term(
    units: Units,
    samples: Array,
    projection: Array,
    draws: Draws,
    strata: Array | None = None,
) -> Term:
    """Make a term's cells, and permute their directions if the F distribution would not hold.

    Parameters
    ----------
    units : Units
        The independent units of all samples.
    samples : array of cell × repeated measure
        The numbers of the samples that are tested.
    projection : array
        The matrix that projects onto the term's contrasts, with a row for each of those samples.
    draws : Draws
        How many permutations to make.
    strata : array of stratum × position, optional
        The sets of cells that are alike under the null hypothesis. By default all cells are.
    """
    cells = units.cells(samples, projection)
    is_defined = all(np.isfinite(cell.estimate).all() for cell in cells)
    if units.measure.is_direction or not is_defined:
        return Term(cells)
    count_once = units.count_once(samples)
    have_large_units = [units.are_mostly_large(sample) for sample in samples.ravel()]
    # One tiny unit among large ones is one more value to average, and no reason to permute.
    if count_once and all(have_large_units):
        return Term(cells)
    # Units cannot be dealt out among the cells at random if they are repeated measures, or
    # neighbouring blocks, or large in one cell and small in another.
    are_repeated = samples.shape[1] > 1
    are_correlated = units.variance_fractions[samples].min() < 1
    differ_in_size = any(have_large_units) and not all(have_large_units)
    if are_repeated or are_correlated or differ_in_size:
        flag_unseen_strays(units, samples.ravel())
        return Term(cells)

    groups = []
    for sample in samples[:, 0]:
        rows = units.rows(sample, count_once)
        groups.append(Group(units.as_pooled(rows)[:, 0], rows.weight))
    if strata is None:
        strata = np.arange(len(groups))[None]
    return Term(cells, permute_groups(groups, units.measure.link, projection, strata, draws))
