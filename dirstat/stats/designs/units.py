"""The summary of each independent unit, from which every design's cells are made."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.designs.contrast import Cell, Link, interval, unlinked
from ...core.designs.summaries import (
    Summaries,
    cell_of_parts,
    cell_of_replicates,
    common_units,
    in_one_plane,
    unit_alignments,
    unit_spreads,
)
from ...core.geometry import Array, angle_between, normalise
from ...core.record import record, record_choice
from ...core.resampling.replicates import MIN_SAMPLE_SIZE, MIN_UNITS
from ...core.sample_warnings import SampleWarning
from ...core.samples.passes import check_weights
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.fields import Field
from ...engine.layout import Dims, Layout, flatten
from ...engine.reference import REFERENCE, about_reference, named_reference, spell_reference
from ...engine.selection import Selection
from ...engine.times import label_values
from ...messages import check_choice, warn
from ..correlated_blocks import variance_fractions
from ..resampling import note_neighbours

Of = Literal["median", "spread", "alignment"]
QUANTITIES = {"median": "median", "spread": "mean angle", "alignment": "orientation number"}
LINKS: dict[str, Link] = {"median": "identity", "spread": "log", "alignment": "logit"}
# Units of fewer directions than this may lack their population's strays. That biases a comparison
# with units that have several times as many; see the rows of benchmarks/calibration/studies.py.
_SMALL_UNIT, _VERY_UNEQUAL = 30, 3

_EMPTY = SampleWarning("There are no directions in {}, so its tests are NaN.")
_UNVARYING = SampleWarning("A unit of {} does not vary at all, so its interval is NaN.")
UNTESTABLE = SampleWarning(
    "A test of {} is NaN. The units are too few for so many differences at once, or they do not "
    "vary."
)
UNBALANCED = SampleWarning(
    f"There are only {MIN_UNITS} units in {{}}, and twice as many or more in another. "
    f"If those {MIN_UNITS} come from the more variable population, a true null hypothesis is "
    "rejected about 9% of the time at the 5% level.",
    "assumed",
)


def _too_few(noun: str) -> SampleWarning:
    """Return the warning of too few observations, which `noun` names."""
    return SampleWarning(
        f"There are fewer than {MIN_UNITS} usable {noun} in {{}}, so its tests and intervals are "
        "NaN."
    )


def _far_smaller(where: str) -> SampleWarning:
    """Return the warning of unequal counts. `where` says in what the directions were counted."""
    return SampleWarning(
        f"There are fewer than {_SMALL_UNIT} directions in {where}, and over {_VERY_UNEQUAL} times "
        "as many in another. So few directions often lack the rare strays, and then seem better "
        "aligned and less spread. Differences are then found too often, so treat a p-value above "
        "0.001 with caution.",
        "assumed",
    )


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


def record_alignment(reference: Directions | str | None) -> None:
    """Record the definition of the orientation number, with its axis."""
    record(
        "The orientation number is the mean of |cos θ|, for the angle θ of each direction to "
        f"{spell_reference(reference)}."
    )


class Units:
    """Each unit's median, mean angle or orientation number.

    Without `nested`, each direction is a unit. Units that all have `MIN_SAMPLE_SIZE` directions are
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
            record_alignment(reference)
        self.variance_fractions = variance_fractions(selection, dim)
        self.flagged: defaultdict[SampleWarning, set[int]] = defaultdict(set)
        self._cells: dict[tuple[tuple[int, ...], bool, int], Cell] = {}
        if check:
            checked = self._selection.computation(self._dim, nested=True)
            checked.per_occurring_sample(_check_independence)

    @cached_property
    def summaries(self) -> Summaries:
        """Each unit's own summary. A mean angle is to the unit's own median."""
        if not self.is_nested:
            return self.pooled

        measure = {"median": _medians, "spread": unit_spreads, "alignment": unit_alignments}
        return self._by_unit(self._selection, measure[self.of])

    @cached_property
    def pooled(self) -> Summaries:
        """Each unit's part in its sample's summary. A mean angle is to the sample's median."""
        selection = self._selection
        if self.of == "spread":
            found = selection.computation(self._dim).per_sample(_centers)["center"].compute()
            selection = about_reference(selection, found.fillna(1), self.axial)
        elif self.is_nested:
            return self.summaries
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
        values = np.column_stack([vectors, *others])
        found = Summaries(sample, unit, values, weight.astype(float), usable, values[:, :0])
        return found.take(rows[np.argsort(sample[rows], kind="stable")])

    def _by_unit(
        self, selection: Selection, measure: Callable[[Analysis], tuple[Array, Array]]
    ) -> Summaries:
        def task(found: Analysis) -> dict[str, Field]:
            values, unbiased = measure(found)
            fields = {
                "values": Field(values, "", ("entry",)),
                "unbiased": Field(unbiased, "", ("entry",)),
                "weight": Field(found.moments.weight, ""),
                "size": Field(found.moments.effective_size, ""),
            }
            # Most units are rightly absent from most samples, and a tiny one has no clear shape.
            for finding, flags in found.flags.items():
                found.flags[finding] = flags & (found.moments.size >= MIN_SAMPLE_SIZE)
            return fields

        split = by_unit(selection, self._dim)
        numbers, found = split.computation(self._dim).per_occurring_sample(task)
        count = math.prod(len(each.labels) for each in split.groupings[len(selection.groupings) :])
        return Summaries(*np.divmod(numbers, count), **found).take(found["weight"] > 0)

    def are_replicates(self, samples: Array) -> bool:
        """Say whether the units of some samples are large enough to count once each."""
        if not self.is_nested or self.of == "median":
            return self.is_nested
        sizes = np.concatenate([self.summaries.of(each).size for each in samples.ravel()])
        return bool(sizes.min(initial=np.inf) > MIN_SAMPLE_SIZE - 1e-9)

    @cached_property
    def counts(self) -> Array:
        """The number of units in each sample."""
        return np.bincount(self.summaries.sample, minlength=self.layout.n_samples)

    def count_common(self, samples: Array) -> int:
        """Count the units that are in all of some samples."""
        return len(common_units([self.summaries.of(each) for each in samples])[0].unit)

    def has_enough(self, *samples: int) -> bool:
        """Say whether enough units are in all of some samples, and note those that lack them."""
        common = self.count_common(np.array(samples)) if samples[1:] else self.counts[samples[0]]
        enough = bool(common >= MIN_UNITS)
        if not enough:
            short = [sample for sample in samples if self.counts[sample] < MIN_UNITS]
            for sample in short or samples:
                self.flagged[_too_few(self.noun) if self.counts[sample] else _EMPTY].add(sample)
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
        if self.of != "median":
            return [self._scalar_cell(tuple(row), as_replicates, entry) for row in samples.tolist()]
        groups = [common_units([self.summaries.of(sample) for sample in row]) for row in samples]
        places = iter(in_one_plane([part.values for parts in groups for part in parts], self.axial))
        return [
            self._cell(row, parts, [next(places) for _ in parts], as_replicates)
            for row, parts in zip(samples, groups, strict=True)
        ]

    def _scalar_cell(self, row: tuple[int, ...], as_replicates: bool, entry: int) -> Cell:
        """Return a cell of spreads or alignments, which is the same in every pair that has it."""
        key = row, as_replicates, entry
        if key not in self._cells:
            table = self.summaries if as_replicates else self.pooled
            parts = common_units([table.of(sample) for sample in row])
            measures = [(p.unbiased if as_replicates else p.values)[:, [entry]] for p in parts]
            self._cells[key] = self._cell(np.array(row), parts, measures, as_replicates)
        return self._cells[key]

    def _cell(
        self, row: Array, parts: list[Summaries], measures: list[Array], as_replicates: bool
    ) -> Cell:
        self._record_summary(as_replicates)
        if as_replicates:
            found = cell_of_replicates(measures, self.link)
        else:
            found = cell_of_parts(measures, [part.weight for part in parts], self.link)
        return found.for_blocks(self.variance_fractions[row].min())

    def _record_summary(self, as_replicates: bool) -> None:
        """Record what was measured in each unit, and whether the units counted once each."""
        if self.of == "spread":
            about = "its unit's median" if as_replicates else "its sample's median"
            record_choice("The mean angle is the mean of each direction's angle to", about)
        if self.is_nested:
            quantity = QUANTITIES[self.of]
            if as_replicates:
                record_choice("The units", f"each counted once, by their own {quantity}")
            else:
                record_choice("The units", "were pooled by their weights")

    def replicates_in(self, sample: int) -> Summaries | None:
        """Return a sample's units, if they are large enough to count once each."""
        return self.summaries.of(sample) if self.are_replicates(np.array([sample])) else None

    def note_unequal_counts(self, samples: Array) -> None:
        """Note the samples or units that have far fewer directions than others."""
        samples = np.array([sample for sample in samples if self.counts[sample] >= MIN_UNITS])
        if self.of == "median" or len(samples) < 2:
            return
        by_unit = self.are_replicates(samples)
        sizes = [self.summaries.of(sample).size for sample in samples]
        usual = np.array([np.median(own) if by_unit else own.sum() for own in sizes])
        where = "a typical unit of {}" if by_unit else "{}"
        is_small = (usual < _SMALL_UNIT) & (usual * _VERY_UNEQUAL < usual.max())
        self.flagged[_far_smaller(where)].update(samples[is_small].tolist())

    def intervals(self, level: float, entry: int = 0) -> Array:
        """Return (estimate, low, high) × sample. Too few units still give an estimate."""
        found = np.full((3, self.layout.n_samples), np.nan)
        for sample in np.flatnonzero(self.counts).tolist():
            (own,) = self.cells(np.array([[sample]]), entry=entry)
            found[:, sample] = self.unlinked(np.r_[own.estimate, interval(own, level)[:, 0]])
            if np.isnan(found[0, sample]):
                rows = self.pooled.of(sample)
                found[0, sample] = np.average(rows.values[:, entry], weights=rows.weight)
                if self.counts[sample] >= MIN_UNITS:
                    self.flagged[_UNVARYING].add(sample)
        return found

    def unlinked(self, values: Array) -> Array:
        """Return estimates or limits as mean angles or orientation numbers."""
        return unlinked(values, self.link)

    def warn(self) -> None:
        """Give the warnings about samples that have been flagged so far."""
        self.layout.names().warn(self.flagged)

    @property
    def noun(self) -> str:
        """What the units are called in a message."""
        return "independent units" if self.is_nested else "directions"

    def check_partners(self, samples: Array, keyword: str) -> None:
        """Name the units that are not in every sample of their row."""
        unpaired, n_complete = [], 0
        for row in samples:
            own = [self.summaries.of(each).unit for each in row]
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
            more = f"; and {len(unpaired) - 8:,} more" if len(unpaired) > 8 else ""
            warn(
                f"Some units are not in every sample, and are left out of tests that pair them: "
                f"{'; '.join(named)}{more}."
            )

    def name(self, unit: int) -> str:
        """Name a unit, as in "specimen='A1'"."""
        labels = {each.name: each.labels for each in self._given.nesting} or {
            dim: label_values(self.layout.data[dim]) for dim in self.layout.dims_within_samples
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


def unbalanced_samples(samples: Array, counts: Array) -> list[int]:
    """Return the smallest cells of a test of directions, where others have twice as many units."""
    is_small = (counts == MIN_UNITS) & (counts.max() >= 2 * MIN_UNITS)
    return list(samples[is_small])


def _check_independence(found: Analysis) -> dict[str, Field]:
    note_neighbours(found)
    found.flags.pop(sample_warnings.EMPTY, None)
    return {"size": Field(found.moments.size, "")}


def _centers(found: Analysis) -> dict[str, Field]:
    fields = {"center": Field(found.center, "", (COMPONENT,))}
    # The callers name the empty samples, and a spread needs no one cluster.
    found.flags.clear()
    return fields


def _powers(planar: Array) -> Array:
    return planar[:, 1:] ** [1, 2]


def _medians(found: Analysis) -> tuple[Array, Array]:
    return found.center, found.center


def _mean_angle(found: Analysis) -> tuple[Array, Array]:
    centers = np.tile(REFERENCE, (found.samples.n_samples, 1))
    angles = Analysis(found.samples, centers).mean_angle()[:, None]
    return angles, angles


def _positions(layout: Layout) -> Array:
    """Return each direction's place along the dimensions within a sample."""
    shape = [
        size if dim in layout.dims_within_samples else 1
        for dim, size in zip(layout.order, layout.shape, strict=True)
    ]
    return np.arange(math.prod(shape)).reshape(shape)
