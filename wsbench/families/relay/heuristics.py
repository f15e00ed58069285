"""Algorithms 1 and 3 of Wan et al. A pair's gain is q · min(queue left, rate)."""

import numpy as np

from wsbench.core.arrays import Flags, Floats, Words
from wsbench.core.jit import kernel, step
from wsbench.families.relay.instance import RelayInstance
from wsbench.graphs import bitsets, independent_set, min_degree
from wsbench.graphs.adjacency import Lists
from wsbench.graphs.bitsets import contains, insert
from wsbench.graphs.independent_set import max_weight_set
from wsbench.graphs.min_degree import take_by_weighted_degree
from wsbench.graphs.tournament import play_all, replay


def greedy(instance: RelayInstance) -> Flags:
    """Repeatedly take the link-block pair that adds the most value.

    Algorithm 1 of Wan et al. Its approximation ratio is 1 / (1 + delta) (Theorem 3). Gains only
    fall, so a link's best block is looked for again only when that link leads and its offer is out
    of date. With n links and K blocks, it takes O(nK (n + K)) time at worst.
    """
    return _take_best_pairs(instance.queues, instance.rates, instance.adjacent)


@kernel
def _take_best_pairs(queues: Floats, rates: Floats, adjacent: Words) -> Flags:
    links, blocks = rates.shape
    plan = np.zeros((links, blocks), np.bool_)
    if links == 0 or blocks == 0:
        return plan
    closed = np.zeros((blocks, adjacent.shape[1]), np.uint64)  # the links that cannot take a block
    left = queues.copy()
    offer, amount = np.zeros(links, np.int64), np.empty(links)  # a link's best block, and its use
    loss = np.empty(links)  # minus the offer's gain, as the tournament seeks the least
    for link in range(links):
        offer[link], amount[link] = _best_block(rates, closed, link, left[link], 0, left[link])
        loss[link] = -queues[link] * amount[link]
    tree = np.empty(2 * links, np.int64)
    play_all(tree, loss)
    while loss[tree[1]] < 0:
        link = tree[1]
        block = offer[link]
        if not contains(closed[block], link):
            plan[link, block] = True
            left[link] = max(0.0, left[link] - rates[link, block])
            insert(closed[block], link)
            for index in range(adjacent.shape[1]):
                closed[block, index] |= adjacent[link, index]
        resume = block if left[link] >= amount[link] else 0
        ceiling = min(amount[link], left[link])
        offer[link], amount[link] = _best_block(rates, closed, link, left[link], resume, ceiling)
        loss[link] = -queues[link] * amount[link]
        replay(tree, loss, link)
    return plan


@step
def _best_block(
    rates: Floats, closed: Words, link: int, left: float, resume: int, ceiling: float
) -> tuple[int, float]:
    """The lowest open block that sends most. None beats `ceiling` or meets it before `resume`."""
    for block in range(resume, rates.shape[1]):
        if rates[link, block] >= ceiling and not contains(closed[block], link):
            return block, ceiling
    best, most = 0, 0.0
    for block in range(rates.shape[1]):
        if rates[link, block] > most and not contains(closed[block], link):
            best, most = block, rates[link, block]
    return best, min(most, left)


def mwis(instance: RelayInstance, inner: str = "greedy") -> Flags:
    """Give each block in turn to an independent set of links with a high total gain.

    Algorithm 3 of Wan et al. The set comes from the minimum-weighted-degree greedy rule. With n
    links and e conflicts, that takes O((n + e) log n) time per block. With `inner` set to exact, it
    is a maximum-weight independent set, which takes exponential time at worst.
    """
    queues, rates, links = instance.queues, instance.rates, len(instance.queues)
    if inner == "exact":
        everyone = bitsets.packed(np.ones((1, links), np.bool_))[0]
        tree = independent_set.new_tree(links)
        return _fill_blocks_exactly(queues, rates, instance.adjacent, everyone, tree)
    return _fill_blocks(queues, rates, instance.neighbours, min_degree.new_scratch(links))


@kernel
def _fill_blocks(
    queues: Floats, rates: Floats, neighbours: Lists, scratch: min_degree.Scratch
) -> Flags:
    plan = np.zeros(rates.shape, np.bool_)
    left, gains, chosen = queues.copy(), np.empty(len(queues)), np.zeros(len(queues), np.bool_)
    for block in range(rates.shape[1]):
        _gains_on(block, queues, rates, left, gains)
        take_by_weighted_degree(neighbours, gains, chosen, scratch)
        for link in range(len(queues)):
            if chosen[link]:
                chosen[link] = False
                _give(block, link, rates, left, plan)
    return plan


@kernel
def _fill_blocks_exactly(
    queues: Floats, rates: Floats, adjacent: Words, everyone: Words, tree: independent_set.Tree
) -> Flags:
    plan = np.zeros(rates.shape, np.bool_)
    left, gains = queues.copy(), np.empty(len(queues))
    for block in range(rates.shape[1]):
        _gains_on(block, queues, rates, left, gains)
        max_weight_set(adjacent, gains, everyone, tree)
        for link in range(len(queues)):
            if contains(tree.best_set, link):
                _give(block, link, rates, left, plan)
    return plan


@step
def _gains_on(block: int, queues: Floats, rates: Floats, left: Floats, gains: Floats) -> None:
    for link in range(len(queues)):
        gains[link] = queues[link] * min(left[link], rates[link, block])


@step
def _give(block: int, link: int, rates: Floats, left: Floats, plan: Flags) -> None:
    plan[link, block] = True
    left[link] = max(0.0, left[link] - rates[link, block])
