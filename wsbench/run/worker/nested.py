"""A built-in solver that a user's solver calls, as for a warm start. The outer limits hold."""

import os
from functools import cache

from wsbench.core.instance import Instance
from wsbench.core.run import Run
from wsbench.families import family_of
from wsbench.run.judge import judged
from wsbench.run.spec import SolverSpec, parse_solver
from wsbench.run.task import Failure, Reply, Task
from wsbench.run.worker.builtin import builtin_call

MARK = "WSBENCH_WORKER"  # in the environment, so that a user's program inherits it


def is_in_worker() -> bool:
    return MARK in os.environ


def builtin_named(solver: object, instance: Instance) -> SolverSpec | None:
    family = family_of(instance)
    is_ours = isinstance(solver, str) and any(
        one.name == solver.partition("[")[0] for one in family.solvers
    )
    return _parsed(solver, family.name) if is_ours else None


@cache
def _parsed(text: str, family: str) -> SolverSpec:
    return parse_solver(text, family=family)


def run_here(task: Task) -> Run:
    try:
        result = builtin_call(task.as_seen(), lambda outcome: None)()
    except Failure as failure:
        return judged(task, Reply(failure=failure.status, message=str(failure)))
    return judged(task, Reply(result.seconds, outcome=result.answer))
