"""Ctrl-C, kill -9 and a full disk lose no finished run and leave no process."""

import json
import resource
import signal
import sqlite3
import subprocess
import sys
import time

import psutil
import pytest

from tests.processes import SOLVERS, is_gone, lines_of, started, wait_until

SWEEP = "solvers = {solvers}\n[[generate]]\nfamily = 'graph'\nvertices = 10\nseeds = {seeds}\n"


def write_sweep(folder, seeds, *solvers):
    (folder / "sweep.toml").write_text(SWEEP.format(solvers=json.dumps(solvers), seeds=seeds))
    return "compare", "sweep.toml", "--out", "store", "--format", "json", "--no-exact"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_wsbench(number, tmp_path):
    command = write_sweep(tmp_path, 1, f"{SOLVERS}:answer", f"{SOLVERS}:hangs[note=pids]")
    with started(tmp_path, "wsbench", *command, "--time-limit", 150) as process:
        wait_until(lambda: lines_of(tmp_path / "pids"))
        tree = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
        process.send_signal(number)
        output = process.communicate(timeout=60)[0]
    assert len(tree) == 5  # a guardian and a worker for each function, and the daemon
    wait_until(lambda: all(map(is_gone, tree)), seconds=20)
    if number == signal.SIGINT:
        assert process.returncode == 130
        assert [run["status"] for run in json.loads(output)["runs"]] == ["feasible"]


def test_a_killed_campaign_goes_on(wsbench, tmp_path):
    command, calls = write_sweep(tmp_path, 8, f"{SOLVERS}:slow[note=calls]"), tmp_path / "calls"
    with started(tmp_path, "wsbench", *command):
        wait_until(lambda: len(lines_of(calls)) >= 4)
    assert len(json.loads(wsbench(*command).stdout)["runs"]) == 8
    assert len(set(lines_of(calls))) == 8
    assert len(lines_of(calls)) <= 9  # only the run that was cut short is made again


def test_a_full_disk_is_one_message_and_the_campaign_goes_on(wsbench, tmp_path):
    command = write_sweep(tmp_path, 900, "greedy")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, 1_000_000))

    full = subprocess.run(
        [sys.executable, "-m", "wsbench", *command],
        cwd=tmp_path,
        preexec_fn=small_disk,
        capture_output=True,
        text=True,
    )
    assert (full.returncode, full.stderr.count("Error")) == (2, 1), full.stderr
    assert "runs.sqlite" in full.stderr.splitlines()[-1]
    again = wsbench(*command)
    assert "Reused" in again.stderr
    assert len(json.loads(again.stdout)["runs"]) == 900


def test_two_campaigns_share_a_folder(wsbench, tmp_path):
    command = write_sweep(tmp_path, 150, "greedy")
    with started(tmp_path, "wsbench", *command, "--solver", "min-degree") as other:
        wsbench(*command)
        assert len(json.loads(other.communicate(timeout=200)[0])["runs"]) == 150
    store = sqlite3.connect(tmp_path / "store" / "runs.sqlite")
    assert store.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    assert store.execute("SELECT count(*) FROM runs").fetchone() == (3 * 150,)
    store.close()


def test_a_job_that_was_suspended_has_not_timed_out(wsbench, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import time\ndef f(graph):\n    print(1, file=open('calls', 'a'), flush=True)\n"
        "    for _ in range(30): time.sleep(0.01)\n    return {'vertices': []}"
    )
    wsbench("generate", "graph", "-o", "g.json")
    command = "solve", "g.json", "--solver", "mine.py:f", "--time-limit", 1, "--format", "json"
    with started(tmp_path, "wsbench", *command) as job:
        wait_until(lambda: lines_of(tmp_path / "calls"))
        processes = [psutil.Process(job.pid), *psutil.Process(job.pid).children(recursive=True)]
        for process in processes:
            process.suspend()
        time.sleep(3)
        for process in processes:
            process.resume()
        run = json.loads(job.communicate(timeout=60)[0])
    assert run["status"] == "feasible"
    assert run["seconds"] < 3
