"""Proving sum-rate optima: bound ever larger parts of the network, and then branch on all of it.

Interference only lowers rates, so the optima of the parts add up to a bound on the whole. In a
large network of on-off links, fees then charge the parts for what crosses their borders.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Ints
from wsbench.core.solver import Budget, Outcome, Solver
from wsbench.families.sumrate import boxes
from wsbench.families.sumrate.instance import SumrateInstance, part_of
from wsbench.families.sumrate.regrouping import regrouped
from wsbench.interference.borders import Parts
from wsbench.interference.network import ROUNDING, rates_alone
from wsbench.interference.parts import clashes, partition
from wsbench.solving.exact import prove, searching
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.methods import Methods
from wsbench.solving.search import anneal
from wsbench.solving.tree import Tree

# By whether there is power control: the links that need no parts, and those of the first parts.
_FEW_LINKS, _FIRST_PART = {False: 64, True: 12}, {False: 20, True: 6}
_GROWTH = 1.25  # of the parts, from one round to the next
_FEWEST_MOVES, _MOVES_PER_PAIR = 500, {False: 1, True: 3}  # of annealing before a tree starts
_SECONDS_PER_GAIN, _SECONDS_PER_LINK = 3e-8, 1e-4  # of cutting a network into parts
_MANY_LINKS = 90  # fewer are mostly proven whole, so fees would only delay that
_PLAIN_SHARE, _FEE_SHARE = 0.02, 0.15  # of the time: for a round with no fees, and for setting them
_WHOLE_SHARE, _REGROUPING_SHARE = 0.15, 0.12  # of the time that is left
_MOST_ADJUSTMENTS, _FEWEST_PARTS = 60, 1.1
_FIRST_TURN = 0.05  # seconds
_SEARCH_SHARE = 0.15  # of the trees' time, which then goes to annealing


def exact_solver(
    standard: Solver[SumrateInstance], methods: Methods[SumrateInstance]
) -> Solver[SumrateInstance]:
    """The standard `exact`, but its threads share the tree, and do not anneal beside it."""

    def run(instance: SumrateInstance, options: Any, budget: Budget) -> Outcome:
        stages = (
            _search,
            partial(_bound_by_parts, threads=budget.threads),
            partial(_branch_on_all, threads=budget.threads),
        )
        return prove(instance, methods, stages, replace(budget, threads=1))

    def warm_up(instance: SumrateInstance, options: Any) -> None:
        for power_control in (False, True):
            run(replace(instance, power_control=power_control), options, Budget(given_limit=600))
        links = np.arange(len(instance.weights))
        Parts(instance.network, [links], np.ones(len(links))).adjust()

    return replace(standard, run=run, warm_up=warm_up)


def _search(incumbent: Incumbent[SumrateInstance]) -> None:
    instance = incumbent.instance
    moves = _MOVES_PER_PAIR[instance.power_control] * instance.gains.size
    searching(_FEWEST_MOVES + moves)(incumbent)


def _new_tree(incumbent: Incumbent[SumrateInstance], trees: int = 1) -> Tree:
    from wsbench.interference import on_off  # it imports Numba

    instance = incumbent.instance
    branching = (boxes if instance.power_control else on_off).branching(instance.network)
    return Tree(branching, incumbent.best, incumbent.bound, memory_share=1 / trees)


def _branch_on_all(incumbent: Incumbent[SumrateInstance], threads: int, share: float = 1) -> None:
    if not _has_time(incumbent):
        return
    tree, turn = _new_tree(incumbent), _FIRST_TURN
    kept = (1 - share) * incumbent.budget.remaining()
    while True:
        tree.grow(min(turn, incumbent.budget.remaining() - kept), threads)
        incumbent.offer(tree.plan)
        incumbent.tighten(tree.bound)
        if tree.finished or incumbent.proven or incumbent.budget.remaining() <= kept:
            return
        _search_again(incumbent, turn)
        tree.offer(incumbent.best)
        turn *= 2


def _bound_by_parts(incumbent: Incumbent[SumrateInstance], threads: int) -> None:
    instance, links = incumbent.instance, len(incumbent.best)
    if links <= _FEW_LINKS[instance.power_control] or not _has_time(incumbent):
        return
    clash = clashes(instance.network, incumbent.best)
    count: float = links // _FIRST_PART[instance.power_control]
    budget, has_fees = incumbent.budget, not instance.power_control and links >= _MANY_LINKS
    while count > _FEWEST_PARTS and _has_time(incumbent):
        began = budget.elapsed()
        members = partition(clash, count)
        _solve_parts(incumbent, members, threads)
        spent = budget.elapsed() - began
        is_slow = spent > _PLAIN_SHARE * budget.limit
        if instance.power_control and is_slow and 2 * spent < budget.remaining():
            seconds = min(2 * spent, _REGROUPING_SHARE * budget.remaining())
            _solve_parts(incumbent, regrouped(incumbent, members, clash, seconds), threads)
        if has_fees and (is_slow or count == 2):
            if count == 2:  # the whole may be quick to prove, too
                _branch_on_all(incumbent, threads, share=_WHOLE_SHARE)
            _bound_with_borders(incumbent, clash, count, threads)
            return
        count = _fewer(count) if instance.power_control else math.floor(count / _GROWTH)


def _fewer(count: float) -> float:
    return math.floor(count / _GROWTH) if count > 3 else count / _GROWTH


def _solve_parts(incumbent: Incumbent[SumrateInstance], parts: list[Ints], threads: int) -> None:
    own = [
        Incumbent(part_of(incumbent.instance, links), incumbent.methods, incumbent.budget)
        for links in parts
    ]
    for part in own:
        part.begin()
        _search(part)
    trees = [_new_tree(part, len(own)) for part in own if not part.finished]
    _grow_all(incumbent, trees, math.fsum(part.bound for part in own if part.finished), threads)


def _bound_with_borders(
    incumbent: Incumbent[SumrateInstance], clash: NDArray[np.float32], count: float, threads: int
) -> None:
    from wsbench.interference import on_off  # it imports Numba

    budget = incumbent.budget
    while count > _FEWEST_PARTS and _has_time(incumbent):
        _search_again(incumbent, budget.remaining() / 4)
        seconds = _REGROUPING_SHARE * budget.remaining()
        members = regrouped(incumbent, partition(clash, count), clash, seconds)
        parts = Parts(incumbent.instance.network, members, incumbent.best)
        until = budget.remaining() * (1 - _FEE_SHARE)
        for _ in range(_MOST_ADJUSTMENTS):
            if budget.remaining() > until:
                parts.adjust()
        if incumbent.finished:
            return
        parts.search(effort=4)
        trees = [
            Tree(
                on_off.branching(network, border),
                parts.plan[links],
                float(rates_alone(network).sum() + border.rewards.sum()),
                memory_share=1 / len(parts.links),
            )
            for links, network, border in zip(
                parts.links, parts.networks, parts.borders(), strict=True
            )
        ]
        _grow_all(incumbent, trees, 0.0, threads)
        count = _fewer(count)


def _grow_all(
    incumbent: Incumbent[SumrateInstance], trees: list[Tree], rest: float, threads: int
) -> None:
    """Give each part's tree a turn, until all are finished or the time is up."""
    budget, turn, growing = incumbent.budget, _FIRST_TURN, trees
    while True:
        began = budget.elapsed()
        for done, tree in enumerate(growing):
            tree.grow(min(turn, budget.remaining() / (len(growing) - done)), threads)
        incumbent.tighten((rest + math.fsum(tree.bound for tree in trees)) * (1 + ROUNDING))
        _search_again(incumbent, (budget.elapsed() - began) / 2)
        growing = [tree for tree in growing if not tree.finished]
        if not growing or incumbent.finished:
            return
        turn *= 2


def _search_again(incumbent: Incumbent[SumrateInstance], tree_seconds: float) -> None:
    anneal(incumbent, seconds=_SEARCH_SHARE * tree_seconds, seed=int(1e6 * tree_seconds))
    incumbent.publish()


def _has_time(incumbent: Incumbent[SumrateInstance]) -> bool:
    links = len(incumbent.best)
    seconds = _SECONDS_PER_GAIN * links**2 + _SECONDS_PER_LINK * links
    is_small = links <= _FEW_LINKS[incumbent.instance.power_control]
    return not incumbent.finished and (is_small or seconds < incumbent.budget.remaining())
