"""The summary of each independent unit, from which every design's cells are made.

A unit is what `nested` names, such as a specimen, or else a single direction. A cell is a group of
units, reduced to an estimate and its covariance. `anova`, `compare`, `regress`, `fabric` and their
plots all take their units from here, so that they agree. The mathematics is in `core/designs`.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal, get_args

import numpy as np
import xarray as xr

from ...core import sample_warnings
from ...core.analysis import Analysis
from ...core.designs.contrast import Cell, student_interval
from ...core.designs.links import Link, unlinked
from ...core.designs.median_scores import WeightedDirections, score_points, suits_scores
from ...core.designs.summaries import (
    Summaries,
    cell_of_equal_units,
    cell_of_pooled_units,
    common_units,
    unit_alignments,
    unit_spreads,
)
from ...core.designs.tangent_plane import in_one_plane
from ...core.designs.trend import MEAN_ANGLE_IS_TO
from ...core.designs.unseen_strays import may_lack_strays, stray_moments
from ...core.geometry import Array, angle_between, normalise
from ...core.record import record, record_choice
from ...core.resampling.replicates import MIN_SAMPLE_SIZE, MIN_UNITS, SIZE_TOLERANCE
from ...core.sample_warnings import SampleWarning
from ...core.samples.passes import check_weights
from ...directions.components import COMPONENT
from ...directions.constructors import Directions
from ...engine.arguments.reference import (
    REFERENCE,
    about_reference,
    named_reference,
    spell_reference,
)
from ...engine.fields import Field
from ...engine.labels.times import label_values
from ...engine.layout import Dims, Layout, flatten
from ...engine.selection import Selection
from ...messages import check_choice
from ..correlated_blocks import variance_fractions
from ..resampling import note_neighbours

Of = Literal["median", "spread", "alignment"]
# What each value of `of` measures in a unit.
QUANTITIES = {"median": "median", "spread": "mean angle", "alignment": "orientation number"}
# The scale on which that is averaged and compared.
_LINKS: dict[str, Link] = {"median": "identity", "spread": "log", "alignment": "logit"}

_UNVARYING = SampleWarning("A unit of {} does not vary at all, so its interval is NaN.")
_UNSEEN_STRAYS = SampleWarning(
    "The directions in {} are so few and close that a few strays, which they may lack, would "
    "change the result by more than its stated error. If the material has strays, measure several "
    "hundred directions.",
    "assumed",
)

# Takes an analysis in which each sample is a unit, and returns unit × entry twice: the summaries as
# they are, and with an unbiased link.
_UnitMeasure = Callable[[Analysis], tuple[Array, Array]]


class Units:
    """The independent units of one call's samples, each with its median, spread or alignment.

    Units that all have `MIN_SAMPLE_SIZE` directions count once each, on the scale of the link.
    Smaller ones are too small for a link of their own, so they are pooled by their weights. Samples
    are given by their numbers in `layout`. Nothing is summarised until it is asked for.

    Attributes
    ----------
    of : {"median", "spread", "alignment"}
        What is measured.
    link : {"identity", "log", "logit"}
        The scale on which that is compared.
    layout : Layout
        How the directions split into samples and units.
    is_nested : bool
        Whether `nested` names the units. If not, each direction is one.
    variance_fractions : array of sample
        The fraction of the true variance that the units show: under 1 for blocks of a field.
    flagged : dict
        For each warning, the samples that have been found to need it. `warn` gives them.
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
        self.of = of
        self.link = _LINKS[of]
        self.layout = selection.computation(dim, nested=True).layout
        self.layout.refuse_windows()
        self.layout.refuse_overlaps()
        self.is_nested = bool(selection.nesting)
        self._dim = self.layout.reduced
        # For an alignment, each direction gives way to the sine and |cosine| of its angle.
        self._selection = selection
        if reference is not None:
            self._selection = about_reference(selection, named_reference(selection.data, reference))
            record_alignment(reference)
        self.variance_fractions = variance_fractions(selection, dim)
        self.flagged: defaultdict[SampleWarning, set[int]] = defaultdict(set)
        self._scalar_cells: dict[tuple[tuple[int, ...], bool, int], Cell] = {}
        if check:
            computation = self._selection.computation(self._dim, nested=True)
            computation.per_occurring_sample(_check_independence)

    @cached_property
    def summaries(self) -> Summaries:
        """Each unit's own summary. A mean angle is to the unit's own median."""
        if not self.is_nested:
            return self.pooled
        measures = {"median": _medians, "spread": unit_spreads, "alignment": unit_alignments}
        return _summarise_units(self._selection, self._dim, measures[self.of])

    @cached_property
    def pooled(self) -> Summaries:
        """Each unit's part in its sample's summary. A mean angle is to the sample's median."""
        if self.of == "spread":
            return self._angles_to_sample_medians()
        if self.is_nested:
            return self.summaries
        rows = _direction_rows(self._selection, self._dim)
        if self.of == "median":
            return rows
        cosines = rows.values[:, 1:]
        return rows._replace(values=cosines ** [1, 2])

    @cached_property
    def _medians(self) -> xr.DataArray:
        """The medians of the whole samples."""
        task = partial(_sample_medians, is_for_spread=self.of == "spread")
        computation = self._selection.computation(self._dim)
        return computation.per_sample(task)["center"].compute()

    def _angles_to_sample_medians(self) -> Summaries:
        """Return each unit's mean angle to the median of its whole sample, in radians."""
        # An empty sample has no median, and any direction can stand in.
        medians = self._medians.fillna(1)
        about_medians = about_reference(self._selection, medians, self.layout.marks.axial)
        if self.is_nested:
            return _summarise_units(about_medians, self._dim, _mean_angles_to_reference)
        rows = _direction_rows(about_medians, self._dim)
        return rows._replace(values=angle_between(rows.values, REFERENCE)[:, None])

    def directions_with(self, x: Array) -> Summaries:
        """Return a row for each direction that counts, whose values are its vector and then its x.

        `x` has a number for each direction of the layout. For an alignment, a vector is the sine
        and the |cosine| of the angle to the reference.
        """
        return _direction_rows(self._selection, self._dim, x)

    @cached_property
    def counts(self) -> Array:
        """The number of units in each sample."""
        return np.bincount(self.summaries.sample, minlength=self.layout.n_samples)

    def count_common(self, samples: Array) -> int:
        """Count the units that are in all of some samples."""
        if len(samples) == 1:
            return self.counts[samples[0]]
        return len(common_units([self.summaries.of(sample) for sample in samples])[0].unit)

    def has_enough(self, *samples: int) -> bool:
        """Return whether enough units are in all of some samples. If not, flag those at fault."""
        if self.count_common(np.array(samples)) >= MIN_UNITS:
            return True
        too_few = SampleWarning(
            f"There are fewer than {MIN_UNITS} usable {self.noun} in {{}}, so its tests and "
            "intervals are NaN."
        )
        too_small = [sample for sample in samples if self.counts[sample] < MIN_UNITS]
        # If each has enough, but they have too few in common, all are at fault.
        for sample in too_small or samples:
            self.flagged[too_few if self.counts[sample] else sample_warnings.EMPTY].add(sample)
        return False

    def are_replicates(self, samples: Array) -> bool:
        """Return whether all units of some samples are large enough to count once each."""
        if not self.is_nested:
            return False
        if self.of == "median":
            # A median takes no link, so a unit of any size will do.
            return True
        sizes = np.concatenate([self.summaries.of(sample).size for sample in samples.ravel()])
        return bool(sizes.min(initial=np.inf) > MIN_SAMPLE_SIZE - SIZE_TOLERANCE)

    def summaries_if_large(self, sample: int) -> Summaries | None:
        """Return a sample's units, or None unless they are large enough to count once each."""
        return self.summaries.of(sample) if self.are_replicates(np.array([sample])) else None

    def cells(
        self, samples: Array, pool: bool = False, entry: int = 0, projection: Array | None = None
    ) -> list[Cell]:
        """Return a cell for each row of sample numbers. All are NaN if one has too few units.

        Parameters
        ----------
        samples : array of cell × repeated measure
            The samples in a row are repeated measures of the same units.
        pool : bool
            Whether to pool the units by their weights even if they are large.
        entry : int
            For an alignment, 0 takes the mean |cos|, and 1 the mean cos².
        projection : array, optional
            The matrix of the term that is to be tested. The cells of single directions are then
            made about the centres of its null hypothesis, and otherwise about their own.
        """
        # Every row is checked, so that the warning names all that have too few.
        has_enough = [self.has_enough(*row) for row in samples]
        if not all(has_enough):
            return [self._undefined_cell(samples.shape[1])] * len(samples)
        count_once = not pool and self.are_replicates(samples)
        if self.of == "median":
            return self._direction_cells(samples, projection)
        return [self._scalar_cell(tuple(row), count_once, entry) for row in samples.tolist()]

    def _undefined_cell(self, n_measures: int) -> Cell:
        """Return a cell of NaN, of the size that this many repeated measures would have."""
        entries_per_measure = self.layout.marks.dimension - 1 if self.of == "median" else 1
        size = n_measures * entries_per_measure
        return Cell(np.full(size, np.nan), np.full((size, size), np.nan), np.nan)

    def _direction_cells(self, samples: Array, projection: Array | None) -> list[Cell]:
        """Return a cell of medians for each row of sample numbers, all in one tangent plane."""
        tables_by_cell = [common_units(list(map(self.summaries.of, row))) for row in samples]
        groups = [
            WeightedDirections(table.values, table.weight)
            for tables in tables_by_cell
            for table in tables
        ]
        n_measures = samples.shape[1]
        axial = self.layout.marks.axial
        if self.is_nested or projection is None:
            points = in_one_plane([group.vectors for group in groups], axial)
        else:
            whole = n_measures > 1 or not all(suits_scores(group.vectors) for group in groups)
            tangents = "tangent vectors" if whole else "unit tangents"
            record_choice("The directions entered by", f"their {tangents} at the null centres")
            medians = self._medians.values.reshape(self.layout.n_samples, -1)[samples.ravel()]
            points = score_points(groups, medians, projection, axial, whole_tangents=whole)
        cells = []
        for number, tables in enumerate(tables_by_cell):
            measures = points[number * n_measures : (number + 1) * n_measures]
            cells.append(self._cell(samples[number], tables, measures, self.is_nested))
        return cells

    def _scalar_cell(self, samples: tuple[int, ...], count_once: bool, entry: int) -> Cell:
        """Return a cell of spreads or alignments. It is kept, since many pairs may need it."""
        key = (samples, count_once, entry)
        if key not in self._scalar_cells:
            source = self.summaries if count_once else self.pooled
            tables = common_units([source.of(sample) for sample in samples])
            values = [table.unbiased if count_once else table.values for table in tables]
            measures = [by_entry[:, [entry]] for by_entry in values]
            self._scalar_cells[key] = self._cell(np.array(samples), tables, measures, count_once)
        return self._scalar_cells[key]

    def _cell(
        self, samples: Array, tables: list[Summaries], measures: list[Array], count_once: bool
    ) -> Cell:
        """Return the cell of some repeated measures, corrected for blocks of a field.

        For each of the `samples`, `tables` has its units and `measures` their unit × entry values.
        """
        self._record_summary(count_once)
        if count_once:
            cell = cell_of_equal_units(measures, self.link)
        else:
            cell = cell_of_pooled_units(measures, [table.weight for table in tables], self.link)
        return cell.for_blocks(self.variance_fractions[samples].min())

    def _record_summary(self, count_once: bool) -> None:
        """Record what was measured in each unit, and whether the units counted once each."""
        if self.of == "spread":
            median = "its unit's median" if count_once else "its sample's median"
            record_choice(MEAN_ANGLE_IS_TO, median)
        if count_once:
            record_choice("The units", f"each counted once, by their own {QUANTITIES[self.of]}")
        elif self.is_nested:
            record_choice("The units", "were pooled by their weights")

    def intervals(self, level: float, entry: int = 0) -> Array:
        """Return (estimate, low, high) × sample of the spread in radians, or of the alignment.

        For an alignment, `entry` 0 takes the mean |cos|, and 1 the mean cos². A sample that can
        have no interval still gets an estimate.
        """
        intervals = np.full((3, self.layout.n_samples), np.nan)
        for sample in np.flatnonzero(self.counts).tolist():
            (cell,) = self.cells(np.array([[sample]]), entry=entry)
            limits = student_interval(cell, level)[:, 0]
            intervals[:, sample] = self.unlinked(np.r_[cell.estimate, limits])
            if np.isnan(intervals[0, sample]):
                rows = self.pooled.of(sample)
                intervals[0, sample] = np.average(rows.values[:, entry], weights=rows.weight)
                if self.counts[sample] >= MIN_UNITS:
                    self.flagged[_UNVARYING].add(sample)
            elif not self.are_replicates(np.array([sample])):
                self.flag_unseen_strays(np.array([sample]), entry)
        return intervals

    def flag_unseen_strays(self, samples: Array, entry: int = 0) -> None:
        """Flag those of some samples whose pooled spread or alignment one stray would change."""
        stray = stray_moments(self.of, self.layout.marks.axial)[entry]
        for sample in samples.tolist():
            rows = self.pooled.of(sample)
            if may_lack_strays(rows.values[:, entry], rows.weight, *stray):
                self.flagged[_UNSEEN_STRAYS].add(sample)

    def unlinked(self, values: Array) -> Array:
        """Return values on the scale of the link as mean angles or orientation numbers."""
        return unlinked(values, self.link)

    def warn(self) -> None:
        """Give the warnings about the samples that have been flagged so far."""
        self.layout.names().warn(self.flagged)

    @property
    def noun(self) -> str:
        """What the units are called in a message."""
        return "independent units" if self.is_nested else "directions"

    def name(self, unit: int) -> str:
        """Name the unit with this number, as in "specimen='A1'"."""
        layout = self.layout
        if self.is_nested:
            labels = {label.name: label.labels for label in layout.nesting}
        else:
            labels = {dim: label_values(layout.data[dim]) for dim in layout.dims_within_samples}
        return replace(layout.names(), labels=labels).one(unit)


