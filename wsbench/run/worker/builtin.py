"""Built-in solvers and users' functions, each as one call that a worker can time."""

import json
import random
import time
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from wsbench.core.instance import fresh
from wsbench.core.solver import Budget, Outcome
from wsbench.families import family_named
from wsbench.run.task import Failure, Task
from wsbench.run.worker.function import Plugin


class Result(NamedTuple):
    answer: Any
    seconds: float
    child_memory_mb: float = 0.0


Call = Callable[[], Result]


@cache
def _tiny(family: str) -> Any:
    return family_named(family).generate(0, family_named(family).tiny)


_warmed: set[tuple[str, str]] = set()


def builtin_call(task: Task, publish: Callable[[Outcome], None]) -> Call:
    instance = task.instance
    solver, options = task.solver.builtin(family_named(instance.family))
    if reason := solver.skip_reason(instance):
        raise Failure("skipped", reason)
    if (key := (instance.family, task.solver.canonical)) not in _warmed:
        if solver.warm_up:
            solver.warm_up(fresh(_tiny(instance.family)), options)
        else:
            solver.run(fresh(_tiny(instance.family)), options, Budget(0, 600, task.limits.threads))
        _warmed.add(key)

    def call() -> Result:
        copy = fresh(instance)
        budget = Budget(task.seed, task.limits.seconds, task.limits.threads, publish)
        return Result(solver.run(copy, options, budget), budget.elapsed())

    return call


@cache
def warm_derived_arrays(family: str) -> None:
    """Load the kernels behind the arrays that a user's function may ask the instance for."""
    for name, member in vars(type(_tiny(family))).items():
        if isinstance(member, cached_property):
            getattr(_tiny(family), name)


def function_call(task: Task, plugin: Plugin) -> Call:
    function, accepted = plugin.function, plugin.keywords
    families = getattr(function, "families", None)
    if families is not None and task.instance.family not in np.atleast_1d(families):
        raise Failure("skipped", f"it is not for the {task.instance.family} family")
    offered = {"seed": task.seed, "time_limit": task.limits.time_limit}
    keywords = {name: value for name, value in offered.items() if name in accepted}
    keywords |= {name: _typed(value) for name, value in task.solver.options.items()}

    def call() -> Result:
        copy = fresh(task.instance)
        random.seed(task.seed)
        np.random.seed(task.seed)
        began = time.perf_counter()
        return Result(function(copy, **keywords), time.perf_counter() - began)

    return call


def _typed(text: str) -> Any:
    """A number, true, false or null as such; anything else as text."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        return text
