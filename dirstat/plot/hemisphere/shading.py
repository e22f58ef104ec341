"""The area on the page that a region of the sphere covers, wherever rims and edges cut it.

A region's boundary may leave the disc, or be split between a map's edges, so it cannot simply be
filled. The region's `Outline.excess` is instead evaluated on a grid over the page, and the area
where it is negative is traced. The grid is finer round the boundary, so that a small region is as
smooth as a large one.
"""

from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.path import Path

from ...core.geometry import Array
from ...core.regions.outline import Outline
from .projection import Projection

# The grid's lines, each way, over the whole disc or map.
_N_COARSE_LINES = 61
# Its further lines, each way, over each piece of the boundary.
_N_FINE_LINES = 71
# The fine lines reach beyond their piece by this fraction of its size.
_FINE_MARGIN = 0.04
# Only so many of the longest pieces get fine lines, which bounds the size of the grid.
_MAX_PIECES = 8
# No `Outline.excess` is lower.
_LOWEST_EXCESS = -10


def region_paths(projection: Projection, outline: Outline) -> list[Path]:
    """Return a region's area, in projected coordinates, on each visible side that it reaches."""
    pieces = _boundary_pieces(projection, outline)
    across = _grid_lines(projection, pieces, axis=0)
    up = _grid_lines(projection, pieces, axis=1)
    positions = np.stack(np.meshgrid(across, up), axis=-1)
    paths = []
    for is_far in projection.sides:
        excess = outline.excess(projection.directions(positions, is_far))
        if (excess < 0).any():
            generator = contour_generator(across, up, excess, fill_type="OuterCode")
            filled: Any = generator.filled(_LOWEST_EXCESS, 0)
            vertices, codes = filled
            paths.append(Path.make_compound_path(*map(Path, vertices, codes)))
    return paths


def area_of(path: Path) -> float:
    """Return the area within a path whose holes run the other way round than its outer rings."""
    signed_area = 0.0
    for ring in path.to_polygons():
        x, y = np.asarray(ring).T
        signed_area += (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    return abs(signed_area)


def _boundary_pieces(projection: Projection, outline: Outline) -> list[Array]:
    """Return the longest unbroken pieces of a boundary on the page, each as vertex × 2."""
    pieces = []
    for vertices in projection.curve(outline.curve):
        gaps = np.flatnonzero(np.isnan(vertices[:, 0]))
        pieces += [piece[~np.isnan(piece[:, 0])] for piece in np.split(vertices, gaps)]
    return sorted(filter(len, pieces), key=len)[-_MAX_PIECES:]


def _grid_lines(projection: Projection, pieces: list[Array], axis: int) -> Array:
    """Return the grid's rising coordinates along x, which is the `axis` 0, or along y."""
    low, high = projection.limits[axis]
    lines = [np.linspace(low, high, _N_COARSE_LINES)]
    for piece in pieces:
        margin = _FINE_MARGIN * np.ptp(piece, axis=0).max()
        start = piece[:, axis].min() - margin
        stop = piece[:, axis].max() + margin
        lines.append(np.linspace(start, stop, _N_FINE_LINES))
    return np.unique(np.concatenate(lines).clip(low, high))
