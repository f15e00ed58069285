"""Built-in solvers run in this process, which is quick, and judged as a worker's would be."""

from functools import cache

import msgspec

from wsbench.core.instance import fresh
from wsbench.core.schema import settings_of
from wsbench.core.solver import Budget
from wsbench.families import family_named
from wsbench.run.judge import judged
from wsbench.run.spec import parse_solver
from wsbench.run.task import Reply, Task

_parsed = cache(parse_solver)


def run_inline(instance, name, budget=None):
    spec = _parsed(name)
    solver, options = spec.builtin(family_named(instance.family))
    if reason := solver.skip_reason(instance):
        return judged(Task(instance, spec), Reply(failure="skipped", message=reason))
    # Generous, since the first call also compiles.
    budget = budget or Budget(given_limit=None if name == "search" else 600)
    outcome = solver.run(fresh(Task(instance, spec).as_seen().instance), options, budget)
    promise = solver.guarantee and solver.guarantee(instance, **msgspec.structs.asdict(options))
    return judged(Task(instance, spec), Reply(outcome=outcome, guarantee=promise))


def variants(family):
    """Each solver of a family: as it is, and with each other value of each option in turn."""
    for solver in family_named(family).solvers:
        yield "search[iterations=3000]" if solver.name == "search" else solver.name
        for option in settings_of(solver.options):
            for value in option.kind.split("|") if "|" in option.kind else ():
                if value != str(option.default).lower():
                    yield f"{solver.name}[{option.name}={value}]"
