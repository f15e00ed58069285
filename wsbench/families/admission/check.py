"""The judge of admission schedules. It reads the instance's own fields and nothing derived."""

import math
from collections.abc import Iterator

from wsbench.core.arrays import marked
from wsbench.core.schema import Record
from wsbench.core.verdict import Verdict, accepted, bad_indices, rejected
from wsbench.families.admission.instance import AdmissionInstance


class Placement(Record, frozen=True):
    request: int
    band: int
    start: int


class AdmissionSchedule(Record, frozen=True):
    placements: list[Placement]


def check(instance: AdmissionInstance, schedule: AdmissionSchedule) -> Verdict:
    placements, urgent = schedule.placements, set(instance.emergency.tolist())
    if verdict := rejected(_malformed(instance, placements)):
        return verdict
    if verdict := rejected(_misplaced(instance, placements, urgent)):
        return verdict
    priorities = instance.priorities.tolist()
    rescue = 1 + math.fsum(own for request, own in enumerate(priorities) if request not in urgent)
    placed = [placement.request for placement in placements]
    value = math.fsum(rescue if one in urgent else priorities[one] for one in placed)
    return accepted(value, marked(placed, len(priorities)))


def _malformed(instance: AdmissionInstance, placements: list[Placement]) -> Iterator[str]:
    yield from bad_indices([one.request for one in placements], len(instance.slots), "request")
    for one in placements:
        yield from bad_indices([one.band], len(instance.bands), "band", f"request {one.request}: ")


def _misplaced(
    instance: AdmissionInstance, placements: list[Placement], urgent: set[int]
) -> Iterator[str]:
    holders: dict[tuple[int, int], str] = {}
    for one in placements:
        name, band = instance.named(one.request), instance.bands[one.band]
        slots = range(one.start, one.start + int(instance.slots[one.request]))
        if one.request in urgent and band.shared:
            yield f"emergency request {name} is in the shared band {one.band}"
        if slots.start < 0 or slots.stop > len(band.free):
            yield (
                f"request {name} needs slots {slots.start} to {slots.stop - 1}, "
                f"but band {one.band} has {len(band.free)}"
            )
            continue
        for slot in slots:
            if not band.free[slot]:
                yield f"request {name} uses slot {slot} of band {one.band}, which is not free"
            elif (holder := holders.setdefault((one.band, slot), name)) != name:
                yield f"requests {holder} and {name} share slot {slot} of band {one.band}"
