"""From a grey volume to its measured fibres: the steps of tracing in their order.

`centre_lines` gives points on the fibres, `pieces` straight pieces through those, and `chains` a
chain of pieces for each fibre. This module then finds each chain's ends, length and radius.

Positions are x, y, z from the first voxel's centre. Lengths count fibre radii, except in the
arguments and the result of `trace_fibres`. The volume's `bounds` (2, 3) are the positions of its
lowest and its highest corner. The constants were chosen on the scans of benchmarks/scans.py.
"""

from typing import NamedTuple

import numpy as np

from ...core.geometry import Array, divide, dot
from ...volumes.loading import VoxelArray
from ..arguments import CheckedMask
from ..segmentation.grey_levels import GreyLevels
from .centre_lines import CentrePoints, find_centre_points
from .chains import Chain, link_pieces
from .lines import LineFitter, Lines
from .pieces import find_pieces

# A ridge this near to a face is displaced by it, and an end this near is taken to reach it.
_NEAR_FACE = 1.2
# A point's quality counts for less as it nears a face, down to this fraction.
_MIN_TRUST_AT_FACE = 0.1
# A point's weight in a fit is this power of that quality.
_WEIGHT_POWER = 4
# The ridge stops this far short of a fibre's end.
_END_CORRECTION = 0.35
# An end near a face is moved to it, but by no more than this inward and outward.
_SHIFT_LIMITS = (-1, 2 * _NEAR_FACE)
# The points this near to a piece, beside it or beyond its ends, make up its fibre's volume.
_FIBRE_RADIUS = 1.0
# A fibre's section is measured in stretches of about this length.
_SECTION_LENGTH = 3


class TracedFibres(NamedTuple):
    """The measures of n fibres, the longest first, in the units of the volume's coordinates.

    Attributes
    ----------
    axes
        The unit vectors (n, 3) along their shafts.
    lengths, radii
        Their lengths (n,) along those axes, and their radii (n,).
    ends, midpoints
        The positions of their ends (n, 2, 3), and of their middles (n, 3).
    truncated
        Whether each reaches a face of the volume.
    traced_fraction
        The fraction of all fibre voxels that they account for.
    """

    axes: Array
    lengths: Array
    radii: Array
    ends: Array
    midpoints: Array
    truncated: Array
    traced_fraction: float


def trace_fibres(
    grey: VoxelArray,
    mask: CheckedMask,
    levels: GreyLevels,
    physical_spacing: Array,
    min_length: float,
) -> TracedFibres:
    """Trace the fibres of a volume along z, y and x, and return those of at least `min_length`.

    A `mask` that is an array or a grey value says which voxels are fibre. Otherwise `levels` do.
    `physical_spacing` holds the signed steps of the coordinates, in whose units `min_length` is.
    """
    shortest_side = np.abs(physical_spacing).min()
    spacing = physical_spacing / shortest_side
    points, fibre_volume = find_centre_points(grey, mask, levels, spacing)

    # So far lengths count the shortest side of a voxel. From here on they count fibre radii.
    radius = levels.radius
    physical_radius = radius * shortest_side
    points = points._replace(
        positions=points.positions / radius, volumes=points.volumes / radius**3
    )
    corners = [-spacing / 2, (np.array(grey.shape) - 0.5) * spacing]
    bounds = np.sort(corners, axis=0)[:, ::-1] / radius

    fitter = LineFitter(points, _point_weights(points, bounds))
    pieces, inliers = find_pieces(fitter)
    is_inner_end = _distance_to_faces(pieces.numbered_ends, bounds) > _NEAR_FACE
    chains = link_pieces(fitter, pieces, inliers, is_inner_end)

    axes = np.reshape([chain.axis for chain in chains], (-1, 3))
    ridge_ends = np.reshape([chain.ends for chain in chains], (-1, 2, 3))
    ends, truncated = _true_ends(ridge_ends, bounds)
    lengths = np.abs(dot(ends[:, 1] - ends[:, 0], axes))
    n_long_enough = np.count_nonzero(lengths * physical_radius >= min_length)
    kept = np.argsort(-lengths, kind="stable")[:n_long_enough]

    kept_chains = [chains[index] for index in kept]
    radii, traced_volume = _radii_and_volume(fitter, pieces, inliers, kept_chains)
    return TracedFibres(
        axes=axes[kept],
        lengths=lengths[kept] * physical_radius,
        radii=radii * physical_radius,
        ends=ends[kept] * physical_radius,
        midpoints=ends[kept].mean(axis=1).clip(*bounds) * physical_radius,
        truncated=truncated[kept],
        traced_fraction=float(divide(traced_volume * radius**3, fibre_volume, 0.0)),
    )


