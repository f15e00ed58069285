"""Annealing for OFDMA cells with spatial reuse.

A move gives a unit to a user, evicts the users in conflict with it, and fills the room that they
leave. A user whose demand is only partly met gets partial credit, so that the walk can replace one
user by another, unit by unit. The credit shrinks as the walk cools.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import accepts, below, new_rng
from wsbench.families.ofdma.bound import least_units
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.families.ofdma.plan import served, value
from wsbench.graphs.bitsets import ONE, assign, contains, discard, insert, lowest, packed, unpacked
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.35, 0.1  # temperatures, in what a unit is worth to a typical user
_FIRST_CREDIT, _LAST_CREDIT = 0.95, 0.8  # the share of its profit that a nearly served user earns


class _State(NamedTuple):
    shares: Floats  # [user][mode][unit]: the rate as a share of the demand
    profits: Floats
    adjacent: Words
    candidates: Ints  # (user, mode) pairs that can be served
    holders: Words  # [layer][unit]
    members: Words  # [layer]: the users whose mode is in it
    mode: Ints
    received: Floats  # as a share of the demand
    utility: Floats
    best_holders: Words
    best_mode: Ints
    best_served: Flags
    totals: Floats  # the value now, and the best
    spare: Words
    rng: Words


def walk(instance: OfdmaInstance, plan: Flags, seed: int) -> Walk:
    users, modes, units = plan.shape
    needs, layers = least_units(instance), instance.layers
    usable = (needs > 0) & (instance.profits > 0)[:, None]
    mode = np.where(usable, needs, units + 1).argmin(axis=1)
    mode = np.where(served(plan), plan.any(axis=2).argmax(axis=1), mode)
    held = plan if layers == modes else plan.any(axis=1)
    holders = packed(held.reshape(users, -1).T).reshape(layers, units, -1)
    state = _State(
        shares=np.minimum(instance.rates / instance.cell.demands[:, None, None], 1.0),
        profits=instance.profits,
        adjacent=packed(instance.conflict_matrix),
        candidates=np.argwhere(usable).copy(),
        holders=holders,
        members=packed((mode % layers == np.arange(layers)[:, None]) & usable.any(axis=1)),
        mode=mode,
        received=np.empty(users),
        utility=np.empty(users),
        best_holders=holders.copy(),
        best_mode=mode.copy(),
        best_served=served(plan),
        totals=np.full(2, value(instance, plan)),
        spare=np.empty((2, holders.shape[2]), np.uint64),
        rng=new_rng(seed),
    )
    bids = np.sort((instance.profits[:, None] / np.maximum(needs, 1))[usable])
    worth = bids[len(bids) // 2] if len(bids) else 1.0

    def advance(moves: int, progress: float) -> float:
        credit = cooled(_FIRST_CREDIT, _LAST_CREDIT, progress)
        return _advance(state, moves, worth * cooled(_HOT, _COLD, progress), credit)

    def best_plan() -> Flags:
        held = unpacked(state.best_holders.reshape(layers * units, -1), users)
        own = (state.best_mode[:, None] == np.arange(modes)) & state.best_served[:, None]
        return np.asarray(held.T.reshape(users, layers, units) & own[:, :, None])

    return Walk(advance, best_plan, batch=max(1, 2000 // holders.shape[2] ** 2))


@kernel
def _advance(state: _State, moves: int, temperature: float, credit: float) -> float:
    _make_moves(state, moves, temperature, credit)
    return float(state.totals[1])


@step
def _make_moves(state: _State, moves: int, temperature: float, credit: float) -> None:
    _recount(state, credit)
    for _ in range(moves if len(state.candidates) else 0):
        pick, unit = (
            below(state.rng, len(state.candidates)),
            below(state.rng, state.shares.shape[2]),
        )
        user, mode = state.candidates[pick, 0], state.candidates[pick, 1]
        if mode != state.mode[user]:
            if not accepts(state.rng, -state.utility[user], temperature):
                continue
            _change_mode(state, user, mode)
        layer = mode % len(state.holders)
        if contains(state.holders[layer, unit], user) or state.shares[user, mode, unit] == 0:
            continue
        if accepts(state.rng, _propose(state, layer, unit, user, credit), temperature):
            _commit(state, layer, unit, credit)
            if state.totals[0] > state.totals[1]:
                _save(state, credit)


@step
def _utility(state: _State, user: int, received: float, credit: float) -> float:
    """Convex below the demand, so that one nearly served user is worth more than two halves."""
    earned = 1.0 if received >= 1 else credit * received * (1 + received) / 2
    return float(state.profits[user] * earned)


@step
def _change(state: _State, user: int, unit: int, sign: float, credit: float) -> float:
    received = state.received[user] + sign * state.shares[user, state.mode[user], unit]
    return float(_utility(state, user, received, credit) - state.utility[user])


@step
def _propose(state: _State, layer: int, unit: int, user: int, credit: float) -> float:
    """Build the unit's new holders in `spare[0]`, and give the change of utility."""
    old, new, free = state.holders[layer, unit], state.spare[0], state.spare[1]
    change = _change(state, user, unit, 1.0, credit)
    assign(free, state.members[layer])
    for index in range(len(old)):
        new[index], word = old[index] & ~state.adjacent[user, index], old[index]
        while word:
            other = lowest(word, index)
            word &= word - ONE
            if contains(new, other):
                _exclude(state, free, other)
            else:
                change += _change(state, other, unit, -1.0, credit)
    while user >= 0:
        insert(new, user)
        _exclude(state, free, user)
        user, most = -1, 0.0
        for index in range(len(free)):
            word = free[index]
            while word:
                other = lowest(word, index)
                word &= word - ONE
                gain = _change(state, other, unit, 1.0, credit)
                if gain > most:
                    user, most = other, gain
        change += most
    return change


