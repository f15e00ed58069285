"""Sub-band allocation, beyond what every family must do."""

import csv

import numpy as np
import pytest

from tests.inline import run_inline
from tests.tiny import instance_of, solved
from wsbench import InputError, generate, load, verify
from wsbench.core.solver import Budget
from wsbench.families.subband import METHODS, exact, factory
from wsbench.families.subband.proof import rounds
from wsbench.solving.incumbent import Incumbent

PAIR = {"gains": [[[3, 1], [1, 7]]] * 2, "noise": 1, "max_power": 1}


def test_the_reference_cases(shared):
    with (shared / "cases" / "subband" / "answers.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        instance = load(shared / "cases" / "subband" / f"{row['case']}.json")
        for solver, column in (("sisa",) * 2, ("greedy",) * 2, ("exact", "upper_bound")):
            if row[column]:
                assert run_inline(instance, solver).value == pytest.approx(float(row[column]))


def optimum_by_subsets(instance):
    """Dynamic programming over the sets of links, at full power."""
    links = len(instance.weights)
    sets = np.arange(2**links)
    members = sets[:, None] >> np.arange(links) & 1
    best = np.where(sets == 0, 0.0, -np.inf)
    for gains in instance.gains * instance.max_power[:, None]:
        heard = instance.noise + members @ (gains - np.diag(gains.diagonal()))
        values = np.log2(1 + members * gains.diagonal() / heard) @ instance.weights
        best = np.array([(best[one ^ sets] + values)[sets & one == sets].max() for one in sets])
    return best[-1]


@pytest.mark.parametrize("fading", [True, False])
def test_the_proof_alone_equals_dynamic_programming(fading):
    for seed in range(12):
        settings = {"links": 10, "bands": 2 + seed % 3, "side": 12, "random_weights": seed % 2 == 0}
        instance = generate("subband", seed=seed, fading=fading, **settings)
        incumbent = Incumbent(instance, METHODS, Budget(given_limit=600))
        incumbent.offer(np.eye(settings["bands"])[[0] * 10])
        rounds.close_gap(incumbent)
        assert incumbent.proven
        assert incumbent.value == pytest.approx(optimum_by_subsets(instance), rel=1e-9)


def test_a_full_list_keeps_the_bound_true(monkeypatch):
    monkeypatch.setattr(rounds, "_ROOM", 4)
    for seed in range(200):
        instance, optimum = solved("subband", seed)
        incumbent = Incumbent(instance, METHODS, Budget(given_limit=600))
        incumbent.begin()
        rounds.close_gap(incumbent)
        assert incumbent.bound >= optimum * (1 - 1e-9), seed


def test_parts_bound_a_network_that_is_too_large_for_one_proof():
    pieces = [generate("subband", seed=seed, links=7, bands=2, side=9) for seed in range(10)]
    gains = np.zeros((2, 70, 70))
    for number, piece in enumerate(pieces):
        gains[:, 7 * number : 7 * number + 7, 7 * number : 7 * number + 7] = piece.gains
    whole = instance_of("subband", gains=gains, noise=pieces[0].noise, max_power=0.001)
    incumbent = Incumbent(whole, METHODS, Budget(given_limit=3))
    incumbent.begin()
    alone = incumbent.bound
    exact._bound_by_parts(incumbent)
    assert sum(map(optimum_by_subsets, pieces)) * (1 - 1e-9) <= incumbent.bound < 0.8 * alone


def test_the_other_baselines_follow_their_rules():
    crowd = np.array([[9, 1, 5], [1, 9, 2], [5, 2, 9]])
    instance = instance_of("subband", gains=[crowd, crowd], noise=1, max_power=1)
    assert run_inline(instance, "colouring").solution["bands"] == [1, 1, 0]
    assert run_inline(instance, "best-response").solution["bands"] == [1, 1, 0]
    many = generate("subband", links=400, side=80)
    counts = np.bincount(run_inline(many, "random").solution["bands"])
    assert counts == pytest.approx([100] * 4, abs=30)


@pytest.mark.parametrize(
    ("fields", "schedule", "fault"),
    [
        ({}, {"bands": [0]}, "bands has 1 entries"),
        ({}, {"bands": [0, 2]}, "there is no band 2"),
        ({}, {"bands": [0, 1], "shares": [1, 0]}, "its levels are 1"),
        ({"allowed": [[1, 0], [1, 1]]}, {"bands": [1, 0]}, "not allowed on band 1"),
    ],
)
def test_the_checker_names_the_fault(fields, schedule, fault):
    (violation,) = verify(instance_of("subband", **PAIR, **fields), schedule).violations
    assert fault in violation


def test_a_share_counts_as_its_level_and_a_silent_links_band_is_ignored():
    instance = instance_of("subband", **PAIR, power_levels=[0, 1 / 3])
    verdict = verify(instance, {"bands": [1, 99], "shares": [float(np.float32(1 / 3)), 0]})
    assert verdict.throughputs == (1, 0)
    with pytest.raises(InputError, match="a link uses one band"):
        verify(instance, np.full((2, 2), 1 / 3))


def test_the_factory_follows_its_model():
    assert factory.path_loss_db(np.array([1.0, 2, 30])) == pytest.approx(
        [46.62, 56.24, 86.90], abs=0.01
    )
    networks = [generate("subband", seed=seed, fading=False) for seed in range(150)]
    places = networks[0].receivers
    assert (np.linalg.norm(places[:, None] - places, axis=2) + 9 * np.eye(20)).min() >= 2
    assert 1 <= places.min() < places.max() <= 19
    distances = np.array(
        [np.linalg.norm(n.transmitters[:, None] - n.receivers, axis=2) for n in networks]
    )
    shadowing = -10 * np.log10([n.gains[0] for n in networks]) - factory.path_loss_db(distances)
    assert (shadowing / (1 - np.exp(-distances / 5))).std() == pytest.approx(7.2, rel=0.06)


def test_underlay_ties_one_user_to_each_band():
    network = generate("subband", model="underlay", links=5, bands=3, power_levels=[0, 1])
    assert network.allowed.tolist() == [*np.eye(3).tolist(), *[[1] * 3] * 5]
    assert network.power_levels.tolist() == [[1, 1]] * 3 + [[0, 1]] * 5
