"""From a worker's reply to a run. The checker works here, out of the solver's reach."""

import json
from dataclasses import replace
from typing import Any

from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, ProblemError, valid_unicode
from wsbench.core.files import compact_json
from wsbench.core.run import NO_FEASIBLE_SCHEDULE, Run
from wsbench.families import family_of
from wsbench.run.answer import read_answer
from wsbench.run.task import Reply, Task


def judged(task: Task, reply: Reply) -> Run:
    instance, memory = task.instance, reply.peak_memory_mb
    fields = _verdict(task, _without_claims(reply) if task.is_on_estimate else reply)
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


def _without_claims(reply: Reply) -> Reply:
    """A bound or a guarantee for an estimate says nothing about the true instance."""
    outcome = reply.outcome and replace(reply.outcome, bound=None, proven=False)
    return replace(reply, outcome=outcome, guarantee=None)


def _verdict(task: Task, reply: Reply) -> dict[str, Any]:
    family, outcome = family_of(task.instance), reply.outcome
    if reply.blames_problem:
        raise ProblemError(reply.message)
    if reply.failure:
        return {"status": reply.failure, "message": reply.message}
    bound = None if not outcome or outcome.bound is None else plain_number(outcome.bound)
    if outcome:
        if outcome.plan is None and outcome.proven:
            return {"status": "skipped", "message": NO_FEASIBLE_SCHEDULE}
        if outcome.plan is None:
            message = f"no schedule within the time limit of {task.limits.time_limit:g} s"
            return {"status": "timeout", "message": outcome.message or message, "bound": bound}
        schedule, info = family.schedule(outcome.plan), dict[str, Any]()
    try:
        if not outcome:
            from_program = task.solver.kind in ("command", "server")
            schedule, info = read_answer(family, task.instance, reply.answer, from_program)
        verdict = family.check(task.instance, schedule)
    except ProblemError:
        raise
    except InputError as error:
        return {"status": "invalid", "message": f"the schedule is malformed: {error}"}
    if (value := verdict.value) is None:
        return {"status": "invalid", "message": "; ".join(verdict.violations[:3])}
    sense, tolerance = family.sense, family.tolerance(task.instance)
    if bound is not None and sense.beats(value, bound):
        refutation = sense.refutation(bound, value, "its own")
        return {"status": "error", "message": f"its bound {refutation}"}
    proven = (
        outcome and outcome.proven and bound is not None and sense.proves(bound, value, tolerance)
    )
    # A wider tolerance leaves a gap, in which another solver's value may lie.
    if bound is not None and not sense.beats(bound, value):
        bound = value if proven else sense.best((bound, value))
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
