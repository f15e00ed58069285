"""The compiled heuristics against plain NumPy versions that share no code with them."""

import dataclasses
from functools import cache

import numpy as np
import pytest

from benchmarks.numpy_versions import PLAIN
from wsbench.core.solver import Budget
from wsbench.families import family_named

SEEDS = 120


def pick(random, **choices):
    return {name: values[random.randint(len(values))] for name, values in choices.items()}


def some_zero(random, values):
    return values * (random.random_sample(values.shape) > 0.2)


def random_pairs(random, count):
    return np.argwhere(np.triu(random.random_sample((count, count)) < random.random_sample(), 1))


def relay(seed, random):
    settings = pick(
        random,
        topology=["2-hop", "h-hop"],
        nodes=[2, 6, 12, 18],
        blocks=[1, 4, 12],
        mean_queue=[1, 6, 30],
        interference_range=[0.5, 1, 2],
    )
    instance = family_named("relay").generate(seed, settings)
    if seed % 3:
        return instance
    rates = some_zero(random, instance.rates) / 4  # quarters add up exactly, so ties stay ties
    pairs = random_pairs(random, len(rates))
    return type(instance)(queues=instance.queues, rates=rates, listed_conflicts=pairs)


def ofdma(seed, random):
    settings = pick(
        random,
        cell=["paper", "lte"],
        users=[1, 6, 14, 25],
        units=[3, 12, 30, 70],
        modes=[1, 2, 3],
        mimo=["mu", "su"],
        demand_spread=[0, 0.6],
        max_profit=[1, 5],
        rate_levels=[(2, 4, 6), (0, 1, 6), (4,), (0.5, 2.25, 7)],
        reuse_distance=[None, None, 250, 600],
    )
    settings["demand"] = (12 if settings["cell"] == "paper" else 900) * (1 + seed % 2)
    instance = family_named("ofdma").generate(seed, settings)
    profits = instance.profits if seed % 5 else some_zero(random, instance.profits)
    return dataclasses.replace(instance, profits=profits)


def sinr(seed, random):
    settings = pick(
        random,
        links=[1, 12, 40],
        side=[150, 400, 3000],
        layout=["uniform", "clustered"],
        pairing=["own", "all-pairs"],
        power=["linear", "mean", "uniform"],
        path_loss_exponent=[2.1, 3, 4],
        threshold_db=[-3, 3, 10],
        snr_db=[6, 20, 40],
        max_power_dbm=[None, None, 15],
        max_weight=[1, 3, 100],
    )
    instance = family_named("sinr").generate(seed, settings)
    if seed % 5 == 0:
        instance = dataclasses.replace(instance, weights=some_zero(random, instance.weights))
    if seed % 7 == 0:
        instance = dataclasses.replace(instance, noise=0.0)
    if seed % 4:
        return instance
    distances = np.linalg.norm(instance.nodes[:, None] - instance.nodes, axis=2) + 1
    fading = some_zero(random, random.exponential(size=distances.shape))
    kept = ("links", "weights", "threshold", "noise", "max_power")
    return type(instance)(
        gains=instance.reference_loss * distances**-instance.path_loss_exponent * fading,
        listed_powers=instance.powers,
        **{name: getattr(instance, name) for name in kept},
    )


def admission(seed, random):
    settings = pick(
        random,
        requests=[1, 10, 40],
        band_slots=[5, 20, 60],
        own_bands=[0, 1, 3],
        shared_bands=[0, 1, 2],
        max_slots=[1, 4, 9],
        max_priority=[1, 9],
        emergency_share=[0, 0.1, 0.6],
    )
    instance = family_named("admission").generate(seed, settings)
    bands = instance.bands if seed % 2 else instance.bands[::-1]
    priorities = instance.priorities if seed % 5 else some_zero(random, instance.priorities)
    return dataclasses.replace(instance, bands=bands, priorities=priorities)


def graph(seed, random):
    settings = pick(
        random,
        model=["erdos-renyi", "barabasi-albert", "unit-disc"],
        vertices=[1, 10, 40, 90],
        probability=[0, 0.05, 0.4],
        max_weight=[1, 3, 100],
    )
    instance = family_named("graph").generate(seed, settings)
    weights = instance.weights if seed % 3 else some_zero(random, instance.weights)
    return dataclasses.replace(instance, weights=weights)


@cache
def instances(family):
    make = {make.__name__: make for make in (relay, ofdma, sinr, admission, graph)}[family]
    return [make(seed, np.random.RandomState(seed)) for seed in range(SEEDS)]


VARIANTS = [(family, name, {}) for family, name in PLAIN] + [
    ("ofdma", "set-allocation", {"count": count, "order": order})
    for count in ("shared", "per-mode")
    for order in ("index", "demand", "fewest-best")
    if (count, order) != ("shared", "index")
]


@pytest.mark.parametrize(
    ("family_name", "name", "options"),
    VARIANTS,
    ids=["-".join([family, name, *options.values()]) for family, name, options in VARIANTS],
)
def test_compiled_and_plain_versions_reach_the_same_value(family_name, name, options):
    family = family_named(family_name)
    solver = family.solver(name)
    compiled, plain = {}, {}
    for seed, instance in enumerate(instances(family_name)):
        if solver.skip_reason(instance):
            continue
        plan = solver.run(instance, solver.options(**options), Budget()).plan
        for values, schedule in (
            (compiled, family.schedule(plan)),
            (plain, PLAIN[family_name, name](instance, **options)),
        ):
            verdict = family.check(instance, schedule)
            assert verdict.feasible, (seed, verdict)
            values[seed] = verdict.value
    assert compiled == plain
    assert np.count_nonzero(list(plain.values())) > SEEDS / 3
