"""The library. `wsbench` exports exactly these names."""

import contextlib
import os
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wsbench.campaign.config import RunSettings, campaign_of
from wsbench.campaign.runner import Runner
from wsbench.campaign.store import Store
from wsbench.core.errors import InputError as InputError
from wsbench.core.instance import Instance as Instance
from wsbench.core.json_values import json_value
from wsbench.core.run import Run as Run
from wsbench.core.schema import parse
from wsbench.core.verdict import Verdict as Verdict
from wsbench.families import family_named
from wsbench.readers.instances import instance_from, load_instance, save_instance
from wsbench.report.findings import FORMAT, Findings
from wsbench.run.host.pool import LocalPool
from wsbench.run.host.workers import Worker
from wsbench.run.saved import verified
from wsbench.run.spec import parse_solver
from wsbench.run.task import Task

_Path = str | os.PathLike[str]

_workers = threading.local()


def load(source: _Path | Mapping[str, Any]) -> Instance:
    """An instance from a JSON file, or from a dict in the file's form. Raises InputError."""
    return (
        instance_from(json_value(source))
        if isinstance(source, Mapping)
        else load_instance(Path(source))
    )


def save(instance: Instance, path: _Path) -> None:
    """Write an instance as JSON, whole or not at all."""
    save_instance(instance, Path(path))


def generate(family: str, *, seed: int = 0, **settings: Any) -> Instance:
    """A random instance. The settings are those of `wsbench generate FAMILY`, with underscores."""
    instance: Instance = family_named(family).generate(json_value(seed), json_value(settings))
    return instance


def solve(
    instance: Instance,
    solver: str = "exact",
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
) -> Run:
    """Run one solver in a worker process and check its schedule. A failure is a status."""
    _require_instance(instance)
    _require_name(solver)
    asked = {"time_limit": time_limit, "memory_limit": memory_limit, "threads": threads}
    settings = parse(json_value({**asked, "seed": seed}), RunSettings)
    spec = parse_solver(solver, family=instance.family)
    if spec.kind == "builtin":
        spec.builtin(family_named(instance.family))
    if getattr(_workers, "pid", None) != os.getpid():  # a forked child needs its own
        _workers.pid, _workers.worker = os.getpid(), Worker()
    run: Run = _workers.worker.run(Task(instance, spec, settings.seed, settings.limits))
    return run


def verify(instance: Instance, schedule: Mapping[str, Any] | Run) -> Verdict:
    """Check a schedule in the file's form, or a run. One of the wrong shape raises InputError."""
    _require_instance(instance)
    return verified(instance, schedule.to_dict() if isinstance(schedule, Run) else schedule)[0]


def _require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as `load` gives, not {type(instance).__name__}")


def _require_name(solver: object) -> None:
    if not isinstance(solver, str):
        raise InputError("name the solver, as in 'greedy' or 'file.py:function'")


@dataclass(frozen=True)
class Comparison:
    """The runs, each with its `ratio`, and a summary row for each family, setting and solver."""

    runs: list[Run]
    summary: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        """The comparison in the form that `compare --format json` prints."""
        runs = [{"ratio": None, **run.to_dict()} for run in self.runs]
        return {"format": FORMAT, "runs": runs, "summary": self.summary}


def compare(
    sources: Instance | _Path | Iterable[Instance | _Path],
    solvers: Iterable[str] | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int | None = None,
    repeats: int | None = None,
    threads: int | None = None,
    jobs: int | None = None,
    exact: bool | None = None,
    out: _Path | None = None,
) -> Comparison:
    """Run solvers on instances, files, folders, suites or a config, as `wsbench compare` does."""
    listed = _listed(sources)
    if not listed:
        raise InputError("there are no instances to compare on")
    for source in listed:
        if not isinstance(source, str | os.PathLike):
            _require_instance(source)
    names = None if solvers is None else _listed(solvers)
    for name in names or ():
        _require_name(name)
    asked = {
        "solvers": names,
        "time_limit": time_limit,
        "memory_limit": memory_limit,
        "seed": seed,
        "repeats": repeats,
        "threads": threads,
        "jobs": jobs,
        "exact": exact,
    }
    campaign, settings = campaign_of(
        [source if isinstance(source, Instance) else Path(source) for source in listed],
        json_value({name: value for name, value in asked.items() if value is not None}),
    )
    with contextlib.closing(Store(Path(out))) if out else contextlib.nullcontext() as store:
        runner = Runner(campaign, LocalPool(settings.jobs), store)
        runner.run()
    findings = Findings(runner.results, campaign.against)
    if findings.faults:
        raise RuntimeError(findings.faults[0])
    return Comparison(findings.runs, [row.to_dict() for row in findings.rows])


def _listed(given: object) -> list[Any]:
    several = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    return list(given) if several else [given]  # type: ignore[call-overload]