@step
def _exclude(state: _State, free: Words, user: int) -> None:
    for index in range(len(free)):
        free[index] &= ~state.adjacent[user, index]
    discard(free, user)


@step
def _commit(state: _State, layer: int, unit: int, credit: float) -> None:
    old, new = state.holders[layer, unit], state.spare[0]
    for index in range(len(old)):
        word = old[index] ^ new[index]
        while word:
            user = lowest(word, index)
            word &= word - ONE
            share, before = state.shares[user, state.mode[user], unit], state.received[user]
            after = before + share if contains(new, user) else before - share
            state.received[user], state.utility[user] = after, _utility(state, user, after, credit)
            state.totals[0] += state.profits[user] * (int(after >= 1) - int(before >= 1))
    assign(old, new)


@step
def _change_mode(state: _State, user: int, mode: int) -> None:
    """The user starts again with no unit."""
    layer = state.mode[user] % len(state.holders)
    for unit in range(state.holders.shape[1]):
        discard(state.holders[layer, unit], user)
    discard(state.members[layer], user)
    insert(state.members[mode % len(state.holders)], user)
    state.totals[0] -= state.profits[user] * (state.received[user] >= 1)
    state.mode[user], state.received[user], state.utility[user] = mode, 0.0, 0.0


@routine
def _recount(state: _State, credit: float) -> None:
    """Sum afresh, so that rounding errors cannot pile up."""
    for user in range(len(state.received)):
        state.received[user] = 0.0
    for layer in range(len(state.holders)):
        for unit in range(state.holders.shape[1]):
            for index in range(state.holders.shape[2]):
                word = state.holders[layer, unit, index]
                while word:
                    user = lowest(word, index)
                    word &= word - ONE
                    state.received[user] += state.shares[user, state.mode[user], unit]
    state.totals[0] = 0.0
    for user in range(len(state.received)):
        state.utility[user] = _utility(state, user, state.received[user], credit)
        state.totals[0] += state.profits[user] * (state.received[user] >= 1)


@step
def _save(state: _State, credit: float) -> None:
    _recount(state, credit)
    if state.totals[0] > state.totals[1]:
        state.totals[1] = state.totals[0]
        for user in range(len(state.mode)):
            state.best_mode[user] = state.mode[user]
            state.best_served[user] = state.received[user] >= 1
        for layer in range(len(state.holders)):
            for unit in range(state.holders.shape[1]):
                assign(state.best_holders[layer, unit], state.holders[layer, unit])
