import contextlib
import json
import shutil
import signal
import socket
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from tests.processes import SOLVERS, is_gone, lines_of, started, wait_until
from tests.tiny import instance_of
from wsbench import InputError, compare
from wsbench.run.host import cluster

DASK = "dask"
# As in the manual. A worker's HTTP port ignores --host.
LOOPBACK = "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"


def values(output):
    return {(run["instance"], run["solver"]): run["value"] for run in json.loads(output)["runs"]}


@pytest.fixture
def dask(tmp_path):
    ready = tmp_path / "scheduler.json"
    with contextlib.ExitStack() as stack:
        flags = *LOOPBACK, "--port", 0, "--scheduler-file", ready
        scheduler = stack.enter_context(started(tmp_path, DASK, "scheduler", *flags))
        wait_until(lambda: lines_of(ready)[-1:] == ["}"])
        address, workers = json.loads(ready.read_text())["address"], []

        def add_worker(*flags):
            flags = "worker", address, *LOOPBACK, "--nthreads", 1, *flags
            workers.append(stack.enter_context(started(tmp_path, DASK, *flags)))
            log = tmp_path / "dask.log"
            wait_until(lambda: log.read_text().count("Registered to") == len(workers))
            return workers[-1]

        yield SimpleNamespace(scheduler=scheduler, address=address, add_worker=add_worker)


def test_a_cluster_gives_the_local_values_though_a_worker_is_killed(dask, wsbench, tmp_path):
    calls, home = tmp_path / "calls", tmp_path / "mine"
    home.mkdir()
    shutil.copy(SOLVERS, home)
    wsbench("generate", "graph", "--vertices", 20, "--count", 24, "-o", "mine/graphs")
    command = "compare", "mine/graphs", "--format", "json", "--time-limit", 3
    command += "--solver", f"mine/solvers.py:slow[note={calls}]", "--solver", "greedy"
    expected = values(wsbench(*command, "--jobs", 2).stdout)
    calls.unlink()
    doomed, spared = dask.add_worker("--no-nanny"), dask.add_worker("--no-nanny")
    for process in (dask.scheduler, spared):
        ends = psutil.Process(process.pid).net_connections()
        assert {end.laddr.ip for end in ends if end.status == "LISTEN"} == {"127.0.0.1"}
    with started(tmp_path, "wsbench", *command, "--cluster", dask.address) as client:
        wait_until(lambda: len(lines_of(calls)) >= 4)
        doomed.kill()
        assert values(client.communicate(timeout=200)[0]) == expected
        assert client.returncode == 0
    assert not psutil.Process(spared.pid).children()  # no process or model outlasts the campaign

    hang = f"mine/solvers.py:hangs[note={tmp_path}/pids]"
    limited = "compare", "mine/graphs/graph-0.json", "--solver", hang, "--time-limit", 0.5
    assert "(timeout)" in wsbench(*limited, "--cluster", dask.address, status=3).stderr
    assert all(map(is_gone, lines_of(tmp_path / "pids")))


def test_only_the_run_that_kills_its_worker_is_blamed(wsbench, tmp_path, monkeypatch, request):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    dask = request.getfixturevalue("dask")
    dask.add_worker()  # under a nanny, which starts it again
    (tmp_path / "mine.py").write_text("""
import os, psutil
def f(instance):
    if instance.name == "graph-0":
        psutil.Process().parent().parent().kill()
    assert "MALLOC_TRIM_THRESHOLD_" not in os.environ  # the nanny's, which slows NumPy
    return {"vertices": []}
""")
    wsbench("generate", "graph", "--vertices", 8, "--count", 4, "-o", "graphs")
    flags = "--solver", "mine.py:f", "--no-exact", "--format", "json", "--cluster", dask.address
    found = values(wsbench("compare", "graphs", *flags, status=3).stdout)
    assert list(found.values()) == [None, 0, 0, 0]


def test_a_scheduler_that_freezes_is_given_up(dask, monkeypatch):
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 0.5)
    pool = cluster.ClusterPool(dask.address)
    dask.scheduler.send_signal(signal.SIGSTOP)
    with pytest.raises(InputError, match="no longer answers"):
        _ = pool.capacity
    pool.close()


def test_a_scheduler_that_dies_is_one_message(dask, tmp_path):
    dask.add_worker("--no-nanny")
    flags = "--solver", f"{SOLVERS}:hangs[note={tmp_path}/pids]", "--time-limit", 100
    with started(
        tmp_path, "wsbench", "compare", "graph-smoke", *flags, "--cluster", dask.address
    ) as client:
        wait_until(lambda: lines_of(tmp_path / "pids"))
        dask.scheduler.kill()
        assert client.wait(100) == 2
    (said,) = lines_of(tmp_path / "wsbench.log")
    assert said == f"Error: --cluster {dask.address}: the scheduler no longer answers"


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


def test_a_result_that_is_lost_with_its_worker_is_computed_again(dask, monkeypatch):
    from distributed import Future

    dask.add_worker("--no-nanny")
    fetch, losses = Future.result, [TimeoutError()]

    def losing(future):
        if losses:
            raise losses.pop()
        return fetch(future)

    monkeypatch.setattr(Future, "result", losing)
    path = instance_of("graph", weights=[2, 5, 4], edges=[[0, 1], [1, 2]])
    assert compare(path, "exact", cluster=dask.address).runs[0].value == 6
    assert not losses


def test_a_simulation_and_a_users_problem_give_the_local_results(dask, wsbench):
    dask.add_worker("--no-nanny")
    line = "simulate", "nr", "--users", "2,3", "--slots", 20, "--runs", 2, "--format", "csv"
    assert wsbench(*line, "--cluster", dask.address).stdout == wsbench(*line).stdout
    problem = Path(__file__).parents[2] / "examples" / "problems" / "association.py"
    wsbench("generate", problem, "--users", 4, "--count", 2, "-o", "cells")
    line = "compare", "cells", "--problem", problem, "--format", "json"
    assert values(wsbench(*line, "--cluster", dask.address).stdout) == values(wsbench(*line).stdout)
