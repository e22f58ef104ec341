"""Where a direction lands on a map: Mollweide's of the whole sphere, or any of the user's.

`WorldMap` has the interface of `Projection`, but leaves the arithmetic to cartopy.
"""

from dataclasses import dataclass, field
from typing import Any

import cartopy.crs as ccrs
import numpy as np
from scipy.ndimage import distance_transform_edt

from ...core.geometry import Array, normalise
from ...directions.marks import Marks
from .crs import sphere
from .projection import Projection, lon_lat, unit_vectors

# A step of a curve that is longer than this fraction of the map may cross one of its edges.
_SUSPECT_STEP = 0.01
# Such a step is halved this many times, which finds the edge to a millionth of the step.
_N_BISECTIONS = 20
# Two positions that are closer than this fraction of the map are the same.
_SAME_POSITION = 1e-4
# A direction this far beyond an edge, as a fraction of the map, was put there by rounding.
_EDGE_TOLERANCE = 1e-6


def count_out_of_view(ax: Any, positions: Array) -> int:
    """Return how many directions have a position (end × n × 2), but none in the axes' view."""
    low, high = np.sort([ax.get_xlim(), ax.get_ylim()], axis=1).T
    tolerance = _EDGE_TOLERANCE * (high - low)
    is_in_view = ((positions >= low - tolerance) & (positions <= high + tolerance)).all(axis=-1)
    has_position = ~np.isnan(positions[..., 0])
    return int(np.count_nonzero(has_position.any(axis=0) & ~is_in_view.any(axis=0)))


