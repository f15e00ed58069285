"""An admission plan has a row for each request: its run, band and first slot, or -1s."""

import numpy as np

from wsbench.core.array_form import ArrayForm, Domain
from wsbench.core.arrays import Ints
from wsbench.core.family import Schedule
from wsbench.core.jit import kernel
from wsbench.families.admission.instance import AdmissionInstance, Runs

RUN, BAND, START = range(3)
UNPLACED = -1


def packed_plan(instance: AdmissionInstance, run_of: Ints) -> Ints:
    """Place each run's requests side by side from its first slot."""
    return _pack(instance.runs, instance.slots, run_of)


@kernel
def _pack(runs: Runs, slots: Ints, run_of: Ints) -> Ints:
    plan, ends = np.full((len(slots), 3), UNPLACED), runs.start.copy()
    for request, run in enumerate(run_of):
        if run != UNPLACED:
            plan[request, RUN], plan[request, BAND] = run, runs.band[run]
            plan[request, START] = ends[run]
            ends[run] += slots[request]
    return plan


def schedule(plan: Ints) -> Schedule:
    return _placements(plan[:, BAND:])


def _placements(places: Ints) -> Schedule:
    return {
        "placements": [
            {"request": request, "band": band, "start": start}
            for request, (band, start) in enumerate(places.tolist())
            if (band, start) != (UNPLACED, UNPLACED)
        ]
    }


def _array(instance: AdmissionInstance, schedule: Schedule) -> Ints:
    places = np.full((len(instance.slots), 2), UNPLACED)
    for placement in schedule["placements"]:
        places[placement["request"]] = placement["band"], placement["start"]
    return places


def _domain(instance: AdmissionInstance) -> Domain:
    last = len(instance.bands) - 1, max((len(band.free) for band in instance.bands), default=0) - 1
    return Domain(np.tile(last, (len(instance.slots), 1)), -1)


ARRAY_FORM = ArrayForm(
    "[request][0], its band, and [request][1], its first slot (-1 and -1 if it is not placed)",
    lambda instance: (len(instance.slots), 2),
    _placements,
    _array,
    entries="whole",
    domain=_domain,
)


def value(instance: AdmissionInstance, plan: Ints) -> float:
    return float(instance.values @ (plan[:, RUN] != UNPLACED))
