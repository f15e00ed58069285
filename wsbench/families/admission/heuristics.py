"""The placement rule of Mäkeläinen et al., and its plain alternative."""

import numpy as np

from wsbench.core.arrays import Flags, Ints
from wsbench.core.jit import kernel
from wsbench.families.admission.instance import AdmissionInstance, Runs
from wsbench.families.admission.plan import BAND, RUN, START, UNPLACED


def greedy(instance: AdmissionInstance) -> Ints:
    """Place emergencies, then the other requests by falling priority per slot.

    The rule of Mäkeläinen et al. Each request goes to the first place where it fits. The cost is a
    sort of the requests, and one pass over the free runs per request size.
    """
    ranks = np.where(instance.is_emergency, -np.inf, -instance.priorities / instance.slots)
    return _first_fit(
        instance.runs, instance.slots, instance.is_emergency, ranks.argsort(kind="stable")
    )


def first_come(instance: AdmissionInstance) -> Ints:
    """Place emergencies, then the other requests in order of arrival.

    A textbook baseline. Each request goes to the first place where it fits. The cost is a sort of
    the requests, and one pass over the free runs per request size.
    """
    order = (~instance.is_emergency).argsort(kind="stable")
    return _first_fit(instance.runs, instance.slots, instance.is_emergency, order)


@kernel
def _first_fit(runs: Runs, slots: Ints, is_emergency: Flags, order: Ints) -> Ints:
    """One pass over all the runs places each request just where a pass a band would."""
    plan, room = np.full((len(slots), 3), UNPLACED), runs.length.copy()
    longest = 0
    for length in room:
        longest = max(longest, length)
    first_hope = np.zeros(longest + 1, np.int64)  # by size: runs only shrink, so it only advances
    for request in order:
        size = slots[request]
        if size > longest:
            continue
        while first_hope[size] < len(room) and room[first_hope[size]] < size:
            first_hope[size] += 1
        run = first_hope[size]
        if run < (runs.own if is_emergency[request] else len(room)):
            plan[request, RUN], plan[request, BAND] = run, runs.band[run]
            plan[request, START] = runs.start[run] + runs.length[run] - room[run]
            room[run] -= size
    return plan
