"""Running a task on every sample of a layout, in memory or on dask, and labelling its results.

A task is a function of an `Analysis`, and of any inputs that have a row for each sample. It returns
either `Field`s with a row for each sample, or one value for each direction. It may be sent to a
worker, so it must not refer to the data. It must cope with an empty sample, from which a lazy
result learns its shape.
"""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import xarray as xr

from ..core.analysis import Analysis, Scatter
from ..core.geometry import Array
from ..core.regions.kinds import REGIONS, Kind
from ..core.sample_warnings import EMPTY
from ..core.samples.in_memory import ArraySamples
from ..core.samples.passes import Samples, take_rows
from ..directions.attributes import describe
from ..directions.components import COMPONENT, check_sizes_known, warn_unusable
from ..directions.constructors import Directions
from ..messages import check_choice, counted, progress, warn
from .arguments.checks import check_kind
from .arguments.per_sample import given_centers
from .fields import Field
from .layout import Layout
from .names import SampleNames
from .windows import Windows

Task = Callable[..., Any]


@dataclass(frozen=True)
class Job:
    """A task with all that it needs but the data, so that it can be sent to a worker."""

    task: Task
    scatter: Scatter
    names: SampleNames

    def __call__(self, samples: Samples, numbers: Array, center: Any, *inputs: Any) -> Any:
        """Run the task, and warn of what it flags. `numbers` are the samples' places in `names`."""
        center, *loaded = _loaded((center, *inputs))
        analysis = Analysis(samples, center, self.scatter)
        result = self.task(analysis, *loaded)
        warn_unusable(samples.count_unusable())
        self.names.warn({warning: numbers[flags] for warning, flags in analysis.flags.items()})
        return result


