"""Simulated CT scans of fibres in concrete, whose fibres are known."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ..core.geometry import Array, Seed, dot, normalise
from ..directions.attributes import describe
from ..directions.constructors import from_vectors
from .opened_crack import simulate_opened

AIR, PASTE, AGGREGATE, STEEL = 2000, 20000, 24000, 50000
# The scanner's blur, in voxels.
_BLUR = 0.7


@dataclass(frozen=True)
class Phantom:
    """A simulated scan. Places and directions are x, y, z, and voxel i has its centre at i + ½."""

    grey: Array
    # The true axis at each voxel along z, y and x, or NaN outside the fibres.
    truth: Array
    # Each fibre's chord, as far as it lies within the specimen.
    starts: Array
    ends: Array
    near_crack: Array


def simulate(
    rng: Seed = None,
    *,
    size: float = 112,
    voxel_size: Any = 1,
    share: float = 0.02,
    radius: float = 2,
    length: float = 70,
    spreads: Any = ((1, 0.5, 0.3),),
    bend: float = 0,
    fibre: float = STEEL,
    noise: float = 1200,
    crack: float = 0,
    crack_normal: Any = (1, 0, 0),
    roughness: float = 0,
    pores: int = 0,
    aggregates: int = 0,
    core: float = np.inf,
    cupping: float = 0,
) -> Phantom:
    """Fill a cube with fibres, which may touch and overlap, and scan it.

    A direction is a normal vector times a row of `spreads`, and each row makes a ply along z. A
    fibre turns by `bend` degrees from end to end. `crack` is the crack's width, `core` the diameter
    of a cylindrical specimen over the cube's side, and `cupping` the rise of grey toward its rim.
    """
    from scipy.ndimage import gaussian_filter

    rng = np.random.default_rng(rng)
    steps = np.broadcast_to(voxel_size, 3)
    centres = [(np.arange(round(size / step)) + 0.5) * step for step in steps]
    places = np.stack(np.meshgrid(*centres, indexing="ij", copy=False)[::-1], axis=-1)

    def around(middle: Array, reach: Any) -> tuple[slice, ...]:
        bounds = zip(centres, (middle - reach)[::-1], (middle + reach)[::-1], strict=True)
        return tuple(slice(*np.searchsorted(own, ends)) for own, *ends in bounds)

    grey = np.full(places.shape[:3], PASTE, np.float32)
    for level, largest in [(AGGREGATE, 16)] * aggregates + [(AIR, 9)] * pores:
        middle, reach = rng.uniform(0, size, 3), rng.uniform(largest / 3, largest)
        box = around(middle, reach)
        grey[box][np.linalg.norm(places[box] - middle, axis=-1) < reach] = level

    truth, chords, filled = np.full(places.shape, np.nan, np.float32), [], 0
    while filled < share * grey.size:
        middle = rng.uniform(-length / 2, size + length / 2, 3)
        ply = int(np.clip(middle[2] / size * len(spreads), 0, len(spreads) - 1))
        axis = normalise(rng.normal(size=3) * spreads[ply])
        curve = normalise(np.cross(axis, rng.normal(size=3))) * np.radians(bend) / length
        box = around(middle, np.abs(axis) * length / 2 + np.abs(curve) * length**2 / 8 + 2 * radius)
        offset = places[box] - middle
        along = (offset @ axis)[..., None]
        tangent = normalise(axis + along * curve) if bend else np.broadcast_to(axis, offset.shape)
        across = offset - along * axis - along**2 / 2 * curve
        inside = (np.abs(along[..., 0]) <= length / 2) & (
            dot(across, across) - dot(across, tangent) ** 2 <= radius**2
        )
        filled += np.isnan(truth[box][inside, 0]).sum()
        truth[box][inside] = tangent[inside]
        line = middle + np.linspace(-length / 2, length / 2, 1001)[:, None] * axis
        within = (np.abs(line - size / 2) <= size / 2).all(axis=1)
        line = line[within & (np.hypot(*(2 * line[:, :2].T / size - 1)) <= core)]
        if len(line) > 1:
            chords.append(line[[0, -1]])

    places = places - size / 2
    height = places @ normalise(crack_normal)
    for wave in rng.normal(0, 0.12, (4, 3)) if roughness else ():
        height += roughness / np.sqrt(2) * np.sin(places @ wave + rng.uniform(0, 2 * np.pi))
    grey[np.abs(height) < crack / 2] = AIR
    grey[np.isfinite(truth[..., 0])] = fibre
    outward = np.hypot(places[..., 0], places[..., 1]) / (size / 2)
    grey *= 1 + cupping * outward**2
    grey[outward > core], truth[outward > core] = AIR, np.nan
    grey = gaussian_filter(grey, _BLUR) + rng.normal(0, noise, grey.shape)
    starts, ends = np.reshape(chords, (-1, 2, 3)).transpose(1, 0, 2)
    near_crack = np.abs(height) < crack / 2 + 2
    return Phantom(grey.clip(0, 2**16 - 1).astype(np.uint16), truth, starts, ends, near_crack)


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
    size, step = 160, 0.05
    known: Any
    if opened:
        known = simulate_opened(0, size=size, share=0.02, length=120, wedge=0.4)
    else:
        known = simulate(
            0,
            size=size,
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
    chords, middles = step * (known.ends - known.starts), step * (known.ends + known.starts) / 2
    if opened:
        chords = known.axes * dot(chords, known.axes)[:, None]
    labels = {"length": ("sample", np.linalg.norm(chords, axis=1), describe("length", "mm"))}
    for axis, middle in zip("xyz", middles.T, strict=True):
        labels[f"mid_{axis}"] = ("sample", middle, describe(f"midpoint's {axis}", "mm"))
    places = {axis: (axis, (np.arange(size) + 0.5) * step, {"units": "mm"}) for axis in "zyx"}
    return xr.Dataset(
        {
            "fibres": from_vectors(chords, axial=True).assign_coords(labels),
            "grey": xr.DataArray(known.grey, places, tuple(places)),
        },
        attrs={"source": "Simulated."},
    )
