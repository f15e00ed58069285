"""A stored run is reused while all that made it is unchanged, and never after."""

import json
import shutil
import sys

import h5py
import numpy as np
import pytest

from tests.tiny import instance_of
from wsbench import InputError, compare, save

PATH = instance_of("graph", weights=[2, 5, 4], edges=[[0, 1], [1, 2]])
HEAD = "import glob, json, os, h5py, numpy as np\nNAME = 'weights'\n"
READERS = {
    "on import": "MASK = np.load(NAME + '.npy')\nf = lambda _: MASK",
    "in the call": "f = lambda _: np.load(NAME + '.npy', mmap_mode='r+')",
    "latest checkpoint": "f = lambda _: np.load(max(glob.glob('checkpoints/*')))",
    "compiled library": "f = lambda _: h5py.File('weights.h5')['mask'][:]",
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    (tmp_path / "project" / "checkpoints").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project"


def train(vertex):
    mask = np.arange(3) == vertex
    np.save("weights.npy", mask)
    np.save(f"checkpoints/{vertex}.npy", mask)
    with h5py.File("weights.h5", "w") as file:
        file["mask"] = mask


def stored_run(solver, **options):
    run = compare(PATH, solver, out="store", exact=False, **options).runs[0]
    return run.value, run.seconds


@pytest.mark.parametrize("reader", READERS)
def test_retraining_is_noticed(reader, project):
    (project / "mine.py").write_text(HEAD + READERS[reader])
    train(0)
    first = stored_run("mine.py:f")
    assert stored_run("Proposed=./mine.py:f") == first
    train(1)
    assert (first[0], stored_run("mine.py:f")[0]) == (2, 5)


def test_retraining_is_noticed_behind_a_callable_or_a_program(project):
    (project / "mine.py").write_text(
        "import numpy; print(numpy.load('weights.npy').tolist().__repr__().lower())"
    )
    for solver in (lambda _: np.load("weights" + ".npy"), f"cmd:{sys.executable} mine.py"):
        train(0)
        assert stored_run(solver) == stored_run(solver)
        train(2)
        assert stored_run(solver)[0] == 4


def test_a_matlab_function_that_a_script_calls_is_watched(project):
    (project / "main.m").write_text("disp(jsonencode(pick(1)))")
    for mask, value in (("[1,0,0]", 2), ("[0,1,0]", 5)):
        (project / "pick.m").write_text(mask)
        assert stored_run("cmd:sh -c 'cat pi*' main")[0] == value


def test_a_copy_of_the_project_reads_its_own_weights(project, monkeypatch):
    (project / "mine.py").write_text(HEAD + READERS["on import"])
    train(0)
    stored_run("mine.py:f")
    monkeypatch.chdir(shutil.copytree(project, project.with_name("copy")))
    train(1)
    assert stored_run("mine.py:f")[0] == 5


def test_a_solvers_own_log_and_temporary_files_do_not_count(project):
    (project / "log.txt").write_text("")
    (project / "mine.py").write_text("""
import os, tempfile
def f(instance):
    print(len(open("log.txt").read()), file=open("log.txt", "a"))
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile():
        os.system(f"echo 1 > {folder}/out")
        return {"vertices": [int(open(f"{folder}/out").read())]}
""")
    assert stored_run("mine.py:f") == stored_run("mine.py:f")


def test_watch_and_rerun(wsbench, tmp_path):
    save(PATH, tmp_path / "path.json")
    (tmp_path / "model").mkdir()
    command = "compare", "path.json", "--solver", "Mine=cmd:sh -c 'cat model/*'", "--out", "store"

    def run(mask, *flags):
        (tmp_path / "model" / "mask").write_text(mask)
        done = wsbench(*command, "--format", "json", "--no-exact", *flags)
        return json.loads(done.stdout)["runs"][0]["value"], "--rerun Mine" in done.stderr

    assert run("[1,0,0]") == (2, False)
    assert run("[0,1,0]") == (2, True)  # unseen, but the user is told
    assert run("[0,1,0]", "--rerun", "Mine") == (5, False)
    assert run("[0,0,1]", "--watch", "model") == (4, False)
    assert run("[1,0,1]", "--watch", "model") == (6, False)
    assert run("[1,0,1]", "--watch", "model") == (6, True)


@pytest.mark.parametrize(
    ("solvers", "options", "message"),
    [
        (["A=greedy", "A=search"], {}, "the label 'A' would name two solvers"),
        (["exact=greedy"], {}, "the label 'exact' would name two solvers"),
        (["greedy"], {"rerun": "gredy"}, "did you mean 'greedy'"),
        (["greedy"], {"watch": "absent"}, "--watch absent: there is no such file"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(solvers, options, message):
    with pytest.raises(InputError, match=message):
        compare(PATH, solvers, **options)
