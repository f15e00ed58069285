"""Where `search` starts, and which of the two local searches it runs."""

from typing import Any

from wsbench.core.arrays import Ints
from wsbench.core.randomness import new_rng
from wsbench.core.solver import Budget
from wsbench.families.nr import level_search, run_search
from wsbench.families.nr.heuristics import greedy
from wsbench.families.nr.instance import NrInstance
from wsbench.families.nr.plan import levels_and_value
from wsbench.solving.methods import Walk
from wsbench.solving.search import cooled

_HOT, _COLD = 0.005, 0.0005  # temperatures, as shares of the first plan's value


def start(instance: NrInstance, budget: Budget) -> Ints:
    return greedy(instance)


def walk(instance: NrInstance, plan: Ints, seed: int, budget: Budget) -> Walk:
    slot, rng = instance.slot, new_rng(seed)
    levels, value = levels_and_value(slot, plan)
    state: Any
    make_moves: Any
    if slot.contiguous:
        state, make_moves = run_search.new_state(slot, plan), run_search.advance
    else:
        state, make_moves = level_search.new_state(slot, plan, levels), level_search.advance

    def advance(moves: int, progress: float) -> float:
        return float(make_moves(slot, state, rng, moves, value * cooled(_HOT, _COLD, progress)))

    return Walk(advance, state.best_plan.copy, batch=max(10, 40_000 // (50 + len(plan))))
