"""Simulated annealing that needs only the objective."""

import math
import time

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.problems.space import NOTHING, Best, Space
from wsbench.solving.search import cooled

_HOT, _COLD = 0.05, 1e-4  # a step that loses this share of the best score is taken one time in e
_RANDOM_STARTS = 200


def try_plain_points(best: Best, random: np.random.Generator, deadline: float) -> None:
    """Nothing, everything, and all different; then random points, until one is feasible."""
    space = best.space
    counting = space.low + np.arange(len(space.low)) % (space.high - space.low + 1)
    for point in (space.low, space.high, np.minimum(counting, space.high)):
        best.offer(point)
    for _ in range(_RANDOM_STARTS):
        if best.point is not None or time.perf_counter() > deadline:
            return
        best.offer(space.random_point(random))


def anneal(
    best: Best, random: np.random.Generator, moves: int | None, deadline: float, bound: float
) -> None:
    """Cool once, over `moves` or else until the deadline. It stops early at the bound."""
    space, began, done = best.space, time.perf_counter(), 0
    point, score = (space.low if best.point is None else best.point), best.score
    while len(point) and best.enough < bound and done != moves:
        if (now := time.perf_counter()) >= deadline:
            return
        progress = (now - began) / (deadline - began) if moves is None else done / moves
        if progress > 0.8 and best.point is not None:  # the end is for polishing the best
            point, score = best.point, best.score
        moved, done = _moved(space, point, random), done + 1
        if (moved == point).all():
            continue
        new = best.offer(moved)
        allowed = cooled(_HOT, _COLD, progress) * abs(best.score) * -math.log(1 - random.random())
        if score == NOTHING or new >= score - allowed:
            point, score = moved, new


def _moved(space: Space, point: Floats, random: np.random.Generator) -> Floats:
    moved, (kind, first, second) = point.copy(), random.random(3).tolist()
    at, other = int(first * len(point)), int(second * len(point))
    if len(space.shape) > 1 and kind < 0.3:  # within a row or a column, as when a block moves
        place, axis = list(np.unravel_index(at, space.shape)), random.integers(len(space.shape))
        if len(used := np.flatnonzero(point > space.low)):
            at = int(used[int(first * len(used))])
            place = list(np.unravel_index(at, space.shape))
        place[axis] = random.integers(space.shape[axis])
        other = int(np.ravel_multi_index(place, space.shape))
    if kind < 0.3:
        moved[at], moved[other] = point[other], point[at]
    elif kind < 0.4 and space.is_continuous:
        moved *= math.exp(random.normal() * 10 ** random.uniform(-2, 0))
    elif kind < 0.4:
        moved[at] = point[other]
    else:
        for entry in (at, other) if kind > 0.85 else (at,):
            moved[entry] = _changed(space, entry, point[entry], random)
    return moved.clip(space.low, space.high)


def _changed(space: Space, at: int, now: float, random: np.random.Generator) -> float:
    low, high, (kind, share) = space.low[at], space.high[at], random.random(2).tolist()
    if not space.is_continuous:
        return float(low + (now - low + 1 + int(share * (high - low))) % (high - low + 1))
    if kind < 0.2:
        return float(high if share < 0.4 else max(low, min(0.0, high)))
    if kind < 0.4 or not now:  # powers spread over many decibels
        return float(random.choice((low or high, high)) * 10 ** (-4 * share**2))
    return float(now * math.exp(random.normal() * 10 ** (-2.5 * share)))
