"""Every bound and reduction against enumeration."""

import itertools
import math
import time

import numpy as np
import pytest

from tests import tiny
from tests.inline import run_inline
from tests.tiny import fields_of, instance_of, solved
from tests.tiny.common import independent_sets
from tests.tiny.relay import relay_schedules
from wsbench import generate
from wsbench.core.solver import Budget
from wsbench.families import family_names, graph, ofdma, relay, sinr
from wsbench.graphs.adjacency import split
from wsbench.graphs.cliques import covering_cliques
from wsbench.solving import knapsack
from wsbench.solving.incumbent import Incumbent

SEEDS = range(1000)
BELOW = 1 - 1e-12


@pytest.mark.parametrize("family", family_names())
def test_the_quick_bound_and_the_search(family):
    for seed in SEEDS:
        instance, optimum = solved(family, seed)
        run = run_inline(instance, "search[iterations=300]")
        assert run.value is not None, (seed, run)
        assert run.value * BELOW <= optimum <= run.bound * (1 + 1e-9), seed


@pytest.mark.parametrize("family", family_names())
def test_exact_from_a_poor_start(family, monkeypatch):
    """With no search, the bounds and reduced models must find the optimum by themselves."""
    monkeypatch.setattr("wsbench.solving.search._cool_by_moves", lambda *arguments: True)
    for seed in SEEDS[:400]:
        instance, optimum = solved(family, seed)
        run = run_inline(instance, "exact")
        expected = pytest.approx(optimum, rel=tiny.tolerance(instance))
        assert (run.status, run.value) == ("optimal", expected), seed
        assert optimum <= run.bound * (1 + 1e-9), seed


@pytest.mark.parametrize("family", family_names())
def test_a_time_limit_may_strike_anywhere(family, monkeypatch):
    """The clock jumps past the limit at its n-th reading, for n throughout the run."""
    monkeypatch.setattr("wsbench.solving.search._cool_by_moves", lambda *arguments: True)
    cases = [solved(family, seed) for seed in range(30)]
    for seed in range(3):
        instance = generate(family, seed=seed, **tiny.of(family).MEDIUM)
        other = "cpsat[model=paper]" if family in tiny.LINEAR else "exact"
        cases.append((instance, run_inline(instance, other).value))
    stopped_early = 0
    for instance, optimum in cases:
        for strike in itertools.count():
            readings = itertools.count()
            with monkeypatch.context() as patch:
                patch.setattr(time, "perf_counter", lambda: 1e3 * max(0, next(readings) - strike))  # noqa: B023
                run = run_inline(instance, "exact", Budget(given_limit=100, started=0))
            assert run.value * BELOW <= optimum <= run.bound * (1 + 1e-9), (instance, strike)
            if run.status == "optimal":
                break
            stopped_early += 1
    assert stopped_early > 10


def test_relay_prices_and_regrets():
    for seed in SEEDS:
        instance, optimum = solved("relay", seed)
        if not optimum:
            continue
        service = relay.model.rounded_service(instance)
        pricer = relay.prices.Pricer(instance, service, math.inf)
        best = pricer.best_prices(relay.heuristics.greedy(instance), good_enough=0)
        assert best.bound <= relay.bound.quick_bound(instance) * (1 + 1e-5), seed
        arbitrary = pricer.at(np.random.RandomState(seed).uniform(0, 9, len(service.links)))
        for prices in (best, arbitrary):
            reach = prices.bound - pricer.regrets(prices)
            for sets, value in relay_schedules(**fields_of("relay", seed)):
                pairs = [reach[link, block] for block, links in enumerate(sets) for link in links]
                assert value <= min(pairs) + 1e-9, seed


def priced_for(instance, target):
    most = ofdma.bound.most_units(instance, target)
    return ofdma.prices.priced_bound(instance, most, target, math.inf)


