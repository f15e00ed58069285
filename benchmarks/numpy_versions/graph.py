"""Independent sets, over a sparse adjacency matrix."""

import numpy as np
from scipy.sparse import csr_array

from wsbench.families.graph.instance import GraphInstance

from .common import Array, Schedule, falling


def _sparse(instance: GraphInstance) -> csr_array:
    count, edges = len(instance.weights), instance.edges
    upper = csr_array((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(count, count))
    return upper + upper.T


def _neighbours(graph: csr_array, vertex: int) -> Array:
    return graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]]


def greedy(instance: GraphInstance) -> Schedule:
    graph, alive, chosen = _sparse(instance), instance.weights > 0, []
    for vertex in falling(instance.weights).tolist():
        if alive[vertex]:
            chosen.append(vertex)
            alive[_neighbours(graph, vertex)] = False
    return {"vertices": chosen}


def min_degree(instance: GraphInstance) -> Schedule:
    graph, weights, chosen = _sparse(instance), instance.weights, []
    alive, around = weights > 0, graph @ weights
    while len(left := np.flatnonzero(alive)):
        vertex = int(left[np.argmin(around[left] / weights[left])])
        chosen.append(vertex)
        for gone in (vertex, *_neighbours(graph, vertex).tolist()):
            if alive[gone]:
                alive[gone] = False
                around[_neighbours(graph, gone)] -= weights[gone]
    return {"vertices": chosen}
