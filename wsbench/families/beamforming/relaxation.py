"""An upper bound on the sum rate in a box of the uplink's shares.

Let C and e be the state at the box's low corner l, and let user j get d_j more. With the
saturating amount x_j = d_j / (1 + d_j C_jj), user k's rate is

    log(1 + d_k (C_kk - φ_k)) - log(e_k + l_k φ_k), where
    φ_k ≥ Σ_j |C_kj|² x_j - Σ_{i≠j} Re(C_ki C_ij C_jk) x_i x_j, over the users other than k.

The first term lies under its tangent in φ_k, and the second under its chord. So each user pays a
toll for its x_j, and the bound separates by user once the total power has a price. Its error falls
with the square of the box's width.
"""

import math
from typing import NamedTuple

from wsbench.core.arrays import Floats
from wsbench.core.jit import routine, step
from wsbench.families.beamforming.uplink import Uplink, overlap

_MOST_PRICES = 12
_HALVINGS = 4  # of the search for amounts that cannot be in a better schedule


class Users(NamedTuple):
    weights: Floats
    widths: Floats  # the most of d
    most: Floats  # of x
    reaches: Floats  # the most that the lower estimate of φ can be
    slopes: Floats  # the loss of rate per φ that the bound counts
    extras: Floats  # the part of it that is refunded unless the user takes enough power
    tolls: Floats
    amounts: Floats  # the best d at the price
    profits: Floats  # what that earns


@step
def saturated(uplink: Uplink, user: int, amount: float) -> float:
    return float(amount / (1 + amount * uplink.real[user, user]))


@step
def _triple(uplink: Uplink, i: int, j: int, k: int) -> float:
    """Re(C_ij C_jk C_ki), which is the same in any order."""
    real, imaginary = uplink.real, uplink.imaginary
    re = real[j, k] * real[i, k] + imaginary[j, k] * imaginary[i, k]
    im = imaginary[j, k] * real[i, k] - real[j, k] * imaginary[i, k]
    return float(real[i, j] * re - imaginary[i, j] * im)


@routine
def set_chords(uplink: Uplink, users: Users, low: Floats) -> None:
    count, most = len(low), users.most
    for user in range(count):
        uplink.real[user, user] = max(uplink.real[user, user], 0.0)
        most[user] = saturated(uplink, user, users.widths[user])
        users.reaches[user] = users.extras[user] = 0.0
    for i in range(count):
        for j in range(i):
            users.reaches[i] += overlap(uplink, i, j) * most[j]
            users.reaches[j] += overlap(uplink, i, j) * most[i]
            both = 2 * most[i] * most[j]
            for k in range(count * (both > 0)):
                users.reaches[k] += both * max(-_triple(uplink, i, j, k), 0.0) * (i != k != j)
    for user in range(count):
        users.reaches[user] = min(users.reaches[user], uplink.real[user, user])
        tangent = users.weights[user] * low[user] / uplink.errors[user]
        rise = low[user] / uplink.errors[user] * users.reaches[user]
        users.slopes[user] = tangent * math.log1p(rise) / rise if rise > 0 else tangent
    _set_tolls(uplink, users)


@routine
def add_tangents(uplink: Uplink, users: Users) -> None:
    """Count the tangent too, as far as half of each user's profit covers the refund."""
    for user in range(len(users.tolls)):
        if users.reaches[user] > 0:
            tangent = users.weights[user] * saturated(uplink, user, users.amounts[user])
            users.extras[user] = min(tangent, users.profits[user] / 2 / users.reaches[user])
            users.slopes[user] += users.extras[user]
    _set_tolls(uplink, users)


@routine
def _set_tolls(uplink: Uplink, users: Users) -> None:
    count, slopes = len(users.tolls), users.slopes
    for user in range(count):
        users.tolls[user] = 0.0
    for i in range(count):
        for j in range(i):
            shared = 0.0
            for k in range(count * (users.most[i] * users.most[j] > 0)):
                shared += slopes[k] * _triple(uplink, i, j, k) * (i != k != j)
            shared = max(shared, 0.0)
            users.tolls[i] += slopes[j] * overlap(uplink, i, j) - shared * users.most[j]
            users.tolls[j] += slopes[i] * overlap(uplink, i, j) - shared * users.most[i]