def test_ofdma_prices_and_narrowing():
    for seed in SEEDS:
        instance, optimum = solved("ofdma", seed)
        target = optimum * BELOW
        if not optimum:
            continue
        hopeful = ofdma.exact.hopeful_units(instance, target)
        narrowed = fields_of("ofdma", seed) | {"rates": (instance.rates * hopeful).tolist()}
        assert tiny.of("ofdma").optimum(**narrowed) == pytest.approx(optimum), seed
        if instance.listed_conflicts is None:
            assert priced_for(instance, target) >= target, seed


def test_ofdma_prices_rule_out_what_counting_allows_but_no_value_that_is_reached():
    lowered = 0
    for seed in range(30):
        # Three units serve a user only at the top rate, so users contend for those.
        instance = generate("ofdma", seed=seed, users=8, units=12, demand=18, max_profit=5)
        optimum = run_inline(instance, "cpsat").value
        assert priced_for(instance, optimum) >= optimum, seed
        beyond = optimum + 1
        lowered += priced_for(instance, beyond) < beyond <= ofdma.bound.quick_bound(instance)
    assert lowered >= 3


def test_graph_reductions_keep_an_optimum():
    decided = 0
    for seed in SEEDS:
        instance, optimum = solved("graph", seed)
        for work in (5, 10**6):
            taken, undecided = graph.reduce.reduced(instance, work)
            sets = independent_sets(len(taken), instance.edges.tolist())
            allowed, forced = set(np.flatnonzero(taken | undecided)), set(np.flatnonzero(taken))
            best = max(instance.weights[list(s)].sum() for s in sets if forced <= s <= allowed)
            assert best == pytest.approx(optimum), seed
            decided += (~undecided).sum()
    assert decided > len(SEEDS)


def test_graph_exact_past_the_shortcut_for_small_graphs():
    for seed, model in itertools.product(range(4), ("erdos-renyi", "barabasi-albert", "unit-disc")):
        instance = generate(
            "graph", seed=seed, model=model, vertices=90, probability=0.04, radius=0.13
        )
        assert (
            run_inline(instance, "exact").bound == run_inline(instance, "cpsat[model=paper]").value
        )


def test_sinr_tiles(monkeypatch):
    monkeypatch.setattr(sinr.exact, "_TILE", 3)
    for seed in SEEDS[:300]:
        instance, optimum = solved("sinr", seed)
        if instance.nodes is not None:
            incumbent = Incumbent(instance, sinr.METHODS, Budget(given_limit=600))
            incumbent.begin()
            bound = sinr.exact._tiled_bound(incumbent, instance.nodes[instance.links[:, 0]])
            assert bound >= optimum * BELOW


def test_the_fractional_knapsack_bounds_the_exact_one(monkeypatch):
    for seed in SEEDS[:200]:
        random = np.random.RandomState(seed)
        items = random.randint(1, 9, 8), random.uniform(0, 5, 8), np.full(8, random.randint(1, 30))
        exact = knapsack.knapsack_bound(*items)
        with monkeypatch.context() as patch:
            patch.setattr(knapsack, "_MOST_CELLS", 0)
            assert exact * BELOW <= knapsack.knapsack_bound(*items) <= exact + 5


@pytest.mark.parametrize("budget", [0, 1000])
def test_cliques_cover_every_edge_and_nothing_else(budget):
    for seed in SEEDS[:300]:
        instance, _ = solved("graph", seed)
        cliques = split(covering_cliques(instance.neighbours, budget))
        pairs = {pair for one in cliques for pair in itertools.combinations(sorted(one), 2)}
        assert pairs == set(map(tuple, instance.edges.tolist())), seed


