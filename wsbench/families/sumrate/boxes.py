"""Bounding and splitting boxes of powers. A node holds each link's lowest and highest share."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel, routine, step
from wsbench.families.sumrate.network import (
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
from wsbench.families.sumrate.search import polish
from wsbench.families.sumrate.tree import Branching

_ROUNDING = 1e-11  # exceeds the relative error of any sum here, at the most links that a file holds


class _Work(NamedTuple):
    """One entry per link."""

    least_heard: Floats
    added: Floats  # the most interference that the box adds to that
    slopes: Floats  # rate lost per unit of interference
    prices: Floats  # rate that the others lose per unit of the link's share
    peak: Floats  # the share at which the bound is reached
    scratch: Floats


def branching(network: Network, power_control: bool = True) -> Branching:
    count = len(network.signals)

    def improve(plan: Floats) -> tuple[Floats, float]:
        if power_control:
            plan = polish(network, plan.copy(), 1 + 10**6 // (1 + count**2))
        return plan, sum_rate(network, plan)

    return Branching(
        root=np.stack([np.zeros(count), np.ones(count)]),
        split=lambda boxes, bounds, target: _split_all(
            network, boxes, bounds, target, power_control
        ),
        improve=improve,
        batch=max(1, 2_000_000 // (count * (count + 100) + 1)),
    )


@kernel
def _split_all(
    network: Network, boxes: Floats, bounds: Floats, target: float, power_control: bool
) -> tuple[Floats, Floats, Floats]:
    count, made = boxes.shape[2], 0
    children, child_bounds = np.empty((2 * len(boxes), 2, count)), np.empty(2 * len(boxes))
    rows, best = np.empty((6, count)), np.empty(count)
    found = 0
    work = _Work(rows[0], rows[1], rows[2], rows[3], rows[4], rows[5])
    for node in range(len(boxes)):
        low, high = boxes[node, 0], boxes[node, 1]
        bound = _bound(network, low, high, work)
        bound = min(bound, bounds[node])
        if bound <= target:
            continue
        point = work.peak if power_control else low
        value = measure(network, point, work.scratch)
        if value > target:
            target, found = value, count
            for link in range(count):
                best[link] = point[link]
        chosen = _choose(network, low, high, work)
        if chosen < 0:
            continue
        for child in (made, made + 1):
            for link in range(count):
                children[child, 0, link], children[child, 1, link] = low[link], high[link]
            child_bounds[child] = bound
        middle = (low[chosen] + high[chosen]) / 2
        children[made, 1, chosen] = middle if power_control else 0.0
        children[made + 1, 0, chosen] = middle if power_control else 1.0
        made += 2
    return children[:made], child_bounds[:made], best[:found]


@routine
def _bound(network: Network, low: Floats, high: Floats, work: _Work) -> float:
    listen(network, low, work.least_heard)
    for link in range(len(low)):
        work.added[link] = 0.0
    for link in range(len(low)):
        if high[link] > low[link]:
            add_scaled(work.added, network.inr[link], high[link] - low[link])
    for link in range(len(low)):
        work.slopes[link], added = 0.0, work.added[link]
        if low[link] > 0 and added > 0:
            lost = rate_lost(network, link, low[link], work.least_heard[link], added)
            work.slopes[link] = lost / added * (1 - _ROUNDING)
    total = 0.0
    for link in range(len(low)):
        price = work.prices[link] = dot(network.inr[link], work.slopes)
        share = water_level(network, link, price, work.least_heard[link])
        share = work.peak[link] = min(high[link], max(low[link], share))
        total += rate(network, link, share, work.least_heard[link]) * (1 + _ROUNDING)
        total -= price * (share - low[link])
    return total


@step
def _choose(network: Network, low: Floats, high: Floats, work: _Work) -> int:
    chosen, most = -1, 0.0
    for link in range(len(low)):
        score = rate(network, link, high[link] - low[link], work.least_heard[link])
        if score > most:
            chosen, most = link, score
    return chosen
