"""The summary of each independent unit, from which every design's cells are made."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from ...core import findings
from ...core.analysis import Analysis
from ...core.geometry import Array, angle_between, divide, exp_map, log_map, normalise
from ...core.inference.comparison import common_plane
from ...core.inference.contrast import Cell, Link, cell, interval, linked, unlinked
from ...core.inference.replicates import LEAST_SIZE, LEAST_UNITS
from ...core.linalg import eigen
from ...core.samples.passes import check_weights
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.fields import Field
from ...engine.layout import Dims, Layout, flatten
from ...engine.reference import REFERENCE, about_reference, named_reference
from ...engine.selection import Selection
from ...messages import check_choice, warn
from .blocks import variance_shares
from .resampling import note_neighbours

Of = Literal["median", "spread", "alignment"]
QUANTITIES = {"median": "median", "spread": "mean angle", "alignment": "orientation number"}
LINKS: dict[str, Link] = {"median": "identity", "spread": "log", "alignment": "logit"}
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

    def take(self, rows: Array | slice) -> "Summaries":
        """Return some rows."""
        return Summaries(*(each[rows] for each in self))

    def of(self, sample: int) -> "Summaries":
        """Return one sample's rows."""
        return self.take(slice(*np.searchsorted(self.sample, [sample, sample + 1])))


def check_quantity(of: str, reference: Directions | str | None, keyword: str = "of") -> None:
    """Refuse an alignment without its reference, and a reference that nothing would use."""
    if of == "alignment" and reference is None:
        raise ValueError(
            f"{keyword}='alignment' needs the axis to which alignment is measured, as in "
            "reference=[1, 0, 0]."
        )
    if of != "alignment" and reference is not None:
        raise ValueError(
            f"{keyword}={of!r} does not use a reference. To measure how near the directions lie "
            f"to it, use {keyword}='alignment'."
        )


