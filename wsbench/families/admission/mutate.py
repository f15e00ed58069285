"""How `stress` changes a round of admission, and how it makes one smaller."""

from dataclasses import replace
from functools import partial

import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import Ints
from wsbench.core.mutation import Move, Parts, Random
from wsbench.families.admission.generate import AdmissionSettings, primary_chances
from wsbench.families.admission.instance import AdmissionInstance, Band


def moves(start: AdmissionInstance, settings: AdmissionSettings | None) -> list[Move]:
    if settings:
        found = mutation.numbers("slots", 1, settings.max_slots)
        found += mutation.numbers("priorities", 1, settings.max_priority)
    else:
        found = mutation.numbers_like("slots", start) + mutation.numbers_like("priorities", start)
    if 0 < (settings.emergency_share if settings else len(start.emergency) / len(start.slots)) < 1:
        found.append(_flip_emergency)
    return [*found, partial(_flip_slot, settings)] if start.bands else found


def _flip_emergency(instance: AdmissionInstance, random: Random) -> AdmissionInstance:
    request = random.integers(len(instance.slots))
    return replace(instance, emergency=np.setxor1d(instance.emergency, [request]))


def _flip_slot(
    settings: AdmissionSettings | None, instance: AdmissionInstance, random: Random
) -> AdmissionInstance | None:
    bands, number = list(instance.bands), random.integers(len(instance.bands))
    shared, free = bands[number].shared, bands[number].free.copy()
    if not len(free):
        return None
    slot = random.integers(len(free))
    if settings:
        busy = primary_chances(settings.primary_load, len(free))[slot] if shared else settings.busy
        if busy in (0, 1):
            return None
    free[slot] = not free[slot]
    bands[number] = Band(shared, free)
    return replace(instance, bands=tuple(bands))


def parts(instance: AdmissionInstance) -> list[Parts]:
    def requests(kept: Ints) -> object:
        emergency = np.flatnonzero(instance.is_emergency[kept])
        return mutation.rows_only(instance, kept, "slots", "priorities", emergency=emergency)

    def bands(kept: Ints) -> AdmissionInstance:
        return replace(instance, bands=tuple(instance.bands[band] for band in kept))

    def slots(kept: Ints) -> AdmissionInstance:
        shorter = (Band(one.shared, one.free[kept[kept < len(one.free)]]) for one in instance.bands)
        return replace(instance, bands=tuple(shorter))

    longest = max((len(band.free) for band in instance.bands), default=0)
    return [
        Parts(len(instance.slots), requests),
        Parts(len(instance.bands), bands),
        Parts(longest, slots),
    ]
