"""A solver's time on a local Dask cluster, beside its time without one."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.common import Cases, Row

# Many short-lived arrays, which the allocator settings of Dask's nanny would slow down.
_SOLVER = """
import numpy as np

def solve(instance):
    total = np.ones(50_000)
    for _ in range(1000):
        total = np.sqrt(total * total + 1) - np.abs(total - 1) / 2
    return np.zeros(len(instance.weights))
"""


def _median_seconds(folder: str, *flags: str) -> float:
    line = ["compare", "graph-smoke", "--solver", "mine.py:solve", "--repeats", "3", *flags]
    command = [sys.executable, "-m", "wsbench", *line, "--format", "json"]
    runs = json.loads(subprocess.check_output(command, cwd=folder))["runs"]
    return median(run["seconds"] for run in runs if run["solver"] == "mine.py:solve")


def cluster(cases: Cases, turns: int = 5) -> Iterator[Row]:
    from distributed import LocalCluster

    loopback = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", **loopback) as dask,
    ):
        Path(folder, "mine.py").write_text(_SOLVER)
        pairs = [
            (_median_seconds(folder), _median_seconds(folder, "--cluster", dask.scheduler_address))
            for _ in range(turns)
        ]
    local, remote = map(median, zip(*pairs, strict=True))
    beside = f"{remote / local:.2f} of its local {local:.3f} s"
    yield "a NumPy-heavy solver on a Dask worker", f"{remote:.3f} s", beside
