"""`answers:FILE`: schedules that were computed elsewhere. No process is needed to give them."""

import itertools
import pickle
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.array_form import fits, joined_parts
from wsbench.core.errors import InputError, located, quoted, unknown
from wsbench.core.instance import Instance, data_part, fingerprint
from wsbench.core.progress import say
from wsbench.families import family_of
from wsbench.run import code
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Reply, Task

Arrays = dict[str, NDArray[Any]]


class Wanted(NamedTuple):
    """The schedule that one instance needs."""

    name: str
    shape: tuple[int, ...]
    axes: str
    is_complex: bool
    fingerprint: str

    @classmethod
    def of(cls, instance: Instance, name: str) -> "Wanted":
        form = family_of(instance).array_form
        content = data_part(fingerprint(instance))
        return cls(name, form.shape(instance), form.axes, form.entries == "complex", content)


class Answers:
    """A file with one schedule for each of some instances.

    They are matched by its `fingerprints`, or else by its `names`, or else in order.
    """

    def __init__(self, solver: SolverSpec, wanted: Sequence[Wanted]) -> None:
        from wsbench.readers.formats.arrays import read_arrays

        self.solver = solver
        with located(solver.target[0]):
            arrays = read_arrays(solver.folder / solver.target[0])
            solutions = _solutions(arrays, _array_name(arrays, solver), wanted)
            rows: list[int] | slice = slice(None)
            if "fingerprints" in arrays:
                rows = _rows(arrays, "fingerprints", [one.fingerprint for one in wanted], wanted)
            elif "names" in arrays:
                rows = _rows(arrays, "names", [one.name for one in wanted], wanted)
                say(
                    f"{solver.target[0]}: matched by `names`, which other instances may have too. "
                    "Save the dataset's `fingerprints` with the answers, to match by content."
                )
            self.solutions = solutions[rows]
            self.seconds = _seconds(arrays.get("seconds"), len(wanted))[rows]

    def solver_for(self, position: int) -> SolverSpec:
        """The solver that gives this one answer."""
        answer = np.ascontiguousarray(self.solutions[position]), float(self.seconds[position])
        content = {"answer": pickle.dumps(answer)}
        return replace(self.solver, content=content, digest=code.digest_of(content))


def answer_reply(task: Task) -> Reply:
    if not task.solver.content:
        raise InputError(
            f"solver {task.solver.typed}: a file of answers fits only the instances that it was "
            "made for, so give both to `compare`"
        )
    padded, seconds = pickle.loads(task.solver.content["answer"])
    if seconds > task.limits.cutoff:
        message = f"its reported time is over the time limit of {task.limits.time_limit:g} s"
        return Reply(seconds, failure="timeout", message=message)
    form = family_of(task.instance).array_form
    own = tuple(slice(size) for size in form.shape(task.instance))
    outside = ~np.isin(padded, (0, -1) if form.entries == "whole" else 0)
    outside[own] = False
    for place in np.argwhere(outside)[:1].tolist():
        entry = "".join(f"[{index}]" for index in place)
        message = f"{entry} is outside this instance, so it must be 0, not {padded[tuple(place)]!s}"
        return Reply(seconds, failure="invalid", message=message)
    return Reply(seconds, answer=padded[own])


def _array_name(arrays: Arrays, solver: SolverSpec) -> str:
    """The one that the user chose; else `solution`; else the only one that can hold schedules."""
    if chosen := solver.options.get("variable"):
        if chosen not in arrays:
            raise unknown("variable", chosen, arrays)
        return chosen
    if "solution" in arrays:
        return "solution"
    others = [name for name in arrays if name not in ("names", "fingerprints", "seconds")]
    if len(others) != 1:
        raise InputError(
            f"has no array 'solution'; its arrays are {quoted(list(arrays))}. "
            f"Name the one with the schedules, as in '{solver.name}[variable=NAME]'"
        )
    return others[0]


def _solutions(arrays: Arrays, name: str, wanted: Sequence[Wanted]) -> NDArray[Any]:
    shapes = [one.shape for one in wanted]
    if len({len(shape) for shape in shapes}) > 1:
        raise InputError("answers are for the instances of one family")
    found, shape = arrays[name], (len(shapes), *map(max, zip(*shapes, strict=True)))
    kinds, numbers = ("biufc", "numbers") if wanted[0].is_complex else ("biuf", "real numbers")
    if found.dtype.kind not in kinds:
        raise InputError(f"{name}: expected {numbers}, found the type {found.dtype}")
    if wanted[0].is_complex:
        found = joined_parts(found, shape)
    if not fits(found.shape, shape):
        padding = ", padded with zeros to the largest instance" if len(set(shapes)) > 1 else ""
        raise InputError(
            f"{name}: has the shape {found.shape}, but {len(shapes):,} instances need {shape}, "
            f"as [instance]{wanted[0].axes}{padding}"
        )
    return found.reshape(shape)


def _rows(arrays: Arrays, key: str, marks: Sequence[str], wanted: Sequence[Wanted]) -> list[int]:
    """For each instance, the row that has its mark in the array `key`."""
    found = arrays[key]
    if found.size != len(marks):
        raise InputError(f"{key}: expected {len(marks):,} {key}, found {found.size:,}")
    texts = np.char.decode(found, errors="replace") if found.dtype.kind == "S" else found
    rows: dict[str, list[int]] = {}  # a set may hold one instance twice
    for row, text in enumerate(texts.ravel().tolist()):
        rows.setdefault(str(text).strip(), []).append(row)
    for mark, instance in zip(marks, wanted, strict=True):
        if mark.strip() in rows:
            continue
        if key == "fingerprints":
            raise InputError(
                f"fingerprints: none is that of {quoted(instance.name)}, so these answers are for "
                "instances with other data"
            )
        raise InputError(
            f"names: has no {quoted(mark)}, so these answers are for other instances, "
            f"such as {quoted(next(iter(rows.keys() - set(marks)), ''))}"
        )
    turns = {mark: itertools.cycle(own) for mark, own in rows.items()}
    return [next(turns[mark.strip()]) for mark in marks]


def _seconds(found: NDArray[Any] | None, count: int) -> NDArray[np.float64]:
    if found is None:
        return np.zeros(count)
    if found.dtype.kind not in "iuf" or found.size not in (1, count):
        raise InputError(
            f"seconds: expected one number for the whole batch or {count:,} numbers, "
            f"found the shape {found.shape} and the type {found.dtype}"
        )
    seconds = found.astype(np.float64).ravel()
    for place in np.flatnonzero(~(np.isfinite(seconds) & (seconds >= 0)))[:1]:
        raise InputError(f"seconds[{place}]: expected a time, found {seconds[place]}")
    return seconds if found.size == count else np.full(count, seconds[0] / count)
