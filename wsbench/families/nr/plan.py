"""An NR plan holds the user of each group, or NOBODY."""

import numpy as np

from wsbench.core.array_form import ArrayForm, Domain
from wsbench.core.arrays import Flags, Floats, Ints, is_whole
from wsbench.core.family import Schedule
from wsbench.core.jit import kernel, step
from wsbench.families.nr.instance import NrInstance, Slot

NOBODY = -1


def schedule(plan: Ints) -> Schedule:
    held: dict[int, list[int]] = {}
    for group, user in enumerate(plan.tolist()):
        held.setdefault(user, []).append(group)
    return {"grants": [{"user": one, "groups": held[one]} for one in sorted(held) if one != NOBODY]}


def _from_array(held: Flags) -> Schedule:
    users = np.flatnonzero(held.any(axis=1)).tolist()
    return {"grants": [{"user": one, "groups": held[one].nonzero()[0].tolist()} for one in users]}


def _to_array(instance: NrInstance, schedule: Schedule) -> Flags:
    held = np.zeros(instance.cqi.shape, np.bool_)
    for grant in schedule["grants"]:
        held[grant["user"], grant["groups"]] = True
    return held


ARRAY_FORM = ArrayForm(
    "[user][group]",
    lambda one: one.cqi.shape,
    _from_array,
    _to_array,
    domain=lambda one: Domain(np.ones(one.cqi.shape), is_closed_downward=not one.contiguous),
)


def value(instance: NrInstance, plan: Ints) -> float:
    return levels_and_value(instance.slot, plan)[1]


def value_step(instance: NrInstance) -> float:
    """1 if every value is a whole number that a float holds exactly, and otherwise 0."""
    # In plain Python, since NumPy's first calls would take a tenth of a slot's time.
    if not all(map(float.is_integer, instance.weights.tolist())):
        return 0.0
    slot = instance.slot
    most = np.minimum(slot.backlogs, slot.bits[-1] * slot.sizes.sum())
    return float(is_whole(slot.bits) and is_whole(most) and slot.weights @ most < 2**53)


@step
def best_level(bits: Floats, blocks: Ints, lowest: int, highest: int) -> tuple[int, float]:
    """The level that carries most, and its bits, given the resource blocks held at each CQI."""
    best, most, usable = 0, 0.0, 0
    for level in range(highest, lowest - 1, -1):
        usable += blocks[level]
        if bits[level] * usable > most:
            best, most = level, bits[level] * usable
    return best, most


@kernel
def levels_and_value(slot: Slot, plan: Ints) -> tuple[Ints, float]:
    """Each user's best level, which is 0 if it sends nothing, and the plan's value."""
    users, top = len(slot.weights), len(slot.bits) - 1
    blocks, levels = np.zeros((users, top + 1), np.int64), np.zeros(users, np.int64)
    for group in range(len(plan)):
        if plan[group] != NOBODY:
            blocks[plan[group], slot.cqi[plan[group], group]] += slot.sizes[group]
    total = 0.0
    for user in range(users):
        levels[user], carried = best_level(slot.bits, blocks[user], 1, top)
        total += slot.weights[user] * min(slot.backlogs[user], carried)
    return levels, total
