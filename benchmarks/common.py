"""The instances that the benchmarks run on, and what they report."""

import csv
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median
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


def drawn(family: str, count: int, **settings: object) -> list[wsbench.Instance]:
    return [wsbench.generate(family, seed=1000 + seed, **settings) for seed in range(count)]


def proofs(runs: list[wsbench.Run]) -> str:
    proven, times = sum(run.status == "optimal" for run in runs), [run.seconds for run in runs]
    return (
        f"{proven} of {len(runs)} proven; median {median(times):.3g} s, longest {max(times):.3g} s"
    )


def values_of(instances: list[wsbench.Instance], solver: str, **limits: float) -> list[float]:
    return [solved(one, solver, **limits).value or 0 for one in instances]


def ratios(values: list[float], references: list[float]) -> str:
    shares = [value / best for value, best in zip(values, references, strict=True)]
    return f"mean {fmean(shares):.4f}, worst {min(shares):.4f}"


def gaps(runs: list[wsbench.Run]) -> str:
    return ratios([run.value or 0 for run in runs], [run.bound or 1 for run in runs])


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def whole_process(*arguments: object, **process_options: Any) -> tuple[float, float]:
    """The seconds and the peak MB of one wsbench command, the largest of its processes."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "wsbench", *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, **process_options)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed")
    return time.perf_counter() - began, usage.ru_maxrss / 1024