def _distance_to_faces(positions: Array, bounds: Array) -> Array:
    """Return how far positions (..., 3) are from the volume's nearest face; negative outside it."""
    low, high = bounds
    return np.minimum(positions - low, high - positions).min(axis=-1)


def _point_weights(points: CentrePoints, bounds: Array) -> Array:
    """Return each point's weight in a fit, which is low for a poor ridge or one near a face."""
    distances = _distance_to_faces(points.positions, bounds)
    trust = np.clip(distances / _NEAR_FACE, _MIN_TRUST_AT_FACE, 1)
    return (points.quality * trust) ** _WEIGHT_POWER


def _true_ends(ridge_ends: Array, bounds: Array) -> tuple[Array, Array]:
    """Return the fibres' ends (n, 2, 3) from their ridges' ends, and which fibres reach a face.

    An end near a face moves along the fibre to that face. Any other moves a little outward.
    """
    low, high = bounds
    midpoints = ridge_ends.mean(axis=1, keepdims=True)
    half_chords = (ridge_ends[:, 1:] - ridge_ends[:, :1]) / 2
    half_lengths = np.linalg.norm(half_chords, axis=-1, keepdims=True)
    outward = divide(half_chords, half_lengths, 0.0) * [[-1], [1]]
    faces_ahead = np.where(outward > 0, high, low)
    way_to_face = divide(faces_ahead - ridge_ends, outward, np.inf).min(axis=-1)
    is_near_face = _distance_to_faces(ridge_ends, bounds) <= _NEAR_FACE
    shifts = np.where(is_near_face, np.clip(way_to_face, *_SHIFT_LIMITS), _END_CORRECTION)
    ends = midpoints + outward * (half_lengths + shifts[..., None])
    return ends, np.asarray(is_near_face.any(axis=1))


def _radii_and_volume(
    fitter: LineFitter, pieces: Lines, inliers: list[Array], chains: list[Chain]
) -> tuple[Array, float]:
    """Return each chain's radius, from its longest piece, and the volume of all chains together.

    `inliers` holds the rows of the points to which each of the `pieces` was fitted.
    """
    points = fitter.points
    near_rows = list(fitter.near_rows(pieces, _FIBRE_RADIUS, extension=_FIBRE_RADIUS))
    is_traced = np.zeros(len(points.volumes), bool)
    radii = []
    for chain in chains:
        for piece in chain.pieces:
            is_traced[near_rows[piece]] = True
            is_traced[inliers[piece]] = True
        longest = chain.pieces[pieces.lengths[chain.pieces].argmax()]
        rows = np.union1d(near_rows[longest], inliers[longest])
        along = (points.positions[rows] - pieces.midpoints[longest]) @ pieces.axes[longest]
        radii.append(_median_radius(pieces.lengths[longest], along, points.volumes[rows]))
    return np.array(radii), points.volumes[is_traced].sum()


def _median_radius(length: float, along: Array, volumes: Array) -> float:
    """Return a piece's radius from its median section, which fibres that touch it hardly change.

    Its points lie `along` it from its midpoint, and stand for these `volumes` of fibre.
    """
    n_stretches = max(int(length / _SECTION_LENGTH), 1)
    extent = (-length / 2, length / 2)
    stretch_volumes, _ = np.histogram(along, n_stretches, extent, weights=volumes)
    median_section = np.median(stretch_volumes) * n_stretches / length
    return float(np.sqrt(median_section / np.pi))
