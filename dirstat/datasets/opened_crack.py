"""A simulated CT scan of concrete after a test, whose fibres bend across an open crack.

`phantom` makes an example from it, and the tests and benchmarks of `dirstat.scan` score against it.
Unlike `phantom.simulate`, it draws each fibre along a path, and so allows kinks, hooks and waves.

Volumes run along z, y and x, but positions and directions are x, y, z. Lengths count voxels, and
voxel i has its centre at i + ½.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.geometry import Array, Seed, normalise
from .scanner import AIR, NOISE, PASTE, STEEL, record_scan

# A fibre's path has so many points for each voxel of its length. Chosen.
_POINTS_PER_VOXEL = 6
# A hook starts to rise at 45° this many of its heights before the fibre's end. Chosen.
_HOOK_LENGTH = 2.3
# The waves of a crimped fibre are this many radii long. Chosen.
_WAVELENGTH = 20


class OpenedCrack(NamedTuple):
    """A simulated scan, with the truth about its n fibres.

    Attributes
    ----------
    grey
        The scan (z, y, x), as uint16.
    axes
        The direction (n, 3) in which each fibre was cast.
    starts, ends
        The first and the last point (n, 3) of each within the cube.
    volume_fraction
        How much of the cube the fibres fill.
    """

    grey: Array
    axes: Array
    starts: Array
    ends: Array
    volume_fraction: float


def simulate_opened(
    rng: Seed = None,
    *,
    size: int = 128,
    volume_fraction: float = 0.015,
    radius: float = 1.5,
    length: float = 110,
    spread: Sequence[float] = (0.6, 0.45, 1),
    opening: float = 10,
    wedge: float = 0,
    bend_length: float = 5,
    hook_height: float = 0,
    crimp_amplitude: float = 0,
    bar_radius: float = 0,
) -> OpenedCrack:
    """Cast fibres in a cube, pull its halves apart along z, and scan it.

    Parameters
    ----------
    rng
        The seed.
    size
        The cube's side.
    volume_fraction, radius, length
        How much of the concrete the fibres fill on average, and their size.
    spread
        A fibre's direction is a standard normal vector times these x, y and z.
    opening, wedge
        The crack's mean width. It grows along x, from 1 - `wedge` to 1 + `wedge` times that.
    bend_length
        A fibre bends within this distance of the crack, or pulls out of a side that holds too
        little of it.
    hook_height, crimp_amplitude
        The height of a fibre's hooked ends, and the amplitude of its waves.
    bar_radius
        The radius of a reinforcing bar along z.
    """
    rng = np.random.default_rng(rng)

    def crack_width(x: Array) -> Array:
        return opening * (1 + wedge * (2 * x / size - 1).clip(-1, 1))

    along = np.linspace(-length / 2, length / 2, int(_POINTS_PER_VOXEL * length))
    sideways = _sideways_offsets(along, length, radius, hook_height, crimp_amplitude)
    # The midpoints fill a larger cube, from which fibres reach into this one.
    n_fibres = int(volume_fraction * (size + length) ** 3 / (np.pi * radius**2 * length))
    axes = []
    paths = []
    for _ in range(n_fibres):
        axis = normalise(rng.normal(size=3) * spread)
        normal = normalise(np.cross(axis, rng.normal(size=3)))
        midpoint = rng.uniform(-length / 2, size + length / 2, 3)
        path = midpoint + np.outer(along, axis) + np.outer(sideways, normal)

        # Each point moves with the lower half of the cube at -1, and with the upper half at 1.
        along_at_crack = (size / 2 - midpoint[2]) / axis[2]
        embedded_length = length / 2 - abs(along_at_crack)
        if embedded_length < bend_length + opening:
            side = np.sign(midpoint[2] - size / 2)
        else:
            side = np.clip((along - along_at_crack) / bend_length, -1, 1) * np.sign(axis[2])
        path[:, 2] += side * crack_width(path[:, 0]) / 2

        path = path[((path >= 0) & (path < size)).all(axis=1)]
        if len(path) > 1:
            axes.append(axis)
            paths.append(path)

    steel = _steel_fractions(np.concatenate(paths), size, radius)
    fibre_fraction = float(steel.mean())
    centres = np.arange(size) + 0.5
    z, y, x = np.meshgrid(centres, centres, centres, indexing="ij", sparse=True)
    steel = np.maximum(steel, np.hypot(x - size / 3, y - size / 2) < bar_radius)
    matrix = np.where(np.abs(z - size / 2) < crack_width(x) / 2, AIR, PASTE)
    return OpenedCrack(
        grey=record_scan(matrix + steel * (STEEL - matrix), NOISE, rng),
        axes=np.array(axes),
        starts=np.array([path[0] for path in paths]),
        ends=np.array([path[-1] for path in paths]),
        volume_fraction=fibre_fraction,
    )


def _sideways_offsets(
    along: Array, length: float, radius: float, hook_height: float, crimp_amplitude: float
) -> Array:
    """Return how far hooks and waves move a fibre off its axis, at distances from its midpoint."""
    past_end_in_heights = (np.abs(along) - length / 2) / max(hook_height, 1e-9)
    hooks = hook_height * np.clip(past_end_in_heights + _HOOK_LENGTH, 0, 1)
    waves = crimp_amplitude * np.sin(2 * np.pi * along / (_WAVELENGTH * radius))
    return hooks + waves


def _steel_fractions(points: Array, size: int, radius: float) -> Array:
    """Return the fraction of each voxel of a cube that is within a radius of points (m, 3)."""
    from scipy.ndimage import maximum_filter
    from scipy.spatial import KDTree

    # Distances are sought only for the voxels near a point.
    is_near = np.zeros((size, size, size), bool)
    is_near[*points[:, ::-1].astype(int).T] = True
    is_near = maximum_filter(is_near, 2 * int(radius + 1.5) + 1)
    distances, _ = KDTree(points).query(np.argwhere(is_near)[:, ::-1] + 0.5)
    fractions = np.zeros(is_near.shape, np.float32)
    fractions[is_near] = np.clip(radius + 0.5 - distances, 0, 1)
    return fractions
