"""Two greedy rules for independent sets. A plan is a Boolean array over the vertices."""

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import kernel
from wsbench.families.graph.instance import GraphInstance
from wsbench.graphs.adjacency import Lists
from wsbench.graphs.min_degree import Scratch, new_scratch, take_by_weighted_degree


def greedy(instance: GraphInstance) -> Flags:
    """Repeatedly take the vertex of largest weight, and delete its neighbours.

    The textbook rule. With n vertices and e edges, it takes O(n log n + e) time.
    """
    return _take_in_order(instance.neighbours, (-instance.weights).argsort(kind="stable"))


@kernel
def _take_in_order(neighbours: Lists, order: Ints) -> Flags:
    chosen, deleted = np.zeros(len(order), np.bool_), np.zeros(len(order), np.bool_)
    for vertex in order:
        if not deleted[vertex]:
            chosen[vertex] = True
            for at in range(neighbours.starts[vertex], neighbours.starts[vertex + 1]):
                deleted[neighbours.items[at]] = True
    return chosen


def min_degree(instance: GraphInstance) -> Flags:
    """Repeatedly take the vertex whose neighbours weigh least, relative to its own weight.

    From Kako, Ono, Hirata and Halldórsson. With n vertices and e edges, it takes O((n + e) log n)
    time.
    """
    weights = instance.weights.copy()
    return _take_by_degree(instance.neighbours, weights, new_scratch(len(weights)))


@kernel
def _take_by_degree(neighbours: Lists, weights: Floats, scratch: Scratch) -> Flags:
    chosen = np.zeros(len(weights), np.bool_)
    take_by_weighted_degree(neighbours, weights, chosen, scratch)
    return chosen