def check_quantity(of: str, reference: Directions | str | None, keyword: str = "of") -> None:
    """Refuse an alignment without its reference, and a reference that nothing would use.

    `keyword` is the argument by which the user gave `of`.
    """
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


def by_unit(selection: Selection, dim: Dims) -> Selection:
    """Return a selection in which each unit of each sample is a sample of its own."""
    taken_names = selection.layout(dim).sizes
    unit_labels = []
    for label in selection.nesting:
        if label.name in taken_names:
            # The samples lie along a label of this name too, so that of the units needs another.
            name = f"{label.name} unit"
            label = replace(label, name=name, coords={name: label.coords[label.name]})
        unit_labels.append(label)
    return selection._replace(groupings=(*selection.groupings, *unit_labels), nesting=())


def _summarise_units(selection: Selection, dim: Dims, measure: _UnitMeasure) -> Summaries:
    """Return a row for each unit of `nested` that has any weight, with its `measure` as values."""

    def task(units: Analysis) -> dict[str, Field]:
        values, unbiased = measure(units)
        fields = {
            "values": Field(values, "", ("entry",)),
            "unbiased": Field(unbiased, "", ("entry",)),
            "weight": Field(units.moments.weight, ""),
            "size": Field(units.moments.effective_size, ""),
        }
        # The scatter between the units shows how well their medians are determined.
        units.flags.pop(sample_warnings.POORLY_DETERMINED, None)
        # Most units are rightly absent from most samples, and a tiny one has no clear shape.
        for warning, is_flagged in units.flags.items():
            units.flags[warning] = is_flagged & (units.moments.size >= MIN_SAMPLE_SIZE)
        return fields

    numbers, columns = by_unit(selection, dim).computation(dim).per_occurring_sample(task)
    # The units' labels come last, so they vary fastest in those numbers.
    n_units = math.prod(len(label.labels) for label in selection.nesting)
    sample, unit = np.divmod(numbers, n_units)
    return Summaries(sample, unit, **columns).take(columns["weight"] > 0)


