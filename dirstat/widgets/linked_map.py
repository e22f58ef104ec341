"""The explorer's map of where the trimmed directions sit, with its own controls."""

from collections.abc import Hashable
from typing import Any

import ipywidgets as widgets
import xarray as xr

from ..directions.positions import position_names
from ..engine.layout import Dims
from ..engine.selection import Selection
from ..plot.place_map import PlaceMap
from .canvas import MapCanvas
from .controls import show

# More scattered directions than this would slow the slider, so their map starts switched off.
_MOST_MAPPED = 100_000


class LinkedMap:
    """A map for data that have positions. It follows the slider while `is_shown`."""

    def __init__(self, selection: Selection, dim: Dims) -> None:
        self._data = data = selection.data
        placed = [name for name in position_names(data).values() if data[name].ndim]
        place = PlaceMap(selection, None, None, None) if len(placed) > 1 else None
        self.is_field = place is not None and place.is_field
        pooled = [
            each
            for each in (place.fields if place else ())
            if each in selection.layout(dim).reduced
        ]
        self._sliced = next((each for each in pooled if data[each].dtype.kind in "fiu"), None)
        is_light = self.is_field or data.size <= 3 * _MOST_MAPPED
        self.switch = widgets.Checkbox(
            place is not None and is_light, description="map of what is trimmed"
        )
        count = 1 if self._sliced is None else data.sizes[self._sliced]
        self.slice = widgets.IntSlider(
            count // 2, max=count - 1, description="slice", continuous_update=False
        )
        self.image = widgets.Image(format="png", layout={"width": "340px", "max_width": "97%"})
        self.canvas, self.select = MapCanvas(), dict[Hashable, Any]()
        show(self.switch, place is not None)

    @property
    def is_shown(self) -> bool:
        """Whether the map is switched on."""
        return bool(self.switch.value)

    def compose(
        self, selection: Selection, depth: xr.DataArray, select: dict[Hashable, Any]
    ) -> None:
        """Draw the selected directions of the current slice."""
        show(self.image, self.is_shown)
        show(self.slice, self.is_shown and self._sliced is not None)
        if self._sliced is not None:
            select = select | {
                self._sliced: self._data[self._sliced].values[self.slice.value].item()
            }
        self.select = select
        if self.is_shown:
            self.canvas.compose(PlaceMap(selection, None, None, select), depth)

    def render(self, tau: float) -> None:
        """Colour what is trimmed at tau."""
        self.image.value = self.canvas.render(tau)
