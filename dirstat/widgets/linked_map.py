"""The explorer's map of where the trimmed directions sit, with its own controls."""

from collections.abc import Hashable, Mapping
from typing import Any

import ipywidgets as widgets
import numpy as np
import xarray as xr

from ..directions.positions import position_names
from ..engine.selection import Selection
from ..plot.maps.place_map import PlaceMap
from ..plot.text import spell_label
from .canvas import MapCanvas
from .controls import show

# More scattered directions than this would slow the slider, so their map starts switched off.
_MAX_MAPPED = 100_000


class LinkedMap:
    """A map for data that have positions. It follows the slider while `is_shown`."""

    def __init__(self, selection: Selection) -> None:
        self._data = data = selection.data
        placed = [name for name in position_names(data).values() if data[name].ndim]
        place = PlaceMap(selection, None, None, None) if len(placed) > 1 else None
        self.is_field = place is not None and place.is_field
        # The dimensions that a field's map lies along, and those of which it shows one slice.
        self._drawn_dims: list[Hashable] = []
        self._sliced_dims: list[Hashable] = []
        if place is not None and self.is_field:
            self._drawn_dims = [*place.up.dims, *place.across.dims]
            self._sliced_dims = [dim for dim in place.fields if data[dim].dtype.kind in "fiu"]
        self._is_volume = self.is_field and len(placed) == 3
        self._depth_dim = next((dim for dim in self._sliced_dims if dim in placed), None)
        is_light = self.is_field or data.size <= 3 * _MAX_MAPPED
        self.switch = widgets.Checkbox(
            place is not None and is_light, description="map of what is trimmed"
        )
        self.slice = widgets.IntSlider(
            max=0, readout=False, continuous_update=False, style={"description_width": "7em"}
        )
        self.image = widgets.Image(format="png", layout={"width": "340px", "max_width": "97%"})
        self.canvas, self.select = MapCanvas(), dict[Hashable, Any]()
        self._range: tuple[Hashable, int, int] | None = None
        show(self.switch, place is not None)

    @property
    def is_shown(self) -> bool:
        """Whether the map is switched on."""
        return bool(self.switch.value)

    def compose(
        self,
        selection: Selection,
        depth: xr.DataArray,
        select: Mapping[Hashable, Any],
        position: Mapping[Hashable, int],
    ) -> None:
        """Draw the selected group, which has this position along each label. `slice` may move."""
        dim = self._dim_to_slice(select)
        self.select = {
            name: label for name, label in select.items() if name not in self._drawn_dims
        }
        if dim is not None:
            if dim in self._drawn_dims:
                self.select.pop(self._depth_dim, None)
            self._keep_within(
                dim, _slices_of(selection, dim, position[dim] if dim in select else None)
            )
            self.select[dim] = label = self._data[dim].values[self.slice.value].item()
            self.slice.description = f"{dim} = {spell_label(label, 6)}"
        show(self.image, self.is_shown)
        show(self.slice, self.is_shown and self.slice.max > self.slice.min)
        if self.is_shown:
            self.canvas.compose(PlaceMap(selection, None, None, self.select), depth)

    def _dim_to_slice(self, select: Mapping[Hashable, Any]) -> Hashable | None:
        """Return the dimension across the layer that is shown, or else the usual one."""
        layered = [dim for dim in self._drawn_dims if dim in select]
        if self._is_volume and layered and self._depth_dim not in select:
            return layered[0]
        return self._depth_dim or next(
            (dim for dim in self._sliced_dims if dim not in select), None
        )

    def _keep_within(self, dim: Hashable, slices: np.ndarray) -> None:
        first, last = int(slices[0]), int(slices[-1])
        if self._range != (dim, first, last):
            self._range = dim, first, last
            with self.slice.hold_trait_notifications():
                self.slice.min, self.slice.max = first, last
                self.slice.value = int(slices[len(slices) // 2])

    def render(self, tau: float, picked: xr.DataArray | None) -> None:
        """Colour what is trimmed at tau, and what is picked."""
        self.image.value = self.canvas.render(tau, picked)


def _slices_of(selection: Selection, dim: Hashable, layer: int | None) -> np.ndarray:
    """Return the slices along a dimension that make up one layer, or all of them."""
    if layer is None:
        return np.arange(selection.data.sizes[dim])
    codes = [grouping.codes.values for grouping in selection.groupings if grouping.name == dim]
    return np.flatnonzero(codes[0] == layer) if codes else np.array([layer])
