"""A term of a design made ready to test, for `anova` and `compare` alike.

A term is a set of contrasts between cells, such as a label's effect or one pair's difference. Units
that count once each go to the F tests of `core/designs` as they are. Single directions are too far
from normal for that. So their medians are tested by scores (`core/designs/median_scores.py`), and
their spreads and alignments by permutations (`core/designs/permutation.py`).
"""

from typing import NamedTuple

import numpy as np

from ...core.designs.contrast import Cell
from ...core.designs.permutation import Group, Permutations, permute_groups
from ...core.designs.summaries import without_median_bias
from ...core.geometry import Array
from ...core.record import record_choice
from ...core.resampling.pvalues import PVALUE_SOURCE
from ...core.resampling.replicates import Draws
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
    pool: bool = False,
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
    pool : bool
        Whether to pool the units by their weights even if they are large.
    """
    cells = units.cells(samples, pool, projection=projection)
    is_defined = all(np.isfinite(cell.estimate).all() for cell in cells)
    count_once = not pool and units.are_replicates(samples)
    if units.of == "median" or count_once or not is_defined:
        return Term(cells)
    # Neither repeated measures nor neighbouring blocks can be dealt out among the cells at random.
    if samples.shape[1] > 1 or units.variance_fractions[samples].min() < 1:
        units.flag_unseen_strays(samples.ravel())
        return Term(cells)

    groups = []
    for sample in samples[:, 0]:
        rows = units.pooled.of(sample)
        values = rows.values[:, 0]
        if units.of == "spread":
            values = without_median_bias(values, rows.weight)
        groups.append(Group(values, rows.weight))
    if strata is None:
        strata = np.arange(len(groups))[None]
    return Term(cells, permute_groups(groups, units.link, projection, strata, draws))
