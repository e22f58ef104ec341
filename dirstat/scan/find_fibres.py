"""One axis for each separate fibre of a grey volume."""

from numbers import Real

import numpy as np
import xarray as xr

from ..core.geometry import Array, canonical_axes, divide, dot
from ..directions.attributes import describe
from ..directions.constructors import from_vectors
from ..messages import counted, keeps_warnings, warn
from ..volumes.volume import Volume, VoxelSides, as_volume, spacing
from .arguments import Mask, Region, as_mask, as_region, check_dark, within
from .centre_lines import centre_points
from .chains import chains
from .labels import measure_labels, warn_of_negative_labels, without_labels
from .lines import LineFitter, Lines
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
    volume: Volume,
    *,
    dark: bool = False,
    mask: Mask | None = None,
    region: Region | None = None,
    labelled: bool | None = None,
    voxel_size: VoxelSides | None = None,
    min_length: float | None = None,
) -> xr.DataArray:
    """Find one axis for each separate fibre in a grey volume, such as a CT scan.

    Unlike the voxels of `from_volume`, these are independent directions, as tests assume. Fibres
    that touch come apart, and a fibre stays one through its hooks and across an open crack. Its
    axis is that of its straight shaft. Dense or curved fibres cannot be traced, and get a warning.
    What is far thicker than a fibre, such as a reinforcing bar, is left out with a warning.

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
    region : array of bool, optional
        Where to look, such as the inside of a notched beam. All else is treated as missing. A
        DataArray may lack dimensions, as ``volume.x < 20`` does.
    labelled : bool, optional
        True if the volume is segmented, with a whole number above 0 for each fibre. Each label then
        gives the principal axis of its voxels, and the result has the coordinate `label`. By
        default such a volume gets a warning, and is traced as if all its fibres had one label.
        With True you are warned of numbers below 0, which are no fibres, and of a label whose
        separate parts make no one straight fibre.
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
        that reach a face or the edge of `region`, whose `length` is that of the part within. The
        attribute `traced_share` is the share of all fibre voxels that these fibres account for,
        `region_volume` the volume that was searched, and `threshold`, `fibre_share` and
        `min_length` say what was used. `radius` and `fibre_share` include the scan's blur, so a
        thin fibre's radius is 15 to 40% too large, and the share is not the volume content.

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
    total least squares. A line that curves by more than about 23° from end to end is left out.
    Where the centre line leads on from one line to another, they are linked into one fibre, whose
    length is measured along its shaft. A crimped fibre has no shaft, and gets its overall axis.

    Examples
    --------
    >>> rod = np.zeros((30, 30, 60))
    >>> rod[13:17, 13:17, 10:50] = 1
    >>> fibres = dirstat.find_fibres(rod)
    >>> fibres.values.round(3), fibres.mid_x.values.round()
    (array([[1., 0., 0.]]), array([30.]))
    """
    check_dark(dark)
    if labelled not in (None, True, False):
        raise TypeError(
            f"labelled must be True or False, not {labelled!r}. Pass labelled=True for a volume "
            "with a number for each fibre, and labelled=False for grey values."
        )
    if min_length is not None and not (isinstance(min_length, Real) and 0 <= min_length < np.inf):
        raise ValueError(
            f"min_length is a length of 0 or more, not {min_length!r}. Leave it out, and it is "
            f"{_SHORTEST} times the fibres' radius."
        )
    grey = as_volume(volume, voxel_size)
    sides = spacing(grey)
    steps = sides / np.abs(sides).min()
    kept, searched = as_mask(mask, grey, volume), as_region(region, grey, volume)
    kept = None if kept is True or isinstance(kept, str) else kept
    if labelled:
        if dark or kept is not None:
            raise ValueError(
                "With labelled=True the labels say which voxels are fibre, so leave out dark and "
                "mask. To look at a part of the volume, use region."
            )
        warn_of_negative_labels(grey, searched)
        return _from_labels(grey, searched, min_length or 0)
    if labelled is None and not dark and not isinstance(kept, float):
        grey = without_labels(
            grey,
            "Fibres that touch may then be lost. For one axis for each label, pass labelled=True, "
            "or labelled=False if these are grey values.",
        )
    grey, box, region_volume = within(grey, searched)
    kept_in_box = kept[box] if kept is not None and np.ndim(kept) else kept
    found = survey(grey.data[box], steps, dark, kept_in_box)
    if isinstance(found, str):
        raise ValueError(found)
    points, whole = centre_points(grey.data, kept, found.levels, steps)

    # The tracing counts radii. `unit` is one radius in the volume's coordinates.
    radius = found.levels.radius
    unit = radius * np.abs(sides).min()
    points = points._replace(places=points.places / radius, volumes=points.volumes / radius**3)
    faces = np.sort([-steps / 2, (np.array(grey.shape) - 0.5) * steps], axis=0)[:, ::-1] / radius
    depth = _depth(points.places, faces)
    fitter = LineFitter(points, (points.quality * np.clip(depth / _NEAR_FACE, 0.1, 1)) ** 4)
    pieces, members = trace(fitter)
    linked = chains(fitter, pieces, members, _depth(pieces.ends, faces) > _NEAR_FACE)
    axes = np.reshape([chain.axis for chain in linked], (-1, 3))
    ends, truncated = _to_faces(np.reshape([chain.ends for chain in linked], (-1, 2, 3)), faces)
    lengths = np.abs(dot(ends[:, 1] - ends[:, 0], axes))
    min_length = _SHORTEST * unit if min_length is None else min_length
    order = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths * unit >= min_length)]

    is_traced, radii = np.zeros(len(depth), bool), []
    nearby = list(fitter.near(pieces, _WITHIN, 1))
    for chain in (linked[at] for at in order):
        for piece in chain.pieces:
            is_traced[nearby[piece]] = is_traced[members[piece]] = True
        at = chain.pieces[pieces.lengths[chain.pieces].argmax()]
        rows = np.union1d(nearby[at], members[at])
        along = (points.places[rows] - pieces.middles[at]) @ pieces.axes[at]
        radii.append(_radius(pieces.lengths[at], along, points.volumes[rows]))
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

    if searched is not None:
        truncated |= _leave_region(
            searched, ends * unit / sides[::-1], radius / np.abs(steps[::-1])
        )
    middles = unit * ends[order].mean(axis=1).clip(*faces)
    fibres = _as_fibres(
        grey, axes[order], lengths[order] * unit, np.array(radii) * unit, middles, truncated[order]
    )
    return fibres.assign_attrs(
        traced_share=share,
        threshold=kept if isinstance(kept, float) else found.levels.threshold,
        fibre_share=float(found.share),
        min_length=float(min_length),
        region_volume=region_volume,
    )


