"""Proving OFDMA optima. Mostly the search meets a bound, and no back end is called."""

import time

import numpy as np

from wsbench.core.arrays import Flags, is_whole
from wsbench.families.ofdma.bound import lenient_demands, most_units
from wsbench.families.ofdma.instance import OfdmaInstance
from wsbench.families.ofdma.model import strong_model
from wsbench.families.ofdma.prices import priced_bound
from wsbench.optimize.solve import Backend
from wsbench.solving.exact import close_gap, searching
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.relaxation import load_kernels, relax
from wsbench.solving.search import anneal

_CELLS_PER_SECOND = 1e8  # of the knapsack tables
_RATES_PER_SECOND = 10_000  # of a model that is worth building
_MANY_RATES = 1000  # past these, a back end seldom proves a cell with spatial reuse


def hopeful_units(instance: OfdmaInstance, target: float) -> Flags:
    """[user][mode][unit]: all that a schedule worth `target` can need.

    A user that may hold only so many units has no use for one that, with its best others, falls
    short of its demand.
    """
    rates, most = instance.rates, most_units(instance, target)[:, None, None]
    best_first = np.sort(rates, axis=2)[:, :, ::-1]
    companions = (best_first * (np.arange(rates.shape[2]) < most - 1)).sum(axis=2, keepdims=True)
    demands = lenient_demands(instance)[:, None, None]
    enough = (best_first * (np.arange(rates.shape[2]) < most)).sum(axis=2, keepdims=True) >= demands
    return np.asarray((rates > 0) & enough & (rates + companions >= demands))


def _search_and_price(incumbent: Incumbent[OfdmaInstance]) -> None:
    """Prices close a gap in milliseconds if the plan is optimal, so try after each better one."""
    instance, budget, priced_for = incumbent.instance, incumbent.budget, None
    searching(3 * instance.rates.size + 100, share=0.1)(incumbent)
    for effort in (10, 60, 400):
        searching(effort * instance.rates.size + 100, share=0.2)(incumbent)
        if incumbent.finished:
            return
        if (
            instance.listed_conflicts is None
            and _affordable(incumbent)
            and priced_for != incumbent.value
        ):
            priced_for, target = incumbent.value, incumbent.target
            deadline = time.perf_counter() + 0.1 * budget.remaining()
            bound = priced_bound(instance, most_units(instance, target), target, deadline)
            incumbent.tighten(max(bound, priced_for))


def _affordable(incumbent: Incumbent[OfdmaInstance]) -> bool:
    """Whether there is time for a knapsack for each user."""
    cells = len(incumbent.instance.demands) * incumbent.instance.rates.size
    return cells <= _CELLS_PER_SECOND * incumbent.budget.remaining()


def _relax_and_search(incumbent: Incumbent[OfdmaInstance]) -> None:
    """With spatial reuse, back ends add little to the LP's bound, and find poor schedules."""
    instance, budget = incumbent.instance, incumbent.budget
    if instance.listed_conflicts is None or instance.rates.size < _MANY_RATES:
        return
    if instance.rates.size <= _RATES_PER_SECOND * budget.remaining():
        relax(incumbent, strong_model(instance).model, None, 0.25 * budget.remaining())
    anneal(incumbent, seconds=0.5 * budget.remaining(), seed=2)


def _close_gap(incumbent: Incumbent[OfdmaInstance]) -> None:
    instance, allowed = incumbent.instance, incumbent.instance.rates > 0
    if _affordable(incumbent):
        allowed = hopeful_units(instance, incumbent.target) | incumbent.best
    if allowed.sum() <= _RATES_PER_SECOND * incumbent.budget.remaining():
        backend: Backend = "cpsat" if incumbent.step and is_whole(instance.rates) else "highs"
        seconds = 0.8 * incumbent.budget.remaining()
        close_gap(incumbent, strong_model(instance, allowed), backend, seconds)


STAGES = (load_kernels, _search_and_price, _relax_and_search, _close_gap)
