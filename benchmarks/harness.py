"""What wsbench itself costs, measured on whole processes."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.common import Cases, Row, whole_process
from wsbench.campaign.suites import record_path, suites

_HERE = Path(__file__).parents[1]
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


def _beside_older(cases: Cases, measure: Callable[[Path], float], turns: int) -> tuple[float, str]:
    """The median for this version, and how it compares with the other. They take turns."""
    folders = [_HERE, *filter(None, [cases.older])]
    figures = [[measure(folder) for folder in folders] for _ in range(turns)]
    ours, *theirs = map(median, zip(*figures, strict=True))
    return ours, "".join(f"{ours / one:.2f} of the other version's {one:.3g}" for one in theirs)


def startup(cases: Cases) -> Iterator[Row]:
    bare = min(
        timeit.repeat(lambda: subprocess.run([sys.executable, "-c", ""], check=True), number=1)
    )
    yield "Python alone", f"{bare:.2f} s", ""
    file = record_path(suites()["relay-standard"][2])
    for name, line in (
        ("wsbench --help", ("--help",)),
        ("solve --solver greedy, warm", ("solve", file, "--solver", "greedy")),
    ):
        seconds, beside = _beside_older(
            cases, lambda folder, line=line: whole_process(*line, cwd=folder)[0], 9
        )
        yield name, f"{seconds:.2f} s", beside


def first_run(cases: Cases) -> Iterator[Row]:
    def cold(folder: Path) -> float:
        with tempfile.TemporaryDirectory() as cache:
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            return whole_process("compare", "smoke", cwd=folder, env=environment)[0]

    seconds, beside = _beside_older(cases, cold, 3)
    yield "compare smoke, with nothing compiled", f"{seconds:.0f} s", beside


def first_table(cases: Cases) -> Iterator[Row]:
    def seconds_to_output(folder: Path) -> float:
        with tempfile.TemporaryDirectory() as cache:
            environment, began = {**os.environ, "NUMBA_CACHE_DIR": cache}, time.perf_counter()
            command = [sys.executable, "-m", "wsbench", "compare"]
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, cwd=folder, env=environment
            ) as process:
                assert process.stdout
                process.stdout.readline()
                seconds = time.perf_counter() - began
                process.send_signal(signal.SIGINT)
                process.communicate()
            return seconds

    seconds, beside = _beside_older(cases, seconds_to_output, 2)
    yield "the first table of compare, with nothing compiled", f"{seconds:.1f} s", beside


_GENERATE = """
import timeit, wsbench
wsbench.generate("sumrate")
seeds = iter(range(2000))
times = timeit.repeat(lambda: wsbench.generate("sumrate", seed=next(seeds)), number=100, repeat=20)
print(min(times) / 100)
"""


def training_data(cases: Cases) -> Iterator[Row]:
    def one_instance(folder: Path) -> float:
        return 1e3 * float(subprocess.check_output([sys.executable, "-c", _GENERATE], cwd=folder))

    milliseconds, beside = _beside_older(cases, one_instance, 3)
    yield "generate one sumrate instance of 50 links", f"{milliseconds:.2f} ms", beside
    for count in (1000, 30_000):
        with tempfile.TemporaryDirectory() as folder:
            config = Path(folder, "links.toml")
            config.write_text(f'[[generate]]\nfamily = "sumrate"\nseeds = {count}\n')
            seconds, peak = whole_process("dataset", config, "--no-exact", "-o", f"{folder}/x.npz")
        yield f"dataset --no-exact, {count:,} of them", f"{seconds:.1f} s, {peak:.0f} MB", ""


_COMPILE_FAMILY = """
import sys, time
from wsbench.core import kernel_cache
from wsbench.core.solver import Budget
from wsbench.families import family_named

if sys.argv[2] == "stock":
    kernel_cache.TESTED_NUMBA = ()
family = family_named(sys.argv[1])
for solver in family.solvers:
    if not solver.skip_reason(tiny := family.generate(0, family.tiny)):
        solver.run(tiny, solver.options(), Budget())
print(time.process_time())
"""


def compiler(cases: Cases) -> Iterator[Row]:
    """What our pipeline and cache save, beside those that an untested Numba gets."""
    for family in ("graph", "nr", "sumrate"):
        seconds: dict[tuple[str, str], float] = {}
        for kind in ("ours", "stock"):
            with tempfile.TemporaryDirectory() as cache:
                environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
                command = [sys.executable, "-c", _COMPILE_FAMILY, family, kind]
                for step in ("compile", "load"):
                    seconds[kind, step] = float(subprocess.check_output(command, env=environment))
        for step in ("compile", "load"):
            ours, stock = seconds["ours", step], seconds["stock", step]
            yield f"{step} the {family} solvers", f"{ours:.1f} s", f"stock Numba: {stock:.1f} s"


@contextlib.contextmanager
def _small_campaign(runs: int) -> Iterator[tuple[object, ...]]:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder) / "small.toml"
        config.write_text(_SMALL_RUNS.format(seeds=runs // 4))
        yield "compare", config, "--out", Path(folder) / "store"


def overhead(cases: Cases, runs: int = 4000) -> Iterator[Row]:
    def milliseconds_per_run(folder: Path) -> float:
        """With the solvers' own time and the tables, but without the start of the command."""
        seconds = []
        for count in (4, 4, 4 + runs):  # the first one compiles
            with _small_campaign(count) as command:
                seconds.append(whole_process(*command, cwd=folder)[0])
        return (seconds[2] - seconds[1]) / runs * 1e3

    cost, beside = _beside_older(cases, milliseconds_per_run, 3)
    yield f"{runs:,} small stored runs", f"{cost:.2f} ms per run", beside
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


def dataset(cases: Cases) -> Iterator[Row]:
    peaks = []
    for count in (10, 10, 10_000):  # the first one compiles
        with tempfile.TemporaryDirectory() as folder:
            config, file = Path(folder, "links.toml"), Path(folder, "links.npz")
            config.write_text(f'[[generate]]\nfamily = "sumrate"\nlinks = 20\nseeds = {count}\n')
            seconds, peak = whole_process("dataset", config, "-o", file, "--jobs", 2)
            peaks.append(peak)
            with np.load(file) as arrays:
                size = sum(array.nbytes for array in arrays.values()) / 2**20
    yield (
        f"dataset of {count:,} sumrate instances of 20 links, --jobs 2",
        f"{seconds:.0f} s, {peaks[2]:.0f} MB",
        f"its arrays: {size:.0f} MB; 10 instances: {peaks[1]:.0f} MB",
    )
