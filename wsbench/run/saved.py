"""Checking a schedule that was saved: a bare one, or a run that holds one."""

from typing import Any

from wsbench.core.errors import InputError, located, quoted
from wsbench.core.family import Family, Schedule
from wsbench.core.instance import Instance
from wsbench.core.run import FORMAT
from wsbench.core.schema import Amount, Record, parse
from wsbench.core.sense import exceeds
from wsbench.core.verdict import Verdict
from wsbench.families import family_of
from wsbench.readers.documents import require_format
from wsbench.run.answer import portable, read_answer


class _Claims(Record, frozen=True, forbid_unknown_fields=False):
    family: str | None = None
    status: str | None = None
    value: Amount | None = None
    bound: Amount | None = None
    solution: Any = None


def verified(instance: Instance, document: object) -> tuple[Verdict, dict[str, Any]]:
    """The verdict, and the bare schedule. A run's own value and bound must agree with it."""
    family, fields = family_of(instance), portable(document)
    if not isinstance(fields, dict) or not {"format", "solution"} & fields.keys():
        return _checked(family, instance, fields)
    require_format(fields.get("format", FORMAT), FORMAT)
    run = parse(fields, _Claims)
    if run.family not in (None, instance.family):
        raise InputError(f"family: the run is {quoted(run.family)}, the instance '{family.name}'")
    if run.solution is None:
        raise InputError(f"solution: the run holds no schedule; its status is {quoted(run.status)}")
    with located("solution"):
        verdict, schedule = _checked(family, instance, run.solution)
    claimed, bound, value = fields.get("value"), fields.get("bound"), verdict.value
    if (
        value is not None
        and claimed is not None
        and (exceeds(claimed, value) or exceeds(value, claimed))
    ):
        verdict = Verdict(None, (f"the run claims the value {claimed}, but it is {value}",))
    elif value is not None and bound is not None and family.sense.beats(value, bound):
        side = "above its cost" if family.sense.minimises else "below its value"
        verdict = Verdict(None, (f"the run claims the bound {bound}, {side} {value}",))
    return verdict, schedule


def _checked(family: Family[Any], instance: Instance, given: object) -> tuple[Verdict, Schedule]:
    schedule, _ = read_answer(family, instance, given, from_program=True)
    return family.check(instance, schedule), schedule
