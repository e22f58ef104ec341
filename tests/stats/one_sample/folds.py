"""Simulated folds, for the tests of the fold test and of its plot."""

import numpy as np
from scipy.spatial.transform import Rotation

import dirstat
from benchmarks.calibration.laws import from_tangents, turned

BEDS = ("facing", "dip")


LIMITS = ["fraction", "fraction_low", "fraction_high"]


def tilted(vectors, facing, dip):
    """Lower the side of each bed that it faces, in north, east and down."""
    axes = np.c_[np.sin(np.radians(facing)), -np.cos(np.radians(facing)), 0 * facing]
    return Rotation.from_rotvec(axes * dip[:, None], degrees=True).apply(np.array(vectors))


def folded(rng, size=20, fraction=1, sd=6, dips=(20, 50)):
    facing = np.resize([90, 270], size) + rng.normal(0, 10, size)
    dip = rng.uniform(*dips, size)
    level = turned(from_tangents(rng.normal(0, sd, (size, 2))), 40)
    return dirstat.from_vectors(tilted(level, facing, fraction * dip), frame="ned").assign_coords(
        facing=("sample", facing), dip=("sample", dip), site=("sample", np.arange(size))
    )


def limits(view, *args, **how):
    result = view.fold_test(*(args or BEDS), **{"rng": 0} | how)
    return result[LIMITS].to_dataarray().values
