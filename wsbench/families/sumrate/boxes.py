"""Branching for power control. A node is a box: each link's lowest and highest share.

The bound gives each link its rate under the least interference in the box. A link's rate is convex
in the interference, so more of it costs at least the slope of the chord. That puts a price on each
link's power, and the best share at that price is a water-filling level. The bound's error falls
with the square of the box's width, so closing the last digits of the gap costs little.
"""

import math
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel, routine, step
from wsbench.families.sumrate.search import polish
from wsbench.interference.network import (
    ROUNDING,
    Network,
    add_scaled,
    dot,
    listen,
    measure,
    rate,
    rate_lost,
    sum_rate,
    water_level,
)
from wsbench.solving.tree import Branching

_MOST_SWEEPS = 200  # of polishing a better plan
_MOST_ROUNDS = 5  # of bounding and shrinking one box
_WORTH_A_ROUND = 0.15  # a side that shrank by this part of its length
_HARM_WEIGHT = 3.0  # in choosing a side: the loss to other links, against the link's own rate
_TYPICAL = 0.3  # the part of the box's extra interference that is assumed in placing a cut


class _Work(NamedTuple):
    """One entry per link."""

    heard: Floats  # noise plus the least interference in the box
    extra: Floats  # the most that the box adds to it
    slopes: Floats  # rate lost per unit of interference, along the chord
    flattest: Floats  # the least and the most that a tangent can have
    steepest: Floats
    prices: Floats  # rate that the others lose per unit of this link's share
    peak: Floats  # the share at which the bound is reached
    profits: Floats  # its rate less its cost there
    scratch: Floats


