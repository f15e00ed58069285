"""The annealing loop that every family's local search runs in."""

import math
import time
from collections.abc import Callable
from typing import Any

from wsbench.solving.incumbent import Incumbent
from wsbench.solving.methods import Walk

_FEWEST_STAGES = 100  # of the cooling schedule
_LONGEST_BATCH = 1e-3  # seconds; a kernel cannot be interrupted
_MOST_MOVES = 10**7  # in a batch; a walk that has no move to make returns at once
_LEAST_RESERVE = 3e-5  # seconds


def cooled(first: float, last: float, progress: float) -> float:
    """A value that moves geometrically from `first` to `last`."""
    return float(first * (last / first) ** progress)


def anneal(
    incumbent: Incumbent[Any],
    *,
    moves: int | None = None,
    seconds: float = math.inf,
    seed: int = 0,
    walk: Walk | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> bool:
    """Cool once from the best plan, over `moves` or else over `seconds`; say if time sufficed.

    Given `moves`, the clock can stop the walk but never steers it, so the result repeats.
    """
    budget = incumbent.budget
    if incumbent.finished:
        return incumbent.proven
    began = time.perf_counter()
    deadline = began + min(seconds, budget.remaining())
    seed += budget.seed << 20
    walk = walk or incumbent.methods.walk(incumbent.instance, incumbent.best, seed, budget)

    def enough(value: float) -> bool:
        return incumbent.reaches_bound(max(value, incumbent.value)) or stop()

    if moves is None:
        # Reading out the best plan takes a part of the time that setting up the walk took.
        deadline -= _LEAST_RESERVE + (time.perf_counter() - began) / 4
        in_time = _cool_by_clock(walk, deadline, enough)
    else:
        in_time = _cool_by_moves(walk, moves, deadline, enough)
    incumbent.offer(walk.best_plan())
    return in_time


def _cool_by_moves(
    walk: Walk, moves: int, deadline: float, enough: Callable[[float], bool]
) -> bool:
    batch = max(1, min(5 * walk.batch, max(moves // _FEWEST_STAGES, walk.batch // 4)))
    for done in range(0, moves, batch):
        if time.perf_counter() >= deadline:
            return False
        if enough(walk.advance(min(batch, moves - done), min(1.0, (done + batch) / moves))):
            break
    return True


def _cool_by_clock(walk: Walk, deadline: float, enough: Callable[[float], bool]) -> bool:
    began = now = time.perf_counter()
    pace = min(max((deadline - began) / _FEWEST_STAGES, 5e-5), _LONGEST_BATCH)
    batch = max(1, walk.batch // 32)
    while now < deadline:
        if enough(walk.advance(batch, min(1.0, (now - began + pace) / (deadline - began)))):
            break
        before, now = now, time.perf_counter()
        growth = min(pace, deadline - now) / max(now - before, 1e-7)
        batch = max(1, min(int(batch * min(4.0, growth)), _MOST_MOVES))
    return True
