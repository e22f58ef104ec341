"""Where a direction lands on the page: a hemisphere, seen through an azimuthal projection."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import cartopy.crs as ccrs
import numpy as np
from shapely import LinearRing

from ...core.geometry import Array, normalise, turn
from ...directions.marks import Marks
from ...messages import check_choice

# A globe of another size would break users' transform=PlateCarree().
EARTH_RADIUS = 6378137.0
# Directions this close to the limb count as visible, so that rounding does not scatter them.
_ON_THE_LIMB = 1e-9


def sphere() -> ccrs.Globe:
    """Return the globe that cartopy is to take the directions for."""
    return ccrs.Globe(ellipse=None, semimajor_axis=EARTH_RADIUS, semiminor_axis=EARTH_RADIUS)


class _Disc(ccrs.Projection):
    """A hemisphere with a smooth outline; cartopy's own 60-gon clips points near the limb."""

    radius: float

    @property
    def boundary(self) -> LinearRing:
        round_it = np.linspace(0, -2 * np.pi, 721)[:-1]
        # Just inside the limb, where every projection can still be inverted.
        return LinearRing(
            self.radius * (1 - 1e-9) * np.stack([np.cos(round_it), np.sin(round_it)], 1)
        )

    @property
    def x_limits(self) -> tuple[float, float]:
        return -self.radius, self.radius

    y_limits = x_limits


class _Orthographic(_Disc, ccrs.Orthographic):
    radius = EARTH_RADIUS


class _EqualArea(_Disc, ccrs.LambertAzimuthalEqualArea):
    radius = EARTH_RADIUS * 2**0.5


class _Stereographic(_Disc, ccrs.Stereographic):
    radius = EARTH_RADIUS * 2


class _Rolled(_Disc):
    """One of those, turned about its middle: the polar aspect of a globe with its pole there."""

    def __init__(self, lens: "Projection", globe: ccrs.Globe) -> None:
        self.radius, self.threshold = lens.full_radius, lens.radius / 200
        pole = {"o_lat_p": lens.lat, "lon_0": lens.lon + 180, "o_lon_p": 180 - lens.roll}
        name = PROJECTIONS[lens.name].proj_name
        super().__init__(
            list({"proj": "ob_tran", "o_proj": name, "lat_0": 90, **pole}.items()), globe
        )


class _Projection(NamedTuple):
    crs: Any
    proj_name: str
    # A direction at height h over the page lands at (1 + h)**-power times its shadow on it.
    power: float


PROJECTIONS = {
    "orthographic": _Projection(_Orthographic, "ortho", 0.0),
    "equal-area": _Projection(_EqualArea, "laea", 0.5),
    "stereographic": _Projection(_Stereographic, "stere", 1.0),
}


