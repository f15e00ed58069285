"""An OFDMA plan is a Boolean array: does [user] hold, in [mode], the [unit]?"""

import numpy as np

from wsbench.core.array_form import ArrayForm
from wsbench.core.arrays import Flags, common_step
from wsbench.core.family import Schedule
from wsbench.families.ofdma.instance import OfdmaInstance


def schedule(plan: Flags) -> Schedule:
    return {
        "grants": [
            {"user": user, "mode": mode, "units": plan[user, mode].nonzero()[0].tolist()}
            for user, mode in np.argwhere(plan.any(axis=2)).tolist()
        ]
    }


def _array(instance: OfdmaInstance, schedule: Schedule) -> Flags:
    plan = np.zeros(instance.rates.shape, np.bool_)
    for grant in schedule["grants"]:
        plan[grant["user"], grant.get("mode", 0), grant["units"]] = True
    return plan


ARRAY_FORM = ArrayForm("[user][mode][unit]", lambda cell: cell.rates.shape, schedule, _array)


def served(plan: Flags) -> Flags:
    return np.asarray(plan.any(axis=(1, 2)))


def value(instance: OfdmaInstance, plan: Flags) -> float:
    return float(instance.profits @ served(plan))


def value_step(instance: OfdmaInstance) -> float:
    return common_step(instance.profits)


def efficiency(instance: OfdmaInstance, schedule: Schedule) -> float:
    """Served users over all users."""
    return len(schedule["grants"]) / len(instance.demands) if len(instance.demands) else 1.0
