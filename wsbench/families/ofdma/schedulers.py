"""Schedulers that hand out the units still free: two from the textbooks, and one of ours."""

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import kernel, routine, step
from wsbench.families.ofdma.instance import Cell, OfdmaInstance, in_conflict, layer_of
from wsbench.graphs.tournament import play_all, replay


def cheapest_first(instance: OfdmaInstance) -> Flags:
    """Repeatedly serve the user and mode with the most profit per unit needed.

    Our own rule. Only units that are still free count. With n users, m modes and K units, each
    served user takes O(nmK²) time at worst.
    """
    return _serve_cheapest(instance.cell, _nothing_closed(instance))


def max_rate(instance: OfdmaInstance) -> Flags:
    """Give each unit to the unserved user with the best rate on it.

    A textbook scheduler. With n users and K units, it takes O(nK) time once each user's mode is
    chosen, and up to n times that with spatial reuse.
    """
    return _by_unit(instance.cell, _best_modes(instance), _nothing_closed(instance))


def round_robin(instance: OfdmaInstance) -> Flags:
    """Let the unserved users take turns to pick their best free unit.

    A textbook scheduler. With n users and K units, each turn takes O(n + K) time.
    """
    return _by_turns(instance.cell, _best_modes(instance), _nothing_closed(instance))


def _best_modes(instance: OfdmaInstance) -> Ints:
    return np.asarray(instance.rates.sum(axis=2).argmax(axis=1))


def _nothing_closed(instance: OfdmaInstance) -> Flags:
    """[user][layer][unit]: could not be granted. Where all users conflict, they share one view."""
    users, _, units = instance.rates.shape
    views = 1 if instance.listed_conflicts is None else users
    return np.zeros((views, instance.layers, units), np.bool_)


@step
def _largest(values: Floats) -> float:
    """The maximum of numbers that are not negative. As integers they compare alike, and faster."""
    bits, most = values.view(np.int64), np.int64(0)
    for at in range(len(bits)):
        most = max(most, bits[at])
    return float(np.int64(most).view(np.float64))


@step
def _is_closed(cell: Cell, closed: Flags, user: int, mode: int, unit: int) -> bool:
    return bool(closed[user if len(closed) > 1 else 0, layer_of(cell, mode), unit])


@routine
def _give(cell: Cell, closed: Flags, user: int, mode: int, unit: int, plan: Flags) -> None:
    plan[user, mode, unit] = True
    for other in range(len(closed)):
        if other == user or in_conflict(cell, user, other):
            closed[other, layer_of(cell, mode), unit] = True


@routine
def _free_rates(cell: Cell, closed: Flags, user: int, mode: int, offers: Floats) -> None:
    for unit in range(len(offers)):
        free = not _is_closed(cell, closed, user, mode, unit)
        offers[unit] = cell.rates[user, mode, unit] * free


@routine
def best_units(offers: Floats, demand: float, picked: Ints) -> int:
    """List the fewest units that meet the demand, using up `offers`; 0 if they cannot."""
    total, count, best = 0.0, 0, _largest(offers)
    while best > 0:
        for unit in range(len(offers)):
            if offers[unit] == best:
                offers[unit], picked[count] = 0, unit
                total += best
                count += 1
                if total >= demand:
                    return count
        best = _largest(offers)
    return 0


@kernel
def _serve_cheapest(cell: Cell, closed: Flags) -> Flags:
    """Needs only grow, so a candidate is priced again only when its old price leads."""
    users, modes, units = cell.rates.shape
    plan, served = np.zeros(cell.rates.shape, np.bool_), np.zeros(users, np.bool_)
    if users == 0:
        return plan
    offers, picked = np.empty(units), np.empty(units, np.int64)
    keys, tree = np.full(users * modes, -np.inf), np.empty(2 * users * modes, np.int64)
    play_all(tree, keys)
    while keys[tree[1]] < np.inf:
        leader = tree[1]
        user, mode, needed = leader // modes, leader % modes, 0
        if not served[user]:
            _free_rates(cell, closed, user, mode, offers)
            needed = best_units(offers, cell.demands[user], picked)
        key = -cell.profits[user] / needed if needed else np.inf
        if key == keys[leader]:
            served[user], key = True, np.inf
            for unit in picked[:needed]:
                _give(cell, closed, user, mode, unit, plan)
        keys[leader] = key
        replay(tree, keys, leader)
    return plan


@kernel
def _by_unit(cell: Cell, modes: Ints, closed: Flags) -> Flags:
    plan, received = np.zeros(cell.rates.shape, np.bool_), np.zeros(len(modes))
    for unit in range(cell.rates.shape[2]):
        while True:
            best, most = -1, 0.0
            for user, mode in enumerate(modes):
                rate = cell.rates[user, mode, unit]
                wanted = rate > most and received[user] < cell.demands[user]
                if wanted and not _is_closed(cell, closed, user, mode, unit):
                    best, most = user, rate
            if best < 0:
                break
            _give(cell, closed, best, modes[best], unit, plan)
            received[best] += most
    _withdraw_unmet(cell, modes, received, plan)
    return plan


@kernel
def _by_turns(cell: Cell, modes: Ints, closed: Flags) -> Flags:
    plan, received = np.zeros(cell.rates.shape, np.bool_), np.zeros(len(modes))
    offers, waiting = np.empty(cell.rates.shape[2]), np.ones(len(modes), np.bool_)
    any_waiting = True
    while any_waiting:
        any_waiting = False
        for user, mode in enumerate(modes):
            if waiting[user]:
                _free_rates(cell, closed, user, mode, offers)
                best, unit = _largest(offers), 0
                if best > 0:
                    while offers[unit] != best:
                        unit += 1
                    _give(cell, closed, user, mode, unit, plan)
                    received[user] += best
                waiting[user] = best > 0 and received[user] < cell.demands[user]
                any_waiting |= waiting[user]
    _withdraw_unmet(cell, modes, received, plan)
    return plan


@routine
def _withdraw_unmet(cell: Cell, modes: Ints, received: Floats, plan: Flags) -> None:
    for user, mode in enumerate(modes):
        for unit in range(plan.shape[2] if received[user] < cell.demands[user] else 0):
            plan[user, mode, unit] = False
