"""A bound from a single knapsack."""

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.core.jit import kernel

_MOST_CELLS = 2_000_000  # of the dynamic program: about a millisecond


def knapsack_bound(sizes: Ints, profits: Floats, room: Ints) -> float:
    """The most profit, where item i and those before it must fit in `room[i]`, which never falls.

    Exact while the table is small, and the fractional optimum beyond.
    """
    if not len(sizes):
        return 0.0
    capacity = int(min(room[-1], sizes.sum()))
    if len(sizes) * capacity <= _MOST_CELLS:
        return float(packing_table(sizes, profits, room, capacity)[-1])
    order = np.argsort(-profits / sizes, kind="stable")
    before = np.cumsum(sizes[order]) - sizes[order]
    return float(profits[order] @ np.clip((capacity - before) / sizes[order], 0, 1))


@kernel
def packing_table(sizes: Ints, profits: Floats, room: Ints, capacity: int) -> Floats:
    """The most profit within each size from 0 to `capacity`."""
    best = np.full(capacity + 1, -np.inf)  # at first by the exact size used
    best[0] = 0.0
    for item in range(len(sizes)):
        for used in range(min(capacity, room[item]), sizes[item] - 1, -1):
            best[used] = max(best[used], best[used - sizes[item]] + profits[item])
    for used in range(capacity):
        best[used + 1] = max(best[used], best[used + 1])
    return best
