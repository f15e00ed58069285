"""`serve:`, and what MATLAB writes."""

import shutil
import sys
from pathlib import Path

import pytest

from tests.processes import is_gone, lines_of
from tests.tiny import instance_of
from wsbench import compare, generate, solve, verify

EXAMPLES = Path(__file__).parents[2] / "examples"
PATH = instance_of("graph", weights=[2, 5, 4], edges=[[0, 1], [1, 2]])
SERVER = """
import json, os, sys, time
print(os.getpid(), file=open(sys.argv[1], "a"), flush=True)
print("loading"); time.sleep(float(sys.argv[2])); print("ready")
for line in sys.stdin:
    request = json.loads(line)
    assert json.load(open(request["instance"]))["family"] == "graph"
    print("[INFO] solving"); print('{"loss": 0.5}'); print(17)
    [lambda: print('{"vertices": 1}'), lambda: time.sleep(99), lambda: sys.exit("no licence"),
     lambda: print("[1, 0, 1]\\n[0, 0, 0]"), lambda: None][request["seed"]]()
"""


@pytest.fixture
def server(tmp_path):
    (tmp_path / "server.py").write_text(SERVER)
    return lambda start: f"serve:{sys.executable} {tmp_path}/server.py {tmp_path}/pids {start}"


def test_a_server_starts_once_and_its_start_is_not_timed(server, tmp_path):
    found = compare([PATH] * 3, server(1.5), time_limit=0.5, exact=False)
    assert [run.value for run in found.runs] == [5] * 3
    assert [is_gone(pid) for pid in lines_of(tmp_path / "pids")] == [True]


def test_a_server_is_started_again_after_a_crash_or_a_time_out(server):
    runs = compare(PATH, server(0), repeats=5, time_limit=1, exact=False).runs
    assert [run.value for run in runs] == [5, None, None, 6, None]
    assert "status 1\nno licence" in runs[2].message
    assert "loss" in runs[4].message  # and the spare answer to the run before it was not taken


def test_a_server_that_never_starts_is_waited_for_once(server, tmp_path):
    runs = compare([PATH] * 3, server(99), startup_limit=1.5, exact=False, out=tmp_path / "s").runs
    assert {run.status for run in runs} == {"timeout"}
    assert "'ready'" in runs[2].message
    assert len(lines_of(tmp_path / "pids")) == 1


def test_a_program_may_print_an_array():
    assert solve(PATH, "cmd:printf '[INFO] go\\n[true,false,true]\\n[1] done'").value == 6


def test_a_list_of_one_may_be_its_element():
    cell = instance_of("ofdma", demands=[1], rates=[[1]])
    assert verify(cell, {"grants": {"user": 0, "mode": 0, "units": 0}}).value == 1


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_the_octave_example():
    sizes = ({"vertices": 1}, {"vertices": 2, "probability": 1}, {"vertices": 30})
    graphs = [generate("graph", **size) for size in sizes]
    runs = compare(graphs, f"serve:octave --quiet {EXAMPLES}/serve_greedy.m", exact=False).runs
    assert [run.info["chosen"] for run in runs] == [len(run) for run in map(_by_ratio, graphs)]
    assert [run.value for run in runs] == [g.weights[_by_ratio(g)].sum() for g in graphs]


def _by_ratio(graph):
    chosen, matrix = [], graph.conflict_matrix
    for vertex in (-graph.weights / (matrix.sum(axis=0) + 1)).argsort(kind="stable"):
        chosen += [] if matrix[vertex, chosen].any() else [vertex]
    return chosen


def talker(tmp_path, body, requests="sys.stdin"):
    (tmp_path / "talker.py").write_text(
        "import json, os, sys, threading, time\nprint('ready')\n"
        f"for line in {requests}:\n    seed = json.loads(line)['seed']\n"
        f"    own = json.dumps([[1, 0, 0], [0, 1, 0], [0, 0, 1]][seed % 3])\n    {body}\n"
    )
    return f"serve:{sys.executable} {tmp_path}/talker.py"


@pytest.mark.parametrize(
    "body",
    [
        "print(own); time.sleep(0.1); print('[1, 0, 1]')",
        "print('[0.5, 0.25]'); time.sleep(0.05); print(own)",
        "print('[1, 0, 1]'); print(json.dumps({'solution': json.loads(own)}))",
    ],
)
def test_each_request_gets_its_own_answer(tmp_path, body):
    runs = compare(PATH, talker(tmp_path, body), repeats=4, exact=False).runs
    assert [run.value for run in runs] == [2, 5, 4, 2]


def test_a_server_that_cannot_read_half_a_line(tmp_path):
    server = talker(tmp_path, "print(own)", requests="iter(lambda: os.read(0, 9999), b'')")
    assert [run.value for run in compare(PATH, server, repeats=3, exact=False).runs] == [2, 5, 4]


def test_an_answer_that_may_be_late_is_an_error(tmp_path):
    body = "time.sleep(0.3); print(own); threading.Timer(0.15, print, ['[1, 0, 1]']).start()"
    first, second = compare(PATH, talker(tmp_path, body), repeats=2, exact=False).runs
    assert (first.value, second.status) == (2, "error")
    assert "one for each request" in second.message


def test_a_list_that_is_no_schedule_is_explained(tmp_path):
    assert "found the shape (2,)" in solve(PATH, talker(tmp_path, "print('[0, 2]')")).message
