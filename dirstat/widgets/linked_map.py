"""The explorer's map of where the trimmed directions lie, with its own two controls.

It looks like `plot.map("trimmed")`. A field is shown one slice at a time, and scattered directions
one group at a time.
"""

from collections.abc import Hashable, Mapping
from typing import Any

import ipywidgets as widgets
import numpy as np
import xarray as xr
from matplotlib.colors import to_rgba

from ..core.geometry import Array
from ..core.ranking.ranks import min_kept_depth
from ..directions.positions import position_names
from ..engine.selection import Selection
from ..plot import style
from ..plot.kinds.map import draw_map
from ..plot.maps.place_map import PlaceMap
from ..plot.maps.quantity_colours import mask_colours
from ..plot.options import Options
from ..plot.text import spell_label
from .canvas import Canvas
from .controls import MAX_WIDTH, set_visible
from .trimming import Trimming

# More scattered directions than this would slow the slider, so their map starts switched off.
_MAX_SCATTERED = 100_000


class MapCanvas(Canvas):
    """One map of the trimmed directions, for any tau."""

    def __init__(self, place_map: PlaceMap, depth: xr.DataArray) -> None:
        """Draw all that does not depend on tau, given the depth of every direction."""
        super().__init__()
        self._place_map = place_map
        self._depths = place_map.values(depth)
        nothing_trimmed = (depth < 0).rename("trimmed")
        plot, self._artist = draw_map(place_map, nothing_trimmed, Options(), on=self.figure)
        plot.finish()
        self.freeze([self._artist])

    def render(self, tau: float, picked: xr.DataArray | None) -> bytes:
        """Return a PNG, in which the directions that a mask marks as picked are black."""
        colours = mask_colours(self._depths < min_kept_depth(tau))
        if picked is not None:
            colours[self._place_map.values(picked)] = to_rgba(style.foreground())
        self._place_map.recolour(self._artist, colours)
        return self.png()


