"""A mesh of triangles on the sphere, for interpolating a function and tracing its contours (d = 3).

It is an octahedron whose edges are cut into `order` steps, projected onto the sphere. A node is
three integers whose absolute values add up to the order, so neighbouring triangles agree on their
nodes exactly. Triangles are given by their nodes, as triangle × corner × 3, and only the wanted
ones are ever built. `ranking.py` uses the mesh for the kernel density.

On the face with positive components, each triangle has a base: the integer parts of the components
of any point in it. An upright triangle's corners are its base plus 1 in one component, and an
inverted triangle's are its base plus 1 in two. The other seven faces are mirror images.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..geometry import Array, norm, normalise

# No side is longer than this over the order, in radians. Those in the middle of a face reach it.
_SIDE_TIMES_ORDER = np.sqrt(6)
# The coarsest mesh has this chosen order. Each finer one has 4, 5, 6 or 7 times a power of two.
_MIN_ORDER = 4
# A node's number still fits in 64 bits.
_MAX_ORDER = 2**19
# More triangles than this are not split again, which bounds the time.
_MAX_SPLIT = 100_000
# Keys up to this multiple of their count are told apart by a table, which is several times faster
# than a sort. The multiple is chosen, and bounds the table's memory.
_MAX_TABLE_RATIO = 8
# The corners of the two sorts of triangle, less their base.
_UPRIGHT = np.eye(3, dtype=np.int64)
_INVERTED = 1 - _UPRIGHT
# The corners of a triangle's four parts at twice the order, each as the sum of two of its own.
_PARTS = np.array(
    [
        [[2, 0, 0], [1, 1, 0], [1, 0, 1]],
        [[0, 2, 0], [0, 1, 1], [1, 1, 0]],
        [[0, 0, 2], [1, 0, 1], [0, 1, 1]],
        [[1, 1, 0], [0, 1, 1], [1, 0, 1]],
    ],
    dtype=np.int64,
)


def order_for(side: float) -> int:
    """Return the lowest order whose sides are at most `side` radians, or else the highest order."""
    needed = min(max(_SIDE_TIMES_ORDER / side, _MIN_ORDER), _MAX_ORDER)
    power_of_two = 2 ** int(np.log2(needed / _MIN_ORDER))
    return int(np.ceil(needed / power_of_two)) * power_of_two


def can_double(order: int) -> bool:
    """Return whether there is a mesh of twice this order, whose sides are half as long."""
    return 2 * order <= _MAX_ORDER


def _all_triangles(order: int) -> Array:
    """Return the whole mesh, as triangle × corner × 3, with the corners anticlockwise."""
    bases = np.array(list(product(range(order), repeat=3)))
    upright = bases[bases.sum(axis=1) == order - 1, None] + _UPRIGHT
    inverted = bases[bases.sum(axis=1) == order - 2, None] + _INVERTED
    face = np.concatenate([upright, inverted])
    octants = np.array(list(product([1, -1], repeat=3)))
    # An odd number of reflections makes the corners clockwise, so they are reversed.
    return np.concatenate([(face * signs)[:, :: signs.prod()] for signs in octants])


def _split_in_four(triangles: Array) -> Array:
    """Return the four parts of each triangle, as triangles of the mesh of twice the order."""
    return np.asarray(_PARTS @ triangles[:, None]).reshape(-1, 3, 3)


def _distinct_nodes(triangles: Array, order: int) -> tuple[Array, Array]:
    """Return the distinct nodes as unit vectors, and which of them each triangle × corner is."""
    nodes = triangles.reshape(-1, 3)
    # A node's components, made positive, are the three digits of its number.
    numbers = (nodes + order) @ (2 * order + 1) ** np.arange(3)
    _, first_rows, corners = np.unique(numbers, return_index=True, return_inverse=True)
    return normalise(nodes[first_rows]), corners.reshape(-1, 3)


def _distinct_keys(keys: Array) -> tuple[Array, Array]:
    """Return one position of each distinct key, and for every key which of those positions has it.

    The keys are integers from 0 up.
    """
    max_key = keys.max(initial=0)
    if max_key > _MAX_TABLE_RATIO * len(keys):
        _, positions, inverse = np.unique(keys, return_index=True, return_inverse=True)
        return positions, inverse
    table = np.full(max_key + 1, -1)
    table[keys] = np.arange(len(keys))
    positions = table[table >= 0]
    table[keys[positions]] = np.arange(len(positions))
    return positions, table[keys]


def interpolate(evaluate: Callable[[Array], Array], points: Array, order: int) -> Array:
    """Return a function at point × 3 unit vectors, from its values at their triangles' corners.

    `evaluate` is the function, of node × 3 unit vectors. It is called once, and takes each node
    once, however many points are beside it.
    """
    # Project the points onto the positive face, as 3 × point, and split off their bases. The face
    # is drawn just short of the order, so that a point on a node is in a triangle too.
    columns = np.ascontiguousarray(points.T)
    offsets = np.abs(columns)
    offsets *= order * (1 - 1e-14) / offsets.sum(axis=0)
    bases = offsets.astype(np.int64)
    offsets -= bases
    is_inverted = bases.sum(axis=0) == order - 2
    octants = np.packbits(columns < 0, axis=0, bitorder="little")[0]
    triangle_keys = ((bases[0] * order + bases[1]) * 2 + is_inverted) * 8 + octants

    # Build each triangle from one of its points.
    rows, triangle_of_point = _distinct_keys(triangle_keys)
    signs = np.where(points[rows, None] < 0, -1, 1)
    corner_steps = np.where(is_inverted[rows, None, None], _INVERTED, _UPRIGHT)
    nodes, corners = _distinct_nodes(signs * (bases.T[rows, None] + corner_steps), order)
    values = evaluate(nodes)[corners]

    # Corner i has the weight offsets[i] in an upright triangle, and 1 - offsets[i] in an inverted.
    intercepts = np.where(is_inverted[rows], values.sum(axis=1), 0)
    slopes = np.where(is_inverted[rows], -values.T, values.T)
    return np.asarray(
        intercepts[triangle_of_point]
        + np.einsum("im,im->m", slopes.take(triangle_of_point, axis=1), offsets)
    )


class Mesh:
    """Some triangles of the mesh of one order, on which the contours of a function are traced.

    In its methods, `values` has the function's value at each of `nodes`, and `level` is its value
    along the contour.

    Attributes
    ----------
    order : int
        The number of steps along an edge of the octahedron.
    nodes : array of node × 3
        The triangles' corners as unit vectors, each once.
    """

    def __init__(self, triangles: Array, order: int) -> None:
        self.order = order
        self._triangles = triangles
        self.nodes, self._corners = _distinct_nodes(triangles, order)

    @classmethod
    def around(cls, points: Array, distance: float, order: int) -> "Mesh":
        """Return a mesh that covers all within a straight distance of point × 3 unit vectors.

        `order` is one from `order_for`. If that needs too many triangles, the mesh has a lower one.
        """
        from scipy.spatial import KDTree

        tree = KDTree(points, balanced_tree=False)
        current_order = order
        while current_order >= 2 * _MIN_ORDER:
            current_order //= 2
        triangles = _all_triangles(current_order)
        while current_order < order and len(triangles) <= _MAX_SPLIT:
            triangles = _split_in_four(triangles)
            current_order *= 2
            midpoints = normalise(triangles.sum(axis=1))
            limit = distance + _SIDE_TIMES_ORDER / current_order
            is_near = tree.query(midpoints, distance_upper_bound=limit)[0] <= limit
            triangles = triangles[is_near]
        return cls(triangles, current_order)

    def evaluate(self, function: Callable[[Array], Array], axial: bool) -> Array:
        """Return a function of unit vectors at the nodes. For axes, opposite nodes take it once."""
        if not axial:
            return function(self.nodes)
        corners = self._triangles.reshape(-1, 3)
        nodes = np.empty_like(corners, shape=self.nodes.shape)
        nodes[self._corners.ravel()] = corners
        # With signed digits, opposite nodes have opposite numbers.
        numbers = nodes @ (2 * self.order + 1) ** np.arange(3)
        rows, pair_of_node = _distinct_keys(np.abs(numbers))
        return function(self.nodes[rows])[pair_of_node]

    def refined_at(self, values: Array, level: float, curvature: float) -> "Mesh | None":
        """Return the mesh of twice the order, over the triangles that the contour may cross.

        `curvature` bounds the function's second derivative, per square radian. The result is None
        if there would be too many triangles, or too small ones.
        """
        # A plane through the corners misses the function by at most curvature × side² / 6.
        slack = curvature * (_SIDE_TIMES_ORDER / self.order) ** 2 / 4
        at_corners = values[self._corners]
        reaches_down = at_corners.min(axis=1) - slack <= level
        reaches_up = at_corners.max(axis=1) + slack >= level
        may_be_crossed = reaches_down & reaches_up
        if may_be_crossed.sum() > _MAX_SPLIT or not can_double(self.order):
            return None
        return Mesh(_split_in_four(self._triangles[may_be_crossed]), 2 * self.order)

    def midpoints_at(self, values: Array, level: float) -> tuple[Array, Array]:
        """Return the midpoints of the triangles that the contour crosses, as triangle × 3.

        Also return the interpolated function there.
        """
        is_crossed = self._is_crossed(values, level)
        midpoints = normalise(self._triangles[is_crossed].sum(axis=1))
        return midpoints, values[self._corners[is_crossed]].mean(axis=1)

    def loops(self, values: Array, level: float) -> list[Array]:
        """Return the closed curves of the interpolated function's contour.

        Each is vertex × 3 unit vectors, of which the last repeats the first.
        """
        # The sides of the crossed triangles, anticlockwise from node to node, as triangle × side.
        starts = self._corners[self._is_crossed(values, level)]
        ends = np.roll(starts, -1, axis=1)
        starts_above = values[starts] >= level
        ends_above = np.roll(starts_above, -1, axis=1)
        # The contour enters each triangle by the side that falls, and leaves by the one that rises.
        falls = starts_above & ~ends_above
        rises = ~starts_above & ends_above
        high = starts[falls]
        low = ends[falls]
        fraction = ((values[high] - level) / (values[high] - values[low]))[:, None]
        entry_points = normalise((1 - fraction) * self.nodes[high] + fraction * self.nodes[low])
        # A side is numbered by its high node and its low one, alike in both of its triangles.
        entries = high * len(values) + low
        exits = ends[rises] * len(values) + starts[rises]
        return [entry_points[path] for path in _closed_paths(entries.tolist(), exits.tolist())]

    def _is_crossed(self, values: Array, level: float) -> Array:
        """Return for each triangle whether its corners' values lie on both sides of the level."""
        is_above = (values >= level)[self._corners]
        return np.asarray(is_above.any(axis=1) & ~is_above.all(axis=1))


def _closed_paths(entries: list[int], exits: list[int]) -> list[list[int]]:
    """Chain triangles into loops, given the side by which a contour enters each and leaves it.

    Each loop is a list of positions in the arguments, with its first repeated at the end.
    """
    unvisited = {side: triangle for triangle, side in enumerate(entries)}
    paths = []
    for side in entries:
        path = []
        while side in unvisited:
            triangle = unvisited.pop(side)
            path.append(triangle)
            side = exits[triangle]
        if path:
            paths.append([*path, path[0]])
    return paths


def loop_length(loop: Array) -> float:
    """Return the length, in radians, of a curve of closely spaced unit vectors, vertex × 3."""
    return float(norm(np.diff(loop, axis=0)).sum())


def resample_loop(loop: Array, n_vertices: int) -> Array:
    """Return n_vertices × 3 unit vectors at even steps along a curve, from its start to its end."""
    distances = np.r_[0, np.cumsum(norm(np.diff(loop, axis=0)))]
    even_distances = np.linspace(0, distances[-1], n_vertices)
    components = [np.interp(even_distances, distances, component) for component in loop.T]
    return normalise(np.stack(components, axis=1))
