"""One axis for each separate fibre of a grey volume."""

from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from ..core.geometry import Array, canonical_axes, divide
from ..directions.attributes import describe
from ..directions.constructors import from_vectors
from ..messages import counted, keeps_warnings, warn
from .arguments import as_mask, check_dark
from .centre_lines import centre_points
from .lines import LineFitter
from .stack import AXES, as_volume, spacing
from .survey import survey
from .tracing import trace

# These count fibre radii.
_SHORTEST = 6
# A ridge this near to a face is displaced by it, and an end this near is taken to reach it.
_NEAR_FACE = 1.2
# The points this near to a fibre's line make up its volume.
_WITHIN = 1.0
# The ridge stops this far short of a fibre's end.
_END = 0.35

# Beyond these shares, of the fibre voxels and of the volume, many fibres are lost or mixed up.
_LEAST_TRACED, _DENSEST = 0.82, 0.1


@keeps_warnings
def find_fibres(
    volume: Any,
    *,
    dark: bool = False,
    mask: Any = None,
    voxel_size: Any = None,
    min_length: float | None = None,
) -> xr.DataArray:
    """Find one axis for each separate, nearly straight fibre in a grey volume, such as a CT scan.

    Unlike the voxels of `from_volume`, these are independent directions, as tests assume. Fibres
    that touch come apart, and a fibre stays one across a crack. Dense or bent fibres cannot be
    traced, and get a warning.

    Parameters
    ----------
    volume : array, DataArray or path
        The scan: an array along (z, y, x), a DataArray with those dimensions, or a TIFF stack. A
        dask array is computed tile by tile, and its chunks change nothing.
    dark : bool, default False
        True if the fibres are darker than their matrix.
    mask : float or array of bool, optional
        The fibres' voxels: those above a grey value (below it, if `dark`), or those where the
        array is True. By default they are found from the scan.
    voxel_size : float or (float, float, float), optional
        The voxels' sides as (z, y, x), where the volume does not say. By default they are cubes.
    min_length : float, optional
        Shorter fibres are left out. It is in the units of the volume's coordinates, and by default
        six times the fibres' radius.

    Returns
    -------
    DataArray
        Axes along `sample`, the longest first. Each has its `length`, `radius` and midpoint
        `mid_x`, `mid_y`, `mid_z`, in the units of the volume's coordinates. `truncated` marks those
        that reach a face, whose `length` is that of the part within the volume. The attribute
        `traced_share` is the share of all fibre voxels that these fibres account for, and
        `threshold`, `fibre_share` and `min_length` say what was used.

    Raises
    ------
    ValueError
        If the fibres cannot be told from the matrix.

    See Also
    --------
    from_volume : A direction for each voxel, also where fibres are dense or bent.

    Notes
    -----
    The centre lines are the ridges of the smoothed scan, located to a fraction of a voxel from its
    gradient and Hessian. A straight line is grown through their points, and fitted by weighted
    total least squares. A fibre that turns by more than about 23° from end to end is left out.

    Examples
    --------
    >>> rod = np.zeros((30, 30, 60))
    >>> rod[13:17, 13:17, 10:50] = 1
    >>> fibres = dirstat.find_fibres(rod)
    >>> fibres.values.round(3), fibres.mid_x.values.round()
    (array([[1., 0., 0.]]), array([30.]))
    """
    check_dark(dark)
    if min_length is not None and not (isinstance(min_length, Real) and 0 <= min_length < np.inf):
        raise ValueError(
            f"min_length is a length of 0 or more, not {min_length!r}. Leave it out, and it is "
            f"{_SHORTEST} times the fibres' radius."
        )
    grey = as_volume(volume, voxel_size)
    sides = spacing(grey)
    steps = sides / np.abs(sides).min()
    mask = as_mask(mask, grey)
    mask = None if mask is True or isinstance(mask, str) else mask
    found = survey(grey.data, steps, dark, mask)
    if isinstance(found, str):
        raise ValueError(found)
    points, whole = centre_points(grey.data, mask, found.levels, steps)

    # The tracing counts radii. `unit` is one radius in the volume's coordinates.
    radius = found.levels.radius
    unit = radius * np.abs(sides).min()
    points = points._replace(places=points.places / radius, volumes=points.volumes / radius**3)
    faces = np.sort([-steps / 2, (np.array(grey.shape) - 0.5) * steps], axis=0)[:, ::-1] / radius
    depth = np.minimum(points.places - faces[0], faces[1] - points.places).min(axis=1)
    fitter = LineFitter(points, points.quality**2 * np.clip(depth / _NEAR_FACE, 0.1, 1) ** 4)
    lines, members = trace(fitter)
    ends, truncated = _to_faces(lines.ends, faces)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    min_length = _SHORTEST * unit if min_length is None else min_length
    order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths * unit >= min_length)]

    is_traced, radii = np.zeros(len(depth), bool), []
    for at, near in zip(order, fitter.near(lines.take(order), _WITHIN, 1), strict=True):
        rows = np.union1d(near, members[at])
        is_traced[rows] = True
        along = (points.places[rows] - lines.middles[at]) @ lines.axes[at]
        radii.append(_radius(lines.lengths[at], along, points.volumes[rows]))
    share = float(divide(points.volumes[is_traced].sum() * radius**3, whole, 0.0))
    if share < _LEAST_TRACED:
        warn(
            f"The {counted(len(order), 'fibre')} that could be traced account for only "
            f"{share:.0%} of the fibre voxels, so they may not stand for the rest. The others are "
            "too dense, too bent, or shorter than min_length. dirstat.from_volume gives a "
            "direction to every voxel."
        )
    elif found.share > _DENSEST:
        warn(
            f"The fibres fill {found.share:.0%} of the volume. They touch so often that a traced "
            "line may pass from one fibre to another, and lengths and counts are doubtful. "
            "dirstat.from_volume gives a direction to every voxel."
        )

    units = str(grey.x.attrs.get("units", "units of voxel_size"))
    ends, first = ends[order], [float(grey[axis][0]) for axis in AXES[::-1]]
    middles = first + unit * ends.mean(axis=1).clip(*faces)
    labels = {
        "length": (lengths[order] * unit, describe("length", units)),
        "radius": (np.array(radii) * unit, describe("radius", units)),
        **{
            f"mid_{axis}": (middle, describe(f"midpoint's {axis}", units))
            for axis, middle in zip("xyz", middles.T, strict=True)
        },
        "truncated": (truncated[order], {"long_name": "reaches a face of the volume"}),
    }
    # Rounding errors must not choose the end by which a level fibre is given.
    chords = (ends[:, 1] - ends[:, 0]).round(5)
    fibres = from_vectors(canonical_axes(chords), axial=True, component=-1)
    return fibres.assign_coords({k: ("sample", *v) for k, v in labels.items()}).assign_attrs(
        traced_share=share,
        threshold=mask if isinstance(mask, float) else found.levels.threshold,
        fibre_share=float(found.share),
        min_length=float(min_length),
    )


def _to_faces(ends: Array, faces: Array) -> tuple[Array, Array]:
    """Lengthen each line to the fibre's own ends, and say which fibres reach a face."""
    middle, half = ends.mean(axis=1, keepdims=True), (ends[:, 1:] - ends[:, :1]) / 2
    length = np.linalg.norm(half, axis=-1, keepdims=True)
    outward = divide(half, length, 0.0) * [[-1], [1]]
    to_face = divide(np.where(outward > 0, faces[1], faces[0]) - ends, outward, np.inf).min(axis=-1)
    is_near = np.minimum(ends - faces[0], faces[1] - ends).min(axis=-1) <= _NEAR_FACE
    more = np.where(is_near, np.clip(to_face, -1, 2 * _NEAR_FACE), _END)
    return middle + outward * (length + more[..., None]), is_near.any(axis=1)


def _radius(length: float, along: Array, volumes: Array) -> float:
    """Return the radius from the median section, which the fibres that touch it hardly change."""
    count = max(int(length / 3), 1)
    parts = np.histogram(along, count, (-length / 2, length / 2), weights=volumes)[0]
    return float(np.sqrt(np.median(parts) * count / length / np.pi))
