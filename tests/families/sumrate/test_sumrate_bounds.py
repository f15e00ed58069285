"""The sum-rate proofs against enumeration, grids and published optima."""

import csv
import itertools
import time

import numpy as np
import pytest
from scipy.linalg import block_diag

from tests.inline import run_inline
from tests.tiny import instance_of
from wsbench import generate
from wsbench.core.jit import kernel
from wsbench.core.solver import Budget
from wsbench.families.sumrate import METHODS, boxes, exact, regrouping
from wsbench.families.sumrate.instance import part_of
from wsbench.families.sumrate.regrouping import regrouped
from wsbench.interference import on_off, parts
from wsbench.interference.borders import Parts, part_value
from wsbench.interference.simd import LOG_ERROR, WIDTH, load, log1p, store
from wsbench.solving.incumbent import Incumbent
from wsbench.solving.tree import Tree

BELOW = 1 - 1e-12


def awkward(seed, count, **fields):
    """Gains over up to 60 orders of magnitude, at any SNR, with zeros and often with ties."""
    random = np.random.RandomState(seed)
    decades = random.choice([0.5, 3, 15, 60])
    exponents = decades * (random.random_sample((count, count)) - 0.5)
    exponents += np.eye(count) * random.choice([0, 1, decades / 2])
    gains = 10 ** (exponents.round() if seed % 3 == 0 else exponents)
    gains *= random.random_sample(gains.shape) > random.choice([0, 0.1, 0.7])
    weights = 10 ** random.uniform(-random.choice([0, 1, 12]), 0, count)
    weights *= random.random_sample(count) > 0.1
    noise = random.choice([1e-30, 1e-6, 1e-2, 1, 1e9])
    fields |= {"gains": gains.tolist(), "weights": weights.tolist(), "noise": float(noise)}
    return instance_of("sumrate", max_power=1, **fields)


def values(instance, shares):
    """Of each row of shares."""
    direct = instance.gains.diagonal() * instance.max_power
    cross = instance.gains * instance.max_power[:, None] * (1 - np.eye(len(direct)))
    sinr = shares * direct / (instance.noise + shares @ cross) / instance.snr_gap
    return np.log1p(sinr) @ instance.weights / np.log(2)


def every_schedule(count):
    return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)


def grid(count, steps):
    levels = np.concatenate([np.linspace(0, 1, steps), np.geomspace(1e-30, 1, steps)])
    return np.array(list(itertools.product(levels, repeat=count)))


