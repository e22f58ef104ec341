"""*Phantoms*: simulated CT scans of fibres in concrete, whose fibres are known.

`cracked_concrete` is the public example. `simulate` makes one of its two scans, and those against
which the tests and benchmarks of `dirstat.scan` are scored. Its crack does not move the fibres, as
that of `opened_crack` does.

Volumes run along z, y and x, but positions and directions are x, y, z. In a simulation, lengths
count voxels of side 1, and voxel i then has its centre at i + ½.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..core.geometry import Array, Seed, dot, normalise
from ..directions.attributes import variable_attrs
from ..directions.constructors import from_vectors
from .opened_crack import simulate_opened
from .scanner import AGGREGATE, AIR, NOISE, PASTE, STEEL, record_scan

# The side of the example's cube, in voxels.
_SIZE = 160
# The side of the example's voxels, in millimetres.
_VOXEL_SIDE = 0.05

# The radius of the largest grain of aggregate. The smallest has a third of it. Chosen.
_MAX_AGGREGATE_RADIUS = 16
# The radius of the largest pore. The smallest has a third of it. Chosen.
_MAX_PORE_RADIUS = 9
# A rough crack is the sum of so many plane waves. Chosen.
_N_WAVES = 4
# The standard deviation of each component of their wave vectors, in radians per voxel. Chosen.
_WAVENUMBER = 0.12
# A voxel within this distance of the crack counts as near it. Chosen.
_NEAR_CRACK = 2


class Phantom(NamedTuple):
    """A simulated scan, with the truth about its n fibres.

    Attributes
    ----------
    grey
        The scan (z, y, x), as uint16.
    truth
        The fibre's axis (z, y, x, 3) at each voxel, or NaN outside the fibres.
    starts, ends
        The ends (n, 3) of each fibre's tangent at its middle, as far as it is in the specimen.
    near_crack
        Which voxels (z, y, x) lie in the crack or next to it.
    """

    grey: Array
    truth: Array
    starts: Array
    ends: Array
    near_crack: Array


class _Grid:
    """The voxels of a cube, by which a small object is drawn without visiting all of them.

    Attributes
    ----------
    centres
        The coordinates of the voxels' centres, as an array for each of z, y and x.
    positions
        Each voxel's centre, in the shape (z, y, x, 3).
    """

    def __init__(self, size: float, voxel_size: float | Sequence[float]) -> None:
        sides = np.broadcast_to(voxel_size, 3)
        self.centres = [(np.arange(round(size / side)) + 0.5) * side for side in sides]
        z, y, x = np.meshgrid(*self.centres, indexing="ij", copy=False)
        self.positions = np.stack([x, y, z], axis=-1)

    def box_around(self, position: Array, half_sides: Array | float) -> tuple[slice, ...]:
        """Return the slices of the voxels within `half_sides` of a position, along x, y and z."""
        lows = (position - half_sides)[::-1]
        highs = (position + half_sides)[::-1]
        return tuple(
            slice(*np.searchsorted(centres, [low, high]))
            for centres, low, high in zip(self.centres, lows, highs, strict=True)
        )


class _Fibre(NamedTuple):
    """A fibre whose centre line is midpoint + t axis + t² curvature / 2, for |t| ≤ length / 2."""

    midpoint: Array
    axis: Array
    curvature: Array
    length: float
    radius: float


def cracked_concrete(*, opened: bool = False) -> xr.Dataset:
    """Simulate a CT scan of cracked concrete with steel fibres, and give the true fibres too.

    The cube's side is 8 mm, in voxels of 0.05 mm. The fibres are 0.15 mm thick and 4 mm long, and
    take up 3% of it. There are pores, aggregate and noise, and a rough crack about z = 4 mm.

    Parameters
    ----------
    opened : bool, default False
        True gives another specimen, after a bending test. Its crack is a wedge that is 0.3 to
        0.7 mm wide, in which the fibres bend or pull out. They are 6 mm long and take up 2% of it,
        and their true axes are those in which they were cast.

    Returns
    -------
    Dataset
        The scan as `grey`, along z, y and x. The true axes are in `fibres`, each with the `length`
        and midpoint of its part within the cube.

    Examples
    --------
    >>> dirstat.datasets.cracked_concrete().grey.shape
    (160, 160, 160)
    """
    if opened:
        tested = simulate_opened(rng=0, size=_SIZE, volume_fraction=0.02, length=120, wedge=0.4)
        return _as_dataset(tested.grey, tested.starts, tested.ends, tested.axes)
    phantom = simulate(
        rng=0,
        size=_SIZE,
        share=0.03,
        radius=1.5,
        length=80,
        spreads=[(0.5, 0.2, 1)],
        crack=3,
        crack_normal=(0, 0, 1),
        roughness=1.5,
        pores=30,
        aggregates=40,
    )
    return _as_dataset(phantom.grey, phantom.starts, phantom.ends)


def _as_dataset(grey: Array, starts: Array, ends: Array, axes: Array | None = None) -> xr.Dataset:
    """Label a scan (z, y, x) and its n fibres, whose `starts` and `ends` (n, 3) count voxels.

    Bent fibres have their true `axes` (n, 3) given, and are measured along those.
    """
    chords = _VOXEL_SIDE * (ends - starts)
    if axes is not None:
        chords = axes * dot(chords, axes)[:, None]
    midpoints = _VOXEL_SIDE * (ends + starts) / 2
    fibre_coords = {
        "length": ("sample", np.linalg.norm(chords, axis=1), variable_attrs("length", "mm"))
    }
    for dim, positions in zip("xyz", midpoints.T, strict=True):
        fibre_coords[f"mid_{dim}"] = (
            "sample",
            positions,
            variable_attrs(f"midpoint's {dim}", "mm"),
        )
    centres = (np.arange(_SIZE) + 0.5) * _VOXEL_SIDE
    voxel_coords = {dim: (dim, centres, {"units": "mm"}) for dim in "zyx"}
    return xr.Dataset(
        {
            "fibres": from_vectors(chords, axial=True).assign_coords(fibre_coords),
            "grey": xr.DataArray(grey, voxel_coords, ("z", "y", "x")),
        },
        attrs={"source": "Simulated."},
    )


def simulate(
    rng: Seed = None,
    *,
    size: float = 112,
    voxel_size: float | Sequence[float] = 1,
    share: float = 0.02,
    radius: float = 2,
    length: float = 70,
    spreads: Sequence[Sequence[float]] = ((1, 0.5, 0.3),),
    bend: float = 0,
    fibre: float = STEEL,
    noise: float = NOISE,
    crack: float = 0,
    crack_normal: Sequence[float] = (1, 0, 0),
    roughness: float = 0,
    pores: int = 0,
    aggregates: int = 0,
    core: float = np.inf,
    cupping: float = 0,
) -> Phantom:
    """Fill a cube with fibres, which may touch and overlap, and scan it.

    Parameters
    ----------
    rng
        The seed.
    size, voxel_size
        The cube's side, and a voxel's side or its sides along z, y and x.
    share, radius, length
        The fraction of the cube that the fibres fill, and their size.
    spreads
        A row of x, y, z for each ply along z. A fibre's direction is a standard normal vector times
        the row of its ply.
    bend
        The angle by which a fibre turns from end to end, in degrees.
    fibre, noise
        The fibres' grey level, and the standard deviation of the noise.
    crack, crack_normal, roughness
        The width and the normal of a crack through the cube's centre, and the standard deviation
        of its surface from that plane.
    pores, aggregates
        The numbers of spherical pores and grains.
    core
        The diameter of a cylindrical specimen along z, over the cube's side. Air surrounds it.
    cupping
        The fraction by which beam hardening raises the grey, at half a side from the z axis.
    """
    rng = np.random.default_rng(rng)
    grid = _Grid(size, voxel_size)
    grey = np.full(grid.positions.shape[:3], PASTE, np.float32)
    for _ in range(aggregates):
        _draw_ball(grey, grid, size, AGGREGATE, _MAX_AGGREGATE_RADIUS, rng)
    for _ in range(pores):
        _draw_ball(grey, grid, size, AIR, _MAX_PORE_RADIUS, rng)

    truth = np.full(grid.positions.shape, np.nan, np.float32)
    chords = []
    n_fibre_voxels = 0
    while n_fibre_voxels < share * grey.size:
        midpoint = rng.uniform(-length / 2, size + length / 2, 3)
        ply = int(np.clip(midpoint[2] / size * len(spreads), 0, len(spreads) - 1))
        axis = normalise(rng.normal(size=3) * spreads[ply])
        curvature = normalise(np.cross(axis, rng.normal(size=3))) * np.radians(bend) / length
        rod = _Fibre(midpoint, axis, curvature, length, radius)
        n_fibre_voxels += _draw_fibre(truth, grid, rod)
        chord = _chord_in_specimen(rod, size, core)
        if chord is not None:
            chords.append(chord)

    # The positions are the largest array, so they are shifted in place and freed early.
    from_centre = grid.positions
    from_centre -= size / 2
    from_crack = _distance_from_crack(from_centre, crack_normal, roughness, rng)
    relative_radius = np.hypot(from_centre[..., 0], from_centre[..., 1]) / (size / 2)
    del grid, from_centre

    grey[from_crack < crack / 2] = AIR
    grey[np.isfinite(truth[..., 0])] = fibre
    grey *= 1 + cupping * relative_radius**2
    grey[relative_radius > core] = AIR
    truth[relative_radius > core] = np.nan
    starts, ends = np.reshape(chords, (-1, 2, 3)).transpose(1, 0, 2)
    near_crack = from_crack < crack / 2 + _NEAR_CRACK
    return Phantom(record_scan(grey, noise, rng), truth, starts, ends, near_crack)


def _draw_ball(
    grey: Array, grid: _Grid, size: float, level: float, max_radius: float, rng: np.random.Generator
) -> None:
    """Give a grey level to a ball of random radius, at a random place in a cube of side `size`."""
    centre = rng.uniform(0, size, 3)
    radius = rng.uniform(max_radius / 3, max_radius)
    box = grid.box_around(centre, radius)
    grey[box][np.linalg.norm(grid.positions[box] - centre, axis=-1) < radius] = level


def _draw_fibre(truth: Array, grid: _Grid, fibre: _Fibre) -> int:
    """Write a fibre's tangents into `truth` (z, y, x, 3), and count the voxels that were NaN."""
    midpoint, axis, curvature, length, radius = fibre
    half_sides = np.abs(axis) * length / 2 + np.abs(curvature) * length**2 / 8 + 2 * radius
    box = grid.box_around(midpoint, half_sides)
    offsets = grid.positions[box] - midpoint
    along = (offsets @ axis)[..., None]
    if curvature.any():
        tangents = normalise(axis + along * curvature)
    else:
        tangents = np.broadcast_to(axis, offsets.shape)
    from_centre_line = offsets - along * axis - along**2 / 2 * curvature
    squared_distances = (
        dot(from_centre_line, from_centre_line) - dot(from_centre_line, tangents) ** 2
    )
    is_inside = (np.abs(along[..., 0]) <= length / 2) & (squared_distances <= radius**2)
    n_new_voxels = int(np.isnan(truth[box][is_inside, 0]).sum())
    truth[box][is_inside] = tangents[is_inside]
    return n_new_voxels


