"""Directions at which something is evaluated in every sample."""

import math

from ..core.geometry import Array
from ..directions.components import COMPONENT
from ..directions.constructors import Directions, as_directions
from ..directions.marks import MARKS
from .fields import Field
from .layout import Layout


class EvaluationPoints:
    """The `points` argument, as sample × point × component, and the labels of its results."""

    def __init__(self, points: Directions, layout: Layout) -> None:
        units = as_directions(points, layout.marks, "points", "point")
        self._dims = tuple(dim for dim in units.dims if dim not in (COMPONENT, *layout.sizes))
        self._shape = [units.sizes[dim] for dim in self._dims]
        self.vectors = layout.align(units, [*self._dims, COMPONENT], "points").reshape(
            layout.n_samples, math.prod(self._shape), layout.marks.dimension
        )
        # The points' own labels, such as their specimen, must not hide those of the samples.
        taken = layout.coords(labels=False)
        self.coords = {
            f"point_{name}" if name in taken else name: coord.variable
            for name, coord in units.coords.items()
            if name not in MARKS and coord.dims and set(coord.dims) <= set(self._dims)
        }

    def field(self, values: Array, long_name: str) -> Field:
        """Label values for sample × point."""
        return Field(values.reshape(len(values), *self._shape), long_name, self._dims)
