"""How one instance's fields become arrays, and back."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from msgspec import inspect
from numpy.typing import NDArray

from wsbench.core.family import Family
from wsbench.core.instance import Instance
from wsbench.core.schema import Record, bare_type, type_of

FORMAT = "wsbench-dataset/1"
SUFFIXES = (".npz", ".mat", ".h5", ".hdf5")

Arrays = dict[str, NDArray[Any]]


class Details(Record, frozen=True):
    """What arrays cannot say of one instance. It is a row too, so a slice of a dataset is one."""

    fingerprint: str  # the labels hold only while the instance is unchanged
    axes: dict[str, int]  # of each array that it has; MATLAB does not keep the number
    origin: dict[str, Any] | None = None
    labels: tuple[str, ...] | None = None
    group: dict[str, Any] = {}  # noqa: RUF012 (msgspec copies it)


def arrays_of(instance: Instance) -> Arrays:
    """A list of objects, such as `bands`, gives an array for each of their fields."""
    arrays: Arrays = {}
    for name, value in instance._fields().items():
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):
            for key in value[0] if value else ():
                arrays.update(_column(f"{name}_{key}", [item[key] for item in value]))
        elif value is not None:
            arrays[name] = np.asarray(value)
    return arrays


def _column(name: str, values: list[Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    if not isinstance(values[0], list):
        yield name, np.array(values)
        return
    lengths = [len(value) for value in values]
    yield name, np.array([value + [0] * (max(lengths) - len(value)) for value in values], np.int64)
    yield f"{name}_lengths", np.array(lengths)


def array_names(family: Family[Any]) -> set[str]:
    """All that can hold a field of this family."""
    names = set()
    for name, kind in _kinds(family.file_schema).items():
        keys = [f"{name}_{key}" for key in _item_kinds(kind)]
        names.update([*keys, *(f"{key}_lengths" for key in keys)] or [name])
    return names - {"labels"}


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
