"""The frames, and the angles that name a direction in each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from ..core.geometry import COINCIDENT, Array, canonical_axes, norm, points_away
from ..messages import likeliest, listing

Frame = Literal["xyz", "ned", "geographic", "celestial"]
FRAMES: tuple[Frame, ...] = ("xyz", "ned", "geographic", "celestial")

# Wide enough for "strike + 90", narrow enough to catch 999 standing for "not measured".
_BEARING_RANGE = (-360.0, 720.0)
RAKE_RANGE = (0.0, 180.0)
_PORTION = 2**14
# The two conventions that have negative rakes give mirror images for the same number.
RAKE_RULE = (
    "A rake is measured downward in the plane from the right-hand-rule strike. Other conventions "
    "disagree with each other, so convert them first: -rake % 180 for seismology's rakes, which "
    "are positive upward, or rake % 180 if negative ones are measured from the strike's other end."
)


def _cos_sin(degrees: Array) -> tuple[Array, Array]:
    """Return the cosine and sine through one tangent, which is several times faster."""
    half = np.tan(degrees * (np.pi / 360))
    scale = 2 / (1 + half * half)
    half *= scale
    scale -= 1
    return scale, half


@dataclass(frozen=True)
class Convention:
    """A bearing round the third axis and a tilt, in degrees.

    The vector's azimuth is `bearing + turn`, and its elevation `level + rise * tilt`.
    """

    frame: Frame
    bearing: str
    tilt: str
    long_names: tuple[str, ...]
    tilt_range: tuple[float, float] = (-90.0, 90.0)
    turn: float = 0.0
    level: float = 0.0
    rise: float = 1.0
    axial: bool = False
    dimension: ClassVar[int] = 3

    @property
    def names(self) -> tuple[str, ...]:
        """The keywords."""
        return self.bearing, self.tilt

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The values that each angle may take."""
        return dict(zip(self.names, (_BEARING_RANGE, self.tilt_range, RAKE_RANGE), strict=False))

    def call(self, value: Callable[[str], str] = lambda name: "...") -> str:
        """Spell the keywords as in a call."""
        return ", ".join(f"{name}={value(name)}" for name in self.names)

    def to_vectors(self, *angles: Array, degrees: bool = True) -> Array:
        """Return unit vectors, NaN where any angle is missing."""
        named = zip(self.names, angles, strict=True)
        return self._vectors(*(self._checked(name, angle, degrees) for name, angle in named))

    def _vectors(self, *angles: Array) -> Array:
        bearing, tilt = angles
        shape = np.broadcast_shapes(bearing.shape, tilt.shape)
        bearing, tilt = (np.broadcast_to(each, shape).reshape(-1) for each in (bearing, tilt))
        components = np.empty((3, len(bearing)))
        for start in range(0, len(bearing), _PORTION):
            rows = slice(start, start + _PORTION)
            portion = components[:, rows]
            north, east = _cos_sin(bearing[rows] + self.turn)
            flat, portion[2] = _cos_sin(self.level + self.rise * tilt[rows])
            np.multiply(flat, north, out=portion[0])
            np.multiply(flat, east, out=portion[1])
            portion[2, np.isnan(north)] = np.nan
            # Rounding must not tilt a level line, or decide which end of an axis is down.
            portion[np.abs(portion) < 1e-15] = 0.0
        return np.moveaxis(components.reshape(3, *shape), 0, -1)

    def to_angles(
        self, units: Array, axial: bool, toward: Array | None = None
    ) -> tuple[Array, ...]:
        """Return the bearing and the tilt of unit vectors.

        With `toward`, an axis is given by its nearer end, and bearings lie within 180° of its own.
        """
        if axial or self.tilt == "dip":
            units = canonical_axes(units)
            if toward is not None:
                units = np.where(points_away(units, toward, False)[..., None], -units, units)
        x, y, z = np.moveaxis(units + 0.0, -1, 0)
        bearing, flat = self._bearing(x, y), np.hypot(x, y)
        if toward is not None:
            middle = self._bearing(toward[..., 0] + 0.0, toward[..., 1] + 0.0)
            has_bearing = norm(toward[..., :2]) > COINCIDENT
            bearing = bearing - np.where(has_bearing, 360 * np.round((bearing - middle) / 360), 0)
        tilt = np.degrees(np.arctan2(flat, z) if self.level else np.arctan2(z, flat))
        return bearing, np.broadcast_to(tilt, bearing.shape).copy()

    def _bearing(self, x: Array, y: Array) -> Array:
        bearing = np.mod(np.degrees(np.arctan2(y, x)) - self.turn, 360)
        bearing = np.where(bearing > 360 - 1e-11, 0.0, bearing)
        return np.where(bearing > 180, bearing - 360, bearing) if self.bearing == "lon" else bearing

    def _checked(self, name: str, angle: Array, degrees: bool) -> Array:
        given = np.asarray(angle)
        if given.dtype.kind not in "fiu":
            try:
                given = given.astype(float)
            except (TypeError, ValueError) as error:
                raise TypeError(
                    f"{name} must hold numbers ({error}). For text such as 'N30E', use "
                    f"dirstat.from_dataframe(table, {self.call(repr)})."
                ) from None
        values = given.astype(float, copy=False) if degrees else np.degrees(given, dtype=float)
        low, high = self.ranges[name]
        # π / 2 in float32 is a little over 90°.
        wrong = (values < low - 1e-5) | (values > high + 1e-5)
        if wrong.any():
            hint = (
                f"Check that the angles are not swapped in from_angles({self.call()}), and "
                "mark missing values as NaN."
                if degrees
                else f"If they are degrees, call from_angles({self.call()}, degrees=True)."
            )
            hint = f"{RAKE_RULE} {hint}" if name == "rake" else hint
            raise ValueError(
                f"{name} must lie between {low:g}° and {high:g}°, but {wrong.sum()} of its values "
                f"do not, such as {given[wrong].flat[0]:g}{'' if degrees else ' rad'}. {hint}"
            )
        return values


