"""Annealing for independent sets. A move adds a vertex and evicts its neighbours.

A large graph is never at its best everywhere at once. So after one slow cooling the walk heats
and quenches the best set again and again, and keeps each connected change that gains. This is the
thermal cycling of Möbius, Neklioudov, Díaz-Sánchez, Hoffmann, Fachat and Schreiber.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import below, new_rng
from wsbench.core.solver import Budget
from wsbench.families.graph.heuristics import greedy, min_degree
from wsbench.families.graph.instance import GraphInstance
from wsbench.graphs.adjacency import Lists, item
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD, _REHEATED = 0.3, 0.12, 0.32  # temperatures, in the mean weight of a chosen vertex
_CYCLE = (1.0, 0.7, 1e-9, 1e-9)  # the temperature of each sweep of a cycle, as a share
_SLOW, _SMALL = 0.6, 3000  # the slow cooling's share of the time, which falls past so many vertices
_EDGES_PER_SECOND = 1e7  # that `min-degree` gets through
_STRETCH = 64  # vertices that are tried in a row with one random number


class _State(NamedTuple):
    neighbours: Lists
    weights: Floats
    chosen: Flags
    gains: Floats  # a vertex's weight less that of its chosen neighbours
    totals: Floats  # the value now, and the best
    best_plan: Flags
    flipped: Ints  # their count, then the vertices that may differ from the best plan
    listed: Flags
    piece: Ints
    cursor: Ints  # the vertex to try next, and the sweep of the cycle
    losses: Floats
    rng: Words


@cache
def _tolerated_losses() -> Floats:
    """Draws of the loss that the heat-bath rule accepts at temperature 1.

    The Metropolis rule would accept every tie, and a sweep would then always end at the last one.
    """
    return np.random.RandomState(0).logistic(size=8192)


def start(instance: GraphInstance, budget: Budget) -> Flags:
    if len(instance.edges) + len(instance.weights) > _EDGES_PER_SECOND * budget.limit:
        return greedy(instance)
    plans = greedy(instance), min_degree(instance)
    return max(plans, key=lambda plan: instance.weights @ plan)


def walk(instance: GraphInstance, plan: Flags, seed: int, budget: Budget) -> Walk:
    weights, count = instance.weights, len(plan)
    value = float(weights @ plan)
    state = _State(
        neighbours=instance.neighbours,
        weights=weights,
        chosen=np.zeros(count, np.bool_),
        gains=weights.copy(),
        totals=np.array([0.0, value]),
        best_plan=plan.copy(),
        flipped=np.zeros(count + 1, np.int64),
        listed=np.zeros(count, np.bool_),
        piece=np.empty(count, np.int64),
        cursor=np.array([0, 2]),  # the quench comes first, since it gains soonest
        losses=_tolerated_losses(),
        rng=new_rng(seed),
    )
    _occupy(state, plan)
    typical = value / max(plan.sum(), 1) or 1.0
    slow = _SLOW * min(1.0, _SMALL / max(count, 1))

    def advance(moves: int, progress: float) -> float:
        cycling = progress > slow
        temperature = _REHEATED if cycling else cooled(_HOT, _COLD, progress / slow)
        return _advance(state, moves, typical * temperature, cycling)

    degree = 2 * len(instance.edges) // max(count, 1)
    return Walk(advance, state.best_plan.copy, batch=max(10, 1_000_000 // (50 + degree)))


@routine
def _flip(state: _State, vertex: int) -> None:
    state.chosen[vertex] = not state.chosen[vertex]
    change = state.weights[vertex] if state.chosen[vertex] else -state.weights[vertex]
    state.totals[0] += change
    for at in range(state.neighbours.starts[vertex], state.neighbours.starts[vertex + 1]):
        state.gains[state.neighbours.items[np.uint64(at)]] -= change
    state.gains[vertex] = -np.inf if state.chosen[vertex] else state.weights[vertex]
    if not state.listed[vertex]:
        state.listed[vertex] = True
        state.flipped[0] += 1
        state.flipped[state.flipped[0]] = vertex


@kernel
def _occupy(state: _State, plan: Flags) -> None:
    for vertex in range(len(plan)):
        if plan[vertex]:
            _flip(state, vertex)


@kernel
def _advance(state: _State, moves: int, temperature: float, cycling: bool) -> float:
    _sweep(state, moves, temperature, cycling)
    return float(state.totals[1])


@step
def _sweep(state: _State, moves: int, temperature: float, cycling: bool) -> None:
    """Try the vertices in turn, which is several times as quick as drawing each."""
    count, first, sweep = len(state.chosen), state.cursor[0], state.cursor[1]
    while moves > 0 and count:
        length = min(moves, _STRETCH, count - first)
        offset = below(state.rng, len(state.losses) - _STRETCH)
        scale = temperature * _CYCLE[sweep] if cycling else temperature
        for at in range(length):
            if state.gains[np.uint64(first + at)] > -scale * state.losses[np.uint64(offset + at)]:
                _add(state, first + at)
        moves, first = moves - length, (first + length) % count
        if cycling and first == 0:
            sweep = (sweep + 1) % len(_CYCLE)
            if sweep == 0:
                _keep_gains(state)
    state.cursor[0], state.cursor[1] = first, sweep


@step
def _add(state: _State, vertex: int) -> None:
    for at in range(state.neighbours.starts[vertex], state.neighbours.starts[vertex + 1]):
        if state.chosen[state.neighbours.items[np.uint64(at)]]:
            _flip(state, item(state.neighbours, at))
    _flip(state, vertex)
    if state.totals[0] > state.totals[1]:
        _save(state)


@step
def _save(state: _State) -> None:
    for vertex in state.flipped[1 : state.flipped[0] + 1]:
        state.best_plan[vertex], state.listed[vertex] = state.chosen[vertex], False
    state.totals[1], state.flipped[0] = state.totals[0], 0


@routine
def _keep_gains(state: _State) -> None:
    """Undo each connected piece of the difference from the best plan that loses; save the rest."""
    for first in state.flipped[1 : state.flipped[0] + 1]:
        if state.chosen[first] == state.best_plan[first]:
            continue
        state.piece[0], state.best_plan[first] = first, state.chosen[first]
        done, size, gain = 0, 1, 0.0
        while done < size:
            vertex = state.piece[done]
            done += 1
            gain += state.weights[vertex] if state.chosen[vertex] else -state.weights[vertex]
            for at in range(state.neighbours.starts[vertex], state.neighbours.starts[vertex + 1]):
                other = item(state.neighbours, at)
                if state.chosen[other] != state.best_plan[other]:
                    state.piece[size], state.best_plan[other] = other, state.chosen[other]
                    size += 1
        for turn in range(2 * size if gain < 0 else 0):  # first the removals, then the additions
            vertex, adding = state.piece[turn % size], turn >= size
            if state.best_plan[vertex] != adding:
                _flip(state, vertex)
        for at in range(size):
            state.best_plan[state.piece[at]] = state.chosen[state.piece[at]]
    _save(state)