def _direction_rows(selection: Selection, dim: Dims, *columns: Array) -> Summaries:
    """Return a row for each direction that has a weight, a sample and a unit.

    Its values are its unit vector, followed by its entries in any further `columns`. Without
    `nested`, its unit is its place within the sample, by which samples can be paired.
    """
    layout = selection.computation(dim, nested=True).layout
    vectors = normalise(np.asarray(layout.vectors).reshape(-1, layout.marks.dimension))
    weight = flatten(1.0 if layout.weights is None else layout.weights, layout.shape)
    sample = layout.numbers()
    is_present = ~np.isnan(vectors[:, 0])
    check_weights(weight[is_present])
    unit = flatten(_positions(layout) if layout.units is None else layout.units, layout.shape)
    rows = np.flatnonzero(is_present & (weight > 0) & (sample >= 0) & (unit >= 0))
    values = np.column_stack([vectors, *columns])
    # Each row that is kept has the size 1, for which True serves in less memory.
    table = Summaries(
        sample, unit, values, weight.astype(float), size=is_present, unbiased=values[:, :0]
    )
    return table.take(rows[np.argsort(sample[rows], kind="stable")])


def _positions(layout: Layout) -> Array:
    """Return each direction's place within its sample, in an array that broadcasts to them all."""
    shape = [
        size if dim in layout.dims_within_samples else 1
        for dim, size in zip(layout.order, layout.shape, strict=True)
    ]
    return np.arange(math.prod(shape)).reshape(shape)


