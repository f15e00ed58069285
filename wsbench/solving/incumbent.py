"""The best schedule and the best bound of one run, as they close in on each other."""

import math
import threading
from typing import Generic

from wsbench.core.solver import Budget, InstanceT, Outcome, Plan
from wsbench.optimize.model import Formulation
from wsbench.optimize.solve import Backend, attempts
from wsbench.solving.methods import Methods

_SUMMING_ERROR = 1e-13


class Incumbent(Generic[InstanceT]):
    """Safe to update from several threads."""

    def __init__(self, instance: InstanceT, methods: Methods[InstanceT], budget: Budget) -> None:
        self.instance = instance
        self.methods = methods
        self.budget = budget
        self.step = methods.value_step(instance)
        self.plan: Plan | None = None
        self.value = -math.inf
        self.bound = math.inf
        self.warming_up = False  # on a tiny instance, only to load the code of every stage
        self._lock = threading.Lock()

    @property
    def best(self) -> Plan:
        assert self.plan is not None
        return self.plan

    @property
    def target(self) -> float:
        """The least value that would be an improvement."""
        return self.value + (self.step or self.methods.tolerance / 2 * self.value)

    def reaches_bound(self, value: float) -> bool:
        return self.bound <= value * (1 if self.step else 1 + self.methods.tolerance)

    @property
    def proven(self) -> bool:
        return self.reaches_bound(self.value)

    @property
    def finished(self) -> bool:
        return self.proven or self.budget.remaining() <= 0

    def offer(self, plan: Plan) -> None:
        """Keep a feasible plan if it is the best so far."""
        value = self.methods.value(self.instance, plan)
        with self._lock:
            if value > self.value:
                self.plan, self.value = plan, value

    def tighten(self, bound: float, exact: bool = False) -> None:
        """Keep an upper bound if it is the best so far. `exact`: it has no rounding error."""
        if not math.isfinite(bound):
            return
        if not (exact and self.step):
            bound *= 1 + _SUMMING_ERROR
        if self.step:
            bound = self.step * math.floor(bound / self.step)
        with self._lock:
            self.bound = min(self.bound, bound)

    def begin(self) -> None:
        # The bound first: on a huge instance the start may use all the time that is left.
        self.tighten(self.methods.quick_bound(self.instance))
        self.offer(self.methods.start(self.instance, self.budget))

    def solve(
        self,
        formulation: Formulation,
        backend: Backend,
        seconds: float = math.inf,
        rest: float = 0.0,
    ) -> None:
        """Run a back end from the best plan. `rest` bounds the schedules that the model omits."""
        self.publish()
        seconds = min(seconds, self.budget.remaining())
        for plan, bound in attempts(formulation, backend, self.budget, seconds, self.plan):
            if plan is not None:
                self.offer(plan)
            self.tighten(max(bound, rest), exact=backend == "cpsat" and bound >= rest)
            self.publish()
            if self.proven:
                return

    def publish(self) -> None:
        if self.plan is not None:
            self.budget.publish(self.outcome())

    def outcome(self, message: str | None = None) -> Outcome:
        with self._lock:
            bound = self.bound if math.isfinite(self.bound) else None
            return Outcome(self.plan, bound, self.proven, message)
