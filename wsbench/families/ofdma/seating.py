"""Who holds which units of a cell without spatial reuse, and how to make room for one more user.

A *seat* is a unit in one layer. A newcomer takes a seat whose holder can do with another seat,
whose holder can do with another, and so on to a free one: an augmenting path, as in matching.
"""

from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import routine, step
from wsbench.families.ofdma.instance import Cell, OfdmaInstance, layer_of

FREE = _ROOT = -1


class Seating(NamedTuple):
    cell: Cell
    plan: Flags
    mode: Ints  # [user]
    received: Floats  # [user]
    held: Ints  # [user]: how many units
    holder: Ints  # [seat]: a user, or FREE
    vacant: Ints  # [layer]: seats with no holder
    ranking: Ints  # [user][mode]: units by falling rate, sorted when first needed
    ranked: Flags
    journal: Ints  # its length, then (user, mode, unit) of each change, to undo a move
    paths: Ints  # [seat]: the search's tree; see the columns below
    cursors: Ints  # [user]: the search that last looked at the user's ranking, and how far
    searches: Ints  # one entry: a count, which spares clearing the marks


_SEEN, _TAKER, _GIVER, _PARENT, _QUEUE = range(5)


def new_seating(instance: OfdmaInstance) -> Seating:
    users, modes, units = instance.rates.shape
    seats = instance.layers * units
    return Seating(
        cell=instance.cell,
        plan=np.zeros(instance.rates.shape, np.bool_),
        mode=np.zeros(users, np.int64),
        received=np.zeros(users),
        held=np.zeros(users, np.int64),
        holder=np.full(seats, FREE),
        vacant=np.full(instance.layers, units),
        ranking=np.empty(instance.rates.shape, np.int64),
        ranked=np.zeros((users, modes), np.bool_),
        journal=np.zeros((2 * units * (min(seats, users) + 8) + 8, 3), np.int64),
        paths=np.zeros((seats, 5), np.int64),
        cursors=np.zeros((users, 2), np.int64),
        searches=np.zeros(1, np.int64),
    )


@step
def _flip(seating: Seating, user: int, mode: int, unit: int) -> None:
    layer, rate = layer_of(seating.cell, mode), seating.cell.rates[user, mode, unit]
    sign = -1 if seating.plan[user, mode, unit] else 1
    seating.plan[user, mode, unit] = sign > 0
    seating.mode[user] = mode
    seating.held[user] += sign
    seating.received[user] += sign * min(rate, 2 * seating.cell.demands[user])
    seating.received[user] *= seating.held[user] > 0  # sheds the rounding errors
    seating.vacant[layer] -= sign
    seating.holder[layer * seating.plan.shape[2] + unit] = user if sign > 0 else FREE


@routine
def toggle(seating: Seating, user: int, mode: int, unit: int) -> None:
    """Give the unit to the user, or take it away."""
    _flip(seating, user, mode, unit)
    seating.journal[0, 0] += 1
    entry = seating.journal[seating.journal[0, 0]]
    entry[0], entry[1], entry[2] = user, mode, unit


@step
def commit(seating: Seating) -> None:
    seating.journal[0, 0] = 0


@routine
def undo(seating: Seating) -> None:
    """Return to the last commit."""
    for at in range(seating.journal[0, 0], 0, -1):
        _flip(seating, seating.journal[at, 0], seating.journal[at, 1], seating.journal[at, 2])
    commit(seating)


@routine
def unseat(seating: Seating, user: int) -> None:
    mode = seating.mode[user]
    for unit in range(seating.plan.shape[2]):
        if seating.plan[user, mode, unit]:
            toggle(seating, user, mode, unit)


