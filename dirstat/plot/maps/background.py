"""A scan's grey slice beneath a map, and the separate fibres that reach that slice."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection
from matplotlib.patheffects import withStroke

from ...core.geometry import Array
from ...directions.components import COMPONENT, XYZ
from ...directions.positions import position_names
from ...engine.selection import Selection
from ...engine.spatial.fibres import MIDPOINT, as_segments, check_one_length_unit, length_name
from ...messages import warn
from ...volumes.volume import Volume, VoxelSides, as_volume
from ..options import Options
from ..symbols import draw_points
from ..text import spell_label
from .place_map import PlaceMap, segment_ends

# The opacity of a field's colours, chosen by eye on two real scans: both hues and fibres show.
_TINT_OPACITY = 0.4
# The grey scale runs between these percentiles, so that a few extreme voxels do not set it.
_GREY_PERCENTILES = (0.1, 99.9)
# The area of the ring where a fibre meets the slice, in points².
_RING_AREA = 36
# The coordinate of a fibre's midpoint along each of x, y and z.
_MIDPOINT_NAMES: dict[Any, Hashable] = dict(zip(XYZ, MIDPOINT, strict=True))


def map_over_scan(
    selection: Selection,
    x: Hashable | None,
    y: Hashable | None,
    select: Mapping[Hashable, Any] | None,
    background: Volume,
    voxel_size: VoxelSides | None,
) -> PlaceMap:
    """Return the map of a field or of separate fibres over its scan, for `plot.map`'s arguments."""
    scan = _scan_in_place(selection.data, background, voxel_size)
    if length_name(selection.data):
        return FibresOverScan(selection, x, y, select, scan)
    return FieldOverScan(selection, x, y, select, scan)


def _scan_in_place(
    data: xr.DataArray, background: Volume, voxel_size: VoxelSides | None
) -> xr.DataArray:
    """Return the scan, with coordinates x, y and z in the unit of the directions' positions."""
    names = _MIDPOINT_NAMES if length_name(data) else position_names(data)
    if len(names) < 3:
        raise ValueError(
            "A background needs directions with positions along x, y and z. For one slice of a "
            "field, pass the whole field and select={'z': ...}."
        )
    scan = as_volume(background, voxel_size)
    positions = {axis: data[name] for axis, name in names.items()}
    has_coordinates = isinstance(background, xr.DataArray) and "x" in background.coords
    if not has_coordinates and scan["x"].attrs.get("units") == "voxels":
        if all(data.sizes.get(names[axis]) == scan.sizes[axis] for axis in XYZ):
            return _with_positions_of_field(scan, positions)
        _check_positions_are_voxels(scan, positions)
    check_one_length_unit({"the background": scan["x"], str(names["x"]): positions["x"]})
    return scan


def _with_positions_of_field(
    scan: xr.DataArray, positions: Mapping[str, xr.DataArray]
) -> xr.DataArray:
    """Give a scan that is counted in voxels the x, y and z of a field that has its shape."""
    # A field that was only put in another order still has the scan's own coordinates.
    if all(np.array_equal(np.sort(positions[axis]), scan[axis]) for axis in XYZ):
        return scan
    return scan.assign_coords(
        {axis: (axis, coord.values, coord.attrs) for axis, coord in positions.items()}
    )


def _check_positions_are_voxels(scan: xr.DataArray, positions: Mapping[str, xr.DataArray]) -> None:
    """Refuse positions along x, y and z that are not in voxels, and warn of any beyond the scan."""
    if any(coord.attrs.get("units") != "voxels" for coord in positions.values()):
        raise ValueError(
            "The background states no voxel size, and the directions' positions are not "
            "marked as voxels. Give plot.map the voxel_size= that they were made with, or "
            "voxel_size=1 if they are in voxels."
        )
    if any(positions[axis].max() > scan.sizes[axis] for axis in XYZ):
        warn(
            "The directions reach beyond the background, which was taken to start at 0 with "
            "their voxel size. Pass the whole scan that they came from."
        )