class Units:
    """Each unit's median, mean angle or orientation number.

    Without `nested`, each direction is a unit. Units that all have `LEAST_SIZE` directions are
    replicates: each counts once, on the scale of the link. Smaller ones are pooled by weight.
    """

    def __init__(
        self,
        selection: Selection,
        dim: Dims,
        of: str,
        reference: Directions | str | None,
        check: bool,
    ) -> None:
        """With `check`, warn where the units do not seem to be independent."""
        check_choice("of", of, get_args(Of))
        check_quantity(of, reference)
        computation = selection.computation(dim, nested=True)
        self.of, self.link, self.layout = of, LINKS[of], computation.layout
        self.layout.refuse_windows()
        self.layout.refuse_overlaps()
        self.is_nested, self.axial = bool(selection.nesting), self.layout.marks.axial
        self._selection, self._given, self._dim = selection, selection, self.layout.reduced
        if reference is not None:
            self._selection = about_reference(selection, named_reference(selection.data, reference))
        self.variance_shares = variance_shares(selection, dim)
        self._too_few: set[int] = set()
        self._unvarying: set[int] = set()
        if check:
            checked = self._selection.computation(self._dim, nested=True)
            checked.per_occurring_sample(_check_independence)

    @cached_property
    def own(self) -> Summaries:
        """Each unit's own summary. A mean angle is to the unit's own median."""
        if not self.is_nested:
            return self.pooled

        def measure(found: Analysis) -> Array:
            if self.of == "spread":
                size = np.maximum(found.moments.effective_size, 1)
                return (found.mean_angle() / (1 - _MEAN_ANGLE_BIAS / size))[:, None]
            return found.center if self.of == "median" else _alignment(found)

        return self._by_unit(self._selection, measure)

    @cached_property
    def pooled(self) -> Summaries:
        """Each unit's part in its sample's summary. A mean angle is to the sample's median."""
        selection = self._selection
        if self.of == "spread":
            found = selection.computation(self._dim).per_sample(_centers)["center"].compute()
            selection = about_reference(selection, found.fillna(1), self.axial)
        elif self.is_nested:
            return self.own
        if self.is_nested:
            return self._by_unit(selection, _mean_angle)
        rows = self.rows(selection)
        if self.of == "spread":
            return rows._replace(values=angle_between(rows.values, REFERENCE)[:, None])
        return rows if self.of == "median" else rows._replace(values=_powers(rows.values))

    def rows(self, selection: Selection | None = None, *others: Array) -> Summaries:
        """Return the directions that count, as unit vectors followed by any `others`."""
        layout = (selection or self._selection).computation(self._dim, nested=True).layout
        vectors = normalise(np.asarray(layout.vectors).reshape(-1, layout.marks.dimension))
        weight = flatten(1.0 if layout.weights is None else layout.weights, layout.shape)
        sample, usable = layout.numbers(), ~np.isnan(vectors[:, 0])
        check_weights(weight[usable])
        unit = flatten(_positions(layout) if layout.units is None else layout.units, layout.shape)
        rows = np.flatnonzero(usable & (weight > 0) & (sample >= 0) & (unit >= 0))
        found = Summaries(sample, unit, np.column_stack([vectors, *others]), weight * 1.0, usable)
        return found.take(rows[np.argsort(sample[rows], kind="stable")])

    def _by_unit(self, selection: Selection, measure: Callable[[Analysis], Array]) -> Summaries:
        def task(found: Analysis) -> dict[str, Field]:
            fields = {
                "values": Field(measure(found), "", ("entry",)),
                "weight": Field(found.moments.weight, ""),
                "size": Field(found.moments.effective_size, ""),
            }
            # Most units are rightly absent from most samples, and a tiny one has no clear shape.
            for finding, flags in found.findings.items():
                found.findings[finding] = flags & (found.moments.size >= LEAST_SIZE)
            return fields

        split = by_unit(selection, self._dim)
        numbers, found = split.computation(self._dim).per_occurring_sample(task)
        count = math.prod(len(each.labels) for each in split.groupings[len(selection.groupings) :])
        return Summaries(*np.divmod(numbers, count), **found).take(found["weight"] > 0)

    def are_replicates(self, samples: Array) -> bool:
        """Say whether the units of some samples are large enough to count once each."""
        if not self.is_nested or self.of == "median":
            return self.is_nested
        sizes = np.concatenate([self.own.of(each).size for each in samples.ravel()])
        return bool(sizes.min(initial=np.inf) > LEAST_SIZE - 1e-9)

    @cached_property
    def counts(self) -> Array:
        """The number of units in each sample."""
        return np.bincount(self.own.sample, minlength=self.layout.n_samples)

    def count_common(self, samples: Array) -> int:
        """Count the units that are in all of some samples."""
        return len(_complete([self.own.of(each) for each in samples])[0].unit)

    def has_enough(self, *samples: int) -> bool:
        """Say whether enough units are in all of some samples, and note those that lack them."""
        enough = self.count_common(np.array(samples)) >= LEAST_UNITS
        short = [each for each in samples if self.counts[each] < LEAST_UNITS]
        self._too_few.update(() if enough else short or samples)
        return enough

    def cells(self, samples: Array, as_replicates: bool = True, entry: int = 0) -> list[Cell]:
        """Return a cell for each row of sample numbers; all are NaN if one has too few units.

        The samples in a row are repeated measures of the same units. `entry=1` takes an
        alignment's mean cos² in place of its mean |cos|.
        """
        if sum(not self.has_enough(*row) for row in samples):
            size = samples.shape[1] * (
                self.layout.marks.dimension - 1 if self.of == "median" else 1
            )
            return [Cell(np.full(size, np.nan), np.full((size, size), np.nan), np.nan)] * len(
                samples
            )
        as_replicates = as_replicates and self.are_replicates(samples)
        table = self.own if as_replicates else self.pooled
        groups = [_complete([table.of(each) for each in row]) for row in samples]
        parts = [part for group in groups for part in group]
        if self.of == "median":
            values = _tangents([part.values for part in parts], self.axial)
        else:
            values = [part.values[:, [entry]] for part in parts]
        cells = []
        for at, (row, group) in enumerate(zip(samples, groups, strict=True)):
            measures = np.hstack(values[at * len(row) : (at + 1) * len(row)])
            if as_replicates:
                found = cell(linked(measures, self.link)[0], np.ones(measures.shape))
            else:
                weights = np.column_stack([part.weight for part in group])
                found = cell(measures, weights.repeat(values[0].shape[1], axis=1), self.link)
            if self.of == "spread" and not as_replicates:
                bias = np.log1p(-_MEAN_ANGLE_BIAS / (found.freedom + 1))
                found = found._replace(estimate=found.estimate - bias)
            share = self.variance_shares[row].min()
            cells.append(found._replace(covariance=divide(found.covariance, share)))
        return cells

    def intervals(self, level: float, entry: int = 0) -> Array:
        """Return (estimate, low, high) × sample. Too few units still give an estimate."""
        found = np.full((3, self.layout.n_samples), np.nan)
        for sample in np.flatnonzero(self.counts).tolist():
            (own,) = self.cells(np.array([[sample]]), entry=entry)
            found[:, sample] = self.unlinked(np.r_[own.estimate, interval(own, level)[:, 0]])
            if np.isnan(found[0, sample]):
                rows = self.pooled.of(sample)
                found[0, sample] = np.average(rows.values[:, entry], weights=rows.weight)
                self._unvarying.update([sample] * int(self.counts[sample] >= LEAST_UNITS))
        return found

    def unlinked(self, values: Array) -> Array:
        """Return estimates or limits as mean angles or orientation numbers."""
        return unlinked(values, self.link)

    def warn_of_too_few(self) -> None:
        """Name the samples that had too few units for what was asked."""
        empty = {each for each in self._too_few if not self.counts[each]}
        self.layout.names().warn(
            ("There are no directions in {}, so its tests are NaN.", empty),
            (
                f"There are fewer than {LEAST_UNITS} usable {self.noun} in {{}}, so its tests and "
                "intervals are NaN.",
                self._too_few - empty,
            ),
            ("A unit of {} does not vary at all, so its interval is NaN.", self._unvarying),
        )

    @property
    def noun(self) -> str:
        """What the units are called in a message."""
        return "independent units" if self.is_nested else "directions"

    def check_partners(self, samples: Array, keyword: str) -> None:
        """Name the units that are not in every sample of their row."""
        unpaired, n_complete = [], 0
        for row in samples:
            own = [self.own.of(each).unit for each in row]
            units, counts = np.unique(np.concatenate(own), return_counts=True)
            n_complete += int((counts > 1).sum())
            unpaired += [
                (unit, sample)
                for sample, present in zip(row, own, strict=True)
                for unit in np.setdiff1d(units, present)
            ]
        if not n_complete and unpaired:
            raise ValueError(
                f"With {keyword}, each unit must be in every sample, but none is in more than "
                "one. Give .sph.nested() a label that a unit keeps from one sample to the next. "
                "If the labels are file names such as 'A1_before', first take out the part that "
                "stays the same, as in data['beam'] = data.specimen.str.replace('_.*', '')."
            )
        if unpaired:
            named = [
                f"{self.name(unit)} is not in {self.layout.names().one(sample)}"
                for unit, sample in unpaired[:8]
            ]
            more = f"; and {len(unpaired) - 8:,} more" * (len(unpaired) > 8)
            warn(
                f"Some units are not in every sample, and are left out of tests that pair them: "
                f"{'; '.join(named)}{more}."
            )

    def name(self, unit: int) -> str:
        """Name a unit, as in "specimen='A1'"."""
        labels = {each.name: each.labels for each in self._given.nesting} or {
            dim: self.layout.data[dim].values for dim in _position_dims(self.layout)
        }
        return replace(self.layout.names(), labels=labels).one(unit)


