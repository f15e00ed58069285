"""A quick bound: split the links into groups of which no two can send together."""

import numpy as np

from wsbench.core.arrays import LENIENT, Floats, Ints
from wsbench.core.jit import kernel, step
from wsbench.families.sinr.field import Field, affect, succeeds_alone
from wsbench.families.sinr.grid import Grid, bucket_near, empty_grid, enter
from wsbench.families.sinr.heuristics import by_falling
from wsbench.families.sinr.instance import SinrInstance

_MOST_TRIED = 200  # pairs for each link, which keeps the time linear


def quick_bound(instance: SinrInstance) -> float:
    field, order = instance.field_within(LENIENT), by_falling(instance.weights)
    return _heaviest_of_cliques(field, empty_grid(instance), instance.weights, order)


@kernel
def _heaviest_of_cliques(field: Field, grid: Grid, weights: Floats, order: Ints) -> float:
    """Each link joins a nearby clique, or founds one and pays. The grid holds the founders."""
    next_member, bound = np.full(len(order), -1), 0.0
    for link in order:
        if succeeds_alone(field, link) and not _join_nearby(field, grid, link, next_member):
            enter(field, grid, link)
            bound += weights[link]
    return bound


@step
def _join_nearby(field: Field, grid: Grid, link: int, next_member: Ints) -> bool:
    tried = 0
    for offset in range(9):
        founder = grid.heads[bucket_near(field, grid, link, offset)]
        while founder >= 0 and tried < _MOST_TRIED:
            member = founder
            while member >= 0 and max(affect(field, link, member), affect(field, member, link)) > 1:
                member = next_member[member]
                tried += 1
            if member < 0:
                next_member[link], next_member[founder] = next_member[founder], link
                return True
            founder = grid.older[founder]
            tried += 1
    return False
