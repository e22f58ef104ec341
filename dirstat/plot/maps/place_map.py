"""Where directions lie: a slice of a field as an image, or scattered ones as points."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...core.geometry import Array, normalise
from ...directions.components import COMPONENT, in_xyz_order
from ...directions.marks import read_marks
from ...directions.positions import position_names
from ...engine.labels.lookup import find_coordinate, label_names
from ...engine.labels.times import local_times
from ...engine.selection import Selection
from ...messages import listing
from ..options import Options
from ..symbols import draw_points
from ..text import literal, spell_label

_MAX_STROKES = 28


class PlaceMap:
    """The two coordinates of a map, and the slice that it shows."""

    def __init__(
        self,
        selection: Selection,
        x: Hashable | None,
        y: Hashable | None,
        select: Mapping[Hashable, Any] | None,
    ) -> None:
        data, self.selection = selection.data, selection
        self._data, self._names = data, position_names(data)
        self._index: dict[Hashable, Any] = {}
        self._kept: xr.Variable | None = None
        for name, wanted in (select or {}).items():
            self._select(name, wanted)
        free = [
            axis for axis, name in self._names.items() if self._varies(name) and name not in (x, y)
        ]
        asked = [self._names[free.pop(0)] if name is None and free else name for name in (x, y)]
        if None in asked:
            raise ValueError(
                "A map needs two coordinates of position, such as x and y, or mid_x and mid_y. "
                "Name "
                f"them with x= and y=; these data have {listing(label_names(data))}."
            )
        self.across, self.up = (
            find_coordinate(data, name, role, is_method=False)
            for name, role in zip(asked, "xy", strict=True)
        )
        self.is_field = self.across.ndim == self.up.ndim == 1 and self.across.dims != self.up.dims
        self._dims = [*self.up.dims, *self.across.dims]
        if self.is_field:
            others = [dim for dim in data.dims if dim not in (COMPONENT, *self._dims, *self._index)]
            self._index |= {dim: data.sizes[dim] // 2 for dim in others}
        else:
            self._dims = [dim for dim in data.dims if dim not in (COMPONENT, *self._index)]
        self.fields = {dim: data[dim].values[at] for dim, at in self._index.items()}
        picked = {
            name: each for name, each in (select or {}).items() if not np.ndim(each)
        } | self.fields
        self.title = ", ".join(
            literal(f"{name} = {spell_label(label, 6)}") for name, label in picked.items()
        )

    def _varies(self, name: Hashable) -> bool:
        return bool(set(self._data[name].dims) - set(self._index))

    def _select(self, name: Hashable, wanted: Any) -> None:
        grouping = next((each for each in self.selection.groupings if each.name == name), None)
        if grouping is not None and name not in self._data.dims:
            labels = xr.Variable(
                "_group", np.array([*local_times(grouping.labels), None], dtype=object)
            )
            coord = xr.DataArray(labels[grouping.codes.compute()])
        else:
            coord = find_coordinate(self._data, name, "select", is_method=False)
        is_slice = (
            coord.ndim == 1
            and not np.ndim(wanted)
            and coord.dims == (name,)
            and self._data.ndim > 2
        )
        if is_slice and coord.dtype.kind in "fiu" and isinstance(wanted, Real):
            gaps, step = (
                np.abs(coord.values - float(wanted)),
                np.abs(np.diff(coord.values)).max(initial=0),
            )
            if gaps.min() > step:
                raise ValueError(
                    f"{name} runs from {coord.values.min():g} to {coord.values.max():g}, so it "
                    f"has no slice at {wanted}."
                )
            self._index[coord.dims[0]] = int(gaps.argmin())
            return
        own = coord.isin(wanted).variable.compute()
        if not own.any():
            raise KeyError(
                f"Nothing has {name}={wanted!r}; the labels are "
                f"{listing(pd.unique(coord.values.ravel()).tolist(), 12)}."
            )
        if is_slice and own.sum() == 1:
            self._index[coord.dims[0]] = int(own.values.argmax())
        else:
            self._kept = own if self._kept is None else self._kept & own
            # As in every picture, what is selected has its own statistics.
            self.selection = self.selection if grouping else self.selection.groupby([name])

    def values(self, values: xr.DataArray | xr.Variable) -> Array:
        """Return the slice of something that has a value or a vector for each direction."""
        core = [COMPONENT] if COMPONENT in values.dims else []
        own = xr.Variable(values.dims, values.data).isel(self._index, missing_dims="ignore")
        sizes = {dim: self._data.sizes[dim] for dim in (*self._dims, *core)}
        return np.asarray(own.set_dims(sizes).transpose(*sizes).values)

    @cached_property
    def units(self) -> Array:
        """The slice's directions; NaN where they are missing or not selected."""
        units = normalise(self.values(in_xyz_order(self._data)))
        return (
            units
            if self._kept is None
            else np.where(self.values(self._kept)[..., None], units, np.nan)
        )

    @property
    def present(self) -> Array:
        """Where the slice has a direction."""
        return ~np.isnan(self.units[..., 0])

    def draw(self, ax: Axes, colours: Array, options: Options, marker: Any = "o") -> Any:
        """Draw the slice in these colours, and leave missing directions blank."""
        present = self.present
        colours = colours * np.where(
            present[..., None], [1, 1, 1, 1 if options.alpha is None else options.alpha], 0
        )
        ax.set_aspect(
            "equal" if self.across.attrs.get("units") == self.up.attrs.get("units") else "auto"
        )
        if self.is_field:
            return ax.pcolormesh(
                self.across.values,
                self.up.values,
                colours,
                shading="nearest",
                rasterized=True,
                gid="map",
            )
        across, up = (self.values(each)[present] for each in (self.across, self.up))
        # Either may be dates or labels, which the axes turn into numbers.
        ax.xaxis.update_units(across)
        ax.yaxis.update_units(up)
        at = np.stack([ax.convert_xunits(across), ax.convert_yunits(up)], axis=1)
        look: dict[str, Any] = {"marker": marker, "alpha": None, "gid": "map"}
        return draw_points(
            ax, at, colours[present], replace(options, alpha=None), len(at) // 4, **look
        )

    def recolour(self, artist: Any, colours: Array) -> None:
        """Give other colours to what `draw` returned."""
        if self.is_field:
            artist.set_array(colours * self.present[..., None])
        else:
            artist.set_facecolor(colours[self.present])

    def strokes(self, ax: Axes, colours: Array) -> None:
        """Draw each direction's shadow on the map, for as many as there is room."""
        axes = {name: "xyz".index(axis) for axis, name in self._names.items()}
        if (
            not {self.across.name, self.up.name} <= set(axes)
            or read_marks(self._data).frame != "xyz"
        ):
            raise ValueError(
                "Strokes need a map of two of x, y and z, and directions in the frame 'xyz'."
            )
        places = np.stack([self.values(self.across), self.values(self.up)], axis=-1).astype(float)
        shadows = self.units[..., [axes[self.across.name], axes[self.up.name]]]
        length = np.nanmax(
            np.nanmax(places.reshape(-1, 2), axis=0) - np.nanmin(places.reshape(-1, 2), axis=0)
        )
        if self.is_field:
            step = -(-max(places.shape[:2]) // _MAX_STROKES)
            length *= 0.8 * step / max(max(places.shape[:2]) - 1, 1)
            some = np.s_[step // 2 :: step, step // 2 :: step]
            places, shadows, colours = (
                places[some],
                shadows[some],
                np.broadcast_to([0, 0, 0, 0.8], (*places[some].shape[:2], 4)),
            )
        else:
            length *= np.clip(1.5 / np.sqrt(places.size / 2), 0.01, 0.1)
        present = ~np.isnan(shadows[..., 0])
        ends = places[present][:, None] + length / 2 * shadows[present][:, None] * [[-1], [1]]
        ax.add_collection(
            LineCollection(list(ends), colors=colours[present], linewidths=0.7, gid="strokes"),
            autolim=not self.is_field,
        )
