"""A linear program that is changed a little and solved again, many times, with GLOP."""

import math
import time
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.optimize.model import Model


class Vertex(NamedTuple):
    objective: float
    point: Floats
    duals: Floats
    reduced_costs: Floats


def _ortools() -> tuple[Any, Any]:
    from ortools.linear_solver import linear_solver_pb2, pywraplp

    return pywraplp, linear_solver_pb2


class LinearProgram:
    """The relaxation of a model; each solve starts from the last one's basis."""

    def __init__(self, model: Model) -> None:
        pywraplp, messages = _ortools()
        proto = messages.MPModelProto(maximize=True)
        for gain, upper in zip(model.gains.tolist(), model.upper.tolist(), strict=True):
            proto.variable.add(lower_bound=0, upper_bound=upper, objective_coefficient=gain)
        columns, coefficients = model.columns.tolist(), model.coefficients.tolist()
        spans = pairwise(model.starts.tolist())
        for (begin, end), limit in zip(spans, model.limits.tolist(), strict=True):
            proto.constraint.add(
                upper_bound=limit, var_index=columns[begin:end], coefficient=coefficients[begin:end]
            )
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        if error := self._solver.LoadModelFromProto(proto):
            raise RuntimeError(f"GLOP refused the model: {error}")
        self._optimal = pywraplp.Solver.OPTIMAL
        self._response = messages.MPSolutionResponse
        self._variables = self._solver.variables()
        self._rows = self._solver.constraints()

    def set_range(self, column: int, lower: float, upper: float) -> None:
        self._variables[column].SetBounds(lower, upper)

    def make_equality(self, row: int) -> None:
        self._rows[row].SetLb(self._rows[row].ub())

    def set_objective(self, gains: Iterable[tuple[int, float]]) -> None:
        objective = self._solver.Objective()
        objective.Clear()
        objective.SetMaximization()
        for column, gain in gains:
            objective.SetCoefficient(self._variables[column], gain)

    def add_column(self, entries: Iterable[tuple[int, float]], gain: float = 0.0) -> None:
        variable = self._solver.NumVar(0, math.inf, "")
        self._variables.append(variable)
        self._solver.Objective().SetCoefficient(variable, gain)
        for row, coefficient in entries:
            self._rows[row].SetCoefficient(variable, coefficient)

    def solve(self, seconds: float, *, dual: bool = False) -> Vertex | None:
        """An optimal vertex; None if time ran out or GLOP lost its way.

        The dual simplex suits a change of ranges, the primal a new column or objective.
        """
        deadline = time.perf_counter() + seconds
        # Now and then a warm start ends in numerical trouble that a cold one avoids.
        for start in ("use_preprocessing:false", "use_preprocessing:true initial_basis:BIXBY"):
            if (left := deadline - time.perf_counter()) <= 0:
                return None
            self._solver.SetSolverSpecificParametersAsString(
                f"{start} use_dual_simplex:{str(dual).lower()} max_time_in_seconds:{left}"
            )
            if self._solver.Solve() == self._optimal:
                break
        else:
            return None
        response = self._response()
        self._solver.FillSolutionResponseProto(response)
        arrays = response.variable_value, response.dual_value, response.reduced_cost
        return Vertex(response.objective_value, *(np.array(values[:]) for values in arrays))
