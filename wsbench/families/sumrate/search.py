"""Annealing. A move changes one link's power, and may silence the link that it clashes with."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import below, new_rng, tolerated_loss, uniform
from wsbench.core.solver import Budget
from wsbench.families.sumrate.heuristics import greedy
from wsbench.families.sumrate.instance import SumrateInstance
from wsbench.interference.network import (
    Network,
    add_scaled,
    listen,
    measure,
    rate,
    sum_rate,
    water_level,
)
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.16, 0.015  # temperatures, in the mean weighted rate of an active link
_MOVES_TO_RECOVER = 40  # per link
_SWAPS = 0.5  # the share of moves that silence a rival while they turn a link on
_POLISH_WORK = 2e6  # pairs of links; a time limit under 0.1 s gets less
_CANCELLED = 1e-6  # a difference this much smaller than its terms is summed afresh


class _State(NamedTuple):
    network: Network
    power_control: bool
    shares: Floats
    heard: Floats  # noise plus interference
    active: Ints  # the links that are on; its last entry is their number
    totals: Floats  # the value now, and the best
    best_plan: Floats
    rng: Words


def start(instance: SumrateInstance, budget: Budget) -> Floats:
    return greedy(instance)


def walk(instance: SumrateInstance, plan: Floats, seed: int, budget: Budget) -> Walk:
    network, count = instance.network, len(plan)
    value, active = sum_rate(network, plan), int(np.count_nonzero(plan))
    state = _State(
        network=network,
        power_control=instance.power_control,
        shares=plan.copy(),
        heard=np.empty(count),
        active=np.zeros(count + 1, np.int64),
        totals=np.array([value, value]),
        best_plan=plan.copy(),
        rng=new_rng(seed),
    )
    typical, made = value / max(active, 1) or 1.0, 0

    def advance(moves: int, progress: float) -> float:
        nonlocal made
        made += moves
        # A walk with few moves per link could not recover from a hot start.
        hot = _HOT * min(1.0, (made + 1) / (_MOVES_TO_RECOVER * count * progress or 1.0))
        return _advance(state, moves, typical * cooled(hot, min(_COLD, hot / 2), progress))

    def best_plan() -> Floats:
        best = state.best_plan.copy()
        sweeps = 1 + int(_POLISH_WORK * min(10 * budget.limit, 1)) // (count + 10) ** 2
        return polish(network, best, sweeps) if state.power_control else best

    return Walk(advance, best_plan, batch=max(10, 20_000 // (10 + active)))


def warm_up(instance: SumrateInstance, options: object) -> None:
    """Load the kernels of both problems, whichever the first timed instance has."""
    budget, controlled = Budget(), replace(instance, power_control=True)
    rehearsal = walk(controlled, start(controlled, budget), 0, budget)
    rehearsal.advance(1, 1.0)
    rehearsal.best_plan()


@kernel
def _advance(state: _State, moves: int, temperature: float) -> float:
    if state.active[-1] == 0 or moves >= len(state.shares):
        _refresh(state)
    _make_moves(state, moves if len(state.shares) else 0, temperature)
    return float(state.totals[1])


@routine
def _make_moves(state: _State, moves: int, temperature: float) -> None:
    for _ in range(moves):
        _try_move(state, temperature)


@routine
def _refresh(state: _State) -> None:
    """Sum everything afresh, so that rounding errors do not pile up."""
    state.totals[0] = measure(state.network, state.shares, state.heard)
    state.active[-1] = 0
    for link in range(len(state.shares)):
        if state.shares[link] > 0:
            state.active[state.active[-1]] = link
            state.active[-1] += 1


@step
def _try_move(state: _State, temperature: float) -> None:
    link = below(state.rng, len(state.shares))
    was_off = state.shares[link] == 0
    share = _new_share(state, link) if state.power_control else 1.0 - state.shares[link]
    rival = _rival(state, link) if was_off and uniform(state.rng) < _SWAPS else -1
    least = -tolerated_loss(state.rng, temperature)
    change = _change(state, link, share, rival, least)
    if change < least:
        return
    if rival >= 0:
        _set_share(state, rival, 0.0)
    _set_share(state, link, share)
    state.totals[0] += change
    if state.totals[0] > state.totals[1] * (1 + 1e-12):
        state.totals[1] = state.totals[0]
        for other in range(len(state.shares)):
            state.best_plan[other] = state.shares[other]


@step
def _new_share(state: _State, link: int) -> float:
    share, draw = state.shares[link], uniform(state.rng)
    if share == 0:
        return 1.0 if draw < 0.4 else math.exp(-7 * uniform(state.rng) ** 2)
    if draw < 0.3:
        return 0.0
    return float(min(1.0, share * math.exp(3 * (2 * uniform(state.rng) - 1) ** 3)))


@step
def _rival(state: _State, link: int) -> int:
    """An active link that clashes with this one: the worst, give or take a random factor."""
    inr, rival, worst = state.network.inr, -1, 0.0
    for at in range(state.active[-1]):
        other = state.active[at]
        clash = inr[link, other] / state.heard[other]
        clash += inr[other, link] * state.shares[other] / state.heard[link]
        if clash > worst:
            clash *= uniform(state.rng)
            if clash > worst:
                rival, worst = other, clash
    return rival


@step
def _change(state: _State, link: int, share: float, rival: int, least: float) -> float:
    """What the move adds to the value; or any number under `least`, once that is certain."""
    network, shares = state.network, state.shares
    raised, silenced = share - shares[link], shares[rival] if rival >= 0 else 0.0
    heard = max(1.0, state.heard[link] - silenced * network.inr[rival, link])
    change = -rate(network, rival, silenced, state.heard[rival]) if rival >= 0 else 0.0
    # Rates of equal weight share one logarithm, of the product of their changes in 1 + SINR.
    weight, signal = network.weights[link], network.signals[link]
    product = (1 + signal * share / heard) / (1 + signal * shares[link] / state.heard[link])
    for at in range(state.active[-1]):
        other = state.active[at]
        if other in (link, rival):
            continue
        if network.weights[other] != weight or not 1e-100 < product < 1e100:
            change += weight * math.log(product)
            weight, product = network.weights[other], 1.0
            if change < least and raised > 0 and rival < 0:
                return float(change)
        before, signal = state.heard[other], network.signals[other] * shares[other]
        more = raised * network.inr[link, other] - silenced * network.inr[rival, other]
        after = max(1.0, before + more)
        product *= (after + signal) * before / ((before + signal) * after)
    return float(change + weight * math.log(product))


@step
def _set_share(state: _State, link: int, share: float) -> None:
    before, inr, active = state.shares[link], state.network.inr[link], state.active
    if before == 0 and share > 0:
        active[active[-1]] = link
        active[-1] += 1
    elif before > 0 and share == 0:
        active[-1] -= 1
        for at in range(active[-1]):
            if active[at] == link:
                active[at] = active[active[-1]]
    state.shares[link] = share
    add_scaled(state.heard, inr, share - before)
    cancelled = False
    for other in range(len(inr) if share < before else 0):
        cancelled |= state.heard[other] < _CANCELLED * before * inr[other]
    if cancelled:
        listen(state.network, state.shares, state.heard)


@kernel
def polish(network: Network, shares: Floats, sweeps: int) -> Floats:
    """Climb to a local optimum of the powers, in place.

    The other links' rates are convex in one link's power, so their tangent is a lower bound. The
    power that is best against the tangent, a water-filling level, never lowers the sum rate.
    """
    heard = np.empty(len(shares))
    for _ in range(sweeps):
        listen(network, shares, heard)
        moved = False
        for link in range(len(shares)):
            price = 0.0
            for other in range(len(shares)):
                signal = network.signals[other] * shares[other]
                if signal > 0:
                    sensitivity = signal / (heard[other] + signal) / heard[other]
                    price += network.weights[other] * sensitivity * network.inr[link, other]
            share = water_level(network, link, price, heard[link])
            raised, shares[link] = share - shares[link], share
            moved |= abs(raised) > 1e-9 * share
            if raised:
                for other in range(len(shares)):
                    heard[other] = max(1.0, heard[other] + raised * network.inr[link, other])
        if not moved:
            break
    return shares
