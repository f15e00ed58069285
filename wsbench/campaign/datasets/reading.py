"""A dataset as a source of instances, with its values checked again and its bounds taken over."""

import dataclasses
import math
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from wsbench.campaign.cases import Case
from wsbench.campaign.datasets.layout import (
    ESTIMATE,
    FORMAT,
    Arrays,
    Details,
    array_names,
    fields_from,
)
from wsbench.core import instance as instances
from wsbench.core.arrays import plain_number
from wsbench.core.errors import InputError, located, quoted, valid_unicode
from wsbench.core.instance import Instance, fingerprint
from wsbench.core.json_values import json_value
from wsbench.core.progress import say
from wsbench.core.sense import exceeds
from wsbench.core.table import counted
from wsbench.families.files import instance_from, stored_family
from wsbench.readers.documents import require_format

_LABELS = ("solution", "value", "bound")
_OTHERS = ("names", "fingerprints", "details", "proven")


def dataset_cases(path: Path) -> list[Case]:
    from wsbench.readers.formats.arrays import read_arrays

    with located(path):
        dataset = _Dataset(read_arrays(path), path)
        cases = [dataset.case(position) for position in range(dataset.count)]
    if dataset.unused:
        say(f"{path}: not used: {', '.join(dataset.unused)}.")
    if dataset.edited:
        say(
            f"{path}: {counted(dataset.edited, 'instance')} changed after the dataset was "
            "written, or their problem did. So their stored bounds are not used."
        )
    return cases


class _Dataset:
    def __init__(self, arrays: Arrays, path: Path) -> None:
        if "family" not in arrays:
            raise InputError(
                "is not a dataset, since it has no 'family'; `wsbench import` reads other files"
            )
        require_format(_text(arrays.pop("format", np.array(FORMAT))), FORMAT)
        self.family, self.stem = stored_family(_text(arrays.pop("family"))), path.stem
        self.file = valid_unicode(path.name)
        self.fields = sorted(array_names(self.family) & arrays.keys())
        stacked = [*self.fields, *_LABELS]
        used = {*stacked, *(f"{name}_shape" for name in stacked), *_OTHERS}
        self.unused, self.edited = sorted(arrays.keys() - used), 0
        self.arrays = {name: array for name, array in arrays.items() if name in used}
        lengths = {name: len(array) for name, array in self.arrays.items() if array.ndim}
        if not self.fields or not (count := max(lengths.values(), default=0)):
            raise InputError(f"holds no {self.family.name} instance")
        for name, length in lengths.items():
            if length != count and self.arrays[name].size != 1:
                longest = max(lengths, key=lambda other: lengths[other])
                raise InputError(f"{name}: has {length:,} rows, but {longest} has {count:,}")
        self.count = count
        described = (self._details(position) for position in range(count))
        self.added = set(self.fields)  # the arrays that the details of no row know
        if any(ESTIMATE in name for name in self.fields):
            self.added.difference_update(*(details.axes for details in described if details))

    def case(self, position: int) -> Case:
        with located(f"row {position}"):
            instance, details = self.instance(position), self._details(position)
            record = self._record(position, instance, details)
        load, group = partial(self.instance, position), details.group if details else {}
        source = f"the dataset {self.file}"
        return Case(
            instance.name, instance.family, load, group, record=record, record_source=source
        )

    def instance(self, position: int) -> Instance:
        details = self._details(position)
        # A field that only other instances have is padding here.
        # An estimate may have been added to the file later.
        names = [
            name
            for name in self.fields
            if not details or name in details.axes or (ESTIMATE in name and name in self.added)
        ]
        axes = details.axes if details else {}
        own = {name: self._row(name, position, axes.get(name)) for name in names}
        document: dict[str, Any] = {"format": instances.FORMAT, "family": self.family.name}
        document |= json_value(fields_from(own, self.family))
        if estimated := {one.removeprefix(ESTIMATE): own[one] for one in own if ESTIMATE in one}:
            estimate = json_value(fields_from(estimated, self.family))
            document["estimate"] = (
                dict.fromkeys(details.not_estimated if details else ()) | estimate
            )
        if details:
            about = {"origin": details.origin, "labels": details.labels and list(details.labels)}
            document |= {name: value for name, value in about.items() if value}
        name = _text(self._row("names", position)) if "names" in self.arrays else ""
        return instance_from(document, name or f"{self.stem}-{position}")

    def _details(self, position: int) -> Details | None:
        if "details" not in self.arrays:
            return None
        try:
            return msgspec.json.decode(_text(self._row("details", position)), type=Details)
        except (msgspec.MsgspecError, RecursionError, UnicodeError) as error:
            raise InputError(f"details: {error}") from None

    def _row(self, name: str, position: int, axes: int | None = None) -> NDArray[Any]:
        """One instance's part of an array, without its padding. One value serves all instances."""
        array = self.arrays[name]
        row = np.asarray(array.reshape(()) if array.size == 1 else array[position])
        if row.dtype.kind == "S":
            row = np.char.decode(row, errors="replace")
        if f"{name}_shape" in self.arrays:
            sizes = np.atleast_1d(self._row(f"{name}_shape", position, 1))
            row = row.reshape(row.shape + (1,) * (len(sizes) - row.ndim))
            is_sound = sizes.dtype.kind in "iuf" and len(sizes) == row.ndim
            if not (is_sound and ((sizes >= 0) & (sizes <= row.shape)).all()):
                raise InputError(f"{name}_shape: {quoted(sizes.tolist())} does not fit {row.shape}")
            row = row[tuple(slice(int(size)) for size in sizes)]
        if axes is None:
            return row.reshape(()) if row.size == 1 else row
        # MATLAB adds or drops trailing axes of length 1.
        shape = (*row.shape, *[1] * min(axes, 8))[:axes]
        return row.reshape(shape) if math.prod(shape) == row.size else row

    def _record(
        self, position: int, instance: Instance, details: Details | None
    ) -> tuple[float, float] | None:
        if not details or not all(name in self.arrays for name in _LABELS):
            return None
        # An estimate has no bearing on the optimum.
        true_only = dataclasses.replace(instance, estimate=None)
        if details.fingerprint != fingerprint(instance) and (
            details.fingerprint != fingerprint(true_only)
        ):
            self.edited += 1
            return None
        claimed, bound = (self._number(name, position) for name in ("value", "bound"))
        if not (math.isfinite(claimed) and math.isfinite(bound)):
            return None
        with located("solution"):
            schedule = self.family.array_form.read(instance, self._row("solution", position))
            verdict = self.family.check(instance, schedule)
        if (value := verdict.value) is None:
            raise InputError(f"solution: is infeasible: {verdict.violations[0]}")
        if exceeds(claimed, value) or exceeds(value, claimed):
            raise InputError(f"value: is {claimed}, but the solution has the value {value}")
        if self.family.sense.beats(value, bound):
            side = "above" if self.family.sense.minimises else "below"
            raise InputError(f"bound: is {bound}, {side} the solution's value {value}")
        return value, bound

    def _number(self, name: str, position: int) -> float:
        row = self._row(name, position)
        if row.ndim or row.dtype.kind not in "iuf":
            raise InputError(f"{name}: expected one number, found {quoted(row.tolist())}")
        return plain_number(float(row))


def _text(array: NDArray[Any]) -> str:
    first = array.ravel()[:1].tolist() or [""]
    return (first[0].decode(errors="replace") if array.dtype.kind == "S" else str(first[0])).strip()
