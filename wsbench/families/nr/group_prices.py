"""The Lagrangian relaxation for groups that need not be consecutive: a price on each group.

Each user then chooses a level and buys groups by itself, and the `max_users` most profitable users
are served. That bound is at least as tight as the strong model's linear relaxation.
"""

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.errors import TooLargeError
from wsbench.core.jit import kernel, routine
from wsbench.families.nr import level_model
from wsbench.families.nr.instance import Slot
from wsbench.families.nr.plan import NOBODY, levels_and_value
from wsbench.optimize.model import Formulation

_MOST_ODD_GROUPS = 3  # a carrier has two at most: its first and its last


class GroupPrices:
    """Holds the choices of a user and a level, and their groups, that are not yet ruled out."""

    def __init__(self, slot: Slot, plan: Ints) -> None:
        self.slot = slot
        self.users, self.levels = level_model.useful_levels(slot)
        self.usable = level_model.usable_groups(slot, self.users, self.levels)
        # Under a backlog, buying the cheapest first is optimal only among groups of one size.
        odd = (slot.sizes != level_model.usual_size(slot)) & np.isfinite(slot.backlogs).any()
        self.odd, self.even = np.flatnonzero(odd), np.flatnonzero(~odd)
        if len(self.odd) > _MOST_ODD_GROUPS:
            raise TooLargeError("the groups have too many sizes")
        self.first_prices = slot.sizes * (0.8 * levels_and_value(slot, plan)[1] / slot.sizes.sum())

    def relax(self, prices: Floats) -> tuple[float, Floats, Ints]:
        """The bound, its slope in each price, and a plan near the relaxation's choice."""
        order = self.even[prices[self.even].argsort()]
        choices = self.users, self.levels, self.usable
        bound, slopes, plan, self.losses = _relax(self.slot, *choices, prices, order, self.odd)
        return bound, slopes, plan

    def rule_out(self, prices: Floats, gap: float) -> None:
        """Drop whatever lowers the bound of these prices by more than `gap`."""
        self.relax(prices)
        kept = np.flatnonzero(self.losses <= gap)
        self.users, self.levels = self.users[kept], self.levels[kept]
        order = self.even[prices[self.even].argsort()]
        choices = self.users, self.levels, self.usable[kept]
        room = gap - self.losses[kept]
        self.usable = _affordable(self.slot, *choices, prices, order, self.odd, room)

    def model(self) -> Formulation:
        return level_model.strong_model(self.slot, self.users, self.levels, self.usable)

    def size(self) -> int:
        return int(self.usable.sum())


@routine
def _buy(
    slot: Slot,
    user: int,
    level: int,
    usable: Flags,
    prices: Floats,
    order: Ints,
    odd: Ints,
    held: int,
    bought: Flags,
) -> float:
    """The most profit for one choice that has `held` blocks already. It may mark what it buys."""
    per_block = slot.weights[user] * slot.bits[level]
    most = slot.weights[user] * slot.backlogs[user]
    best = -np.inf
    for subset in range(1 << len(odd)):
        earned, paid, last = per_block * held, 0.0, 0
        for at in range(len(odd)):
            if subset >> at & 1:
                earned += per_block * slot.sizes[odd[at]]
                paid += prices[odd[at]] if usable[odd[at]] else np.inf
        if paid > min(earned, most):
            continue
        for at in range(len(order)):
            group = order[at]
            if earned >= most:
                break
            if usable[group] and min(per_block * slot.sizes[group], most - earned) > prices[group]:
                earned, paid = earned + per_block * slot.sizes[group], paid + prices[group]
                last = at + 1
        if min(earned, most) - paid > best:
            best = min(earned, most) - paid
            for at in range(len(odd) if len(bought) else 0):
                bought[odd[at]] = subset >> at & 1
            for at in range(len(order) if len(bought) else 0):
                group = order[at]
                worth_it = per_block * slot.sizes[group] > prices[group]
                bought[group] = at < last and usable[group] and worth_it
    return best


@kernel
def _relax(
    slot: Slot, users: Ints, levels: Ints, usable: Flags, prices: Floats, order: Ints, odd: Ints
) -> tuple[float, Floats, Ints, Floats]:
    """As `relax`, and also how much the bound falls when each choice is forced."""
    count, groups = slot.cqi.shape
    bought, unmarked = np.zeros(groups, np.bool_), np.zeros(0, np.bool_)
    profits, losses, picks = np.zeros(count), np.zeros(len(users)), np.full(count, NOBODY)
    for at in range(len(users)):
        losses[at] = _buy(slot, users[at], levels[at], usable[at], prices, order, odd, 0, unmarked)
        if losses[at] > profits[users[at]]:
            profits[users[at]], picks[users[at]] = losses[at], at
    bound, slopes, plan = 0.0, np.ones(groups), np.full(groups, NOBODY)
    served, bids, least = np.zeros(count, np.bool_), np.zeros(groups), 0.0
    for _ in range(slot.max_users):
        user, least = NOBODY, 0.0
        for other in range(count):
            if profits[other] > least and not served[other]:
                user, least = other, profits[other]
        if user == NOBODY:
            break
        served[user], bound, at = True, bound + least, picks[user]
        _buy(slot, user, levels[at], usable[at], prices, order, odd, 0, bought)
        bid = slot.weights[user] * slot.bits[levels[at]]
        for group in range(groups):
            slopes[group] -= bought[group]
            if bought[group] and bid > bids[group]:
                plan[group], bids[group] = user, bid
    for group in range(groups):
        bound += prices[group]
    for at in range(len(users)):  # a user that is not served would replace the least profitable
        losses[at] = max(profits[users[at]], least) - losses[at]
    return bound, slopes, plan, losses


@kernel
def _affordable(
    slot: Slot,
    users: Ints,
    levels: Ints,
    usable: Flags,
    prices: Floats,
    order: Ints,
    odd: Ints,
    room: Floats,
) -> Flags:
    """The groups that each choice can be forced to buy for a further loss within its room."""
    kept, unmarked = np.zeros(usable.shape, np.bool_), np.zeros(0, np.bool_)
    for at in range(len(users)):
        user, level, own = users[at], levels[at], usable[at]
        free = _buy(slot, user, level, own, prices, order, odd, 0, unmarked)
        for group in range(len(prices)):
            if own[group]:
                own[group] = False
                rest = _buy(slot, user, level, own, prices, order, odd, slot.sizes[group], unmarked)
                own[group], kept[at, group] = True, free - rest + prices[group] <= room[at]
    return kept
