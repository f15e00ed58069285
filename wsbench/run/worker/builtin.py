"""A built-in solver."""

from collections.abc import Callable
from functools import cache
from typing import Any

from wsbench.core.instance import fresh
from wsbench.core.solver import Budget, Outcome
from wsbench.families import family_named, family_of
from wsbench.run.task import Failure, Task
from wsbench.run.worker.call import Call, Result

_warmed: set[tuple[str, str]] = set()


@cache
def tiny_instance(family: str) -> Any:
    return family_named(family).generate(0, family_named(family).tiny)


def builtin_call(task: Task, publish: Callable[[Outcome], None]) -> Call:
    instance = task.instance
    family = family_of(instance)
    solver, options = task.solver.builtin(family)
    if reason := solver.skip_reason(instance):
        raise Failure("skipped", reason)
    if (key := (family.name + family.digest, task.solver.canonical)) not in _warmed:
        tiny = fresh(tiny_instance(family.built_in_name) if family.built_in_name else instance)
        if solver.warm_up:
            solver.warm_up(tiny, options)
        else:
            solver.run(tiny, options, Budget(0, 600, task.limits.threads))
        _warmed.add(key)

    def call() -> Result:
        copy = fresh(instance)
        budget = Budget(task.seed, task.limits.seconds, task.limits.threads, publish)
        return Result(solver.run(copy, options, budget), budget.elapsed())

    return call
