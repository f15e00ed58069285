"""Algorithm 2 of Wan et al."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, Words
from wsbench.core.jit import kernel, routine, step
from wsbench.families.relay.instance import RelayInstance
from wsbench.graphs.bitsets import ONE, assign, clear, contains, discard, insert, lowest, overlap
from wsbench.graphs.independent_set import UNLIMITED, Tree, begin, new_tree, resume

_STALE, _GREEDY, _EXACT = range(3)


class _Pairs(NamedTuple):
    """Indexed [block, link]."""

    gains: Floats
    degrees: Floats  # too low, unless `quality` is _EXACT
    quality: Ints  # of the rivals
    rivals: Words  # the independent set of neighbours that the degree was last found from
    leader: Ints  # [block]: its best link, or -1
    leading: Floats  # [block]: that link's degree


def weighted_degree(instance: RelayInstance) -> Flags:
    """Repeatedly take the link-block pair that costs its neighbours least, relative to its gain.

    Algorithm 2 of Wan et al. A pair's degree needs a maximum-weight independent set of the link's
    neighbours, which takes O(n^δ) steps at worst for n links and interference degree δ. So it is
    found only when the degree's lower bound leads. Gains only fall: a set stays the best until one
    of its own members loses.
    """
    links, blocks = instance.rates.shape
    pairs = _Pairs(
        gains=np.ascontiguousarray((instance.queues[:, None] * instance.capped_rates).T),
        degrees=np.zeros((blocks, links)),
        quality=np.full((blocks, links), _STALE),
        rivals=np.zeros((blocks, links, instance.adjacent.shape[1]), np.uint64),
        leader=np.empty(blocks, np.int64),
        leading=np.empty(blocks),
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
        for link in range(len(queues)):
            _guess_rivals(adjacent, pairs, block, link, tree)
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
def _guess_rivals(adjacent: Words, pairs: _Pairs, block: int, link: int, tree: Tree) -> None:
    """Try the greedy set, which is nearly always the heaviest, and far cheaper than its proof."""
    gains, waiting = pairs.gains[block], tree.spare[0]
    assign(waiting, adjacent[link])
    clear(tree.best_set)
    total = 0.0
    while gains[link] > 0:
        strongest, most = -1, 0.0
        for index in range(len(waiting)):
            word = waiting[index]
            while word:
                other = lowest(word, index)
                word &= word - ONE
                strongest, most = (
                    (other, gains[other]) if gains[other] > most else (strongest, most)
                )
        if strongest < 0:
            _adopt(pairs, block, link, total, tree)
            break
        total += most
        insert(tree.best_set, strongest)
        discard(waiting, strongest)
        for index in range(len(waiting)):
            waiting[index] &= ~adjacent[strongest, index]
    pairs.quality[block, link] = _GREEDY


@step
def _adopt(pairs: _Pairs, block: int, link: int, total: float, tree: Tree) -> None:
    if total > _rival_gain(pairs, block, link):
        assign(pairs.rivals[block, link], tree.best_set)
        pairs.degrees[block, link] = _rival_gain(pairs, block, link) / pairs.gains[block, link]


@routine
def _settle_leader(adjacent: Words, pairs: _Pairs, block: int, tree: Tree) -> bool:
    """Try to raise the bound of the block's leader; say if it was exact after all."""
    link = pairs.leader[block]
    degree, quality = pairs.degrees[block, link], pairs.quality[block, link]
    if quality == _STALE:
        _guess_rivals(adjacent, pairs, block, link, tree)
    if quality != _EXACT and pairs.degrees[block, link] == degree:
        begin(adjacent, pairs.gains[block], adjacent[link], _rival_gain(pairs, block, link), tree)
        resume(adjacent, pairs.gains[block], UNLIMITED, tree)
        _adopt(pairs, block, link, tree.best[0], tree)
        pairs.quality[block, link] = _EXACT
    if pairs.degrees[block, link] == degree:
        return True
    _elect(pairs, block)
    return False


@routine
def _unsettle(pairs: _Pairs, block: int, changed: Words) -> None:
    """Bring a block's bounds up to date after the gains of the `changed` links have fallen."""
    for link in range(pairs.gains.shape[1]):
        if pairs.gains[block, link] > 0:
            if overlap(pairs.rivals[block, link], changed):
                pairs.quality[block, link] = _STALE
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
    pairs.leading[block] = pairs.degrees[block, leader] if leader >= 0 else np.inf


@routine
def _leading_block(pairs: _Pairs) -> int:
    best, least = -1, np.inf
    for block in range(len(pairs.leader)):
        link = pairs.leader[block]
        hopeful = pairs.leading[block] <= least and link >= 0
        if hopeful and (best < 0 or _ahead(pairs, block, link, best, pairs.leader[best])):
            best, least = block, pairs.leading[block]
    return best


@step
def _ahead(pairs: _Pairs, block: int, link: int, other_block: int, other: int) -> bool:
    """Least degree, then larger gain, then lowest link."""
    if pairs.degrees[block, link] != pairs.degrees[other_block, other]:
        return bool(pairs.degrees[block, link] < pairs.degrees[other_block, other])
    if pairs.gains[block, link] != pairs.gains[other_block, other]:
        return bool(pairs.gains[block, link] > pairs.gains[other_block, other])
    return link < other
