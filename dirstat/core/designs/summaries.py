"""The summary of each independent unit, and the cells that summaries make.

A unit, such as a specimen, enters a test by one summary: its median, its mean angle or its mean
cosine to a reference. `stats/designs/units.py` chooses it, and `contrast.py` tests the cells.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..geometry import Array, divide
from ..moments import effective_size
from ..samples.passes import Totals
from ..samples.portion import Portion
from .contrast import Cell, cell_of_means
from .links import Link, linked, unlinked

# The mean angle to the median of n directions falls short of that to the true centre by this
# fraction over n: tr(H⁻¹V) / (2 E r) for normal tangents, where V = I / 2, H = E(1 / r) I / 2 and
# E r = E(1 / r) = √(π / 2).
_MEAN_ANGLE_BIAS = 2 / np.pi

# Takes a portion and its samples' centres, and returns entry × direction.
_Measure = Callable[[Portion, Array], Array]


class Summaries(NamedTuple):
    """A table with a row for each unit in each sample, sorted by sample.

    Without `nested`, each direction is a unit.

    Attributes
    ----------
    sample, unit : array of row
        The numbers of the sample and of the unit. A unit has the same number in every sample.
    values : array of row × entry
        The summary: a unit vector, a mean angle in radians, or the means of |cos| and cos².
    weight : array of row
        The total weight of the unit's directions.
    size : array of row
        Their effective number.
    unbiased : array of row × entry
        The values, moved so that their link is unbiased. Units that count once each are tested by
        these. Single directions have no such entries.
    """

    sample: Array
    unit: Array
    values: Array
    weight: Array
    size: Array
    unbiased: Array

    def take(self, rows: Array | slice) -> "Summaries":
        """Return some rows."""
        return Summaries(*(column[rows] for column in self))

    def of(self, sample: int) -> "Summaries":
        """Return the rows of the sample with this number."""
        start, stop = np.searchsorted(self.sample, [sample, sample + 1])
        return self.take(slice(start, stop))


def common_units(tables: list[Summaries]) -> list[Summaries]:
    """Return several samples' tables with only the units that all have, in the same order."""
    if len(tables) == 1:
        return tables
    units, counts = np.unique(np.concatenate([table.unit for table in tables]), return_counts=True)
    common = units[counts == len(tables)]
    matched = []
    for table in tables:
        _, rows, _ = np.intersect1d(table.unit, common, return_indices=True)
        matched.append(table.take(rows))
    return matched


def unit_alignments(units: Analysis) -> tuple[Array, Array]:
    """Return unit × 2, the means of |cos| and cos²: as they are, and with an unbiased logit.

    Each sample of the analysis is a unit. Its directions are the pairs (sine, |cosine|) of the
    angles to a reference, as `about_reference` in `engine` makes them.
    """
    means = np.column_stack([units.moments.resultant[:, 1], units.moments.tensor[:, 1, 1]])
    # The cosines need no centre, so any array with a row for each unit can stand in.
    return means, _jackknifed(units, _cosine_powers, means, "logit", centers=means)


def unit_spreads(units: Analysis) -> tuple[Array, Array]:
    """Return unit × 1, the mean angles in radians: as they are, and with an unbiased log.

    Each sample of the analysis is a unit. Angles are measured to its median, and both results are
    enlarged to what they would be about its true centre.
    """
    means = units.mean_angle()[:, None]
    shrinkage = 1 - _MEAN_ANGLE_BIAS / np.maximum(units.moments.effective_size[:, None], 1)
    unbiased = _jackknifed(units, _angles, means, "log", centers=units.center)
    return means / shrinkage, unbiased / shrinkage


def _cosine_powers(portion: Portion, centers: Array) -> Array:
    """Return 2 × direction: |cos| and cos², of directions that are pairs (sine, |cosine|)."""
    cosines = portion.vectors[1]
    return np.stack([cosines, cosines**2])


def _angles(portion: Portion, centers: Array) -> Array:
    """Return 1 × direction: the angles to the centres, in radians."""
    return portion.polar(centers).angle[None]


def _jackknifed(
    units: Analysis, measure: _Measure, means: Array, link: Link, centers: Array
) -> Array:
    """Correct unit × entry, the weighted means m of a measure, so that their link g is unbiased.

    The result's link is n g(m) - (n - 1) mean g(m₋ᵢ), which has no bias of the order 1 / n. Here
    m₋ᵢ is the mean without the direction i. Where that is not finite, m is kept.
    """
    samples = units.samples
    size = units.moments.size[:, None]
    kernel = partial(_left_out_sums, measure, link)
    (sums,) = samples.sum(kernel, samples.all_numbers, centers, means, units.moments.weight)
    linked_means, _ = linked(means, link)
    corrected = size * linked_means - (size - 1) * divide(sums, size)
    return np.where(np.isfinite(corrected), unlinked(corrected, link), means)


def _left_out_sums(
    measure: _Measure, link: Link, portion: Portion, centers: Array, means: Array, weight: Array
) -> Totals:
    """Kernel that sums the link of the mean without each direction in turn, as sample × entry.

    `means` and `weight` are each whole sample's means of the measure, and its total weight.
    """
    values = measure(portion, centers)
    proportions = portion.weigh(np.ones(portion.length)) / portion.broadcast(weight)
    means_without = divide(portion.broadcast(means) - proportions * values, 1 - proportions)
    return (portion.sum(linked(means_without, link)[0]),)


def cell_of_equal_units(measures: list[Array], link: Link) -> Cell:
    """Return the cell of units that count once each: the mean of their links.

    `measures` has an array of unit × entry for each repeated measure of the same units.
    """
    values, _ = linked(np.hstack(measures), link)
    return cell_of_means(values, np.ones(values.shape))


def cell_of_pooled_units(measures: list[Array], weights: list[Array], link: Link) -> Cell:
    """Return the cell of units too small for a link of their own: the link of their weighted mean.

    For each repeated measure of the same units, `measures` has an array of unit × entry, and
    `weights` one of the units' weights.
    """
    weights_by_entry = np.column_stack(weights).repeat(measures[0].shape[1], axis=1)
    if link == "log":
        measures = list(map(without_median_bias, measures, weights))
    return cell_of_means(np.hstack(measures), weights_by_entry, link)


def without_median_bias(angles: Array, weights: Array) -> Array:
    """Enlarge angles to their sample's median to what they would be about the true centre."""
    return angles / (1 - _MEAN_ANGLE_BIAS / effective_size(weights))
