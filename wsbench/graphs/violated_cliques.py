"""Cliques on which a fractional independent set sums to more than 1."""

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, step
from wsbench.core.randomness import new_rng, uniform
from wsbench.graphs.adjacency import Lists, item, memberships

_VIOLATED = 1.01


class CliqueSeparator:
    """For copies of one graph. `variables[vertex][copy]` is a model's variable, or -1."""

    def __init__(self, neighbours: Lists, variables: Ints) -> None:
        self.neighbours, self.rng = neighbours, new_rng(0)
        self.variables = np.atleast_2d(variables.T)

    def __call__(self, point: Floats) -> tuple[Ints, Ints]:
        """The cliques found, as (clique of each member, members' variables)."""
        groups, members, found = [np.empty(0, np.int64)], [np.empty(0, np.int64)], 0
        values = np.append(point, -1.0)
        for variables in self.variables:
            cliques = _grow_cliques(self.neighbours, values[variables], self.rng)
            group, vertices = memberships(cliques)
            groups.append(found + group)
            members.append(variables[vertices])
            found += len(cliques.starts) - 1
        return np.concatenate(groups), np.concatenate(members)


@kernel
def _grow_cliques(neighbours: Lists, values: Floats, rng: Words) -> Lists:
    """Grow one greedily from each vertex that is in none yet. Negative values are left out."""
    count = len(values)
    starts, items = (
        np.zeros(count + 1, np.int64),
        np.empty(len(neighbours.items) + count, np.uint32),
    )
    used, marks = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    found = 0
    for vertex in range(count):
        if values[vertex] > 0.02 and not used[vertex]:
            clique = items[starts[found] :]
            size = _grow(neighbours, values, vertex, clique, marks, rng)
            for at in range(size):
                used[clique[at]] = True
            starts[found + 1] = starts[found] + size
            found += size > 0
    return Lists(starts[: found + 1], items[: starts[found]])


@step
def _grow(
    neighbours: Lists,
    values: Floats,
    vertex: int,
    clique: NDArray[np.uint32],
    marks: Flags,
    rng: Words,
) -> int:
    """The size of a violated maximal clique, or 0. Its candidates wait behind it in `clique`."""
    clique[0], size, end, total = vertex, 1, 1, values[vertex]
    for at in range(neighbours.starts[vertex], neighbours.starts[vertex + 1]):
        clique[end] = item(neighbours, at)
        end += values[clique[end]] >= 0
    while size < end:
        best, highest, reach = size, -1.0, total
        for at in range(size, end):
            reach += values[clique[at]]
            score = (values[clique[at]] + 1e-9) * (0.3 + uniform(rng))  # so that rounds differ
            if score > highest:
                best, highest = at, score
        if reach <= _VIOLATED:
            return 0
        clique[size], clique[best] = clique[best], clique[size]
        total += values[clique[size]]
        around = neighbours.items[
            neighbours.starts[clique[size]] : neighbours.starts[clique[size] + 1]
        ]
        for other in around:
            marks[other] = True
        size, last, end = size + 1, end, size + 1
        for at in range(size, last):
            clique[end] = clique[at]
            end += marks[clique[at]]
        for other in around:
            marks[other] = False
    return size if total > _VIOLATED else 0
