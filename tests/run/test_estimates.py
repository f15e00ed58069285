"""A solver sees the estimate, and is scored on the truth."""

import gc
import json
import sys

import pytest

from tests.tiny import instance_of
from wsbench import Instance, compare, solve

EDGES = [[0, 1], [1, 2]]
# The estimate makes the middle vertex look best; the two ends are.
MISLED = instance_of("graph", weights=[30, 1, 40], edges=EDGES, estimate={"weights": [1, 9, 2]})


@pytest.mark.parametrize("solver", ["greedy", "search"])
def test_a_built_in_solver_claims_nothing_from_an_estimate(solver):
    run = compare(MISLED, solver).runs[0]
    assert (run.status, run.value, run.bound, run.guarantee) == ("feasible", 1, None, None)
    assert run.ratio == (1 / 70, 1 / 70)


@pytest.mark.parametrize("solver", ["exact", "cpsat", "mip"])
def test_the_optimum_is_the_true_one(solver):
    run = solve(MISLED, solver)
    assert (run.status, run.value, run.bound) == ("optimal", 70, 70)


def test_the_quick_bound_is_the_true_one(tmp_path):
    for _ in range(2):  # and again from the store
        (run,) = compare(MISLED, "search[iterations=0]", exact=False, out=tmp_path).runs
        assert (run.value, run.ratio[0]) == (1, 1 / 70)


def test_a_functions_process_holds_nothing_of_the_truth():
    def pry(instance):
        held = [one for one in gc.get_objects() if isinstance(one, Instance)]
        seen = {"file": instance.to_dict(), "all": [one.weights.tolist() for one in held]}
        return {"solution": [0, 1, 0], "info": seen}

    info = solve(MISLED, pry).info
    assert (info["file"]["weights"], "estimate" in info["file"]) == ([1, 9, 2], False)
    assert [1, 9, 2] in info["all"]
    assert [30, 1, 40] not in info["all"]


def test_a_program_reads_only_the_estimate(tmp_path):
    copy = tmp_path / "seen.json"
    script = "import shutil, sys; shutil.copy(*sys.argv[1:]); print([0, 1, 0])"
    assert solve(MISLED, f"cmd:{sys.executable} -c '{script}' {{instance}} {copy}").value == 1
    seen = json.loads(copy.read_text())
    assert (seen["weights"], seen["name"], "estimate" in seen) == ([1, 9, 2], MISLED.name, False)
