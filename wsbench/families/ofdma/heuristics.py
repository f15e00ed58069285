"""The algorithms of Ghosh and Mohapatra: an independent set of user-mode vertices."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.families.ofdma.instance import Cell, OfdmaInstance, in_conflict, layer_of
from wsbench.graphs.bitsets import ONE, common_count, contains, discard, insert, lowest

_NO_LEVEL = 2**62
_UNCOUNTED = 0


class Vertices(NamedTuple):
    """Vertex `user * modes + mode` is a set of units that meets the user's demand in that mode."""

    units: Ints  # [vertex]: how many, then which
    alive: Words
    closed: Words  # [vertex]: its neighbours, and itself


def greedy(instance: OfdmaInstance) -> Flags:
    """Serve users by rising demand, each in the mode with the fewest conflicts.

    From Ghosh and Mohapatra. It is their Greedy, and with modes their MimoGreedy. Each user gets
    its vertex of least degree. With v vertices and K units, it takes O(vK (v + K)) time.
    """
    return _take_users(instance.cell, instance.demands.argsort(kind="stable"))


def profit_greedy(instance: OfdmaInstance) -> Flags:
    """Serve users by falling profit, each in the mode with the fewest conflicts.

    From Ghosh and Mohapatra. Each user gets its vertex of least degree. With v vertices and K
    units, it takes O(vK (v + K)) time.
    """
    return _take_users(instance.cell, (-instance.profits).argsort(kind="stable"))


def min_links(instance: OfdmaInstance) -> Flags:
    """Repeatedly serve the user and mode whose best units have the fewest conflicts.

    From Ghosh and Mohapatra. It is their Min Links, which takes the vertex of least degree. With v
    vertices and K units, it takes O(vK (v + K)) time to build the graph, and O(v²) per served user.
    """
    return _take_least_degree(instance.cell, *_building(instance))


def set_allocation(instance: OfdmaInstance, count: str = "shared", order: str = "index") -> Flags:
    """Like min-links, but each user prefers units that few other users have chosen.

    From Ghosh and Mohapatra. A set takes first the units that the fewest sets hold so far. The cost
    is that of `min_links`.
    """
    return _take_least_degree(instance.cell, *_building(instance, count, order))


def degrees(instance: OfdmaInstance, count: str | None = None, order: str = "index") -> Ints:
    """Of each user and mode's vertex in the whole graph; -1 where there is none."""
    return _degrees(instance.cell, *_building(instance, count, order))


def _building(
    instance: OfdmaInstance, count: str | None = None, order: str = "index"
) -> tuple[Ints, int]:
    """The order in which users get their sets, and how many counts each unit keeps."""
    if order == "demand":
        users = instance.demands.argsort(kind="stable")
    elif order == "fewest-best":
        at_top_rate = instance.rates == instance.rates.max(initial=0)
        users = at_top_rate.sum(axis=(1, 2)).argsort(kind="stable")
    else:
        users = np.arange(len(instance.demands))
    return users, _UNCOUNTED if count is None else instance.layers if count == "per-mode" else 1


@kernel
def _build(cell: Cell, order: Ints, counters: int) -> Vertices:
    users, modes, units = cell.rates.shape
    count, words = users * modes, (users * modes + 63) // 64
    vertices = Vertices(
        np.empty((count, units + 2), np.int64),
        np.zeros(words, np.uint64),
        np.zeros((count, words), np.uint64),
    )
    wanting = np.zeros((modes, units, words), np.uint64)  # the vertices that hold each seat
    _choose_sets(cell, order, np.zeros((counters + 1, units), np.int64), vertices, wanting)
    _join(cell, vertices, wanting)
    return vertices


@routine
def _choose_sets(cell: Cell, order: Ints, counts: Ints, vertices: Vertices, wanting: Words) -> None:
    modes, counters = cell.rates.shape[1], len(counts) - 1
    for user in order:
        for mode in range(modes):
            vertex, held = user * modes + mode, counts[mode if counters > 1 else 0]
            chosen = vertices.units[vertex]
            chosen[0] = _meet_demand(cell.rates[user, mode], cell.demands[user], held, chosen[1:])
            for unit in chosen[1 : chosen[0] + 1]:
                held[unit] += counters != _UNCOUNTED
                insert(wanting[layer_of(cell, mode), unit], vertex)
                insert(vertices.alive, vertex)


