"""What wsbench itself costs, measured on whole processes."""

import contextlib
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import Cases, Row, whole_process
from wsbench.campaign.store import Store
from wsbench.core.files import shipped

_SMALL_RUNS = """
solvers = ["greedy", "weighted-degree", "mwis", "search[iterations=100]"]
exact = false
[[generate]]
family = "relay"
nodes = 10
blocks = 8
mean_queue = 10
seeds = {seeds}
"""


def startup(cases: Cases) -> Iterator[Row]:
    bare = min(
        timeit.repeat(lambda: subprocess.run([sys.executable, "-c", ""], check=True), number=1)
    )
    solve = (
        "solve",
        shipped("instances") / "standard" / "relay-hhop-128-q60.json",
        "--solver",
        "greedy",
    )
    for name, arguments in (
        ("wsbench --help", ("--help",)),
        ("solve --solver greedy, warm", solve),
    ):
        seconds = sorted(whole_process(*arguments)[0] for _ in range(5))[2]
        yield name, f"{seconds:.2f} s", f"Python alone: {bare:.2f} s"


@contextlib.contextmanager
def _small_campaign(runs: int) -> Iterator[tuple[object, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder) / "small.toml"
        config.write_text(_SMALL_RUNS.format(seeds=runs // 4))
        yield "compare", config, "--out", Path(folder) / "store"


def overhead(cases: Cases, runs: int = 2000) -> Iterator[Row]:
    with _small_campaign(4) as command:
        whole_process(*command)  # compiles
    with _small_campaign(runs) as command:
        seconds, _ = whole_process(*command)
        with contextlib.closing(Store(Path(str(command[-1])))) as store:
            entries = [e for case in store.latest_campaign()[1] for e in case.entries.values()]
    solving = sum(entry.run.seconds for entry in entries)
    measured = f"{(seconds - solving) / runs * 1e3:.1f} ms a run"
    yield (
        f"the harness, {runs:,} stored runs",
        measured,
        f"the solver: {solving / runs * 1e3:.2f} ms",
    )
    long = "compare", "relay-standard", "--solver", "search[iterations=40000000]", "--repeats", 4
    one, two = (whole_process(*long, "--jobs", jobs)[0] for jobs in (1, 2))
    yield (
        "--jobs 2, 24 long runs",
        f"{two:.0f} s, {one / two:.2f}× quicker",
        f"--jobs 1: {one:.0f} s",
    )


def campaign(cases: Cases, runs: int = 100_000) -> Iterator[Row]:
    with _small_campaign(runs) as command:
        first, again = whole_process(*command), whole_process(*command)
    yield f"a campaign of {runs:,} runs", f"{first[0]:.0f} s, {first[1]:.0f} MB", ""
    yield (
        "again, from its store",
        f"{again[0]:.1f} s, {again[1]:.0f} MB",
        f"at first: {first[0]:.0f} s",
    )
