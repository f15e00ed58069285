"""The first-order bound with clique constraints, against enumeration and the simplex method."""

import itertools
import math

import numpy as np
import pytest

from tests.inline import run_inline
from tests.tiny import solved
from wsbench import generate
from wsbench.families import graph, relay
from wsbench.graphs.violated_cliques import CliqueSeparator
from wsbench.optimize.first_order import estimates
from wsbench.optimize.linear import LinearProgram


def relay_estimates(instance):
    service = relay.model.rounded_service(instance)
    model, holds = relay.model.model_without_conflicts(instance, service)
    return estimates(model, CliqueSeparator(instance.neighbours, holds), math.inf)


def test_every_round_bounds_every_relay_schedule():
    for seed in range(100):
        instance, optimum = solved("relay", seed)
        if optimum:
            assert min(one.bound for one in relay_estimates(instance)) >= optimum, seed


def test_the_bound_reaches_the_lp_over_all_cliques():
    for seed in range(3):
        instance = generate("relay", seed=seed, nodes=25, blocks=6)
        service = relay.model.rounded_service(instance)
        model = relay.model.clique_model(instance, instance.capped_rates > 0, service).model
        simplex = LinearProgram(model).solve(100).objective
        bound = min(one.bound for one in relay_estimates(instance))
        assert simplex * (1 - 1e-9) <= bound <= simplex * 1.005


def test_separated_cliques_are_violated_maximal_cliques():
    found = 0
    for seed in range(200):
        instance, _ = solved("graph", seed)
        count, joined = len(instance.weights), instance.conflict_matrix
        point = np.random.RandomState(seed).uniform(0, 0.7, count)
        groups, members = CliqueSeparator(instance.neighbours, np.arange(count))(point)
        for group in np.unique(groups):
            clique = members[groups == group]
            assert all(joined[pair] for pair in itertools.combinations(clique, 2))
            assert point[clique].sum() > 1 and not joined[clique].all(axis=0).any()
            found += 1
    assert found > 200


def test_graph_exact_with_only_the_relaxation(monkeypatch):
    """Branching gives up at once, and no back end is called."""
    monkeypatch.setattr(graph.exact, "_MOST_BRANCHED", 12)
    monkeypatch.setattr(graph.exact, "_MANY_VERTICES", 0)
    monkeypatch.setattr(graph.exact, "close_gap", lambda *arguments: None)
    monkeypatch.setattr("wsbench.solving.exact.anneal", lambda *arguments, **options: True)
    for seed in range(10):
        instance = generate("graph", seed=seed, model="unit-disc", vertices=150, radius=0.14)
        optimum = run_inline(instance, "mip").value
        assert optimum <= run_inline(instance, "exact").bound <= 1.03 * optimum, seed


@pytest.mark.parametrize("relaxation", ["clique", "pairwise"])
def test_lp_rounding_has_a_schedule_when_its_lp_is_too_large(relaxation, monkeypatch):
    instance = generate("relay", seed=1, nodes=16, blocks=6)
    monkeypatch.setattr(relay.lp_rounding, "_ENTRIES_PER_SECOND", 0)
    run = run_inline(instance, f"lp-rounding[relaxation={relaxation}]")
    assert "solved roughly" in run.message
    share = 0.93 if relaxation == "clique" else 0  # the LP over pairs says almost nothing
    assert run.value > share * run_inline(instance, "exact").value
