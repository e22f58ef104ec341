"""A mesh of triangles on the ordinary sphere, of which only the wanted parts are ever built.

It is an octahedron whose edges are cut into `order` steps. A node is three whole numbers whose
absolute values add up to the order, so neighbouring triangles agree on their nodes exactly.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..geometry import Array, norm, normalise

# No side is longer than this over the order, in radians. Those in the middle of a face are.
_LONGEST_SIDE = np.sqrt(6)
# A node's number still fits in 64 bits.
_HIGHEST_ORDER = 2**19
# More triangles than this are not split again, which bounds the time.
_MAX_SPLIT = 100_000
_UNIT = np.eye(3, dtype=np.int64)
# The corners of a triangle's four parts, each as the sum of two of its own.
_PARTS = (
    _UNIT[[[0, 0, 0], [1, 1, 1], [2, 2, 2], [0, 1, 2]]]
    + _UNIT[[[0, 1, 2], [1, 2, 0], [2, 0, 1], [1, 2, 0]]]
)


def order_for(side: float) -> int:
    """Return an order with sides up to this long. It is 4, 5, 6 or 7 times a power of two."""
    least = min(max(_LONGEST_SIDE / side, 4), _HIGHEST_ORDER)
    power = 2 ** int(np.log2(least / 4))
    return int(np.ceil(least / power)) * power


def can_double(order: int) -> bool:
    """Return whether there is a mesh with half as long sides."""
    return 2 * order <= _HIGHEST_ORDER


def _split_in_four(triangles: Array) -> Array:
    """Return the parts of some triangles in the mesh of twice their order."""
    return np.asarray(_PARTS @ triangles[:, None]).reshape(-1, 3, 3)


def _numbers(nodes: Array, order: int) -> Array:
    return np.asarray((nodes + order) @ (2 * order + 1) ** np.arange(3))


def _distinct(triangles: Array, order: int) -> tuple[Array, Array]:
    """Return the triangles' nodes as unit vectors, and which of them each corner is."""
    nodes = triangles.reshape(-1, 3)
    _, first, corners = np.unique(_numbers(nodes, order), return_index=True, return_inverse=True)
    return normalise(nodes[first]), corners.reshape(-1, 3)


def interpolate(evaluate: Callable[[Array], Array], points: Array, order: int) -> Array:
    """Return a function at some unit vectors, from its values at the nodes around them."""
    columns = np.ascontiguousarray(points.T)
    steps = np.abs(columns)
    # Just short of the order, so that a point on a node is in a triangle too.
    steps *= order * (1 - 1e-14) / steps.sum(axis=0)
    floors = steps.astype(np.int64)
    steps -= floors
    is_inverted = floors.sum(axis=0) == order - 2
    octants = np.packbits(columns < 0, axis=0, bitorder="little")[0]
    names = ((floors[0] * order + floors[1]) * 2 + is_inverted) * 8 + octants
    one_each, which = _one_of_each(names)
    offsets = np.where(is_inverted[one_each, None, None], 1 - _UNIT, _UNIT)
    signs = np.where(points[one_each, None] < 0, -1, 1)
    nodes, corners = _distinct(signs * (floors.T[one_each, None] + offsets), order)
    values = evaluate(nodes)[corners]
    # In an inverted triangle each corner counts with 1 less its step.
    base = np.where(is_inverted[one_each], values.sum(axis=1), 0)
    slopes = np.where(is_inverted[one_each], -values.T, values.T)
    return np.asarray(base[which] + np.einsum("im,im->m", slopes.take(which, axis=1), steps))


def _one_of_each(names: Array) -> tuple[Array, Array]:
    """Return a row for each different name, and which of these each row has."""
    if names.max(initial=0) > 8 * len(names):
        return np.unique(names, return_index=True, return_inverse=True)[1:]
    # A table is several times faster than a sort.
    table = np.full(names.max(initial=0) + 1, -1)
    table[names] = np.arange(len(names))
    rows = table[table >= 0]
    table[names[rows]] = np.arange(len(rows))
    return rows, table[names]


