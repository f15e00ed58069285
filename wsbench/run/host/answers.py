"""`answers:FILE`: schedules that were computed elsewhere. No process is needed to give them."""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.array_form import fits, joined_parts
from wsbench.core.errors import InputError, located, quoted
from wsbench.core.instance import Instance
from wsbench.families import family_named
from wsbench.run import code
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Reply, Task


class Wanted(NamedTuple):
    """The schedule that one instance needs."""

    name: str
    shape: tuple[int, ...]
    axes: str
    is_complex: bool

    @classmethod
    def of(cls, instance: Instance, name: str) -> "Wanted":
        form = family_named(instance.family).array_form
        return cls(name, form.shape(instance), form.axes, form.entries == "complex")


class Answers:
    """A file with one schedule for each of some instances: by its `names`, or else in order."""

    def __init__(self, solver: SolverSpec, wanted: Sequence[Wanted]) -> None:
        from wsbench.readers.formats.arrays import read_arrays

        self.solver = solver
        with located(solver.target[0]):
            arrays = read_arrays(solver.folder / solver.target[0])
            if list(arrays) == ["array"]:  # a .npy file
                arrays = {"solution": arrays["array"]}
            solutions = _solutions(arrays, wanted)
            rows = _rows(arrays.get("names"), [one.name for one in wanted])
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
    form = family_named(task.instance.family).array_form
    own = tuple(slice(size) for size in form.shape(task.instance))
    outside = ~np.isin(padded, (0, -1) if form.entries == "whole" else 0)
    outside[own] = False
    for place in np.argwhere(outside)[:1].tolist():
        entry = "".join(f"[{index}]" for index in place)
        message = f"{entry} is outside this instance, so it must be 0, not {padded[tuple(place)]!s}"
        return Reply(seconds, failure="invalid", message=message)
    return Reply(seconds, answer=padded[own])


def _solutions(arrays: dict[str, NDArray[Any]], wanted: Sequence[Wanted]) -> NDArray[Any]:
    shapes = [one.shape for one in wanted]
    if "solution" not in arrays:
        raise InputError(f"has no array 'solution'; its arrays are {quoted(list(arrays))}")
    if len({len(shape) for shape in shapes}) > 1:
        raise InputError("answers are for the instances of one family")
    found, shape = arrays["solution"], (len(shapes), *map(max, zip(*shapes, strict=True)))
    kinds, numbers = ("biufc", "numbers") if wanted[0].is_complex else ("biuf", "real numbers")
    if found.dtype.kind not in kinds:
        raise InputError(f"solution: expected {numbers}, found the type {found.dtype}")
    if wanted[0].is_complex:
        found = joined_parts(found, shape)
    if not fits(found.shape, shape):
        padding = ", padded with zeros to the largest instance" * (len(set(shapes)) > 1)
        raise InputError(
            f"solution: has the shape {found.shape}, but {len(shapes):,} instances need {shape}, "
            f"as [instance]{wanted[0].axes}{padding}"
        )
    return found.reshape(shape)


def _rows(found: NDArray[Any] | None, names: Sequence[str]) -> list[int] | slice:
    if found is None:
        return slice(None)
    texts = np.char.decode(found, errors="replace") if found.dtype.kind == "S" else found
    rows = {str(name).strip(): row for row, name in enumerate(texts.ravel().tolist())}
    if found.size != len(names):
        raise InputError(f"names: expected {len(names):,} names, found {found.size:,}")
    for name in names:
        if name.strip() not in rows:
            raise InputError(
                f"names: has no {quoted(name)}, so these answers are for other instances, "
                f"such as {quoted(next(iter(rows.keys() - set(names)), ''))}"
            )
    return [rows[name.strip()] for name in names]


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
