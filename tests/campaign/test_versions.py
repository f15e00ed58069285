"""Runs of two versions of a solver never stand in one mean, and one version is recognised."""

import importlib
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

from tests.tiny import instance_of
from wsbench import compare, dataset, save, solve
from wsbench.campaign.store import Store
from wsbench.campaign.stored_results import stored_results

READER = "import json\nf = lambda _: json.load(open('weights' + '.json'))"
PATH = instance_of("graph", weights=[2, 5, 4], edges=[[0, 1], [1, 2]])


@pytest.fixture(autouse=True)
def sets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(PATH, "a.json")
    save(instance_of("graph", weights=[3, 9, 4], edges=[[0, 1], [1, 2]]), "b.json")


def reported(*stores):
    results, _ = stored_results([Store(Path(one), create=False) for one in stores], ["mine.py:f"])
    runs = [entry.run for case in results for entry in case.entries.values()]
    return sorted((run.solver, run.value) for run in runs if run.solver != "exact")


@pytest.mark.parametrize(("later", "values"), [("old", [2, 3]), ("new", [3])])
def test_a_watched_model_that_was_retrained_is_another_solver(tmp_path, later, values):
    (tmp_path / "mine.py").write_text("f = lambda _: [1, 0, 0]")
    for instance, model in (("a.json", "old"), ("b.json", later)):
        (tmp_path / "model.h5").write_text(model)
        compare(instance, "mine.py:f", watch="model.h5", out="store")
    assert [value for _, value in reported("store")] == values


@pytest.mark.parametrize(("weights", "rows"), [("[1, 0, 0]", 1), ("[0, 1, 0]", 2)])
def test_copies_of_a_project_are_one_solver_only_with_equal_weights(
    tmp_path, monkeypatch, weights, rows
):
    (tmp_path / "one").mkdir()
    (tmp_path / "one/mine.py").write_text(READER)
    (tmp_path / "one/weights.json").write_text("[1, 0, 0]")
    shutil.copytree("one", "two")
    (tmp_path / "two/weights.json").write_text(weights)
    for copy in ("one", "two"):
        monkeypatch.chdir(tmp_path / copy)
        compare("../a.json", "mine.py:f", out="store")
    assert len(reported("../one/store", "store")) == rows


def test_a_checkpoint_that_appears_later_is_noticed(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import os\nf = lambda _: [0, 1, 0] if os.path.exists('best' + '.pt') else [1, 0, 0]"
    )
    first, again = (compare(PATH, "mine.py:f", out="store").runs[0] for _ in range(2))
    assert (again.value, again.seconds) == (2, first.seconds)
    (tmp_path / "best.pt").touch()
    assert compare(PATH, "mine.py:f", out="store").runs[0].value == 5


@pytest.mark.parametrize("path", ["os.path.join('model', 'w' + '.h5')", "f'model/{chr(119)}.h5'"])
def test_a_model_that_compiled_code_reads_from_a_folder(tmp_path, path):
    import h5py

    (tmp_path / "model").mkdir()
    (tmp_path / "mine.py").write_text(f"import h5py, os\nf = lambda _: h5py.File({path})['m'][:]")
    for vertex, value in enumerate((2, 5)):
        with h5py.File("model/w.h5", "w") as file:
            file["m"] = np.arange(3) == vertex
        assert compare(PATH, "mine.py:f", out="store").runs[0].value == value


def test_an_object_is_resumed_in_another_process_until_it_changes():
    script = """
import sys, numpy as np, wsbench
class Model:
    kinds = {"a", "b", "c", "d"}
    def __init__(self, vertex): self.mask = np.arange(3) == vertex
    def __call__(self, instance): return self.mask
run = wsbench.compare("a.json", Model(int(sys.argv[1])), out="store").runs[0]
print(run.value, run.seconds)
"""
    first, again, changed = (
        subprocess.check_output([sys.executable, "-c", script, vertex]) for vertex in "001"
    )
    assert first == again
    assert changed.startswith(b"5 ")


@pytest.mark.parametrize("edit", [("VERTEX = 0", "VERTEX = 1"), ("==", "!=")])
def test_a_module_that_was_edited_but_not_reloaded(tmp_path, monkeypatch, edit):
    source = "VERTEX = 0\ndef mask():\n    return [one == VERTEX for one in range(3)]\n"
    (tmp_path / "helper.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    helper = importlib.import_module("helper")
    try:
        (tmp_path / "helper.py").write_text(source.replace(*edit))
        with pytest.warns(UserWarning, match=r"importlib.reload\(helper\)"):
            solve(PATH, lambda _: helper.mask())
        importlib.reload(helper)
        with warnings.catch_warnings():
            warnings.filterwarnings("error", ".*helper.py was edited")
            solve(PATH, lambda _: helper.mask())
    finally:
        del sys.modules["helper"]


def test_exact_proves_the_optima_of_a_dataset_again(wsbench, tmp_path):
    arrays = dataset(PATH)
    arrays |= {"solution": np.array([[0, 1, 0]]), "value": [5], "bound": [5]}
    np.savez("edited.npz", **arrays)
    (tmp_path / "mine.py").write_text("f = lambda _: [0, 1, 0]")
    command = "compare", "edited.npz", "--solver", "mine.py:f"
    assert "edited.npz, and not proven again" in " ".join(wsbench(*command).stdout.split())
    proven = wsbench(*command, "--exact").stdout
    assert "0.8333" in proven
    assert "edited.npz" not in proven


def test_under_a_short_limit_no_solver_is_scored_on_its_cold_call():
    calls = []

    def warming(instance):
        calls.append(1)
        return [1, 0, 1] if len(calls) > 1 else [1, 0, 0]

    assert solve(PATH, warming, time_limit=1).value == 2
    assert compare(PATH, {"short": warming}, time_limit=0.005).runs[0].value == 6
