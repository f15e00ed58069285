"""Neighbour lists."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Flags, Ints
from wsbench.core.jit import kernel, step


class Lists(NamedTuple):
    """Ragged lists of indices: list i is `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: NDArray[np.uint32]


@step
def item(lists: Lists, at: int) -> int:
    """An item as a signed index; Numba's `int` would leave it unsigned."""
    return np.int64(lists.items[at])  # type: ignore[return-value]


@kernel
def neighbours_from_edges(edges: Ints, count: int) -> Lists:
    """Sorted neighbour lists, given sorted edges with the lower end first."""
    starts = np.zeros(count + 2, np.int64)
    for edge in range(len(edges)):
        starts[edges[edge, 0] + 2] += 1
        starts[edges[edge, 1] + 2] += 1
    for vertex in range(count):
        starts[vertex + 2] += starts[vertex + 1]
    items = np.empty(2 * len(edges), np.uint32)
    for edge in range(len(edges)):
        for end in range(2):
            vertex = edges[edge, end]
            items[starts[vertex + 1]] = edges[edge, 1 - end]
            starts[vertex + 1] += 1
    return Lists(starts[:-1], items)


@kernel
def neighbours_from_matrix(matrix: Flags) -> Lists:
    count = len(matrix)
    starts = np.zeros(count + 1, np.int64)
    for vertex in range(count):
        degree = 0
        for other in range(count):
            degree += matrix[vertex, other]
        starts[vertex + 1] = starts[vertex] + degree
    items = np.empty(starts[count] + 1, np.uint32)  # one spare, for the write without a branch
    size = 0
    for vertex in range(count):
        for other in range(count):
            items[size] = other
            size += matrix[vertex, other]
    return Lists(starts, items[:size])


def split(lists: Lists) -> list[Ints]:
    items = lists.items.astype(np.int64)
    return [items[begin:end] for begin, end in pairwise(lists.starts.tolist())]


def memberships(lists: Lists) -> tuple[Ints, Ints]:
    """For each item, the list that holds it; and the items."""
    holders = np.repeat(np.arange(len(lists.starts) - 1), np.diff(lists.starts))
    return holders, lists.items.astype(np.int64)