@dataclass(frozen=True)
class WorldMap(Projection):
    """A map, which has no far side. Both ends of an axis are on it.

    Attributes
    ----------
    map_crs : cartopy projection or None
        None stands for matplotlib's own geographic axes, whose coordinates are radians.
    extent : array of 2 × 2
        The `limits` that the map had when the directions were drawn.
    is_given : bool
        Whether the axes were the user's, with a grid and a view of their own.
    """

    map_crs: Any = None
    extent: Any = field(default=None, compare=False)
    is_given: bool = False

    @classmethod
    def mollweide(cls, lon: float, marks: Marks) -> "WorldMap":
        """Return a map of the whole sphere, with a longitude in degrees in its middle."""
        crs = ccrs.Mollweide(central_longitude=lon, globe=sphere())
        extent = np.array([crs.x_limits, crs.y_limits])
        return cls("mollweide", lon, 0, marks, reach=180, map_crs=crs, extent=extent)

    @classmethod
    def of_axes(cls, ax: Any, marks: Marks, vectors: Array) -> "WorldMap":
        """Return the map that the user's axes show, and keep them from zooming to what is drawn.

        An extent that the user has set is kept. One that came from autoscaling is no choice of
        theirs, so unless it holds all the unit `vectors` (n × 3), the whole map is shown.
        """
        world_map = cls._with_present_extent(ax, marks)
        crs = world_map.map_crs
        if crs is None:
            return world_map
        # Before cartopy 0.26, the view of a map with no data is (0, 1).
        is_empty = ax.ignore_existing_data_limits
        is_autoscaled = ax.get_autoscalex_on() or ax.get_autoscaley_on()
        if is_autoscaled and (
            is_empty or count_out_of_view(ax, world_map.positions_of_ends(vectors))
        ):
            if ax.get_autoscalex_on():
                ax.set_xlim(crs.x_limits)
            if ax.get_autoscaley_on():
                ax.set_ylim(crs.y_limits)
        ax.set_autoscale_on(False)
        return cls._with_present_extent(ax, marks)

    @classmethod
    def _with_present_extent(cls, ax: Any, marks: Marks) -> "WorldMap":
        """Return the map that some axes show now."""
        crs = getattr(ax, "projection", None)
        name = ax.name.capitalize() if crs is None else type(crs).__name__
        extent = np.sort([ax.get_xlim(), ax.get_ylim()], axis=1)
        return cls(name, 0, 0, marks, reach=180, map_crs=crs, extent=extent, is_given=True)

    def crs(self) -> ccrs.Projection:
        """Return the cartopy projection for the axes."""
        return self.map_crs

    @property
    def limits(self) -> Array:
        """The range of positions, as [[x low, x high], [y low, y high]]."""
        return self.extent

    @property
    def ends(self) -> tuple[int, ...]:
        """The signs with which each direction is drawn."""
        return (1, -1) if self.marks.axial else (1,)

    def shows(self, vectors: Array) -> Array:
        """Return which unit vectors of ... × 3 have a position on the map.

        That may be beyond its present extent, which the user can widen later.
        """
        positions = self._project(vectors.reshape(-1, 3))
        return ~np.isnan(positions[:, 0]).reshape(vectors.shape[:-1])

    def positions_of_ends(self, vectors: Array) -> Array:
        """Return the positions of unit vectors (n × 3) as end × n × 2, with two ends for axes."""
        return np.stack([self._project(end * vectors) for end in self.ends])

    def points(self, vectors: Array) -> tuple[Array, Array]:
        """Return the positions (n × 2) of unit vectors (n × 3), and that none is on a far side."""
        return self._project(vectors), np.zeros(len(vectors), dtype=bool)

    def curve(self, vectors: Array) -> tuple[Array, Array]:
        """Return the positions (n × 2) of a curve, and an empty far part.

        The curve runs right up to the map's edges, where a row of NaN breaks it.
        """
        if self.marks.axial:
            vectors = np.concatenate([vectors, np.full((1, 3), np.nan), -vectors])
        positions = self._project(vectors)
        is_vertex = ~np.isnan(vectors[:, 0])
        is_long = self._distances(positions[:-1], positions[1:]) > _SUSPECT_STEP
        suspects = np.flatnonzero(is_vertex[:-1] & is_vertex[1:] & is_long)
        if not len(suspects):
            return positions, np.empty((0, 2))

        # Each such step gets three more rows, of which the middle one is NaN at a true edge.
        before, after = self._narrow_steps(vectors[suspects], vectors[suspects + 1])
        is_edge = self._distances(before, after) > _SAME_POSITION
        between = np.where(is_edge[:, None], np.nan, before)
        new_rows = np.stack([before, between, after], axis=1).reshape(-1, 2)
        return np.insert(positions, np.repeat(suspects + 1, 3), new_rows, axis=0), np.empty((0, 2))

    def directions(self, positions: Array, far: bool = False) -> Array:
        """Return the unit vectors (... × 3) on a grid of positions (... × 2).

        A position that is off the map takes the direction of the nearest one that is on it.
        """
        rows = positions.reshape(-1, 2)
        if self.map_crs is None:
            vectors = unit_vectors(*np.degrees(rows.T))
            is_off_map = np.isnan(vectors[:, 0])
        else:
            angles = self.map_crs.as_geodetic().transform_points(self.map_crs, *rows.T)[:, :2]
            vectors = unit_vectors(*np.where(np.isfinite(angles), angles, np.nan).T)
            # Some projections wrap a position that is off the map round to one that is on it.
            is_wrapped = self._distances(self._project(vectors), rows) > _SAME_POSITION
            is_off_map = np.isnan(vectors[:, 0]) | is_wrapped
        grid_shape = positions.shape[:-1]
        nearest = distance_transform_edt(
            is_off_map.reshape(grid_shape), return_distances=False, return_indices=True
        )
        return vectors.reshape(*grid_shape, 3)[tuple(nearest)]

    def _project(self, vectors: Array) -> Array:
        """Return the positions (n × 2) of unit vectors (n × 3), or NaN where there is none."""
        lon, lat = lon_lat(vectors)
        if self.map_crs is None:
            return np.radians(np.column_stack([lon, lat]))
        positions = self.map_crs.transform_points(self.map_crs.as_geodetic(), lon, lat)[:, :2]
        return np.where(np.isfinite(positions).all(axis=1, keepdims=True), positions, np.nan)

    def _narrow_steps(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Return the positions just before and after any edge that steps of unit vectors cross."""
        for _ in range(_N_BISECTIONS):
            middles = normalise(starts + ends)
            positions = self._project(np.vstack([starts, middles, ends]))
            first, halfway, last = positions.reshape(3, -1, 2)
            # The half that is longer on the map holds the edge, if there is one.
            is_in_first_half = self._distances(first, halfway) >= self._distances(halfway, last)
            starts = np.where(is_in_first_half[:, None], starts, middles)
            ends = np.where(is_in_first_half[:, None], middles, ends)
        return self._project(starts), self._project(ends)

    def _distances(self, starts: Array, ends: Array) -> Array:
        """Return the distances between positions (n × 2), as fractions of the map.

        A step into or out of the projection's domain is infinite, and one outside it is zero.
        """
        distances = np.hypot(*((ends - starts) / np.ptp(self.limits, axis=1)).T)
        is_outside = np.isnan(starts[:, 0]) & np.isnan(ends[:, 0])
        return np.where(is_outside, 0, np.nan_to_num(distances, nan=np.inf))