class LinkedMap:
    """The map, and the choice of what it shows. For data with no positions it stays hidden.

    Attributes
    ----------
    switch : ipywidgets.Checkbox
        Whether the map is shown.
    slice : ipywidgets.IntSlider
        The index of a field's slice.
    image : ipywidgets.Image
        The map.
    canvas : MapCanvas or None
        Its figure, while it is shown.
    select : dict
        The option of `plot.map` that gives the same slice or group.
    is_field, is_scattered : bool
        Whether the directions lie on a grid, and whether they have other positions.
    """

    def __init__(self, selection: Selection) -> None:
        self._data = data = selection.data
        positions = [name for name in position_names(data).values() if data[name].ndim]
        has_positions = len(positions) > 1
        default_map = PlaceMap(selection, None, None, None) if has_positions else None
        self.is_field = default_map is not None and default_map.is_field
        self.is_scattered = has_positions and not self.is_field
        self._is_volume = self.is_field and len(positions) == 3

        # The dimensions along which a field's default map lies.
        self._plane_dims: list[Hashable] = []
        # Those of the others that have numbers for labels, so that the slider can move along them.
        self._numeric_dims: list[Hashable] = []
        # Those that are not in space, such as specimen or time.
        self._other_dims: list[Hashable] = []
        if default_map is not None and self.is_field:
            self._plane_dims = [*default_map.up.dims, *default_map.across.dims]
            spatial_dims = {dim for name in positions for dim in data[name].dims}
            for dim in default_map.fields:
                if data[dim].dtype.kind in "fiu":
                    self._numeric_dims.append(dim)
                if dim not in spatial_dims and data.get_index(dim).is_unique:
                    self._other_dims.append(dim)
        # The dimension of a volume that is normal to its default map.
        self._normal_dim = next((dim for dim in self._numeric_dims if dim in positions), None)
        # The slider's dimension, and its first and last index.
        self._slider_dim: Hashable | None = None
        self._slider_range: tuple[int, int] | None = None
        # The index of the last pick along each of the other dimensions.
        self._picked_indices: dict[Hashable, int] = {}

        is_quick = self.is_field or data.size <= 3 * _MAX_SCATTERED
        self.switch = widgets.Checkbox(
            has_positions and is_quick, description="map of what is trimmed"
        )
        set_visible(self.switch, has_positions)
        self.slice = widgets.IntSlider(
            max=0, readout=False, continuous_update=False, style={"description_width": "7em"}
        )
        self.image = widgets.Image(format="png", layout={"width": "340px", "max_width": MAX_WIDTH})
        self.canvas: MapCanvas | None = None
        self.select: dict[Hashable, Any] = {}

    @property
    def is_shown(self) -> bool:
        """Whether the map is switched on."""
        return bool(self.switch.value)

    def draw(self, trimming: Trimming, sample: int, select: Mapping[Hashable, Any]) -> None:
        """Make a new map of the groups in `select`, whose labels are some or all of a sample's.

        This may move `slice`. `render` must follow.
        """
        facets = trimming.facets
        self.select = {
            name: label for name, label in select.items() if name not in self._plane_dims
        }
        # The chosen group's place along each label of which only one group is shown.
        layers = {name: facets.position(sample)[name] for name in select}
        for other_dim in self._other_dims:
            if other_dim in select or other_dim in self._picked_indices:
                slices = _slices_of(facets.selection, other_dim, layers.get(other_dim))
                self.select[other_dim] = self._picked_or_middle_label(other_dim, slices)

        dim = self._choose_slider_dim(select)
        if dim is not None:
            if dim in self._plane_dims:
                # The map is now upright in the volume, and lies along the normal.
                self.select.pop(self._normal_dim, None)
            self._limit_slider(dim, _slices_of(facets.selection, dim, layers.get(dim)))
            self.select[dim] = self._label_at(dim, self.slice.value)
            self.slice.description = f"{dim} = {spell_label(self.select[dim], 6)}"
        self._slider_dim = dim

        set_visible(self.image, self.is_shown)
        has_slices = dim is not None and self.slice.max > self.slice.min
        set_visible(self.slice, self.is_shown and has_slices)
        self.canvas = None
        if self.is_shown:
            place_map = PlaceMap(facets.selection, None, None, self.select)
            self.canvas = MapCanvas(place_map, trimming.depth)

    def render(self, tau: float, picked: xr.DataArray | None) -> None:
        """Colour what is trimmed at tau and what is picked, if the map is shown."""
        if self.canvas is not None:
            self.image.value = self.canvas.render(tau, picked)

    def turn_to(self, picked: xr.DataArray) -> None:
        """Choose the slice of a field in which a mask marks most directions. `draw` must follow."""
        dims = [dim for dim in picked.dims if dim == self._slider_dim or dim in self._other_dims]
        counts = picked.sum([dim for dim in picked.dims if dim not in dims])
        indices = np.unravel_index(counts.values.argmax(), counts.shape)
        for dim, index in zip(counts.dims, indices, strict=True):
            if dim == self._slider_dim:
                self.slice.value = int(index)
            else:
                self._picked_indices[dim] = int(index)

    def _picked_or_middle_label(self, dim: Hashable, slices: Array) -> Any:
        """Return the label of the last pick's slice if it is among some, or else the middle's."""
        index = self._picked_indices.get(dim)
        if index is None or index not in slices:
            index = int(slices[len(slices) // 2])
        return self._label_at(dim, index)

    def _label_at(self, dim: Hashable, index: int) -> Any:
        """Return the label of a slice, in a form that `select` takes."""
        label = self._data[dim].values[index]
        # As a Python value, a time in nanoseconds would be a mere integer.
        return label if self._data[dim].dtype.kind in "mMO" else label.item()

    def _choose_slider_dim(self, select: Mapping[Hashable, Any]) -> Hashable | None:
        """Return the dimension across the layer that is selected, or else the usual one."""
        layered_dims = [dim for dim in self._plane_dims if dim in select]
        if self._is_volume and layered_dims and self._normal_dim not in select:
            return layered_dims[0]
        if self._normal_dim is not None:
            return self._normal_dim
        return next((dim for dim in self._numeric_dims if dim not in select), None)

    def _limit_slider(self, dim: Hashable, slices: Array) -> None:
        """Confine the slider to some indices along a dimension. If they are new, centre it."""
        slider_range = (int(slices[0]), int(slices[-1]))
        if dim == self._slider_dim and slider_range == self._slider_range:
            return
        self._slider_range = slider_range
        with self.slice.hold_trait_notifications():
            self.slice.min, self.slice.max = slider_range
            self.slice.value = int(slices[len(slices) // 2])


def _slices_of(selection: Selection, dim: Hashable, layer: int | None) -> Array:
    """Return the indices along a dimension that make up one of its groups, or all for None."""
    if layer is None:
        return np.arange(selection.data.sizes[dim])
    for grouping in selection.groupings:
        if grouping.name == dim:
            return np.flatnonzero(grouping.codes.values == layer)
    return np.array([layer])
