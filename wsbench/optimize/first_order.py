"""Bounds from linear relaxations that are too large for the simplex method.

The method is the primal-dual hybrid gradient with Halpern's averaging, after Lu and Yang,
"Restarted Halpern PDHG for Linear Programming". Any dual variables give a valid bound, so it can
stop at any time. Constraints are added when they are violated, and dropped when they are idle.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.core.jit import kernel, vectorised
from wsbench.optimize.model import Model

# For a point: groups of variables whose sum is above 1 but may not be, as (group, variable).
Separator = Callable[[Floats], tuple[Ints, Ints]]

_FIRST_ROUND, _LONGEST_ROUND = 30, 400  # iterations between restarts
_MOST_ROUNDS = 200
_ENTRIES_PER_BATCH = 5_000_000  # between looks at the clock
_IDLE = 0.9  # an added constraint with no dual value is dropped when its sum is below this
_ROUNDING = 1e-11


class Estimate(NamedTuple):
    bound: float
    point: Floats  # nearly feasible, and nearly optimal


class _Program(NamedTuple):
    """Scaled so that each variable runs from 0 to 1."""

    starts: Ints
    columns: NDArray[np.uint32]
    coefficients: Floats
    gains: Floats
    limits: Floats
    primal_steps: Floats
    dual_steps: Floats


def estimates(model: Model, separate: Separator | None, deadline: float) -> Iterator[Estimate]:
    """One estimate per round, until the deadline or the optimum. Bounds need not always fall."""
    own, length = len(model.limits), float(_FIRST_ROUND)
    point, duals = np.zeros(len(model.gains)), np.zeros(own)
    worth = model.gains * model.upper
    if not worth.any():
        return
    balance = float(worth[worth > 0].mean())  # of the dual variables' size to the point's
    for _ in range(_MOST_ROUNDS):
        if time.perf_counter() >= deadline:
            return
        program = _scaled(model, balance)
        point, duals = _run(program, point, duals, int(length), deadline)
        estimate = _estimate(model, point * model.upper, duals)
        yield estimate
        groups, members = separate(estimate.point) if separate else np.empty((2, 0), np.int64)
        sums = np.bincount(
            model.rows, model.coefficients * estimate.point[model.columns], len(duals)
        )
        error = abs(estimate.bound - worth @ point) + duals @ np.maximum(sums - model.limits, 0)
        if not len(groups) and error < 1e-5 * estimate.bound:
            return
        kept = (duals > 0) | (sums > _IDLE) | (np.arange(len(duals)) < own)
        model = _with_groups(model, kept, groups, members)
        duals = np.append(duals[kept], np.zeros(len(model.limits) - kept.sum()))
        length = min(1.1 * length, _LONGEST_ROUND)


def _scaled(model: Model, balance: float) -> _Program:
    coefficients = model.coefficients * model.upper[model.columns]
    sizes, starts = np.abs(coefficients), model.starts
    largest = np.maximum(np.maximum.reduceat(np.append(sizes, 0.0), starts[:-1]), 1e-100)
    # Pock and Chambolle's step sizes, for constraints whose largest coefficient is made 1.
    in_column = np.bincount(model.columns, sizes / largest[model.rows], len(model.gains))
    in_row = np.maximum(np.bincount(model.rows, sizes, len(model.limits)), 1e-100)
    return _Program(
        starts,
        model.columns.astype(np.uint32),
        coefficients,
        model.gains * model.upper,
        model.limits.astype(np.float64),
        primal_steps=1 / (balance * np.maximum(in_column, 1e-3)),
        dual_steps=balance / (in_row * largest),
    )


def _run(
    program: _Program, point: Floats, duals: Floats, iterations: int, deadline: float
) -> tuple[Floats, Floats]:
    # For each: where the round began, where it is, and the last plain step's result.
    points, all_duals = np.tile(point, (3, 1)), np.tile(duals, (3, 1))
    batch = max(1, _ENTRIES_PER_BATCH // (len(program.columns) + len(point)))
    for done in range(0, iterations, batch):
        _iterate(
            program, points, all_duals, np.empty(len(point)), done, min(done + batch, iterations)
        )
        if time.perf_counter() >= deadline:
            break
    return points[2], all_duals[2]


def _estimate(model: Model, point: Floats, duals: Floats) -> Estimate:
    """Weak duality, on the model as it was given, with room for the rounding of the sums."""
    charges = model.coefficients * duals[model.rows]
    reduced = model.gains - np.bincount(model.columns, charges, len(point))
    bound = duals @ model.limits + np.maximum(reduced, 0) @ model.upper
    size = duals @ np.abs(model.limits) + np.abs(charges) @ model.upper[model.columns] + bound
    return Estimate(float(bound + _ROUNDING * size), point)


def _with_groups(model: Model, kept: Flags, groups: Ints, members: Ints) -> Model:
    entries, numbers = kept[model.rows], np.cumsum(kept) - 1
    return replace(
        model,
        rows=np.append(numbers[model.rows[entries]], kept.sum() + groups),
        columns=np.append(model.columns[entries], members),
        coefficients=np.append(model.coefficients[entries], np.ones(len(members))),
        limits=np.append(model.limits[kept], np.ones(groups.max(initial=-1) + 1)),
    )


@kernel
def _iterate(
    program: _Program, points: Floats, duals: Floats, spare: Floats, first: int, last: int
) -> None:
    for iteration in range(first, last):
        _step(program, points, duals, spare, 1 / (iteration + 2))


@vectorised
def _step(program: _Program, points: Floats, duals: Floats, spare: Floats, pull: float) -> None:
    """A plain step, reflected, and then pulled toward the start of the round."""
    for column in range(len(spare)):
        spare[column] = program.gains[column]
    for row in range(len(program.limits)):
        dual = duals[1, row]
        if dual:
            for at in range(np.uint64(program.starts[row]), np.uint64(program.starts[row + 1])):
                spare[program.columns[at]] -= dual * program.coefficients[at]
    for column in range(len(spare)):
        moved = points[1, column] + program.primal_steps[column] * spare[column]
        points[2, column] = min(max(moved, 0.0), 1.0)
        spare[column] = 2 * points[2, column] - points[1, column]
        points[1, column] = spare[column] + pull * (points[0, column] - spare[column])
    for row in range(len(program.limits)):
        excess = -program.limits[row]
        for at in range(np.uint64(program.starts[row]), np.uint64(program.starts[row + 1])):
            excess += program.coefficients[at] * spare[program.columns[at]]
        duals[2, row] = max(duals[1, row] + program.dual_steps[row] * excess, 0.0)
        reflected = 2 * duals[2, row] - duals[1, row]
        duals[1, row] = reflected + pull * (duals[0, row] - reflected)
