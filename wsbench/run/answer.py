"""What a user's solver may give: a schedule as a dict or an array, alone or with its `info`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from msgspec import inspect

from wsbench.core.errors import InputError, quoted
from wsbench.core.family import Family, Schedule
from wsbench.core.instance import Instance
from wsbench.core.json_values import from_tensor, json_value
from wsbench.core.schema import bare_type, type_of


def portable(answer: Any) -> Any:
    """The answer with none of the solver's own types in it, so that it can leave the worker."""
    if isinstance(answer, Mapping) and "solution" in answer:
        rest = json_value({name: one for name, one in answer.items() if name != "solution"})
        return {**rest, "solution": portable(answer["solution"])}
    if isinstance(answer, set | frozenset):
        return frozenset()  # refused for being a set, whatever it holds
    answer = from_tensor(answer)
    if isinstance(answer, np.ndarray) and answer.dtype.kind in "biufc":
        return np.array(answer)
    return json_value(answer)


def read_answer(
    family: Family[Any], instance: Instance, answer: Any, from_program: bool = False
) -> tuple[Schedule, dict[str, Any]]:
    """The schedule in the file's form, which is not yet checked, and the solver's `info`."""
    info: Any = {}
    if isinstance(answer, dict) and "solution" in answer:
        for name in answer.keys() - {"solution", "info"}:
            raise InputError(f"beside 'solution' only 'info' may stand, not {quoted(name)}")
        answer, info = answer["solution"], answer.get("info") or {}
        if not isinstance(info, dict):
            raise InputError(f"info: expected an object, found {quoted(info)}")
    if answer is None or isinstance(answer, str):
        form = family.array_form.described(instance)
        raise InputError(f"expected an object, found {quoted(answer)}; {form} will do too")
    if not isinstance(answer, dict):
        return family.array_form.read(instance, answer), info
    return (_with_lists(answer, type_of(family.schedule_schema)) if from_program else answer), info


def _with_lists(value: Any, kind: inspect.Type) -> Any:
    """MATLAB's `jsonencode` writes a list of one element as that element. This undoes it."""
    kind = bare_type(kind)
    if isinstance(kind, inspect.StructType) and isinstance(value, dict):
        kinds = {field.encode_name: field.type for field in kind.fields}
        return {
            name: _with_lists(one, kinds[name]) if name in kinds else one
            for name, one in value.items()
        }
    if isinstance(kind, inspect.CollectionType) and value is not None:
        items = value if isinstance(value, list) else [value]
        return [_with_lists(item, kind.item_type) for item in items]
    return value