class _GreySlice:
    """The slice of a scan that is nearest to some position along x, y or z.

    Attributes
    ----------
    position : float
        Where the slice really lies.
    thickness : float
        The distance between the scan's slices.
    """

    def __init__(self, scan: xr.DataArray, axes: tuple[str, str, str], position: float) -> None:
        """Take the names of the `axes` that run across, up and through the map."""
        across, up, through = axes
        positions = scan[through].values.astype(float)
        distances = np.abs(positions - position)
        self.thickness = float(np.abs(np.diff(positions)).max(initial=0))
        if not distances.min() <= self.thickness:
            raise ValueError(
                f"The background runs from {through} = {positions.min():g} to "
                f"{positions.max():g}, so it has no slice at {position:g}. Is it these "
                "directions' scan, in the same units?"
            )
        index = int(distances.argmin())
        self.position = float(positions[index])
        self._image = scan.isel({through: index}).transpose(up, across)

    def draw(self, ax: Axes) -> None:
        """Draw the slice in grey, beneath everything else."""
        image = self._image.astype(float).compute()
        finite = image.values[np.isfinite(image.values)]
        low, high = np.percentile(finite, _GREY_PERCENTILES) if len(finite) else (0, 1)
        if low == high:
            low = finite.min()
            high = finite.max()
        up, across = image.dims
        ax.pcolormesh(
            image[across].values,
            image[up].values,
            image.values,
            shading="nearest",
            cmap="gray",
            vmin=low,
            vmax=high,
            rasterized=True,
            zorder=0.5,
            gid="background",
        )
        ax.set_aspect("equal")


def _axes_of(place: PlaceMap, position_names: Mapping[Any, Hashable]) -> tuple[str, str, str]:
    """Return which of x, y and z run across, up and through a map, given each one's coordinate."""
    axis_by_name = {name: axis for axis, name in position_names.items()}
    across = axis_by_name.get(place.across.name, "")
    up = axis_by_name.get(place.up.name, "")
    others = set(XYZ) - {across, up}
    if len(others) != 1:
        raise ValueError("A background needs a map of two of x, y and z.")
    return across, up, others.pop()


class FieldOverScan(PlaceMap):
    """A field's slice, whose colours tint the nearest slice of its scan."""

    def __init__(
        self,
        selection: Selection,
        x: Hashable | None,
        y: Hashable | None,
        select: Mapping[Hashable, Any] | None,
        scan: xr.DataArray,
    ) -> None:
        super().__init__(selection, x, y, select)
        if not self.is_field:
            raise ValueError(
                "A background is for a field along x, y and z, or for fibres with 'length', "
                "'mid_x', 'mid_y' and 'mid_z', which say what slices they reach."
            )
        axes = _axes_of(self, self._position_names)
        positions = self._data[self._position_names[axes[2]]]
        position = positions.isel(self._slice_indices, missing_dims="ignore")
        self._grey = _GreySlice(scan, axes, float(position))

    def draw(self, ax: Axes, colours: Array, options: Options) -> Collection:
        """Draw the grey slice as far as the field reaches, and some RGBA colours over it."""
        opacity = _TINT_OPACITY if options.alpha is None else options.alpha
        artist = super().draw(ax, colours, replace(options, alpha=opacity))
        limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
        self._grey.draw(ax)
        ax.set(**limits)
        return artist

    def draw_strokes(self, ax: Axes, colours: Array) -> LineCollection | None:
        """Draw the directions as white lines with a black edge, which show on any grey."""
        lines = super().draw_strokes(ax, colours)
        assert lines is not None
        lines.set(color="white", path_effects=[withStroke(linewidth=1.5, foreground="black")])
        return lines


