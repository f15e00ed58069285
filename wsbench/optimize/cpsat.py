"""CP-SAT, which computes in integers and so has no tolerances."""

import math
import time
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from wsbench.core.arrays import Floats
from wsbench.optimize import scaling
from wsbench.optimize.model import Answer, Model

_OBJECTIVE_RANGE = 2.0**46
_ROW_RANGE = 2.0**30
_PRESOLVED_RANGE = 2.0**15


def solve(model: Model, deadline: float, threads: int, seed: int, hint: Floats | None) -> Answer:
    unit = scaling.objective_step(model)
    unit = unit or float(scaling.power_of_two(model.gains @ model.upper)) / _OBJECTIVE_RANGE
    whole = _in_integers(scaling.in_units_of(model, unit))
    program = _program(whole)
    if hint is not None:
        hinted = np.flatnonzero(model.integer)
        program.proto.solution_hint.vars.extend(hinted.tolist())
        program.proto.solution_hint.values.extend(hint[hinted].astype(np.int64).tolist())
    solver = _solver(deadline, threads, seed)
    # On large numbers the presolve of OR-Tools 9.15 loses feasible points, and so proves false
    # optima. Its search for included rows is the culprit, so that stays off on small ones too.
    sizes = (np.abs(part).max(initial=0) for part in (whole.coefficients, whole.gains, whole.upper))
    solver.parameters.cp_model_presolve = bool(max(sizes) <= _PRESOLVED_RANGE)
    solver.parameters.presolve_inclusion_work_limit = 0
    # With no solution the response's bound is a false 0; the callback hears only real ones. Both
    # come as floats that can fall just short of the whole number, so round, or take the integer.
    bounds = [math.inf]
    solver.best_bound_callback = bounds.append
    status = solver.solve(program)
    if status == cp_model.UNKNOWN:
        return Answer(None, float(np.rint(min(bounds))) * unit)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT answered {solver.status_name(status)}: {program.validate()}")
    point = np.array(list(solver.response_proto.solution), dtype=np.float64)
    return Answer(point, -solver.response_proto.inner_objective_lower_bound * unit)


class GivenAnswer(NamedTuple):
    values: NDArray[Any] | None  # of the variables; None if no solution was found in time
    objective: float
    bound: float
    is_optimal: bool
    minimises: bool


def solve_given(
    program: Any, variables: Any, deadline: float, threads: int, seed: int, until_feasible: bool
) -> GivenAnswer | None:
    """A user's own CpModel. None if it is infeasible; ValueError if it is malformed."""
    if not program.has_objective():
        raise ValueError("it has no objective")
    proto = program.proto
    if proto.has_floating_point_objective():
        minimises = not proto.floating_point_objective.maximize
    else:
        minimises = proto.objective.scaling_factor >= 0
    solver = _solver(deadline, threads, seed)
    solver.parameters.linearization_level = 1
    solver.parameters.presolve_inclusion_work_limit = 0  # see `solve`
    solver.parameters.stop_after_first_solution = until_feasible
    bounds = [-math.inf if minimises else math.inf]
    solver.best_bound_callback = bounds.append
    status = solver.solve(program)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(program.validate())
    if status == cp_model.INFEASIBLE:
        return None
    if status == cp_model.UNKNOWN:
        return GivenAnswer(None, math.nan, max(bounds[-1], 0.0), False, minimises)

    def values_of(nested: Any) -> Any:
        if isinstance(nested, list | tuple | np.ndarray):
            return [values_of(one) for one in nested]
        return solver.value(nested)

    found = np.array(values_of(variables)), solver.objective_value
    bound = max(solver.best_objective_bound, 0.0)
    return GivenAnswer(*found, bound, status == cp_model.OPTIMAL, minimises)


def _in_integers(model: Model) -> Model:
    """Round gains up and rows down. A credit is rounded up, for which its rows get room."""
    largest = scaling.power_of_two(scaling.largest_coefficients(model))
    delicate = scaling.delicate_rows(model, _ROW_RANGE)
    model = scaling.with_rows_divided(model, np.where(delicate, largest / _ROW_RANGE, 1.0))
    return replace(
        model,
        gains=np.ceil(model.gains),
        upper=np.ceil(model.upper),
        coefficients=np.floor(model.coefficients),
        limits=np.where(scaling.credit_rows(model), np.ceil(model.limits), np.floor(model.limits)),
    )


def _program(model: Model) -> Any:
    program = cp_model.CpModel()
    proto = program.proto
    for upper in model.upper.astype(np.int64).tolist():
        proto.variables.add().domain.extend((0, upper))
    columns, coefficients = model.columns.tolist(), model.coefficients.astype(np.int64).tolist()
    limits = np.minimum(model.limits, 2.0**62).astype(np.int64).tolist()
    for (begin, end), limit in zip(pairwise(model.starts.tolist()), limits, strict=True):
        row = proto.constraints.add().linear
        row.vars.extend(columns[begin:end])
        row.coeffs.extend(coefficients[begin:end])
        row.domain.extend((cp_model.INT_MIN, limit))
    earning = np.flatnonzero(model.gains)
    proto.objective.vars.extend(earning.tolist())
    proto.objective.coeffs.extend((-model.gains[earning]).astype(np.int64).tolist())
    proto.objective.scaling_factor = -1
    return program


def _solver(deadline: float, threads: int, seed: int) -> Any:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 1e-3)
    parameters.num_workers = threads
    parameters.random_seed = seed % 2**31
    parameters.absolute_gap_limit = 0
    parameters.catch_sigint_signal = False
    # With few workers CP-SAT leaves Boolean rows out of its LP, and its bounds become useless.
    parameters.linearization_level = 2
    if 1 < threads < 8:
        parameters.subsolvers.append("max_lp")
    return solver