@step
def _meet_demand(rates: Floats, demand: float, counts: Ints, chosen: Ints) -> int:
    """Choose units by rising count, then falling rate, a group of equals at a time; 0 if short.

    Rates are compared as the integers that their bits spell, which vector instructions can do.
    """
    bits, total, size, level = rates.view(np.int64), 0.0, 0, 0
    while level != _NO_LEVEL:
        best = _best_below(bits, counts, level, 2**63 - 1)
        while best > 0:
            for unit in range(len(bits)):
                chosen[size] = unit
                taken = (bits[unit] == best) & (counts[unit] == level)
                size += int(taken)
                total += rates[unit] * taken
                if total >= demand:
                    return size
            best = _best_below(bits, counts, level, best)
        level = _next_level(counts, level)
    return 0


@step
def _best_below(bits: Ints, counts: Ints, level: int, ceiling: int) -> int:
    best = 0
    for unit in range(len(bits)):
        best = max(best, bits[unit] * ((bits[unit] < ceiling) & (counts[unit] == level)))
    return best


@step
def _next_level(counts: Ints, level: int) -> int:
    least = _NO_LEVEL
    for unit in range(len(counts)):
        count = counts[unit]
        least = min(least, count if count > level else _NO_LEVEL)
    return least


@routine
def _join(cell: Cell, vertices: Vertices, wanting: Words) -> None:
    """Edges join one user's vertices, and those of conflicting users that want the same seat."""
    users, modes, _ = cell.rates.shape
    for user in range(users):
        for mode in range(modes):
            closed, chosen = (
                vertices.closed[user * modes + mode],
                vertices.units[user * modes + mode],
            )
            for index in range(len(closed)):
                word = np.uint64(0)
                for at in range(chosen[0]):
                    word |= wanting[layer_of(cell, mode), chosen[at + 1], index]
                closed[index] = word
                while word and len(cell.rivals):
                    if not in_conflict(cell, user, lowest(word, index) // modes):
                        discard(closed, lowest(word, index))
                    word &= word - ONE
            for own in range(user * modes, (user + 1) * modes):
                insert(closed, own)


@step
def _degree(vertices: Vertices, vertex: int) -> int:
    return common_count(vertices.closed[vertex], vertices.alive) - 1


@step
def _grant(vertices: Vertices, vertex: int, plan: Flags) -> None:
    """Take a vertex, and delete it and its neighbours."""
    for at in range(vertices.units[vertex, 0]):
        plan[vertex // plan.shape[1], vertex % plan.shape[1], vertices.units[vertex, at + 1]] = True
    for index in range(len(vertices.alive)):
        vertices.alive[index] &= ~vertices.closed[vertex, index]


@routine
def _least_degree(vertices: Vertices, begin: int, end: int) -> int:
    """Among the remaining vertices in a range; -1 if there are none."""
    best, least = -1, 2**62
    for vertex in range(begin, end):
        if contains(vertices.alive, vertex) and _degree(vertices, vertex) < least:
            best, least = vertex, _degree(vertices, vertex)
    return best


@kernel
def _take_users(cell: Cell, order: Ints) -> Flags:
    vertices = _build(cell, order, np.int64(_UNCOUNTED))  # type: ignore[arg-type]
    plan, modes = np.zeros(cell.rates.shape, np.bool_), cell.rates.shape[1]
    for user in order:
        vertex = _least_degree(vertices, user * modes, (user + 1) * modes)
        if vertex >= 0:
            _grant(vertices, vertex, plan)
    return plan


@kernel
def _take_least_degree(cell: Cell, order: Ints, counters: int) -> Flags:
    vertices, plan = _build(cell, order, counters), np.zeros(cell.rates.shape, np.bool_)
    while True:
        vertex = _least_degree(vertices, 0, len(vertices.units))
        if vertex < 0:
            return plan
        _grant(vertices, vertex, plan)


@kernel
def _degrees(cell: Cell, order: Ints, counters: int) -> Ints:
    vertices = _build(cell, order, counters)
    found = np.empty(len(vertices.units), np.int64)
    for vertex in range(len(found)):
        found[vertex] = _degree(vertices, vertex) if contains(vertices.alive, vertex) else -1
    return found