def _check_independence(analysis: Analysis) -> dict[str, Field]:
    """Task that is run only for its warning of alike neighbours. Its one field is not used."""
    note_neighbours(analysis)
    # `Units.has_enough` names the empty samples.
    analysis.flags.pop(sample_warnings.EMPTY, None)
    return {"size": Field(analysis.moments.size, "")}


def _sample_medians(analysis: Analysis, is_for_spread: bool) -> dict[str, Field]:
    """Task that returns each sample's median as `center`."""
    fields = {"center": Field(analysis.center, "", (COMPONENT,))}
    # `Units.has_enough` names the empty samples.
    analysis.flags.pop(sample_warnings.EMPTY, None)
    if is_for_spread:
        # A spread needs no one cluster. But it is too small about a poorly determined median.
        for warning in analysis.flags.keys() - {sample_warnings.POORLY_DETERMINED}:
            del analysis.flags[warning]
    return fields


def _medians(units: Analysis) -> tuple[Array, Array]:
    """Return the medians as unit × component, twice, since they need no correction for bias."""
    return units.center, units.center


def _mean_angles_to_reference(units: Analysis) -> tuple[Array, Array]:
    """Return unit × 1 in radians, twice, for directions that `about_reference` has made.

    These are only ever pooled, so they need no correction for bias.
    """
    centers = np.tile(REFERENCE, (units.samples.n_samples, 1))
    angles = Analysis(units.samples, centers).mean_angle()[:, None]
    return angles, angles