def by_unit(selection: Selection, dim: Dims) -> Selection:
    """Make a sample of each unit within each sample."""
    taken = selection.layout(dim).sizes
    nesting = tuple(
        replace(each, name=(name := f"{each.name} unit"), coords={name: each.coords[each.name]})
        if each.name in taken
        else each
        for each in selection.nesting
    )
    return selection._replace(groupings=selection.groupings + nesting, nesting=())


def warn_of_untestable(layout: Layout, samples: set[int]) -> None:
    """Name the samples of a contrast that came out as NaN."""
    text = (
        "A test of {} is NaN. The units are too few for so many differences at once, or they do "
        "not vary."
    )
    layout.names().warn((text, samples))


def warn_if_unbalanced(layout: Layout, samples: Array, counts: Array) -> None:
    """Name the smallest cells of a test of directions, where others have twice as many units."""
    text = (
        f"There are only {LEAST_UNITS} units in {{}}, and twice as many or more in another. "
        f"If those {LEAST_UNITS} come from the more variable population, a true null hypothesis is "
        "rejected about 9% of the time at the 5% level."
    )
    is_small = (counts == LEAST_UNITS) & (counts.max() >= 2 * LEAST_UNITS)
    layout.names().warn((text, samples[is_small]))


def _check_independence(found: Analysis) -> dict[str, Field]:
    note_neighbours(found)
    found.findings.pop(findings.EMPTY, None)
    return {"size": Field(found.moments.size, "")}


