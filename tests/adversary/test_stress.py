import json
import signal

import msgspec
import numpy as np
import pytest

from tests import tiny
from tests.inline import run_inline
from tests.processes import lines_of, started, wait_until
from wsbench import InputError, generate, load, solve, stress
from wsbench.adversary.study import moves_of
from wsbench.adversary.trials import Judge
from wsbench.core.instance import fingerprint
from wsbench.core.schema import parse_settings
from wsbench.families import family_named, family_names
from wsbench.run.spec import parse_solver
from wsbench.run.task import Limits

MORE_SETTINGS = [
    ("graph", {"model": "unit-disc", "vertices": 9, "radius": 0.4}),
    ("graph", {"model": "barabasi-albert", "vertices": 9}),
    ("relay", {"topology": "2-hop", "nodes": 6, "blocks": 2}),
    ("ofdma", {"cell": "lte", "users": 4, "units": 3, "reuse_distance": 500, "demand_spread": 0.3}),
    ("sinr", {"pairing": "all-pairs", "links": 4, "side": 80}),
    ("sumrate", {"model": "rayleigh", "links": 3, "random_weights": True}),
    ("sumrate", {"links": 3, "fading": True}),
    ("nr", {"users": 3, "blocks": 48, "mean_backlog": 9000}),
]


def walk(start, settings, steps=300):
    random, allowed, instance = np.random.default_rng(0), moves_of(start, settings), start
    for _ in range(steps if allowed else 0):
        instance = allowed[random.integers(len(allowed))](instance, random) or instance
        yield instance


def walked(family, settings):
    start = generate(family, seed=1, **settings)
    return start, list(walk(start, parse_settings(settings, family_named(family).settings)))


def assert_sound(instance):
    assert fingerprint(load(instance.to_dict())) == fingerprint(instance)


@pytest.mark.parametrize(
    ("family", "settings"),
    [*((name, family_named(name).tiny) for name in family_names()), *MORE_SETTINGS],
)
def test_moves_keep_the_size_and_give_sound_instances(family, settings):
    start, instances = walked(family, settings)
    shape = family_named(family).array_form.shape
    assert len(set(map(fingerprint, instances))) > 50
    for instance in instances[::10]:
        assert shape(instance) == shape(start)
        assert_sound(instance)


@pytest.mark.parametrize("family", family_names())
def test_any_instance_can_be_changed_and_made_smaller(family):
    given = [tiny.instance_of(family, **fields) for fields, _ in tiny.of(family).DEGENERATE]
    for start in [*given, *(tiny.solved(family, seed)[0] for seed in range(12))]:
        for instance in list(walk(start, None, 20))[-1:]:
            assert_sound(instance)
        for size, only, _ in family_named(start.family).parts(start):
            if size > 1:
                assert_sound(smaller := only(np.arange(1, size)))
                assert not run_inline(smaller, "search[iterations=9]").failed


def test_moves_stay_within_the_settings():
    for network in walked("relay", {"nodes": 8, "blocks": 3, "mean_queue": 8})[1]:
        ends = network.nodes[network.links]
        assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).max() <= 1 + 1e-9
        assert set(network.rates.flat) <= {1, 2, 3, 4, 6, 8, 9}
        assert set(network.queues) <= set(range(17))
    for network in walked("sumrate", {"links": 4})[1]:
        lengths = np.linalg.norm(network.transmitters - network.receivers, axis=1)
        assert 2 <= lengths.min() <= lengths.max() <= 65
        expected_db = 2.5 - 77.18 - 20 * np.log10(lengths / 72.05)
        assert 10 * np.log10(network.gains.diagonal()) == pytest.approx(expected_db, abs=0.02)
    graph = walked("graph", {"model": "unit-disc", "vertices": 9, "radius": 0.4})[1][-1]
    places = np.array(graph.origin["places"])
    near = np.linalg.norm(places[:, None] - places, axis=2) <= 0.4
    assert (graph.conflict_matrix == near & ~np.eye(9, dtype=bool)).all()


