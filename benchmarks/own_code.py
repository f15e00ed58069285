"""Users' code: their own problems, a function in C, the gate on its time, and a warm start."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import wsbench
from benchmarks.common import Cases, Row, drawn, proofs, solved

_EXAMPLES = Path(__file__).parents[1] / "examples"
_SPIN = """
#include <time.h>
#include "wsbench.h"
static double now(void) {
    struct timespec moment;
    clock_gettime(CLOCK_MONOTONIC, &moment);
    return moment.tv_sec + 1e-9 * moment.tv_nsec;
}
int schedule(const wsbench_array *fields, int64_t count, double *out, uint64_t seed, double limit) {
    for (double end = now() + LENGTH; now() < end;);
    return 0;
}
"""
_REPEATED = """
#define schedule once
#include "pf.c"
#undef schedule
int schedule(const wsbench_array *fields, int64_t count, double *out, uint64_t seed, double limit) {
    for (int i = 0; i < LENGTH; i++) once(fields, count, out, seed, limit);
    return 0;
}
"""


def _built(folder: str, source: str, length: float) -> str:
    library = Path(folder, "libmine.so")
    flags = "-O2", "-shared", "-fPIC", f"-I{_EXAMPLES}", f"-DLENGTH={length}", "-o", library
    subprocess.run(["cc", *flags, "-xc", "-"], input=source, text=True, check=True)
    return f"lib:{library}:schedule"


def own_problems(cases: Cases) -> Iterator[Row]:
    for name, settings in (
        ("minimum_rate", {"links": 20}),
        ("efficiency", {"links": 4, "model": "rayleigh", "power_control": True}),
        ("association", {}),
    ):
        instances = drawn(str(_EXAMPLES / "problems" / f"{name}.py"), 10, **settings)
        runs = [solved(one, "exact", time_limit=20) for one in instances]
        yield f"{name}, {settings}", proofs(runs), ""


def library_call(cases: Cases) -> Iterator[Row]:
    """The function spins until its own clock has advanced by a given time."""
    for length in (1.6e-6, 2e-5):
        with tempfile.TemporaryDirectory() as folder:
            runs = wsbench.compare("nr-standard", _built(folder, _SPIN, length)).runs
        errors = [1e6 * (run.seconds - length) for run in runs]
        measured = f"median {median(errors):+.2f} µs, at most {max(errors):+.2f} µs"
        yield f"lib: a call of {1e6 * length:g} µs, measured less its own time", measured, ""


def time_gate(cases: Cases, checks: int = 50) -> Iterator[Row]:
    """Another program keeps each core busy."""
    busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
    try:
        with tempfile.TemporaryDirectory() as folder:

            def status(repeats: int, flag: str) -> int:
                line = "compare", "nr-smoke", "--solver", _built(folder, _REPEATED, repeats)
                gate = "--time-tolerance", "0.5", flag, Path(folder, "baseline.json")
                command = [sys.executable, "-m", "wsbench", *line, *gate]
                return subprocess.run(command, capture_output=True, check=False).returncode

            assert status(4, "--save-baseline") == 0
            for name, repeats in (("unchanged", 4), ("doubled", 8)):
                alarms = sum(status(repeats, "--baseline") == 1 for _ in range(checks))
                yield f"--time-tolerance 0.5, {name} work", f"{alarms} of {checks} fail", ""
    finally:
        for process in busy:
            process.kill()


def warm_start(cases: Cases) -> Iterator[Row]:
    def nested(instance: wsbench.Instance) -> object:
        return wsbench.solve(instance, "fplinq").solution

    solvers = {"nested": nested, "alone": "fplinq"}
    runs = wsbench.compare(drawn("sumrate", 20), solvers, exact=False, warm_up=True).runs
    inner, alone = (median(run.seconds for run in runs if run.solver == one) for one in solvers)
    yield "fplinq within a user's solver", f"{1e6 * inner:.0f} µs", f"alone: {1e6 * alone:.0f} µs"
