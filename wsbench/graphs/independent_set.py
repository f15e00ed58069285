"""The maximum-weight independent set, exactly, by branch and bound on bitsets.

A node's bound is a greedy cover of its candidates' weights by cliques, each of which can give an
independent set one vertex. The search keeps its own stack, so it can stop and go on later.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints, Words
from wsbench.core.jit import routine, step
from wsbench.graphs.bitsets import ONE, assign, clear, discard, first, insert, lowest

UNLIMITED = 2**62


class Tree(NamedTuple):
    """A search in progress. Level d has chosen `path[:d]` and still has `candidates[d]`."""

    candidates: Words
    path: Ints
    weight: Floats  # of each level's path
    base: Ints  # where each level's branches begin in `branch` and `cover`
    top: Ints  # and end
    branch: Ints
    cover: Floats  # a bound on what the branches up to this one can add
    residual: Floats
    spare: Words
    best_set: Words
    best: Floats  # one entry: the weight to beat
    depth: Ints  # one entry; -1 when the search is over


def new_tree(count: int) -> Tree:
    """Room for a graph of `count` vertices. Only the pages that a search reaches cost memory."""
    words, levels, branches = (count + 63) // 64, count + 2, count * (count + 1) // 2 + 1
    return Tree(
        candidates=np.empty((levels, words), np.uint64),
        path=np.empty(levels, np.int64),
        weight=np.empty(levels),
        base=np.empty(levels, np.int64),
        top=np.empty(levels, np.int64),
        branch=np.empty(branches, np.int64),
        cover=np.empty(branches),
        residual=np.empty(count),
        spare=np.empty((3, words), np.uint64),
        best_set=np.empty(words, np.uint64),
        best=np.empty(1),
        depth=np.empty(1, np.int64),
    )


@step
def max_weight_set(adjacent: Words, weights: Floats, among: Words, tree: Tree) -> float:
    """The greatest weight of an independent subset of `among`; the set is `tree.best_set`."""
    begin(adjacent, weights, among, 0.0, tree)
    resume(adjacent, weights, UNLIMITED, tree)
    return float(tree.best[0])


@step
def begin(adjacent: Words, weights: Floats, among: Words, floor: float, tree: Tree) -> None:
    """Start looking for an independent subset of `among` heavier than `floor`."""
    assign(tree.candidates[0], among)
    for index in range(len(among)):
        word = among[index]
        while word:
            vertex = lowest(word, index)
            word &= word - ONE
            if weights[vertex] <= 0:
                discard(tree.candidates[0], vertex)
    clear(tree.best_set)
    tree.best[0] = floor
    tree.weight[0] = 0.0
    tree.base[0] = tree.depth[0] = 0
    _list_branches(adjacent, weights, tree.depth[0], tree)


@routine
def resume(adjacent: Words, weights: Floats, nodes: int, tree: Tree) -> int:
    """Visit up to `nodes` more nodes, and return how many of them were not needed."""
    depth = tree.depth[0]
    while depth >= 0 and nodes > 0:
        at = tree.top[depth] - 1
        if at < tree.base[depth] or tree.weight[depth] + tree.cover[at] <= tree.best[0]:
            depth -= 1
            continue
        vertex = tree.path[depth] = tree.branch[at]
        tree.top[depth] = tree.base[depth + 1] = at
        discard(tree.candidates[depth], vertex)
        for index in range(adjacent.shape[1]):
            free = tree.candidates[depth, index] & ~adjacent[vertex, index]
            tree.candidates[depth + 1, index] = free
        depth += 1
        nodes -= 1
        tree.weight[depth] = tree.weight[depth - 1] + weights[vertex]
        if tree.weight[depth] > tree.best[0]:
            tree.best[0] = tree.weight[depth]
            clear(tree.best_set)
            for level in range(depth):
                insert(tree.best_set, tree.path[level])
        _list_branches(adjacent, weights, depth, tree)
    tree.depth[0] = depth
    return nodes


@step
def upper_bound(tree: Tree) -> float:
    """No independent set weighs more than this, also when the search is unfinished."""
    bound = tree.best[0]
    for depth in range(tree.depth[0] + 1):
        if tree.top[depth] > tree.base[depth]:
            bound = max(bound, tree.weight[depth] + tree.cover[tree.top[depth] - 1])
    return float(bound)


@routine
def _list_branches(adjacent: Words, weights: Floats, depth: int, tree: Tree) -> None:
    """Cover the candidates by cliques, listing each vertex once its weight is covered."""
    uncovered, joinable, clique = tree.spare[0], tree.spare[1], tree.spare[2]
    assign(uncovered, tree.candidates[depth])
    for index in range(len(uncovered)):
        word = uncovered[index]
        while word:
            vertex = lowest(word, index)
            word &= word - ONE
            tree.residual[vertex] = weights[vertex]
    top, covered = tree.base[depth], 0.0
    while first(uncovered) >= 0:
        assign(joinable, uncovered)
        share = np.inf
        for index in range(len(joinable)):
            clique[index] = 0
            while joinable[index]:
                vertex = lowest(joinable[index], index)
                insert(clique, vertex)
                share = min(share, tree.residual[vertex])
                for later in range(index, len(joinable)):
                    joinable[later] &= adjacent[vertex, later]
        covered += share
        for index in range(len(clique)):
            word = clique[index]
            while word:
                vertex = lowest(word, index)
                word &= word - ONE
                tree.residual[vertex] -= share
                if tree.residual[vertex] <= 0:
                    discard(uncovered, vertex)
                    tree.branch[top] = vertex
                    tree.cover[top] = covered
                    top += 1
    tree.top[depth] = top