def test_the_instance_gives_the_same_ratio_under_solve(wsbench, tmp_path):
    flags = "--vertices", 7, "--solver", "greedy", "--budget", 2, "--jobs", 2, "-o", "worst.json"
    found = json.loads(wsbench("stress", "graph", *flags, "--format", "json").stdout)
    worst = load(tmp_path / "worst.json")
    ratio = solve(worst, "greedy").value / tiny.of("graph").optimum(**_fields(worst))
    assert found["ratio"] == [ratio, ratio]
    assert found["guarantee"] <= ratio <= found["random_ratio"]
    assert worst.origin["stress"]["solver"] == "greedy"
    wsbench("show", "worst.json", "-o", "worst.svg")
    assert "optimal" in (tmp_path / "worst.svg").read_text()
    again = "worst.json", "--solver", "greedy", "--budget", 0.3, "-o", "again.json"
    assert f"{ratio:.4f}" in wsbench("stress", *again).stdout


def _fields(graph):
    return {"weights": graph.weights.tolist(), "edges": graph.edges.tolist()}


def test_a_failure_is_shrunk_until_no_part_can_go():
    def careless(graph):
        hubs = graph.conflict_matrix.sum(axis=0) >= 3
        return np.ones(len(hubs)) if hubs.any() else np.zeros(len(hubs))

    found = stress("graph", careless, vertices=12, probability=0.1, budget=60)
    assert (found.status, len(found.instance.weights), len(found.instance.edges)) == (
        "invalid",
        4,
        3,
    )
    assert solve(found.instance, careless).status == "invalid"


def test_shrinking_keeps_to_the_same_exception():
    def fragile(graph):
        graph.weights[2]  # an IndexError on tiny graphs is another mistake
        return 1 / 0

    found = stress("graph", fragile, vertices=12, budget=60)
    assert (len(found.instance.weights), "ZeroDivision" in found.run.message) == (3, True)


def test_a_solver_that_uses_its_seed_is_judged_on_many():
    def coin(graph, seed):
        return np.arange(2) == np.random.randint(2)

    edge = tiny.instance_of("graph", weights=[1, 9], edges=[[0, 1]])
    found = stress(edge, coin, budget=1)
    assert found.seeds > 10
    assert 0.3 < found.mean_ratio < 0.8  # (1/9 + 1) / 2 at worst, though one run gives 1/9


def test_a_broken_guarantee_is_a_failure():
    class Boasting:
        def run(self, task):
            run = run_inline(task.instance, task.solver.text)
            return msgspec.structs.replace(run, guarantee=0.9)

    path = tiny.instance_of("graph", weights=[4, 5, 4], edges=[[0, 1], [1, 2]])
    trial = Judge(parse_solver("greedy"), Limits(), Boasting()).prove(path, [0], 10)
    assert "below its guarantee" in trial.failure.message


def test_ctrl_c_writes_the_worst_so_far(tmp_path):
    code = "def f(graph):\n    print(1, file=open('calls', 'a'))\n    return {'vertices': [0]}"
    (tmp_path / "mine.py").write_text(code)
    flags = "--vertices", 6, "--solver", "mine.py:f", "--budget", 500, "-o", "worst.json"
    with started(tmp_path, "wsbench", "stress", "graph", *flags) as process:
        wait_until(lambda: len(lines_of(tmp_path / "calls")) > 300)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    assert load(tmp_path / "worst.json").origin["stress"]["ratio"] < 1


@pytest.mark.parametrize(
    ("start", "solver", "message"),
    [("graph", "mwis", "unknown graph solver"), ("smoke", "greedy", "one family")],
)
def test_a_mistake_is_refused(start, solver, message):
    with pytest.raises(InputError, match=message):
        stress(start, solver)
