"""The instances of a problem without a base: named arrays, their settings, and their picture."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import msgspec
import numpy as np

from wsbench.core import mutation
from wsbench.core.arrays import from_real_parts, is_whole
from wsbench.core.errors import InputError
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.core.schema import Record, about

_TYPES = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64}


def instance_class(kinds: Mapping[str, str]) -> type[Instance]:
    def fields(instance: Instance) -> dict[str, Any]:
        return {name: getattr(instance, name) for name in kinds}

    return dataclasses.make_dataclass(
        "OwnInstance",
        list(kinds),
        bases=(Instance,),
        namespace={"_fields": fields},
        frozen=True,
        eq=False,
        kw_only=True,
        repr=False,
    )


def record_class(name: str, fields: list[Any]) -> type[Record]:
    record: Any = msgspec.defstruct(name, fields, bases=(Record,), frozen=True)
    return record  # type: ignore[no-any-return]


def settings_class(defaults: Mapping[str, Any]) -> type[Record]:
    fields = []
    for name, default in defaults.items():
        kind: Any = int | float | None if default is None else type(default)
        if isinstance(default, list):
            kind, default = tuple[int | float, ...], tuple(default)
        fields.append((name, Annotated[kind, about("A keyword of generate")], default))
    return record_class("OwnSettings", fields)


def typed(name: str, given: Any, kind: str) -> Any:
    """An array of the kind that the generator gives; a single number as a plain one."""
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "biufc" or not np.isfinite(array).all():
            raise ValueError
        if kind == "c" and array.dtype.kind != "c":  # a file has [real, imaginary]
            array = from_real_parts(array.reshape(*array.shape[:-1], 2))
    except ValueError:
        raise InputError(f"{name}: expected finite numbers, in rows of equal length") from None
    if array.dtype.kind != "c":
        numbers = array.astype(np.float64)
        is_kept = is_whole(numbers) and (kind != "b" or np.isin(numbers, (0, 1)).all())
        array = array.astype(_TYPES[kind]) if is_kept else numbers
    return array if array.ndim else array.item()


def facts(instance: Instance) -> dict[str, object]:
    return {
        name: " × ".join(map(str, value.shape)) if isinstance(value, np.ndarray) else value
        for name, value in instance._fields().items()
        if value is not None and not isinstance(value, list | complex)
    }


def moves(start: Instance, redraw: Callable[[int], Instance] | None) -> list[mutation.Move]:
    """We know no rule that the arrays must keep, so indices and symmetric matrices only redraw."""
    found: list[mutation.Move] = []
    for name, array in start._fields().items():
        is_real = isinstance(array, np.ndarray) and array.dtype.kind == "f"
        if is_real and not (array.ndim > 1 and np.array_equal(array, array.T)):
            found += 4 * mutation.numbers_like(name, start)
    if redraw:
        found.append(lambda instance, random: redraw(int(random.integers(2**32))))
    return found


def draw(figure: Any, instance: Instance, schedule: Schedule | None) -> None:
    """Each array as a picture of its numbers."""
    shown = instance._fields() | ({"schedule": np.array(schedule["schedule"])} if schedule else {})
    arrays = {name: one for name, one in shown.items() if isinstance(one, np.ndarray) and one.size}
    figure.suptitle(instance.name)
    figure.set_size_inches(6, 0.6 + 1.6 * max(len(arrays), 1))
    for number, (name, array) in enumerate(arrays.items(), 1):
        axes = figure.add_subplot(len(arrays), 1, number)
        numbers = np.abs(array) if array.dtype.kind == "c" else array.astype(np.float64)
        image = axes.imshow(numbers.reshape(len(array), -1).T, aspect="auto")
        axes.set_title(name, loc="left")
        axes.locator_params(integer=True, min_n_ticks=1)
        figure.colorbar(image)
