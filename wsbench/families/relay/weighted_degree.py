"""Algorithm 2 of Wan et al."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.families.relay.instance import RelayInstance
from wsbench.graphs.bitsets import ONE, assign, clear, contains, insert, lowest, overlap
from wsbench.graphs.heaviest_set import Tree, heaviest, new_tree


class _Pairs(NamedTuple):
    """Indexed [block, link]."""

    gains: Floats
    degrees: Floats  # exact where `settled`, and otherwise too low
    settled: Flags
    rivals: Words  # the independent set of neighbours that the degree was last found from
    leader: Ints  # [block]: its best link, or -1


def weighted_degree(instance: RelayInstance) -> Flags:
    """Repeatedly take the pair that could cost its neighbours the least for its gain.

    A pair's degree needs an exact independent set, so it is found only when its lower bound
    leads. Gains only fall: a set stays heaviest until one of its own members loses.
    """
    links, blocks = instance.rates.shape
    pairs = _Pairs(
        gains=np.ascontiguousarray((instance.queues[:, None] * instance.capped_rates).T),
        degrees=np.zeros((blocks, links)),
        settled=np.zeros((blocks, links), np.bool_),
        rivals=np.zeros((blocks, links, instance.adjacent.shape[1]), np.uint64),
        leader=np.empty(blocks, np.int64),
    )
    plan, left = np.zeros((links, blocks), np.bool_), instance.queues.copy()
    _take_pairs(
        instance.queues, instance.rates, instance.adjacent, pairs, new_tree(links), left, plan
    )
    return plan


@kernel
def _take_pairs(
    queues: Floats,
    rates: Floats,
    adjacent: Words,
    pairs: _Pairs,
    tree: Tree,
    left: Floats,
    plan: Flags,
) -> None:
    changed = np.zeros(adjacent.shape[1], np.uint64)
    for block in range(rates.shape[1]):
        _guess_rivals(adjacent, pairs, block)
        _elect(pairs, block)
    while True:
        block = _leading_block(pairs)
        if block < 0:
            return
        if not _settle_leader(adjacent, pairs, block, tree):
            continue
        link = pairs.leader[block]
        plan[link, block] = True
        left[link] = max(0.0, left[link] - rates[link, block])
        assign(changed, adjacent[link])
        insert(changed, link)
        for other in range(len(queues)):
            if contains(changed, other):
                pairs.gains[block, other] = 0
        _unsettle(pairs, block, changed)
        clear(changed)
        insert(changed, link)
        for other_block in range(rates.shape[1]):
            if pairs.gains[other_block, link] > queues[link] * left[link]:
                pairs.gains[other_block, link] = queues[link] * left[link]
                _unsettle(pairs, other_block, changed)


@routine
def _guess_rivals(adjacent: Words, pairs: _Pairs, block: int) -> None:
    """Start each pair's bound from the neighbour that gains the most."""
    gains = pairs.gains[block]
    for link in range(len(gains)):
        strongest, most = -1, 0.0
        for index in range(adjacent.shape[1]):
            word = adjacent[link, index]
            while word:
                other = lowest(word, index)
                word &= word - ONE
                if gains[other] > most:
                    strongest, most = other, gains[other]
        if strongest >= 0 and gains[link] > 0:
            insert(pairs.rivals[block, link], strongest)
            pairs.degrees[block, link] = most / gains[link]


@routine
def _settle_leader(adjacent: Words, pairs: _Pairs, block: int, tree: Tree) -> bool:
    """Make the block's leader one whose degree is exact; say if it was so already."""
    was_settled = bool(pairs.settled[block, pairs.leader[block]])
    while not pairs.settled[block, pairs.leader[block]]:
        link = pairs.leader[block]
        heaviest(adjacent, pairs.gains[block], adjacent[link], tree)
        assign(pairs.rivals[block, link], tree.best_set)
        pairs.degrees[block, link] = _rival_gain(pairs, block, link) / pairs.gains[block, link]
        pairs.settled[block, link] = True
        _elect(pairs, block)
    return was_settled


@routine
def _unsettle(pairs: _Pairs, block: int, changed: Words) -> None:
    """Bring a block's bounds up to date after the gains of the `changed` links have fallen."""
    for link in range(pairs.gains.shape[1]):
        if pairs.gains[block, link] > 0:
            if overlap(pairs.rivals[block, link], changed):
                pairs.settled[block, link] = False
            elif not contains(changed, link):
                continue
            pairs.degrees[block, link] = _rival_gain(pairs, block, link) / pairs.gains[block, link]
    _elect(pairs, block)


@step
def _rival_gain(pairs: _Pairs, block: int, link: int) -> float:
    total = 0.0
    for index in range(pairs.rivals.shape[2]):
        word = pairs.rivals[block, link, index]
        while word:
            total += pairs.gains[block, lowest(word, index)]
            word &= word - ONE
    return total


@routine
def _elect(pairs: _Pairs, block: int) -> None:
    leader = -1
    for link in range(pairs.gains.shape[1]):
        if pairs.gains[block, link] > 0 and (
            leader < 0 or _ahead(pairs, block, link, block, leader)
        ):
            leader = link
    pairs.leader[block] = leader


@routine
def _leading_block(pairs: _Pairs) -> int:
    best = -1
    for block in range(len(pairs.leader)):
        link = pairs.leader[block]
        if link >= 0 and (best < 0 or _ahead(pairs, block, link, best, pairs.leader[best])):
            best = block
    return best


@step
def _ahead(pairs: _Pairs, block: int, link: int, other_block: int, other: int) -> bool:
    """Least degree, then larger gain, then lowest link."""
    if pairs.degrees[block, link] != pairs.degrees[other_block, other]:
        return bool(pairs.degrees[block, link] < pairs.degrees[other_block, other])
    if pairs.gains[block, link] != pairs.gains[other_block, other]:
        return bool(pairs.gains[block, link] > pairs.gains[other_block, other])
    return link < other
