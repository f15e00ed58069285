"""Proving sum-rate optima: bound ever larger parts of the network, and then branch on all of it.

Interference only lowers rates, so the optima of the parts add up to a bound on the whole.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from wsbench.core.solver import Budget, Outcome, Solver
from wsbench.families.sumrate import boxes
from wsbench.families.sumrate.instance import SumrateInstance, part_of
from wsbench.interference.parts import clashes, partition
from wsbench.solving.exact import prove, searching
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.methods import Methods
from wsbench.solving.search import anneal
from wsbench.solving.tree import Tree

# By whether there is power control: the links that need no parts, and those of the first parts.
_FEW_LINKS, _FIRST_PART = {False: 64, True: 12}, {False: 20, True: 6}
_GROWTH = 1.25  # of the parts, from one round to the next
_FEWEST_MOVES, _MOVES_PER_PAIR = 500, 3  # of annealing before a tree starts
_SECONDS_PER_GAIN, _SECONDS_PER_LINK = 3e-8, 1e-4  # of cutting a network into parts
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

    return replace(standard, run=run, warm_up=warm_up)


def _search(incumbent: Incumbent[SumrateInstance]) -> None:
    searching(_FEWEST_MOVES + _MOVES_PER_PAIR * incumbent.instance.gains.size)(incumbent)


def _new_tree(incumbent: Incumbent[SumrateInstance], trees: int = 1) -> Tree:
    from wsbench.interference import on_off  # it imports Numba

    instance = incumbent.instance
    branching = (boxes if instance.power_control else on_off).branching(instance.network)
    return Tree(branching, incumbent.best, incumbent.bound, memory_share=1 / trees)


def _branch_on_all(incumbent: Incumbent[SumrateInstance], threads: int) -> None:
    if not _has_time(incumbent):
        return
    tree, turn = _new_tree(incumbent), _FIRST_TURN
    while True:
        tree.grow(min(turn, incumbent.budget.remaining()), threads)
        incumbent.offer(tree.plan)
        incumbent.tighten(tree.bound)
        if tree.finished or incumbent.finished:
            return
        _search_again(incumbent, turn)
        tree.offer(incumbent.best)
        turn *= 2


def _bound_by_parts(incumbent: Incumbent[SumrateInstance], threads: int) -> None:
    instance, links = incumbent.instance, len(incumbent.best)
    if links <= _FEW_LINKS[instance.power_control] or not _has_time(incumbent):
        return
    clash = clashes(instance.network, incumbent.best)
    count = links // _FIRST_PART[instance.power_control]
    while count > 1 and _has_time(incumbent):
        parts = [
            Incumbent(part_of(instance, part), incumbent.methods, incumbent.budget)
            for part in partition(clash, count)
        ]
        _solve_parts(incumbent, parts, threads)
        count = math.floor(count / _GROWTH)


def _solve_parts(
    incumbent: Incumbent[SumrateInstance], parts: list[Incumbent[SumrateInstance]], threads: int
) -> None:
    """Give each part's tree a turn, until all are finished or the time is up."""
    budget, trees = incumbent.budget, {}
    for part in parts:
        part.begin()
    for part in parts:
        _search(part)
        if not part.finished:
            trees[part] = _new_tree(part, len(parts))
    turn = _FIRST_TURN
    while True:
        began = budget.elapsed()
        for done, (part, tree) in enumerate(trees.items()):
            tree.grow(min(turn, budget.remaining() / (len(trees) - done)), threads)
            part.tighten(tree.bound)
        incumbent.tighten(math.fsum(part.bound for part in parts))
        _search_again(incumbent, budget.elapsed() - began)
        trees = {part: tree for part, tree in trees.items() if not tree.finished}
        if not trees or incumbent.finished:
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
