"""SCIP and HiGHS, through MathOpt."""

import datetime
import math
import time
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from wsbench.core.arrays import Floats, is_whole
from wsbench.optimize import scaling
from wsbench.optimize.model import Answer, Model

_LARGEST_GAIN = 2.0**16  # after scaling, far above the solvers' absolute tolerances
_LARGEST_WHOLE_OBJECTIVE = 1e8
_INFINITE = 1e19  # SCIP refuses finite numbers from 1e20 on
_GRID = 2.0**16  # times the integrality tolerance, still far below 1
_ROW_SLACK = 3e-6  # above the feasibility tolerance, so that it never costs a feasible point
# Not derived, but measured: against enumeration, such bounds were too low by up to 2e-6.
_DOUBT_OF_NEAR_TIES = 1e-4


def solve(model: Model, backend: str, deadline: float, seed: int, hint: Floats | None) -> Answer:
    unit, doubt = scaling.objective_step(model), 1e-10
    if not unit or model.gains @ model.upper > unit * _LARGEST_WHOLE_OBJECTIVE:
        if is_whole(model.gains) and model.integer.all():
            doubt = 1e-6  # whole values must be exact, and neighbours lie within the tolerances
        unit = float(scaling.power_of_two((model.gains * model.upper).max())) / _LARGEST_GAIN
    if scaling.needs_exact_arithmetic(model):
        doubt = _DOUBT_OF_NEAR_TIES
    program = mathopt.Model.from_model_proto(_proto(_conditioned(scaling.in_units_of(model, unit))))
    variables = list(program.variables())
    extras = mathopt.ModelSolveParameters()
    if hint is not None:
        values = np.where(model.integer, hint, hint / unit).tolist()
        extras.solution_hints.append(
            mathopt.SolutionHint(dict(zip(variables, values, strict=True)))
        )
    kind = mathopt.SolverType.GSCIP if backend == "scip" else mathopt.SolverType.HIGHS
    parameters = _parameters(backend, deadline, seed)
    try:
        result = mathopt.solve(program, kind, params=parameters, model_params=extras)
    except AttributeError as error:  # MathOpt fails while translating its own errors
        raise RuntimeError(f"{backend} failed: {error.__context__}") from None
    point = None
    if result.has_primal_feasible_solution():
        point = np.array(result.variable_values(variables))
    reasons = mathopt.TerminationReason
    sound = reasons.OPTIMAL, reasons.FEASIBLE, reasons.NO_SOLUTION_FOUND
    if result.termination.reason not in sound:
        raise RuntimeError(f"{backend} failed: {result.termination.reason.name}")
    bound = result.termination.objective_bounds.dual_bound
    if not math.isfinite(bound) or bound >= _INFINITE:
        return Answer(point, math.inf)
    return Answer(point, (bound * (1 + doubt) + 1e-5) * unit)


def _conditioned(model: Model) -> Model:
    """Rows with fractions or large coefficients, made safe from the solvers' tolerances.

    Sums that miss a limit by a millionth lead HiGHS's presolve to false optima. So rows of
    binaries are rounded down to small whole numbers, which cannot nearly miss. Where that would
    blur a row, as beside a big M, it gets a little slack instead.
    """
    delicate, largest = scaling.delicate_rows(model, _GRID), scaling.largest_coefficients(model)
    binary = ~scaling.rows_with(model, model.upper[model.columns] > 1)
    rounded = delicate & binary & (largest <= np.abs(model.limits - largest))
    size = scaling.power_of_two(largest)
    divisors = np.where(rounded, 2 * size / _GRID, size / np.clip(size, 1.0, 2.0**10))
    model = scaling.with_rows_divided(model, np.where(delicate, divisors, 1.0))
    return replace(
        model,
        coefficients=np.where(
            rounded[model.rows], np.floor(model.coefficients), model.coefficients
        ),
        limits=np.where(rounded, np.floor(model.limits), model.limits + _ROW_SLACK * delicate),
    )


def _proto(model: Model) -> Any:
    proto = model_pb2.ModelProto()
    count = len(model.gains)
    proto.variables.ids.extend(range(count))
    proto.variables.lower_bounds.extend([0.0] * count)
    proto.variables.upper_bounds.extend(model.upper.tolist())
    proto.variables.integers.extend(model.integer.tolist())
    proto.objective.maximize = True
    earning = np.flatnonzero(model.gains)
    proto.objective.linear_coefficients.ids.extend(earning.tolist())
    proto.objective.linear_coefficients.values.extend(model.gains[earning].tolist())
    proto.linear_constraints.ids.extend(range(len(model.limits)))
    proto.linear_constraints.lower_bounds.extend([-math.inf] * len(model.limits))
    limits = np.where(model.limits < _INFINITE, model.limits, math.inf)
    proto.linear_constraints.upper_bounds.extend(limits.tolist())
    proto.linear_constraint_matrix.row_ids.extend(model.rows.tolist())
    proto.linear_constraint_matrix.column_ids.extend(model.columns.tolist())
    proto.linear_constraint_matrix.coefficients.extend(model.coefficients.tolist())
    return proto


def _parameters(backend: str, deadline: float, seed: int) -> Any:
    seconds = max(deadline - time.perf_counter(), 1e-3)
    parameters = mathopt.SolveParameters(
        time_limit=datetime.timedelta(seconds=seconds),
        relative_gap_tolerance=0,
        absolute_gap_tolerance=0,
        random_seed=seed % 2**31,
    )
    if backend != "scip":
        # HiGHS fixes its thread count once a process, and its branching is serial anyway.
        parameters.highs.int_options["threads"] = 1
        if backend == "highs-proof":
            _spend_on_the_bound(parameters.highs)
    else:
        parameters.gscip.bool_params["misc/catchctrlc"] = False
        # By default it takes gains that differ in the eighth digit for equal.
        parameters.gscip.bool_params["misc/scaleobj"] = False
        parameters.gscip.real_params["numerics/feastol"] = 1e-9
    return parameters


def _spend_on_the_bound(options: Any) -> None:
    """Given a near-optimal hint, HiGHS's heuristics, restarts and strong branching only cost."""
    options.double_options["mip_heuristic_effort"] = 0.0
    for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
        options.bool_options[f"mip_heuristic_run_{heuristic}"] = False
    options.bool_options["mip_allow_restart"] = False
    options.int_options["mip_pscost_minreliable"] = 1
