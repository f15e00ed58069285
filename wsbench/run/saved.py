"""Checking a schedule that was saved: a bare one, or a run that holds one."""

from collections.abc import Mapping
from typing import Any

from wsbench.core.errors import InputError, located, quoted
from wsbench.core.instance import Instance
from wsbench.core.json_values import json_value
from wsbench.core.run import FORMAT
from wsbench.core.schema import Amount, Record, parse
from wsbench.core.verdict import Verdict
from wsbench.families import family_named
from wsbench.readers.documents import require_format
from wsbench.run.judge import exceeds


class _Claims(Record, frozen=True, forbid_unknown_fields=False):
    family: str | None = None
    status: str | None = None
    value: Amount | None = None
    bound: Amount | None = None
    solution: dict[str, Any] | None = None


def verified(instance: Instance, document: Mapping[str, Any]) -> tuple[Verdict, dict[str, Any]]:
    """The verdict, and the bare schedule. A run's own value and bound must agree with it."""
    family, fields = family_named(instance.family), json_value(document)
    if not isinstance(fields, dict) or not {"format", "solution"} & fields.keys():
        return family.check(instance, fields), fields
    require_format(fields.get("format", FORMAT), FORMAT)
    run = parse(fields, _Claims)
    if run.family not in (None, instance.family):
        raise InputError(f"family: the run is {quoted(run.family)}, the instance '{family.name}'")
    if run.solution is None:
        raise InputError(f"solution: the run holds no schedule; its status is {quoted(run.status)}")
    with located("solution"):
        verdict = family.check(instance, run.solution)
    claimed, bound, value = fields.get("value"), fields.get("bound"), verdict.value
    if (
        value is not None
        and claimed is not None
        and (exceeds(claimed, value) or exceeds(value, claimed))
    ):
        verdict = Verdict(None, (f"the run claims the value {claimed}, but it is {value}",))
    elif value is not None and bound is not None and exceeds(value, bound):
        verdict = Verdict(None, (f"the run claims the bound {bound}, below its value {value}",))
    return verdict, run.solution
