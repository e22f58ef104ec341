"""Where a direction lands on a map: Mollweide's of the whole sphere, or any of the user's."""

from dataclasses import dataclass, field
from typing import Any

import cartopy.crs as ccrs
import numpy as np
from scipy.ndimage import distance_transform_edt

from ...core.geometry import Array, normalise
from ...directions.marks import Marks
from .projection import Projection, sphere

# A step of a curve that is longer than this share of the map may cross one of its edges.
_SUSPECT_STEP = 0.01
_BISECTIONS = 20


@dataclass(frozen=True)
class WorldMap(Projection):
    """A map, which has no far side. Both ends of an axis are on it."""

    # None for matplotlib's own geographic axes, whose coordinates are radians.
    map_crs: Any = None
    extent: Any = field(default=None, compare=False)
    # Whether the axes were the user's, with a grid and a view of their own.
    is_given: bool = False

    @classmethod
    def mollweide(cls, lon: float, marks: Marks) -> "WorldMap":
        """Show the whole sphere, with a longitude in the middle."""
        crs = ccrs.Mollweide(central_longitude=lon, globe=sphere())
        extent = np.array([crs.x_limits, crs.y_limits])
        return cls("mollweide", lon, 0, marks, reach=180, map_crs=crs, extent=extent)

    @classmethod
    def of_axes(cls, ax: Any, marks: Marks) -> "WorldMap":
        """Show what the user's axes do, and keep them from zooming to the directions."""
        crs = getattr(ax, "projection", None)
        if crs is not None:
            if ax.get_autoscale_on() and not np.isfinite(ax.dataLim.get_points()).all():
                ax.set_global()
            ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        name = ax.name.capitalize() if crs is None else type(crs).__name__
        extent = np.sort([ax.get_xlim(), ax.get_ylim()], axis=1)
        return cls(name, 0, 0, marks, reach=180, map_crs=crs, extent=extent, is_given=True)

    def crs(self) -> ccrs.Projection:
        """Return the cartopy projection."""
        return self.map_crs

    @property
    def limits(self) -> Array:
        """The map's range along x and along y."""
        return self.extent

    @property
    def ends(self) -> tuple[int, ...]:
        """The signs with which a direction is drawn."""
        return (1, -1) if self.marks.axial else (1,)

    def _project(self, vectors: Array) -> Array:
        x, y, z = vectors.T
        lon, lat = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
        if self.map_crs is None:
            return np.stack([lon, lat], axis=-1)
        at = self.map_crs.transform_points(self.map_crs.as_geodetic(), *np.degrees([lon, lat]))
        return np.where(np.isfinite(at[:, :2]).all(axis=1, keepdims=True), at[:, :2], np.nan)

    def shows(self, vectors: Array) -> Array:
        """Say which directions are on the map."""
        at, slack = self._project(vectors.reshape(-1, 3)), 1e-6 * np.ptp(self.limits, axis=1)
        within = (at >= self.limits[:, 0] - slack) & (at <= self.limits[:, 1] + slack)
        return within.all(axis=1).reshape(vectors.shape[:-1])

    def points(self, vectors: Array) -> tuple[Array, Array]:
        """Return the projected positions, of which none is on a far side."""
        return self._project(vectors), np.zeros(len(vectors), dtype=bool)

    def curve(self, vectors: Array) -> tuple[Array, Array]:
        """Return a curve that runs up to the map's edges, and is broken by NaN there."""
        gap = np.full((1, 3), np.nan)
        vectors = np.concatenate([vectors, gap, -vectors]) if self.marks.axial else vectors
        at = self._project(vectors)
        is_step = ~np.isnan(vectors[1:, 0] + vectors[:-1, 0]) & ~np.isnan(at[1:, 0])
        is_step |= ~np.isnan(vectors[1:, 0] + at[:-1, 0])
        cuts = np.flatnonzero(is_step & (self._gaps(at[:-1], at[1:]) > _SUSPECT_STEP))
        before, after = vectors[cuts], vectors[cuts + 1]
        # The half with the longer step holds the edge, if there is one.
        for _ in range(_BISECTIONS if len(cuts) else 0):
            middle = normalise(before + after)
            start, halfway, end = self._project(np.vstack([before, middle, after])).reshape(
                3, -1, 2
            )
            is_first = (self._gaps(start, halfway) >= self._gaps(halfway, end))[:, None]
            before, after = np.where(is_first, before, middle), np.where(is_first, middle, after)
        start, end = self._project(before), self._project(after)
        is_edge = (self._gaps(start, end) > 1e-4)[:, None]
        extra = np.stack([start, np.where(is_edge, np.nan, start), end], axis=1).reshape(-1, 2)
        return np.insert(at, np.repeat(cuts + 1, 3), extra, axis=0), np.empty((0, 2))

    def _gaps(self, start: Array, end: Array) -> Array:
        """Return distances as shares of the map. Leaving the projection's domain is infinite."""
        gaps = np.hypot(*((end - start) / np.ptp(self.limits, axis=1)).T)
        is_outside = np.isnan(start[:, 0]) & np.isnan(end[:, 0])
        return np.where(is_outside, 0, np.nan_to_num(gaps, nan=np.inf))

    def directions(self, flat: Array, far: bool = False) -> Array:
        """Return the directions on a grid of positions. Those off the map take the nearest."""
        x, y = flat.reshape(-1, 2).T
        if self.map_crs is not None:
            x, y = np.radians(self.map_crs.as_geodetic().transform_points(self.map_crs, x, y).T[:2])
            x, y = (np.where(np.isfinite(angle), angle, np.nan) for angle in (x, y))
        vectors = np.stack([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)], axis=-1)
        is_off = np.isnan(x + y)
        if self.map_crs is not None:
            is_off |= self._gaps(self._project(vectors), flat.reshape(-1, 2)) > 1e-4
        nearest = distance_transform_edt(
            is_off.reshape(flat.shape[:-1]), return_distances=False, return_indices=True
        )
        return vectors.reshape(*flat.shape[:-1], 3)[tuple(nearest)]
