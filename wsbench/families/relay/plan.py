"""A relay plan is a Boolean array: does [link] hold [block]?"""

import numpy as np

from wsbench.core.array_form import ArrayForm, Domain
from wsbench.core.arrays import Flags, Floats, common_step, is_whole
from wsbench.core.family import Schedule
from wsbench.families.relay.instance import RelayInstance


def schedule(plan: Flags) -> Schedule:
    return {"blocks": [held.nonzero()[0].tolist() for held in plan]}


def _array(instance: RelayInstance, schedule: Schedule) -> Flags:
    plan = np.zeros(instance.rates.shape, np.bool_)
    for link, blocks in enumerate(schedule["blocks"]):
        plan[link, blocks] = True
    return plan


ARRAY_FORM = ArrayForm(
    "[link][block]",
    lambda instance: instance.rates.shape,
    schedule,
    _array,
    domain=lambda instance: Domain(np.ones(instance.rates.shape), is_closed_downward=True),
)


def drained(instance: RelayInstance, plan: Flags) -> Floats:
    """How much of each queue the plan sends."""
    return np.asarray(np.minimum(instance.queues, (instance.rates * plan).sum(axis=1)))


def value(instance: RelayInstance, plan: Flags) -> float:
    return float(instance.queues @ drained(instance, plan))


def value_step(instance: RelayInstance) -> float:
    queues = instance.queues
    whole = is_whole(instance.capped_rates) and queues @ queues < 2**53
    return common_step(queues) if whole else 0.0
