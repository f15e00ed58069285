"""The stages of `exact`."""

from wsbench.families.beamforming import boxes
from wsbench.families.beamforming.bounds import dirty_paper_bounds, rounding_margin
from wsbench.families.beamforming.duality import beams_of, shares_near
from wsbench.families.beamforming.instance import BeamformingInstance
from wsbench.solving.exact import searching
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.search import anneal
from wsbench.solving.tree import Tree

_FIRST_TURN = 0.1  # seconds
_CUBES_PER_SECOND = 3e7  # a box takes steps in the cube of the number of users
_MOST_ROUNDING = 0.01  # bit/s/Hz. With more, the margin's own reasoning fails.


def _search(incumbent: Incumbent[BeamformingInstance]) -> None:
    searching(10 * len(incumbent.best))(incumbent)


def _has_time(incumbent: Incumbent[BeamformingInstance]) -> bool:
    needed = len(incumbent.best) ** 3 / _CUBES_PER_SECOND
    return not incumbent.finished and needed < incumbent.budget.remaining()


def _bound_by_capacity(incumbent: Incumbent[BeamformingInstance], margin: float) -> None:
    deadline = incumbent.budget.remaining() * 2 / 3
    for bound in dirty_paper_bounds(incumbent.instance):
        incumbent.tighten(bound + margin)
        if incumbent.finished or incumbent.budget.remaining() < deadline:
            return


def _branch(incumbent: Incumbent[BeamformingInstance]) -> None:
    instance = incumbent.instance
    margin = rounding_margin(instance)
    if margin > _MOST_ROUNDING * instance.weights.max() or not _has_time(incumbent):
        return
    tree = Tree(boxes.branching(instance), shares_near(incumbent.best), incumbent.bound)
    turn = min(_FIRST_TURN, incumbent.budget.remaining() / 3)
    is_first = True
    while _has_time(incumbent):
        tree.grow(min(turn, incumbent.budget.remaining()))
        incumbent.offer(beams_of(instance, tree.plan))
        incumbent.tighten(tree.bound + margin)
        if is_first and (_has_time(incumbent) or incumbent.warming_up):
            _bound_by_capacity(incumbent, margin)
        if tree.finished or incumbent.finished:
            return
        if not is_first:
            anneal(incumbent, seconds=turn / 10, seed=int(1000 * turn))
            tree.offer(shares_near(incumbent.best))
        turn, is_first = 2 * turn, False


STAGES = (_search, _branch)
