"""The judge of NR schedules. It reads the instance's own fields and nothing derived."""

import math
from collections.abc import Iterator

import numpy as np

from wsbench.core.errors import quoted
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, bad_indices, rejected
from wsbench.families.nr.instance import NrInstance


class Grant(Record, frozen=True):
    user: int
    groups: list[int]


class NrSchedule(Record, frozen=True):
    grants: list[Grant]


def check(instance: NrInstance, schedule: NrSchedule) -> Verdict:
    grants = schedule.grants
    if verdict := rejected(_malformed(instance, grants)):
        return verdict
    if verdict := rejected(_broken_rules(instance, [grant for grant in grants if grant.groups])):
        return verdict
    sent = np.zeros(len(instance.weights))
    for grant in grants:
        sent[grant.user] = sent_bits(instance, grant.user, grant.groups)
    return accepted(math.fsum((instance.weights * sent).tolist()), sent)


def best_level(instance: NrInstance, user: int, groups: list[int]) -> tuple[int, float]:
    """The level at which these groups carry the most bits for the user, and those bits."""
    levels, sizes = instance.cqi[user].tolist(), instance.group_sizes.tolist()
    best, most, blocks = 0, 0.0, 0
    for group in sorted(groups, key=levels.__getitem__, reverse=True):
        blocks += sizes[group]
        if (level := levels[group]) and (bits := instance.bits.item(level - 1) * blocks) > most:
            best, most = level, bits
    return best, most


def sent_bits(instance: NrInstance, user: int, groups: list[int]) -> float:
    bits = best_level(instance, user, groups)[1]
    return bits if instance.backlogs is None else min(bits, instance.backlogs.item(user))


def _malformed(instance: NrInstance, grants: list[Grant]) -> Iterator[str]:
    users, groups = instance.cqi.shape
    yield from bad_indices([grant.user for grant in grants], users, "user")
    for grant in grants:
        yield from bad_indices(grant.groups, groups, "group", f"user {grant.user}: ")


def _broken_rules(instance: NrInstance, grants: list[Grant]) -> Iterator[str]:
    if instance.max_users is not None and len(grants) > instance.max_users:
        yield f"{len(grants)} users hold groups, but max_users is {instance.max_users}"
    holders: dict[int, int] = {}
    for grant in grants:
        if instance.contiguous and max(grant.groups) - min(grant.groups) >= len(grant.groups):
            held = quoted(sorted(grant.groups))
            yield f"the groups of user {instance.named(grant.user)} are not consecutive: {held}"
        for group in grant.groups:
            if (first := holders.setdefault(group, grant.user)) != grant.user:
                names = f"{instance.named(first)} and {instance.named(grant.user)}"
                yield f"users {names} share group {group}"
