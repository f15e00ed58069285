"""An upper bound on what the undecided links of a schedule can add to the links that are on.

The undecided links are grouped into clusters that harm each other most, and every subset of each
cluster is tried. An undecided link ignores the other clusters. A link that is on hears them all,
and its rate r is convex in the interference. So for portions θ_c that sum to 1, Jensen's
inequality gives r(I + Σ I_c) ≤ Σ θ_c r(I + I_c / θ_c), which charges each cluster separately.

Powers are in units of the receiver's own signal, in single precision. Each term is computed to a
small relative error, and then gains are raised and losses lowered by more than that error.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats
from wsbench.core.jit import routine, step
from wsbench.interference.borders import Border
from wsbench.interference.network import Network, rates_alone
from wsbench.interference.simd import (
    LOG_ERROR,
    WIDTH,
    Lanes,
    Singles,
    filled,
    larger,
    largest,
    load,
    log1p,
    smaller,
    store,
)

Links = NDArray[np.uint32]  # unsigned, so that indexing needs no test for negative numbers

_SIZE = 8  # links in a cluster
_LANE_BITS = 4  # the subsets of this many members fill the lanes; the others choose the block
_SUBSETS = 2**_SIZE
_NEVER = 1e30
# These limits keep every product within single precision. Each one errs toward a higher bound.
_WEAKEST_SIGNAL = 1e-6  # under it a rate is linear, so a lower weight stands for a lower signal
_FAINTEST, _QUIETEST, _LOUDEST = 1e-32, 1e-25, 1e17
_LEAST_PORTION = 1e-6


class Scaled(NamedTuple):
    """A network in single precision, padded with idle links to a multiple of the lanes."""

    caused: Singles  # [from link][to link]
    suffered: Singles  # its transpose
    gain_weights: Singles  # rounded up
    loss_weights: Singles  # rounded down
    far: Singles  # this and the next two are those of the `Border`
    fees: Singles  # rounded down
    rewards: Singles  # rounded down
    members_in: Singles  # [member][subset]: 1 or 0
    signals: Floats
    has_border: bool
    unit: float  # of the weights
    margin: float  # a relative error that no result reaches


class Work(NamedTuple):
    """One node. Arrays have one entry per link unless they say otherwise."""

    on: Links
    free: Links
    chances: Singles  # how likely a free link is to be on; any guess gives a valid bound
    heard: Singles  # noise plus the interference of the links that are on
    rates: Singles  # under that alone
    leads: Singles  # what it gains by paying its fee, rounded down
    most: Singles  # the interference of all free links
    expected: Singles  # the same, weighted by their chances
    scores: Singles
    on_regrets: Singles  # by how much the bound falls if the link is on
    off_regrets: Singles
    table: Singles  # one entry per subset of a cluster
    offsets: Singles  # one entry per block of the table


def scaled(network: Network, border: Border) -> Scaled:
    count = len(network.signals)
    size = -(-count // WIDTH) * WIDTH
    signals = np.maximum(network.signals, _WEAKEST_SIGNAL)
    unit = float(rates_alone(network).max(initial=0)) or 1.0
    ratios = np.minimum(network.inr / signals, _LOUDEST)
    caused, weights = np.zeros((size, size), np.float32), np.zeros(size)
    caused[:count, :count] = np.where(ratios < _FAINTEST, 0.0, ratios)
    weights[:count] = network.weights * (network.signals / signals) / unit
    margin = 2 * LOG_ERROR + 4 * (count + 20) * float(np.finfo(np.float32).eps)
    far, fees, rewards = np.zeros((3, size), np.float32)
    far[:count] = np.minimum(border.far / signals, _LOUDEST)
    fees[:count], rewards[:count] = np.array([border.fees, border.rewards]) * (1 - margin) / unit
    return Scaled(
        far=far,
        fees=fees,
        rewards=rewards,
        caused=caused,
        suffered=caused.T.copy(),
        gain_weights=(weights * (1 + margin)).astype(np.float32),
        loss_weights=(weights * (1 - margin)).astype(np.float32),
        members_in=(np.arange(_SUBSETS) >> np.arange(_SIZE)[:, None] & 1).astype(np.float32),
        signals=signals,
        has_border=bool(far.any() or rewards.any()),
        unit=unit,
        margin=margin,
    )


def new_work(network: Scaled) -> Work:
    size = len(network.caused)
    lists, numbers = np.zeros((2, size), np.uint32), np.ones((9, size), np.float32)
    return Work(*lists, *numbers, *np.zeros((2, _SUBSETS), np.float32))


@step
def _lost(heard: Lanes, more: Lanes) -> Lanes:
    """The rate that a link loses to `more` interference."""
    return log1p(more / (heard * (more + heard + 1.0)))


@step
def _across_border(weight: Lanes, heard: Lanes, far: Lanes, fee: Lanes) -> Lanes:
    return larger(weight * log1p(1.0 / (heard + far)), weight * log1p(1.0 / heard) - fee)


@routine
def survey(network: Scaled, work: Work, heard: Floats, free: int) -> float:
    """Fill in what each link hears, and its rate. Returns the rate that single precision omits."""
    size, omitted = len(work.heard), 0.0
    for link in range(len(heard)):
        work.heard[link] = min(max(heard[link] / network.signals[link], _QUIETEST), _LOUDEST)
    for start in range(0, size, WIDTH):
        weights, own = load(network.gain_weights, start), load(work.heard, start)
        if network.has_border:
            far, fees = load(network.far, start), load(network.fees, start)
            rates = _across_border(weights, own, far, fees)
            saved = load(network.loss_weights, start) * _lost(own, far)
            store(work.leads, start, saved - fees * (1 + 3 * network.margin))
        else:
            rates = weights * log1p(1.0 / own)
        most = filled(0.0)
        for at in range(free):
            most = most + load(network.caused, work.free[at] * size + start)
        store(work.rates, start, rates)
        store(work.most, start, most * (1 + network.margin))
    for at in range(free):
        link = work.free[at]
        excess = _QUIETEST * network.signals[link] / heard[link]
        if excess > 1:
            omitted += network.gain_weights[link] * math.log(excess)
            work.rates[link] = _NEVER if network.gain_weights[link] > 0 else 0.0
    return omitted


@routine
def score_best_cases(network: Scaled, work: Work, on: int) -> None:
    """Score each free link by its highest rate, less the least that it takes from the others."""
    size = len(work.heard)
    for start in range(0, size, WIDTH):
        score = load(work.rates, start) - load(network.rewards, start)
        for at in range(on):
            victim = work.on[at]
            more = load(network.suffered, victim * size + start)
            heard = larger(work.most[victim] - more, 0.0) + (
                work.heard[victim] + network.far[victim]
            )
            score = score - network.loss_weights[victim] * _lost(heard, more)
        store(work.scores, start, score)


@routine
def bound_gain(network: Scaled, work: Work, on: int, free: int) -> float:
    """The bound, and each free link's regrets. The free links end up ordered by cluster."""
    size, total = len(work.heard), 0.0
    for start in range(0, size, WIDTH):
        expected = filled(_FAINTEST)
        for at in range(free):
            link = work.free[at]
            expected = expected + work.chances[link] * load(network.caused, link * size + start)
        store(work.expected, start, expected)
    for first in range(0, free, _SIZE):
        count = min(_SIZE, free - first)
        _gather_cluster(network, work, first, count, free)
        _tabulate(network, work, on, first, count)
        total += _best_subset(network, work, first, count)
    return total


