import math
from itertools import pairwise

import numpy as np
import pytest

from wsbench import simulate
from wsbench.core.errors import InputError
from wsbench.families.relay.simulation import RelaySimulation, generated_network
from wsbench.simulation.frames import Decision, play_frames
from wsbench.simulation.queueing import QueueModel
from wsbench.simulation.queues import Queues, routes_down_the_tree


def swept(**settings):
    """The results by rising load, the largest stable load, and the first unstable one."""
    results = simulate("relay", "greedy", **settings).to_dict()["results"]
    unstable = next(one["load"] for one in results if not one["bounded"])
    return results, results[0]["largest_bounded_load"], unstable


@pytest.mark.parametrize("links", [[[0, 1], [1, 0]], [[0, 2], [1, 2]]])
def test_packets_are_forwarded_only_down_a_tree(links):
    with pytest.raises(InputError, match="do not form a tree"):
        routes_down_the_tree(np.array(links))


def test_a_packet_may_take_several_frames_but_idle_time_is_not_saved_up():
    queues = Queues([[0]], packet_size=10)
    queues.drain(0, [9])
    queues.receive(1, [2])
    for frame, unsent in enumerate([14, 8, 2, 0], 1):
        queues.drain(frame, [6])
        assert queues.unsent.tolist() == [unsent]
    assert (queues.delivered, queues.total_delay) == (2, 2 + 4)


def test_a_packet_goes_down_the_tree_one_hop_a_frame_and_first_in_first_out():
    routes = routes_down_the_tree(np.array([[2, 1], [0, 2], [1, 3]]))
    assert routes == [[1, 0], [1], [1, 0, 2]]
    queues = Queues(routes)
    queues.receive(0, [0, 0, 3])
    queues.drain(0, [9, 2, 9])
    assert queues.lengths.tolist() == [2, 1, 0]
    queues.receive(1, [0, 1, 0])
    queues.drain(1, [9, 1, 9])
    assert (queues.lengths.tolist(), queues.delivered) == ([1, 1, 2], 0)
    queues.drain(2, [9, 9, 9])
    assert (queues.lengths.tolist(), queues.delivered) == ([0, 0, 1], 3)
    assert queues.total_delay == 3 + 3 + 2


@pytest.mark.parametrize("traffic", ["link", "forward"])
def test_packets_are_conserved(traffic):
    settings = RelaySimulation(traffic=traffic, nodes=12, frames=80)
    seen = []

    def take_turns(instance):
        seen.append(instance.queues.sum())
        turn = len(seen) % 11
        return Decision({"blocks": [list(range(24)) * (link == turn) for link in range(11)]})

    trace = play_frames(QueueModel(settings, generated_network(settings), 3.0, 0), 80, take_turns)
    assert trace["arrived"] == pytest.approx(3 * 11 * 80, rel=0.06)
    assert min(trace["delivered"], sum(trace["left"])) > 0
    assert trace["arrived"] == trace["delivered"] + sum(trace["left"])
    assert trace["arrived"] == sum(count for _, count in trace["delays"])
    assert trace["backlog_by_frame"] == seen


def test_delay_and_backlog_obey_littles_law():
    random, queues, backlog = np.random.RandomState(1), Queues([[0], [0, 1], [0, 1, 2]]), 0
    for frame in range(400):
        queues.receive(frame, random.poisson(1 if frame < 300 else 0, 3).tolist())
        backlog += queues.lengths.sum()
        queues.drain(frame, random.randint(0, 8, 3).tolist())
    assert queues.delivered == queues.arrived > 0
    assert queues.total_delay == backlog


def test_a_single_link_is_stable_below_its_mean_rate_and_grows_above_it():
    link = {"nodes": 2, "blocks": 4, "path_loss_exponent": 0, "frames": 400}
    # Rayleigh fading passes an SNR of x times its mean with probability exp(-x).
    reached = [math.exp(-(10 ** ((step - 9) / 10))) for step in (6, 8.5, 11.5, 15, 19, 21)]
    rises = [higher - lower for lower, higher in pairwise((1, 2, 3, 4, 6, 8, 9))]
    mean_rate = 4 * (1 + np.dot(reached, rises))
    sweep, low, high = swept(**link, loads=(0.8 * mean_rate, 1.2 * mean_rate), bisections=1)
    below, *_, above = sweep
    assert (below["bounded"], above["bounded"]) == (True, False)
    assert below["left"] < 30
    assert above["throughput"] == pytest.approx(mean_rate, rel=0.03)
    assert above["growth"] == pytest.approx(0.2 * mean_rate, rel=0.25)
    assert high - low == pytest.approx(0.2 * mean_rate)
    assert low * 0.999 <= mean_rate <= high * 1.001


@pytest.mark.parametrize("first_load", [2, 100])
def test_the_limit_is_sought_beyond_the_loads_given(first_load):
    # One link whose four blocks always carry 2 packets each.
    link = {"nodes": 2, "blocks": 4, "rate_levels": (2, 2), "rate_steps_db": (0,), "frames": 100}
    _, low, high = swept(**link, loads=first_load, bisections=4)
    assert 4 <= low <= 8 <= high <= 16
