"""Annealing for OFDMA cells without spatial reuse, over feasible schedules only.

A move evicts a few users and seats another, or the same one anew. Each unit in use is charged a
rent, so that the walk can tell a tight schedule from a wasteful one of the same profit.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, step
from wsbench.core.randomness import below, new_rng, tolerated_loss, uniform
from wsbench.core.solver import Budget
from wsbench.families.ofdma import reuse_search
from wsbench.families.ofdma.bound import least_units
from wsbench.families.ofdma.instance import OfdmaInstance, layer_of
from wsbench.families.ofdma.plan import served, value
from wsbench.families.ofdma.schedulers import cheapest_first
from wsbench.families.ofdma.seating import (
    FREE,
    Seating,
    commit,
    new_seating,
    rank_units,
    seat_user,
    toggle,
    undo,
    unseat,
)
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD, _RENT = 0.7, 0.15, 0.9  # in what a unit is worth
_MOST_EVICTED = 4


class _State(NamedTuple):
    needs: Ints
    candidates: Ints  # (user, mode) pairs that can be served
    evicted: Ints
    totals: Floats  # the value now, and the best
    best_plan: Flags
    rng: Words


def start(instance: OfdmaInstance, budget: Budget) -> Flags:
    return cheapest_first(instance)


def walk(instance: OfdmaInstance, plan: Flags, seed: int, budget: Budget) -> Walk:
    if instance.listed_conflicts is not None:
        return reuse_search.walk(instance, plan, seed)
    needs, seating = least_units(instance), new_seating(instance)
    _occupy(seating, np.argwhere(plan).copy())
    state = _State(
        needs=needs,
        candidates=np.argwhere((needs > 0) & (instance.profits > 0)[:, None]).copy(),
        evicted=np.empty(_MOST_EVICTED, np.int64),
        totals=np.full(2, value(instance, plan)),
        best_plan=plan.copy(),
        rng=new_rng(seed),
    )
    # A unit is worth about what the first user left out would pay for it.
    bids = (instance.profits[:, None] / np.where(needs > 0, needs, np.inf)).max(axis=1)
    bids = np.sort(bids[bids > 0])[::-1]
    worth = bids[min(served(plan).sum(), len(bids) - 1)] if len(bids) else 1.0

    def advance(moves: int, progress: float) -> float:
        temperature = worth * cooled(_HOT, _COLD, progress)
        return _advance(seating, state, moves, temperature, _RENT * worth)

    return Walk(advance, state.best_plan.copy, batch=max(1, 20_000 // max(plan.shape[2], 20)))


@kernel
def _occupy(seating: Seating, grants: Ints) -> None:
    for at in range(len(grants)):
        toggle(seating, grants[at, 0], grants[at, 1], grants[at, 2])
        commit(seating)


@kernel
def _advance(seating: Seating, state: _State, moves: int, temperature: float, rent: float) -> float:
    for _ in range(moves if len(state.candidates) else 0):
        _move(seating, state, temperature, rent)
    return float(state.totals[1])


@step
def _move(seating: Seating, state: _State, temperature: float, rent: float) -> None:
    cell, pick = seating.cell, below(state.rng, len(state.candidates))
    user, mode = state.candidates[pick, 0], state.candidates[pick, 1]
    count, room = _choose_evicted(seating, state, user, mode)
    gain, freed = cell.profits[user], 0
    for at in range(count):
        gain -= cell.profits[state.evicted[at]]
        freed += seating.held[state.evicted[at]]
    affordable = freed + (gain + tolerated_loss(state.rng, temperature)) / rent
    most_units = int(min(affordable, room))
    if most_units < state.needs[user, mode]:
        return
    for at in range(count):
        unseat(seating, state.evicted[at])
    if not seat_user(seating, user, mode, most_units):
        undo(seating)
        return
    commit(seating)
    state.totals[0] += gain
    if state.totals[0] > state.totals[1]:
        _save(seating, state)


@step
def _choose_evicted(seating: Seating, state: _State, user: int, mode: int) -> tuple[int, int]:
    """List who makes way, and say how many units the newcomer could then have at most."""
    units, layer = seating.plan.shape[2], layer_of(seating.cell, mode)
    count, room = 0, seating.vacant[layer]
    if seating.held[user]:
        state.evicted[0], count = user, 1
        room += seating.held[user] * (layer_of(seating.cell, seating.mode[user]) == layer)
    if not seating.ranked[user, mode]:
        rank_units(seating, user, mode)
    need = state.needs[user, mode]
    for _ in range(2 * _MOST_EVICTED):
        if count == _MOST_EVICTED or (room >= need and uniform(state.rng) > 0.4 / (1 + 2 * count)):
            break
        # Half the time, someone who holds one of the newcomer's best units.
        among = min(2 * need, units) if uniform(state.rng) < 0.5 else units
        unit = seating.ranking[user, mode, below(state.rng, among)]
        other = seating.holder[layer * units + unit]
        passed = other == FREE
        for at in range(count):
            passed |= state.evicted[at] == other
        if not passed:
            state.evicted[count] = other
            count += 1
            room += seating.held[other]
    return count, min(room, units)


@step
def _save(seating: Seating, state: _State) -> None:
    total = 0.0  # summed afresh, so that rounding errors cannot pile up
    for user in range(len(seating.held)):
        total += seating.cell.profits[user] * (seating.held[user] > 0)
        for mode in range(seating.plan.shape[1]):
            for unit in range(seating.plan.shape[2]):
                state.best_plan[user, mode, unit] = seating.plan[user, mode, unit]
    state.totals[0] = state.totals[1] = total
