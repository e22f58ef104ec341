"""The summary of each independent unit, and the cells that summaries make."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis import Analysis
from ..geometry import Array, angle_between, divide, dot, exp_map, log_map, norm, tangent_basis
from ..linalg import eigen
from ..samples.passes import Totals
from ..samples.portion import Portion
from .contrast import Cell, Link, cell, linked, unlinked

# The mean angle to the median of n directions falls short of that to the true centre by this
# over n: tr(H⁻¹V) / (2 E r) for normal tangents, where V = I / 2, H = E(1 / r) I / 2 and
# E r = E(1 / r) = √(π / 2).
_MEAN_ANGLE_BIAS = 2 / np.pi


class Summaries(NamedTuple):
    """A row for each unit in each sample, sorted by sample. `values` is row × entry."""

    sample: Array
    unit: Array
    values: Array
    weight: Array
    size: Array
    # The values, moved so that their link is unbiased. Tests between units take these.
    unbiased: Array

    def take(self, rows: Array | slice) -> "Summaries":
        """Return some rows."""
        return Summaries(*(column[rows] for column in self))

    def of(self, sample: int) -> "Summaries":
        """Return one sample's rows."""
        return self.take(slice(*np.searchsorted(self.sample, [sample, sample + 1])))


def common_units(parts: list[Summaries]) -> list[Summaries]:
    """Keep the units that are in every part, in the same order."""
    if len(parts) == 1:
        return parts
    units, counts = np.unique(np.concatenate([part.unit for part in parts]), return_counts=True)
    return [
        part.take(np.intersect1d(part.unit, units[counts == len(parts)], return_indices=True)[1])
        for part in parts
    ]


def _cosine_powers(portion: Portion, centers: Array) -> Array:
    cosines = portion.vectors[1]
    return np.stack([cosines, cosines**2])


def _angles(portion: Portion, centers: Array) -> Array:
    return portion.polar(centers).angle[None]


def _left_out_sums(
    link: Link, portion: Portion, centers: Array, means: Array, weight: Array
) -> Totals:
    values = (_angles if link == "log" else _cosine_powers)(portion, centers)
    shares = portion.weigh(np.ones(portion.length)) / portion.broadcast(weight)
    without = divide(portion.broadcast(means) - shares * values, 1 - shares)
    return (portion.sum(linked(without, link)[0]),)


def _jackknifed(found: Analysis, centers: Array, means: Array, link: Link) -> Array:
    """Return the means whose link is n g(m) - (n - 1) mean g(m₋ᵢ), which has no bias of 1 / n."""
    samples, size = found.samples, found.moments.size[:, None]
    kernel = partial(_left_out_sums, link)
    (sums,) = samples.sum(kernel, samples.all_numbers, centers, means, found.moments.weight)
    corrected = size * linked(means, link)[0] - (size - 1) * divide(sums, size)
    return np.where(np.isfinite(corrected), unlinked(corrected, link), means)


def unit_alignments(found: Analysis) -> tuple[Array, Array]:
    """Return the mean |cos| and cos² of (sine, cosine) pairs, as they are and unbiased."""
    means = np.column_stack([found.moments.resultant[:, 1], found.moments.tensor[:, 1, 1]])
    return means, _jackknifed(found, means, means, "logit")


def unit_spreads(found: Analysis) -> tuple[Array, Array]:
    """Return the mean angles to the true centres, as they are and unbiased."""
    means = found.mean_angle()[:, None]
    shortfall = 1 - _MEAN_ANGLE_BIAS / np.maximum(found.moments.effective_size[:, None], 1)
    return means / shortfall, _jackknifed(found, found.center, means, "log") / shortfall


def common_plane(centers: Array, axial: bool) -> tuple[Array, Array]:
    """Lay centres out in the tangent plane at their principal axis.

    Also return, for each, the matrix that carries its own tangent vectors to that plane along a
    great circle. So samples keep their shapes, however far apart they lie.
    """
    base = eigen(centers.mT @ centers)[1][..., :1, :]
    base = base * np.copysign(1, dot(centers, base).sum(axis=-1))[..., None, None]
    signs = np.copysign(1, dot(centers, base)) if axial else np.ones(centers.shape[:-1])
    centers = centers * signs[..., None]
    basis, angle = tangent_basis(base[..., 0, :]), angle_between(centers, base)[..., None]
    heading = centers @ basis.mT
    # At the base and its antipode any heading will do.
    heading[norm(heading) < 1e-14] = np.eye(heading.shape[-1])[0]
    heading /= norm(heading)[..., None]
    turned = (np.cos(angle) - 1) * (heading @ basis) - np.sin(angle) * base
    carriers = basis[..., None, :, :] + heading[..., None] * turned[..., None, :]
    return angle * heading, signs[..., None, None] * carriers


def central_direction(directions: Array, weights: Array, axial: bool) -> Array:
    """Return the point at which the directions' tangent vectors have a mean of about zero."""
    center = eigen((directions.T * weights) @ directions)[1][0]
    center = center * np.copysign(1, weights @ directions @ center if not axial else 1)
    return exp_map(center, np.average(log_map(center, directions, axial), axis=0, weights=weights))


def in_one_plane(groups: list[Array], axial: bool) -> list[Array]:
    """Return several groups' directions as points in one plane."""
    centers = np.array([central_direction(own, np.ones(len(own)), axial) for own in groups])
    places, carriers = common_plane(centers, axial)
    return [
        place + log_map(center, own, axial) @ carrier.T
        for own, center, place, carrier in zip(groups, centers, places, carriers, strict=True)
    ]


def cell_of_replicates(measures: list[Array], link: Link) -> Cell:
    """Return the cell of units that count once each. Each measure is unit × entry."""
    values = linked(np.hstack(measures), link)[0]
    return cell(values, np.ones(values.shape))


def cell_of_parts(measures: list[Array], weights: list[Array], link: Link) -> Cell:
    """Return the cell of units that are too small for a link of their own, pooled by weight."""
    shares = np.column_stack(weights).repeat(measures[0].shape[1], axis=1)
    found = cell(np.hstack(measures), shares, link)
    if link != "log":
        return found
    bias = np.log1p(-_MEAN_ANGLE_BIAS / (found.freedom + 1))
    return found._replace(estimate=found.estimate - bias)
