"""The judge of OFDMA schedules. It reads the instance's own fields and nothing derived."""

import math
from collections.abc import Iterator
from itertools import chain, combinations

from wsbench.core.arrays import TOLERANCE, marked
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, bad_indices, rejected
from wsbench.families.ofdma.instance import OfdmaInstance


class Grant(Record, frozen=True, kw_only=True):
    user: int
    mode: int = 0
    units: list[int]


class OfdmaSchedule(Record, frozen=True):
    grants: list[Grant]


def check(instance: OfdmaInstance, schedule: OfdmaSchedule) -> Verdict:
    grants = schedule.grants
    if verdict := rejected(_malformed(instance, grants)):
        return verdict
    if verdict := rejected(chain(_shortfalls(instance, grants), _collisions(instance, grants))):
        return verdict
    served = marked([grant.user for grant in grants], len(instance.profits))
    return accepted(math.fsum(instance.profits[served].tolist()), served)


def _malformed(instance: OfdmaInstance, grants: list[Grant]) -> Iterator[str]:
    users, modes, units = instance.rates.shape
    yield from bad_indices([grant.user for grant in grants], users, "user")
    for grant in grants:
        yield from bad_indices([grant.mode], modes, "mode", f"user {grant.user}: ")
        yield from bad_indices(grant.units, units, "unit", f"user {grant.user}: ")


def _shortfalls(instance: OfdmaInstance, grants: list[Grant]) -> Iterator[str]:
    for grant in grants:
        rate = math.fsum(instance.rates[grant.user, grant.mode, grant.units].tolist())
        demand = instance.demands[grant.user]
        if rate < demand * (1 - TOLERANCE):
            name = instance.named(grant.user)
            yield f"user {name} gets a rate of {rate:.12g} but demands {demand:.12g}"


def _collisions(instance: OfdmaInstance, grants: list[Grant]) -> Iterator[str]:
    holders: dict[tuple[int, int | None], list[int]] = {}
    for grant in grants:
        for unit in grant.units:
            mode = grant.mode if instance.mimo == "mu" else None
            holders.setdefault((unit, mode), []).append(grant.user)
    listed = instance.listed_conflicts
    pairs = None if listed is None else set(map(tuple, listed.tolist()))
    for (unit, mode), users in holders.items():
        for first, second in combinations(sorted(users), 2):
            if pairs is None or (first, second) in pairs or (second, first) in pairs:
                where = f" in mode {mode}" if mode is not None and instance.layers > 1 else ""
                names = f"{instance.named(first)} and {instance.named(second)}"
                yield f"users {names} conflict and share unit {unit}{where}"
