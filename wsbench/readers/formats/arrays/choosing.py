"""Choosing the array that the user means, and checking its shape and values."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core import limits
from wsbench.core.arrays import Flags, Floats
from wsbench.core.errors import InputError, quoted, unknown
from wsbench.readers.formats.arrays.variables import Array, Variables
from wsbench.readers.formats.wording import listed


@dataclass(frozen=True)
class ArrayChoice:
    """The user's word on what to take from a file of matrices. None leaves it to detection."""

    variable: str | None = None
    weights: str | None = None
    stack_axis: str | None = None  # "first" or "last"


def with_names(found: Variables, names: str) -> list[str]:
    """The variables that have one of the names, in any case, and in any struct or group."""
    wanted = names.split()
    return [
        it
        for it in found.arrays
        if re.split(r"[./]", it)[-1].lower().replace("_", "").rstrip("#") in wanted
    ]


def named_variable(found: Variables, name: str) -> str:
    if name in found.unread:
        raise InputError(f"{quoted(name)} holds {found.unread[name]}; save it as numbers")
    if (bare := name.lstrip("/")) not in found.arrays:
        raise unknown("variable", name, found.arrays)
    return bare


def chosen_variable(found: Variables, name: str | None, usual: str, square: bool = False) -> str:
    """The variable that the user chose, else the one with a usual name, else the only matrix."""
    if name is not None:
        return named_variable(found, name)
    firsts = {key: it[0] if isinstance(it, list) else it for key, it in found.arrays.items()}
    numeric = [key for key, array in firsts.items() if array.dtype.kind in "biufc"]
    matrices = [key for key in numeric if sum(size > 1 for size in firsts[key].shape) > 1]
    if square and len(matrices) > 1:
        matrices = [key for key in matrices if _has_equal_sides(firsts[key].shape)] or matrices
    usual_names = [key for key in with_names(found, usual) if key in numeric]
    candidates = [key for key in usual_names if key in matrices] or usual_names
    if matrices and all(np.prod(firsts[key].shape) == 1 for key in candidates):
        candidates = matrices
    candidates = candidates or numeric
    if not candidates:
        held = [*found.arrays, *(f"{key} ({kind})" for key, kind in found.unread.items())]
        raise InputError("holds no array of numbers" + f", only {listed(held)}" * bool(held))
    if len(candidates) > 1:
        raise InputError(f"holds the arrays {listed(candidates)}; choose one with --variable")
    return candidates[0]


def chosen_matrices(
    found: Variables, name: str | None, usual: str, square: bool = True
) -> tuple[Variables, str]:
    """As `chosen_variable`, but numbered variables of one name may be a set of matrices."""
    try:
        return found, chosen_variable(found, name, usual, square)
    except InputError:
        joined = found.with_series_joined()
        with suppress(InputError):
            return joined, chosen_variable(joined, name, usual, square)
        raise


def _has_equal_sides(shape: tuple[int, ...]) -> bool:
    return shape[1] in (shape[0], *shape[2:])


def square_matrices(
    value: Array | list[Array], name: str, stack_axis: str | None, remarks: list[str]
) -> Sequence[Array]:
    """The one matrix, the members of a cell array, or the layers of a three-dimensional stack."""
    if isinstance(value, list):
        return value
    if value.ndim != 3 or not isinstance(value, np.ndarray) or not value.size:
        return [value]
    first, middle, last = value.shape
    fitting = [axis for axis, size in (("first", last), ("last", first)) if size == middle]
    if stack_axis is None and len(fitting) == 2 and middle > 1:
        raise InputError(
            f"{quoted(name)} has shape {value.shape}, so its first or its last index may number "
            "the matrices; give --stack-axis first or --stack-axis last"
        )
    if not fitting or (axis := stack_axis or fitting[0]) not in fitting:
        raise InputError(f"{quoted(name)} has shape {value.shape}; expected square matrices")
    remarks.append(f"Took the {axis} index of {quoted(name)} as the number of the matrix.")
    return list(value if axis == "first" else np.moveaxis(value, 2, 0))


def real_array(array: Array | list[Array], name: str, dimensions: tuple[int, ...]) -> Floats:
    """An array as dense doubles; NaN and infinity are left for the caller to judge."""
    if isinstance(array, list):
        raise InputError(f"{quoted(name)} is a cell array; expected one array of numbers")
    if array.dtype.kind not in "biuf":
        raise InputError(f"{quoted(name)} holds {array.dtype.name} values; expected real numbers")
    if array.ndim not in dimensions or 0 in array.shape:
        expected = " or ".join(map(str, dimensions))
        raise InputError(
            f"{quoted(name)} has shape {array.shape}; expected numbers in {expected} dimensions"
        )
    if not isinstance(array, np.ndarray):
        limits.require_at_most(np.prod(array.shape, dtype=float), limits.CELLS, "entries")
        array = array.toarray()
    with np.errstate(all="ignore"):
        return np.array(array, dtype=np.float64, order="C")


def number_array(array: Array, name: str, dimensions: tuple[int, ...] = ()) -> NDArray[Any]:
    """As `real_array`, but complex numbers stay complex, and any number of axes may be allowed."""
    dimensions = dimensions or (array.ndim,)
    if array.dtype.kind != "c":
        return real_array(array, name, dimensions)
    values = real_array(array.real, name, dimensions).astype(np.complex128)
    values.imag = real_array(array.imag, name, dimensions)
    return values


def refuse_entries(array: NDArray[Any], name: str, wrong: Flags, cause: str) -> None:
    if wrong.any():
        at = tuple(map(int, np.unravel_index(wrong.argmax(), wrong.shape)))
        raise InputError(f"{name}{list(at)} (counting from 0): {array[at]:g} {cause}")
