"""Answers that were computed by code which shares nothing with ours."""

import csv

import pytest

from tests.inline import run_inline
from wsbench import load

EXACT = ["exact", "cpsat", "cpsat[model=paper]"]
EXACT += [f"mip[model={m},backend={b}]" for m in ("strong", "paper") for b in ("highs", "scip")]


def rows(shared, table):
    with (shared / "cases" / table).open() as file:
        return [
            (load(shared / "cases" / f"{row['case']}.json"), row) for row in csv.DictReader(file)
        ]


def test_every_published_algorithm(shared):
    for instance, row in rows(shared, "algorithms.csv"):
        assert run_inline(instance, row["solver"]).value == int(row["value"]), row


@pytest.mark.parametrize("name", EXACT)
def test_the_small_optima(shared, name):
    for instance, row in rows(shared, "optima.csv"):
        if row["case"].startswith("small/"):
            run = run_inline(instance, name)
            assert (run.status, run.value) == ("optimal", int(row["best_known"])), row


def test_no_bound_is_below_a_known_value(shared):
    for instance, row in rows(shared, "optima.csv"):
        run = run_inline(instance, "search[iterations=20000]")
        assert run.value <= int(row["upper_bound"]), row
        assert run.bound >= int(row["best_known"]), row
