"""A bound for cells where all users conflict, by putting a price on each seat.

At any prices, a schedule earns at most all the prices, plus the best knapsack of users who each
pay for their cheapest set of units. Prices of 0 give the quick bound; subgradient steps raise
those of the seats that several users cannot do without.
"""

import time
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.core.jit import kernel, routine
from wsbench.families.ofdma.bound import least_units, lenient_demands
from wsbench.families.ofdma.instance import OfdmaInstance

_SIZES = 3  # sets of the least size, of one more, and of any larger size
_NODES = 3000  # for one cheapest set; past them it counts as free
_PATIENCE = 100  # steps without a better bound before the step is halved
_SMALLEST_STEP = 0.02
_MEMORY = 0.95  # of the last direction, which damps the zigzag
# Mostly the bound starts at the target itself, and a step aimed far below it overshoots.
_AIM = 0.9995


class _Offers(NamedTuple):
    """One for each user, mode and size of set, in that order."""

    user: Ints
    layer: Ints
    size: Ints  # the units that it takes from the knapsack
    most: Ints  # and the most that its set may have
    units: Ints  # [offer]: by falling rate, then by rising price
    rates: Floats  # [offer]: theirs, capped at the demand
    reach: Floats  # [offer]: running sums of their rates, from 0
    demand: Floats
    profit: Floats


def priced_bound(
    instance: OfdmaInstance, most_units: Ints, target: float, deadline: float
) -> float:
    """A bound on the schedules in which no user holds more than its `most_units`."""
    offers, prices = (
        _offers(instance, most_units),
        np.zeros((instance.layers, instance.rates.shape[2])),
    )
    best, step, stalled, direction = np.inf, 1.0, 0, np.zeros(prices.shape)
    while best >= target and step > _SMALLEST_STEP and time.perf_counter() < deadline:
        bound, wanted = _evaluate(offers, prices)
        best, stalled = min(best, bound), 0 if bound < best * (1 - 1e-6) else stalled + 1
        if stalled == _PATIENCE:
            step, stalled = step / 2, 0
        direction = wanted - 1 + _MEMORY * direction
        direction[(prices == 0) & (direction < 0)] = 0
        if not direction.any():
            break
        length = step * (bound - _AIM * target) / (direction**2).sum()
        prices = np.maximum(prices + length * direction, 0)
    return best * (1 + 1e-12)


def _offers(instance: OfdmaInstance, most_units: Ints) -> _Offers:
    needs = least_units(instance)[:, :, None]
    sizes = needs + np.arange(_SIZES)
    user, mode, extra = np.nonzero((needs > 0) & (sizes <= most_units[:, None, None]))
    units = (-instance.rates[user, mode]).argsort(axis=1, kind="stable")
    demands = lenient_demands(instance)[user]
    rates = np.minimum(
        np.take_along_axis(instance.rates[user, mode], units, axis=1), demands[:, None]
    )
    return _Offers(
        user=user.copy(),
        layer=mode % instance.layers,
        size=sizes[user, mode, extra],
        most=np.where(extra == _SIZES - 1, most_units[user], sizes[user, mode, extra]),
        units=units,
        rates=rates,
        reach=np.pad(rates.cumsum(axis=1), ((0, 0), (1, 0))),
        demand=demands * (1 - 1e-12 * units.shape[1]),  # room for the error of the running sums
        profit=instance.profits[user],
    )


@kernel
def _evaluate(offers: _Offers, prices: Floats) -> tuple[float, Floats]:
    """The bound at these prices, and how many users want each seat."""
    count, units, capacity = len(offers.user), prices.shape[1], prices.size
    sets, path = np.empty((count, units + 1), np.int64), np.empty((units + 1, 3))
    # Row o + 1 is the best earning within each size from offers 0 to o, at most one per user.
    table, before = np.zeros((count + 1, capacity + 1)), np.zeros(count, np.int64)
    for offer in range(count):
        same_user = offer > 0 and offers.user[offer] == offers.user[offer - 1]
        before[offer] = before[offer - 1] if same_user else offer
        _sort_ties(offers.units[offer], offers.rates[offer], prices[offers.layer[offer]])
        cost = _cheapest_set(offers, offer, prices[offers.layer[offer]], sets[offer], path)
        for used in range(capacity + 1):
            table[offer + 1, used] = table[offer, used]
            if used >= offers.size[offer]:
                earning = table[before[offer], used - offers.size[offer]] + offers.profit[offer]
                table[offer + 1, used] = max(table[offer, used], earning - cost)
    wanted, row, used = np.zeros(prices.shape), count, capacity
    while row > 0:
        row -= 1
        if table[row + 1, used] > table[row, used]:
            for at in range(sets[row, 0]):
                wanted[offers.layer[row], sets[row, at + 1]] += 1
            row, used = before[row], used - offers.size[row]
    return table[count, capacity] + prices.sum(), wanted


@routine
def _sort_ties(units: Ints, rates: Floats, prices: Floats) -> None:
    """Order units of equal rate by price, so that the cheapest set takes the first few of each.

    By insertion, as prices change little in a step.
    """
    for at in range(1, len(units)):
        unit, place = units[at], at
        while place and rates[place - 1] == rates[at] and prices[units[place - 1]] > prices[unit]:
            units[place] = units[place - 1]
            place -= 1
        units[place] = unit


@routine
def _cheapest_set(offers: _Offers, offer: int, prices: Floats, found: Ints, path: Floats) -> float:
    """The least price of a set that meets the demand; `found` gets its size, then its units.

    Depth first, by falling rate. Once a unit is passed over, only cheaper ones can be better.
    """
    units, reach, most = offers.units[offer], offers.reach[offer], offers.most[offer]
    best, depth, at, nodes = offers.profit[offer], 0, 0, 0
    cost, missing, dearest = 0.0, offers.demand[offer], np.inf
    found[0] = 0
    while nodes < _NODES and best > 0:
        if at < len(units) and reach[min(at + most - depth, len(units))] - reach[at] >= missing:
            price, rate = prices[units[at]], reach[at + 1] - reach[at]
            if price < dearest and cost + price < best and rate < missing:
                path[depth, 0], path[depth, 1], path[depth, 2] = at, cost, dearest
                cost, missing, depth, nodes = cost + price, missing - rate, depth + 1, nodes + 1
            else:
                if price < dearest and cost + price < best:
                    best, found[0], found[depth + 1] = cost + price, depth + 1, units[at]
                    for level in range(depth):
                        found[level + 1] = units[int(path[level, 0])]
                dearest = min(dearest, price)
            at += 1
        elif depth == 0:
            return float(best)
        else:
            depth -= 1
            at, cost = int(path[depth, 0]), path[depth, 1]
            dearest = min(path[depth, 2], prices[units[at]])
            missing += reach[at + 1] - reach[at]
            at += 1
    return 0.0
