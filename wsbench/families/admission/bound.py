"""A quick bound: pour all the runs into one knapsack."""

import numpy as np

from wsbench.core.arrays import Flags
from wsbench.families.admission.instance import AdmissionInstance
from wsbench.solving.knapsack import knapsack_bound


def placeable(instance: AdmissionInstance) -> Flags:
    """The requests that fit somewhere on their own."""
    runs = instance.runs
    longest = runs.length[: runs.own].max(initial=0), runs.length.max(initial=0)
    return np.asarray(instance.slots <= np.where(instance.is_emergency, *longest))


def quick_bound(instance: AdmissionInstance) -> float:
    requests = np.flatnonzero(placeable(instance))
    requests = requests[(~instance.is_emergency[requests]).argsort(kind="stable")]
    sizes, runs = instance.slots[requests], instance.runs
    usable = runs.length * (runs.length >= sizes.min(initial=1))
    room = np.where(instance.is_emergency[requests], usable[: runs.own].sum(), usable.sum())
    return knapsack_bound(sizes, instance.values[requests], room)
