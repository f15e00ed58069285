"""The best set among up to a few hundred links, by Östergård's Russian doll search.

The links are in an order in which neighbours lie close. The search solves the last link alone,
then the last two, and so on. Each optimum bounds what those links can add in the later searches.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, step
from wsbench.families.sinr.instance import pair_conflicts
from wsbench.graphs.bitsets import assign, discard, first, insert, lowest, packed

_LEVELS = 128  # to which a link's load is rounded down in the table of bearable links
_NODES = 10_000  # between looks at the clock


class _Tree(NamedTuple):
    """A search in progress. Level d has chosen `path[:d]`."""

    affectance: Floats
    bearable: Words  # [link][level of its load]: the links that may still join it
    rivals: Words
    candidates: Words  # [level]
    loads: Floats  # [level][link]
    path: Ints
    weight: Floats  # [level]
    optimum: Floats  # [link]: of the links from this one on
    best_set: Flags
    place: Ints  # the first link of the doll that is being solved, the level, and the lowest level
    spare: Words


class RussianDoll:
    """Solves one set of links for any weights. All the links must succeed alone."""

    def __init__(self, affectance: Floats) -> None:
        count, rivals = len(affectance), pair_conflicts(affectance)
        affectance = np.minimum(affectance, 2.0)
        room = 1 - np.arange(_LEVELS + 1) / _LEVELS + 1e-12
        bearable = (affectance.T.copy()[:, None, :] <= room[:, None]) & ~rivals[:, None, :]
        words = packed(bearable.reshape(-1, count)).reshape(count, len(room), -1)
        self._rivals = rivals
        self._tree = _Tree(
            affectance=np.ascontiguousarray(affectance),
            bearable=words,
            rivals=packed(rivals),
            candidates=np.zeros((count + 1, words.shape[2]), np.uint64),
            loads=np.zeros((count + 1, count)),
            path=np.zeros(count + 1, np.int64),
            weight=np.zeros(count + 1),
            optimum=np.zeros(count + 1),
            best_set=np.zeros(count, np.bool_),
            place=np.zeros(3, np.int64),
            spare=np.zeros(words.shape[2], np.uint64),
        )

    def best_set(
        self, weights: Floats, deadline: float, forced: int | None = None, nodes: float = math.inf
    ) -> Flags | None:
        """The feasible set of the largest weight; None if the time or the nodes run out.

        With `forced`, only the sets that hold this link count.
        """
        tree, floor = self._tree, int(forced is not None)
        tree.candidates[floor], tree.weight[floor], tree.best_set[:] = 0, 0, False
        tree.place[:] = len(weights), floor, floor
        if forced is not None:
            tree.path[0], tree.loads[1], tree.best_set[forced] = (
                forced,
                tree.affectance[forced],
                True,
            )
            weights = np.where(self._rivals[forced], 0.0, weights)
            weights[forced] = 0
        while tree.place[0] >= 0:
            if nodes <= 0 or time.perf_counter() >= deadline:
                return None
            nodes -= _resume(tree, weights, _NODES)
        return tree.best_set.copy()


@kernel
def _resume(tree: _Tree, weights: Floats, nodes: int) -> int:
    return _search(tree, weights, nodes)


@step
def _search(tree: _Tree, weights: Floats, nodes: int) -> int:
    head, depth, floor, visited = tree.place[0], tree.place[1], tree.place[2], 0
    while visited < nodes:
        if depth == floor:
            link = head = head - 1
            if head < 0:
                break
            tree.optimum[head] = tree.optimum[head + 1]
            if weights[head] <= 0:
                continue
            insert(tree.candidates[floor], head)
        elif _may_improve(tree, weights, depth, head):
            link = first(tree.candidates[depth])
            discard(tree.candidates[depth], link)
        else:
            depth -= 1
            continue
        visited += 1
        if _choose(tree, link, depth):
            tree.weight[depth + 1] = tree.weight[depth] + weights[link]
            depth += 1
            if tree.weight[depth] > tree.optimum[head]:
                tree.optimum[head] = tree.weight[depth]
                for other in range(len(weights)):
                    tree.best_set[other] = False
                for level in range(depth):
                    tree.best_set[tree.path[level]] = True
                if tree.optimum[head] >= tree.optimum[head + 1] + weights[head]:
                    depth = floor  # the new link can add no more than its own weight
    tree.place[0], tree.place[1] = head, depth
    return visited


@step
def _choose(tree: _Tree, link: int, depth: int) -> bool:
    """Fill the next level; fail if the link or an earlier one would be overloaded."""
    before, loads, added = tree.loads[depth], tree.loads[depth + 1], tree.affectance[link]
    tree.path[depth], candidates = link, tree.candidates[depth + 1]
    assign(candidates, tree.candidates[depth])
    discard(candidates, link)
    for level in range(depth, -1, -1):
        member = np.uint64(tree.path[level])
        load = before[member] + added[member]
        if load > 1:
            return False
        if level == depth or int(load * _LEVELS) > int(before[member] * _LEVELS):
            for index in range(len(candidates)):
                candidates[index] &= tree.bearable[member, np.uint64(load * _LEVELS), index]
    for other in range(len(loads)):
        loads[other] = before[other] + added[other]
    return True


@step
def _may_improve(tree: _Tree, weights: Floats, depth: int, head: int) -> bool:
    """The first candidates add at most one link per clique, and the rest their known optimum."""
    left, room = tree.spare, tree.optimum[head] - tree.weight[depth]
    assign(left, tree.candidates[depth])
    while room >= 0:
        link = first(left)
        if link < 0 or tree.optimum[link] <= room:
            return False
        discard(left, link)
        if tree.loads[depth, link] > 1:
            discard(tree.candidates[depth], link)
            continue
        heaviest, index = weights[link], link >> 6
        word = left[index] & tree.rivals[link, index]
        while word:
            other = lowest(word, index)
            if tree.loads[depth, other] <= 1:
                heaviest = max(heaviest, weights[other])
                word &= tree.rivals[other, index]
            else:
                word &= word - np.uint64(1)
            discard(left, other)
        room -= heaviest
    return True
