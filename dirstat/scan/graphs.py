"""The connected components of a graph, by which `tracing` and `labels` join parts into wholes."""

import numpy as np

from ..core.geometry import Array


def connected_components(edges: Array, n_nodes: int) -> tuple[int, Array]:
    """Return the number of an undirected graph's components, and the component of each node.

    `edges` has the shape (2, n_edges), and holds the numbers of each edge's two nodes.
    """
    from scipy.sparse import coo_array, csgraph

    graph = coo_array((np.ones(edges.shape[1], bool), tuple(edges)), (n_nodes, n_nodes))
    n_components, components = csgraph.connected_components(graph, directed=False)
    return n_components, components.astype(np.intp)
