"""`answers:FILE`: schedules that were computed elsewhere. No process is needed to give them."""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core.array_form import fits
from wsbench.core.errors import InputError, located, quoted
from wsbench.families import family_named
from wsbench.run import code
from wsbench.run.spec import SolverSpec
from wsbench.run.task import Reply, Task


class Answers:
    """A file with one schedule for each of some instances, in their order."""

    def __init__(self, solver: SolverSpec, shapes: Sequence[tuple[int, ...]]) -> None:
        from wsbench.readers.formats.arrays import read_arrays

        self.solver = solver
        with located(solver.target[0]):
            arrays = read_arrays(solver.folder / solver.target[0])
            if list(arrays) == ["array"]:  # a .npy file
                arrays = {"solution": arrays["array"]}
            self.solutions = _solutions(arrays, shapes)
            self.seconds = _seconds(arrays.get("seconds"), len(shapes))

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


def _solutions(arrays: dict[str, NDArray[Any]], shapes: Sequence[tuple[int, ...]]) -> NDArray[Any]:
    if "solution" not in arrays:
        raise InputError(f"has no array 'solution'; its arrays are {quoted(list(arrays))}")
    if len({len(shape) for shape in shapes}) > 1:
        raise InputError("answers are for the instances of one family")
    found, shape = arrays["solution"], (len(shapes), *map(max, zip(*shapes, strict=True)))
    if found.dtype.kind not in "biuf":
        raise InputError(f"solution: expected real numbers, found the type {found.dtype}")
    if not fits(found.shape, shape):
        raise InputError(
            f"solution: has the shape {found.shape}, but {len(shapes):,} instances need {shape}: "
            "one schedule for each on the first axis, padded with zeros to the largest"
        )
    return found.reshape(shape)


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
