"""Where directions lie on a map: a field's slice as an image, or scattered ones as points.

The arrays here have the shape of the map. That is up × across for a field, and otherwise the
dimensions along which the directions lie. A vector or a colour adds a last axis.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection

from ...core.geometry import Array, normalise
from ...directions.components import COMPONENT, XYZ, in_xyz_order
from ...directions.marks import read_marks
from ...directions.positions import position_names
from ...engine.labels.groups import Grouping
from ...engine.labels.lookup import find_coordinate, label_names
from ...engine.labels.times import local_times
from ...engine.selection import Selection
from ...messages import listing
from ..options import Options
from ..symbols import draw_points
from ..text import literal, spell_label

# The sizes below were chosen by eye.
# A field gets at most this many strokes along each side of its map.
_MAX_STROKES = 28
# Each is this fraction of the distance to the next, so that they do not touch.
_STROKE_FILL = 0.8
_STROKE_COLOUR = (0, 0, 0, 0.8)
# The strokes of scattered directions are this many times their mean spacing.
_STROKES_PER_SPACING = 1.5
# But their length stays within these fractions of the map's.
_STROKE_LENGTH_RANGE = (0.01, 0.1)
# Points fill a whole map and not a part of a disc, so they have the size of this many times fewer.
_POINT_ROOM = 4


class PlaceMap:
    """The two coordinates of a map, and the slice of the directions that it shows.

    Attributes
    ----------
    selection : Selection
        The directions, grouped by any label that `select` picks from.
    across, up : DataArray
        The coordinates that run across and up the page.
    is_field : bool
        Whether the directions lie on a grid along those two.
    fields : dict
        The label of the slice along each other dimension, for a title's template.
    title : str
        The default title, which names the slice.
    """

    def __init__(
        self,
        selection: Selection,
        x: Hashable | None,
        y: Hashable | None,
        select: Mapping[Hashable, Any] | None,
    ) -> None:
        """Take the arguments of `plot.map`. A field's slice is by default the middle one."""
        self.selection = selection
        self._data = selection.data
        # The name of the coordinate that gives the position along each of x, y and z.
        self._position_names = position_names(self._data)
        # The index of the slice along each dimension that the map does not show.
        self._slice_indices: dict[Hashable, int] = {}
        # Which directions have the selected labels, or None for all.
        self._is_selected: xr.Variable | None = None
        select = select or {}
        for name, wanted in select.items():
            self._select(name, wanted)

        self.across, self.up = self._choose_coordinates(x, y)
        are_lines = self.across.ndim == self.up.ndim == 1
        self.is_field = are_lines and self.across.dims != self.up.dims
        self._dims = [
            dim for dim in self._data.dims if dim not in (COMPONENT, *self._slice_indices)
        ]
        if self.is_field:
            shown_dims = [*self.up.dims, *self.across.dims]
            for dim in self._dims:
                if dim not in shown_dims:
                    self._slice_indices[dim] = self._data.sizes[dim] // 2
            self._dims = shown_dims

        self.fields = {
            dim: self._data[dim].values[index] for dim, index in self._slice_indices.items()
        }
        single_labels = {name: label for name, label in select.items() if not np.ndim(label)}
        self.title = ", ".join(
            literal(f"{name} = {spell_label(label, 6)}")
            for name, label in (single_labels | self.fields).items()
        )

    def _choose_coordinates(
        self, x: Hashable | None, y: Hashable | None
    ) -> tuple[xr.DataArray, xr.DataArray]:
        """Return the coordinates across and up: those named, or else the first that vary."""
        unused = [
            name
            for name in self._position_names.values()
            if name not in (x, y) and set(self._data[name].dims) - set(self._slice_indices)
        ]
        if len(unused) < [x, y].count(None):
            raise ValueError(
                "A map needs two coordinates of position, such as x and y, or mid_x and mid_y. "
                f"Name them with x= and y=; these data have {listing(label_names(self._data))}."
            )
        x = unused.pop(0) if x is None else x
        y = unused.pop(0) if y is None else y
        across = find_coordinate(self._data, x, "x", is_method=False)
        up = find_coordinate(self._data, y, "y", is_method=False)
        return across, up

    def _select(self, name: Hashable, wanted: Any) -> None:
        """Apply one entry of `select`, which picks a slice or the directions with some labels."""
        groupings = {grouping.name: grouping for grouping in self.selection.groupings}
        if name in groupings and name not in self._data.dims:
            coord = _label_of_each_direction(groupings[name])
        else:
            coord = find_coordinate(self._data, name, "select", is_method=False)

        is_slice = coord.dims == (name,) and not np.ndim(wanted) and self._data.ndim > 2
        if is_slice and coord.dtype.kind in "fiu" and isinstance(wanted, Real):
            self._slice_indices[name] = _nearest_slice(coord, wanted)
            return
        matches = coord.isin(wanted).variable.compute()
        if not matches.any():
            raise KeyError(
                f"Nothing has {name}={wanted!r}; the labels are "
                f"{listing(pd.unique(coord.values.ravel()).tolist(), 12)}."
            )
        if is_slice and matches.sum() == 1:
            self._slice_indices[name] = int(matches.values.argmax())
            return
        self._is_selected = matches if self._is_selected is None else self._is_selected & matches
        if name not in groupings:
            # As in every plot, what is selected has its own statistics.
            self.selection = self.selection.groupby([name])

    def values(self, values: xr.DataArray | xr.Variable) -> Array:
        """Return the map's slice of an array that has a value or a vector for each direction."""
        dims = [*self._dims, COMPONENT] if COMPONENT in values.dims else self._dims
        sizes = {dim: self._data.sizes[dim] for dim in dims}
        variable = xr.Variable(values.dims, values.data)
        sliced = variable.isel(self._slice_indices, missing_dims="ignore")
        return np.asarray(sliced.set_dims(sizes).transpose(*sizes).values)

    @cached_property
    def vectors(self) -> Array:
        """The slice's unit vectors, which are NaN where they are missing or not selected."""
        vectors = normalise(self.values(in_xyz_order(self._data)))
        if self._is_selected is None:
            return vectors
        return np.where(self.values(self._is_selected)[..., None], vectors, np.nan)

    @property
    def is_present(self) -> Array:
        """Where the slice has a direction."""
        return ~np.isnan(self.vectors[..., 0])

    def draw(self, ax: Axes, colours: Array, options: Options) -> Collection:
        """Draw the slice in some RGBA colours, and leave missing directions blank."""
        opacity = np.array([1, 1, 1, 1 if options.alpha is None else options.alpha])
        colours = colours * opacity * self.is_present[..., None]
        have_one_unit = self.across.attrs.get("units") == self.up.attrs.get("units")
        ax.set_aspect("equal" if have_one_unit else "auto")
        if not self.is_field:
            return self._draw_points(ax, colours[self.is_present], options)
        across = self.across.values
        up = self.up.values
        return ax.pcolormesh(across, up, colours, shading="nearest", rasterized=True, gid="map")

    def _draw_points(self, ax: Axes, colours: Array, options: Options) -> Collection:
        """Draw scattered directions, given an RGBA colour for each that is present."""
        across = self.values(self.across)[self.is_present]
        up = self.values(self.up)[self.is_present]
        # Either may be dates or labels, which the axes turn into numbers.
        ax.xaxis.update_units(across)
        ax.yaxis.update_units(up)
        positions = np.stack([ax.convert_xunits(across), ax.convert_yunits(up)], axis=1)
        # The colours have their opacity already.
        opaque = replace(options, alpha=None)
        keywords: dict[str, Any] = {"marker": options.marker or "o", "alpha": None, "gid": "map"}
        n_points = len(positions) // _POINT_ROOM
        return draw_points(ax, positions, colours, opaque, n_points, **keywords)

    def recolour(self, artist: Collection, colours: Array) -> None:
        """Give other RGBA colours to the artist that `draw` returned."""
        if self.is_field:
            artist.set_array(colours * self.is_present[..., None])
        else:
            artist.set(facecolor=colours[self.is_present])

    def draw_strokes(self, ax: Axes, colours: Array) -> LineCollection | None:
        """Draw short lines along the directions as they project onto the map.

        Those of scattered directions have their RGBA `colours`. A field's are dark, and are drawn
        for as many directions as there is room for.
        """
        projected = self.vectors[..., self._shown_components()]
        positions = np.stack([self.values(self.across), self.values(self.up)], -1).astype(float)
        flat_positions = positions.reshape(-1, 2)
        map_length = np.nanmax(np.nanmax(flat_positions, 0) - np.nanmin(flat_positions, 0))
        if self.is_field:
            n_along_side = max(positions.shape[:2])
            step = math.ceil(n_along_side / _MAX_STROKES)
            length = _STROKE_FILL * step * map_length / max(n_along_side - 1, 1)
            chosen = np.s_[step // 2 :: step, step // 2 :: step]
            positions = positions[chosen]
            projected = projected[chosen]
            colours = np.broadcast_to(_STROKE_COLOUR, (*positions.shape[:2], 4))
        else:
            fraction = _STROKES_PER_SPACING / np.sqrt(len(flat_positions))
            length = map_length * np.clip(fraction, *_STROKE_LENGTH_RANGE)

        is_present = ~np.isnan(projected[..., 0])
        ends = segment_ends(positions[is_present], length * projected[is_present])
        lines = LineCollection(
            list(ends), colors=colours[is_present], linewidths=0.7, gid="strokes"
        )
        ax.add_collection(lines, autolim=not self.is_field)
        return lines

    def _shown_components(self) -> list[int]:
        """Return which of the directions' components run across and up the map."""
        components = {name: XYZ.index(axis) for axis, name in self._position_names.items()}
        shown = [self.across.name, self.up.name]
        if not set(shown) <= set(components) or read_marks(self._data).frame != "xyz":
            raise ValueError(
                "Strokes need a map of two of x, y and z, and directions in the frame 'xyz'."
            )
        return [components[name] for name in shown]


def segment_ends(midpoints: Array, chords: Array) -> Array:
    """Return ... × 2 × component ends, from midpoints and the vectors between their two ends."""
    return np.stack([midpoints - chords / 2, midpoints + chords / 2], axis=-2)


def _label_of_each_direction(grouping: Grouping) -> xr.DataArray:
    """Return the label of each direction's group, or None for one that is in no group."""
    # The code -1, for no group, picks the last entry.
    labels = xr.Variable("_group", np.array([*local_times(grouping.labels), None], dtype=object))
    return xr.DataArray(labels[grouping.codes.compute()])


def _nearest_slice(coord: xr.DataArray, position: Real) -> int:
    """Return the index of a coordinate's nearest value. Refuse one that is over a step away."""
    distances = np.abs(coord.values - float(position))
    # Unsigned integers would wrap round if the coordinate falls.
    step = np.abs(np.diff(coord.values.astype(float))).max(initial=0)
    if distances.min() > step:
        raise ValueError(
            f"{coord.name} runs from {coord.values.min():g} to {coord.values.max():g}, so it has "
            f"no slice at {position}."
        )
    return int(distances.argmin())
