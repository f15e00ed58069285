"""The judge of relay schedules. It reads the instance's own fields and nothing derived."""

import math
from collections.abc import Iterator

import numpy as np

from wsbench.core.arrays import TOLERANCE, Flags
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, bad_indices, rejected
from wsbench.families.relay.instance import RelayInstance


class RelaySchedule(Record, frozen=True):
    blocks: list[list[int]]


def check(instance: RelayInstance, schedule: RelaySchedule) -> Verdict:
    blocks = schedule.blocks
    if verdict := rejected(_malformed(instance, blocks)) or rejected(_collisions(instance, blocks)):
        return verdict
    offered = [math.fsum(instance.rates[link, own].tolist()) for link, own in enumerate(blocks)]
    sent = np.minimum(instance.queues, offered)
    return accepted(math.fsum((instance.queues * sent).tolist()), sent)


def _malformed(instance: RelayInstance, blocks: list[list[int]]) -> Iterator[str]:
    links, block_count = instance.rates.shape
    if len(blocks) != links:
        yield f"the schedule has {len(blocks)} lists of blocks; expected {links}, one per link"
    for link, own in enumerate(blocks):
        yield from bad_indices(own, block_count, "block", f"link {link}: ")


def _collisions(instance: RelayInstance, blocks: list[list[int]]) -> Iterator[str]:
    pairs = [(block, link) for link, own in enumerate(blocks) for block in own]
    given, holders = np.array(sorted(pairs), dtype=np.int64).reshape(-1, 2).T
    clashing = _clashing(instance)
    # In this order a block's holders stand together: try each with the next, the one after, ...
    for gap in range(1, len(given)):
        shared = given[gap:] == given[:-gap]
        if not shared.any():
            return
        for at in np.flatnonzero(shared & clashing[holders[:-gap], holders[gap:]]):
            first, second = _named(instance, holders[at]), _named(instance, holders[at + gap])
            yield f"links {first} and {second} conflict and share block {given[at]}"


def _clashing(instance: RelayInstance) -> Flags:
    count = len(instance.queues)
    clashing = np.zeros((count, count), dtype=np.bool_)
    if instance.listed_conflicts is not None:
        clashing[tuple(instance.listed_conflicts.T)] = True
    else:
        assert instance.nodes is not None and instance.links is not None
        assert instance.interference_range is not None
        senders, receivers = instance.nodes[instance.links.T]
        for first in range(0, count, 64):
            gaps = np.linalg.norm(senders[first : first + 64, None] - receivers, axis=2)
            clashing[first : first + 64] = gaps <= instance.interference_range * (1 + TOLERANCE)
    return clashing | clashing.T


def _named(instance: RelayInstance, link: int) -> str:
    if instance.labels and instance.links is not None:
        return f"{link} ({' to '.join(map(instance.label, instance.links[link]))})"
    return str(link)
