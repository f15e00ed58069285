"""The schedules of one instance as points of a box, for solvers that know nothing else of it."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsbench.core.arrays import Floats, from_real_parts, real_parts
from wsbench.core.errors import Infeasible, InputError
from wsbench.core.family import Schedule
from wsbench.core.instance import Instance
from wsbench.problems.family import Problem

NOTHING = -math.inf  # the score of what is infeasible


class Space:
    """A point is a flat array. A score is the value, or minus the cost, so that more is better."""

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self.problem, self.instance, self.definition = problem, instance, problem.definition
        self.form = problem.family.array_form
        self.domain = domain = self.form.domain_of(instance)
        self.shape, self.is_continuous = domain.high.shape, domain.is_continuous
        self.high = domain.high.astype(np.float64).ravel()
        self.low = np.broadcast_to(domain.low, self.shape).astype(np.float64).ravel()
        self.sign = -1 if problem.sense.minimises else 1
        self.tolerance = problem.family.tolerance(instance)
        self.has_bound = "bound" in self.definition.parts and self.form.entries != "complex"
        self._type = np.int64 if self.form.entries in ("binary", "whole") else np.float64

    @property
    def count(self) -> float:
        """Of its points."""
        sizes = (self.high - self.low + 1).tolist()
        return math.inf if self.is_continuous else math.prod(sizes)

    def array(self, point: Floats) -> NDArray[Any]:
        """In the schedule's array form."""
        array = point.reshape(self.shape)
        if self.domain.levels is not None:
            return np.asarray(self.domain.levels[array.astype(np.int64)])
        return (
            from_real_parts(array) if self.form.entries == "complex" else array.astype(self._type)
        )

    def point(self, array: NDArray[Any]) -> Floats:
        """The nearest one."""
        if self.domain.levels is not None:
            array = np.abs(array[..., None] - self.domain.levels).argmin(axis=-1)
        return np.asarray(real_parts(array), np.float64).ravel().clip(self.low, self.high)

    def schedule(self, point: Floats) -> Schedule:
        return self.form.read(self.instance, self.array(point))

    def is_allowed(self, point: Floats) -> bool:
        """By the constraints of the base."""
        base = self.problem.shaped_by
        if not (base and self.domain.is_constrained):
            return True
        try:
            return base.check(self.instance, self.form.written(self.array(point))).feasible
        except InputError:  # the array stands for no schedule, as with one link on two bands
            return False

    def score(self, point: Floats) -> float:
        if not self.is_allowed(point):
            return NOTHING
        try:
            return self.sign * self.definition.value(self.instance, self.array(point))
        except Infeasible:
            return NOTHING

    def bound(self, low: Floats, high: Floats) -> float:
        """No point between these two has a higher score."""
        if self.domain.is_closed_downward and not self.is_allowed(low):
            return NOTHING
        if not self.has_bound:
            return math.inf
        try:
            return self.sign * self.definition.bound(
                self.instance, self.array(low), self.array(high)
            )
        except Infeasible:
            return NOTHING

    def beats(self, score: float, other: float) -> bool:
        """By more than rounding explains."""
        if math.isinf(score) or math.isinf(other):
            return score > other
        return self.problem.sense.beats(float(abs(score)), float(abs(other)))

    def random_point(self, random: np.random.Generator) -> Floats:
        if self.is_continuous:
            return random.uniform(self.low, self.high)
        return np.floor(random.uniform(self.low, self.high + 1))

    def points(self) -> Iterator[Floats]:
        """All of them, if they are not continuous."""
        ranges = map(range, self.low.astype(int), self.high.astype(int) + 1)
        return (np.array(point, np.float64) for point in itertools.product(*ranges))


class Best:
    """The best point so far."""

    def __init__(self, space: Space) -> None:
        self.space, self.score = space, NOTHING
        self.point: Floats | None = None

    def offer(self, point: Floats) -> float:
        if (score := self.space.score(point)) > self.score:
            self.point, self.score = point.copy(), score
        return score

    @property
    def enough(self) -> float:
        """A bound up to this is within the tolerance of the best score."""
        factor = 1 + self.space.tolerance
        return self.score * factor if self.score > 0 else self.score / factor
