"""Algorithms 1 to 3 of Wan et al."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from wsbench.families.relay.instance import RelayInstance

from .common import SLACK, Array, Schedule, adjacency


def _conflicts(instance: RelayInstance) -> Array:
    if instance.listed_conflicts is not None:
        return adjacency(instance.listed_conflicts, len(instance.queues))
    senders, receivers = instance.nodes[instance.links.T]
    near = cdist(senders, receivers) <= instance.interference_range * (1 + SLACK)
    np.fill_diagonal(near, False)
    return near | near.T


def _schedule(given: Array) -> Schedule:
    return {"blocks": [np.flatnonzero(row).tolist() for row in given]}


class _Frame:
    """The pairs given so far, and the gain of each pair that is left."""

    def __init__(self, instance: RelayInstance) -> None:
        self.queues, self.rates = instance.queues, instance.rates
        self.conflicts, self.left = _conflicts(instance), instance.queues.copy()
        self.gains = self.queues[:, None] * np.minimum(self.queues[:, None], self.rates)
        self.given = np.zeros(self.rates.shape, bool)

    def give(self, link: int, block: int) -> None:
        self.given[link, block] = True
        self.left[link] = max(0, self.left[link] - self.rates[link, block])
        self.gains[link] = np.minimum(self.gains[link], self.queues[link] * self.left[link])
        self.gains[link, block] = self.gains[self.conflicts[link], block] = 0


def greedy(instance: RelayInstance) -> Schedule:
    frame = _Frame(instance)
    while frame.gains.size:
        link, block = divmod(int(frame.gains.argmax()), frame.gains.shape[1])
        if frame.gains[link, block] <= 0:
            break
        frame.give(link, block)
    return _schedule(frame.given)


def weighted_degree(instance: RelayInstance) -> Schedule:
    """As the paper suggests, the independent sets around each link are listed beforehand."""
    frame = _Frame(instance)
    gains = frame.gains
    around = [np.flatnonzero(row) for row in frame.conflicts]
    sets = [_maximal_sets(frame.conflicts[np.ix_(near, near)]) for near in around]
    losses, stale = np.zeros(gains.shape), np.ones(gains.shape, bool)
    while (useful := gains > 0).any():
        stale &= useful
        for link in np.flatnonzero(stale.any(axis=1)):
            blocks = np.flatnonzero(stale[link])
            losses[link, blocks] = (sets[link] @ gains[around[link][:, None], blocks]).max(axis=0)
        degrees = np.divide(losses, gains, out=np.full(gains.shape, np.inf), where=useful)
        best = np.where(degrees == degrees.min(), gains, 0).argmax()
        link, block = divmod(int(best), gains.shape[1])
        before = gains[link].copy()
        frame.give(link, block)
        stale = np.outer(frame.conflicts[link], gains[link] != before)
        stale[:, block] = True
    return _schedule(frame.given)


def _maximal_sets(conflicts: Array) -> Array:
    """[set][vertex], 1 for a member: every maximal independent set, by Bron and Kerbosch."""
    count = len(conflicts)
    friends = [
        set(np.flatnonzero(~row).tolist()) - {vertex} for vertex, row in enumerate(conflicts)
    ]

    def extend(members: list[int], open_: set[int], tried: set[int]) -> Iterator[list[int]]:
        if not open_ and not tried:
            yield members
            return
        pivot = max(open_ | tried, key=lambda vertex: len(open_ & friends[vertex]))
        for vertex in open_ - friends[pivot]:
            yield from extend([*members, vertex], open_ & friends[vertex], tried & friends[vertex])
            open_, tried = open_ - {vertex}, tried | {vertex}

    found = list(extend([], set(range(count)), set()))
    table = np.zeros((len(found), count))
    for row, members in zip(table, found, strict=True):
        row[members] = 1
    return table


def mwis(instance: RelayInstance) -> Schedule:
    queues, rates, conflicts = instance.queues, instance.rates, _conflicts(instance)
    left, given, matrix = queues.copy(), np.zeros(rates.shape, bool), conflicts.astype(float)
    for block in range(rates.shape[1]):
        weights = queues * np.minimum(left, rates[:, block])
        while len(alive := np.flatnonzero(weights)):
            link = alive[np.argmin(matrix[alive] @ weights / weights[alive])]
            given[link, block] = True
            weights[link] = weights[conflicts[link]] = 0
        left = np.maximum(0, left - rates[:, block] * given[:, block])
    return _schedule(given)
