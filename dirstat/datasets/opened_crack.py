"""Simulated CT scans of concrete after a test, whose fibres bend across an open crack."""

from typing import Any, NamedTuple

import numpy as np

from ..core.geometry import Array, Seed, normalise

_AIR, _PASTE, _STEEL, _NOISE, _BLUR = 2000, 20000, 50000, 1200, 0.7


class OpenedCrack(NamedTuple):
    """A scan with a row for each fibre in it. Places count voxels, and are x, y, z."""

    grey: Array
    # The direction in which each fibre was cast.
    axes: Array
    # The first and last point of each within the cube.
    starts: Array
    ends: Array
    # The fibres' share of the volume.
    content: float


def simulate_opened(
    rng: Seed = None,
    *,
    size: int = 128,
    share: float = 0.015,
    radius: float = 1.5,
    length: float = 110,
    spread: Any = (0.6, 0.45, 1),
    opening: float = 10,
    wedge: float = 0,
    bend: float = 5,
    hook: float = 0,
    crimp: float = 0,
    bar: float = 0,
) -> OpenedCrack:
    """Cast fibres in a cube, pull its halves apart along z, and scan it.

    The opening grows along x, from 1 - `wedge` to 1 + `wedge` times its mean. A fibre bends within
    `bend` of the crack, or pulls out of a side that holds too little of it. `hook` is the height of
    its hooked ends, `crimp` the amplitude of its waves, and `bar` the radius of a bar along z.
    """
    from scipy.ndimage import gaussian_filter, maximum_filter
    from scipy.spatial import KDTree

    rng = np.random.default_rng(rng)

    def width(x: Array) -> Array:
        return opening * (1 + wedge * (2 * x / size - 1).clip(-1, 1))

    along = np.linspace(-length / 2, length / 2, int(6 * length))
    aside = hook * np.clip((np.abs(along) - length / 2) / max(hook, 1e-9) + 2.3, 0, 1)
    aside = aside + crimp * np.sin(2 * np.pi * along / (20 * radius))
    axes, paths = [], []
    for _ in range(int(share * (size + length) ** 3 / (np.pi * radius**2 * length))):
        axis = normalise(rng.normal(size=3) * spread)
        normal = normalise(np.cross(axis, rng.normal(size=3)))
        middle = rng.uniform(-length / 2, size + length / 2, 3)
        path = middle + np.outer(along, axis) + np.outer(aside, normal)
        at_crack = (size / 2 - middle[2]) / axis[2]
        side = np.clip((along - at_crack) / bend, -1, 1) * np.sign(axis[2])
        if length / 2 - abs(at_crack) < bend + opening:
            side = np.full(len(along), np.sign(middle[2] - size / 2))
        path[:, 2] += side * width(path[:, 0]) / 2
        path = path[((path >= 0) & (path < size)).all(axis=1)]
        if len(path) > 1:
            axes.append(axis)
            paths.append(path)

    points, is_near = np.concatenate(paths), np.zeros((size,) * 3, bool)
    is_near[*points[:, ::-1].astype(int).T] = True
    is_near = maximum_filter(is_near, 2 * int(radius + 1.5) + 1)
    distances = KDTree(points).query(np.argwhere(is_near)[:, ::-1] + 0.5)[0]
    steel = np.zeros(is_near.shape, np.float32)
    steel[is_near] = np.clip(radius + 0.5 - distances, 0, 1)
    content = float(steel.mean())
    z, y, x = np.meshgrid(*[np.arange(size) + 0.5] * 3, indexing="ij", sparse=True)
    steel = np.maximum(steel, np.hypot(x - size / 3, y - size / 2) < bar)
    matrix = np.where(np.abs(z - size / 2) < width(x) / 2, _AIR, _PASTE)
    grey = gaussian_filter(matrix + steel * (_STEEL - matrix), _BLUR)
    grey = (grey + rng.normal(0, _NOISE, grey.shape)).clip(0, 2**16 - 1).astype(np.uint16)
    starts, ends = (np.array([path[at] for path in paths]) for at in (0, -1))
    return OpenedCrack(grey, np.array(axes), starts, ends, content)
