"""Array types, and the checks of shape that a schema cannot express."""

import math
from collections.abc import Mapping, Sequence, Sized
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from wsbench.core.errors import InputError

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Words = NDArray[np.uint64]

A = TypeVar("A", bound=NDArray[Any])

TOLERANCE = 1e-9  # a constraint on reals holds within this relative error
# Heuristics stay inside the tolerance and bounds outside it, so rounding cannot make either wrong.
STRICT = 0.9 * TOLERANCE
LENIENT = 1.1 * TOLERANCE


def read_only(array: A) -> A:
    array.flags.writeable = False
    return array


def floats(values: Sequence[float]) -> Floats:
    return np.array(values, dtype=np.float64)


def marked(indices: list[int], count: int) -> Flags:
    """True at these indices."""
    flags = np.zeros(count, np.bool_)
    flags[indices] = True
    return flags


def table(rows: Sequence[Sequence[float]], field: str, empty_width: int = 0) -> Floats:
    """A two-dimensional array; ragged rows are refused."""
    width = len(rows[0]) if rows else empty_width
    for index, row in enumerate(rows):
        if len(row) != width:
            raise InputError(f"{field}[{index}]: has {len(row)} values, but {field}[0] has {width}")
    return np.array(rows, dtype=np.float64).reshape(len(rows), width)


def pairs(rows: Sequence[tuple[int, int]], field: str, count: int, noun: str) -> Ints:
    """Pairs of distinct indices below `count`."""
    array = np.array(rows, dtype=np.int64).reshape(len(rows), 2)
    for row in np.flatnonzero((array >= count).any(axis=1))[:1]:
        raise InputError(f"{field}[{row}]: {missing_index(noun, array[row].max(), count)}")
    for row in np.flatnonzero(array[:, 0] == array[:, 1])[:1]:
        raise InputError(f"{field}[{row}]: pairs {noun} {array[row, 0]} with itself")
    return array


def unordered(array: Ints) -> Ints:
    """Each pair once, lower index first, sorted."""
    keys = np.sort(array.min(axis=1) << 32 | array.max(axis=1))
    keys = keys[np.diff(keys, prepend=-1) != 0]  # np.unique hashes, which is slow on large arrays
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def pair_matrix(array: Ints, count: int) -> Flags:
    """The symmetric matrix of a list of pairs."""
    matrix = np.zeros((count, count), dtype=np.bool_)
    matrix[array[:, 0], array[:, 1]] = matrix[array[:, 1], array[:, 0]] = True
    return matrix


def require_length(values: Sized | None, field: str, count: int, noun: str) -> None:
    if values is not None and len(values) != count:
        raise InputError(f"{field}: has {len(values)} entries; expected {count}, one a {noun}")


def missing_index(noun: str, index: int, count: int) -> str:
    numbering = f"they run from 0 to {count - 1}" if count else "there are none"
    return f"there is no {noun} {index} ({numbering})"


def is_whole(array: Floats) -> bool:
    return bool((array == np.floor(array)).all())


def common_step(values: Floats) -> float:
    """The largest whole number that divides every sum of `values`; 0 if the sums are not exact."""
    if not is_whole(values) or values.sum() >= 2**53:
        return 0.0
    return float(np.gcd.reduce(values.astype(np.int64), axis=None, initial=0)) or 1.0


def plain_number(value: float) -> float:
    """A whole float as an int, so that it prints as 24 and not 24.0."""
    value = float(value)
    return int(value) if math.isfinite(value) and value.is_integer() and value < 2**53 else value


def real_parts(array: NDArray[Any]) -> NDArray[Any]:
    """A complex array as doubles, with a last axis of [real, imaginary]; any other as it is."""
    if array.dtype.kind != "c":
        return array
    return np.stack([array.real, array.imag], axis=-1).astype(np.float64, copy=False)


def from_real_parts(parts: NDArray[Any]) -> Complexes:
    """The inverse of `real_parts`."""
    return np.ascontiguousarray(parts, np.float64).view(np.complex128)[..., 0]


def plain_lists(array: NDArray[Any]) -> Any:
    """Nested lists for JSON, of ints where every entry is whole."""
    array = real_parts(array)
    if array.dtype.kind != "f" or (is_whole(array) and np.abs(array).max(initial=0) < 2**53):
        array = array.astype(np.int64)
    return array.tolist()


def field_arrays(fields: Mapping[str, Any]) -> dict[str, NDArray[Any]]:
    """A list of objects, such as `bands`, gives an array for each of their fields."""
    arrays: dict[str, NDArray[Any]] = {}
    for name, value in fields.items():
        if isinstance(value, list) and all(isinstance(item, dict) for item in value):
            for key in next(iter(value), ()):
                arrays |= _column(f"{name}_{key}", [item[key] for item in value])
        elif value is not None:
            arrays[name] = np.asarray(value)
    return arrays


def _column(name: str, values: list[Any]) -> dict[str, NDArray[Any]]:
    if not isinstance(values[0], list):
        return {name: np.array(values)}
    lengths = [len(value) for value in values]
    padded = [value + [0] * (max(lengths) - len(value)) for value in values]
    return {name: np.array(padded, np.int64), f"{name}_lengths": np.array(lengths)}
