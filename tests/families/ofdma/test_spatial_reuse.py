"""OFDMA cells with spatial reuse: their own search and bound, against enumeration and HiGHS."""

import math
import random

import pytest

from tests.inline import run_inline
from tests.tiny import instance_of, ofdma
from tests.tiny.common import random_pairs
from wsbench import generate
from wsbench.families.ofdma import exact
from wsbench.families.ofdma.model import strong_model
from wsbench.optimize.first_order import estimates


def tiny_cells(count):
    for seed in range(count):
        rng = random.Random(seed)
        fields = ofdma.random_fields(rng, real=seed % 2)
        fields["conflicts"] = random_pairs(rng, len(fields["demands"]))
        yield instance_of("ofdma", **fields), ofdma.optimum(**fields)


def test_the_search_finds_the_optimum_of_tiny_cells():
    improved = 0
    for cell, optimum in tiny_cells(300):
        value = run_inline(cell, "search[iterations=20000]").value
        assert value == pytest.approx(optimum), cell.to_dict()
        improved += value > run_inline(cell, "cheapest-first").value
    assert improved > 5


def test_the_relaxation_bounds_every_schedule():
    for cell, optimum in tiny_cells(100):
        bounds = [one.bound for one in estimates(strong_model(cell).model, None, math.inf)]
        assert min(bounds, default=0) >= optimum, cell.to_dict()


@pytest.mark.parametrize("mimo", ["mu", "su"])
def test_the_search_and_the_relaxation_alone_come_near_the_optimum(mimo, monkeypatch):
    cell = generate(
        "ofdma", users=20, units=6, modes=2, mimo=mimo, demand=12, max_profit=5, reuse_distance=600
    )
    optimum = run_inline(cell, "mip").value
    assert run_inline(cell, "search").value >= 0.95 * optimum
    monkeypatch.setattr(exact, "_MANY_RATES", 0)
    monkeypatch.setattr(exact, "close_gap", lambda *arguments: None)
    for module in ("families.ofdma", "solving"):
        monkeypatch.setattr(f"wsbench.{module}.exact.anneal", lambda *arguments, **options: True)
    assert optimum <= run_inline(cell, "exact").bound < run_inline(cell, "search").bound
