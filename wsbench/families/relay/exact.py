"""Proving relay optima: price the links, then solve ever larger cores of promising pairs.

A pair's regret says how far below the bound any schedule with it must fall. So a model of the
pairs with small regret is quick, usually holds the optimum, and still gives a bound for all.
"""

import time

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.families.relay.instance import RelayInstance
from wsbench.families.relay.model import Service, clique_model, rounded_service
from wsbench.families.relay.prices import Pricer
from wsbench.solving.exact import close_gap, searching
from wsbench.solving.incumbent import Incumbent

_CORES = ((0.02, 0.1), (0.15, 0.3), (1.0, 1.0))  # (share of the gap, share of the time left)
_PAIRS_A_SECOND = 600  # in a model that HiGHS can get somewhere with
_ALWAYS_TRIED = 500  # pairs


def _search_briefly(incumbent: Incumbent[RelayInstance]) -> None:
    searching(min(150 * incumbent.instance.rates.size, 500_000), share=0.1)(incumbent)


def _price_and_solve(incumbent: Incumbent[RelayInstance]) -> None:
    instance, budget = incumbent.instance, incumbent.budget
    service = rounded_service(instance)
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
        if part < 1 and hopeful.sum() <= max(1.5 * core.sum(), _ALWAYS_TRIED):
            continue
        seconds, began = share * budget.remaining(), budget.elapsed()
        if core.sum() <= max(_PAIRS_A_SECOND * budget.remaining(), _ALWAYS_TRIED):
            rest = float(np.max(reach[useful & ~core], initial=0))
            close_gap(incumbent, clique_model(instance, core, service), share=share, rest=rest)
        if not incumbent.finished and not searched and budget.elapsed() - began > 0.9 * seconds:
            searched = True  # a hard instance, where a better schedule shrinks the next core most
            searching(10_000 * instance.rates.size, share=0.3)(incumbent)
        if incumbent.finished:
            return


STAGES = (_search_briefly, _price_and_solve)
