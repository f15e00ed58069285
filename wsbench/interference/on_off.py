"""Branching for link scheduling. A node has one byte per link: off, on, or its chance to be on."""

import math

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel, routine, step
from wsbench.interference.borders import Border, measure_part, no_border, part_value
from wsbench.interference.clusters import (
    Scaled,
    Work,
    bound_gain,
    new_work,
    scaled,
    score_best_cases,
    survey,
)
from wsbench.interference.network import ROUNDING, Network
from wsbench.solving.tree import Branching

Bytes = NDArray[np.uint8]

_OFF, _FIRST_CHANCE, _ON = 0, 80, 255
_DOUBT = 0.015  # a regret of this much of the best single rate leaves a link's fate in doubt


def branching(network: Network, border: Border | None = None) -> Branching:
    count = len(network.signals)
    terms = border or no_border(count)
    singles = scaled(network, terms)
    return Branching(
        roots=np.full((1, count), _FIRST_CHANCE, np.uint8),
        split=lambda *batch: _split_all(network, terms, singles, new_work(singles), *batch),
        improve=lambda plan: (plan, part_value(network, terms, plan)),
        batch=max(1, 2_000_000 // (count * (count + 50) + 1)),
    )


@kernel
def _split_all(
    network: Network,
    border: Border,
    singles: Scaled,
    work: Work,
    nodes: Bytes,
    bounds: Floats,
    target: float,
) -> tuple[Bytes, Floats, Floats]:
    count, made, found = nodes.shape[1], 0, 0
    children, child_bounds = np.empty((2 * len(nodes), count), np.uint8), np.empty(2 * len(nodes))
    shares, heard, best = np.empty(count), np.empty(count), np.empty(count)
    for at in range(len(nodes)):
        if bounds[at] <= target:
            continue
        node = nodes[at]
        for link in range(count):
            shares[link] = node[link] == _ON
        value = measure_part(network, border, shares, heard)
        if value > target:
            target, found = value, count
            for link in range(count):
                best[link] = shares[link]
        value *= 1 + ROUNDING
        chosen, if_off, if_on = _examine(
            singles, work, node, heard, (target - value) / singles.unit
        )
        for fate, gain in ((_OFF, if_off), (_ON, if_on)):
            child_bounds[made] = min(bounds[at], value + gain * singles.unit)
            if child_bounds[made] > target:
                for link in range(count):
                    children[made, link] = node[link]
                children[made, chosen] = fate
                made += 1
    return children[:made], child_bounds[:made], best[:found]


@routine
def _examine(
    network: Scaled, work: Work, node: Bytes, heard: Floats, needed: float
) -> tuple[int, float, float]:
    """Decide what links it can. Returns a link to branch on, and the gain's bound off and on."""
    on, free = _list_links(work, node)
    gain = survey(network, work, heard, free)
    score_best_cases(network, work, on)
    free = _drop_harmful(work, node, free)
    gain += bound_gain(network, work, on, free)
    chosen, highest, forced = -1, -1.0, -1
    for at in range(free if gain > needed else 0):
        link = work.free[at]
        if gain - work.on_regrets[link] <= needed:
            node[link] = _OFF
        elif gain - work.off_regrets[link] <= needed:
            node[link], forced = _ON, link
        else:
            lead = (work.off_regrets[link] - work.on_regrets[link]) / _DOUBT
            chance = 0.5 * work.chances[link] + 0.25 * (1 + lead / math.sqrt(1 + lead * lead))
            node[link] = min(1 + int(253 * chance), _ON - 1)
            if chance * work.rates[link] > highest:
                chosen, highest = link, chance * work.rates[link]
    if forced >= 0:
        return forced, -math.inf, gain
    if chosen < 0:
        return 0, -math.inf, -math.inf
    return chosen, gain - work.off_regrets[chosen], gain - work.on_regrets[chosen]


@step
def _list_links(work: Work, node: Bytes) -> tuple[int, int]:
    on, free = 0, 0
    for link in range(len(node)):
        work.on[on] = work.free[free] = link
        work.chances[link] = node[link] / _ON
        on += node[link] == _ON
        free += _OFF < node[link] < _ON
    return on, free


@step
def _drop_harmful(work: Work, node: Bytes, free: int) -> int:
    """A link that cannot repay the loss that it causes is off in some best schedule of the node."""
    kept = 0
    for at in range(free):
        link = work.free[kept] = work.free[at]
        if work.scores[link] > 0:
            kept += 1
        else:
            node[link] = _OFF
    return kept
