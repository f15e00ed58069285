"""Russian doll search and the bounds from windows, against enumeration."""

import math
from functools import cache

import numpy as np
import pytest

from tests.inline import run_inline
from tests.tiny import solved
from wsbench import generate
from wsbench.families import sinr
from wsbench.families.sinr.russian_doll import RussianDoll
from wsbench.solving import windows

COUNT = 12
SUBSETS = (np.arange(2**COUNT)[:, None] >> np.arange(COUNT) & 1).astype(bool)


@cache
def drawn(seed):
    """Affectances of every strength, weights, and all the feasible sets."""
    random = np.random.RandomState(seed)
    matrix = random.uniform(0, 1.2, (COUNT, COUNT)) ** random.randint(2, 12)
    np.fill_diagonal(matrix, 0)
    weights = random.randint(0, 3, COUNT) * 1.0 if seed % 2 else random.uniform(0, 1, COUNT)
    return matrix, weights, SUBSETS[((SUBSETS @ matrix <= 1) | ~SUBSETS).all(axis=1)]


def test_the_doll_finds_the_best_set_with_and_without_a_forced_link():
    for seed in range(200):
        matrix, weights, feasible = drawn(seed)
        doll = RussianDoll(matrix)
        for forced in (None, *range(COUNT), None):
            sets = feasible if forced is None else feasible[feasible[:, forced]]
            chosen = doll.best_set(weights, math.inf, forced)
            assert (sets == chosen).all(axis=1).any(), (seed, forced)
            assert weights @ chosen == pytest.approx((sets @ weights).max()), (seed, forced)


def test_small_windows_bound_every_set_and_rule_out_no_link_of_a_good_one(monkeypatch):
    monkeypatch.setattr(windows, "_FIRST_TILE", 3)
    monkeypatch.setattr(windows, "_INNER_STEPS", 5)
    ruled_out = lowered = 0
    for seed in range(40):
        matrix, weights, feasible = drawn(seed)
        values, coupling = feasible @ weights, np.minimum(np.maximum(matrix, matrix.T), 1)
        known, bounds = 0.95 * values.max(), []

        def doll(items, matrix=matrix):
            return RussianDoll(matrix[np.ix_(items, items)])

        for cover in windows.window_passes(coupling, None, weights, doll, known, math.inf):
            bounds.append(cover.bound)
            hopeless = cover.hopeless(known, math.inf) if len(bounds) % 5 == 0 else []
            assert not feasible[values >= known][:, hopeless].any(), seed
            ruled_out += len(hopeless)
        assert min(bounds) >= values.max() == pytest.approx(bounds[-1]), seed
        lowered += bounds[4] < bounds[0]
    assert ruled_out > 100 and lowered > 20


@pytest.fixture
def only_windows(monkeypatch):
    monkeypatch.setattr(windows, "_FIRST_TILE", 2)
    monkeypatch.setattr(windows, "_INNER_STEPS", 5)
    monkeypatch.setattr(sinr.exact, "_MOST_IN_DOLL", 0)
    monkeypatch.setattr(sinr.exact, "anneal", lambda *arguments, **options: True)


def test_exact_by_windows_from_a_poor_start(only_windows):
    for seed in range(200):
        instance, optimum = solved("sinr", seed)
        run = run_inline(instance, "exact")
        assert (run.status, run.value) == ("optimal", pytest.approx(optimum, rel=1e-9)), seed


def test_sets_of_several_words_agree_with_highs(monkeypatch):
    instance = generate("sinr", seed=4, links=135, power="mean")
    optimum = run_inline(instance, "mip").value
    assert run_inline(instance, "exact").bound == optimum
    monkeypatch.setattr(sinr.exact, "_MOST_IN_DOLL", 0)
    monkeypatch.setattr(windows, "_MOST_SPECTRAL", 50)
    assert run_inline(instance, "exact").bound == optimum


def test_the_lattice_layout():
    rack = generate("sinr", layout="lattice", links=18, floors=2, side=30)
    senders = {tuple(place) for place in rack.nodes[rack.links[:, 0]].tolist()}
    assert senders == {(x, y, z) for x in (0, 10, 20) for y in (0, 10, 20) for z in (0, 10)}
    assert generate("sinr", layout="lattice", links=5).nodes.shape == (10, 2)
