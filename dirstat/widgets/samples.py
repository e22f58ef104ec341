"""The samples that the explorer shows, fitted once for each setting of its controls."""

import sys
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from ..core.analysis import Kind
from ..core.geometry import Array
from ..directions.components import COMPONENT
from ..directions.conventions import default_convention
from ..engine.groups import label_names
from ..engine.layout import Dims
from ..engine.selection import Selection
from ..messages import DirstatWarning, recorded_warnings
from ..plot.facets import Facets
from ..plot.keywords import Shared
from ..plot.text import spell_label
from .trimming import Trimming

_MOST_DRAWN = 30_000


@contextmanager
def _warnings_for_widget() -> Iterator[list[str]]:
    """Collect warnings. In a notebook the widget shows them, so they are not printed too."""
    with warnings.catch_warnings(), recorded_warnings() as given:
        if "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
            # Last in line, so that a filter of the user's that makes them errors still holds.
            warnings.filterwarnings("ignore", category=DirstatWarning, append=True)
        yield given


class Fitted:
    """Samples with their centres or poles, and the warnings that fitting them gave."""

    def __init__(self, selection: Selection, dim: Dims, shared: Shared, is_girdle: bool) -> None:
        with _warnings_for_widget() as self.warnings:
            self.facets = Facets(
                selection, dim, shared, _MOST_DRAWN, "girdle" if is_girdle else "elliptical"
            )
        self._trimmings: dict[Kind, Trimming] = {}

    def trimming(self, kind: Kind) -> Trimming:
        """Return the depths and quantiles for one kind of contour."""
        if kind not in self._trimmings:
            with _warnings_for_widget() as given:
                self._trimmings[kind] = Trimming(self.facets, kind)
            self.warnings += given
        return self._trimmings[kind]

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

    def of_point(self, row: int) -> tuple[dict[Hashable, Any], dict[str, float]]:
        """Return the labels and the angles of one of the drawn points."""
        facets, marks = self.facets, self.facets.marks
        convention = default_convention(marks.frame, marks.axial)
        angles = convention.to_angles(facets.points[row], marks.axial, None)
        labels = self.labels(facets.numbers[row]) | {
            name: each[row] for name, each in self._point_labels.items()
        }
        return labels, dict(zip(convention.names, map(float, angles), strict=True))

    @cached_property
    def _point_labels(self) -> dict[Hashable, Array]:
        data = self.facets.selection.data
        names = [dim for dim in data.dims if dim != COMPONENT] + [
            name for name in label_names(data) if data[name].ndim
        ]
        # Words say most about which one it is.
        names.sort(key=lambda name: data[name].dtype.kind == "f")
        return {name: self.facets.by_point(data[name]) for name in names}