@step
def _gather_cluster(network: Scaled, work: Work, first: int, count: int, free: int) -> None:
    """Bring forward the link of highest rate, and then those that clash most with the chosen."""
    size = len(work.heard)
    _bring_forward(work.free, work.rates, first, free)
    for place in range(first + 1, first + count if first + count < free else 0):
        last = work.free[place - 1]
        for start in range(0, size, WIDTH):
            caused = _lost(load(work.heard, start), load(network.caused, last * size + start))
            suffered = _lost(work.heard[last], load(network.suffered, last * size + start))
            clash = load(network.loss_weights, start) * caused
            clash = clash + network.loss_weights[last] * suffered
            if place > first + 1:
                clash = clash + load(work.scores, start)
            store(work.scores, start, clash)
        _bring_forward(work.free, work.scores, place, free)


@step
def _bring_forward(links: Links, scores: Singles, first: int, end: int) -> None:
    best, highest = first, scores[links[first]]
    for at in range(first + 1, end):
        if scores[links[at]] > highest:
            best, highest = at, scores[links[at]]
    links[first], links[best] = links[best], links[first]


@step
def _tabulate(network: Scaled, work: Work, on: int, first: int, count: int) -> None:
    """What each subset of the cluster adds: its own rates, less its charge for interference."""
    blocks = 1 << max(count - _LANE_BITS, 0)
    for block in range(blocks):
        store(work.table, block * WIDTH, filled(0.0))
    for member in range(count):
        _add_gains(network, work, first, count, member)
    for at in range(on):
        _subtract_losses(network, work, first, count, work.on[at])


