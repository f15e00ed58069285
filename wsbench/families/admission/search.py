"""Annealing for admission.

A move puts a request in a run and evicts others until it fits. Those evicted, and a few unplaced
requests, then try the room that it left.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import accepts, below, new_rng
from wsbench.core.solver import Budget
from wsbench.families.admission.bound import placeable
from wsbench.families.admission.heuristics import greedy
from wsbench.families.admission.instance import AdmissionInstance
from wsbench.families.admission.plan import RUN, UNPLACED, packed_plan, value
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.8, 0.1  # temperatures, in what a slot is worth
_MOST_CHANGES = 16


class _State(NamedTuple):
    slots: Ints
    values: Floats
    is_emergency: Flags
    candidates: Ints
    lengths: Ints
    own_runs: int
    run_of: Ints
    room: Ints  # [run]
    offsets: Ints  # where each run's requests begin in `members`
    sizes: Ints  # and how many they are
    members: Ints
    journal: Ints  # (request, former run) of the move's changes
    totals: Floats  # the value now, and the best
    best: Ints
    rng: Words


def start(instance: AdmissionInstance, budget: Budget) -> Ints:
    return greedy(instance)


def walk(instance: AdmissionInstance, plan: Ints, seed: int, budget: Budget) -> Walk:
    runs, slots = instance.runs, instance.slots
    wanted = placeable(instance) & (instance.values > 0)
    state = _State(
        slots=slots,
        values=instance.values,
        is_emergency=instance.is_emergency,
        candidates=np.flatnonzero(wanted),
        lengths=runs.length,
        own_runs=runs.own,
        run_of=np.full(len(slots), UNPLACED),
        room=runs.length.copy(),
        offsets=np.cumsum(runs.length) - runs.length,
        sizes=np.zeros(len(runs.length), np.int64),
        members=np.empty(runs.length.sum(), np.int64),
        journal=np.empty((2 * _MOST_CHANGES + 8, 2), np.int64),
        totals=np.array([0.0, value(instance, plan)]),
        best=plan[:, RUN].copy(),
        rng=new_rng(seed),
    )
    _occupy(state)
    # A slot is worth about what the request at the margin of a fractional packing would pay.
    ordinary = wanted & ~instance.is_emergency
    bids = (instance.values / slots)[ordinary]
    order = np.argsort(-bids, kind="stable")
    margin = np.searchsorted(np.cumsum(slots[ordinary][order]), runs.length.sum())
    worth = bids[order[min(margin, len(order) - 1)]] if len(order) else 1.0

    def advance(moves: int, progress: float) -> float:
        return _advance(state, moves, worth * cooled(_HOT, _COLD, progress))

    return Walk(advance, lambda: packed_plan(instance, state.best), batch=2000)


@routine
def _relocate(state: _State, request: int, run: int) -> None:
    former, size = state.run_of[request], state.slots[request]
    if former != UNPLACED:
        at = state.offsets[former]
        while state.members[at] != request:
            at += 1
        state.sizes[former] -= 1
        state.members[at] = state.members[state.offsets[former] + state.sizes[former]]
        state.room[former] += size
    if run != UNPLACED:
        state.members[state.offsets[run] + state.sizes[run]] = request
        state.sizes[run] += 1
        state.room[run] -= size
    state.run_of[request] = run
    sign = int(run != UNPLACED) - int(former != UNPLACED)
    state.totals[0] += sign * state.values[request]


@kernel
def _occupy(state: _State) -> None:
    for request, run in enumerate(state.best):
        _relocate(state, request, run)


@kernel
def _advance(state: _State, moves: int, temperature: float) -> float:
    for _ in range(moves if len(state.candidates) else 0):
        _move(state, temperature)
    return float(state.totals[1])


@step
def _logged(state: _State, changes: int, request: int, run: int) -> int:
    state.journal[changes, 0], state.journal[changes, 1] = request, state.run_of[request]
    _relocate(state, request, run)
    return changes + 1


@step
def _fits(state: _State, request: int, run: int) -> bool:
    allowed = run < state.own_runs or not state.is_emergency[request]
    return bool(run != UNPLACED and allowed and state.slots[request] <= state.room[run])


@step
def _move(state: _State, temperature: float) -> None:
    request = state.candidates[below(state.rng, len(state.candidates))]
    run = below(state.rng, state.own_runs if state.is_emergency[request] else len(state.room))
    former = state.run_of[request]
    if run == former or state.slots[request] > state.lengths[run]:
        return
    value, changes = state.totals[0], 0
    while state.room[run] < state.slots[request] and changes < _MOST_CHANGES:
        evicted = state.members[state.offsets[run] + below(state.rng, state.sizes[run])]
        changes = _logged(state, changes, evicted, UNPLACED)
    if state.room[run] >= state.slots[request]:
        changes = _refill(state, _logged(state, changes, request, run), run, former)
        if accepts(state.rng, state.totals[0] - value, temperature):
            if state.totals[0] > state.totals[1]:
                state.totals[1] = state.totals[0]
                for other in range(len(state.best)):
                    state.best[other] = state.run_of[other]
            return
    for at in range(changes - 1, -1, -1):
        _relocate(state, state.journal[at, 0], state.journal[at, 1])
    state.totals[0] = value


@step
def _refill(state: _State, changes: int, run: int, former: int) -> int:
    evicted = changes - 1
    for at in range(evicted + 2):
        other = state.candidates[below(state.rng, len(state.candidates))]
        request = state.journal[at, 0] if at < evicted else other
        for target in (former, run, below(state.rng, len(state.room))):
            if state.run_of[request] == UNPLACED and _fits(state, request, target):
                changes = _logged(state, changes, request, target)
    return changes
