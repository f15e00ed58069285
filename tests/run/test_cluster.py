import contextlib
import json
import shutil
import socket

import pytest

from tests.processes import SOLVERS, lines_of, started, wait_until

DASK = "dask"


def values(output):
    return {(run["instance"], run["solver"]): run["value"] for run in json.loads(output)["runs"]}


def test_a_cluster_gives_the_local_values_though_a_worker_is_killed(wsbench, tmp_path):
    calls, home, ready = tmp_path / "calls", tmp_path / "mine", tmp_path / "scheduler.json"
    home.mkdir()
    shutil.copy(SOLVERS, home)
    wsbench("generate", "graph", "--vertices", 20, "--count", 24, "-o", "mine/graphs")
    command = "compare", "mine/graphs", "--format", "json", "--time-limit", 3
    command += "--solver", f"mine/solvers.py:slow[note={calls}]", "--solver", "greedy"
    expected = values(wsbench(*command, "--jobs", 2).stdout)
    calls.unlink()
    loopback = "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"
    with contextlib.ExitStack() as stack:
        scheduler = "scheduler", *loopback, "--port", 0, "--scheduler-file", ready
        stack.enter_context(started(tmp_path, DASK, *scheduler))
        wait_until(lambda: lines_of(ready)[-1:] == ["}"])
        address = json.loads(ready.read_text())["address"]
        worker = "worker", address, *loopback, "--nthreads", 1, "--no-nanny"
        workers = [stack.enter_context(started(tmp_path, DASK, *worker)) for _ in range(2)]
        wait_until(lambda: (tmp_path / "dask.log").read_text().count("Registered to") == 2)
        client = stack.enter_context(started(tmp_path, "wsbench", *command, "--cluster", address))
        wait_until(lambda: len(lines_of(calls)) >= 4)
        workers[0].kill()
        assert values(client.communicate(timeout=200)[0]) == expected
        assert client.returncode == 0

        hang = f"mine/solvers.py:hangs[note={tmp_path}/pids]"
        limited = "compare", "mine/graphs/graph-0.json", "--solver", hang, "--time-limit", 0.5
        assert "(timeout)" in wsbench(*limited, "--cluster", address, status=3).stderr


@pytest.mark.parametrize("accepts", [False, True])
def test_an_address_that_does_not_answer(wsbench, accepts):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, so that nothing else can be listening there
        if accepts:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        error = wsbench("compare", "graph-smoke", "--cluster", address, status=2).stderr
    assert error.startswith(f"Error: --cluster {address}: no Dask scheduler answers")
    assert error.count("\n") == 1
