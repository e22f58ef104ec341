"""The outline on the page of a region of the sphere, wherever rims and edges cut it."""

from collections.abc import Callable

import numpy as np
from contourpy import contour_generator
from matplotlib.path import Path

from ...core.geometry import Array, log_map, tangent_basis
from .projection import Projection

# The lines of the grid over the whole picture, and over each piece of a region's boundary.
_COARSE, _FINE = 61, 71
# Of more pieces than this, the small ones get no lines of their own.
_MAX_PIECES = 8
# For each direction, a number that is negative within a region and positive outside it.
Excess = Callable[[Array], Array]


def about_center(outline: Array, center: Array, axial: bool) -> Excess:
    """Return the region within an outline that each great circle from the centre leaves once."""
    basis = tangent_basis(center)

    def polar(vectors: Array, are_axes: bool) -> tuple[Array, Array]:
        flat = log_map(center, vectors, are_axes) @ basis.T
        return np.arctan2(flat[..., 1], flat[..., 0]), np.hypot(flat[..., 0], flat[..., 1])

    bearings, reaches = polar(outline[~np.isnan(outline[:, 0])], False)

    def excess(vectors: Array) -> Array:
        bearing, angle = polar(vectors, axial)
        # Axes' regions meet where they reach 90°, and rounding must not leave a seam.
        return angle - np.interp(bearing, bearings, reaches, period=2 * np.pi) - 1e-9

    return excess


def region_paths(lens: Projection, boundary: Array, excess: Excess) -> list[Path]:
    """Return a region's part on each side of the sphere that shows."""
    lines = [[np.linspace(low, high, _COARSE)] for low, high in lens.limits]
    at = np.concatenate([part for side in lens.curve(boundary) for part in (side, [[np.nan] * 2])])
    pieces = [
        piece[~np.isnan(piece[:, 0])] for piece in np.split(at, np.flatnonzero(np.isnan(at[:, 0])))
    ]
    for piece in sorted(filter(len, pieces), key=len)[-_MAX_PIECES:]:
        for axis in range(2):
            low, high = piece[:, axis].min(), piece[:, axis].max()
            margin = 0.04 * np.ptp(piece, axis=0).max()
            lines[axis].append(np.linspace(low - margin, high + margin, _FINE))
    across, up = (
        np.unique(np.concatenate(parts).clip(*limits))
        for parts, limits in zip(lines, lens.limits, strict=True)
    )
    plane, paths = np.stack(np.meshgrid(across, up), axis=-1), []
    for far in lens.sides:
        values = excess(lens.directions(plane, far))
        if (values < 0).any():
            filled = contour_generator(across, up, values, fill_type="OuterCode").filled(-10, 0)
            paths.append(Path.make_compound_path(*map(Path, *filled)))
    return paths
