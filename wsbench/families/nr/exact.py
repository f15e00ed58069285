"""Proving NR optima: Lagrangian prices rule out most grants, and HiGHS decides among the rest."""

import copy
import math

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.core.jit import kernel
from wsbench.families.nr.group_prices import GroupPrices
from wsbench.families.nr.instance import NrInstance
from wsbench.families.nr.user_prices import UserPrices
from wsbench.solving.exact import close_gap, searching, with_strong_model
from wsbench.solving.incumbent import Incumbent

Relaxation = GroupPrices | UserPrices

_STEPS = 40  # of the subgradient method in one round, after which grants are ruled out
_FEW_ROUNDS, _MOST_ROUNDS = 12, 60  # the further rounds are only for a model that is still large
_DEFLECTION = 0.7  # the share of its last direction that a step keeps
_SMALL_MODEL = 600  # binaries
_ROUNDING = 1e-11  # of a bound, relative
_MOVES = 1000  # of the search after the first round; later ones are longer


def _price_and_branch(incumbent: Incumbent[NrInstance]) -> None:
    slot = incumbent.instance.slot
    relaxation = UserPrices(slot) if slot.contiguous else GroupPrices(slot, incumbent.best)
    prices, bound = _lower_prices(incumbent, relaxation)
    if incumbent.finished:
        return
    # First the grants that lose little. A schedule with any other is worth at most `bound - gap`.
    share = 1.0 if relaxation.size() <= _SMALL_MODEL else 0.25
    while not incumbent.finished:
        gap = share * (bound - incumbent.value)
        core = copy.copy(relaxation)
        core.rule_out(prices, gap + _ROUNDING * bound)
        close_gap(incumbent, core.model(), "highs-proof", rest=max(bound - gap, incumbent.value))
        if share == 1:
            return
        share = 1.0


def _lower_prices(incumbent: Incumbent[NrInstance], relaxation: Relaxation) -> tuple[Floats, float]:
    """Subgradient steps toward the best known value; the best prices and their bound.

    What is ruled out cannot be in a better schedule, so the bounds hold for all better schedules.
    """
    best = prices = relaxation.first_prices
    lowest, reach, near = math.inf, 1.0, incumbent.best
    for turn in range(_MOST_ROUNDS):
        if turn >= _FEW_ROUNDS and (relaxation.size() <= _SMALL_MODEL or reach < 1e-3):
            break
        direction, before = np.zeros(len(prices)), lowest
        for _ in range(_STEPS):
            bound, slopes, plan = relaxation.relax(prices)
            if bound < lowest:
                best, lowest, near = prices, bound, plan
                incumbent.tighten(max(bound, incumbent.value))
            if incumbent.finished:
                return best, lowest
            prices = _stepped(prices, slopes, direction, reach * (bound - incumbent.value))
        _improve(incumbent, near, turn)
        if before - lowest < 0.1 * (lowest - incumbent.value):
            reach, prices = reach / 2, best
        relaxation.rule_out(best, lowest - incumbent.value + _ROUNDING * lowest)
    return best, lowest


@kernel
def _stepped(prices: Floats, slopes: Floats, direction: Floats, fall: float) -> Floats:
    """Polyak's step, along a running mean of the slopes, which damps their zigzag."""
    square, moved = 0.0, np.zeros(len(prices))
    for at in range(len(prices)):
        direction[at] = _DEFLECTION * direction[at] + slopes[at]
        if prices[at] == 0:
            direction[at] = min(direction[at], 0.0)
        square += direction[at] ** 2
    for at in range(len(prices)):
        moved[at] = max(prices[at] - fall * direction[at] / max(square, 1e-2), 0.0)
    return moved


def _improve(incumbent: Incumbent[NrInstance], plan: Ints, turn: int) -> None:
    """A cold search from the relaxation's plan, which often lies near the optimum."""
    walk = incumbent.methods.walk(incumbent.instance, plan, turn, incumbent.budget)
    walk.advance(_MOVES + _MOVES * turn // 2, 1.0)
    incumbent.offer(walk.best_plan())


STAGES = (searching(3000), _price_and_branch, with_strong_model)
