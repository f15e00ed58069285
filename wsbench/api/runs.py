"""`solve` and `verify`: one solver, or one schedule, on one instance."""

import os
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wsbench.api.arguments import Solver, given_settings, require_instance, solver_files, solver_of
from wsbench.api.instances import load
from wsbench.campaign.settings import RunSettings
from wsbench.core.files import refuse_overwrite, require_writable
from wsbench.core.instance import Instance
from wsbench.core.progress import announce_compiling
from wsbench.core.run import Run
from wsbench.core.schema import parse
from wsbench.core.verdict import Verdict
from wsbench.families import family_of
from wsbench.problems.family import problem_files, under_problem
from wsbench.run.host.process import GuardedProcess
from wsbench.run.host.workers import Worker, single_task
from wsbench.run.saved import verified
from wsbench.run.task import Limits, Task
from wsbench.run.worker import nested

_workers = threading.local()


def solve(
    instance: Instance,
    solver: Solver = "exact",
    *,
    problem: object = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    seed: int = 0,
    threads: int = 1,
    warm_up: bool = False,
    startup_limit: float | None = None,
) -> Run:
    """Run one solver in a worker process and check its schedule. A failure is a status.

    The solver is a name, as on the command line, or any callable that takes the instance. Inside
    your own solver, a built-in one runs in the same process, and so costs only its own time.
    """
    require_instance(instance)
    if (
        nested.is_in_worker()
        and problem is None
        and (spec := nested.builtin_named(solver, instance))
    ):
        return nested.run_here(Task(instance, spec, seed, Limits(time_limit, threads=threads)))
    asked = given_settings(
        time_limit=time_limit,
        memory_limit=memory_limit,
        seed=seed,
        threads=threads,
        warm_up=warm_up,
        startup_limit=startup_limit,
    )
    task = task_for(under_problem(instance, problem), solver, asked)
    if getattr(_workers, "pid", None) != os.getpid():  # a forked child needs its own
        _workers.pid, _workers.worker = os.getpid(), Worker()
    worker: Worker = _workers.worker
    worker.failed_starts.clear()
    try:
        return worker.run(task)
    except KeyboardInterrupt:
        _workers.pid = None
        worker.close()
        raise


def task_for(instance: Instance, solver: Solver, asked: Mapping[str, Any]) -> Task:
    settings, spec = parse(asked, RunSettings), solver_of(solver, instance.family)
    return single_task(instance, spec, settings.seed, settings.limits)


def solve_file(
    file: Path, solver: str, asked: Mapping[str, Any], output: Path | None, spare: GuardedProcess
) -> Run:
    """For the command, which starts the `spare` process before it imports anything else."""
    settings = dict(asked)
    with Worker(announce_compiling, spare=spare) as worker:
        task = task_for(load(file, problem=settings.pop("problem", None)), solver, settings)
        if output:
            code = *solver_files(task.solver), *problem_files(family_of(task.instance))
            refuse_overwrite(output, file, *code)
            require_writable(output)
        return worker.run(task)


def verify(instance: Instance, schedule: Any, *, problem: object = None) -> Verdict:
    """Check a run, or a schedule as a dict or an array. A malformed one raises InputError."""
    require_instance(instance)
    instance = under_problem(instance, problem)
    return verified(instance, schedule.to_dict() if isinstance(schedule, Run) else schedule)[0]
