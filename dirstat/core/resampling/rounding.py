"""Angles that were rounded to a step, as on a compass (d = 3).

Rounded readings lie on a lattice, which a test would take for a pattern in the data. So the step is
detected, and each reading is moved to a random place in its cell: the directions that round to it.
A bearing is the angle about the third axis, and a tilt the angle above the plane of the other two.
"""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, canonical_axes

# The steps that are tried, in degrees. Each divides a right angle, so the lattice is the same in
# every convention.
_STEPS = (15, 10, 5, 3, 2.5, 2, 1, 0.5, 0.25, 0.2, 0.1)
# At most this many directions are inspected, which bounds the cost.
_MAX_INSPECTED = 2000
# A rounded angle is within this many degrees of a multiple of the step. That allows for vectors
# that were stored with four decimals.
_TOLERANCE = 0.01
# It is also within the step divided by this. Chosen.
_PARTS_OF_STEP = 50
# An unrounded tilt passes with a chance of 2 / 50 at most, so this many do with one of 7e-12.
_MIN_ANGLES = 8
# The error of a bearing grows as 1 / cos(tilt), so those of tilts beyond these degrees are unused.
_MAX_TILT = 85
# Ties get a warning from this fraction of the rows on. It is chosen, so that a few rows that were
# entered twice get none.
_MIN_TIED_FRACTION = 0.1
# They must also be this many, which is chosen for the same reason in a small sample.
_MIN_TIES = 3


class Rounding(NamedTuple):
    """The lattice on which a sample's readings lie.

    Attributes
    ----------
    bearing, tilt : float
        The steps of the two angles in degrees, or 0 for an angle that is exact.
    origin : float
        One bearing on the lattice, in degrees. All may be shifted, as by a magnetic declination.
    """

    bearing: float = 0.0
    tilt: float = 0.0
    origin: float = 0.0

    @property
    def step(self) -> float:
        """The coarser step, which is 0 if nothing was rounded."""
        return max(self.bearing, self.tilt)

    def unround(self, readings: Array, rng: np.random.Generator) -> Array:
        """Move each unit vector on the lattice, given as ... × 3, to a random place in its cell."""
        bearing, tilt = _angles(readings)
        return self._random_in_cells(bearing, tilt, rng)

    def round_and_unround(self, vectors: Array, rng: np.random.Generator) -> Array:
        """Round exact unit vectors, given as ... × 3, and move each to a random place in its cell.

        Simulated directions then have gone through all that the real ones did.
        """
        if not self.step:
            return vectors
        bearing, tilt = _angles(vectors)
        bearing = bearing - _off_lattice(bearing - self.origin, self.bearing)
        tilt = tilt - _off_lattice(tilt, self.tilt)
        return self._random_in_cells(bearing, tilt, rng)

    def _random_in_cells(self, bearing: Array, tilt: Array, rng: np.random.Generator) -> Array:
        """Return a unit vector, uniform by area, in the cell of each pair of angles in degrees."""
        bearing_fraction, height_fraction = rng.random((2, *tilt.shape))
        # A vertical direction has lost its bearing.
        width = np.where(np.abs(tilt) > 90 - 1e-6, 360, self.bearing)
        bearing = np.radians(bearing + width * (bearing_fraction - 0.5))
        # Equal steps of height, and not of tilt, have equal areas.
        bottom = np.sin(np.radians(np.clip(tilt - self.tilt / 2, -90, 90)))
        top = np.sin(np.radians(np.clip(tilt + self.tilt / 2, -90, 90)))
        height = bottom + height_fraction * (top - bottom)
        radius = np.sqrt(1 - height**2)
        return np.stack([radius * np.cos(bearing), radius * np.sin(bearing), height], axis=-1)


def find_rounding(vectors: Array, axial: bool, given: tuple[float, float] | None) -> Rounding:
    """Return the lattice of a sample, given as direction × 3.

    `given` holds the steps of bearing and tilt in degrees. Without it, they are detected.
    """
    bearing, tilt = _angles(_inspected(vectors, axial))
    # The most nearly level direction has the most exact bearing.
    origin = bearing[np.abs(tilt).argmin()]
    if given is not None:
        return Rounding(*given, origin)
    has_bearing = np.abs(tilt) < _MAX_TILT
    error_factors = 1 / np.cos(np.radians(tilt[has_bearing]))
    bearing_step = _coarsest_step(bearing[has_bearing] - origin, error_factors)
    return Rounding(bearing_step, _coarsest_step(tilt), origin)


def has_many_ties(vectors: Array, axial: bool) -> bool:
    """Return whether many rows of direction × 3 repeat another, though not all are the same."""
    inspected = _inspected(vectors, axial)
    n_distinct = len(np.unique(inspected.round(12), axis=0))
    many = max(_MIN_TIED_FRACTION * len(inspected), _MIN_TIES)
    return 1 < n_distinct <= len(inspected) - many


def _inspected(vectors: Array, axial: bool) -> Array:
    """Return at most `_MAX_INSPECTED` evenly spaced rows, with axes by their usual end."""
    rows = vectors[:: len(vectors) // _MAX_INSPECTED + 1]
    return canonical_axes(rows) if axial else rows


def _angles(vectors: Array) -> tuple[Array, Array]:
    """Return the bearings and the tilts of ... × 3, in degrees."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def _off_lattice(angles: Array, step: float) -> Array:
    """Return each angle less the nearest multiple of `step`, or 0 if there is no step."""
    if not step:
        return np.zeros_like(angles)
    return angles - step * np.round(angles / step)


def _coarsest_step(angles: Array, error_factors: Array | float = 1.0) -> float:
    """Return the coarsest step of which all angles are multiples, or 0. All are in degrees.

    Each angle's tolerance is multiplied by its error factor. Angles that all have one value, or
    its opposite, show no step.
    """
    if len(angles) < _MIN_ANGLES:
        return 0.0
    for step in _STEPS:
        offsets = _off_lattice(angles, step)
        tolerance = min(_TOLERANCE, step / _PARTS_OF_STEP) * error_factors
        is_on_lattice = (np.abs(offsets) <= tolerance).all()
        if is_on_lattice and np.ptp((angles - offsets) % 180) > step / 2:
            return step
    return 0.0