class FibresOverScan(PlaceMap):
    """The separate fibres that reach a scan's slice: a line for each, with a ring at the slice."""

    def __init__(
        self,
        selection: Selection,
        x: Hashable | None,
        y: Hashable | None,
        select: Mapping[Hashable, Any] | None,
        scan: xr.DataArray,
    ) -> None:
        # Here "z" and "mid_z" mean the same, and select the slice and not fibres by their midpoint.
        labels = {_MIDPOINT_NAMES.get(name, name): label for name, label in (select or {}).items()}
        slices = {name: labels.pop(name) for name in MIDPOINT if name in labels}
        if len(slices) > 1 or not all(isinstance(value, Real) for value in slices.values()):
            raise ValueError("Over a background, select one slice, as in select={'z': 40}.")
        x = _MIDPOINT_NAMES.get(x, x)
        y = _MIDPOINT_NAMES.get(y, y)
        # If too few are unused, the checks below say what is wrong.
        unused = [name for name in MIDPOINT if name not in (x, y, *slices)] + MIDPOINT
        super().__init__(selection, x or unused.pop(0), y or unused.pop(0), labels)

        axes = _axes_of(self, _MIDPOINT_NAMES)
        across, up, through = axes
        if set(slices) - {_MIDPOINT_NAMES[through]}:
            raise ValueError(f"A map of {across} and {up} takes its slice along {through}.")
        middle = scan[through].values[scan.sizes[through] // 2]
        self._grey = _GreySlice(scan, axes, float(next(iter(slices.values()), middle)))
        self.fields[through] = self._grey.position
        slice_name = f"{through} = {spell_label(self._grey.position, 6)}"
        self.title = f"{self.title}, {slice_name}" if self.title else slice_name
        self._find_fibres_in_slice([XYZ.index(axis) for axis in axes])

    def _find_fibres_in_slice(self, components: list[int]) -> None:
        """Blank the fibres that miss the slice, and find the ends and the rings of all.

        `components` are those that run across, up and through the map.
        """
        *shown, through = components
        segments = as_segments(self._data, "A map over a background")
        dims = [*(dim for dim in self._data.dims if dim != COMPONENT), COMPONENT]
        midpoints = self.values(xr.Variable(dims, segments.midpoints))
        chords = self.values(xr.Variable(dims, segments.chords))

        # How far the slice is from each midpoint, and how far each fibre runs, through the map.
        distance = self._grey.position - midpoints[..., through]
        rise = chords[..., through]
        reach = (np.abs(rise) + self._grey.thickness) / 2
        if "radius" in self._data.coords:
            sine_to_normal = np.sqrt(np.maximum(1 - self.vectors[..., through] ** 2, 0))
            reach += np.nan_to_num(self.values(self._data["radius"])) * sine_to_normal
        self.vectors = np.where((np.abs(distance) <= reach)[..., None], self.vectors, np.nan)

        # The fraction of its length by which a fibre's nearest point lies from its midpoint.
        fraction = np.divide(distance, rise, out=np.zeros_like(rise), where=rise != 0)
        self._rings = (midpoints + fraction.clip(-0.5, 0.5)[..., None] * chords)[..., shown]
        self._ends = segment_ends(midpoints, chords)[..., shown]

    def draw(self, ax: Axes, colours: Array, options: Options) -> Collection:
        """Draw the grey slice, and in some RGBA colours thin lines and rings that hide little."""
        self._grey.draw(ax)
        # Fibres that reach out of the scan must not widen the map.
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        colours = colours[self.is_present]
        stroke: dict[str, Any] = {"linewidth": 1.0, "alpha": options.alpha}
        ends = list(self._ends[self.is_present])
        ax.add_collection(LineCollection(ends, colors=colours, gid="strokes", **stroke))
        ring: dict[str, Any] = {
            "s": _RING_AREA,
            "marker": options.marker or "o",
            "facecolor": "none",
        }
        positions = self._rings[self.is_present]
        return draw_points(ax, positions, colours.tolist(), options, 1, gid="map", **ring, **stroke)

    def draw_strokes(self, ax: Axes, colours: Array) -> None:
        """Draw nothing, since the fibres are lines already."""
