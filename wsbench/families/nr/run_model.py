"""The integer program for consecutive groups: a binary per user and run of groups."""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import kernel
from wsbench.families.nr.instance import Slot
from wsbench.families.nr.plan import NOBODY
from wsbench.optimize.model import Formulation, ModelBuilder, chosen_in, point_of, require_room


class Runs(NamedTuple):
    """Possible grants, sorted by their end. Each holds the groups from `first` to before `end`."""

    users: Ints
    first: Ints
    end: Ints
    values: Floats

    def among(self, kept: Flags) -> "Runs":
        places = np.flatnonzero(kept)
        return Runs(self.users[places], self.first[places], self.end[places], self.values[places])


def list_runs(slot: Slot, trimmed: bool) -> Runs:
    """Each run that is worth something. `trimmed`: only if it needs both its end groups."""
    users, groups = slot.cqi.shape
    require_room(users * groups * (groups + 1) / 2)
    return Runs(*_list_runs(slot, trimmed))


@kernel
def _list_runs(slot: Slot, trimmed: bool) -> tuple[Ints, Ints, Ints, Floats]:
    users, groups = slot.cqi.shape
    room, count = users * groups * (groups + 1) // 2, 0
    owners, firsts = np.empty(room, np.int64), np.empty(room, np.int64)
    ends, values = np.empty(room, np.int64), np.empty(room)
    shorter = np.zeros((users, groups))  # by first group: the bits of the run that ends earlier
    carried = np.zeros(len(slot.bits))
    for last in range(groups):
        for user in range(users):
            for level in range(len(carried)):
                carried[level] = 0.0
            most, backlog = 0.0, slot.backlogs[user]
            for first in range(last, -1, -1):
                before = most
                for level in range(1, slot.cqi[user, first] + 1):
                    carried[level] += slot.sizes[first]
                    most = max(most, carried[level] * slot.bits[level])
                most = min(most, backlog)
                needed = most > before and most > shorter[user, first]
                shorter[user, first] = most
                if (needed or not trimmed) and slot.weights[user] * most > 0:
                    owners[count], firsts[count], ends[count] = user, first, last + 1
                    values[count] = slot.weights[user] * most
                    count += 1
                if trimmed and most >= backlog:
                    break  # longer runs carry no more, and later ones stop before they need this
    return owners[:count], firsts[:count], ends[:count], values[:count]


def run_model(slot: Slot, runs: Runs) -> Formulation:
    """Choose at most one run per user, and at most one run over each group."""
    lengths, numbers = runs.end - runs.first, np.arange(len(runs.users))
    require_room(lengths.sum())
    builder = ModelBuilder()
    chosen = builder.variables(np.ones(len(numbers), np.bool_), gains=runs.values)
    members = np.repeat(numbers, lengths)
    covered = np.arange(len(members)) - (np.cumsum(lengths) - runs.end)[members]
    builder.at_most_one(covered, members, chosen)
    builder.at_most_one(runs.users, numbers, chosen)
    if slot.max_users < min(len(np.unique(runs.users)), len(slot.sizes)):
        builder.add_rows(float(slot.max_users), (chosen[None], 1.0))
    model = builder.build()

    def encode(plan: Ints) -> Floats:
        """For each user, the best of the runs that lie inside its grant."""
        inside = np.flatnonzero(
            (plan[runs.first] == runs.users) & (plan[runs.end - 1] == runs.users)
        )
        inside = inside[np.argsort(-runs.values[inside], kind="stable")]
        best = inside[np.unique(runs.users[inside], return_index=True)[1]]
        return point_of(model, (chosen[best], 1.0))

    return Formulation(
        model, lambda point: plan_of(slot, runs.among(chosen_in(point, chosen))), encode
    )


def plan_of(slot: Slot, runs: Runs) -> Ints:
    plan = np.full(len(slot.sizes), NOBODY)
    for user, first, end in zip(runs.users, runs.first, runs.end, strict=True):
        plan[first:end] = user
    return plan
