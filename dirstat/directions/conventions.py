"""The frames, and the pairs of angles that name a direction in each.

A *frame* says what the components mean: "xyz" for a specimen, "ned" for north, east and down,
"geographic" for the Earth and "celestial" for the sky. A *convention* is a pair of angles: a
*bearing* about the third axis, such as a declination, and a *tilt*, such as an inclination.
`from_angles`, `to_angles` and the reader all convert through the table `CONVENTIONS`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from ..core.geometry import COINCIDENT, Array, canonical_axes, norm, points_away
from ..messages import closest_names, listing

Frame = Literal["xyz", "ned", "geographic", "celestial"]
FRAMES: tuple[Frame, ...] = ("xyz", "ned", "geographic", "celestial")

# Wide enough for "strike + 90", narrow enough to catch 999 standing for "not measured".
_BEARING_RANGE = (-360.0, 720.0)
# From the right-hand-rule strike, through the dip, to the strike's other end.
RAKE_RANGE = (0.0, 180.0)
# The two conventions that have negative rakes give mirror images for the same number.
RAKE_RULE = (
    "A rake is measured downward in the plane from the right-hand-rule strike. Other conventions "
    "disagree with each other, so convert them first: -rake % 180 for seismology's rakes, which "
    "are positive upward, or rake % 180 if negative ones are measured from the strike's other end."
)
# An angle may leave its range by this many degrees, since π / 2 in float32 is a little over 90°.
_RANGE_TOLERANCE = 1e-5
# A smaller component is set to 0. Rounding must not tilt a level line, or decide which end of an
# axis is down.
_ROUNDED_ZERO = 1e-15
# A bearing within this many degrees below 360° is a rounded 0°. Chosen.
_ROUNDED_TURN = 1e-11
# Angles are converted this many at a time, so that the temporary arrays stay small. Chosen.
_ANGLES_AT_ONCE = 2**14
# A misspelt pair is recognised if difflib's similarity of both names reaches this. Chosen.
_MIN_SIMILARITY = 0.85


@dataclass(frozen=True)
class AngleConvention:
    """A pair of angles, with their conversion to unit vectors and back. All are in degrees.

    The vector's azimuth, from the first axis toward the second, is `bearing + azimuth_offset`. Its
    elevation, toward the third axis, is `elevation_offset + tilt_sign * tilt`.

    Attributes
    ----------
    frame : str
        The frame that the angles belong to.
    bearing, tilt : str
        The angles' keywords, such as "dec" and "inc".
    long_names : tuple of str
        Their names in full.
    tilt_range : (float, float)
        The least and the greatest tilt.
    azimuth_offset : float
        The azimuth at a bearing of 0.
    elevation_offset : float
        The elevation at a tilt of 0: 0 for an inclination, and 90 for a colatitude.
    tilt_sign : float
        1 if the elevation grows with the tilt, and -1 if it falls.
    axial : bool
        Whether these angles describe axes, unless the user says otherwise.
    dimension : int
        The number of components of the vectors.
    """

    frame: Frame
    bearing: str
    tilt: str
    long_names: tuple[str, ...]
    tilt_range: tuple[float, float] = (-90.0, 90.0)
    azimuth_offset: float = 0.0
    elevation_offset: float = 0.0
    tilt_sign: float = 1.0
    axial: bool = False
    dimension: ClassVar[int] = 3

    @property
    def names(self) -> tuple[str, ...]:
        """The angles' keywords, in the order in which `to_vectors` takes them."""
        return self.bearing, self.tilt

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest value of each angle, by its keyword."""
        return dict(zip(self.names, (_BEARING_RANGE, self.tilt_range, RAKE_RANGE), strict=False))

    def call(self, value: Callable[[str], str] = lambda name: "...") -> str:
        """Write the keywords as in a call: "dec=..., inc=...". `value` gives each one's text."""
        return ", ".join(f"{name}={value(name)}" for name in self.names)

    def to_vectors(self, *angles: Array, degrees: bool = True) -> Array:
        """Return unit vectors, ... × component, from an array for each of `names`.

        The arrays broadcast, and are checked. A vector is NaN where any of its angles is missing.
        """
        checked = [
            self._checked_degrees(name, values, degrees)
            for name, values in zip(self.names, angles, strict=True)
        ]
        return self._vectors(*checked)

    def _vectors(self, *angles: Array) -> Array:
        """Return unit vectors, ... × 3, from bearings and tilts in degrees."""
        bearing, tilt = angles
        shape = np.broadcast_shapes(bearing.shape, tilt.shape)
        bearing = np.broadcast_to(bearing, shape).reshape(-1)
        tilt = np.broadcast_to(tilt, shape).reshape(-1)
        components = np.empty((3, len(bearing)))
        for start in range(0, len(bearing), _ANGLES_AT_ONCE):
            rows = slice(start, start + _ANGLES_AT_ONCE)
            portion = components[:, rows]
            cos_azimuth, sin_azimuth = _cos_sin(bearing[rows] + self.azimuth_offset)
            cos_elevation, portion[2] = _cos_sin(
                self.elevation_offset + self.tilt_sign * tilt[rows]
            )
            np.multiply(cos_elevation, cos_azimuth, out=portion[0])
            np.multiply(cos_elevation, sin_azimuth, out=portion[1])
            portion[2, np.isnan(cos_azimuth)] = np.nan
            portion[np.abs(portion) < _ROUNDED_ZERO] = 0.0
        return np.moveaxis(components.reshape(3, *shape), 0, -1)

    def to_angles(
        self, unit_vectors: Array, axial: bool, toward: Array | None = None
    ) -> tuple[Array, ...]:
        """Return the bearings and the tilts, in degrees, of unit vectors that are ... × 3.

        An axis, or a plane's pole, is given by the end whose last non-zero component is positive.
        With vectors `toward` it is given by its nearer end, and bearings lie within 180° of theirs.
        """
        if axial or self.tilt == "dip":
            unit_vectors = canonical_axes(unit_vectors)
            if toward is not None:
                is_far_end = points_away(unit_vectors, toward, axial=False)
                unit_vectors = np.where(is_far_end[..., None], -unit_vectors, unit_vectors)
        # Adding 0.0 turns -0.0 into 0.0, which arctan2 tells apart.
        x, y, z = np.moveaxis(unit_vectors + 0.0, -1, 0)
        bearing = self._bearing(x, y)
        if toward is not None:
            target = self._bearing(toward[..., 0] + 0.0, toward[..., 1] + 0.0)
            has_bearing = norm(toward[..., :2]) > COINCIDENT
            whole_turns = np.round((bearing - target) / 360)
            bearing = bearing - np.where(has_bearing, 360 * whole_turns, 0)
        horizontal = np.hypot(x, y)
        is_from_pole = self.elevation_offset != 0
        tilt = np.degrees(np.arctan2(horizontal, z) if is_from_pole else np.arctan2(z, horizontal))
        return bearing, np.broadcast_to(tilt, bearing.shape).copy()

    def _bearing(self, x: Array, y: Array) -> Array:
        """Return the bearing of two components: in [0°, 360°), or (-180°, 180°] for a longitude."""
        bearing = np.mod(np.degrees(np.arctan2(y, x)) - self.azimuth_offset, 360)
        bearing = np.where(bearing > 360 - _ROUNDED_TURN, 0.0, bearing)
        if self.bearing == "lon":
            return np.where(bearing > 180, bearing - 360, bearing)
        return bearing

    def _checked_degrees(self, name: str, angles: Array, degrees: bool) -> Array:
        """Return the values of the angle `name` in degrees. Refuse text, and those out of range."""
        given = np.asarray(angles)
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
        is_wrong = is_out_of_range(values, low, high)
        if not is_wrong.any():
            return values
        example = f"{given[is_wrong].flat[0]:g}"
        if degrees:
            hint = (
                f"Check that the angles are not swapped in from_angles({self.call()}), and "
                "mark missing values as NaN."
            )
        else:
            example += " rad"
            hint = f"If they are degrees, call from_angles({self.call()}, degrees=True)."
        if name == "rake":
            hint = f"{RAKE_RULE} {hint}"
        raise ValueError(
            f"{name} must lie between {low:g}° and {high:g}°, but {is_wrong.sum()} of its values "
            f"do not, such as {example}. {hint}"
        )


