"""The schedulers that base stations and simulators use."""

from typing import Annotated, Literal

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints, read_only
from wsbench.core.jit import kernel, step
from wsbench.core.schema import Record, about
from wsbench.families.nr.instance import NrInstance, Slot
from wsbench.families.nr.plan import NOBODY, best_level

_SRSRAN_CANDIDATES_PER_GRANT, _SRSRAN_MOST_GRANTS = 4, 8


def greedy(instance: NrInstance) -> Ints:
    """Repeatedly grant the allowed user and group with the most weighted bits per block.

    This is proportional fairness on each group, and with `contiguous` the "riding peaks" rule.
    Each group remembers its best allowed user, so U users and G groups usually cost O(G(U + G)).
    """
    return _grant_best_pairs(instance.slot)


def max_rate(instance: NrInstance) -> Ints:
    """Like greedy, but every user has weight 1.

    A textbook scheduler, which ignores fairness. The cost is that of `greedy`.
    """
    return _grant_best_pairs(
        instance.slot._replace(weights=read_only(np.ones_like(instance.weights)))
    )


def m_lwdf(instance: NrInstance) -> Ints:
    """Like greedy, but each weight is multiplied by the wait of the user's oldest packet.

    This is the modified largest weighted delay first rule, with one delay budget for all users.
    The wait includes the present slot. Outside a simulation nobody waits, and it equals `greedy`.
    """
    waits = instance.state["waits"] if instance.state else 0
    return _grant_best_pairs(
        instance.slot._replace(weights=read_only(instance.weights * (waits + 1)))
    )


@kernel
def _grant_best_pairs(slot: Slot) -> Ints:
    (users, groups), top = slot.cqi.shape, len(slot.bits) - 1
    plan, bidders = np.full(groups, NOBODY), np.full(groups, NOBODY)
    bids = np.full(groups, -1.0)
    blocks = np.zeros((users, top + 1), np.int64)
    holding, closed = np.zeros(users, np.bool_), np.zeros(users, np.bool_)
    for user in range(users):
        closed[user] = slot.backlogs[user] <= 0 or slot.max_users == 0
        if closed[user]:
            continue
        for group in range(groups):
            bid = slot.weights[user] * slot.bits[slot.cqi[user, group]]
            if bid > bids[group] and slot.cqi[user, group] > 0:
                bidders[group], bids[group] = user, bid
    served = 0
    for _ in range(groups):
        chosen = _highest_bid(bidders, bids)
        if chosen == NOBODY:
            break
        user = bidders[chosen]
        plan[chosen], bidders[chosen] = user, NOBODY
        blocks[user, slot.cqi[user, chosen]] += slot.sizes[chosen]
        closed[user] = best_level(slot.bits, blocks[user], 1, top)[1] >= slot.backlogs[user]
        first, end = 0, groups  # the groups whose bids may have changed
        if not holding[user]:
            holding[user], served = True, served + 1
            if served == slot.max_users:
                for other in range(users):
                    closed[other] |= not holding[other]
        elif not closed[user]:
            if not slot.contiguous:
                continue
            first, end = max(chosen - 1, 0), min(chosen + 2, groups)
        for group in range(first, end):
            bidder = bidders[group]
            lapsed = bidder != NOBODY and (closed[bidder] or (slot.contiguous and bidder == user))
            if plan[group] == NOBODY and (lapsed or (slot.contiguous and abs(group - chosen) == 1)):
                bidders[group], bids[group] = _best_bid(slot, plan, holding, closed, group)
    return plan


@step
def _best_bid(
    slot: Slot, plan: Ints, holding: Flags, closed: Flags, group: int
) -> tuple[int, float]:
    left, right = plan[max(group - 1, 0)], plan[min(group + 1, len(plan) - 1)]
    bidder, highest = NOBODY, -1.0
    for user in range(len(closed)):
        bid = slot.weights[user] * slot.bits[slot.cqi[user, group]]
        if bid > highest and slot.cqi[user, group] > 0 and not closed[user]:
            apart = slot.contiguous and holding[user] and user != left and user != right
            if not apart:
                bidder, highest = user, bid
    return bidder, highest


@step
def _highest_bid(bidders: Ints, bids: Floats) -> int:
    """The group with the highest bid. Ties go to the lowest user, and then the lowest group."""
    chosen, bidder, highest = NOBODY, NOBODY, -1.0
    for group in range(len(bids)):
        better = bids[group] > highest or (bids[group] == highest and bidders[group] < bidder)
        if better and bidders[group] != NOBODY:
            chosen, bidder, highest = group, bidders[group], bids[group]
    return chosen


class WidebandOptions(Record, frozen=True):
    stack: Annotated[
        Literal["oai", "srsran"] | None,
        about("shares the band as OpenAirInterface or srsRAN does, and not equally among all"),
    ] = None


def wideband(instance: NrInstance, stack: str | None = None) -> Ints:
    """Rank users by weighted bits at their mean CQI, and hand out groups from the band's edge.

    A user takes groups until its backlog is carried, or until it has its share of the groups that
    were left. Sharing among all users is our own rule. OpenAirInterface lets each user take all
    that it can fill, and srsRAN shares among a quarter of the candidates. The mean is rounded
    down, and a user for whom that gives 0 is not served. With U users, G groups and L levels, it
    takes O(U log U + G(U + L)) time.
    """
    slot = instance.slot
    levels = slot.cqi.sum(axis=1) // max(len(slot.sizes), 1)
    ranked = np.argsort(-slot.weights * slot.bits[levels], kind="stable")
    wanting = (levels > 0) & (slot.backlogs > 0)
    candidates = ranked[wanting[ranked]]
    if stack == "oai":
        sharers = 1
    elif stack == "srsran":
        sharers = min(len(candidates) // _SRSRAN_CANDIDATES_PER_GRANT, _SRSRAN_MOST_GRANTS)
    else:
        sharers = len(candidates)
    return _fill_from_edge(slot, candidates[: slot.max_users], min(sharers, slot.max_users))


@kernel
def _fill_from_edge(slot: Slot, users: Ints, sharers: int) -> Ints:
    """The first `sharers` users divide the band. Later ones, in turn, take what those leave."""
    groups, top = len(slot.sizes), len(slot.bits) - 1
    plan, blocks = np.full(groups, NOBODY), np.zeros((len(users), top + 1), np.int64)
    group = 0
    for turn in range(len(users)):
        user, waiting = users[turn], max(sharers - turn, 1)
        end = group + (groups - group + waiting - 1) // waiting
        while group < end and best_level(slot.bits, blocks[turn], 1, top)[1] < slot.backlogs[user]:
            plan[group] = user
            blocks[turn, slot.cqi[user, group]] += slot.sizes[group]
            group += 1
    return plan


def round_robin(instance: NrInstance) -> Ints:
    """Give the users equal shares of consecutive groups, in turn, whatever their CQI.

    One slot does not say whose turn it is. So if not all users with a backlog can be served, those
    of largest weight are: under proportional fairness they have had the least so far.
    A textbook scheduler. With U users and G groups, it takes O(U log U + G) time.
    """
    slot = instance.slot
    waiting = np.flatnonzero(slot.backlogs > 0)
    users = np.sort(waiting[np.argsort(-slot.weights[waiting], kind="stable")[: slot.max_users]])
    groups = len(slot.sizes)
    return (
        users[np.arange(groups) * len(users) // groups] if len(users) else np.full(groups, NOBODY)
    )
