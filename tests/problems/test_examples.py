"""The example problems, against enumeration and published optima."""

import csv
import itertools
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pytest

from wsbench import generate, load, solve, verify

EXAMPLES = Path(__file__).parents[2] / "examples" / "problems"


def enumerated(instance, problem, choices):
    schedules = itertools.product(*map(range, choices))
    return max(verify(instance, list(one), problem=problem).value or 0 for one in schedules)


@pytest.mark.parametrize("minimum", [0.5, 4, 9])
def test_a_minimum_rate_equals_enumeration(minimum):
    links = generate("sumrate", links=7, side=120, seed=int(minimum))
    problem = f"{EXAMPLES}/minimum_rate.py[minimum={minimum}]"
    run = solve(links, problem=problem)
    assert run.status == "optimal"
    assert run.value == pytest.approx(enumerated(links, problem, [2] * 7))


def test_a_minimum_rate_is_proven_at_20_links():
    links = generate("sumrate", links=20)
    run = solve(links, problem=f"{EXAMPLES}/minimum_rate.py[minimum=2]", time_limit=60)
    assert run.status == "optimal"
    assert all(rate == 0 or rate >= 2 for rate in verify(links, run.solution).throughputs)


@pytest.mark.parametrize("channel", range(3))
def test_energy_efficiency_agrees_with_the_published_optima(shared, channel):
    with h5py.File(shared / "data/rayleigh-channels.h5") as file:
        gains = file["channels"][channel, :4, :4].T
    with (shared / "data/rayleigh-efficiency.csv").open() as file:
        published = float(list(csv.DictReader(file))[channel]["links_4"])
    fields = {"gains": gains, "noise": 1, "max_power": 1, "power_control": True}
    links = load({"family": "sumrate", **fields})
    run = solve(links, problem=EXAMPLES / "efficiency.py", time_limit=60)
    assert run.status == "optimal"
    assert published - 1e-6 <= run.bound <= 1.01 * run.value * (1 + 1e-8)
    assert run.value <= published + 0.01


def test_mycielskis_graph_of_23_vertices_needs_5_slots():
    edges = np.array(nx.mycielski_graph(5).edges)
    graph = load({"family": "graph", "weights": [1] * 23, "edges": edges})
    run = solve(graph, problem=EXAMPLES / "slots.py", time_limit=60)
    assert (run.status, run.value, run.bound) == ("optimal", 5, 5)


@pytest.mark.parametrize("seed", range(3))
def test_attaching_users_equals_enumeration(seed):
    cells = generate(EXAMPLES / "association.py", users=5, seed=seed)
    run = solve(cells)
    assert run.status == "optimal"
    assert run.value == pytest.approx(enumerated(cells, None, [3] * 5))


@pytest.mark.parametrize("name", ["association.py", "slots.py"])
def test_check_finds_no_fault(wsbench, name):
    assert "No fault" in wsbench("check", EXAMPLES / name).stdout