class Azimuth(AngleConvention):
    """The one angle of two components, from the first toward the second."""

    dimension = 2

    @property
    def names(self) -> tuple[str, ...]:
        """The one keyword."""
        return (self.bearing,)

    def _vectors(self, *angles: Array) -> Array:
        """Return unit vectors, ... × 2, from azimuths in degrees."""
        (azimuth,) = angles
        return super()._vectors(azimuth, np.zeros(()))[..., :2]

    def to_angles(
        self, unit_vectors: Array, axial: bool, toward: Array | None = None
    ) -> tuple[Array, ...]:
        """Return a tuple with the azimuths, in degrees, of unit vectors that are ... × 2."""
        if toward is not None:
            toward = _with_zero_z(toward)
        azimuth, _ = super().to_angles(_with_zero_z(unit_vectors), axial, toward)
        return (azimuth,)


class Rake(AngleConvention):
    """A line, given by a plane and the angle in it from its right-hand-rule strike downward."""

    @property
    def names(self) -> tuple[str, ...]:
        """The plane's two keywords, and "rake"."""
        return self.bearing, self.tilt, "rake"

    def _vectors(self, *angles: Array) -> Array:
        """Return the lines as unit vectors, ... × 3, from bearings, dips and rakes in degrees."""
        bearing, dip, rake = np.broadcast_arrays(*angles)
        poles = super()._vectors(bearing, dip)
        # The strike is the pole of the vertical plane whose bearing is 90° more.
        strikes = super()._vectors(bearing + 90, np.full((), 90.0))
        cos_rake, sin_rake = _cos_sin(rake)
        lines = cos_rake[..., None] * strikes + sin_rake[..., None] * np.cross(poles, strikes)
        return np.where(np.abs(lines) < _ROUNDED_ZERO, 0.0, lines)


