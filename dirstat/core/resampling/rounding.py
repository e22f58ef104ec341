"""Angles that were rounded to a step, as on a compass (d = 3)."""

from typing import NamedTuple

import numpy as np

from ..geometry import Array, canonical_axes

# Each divides a right angle, so the lattice is the same in every convention.
_STEPS = (15, 10, 5, 3, 2.5, 2, 1, 0.5, 0.25, 0.2, 0.1)
# At most this many directions are inspected, evenly spaced, which bounds the cost.
_INSPECTED = 2000
# An angle counts as rounded if it is this near a multiple of the step, in degrees and in steps.
# The first allows for vectors that were stored with four decimals.
_TOLERANCE, _PARTS_OF_STEP = 0.01, 50
# An unrounded tilt passes with a chance of 2 / 50 at most, so this many do with one of 7e-12.
_MIN_ANGLES = 8
# The error of a bearing grows as 1 / cos(tilt), so those of steeper directions are not used.
_STEEPEST = 85
# Repeats get a warning from this share and this number on. Both are chosen, so that a few rows
# that were entered twice get none.
_MANY_TIES, _MIN_TIES = 0.1, 3


def _angles(vectors: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


class Rounding(NamedTuple):
    """The steps of bearing and tilt in degrees, 0 for none, and one bearing on the lattice."""

    bearing: float = 0.0
    tilt: float = 0.0
    origin: float = 0.0

    @property
    def step(self) -> float:
        """The coarser step."""
        return max(self.bearing, self.tilt)

    def spread(self, vectors: Array, rng: np.random.Generator, rounded: bool = True) -> Array:
        """Move each reading to a random place in its cell, after rounding it if it is not yet."""
        if not self.step:
            return vectors
        bearing, tilt = _angles(vectors)
        if not rounded:
            bearing = bearing - _off_lattice(bearing - self.origin, self.bearing)
            tilt = tilt - _off_lattice(tilt, self.tilt)
        across, along = rng.random((2, *tilt.shape))
        # A vertical direction has lost its bearing.
        width = np.where(np.abs(tilt) > 90 - 1e-6, 360, self.bearing)
        bearing = np.radians(bearing + width * (across - 0.5))
        low, high = (
            np.sin(np.radians(np.clip(tilt + side * self.tilt, -90, 90))) for side in (-0.5, 0.5)
        )
        height = low + along * (high - low)
        flat = np.sqrt(1 - height**2)
        return np.stack([flat * np.cos(bearing), flat * np.sin(bearing), height], axis=-1)


def _off_lattice(angles: Array, step: float) -> Array:
    return angles - step * np.round(angles / step) if step else np.zeros_like(angles)


def _step(angles: Array, precision: Array | float) -> float:
    """Return the coarsest step that has all angles on it, and is not just their one value."""
    for step in _STEPS if len(angles) >= _MIN_ANGLES else ():
        off = _off_lattice(angles, step)
        is_on_lattice = (np.abs(off) <= min(_TOLERANCE, step / _PARTS_OF_STEP) * precision).all()
        if is_on_lattice and np.ptp((angles - off) % 180) > step / 2:
            return step
    return 0.0


def find_rounding(vectors: Array, axial: bool, given: tuple[float, float] | None) -> Rounding:
    """Find the steps, unless they are given. Bearings may all be shifted, as by a declination."""
    part = vectors[:: len(vectors) // _INSPECTED + 1]
    bearing, tilt = _angles(canonical_axes(part) if axial else part)
    origin, sloping = bearing[np.abs(tilt).argmin()], np.abs(tilt) < _STEEPEST
    if given is not None:
        return Rounding(*given, origin)
    precision = 1 / np.cos(np.radians(tilt[sloping]))
    return Rounding(_step(bearing[sloping] - origin, precision), _step(tilt, 1.0), origin)


def has_many_ties(vectors: Array, axial: bool) -> bool:
    """Say whether many directions repeat another, though not all are the same."""
    part = vectors[:: len(vectors) // _INSPECTED + 1]
    distinct = len(np.unique((canonical_axes(part) if axial else part).round(12), axis=0))
    return 1 < distinct <= len(part) - max(_MANY_TIES * len(part), _MIN_TIES)
