"""Annealing for independent sets. A move adds a vertex and evicts its neighbours."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Words
from wsbench.core.jit import kernel, step
from wsbench.core.randomness import accepts, below, new_rng
from wsbench.core.solver import Budget
from wsbench.families.graph.heuristics import greedy, min_degree
from wsbench.families.graph.instance import GraphInstance
from wsbench.graphs.adjacency import Lists, item
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.35, 0.05  # temperatures, in the mean weight of a chosen vertex
_EDGES_A_SECOND = 1e7  # that `min-degree` gets through


class _State(NamedTuple):
    neighbours: Lists
    weights: Floats
    chosen: Flags
    blocking: Floats  # the weight of each vertex's chosen neighbours
    totals: Floats  # the value now, and the best
    best_plan: Flags
    rng: Words


def start(instance: GraphInstance, budget: Budget) -> Flags:
    if len(instance.edges) + len(instance.weights) > _EDGES_A_SECOND * budget.limit:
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
        blocking=np.zeros(count),
        totals=np.array([0.0, value]),
        best_plan=plan.copy(),
        rng=new_rng(seed),
    )
    _occupy(state, plan)
    typical = value / max(plan.sum(), 1) or 1.0

    def advance(moves: int, progress: float) -> float:
        return _advance(state, moves, typical * cooled(_HOT, _COLD, progress))

    degree = 2 * len(instance.edges) // max(count, 1)
    return Walk(advance, state.best_plan.copy, batch=max(10, 500_000 // (50 + degree)))


@step
def _flip(state: _State, vertex: int) -> None:
    state.chosen[vertex] = not state.chosen[vertex]
    change = state.weights[vertex] if state.chosen[vertex] else -state.weights[vertex]
    state.totals[0] += change
    for at in range(state.neighbours.starts[vertex], state.neighbours.starts[vertex + 1]):
        state.blocking[state.neighbours.items[at]] += change


@kernel
def _occupy(state: _State, plan: Flags) -> None:
    for vertex in range(len(plan)):
        if plan[vertex]:
            _flip(state, vertex)


@kernel
def _advance(state: _State, moves: int, temperature: float) -> float:
    return _make_moves(state, moves, temperature)


@step
def _make_moves(state: _State, moves: int, temperature: float) -> float:
    count = len(state.chosen)
    patience = min(count // 32, moves - 1)  # moves between copies, which then cost little
    for move in range(moves if count else 0):
        vertex = below(state.rng, count)
        change = state.weights[vertex] - state.blocking[vertex]
        if not state.chosen[vertex] and accepts(state.rng, change, temperature):
            for at in range(state.neighbours.starts[vertex], state.neighbours.starts[vertex + 1]):
                if state.chosen[state.neighbours.items[at]]:
                    _flip(state, item(state.neighbours, at))
            _flip(state, vertex)
        if state.totals[0] > state.totals[1] and move >= patience:
            patience = move + count // 32
            state.totals[1] = state.totals[0]
            for other in range(count):
                state.best_plan[other] = state.chosen[other]
    return float(state.totals[1])