def _cos_sin(degrees: Array) -> tuple[Array, Array]:
    """Return the cosine and sine through one tangent, which is several times faster.

    With t = tan(θ / 2) and s = 2 / (1 + t²), the cosine is s - 1 and the sine is s t.
    """
    tangent = np.tan(degrees * (np.pi / 360))
    scale = 2 / (1 + tangent * tangent)
    # In place, the tangent becomes the sine and the scale becomes the cosine.
    tangent *= scale
    scale -= 1
    return scale, tangent


def _with_zero_z(vectors: Array) -> Array:
    """Return vectors that are ... × 2 as vectors in the x-y plane, ... × 3."""
    return np.concatenate([vectors, np.zeros_like(vectors[..., :1])], axis=-1)


def is_out_of_range(degrees: Array, low: float, high: float) -> Array:
    """Return whether each angle lies outside a range by more than rounding. NaN does not."""
    return (degrees < low - _RANGE_TOLERANCE) | (degrees > high + _RANGE_TOLERANCE)


def _plane(bearing: str, long_name: str, azimuth_offset: float) -> AngleConvention:
    """Return a convention for planes, each of which stands for its downward pole."""
    long_names = (long_name, "dip")
    return AngleConvention(
        "ned",
        bearing,
        "dip",
        long_names,
        (0, 90),
        azimuth_offset=azimuth_offset,
        elevation_offset=90,
        tilt_sign=-1,
        axial=True,
    )


# The first of each frame is its default.
CONVENTIONS = (
    AngleConvention(
        "xyz",
        "azimuth",
        "colatitude",
        ("azimuth", "colatitude"),
        (0, 180),
        elevation_offset=90,
        tilt_sign=-1,
    ),
    AngleConvention("xyz", "azimuth", "elevation", ("azimuth", "elevation")),
    AngleConvention("ned", "dec", "inc", ("declination", "inclination")),
    AngleConvention("ned", "trend", "plunge", ("trend", "plunge"), axial=True),
    _plane("dip_direction", "dip direction", azimuth_offset=180),
    _plane("strike", "strike", azimuth_offset=-90),
    AngleConvention("geographic", "lon", "lat", ("longitude", "latitude")),
    AngleConvention("celestial", "ra", "dec", ("right ascension", "declination")),
)
AZIMUTH = Azimuth("xyz", "azimuth", "", ("azimuth from +x toward +y",))
# The line in a plane, by the keyword of the plane's bearing.
RAKES = {plane.bearing: Rake(**asdict(plane)) for plane in CONVENTIONS if plane.tilt == "dip"}
# The keywords of all pairs, once each.
ANGLE_NAMES = tuple(dict.fromkeys(name for pair in CONVENTIONS for name in pair.names))


