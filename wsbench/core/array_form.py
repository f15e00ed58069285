"""A schedule as one array, which is how networks and MATLAB scripts give it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import from_real_parts
from wsbench.core.errors import InputError, quoted
from wsbench.core.solver import InstanceT

Schedule = dict[str, Any]  # in the file's form

_ENTRIES = {
    "binary": "0 or 1",
    "share": "a number from 0 to 1",
    "whole": "a whole number",
    "complex": "a complex number, or its [real, imaginary],",
}
_NOT_INDICES = "; a list of indices is not a schedule"
_NOT_ROUNDED = "; wsbench does not round, so turn probabilities into decisions yourself"
_TYPES = {"binary": np.bool_, "share": np.float64, "whole": np.int64, "complex": np.complex128}


@dataclass(frozen=True)
class Domain:
    """What each entry of a schedule may be, for solvers that know nothing else of a family."""

    high: NDArray[Any]  # complex entries have a last axis of [real, imaginary]
    low: NDArray[Any] | float = 0
    is_continuous: bool = False
    levels: NDArray[Any] | None = None  # if given, `low` and `high` are indices of these
    is_constrained: bool = True  # the checker refuses some of these arrays
    is_closed_downward: bool = False  # lowering an entry never makes a schedule infeasible


@dataclass(frozen=True)
class ArrayForm(Generic[InstanceT]):
    axes: str  # for messages, such as "[link][block]"
    shape: Callable[[InstanceT], tuple[int, ...]]
    to_schedule: Callable[[NDArray[Any]], Schedule]
    to_array: Callable[[InstanceT, Schedule], NDArray[Any]]  # of a feasible schedule
    entries: Literal["binary", "share", "whole", "complex"] = "binary"
    domain: Callable[[InstanceT], Domain] | None = None  # needed unless the entries are binary

    def domain_of(self, instance: InstanceT) -> Domain:
        return self.domain(instance) if self.domain else Domain(np.ones(self.shape(instance)))

    def written(self, array: NDArray[Any]) -> Schedule:
        """The file form of an array that is known to fit."""
        return self.to_schedule(array.astype(_TYPES[self.entries]))

    def described(self, instance: InstanceT) -> str:
        shape, entry = self.shape(instance), _ENTRIES[self.entries]
        return f"an array of shape {shape} with {entry} at {self.axes}"

    def read(self, instance: InstanceT, given: object) -> Schedule:
        """The file form of a user's array. Nothing is rounded: what does not fit is refused."""
        expected = f"expected {self.described(instance)}"
        if isinstance(given, set | frozenset):
            raise InputError(f"{expected}, found a set; a set of indices is not a schedule")
        shape, is_complex = self.shape(instance), self.entries == "complex"
        try:
            array = _complex_array(given, shape) if is_complex else np.asarray(given)
        except ValueError:
            raise InputError(f"{expected}, found lists of unequal lengths") from None
        if array.dtype.kind not in ("biufc" if is_complex else "biuf"):
            raise InputError(f"{expected}, found {quoted(given)}")
        if not fits(array.shape, shape):
            hint = _NOT_INDICES * (array.ndim == 1 and array.dtype.kind != "b")
            raise InputError(f"{expected}, found the shape {array.shape}{hint}")
        array = array.reshape(shape)
        for place in np.argwhere(~self._allowed(array))[:1].tolist():
            entry = "".join(f"[{index}]" for index in place)
            found = array[tuple(place)]
            is_index = array.ndim == 1 and array.dtype.kind in "iu" and found > 1
            is_fraction = not is_complex and 0 < found < 1
            hint = _NOT_INDICES if is_index else _NOT_ROUNDED if is_fraction else ""
            raise InputError(f"{expected}, found {found!s} at {entry}{hint}")
        return self.written(array)

    def _allowed(self, array: NDArray[Any]) -> NDArray[np.bool_]:
        if self.entries == "complex":
            return np.asarray(np.isfinite(array))
        if self.entries == "whole":
            numbers = array.astype(np.float64)
            return np.asarray((numbers == np.floor(numbers)) & (np.abs(numbers) < 2**53))
        if self.entries == "share":
            return np.asarray((array >= 0) & (array <= 1))
        return np.asarray((array == 0) | (array == 1))


def fits(found: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    """Axes of length 1 do not count: MATLAB drops them, and a network's batch adds one."""
    if 0 in found and 0 in shape:
        return True
    return [size for size in found if size != 1] == [size for size in shape if size != 1]


def joined_parts(array: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Complex numbers, if the array holds their [real, imaginary] in this shape; else the array."""
    if array.dtype.kind in "biuf" and fits(array.shape, (*shape, 2)):
        return from_real_parts(array.reshape(*shape, 2))
    return array


def _complex_array(given: object, shape: tuple[int, ...]) -> NDArray[Any]:
    try:
        return joined_parts(np.asarray(given), shape)
    except ValueError:  # real numbers may stand among the pairs, such as a row of zeros
        return joined_parts(np.asarray(_as_pairs(given, len(shape))), shape)


def _as_pairs(given: object, axes: int) -> object:
    if isinstance(given, list):
        return [_as_pairs(item, axes - 1) for item in given] if axes else given
    return given if axes else [given, 0]


def selection_form(field: str, item: str) -> ArrayForm[Any]:
    """For a schedule that lists the chosen items of an instance with one weight per item."""
    return ArrayForm(
        f"[{item}]",
        lambda instance: instance.weights.shape,
        lambda array: {field: array.nonzero()[0].tolist()},
        lambda instance, schedule: np.isin(np.arange(len(instance.weights)), schedule[field]),
        domain=lambda instance: Domain(np.ones(instance.weights.shape), is_closed_downward=True),
    )
