"""Bounds from counting units: each user needs at least as many as its best rates allow."""

import numpy as np

from wsbench.core.arrays import LENIENT, Floats, Ints
from wsbench.core.jit import kernel
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.families.ofdma.schedulers import best_units
from wsbench.graphs.adjacency import split
from wsbench.graphs.bitsets import packed
from wsbench.graphs.cliques import clique_partition
from wsbench.solving.knapsack import knapsack_bound, packing_table


def lenient_demands(instance: OfdmaInstance) -> Floats:
    """No schedule that the checker accepts gives a served user less."""
    return instance.demands * (1 - LENIENT)


def least_units(instance: OfdmaInstance) -> Ints:
    """[user][mode]: the fewest units that meet the demand; 0 where none do."""
    return _least_units(instance.rates, lenient_demands(instance))


@kernel
def _least_units(rates: Floats, demands: Floats) -> Ints:
    users, modes, units = rates.shape
    needs, picked = np.empty((users, modes), np.int64), np.empty(units, np.int64)
    for user in range(users):
        for mode in range(modes):
            needs[user, mode] = best_units(rates[user, mode].copy(), demands[user], picked)
    return needs


def user_groups(instance: OfdmaInstance) -> list[Ints]:
    """The users, split into groups whose members all conflict."""
    if instance.listed_conflicts is None:
        return [np.arange(len(instance.demands))]
    return split(clique_partition(packed(instance.conflict_matrix)))


def quick_bound(instance: OfdmaInstance) -> float:
    needs = least_units(instance)
    return sum(_group_bound(instance, users, needs[users]) for users in user_groups(instance))


def most_units(instance: OfdmaInstance, target: float) -> Ints:
    """The most units that each user can hold in a schedule worth `target`; 0 if it is in none."""
    needs, units = least_units(instance), instance.rates.shape[2]
    least, capacity = fewest_in_any_mode(needs, units), instance.layers * units
    groups, most = user_groups(instance), np.zeros(len(needs), np.int64)
    bounds = [_group_bound(instance, users, needs[users]) for users in groups]
    for number, users in enumerate(groups):
        elsewhere = sum(bounds[:number] + bounds[number + 1 :])
        for user in users[least[users] <= units]:
            others = users[(users != user) & (least[users] <= units)]
            room = np.full(len(others), capacity)
            table = packing_table(least[others], instance.profits[others], room, capacity)
            reach = elsewhere + instance.profits[user] + table[::-1][1 : units + 1]
            most[user] = (reach * (1 + 1e-12) >= target).sum()
    return most


def fewest_in_any_mode(needs: Ints, units: int) -> Ints:
    """More than `units` for a user that no mode can serve."""
    return np.asarray(np.where(needs > 0, needs, units + 1).min(axis=1))


def _group_bound(instance: OfdmaInstance, users: Ints, needs: Ints) -> float:
    """A knapsack over all the units, and a count of the users that each layer can hold."""
    units = instance.rates.shape[2]
    least = fewest_in_any_mode(needs, units)
    sizes, profits = least[least <= units], instance.profits[users[least <= units]]
    bound = knapsack_bound(sizes, profits, np.full(len(sizes), instance.layers * units))
    if instance.layers == 1:
        return bound
    most_users = (
        np.sort(np.where(needs > 0, needs, units + 1), axis=0).cumsum(axis=0) <= units
    ).sum()
    return min(bound, float(np.sort(profits)[::-1][:most_users].sum()))
