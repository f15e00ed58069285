"""Annealing for relay networks.

A move gives a block to a link, evicts the links in conflict with it, and fills the room that
they leave. The true objective has a sharp knee at each queue's end that traps such moves, so the
walk follows an augmented Lagrangian: each link has a price for service, which drifts toward what
the link really gains, and the rounded knee sharpens as the walk cools.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, step
from wsbench.core.randomness import accepts, below, new_rng
from wsbench.core.solver import Budget
from wsbench.families.relay.heuristics import greedy
from wsbench.families.relay.instance import RelayInstance
from wsbench.graphs.bitsets import ONE, assign, contains, insert, lowest, packed, unpacked
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.06, 0.005  # temperatures, in the mean gain of a pair
_WIDE, _NARROW = 10.0, 2.0  # the knee's width, in mean rates; it closes over the last sixth
_DRIFT = 10.0  # times that the prices forget their past in one cooling


class _State(NamedTuple):
    queues: Floats
    rates: Floats  # [block][link]
    adjacent: Words
    everyone: Words
    pairs: Ints  # the (block, link) pairs that moves are drawn from
    holders: Words  # [block]
    served: Floats
    prices: Floats
    utility: Floats
    best_holders: Words
    best_value: Floats  # one entry
    spare: Words
    rng: Words


def start(instance: RelayInstance, budget: Budget) -> Flags:
    return greedy(instance)


def walk(instance: RelayInstance, plan: Flags, seed: int, budget: Budget) -> Walk:
    queues, links = instance.queues, len(instance.queues)
    rates = np.ascontiguousarray(instance.capped_rates.T)
    served = (instance.capped_rates * plan).sum(axis=1)
    holders = packed(plan.T)
    pair_blocks, pair_links = np.nonzero(rates)
    state = _State(
        queues=queues,
        rates=rates,
        adjacent=instance.adjacent,
        everyone=packed(queues[None, :] > 0)[0],
        pairs=pair_blocks << 32 | pair_links,
        holders=holders,
        served=served,
        prices=np.where(served < queues, queues, 0.7 * queues),
        utility=np.empty(links),
        best_holders=holders.copy(),
        best_value=np.array([queues @ np.minimum(queues, served)]),
        spare=np.empty((2, holders.shape[1]), np.uint64),
        rng=new_rng(seed),
    )
    held = max(int(plan.sum()), 1)
    typical_rate = served.sum() / held or 1.0
    typical_gain = queues @ served / held or 1.0

    reached = 0.0

    def advance(moves: int, progress: float) -> float:
        nonlocal reached
        temperature = typical_gain * cooled(_HOT, _COLD, progress)
        knee = typical_rate * cooled(_WIDE, _NARROW, progress) * min(1.0, 6 * (1.01 - progress))
        drift, reached = min(1.0, _DRIFT * (progress - reached)), progress
        return _advance(state, moves, temperature, knee, drift)

    def best_plan() -> Flags:
        return unpacked(state.best_holders, links).T.copy()

    return Walk(advance, best_plan, batch=max(1, 2500 // max(1, holders.shape[1]) ** 2))


@kernel
def _advance(state: _State, moves: int, temperature: float, knee: float, drift: float) -> float:
    return _make_moves(state, moves, temperature, knee, drift)


@step
def _make_moves(state: _State, moves: int, temperature: float, knee: float, drift: float) -> float:
    value = _reprice(state, knee, drift)
    unsaved = state.holders.size
    for _ in range(moves if len(state.pairs) else 0):
        pair = state.pairs[below(state.rng, len(state.pairs))]
        block, link = pair >> 32, pair & 0xFFFFFFFF
        if not contains(state.holders[block], link):
            change = _propose(state, block, link, knee)
            if accepts(state.rng, change, temperature):
                value += _commit(state, block, knee)
        unsaved += 16
        if value > state.best_value[0] and unsaved >= state.holders.size:
            unsaved = 0
            _save(state, value)
    if value > state.best_value[0]:
        _save(state, value)
    return float(state.best_value[0])


@step
def _marginal(state: _State, link: int, served: float, knee: float) -> float:
    queue = state.queues[link]
    return float(min(max(state.prices[link] - queue * (served - queue) / knee, 0.0), queue))


@step
def _utility(state: _State, link: int, served: float, knee: float) -> float:
    """The integral of `_marginal`."""
    queue, marginal = state.queues[link], _marginal(state, link, served, knee)
    shift = marginal - state.prices[link]
    return float(marginal * (served - queue) + shift * shift * knee / (2 * queue))


@step
def _reprice(state: _State, knee: float, drift: float) -> float:
    """Move the prices, and give the true value."""
    value = 0.0
    for link in range(len(state.queues)):
        queue, served = state.queues[link], state.served[link]
        if queue > 0:
            state.prices[link] += drift * (
                _marginal(state, link, served, knee) - state.prices[link]
            )
            state.utility[link] = _utility(state, link, served, knee)
            value += queue * min(queue, served)
    return value


@step
def _change(state: _State, link: int, amount: float, knee: float) -> float:
    return float(_utility(state, link, state.served[link] + amount, knee) - state.utility[link])


@step
def _propose(state: _State, block: int, link: int, knee: float) -> float:
    """Build the block's new holders in `spare[0]`, and give the change of utility."""
    holders, free = state.spare[0], state.spare[1]
    change = _change(state, link, state.rates[block, link], knee)
    for index in range(len(holders)):
        holders[index] = state.holders[block, index] & ~state.adjacent[link, index]
        free[index] = state.everyone[index] & ~state.adjacent[link, index]
    for index in range(len(holders)):
        word = state.holders[block, index]
        while word:
            other = lowest(word, index)
            word &= word - ONE
            if contains(holders, other):
                _exclude(state, free, other)
            else:
                change += _change(state, other, -state.rates[block, other], knee)
    while True:
        insert(holders, link)
        _exclude(state, free, link)
        link, gain = _best_filler(state, block, free, knee)
        if link < 0:
            return change
        change += gain


@step
def _exclude(state: _State, free: Words, link: int) -> None:
    for index in range(len(free)):
        free[index] &= ~state.adjacent[link, index]
    free[link >> 6] &= ~(ONE << np.uint64(link & 63))


@step
def _best_filler(state: _State, block: int, free: Words, knee: float) -> tuple[int, float]:
    best, most = -1, 0.0
    for index in range(len(free)):
        word = free[index]
        while word:
            link = lowest(word, index)
            word &= word - ONE
            gain = _change(state, link, state.rates[block, link], knee)
            if gain > most:
                best, most = link, gain
    return best, most


@step
def _commit(state: _State, block: int, knee: float) -> float:
    """Adopt the proposed holders, and give the change of the true value."""
    change = 0.0
    for index in range(state.holders.shape[1]):
        word = state.holders[block, index] ^ state.spare[0, index]
        while word:
            link = lowest(word, index)
            word &= word - ONE
            queue, before, rate = state.queues[link], state.served[link], state.rates[block, link]
            after = before + rate if contains(state.spare[0], link) else before - rate
            state.served[link] = after
            state.utility[link] = _utility(state, link, after, knee)
            change += queue * (min(queue, after) - min(queue, before))
    assign(state.holders[block], state.spare[0])
    return change


@step
def _save(state: _State, value: float) -> None:
    state.best_value[0] = value
    for block in range(len(state.holders)):
        assign(state.best_holders[block], state.holders[block])
