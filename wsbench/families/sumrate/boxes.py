"""Branching for power control. A node is a box: each link's lowest and highest share.

A link's rate is convex in the interference. So with any slope, it lies under a falling line through
its rate at the least interference in the box, or through that at the most. The slopes put a price
on each link's power, and the best share at that price is a water-filling level. The bound's error
falls with the square of the box's width, so closing the last digits of the gap costs little.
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
_SLOPE_ROUNDS = 2  # of moving the slopes toward equal profits at both ends of the interference
_TYPICAL = 0.003  # the part of the box's extra interference that is assumed in placing a cut


class _Work(NamedTuple):
    """One entry per link."""

    heard: Floats  # noise plus the least interference in the box
    extra: Floats  # the most that the box adds to it
    slopes: Floats  # rate lost per unit of interference
    flattest: Floats  # the least and the most that a tangent can have
    steepest: Floats
    prices: Floats  # rate that the others lose per unit of this link's share
    peak: Floats  # the share at which the bound is reached
    profits: Floats  # its rate less its cost there
    leads: Floats  # its profit under the least interference, less that under the most
    scratch: Floats


def branching(network: Network) -> Branching:
    count = len(network.signals)

    def improve(plan: Floats) -> tuple[Floats, float]:
        plan = polish(network, plan.copy(), min(_MOST_SWEEPS, 1 + 10**6 // (1 + count**2)))
        return plan, sum_rate(network, plan)

    return Branching(
        roots=_faces(count),
        split=lambda *batch: _split_all(network, _Work(*np.empty((10, count))), *batch),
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
    total = _priced(network, work, low, high)
    for _ in range(_SLOPE_ROUNDS):
        for link in range(len(low)):
            if work.extra[link] > 0:
                rise = work.leads[link] / 2 / work.extra[link]
                work.slopes[link] = max(work.slopes[link] + rise, 0.0)
        total = _priced(network, work, low, high)
    return total


@routine
def _priced(network: Network, work: _Work, low: Floats, high: Floats) -> float:
    total = 0.0
    for link in range(len(low)):
        work.prices[link] = dot(network.inr[link], work.slopes)
        quiet_share, quiet = _summit(network, work, low, high, link, 0.0)
        loud_share, loud = _summit(network, work, low, high, link, work.extra[link])
        work.peak[link] = quiet_share if quiet >= loud else loud_share
        work.profits[link], work.leads[link] = max(quiet, loud), quiet - loud
        cost = work.prices[link] * (max(quiet_share, loud_share) - low[link])
        total += work.profits[link] + 2 * ROUNDING * (work.profits[link] + cost)
    return total


@step
def _summit(
    network: Network, work: _Work, low: Floats, high: Floats, link: int, more: float
) -> tuple[float, float]:
    share = water_level(network, link, work.prices[link], work.heard[link] + more)
    share = min(high[link], max(low[link], share))
    return share, _profit(network, work, link, share, low[link], more)


@step
def _profit(
    network: Network, work: _Work, link: int, share: float, low: float, more: float
) -> float:
    earned = rate(network, link, share, work.heard[link] + more) if share > 0 else 0.0
    return float(earned + work.slopes[link] * more - work.prices[link] * (share - low))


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

    Both of its profits are concave, so a Newton step from an end of the side never cuts too much.
    """
    first, last, signal = low[link], high[link], network.signals[link]
    needed, least, most = work.profits[link] - slack, last, first
    for more in (0.0, work.extra[link]):
        peak, top = _summit(network, work, low, high, link, more)
        if top >= needed:
            for end in (first, last):
                shortfall = needed - _profit(network, work, link, end, first, more)
                kept = end
                if shortfall > 0 and end != peak:
                    heard = work.heard[link] + more + signal * end
                    slope = abs(network.weights[link] * signal / heard - work.prices[link])
                    kept = (
                        min(peak, end + shortfall / slope)
                        if end < peak
                        else max(peak, end - shortfall / slope)
                    )
                least, most = min(least, kept), max(most, kept)
    low[link], high[link] = least, most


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