class Azimuth(Convention):
    """The one angle of two components, from the first toward the second."""

    dimension = 2

    @property
    def names(self) -> tuple[str, ...]:
        """The keyword."""
        return (self.bearing,)

    def _vectors(self, *angles: Array) -> Array:
        return super()._vectors(angles[0], np.zeros(()))[..., :2]

    def to_angles(
        self, units: Array, axial: bool, toward: Array | None = None
    ) -> tuple[Array, ...]:
        """Return the azimuth, which is that of the same vectors in the x-y plane."""
        side = None if toward is None else with_zero_z(toward)
        return super().to_angles(with_zero_z(units), axial, side)[:1]


class Rake(Convention):
    """A plane, and the angle in it from its right-hand-rule strike down to a line."""

    @property
    def names(self) -> tuple[str, ...]:
        """The keywords."""
        return self.bearing, self.tilt, "rake"

    def _vectors(self, *angles: Array) -> Array:
        bearing, dip, rake = np.broadcast_arrays(*angles)
        poles = super()._vectors(bearing, dip)
        strikes = super()._vectors(bearing + 90, np.full((), 90.0))
        along, down = (each[..., None] for each in _cos_sin(rake))
        lines = along * strikes + down * np.cross(poles, strikes)
        return np.where(np.abs(lines) < 1e-15, 0.0, lines)


def with_zero_z(vectors: Array) -> Array:
    """Return vectors of two components as vectors in the x-y plane."""
    return np.concatenate([vectors, np.zeros_like(vectors[..., :1])], axis=-1)


# The first of each frame is its default. A plane stands for its downward pole.
CONVENTIONS = (
    Convention("xyz", "azimuth", "colatitude", ("azimuth", "colatitude"), (0, 180), 0, 90, -1),
    Convention("xyz", "azimuth", "elevation", ("azimuth", "elevation")),
    Convention("ned", "dec", "inc", ("declination", "inclination")),
    Convention("ned", "trend", "plunge", ("trend", "plunge"), axial=True),
    Convention("ned", "dip_direction", "dip", ("dip direction", "dip"), (0, 90), 180, 90, -1, True),
    Convention("ned", "strike", "dip", ("strike", "dip"), (0, 90), -90, 90, -1, True),
    Convention("geographic", "lon", "lat", ("longitude", "latitude")),
    Convention("celestial", "ra", "dec", ("right ascension", "declination")),
)
AZIMUTH = Azimuth("xyz", "azimuth", "", ("azimuth from +x toward +y",))
# The line in a plane, by the keyword of the plane's bearing.
RAKES = {each.bearing: Rake(**vars(each)) for each in CONVENTIONS if each.tilt == "dip"}
ANGLE_NAMES = tuple(dict.fromkeys(name for each in CONVENTIONS for name in each.names))


def find_convention(names: Iterable[str], caller: str) -> Convention:
    """Return the convention with exactly these keywords."""
    given, rakes = list(names), list(RAKES.values()) if caller == "from_angles" else []
    for convention in (*CONVENTIONS, AZIMUTH, *rakes):
        if sorted(given) == sorted(convention.names):
            return convention
    quoted = caller in ("to_angles", "angles")

    def spell(each: Convention) -> str:
        return ", ".join(map(repr, each.names)) if quoted else each.call()

    meant = [each for each in CONVENTIONS if len(given) == 2 and _resembles(given, each)]
    opening = "angles=" if caller == "angles" else caller
    raise TypeError(
        f"{caller} takes one pair of angles, but got {listing(given)}. The pairs are: "
        f"{'; '.join(map(spell, CONVENTIONS))}. Two components have an azimuth alone."
        + (" A line in a plane takes rake=... beside the plane's pair." if rakes else "")
        + (f" Try {opening}({spell(meant[0])})." if meant else "")
    )


def _resembles(given: list[str], convention: Convention) -> bool:
    spellings = list(zip(convention.names, convention.long_names, strict=True))
    return any(
        all(likeliest(name, known, 0.85) for name, known in zip(order, spellings, strict=True))
        for order in (given, given[::-1])
    )


def default_convention(frame: Frame, axial: bool, dimension: int = 3) -> Convention:
    """Return the angles in which a frame's directions are usually quoted."""
    if dimension == 2:
        names = ("azimuth from north toward east",) if frame == "ned" else AZIMUTH.long_names
        return replace(AZIMUTH, frame=frame, long_names=names)
    own = [each for each in CONVENTIONS if each.frame == frame]
    return next((each for each in own if each.axial == axial), own[0])


def convention_for(
    frame: Frame, axial: bool, dimension: int, asked: Convention | None, call: str
) -> Convention:
    """Return the angles that were asked for, or else the usual ones. `call` spells their names."""
    usual = default_convention(frame, axial, dimension)
    advice = call.format(", ".join(map(repr, usual.names)))
    if asked is None or asked.dimension == dimension == 2:
        return usual
    if asked.dimension != dimension:
        raise (TypeError if dimension == 3 else ValueError)(
            f"Directions with {asked.dimension} components are given by "
            f"{' and '.join(asked.names)}, but these have {dimension}. Try {advice}."
        )
    if asked.frame != frame:
        raise ValueError(
            f"{' and '.join(asked.names)} belong to the frame {asked.frame!r}, but these data are "
            f"in {frame!r}. Try {advice} or, if their axes are those of that "
            f"frame, data.assign_coords(frame={asked.frame!r}) first."
        )
    return asked
