"""An upper bound that takes microseconds."""

import numpy as np

from wsbench.core.jit import kernel
from wsbench.families.nr.instance import NrInstance, Slot


def quick_bound(instance: NrInstance) -> float:
    """The lesser of two relaxations, both of which let each group have a level of its own.

    One drops the backlogs and gives each group to its best user. The other lets `max_users` users
    each have every group.
    """
    return _quick_bound(instance.slot)


@kernel
def _quick_bound(slot: Slot) -> float:
    users, groups = slot.cqi.shape
    best_of_group = np.zeros(groups)
    all_alone = best_alone = 0.0
    for user in range(users):
        carried, weight = 0.0, slot.weights[user] * (slot.backlogs[user] > 0)
        for group in range(groups):
            bits = slot.bits[slot.cqi[user, group]] * slot.sizes[group]
            best_of_group[group] = max(best_of_group[group], weight * bits)
            carried += bits
        alone = weight * min(carried, slot.backlogs[user])
        all_alone, best_alone = all_alone + alone, max(best_alone, alone)
    by_groups = 0.0
    for group in range(groups):
        by_groups += best_of_group[group]
    return min(by_groups, all_alone, slot.max_users * best_alone)