def test_exponentially_many_cliques_fall_back_on_a_cover():
    edges = [[a, b] for a, b in itertools.combinations(range(60), 2) if a // 3 != b // 3]  # 3^20
    instance = instance_of("relay", queues=[2] * 60, rates=[[1]] * 60, conflicts=edges)
    assert run_inline(instance, "mip").value == 6


@pytest.mark.parametrize("name", ["exact", "cpsat"])
def test_whole_values_that_differ_in_the_twelfth_digit(name):
    for seed in range(0, 60, 2):
        fields = fields_of("sinr", seed)
        fields["weights"] = [10**12 + weight for weight in fields["weights"]]
        run = run_inline(instance_of("sinr", **fields), name)
        assert (run.status, run.value) == ("optimal", tiny.of("sinr").optimum(**fields)), seed


@pytest.mark.parametrize("family", family_names())
def test_two_threads_agree_with_one(family):
    instance = generate(family, seed=1, **tiny.of(family).MEDIUM)
    alone = run_inline(instance, "exact")
    together = run_inline(instance, "exact", Budget(given_limit=600, threads=2))
    assert (together.status, together.value) == (
        "optimal",
        pytest.approx(alone.value, rel=tiny.tolerance(instance)),
    )


@pytest.mark.parametrize("name", ["cpsat", "cpsat[model=paper]"])
def test_cpsat_on_real_relay_assignments(name):
    """With its presolve on, CP-SAT proved a false optimum on one in six of these."""
    for seed in range(60):
        numbers = np.random.RandomState(seed).randint(10, 90, (4, 3)) / 10
        fields = {"queues": numbers[0].tolist(), "rates": numbers[1:].tolist()}
        fields["conflicts"] = [[0, 1], [0, 2], [1, 2]]
        run = run_inline(instance_of("relay", **fields), name)
        assert (run.status, run.value) == (
            "optimal",
            pytest.approx(tiny.of("relay").optimum(**fields)),
        ), seed


def test_cpsat_and_highs_agree_on_real_cells_with_reuse():
    for seed in range(12):
        random = np.random.RandomState(seed)
        fields = {"demands": random.uniform(4, 12, 12), "profits": random.uniform(1, 5, 12)}
        fields["rates"] = random.uniform(0, 5, (12, 7))
        fields["conflicts"] = np.argwhere(np.triu(random.uniform(size=(12, 12)) < 0.6, 1))
        values = [
            run_inline(instance_of("ofdma", **fields), name).value for name in ("cpsat", "exact")
        ]
        assert values[0] == pytest.approx(values[1], rel=1e-9), seed


@pytest.mark.parametrize("name", ["mip", "mip[backend=scip]"])
def test_floating_point_back_ends_claim_nothing_false_on_huge_values(name):
    for seed in range(0, 200, 2):
        fields = fields_of("graph", seed)
        fields["weights"] = [10**10 + weight for weight in fields["weights"]]
        run = run_inline(instance_of("graph", **fields), name)
        assert run.value <= tiny.of("graph").optimum(**fields) <= run.bound, seed


@pytest.mark.parametrize("name", ["exact", "mip", "mip[model=paper]", "mip[backend=scip]"])
def test_demands_that_are_missed_by_a_hair(name):
    for seed in range(40):
        random = np.random.RandomState(seed)
        rates = 10**7 * random.randint(1, 3, (4, 2, 5)) + random.randint(0, 9, (4, 2, 5))
        demands = rates[:, 0, :2].sum(axis=1) + random.randint(0, 2, 4)
        fields = {"rates": rates.tolist(), "demands": demands.tolist(), "mimo": "su"}
        fields["profits"] = random.uniform(1, 9, 4).tolist()
        run = run_inline(instance_of("ofdma", **fields), name)
        assert (run.status, run.value) == (
            "optimal",
            pytest.approx(tiny.of("ofdma").optimum(**fields)),
        ), seed


@pytest.mark.parametrize("name", ["exact", "cpsat", "mip"])
def test_a_demand_that_only_the_tolerance_meets(name):
    fields = {"demands": [10**9 + 2, 5], "rates": [[[10**9 + 1, 3]], [[0, 5]]], "mimo": "su"}
    run = run_inline(instance_of("ofdma", **fields), name)
    assert run.value == run.bound == tiny.of("ofdma").optimum(**fields) == 2


def test_scip_takes_rows_of_very_faint_interference():
    gains = np.full((4, 4), 1e-30)
    gains[0, 1] = gains[2, 3] = 1
    fields = {"weights": [1, 2], "links": [[0, 1], [2, 3]], "powers": [1, 1], "gains": gains}
    instance = instance_of("sinr", threshold=1, noise=0.1, **fields)
    assert run_inline(instance, "mip[model=paper,backend=scip]").value == 3
