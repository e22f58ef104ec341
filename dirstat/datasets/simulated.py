"""Simulated fibres in concrete."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..core.geometry import Array, Seed, canonical_axes, exp_map, normalise, turn
from ..directions.attributes import describe, text
from ..directions.constructors import from_vectors


class _Design(NamedTuple):
    """A specimen's true values; angles are in degrees."""

    size: int
    tilt: float
    azimuth: float
    minor_spread: float
    axis_ratio: float
    twist: float
    outlier_share: float


_DESIGNS = {
    "A": _Design(598, 3, 50, 15, 1.0, 0, 0.02),
    "B": _Design(612, 3, 50, 11, 2.2, 100, 0.05),
    "C": _Design(575, 22, 200, 13, 1.5, 90, 0.15),
    "D": _Design(630, 38, 320, 7, 3.0, 60, 0.05),
}
_SIDE = 40.0
_REGION_SPREAD = {"bottom": 0.85, "middle": 1.0, "top": 1.15}


def _specimen(name: str, design: _Design, rng: np.random.Generator) -> xr.DataArray:
    from scipy.spatial.transform import Rotation

    position = rng.uniform(0, _SIDE, (design.size, 3))
    region = (3 * position[:, 2] / _SIDE).astype(int)
    spread = np.radians(design.minor_spread) * np.array(list(_REGION_SPREAD.values()))[region]
    tangent = rng.normal(size=(design.size, 3)) * spread[:, None] * [design.axis_ratio, 1, 0]
    turn = Rotation.from_euler("ZYZ", [design.azimuth, design.tilt, design.twist], degrees=True)
    vectors = turn.apply(exp_map(np.array([0.0, 0.0, 1.0]), tangent))
    outlier = rng.random(design.size) < design.outlier_share
    vectors[outlier] = normalise(rng.normal(size=(outlier.sum(), 3)))
    length = 12.5 * rng.beta(8, 1.5, design.size)
    coords: dict[str, Any] = {
        axis: ("sample", along, describe(f"{axis} position", "mm"))
        for axis, along in zip("xyz", position.T, strict=True)
    }
    coords.update(
        specimen=("sample", text([name] * design.size)),
        region=("sample", text(list(_REGION_SPREAD))[region]),
        length=("sample", length, describe("fibre length", "mm")),
        outlier=("sample", outlier),
    )
    return from_vectors(canonical_axes(vectors), axial=True).assign_coords(coords)


def fibre_specimens(*, rng: Seed = 0) -> xr.DataArray:
    """Simulate the axes of about 600 steel fibres in each of four 40 mm concrete cubes.

    These are simulated data, not measurements. Tangent vectors at each specimen's centre are
    normal, with 0.85, 1 and 1.15 times the spread below in the bottom, middle and top thirds.
    Outliers are uniform on the sphere.

    ======== ======== ============ ========== ========
    specimen tilt (°) minor spread axis ratio outliers
    ======== ======== ============ ========== ========
    A        3        15°          1.0        2%
    B        3        11°          2.2        5%
    C        22       13°          1.5        15%
    D        38       7°           3.0        5%
    ======== ======== ============ ========== ========

    Parameters
    ----------
    rng : int or numpy.random.Generator, default 0
        The seed.

    Returns
    -------
    DataArray
        Axes with `specimen`, `region`, the position `x`, `y`, `z`, the `length`, and whether
        each was drawn as an `outlier`.

    Examples
    --------
    >>> dirstat.datasets.fibre_specimens().sph.groupby("specimen").fit()["count"].values
    array([598, 612, 575, 630])
    """
    generator = np.random.default_rng(rng)
    specimens = [_specimen(name, design, generator) for name, design in _DESIGNS.items()]
    fibres = xr.concat(specimens, "sample", coords="minimal", compat="equals")
    return fibres.assign_attrs(long_name="simulated fibre axis", source="simulated")


def fibre_study(*, rng: Seed = 0) -> xr.DataArray:
    """Simulate a study of two concrete mixes, with five beams each, scanned at three positions.

    These are simulated data, not measurements. The beams lie along x, which is the direction of
    both the flow and the load. Each scan has 200 fibres with normal tangent vectors. In the
    "fluid" mix, their spread falls from 26° near the inlet to 20° and 15° further along. In the
    "stiff" mix it is 19° everywhere, about an axis 25° from x. Beams differ by 3° in their
    centres and by 8% in their spreads, and a beam's scans by half as much.

    Parameters
    ----------
    rng : int or numpy.random.Generator, default 0
        The seed.

    Returns
    -------
    DataArray
        Axes with `mix`, `specimen`, `position`, its `flow_distance`, and
        each fibre's `length`.

    Examples
    --------
    >>> dirstat.datasets.fibre_study().sph.groupby(["mix", "position"]).summary()["count"].values
    array([[1000, 1000, 1000],
           [1000, 1000, 1000]])
    """
    generator, shape = np.random.default_rng(rng), (2, 5, 3, 200)
    mix, beam, position, _ = np.indices(shape).reshape(4, -1)

    def variation(deviation: float, entries: int) -> Array:
        of_beams = generator.normal(0, deviation, (2, 5, entries))[mix, beam]
        return (
            of_beams + generator.normal(0, deviation / 2, (2, 5, 3, entries))[mix, beam, position]
        )

    spread = np.array([[26, 20, 15], [19, 19, 19]])[mix, position, None] * np.exp(
        variation(0.08, 1)
    )
    tangent = spread * generator.normal(size=(len(mix), 2)) + variation(3, 2)
    along_x = exp_map(np.array([1.0, 0, 0]), np.radians(np.pad(tangent, ((0, 0), (1, 0)))))
    vectors = turn(along_x, np.array([0, 0, 1.0]), np.radians(25) * mix)
    coords = {
        "mix": ("sample", text(["fluid", "stiff"])[mix]),
        "specimen": (
            "sample",
            text([f"{m}{b}" for m in "FS" for b in range(1, 6)])[5 * mix + beam],
        ),
        "position": ("sample", text(["inlet", "middle", "outlet"])[position]),
        "flow_distance": ("sample", 100.0 + 200 * position, describe("flow distance", "mm")),
        "length": (
            "sample",
            12.5 * generator.beta(8, 1.5, len(mix)),
            describe("fibre length", "mm"),
        ),
    }
    fibres = from_vectors(canonical_axes(vectors), axial=True).assign_coords(coords)
    return fibres.assign_attrs(long_name="simulated fibre axis", source="simulated")
