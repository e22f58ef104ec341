"""A `hue` that is a quantity, such as an age or a date, and not a label of groups.

Such a `hue` does not split the directions into samples. It colours each point, and gets a colour
bar.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ...core.geometry import Array
from ...engine.labels.lookup import find_coordinate
from ...engine.layout import Dims
from ...engine.selection import Selection
from ...messages import warn
from .. import style
from ..colours import scale_of
from ..layers import MAX_IN_LEGEND
from ..options import Options
from ..text import axis_label, literal
from .figure import HemisphereFigure
from .panel import HemispherePanel

# Fewer directions than this have no ellipse, so they are not meant as a group.
_MIN_GROUP_SIZE = 3
# NumPy's codes for the types that can be a quantity: numbers, durations and dates.
_QUANTITY_TYPES = "fiumM"
# Its codes for whole numbers, which may also be names.
_INTEGER_TYPES = "iu"


def continuous_hue(selection: Selection, dim: Dims, options: Options) -> xr.DataArray | None:
    """Return the coordinate that `hue` names if it is a quantity, and otherwise None.

    It is one if it has too many numbers or dates for a legend, or too few directions for each.
    """
    if options.hue is None or options.hue in selection.layout(dim).sizes:
        return None
    coord = find_coordinate(selection.data, options.hue, "hue", is_method=False)
    if coord.dtype.kind not in _QUANTITY_TYPES:
        return None
    n_groups, mean_size = _count_groups(selection, coord)
    if n_groups > MAX_IN_LEGEND:
        return coord
    if coord.dtype.kind in _INTEGER_TYPES or _styles_groups(options):
        return None
    return coord if n_groups > 2 and mean_size < _MIN_GROUP_SIZE else None


def split_continuous_hue(
    selection: Selection, dim: Dims, options: Options
) -> tuple[xr.DataArray | None, Options]:
    """Return the coordinate of a continuous `hue` or None, and the options without such a `hue`.

    It warns if the coordinate could as well hold the numbers of groups.
    """
    coord = continuous_hue(selection, dim, options)
    if coord is None:
        return None, options
    name = options.hue
    n_groups, mean_size = _count_groups(selection, coord)
    if coord.dtype.kind in _INTEGER_TYPES and mean_size >= _MIN_GROUP_SIZE:
        warn(
            f"{name!r} has {n_groups:,} different whole numbers, so it only colours the points, "
            f"which share one median and contours. For groups, add .groupby({name!r}) before "
            f".plot, and for a quantity, make it a float with data.assign_coords({{{name!r}: "
            f"data[{name!r}] * 1.0}})."
        )
    return coord, replace(options, hue=None)


def _count_groups(selection: Selection, coord: xr.DataArray) -> tuple[int, float]:
    """Return how many groups a coordinate would make, and their mean number of directions."""
    counts = pd.Series(np.asarray(coord).ravel()).value_counts()
    n_directions = selection.data.size / 3
    directions_per_entry = n_directions / max(coord.size, 1)
    return len(counts), counts.mean() * directions_per_entry


def _styles_groups(options: Options) -> bool:
    """Return whether the user has styled, named or selected groups, and so expects some."""
    per_group = (options.palette, options.color, options.label, options.select)
    return any(value is not None for value in per_group) or isinstance(options.marker, list | dict)


class PointColours:
    """Colours each direction by its value of a coordinate, and gives the figure a colour bar."""

    def __init__(self, figure: HemisphereFigure, coord: xr.DataArray) -> None:
        self._figure = figure
        self._name = literal(coord.name)
        self._values, self._scale = scale_of(figure.options, figure.facets.by_point(coord))
        figure.set_colour_bar(self._scale, axis_label(coord))
        figure.add_caption(f"The colours give {axis_label(coord)}.")

    def draw(
        self, hemisphere: HemispherePanel, is_chosen: Array, marker: Any, gid: str = "points"
    ) -> None:
        """Draw those of `Facets.points` for which `is_chosen` is true."""
        vectors = self._figure.facets.points[is_chosen]
        values = self._values[is_chosen]
        hemisphere.coloured_points(vectors, values, self._scale, marker, gid)
        if np.isnan(values).any():
            key = style.symbol(style.POINT_GREY, "o")
            self._figure.add_legend_entry(hemisphere.ax, f"no {self._name}", key)
