"""Exchanging links between the parts of a network, so that the parts' optima add up to less.

A short search estimates each optimum. A wrong estimate costs only tightness, since any parts give
a valid bound.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats, Ints
from wsbench.families.sumrate.instance import SumrateInstance, part_of
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.search import anneal

_MOVES_PER_LINK = 40
_TRIES_PER_LINK = 6  # in a row that gain nothing
_SAME = 1e-6  # relative


def regrouped(
    incumbent: Incumbent[SumrateInstance],
    parts: list[Ints],
    clash: NDArray[np.float32],
    seconds: float,
) -> list[Ints]:
    """The parts after `seconds` of exchanges, or sooner if they have long gained nothing."""
    budget, plan = incumbent.budget, incumbent.best.copy()
    until = min(budget.elapsed() + seconds, budget.limit)
    random = np.random.default_rng(len(parts))
    owners, values = np.empty(len(plan), np.int64), np.zeros(len(parts))
    for number, links in enumerate(parts):
        if budget.elapsed() >= until:
            return parts
        owners[links] = number
        values[number] = _estimate(incumbent, links, plan, seed=0)
    in_vain = 0
    for seed in itertools.count(1):
        if in_vain >= _TRIES_PER_LINK * len(plan) or budget.elapsed() >= until:
            break
        pair = _exchange(owners, clash, plan, random)
        changed, trial, trial_plan = owners[pair], owners.copy(), plan.copy()
        trial[pair] = changed[::-1]
        members, before = [np.flatnonzero(trial == part) for part in changed], values[changed].sum()
        found = [_estimate(incumbent, links, trial_plan, seed) for links in members]
        if sum(found) < before * (1 - _SAME):  # a search that missed the optimum looks like a gain
            found = [_estimate(incumbent, links, trial_plan, seed, effort=4) for links in members]
        in_vain = 0 if sum(found) < before * (1 - _SAME) else in_vain + 1
        if sum(found) <= before * (1 + _SAME):
            owners, plan, values[changed] = trial, trial_plan, found
    return [np.flatnonzero(owners == part) for part in range(len(parts))]


def _exchange(
    owners: Ints, clash: NDArray[np.float32], plan: Floats, random: np.random.Generator
) -> Ints:
    """An active link that clashes with another part, and a link of that part to take its place."""

    def drawn(chances: Floats) -> int:
        return int(random.choice(len(chances), p=chances / chances.sum()))

    active = np.flatnonzero(plan > 0) if plan.any() else np.arange(len(plan))
    across = clash[np.ix_(active, active)] * (owners[active, None] != owners[active])
    if not across.any():
        first = random.integers(len(owners))
        return np.array([first, drawn(1.0 * (owners != owners[first]))])
    row, column = divmod(drawn(across.ravel().astype(np.float64) ** 2), len(active))
    mover, rival = active[row], active[column]
    pulls = clash[owners == owners[mover]].sum(axis=0) / clash.sum(axis=0)
    return np.array([mover, drawn((owners == owners[rival]) * pulls.astype(np.float64) ** 2)])


def _estimate(
    incumbent: Incumbent[SumrateInstance], links: Ints, plan: Floats, seed: int, effort: int = 1
) -> float:
    """It starts from the plan, and leaves the part's best schedule there."""
    part = Incumbent(part_of(incumbent.instance, links), incumbent.methods, incumbent.budget)
    part.begin()
    part.offer(plan[links])
    anneal(part, moves=effort * _MOVES_PER_LINK * len(links), seed=seed)
    plan[links] = part.best
    return part.value
