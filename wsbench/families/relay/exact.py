"""Proving relay optima: price the links, then solve ever larger cores of promising pairs.

A pair's regret says how far below the bound any schedule with it must fall. So a model of the
pairs with small regret is quick, usually holds the optimum, and still gives a bound for all.
"""

import time

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.families.relay.instance import RelayInstance
from wsbench.families.relay.model import (
    Service,
    clique_model,
    model_without_conflicts,
    rounded_service,
)
from wsbench.families.relay.prices import Pricer
from wsbench.graphs.violated_cliques import CliqueSeparator
from wsbench.solving.exact import close_gap, searching
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.relaxation import load_kernels, relax

_CORES = ((0.02, 0.1), (0.15, 0.3), (1.0, 1.0))  # (share of the gap, share of the time left)
_PAIRS_PER_SECOND = 600  # in a model that HiGHS can get somewhere with
_ALWAYS_TRIED = 500  # pairs
_MOST_CUT = 6000  # pairs; on more, HiGHS's cutting planes hardly lower the bound
_REWORKED_GAP, _REWORKED_PAIRS, _REWORK_SECONDS = 0.1, 600, 0.3
_MANY_LINKS = 160  # past these, independent sets may be too slow to price with
_PATIENCE = 4  # reworkings in a row that gain nothing


def _search_briefly(incumbent: Incumbent[RelayInstance]) -> None:
    searching(min(150 * incumbent.instance.rates.size, 500_000), share=0.1)(incumbent)


def _price_and_solve(incumbent: Incumbent[RelayInstance]) -> None:
    instance, budget = incumbent.instance, incumbent.budget
    service = rounded_service(instance)
    if len(instance.queues) > _MANY_LINKS:
        model, holds = model_without_conflicts(instance, service)
        relax(
            incumbent, model, CliqueSeparator(instance.neighbours, holds), 0.4 * budget.remaining()
        )
        trial = Pricer(instance, service, time.perf_counter() + 0.02 * budget.remaining())
        if incumbent.finished or not trial.at(trial.first_prices):
            return  # pricing needs dozens of such passes
    pricer = Pricer(instance, service, time.perf_counter() + 0.6 * budget.remaining())
    prices = pricer.best_prices(incumbent.best, good_enough=incumbent.target * (1 - 1e-11))
    if prices is None:
        return
    incumbent.tighten(prices.bound)
    incumbent.publish()
    if not incumbent.finished and (regrets := pricer.regrets(prices)) is not None:
        _solve_cores(incumbent, service, prices.bound - regrets)


def _solve_cores(incumbent: Incumbent[RelayInstance], service: Service, reach: Floats) -> None:
    """`reach` bounds the value of any schedule that has the pair."""
    instance, budget, top = incumbent.instance, incumbent.budget, reach.max()
    useful, searched = instance.capped_rates > 0, False
    for part, share in _CORES:
        hopeful = useful & (reach >= incumbent.target) | incumbent.best
        core = hopeful & (reach >= top - part * (top - incumbent.value)) | incumbent.best
        # After one hard core, a larger one will not be proven either, and only the whole model's
        # cutting planes lower the bound.
        all_fit = hopeful.sum() <= min(_PAIRS_PER_SECOND * budget.remaining(), _MOST_CUT)
        nearly_all = hopeful.sum() <= max(1.5 * core.sum(), _ALWAYS_TRIED)
        if part < 1 and (nearly_all or (searched and all_fit)):
            continue
        seconds, began = share * budget.remaining(), budget.elapsed()
        tried = core.sum() <= max(_PAIRS_PER_SECOND * budget.remaining(), _ALWAYS_TRIED)
        if tried:
            rest = float(np.max(reach[useful & ~core], initial=0))
            close_gap(incumbent, clique_model(instance, core, service), seconds=seconds, rest=rest)
        hard = not tried or budget.elapsed() - began > 0.9 * seconds
        if hard and not searched:  # a better schedule is then what shrinks the next core most
            searched = True
            searching(1000 * instance.rates.size, share=0.15)(incumbent)
            if not all_fit:
                _rework_blocks(incumbent, service, reach, 0.4 * budget.remaining())
        if incumbent.finished:
            return


def _rework_blocks(
    incumbent: Incumbent[RelayInstance], service: Service, reach: Floats, seconds: float
) -> None:
    """Solve a few random blocks at a time anew, over their promising pairs; the rest stay."""
    budget, top = incumbent.budget, reach.max()
    random, until = np.random.RandomState(budget.seed), budget.elapsed() + seconds
    in_vain = 0
    while in_vain < _PATIENCE and not incumbent.finished and (left := until - budget.elapsed()) > 0:
        before = incumbent.value
        free = reach >= top - _REWORKED_GAP * (top - incumbent.value)
        order = random.permutation(free.shape[1])
        free[:, order[1:][free.sum(axis=0)[order].cumsum()[1:] > _REWORKED_PAIRS]] = False
        model = clique_model(incumbent.instance, free | incumbent.best, service)
        close_gap(incumbent, model, seconds=min(left, _REWORK_SECONDS), rest=incumbent.bound)
        in_vain = 0 if incumbent.value > before else in_vain + 1


STAGES = (load_kernels, _search_briefly, _price_and_solve)