@routine
def rank_units(seating: Seating, user: int, mode: int) -> None:
    """Shell sort. Ties start from a shifting unit, so that users prefer different ones."""
    seating.ranked[user, mode] = True
    rates, ranking = seating.cell.rates[user, mode], seating.ranking[user, mode]
    for at in range(len(ranking)):
        ranking[at] = (at + 37 * user + seating.searches[0]) % len(ranking)
    gap = len(ranking)
    while gap > 1:
        gap = max(1, gap * 10 // 29)
        for at in range(gap, len(ranking)):
            unit, place = ranking[at], at
            while place >= gap and rates[ranking[place - gap]] < rates[unit]:
                ranking[place] = ranking[place - gap]
                place -= gap
            ranking[place] = unit


@routine
def seat_user(seating: Seating, user: int, mode: int, most_units: int) -> bool:
    """Meet the user's demand with at most so many units. On failure the caller must undo."""
    seating.mode[user] = mode
    while seating.received[user] < seating.cell.demands[user]:
        missing = seating.cell.demands[user] - seating.received[user]
        if seating.held[user] >= most_units:
            return False
        # Units come best first, so none to follow can make up for one below this rate.
        last = _find_path(seating, user, missing / (most_units - seating.held[user]))
        if last < 0:
            return False
        while last != _ROOT:
            unit, path = last % seating.plan.shape[2], seating.paths[last]
            if path[_GIVER] != FREE:
                toggle(seating, path[_GIVER], seating.mode[path[_GIVER]], unit)
            toggle(seating, path[_TAKER], seating.mode[path[_TAKER]], unit)
            last = path[_PARENT]
    return True


@step
def _find_path(seating: Seating, user: int, floor: float) -> int:
    """The last seat of a path that wins the user the best unit to be had, or -1. Breadth first."""
    rates, units, paths = seating.cell.rates, seating.plan.shape[2], seating.paths
    seating.searches[0] += 1
    mode, head, tail = seating.mode[user], 0, 0
    taker, parent, wanted = user, _ROOT, np.inf
    while True:
        last, tail = _reach(seating, taker, wanted, parent, tail)
        if last >= 0:
            return last
        taker = -1
        while taker < 0 and head < tail:
            parent = paths[head, _QUEUE]
            head += 1
            if not _on_path(seating, paths[parent, _GIVER], parent):
                taker = paths[parent, _GIVER]
        if taker >= 0:
            demand = seating.cell.demands[taker]
            lost = min(rates[taker, seating.mode[taker], parent % units], 2 * demand)
            wanted = demand - seating.received[taker] + lost
            if wanted <= 0:
                return parent
        elif seating.cursors[user, 1] < units:  # settle for the newcomer's next best rate
            taker, parent = user, _ROOT
            wanted = rates[user, mode, seating.ranking[user, mode, seating.cursors[user, 1]]]
            if wanted < floor:
                return -1
        else:
            return -1


@step
def _reach(seating: Seating, taker: int, wanted: float, parent: int, tail: int) -> tuple[int, int]:
    """Queue the taker's unseen seats of at least the wanted rate; stop at a free one."""
    mode, units, cursor = seating.mode[taker], seating.plan.shape[2], seating.cursors[taker]
    if not seating.ranked[taker, mode]:
        rank_units(seating, taker, mode)
    if cursor[0] != seating.searches[0]:
        cursor[0], cursor[1] = seating.searches[0], 0
    while cursor[1] < units:
        unit = seating.ranking[taker, mode, cursor[1]]
        if seating.cell.rates[taker, mode, unit] < wanted:
            break
        cursor[1] += 1
        seat = layer_of(seating.cell, mode) * units + unit
        path = seating.paths[seat]
        if path[_SEEN] != seating.searches[0]:
            giver = seating.holder[seat]
            if giver != taker:
                path[_SEEN], path[_PARENT] = seating.searches[0], parent
                path[_TAKER], path[_GIVER] = taker, giver
                if giver == FREE:
                    return seat, tail
                seating.paths[tail, _QUEUE] = seat
                tail += 1
    return -1, tail


@step
def _on_path(seating: Seating, user: int, seat: int) -> bool:
    while seat != _ROOT:
        if seating.paths[seat, _TAKER] == user:
            return True
        seat = seating.paths[seat, _PARENT]
    return False
