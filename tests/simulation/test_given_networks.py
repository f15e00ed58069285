"""Simulations of instance files: links, relay and ofdma."""

import itertools

import pytest

pytestmark = pytest.mark.usefixtures("without_workers")


def complete(count):
    return [list(pair) for pair in itertools.combinations(range(count), 2)]


@pytest.mark.parametrize(
    ("links", "edges", "solver", "capacity"),
    [
        (4, complete(4), "greedy", 1 / 4),
        (5, [[link, (link + 1) % 5] for link in range(5)], "exact", 2 / 5),
    ],
)
def test_max_weight_scheduling_finds_the_capacity(simulated, save, links, edges, solver, capacity):
    save("net.json", "graph", weights=[1] * links, edges=edges)
    found = simulated(f"links net.json --solver {solver} --frames 600 --bisections 2")
    assert found["largest_bounded_load"][solver] == pytest.approx(capacity, rel=0.15)


def test_a_few_growing_queues_are_not_hidden_by_many_short_ones(simulated, save):
    save("net.json", "graph", weights=[1] * 400, edges=complete(3))
    low, high = simulated("links net.json --loads 0.2,0.6 --frames 200")["results"]
    assert (low["bounded"], high["bounded"]) == (True, False)


def test_a_sumrate_link_sends_its_rate_and_each_file_is_reported(simulated, save):
    for name, rate in (("slow", 0.5), ("fast", 2.5)):
        save(f"{name}.json", "sumrate", gains=[[2**rate - 1]], noise=1, max_power=1)
    found = simulated("links slow.json fast.json --loads 0.2,1,9 --frames 100")
    overloaded = {one["instance"]: one["throughput"] for one in found["results"][2::3]}
    assert overloaded == pytest.approx({"slow": 0.5, "fast": 2.5}, abs=0.011)
    assert [one["largest_bounded_load"] for one in found["results"][::3]] == [0.2, 1]
    assert found["largest_bounded_load"] == {"greedy": 0.2}


def test_a_relay_file_without_positions_keeps_its_rates(simulated, save):
    save("net.json", "relay", queues=[0, 0], rates=[[500, 100], [500, 100]], conflicts=[[0, 1]])
    found = simulated("relay net.json --solver greedy --frames 60")
    assert found["largest_bounded_load"]["greedy"] == pytest.approx(300, rel=0.05)


def test_a_generated_relay_file_fades_as_the_generated_network_does(simulated, wsbench):
    network, run = "--nodes 6 --blocks 5 --edge-snr-db 15", "--solver greedy --loads 3 --frames 20"
    wsbench("generate", "relay", *network.split(), "--seed", 0, "-o", "net.json")
    (generated,) = simulated(f"relay {network} {run} --traffic forward")["results"]
    (given,) = simulated(f"relay net.json {run} --traffic forward")["results"]
    assert given == {"instance": "relay-0", **generated}


def test_an_ofdma_file_is_the_cell(simulated, save):
    save("cell.json", "ofdma", demands=[2, 2], rates=[[1, 1], [1, 1]], profits=[1, 1.5])
    line = "ofdma cell.json --solver profit-greedy --frames 10 --profits fixed,proportional"
    assert [one["jain_index"] for one in simulated(line)["results"]] == [0.5, 1]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("links relay.json", "relay.json: is of the family relay; expected one of graph, sinr"),
        ("links empty.json", "empty.json: has no vertices"),
        ("ofdma relay.json", "relay.json: is of the family relay; expected ofdma"),
        ("relay relay.json --nodes 5", "--nodes: cannot be used"),
        ("relay relay.json --traffic forward", "relay.json: the field 'links' is missing"),
        ("relay relay.json --fading true", "relay.json: fading needs the fields"),
    ],
)
def test_a_file_that_does_not_suit_is_refused(simulate, save, line, complaint):
    save("relay.json", "relay", queues=[1], rates=[[1]], conflicts=[])
    save("empty.json", "graph", weights=[], edges=[])
    assert complaint in simulate(line, status=2).stderr