@step
def _add_gains(network: Scaled, work: Work, first: int, count: int, member: int) -> None:
    link = work.free[first + member]
    heard = _interference(network, work, first, count, link)[0] + work.heard[link]
    weight, far = network.gain_weights[link], network.far[link]
    for block in range(1 << max(count - _LANE_BITS, 0)):
        if member < _LANE_BITS or block >> (member - _LANE_BITS) & 1:
            if network.has_border:
                gain = _across_border(weight, heard + work.offsets[block], far, network.fees[link])
                gain = gain - network.rewards[link]
            else:
                gain = weight * log1p(1.0 / (heard + work.offsets[block]))
            inside = load(network.members_in, member * _SUBSETS + block * WIDTH)
            store(work.table, block * WIDTH, load(work.table, block * WIDTH) + inside * gain)


@step
def _subtract_losses(network: Scaled, work: Work, first: int, count: int, victim: int) -> None:
    """While a link pays its fee, it loses as if nothing came across the border."""
    interference, expected = _interference(network, work, first, count, victim)
    portion, quiet = expected / work.expected[victim], work.heard[victim]
    loud, weight = quiet + network.far[victim], portion * network.loss_weights[victim]
    if not (portion > _LEAST_PORTION and loud < 0.5 * _LOUDEST):
        return
    blocks = 1 << max(count - _LANE_BITS, 0)
    if network.has_border and work.leads[victim] > 0:
        for block in range(blocks):
            more = interference + work.offsets[block]
            loss = weight * _lost_by_portion(loud, more, portion) + portion * work.leads[victim]
            loss = smaller(loss, weight * _lost_by_portion(quiet, more, portion))
            store(work.table, block * WIDTH, load(work.table, block * WIDTH) - loss)
    else:
        for block in range(blocks):
            loss = weight * _lost_by_portion(loud, interference + work.offsets[block], portion)
            store(work.table, block * WIDTH, load(work.table, block * WIDTH) - loss)


@step
def _lost_by_portion(heard: np.float32, more: Lanes, portion: np.float32) -> Lanes:
    """`_lost` to `more / portion`."""
    return log1p(more / (heard * (more + (portion * heard + portion))))


@step
def _interference(
    network: Scaled, work: Work, first: int, count: int, victim: int
) -> tuple[Lanes, np.float32]:
    """From each subset of the first members, and the cluster's expected interference.

    `offsets` gets the interference from each subset of the other members.
    """
    lanes, expected = filled(0.0), np.float32(0)
    for member in range(count):
        link = work.free[first + member]
        caused = network.suffered[victim, link]
        expected += work.chances[link] * caused
        if member < _LANE_BITS:
            lanes = lanes + caused * load(network.members_in, member * _SUBSETS)
        else:
            half = 1 << (member - _LANE_BITS)
            for block in range(half):
                work.offsets[half + block] = work.offsets[block] + caused
    return lanes, expected


@step
def _best_subset(network: Scaled, work: Work, first: int, count: int) -> float:
    blocks, best = 1 << max(count - _LANE_BITS, 0), np.float32(0)
    for member in range(count):
        with_it = without = filled(-_NEVER)
        for block in range(blocks):
            values = load(work.table, block * WIDTH)
            inside = load(network.members_in, member * _SUBSETS + block * WIDTH)
            with_it = larger(with_it, values - (1.0 - inside) * _NEVER)
            without = larger(without, values - inside * _NEVER)
        link, best_on, best_off = work.free[first + member], largest(with_it), largest(without)
        best = max(best_on, best_off)
        # Rounded down, since the difference may be far larger than what a child's bound keeps.
        work.on_regrets[link] = (best - best_on) * (1 - 1e-6)
        work.off_regrets[link] = (best - best_off) * (1 - 1e-6)
    return float(best)
