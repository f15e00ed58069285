"""Cliques that cover a graph's edges: the rows of the strong models."""

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats, Words, read_only
from wsbench.core.jit import kernel, step
from wsbench.graphs.adjacency import Lists, item
from wsbench.graphs.bitsets import (
    ONE,
    assign,
    common_count,
    discard,
    first,
    insert,
    lowest,
    packed_lists,
)

_BITSET_VERTICES = 10_000


def covering_cliques(neighbours: Lists, budget: int) -> Lists:
    """All maximal cliques of two or more vertices; past `budget` of them, a cover of the edges."""
    if len(neighbours.starts) <= _BITSET_VERTICES:
        cliques, complete = _maximal_cliques(packed_lists(neighbours), budget)
        if complete:
            return cliques
    return _cover_edges(neighbours)


@kernel
def _grown(items: NDArray[np.uint32], needed: int) -> NDArray[np.uint32]:
    if needed <= len(items):
        return items
    larger = np.empty(2 * needed, np.uint32)
    for at in range(len(items)):
        larger[at] = items[at]
    return larger


@kernel
def _maximal_cliques(adjacent: Words, budget: int) -> tuple[Lists, bool]:
    """Bron and Kerbosch's enumeration with pivoting, on a stack of its own."""
    count, words = adjacent.shape
    candidates = np.zeros((count + 2, words), np.uint64)
    excluded = np.zeros((count + 2, words), np.uint64)
    branches = np.zeros((count + 2, words), np.uint64)
    path = np.empty(count + 1, np.int64)
    starts = np.zeros(budget + 1, np.int64)
    items = np.empty(0, np.uint32)
    for vertex in range(count):
        insert(candidates[0], vertex)
        insert(branches[0], vertex)
    found, depth, steps = 0, 0, 200 * (budget + count)
    while depth >= 0 and steps > 0:
        vertex = path[depth] = first(branches[depth])
        if vertex < 0:
            depth -= 1
            continue
        steps -= 1
        for index in range(words):
            candidates[depth + 1, index] = candidates[depth, index] & adjacent[vertex, index]
            excluded[depth + 1, index] = excluded[depth, index] & adjacent[vertex, index]
        discard(branches[depth], vertex)
        discard(candidates[depth], vertex)
        insert(excluded[depth], vertex)
        if first(candidates[depth + 1]) >= 0:
            depth += 1
            pivot = _pivot(adjacent, candidates[depth], excluded[depth])
            for index in range(words):
                branches[depth, index] = candidates[depth, index] & ~adjacent[pivot, index]
        elif depth > 0 and first(excluded[depth + 1]) < 0:
            if found == budget:
                break
            starts[found + 1] = starts[found] + depth + 1
            items = _grown(items, starts[found + 1])
            for level in range(depth + 1):
                items[starts[found] + level] = path[level]
            found += 1
    return Lists(starts[: found + 1], items[: starts[found]]), depth < 0


@step
def _pivot(adjacent: Words, candidates: Words, excluded: Words) -> int:
    pivot, most = -1, -1
    for index in range(len(candidates)):
        word = candidates[index] | excluded[index]
        while word:
            vertex = lowest(word, index)
            word &= word - ONE
            reached = common_count(adjacent[vertex], candidates)
            if reached > most:
                pivot, most = vertex, reached
    return pivot


@kernel
def _cover_edges(neighbours: Lists) -> Lists:
    """Grow a maximal clique round each edge that no clique holds yet."""
    count = len(neighbours.starts) - 1
    covered = np.zeros(len(neighbours.items), np.bool_)
    contacts = np.zeros(count, np.int64)  # members of the growing clique that a vertex touches
    inside = np.zeros(count, np.bool_)
    starts = np.zeros(len(neighbours.items) // 2 + 1, np.int64)
    items = np.empty(0, np.uint32)
    found = 0
    for vertex in range(count):
        begin, degree = neighbours.starts[vertex], _degree(neighbours, vertex)
        for edge in range(degree):
            if covered[begin + edge]:
                continue
            items = _grown(items, starts[found] + degree + 1)
            clique = items[starts[found] :]
            clique[0], size = vertex, 1
            # Uncovered edges first, starting with this one.
            for turn in range(2 * degree):
                at = begin + (edge + turn) % degree
                other = item(neighbours, at)
                if contacts[other] == size - 1 and not inside[other]:
                    if turn < degree and covered[at]:
                        continue
                    clique[size], inside[other] = other, True
                    size += 1
                    for near in range(neighbours.starts[other], neighbours.starts[other + 1]):
                        contacts[neighbours.items[near]] += 1
            inside[vertex] = True
            for member in clique[:size]:
                for near in range(neighbours.starts[member], neighbours.starts[member + 1]):
                    covered[near] |= inside[neighbours.items[near]]
                    contacts[neighbours.items[near]] = 0
            for member in clique[:size]:
                inside[member] = False
            starts[found + 1] = starts[found] + size
            found += 1
    return Lists(starts[: found + 1], items[: starts[found]])


@step
def _degree(neighbours: Lists, vertex: int) -> int:
    return int(neighbours.starts[vertex + 1] - neighbours.starts[vertex])


def clique_cover_bound(neighbours: Lists, weights: Floats) -> float:
    """A bound on any independent set's weight, in time linear in the edges after a sort."""
    heavy = np.flatnonzero(weights)
    order = heavy[np.argsort(-weights[heavy], kind="stable")]
    return _partition_by_weight(neighbours, read_only(weights.view()), order)


@kernel
def _partition_by_weight(neighbours: Lists, weights: Floats, order: NDArray[np.intp]) -> float:
    """Each vertex, heaviest first, joins the largest clique that it can, or pays for a new one."""
    count = len(weights)
    home = np.full(count, -1, np.int64)
    sizes, contacts = np.zeros(count, np.int64), np.zeros(count, np.int64)
    bound = 0.0
    for vertex in order:
        begin, end = neighbours.starts[vertex], neighbours.starts[vertex + 1]
        chosen = vertex
        for at in range(begin, end):
            clique = home[neighbours.items[at]]
            if clique >= 0:
                contacts[clique] += 1
                if contacts[clique] == sizes[clique] and sizes[clique] > sizes[chosen]:
                    chosen = clique
        for at in range(begin, end):
            contacts[home[neighbours.items[at]]] = 0
        if chosen == vertex:
            bound += weights[vertex]
        home[vertex] = chosen
        sizes[chosen] += 1
    return bound


@kernel
def clique_partition(adjacent: Words) -> Lists:
    """Split the vertices into cliques, each grown greedily from the lowest vertex left."""
    count, words = adjacent.shape
    waiting, joinable = np.zeros(words, np.uint64), np.empty(words, np.uint64)
    for vertex in range(count):
        insert(waiting, vertex)
    starts, items = np.zeros(count + 1, np.int64), np.empty(count, np.uint32)
    found = placed = 0
    while placed < count:
        assign(joinable, waiting)
        while first(joinable) >= 0:
            vertex = items[placed] = first(joinable)
            placed += 1
            discard(waiting, vertex)
            for index in range(words):
                joinable[index] &= adjacent[vertex, index]
        found += 1
        starts[found] = placed
    return Lists(starts[: found + 1], items)
