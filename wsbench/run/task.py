"""What is asked of a worker, and what it sends back."""

from dataclasses import dataclass, field, replace
from typing import Any

from wsbench.core.instance import Instance, as_estimated
from wsbench.core.run import Status
from wsbench.core.solver import DEFAULT_TIME_LIMIT, Guarantee, Outcome
from wsbench.run.spec import SolverSpec

DEFAULT_STARTUP_LIMIT = 600.0


@dataclass(frozen=True)
class Limits:
    seconds: float | None = None  # None: the default, which `search` does not try to fill
    memory_mb: float | None = None
    threads: int = 1
    startup: float = DEFAULT_STARTUP_LIMIT  # seconds for a user's solver to load and warm up
    warm_up: bool = False  # a user's solver is first called once, untimed

    @property
    def time_limit(self) -> float:
        return DEFAULT_TIME_LIMIT if self.seconds is None else self.seconds

    @property
    def cutoff(self) -> float:
        """When the solver is stopped from outside. One that keeps its own limit is back by then."""
        return 1.1 * self.time_limit + 0.4


@dataclass(frozen=True)
class Task:
    instance: Instance
    solver: SolverSpec
    seed: int = 0
    limits: Limits = field(default_factory=Limits)
    timed: bool = True  # off: only the schedule matters, so no repeats and no guarantee

    @property
    def is_on_estimate(self) -> bool:
        return self.instance.estimate is not None and not self.solver.sees_truth

    def as_seen(self) -> "Task":
        """All that the solver's process may know."""
        return replace(self, instance=as_estimated(self.instance)) if self.is_on_estimate else self


@dataclass(frozen=True)
class Reply:
    """A worker's unchecked answer, or why there is none."""

    seconds: float = 0.0
    outcome: Outcome | None = None  # from a built-in solver
    answer: Any = None  # from a user's; see `answer.read_answer`
    failure: Status | None = None
    message: str | None = None
    blames_problem: bool = False  # the failure is that of the code of a user's problem
    peak_memory_mb: float | None = None
    guarantee: Guarantee | None = None
    waited: float = 0.0  # of its seconds, those in which other programs had the processor
    spoiled: bool = False  # the solver left something behind, so the worker must not be reused


class Failure(Exception):  # noqa: N818 (a run's status, not a fault of ours)
    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status