def _from_labels(
    grey: xr.DataArray, region: xr.DataArray | None, min_length: float
) -> xr.DataArray:
    grey, _, region_volume = within(grey, region)
    sides = spacing(grey)
    found = measure_labels(grey.data, sides)
    order = np.argsort(-found.lengths, kind="stable")[
        : np.count_nonzero(found.lengths >= min_length)
    ]
    labels, axes, lengths, middles, volumes, truncated = (column[order] for column in found)
    radii = np.sqrt(volumes / lengths / np.pi)
    if region is not None:
        ends = Lines(middles, axes, lengths).ends / sides[::-1]
        truncated |= _leave_region(region, ends, np.ones(3))
    fibres = _as_fibres(grey, axes, lengths, radii, middles, truncated)
    return fibres.assign_coords(label=("sample", labels)).assign_attrs(
        traced_share=float(divide(volumes.sum(), found.volumes.sum(), 0.0)),
        fibre_share=float(found.volumes.sum() / region_volume),
        min_length=float(min_length),
        region_volume=region_volume,
    )


def _as_fibres(
    grey: xr.DataArray, axes: Array, lengths: Array, radii: Array, middles: Array, truncated: Array
) -> xr.DataArray:
    """Label the fibres. `middles` count from the first voxel's centre."""
    units = str(grey.x.attrs.get("units", "units of voxel_size"))
    labels = {
        "length": (lengths, describe("length", units)),
        "radius": (radii, describe("radius", units)),
        **{
            f"mid_{axis}": (float(grey[axis][0]) + middle, describe(f"midpoint's {axis}", units))
            for axis, middle in zip("xyz", middles.T, strict=True)
        },
        "truncated": (truncated, {"long_name": "reaches a face of the volume"}),
    }
    # Rounding errors must not choose the end by which a level fibre is given.
    fibres = from_vectors(canonical_axes(axes.round(7)), axial=True, component=-1)
    return fibres.assign_coords({name: ("sample", *label) for name, label in labels.items()})


def _leave_region(region: xr.DataArray, ends: Array, radius: Array) -> Array:
    """Say which fibres end within two radii of a region's edge. Both count voxels along x, y, z."""
    around = ends[:, :, None] + 2 * np.vstack([np.diag(radius), -np.diag(radius)])
    voxels = around.round().astype(int).clip(0, np.array(region.shape[::-1]) - 1).reshape(-1, 3)
    at = {axis: xr.Variable("place", index) for axis, index in zip("xyz", voxels.T, strict=True)}
    return np.asarray(~region.variable.isel(at).values.reshape(len(ends), 12).all(axis=1))


def _depth(places: Array, faces: Array) -> Array:
    return np.minimum(places - faces[0], faces[1] - places).min(axis=-1)


def _to_faces(ends: Array, faces: Array) -> tuple[Array, Array]:
    """Lengthen each line to the fibre's own ends, and say which fibres reach a face."""
    middle, half = ends.mean(axis=1, keepdims=True), (ends[:, 1:] - ends[:, :1]) / 2
    length = np.linalg.norm(half, axis=-1, keepdims=True)
    outward = divide(half, length, 0.0) * [[-1], [1]]
    to_face = divide(np.where(outward > 0, faces[1], faces[0]) - ends, outward, np.inf).min(axis=-1)
    is_near = _depth(ends, faces) <= _NEAR_FACE
    more = np.where(is_near, np.clip(to_face, -1, 2 * _NEAR_FACE), _END)
    return middle + outward * (length + more[..., None]), np.asarray(is_near.any(axis=1))


def _radius(length: float, along: Array, volumes: Array) -> float:
    """Return the radius from the median section, which the fibres that touch it hardly change."""
    count = max(int(length / 3), 1)
    parts = np.histogram(along, count, (-length / 2, length / 2), weights=volumes)[0]
    return float(np.sqrt(np.median(parts) * count / length / np.pi))
