"""Where a direction lands on the page: a hemisphere, seen through an azimuthal projection.

`Projection` does the arithmetic on unit vectors. Its positions are the coordinates of the cartopy
projection that `crs.py` makes for the axes, so users can add their own artists by longitude and
latitude. `world_map.py` has the same interface for maps of the whole sphere.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import cartopy.crs as ccrs
import numpy as np

from ...core.geometry import Array, normalise, turn
from ...directions.marks import Marks
from ...messages import check_choice
from .crs import EqualAreaDisc, OrthographicDisc, RolledDisc, StereographicDisc, sphere

# The frames that are drawn as globes, with meridians and parallels.
GLOBE_FRAMES = ("geographic", "celestial")
# Directions this close to the limb count as visible, so that rounding does not scatter them.
_LIMB_TOLERANCE = 1e-9
# The Earth's flattening, which cartopy has by default, moves a position by less than this fraction
# of the disc's radius.
_FLATTENING_TOLERANCE = 0.006


class _Azimuthal(NamedTuple):
    """One way to flatten a hemisphere.

    Attributes
    ----------
    crs_class : type
        Its cartopy projection.
    proj_name : str
        Its name in PROJ.
    power : float
        A direction at the height h over the page lands at (1 + h)**-power times its shadow on the
        page, in units of the disc's radius.
    """

    crs_class: Any
    proj_name: str
    power: float


PROJECTIONS = {
    "orthographic": _Azimuthal(OrthographicDisc, "ortho", 0.0),
    "equal-area": _Azimuthal(EqualAreaDisc, "laea", 0.5),
    "stereographic": _Azimuthal(StereographicDisc, "stere", 1.0),
}


def unit_vectors(lon: Any, lat: Any) -> Array:
    """Return the directions, as ... × 3, at longitudes and latitudes in degrees."""
    lon, lat = np.radians(np.broadcast_arrays(lon, lat))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def lon_lat(vectors: Array) -> tuple[Array, Array]:
    """Return the longitudes and latitudes, in degrees, of vectors of ... × 3."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


