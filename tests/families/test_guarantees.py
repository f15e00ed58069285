import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.inline import run_inline, variants
from tests.tiny import fields_of, instance_of, solved
from tests.tiny.common import independent_sets
from wsbench import generate
from wsbench.families import family_named, family_names
from wsbench.families.relay.facts import facts, interference_degree
from wsbench.families.sinr.partition import lattice_sum

GUARANTEED = [
    (family, name)
    for family in family_names()
    for name in variants(family)
    if family_named(family).solver(name.partition("[")[0]).guarantee
]


@pytest.mark.parametrize(("family", "name"), GUARANTEED)
def test_each_proven_guarantee_holds(family, name):
    promised = 0
    for seed in range(600):
        instance, optimum = solved(family, seed)
        run = run_inline(instance, name)
        assert not run.failed, (seed, run)
        if run.guarantee:
            promised += 1
            assert run.value >= run.guarantee * optimum * (1 - 1e-12), seed
    assert promised > 100


def test_delta_is_the_largest_independent_set_round_a_link():
    for seed in range(300):
        instance, _ = solved("relay", seed)
        sets = independent_sets(len(instance.queues), fields_of("relay", seed)["conflicts"])
        around = [
            max(len(s) for s in sets if row[list(s)].all()) for row in instance.conflict_matrix
        ]
        assert interference_degree(instance) == max(around)


@settings(max_examples=40)
@given(seed=st.integers(0, 2**32 - 1), nodes=st.integers(2, 120), two_hops=st.booleans())
def test_delta_keeps_the_papers_limits(seed, nodes, two_hops):
    instance = generate("relay", seed=seed, nodes=nodes, topology="2-hop" if two_hops else "h-hop")
    limit = facts(instance)["the paper's limit on δ"]
    assert interference_degree(instance) <= limit <= (4 if two_hops else 14)


def test_delta_is_4_on_the_papers_figure_3():
    near, far, directions = 7 / 8, 15 / 8, [(0, -1), (-1, 0), (0, 1), (1, 0)]
    nodes = [[0, 0], [0, -1 / 16], [0, -17 / 16]]
    nodes += [[reach * x, reach * y] for x, y in directions for reach in (near, far)]
    links = [link for relay in range(1, 11, 2) for link in ([0, relay], [relay, relay + 1])]
    traffic = {"queues": [1] * 10, "rates": [[1]] * 10}
    instance = instance_of("relay", nodes=nodes, links=links, interference_range=2, **traffic)
    assert interference_degree(instance) == 4


def test_the_lattice_sum_is_no_smaller_than_the_sum_itself():
    assert lattice_sum(2.1) == pytest.approx(16.4, abs=0.05)
    for kappa in (2.1, 2.5, 3, 4, 6):
        part = sum((x * x + y * y) ** (-kappa / 2) for x in range(1, 200) for y in range(200))
        assert part <= lattice_sum(kappa)


@pytest.mark.parametrize("kappa", [2.1, 2.3, 2.6, 3, 4, 6])
@pytest.mark.parametrize("power", ["linear", "mean", "uniform"])
def test_partition_is_feasible(kappa, power):
    instance = generate("sinr", links=3000, side=20_000, path_loss_exponent=kappa, power=power)
    assert run_inline(instance, "partition").status == "feasible"


@pytest.mark.parametrize("kappa", [2.1, 2.3, 2.6, 3, 4, 6])
@pytest.mark.parametrize("threshold", [0.01, 1, 10])
def test_partition_is_feasible_on_a_dense_lattice_of_longest_links(kappa, threshold):
    """Each cell of one shift holds a link, and all lean toward the centre's receiver."""

    def lattice(senders):
        nodes = [place for x, y in senders for place in ([x, y], [x + 1, y])]
        links = [[2 * link, 2 * link + 1] for link in range(len(senders))]
        radio = {"reference_loss": 1, "power_coefficient": 1, "power_exponent": kappa}
        radio |= {"path_loss_exponent": kappa, "threshold": threshold, "noise": 0.5 / threshold}
        return instance_of("sinr", nodes=nodes, links=links, weights=[1] * len(links), **radio)

    period, side = run_inline(lattice([(0, 0)]), "partition").details["K"] + 1, 2**-0.5
    line = [(step * period + (0.999 if step <= 0 else 0.001)) * side for step in range(-25, 26)]
    run = run_inline(lattice(list(itertools.product(line, line))), "partition")
    assert (run.status, run.value) == ("feasible", 51 * 51)
