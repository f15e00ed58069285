"""The minimum-weighted-degree greedy for independent sets.

From Kako, Ono, Hirata and Halldórsson, as Wan et al. use it: take the vertex whose remaining
neighbours weigh least for its own weight, delete them, and repeat.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import routine, step, vectorised
from wsbench.graphs.adjacency import Lists, item
from wsbench.graphs.tournament import play_all, replay

# A running sum that has shrunk this far has lost too many digits, and is summed again.
_CANCELLED = 1e-6


class Scratch(NamedTuple):
    rival_weight: Floats  # of a vertex's remaining neighbours
    summed_weight: Floats  # the same, when it was last summed in full
    degrees: Floats
    tree: Ints
    removed: Ints


def new_scratch(count: int) -> Scratch:
    indices = np.empty(2 * count, np.int64), np.empty(count, np.int64)
    return Scratch(np.empty(count), np.empty(count), np.empty(count), *indices)


@routine
def take_by_weighted_degree(
    neighbours: Lists, weights: Floats, chosen: Flags, scratch: Scratch
) -> None:
    """Mark the greedy's set in `chosen`. Uses up `weights`: a deleted vertex gets weight 0."""
    remaining, played = _rank_all(neighbours, weights, scratch), False
    while remaining:
        vertex = scratch.tree[1]
        chosen[vertex] = True
        removed = _list_closed_neighbourhood(neighbours, weights, vertex, scratch.removed)
        remaining -= removed
        # In a dense graph little survives a step, and ranking it afresh beats updating.
        if 4 * removed > remaining and 16 * removed > len(weights):
            for at in range(removed):
                weights[scratch.removed[at]] = 0
            if remaining:
                _rank_all(neighbours, weights, scratch)
            played = False
        else:
            if not played:
                play_all(scratch.tree, scratch.degrees)
                played = True
            for at in range(removed):
                _delete(neighbours, weights, scratch.removed[at], scratch)
            for at in range(removed):
                _rank_neighbours(neighbours, weights, scratch.removed[at], scratch)


@vectorised
def _neighbour_weight(neighbours: Lists, weights: Floats, vertex: int) -> float:
    total = 0.0
    items = neighbours.items[neighbours.starts[vertex] : neighbours.starts[vertex + 1]]
    for at in range(len(items)):
        total += weights[items[at]]
    return total


@step
def _resum(neighbours: Lists, weights: Floats, vertex: int, scratch: Scratch) -> None:
    total = _neighbour_weight(neighbours, weights, vertex)
    scratch.rival_weight[vertex] = scratch.summed_weight[vertex] = total


@step
def _degree(weights: Floats, vertex: int, scratch: Scratch) -> float:
    return float(min(scratch.rival_weight[vertex] / weights[vertex], 1e308))


@routine
def _rank_all(neighbours: Lists, weights: Floats, scratch: Scratch) -> int:
    """Count the remaining vertices. Only the tree's winner is set, which is often all it takes."""
    remaining, winner, least = 0, 0, np.inf
    for vertex in range(len(weights)):
        scratch.degrees[vertex] = np.inf
        if weights[vertex] > 0:
            _resum(neighbours, weights, vertex, scratch)
            scratch.degrees[vertex] = _degree(weights, vertex, scratch)
            remaining += 1
            if scratch.degrees[vertex] < least:
                winner, least = vertex, scratch.degrees[vertex]
    if remaining:
        scratch.tree[1] = winner
    return remaining


@step
def _list_closed_neighbourhood(
    neighbours: Lists, weights: Floats, vertex: int, removed: Ints
) -> int:
    removed[0] = vertex
    count = 1
    for at in range(neighbours.starts[vertex], neighbours.starts[vertex + 1]):
        if weights[neighbours.items[at]] > 0:
            removed[count] = neighbours.items[at]
            count += 1
    return count


@step
def _delete(neighbours: Lists, weights: Floats, vertex: int, scratch: Scratch) -> None:
    weight = weights[vertex]
    for at in range(neighbours.starts[vertex], neighbours.starts[vertex + 1]):
        scratch.rival_weight[neighbours.items[at]] -= weight
    weights[vertex] = 0
    scratch.degrees[vertex] = np.inf
    replay(scratch.tree, scratch.degrees, vertex)


@step
def _rank_neighbours(neighbours: Lists, weights: Floats, deleted: int, scratch: Scratch) -> None:
    for at in range(neighbours.starts[deleted], neighbours.starts[deleted + 1]):
        vertex = item(neighbours, at)
        if weights[vertex] > 0:
            if scratch.rival_weight[vertex] < _CANCELLED * scratch.summed_weight[vertex]:
                _resum(neighbours, weights, vertex, scratch)
            degree = _degree(weights, vertex, scratch)
            if degree != scratch.degrees[vertex]:
                scratch.degrees[vertex] = degree
                replay(scratch.tree, scratch.degrees, vertex)
