"""The quickest way we know to a proven optimum: search, bounds, then the family's own stages."""

import contextlib
import itertools
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from wsbench.core.errors import TooLargeError
from wsbench.core.solver import Budget, InstanceT, Outcome
from wsbench.optimize.model import Formulation
from wsbench.optimize.scaling import needs_exact_arithmetic
from wsbench.optimize.solve import Backend
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.methods import Methods
from wsbench.solving.search import anneal

Stage = Callable[[Incumbent[InstanceT]], None]

_ENTRIES_PER_SECOND = 300_000  # of a model that a back end can load and presolve
# Past this many steps in the value, or in one gain, only CP-SAT tells neighbouring values apart.
_FLOAT_STEPS, _FLOAT_GAIN = 1e8, 3e5


def prove(
    instance: InstanceT,
    methods: Methods[InstanceT],
    stages: Sequence[Stage[InstanceT]],
    budget: Budget,
) -> Outcome:
    # The back ends gain little from a second thread, so the spare ones search instead.
    incumbent = Incumbent(instance, methods, replace(budget, threads=1))
    incumbent.begin()
    with _searching_beside(incumbent, 0 if incumbent.finished else budget.threads - 1):
        for stage in stages:
            if incumbent.finished:
                break
            if budget.elapsed() > budget.limit / 100:
                incumbent.publish()
            with contextlib.suppress(TooLargeError):  # the stages that do fit still give a bound
                stage(incumbent)
        anneal(incumbent, seed=1)
    return incumbent.outcome()


def warm_up_stages(
    instance: InstanceT, methods: Methods[InstanceT], stages: Sequence[Stage[InstanceT]]
) -> None:
    """Run every stage with the gap held open, so that all their code is loaded before timing."""
    for stage in (*stages, searching(1)):
        incumbent = Incumbent(instance, methods, Budget(given_limit=600))
        incumbent.begin()
        incumbent.bound, incumbent.warming_up = math.inf, True
        stage(incumbent)
    if methods.strong_model:
        incumbent.solve(methods.strong_model(instance), "highs")


def searching(moves: int, share: float = 0.25) -> Stage[Any]:
    """A stage that anneals for `moves`, or for a share of the time left if that is sooner."""

    def stage(incumbent: Incumbent[Any]) -> None:
        seconds = share * incumbent.budget.remaining()
        if not anneal(incumbent, moves=moves, seconds=seconds / 2, seed=moves):
            anneal(incumbent, seconds=seconds / 2, seed=moves)  # cool properly in what is left

    return stage


def with_strong_model(incumbent: Incumbent[Any]) -> None:
    """A stage that spends the time left on the family's whole strong model."""
    close_gap(incumbent, incumbent.methods.models["strong"](incumbent.instance))


def close_gap(
    incumbent: Incumbent[Any],
    formulation: Formulation,
    backend: Backend = "highs",
    seconds: float = math.inf,
    rest: float = 0.0,
) -> None:
    """Hand a model to a back end for the time left or less, unless it could not even load it."""
    seconds = min(seconds, incumbent.budget.remaining())
    if len(formulation.model.rows) > _ENTRIES_PER_SECOND * seconds:
        return
    step, gain = incumbent.step, formulation.model.gains.max(initial=0)
    if step and (incumbent.value > _FLOAT_STEPS * step or gain > _FLOAT_GAIN * step):
        backend = "cpsat"
    if needs_exact_arithmetic(formulation.model):
        backend = "cpsat"
    fallback: Backend = "highs" if backend == "cpsat" else "cpsat"
    for attempt in (backend, fallback):
        with contextlib.suppress(RuntimeError):  # numerical trouble: what we have still holds
            incumbent.solve(formulation, attempt, seconds, rest)
            return


@contextlib.contextmanager
def _searching_beside(incumbent: Incumbent[Any], count: int) -> Iterator[None]:
    """Let `count` threads anneal, twice as long each time, while the body runs."""
    over = threading.Event()

    def search(number: int) -> None:
        for turn in itertools.count():
            if over.is_set() or incumbent.finished:
                return
            seed = 1000 * (number + 1) + turn
            anneal(incumbent, seconds=0.02 * 2**turn, seed=seed, stop=over.is_set)

    threads = [threading.Thread(target=search, args=(number,)) for number in range(count)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        over.set()
        for thread in threads:
            thread.join()
