"""Annealing. A move gives one link a new band or level, and may send another to its old band."""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.core.randomness import accepts, below, new_rng, uniform
from wsbench.core.solver import Budget
from wsbench.families.subband.heuristics import greedy
from wsbench.families.subband.instance import Bands, SubbandInstance, plan_of
from wsbench.families.subband.rates import sum_rate
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.2, 0.05  # temperatures, in the mean weighted rate of a link
_MOVES_TO_RECOVER = 20  # per link and band
_SWAPS = 0.6  # the share of moves in which a link of the new band gives way
_NEW_LEVELS = 0.5  # the share of moves that draw a level, if there are several
_CANCELLED = 1e-6  # a difference this much smaller than its terms is summed afresh
_NOBODY = -1


class _State(NamedTuple):
    bands: Ints
    shares: Floats
    heard: Floats  # noise plus interference, for each link that transmits
    members: Ints  # [band][place]: the links that transmit on it
    sizes: Ints  # of the bands
    value: Floats  # one entry
    best_value: Floats  # one entry
    best_bands: Ints
    best_shares: Floats
    rng: Words


def start(instance: SubbandInstance, budget: Budget) -> Floats:
    return greedy(instance)


def walk(instance: SubbandInstance, plan: Floats, seed: int, budget: Budget) -> Walk:
    network, (links, band_count) = instance.network, plan.shape
    value = sum_rate(network, plan)
    bands, shares = (plan + network.allowed).argmax(axis=1), plan.max(axis=1)
    state = _State(
        bands=bands,
        shares=shares,
        heard=np.ones(links),
        members=np.zeros((band_count, links), np.int64),
        sizes=np.zeros(band_count, np.int64),
        value=np.array([value]),
        best_value=np.array([value]),
        best_bands=bands.copy(),
        best_shares=shares.copy(),
        rng=new_rng(seed),
    )
    typical, made = value / max(links, 1) or 1.0, 0

    def advance(moves: int, progress: float) -> float:
        nonlocal made
        is_first, made = made == 0, made + moves
        # A walk with few moves per link could not recover from a hot start.
        hot = _HOT * min(1.0, (made + 1) / (_MOVES_TO_RECOVER * plan.size * progress or 1.0))
        temperature = typical * cooled(hot, hot * _COLD / _HOT, progress)
        return _advance(network, state, moves, temperature, is_first or moves >= links)

    def best_plan() -> Floats:
        return plan_of(instance, state.best_bands, state.best_shares)

    return Walk(advance, best_plan, batch=max(10, 15_000 // (10 + links // band_count)))


@kernel
def _advance(network: Bands, state: _State, moves: int, temperature: float, refresh: bool) -> float:
    if refresh:
        _refresh(network, state)
    if len(state.bands):
        _make_moves(network, state, moves, temperature)
    return float(state.best_value[0])


@routine
def _refresh(network: Bands, state: _State) -> None:
    """Sum everything afresh, so that rounding errors do not pile up."""
    for band in range(len(state.sizes)):
        state.sizes[band] = 0
    for link in range(len(state.bands)):
        if state.shares[link] > 0:
            band = state.bands[link]
            state.members[band, state.sizes[band]] = link
            state.sizes[band] += 1
    state.value[0] = 0.0
    for link in range(len(state.bands)):
        if state.shares[link] > 0:
            band = state.bands[link]
            state.heard[link] = _heard_without(network, state, band, link, _NOBODY)
            signal = network.signals[band, link] * state.shares[link]
            state.value[0] += network.weights[link] * math.log1p(signal / state.heard[link])


@routine
def _make_moves(network: Bands, state: _State, moves: int, temperature: float) -> None:
    for _ in range(moves):
        _try_move(network, state, temperature)


@step
def _try_move(network: Bands, state: _State, temperature: float) -> None:
    link, band_count = below(state.rng, len(state.bands)), len(state.sizes)
    old_band, share = state.bands[link], _new_share(network, state, link)
    if share == state.shares[link]:
        band = old_band + 1 + below(state.rng, band_count - 1)
        band = band if band < band_count else band - band_count
    else:
        band = below(state.rng, band_count)
    if share == 0 or not network.allowed[link, band]:
        band = old_band
    rival, rival_share = _NOBODY, 0.0
    if band != old_band and state.sizes[band] > 0 and uniform(state.rng) < _SWAPS:
        other = state.members[band, below(state.rng, state.sizes[band])]
        if network.allowed[other, old_band]:
            rival, rival_share = other, _new_share(network, state, other)
    if band != old_band:
        change = _change(network, state, band, rival, link, share)
        change += _change(network, state, old_band, link, rival, rival_share)
    elif share != state.shares[link]:
        change = _change(network, state, band, link, link, share)
    else:
        return
    if not accepts(state.rng, change, temperature):
        return
    _place(network, state, link, band, share)
    if rival != _NOBODY:
        _place(network, state, rival, old_band, rival_share)
    state.value[0] += change
    if state.value[0] > state.best_value[0] * (1 + 1e-12):
        state.best_value[0] = state.value[0]
        for other in range(len(state.bands)):
            state.best_bands[other] = state.bands[other]
            state.best_shares[other] = state.shares[other]


@step
def _new_share(network: Bands, state: _State, link: int) -> float:
    levels = network.levels.shape[1]
    if levels > 1 and (state.shares[link] == 0 or uniform(state.rng) < _NEW_LEVELS):
        return float(network.levels[link, below(state.rng, levels)])
    return float(state.shares[link])


@step
def _change(
    network: Bands, state: _State, band: int, leaving: int, coming: int, share: float
) -> float:
    """What a band gains if one link leaves it and one comes at `share`. Either may be nobody."""
    # Rates of equal weight share one logarithm, of the product of their changes in 1 + SINR.
    change, product, weight = 0.0, 1.0, network.weights[coming]
    withdrawn = 0.0 if leaving == _NOBODY else state.shares[leaving]
    suffered = 1.0
    for place in range(state.sizes[band]):
        other = state.members[band, place]
        if network.weights[other] != weight or not 1e-100 < product < 1e100:
            change += weight * math.log(product)
            weight, product = network.weights[other], 1.0
        before, signal = state.heard[other], network.signals[band, other] * state.shares[other]
        if other == leaving:
            product *= before / (before + signal)
        else:
            after = before - withdrawn * network.inr[band, leaving, other]
            if after < _CANCELLED * before:
                after = _heard_without(network, state, band, other, leaving)
            after += share * network.inr[band, coming, other]
            product *= (after + signal) * before / ((before + signal) * after)
            suffered += state.shares[other] * network.inr[band, other, coming]
    if network.weights[coming] != weight:
        change += weight * math.log(product)
        weight, product = network.weights[coming], 1.0
    product *= 1 + network.signals[band, coming] * share / suffered
    return float(change + weight * math.log(product))


@routine
def _heard_without(network: Bands, state: _State, band: int, link: int, absent: int) -> float:
    heard = 1.0
    for place in range(state.sizes[band]):
        other = state.members[band, place]
        if other != absent:
            heard += state.shares[other] * network.inr[band, other, link]
    return heard


@routine
def _place(network: Bands, state: _State, link: int, band: int, share: float) -> None:
    if state.shares[link] > 0:
        _withdraw(network, state, link)
    state.bands[link], state.shares[link] = band, share
    if share > 0:
        state.heard[link] = _heard_without(network, state, band, link, _NOBODY)
        for place in range(state.sizes[band]):
            other = state.members[band, place]
            state.heard[other] += share * network.inr[band, link, other]
        state.members[band, state.sizes[band]] = link
        state.sizes[band] += 1


@step
def _withdraw(network: Bands, state: _State, link: int) -> None:
    band = state.bands[link]
    state.sizes[band] -= 1
    for place in range(state.sizes[band]):
        if state.members[band, place] == link:
            state.members[band, place] = state.members[band, state.sizes[band]]
    for place in range(state.sizes[band]):
        other = state.members[band, place]
        before = state.heard[other]
        state.heard[other] -= state.shares[link] * network.inr[band, link, other]
        if state.heard[other] < _CANCELLED * before:
            state.heard[other] = _heard_without(network, state, band, other, _NOBODY)
