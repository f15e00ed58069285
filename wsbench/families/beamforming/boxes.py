"""Branch and bound on boxes of the uplink's shares."""

import math

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.jit import kernel, routine, step
from wsbench.families.beamforming.instance import OPTIMAL_WITHIN, BeamformingInstance, Cell
from wsbench.families.beamforming.relaxation import (
    Users,
    add_tangents,
    best_price,
    peak,
    saturated,
    set_chords,
    useful_range,
)
from wsbench.families.beamforming.uplink import Uplink, climbed, load, new_uplink, overlap
from wsbench.solving.tree import Branching

LOW, HIGH, _NOTES = range(3)  # the rows of a box
_USER, _PLACE, _PRICE = range(3)  # its notes: where to split it, and its price of power
_UNSPLIT = -1  # as the user: the box has no bound yet
_SPLIT_AT = 0.35  # of the rate between a user's low end and its peak
_SLACK = 1e-14  # for the rounding of a sum of shares


def branching(instance: BeamformingInstance) -> Branching:
    cell, count = instance.cell, len(instance.weights)

    def improve(shares: Floats) -> tuple[Floats, float]:
        shares = shares.copy()
        return shares, climbed(cell, shares, new_uplink(count), min(200, 1 + 10**7 // count**3))

    def split(boxes: Floats, bounds: Floats, target: float) -> tuple[Floats, Floats, Floats]:
        users = Users(cell.weights, *np.zeros((len(Users._fields) - 1, count)))
        return _split_all(cell, new_uplink(count), users, boxes, bounds, target)

    root = np.zeros((1, 3, max(count, 3)))
    root[0, HIGH, :count] = cell.weights * instance.snr > 0
    root[0, _NOTES, _USER] = _UNSPLIT
    root[0, _NOTES, _PRICE] = cell.weights @ (instance.snr / (1 + instance.snr))
    return Branching(root, split, improve, max(1, 500_000 // (count**3 + 500)), OPTIMAL_WITHIN)


@kernel
def _split_all(
    cell: Cell, uplink: Uplink, users: Users, boxes: Floats, bounds: Floats, target: float
) -> tuple[Floats, Floats, Floats]:
    count, made, best = len(cell.weights), 0, target
    children, child_bounds = np.empty((2 * len(boxes), 3, boxes.shape[2])), np.empty(2 * len(boxes))
    point, better = np.empty(count), np.empty(count)
    for parent in range(len(boxes)):
        user = int(boxes[parent, _NOTES, _USER])
        for end in range(1 if user == _UNSPLIT else 2):
            box = children[made]
            for row in range(3):
                for column in range(boxes.shape[2]):
                    box[row, column] = boxes[parent, row, column]
            if user != _UNSPLIT:
                box[end, user] = box[_NOTES, _PLACE]
            bound, guess = _bound(cell, uplink, users, box, point, target)
            if bound > target:
                child_bounds[made] = min(bound, bounds[parent])
                made += 1
                value = load(cell, point, uplink) if guess > best else 0.0
                if value > best:
                    best = value
                    for column in range(count):
                        better[column] = point[column]
    return children[:made], child_bounds[:made], better[: count if best > target else 0]


@routine
def _bound(
    cell: Cell, uplink: Uplink, users: Users, box: Floats, point: Floats, target: float
) -> tuple[float, float]:
    """The bound, and a guess at the value of its best point. It also narrows the box."""
    spare, low = _fit_to_total(box, users), box[LOW, : len(point)]
    if spare < 0:
        return 0.0, 0.0
    base = load(cell, low, uplink)
    set_chords(uplink, users, low)
    price, first = best_price(uplink, users, spare, box[_NOTES, _PRICE], target - base)
    if base + first <= target:
        return 0.0, 0.0
    add_tangents(uplink, users)
    price, gain = best_price(uplink, users, spare, price, target - base)
    if base + gain <= target:
        return 0.0, 0.0
    box[_NOTES, _PRICE] = price
    missed = _narrow(uplink, users, box, point, base + gain - target)
    return base + min(first, gain), base + gain - missed


@step
def _fit_to_total(box: Floats, users: Users) -> float:
    """An optimum uses all the power. Gives what the low corner leaves, or -1 if none fits."""
    count, highest, spare = len(users.widths), 0.0, 1.0
    for user in range(count):
        highest += box[HIGH, user]
    for user in range(count):
        box[LOW, user] = max(box[LOW, user], box[HIGH, user] - (highest - 1) - _SLACK)
        spare -= box[LOW, user]
    if highest < 1 - _SLACK or spare < -_SLACK:
        return -1.0
    spare = max(spare, 0.0) + _SLACK
    for user in range(count):
        box[HIGH, user] = min(box[HIGH, user], box[LOW, user] + spare)
        users.widths[user] = max(box[HIGH, user] - box[LOW, user], 0.0)
    return spare


@step
def _narrow(uplink: Uplink, users: Users, box: Floats, point: Floats, gap: float) -> float:
    """Also notes a split, of the user whose harm the bound misses most. Gives all missed harm."""
    count, price = len(point), box[_NOTES, _PRICE]
    for user in range(count):
        stake = saturated(uplink, user, users.amounts[user]) + box[LOW, user] / uplink.errors[user]
        users.slopes[user] = users.weights[user] * stake - users.slopes[user] + users.extras[user]
    missed, highest, total = 0.0, -math.inf, 0.0
    for user in range(count):
        own, low, harm = uplink.real[user, user], box[LOW, user], 0.0
        for other in range(count):
            harm += users.slopes[other] * overlap(uplink, user, other) * (other != user)
        missed += harm * saturated(uplink, user, users.amounts[user])
        least, most = useful_range(uplink, users, user, price, gap)
        top = min(max(peak(uplink, users, user, price, False), 0.95 * least + 0.05 * most), most)
        span = saturated(uplink, user, most) - saturated(uplink, user, least)
        rise = saturated(uplink, user, top) - saturated(uplink, user, least)
        score = harm * (rise + span / 10) + 1e-6 * users.weights[user] * own * span
        if score > highest:
            rate = (1 - _SPLIT_AT) * math.log1p(least * own) + _SPLIT_AT * math.log1p(top * own)
            highest, box[_NOTES, _USER] = score, user
            box[_NOTES, _PLACE] = low + (math.expm1(rate) / own if own > 0 else top)
        point[user] = low + users.amounts[user]
        total += point[user]
        box[LOW, user], box[HIGH, user] = low + least, low + most
    for user in range(count):
        point[user] /= total or 1.0
    return missed
