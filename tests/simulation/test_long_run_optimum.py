"""The optimum over many frames, against fractional chromatic numbers and direct solutions."""

import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from wsbench import generate, load, simulate, verify


def capacity(instance, model="links", **settings):
    found = simulate(
        model, "greedy", instance=instance, optimum=True, frames=10, loads=0.01, **settings
    )
    return found.to_dict()["capacity_load"]


@pytest.mark.parametrize(
    ("graph", "expected"),
    [(nx.cycle_graph(7), 3 / 7), (nx.petersen_graph(), 2 / 5), (nx.mycielski_graph(4), 10 / 29)],
)
def test_the_capacity_load_is_one_over_the_fractional_chromatic_number(graph, expected):
    edges = np.array(graph.edges)
    low, high = capacity(load({"family": "graph", "weights": [1] * len(graph), "edges": edges}))
    assert low - 1e-9 <= expected <= high + 1e-9
    assert high <= 1.005 * low


def test_two_relay_links_share_their_blocks():
    tree = {"family": "relay", "queues": [0, 0], "rates": [[6, 1], [2, 2]], "conflicts": [[0, 1]]}
    # The second link has block 1 and half of block 0: 2 + 2/2 = 6/2.
    assert capacity(load(tree), "relay") == pytest.approx([3, 3], rel=0.005)


def test_the_interval_holds_when_no_proof_has_time():
    links = generate("sumrate", links=25, side=200)
    low, high = capacity(links)
    hurried_low, hurried_high = capacity(links, exact_time_limit=1e-4)
    assert max(low, hurried_low) <= min(high, hurried_high) * (1 + 1e-9)


def test_two_users_against_a_direct_solution(tmp_path):
    cqi = np.random.RandomState(3).randint(1, 16, (2, 12, 3))
    for user, own in enumerate(cqi):
        rows = (f"{slot},{','.join(map(str, row))}" for slot, row in enumerate(own))
        (tmp_path / f"{user}.csv").write_text("\n".join(["slot,cqi0,cqi1,cqi2", *rows]))
    traces = sorted(tmp_path.glob("*.csv"))
    (result,) = simulate("nr", "greedy", trace=traces, optimum=True).to_dict()["results"]
    bits = generate("nr").bits
    grants = [[held, 1 - np.array(held)] for held in itertools.product((0, 1), repeat=3)]
    slots = [
        load({"family": "nr", "cqi": cqi[:, at], "bits": bits, "group_sizes": [16] * 3})
        for at in range(12)
    ]
    rates = np.array(
        [[verify(slot, np.array(one)).throughputs for one in grants] for slot in slots]
    )

    def dual(log_price):  # convex, and its least value is the optimum
        return (rates @ np.exp([log_price, -log_price])).max(axis=1).mean() / 2 / 500

    optimum = minimize_scalar(dual, bounds=(-3, 3), options={"xatol": 1e-9}).fun
    low, high = result["optimum"]
    assert low <= optimum * (1 + 1e-6) <= high * (1 + 2e-6)
    assert high <= 1.005 * low
    assert result["ratio"][1] == pytest.approx(result["geometric_mean"] / low)