def _chord_in_specimen(fibre: _Fibre, size: float, core: float) -> Array | None:
    """Return the ends (2, 3) of a fibre's part in the specimen, as if it were straight, or None.

    The specimen is a cube of side `size`, within a cylinder along z of the diameter `core * size`.
    """
    along = np.linspace(-fibre.length / 2, fibre.length / 2, 1001)
    points = fibre.midpoint + along[:, None] * fibre.axis
    is_in_cube = (np.abs(points - size / 2) <= size / 2).all(axis=1)
    is_in_core = np.hypot(*(2 * points[:, :2].T / size - 1)) <= core
    points = points[is_in_cube & is_in_core]
    return points[[0, -1]] if len(points) > 1 else None


def _distance_from_crack(
    positions: Array, normal: Sequence[float], roughness: float, rng: np.random.Generator
) -> Array:
    """Return how far positions (..., 3) are from a wavy surface through 0, along its normal."""
    heights = positions @ normalise(np.asarray(normal))
    if roughness:
        # Four waves of this amplitude have the standard deviation `roughness`.
        amplitude = roughness / np.sqrt(2)
        for wave_vector in rng.normal(0, _WAVENUMBER, (_N_WAVES, 3)):
            heights += amplitude * np.sin(positions @ wave_vector + rng.uniform(0, 2 * np.pi))
    return np.abs(heights)
