"""The algorithms of Ghosh and Mohapatra, and the textbook schedulers."""

import numpy as np

from wsbench.families.ofdma.instance import OfdmaInstance

from .common import SLACK, Array, Schedule, adjacency, falling

_Grant = tuple[int, int, Array]  # user, mode, units


def _schedule(grants: list[_Grant]) -> Schedule:
    return {
        "grants": [
            {"user": int(user), "mode": int(mode), "units": units.tolist()}
            for user, mode, units in grants
        ]
    }


def _conflicts(instance: OfdmaInstance) -> Array:
    users = len(instance.demands)
    if instance.listed_conflicts is None:
        return ~np.eye(users, dtype=bool)
    return adjacency(instance.listed_conflicts, users)


def _enough(rates: Array, order: Array, demand: float) -> Array | None:
    """The first units in this order that meet the demand, without those of rate 0."""
    order = order[rates[order] > 0]
    needed = np.searchsorted(rates[order].cumsum(), demand * (1 - SLACK)) + 1
    return order[:needed] if needed <= len(order) else None


def _best_sets(instance: OfdmaInstance) -> list[_Grant]:
    orders = falling(instance.rates)
    needed = _units_needed(np.take_along_axis(instance.rates, orders, axis=2), instance.demands)
    return [
        (user, mode, orders[user, mode, : needed[user, mode]])
        for user, mode in np.argwhere(needed <= orders.shape[2]).tolist()
    ]


def _units_needed(sorted_rates: Array, demands: Array) -> Array:
    """[user][mode]; one more than there are units where the demand cannot be met."""
    return (sorted_rates.cumsum(axis=2) < demands[:, None, None] * (1 - SLACK)).sum(axis=2) + 1


def _independent(instance: OfdmaInstance, vertices: list[_Grant], rank: Array | None) -> Schedule:
    """Take vertices by least degree: of the user of least rank, or else of all users."""
    vertices = sorted(vertices, key=lambda vertex: vertex[:2])
    users, modes = np.array([vertex[:2] for vertex in vertices], int).reshape(-1, 2).T
    holds = np.zeros((len(vertices), instance.rates.shape[2]), np.float32)
    for row, (_, _, units) in zip(holds, vertices, strict=True):
        row[units] = 1
    edges = (holds @ holds.T > 0) & _conflicts(instance)[np.ix_(users, users)]
    if instance.mimo == "mu":
        edges &= modes[:, None] == modes
    edges |= users[:, None] == users  # with loops, which add 1 to every degree alike
    alive, degrees, grants = np.ones(len(vertices), bool), edges.sum(axis=1), []
    while len(left := np.flatnonzero(alive)):
        if rank is not None:
            left = left[users[left] == users[left[rank[users[left]].argmin()]]]
        vertex = left[degrees[left].argmin()]
        grants.append(vertices[vertex])
        degrees -= edges[edges[vertex] & alive].sum(axis=0)
        alive &= ~edges[vertex]
    return _schedule(grants)


def greedy(instance: OfdmaInstance) -> Schedule:
    return _independent(instance, _best_sets(instance), instance.demands)


def profit_greedy(instance: OfdmaInstance) -> Schedule:
    return _independent(instance, _best_sets(instance), -instance.profits)


def min_links(instance: OfdmaInstance) -> Schedule:
    return _independent(instance, _best_sets(instance), None)


def set_allocation(
    instance: OfdmaInstance, count: str = "shared", order: str = "index"
) -> Schedule:
    rates, (users, modes, units) = instance.rates, instance.rates.shape
    if order == "fewest-best":
        rank = (rates == rates.max(initial=0)).sum(axis=(1, 2))
    else:
        rank = instance.demands if order == "demand" else np.arange(users)
    per_mode = count == "per-mode" and instance.mimo == "mu"
    counts, vertices = np.zeros((modes, units), int), []
    for user in np.argsort(rank, kind="stable").tolist():
        for mode in range(modes):
            own, used = rates[user, mode], counts[mode if per_mode else 0]
            chosen = _enough(own, np.lexsort((-own, used)), instance.demands[user])
            if chosen is not None:
                used[chosen] += 1
                vertices.append((user, mode, chosen))
    return _independent(instance, vertices, None)


def cheapest_first(instance: OfdmaInstance) -> Schedule:
    free, conflicts, grants = instance.rates.copy(), _conflicts(instance), []
    waiting = np.arange(len(free))
    while len(waiting):
        needed = _units_needed(np.sort(free[waiting])[:, :, ::-1], instance.demands[waiting])
        possible = needed <= free.shape[2]
        if not possible.any():
            break
        worth = np.where(possible, instance.profits[waiting, None] / needed, -1)
        at, mode = divmod(int(worth.argmax()), free.shape[1])
        user = waiting[at]
        units = falling(free[user, mode])[: needed[at, mode]]
        grants.append((user, mode, units))
        layers = [mode] if instance.mimo == "mu" else range(free.shape[1])
        free[np.ix_(conflicts[user], layers, units)] = 0
        waiting = waiting[possible.any(axis=1) & (waiting != user)]
    return _schedule(grants)


class _Cell:
    """Users that keep to one mode each, and the rates of the units still free to them."""

    def __init__(self, instance: OfdmaInstance) -> None:
        self.modes = instance.rates.sum(axis=2).argmax(axis=1)
        self.free = instance.rates[np.arange(len(self.modes)), self.modes]
        self.rivals = _conflicts(instance)
        if instance.mimo == "mu":
            self.rivals &= self.modes[:, None] == self.modes
        self.lacking = instance.demands * (1 - SLACK)
        self.held = np.zeros(self.free.shape, bool)

    def give(self, user: int, unit: int) -> None:
        self.held[user, unit] = True
        self.lacking[user] -= self.free[user, unit]
        self.free[user, unit] = self.free[self.rivals[user], unit] = 0
        if self.lacking[user] <= 0:
            self.free[user] = 0

    def schedule(self) -> Schedule:
        served = np.flatnonzero(self.lacking <= 0)
        return _schedule([(one, self.modes[one], np.flatnonzero(self.held[one])) for one in served])


def max_rate(instance: OfdmaInstance) -> Schedule:
    cell = _Cell(instance)
    for unit, offers in enumerate(cell.free.T):
        while offers[user := int(offers.argmax())] > 0:
            cell.give(user, unit)
    return cell.schedule()


def round_robin(instance: OfdmaInstance) -> Schedule:
    cell = _Cell(instance)
    while len(waiting := np.flatnonzero(cell.free.any(axis=1))):
        for user in waiting.tolist():
            if cell.free[user, unit := int(cell.free[user].argmax())] > 0:
                cell.give(user, unit)
    return cell.schedule()
