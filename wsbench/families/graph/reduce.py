"""Reductions that keep at least one maximum-weight independent set."""

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import kernel, step
from wsbench.families.graph.instance import GraphInstance
from wsbench.graphs.adjacency import Lists, item


def reduced(instance: GraphInstance, work: int) -> tuple[Flags, Flags]:
    """The vertices that can be taken outright, and those still undecided after so many steps."""
    return _reduce(instance.neighbours, instance.weights, work)


@kernel
def _reduce(neighbours: Lists, weights: Floats, work: int) -> tuple[Flags, Flags]:
    count = len(weights)
    taken, undecided = np.zeros(count, np.bool_), np.ones(count, np.bool_)
    marks = np.full(count, -1, np.int64)
    changed = True
    while changed and work > 0:
        changed = False
        for vertex in range(count):
            begin, end = neighbours.starts[vertex], neighbours.starts[vertex + 1]
            if not undecided[vertex] or work <= 0:
                continue
            around = 0.0
            marks[vertex] = vertex
            for at in range(begin, end):
                marks[neighbours.items[at]] = vertex
                around += weights[neighbours.items[at]] * undecided[neighbours.items[at]]
            work -= 1 + end - begin
            if weights[vertex] >= around:  # it outweighs all its neighbours together
                taken[vertex], undecided[vertex], changed = True, False, True
                for at in range(begin, end):
                    undecided[neighbours.items[at]] = False
                continue
            for at in range(begin, end):
                other = item(neighbours, at)
                if undecided[other] and weights[other] >= weights[vertex]:
                    inside, steps = _all_marked(neighbours, other, undecided, marks, vertex)
                    work -= steps
                    if inside:  # the other is as heavy and shuts out no more
                        undecided[vertex], changed = False, True
                        break
    return taken, undecided


@step
def _all_marked(
    neighbours: Lists, vertex: int, undecided: Flags, marks: Ints, mark: int
) -> tuple[bool, int]:
    begin, end = neighbours.starts[vertex], neighbours.starts[vertex + 1]
    for at in range(begin, end):
        if undecided[neighbours.items[at]] and marks[neighbours.items[at]] != mark:
            return False, at - begin + 1
    return True, end - begin