def branching(network: Network) -> Branching:
    count = len(network.signals)

    def improve(plan: Floats) -> tuple[Floats, float]:
        plan = polish(network, plan.copy(), min(_MOST_SWEEPS, 1 + 10**6 // (1 + count**2)))
        return plan, sum_rate(network, plan)

    return Branching(
        roots=_faces(count),
        split=lambda *batch: _split_all(network, _Work(*np.empty((9, count))), *batch),
        improve=improve,
        batch=max(1, 4_000_000 // (count * (count + 100) + 1)),
    )


def _faces(count: int) -> Floats:
    """One box for each choice of the first link that is at full power.

    Raising all powers together raises every SINR, so an optimum has such a link.
    """
    earlier = np.tri(count, k=-1, dtype=np.bool_)
    return np.stack([np.eye(count), np.where(earlier, np.nextafter(1.0, 0.0), 1.0)], axis=1)


@kernel
def _split_all(
    network: Network, work: _Work, boxes: Floats, bounds: Floats, target: float
) -> tuple[Floats, Floats, Floats]:
    count, made, found = boxes.shape[2], 0, 0
    children, child_bounds = np.empty((2 * len(boxes), 2, count)), np.empty(2 * len(boxes))
    best = np.empty(count)
    for at in range(len(boxes)):
        low, high = boxes[at, 0], boxes[at, 1]
        bound = _tighten(network, work, low, high, bounds[at], target)
        if bound <= target:
            continue
        value = measure(network, work.peak, work.scratch)
        if value > target:
            target, found = value, count
            for link in range(count):
                best[link] = work.peak[link]
        chosen = _widest_side(network, work, low, high)
        if chosen < 0:
            continue
        for child in (made, made + 1):
            child_bounds[child] = bound
            for link in range(count):
                children[child, 0, link], children[child, 1, link] = low[link], high[link]
        cut = _cut(network, work, chosen, low[chosen], high[chosen])
        children[made, 1, chosen] = children[made + 1, 0, chosen] = cut
        made += 2
    return children[:made], child_bounds[:made], best[:found]


@routine
def _tighten(
    network: Network, work: _Work, low: Floats, high: Floats, bound: float, target: float
) -> float:
    """Bound the box and shrink it, in turns. A box that holds no optimum gets the bound 0."""
    for _ in range(_MOST_ROUNDS):
        fresh = _bound(network, work, low, high)
        bound = min(bound, fresh)
        if bound <= target:
            break
        shrunk = 0.0
        for link in range(len(low)):
            width = high[link] - low[link]
            if width > 0:
                _trim_losses(network, work, low, high, link, fresh - target)
                _trim_to_stationary(network, work, low, high, link)
                if low[link] > high[link]:
                    return 0.0
                shrunk = max(shrunk, 1 - (high[link] - low[link]) / width)
                work.peak[link] = min(high[link], max(low[link], work.peak[link]))
        if shrunk < _WORTH_A_ROUND:
            break
    return bound


@step
def _bound(network: Network, work: _Work, low: Floats, high: Floats) -> float:
    listen(network, low, work.heard)
    for link in range(len(low)):
        work.extra[link] = 0.0
    for link in range(len(low)):
        if high[link] > low[link]:
            add_scaled(work.extra, network.inr[link], high[link] - low[link])
    for link in range(len(low)):
        heard, extra = work.heard[link], work.extra[link]
        work.slopes[link] = _chord(network, link, low[link], heard, extra)
        work.flattest[link] = _tangent(network, link, low[link], heard + extra)
        work.steepest[link] = _tangent(network, link, high[link], heard)
    total = 0.0
    for link in range(len(low)):
        price = work.prices[link] = dot(network.inr[link], work.slopes)
        share = water_level(network, link, price, work.heard[link])
        share = work.peak[link] = min(high[link], max(low[link], share))
        earned = rate(network, link, share, work.heard[link]) if share > 0 else 0.0
        work.profits[link] = earned - price * (share - low[link])
        total += work.profits[link] + 2 * ROUNDING * earned
    return total


@step
def _chord(network: Network, link: int, share: float, heard: float, extra: float) -> float:
    return rate_lost(network, link, share, heard, extra) / extra if share > 0 and extra > 0 else 0.0


@step
def _tangent(network: Network, link: int, share: float, heard: float) -> float:
    signal = network.signals[link] * share
    return float(network.weights[link] * signal / (heard * (heard + signal)))


@step
def _trim_losses(
    network: Network, work: _Work, low: Floats, high: Floats, link: int, slack: float
) -> None:
    """Cut off the shares that would cost the bound more than `slack`.

    The link's profit is concave, so a Newton step from an end of the side never cuts too much.
    """
    first, last, peak = low[link], high[link], work.peak[link]
    signal, heard, price = network.signals[link], work.heard[link], work.prices[link]
    for end in (first, last):
        if end != peak:
            profit = rate(network, link, end, heard) - price * (end - first)
            shortfall = work.profits[link] - slack - profit
            if shortfall > 0:
                slope = network.weights[link] * signal / (heard + signal * end) - price
                if end < peak:
                    low[link] = min(peak, end + shortfall / abs(slope))
                else:
                    high[link] = max(peak, end - shortfall / abs(slope))


@step
def _trim_to_stationary(
    network: Network, work: _Work, low: Floats, high: Floats, link: int
) -> None:
    """At an optimum each share is the water-filling level at the true price of its power."""
    cheapest = dot(network.inr[link], work.flattest) * (1 - ROUNDING)
    dearest = dot(network.inr[link], work.steepest) * (1 + ROUNDING)
    quietest = work.heard[link] * (1 - ROUNDING)
    loudest = (work.heard[link] + work.extra[link]) * (1 + ROUNDING)
    high[link] = min(high[link], water_level(network, link, cheapest, quietest))
    low[link] = max(low[link], water_level(network, link, dearest, loudest))


@step
def _widest_side(network: Network, work: _Work, low: Floats, high: Floats) -> int:
    """The link whose range of shares matters most to the rates; -1 if the box is a point."""
    for link in range(len(low)):
        work.scratch[link] = _chord(
            network, link, work.peak[link], work.heard[link], work.extra[link]
        )
    chosen, highest = -1, -1.0
    for link in range(len(low)):
        width = high[link] - low[link]
        if width > 0:
            own = rate(network, link, width, work.heard[link] + network.signals[link] * low[link])
            score = own + _HARM_WEIGHT * width * dot(network.inr[link], work.scratch)
            if score > highest:
                chosen, highest = link, score
    return chosen


@step
def _cut(network: Network, work: _Work, link: int, low: float, high: float) -> float:
    """The share that halves the range of the link's rate, and not that of its power."""
    signal = network.signals[link]
    sinr = signal * (high - low) / (work.heard[link] + _TYPICAL * work.extra[link] + signal * low)
    return low + (high - low) / (1 + math.sqrt(1 + sinr))
