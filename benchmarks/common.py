"""The instances that the benchmarks run on, and what they report."""

import csv
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import wsbench
from wsbench.campaign.suites import suite_cases

Row = tuple[str, str, str]  # what, measured, beside what


class Known(NamedTuple):
    instance: wsbench.Instance
    best: float


@dataclass(frozen=True)
class Cases:
    """The shipped suites; or a folder with standard/, large/ and optima.csv (case, best_known)."""

    folder: Path | None
    older: Path | None = None  # a checkout of another version, to time beside this one

    def at(self, level: str) -> list[Known]:
        if not self.folder:
            return [Known(one.load(), one.record[0]) for one in suite_cases(level) if one.record]
        with (self.folder / "optima.csv").open() as file:
            return [
                Known(wsbench.load(self.folder / f"{row['case']}.json"), float(row["best_known"]))
                for row in csv.DictReader(file)
                if row["case"].startswith(level)
            ]


def solved(instance: wsbench.Instance, solver: str, **limits: float) -> wsbench.Run:
    run = wsbench.solve(instance, solver, **limits)  # type: ignore[arg-type]
    if run.status in ("error", "invalid"):
        raise RuntimeError(f"{solver} on {instance.name}: {run.message}")
    print(
        f"  {instance.name} {solver}: {run.value} / {run.bound}, {run.seconds:.4g} s",
        file=sys.stderr,
    )
    return run


def whole_process(*arguments: object, **process_options: Any) -> tuple[float, float]:
    """The seconds and the peak MB of one wsbench command, the largest of its processes."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "wsbench", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, **process_options)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024