@routine
def _profit(uplink: Uplink, users: Users, user: int, price: float, amount: float) -> float:
    weight, harm = users.weights[user], saturated(uplink, user, amount)
    refund = users.reaches[user] * max(users.extras[user] - weight * harm, 0.0)
    rate = weight * math.log1p(amount * uplink.real[user, user])
    return float(rate + refund - users.tolls[user] * harm - price * amount)


@step
def peak(uplink: Uplink, users: Users, user: int, price: float, refunded: bool) -> float:
    """The profit is the higher of two curves, with and without a refund. Each has one peak."""
    own, weight = uplink.real[user, user], users.weights[user]
    toll = users.tolls[user] + refunded * weight * users.reaches[user]
    square = (weight * own) ** 2 - 4 * toll * price
    if square < 0:
        return 0.0
    if own == 0:
        return float(users.widths[user])
    growth = (weight * own + math.sqrt(square)) / (2 * price)
    return float(min(max((growth - 1) / own, 0.0), users.widths[user]))


@routine
def _totals_at(uplink: Uplink, users: Users, price: float) -> tuple[float, float]:
    profit, taken = 0.0, 0.0
    for user in range(len(users.tolls)):
        best_amount, best = 0.0, users.reaches[user] * users.extras[user]
        for curve in range(2 if best > 0 else 1):
            amount = peak(uplink, users, user, price, curve == 1)
            earned = _profit(uplink, users, user, price, amount) if amount > 0 else 0.0
            if earned > best:
                best_amount, best = amount, earned
        users.amounts[user], users.profits[user] = best_amount, best
        profit, taken = profit + best, taken + best_amount
    return profit, taken


@routine
def best_price(
    uplink: Uplink, users: Users, spare: float, price: float, needed: float
) -> tuple[float, float]:
    """The price with about the least bound on the gain over the low corner, and that bound.

    The bound is convex in the price, so the next try is where the tangents from both sides meet.
    """
    left, right = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)  # a price, and its tangent's slope and offset
    chosen, least, factor = price, math.inf, 1.1
    for _ in range(_MOST_PRICES):
        profit, taken = _totals_at(uplink, users, price)
        if profit + price * spare < least:
            chosen, least = price, profit + price * spare
        if least <= needed:
            return chosen, least
        if taken > spare:
            left = price, spare - taken, profit + price * taken
        else:
            right = price, spare - taken, profit + price * taken
        if left[0] and right[0]:
            price = min(max((left[2] - right[2]) / (right[1] - left[1]), left[0]), right[0])
            if least - (left[2] + left[1] * price) < 0.01 * (least - needed):
                break
        else:
            price = max(price * factor if left[0] else price / factor, 1e-150)
            factor = min(factor**2, 100.0)
    _totals_at(uplink, users, chosen)
    return chosen, least


@routine
def useful_range(
    uplink: Uplink, users: Users, user: int, price: float, gap: float
) -> tuple[float, float]:
    """Any amount outside it lowers the bound by more than the gap."""
    needed, first, last = users.profits[user] - gap, users.amounts[user], users.amounts[user]
    for curve in range(2):
        amount = peak(uplink, users, user, price, curve == 1)
        if amount != users.amounts[user] and _profit(uplink, users, user, price, amount) >= needed:
            first, last = min(first, amount), max(last, amount)
    return (
        _moved_inward(uplink, users, user, price, needed, 0.0, first),
        _moved_inward(uplink, users, user, price, needed, users.widths[user], last),
    )


@routine
def _moved_inward(
    uplink: Uplink, users: Users, user: int, price: float, needed: float, end: float, inner: float
) -> float:
    if _profit(uplink, users, user, price, end) < needed:
        for _ in range(_HALVINGS):
            middle = (end + inner) / 2
            if _profit(uplink, users, user, price, middle) < needed:
                end = middle
            else:
                inner = middle
    return end
