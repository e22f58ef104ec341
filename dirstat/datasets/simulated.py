"""Simulated axes of steel fibres in concrete, as tables of single fibres. `phantom` has a scan.

The values are all chosen, and the public docstrings state them. A fibre's axis is drawn as a normal
vector in the plane tangent to its specimen's centre, and carried to the sphere by `exp_map`.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ..core.geometry import Array, Seed, canonical_axes, exp_map, normalise, turn
from ..directions.attributes import text_array, variable_attrs
from ..directions.constructors import from_vectors
from ..directions.typed import DirectionArray, typed


class _Design(NamedTuple):
    """The true values of one cube of `fibre_specimens`. Angles are in degrees.

    Attributes
    ----------
    n_fibres
        How many fibres it has.
    tilt, azimuth
        The colatitude and the longitude of their centre.
    minor_spread, axis_ratio
        The lesser standard deviation of the tangent vectors, and the greater one over that.
    twist
        The rotation of the major axis about the centre.
    outlier_fraction
        The probability that a fibre is uniform on the sphere instead.
    """

    n_fibres: int
    tilt: float
    azimuth: float
    minor_spread: float
    axis_ratio: float
    twist: float
    outlier_fraction: float


_DESIGNS = {
    "A": _Design(
        598, tilt=3, azimuth=50, minor_spread=15, axis_ratio=1.0, twist=0, outlier_fraction=0.02
    ),
    "B": _Design(
        612, tilt=3, azimuth=50, minor_spread=11, axis_ratio=2.2, twist=100, outlier_fraction=0.05
    ),
    "C": _Design(
        575, tilt=22, azimuth=200, minor_spread=13, axis_ratio=1.5, twist=90, outlier_fraction=0.15
    ),
    "D": _Design(
        630, tilt=38, azimuth=320, minor_spread=7, axis_ratio=3.0, twist=60, outlier_fraction=0.05
    ),
}
# The side of a cube, in millimetres.
_CUBE_SIDE = 40.0
# The factor on the spread in each third of a cube, along z.
_SPREAD_BY_REGION = {"bottom": 0.85, "middle": 1.0, "top": 1.15}

# The numbers of mixes, of beams of a mix, of scans of a beam and of fibres in a scan.
_STUDY_SHAPE = (2, 5, 3, 200)
# The spread in degrees, with a row for each mix and a column for each position along a beam.
_STUDY_SPREADS = np.array([[26, 20, 15], [19, 19, 19]])
# The standard deviation between beams, of the logarithm of the spread.
_BEAM_SD_OF_LOG_SPREAD = 0.08
# The standard deviation between beams, of each tangent component of the centre, in degrees.
_BEAM_SD_OF_CENTRE = 3
# The stiff mix's centre is rotated from x about z by this angle.
_STIFF_MIX_ANGLE = np.radians(25)


def fibre_specimens(*, rng: Seed = 0) -> DirectionArray:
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
    >>> dirstat.datasets.fibre_specimens().sph.robust().groupby("specimen").fit()["count"].values
    array([598, 612, 575, 630])
    """
    generator = np.random.default_rng(rng)
    specimens = [_simulate_specimen(name, design, generator) for name, design in _DESIGNS.items()]
    fibres = xr.concat(specimens, "sample", coords="minimal", compat="equals")
    return typed(fibres.assign_attrs(long_name="simulated fibre axis", source="simulated"))


def _simulate_specimen(name: str, design: _Design, rng: np.random.Generator) -> xr.DataArray:
    """Return the axes of one cube's fibres along `sample`, with their coordinates."""
    from scipy.spatial.transform import Rotation

    n_fibres = design.n_fibres
    positions = rng.uniform(0, _CUBE_SIDE, (n_fibres, 3))
    regions = (len(_SPREAD_BY_REGION) * positions[:, 2] / _CUBE_SIDE).astype(int)
    spreads = np.radians(design.minor_spread) * np.array(list(_SPREAD_BY_REGION.values()))[regions]
    # The fibres are drawn about z with their major axis along x, and then rotated into place.
    tangents = rng.normal(size=(n_fibres, 3)) * spreads[:, None] * [design.axis_ratio, 1, 0]
    rotation = Rotation.from_euler("ZYZ", [design.azimuth, design.tilt, design.twist], degrees=True)
    vectors = rotation.apply(exp_map(np.array([0.0, 0.0, 1.0]), tangents))
    is_outlier = rng.random(n_fibres) < design.outlier_fraction
    vectors[is_outlier] = normalise(rng.normal(size=(is_outlier.sum(), 3)))

    fibres = from_vectors(canonical_axes(vectors), axial=True)
    return fibres.assign_coords(
        x=("sample", positions[:, 0], variable_attrs("x position", "mm")),
        y=("sample", positions[:, 1], variable_attrs("y position", "mm")),
        z=("sample", positions[:, 2], variable_attrs("z position", "mm")),
        specimen=("sample", text_array([name] * n_fibres)),
        region=("sample", text_array(list(_SPREAD_BY_REGION))[regions]),
        length=_random_lengths(n_fibres, rng),
        outlier=("sample", is_outlier),
    )


def fibre_study(*, rng: Seed = 0) -> DirectionArray:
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
    generator = np.random.default_rng(rng)
    n_mixes, n_beams, n_positions, _ = _STUDY_SHAPE
    # Each fibre's mix, its beam within the mix, and its scan's position along the beam.
    mix, beam, position, _ = np.indices(_STUDY_SHAPE).reshape(4, -1)
    n_fibres = len(mix)

    def random_effects(beam_sd: float, n_columns: int) -> Array:
        """Return for each fibre a row of its beam's normal deviations, plus those of its scan."""
        of_beams = generator.normal(0, beam_sd, (n_mixes, n_beams, n_columns))
        of_scans = generator.normal(0, beam_sd / 2, (n_mixes, n_beams, n_positions, n_columns))
        return of_beams[mix, beam] + of_scans[mix, beam, position]

    spread_factors = np.exp(random_effects(_BEAM_SD_OF_LOG_SPREAD, n_columns=1))
    spreads = _STUDY_SPREADS[mix, position, None] * spread_factors
    # These are tangent at x, so they have only the components y and z. They count degrees.
    tangents = spreads * generator.normal(size=(n_fibres, 2))
    tangents += random_effects(_BEAM_SD_OF_CENTRE, n_columns=2)
    x_axis, _, z_axis = np.eye(3)
    about_x = exp_map(x_axis, np.radians(np.column_stack([np.zeros(n_fibres), tangents])))
    vectors = turn(about_x, z_axis, _STIFF_MIX_ANGLE * mix)

    beam_names = text_array(
        [f"{letter}{number + 1}" for letter in "FS" for number in range(n_beams)]
    )
    fibres = from_vectors(canonical_axes(vectors), axial=True).assign_coords(
        mix=("sample", text_array(["fluid", "stiff"])[mix]),
        specimen=("sample", beam_names[n_beams * mix + beam]),
        position=("sample", text_array(["inlet", "middle", "outlet"])[position]),
        flow_distance=("sample", 100.0 + 200 * position, variable_attrs("flow distance", "mm")),
        length=_random_lengths(n_fibres, generator),
    )
    return typed(fibres.assign_attrs(long_name="simulated fibre axis", source="simulated"))


def _random_lengths(n_fibres: int, rng: np.random.Generator) -> xr.Variable:
    """Return the coordinate `length` of some fibres, most of which are a little under 12.5 mm."""
    lengths = 12.5 * rng.beta(8, 1.5, n_fibres)
    return xr.Variable("sample", lengths, variable_attrs("fibre length", "mm"))