def solve_from_nothing(instance, known, most_nodes=100_000, **options):
    """Grow a tree with no good schedule to start from, and check its bound at every pause."""
    branching = (boxes if instance.power_control else on_off).branching(instance.network)
    tree = Tree(branching._replace(batch=3), np.zeros(len(instance.weights)), 1e300, **options)
    while not tree.finished and tree.visited < most_nodes:
        tree.grow(600, nodes=1 + tree.visited // 4)
        assert tree.bound >= known * BELOW, instance.to_dict()
    assert tree.value == pytest.approx(values(instance, tree.plan), rel=1e-11, abs=0)
    assert not tree.finished or tree.bound <= tree.value * (1 + 1e-9)
    return tree


@kernel
def _logarithms(numbers):
    for start in range(0, len(numbers), WIDTH):
        store(numbers, start, log1p(load(numbers, start)))


def test_the_vector_logarithm_keeps_its_error():
    numbers = np.r_[np.geomspace(1e-37, 1e37, 2**16), np.linspace(0, 3, 2**16)].astype(np.float32)
    truth = np.log1p(numbers.astype(float))
    _logarithms(numbers)
    assert (np.abs(numbers - truth) <= LOG_ERROR * truth).all()


def test_scheduling_equals_enumeration():
    for seed in range(300):
        count = 1 + seed % 13
        instance = awkward(seed, count)
        assert solve_from_nothing(instance, values(instance, every_schedule(count)).max()).finished


def test_a_node_keeps_its_best_schedule():
    """The value to beat is just under the node's best, so any false bound or rule loses it."""
    schedules = every_schedule(9)
    for seed in range(200):
        random = np.random.RandomState(seed)
        instance = awkward(seed, 20) if seed % 2 else generate("sumrate", seed=seed, links=20)
        node = random.choice([0, 255], 20, p=[0.7, 0.3]).astype(np.uint8)
        free = random.permutation(20)[:9]
        node[free] = random.randint(1, 255, 9)
        shares = np.tile((node == 255).astype(float), (len(schedules), 1))
        shares[:, free] = schedules
        found = values(instance, shares)
        target = found.max() * (1 - 1e-9)
        split = on_off.branching(instance.network).split
        children, bounds, plan = split(node[None], np.array([np.inf]), target)
        kept = [values(instance, plan)] if len(plan) else [0]
        for child, bound in zip(children, bounds, strict=True):
            inside = ((shares == 0) | (child > 0)) & ((shares == 1) | (child < 255))
            kept.append(found[inside.all(axis=1)].max())
            assert bound >= kept[-1] * BELOW
        assert max(kept) >= target


def test_power_control_beats_every_point_of_a_grid():
    grids = {1: grid(1, 50), 2: grid(2, 100), 3: grid(3, 15), 4: grid(4, 6)}
    between = finished = 0
    for seed in range(400):
        instance = awkward(seed, 1 + seed % 4, power_control=True)
        tree = solve_from_nothing(instance, values(instance, grids[1 + seed % 4]).max(), 2000)
        finished += tree.finished
        between += ((tree.plan > 0) & (tree.plan < 0.99)).any()
    assert between > 20
    assert finished > 390  # the rest have a ridge of nearly equal values


@pytest.mark.parametrize(("links", "power_control"), [(40, False), (8, True)])
def test_a_tree_with_little_memory_finds_the_same(links, power_control):
    for seed in range(2):
        settings = {"links": links, "side": 60 * links**0.5, "power_control": power_control}
        instance = generate("sumrate", seed=seed, **settings)
        optimum = run_inline(instance, "search[iterations=30000]").value
        ample = solve_from_nothing(instance, optimum)
        tight = solve_from_nothing(instance, optimum, memory_share=2e-5)
        assert ample.finished and tight.finished
        assert tight.value == pytest.approx(ample.value, rel=1e-9)
        assert tight.visited != ample.visited


@pytest.mark.parametrize(("links", "power_control"), [(66, False), (13, True)])
def test_parts_bound_the_whole(links, power_control):
    side = 150 if power_control else 500
    instance = generate("sumrate", seed=2, links=links, side=side, power_control=power_control)
    incumbent = Incumbent(instance, METHODS, Budget(given_limit=600))
    incumbent.begin()
    exact._bound_by_parts(incumbent, threads=1)
    run = run_inline(instance, "exact", Budget(given_limit=600, threads=2))
    assert run.status == "optimal"
    assert run.value <= incumbent.bound < 2 * run.value


def test_any_fees_bound_the_whole_and_each_part_equals_enumeration():
    for seed in range(300):
        random, count = np.random.RandomState(seed), 4 + seed % 9
        instance = awkward(seed, count)
        links = np.array_split(random.permutation(count), 1 + seed % 3)
        parts = Parts(instance.network, links, (random.random_sample(count) < 0.6).astype(float))
        for _ in range(seed % 4):
            parts.adjust()
        parts.fees *= random.choice([0, 0.5, 1, 1, 3], count)
        bound = 0
        for network, border in zip(parts.networks, parts.borders(), strict=True):
            plans = every_schedule(len(network.weights))
            tree = Tree(on_off.branching(network, border), plans[0], 1e300)
            tree.grow(600)
            best = max(part_value(network, border, plan) for plan in plans)
            assert tree.value == pytest.approx(best, rel=1e-9, abs=0), seed
            bound += tree.bound
        assert bound >= values(instance, every_schedule(count)).max() * BELOW, seed


def test_fees_on_a_disjoint_union_with_the_clock_expiring_at_any_moment(monkeypatch):
    pieces = [generate("sumrate", seed=seed, links=12, side=150) for seed in range(3)]
    optimum = sum(values(piece, every_schedule(12)).max() for piece in pieces)
    fields = {name: pieces[0].to_dict()[name] for name in ("noise", "max_power", "snr_gap")}
    union = instance_of("sumrate", gains=block_diag(*(one.gains for one in pieces)), **fields)
    clash, bounds = np.ones((36, 36), np.float32), set()  # so that the cuts go through the pieces
    monkeypatch.setattr(exact, "_search_again", lambda *arguments: None)
    monkeypatch.setattr(regrouping, "_TRIES_PER_LINK", 0.05)  # so that the strikes reach the fees
    for strike in [*range(1, 1200, 23), 10**9]:
        readings = itertools.count()
        with monkeypatch.context() as patch:
            patch.setattr(time, "perf_counter", lambda: 1e3 * max(0, next(readings) - strike))  # noqa: B023
            incumbent = Incumbent(union, METHODS, Budget(given_limit=100, started=0))
            incumbent.begin()
            exact._bound_with_borders(incumbent, clash, 4, threads=1)
        assert incumbent.bound >= optimum * BELOW, strike
        bounds.add(incumbent.bound)
    assert len(bounds) > 2


def test_regrouping_keeps_every_link_in_one_part():
    for seed in range(40):
        instance = awkward(seed, 4 + seed % 5)
        incumbent = Incumbent(instance, METHODS, Budget(given_limit=600))
        incumbent.begin()
        clash = parts.clashes(instance.network, incumbent.best)
        before = parts.partition(clash, 2 + seed % 2)
        after = regrouped(incumbent, before, clash, seconds=600 * (seed % 4 > 0))
        assert sorted(np.concatenate(after)) == list(range(len(clash))), seed
        assert list(map(len, after)) == list(map(len, before)), seed


def test_regrouping_lowers_the_bound_of_careless_parts():
    instance = generate("sumrate", seed=1, links=16, side=150)
    incumbent = Incumbent(instance, METHODS, Budget(given_limit=600))
    incumbent.begin()
    careless = np.split(np.arange(16), 2)
    careful = regrouped(incumbent, careless, parts.clashes(instance.network, incumbent.best), 600)
    loose, tight = (
        sum(values(part_of(instance, links), every_schedule(8)).max() for links in members)
        for members in (careless, careful)
    )
    assert values(instance, every_schedule(16)).max() * BELOW <= tight < 0.95 * loose


def test_every_link_is_in_one_part():
    for seed, count in itertools.product(range(10), (2, 3, 5)):
        clash = parts.clashes(awkward(seed, 31).network, np.ones(31))
        found = parts.partition(clash, count)
        assert sorted(np.concatenate(found)) == list(range(31))
        assert {len(part) for part in found} <= {31 // count, 31 // count + 1}


def test_the_published_optima_of_power_control(shared):
    import h5py

    with h5py.File(shared / "data" / "rayleigh-channels.h5") as file:
        channels = file["channels"][:]
    with (shared / "data" / "rayleigh-optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    for links, count in ((4, 100), (10, 40), (15, 10), (20, 3)):
        for row in rows[:count]:
            gains = channels[int(row["channel"]), :links, :links].T.tolist()
            fields = {"gains": gains, "noise": 0.01, "max_power": 1, "power_control": True}
            run = run_inline(instance_of("sumrate", **fields), "exact")
            assert run.status == "optimal"
            assert -1e-5 <= run.value - float(row[f"links_{links}"]) <= 0.01 + 1e-5
