"""The samples that the explorer shows, fitted once for each setting of its controls."""

import sys
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..core.geometry import Array, normalise
from ..core.regions.kinds import Kind
from ..directions.components import COMPONENT, in_xyz_order, map_vectors
from ..directions.conventions import default_convention
from ..engine.labels.lookup import label_names
from ..engine.layout import Dims
from ..engine.selection import Selection
from ..messages import DirstatWarning, name_rows, notes_of, plain_label, recorded_warnings
from ..plot.facets import Facets
from ..plot.options import Options
from ..plot.text import spell_label
from .trimming import Reading, Trimming

_MAX_DRAWN, _MAX_LABELS = 30_000, 12


@contextmanager
def _warnings_for_widget() -> Iterator[list[str]]:
    """Collect warnings. In a notebook the widget shows them, so they are not printed too."""
    with warnings.catch_warnings(), recorded_warnings() as given:
        if "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
            # Last in line, so that a filter of the user's that makes them errors still holds.
            warnings.filterwarnings("ignore", category=DirstatWarning, append=True)
        yield given


class Fitted:
    """Samples with their centres, poles or densities, and the warnings that fitting them gave."""

    def __init__(self, selection: Selection, dim: Dims, options: Options, kind: Kind) -> None:
        with _warnings_for_widget() as self._warnings:
            self.facets = Facets(selection, dim, options, _MAX_DRAWN, kind)
        self._trimmings: dict[Kind, tuple[Trimming, list[str]]] = {}

    def trimming(self, kind: Kind) -> Trimming:
        """Return the depths and quantiles for one kind of contour."""
        if kind not in self._trimmings:
            with _warnings_for_widget() as given:
                self._trimmings[kind] = Trimming(self.facets, kind), given
        return self._trimmings[kind][0]

    def warnings_of(self, samples: list[int], kind: Kind) -> list[str]:
        """Return the warnings that concern some samples, each naming only those."""
        facets, texts = self.facets, []
        shown = [
            [
                plain_label(facets.names.labels[name][at])
                for name, at in facets.position(sample).items()
            ]
            for sample in samples
        ]
        for note in notes_of([*self._warnings, *self._trimmings[kind][1]]):
            if note.rows is None:
                texts.append(note.text)
            elif rows := [row for row in shown if row in note.rows]:
                texts.append(note.text.replace("{}", name_rows(facets.labels, rows), 1))
        return texts

    def labels(self, sample: int) -> dict[Hashable, Any]:
        """Return a sample's labels, as `select` takes them."""
        picked = {
            name: self.facets.labels[name][at] for name, at in self.facets.position(sample).items()
        }
        return {
            name: str(label) if isinstance(label, np.datetime64) else np.array(label).item()
            for name, label in picked.items()
        }

    def name(self, sample: int) -> str:
        """Return them in words."""
        return ", ".join(
            f"{name} {spell_label(label)}" for name, label in self.labels(sample).items()
        )

    def named(self, by_sample: Mapping[int, Reading]) -> dict[str, Reading]:
        """Put the samples' names in the place of their numbers."""
        return {self.name(sample): reading for sample, reading in by_sample.items()}

    def describe_points(self, rows: Array, kind: Kind) -> dict[str, list[str]]:
        """Return the angles, the depth and the first labels of some drawn points, as words."""
        facets, marks = self.facets, self.facets.marks
        convention = default_convention(marks.frame, marks.axial)
        angles = convention.to_angles(facets.points[rows], marks.axial, None)
        words = {
            name: [f"{angle:.1f}°" for angle in column]
            for name, column in zip(convention.names, angles, strict=True)
        }
        words["depth"] = [f"{depth:.3f}" for depth in self.trimming(kind).depth_of_drawn[rows]]
        shape = [len(labels) for labels in facets.labels.values()]
        places = np.unravel_index(facets.sample_of_point[rows], shape) if shape else ()
        labels = {
            name: facets.labels[name][at] for name, at in zip(facets.labels, places, strict=True)
        }
        labels |= {name: column[rows] for name, column in self._point_labels.items()}
        for name, column in list(labels.items())[:_MAX_LABELS]:
            # A label may have the name of an angle, or be a depth in a borehole.
            key = f"label {name}" if name in words else str(name)
            words[key] = [spell_label(label, 6) for label in column]
        return words

    def mark_row(self, row: int, like: xr.DataArray) -> xr.DataArray:
        """Return a mask that marks one of the drawn points among all the directions."""
        places = like.copy(data=np.arange(like.size).reshape(like.shape))
        return places == self.facets.by_point(places)[row]

    def mark_within(self, is_within: Callable[[Array, Array], Array]) -> xr.DataArray:
        """Mark all directions, drawn or not, for which `is_within(vectors, their samples)`."""
        data = self.facets.selection.data
        layout = self.facets.selection.layout(self.facets.dim)
        numbers = layout.per_direction(layout.numbers(), "sample number", {})

        def mark(vectors: Array, samples: Array) -> Array:
            units = normalise(vectors).reshape(-1, 3)
            return is_within(units, samples.reshape(-1)).reshape(samples.shape)

        return map_vectors(mark, in_xyz_order(data), [bool], others=[numbers]).compute()

    @cached_property
    def _point_labels(self) -> dict[Hashable, Array]:
        data = self.facets.selection.data
        names = [dim for dim in data.dims if dim != COMPONENT] + [
            name for name in label_names(data) if data[name].ndim
        ]
        # Words say most about which one it is.
        names.sort(key=lambda name: data[name].dtype.kind == "f")
        return {name: self.facets.by_point(data[name]) for name in names}
