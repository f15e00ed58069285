"""Annealing in the uplink. A move drops or adds a user, or both, and then tunes the shares."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Complexes, Floats, Words
from wsbench.core.jit import kernel, step
from wsbench.core.randomness import accepts, below, new_rng, uniform
from wsbench.core.solver import Budget
from wsbench.families.beamforming.duality import beams_of, shares_near
from wsbench.families.beamforming.instance import BeamformingInstance, Cell
from wsbench.families.beamforming.uplink import Uplink, climb, new_uplink
from wsbench.families.beamforming.zero_forcing import greedy_zf
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.15, 0.05  # temperatures, in the mean weighted rate of a served user
_STEPS, _FINE_STEPS = 2, 200  # of tuning, for a move and for a new best


class _State(NamedTuple):
    shares: Floats
    trial: Floats
    best_shares: Floats
    values: Floats  # the current one, and the best
    rng: Words


def start(instance: BeamformingInstance, budget: Budget) -> Complexes:
    return greedy_zf(instance)


def walk(instance: BeamformingInstance, plan: Complexes, seed: int, budget: Budget) -> Walk:
    cell, shares = instance.cell, shares_near(plan)
    uplink = new_uplink(len(shares))
    state = _State(shares, shares.copy(), shares.copy(), np.zeros(2), new_rng(seed))
    served = int(np.count_nonzero(shares))

    def advance(moves: int, progress: float) -> float:
        temperature = cooled(_HOT, _COLD, progress) * (state.values[1] or 1.0) / served
        return _advance(cell, uplink, state, moves, temperature)

    batch = 100_000 // (1000 + 3 * served * len(shares) ** 2)
    return Walk(advance, lambda: beams_of(instance, state.best_shares), max(1, batch))


@kernel
def _advance(cell: Cell, uplink: Uplink, state: _State, moves: int, temperature: float) -> float:
    users = len(state.shares)
    fine_steps = max(_STEPS, min(_FINE_STEPS, 10**7 // users**3))
    for _ in range(moves):
        if state.values[1] > 0:  # the first move only tunes the start
            _propose(state)
        value = climb(cell, state.trial, uplink, _STEPS, 1e-4)
        if value > state.values[1] * (1 - 1e-3) and abs(value - state.values[0]) > 1e-4 * value:
            value = climb(cell, state.trial, uplink, fine_steps, 1e-8)
        if value > state.values[1]:
            state.values[1] = value
            for user in range(users):
                state.best_shares[user] = state.trial[user]
        if accepts(state.rng, value - state.values[0], temperature):
            state.values[0] = value
            for user in range(users):
                state.shares[user] = state.trial[user]
    return float(state.values[1])


@step
def _propose(state: _State) -> None:
    users, served = len(state.shares), 0
    for user in range(users):
        state.trial[user] = state.shares[user]
        served += state.shares[user] > 0
    user = below(state.rng, users)
    if state.shares[user] > 0 and served > 1 and uniform(state.rng) < 0.7:
        state.trial[user] = 0.0
    else:
        state.trial[user] += 1 / served
        if uniform(state.rng) < 0.7:
            rival = below(state.rng, users)
            while state.trial[rival] == 0:
                rival = below(state.rng, users)
            if rival != user:
                state.trial[rival] = 0.0
    total = 0.0
    for user in range(users):
        total += state.trial[user]
    for user in range(users):
        state.trial[user] /= total
