"""The algorithms of Ghosh and Mohapatra: one vertex a user and mode, then an independent set."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.families.ofdma.instance import Cell, OfdmaInstance, in_conflict, layer_of
from wsbench.graphs.bitsets import ONE, clear, contains, insert, lowest, overlap


class Vertices(NamedTuple):
    """Vertex `user * modes + mode` is a set of units that meets the user's demand in that mode."""

    units: Words
    alive: Flags
    user: Ints
    layer: Ints


def greedy(instance: OfdmaInstance) -> Flags:
    """Serve users by rising demand, each on its vertex of least degree (MimoGreedy)."""
    order = instance.demands.argsort(kind="stable")
    return _take_users(instance.cell, best_rate_vertices(instance), order)


def profit_greedy(instance: OfdmaInstance) -> Flags:
    """Serve users by falling profit, each on its vertex of least degree."""
    order = (-instance.profits).argsort(kind="stable")
    return _take_users(instance.cell, best_rate_vertices(instance), order)


def min_links(instance: OfdmaInstance) -> Flags:
    """Repeatedly take the vertex of least degree."""
    return _take_least_degree(instance.cell, best_rate_vertices(instance))


def set_allocation(instance: OfdmaInstance, count: str = "shared", order: str = "index") -> Flags:
    """Min Links on sets that prefer the units which the fewest sets hold so far."""
    return _take_least_degree(instance.cell, spread_vertices(instance, count, order))


def best_rate_vertices(instance: OfdmaInstance) -> Vertices:
    return _build(instance.cell, np.arange(len(instance.demands)), 0)


def spread_vertices(instance: OfdmaInstance, count: str, order: str) -> Vertices:
    if order == "demand":
        users = instance.demands.argsort(kind="stable")
    elif order == "fewest-best":
        at_top_rate = instance.rates == instance.rates.max(initial=0)
        users = at_top_rate.sum(axis=(1, 2)).argsort(kind="stable")
    else:
        users = np.arange(len(instance.demands))
    return _build(instance.cell, users, instance.layers if count == "per-mode" else 1)


@kernel
def _build(cell: Cell, order: Ints, counters: int) -> Vertices:
    """With 0 `counters` the sets ignore each other; else they keep 1 count a unit, or 1 a mode."""
    users, modes, units = cell.rates.shape
    vertices = Vertices(
        np.zeros((users * modes, (units + 63) // 64), np.uint64),
        np.zeros(users * modes, np.bool_),
        np.empty(users * modes, np.int64),
        np.empty(users * modes, np.int64),
    )
    counts, offers = np.zeros((max(counters, 1), units), np.int64), np.empty(units)
    for user in order:
        for mode in range(modes):
            vertex = user * modes + mode
            vertices.user[vertex], vertices.layer[vertex] = user, layer_of(cell, mode)
            held, rates = counts[mode if counters > 1 else 0], cell.rates[user, mode]
            if _meet_demand(rates, cell.demands[user], held, offers, vertices.units[vertex]):
                vertices.alive[vertex] = True
                for unit in range(units if counters else 0):
                    held[unit] += contains(vertices.units[vertex], unit)
    return vertices


@step
def _meet_demand(rates: Floats, demand: float, counts: Ints, offers: Floats, chosen: Words) -> bool:
    """Choose units by rising count, then falling rate, a group of equals at a time."""
    clear(chosen)
    total, level = 0.0, -1
    while True:
        least = 2**62
        for unit in range(len(rates)):
            least = min(least, counts[unit] if rates[unit] > 0 and counts[unit] > level else least)
        if least == 2**62:
            return False
        level = least
        for unit in range(len(rates)):
            offers[unit] = rates[unit] if counts[unit] == level else 0.0
        best = largest(offers)
        while best > 0:
            for unit in range(len(rates)):
                if offers[unit] == best:
                    offers[unit] = 0
                    insert(chosen, unit)
                    total += best
                    if total >= demand:
                        return True
            best = largest(offers)


@step
def largest(values: Floats) -> float:
    """The maximum of numbers that are not negative. As integers they compare alike, and faster."""
    bits, most = values.view(np.int64), np.int64(0)
    for at in range(len(bits)):
        most = max(most, bits[at])
    return float(np.int64(most).view(np.float64))


@step
def _joined(cell: Cell, vertices: Vertices, vertex: int, other: int) -> bool:
    user, rival = vertices.user[vertex], vertices.user[other]
    return bool(
        (user == rival)
        | (vertices.layer[vertex] == vertices.layer[other])
        & overlap(vertices.units[vertex], vertices.units[other])
        & in_conflict(cell, user, rival)
    )


@routine
def _degree(cell: Cell, vertices: Vertices, vertex: int) -> int:
    degree = -1
    for other in range(len(vertices.alive)):
        if vertices.alive[other]:
            degree += _joined(cell, vertices, vertex, other)
    return degree


@routine
def _grant(cell: Cell, vertices: Vertices, vertex: int, plan: Flags) -> None:
    """Take a vertex, and delete it and its neighbours."""
    user = vertices.user[vertex]
    for index in range(vertices.units.shape[1]):
        word = vertices.units[vertex, index]
        while word:
            plan[user, vertex - user * plan.shape[1], lowest(word, index)] = True
            word &= word - ONE
    for other in range(len(vertices.alive)):
        if vertices.alive[other] and _joined(cell, vertices, vertex, other):
            vertices.alive[other] = False


@kernel
def _take_users(cell: Cell, vertices: Vertices, order: Ints) -> Flags:
    plan, modes = np.zeros(cell.rates.shape, np.bool_), cell.rates.shape[1]
    for user in order:
        best, least = -1, 2**62
        for vertex in range(user * modes, (user + 1) * modes):
            if vertices.alive[vertex]:
                degree = _degree(cell, vertices, vertex) if modes > 1 else 0
                if degree < least:
                    best, least = vertex, degree
        if best >= 0:
            _grant(cell, vertices, best, plan)
    return plan


@kernel
def degrees_of(cell: Cell, vertices: Vertices) -> Ints:
    degrees = np.zeros(len(vertices.alive), np.int64)
    for vertex in range(len(degrees)):
        for other in range(vertex if vertices.alive[vertex] else 0):
            joined = vertices.alive[other] & _joined(cell, vertices, vertex, other)
            degrees[vertex] += joined
            degrees[other] += joined
    return degrees


@kernel
def _take_least_degree(cell: Cell, vertices: Vertices) -> Flags:
    plan, degrees = np.zeros(cell.rates.shape, np.bool_), degrees_of(cell, vertices)
    waiting, deleted = np.empty(len(degrees), np.int64), np.empty(len(degrees), np.int64)
    count = 0
    for vertex in range(len(degrees)):
        waiting[count] = vertex
        count += vertices.alive[vertex]
    while count:
        best = waiting[0]
        for vertex in waiting[:count]:
            if degrees[vertex] < degrees[best]:
                best = vertex
        _grant(cell, vertices, best, plan)
        kept = gone = 0
        for at in range(count):
            vertex = waiting[kept] = deleted[gone] = waiting[at]
            kept += vertices.alive[vertex]
            gone = at + 1 - kept
        for vertex in waiting[:kept]:
            for other in deleted[:gone]:
                degrees[vertex] -= _joined(cell, vertices, vertex, other)
        count = kept
    return plan
