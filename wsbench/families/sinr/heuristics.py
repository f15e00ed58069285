"""Adding links one by one while all stay above the threshold. A plan is a Boolean array."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import kernel, routine, step
from wsbench.core.solver import Budget
from wsbench.families.sinr.field import Field, affect, succeeds_alone
from wsbench.families.sinr.grid import Grid, bucket_near, empty_grid, enter
from wsbench.families.sinr.instance import SinrInstance

_PAIRS_PER_BATCH = 200_000
_PAIRS_PER_SECOND = 4e7  # of the time limit, in one batch: so a short limit has about ten
_FAINT = 0.002


class Chosen(NamedTuple):
    plan: Flags
    members: Ints
    size: Ints  # one entry
    load: Floats  # [link]: the share of a member's allowance in use
    added: Floats  # by position in `members`: what the candidate would add
    grid: Grid


def by_falling(values: Floats) -> Ints:
    return (-values).argsort(kind="stable")


def greedy(instance: SinrInstance) -> Flags:
    """By falling weight, add each link that keeps every chosen link above the threshold.

    A textbook baseline. With n links, of which s are chosen, it takes O(n log n + ns) time.
    """
    return add_in_order(instance, by_falling(instance.weights)).plan


def shortest_first(instance: SinrInstance) -> Flags:
    """By falling direct gain, add each link that keeps every chosen link above the threshold.

    A textbook baseline. With n links, of which s are chosen, it takes O(n log n + ns) time.
    """
    return add_in_order(instance, by_falling(instance.direct_gains)).plan


def add_in_order(
    instance: SinrInstance, order: Ints, budget: Budget | None = None, ceiling: float = 1.0
) -> Chosen:
    """Takes time for each pair of chosen links, and no matrix. Stops early if a budget runs out.

    Only faint interferers may fill a link's allowance past `ceiling`.
    """
    count = len(instance.links)
    indices = np.empty(count, np.int64), np.zeros(1, np.int64)
    chosen = Chosen(
        np.zeros(count, np.bool_), *indices, np.zeros(count), np.empty(count), empty_grid(instance)
    )
    done, pairs = 0, int(min(_PAIRS_PER_BATCH, _PAIRS_PER_SECOND * budget.limit)) if budget else 0
    while done < len(order) and not (done and budget and budget.remaining() <= 0):
        batch = max(1, pairs // max(int(chosen.size[0]), 400)) if budget else len(order)
        _add_each(instance.field, order[done : done + batch], chosen, ceiling)
        done += batch
    return chosen


@kernel
def _add_each(field: Field, order: Ints, chosen: Chosen, ceiling: float) -> None:
    for link in order:
        _try_to_add(field, link, chosen, ceiling)


@routine
def _try_to_add(field: Field, link: int, chosen: Chosen, ceiling: float) -> None:
    if chosen.plan[link] or not succeeds_alone(field, link) or _refused_nearby(field, link, chosen):
        return
    own = 0.0
    for at in range(chosen.size[0]):
        member = chosen.members[at]
        chosen.added[at] = affect(field, link, member)
        own += affect(field, member, link)
        limit = ceiling if chosen.added[at] > _FAINT else 1.0
        if own > ceiling or chosen.load[member] + chosen.added[at] > limit:
            return
    for at in range(chosen.size[0]):
        chosen.load[chosen.members[at]] += chosen.added[at]
    chosen.plan[link], chosen.load[link], chosen.members[chosen.size[0]] = True, own, link
    chosen.size[0] += 1
    enter(field, chosen.grid, link)


@step
def _refused_nearby(field: Field, link: int, chosen: Chosen) -> bool:
    """Most links fail on one close member, which spares the pass over all."""
    for offset in range(9 if chosen.size[0] > 50 and not len(field.gains) else 0):
        member = chosen.grid.heads[bucket_near(field, chosen.grid, link, offset)]
        while member >= 0:
            if affect(field, member, link) > 1:
                return True
            if chosen.load[member] + affect(field, link, member) > 1:
                return True
            member = chosen.grid.older[member]
    return False
