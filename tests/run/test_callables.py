"""Solvers that are objects in the caller's program, and the forms that an answer may take."""

import functools
import os
import pickle
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import wsbench
from tests.tiny import instance_of
from wsbench import InputError, compare, load, solve, verify

PATH = instance_of("graph", weights=[2, 5, 4], edges=[[0, 1], [1, 2]])
SETTING = {"vertex": 0}


class Model:
    def __init__(self, mask):
        self.mask = np.array(mask)

    def __call__(self, instance):
        return self.mask

    def schedule(self, instance, seed):
        return {"solution": self.mask, "info": {"seed": np.int64(seed)}}


class Tensor:
    """Like PyTorch's while it is part of a gradient's graph."""

    def __init__(self, values, attached=True):
        self.values, self.attached = values, attached

    def detach(self):
        return Tensor(self.values, attached=False)

    def __array__(self, dtype=None, copy=None):
        assert not self.attached
        return np.array(self.values, np.float32)


@functools.cache
def cached_mask():
    return [SETTING["vertex"] == vertex for vertex in range(3)]


def test_any_callable_will_do():
    mask = [1, 0, 1]
    solvers = {
        "closure": lambda instance: mask,
        "object": Model([0, 1, 0]),
        "method": Model([0, 0, 1]).schedule,
        "partial": functools.partial(lambda instance, mask: mask, mask=[1, 0, 0]),
        "Greedy": "greedy",
    }
    found = compare(PATH, solvers, against="Greedy", seed=3)
    assert {run.solver: run.value for run in found.runs} == {
        "closure": 6,
        "object": 5,
        "method": 4,
        "partial": 2,
        "Greedy": 5,
        "exact": 6,
    }
    assert [row.get("wins") for row in found.summary[:2]] == [1, 0]
    frame = found.to_pandas().set_index("solver")
    assert (frame.ratio_low["method"], frame.info_seed["method"]) == (4 / 6, 3)
    assert "closure" in found._repr_html_()
    assert pickle.loads(pickle.dumps(found)).runs == found.runs


def test_two_lambdas_stay_apart():
    found = compare(PATH, [lambda _: [1, 0, 0], lambda _: [0, 1, 0]], exact=False)
    assert [(run.solver, run.value) for run in found.runs] == [("lambda", 2), ("lambda (2)", 5)]


def test_a_function_takes_its_modules_state_as_it_is_now(monkeypatch):
    for vertex, value in ((1, 5), (2, 4)):
        monkeypatch.setitem(SETTING, "vertex", vertex)
        assert solve(PATH, lambda instance: cached_mask()).value == value


def test_what_cannot_be_sent_is_explained():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent.*lock.*file\.py:function"):
        solve(PATH, lambda instance: lock)


def test_a_script_needs_no_main_guard(tmp_path):
    script = "import wsbench\nprint(wsbench.solve(wsbench.generate('graph'), lambda _: {'vertices': []}).value)"  # noqa: E501
    (tmp_path / "script.py").write_text(script)
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True) == "0\n"


@pytest.mark.parametrize(
    ("answer", "outcome"),
    [
        (np.array([True, False, True]), 6),
        ([[1.0, 0.0, 1.0]], 6),
        (Tensor([1, 0, 1]), 6),
        ({"vertices": Tensor([0, 2])}, 6),
        (np.array([1, 0, 0.7]), "found 0.7 at [2]"),
        ([1, 0, float("nan")], "found nan at [2]"),
        (np.ones((2, 3)), "found the shape (2, 3)"),
        ([0, 2], "shape (3,) with 0 or 1 at [vertex], found the shape (2,); a list of indices"),
        ([0, 1, 2], "a list of indices is not a schedule"),
        ({0, 2}, "with 0 or 1 at [vertex], found a set"),
        ({"solution": [1, 1, 0]}, "edge"),
        ({"solution": [1, 0, 0], "info": 7}, "info: expected an object"),
        ({"solution": [1, 0, 0], "value": 9}, "only 'info' may stand, not 'value'"),
    ],
)
def test_an_answer_is_taken_as_it_is_or_refused(answer, outcome):
    run = solve(PATH, lambda instance: answer)
    if isinstance(outcome, str):
        assert run.status == "invalid"
        assert outcome in run.message
    else:
        assert run.value == verify(PATH, answer).value == outcome


def test_an_instance_from_arrays_and_tensors():
    graph = load({"family": "graph", "weights": Tensor([2, 5, 4]), "edges": PATH.edges})
    assert graph.to_dict() == PATH.to_dict() | {"name": "instance"}
    hostile = load({**PATH.to_dict(), "name": "<script>"})
    assert "<script>" not in hostile._repr_html_() + solve(hostile, "greedy")._repr_html_()


def test_a_suites_instances_bring_their_optima():
    found = compare(wsbench.suite("graph-smoke"), "greedy")
    assert [run.solver for run in found.runs] == ["greedy"] * 3
    assert [run.ratio for run in found.runs] == [
        run.ratio for run in compare("graph-smoke", "greedy").runs
    ]
    assert list(found.to_pandas().vertices) == [50, 80, 80]


def test_warm_up_covers_a_model_that_loads_on_its_first_call():
    def lazy(instance, loaded=[]):  # noqa: B006
        if not loaded:
            time.sleep(1)
            loaded.append(True)
        return [1, 0, 1]

    cold = solve(PATH, lazy, time_limit=0.1)
    assert (cold.status, "--warm-up" in cold.message) == ("timeout", True)
    assert solve(PATH, lazy, time_limit=0.1, warm_up=True).value == 6


def test_the_seed_reaches_a_users_compiled_code():
    import numba

    draw = numba.njit(lambda: np.random.random())

    def noisy(instance):
        return {"solution": [0, 0, 0], "info": {"drawn": draw()}}

    drawn = [solve(PATH, noisy, seed=seed).info["drawn"] for seed in (1, 2, 1)]
    assert drawn[0] == drawn[2] != drawn[1]


def test_many_open_files_and_a_path_object_do_no_harm(tmp_path):
    script = """
import os, pathlib, resource, sys, wsbench
resource.setrlimit(resource.RLIMIT_NOFILE, (2000, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
files = [open(os.devnull) for _ in range(1100)]
sys.path.append(pathlib.Path("lib"))
print(wsbench.solve(wsbench.generate("graph"), "greedy").status)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=os.environ)
    assert done.stdout == b"feasible\n", done.stderr