@dataclass(frozen=True)
class Projection:
    """A projection centred on a longitude and latitude, in degrees, of the data's frame.

    It is turned by `roll` from north up, and shows the directions within `reach` of its middle.
    """

    name: str
    lon: float
    lat: float
    marks: Marks
    roll: float = 0.0
    reach: float = 90.0
    # Whether it is seen from the other side than is usual in its frame.
    turned_over: bool = False

    @classmethod
    def facing(cls, direction: Array, projection: str, marks: Marks) -> "Projection":
        """Look at a direction."""
        check_choice("projection", projection, [*PROJECTIONS, "mollweide"])
        x, y, z = direction
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        if abs(lat) > 90 - 1e-9:
            # At a pole the central meridian decides which way is up: north in "ned", else y.
            lat = np.copysign(90, lat)
            upright = {"ned": 0 if lat > 0 else 180, "xyz": -90 if lat > 0 else 90}
            lon = upright.get(marks.frame, 0)
        return cls(projection, float(lon), float(lat), marks)

    @classmethod
    def of(cls, ax: Any, marks: Marks) -> "Projection | None":
        """Look as the user's axes do, if they show a hemisphere just as this class would."""
        crs = getattr(ax, "projection", None)
        names = {projection.proj_name: name for name, projection in PROJECTIONS.items()}
        if crs is None or crs.proj4_params.get("proj") not in names:
            return None
        is_cropped = np.ptp(ax.get_xlim()) < 0.99 * np.ptp(crs.x_limits)
        if is_cropped and not ax.get_autoscale_on():
            return None
        params = crs.proj4_params
        lens = cls(names[params["proj"]], params.get("lon_0", 0.0), params.get("lat_0", 0.0), marks)
        ours = np.array([[0, 0], [0.5, 0], [0, 0.5]]) * lens.radius
        x, y, z = lens.directions(ours).T
        theirs = crs.transform_points(
            crs.as_geodetic(), *np.degrees([np.arctan2(y, x), np.arcsin(z.clip(-1, 1))])
        )
        # The Earth's flattening, which cartopy has by default, moves them by less.
        allowed = np.array([1e-6, 0.006, 0.006]) * lens.radius
        return lens if (np.abs(theirs[:, :2] - ours).max(axis=1) <= allowed).all() else None

    def crs(self) -> ccrs.Projection:
        """Return the cartopy projection."""
        if self.roll:
            return _Rolled(self, sphere())
        return PROJECTIONS[self.name].crs(
            central_longitude=self.lon, central_latitude=self.lat, globe=sphere()
        )

    @property
    def full_radius(self) -> float:
        """The hemisphere's radius, in the projection's metres."""
        return PROJECTIONS[self.name].crs.radius

    @property
    def radius(self) -> float:
        """The disc's radius, in the same."""
        return self.distance(self.reach)

    @property
    def limits(self) -> Array:
        """The picture's range along x and along y."""
        return np.array([[-1, 1], [-1, 1]]) * self.radius

    @property
    def ends(self) -> tuple[int, ...]:
        """The signs with which a direction is drawn."""
        return (1,)

    @property
    def sides(self) -> list[bool]:
        """Whether each side that shows is the far one."""
        return [False, True] if self.reach == 90 and not self.marks.axial else [False]

    def distance(self, degrees: float) -> float:
        """Return how far from the middle a direction at this angle to it lands."""
        angle, power = np.radians(degrees), PROJECTIONS[self.name].power
        return float(self.full_radius * np.sin(angle) * (1 + np.cos(angle)) ** -power)

    def shows(self, vectors: Array) -> Array:
        """Say which directions are on the disc. A zoom has no far side."""
        height = vectors @ self.basis[2]
        within = (np.abs(height) if self.marks.axial else height) >= np.cos(np.radians(self.reach))
        return within | (self.reach == 90)

    def with_axes(self, axial: bool) -> "Projection":
        """Return the same lens for axes, or for directed vectors."""
        return replace(self, marks=replace(self.marks, axial=axial))

    def with_up(self, up: Array) -> "Projection":
        """Return the lens rolled so that the projection's y points toward a direction."""
        east, north, _ = replace(self, roll=0).basis
        return replace(self, roll=round(float(np.degrees(np.arctan2(-up @ east, up @ north))), 9))

    @property
    def mirror(self) -> Array:
        """The sign of each projected axis on the page. Nets and the sky are seen from inside."""
        usual = np.array({"ned": [1, -1], "celestial": [-1, 1]}.get(self.marks.frame, [1, 1]))
        return usual * [-1 if self.turned_over else 1, 1]

    @cached_property
    def basis(self) -> Array:
        """The directions along the projection's x and y, and the one at its centre."""
        lon, lat = np.radians([self.lon, self.lat])
        east = np.array([-np.sin(lon), np.cos(lon), 0])
        ahead = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        east = turn(east, ahead, np.radians(self.roll))
        return np.stack([east, np.cross(ahead, east), ahead])

    def _flatten(self, local: Array, far: Array) -> Array:
        # A far direction shows through the sphere; a far axis is drawn by its other end.
        scale = self.full_radius * (1 + np.abs(local[:, 2])) ** -PROJECTIONS[self.name].power
        return local[:, :2] * np.where(far & self.marks.axial, -scale, scale)[:, None]

    def points(self, vectors: Array) -> tuple[Array, Array]:
        """Return the projected positions, and which directions are on the far side."""
        local = vectors @ self.basis.T
        far = local[:, 2] < -_ON_THE_LIMB
        return self._flatten(local, far), far & (not self.marks.axial)

    def curve(self, vectors: Array) -> tuple[Array, Array]:
        """Return a curve's near and far parts, each broken by NaN where it meets the limb."""
        local = vectors @ self.basis.T
        far = local[:, 2] < -_ON_THE_LIMB
        cuts = np.flatnonzero(far[1:] != far[:-1])
        before, after = local[cuts], local[cuts + 1]
        limb = normalise(before * np.abs(after[:, 2:]) + after * np.abs(before[:, 2:]))
        extra = np.stack([limb, np.full_like(limb, np.nan), limb], axis=1).reshape(-1, 3)
        sides = np.stack([far[cuts], far[cuts], far[cuts + 1]], axis=1).reshape(-1)
        at = np.repeat(cuts + 1, 3)
        local, far = np.insert(local, at, extra, axis=0), np.insert(far, at, sides)
        flat = self._flatten(local, far)
        return flat[~far], flat[far & (self.reach == 90 or self.marks.axial)]

    def directions(self, flat: Array, far: bool = False) -> Array:
        """Return the directions at projected positions; those off the disc move to its rim."""
        shadow = flat / self.full_radius
        squared = np.minimum((shadow**2).sum(axis=-1), 1)
        height = {
            "orthographic": np.sqrt(1 - squared),
            "equal-area": 1 - squared,
            "stereographic": (1 - squared) / (1 + squared),
        }[self.name][..., None]
        shadow = shadow * (1 + height) ** PROJECTIONS[self.name].power
        return normalise(np.concatenate([shadow, -height if far else height], axis=-1)) @ self.basis
