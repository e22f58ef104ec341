"""Running a task of the core on every sample of a layout."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import xarray as xr

from ..core.analysis import Analysis, Kind, Scatter
from ..core.geometry import Array
from ..core.samples.in_memory import ArraySamples
from ..core.samples.passes import Samples, take_rows
from ..directions.attributes import describe
from ..directions.components import COMPONENT, check_sizes_known
from ..directions.constructors import Directions
from ..messages import check_choice, counted, progress, warn
from .arguments import check_kind, given_centers
from .fields import Field
from .findings import report, warn_empty
from .layout import Layout, SampleNames
from .windows import Windows


@dataclass(frozen=True)
class Runner:
    """A task, with all it needs but the data, so that it can be sent to a worker."""

    task: Callable[..., Any]
    scatter: Scatter
    names: SampleNames

    def __call__(self, samples: Samples, numbers: Array, center: Array | None, *inputs: Any) -> Any:
        """Run the task on the samples with these numbers, and warn of what it finds."""
        analysis = Analysis(samples, center, self.scatter)
        result = self.task(analysis, *inputs)
        report(analysis, self.names, numbers)
        return result


class Computation:
    """One call of a method. A task takes an `Analysis`, then inputs with a row for each sample."""

    def __init__(
        self,
        layout: Layout,
        center: Directions | None = None,
        scatter: Scatter = "covariance",
        kind: Kind = "elliptical",
    ) -> None:
        check_choice("scatter", scatter, get_args(Scatter))
        self.layout, self.marks, self._scatter = layout, layout.marks, scatter
        check_kind(kind)
        if kind == "girdle":
            self.marks.require_3d("A girdle")
        self._center = (
            None if center is None else given_centers(center, layout, is_axis=kind == "girdle")
        )

    def _run(self, task: Callable[..., Any], inputs: tuple, by_sample: bool, local: bool) -> Any:
        """Run on the combinations of labels that occur. Others are as an empty sample."""
        layout, names, inputs = self.layout, self.layout.names(), (self._center, *inputs)
        if local:
            # Nothing is estimated, so a direction needs only its own position and not its window.
            layout = copy.copy(layout)
            layout.groupings = tuple(
                replace(grouping, window=None) for grouping in layout.groupings
            )
        for at, grouping in enumerate(layout.groupings):
            if grouping.window:
                windows = Windows(layout, at, grouping.window)
                return self._run_on_windows(windows, task, _computed(inputs), by_sample)
        if (occurring := layout.occurring()) is None:
            return self._run_on(
                layout, Runner(task, self._scatter, names), inputs, by_sample, local
            )
        sparse, numbers = occurring
        runner = Runner(task, self._scatter, replace(names, among=numbers))
        found = self._run_on(sparse, runner, take_rows(inputs, numbers), by_sample, local)
        if not by_sample:
            return found
        warn_empty(names, np.setdiff1d(np.arange(layout.n_samples), numbers))
        return self._placed([found], numbers, self._on_nothing(task, inputs))

    def _run_on_windows(
        self, windows: Windows, task: Callable[..., Any], inputs: Any, by_sample: bool
    ) -> Any:
        runner = Runner(task, self._scatter, self.layout.names())
        found = (
            (batch, runner(batch.samples, batch.numbers, *take_rows(inputs, batch.numbers)))
            for batch in windows
        )
        if by_sample:
            parts = [part for _, part in found]
            return self._placed(parts, windows.numbers, self._on_nothing(task, inputs))
        values = self._on_nothing(task, inputs, windows.in_no_sample())
        has_no_window = windows.is_in_group()
        for batch, part in found:
            values[batch.own_rows] = part[batch.is_own]
            has_no_window[batch.own_rows] = False
        # A number shows by its NaN that it is undefined, but a truth value cannot.
        if values.dtype == bool and has_no_window.any():
            warn(
                f"The window is incomplete at {counted(int(has_no_window.sum()), 'direction')}, so "
                "these count as inside, and are neither trimmed nor flagged. To judge them within "
                "what their window holds, give rolling a smaller min_periods."
            )
        return values

    def _placed(self, parts: list, numbers: Array, blanks: Mapping[str, Field]) -> dict[str, Field]:
        """Join the fields of the samples with these numbers. All others get the blank."""
        rows = np.full(self.layout.n_samples, len(numbers))
        rows[numbers] = np.arange(len(numbers))
        return {
            name: blank._replace(
                values=np.concatenate([*(part[name].values for part in parts), blank.values])[rows]
            )
            for name, blank in blanks.items()
        }

    def _on_nothing(
        self, task: Callable[..., Any], inputs: tuple, nothing: Samples | None = None
    ) -> Any:
        """Run on one empty sample, which also shows the results' shapes."""
        units = None if self.layout.units is None else np.empty(0, dtype=int)
        nothing = nothing or ArraySamples(
            np.empty((0, self.marks.dimension)), axial=self.marks.axial, units=units
        )
        rows = [np.ones((1, *each.shape[1:]), each.dtype) for each in inputs[1:]]
        return task(Analysis(nothing, None, self._scatter), *rows)

    def _run_on(
        self, layout: Layout, runner: Runner, inputs: tuple, by_sample: bool, local: bool
    ) -> Any:
        """Run in memory; or lazily, if no chunk needs another; or else in passes over chunks."""
        if layout.data.chunks is None or not layout.data.size or not layout.shape:
            return runner(layout.samples(), np.arange(layout.n_samples), *_computed(inputs))
        from .chunked_samples import ChunkedSamples
        from .chunks import Chunks

        chunks = Chunks(layout)
        if not (local or chunks.keep_samples_whole):
            with progress("passes", None, "chunks") as bar:
                samples = ChunkedSamples(chunks.for_many_passes(), bar.update)
                return runner(samples, samples.everything, *_computed(inputs))
        parts = [
            chunks.delay(chunk, runner, chunk.numbers, *take_rows(inputs, chunk.numbers))
            for chunk in chunks.chunks
        ]
        like = self._on_nothing(runner.task, inputs)
        if not by_sample:
            return chunks.by_direction(parts, like)
        return {
            name: field._replace(
                values=chunks.by_sample([part[name][0] for part in parts], field.values)
            )
            for name, field in like.items()
        }

    def per_sample(
        self,
        task: Callable[..., Mapping[str, Field]],
        *inputs: Any,
        coords: Mapping[Any, Any] | None = None,
    ) -> xr.Dataset:
        """Return the task's fields, labelled by sample."""
        self.layout.check_dense_size()
        fields = self._run(task, inputs, by_sample=True, local=False)
        return self.dataset(fields, coords)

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

    def per_occurring_sample(
        self, task: Callable[..., Mapping[str, Field]]
    ) -> tuple[Array, dict[str, Array]]:
        """Return the numbers of the samples whose labels occur, and their values in memory."""
        layout, numbers = self.layout.occurring() or (self.layout, np.arange(self.layout.n_samples))
        runner = Runner(task, self._scatter, replace(self.layout.names(), among=numbers))
        inputs = take_rows([self._center], numbers)
        fields = self._run_on(layout, runner, inputs, by_sample=True, local=False)
        together = {name: (("row", *each.dims), each.values) for name, each in fields.items()}
        return numbers, {str(k): each.values for k, each in xr.Dataset(together).compute().items()}

    def per_direction(self, task: Callable[..., Any], *inputs: Any, local: bool = False) -> Any:
        """Return the task's value for every direction. A `local` task estimates nothing."""
        check_sizes_known(self.layout.data)
        self.layout.refuse_overlaps()
        return self._run(task, inputs, by_sample=False, local=local)


def _computed(inputs: tuple) -> list[Array | None]:
    return [None if each is None else np.asarray(each) for each in inputs]
