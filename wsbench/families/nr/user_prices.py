"""The Lagrangian relaxation for consecutive groups: a price on each user, and one on `max_users`.

A user may then have several runs, and the best schedule is a longest path across the band. That
bound can be as tight as the linear relaxation of the model with one binary per user and run.
"""

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.core.jit import kernel
from wsbench.families.nr.instance import Slot
from wsbench.families.nr.plan import NOBODY
from wsbench.families.nr.run_model import Runs, list_runs, run_model
from wsbench.optimize.model import Formulation


class UserPrices:
    """Holds the runs that are not yet ruled out. The last price is that of `max_users`."""

    def __init__(self, slot: Slot) -> None:
        self.slot, self.runs = slot, list_runs(slot, trimmed=True)
        self.first_prices = np.zeros(len(slot.weights) + 1)

    def relax(self, prices: Floats) -> tuple[float, Floats, Ints]:
        """The bound, its slope in each price, and a plan near the relaxation's choice."""
        return _relax(self.slot, self.runs, prices)[:3]

    def rule_out(self, prices: Floats, gap: float) -> None:
        """Drop whatever lowers the bound of these prices by more than `gap`."""
        before = _relax(self.slot, self.runs, prices)[3]
        self.runs = self.runs.among(_losses(self.runs, prices, before) <= gap)

    def model(self) -> Formulation:
        return run_model(self.slot, self.runs)

    def size(self) -> int:
        return len(self.runs.users)


@kernel
def _relax(slot: Slot, runs: Runs, prices: Floats) -> tuple[float, Floats, Ints, Floats]:
    """As `relax`, and also the longest path up to each group."""
    groups, users = len(slot.sizes), len(slot.weights)
    longest, last_run, at = np.zeros(groups + 1), np.full(groups + 1, NOBODY), 0
    for end in range(1, groups + 1):
        best, chosen = longest[end - 1] + prices[users], NOBODY
        while at < len(runs.end) and runs.end[at] == end:
            length = longest[runs.first[at]] + runs.values[at] - prices[runs.users[at]]
            if length > best:
                best, chosen = length, at
            at += 1
        longest[end] = longest[end - 1] if chosen == NOBODY else best - prices[users]
        last_run[end] = chosen
    slopes, plan = np.ones(users + 1), np.full(groups, NOBODY)
    slopes[users], end, served = slot.max_users, groups, 0
    while end > 0:
        at = last_run[end]
        if at == NOBODY:
            end -= 1
            continue
        user = runs.users[at]
        if slopes[user] == 1 and served < slot.max_users:
            served += 1
            for group in range(runs.first[at], end):
                plan[group] = user
        slopes[user], slopes[users], end = slopes[user] - 1, slopes[users] - 1, runs.first[at]
    bound = longest[groups] + slot.max_users * prices[users]
    for user in range(users):
        bound += prices[user]
    return bound, slopes, plan, longest


@kernel
def _losses(runs: Runs, prices: Floats, before: Floats) -> Floats:
    """How much shorter the longest path becomes when it must take each run."""
    after, losses, at = np.zeros(len(before)), np.zeros(len(runs.end)), len(runs.end) - 1
    for end in range(len(before) - 1, 0, -1):
        after[end - 1] = max(after[end - 1], after[end])
        while at >= 0 and runs.end[at] == end:
            first = runs.first[at]
            onward = runs.values[at] - prices[runs.users[at]] - prices[-1] + after[end]
            after[first], losses[at] = (
                max(after[first], onward),
                before[-1] - before[first] - onward,
            )
            at -= 1
    return losses
