"""A `hue` that is a quantity, such as an age or a date, and not a label of groups."""

from collections.abc import Hashable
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
from ..options import Options
from ..panels import MAX_IN_LEGEND
from ..text import axis_words, literal
from .figure import HemisphereFigure
from .panel import HemispherePanel

# Fewer directions than this have no ellipse.
_MIN_IN_GROUP = 3


def _as_groups(selection: Selection, coord: xr.DataArray) -> tuple[int, float]:
    """Return how many different values there are, and the mean number of directions for each."""
    counts = pd.Series(np.asarray(coord).ravel()).value_counts()
    return len(counts), counts.mean() * selection.data.size / (3 * max(coord.size, 1))


def continuous_hue(selection: Selection, dim: Dims, options: Options) -> xr.DataArray | None:
    """Return the coordinate of `hue` if it has too many numbers or dates to label groups."""
    name: Hashable = options.hue
    if name is None or name in selection.layout(dim).sizes:
        return None
    coord = find_coordinate(selection.data, name, "hue", is_method=False)
    if coord.dtype.kind not in "fiumM":
        return None
    n_values, in_group = _as_groups(selection, coord)
    if n_values > MAX_IN_LEGEND:
        return coord
    # Whole numbers may be names, and keywords that style each group ask for groups.
    is_label = coord.dtype.kind in "iu" or any(
        getattr(options, each) is not None for each in ("palette", "color", "label", "select")
    )
    is_label |= isinstance(options.marker, list | dict)
    return coord if n_values > 2 and in_group < _MIN_IN_GROUP and not is_label else None


def split_continuous_hue(
    selection: Selection, dim: Dims, options: Options
) -> tuple[xr.DataArray | None, Options]:
    """Return the coordinate of a continuous `hue` or None, and the options without such a `hue`."""
    coord = continuous_hue(selection, dim, options)
    if coord is None:
        return None, options
    name = options.hue
    n_values, in_group = _as_groups(selection, coord)
    if coord.dtype.kind in "iu" and in_group >= _MIN_IN_GROUP:
        warn(
            f"{name!r} has {n_values:,} different whole numbers, so it only colours the points, "
            "and the median and contours are those of all the directions. If the numbers label "
            f"groups, add .groupby({name!r}) before .plot. If they measure a quantity, make them "
            f"floating-point numbers with data.assign_coords({{{name!r}: data[{name!r}] * 1.0}})."
        )
    return coord, replace(options, hue=None)


class PointColours:
    """Colours each direction by its own value, and adds the colour bar to the figure."""

    def __init__(self, figure: HemisphereFigure, coord: xr.DataArray) -> None:
        self._facets = facets = figure.facets
        self._values, self._scale = scale_of(figure.options, facets.by_point(coord))
        figure.colour_bar(self._scale, axis_words(coord))
        figure.add_caption(f"The colours give {axis_words(coord)}.")
        self._figure, self._name = figure, literal(coord.name)

    def draw(
        self, hemisphere: HemispherePanel, which: Array, marker: Any, gid: str = "points"
    ) -> None:
        """Draw some of the directions."""
        points, values = self._facets.points[which], self._values[which]
        hemisphere.coloured_points(points, values, self._scale, marker, gid)
        if np.isnan(values).any():
            self._figure.add_legend_entry(
                hemisphere.ax, f"no {self._name}", style.symbol(style.POINT_GREY, "o")
            )
