"""A scan's grey slice beneath a map, and the separate fibres that reach that slice."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patheffects import withStroke

from ...core.geometry import Array
from ...directions.components import COMPONENT, XYZ
from ...directions.positions import position_names
from ...engine.selection import Selection
from ...engine.spatial.fibres import MIDPOINT, as_segments, check_one_length_unit, length_name
from ...messages import warn
from ...volumes.volume import as_volume
from ..options import Options
from ..symbols import draw_points
from ..text import spell_label
from .place_map import PlaceMap

# Chosen by eye on the two real scans: both the hue and the grey fibres show.
_TINT = 0.4
# A few extreme voxels must not set the contrast.
_GREY_PERCENTILES = (0.1, 99.9)


def map_over_scan(
    selection: Selection,
    x: Hashable | None,
    y: Hashable | None,
    select: Mapping[Hashable, Any] | None,
    background: Any,
    voxel_size: Any,
) -> PlaceMap:
    """Return the map of a field, or of separate fibres, over its scan."""
    kind = FibresOverScan if length_name(selection.data) else FieldOverScan
    return kind(selection, x, y, select, _placed(selection.data, background, voxel_size))


def _placed(data: xr.DataArray, background: Any, voxel_size: Any) -> xr.DataArray:
    """Return the scan with coordinates in the directions' units."""
    names = dict(zip(XYZ, MIDPOINT, strict=True)) if length_name(data) else position_names(data)
    if len(names) < 3:
        raise ValueError(
            "A background needs directions with positions along x, y and z. For one slice of a "
            "field, pass the whole field and select={'z': ...}."
        )
    volume, places = as_volume(background, voxel_size), {a: data[n] for a, n in names.items()}
    has_own = isinstance(background, xr.DataArray) and "x" in background.coords
    if not has_own and volume["x"].attrs.get("units") == "voxels":
        if all(data.sizes.get(names[axis]) == volume.sizes[axis] for axis in XYZ):
            # A field that was only put in another order still has the scan's own coordinates.
            if all(np.array_equal(np.sort(places[axis]), volume[axis]) for axis in XYZ):
                return volume
            return volume.assign_coords({a: (a, p.values, p.attrs) for a, p in places.items()})
        if any(each.attrs.get("units") != "voxels" for each in places.values()):
            raise ValueError(
                "The background states no voxel size, and the directions' positions are not "
                "marked as voxels. Give plot.map the voxel_size= that they were made with, or "
                "voxel_size=1 if they are in voxels."
            )
        if any(places[axis].max() > volume.sizes[axis] for axis in XYZ):
            warn(
                "The directions reach beyond the background, which was taken to start at 0 with "
                "their voxel size. Pass the whole scan that they came from."
            )
    check_one_length_unit({"the background": volume["x"], str(names["x"]): places["x"]})
    return volume


class _OverScan(PlaceMap):
    """What both kinds share: the grey slice."""

    grey: xr.DataArray

    def _slice(self, volume: xr.DataArray, axis: str, level: float) -> None:
        places = volume[axis].values.astype(float)
        self._step = float(np.abs(np.diff(places)).max(initial=0))
        if not np.abs(places - level).min() <= self._step:
            raise ValueError(
                f"The background runs from {axis} = {places.min():g} to {places.max():g}, so it "
                f"has no slice at {level:g}. Is it these directions' scan, in the same units?"
            )
        self.grey = volume.isel({axis: int(np.abs(places - level).argmin())})

    def _axes(self) -> tuple[str, str, str]:
        """Return which of x, y and z run across, up and through the map."""
        axes = {name: axis for axis, name in self._names.items()}
        shown = [axes.get(each.name, "") for each in (self.across, self.up)]
        if len(rest := set(XYZ) - set(shown)) != 1:
            raise ValueError("A background needs a map of two of x, y and z.")
        return shown[0], shown[1], rest.pop()

    def _draw_grey(self, ax: Axes) -> None:
        across, up, _ = self._axes()
        grey = self.grey.transpose(up, across).astype(float).compute()
        known = grey.values[np.isfinite(grey.values)]
        low, high = np.percentile(known, _GREY_PERCENTILES) if len(known) else (0, 1)
        if low == high:
            low, high = known.min(), known.max()
        ax.pcolormesh(
            grey[across].values,
            grey[up].values,
            grey.values,
            shading="nearest",
            cmap="gray",
            vmin=low,
            vmax=high,
            rasterized=True,
            zorder=0.5,
            gid="background",
        )
        ax.set_aspect("equal")