@dataclass(frozen=True)
class Projection:
    """A hemisphere, or a cap of it, that is flattened into a disc.

    Positions on the disc are in the metres of cartopy's projection, with (0, 0) in the middle.

    Attributes
    ----------
    name : str
        A key of `PROJECTIONS`.
    lon, lat : float
        The direction at the middle of the disc, in degrees of the data's frame.
    marks : Marks
        Whether the directions are axes, and their frame.
    roll : float
        The angle in degrees by which the disc is turned from having the frame's z along its y.
    reach : float
        The angle in degrees from the middle to the rim.
    turned_over : bool
        Whether the disc is seen from the other side than is usual in its frame.
    """

    name: str
    lon: float
    lat: float
    marks: Marks
    roll: float = 0.0
    reach: float = 90.0
    turned_over: bool = False

    @classmethod
    def facing(cls, direction: Array, projection: str, marks: Marks) -> "Projection":
        """Return the projection of a given name that has a direction at its middle."""
        check_choice("projection", projection, [*PROJECTIONS, "mollweide"])
        lon, lat = map(float, lon_lat(np.asarray(direction)))
        if abs(lat) > 90 - 1e-9:
            # At a pole the central meridian decides which way is up: north in "ned", else y.
            lat = 90.0 if lat > 0 else -90.0
            if marks.frame == "ned":
                lon = 0.0 if lat > 0 else 180.0
            else:
                lon = -lat if marks.frame == "xyz" else 0.0
        return cls(projection, lon, lat, marks)

    @classmethod
    def matching(cls, ax: Any, marks: Marks) -> "Projection | None":
        """Return the projection of the user's axes, if they show a hemisphere as this class would.

        Any other cartopy axes, and those whose extent the user has cropped, give None.
        """
        crs = getattr(ax, "projection", None)
        names = {azimuthal.proj_name: name for name, azimuthal in PROJECTIONS.items()}
        if crs is None or crs.proj4_params.get("proj") not in names:
            return None
        is_cropped = np.ptp(ax.get_xlim()) < 0.99 * np.ptp(crs.x_limits)
        if is_cropped and not ax.get_autoscale_on():
            return None
        params = crs.proj4_params
        name = names[params["proj"]]
        projection = cls(name, params.get("lon_0", 0.0), params.get("lat_0", 0.0), marks)

        # A false origin or another scale shows in the middle, or halfway along one of the axes.
        ours = np.array([[0, 0], [0.5, 0], [0, 0.5]]) * projection.radius
        theirs = crs.transform_points(crs.as_geodetic(), *lon_lat(projection.directions(ours)))
        errors = np.abs(theirs[:, :2] - ours).max(axis=1) / projection.radius
        is_same = errors[0] <= 1e-6 and (errors[1:] <= _FLATTENING_TOLERANCE).all()
        return projection if is_same else None

    def crs(self) -> ccrs.Projection:
        """Return the cartopy projection for the axes."""
        azimuthal = PROJECTIONS[self.name]
        if not self.roll:
            return azimuthal.crs_class(
                central_longitude=self.lon, central_latitude=self.lat, globe=sphere()
            )
        return RolledDisc(
            azimuthal.proj_name,
            self.lon,
            self.lat,
            self.roll,
            radius=self.full_radius,
            threshold=self.radius / 200,
        )

    @property
    def full_radius(self) -> float:
        """The radius of the whole hemisphere, in the projection's metres."""
        return PROJECTIONS[self.name].crs_class.radius

    @property
    def radius(self) -> float:
        """The radius of the disc, which ends at `reach`, in the projection's metres."""
        return self.distance(self.reach)

    @property
    def limits(self) -> Array:
        """The range of positions, as [[x low, x high], [y low, y high]]."""
        return np.array([[-1, 1], [-1, 1]]) * self.radius

    @property
    def ends(self) -> tuple[int, ...]:
        """The signs with which each direction is drawn. A disc shows an axis only once."""
        return (1,)

    @property
    def sides(self) -> list[bool]:
        """For each side of the sphere that is drawn, whether it is the far one."""
        return [False, True] if self.reach == 90 and not self.marks.axial else [False]

    @property
    def mirror(self) -> Array:
        """The signs of the projection's x and y on the page, where right and up are positive.

        Stereonets and the sky are seen from inside the sphere.
        """
        signs = {"ned": [1, -1], "celestial": [-1, 1]}.get(self.marks.frame, [1, 1])
        return np.array(signs) * [-1 if self.turned_over else 1, 1]

    @cached_property
    def basis(self) -> Array:
        """Three unit vectors as rows: along the projection's x, along its y, and at its middle."""
        middle = unit_vectors(self.lon, self.lat)
        lon = np.radians(self.lon)
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        along_x = turn(east, middle, np.radians(self.roll))
        return np.stack([along_x, np.cross(middle, along_x), middle])

    def with_axial(self, axial: bool) -> "Projection":
        """Return the same projection for axes, or for directed vectors."""
        return replace(self, marks=replace(self.marks, axial=axial))

    def with_up(self, up: Array) -> "Projection":
        """Return the projection rolled so that its y points toward a direction."""
        east, north, _ = replace(self, roll=0).basis
        roll = np.degrees(np.arctan2(-up @ east, up @ north))
        return replace(self, roll=round(float(roll), 9))

    def distance(self, degrees: float) -> float:
        """Return how far from the middle a direction at this angle to it lands, in metres."""
        angle = np.radians(degrees)
        power = PROJECTIONS[self.name].power
        return float(self.full_radius * np.sin(angle) * (1 + np.cos(angle)) ** -power)

    def shows(self, vectors: Array) -> Array:
        """Return which unit vectors of ... × 3 are on the disc. A zoom has no far side."""
        heights = vectors @ self.basis[2]
        if self.marks.axial:
            heights = np.abs(heights)
        return (heights >= np.cos(np.radians(self.reach))) | (self.reach == 90)

    def points(self, vectors: Array) -> tuple[Array, Array]:
        """Return the positions (n × 2) of unit vectors (n × 3), and which are on the far side.

        No axis is on the far side, since it is drawn by its nearer end.
        """
        local = vectors @ self.basis.T
        is_far = local[:, 2] < -_LIMB_TOLERANCE
        return self._flatten(local, is_far), is_far & (not self.marks.axial)

    def curve(self, vectors: Array) -> tuple[Array, Array]:
        """Return the positions (n × 2) of a curve's near and far parts.

        Each part runs right up to the limb, where a row of NaN breaks it.
        """
        local = vectors @ self.basis.T
        is_far = local[:, 2] < -_LIMB_TOLERANCE
        crossings = np.flatnonzero(is_far[1:] != is_far[:-1])
        before = local[crossings]
        after = local[crossings + 1]
        on_limb = normalise(before * np.abs(after[:, 2:]) + after * np.abs(before[:, 2:]))

        # Each crossing gets three more rows: the end of one piece, a break, and the next's start.
        new_rows = np.stack([on_limb, np.full_like(on_limb, np.nan), on_limb], axis=1)
        new_sides = np.stack([is_far[crossings], is_far[crossings], is_far[crossings + 1]], axis=1)
        indices = np.repeat(crossings + 1, 3)
        local = np.insert(local, indices, new_rows.reshape(-1, 3), axis=0)
        is_far = np.insert(is_far, indices, new_sides.reshape(-1))

        positions = self._flatten(local, is_far)
        has_far_part = self.reach == 90 or self.marks.axial
        return positions[~is_far], positions[is_far & has_far_part]

    def directions(self, positions: Array, far: bool = False) -> Array:
        """Return the unit vectors (... × 3) at positions (... × 2), on the near or the far side.

        Positions beyond the hemisphere give directions on its limb.
        """
        scaled = positions / self.full_radius
        squared_radii = np.minimum((scaled**2).sum(axis=-1, keepdims=True), 1)
        if self.name == "orthographic":
            heights = np.sqrt(1 - squared_radii)
        elif self.name == "equal-area":
            heights = 1 - squared_radii
        else:
            heights = (1 - squared_radii) / (1 + squared_radii)
        shadows = scaled * (1 + heights) ** PROJECTIONS[self.name].power
        local = np.concatenate([shadows, -heights if far else heights], axis=-1)
        return normalise(local) @ self.basis

    def _flatten(self, local: Array, is_far: Array) -> Array:
        """Return the positions (n × 2) of unit vectors (n × 3) whose components are in `basis`."""
        scales = self.full_radius * (1 + np.abs(local[:, 2])) ** -PROJECTIONS[self.name].power
        # A far direction shows through the sphere, but a far axis is drawn by its other end.
        scales = np.where(is_far & self.marks.axial, -scales, scales)
        return local[:, :2] * scales[:, None]