def _centers(found: Analysis) -> dict[str, Field]:
    fields = {"center": Field(found.center, "", (COMPONENT,))}
    # The callers name the empty samples, and a spread needs no one cluster.
    found.findings.clear()
    return fields


def _powers(planar: Array) -> Array:
    return planar[:, 1:] ** [1, 2]


def _alignment(found: Analysis) -> Array:
    return np.column_stack([found.moments.resultant[:, 1], found.moments.tensor[:, 1, 1]])


def _mean_angle(found: Analysis) -> Array:
    centers = np.tile(REFERENCE, (found.samples.n_samples, 1))
    return Analysis(found.samples, centers).mean_angle()[:, None]


def _position_dims(layout: Layout) -> list:
    return [dim for dim in layout.reduced if dim not in layout.sizes]


def _positions(layout: Layout) -> Array:
    """Return each direction's place along the dimensions within a sample."""
    shape = [
        size if dim in _position_dims(layout) else 1
        for dim, size in zip(layout.order, layout.shape, strict=True)
    ]
    return np.arange(math.prod(shape)).reshape(shape)


def _complete(parts: list[Summaries]) -> list[Summaries]:
    """Keep the units that are in every part, in the same order."""
    if len(parts) == 1:
        return parts
    units, counts = np.unique(np.concatenate([part.unit for part in parts]), return_counts=True)
    return [
        part.take(np.intersect1d(part.unit, units[counts == len(parts)], return_indices=True)[1])
        for part in parts
    ]


def central_direction(directions: Array, weights: Array, axial: bool) -> Array:
    """Return the point at which the directions' tangent vectors have a mean of about zero."""
    center = eigen((directions.T * weights) @ directions)[1][0]
    center = center * np.copysign(1, weights @ directions @ center if not axial else 1)
    return exp_map(center, np.average(log_map(center, directions, axial), axis=0, weights=weights))


def _tangents(groups: list[Array], axial: bool) -> list[Array]:
    """Return several groups' directions as points in one plane."""
    centers = np.array([central_direction(each, np.ones(len(each)), axial) for each in groups])
    places, carriers = common_plane(centers, axial)
    return [
        place + log_map(center, each, axial) @ carrier.T
        for each, center, place, carrier in zip(groups, centers, places, carriers, strict=True)
    ]
