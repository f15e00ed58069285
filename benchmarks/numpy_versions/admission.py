"""First fit, band by band."""

import numpy as np

from wsbench.families.admission.instance import AdmissionInstance

from .common import Array, Schedule, falling


def greedy(instance: AdmissionInstance) -> Schedule:
    return _first_fit(instance, falling(instance.priorities / instance.slots))


def first_come(instance: AdmissionInstance) -> Schedule:
    return _first_fit(instance, np.arange(len(instance.slots)))


def _first_fit(instance: AdmissionInstance, order: Array) -> Schedule:
    bands, slots = instance.bands, instance.slots.tolist()
    own = [number for number, band in enumerate(bands) if not band.shared]
    shared = [number for number, band in enumerate(bands) if band.shared]
    edges = [np.flatnonzero(np.diff(band.free, prepend=False, append=False)) for band in bands]
    starts, stops = [edge[::2] for edge in edges], [edge[1::2] for edge in edges]
    ordinary = order[~np.isin(order, instance.emergency)]
    placements = []
    for requests, allowed in ((np.sort(instance.emergency), own), (ordinary, own + shared)):
        waiting = requests.tolist()
        for band in allowed:
            room, unplaced = stops[band] - starts[band], []
            longest = room.max(initial=0)
            for request in waiting:
                if slots[request] > longest:
                    unplaced.append(request)
                    continue
                run = np.argmax(room >= slots[request])
                placements.append(
                    {"request": request, "band": band, "start": int(starts[band][run])}
                )
                starts[band][run] += slots[request]
                room[run] -= slots[request]
                longest = room.max()
            waiting = unplaced
    return {"placements": placements}
