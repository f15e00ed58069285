"""From a worker's reply to a run. The checker works here, out of the solver's reach."""

import json
from typing import Any

from wsbench.core.arrays import TOLERANCE, plain_number
from wsbench.core.errors import InputError, valid_unicode
from wsbench.core.files import compact_json
from wsbench.core.run import Run
from wsbench.families import family_named
from wsbench.run.answer import read_answer
from wsbench.run.task import Reply, Task


def exceeds(value: float, bound: float) -> bool:
    """By more than rounding explains. Whole numbers have none."""
    exact = isinstance(value, int) and isinstance(bound, int)
    return value > bound * (1 if exact else 1 + 2 * TOLERANCE)


def proves(bound: float, value: float, tolerance: float) -> bool:
    """Whether the bound is so near to the value that the value counts as optimal."""
    return not exceeds(bound, value * (1 + tolerance) if tolerance > TOLERANCE else value)


def judged(task: Task, reply: Reply) -> Run:
    instance, memory = task.instance, reply.peak_memory_mb
    fields = _verdict(task, reply)
    if isinstance(message := fields.get("message"), str):  # a solver's text may hold anything
        fields["message"] = valid_unicode(message)
    return Run(
        instance=instance.name,
        family=instance.family,
        solver=task.solver.text,
        seed=task.seed,
        seconds=reply.seconds,
        seconds_reported=task.solver.kind == "answers",
        peak_memory_mb=None if memory is None else round(memory, 1),
        **fields,
    )


def _verdict(task: Task, reply: Reply) -> dict[str, Any]:
    family, outcome = family_named(task.instance.family), reply.outcome
    if reply.failure:
        return {"status": reply.failure, "message": reply.message}
    bound = None if not outcome or outcome.bound is None else plain_number(outcome.bound)
    if outcome:
        if outcome.plan is None:
            message = f"no schedule within the time limit of {task.limits.time_limit:g} s"
            return {"status": "timeout", "message": outcome.message or message, "bound": bound}
        schedule, info = family.schedule(outcome.plan), dict[str, Any]()
    try:
        if not outcome:
            from_program = task.solver.kind in ("command", "server")
            schedule, info = read_answer(family, task.instance, reply.answer, from_program)
        verdict = family.check(task.instance, schedule)
    except InputError as error:
        return {"status": "invalid", "message": f"the schedule is malformed: {error}"}
    if (value := verdict.value) is None:
        return {"status": "invalid", "message": "; ".join(verdict.violations[:3])}
    if bound is not None and exceeds(value, bound):
        return {"status": "error", "message": f"its bound {bound} is below its own value {value}"}
    tolerance = family.tolerance(task.instance)
    proven = outcome and outcome.proven and bound is not None and proves(bound, value, tolerance)
    if bound is not None:  # a wider tolerance leaves a gap, in which another solver's value may lie
        bound = value if proven and not exceeds(bound, value) else max(bound, value)
    details = dict(reply.guarantee.details) if reply.guarantee else {}
    details |= {one.name: of(task.instance, schedule) for one, of in family.metrics.items()}
    return {
        "status": "optimal" if proven else "feasible",
        "value": value,
        "bound": bound,
        "guarantee": reply.guarantee.ratio if reply.guarantee else None,
        "details": details,
        "info": info and json.loads(compact_json(info)),  # as it will come back from a store
        "message": outcome.message if outcome else None,
        "solution": schedule,
    }
