"""Proving sum-rate optima."""

from wsbench.families.sumrate import boxes
from wsbench.families.sumrate.instance import SumrateInstance
from wsbench.families.sumrate.tree import Tree
from wsbench.solving.exact import searching
from wsbench.solving.incumbent import Incumbent


def _branch(incumbent: Incumbent[SumrateInstance]) -> None:
    instance = incumbent.instance
    branching = boxes.branching(instance.network, instance.power_control)
    tree = Tree(branching, incumbent.best, incumbent.bound)
    tree.grow(incumbent.budget.remaining())
    incumbent.offer(tree.plan)
    incumbent.tighten(tree.bound)


STAGES = (searching(20_000), _branch)