class Mesh:
    """Some triangles of the mesh of one order, given as triangle × corner × whole numbers."""

    def __init__(self, triangles: Array, order: int) -> None:
        self.order = order
        self._triangles = triangles
        self.nodes, self._corners = _distinct(triangles, order)

    @classmethod
    def around(cls, places: Array, reach: float, order: int) -> "Mesh":
        """Return the triangles within the chord `reach` of some unit vectors.

        If those would be too many, the mesh has a lower order.
        """
        from scipy.spatial import KDTree

        tree = KDTree(places, balanced_tree=False)
        coarse = order
        while coarse >= 8:
            coarse //= 2
        triangles = _all_triangles(coarse)
        while coarse < order and len(triangles) <= _MAX_SPLIT:
            triangles = _split_in_four(triangles)
            coarse *= 2
            middles = normalise(triangles.sum(axis=1))
            limit = reach + _LONGEST_SIDE / coarse
            triangles = triangles[tree.query(middles, distance_upper_bound=limit)[0] <= limit]
        return cls(triangles, coarse)

    def refined_at(self, values: Array, level: float, curvature: float) -> "Mesh | None":
        """Return the halves of the triangles in which a function may take a level.

        `values` are the function's at the nodes, and `curvature` bounds its second derivative per
        square radian. The result is None if there would be too many triangles, or too small ones.
        """
        # A plane through the corners misses the function by at most a sixth of this product.
        slack = curvature * (_LONGEST_SIDE / self.order) ** 2 / 4
        at_corners = values[self._corners]
        is_near = (at_corners.min(axis=1) - slack <= level) & (
            level <= at_corners.max(axis=1) + slack
        )
        if is_near.sum() > _MAX_SPLIT or not can_double(self.order):
            return None
        return Mesh(_split_in_four(self._triangles[is_near]), 2 * self.order)

    def _is_cut(self, values: Array, level: float) -> Array:
        """Return for each triangle whether its corners' values lie on both sides of a level."""
        is_above = (values >= level)[self._corners]
        return np.asarray(is_above.any(axis=1) & ~is_above.all(axis=1))

    def middles_at(self, values: Array, level: float) -> tuple[Array, Array]:
        """Return the middles of the triangles that a level cuts, and the interpolated values."""
        is_cut = self._is_cut(values, level)
        middles = normalise(self._triangles[is_cut].sum(axis=1))
        return middles, values[self._corners[is_cut]].mean(axis=1)

    def loops(self, values: Array, level: float) -> list[Array]:
        """Return the closed curves along which the nodes' values, interpolated, have a level."""
        starts = self._corners[self._is_cut(values, level)]
        is_above = values[starts] >= level
        ends, next_is_above = np.roll(starts, -1, axis=1), np.roll(is_above, -1, axis=1)
        # A curve enters a triangle by a side that falls, and leaves it by one that rises.
        falls, rises = is_above & ~next_is_above, ~is_above & next_is_above
        high, low = starts[falls], ends[falls]
        share = ((values[high] - level) / (values[high] - values[low]))[:, None]
        points = normalise((1 - share) * self.nodes[high] + share * self.nodes[low])
        entries = (high * len(values) + low).tolist()
        following = dict(
            zip(entries, (ends[rises] * len(values) + starts[rises]).tolist(), strict=True)
        )
        rows = {side: row for row, side in enumerate(entries)}
        loops = []
        for side in entries:
            path = []
            while side in following:
                path.append(rows[side])
                side = following.pop(side)
            if path:
                loops.append(points[[*path, path[0]]])
        return loops


def _all_triangles(order: int) -> Array:
    """Return triangle × corner × component, with the corners anticlockwise."""
    floors = np.array(list(product(range(order), repeat=3)))
    upright, inverted = (floors[floors.sum(axis=1) == order - less, None] for less in (1, 2))
    face = np.concatenate([upright + _UNIT, inverted + 1 - _UNIT])
    signs = np.array(list(product([1, -1], repeat=3)))
    return np.concatenate([(face * sign)[:, :: sign.prod()] for sign in signs])


def loop_length(loop: Array) -> float:
    """Return the length of a curve of short chords."""
    return float(norm(np.diff(loop, axis=0)).sum())


def resample(loop: Array, n_vertices: int) -> Array:
    """Return so many points at even steps along a curve."""
    along = np.r_[0, np.cumsum(norm(np.diff(loop, axis=0)))]
    stops = np.linspace(0, along[-1], n_vertices)
    return normalise(np.stack([np.interp(stops, along, column) for column in loop.T], axis=1))
