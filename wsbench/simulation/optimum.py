"""The optimum over many frames, between a mixture of schedules and a bound from prices.

Let f(w) be the mean over the frames of the optimum with the weights w and full queues. Every
reachable vector x of mean rates has w·x <= f(w), which gives the upper ends. The lower ends are
reached by sharing each frame's time among the schedules that were found for it.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.simulation.frames import Scheduler, Tally

_GAP = 0.003  # at which the two ends count as closed
_MOST_PROOFS = 9  # passes of `exact` over all the frames, for the geometric mean
_COMPLEMENTS, _DISCOUNT = 25, 0.15  # per linear program; how much a served link's weight falls
_KEPT_PER_LINK = 3  # schedules of a single frame that stay in the linear program
_SHORTEST_PROOF = 0.01  # seconds
_LEAST_WEIGHT = 3e-4  # of the mean weight


class Frame(NamedTuple):
    # From weights: the instance with full queues, and the factor on w·rates in its value.
    weighted: Callable[[Floats], tuple[Instance, float]]
    rates: Callable[[Instance, Schedule], Floats]


class _Schedules:
    """The rate vectors found so far for each frame."""

    def __init__(self, frames: Sequence[Frame], scheduler: Scheduler, size: int) -> None:
        self.frames, self.scheduler = frames, scheduler
        self.latest = np.zeros(size)
        self.found = [{b"": self.latest} for _ in frames]

    def add(self, frame: int, rates: Floats) -> None:
        self.found[frame][rates.tobytes()] = self.latest = rates

    def ask(self, solver: str, weights: Floats, seconds: float) -> tuple[float, float]:
        """One pass over the frames. Gives the mean of w·rates that it reached, and f(w) or more."""
        reached = bound = 0.0
        for number, frame in enumerate(self.frames):
            instance, factor = frame.weighted(weights)
            decision = self.scheduler(instance, solver, seconds)
            self.add(number, rates := frame.rates(instance, decision.schedule))
            reached += float(weights @ rates)
            bound += math.inf if decision.bound is None else decision.bound / factor
        return reached / len(self.frames), bound / len(self.frames)

    def add_complements(self, solver: str, weights: Floats, seconds: float) -> None:
        """Schedules that favour the links left out so far. Together they fill a mixture sooner."""
        for _ in range(_COMPLEMENTS if len(self.frames) == 1 else 0):
            weights = weights * np.exp(-_DISCOUNT * self.latest / (self.latest.max() or 1))
            self.ask(solver, weights, seconds)


def capacity_load(
    frames: Sequence[Frame], demands: Floats, seconds: float, patience: float, scheduler: Scheduler
) -> Tally:
    """The largest load at which each link can be sent load × its demand, by column generation.

    `seconds` is the limit of one proof, and `patience` that of the whole search.
    """
    schedules = _Schedules(frames, scheduler, len(demands))
    weights = centre = np.ones(len(demands)) / demands.sum()
    low, high, lowest_reach = 0.0, math.inf, math.inf
    solvers, level = ("greedy", "search[iterations=3000]", "exact"), 0
    for solver in solvers:  # loading and compiling must not use up the patience
        scheduler(frames[0].weighted(weights)[0], solver, _SHORTEST_PROOF)
    deadline = time.monotonic() + patience

    def prove(prices: Floats, allowed: float) -> float:
        nonlocal high
        each = min(seconds, max(allowed / len(frames), _SHORTEST_PROOF))
        reached, bound = schedules.ask("exact", prices, each)
        high = min(high, bound)
        return reached

    prove(weights, patience / 10)
    while high > low * (1 + _GAP) and high and (left := deadline - time.monotonic()) > 0:
        # The linear program's own prices swing wildly, so they are drawn toward the best so far.
        prices = _positive(
            weights if level == 2 and high < 1.02 * low else 0.2 * weights + 0.8 * centre, demands
        )
        if left < patience / 4 and level < 2:
            level, prices = 2, _positive(centre, demands)
        if level == 2:
            reached = prove(prices, left)
        else:
            reached, _ = schedules.ask(solvers[level], prices, seconds)
        if reached < lowest_reach or (level == 2 and reached <= high):
            centre, lowest_reach = prices, reached
        schedules.add_complements(solvers[min(level, 1)], prices, seconds)
        before = low
        low, weights, promised = _best_mixture(schedules, demands, prices)
        if reached <= promised * (1 + _GAP / 10) and low <= before * (1 + _GAP / 30):
            centre = (centre + weights) / 2
            if reached <= low * (1 + _GAP / 2) and level < 2:
                level, lowest_reach = level + 1, math.inf
    return {"low": low, "high": max(high, low)}


def _positive(weights: Floats, demands: Floats) -> Floats:
    """With w·demands = 1, so that f(w) is itself a bound on the load."""
    weights = np.maximum(weights, _LEAST_WEIGHT * weights.mean())
    return np.asarray(weights / (weights @ demands))


def _best_mixture(
    schedules: _Schedules, demands: Floats, prices: Floats
) -> tuple[float, Floats, float]:
    """The load that the schedules carry, the links' prices, and what they earn at `prices`."""
    from scipy import sparse
    from scipy.optimize import linprog

    count = len(schedules.found)
    rates = np.array([one for own in schedules.found for one in own.values()]) / count
    owners = np.repeat(np.arange(count), list(map(len, schedules.found)))
    scale = rates.max() * count or 1.0
    sharing = sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))))
    rows = sparse.block_array(
        [[sparse.csr_array(-rates.T / scale), demands[:, None]], [sharing, None]]
    )
    limits = np.r_[np.zeros(len(demands)), np.ones(count)]
    answer = linprog(np.r_[np.zeros(len(owners)), -1], A_ub=rows, b_ub=limits, method="highs-ipm")
    if answer.x is None:
        return 0.0, prices, 0.0
    # Computed again from the shares, so that no tolerance of the solver is trusted.
    shares = answer.x[:-1].clip(0)
    shares /= np.maximum(sharing @ shares, 1)[owners]
    duals = np.abs(answer.ineqlin.marginals[: len(demands)])
    if count == 1:
        profits = np.where(shares > 0, np.inf, rates @ duals)
        known = list(schedules.found[0].items())
        kept = np.argsort(-profits)[: _KEPT_PER_LINK * len(demands)]
        schedules.found[0] = dict(known[at] for at in kept)
    earned = np.maximum.reduceat(rates @ prices, np.searchsorted(owners, np.arange(count))).sum()
    return float((shares @ rates / demands).min()), duals / (duals @ demands), float(earned)