class FieldOverScan(_OverScan):
    """A field's slice, tinting the scan's nearest one."""

    def __init__(
        self, selection: Selection, x: Any, y: Any, select: Any, volume: xr.DataArray
    ) -> None:
        super().__init__(selection, x, y, select)
        if not self.is_field:
            raise ValueError(
                "A background is for a field along x, y and z, or for fibres with 'length', "
                "'mid_x', 'mid_y' and 'mid_z', which say what slices they reach."
            )
        through = self._axes()[2]
        level = self._data[self._names[through]].isel(self._index, missing_dims="ignore")
        self._slice(volume, through, float(level))

    def draw(self, ax: Axes, colours: Array, options: Options, marker: Any = "o") -> Any:
        """Draw the grey slice, as far as the field reaches, and the colours over it."""
        tint = _TINT if options.alpha is None else options.alpha
        artist = super().draw(ax, colours, replace(options, alpha=tint), marker)
        limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
        self._draw_grey(ax)
        ax.set(**limits)
        return artist

    def strokes(self, ax: Axes, colours: Array) -> None:
        """Draw strokes that show on both dark and light grey."""
        super().strokes(ax, colours)
        outline = withStroke(linewidth=1.5, foreground="black")
        ax.collections[-1].set(color="white", path_effects=[outline])


class FibresOverScan(_OverScan):
    """The separate fibres that reach a slice: a line for each, and a ring where it meets it."""

    def __init__(
        self, selection: Selection, x: Any, y: Any, select: Any, volume: xr.DataArray
    ) -> None:
        names = dict(zip(XYZ, MIDPOINT, strict=True))
        select = {names.get(name, name): value for name, value in (select or {}).items()}
        levels = {name: select.pop(name) for name in MIDPOINT if name in select}
        if len(levels) > 1 or not all(isinstance(each, Real) for each in levels.values()):
            raise ValueError("Over a background, select one slice, as in select={'z': 40}.")
        x, y = names.get(x, x), names.get(y, y)
        free = [name for name in MIDPOINT if name not in (x, y, *levels)] + MIDPOINT
        super().__init__(selection, x or free.pop(0), y or free.pop(0), select)
        self._names = {**names}
        across, up, through = self._axes()
        if set(levels) - {names[through]}:
            raise ValueError(f"A map of {across} and {up} takes its slice along {through}.")
        middle = volume[through].values[volume.sizes[through] // 2]
        self._slice(volume, through, float(levels.get(names[through], middle)))
        level, data = float(self.grey[through]), self._data
        self.fields[through] = level
        self.title = ", ".join(filter(None, [self.title, f"{through} = {spell_label(level, 6)}"]))

        fibres = as_segments(data, "A map over a background")
        dims = [*(dim for dim in data.dims if dim != COMPONENT), COMPONENT]
        middles, chords = (self.values(xr.Variable(dims, each)) for each in fibres[:2])
        at, shown = XYZ.index(through), [XYZ.index(across), XYZ.index(up)]
        height, rise = level - middles[..., at], chords[..., at]
        reach = np.abs(rise) / 2 + self._step / 2
        if "radius" in data.coords:
            slant = np.sqrt(np.maximum(1 - self.units[..., at] ** 2, 0))
            reach += np.nan_to_num(self.values(data["radius"])) * slant
        self.units = np.where((np.abs(height) <= reach)[..., None], self.units, np.nan)
        along = np.divide(height, rise, out=np.zeros_like(rise), where=rise != 0).clip(-0.5, 0.5)
        self._meetings = (middles + along[..., None] * chords)[..., shown]
        self._ends = (middles[..., None, :] + [[-0.5], [0.5]] * chords[..., None, :])[..., shown]

    def draw(self, ax: Axes, colours: Array, options: Options, marker: Any = "o") -> Any:
        """Draw the grey slice, and thin lines and open rings that hide little of it."""
        self._draw_grey(ax)
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        own = self.present
        look: dict[str, Any] = {"linewidths": 1.0, "alpha": options.alpha}
        ax.add_collection(
            LineCollection(list(self._ends[own]), colors=colours[own], gid="strokes", **look)
        )
        look |= {"s": 36, "marker": marker, "facecolor": "none", "gid": "map"}
        look["linewidth"] = look.pop("linewidths")
        return draw_points(ax, self._meetings[own], colours[own].tolist(), options, 1, **look)

    def strokes(self, ax: Axes, colours: Array) -> None:
        """Add nothing, since the fibres are lines already."""