def find_convention(names: Iterable[str], caller: str) -> AngleConvention:
    """Return the convention with exactly these keywords, in any order.

    `caller` is the function that got them, or "angles" for that argument of `to_table`. Only
    `from_angles` takes a rake.
    """
    given = list(names)
    takes_rake = caller == "from_angles"
    known = [*CONVENTIONS, AZIMUTH]
    if takes_rake:
        known += RAKES.values()
    for convention in known:
        if sorted(given) == sorted(convention.names):
            return convention

    pairs = "; ".join(_spell_names(pair, caller) for pair in CONVENTIONS)
    message = (
        f"{caller} takes one pair of angles, but got {listing(given)}. The pairs are: "
        f"{pairs}. Two components have an azimuth alone."
    )
    if takes_rake:
        message += " A line in a plane takes rake=... beside the plane's pair."
    similar = [pair for pair in CONVENTIONS if _is_misspelling_of(given, pair)]
    if similar:
        opening = "angles=" if caller == "angles" else caller
        message += f" Try {opening}({_spell_names(similar[0], caller)})."
    raise TypeError(message)


def _spell_names(convention: AngleConvention, caller: str) -> str:
    """Write a convention's names as the caller takes them: as strings, or as keywords."""
    if caller in ("to_angles", "angles"):
        return listing(convention.names)
    return convention.call()


def _is_misspelling_of(given: Sequence[str], convention: AngleConvention) -> bool:
    """Return whether two names, in either order, resemble a pair's keywords or long names."""
    if len(given) != 2:
        return False
    bearing_names, tilt_names = zip(convention.names, convention.long_names, strict=True)
    return any(
        closest_names(bearing, bearing_names, _MIN_SIMILARITY)
        and closest_names(tilt, tilt_names, _MIN_SIMILARITY)
        for bearing, tilt in (given, given[::-1])
    )


def default_convention(frame: Frame, axial: bool, dimension: int = 3) -> AngleConvention:
    """Return the angles in which a frame's directions are usually quoted."""
    if dimension == 2:
        long_names = ("azimuth from north toward east",) if frame == "ned" else AZIMUTH.long_names
        return replace(AZIMUTH, frame=frame, long_names=long_names)
    in_frame = [convention for convention in CONVENTIONS if convention.frame == frame]
    matching = [convention for convention in in_frame if convention.axial == axial]
    return (matching or in_frame)[0]


def convention_for(
    frame: Frame, axial: bool, dimension: int, asked: AngleConvention | None, call: str
) -> AngleConvention:
    """Return the angles that were `asked` for if they suit such directions, or else the default.

    `call` is the code that an error advises, with "{}" where the angles' names go.
    """
    default = default_convention(frame, axial, dimension)
    if asked is None or asked.dimension == dimension == 2:
        return default
    advice = call.format(listing(default.names))
    asked_names = " and ".join(asked.names)
    if asked.dimension != dimension:
        # One name for directions with 3 components is a call that lacks an argument.
        error_type = TypeError if dimension == 3 else ValueError
        raise error_type(
            f"Directions with {asked.dimension} components are given by "
            f"{asked_names}, but these have {dimension}. Try {advice}."
        )
    if asked.frame != frame:
        raise ValueError(
            f"{asked_names} belong to the frame {asked.frame!r}, but these data are "
            f"in {frame!r}. Try {advice} or, if their axes are those of that "
            f"frame, data.assign_coords(frame={asked.frame!r}) first."
        )
    return asked