class Computation:
    """One call of a method: its samples, with the centres and the scatter that the user chose.

    Attributes
    ----------
    layout : Layout
        How the directions split into samples.
    marks : Marks
        Whether the directions are axes, their frame, and their number of components.
    """

    def __init__(
        self,
        layout: Layout,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        kind: Kind = "elliptical",
    ) -> None:
        """Check the arguments. The `kind` of region says whether `center` is an axis."""
        check_choice("scatter", scatter, get_args(Scatter))
        check_kind(kind)
        self.layout = layout
        self.marks = layout.marks
        self._scatter = scatter
        region = REGIONS[kind]
        if region.needs_3d:
            self.marks.require_3d(region.title.capitalize())
        self._center = None
        if center is not None:
            self._center = given_centers(center, layout, is_axis=region.center_type == "axis")

    def per_sample(
        self, task: Task, *inputs: Any, coords: Mapping[Any, Any] | None = None
    ) -> xr.Dataset:
        """Return the task's fields, labelled by sample and by any further `coords`."""
        self.layout.check_dense_size()
        if self.layout.has_windows:
            return self.dataset(self._per_window(task, inputs), coords)
        layout, numbers, job, rows = self._for_occurring(self.layout, task, inputs)
        if layout.is_lazy:
            fields = self._lazy_fields(layout, job, rows)
        else:
            fields = job(layout.samples(), np.arange(layout.n_samples), *rows)
        if layout is not self.layout:
            empty = np.setdiff1d(np.arange(self.layout.n_samples), numbers)
            self.layout.names().warn({EMPTY: empty})
            fields = self._among_blanks([fields], numbers, self._on_nothing(task, inputs))
        return self.dataset(fields, coords)

    def per_occurring_sample(self, task: Task) -> tuple[Array, dict[str, Array]]:
        """Return the numbers of the samples whose labels occur, and their values in memory."""
        layout, numbers, job, rows = self._for_occurring(self.layout, task, ())
        if layout.is_lazy:
            fields = self._lazy_fields(layout, job, rows)
        else:
            fields = job(layout.samples(), np.arange(layout.n_samples), *rows)
        # In a Dataset, lazy fields are computed together.
        variables = {name: (("row", *field.dims), field.values) for name, field in fields.items()}
        computed = xr.Dataset(variables).compute()
        return numbers, {name: computed[name].values for name in fields}

    def per_direction(self, task: Task, *inputs: Any, local: bool = False) -> Any:
        """Return the task's value for every direction, in the order of the layout's rows.

        A `local` task estimates nothing, so it needs neither whole samples nor windows.
        """
        check_sizes_known(self.layout.data)
        self.layout.refuse_overlaps()
        layout = self.layout
        if local:
            layout = copy.copy(layout)
            layout.groupings = tuple(replace(label, window=None) for label in layout.groupings)
        if layout.has_windows:
            return self._per_direction_in_its_window(task, inputs)
        layout, _, job, rows = self._for_occurring(layout, task, inputs)
        if not layout.is_lazy:
            return job(layout.samples(), np.arange(layout.n_samples), *rows)
        from .chunks import Chunks

        chunks = Chunks(layout)
        if not (local or chunks.keep_samples_whole):
            return _in_passes(chunks, job, rows)
        return chunks.by_direction(_delayed(chunks, job, rows), self._on_nothing(task, inputs))

    def dataset(
        self, fields: Mapping[str, Field], coords: Mapping[Any, Any] | None = None
    ) -> xr.Dataset:
        """Label fields that have a row for each sample."""
        variables = {
            name: self.layout.per_sample(
                field.values, field.dims, describe(field.long_name, field.units, field.role)
            )
            for name, field in fields.items()
        }
        own = self.layout.coords().to_dataset()
        if clash := [name for name in variables if name in self.layout.sizes]:
            raise ValueError(
                f"The result has a variable named {clash[0]!r}, as the data have a label. "
                f"Try data.rename({clash[0]}='{clash[0]}_label') first."
            )
        result = own.drop_vars([*variables, *(coords or ())], errors="ignore").assign(variables)
        if COMPONENT in result.dims:
            result = result.assign_coords(self.marks.coords())
        return result.assign_coords(coords or {})

    def _for_occurring(
        self, layout: Layout, task: Task, inputs: tuple
    ) -> tuple[Layout, Array, Job, tuple]:
        """Leave out the combinations of labels that no direction has.

        Return the layout of the other samples, their numbers among all, the job that runs the task
        on them, and their rows of the centres and of the inputs.
        """
        rows = (self._center, *inputs)
        occurring = layout.occurring()
        if occurring is None:
            job = Job(task, self._scatter, layout.names())
            return layout, np.arange(layout.n_samples), job, rows
        sparse, numbers = occurring
        job = Job(task, self._scatter, replace(layout.names(), among=numbers))
        return sparse, numbers, job, take_rows(rows, numbers)

    def _lazy_fields(self, layout: Layout, job: Job, rows: tuple) -> dict[str, Field]:
        """Return fields of dask data. They are lazy themselves if no sample spans two chunks."""
        from .chunks import Chunks

        chunks = Chunks(layout)
        if not chunks.keep_samples_whole:
            return _in_passes(chunks, job, rows)
        parts = _delayed(chunks, job, rows)
        fields = self._on_nothing(job.task, rows[1:])
        for name, blank in fields.items():
            # A delayed field is indexed as a tuple, whose first entry holds the values.
            values = chunks.by_sample([part[name][0] for part in parts], blank.values)
            fields[name] = blank._replace(values=values)
        return fields

    def _per_window(self, task: Task, inputs: tuple) -> dict[str, Field]:
        """Return the fields of every moving window. An incomplete one is as an empty sample."""
        windows = Windows(self.layout)
        job = Job(task, self._scatter, self.layout.names())
        rows = _loaded((self._center, *inputs))
        parts = [
            job(batch.samples, batch.numbers, *take_rows(rows, batch.numbers)) for batch in windows
        ]
        return self._among_blanks(parts, windows.numbers, self._on_nothing(task, inputs))

    def _per_direction_in_its_window(self, task: Task, inputs: tuple) -> Array:
        """Return each direction's value in the moving window at its own position."""
        windows = Windows(self.layout)
        job = Job(task, self._scatter, self.layout.names())
        rows = _loaded((self._center, *inputs))
        values = self._on_nothing(task, inputs, windows.in_no_sample())
        has_no_window = windows.is_in_group()
        for batch in windows:
            in_windows = job(batch.samples, batch.numbers, *take_rows(rows, batch.numbers))
            values[batch.own_rows] = in_windows[batch.is_own]
            has_no_window[batch.own_rows] = False
        # A number shows by its NaN that it is undefined, but a truth value cannot.
        if values.dtype == bool and has_no_window.any():
            warn(
                f"The window is incomplete at {counted(int(has_no_window.sum()), 'direction')}, so "
                "these count as inside, and are neither trimmed nor flagged. To judge them within "
                "what their window holds, give rolling a smaller min_periods."
            )
        return values

    def _among_blanks(
        self, parts: list[Mapping[str, Field]], numbers: Array, blanks: Mapping[str, Field]
    ) -> dict[str, Field]:
        """Join the fields of the samples with these numbers. All others get the one blank row."""
        rows = np.full(self.layout.n_samples, len(numbers))
        rows[numbers] = np.arange(len(numbers))
        fields = {}
        for name, blank in blanks.items():
            values = np.concatenate([*(part[name].values for part in parts), blank.values])
            fields[name] = blank._replace(values=values[rows])
        return fields

    def _on_nothing(self, task: Task, inputs: tuple, nothing: Samples | None = None) -> Any:
        """Return the task's result for one empty sample, which also shows the results' shapes."""
        if nothing is None:
            units = None if self.layout.units is None else np.empty(0, dtype=int)
            vectors = np.empty((0, self.marks.dimension))
            nothing = ArraySamples(vectors, axial=self.marks.axial, units=units)
        rows = [np.ones((1, *values.shape[1:]), values.dtype) for values in inputs]
        return task(Analysis(nothing, None, self._scatter), *rows)


def _delayed(chunks: Any, job: Job, rows: tuple) -> list[Any]:
    """Return the job's delayed result for each of `chunks`, which must need no other chunk."""
    return [
        chunks.delay(chunk, job, chunk.numbers, *take_rows(rows, chunk.numbers))
        for chunk in chunks.chunks
    ]


def _in_passes(chunks: Any, job: Job, rows: tuple) -> Any:
    """Run a job at once on samples that span `chunks`, each of its passes visiting them all."""
    from .chunks import ChunkedSamples

    with progress("passes", None, "chunks") as bar:
        samples = ChunkedSamples(chunks.for_many_passes(), bar.update)
        return job(samples, samples.all_numbers, *rows)


def _loaded(arrays: tuple) -> list[Any]:
    """Return arrays, of which some may be lazy or None, in memory."""
    return [None if values is None else np.asarray(values) for values in arrays]
