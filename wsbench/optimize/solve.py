"""Solving a formulation with any back end, adding cuts until the answer really is feasible."""

import math
import time
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.solver import Budget, Plan
from wsbench.optimize.model import Answer, Formulation, Model

Backend = Literal["cpsat", "highs", "highs-proof", "scip"]


class Attempt(NamedTuple):
    plan: Plan | None
    bound: float


def attempts(
    formulation: Formulation,
    backend: Backend,
    budget: Budget,
    seconds: float,
    start: Plan | None = None,
) -> Iterator[Attempt]:
    """One attempt, and one more each time that tolerances let an infeasible point through."""
    model, deadline = formulation.model, time.perf_counter() + seconds
    if not model.gains @ model.upper:
        yield Attempt(formulation.decode(np.zeros(len(model.gains))), 0.0)
        return
    hint = None if start is None else formulation.encode(start)
    while True:
        point, bound = _call(backend, model, deadline, budget, hint)
        bound = bound if bound >= 0 else math.inf  # the empty schedule is always worth 0
        yield Attempt(None if point is None else formulation.decode(point), bound)
        cuts = () if point is None else formulation.cuts(point)
        if not cuts or time.perf_counter() >= deadline:
            return
        for cut in cuts:
            model = model.with_cut(cut)


def _call(
    backend: Backend, model: Model, deadline: float, budget: Budget, hint: Floats | None
) -> Answer:
    # Imported here, since most runs need neither and each takes tenths of a second.
    if backend == "cpsat":
        from wsbench.optimize import cpsat

        return cpsat.solve(model, deadline, budget.threads, budget.seed, hint)
    from wsbench.optimize import mip

    return mip.solve(model, backend, deadline, budget.seed, hint)