def geometric_mean(
    frames: Sequence[Frame], alone: Floats, seconds: float, scheduler: Scheduler
) -> Tally:
    """The largest geometric mean of the users' rates. `alone` is [frame][user], with no rivals."""
    users = alone.shape[1]
    if not alone.any(axis=0).all():
        return {"low": 0.0, "high": 0.0}
    schedules, rates = _Schedules(frames, scheduler, users), alone.mean(axis=0) / users
    for frame, own in enumerate(alone):
        for single in np.diag(own):
            schedules.add(frame, single)
    high = math.inf
    for solver in ["greedy"] * 3 + ["search[iterations=3000]"] * 2 + ["exact"] * _MOST_PROOFS:
        weights = 1 / rates
        _, bound = schedules.ask(solver, weights, seconds)
        if solver == "exact":
            high = min(high, bound / users / _geometric(weights))
        rates = _fairest_mixture(schedules, rates)
        if high <= _geometric(rates) * (1 + _GAP):
            break
    return {"low": _geometric(rates), "high": max(high, _geometric(rates))}


def _geometric(numbers: Floats) -> float:
    return float(np.exp(np.log(numbers).mean()))


def _fairest_mixture(schedules: _Schedules, rates: Floats) -> Floats:
    """Frank and Wolfe's method, from mean rates that can be reached."""
    widest = max(map(len, schedules.found))
    choices = np.array(
        [[*own.values(), *[own[b""]] * (widest - len(own))] for own in schedules.found]
    )
    frames = np.arange(len(choices))
    for _ in range(3000):
        step = choices[frames, (choices @ (1 / rates)).argmax(axis=1)].mean(axis=0) - rates
        if (slope := (step / rates).sum()) < len(rates) * _GAP / 20:
            break
        # A damped Newton step, which cannot reach a rate of 0.
        curvature = math.sqrt(((step / rates) ** 2).sum())
        rates = rates + min(1.0, slope / (curvature * (curvature + slope))) * step
    return rates
