"""How one instance's fields become arrays, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from msgspec import inspect
from numpy.typing import NDArray

from wsbench.core.arrays import field_arrays
from wsbench.core.family import Family
from wsbench.core.instance import Instance, estimated_fields
from wsbench.core.schema import Record, bare_type, type_of

FORMAT = "wsbench-dataset/1"
SUFFIXES = (".npz", ".mat", ".h5", ".hdf5")

ESTIMATE = "estimate_"  # before the name of a field

Arrays = dict[str, NDArray[Any]]


class Details(Record, frozen=True):
    """What arrays cannot say of one instance. It is a row too, so a slice of a dataset is one."""

    fingerprint: str  # the labels hold only while the instance is unchanged
    axes: dict[str, int]  # of each array that it has; MATLAB does not keep the number
    origin: dict[str, Any] | None = None
    labels: tuple[str, ...] | None = None
    group: dict[str, Any] = {}  # noqa: RUF012 (msgspec copies it)
    not_estimated: tuple[str, ...] = ()  # true fields that its estimate lacks


def arrays_of(instance: Instance) -> Arrays:
    estimated = field_arrays(estimated_fields(instance))
    return field_arrays(instance._fields()) | {ESTIMATE + one: estimated[one] for one in estimated}


def array_names(family: Family[Any]) -> set[str]:
    """All that can hold a field of this family."""
    names = set()
    for name, kind in _kinds(family.file_schema).items():
        keys = [f"{name}_{key}" for key in _item_kinds(kind)]
        names.update([*keys, *(f"{key}_lengths" for key in keys)] or [name])
    names.discard("labels")
    return names | {ESTIMATE + name for name in names}


def fields_from(arrays: Mapping[str, NDArray[Any]], family: Family[Any]) -> dict[str, Any]:
    """One instance's fields in the file's form, from its own arrays."""
    fields: dict[str, Any] = {}
    for name, kind in _kinds(family.file_schema).items():
        if item_kinds := _item_kinds(kind):
            columns = {
                key: _rows(arrays, f"{name}_{key}", item_kind)
                for key, item_kind in item_kinds.items()
                if f"{name}_{key}" in arrays
            }
            rows = zip(*columns.values(), strict=False)
            fields[name] = [dict(zip(columns, row, strict=True)) for row in rows]
        elif name in arrays:
            fields[name] = _typed(arrays[name], kind)
    return fields


def _rows(arrays: Mapping[str, NDArray[Any]], name: str, kind: inspect.Type) -> list[Any]:
    rows = list(np.atleast_1d(_typed(arrays[name], kind)))
    lengths = arrays.get(f"{name}_lengths")
    if lengths is None or arrays[name].ndim < 2:
        return rows
    return [row[: int(length)] for row, length in zip(rows, lengths.ravel(), strict=False)]


def _typed(array: NDArray[Any], kind: inspect.Type) -> NDArray[Any]:
    """A .mat file gives flags back as numbers."""
    is_flag = isinstance(kind, inspect.BoolType) and np.isin(array, (0, 1)).all()
    return array.astype(np.bool_) if is_flag else array


def _kinds(schema: type) -> dict[str, inspect.Type]:
    return {field.name: bare_type(field.type) for field in getattr(type_of(schema), "fields", ())}


def _item_kinds(kind: inspect.Type) -> dict[str, inspect.Type]:
    item = bare_type(getattr(kind, "item_type", kind))
    return _kinds(item.cls) if isinstance(item, inspect.StructType) else {}
