"""The directions that the explorer draws: their depths and labels, and the masks that pick them.

A *point* is a direction that is drawn, and is known by its index in `Facets.points`. Large data
have fewer points than directions, and which those are depends on the groups that are shown. So a
pick is kept as a mask over all the directions.
"""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from ..core.geometry import Array, normalise
from ..core.ranking.ranks import min_kept_depth
from ..directions.components import COMPONENT, in_xyz_order, map_vectors
from ..directions.conventions import default_convention
from ..engine.labels.lookup import label_names
from ..plot.text import spell_label
from .trimming import Trimming

# More labels than this would not fit under the plot.
_MAX_LABELS = 12


class DrawnPoints:
    """The points of the groups that are shown.

    Attributes
    ----------
    trimming : Trimming
        The depths and regions of all the groups.
    facets : Facets
        The samples, whose `points` these are.
    depths : array
        Each point's depth, or NaN if its sample has no region.
    """

    def __init__(self, trimming: Trimming, select: Mapping[Hashable, Any]) -> None:
        """Choose the points of the groups that have the labels in `select`."""
        self.trimming = trimming
        self.facets = trimming.facets.selecting(select)
        self.depths = self.facets.by_point(trimming.depth)

    def is_kept(self, tau: float) -> Array:
        """Return for each point whether trimming keeps it. One with no depth is kept."""
        return ~(self.depths < min_kept_depth(tau))

    def describe(self, points: Array) -> dict[str, list[str]]:
        """Return the angles, the depth and the first labels of some points, as columns of text."""
        marks = self.facets.marks
        convention = default_convention(marks.frame, marks.axial)
        angles = convention.to_angles(self.facets.points[points], marks.axial, None)
        columns = {
            name: [f"{angle:.1f}°" for angle in values]
            for name, values in zip(convention.names, angles, strict=True)
        }
        columns["depth"] = [f"{depth:.3f}" for depth in self.depths[points]]

        labels = self._group_labels(points)
        labels |= {name: values[points] for name, values in self._coordinates.items()}
        for name, values in list(labels.items())[:_MAX_LABELS]:
            # A label may have the name of an angle, or be a depth in a borehole.
            heading = f"label {name}" if name in columns else str(name)
            columns[heading] = [spell_label(label, 6) for label in values]
        return columns

    def _group_labels(self, points: Array) -> dict[Hashable, Array]:
        """Return the labels of the samples to which some points belong."""
        labels = self.facets.labels
        if not labels:
            return {}
        shape = [len(values) for values in labels.values()]
        positions = np.unravel_index(self.facets.sample_of_point[points], shape)
        return {name: labels[name][index] for name, index in zip(labels, positions, strict=True)}

    @cached_property
    def _coordinates(self) -> dict[Hashable, Array]:
        """The value of each of the data's dimensions and labels at every point."""
        data = self.facets.selection.data
        names = [dim for dim in data.dims if dim != COMPONENT]
        names += [name for name in label_names(data) if data[name].ndim]
        # Names and whole numbers identify a direction better than measurements, so they go first.
        names.sort(key=lambda name: data[name].dtype.kind == "f")
        return {name: self.facets.by_point(data[name]) for name in names}

    def mask_of(self, point: int) -> xr.DataArray:
        """Return a mask over all the directions that marks one point."""
        depth = self.trimming.depth
        numbers = depth.copy(data=np.arange(depth.size).reshape(depth.shape))
        return numbers == self.facets.by_point(numbers)[point]

    def mask_where(self, is_marked: Callable[[Array, Array], Array]) -> xr.DataArray:
        """Return a mask over all the directions, whether or not they are drawn.

        `is_marked` takes n × 3 unit vectors and their n sample numbers, and returns n booleans.
        """
        layout = self.facets.layout
        sample_numbers = layout.per_direction(layout.numbers(), "sample number", {})

        def mark(vectors: Array, samples: Array) -> Array:
            unit_vectors = normalise(vectors).reshape(-1, 3)
            return is_marked(unit_vectors, samples.reshape(-1)).reshape(samples.shape)

        data = in_xyz_order(self.facets.selection.data)
        return map_vectors(mark, data, [bool], others=[sample_numbers]).compute()
